"""Tables of rates for classes of lives, stacked in one table.

A blank class in the stack stands for any.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from xlmort.errors import XlmortError, blaming
from xlmort.limits import RESULT_CELLS, Limit
from xlmort.records.classes import closeness
from xlmort.records.reading import RecordTable
from xlmort.tables import outline
from xlmort.tables.columns import combinations
from xlmort.tables.rates import Rates
from xlmort.tables.reading import measures
from xlmort.tables.reading.listed import Choice, chosen_class
from xlmort.tables.reading.rate_layouts import rates_from_table
from xlmort.tables.reading.select_listing import is_select_listing, select_rates
from xlmort.tables.reading.steps import read_table
from xlmort.tables.source import Source
from xlmort.tables.spelling import class_key, header_key, usual_name
from xlmort.tables.table import Table
from xlmort.tables.values import Cell, Rows

TABLES = Limit("tables in a basis", 500, "Use fewer classes, or a column of loadings.")
_AXES = ("age", "year", "duration", "q", "m")
_EVERYONE = ("all", "any", "total", "both", "combined", "aggregate")


@dataclass(frozen=True, eq=False)
class ClassRates:
    """`classes` gives a label for each of some columns. With none, the rates are everyone's."""

    classes: Mapping[str, str]
    rates: Rates

    def __str__(self) -> str:
        return "; ".join(f"{name}={label}" for name, label in self.classes.items()) or "all lives"

    @property
    def is_for_women(self) -> bool:
        return _keys(self).get("sex") == "F"

    def within(self, classes: Mapping[str, str]) -> "ClassRates":
        """The same rates, for those of their lives that are also in `classes`."""
        wider = ClassRates(classes, self.rates)
        own, given = _keys(self), _keys(wider)
        if any(given.get(name, key) != key for name, key in own.items()):
            raise XlmortError(
                f"Rates for {self} are given for {wider}.", "Select that class's rows."
            )
        added = {name: x for name, x in self.classes.items() if usual_name(name) not in given}
        return ClassRates({**classes, **added}, self.rates)


def stacked(tables: Sequence[ClassRates]) -> Rows:
    """Rows of classes, age, year, duration if any table is select, and q."""
    names: dict[str, str] = {}
    for table in tables:
        for name in table.classes:
            if usual_name(name) in _AXES:
                raise XlmortError(f"{name} is a column of the rates, not a class.", "Rename it.")
            names.setdefault(usual_name(name), name)
    keys = [frozenset(_keys(table).items()) for table in tables]
    if repeated := [table for table, key in zip(tables, keys, strict=True) if keys.count(key) > 1]:
        raise XlmortError(f"Two tables are for {repeated[0]}.", "Keep one.")
    is_select = any(table.rates.select is not None for table in tables)
    rows: Rows = [[*names.values(), "age", "year", *["duration"] * is_select, "q"]]
    RESULT_CELLS.check(len(rows[0]) * sum(table.rates.by_duration.size for table in tables))
    for table in tables:
        own = {usual_name(name): label for name, label in table.classes.items()}
        labels, rates = [own.get(name, "") for name in names], table.rates
        years: list[Cell] = [""] if rates.years is None else rates.years.tolist()
        durations = [[each] * is_select for each in rates.durations]
        q = rates.by_duration
        known = ~np.isnan(q)
        rows += [
            [*labels, rates.first_age + row, years[column], *durations[period], rate]
            for (row, period, column), rate in zip(
                np.argwhere(known).tolist(), q[known].tolist(), strict=True
            )
        ]
    return rows


def unstacked(
    source: Source,
    per: int | None,
    filters: Mapping[str, str],
    lives: RecordTable | None = None,
) -> list[ClassRates]:
    """The tables in a stack, or none if the source has no column of classes.

    Given the `lives`, a column is one of classes only if they have it too, under its own
    name or in its role. Otherwise it is one if it comes before the ages.
    """
    found = (outline.header_naming(source.rows, ("age", measure)) for measure in "qm")
    if source.rates is not None or all(header is None for header in found):
        return []
    table = read_table(source, ("age",))
    if measures.usual_column(table.headers) is None:
        return []
    table = chosen_class(table, Choice(filters=filters))
    names = [name for name in table.names if usual_name(name) not in _AXES]
    if lives is None:
        names = [name for name in names if table.index(name) < table.index("age")]
    else:
        _refuse_unnamed_sexes(table, names, lives)
        names = [name for name in names if lives.layout.find(name) is not None]
        names = [name for name in names if not _only_describes(table, name, lives)]
    factors = {name: table.factor(name) for name in names}
    group, examples = combinations([each.codes for each in factors.values()], len(table))
    if not names or len(examples) == len(table):
        return []
    TABLES.check(len(examples))
    tables = []
    for number, row in enumerate(examples.tolist()):
        own = table.keep(group == number)
        labels = {name: each.classes[each.codes[row]] for name, each in factors.items()}
        rates = select_rates(own, per) if is_select_listing(own) else rates_from_table(own, per)
        named = {name: x for name, x in labels.items() if x.casefold() not in ("", "all")}
        tables.append(ClassRates(named, rates))
    return tables


def _refuse_unnamed_sexes(rates: Table, names: Sequence[str], lives: RecordTable) -> None:
    """Otherwise the advice would be to choose one sex's rates for everyone."""
    is_suggested = any(match and match.role == "sex" for match in lives.layout.unread.values())
    for name in (name for name in names if is_suggested and usual_name(name) == "sex"):
        if lives.layout.find(name) is None and len(rates.factor(name).classes) > 1:
            with blaming("policies"):
                raise lives.layout.lacking("sex")


def _only_describes(rates: Table, name: str, lives: RecordTable) -> bool:
    """Whether all the rates have one label that is no class: `Unisex`, or a remark after them."""
    label, *others = rates.factor(name).classes
    if others:
        return False
    if usual_name(name) == "sex":
        return class_key(name, label) not in ("M", "F")
    if header_key(label) in _EVERYONE:
        return True
    if rates.index(name) < rates.index("age"):
        return False
    position = lives.layout.find(name)
    classes = [] if position is None else lives.columns[position].factor(name).classes
    return not closeness(lives.layout, position, name, label, classes).any()


def _keys(table: ClassRates) -> dict[str, str]:
    return {usual_name(name): class_key(name, label) for name, label in table.classes.items()}
