"""Tables of rates for classes of lives, stacked in one table, and the table that each life gets.

A blank class in the stack stands for any. Where several tables fit, that which names the most
classes wins.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from xlmort.arrays import BoolArray, IntArray
from xlmort.errors import XlmortError, listing
from xlmort.limits import RESULT_CELLS, Limit
from xlmort.pricing.book.columns import BookColumns
from xlmort.pricing.book.headers import spouse_key
from xlmort.pricing.book.members import FEMALE, MALE, sexes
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
        return _keys(self).get("sex") == FEMALE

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
    lives: Table | None = None,
    roles: Collection[str] = (),
) -> list[ClassRates]:
    """The tables in a stack, or none if the source has no column of classes.

    Given the `lives`, a column is one of classes only if they have it too, under its own
    name or as one of `roles`. Otherwise it is one if it comes before the ages.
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
        names = [name for name in names if lives.has(name) or usual_name(name) in roles]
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


def _only_describes(rates: Table, name: str, lives: Table) -> bool:
    """Whether all the rates have one label that is no class: `Unisex`, or a remark after them."""
    label, *others = rates.factor(name).classes
    if others:
        return False
    if usual_name(name) == "sex":
        return class_key(name, label) not in (MALE, FEMALE)
    if header_key(label) in _EVERYONE:
        return True
    if rates.index(name) < rates.index("age") or not lives.has(name):
        return False
    return class_key(name, label) not in {class_key(name, x) for x in lives.factor(name).classes}


def own_tables(columns: BookColumns, tables: Sequence[ClassRates]) -> IntArray:
    """The position in `tables` of each policy's table."""
    classes = {name: _own_classes(columns, name) for name in _names(tables)}
    return _matched(columns, tables, classes, ~columns.faults.failed, "")


def spouses_tables(
    columns: BookColumns, tables: Sequence[ClassRates], has_one: BoolArray
) -> IntArray:
    """A spouse is of the other sex and of the member's other classes, unless columns say not."""
    classes = {}
    for name in _names(tables):
        header = columns.roles.get("spouse_sex") if name == "sex" else None
        spelt = (x for x in columns.table.names if spouse_key(x) == f"spouse{header_key(name)}")
        stated, keys = np.zeros(len(columns), np.int64), [""]
        if header := header or next(spelt, None):
            stated, labels = columns.classes(header, f"spouse_{name}")
            keys = [class_key(name, label) for label in labels]
        is_blank = np.array([not key for key in keys])[stated]
        if name == "sex":
            usual, others = (sexes(columns, has_one & is_blank) > 0) * 1, [MALE, FEMALE]
        else:
            usual, others = _own_classes(columns, name)
        classes[name] = np.where(is_blank, usual + len(keys), stated), [*keys, *others]
    return _matched(columns, tables, classes, has_one, "the spouse's class, ")


def _names(tables: Sequence[ClassRates]) -> list[str]:
    return list(dict.fromkeys(name for table in tables for name in _keys(table)))


def _keys(table: ClassRates) -> dict[str, str]:
    return {usual_name(name): class_key(name, label) for name, label in table.classes.items()}


def _header(columns: BookColumns, name: str) -> str:
    return columns.roles.get(name) or columns.table.header(name)


def _own_classes(columns: BookColumns, name: str) -> tuple[IntArray, list[str]]:
    codes, labels = columns.classes(_header(columns, name), "class")
    return codes, [class_key(name, label) for label in labels]


def _matched(
    columns: BookColumns,
    tables: Sequence[ClassRates],
    classes: Mapping[str, tuple[IntArray, list[str]]],
    needed: BoolArray,
    whose: str,
) -> IntArray:
    if not classes:
        return np.broadcast_to(np.int64(0), len(columns))
    group, examples = combinations([codes for codes, _ in classes.values()], len(columns))
    wanted = [_keys(table) for table in tables]
    chosen, problems = np.zeros(len(examples), np.int64), {}
    for number, row in enumerate(examples.tolist()):
        own = {name: keys[codes[row]] for name, (codes, keys) in classes.items()}
        fitting = [n for n, keys in enumerate(wanted) if keys.items() <= own.items()]
        best = [n for n in fitting if len(wanted[n]) == max(len(wanted[x]) for x in fitting)]
        if len(best) == 1:
            chosen[number] = best[0]
            continue
        text = whose + "; ".join(f"{name}={key or '(blank)'}" for name, key in own.items())
        problems[number] = (
            f"the tables for {tables[best[0]]} and for {tables[best[1]]} both fit {text}. Add a "
            "table that names both classes."
            if best
            else f"the rates have no table for {text}. Add one; they have: {listing(tables, 6)}."
        )
    if problems:
        failing = np.isin(group, list(problems)) & needed
        header = _header(columns, next(iter(classes)))
        columns.fail(failing, header, lambda row: problems[int(group[row])])
    return chosen[group]
