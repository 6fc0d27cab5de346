"""Rates or improvements listed by age: which column and which class are meant."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from xlmort import limits
from xlmort.arrays import IntArray
from xlmort.errors import listing, option_error
from xlmort.tables import outline
from xlmort.tables.age_bands import parse_age_band
from xlmort.tables.columns import combinations
from xlmort.tables.filters import unknown_filter
from xlmort.tables.reading.axes import read_years
from xlmort.tables.reading.birth_years import years_named
from xlmort.tables.reading.header import with_stand_ins
from xlmort.tables.reading.steps import table_below, without_subtotals
from xlmort.tables.source import Source
from xlmort.tables.spelling import (
    SEXES,
    header_key,
    is_ultimate,
    loose_name,
    spells_number,
    usual_name,
)
from xlmort.tables.table import Table
from xlmort.tables.values import Cell, is_blank, show
from xlmort.wording import keeping

VALUE = "the chosen column"
"""The name under which a listed table finds its values."""
_ONE_BELOW_ANOTHER = "Of tables one below another, give just one, or add a column such as sex."


@dataclass(frozen=True)
class Choice:
    """Which of several tables in one source is meant.

    The `shared` filters are meant for another source too, so they apply only if this has classes
    to choose among. `option_keys` are suggested in place of a filter that names no column.
    `years_of` and `interpolate` are the user's word on the table's years.
    """

    column: str = ""
    filters: Mapping[str, str] = field(default_factory=dict)
    shared: Mapping[str, str] = field(default_factory=dict)
    option_keys: Sequence[str] = ()
    years_of: str = ""
    interpolate: bool = False

    def refuse_for(self, source: Source) -> None:
        """For a source that is one table and no more."""
        if self.column:
            raise option_error("column", f"{source.name} has no named columns.", "Remove it.")
        for key in self.filters:
            raise unknown_filter(key, source.name, (), self.option_keys)


def find_listing(source: Source, names: Sequence[str]) -> int | None:
    """A header row that names age, and either one of `names` or nothing but columns of values."""
    rows = source.rows
    for meaning in (usual_name, loose_name):
        for name in filter(None, names):
            if (header := outline.header_naming(rows, ("age", name), meaning)) is not None:
                return header
    top = outline.top_rows(rows)
    for position, below in pairwise(top):
        labels = {column: rows[position][column] for column in outline.filled(rows[position])}
        ages = [column for column, label in labels.items() if loose_name(str(label)) == "age"]
        all_words = len(labels) > 1 and all(map(outline.is_words, labels.values()))
        if ages and all_words and _is_age(rows[below][ages[0]]):
            return position
    return None


def listed_table(source: Source, header: int, column: int, choice: Choice) -> Table:
    """The chosen class's rows, with `column` as `VALUE` and the nearest ages to its left."""
    table = table_below(source, header)
    stand_ins = {VALUE: column}
    ages = [n for n, name in enumerate(table.headers) if usual_name(name) == "age"]
    if header_key(table.headers[column]).endswith("y"):
        ages += [n for n, name in enumerate(table.headers) if name == "y"]
    if len(ages) > 1:
        stand_ins["age"] = max((n for n in ages if n < column), default=ages[0])
    table = with_birth_years(with_stand_ins(replace(table, stand_ins=stand_ins), ("age",)))
    if table.holds_text("age"):
        codes, is_sex = table.distinct("age", lambda cell: str(cell).strip().casefold() in SEXES)
        table.require(~np.array(is_sex)[codes], "age", f"heads a table. {_ONE_BELOW_ANOTHER}")
    is_past_all_ages = table.plain_numbers("age") > limits.OLDEST_AGE
    if not is_past_all_ages.all():
        table = table.keep(~(is_past_all_ages & np.isin(table.plain_numbers(VALUE), (0, 1))))
    if np.isnan(table.plain_numbers("age")).any():
        # Tables side by side can differ in length.
        blanks = [table.distinct(name, is_blank) for name in ("age", VALUE)]
        is_empty = np.logical_and(*(np.array(found)[codes] for codes, found in blanks))
        table = table if is_empty.all() else table.keep(~is_empty)
    return chosen_class(without_subtotals(table, ("age", "q")), choice)


