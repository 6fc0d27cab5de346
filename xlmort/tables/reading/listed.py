"""Rates or improvements listed by age: which column and which class are meant."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from xlmort import limits
from xlmort.arrays import IntArray
from xlmort.errors import XlmortError, listing, option_error, suggest
from xlmort.tables import outline
from xlmort.tables.age_bands import parse_age_band
from xlmort.tables.columns import combinations
from xlmort.tables.filters import unknown_filter
from xlmort.tables.reading.axes import read_years
from xlmort.tables.reading.header import with_stand_ins
from xlmort.tables.reading.steps import table_below, without_subtotals
from xlmort.tables.sexes import sexes_among
from xlmort.tables.source import Source
from xlmort.tables.spelling import (
    class_key,
    header_key,
    loose_name,
    spells_number,
    usual_name,
)
from xlmort.tables.table import Table
from xlmort.tables.values import Cell, is_blank, show, to_published_number
from xlmort.wording import keeping, setting

VALUE = "the chosen column"
"""The name under which a listed table finds its values."""


@dataclass(frozen=True)
class Choice:
    """Which of several tables in one source is meant.

    The `shared` filters are meant for another source too, so they apply only if this has classes
    to choose among. `option_keys` are suggested in place of a filter that names no column.
    """

    column: str = ""
    filters: Mapping[str, str] = field(default_factory=dict)
    shared: Mapping[str, str] = field(default_factory=dict)
    option_keys: Sequence[str] = ()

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


def value_columns(source: Source, header: int) -> list[int]:
    """The columns below a header that hold numbers, other than ages and years."""
    labels = source.rows[header]
    return [
        column
        for column in outline.filled(labels)
        if loose_name(str(labels[column])) not in ("age", "year", "sex")
        and any(_is_value(source, row[column]) for row in source.rows[header + 1 : header + 200])
    ]


def chosen_column(
    source: Source, header: int, usual: int | None, choice: Choice
) -> tuple[int, Choice]:
    """The column named by `column=`, or by `sex=` where the sexes are columns, or the `usual` one.

    What is left of the choice is returned with it.
    """
    labels = ["" if cell is None else str(cell).strip() for cell in source.rows[header]]
    if usual is not None and not choice.column:
        return usual, choice
    columns = value_columns(source, header)
    names = [labels[column] for column in columns]
    if choice.column:
        for spelling in (str.strip, header_key, usual_name):
            found = [n for n in columns if spelling(labels[n]) == spelling(choice.column)]
            if len(found) > 1:
                raise source.error(f"two columns are headed {show(choice.column)}.", "Rename one.")
            if found:
                return found[0], choice
        raise source.error(
            f"it has no column of values called {show(choice.column)}. "
            + suggest(choice.column, names)
        )
    words = {n: words_in(labels[n].casefold()) for n in columns}
    sexes = sexes_among((word for each in words.values() for word in each), labels)
    for key, wanted in {**choice.shared, **choice.filters}.items():
        if usual_name(key) != "sex" or "sex" in map(loose_name, labels):
            continue
        if wanted.casefold() == "m" and sexes.get("m") == "F":
            raise source.error(
                "its column M is for women.",
                "Write " + keeping(key, "male") + " or " + keeping(key, "female") + ".",
            )
        sex = sexes.get(wanted.casefold(), class_key(key, wanted))
        found = [n for n in columns if sex in map(sexes.get, words[n])]
        if len(found) == 1:
            rest = {name: kept for name, kept in choice.filters.items() if name != key}
            return found[0], replace(choice, filters=rest)
    if len(set(names)) == 1 < len(names):
        raise source.error(
            f"several columns are headed {show(names[0])}.", "Select one table, or rename them."
        )
    if "value" in map(header_key, names):
        raise source.error(
            "a column headed value is not known to hold rates of death or improvement.",
            "If it does, head it q, m or improvement.",
        )
    if len(columns) < 2:
        raise source.error(
            "its columns need headers that say what they hold.",
            "Head them age and q, m, lx or improvement.",
        )
    raise source.error(
        "it has several columns of values.",
        ("Choose one, as in " + setting(column=names[0]) + f", from: {listing(names, 30)}."),
    )


def listed_table(source: Source, header: int, column: int, choice: Choice) -> Table:
    """The chosen class's rows, with `column` as `VALUE` and the nearest ages to its left."""
    table = table_below(source, header)
    stand_ins = {VALUE: column}
    ages = [n for n, name in enumerate(table.headers) if usual_name(name) == "age"]
    if len(ages) > 1:
        stand_ins["age"] = max((n for n in ages if n < column), default=ages[0])
    table = with_stand_ins(replace(table, stand_ins=stand_ins), ("age",))
    if np.isnan(table.plain_numbers("age")).any():
        # Tables side by side can differ in length.
        blanks = [table.distinct(name, is_blank) for name in ("age", VALUE)]
        is_empty = np.logical_and(*(np.array(found)[codes] for codes, found in blanks))
        table = table if is_empty.all() else table.keep(~is_empty)
    return chosen_class(without_subtotals(table, ("age", "q")), choice)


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
        across = [n for n in outline.filled(labels) if not outline.is_words(labels[n])]
        named = [
            label for label in labels if outline.is_words(label) and not outline.is_total(label)
        ]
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
    cure = "Keep one row, or add a column that tells them apart."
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
    return re.findall(r"[^\W\d_]+", re.sub(r"[(_]x\b\)?", "x", header))


def _in_full(cell: Cell) -> str:
    return cell.strip() if isinstance(cell, str) else show(cell)


def _is_age(cell: Cell) -> bool:
    if isinstance(cell, str):
        return parse_age_band(cell) is not None or spells_number(cell)
    return cell is not None


def _is_value(source: Source, cell: Cell) -> bool:
    try:
        return to_published_number(source.settled(cell)) is not None
    except XlmortError:
        return False
