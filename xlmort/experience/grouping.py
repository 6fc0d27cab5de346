"""Sorts the rows of a table into groups, for smoothing and for actual against expected."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xlmort.arrays import BoolArray, IntArray
from xlmort.errors import listing, option_error
from xlmort.experience.graduation import GroupedExperience
from xlmort.experience.groups import Class, as_class, class_order, join_words
from xlmort.experience.study import AMOUNT_COLUMNS, SELECT_COLUMNS
from xlmort.tables.reading.axes import read_age_bands, read_years, refuse_bands, refuse_wide_ages
from xlmort.tables.reading.double_counting import refuse_double_counting
from xlmort.tables.reading.experience import (
    COLUMNS,
    Counts,
    class_columns,
    read_counts,
    with_known_ages,
)
from xlmort.tables.spelling import usual_name
from xlmort.tables.table import Factor, Table

_MEASURES = {
    usual_name(name) for name in (*COLUMNS, *AMOUNT_COLUMNS, *SELECT_COLUMNS, "crude", "smoothed")
}
_NO_YEAR = 0
_LEAST_EXPOSURE = 1e-20


@dataclass(frozen=True, eq=False)
class Grouping:
    """Row `i` is in group `codes[i]`, whose class in each of `names` is in `classes[codes[i]]`."""

    names: list[str]
    codes: IntArray
    classes: list[list[Class]]


@dataclass(frozen=True, eq=False)
class Curves:
    """Experience to smooth. `incomplete` marks the rows into which a missing value was summed."""

    rows: GroupedExperience
    grouping: Grouping
    has_years: bool
    incomplete: BoolArray
    notes: list[str]


def group_rows(factors: dict[str, Factor], size: int) -> Grouping:
    """The combinations of classes that occur, in ascending order."""
    codes = np.zeros(size, np.int64)
    first = np.zeros(1, np.int64)
    labels = [[as_class(text) for text in factor.classes] for factor in factors.values()]
    for factor, classes in zip(factors.values(), labels, strict=True):
        keys = class_order(classes)
        rank = np.argsort(sorted(range(len(keys)), key=keys.__getitem__))
        combined = codes * len(keys) + rank[factor.codes]
        _, first, codes = np.unique(combined, return_index=True, return_inverse=True)
    pairs = list(zip(factors.values(), labels, strict=True))
    members = [[classes[factor.codes[row]] for factor, classes in pairs] for row in first]
    return Grouping(list(factors), codes, members)


def counts_at_single_ages(table: Table, *, initial: bool = False) -> tuple[Counts, IntArray]:
    """The counts and age of each row, refusing bands of ages and swapped columns."""
    table = with_known_ages(table)
    age, oldest = read_age_bands(table)
    refuse_wide_ages(table, age, oldest)
    refuse_bands(table, "ages", age, age)
    return believable_counts(table, initial=initial), age


def believable_counts(table: Table, *, initial: bool = False) -> Counts:
    counts = read_counts(table, initial=initial)
    is_speck = (counts.exposure > 0) & (counts.exposure < _LEAST_EXPOSURE)
    table.require(~is_speck, "exposure", "is too small to be real. Make it 0.")
    if counts.deaths.sum() > counts.exposure.sum() or not counts.exposure.any():
        raise table.argument.error(
            "it has no exposure, or less than its deaths.",
            "Check that the columns are not swapped.",
        )
    return counts


def other_columns(table: Table) -> list[str]:
    """The columns that could hold classes."""
    return [name for name in class_columns(table) if usual_name(name) not in _MEASURES]


def curves_from_table(
    table: Table, by: Sequence[str] = (), *, pool: bool = False, initial: bool = False
) -> Curves:
    """A curve for each year, or with `pool` for all, and each class of the columns `by`.

    By default those are the columns that tell rows apart. `["none"]` sums over them.
    """
    counts, age = counts_at_single_ages(table, initial=initial)
    table = counts.table
    year = read_years(table) if table.has("year") else np.full(len(age), _NO_YEAR)
    words = join_words(by, table.names)
    if not words:
        names = telling_columns(table, year * 1000 + age)
    elif [word.lower() for word in words] == ["none"]:
        names = []
    else:
        names = [table.header(word) for word in words if usual_name(word) not in ("age", "year")]
    refuse_double_counting(table, counts.deaths, counts.exposure, apart=names)
    if clash := [name for name in names if name not in other_columns(table)]:
        raise option_error("by", f"{clash[0]} is not a column of classes.", "Remove it.")
    grouping = group_rows({name: table.factor(name) for name in names}, len(table))
    has_years = table.has("year") and not pool
    year = year if has_years else np.full(len(age), _NO_YEAR)
    rows = GroupedExperience.from_rows(grouping.codes, year, age, counts.deaths, counts.exposure)
    missing = counts.missing.astype(float)
    incomplete = GroupedExperience.from_rows(grouping.codes, year, age, missing, missing).deaths > 0
    notes = [f"Smoothed apart by: {listing(names) or 'nothing'}.", *counts.notes]
    if len(rows.age) < len(table):
        others = [name for name in other_columns(table) if name not in names]
        others += ["year"] if table.has("year") and not has_years else []
        notes.append(f"Rows were summed over: {listing(others) or 'repeats of an age'}.")
    if lost := rows.deaths[rows.exposure == 0].sum():
        notes.append(f"{lost:,.6g} death(s) have no exposure and get no weight.")
    return Curves(rows, grouping, has_years, incomplete, notes)


def telling_columns(table: Table, cell: IntArray) -> list[str]:
    """Text that is constant or splits cells; then whole numbers, while cells still share rows."""
    names = []
    text = [name for name in other_columns(table) if not table.is_numeric(name)]
    cells = len(np.unique(cell))
    split = cell
    for name in text:
        factor = table.factor(name)
        if len(factor.classes) == 1 or len(np.unique(cell * len(cell) + factor.codes)) > cells:
            names.append(name)
            split = np.unique(split * len(cell) + factor.codes, return_inverse=True)[1]
    for name in other_columns(table):
        if name not in text and not (table.numbers(name, allow_missing=True) % 1 > 0).any():
            finer = np.unique(split * len(cell) + table.factor(name).codes, return_inverse=True)[1]
            if finer.max() + 1 > len(np.unique(split)):
                names.append(name)
                split = finer
    return [name for name in table.names if name in names]