def with_birth_years(table: Table) -> Table:
    """Years of birth serve as the years of a table that has no others."""
    for column, name in enumerate(table.headers):
        if years_named(name) and loose_name(name) != "age" and not table.has("year"):
            dated = replace(table, stand_ins={**table.stand_ins, "year": column})
            if re.match("[12][0-9]{3}", str(dated.rows[0][column])):
                return dated
    return table


def chosen_class(table: Table, choice: Choice) -> Table:
    shared = {
        name: wanted
        for name, wanted in choice.shared.items()
        if loose_name(name) not in ("age", "year")
        and table.has(name)
        and len(table.factor(name).classes) > 1
    }
    return table.where({**choice.filters, **shared}, choice.option_keys)


def lines_of_a_class(source: Source, choice: Choice) -> tuple[list[int], list[int]] | None:
    """The rows and columns of the chosen grid, if several are stacked with classes beside them."""
    for axis in ("age", "year"):
        header = outline.header_naming(source.rows, [axis], loose_name)
        if header is None or header != outline.header_of_grid(source.rows):
            continue
        labels = source.rows[header]
        words = [n for n, x in enumerate(labels) if outline.is_words(x) and not is_ultimate(x)]
        across = [n for n in outline.filled(labels) if n not in words]
        named = [n for n in words if not outline.is_total(labels[n])]
        if len(across) > 1 and len(named) > 1 and not choice.column:
            table = with_stand_ins(table_below(source, header), (axis,))
            table = chosen_class(without_subtotals(table, (axis,)), choice)
            refuse_repeats(table, axis, [table.codes(axis)])
            return [header, *table.positions.tolist()], [table.index(axis), *across]
    return None


def years_if_listed(table: Table, age: IntArray) -> IntArray | None:
    """Each row's year if the values vary by it. Only one row may have each age and year."""
    year = None
    if len(np.unique(age)) < len(age) and table.has("year") and np.ptp(table.codes("year")):
        year = read_years(table, periods=True)
        limits.YEARS.check(int(np.ptp(year)) + 1)
    refuse_repeats(table, "age", [age] if year is None else [age, year])
    return year


def refuse_repeats(table: Table, axis: str, keys: list[IntArray]) -> None:
    """Name the classes to choose among, where rows share the `keys`."""
    cell, example = combinations(keys, len(table))
    if len(example) == len(table):
        return
    cure = f"Keep one row, or add a column that tells them apart. {_ONE_BELOW_ANOTHER}"
    unique = [name for name in table.names if table.headers.count(name) == 1]
    splitting = [
        name
        for name in unique
        if table.index(name) != table.stand_ins.get(VALUE)
        and ((codes := table.codes(name)) != codes[example[cell]]).any()
    ]
    if splitting:
        name = min(splitting, key=lambda name: len(np.unique(table.codes(name))))
        classes = table.distinct(name, _in_full)[1]
        cure = (
            "Choose one sex or class at a time, as in "
            + keeping(name, classes[0])
            + f". The column holds: {listing(classes)}."
        )
    is_first = np.zeros(len(table), dtype=bool)
    is_first[np.unique(cell, return_index=True)[1]] = True
    table.require(is_first, axis, f"appears again. {cure}")


def words_in(header: str) -> list[str]:
    """`q(x) Males` is `qx` and `Males`."""
    return re.findall(r"[^\W\d_]+", re.sub(r"[(_]([xy])\b\)?", r"\1", header))


def _in_full(cell: Cell) -> str:
    return cell.strip() if isinstance(cell, str) else show(cell)


def _is_age(cell: Cell) -> bool:
    if isinstance(cell, str):
        return parse_age_band(cell) is not None or spells_number(cell)
    return cell is not None
