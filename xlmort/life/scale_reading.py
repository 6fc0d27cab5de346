"""Reads an improvement scale: by age, by age and year, or a row for each of those."""

import re
from dataclasses import replace

import numpy as np

from xlmort import limits
from xlmort.errors import XlmortError
from xlmort.life.improvement import Scale
from xlmort.tables import outline
from xlmort.tables.published import IMPROVEMENT
from xlmort.tables.reading.axes import read_ages, read_years
from xlmort.tables.reading.birth_years import refuse_birth_years
from xlmort.tables.reading.column_choice import chosen_column
from xlmort.tables.reading.grid import grid_lines, read_grid
from xlmort.tables.reading.listed import (
    VALUE,
    Choice,
    find_listing,
    lines_of_a_class,
    listed_table,
    refuse_repeats,
)
from xlmort.tables.reading.stacked import with_one_header
from xlmort.tables.source import Source
from xlmort.tables.spelling import header_key, usual_name
from xlmort.tables.table import Table
from xlmort.tables.values import Cell, is_blank

VALUE_HEADERS = (IMPROVEMENT, "improvement rate", "mortality improvement", "scale", "rate", "mi")
_OPEN_END = re.compile(r"(?:\u2264|<=)\s*([0-9]{1,3})|([0-9]{4})\s*\+")
_LARGEST_TYPICAL = 0.1
_BY_CALENDAR_YEAR = "Give a scale by calendar year."
_IN_PER_CENT = "Write 1.5% as 1.5% or 0.015."
_RATES_OF_DEATH = "these are rates of death. Give rates of improvement."


def scale_from(source: Source, choice: Choice | None = None) -> Scale:
    with source.blamed():
        scale = _read(with_one_header(source.respelt(_plain_end)), choice or Choice())
    sizes = np.abs(scale.improvement[scale.improvement != 0])
    if sizes.size and (typical := float(np.median(sizes))) > _LARGEST_TYPICAL:
        raise source.error(f"its typical improvement is {typical:.0%} a year. {_IN_PER_CENT}")
    return scale


def _plain_end(cell: Cell) -> Cell:
    """Published scales label their ends `<= 20` and `2037+`. A scale's ends hold anyway."""
    end = _OPEN_END.fullmatch(cell.strip()) if isinstance(cell, str) else None
    return float(end[1] or end[2]) if end else cell


def _read(source: Source, choice: Choice) -> Scale:
    if (header := find_listing(source, (choice.column, *VALUE_HEADERS))) is not None:
        return _from_rows(_chosen_rows(source, header, choice))
    lines = lines_of_a_class(source, choice)
    if lines is None:
        choice.refuse_for(source)
    rows, columns = lines = lines or grid_lines(source)
    top = [source.rows[rows[0]][column] for column in columns]
    words = [str(cell) for cell in top if outline.is_words(cell)]
    if any(usual_name(word) in ("q", "m", "qselect", "mselect") for word in words):
        raise XlmortError(_RATES_OF_DEATH)
    if len(words) > 1 or (len(columns) == 2 and not words and not is_blank(top[0])):
        raise XlmortError("its columns need other headers.", "Head them age and improvement.")
    grid = read_grid(source, lines=lines)
    refuse_birth_years(source, grid.top, grid.corner, _BY_CALENDAR_YEAR)
    grid.require(grid.values < 1, f"is not a rate of improvement. {_IN_PER_CENT}")
    return Scale(grid.ages, grid.values, grid.years)


def _chosen_rows(source: Source, header: int, choice: Choice) -> Table:
    keys = [header_key(str(cell)) for cell in source.rows[header]]
    named = next((key for key in map(header_key, VALUE_HEADERS) if key in keys), None)
    if named and keys.count(named) > 1 and not choice.column:
        raise XlmortError(f"two columns both mean '{named}'.", "Rename one.")
    if not named and {"q", "m"} & set(map(usual_name, keys)) and "f" not in keys:
        raise XlmortError(_RATES_OF_DEATH)
    usual = keys.index(named) if named else None
    column, choice = chosen_column(source, header, lambda _: usual, choice)
    # A filter on age or year chooses part of a scale, even if the rates have such a column too.
    own = {key: kept for key, kept in choice.shared.items() if header_key(key) in keys}
    return listed_table(source, header, column, replace(choice, filters={**choice.filters, **own}))


def _from_rows(table: Table) -> Scale:
    values = table.numbers(VALUE)
    table.require(values < 1, VALUE, f"is not a rate of improvement. {_IN_PER_CENT}")
    ages, row = np.unique(read_ages(table), return_inverse=True)
    years, column, width = None, np.zeros(len(table), np.int64), 1
    if table.has("year"):
        label = table.header("year")
        refuse_birth_years(table.argument, table.header_position, label, _BY_CALENDAR_YEAR)
        years, column = np.unique(read_years(table), return_inverse=True)
        width = len(years)
        limits.YEARS.check(width)
    refuse_repeats(table, "age", [row, column])
    improvement = np.full((len(ages), width), np.nan)
    improvement[row, column] = values
    if years is not None and np.isnan(improvement).any():
        age, year = np.argwhere(np.isnan(improvement))[0]
        raise XlmortError(f"it has no row for age {ages[age]} in {years[year]}.", "Add one.")
    return Scale(ages, improvement, years)
