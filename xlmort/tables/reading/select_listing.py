"""Reads select rates listed by age and duration, with years across, in a column, or absent.

Beside a numbered duration the age is that at selection; beside `ultimate`, the age attained.
"""

import numpy as np

from xlmort import limits
from xlmort.arrays import FloatArray, IntArray
from xlmort.errors import XlmortError
from xlmort.tables import outline
from xlmort.tables.rates import Rates
from xlmort.tables.reading import measures
from xlmort.tables.reading.axes import read_years, to_single_age, to_year
from xlmort.tables.reading.column_choice import only_rates
from xlmort.tables.reading.grid import AgeYearGrid, read_values, tidy_grid
from xlmort.tables.reading.listed import refuse_repeats
from xlmort.tables.reading.steps import table_below
from xlmort.tables.source import Source
from xlmort.tables.spelling import is_ultimate, spells_number
from xlmort.tables.table import Table
from xlmort.tables.values import Cell, show, to_number, to_published_number

_ULTIMATE = -1
_DURATION_HEADERS = ("duration", "m by duration")
"""With years across, no other cell is free to say that the rates are central."""


def find_select_listing(source: Source) -> Table | None:
    if tidy_grid(source) is not None:
        return None
    for name in _DURATION_HEADERS:
        if (header := outline.header_naming(source.rows, ("age", name))) is not None:
            table = table_below(source, header)
            return table if is_select_listing(table) else None
    return None


def is_select_listing(table: Table) -> bool:
    name = next(filter(table.has, _DURATION_HEADERS), None)
    return name is not None and any(table.distinct(name, is_ultimate)[1])


def select_rates(table: Table, per: int | None = None) -> Rates:
    """From the rows of one class."""
    name = next(filter(table.has, _DURATION_HEADERS))
    age, duration = (
        np.array(found, np.int64)[codes]
        for codes, found in (
            table.distinct("age", to_single_age),
            table.distinct(name, _to_duration),
        )
    )
    year, q = _years_and_rates(table, age, duration, per)
    ages, years = np.arange(age.min(), age.max() + 1), np.arange(year.min(), year.max() + 1)
    limits.YEARS.check(len(years))
    durations = np.unique(duration[duration != _ULTIMATE])
    if durations.size and (durations[0] > 1 or (np.diff(durations) > 1).any()):
        raise table.argument.error("a select table needs durations 1, 2, ... and 'ultimate'.")
    limits.CELLS.check(len(ages) * len(durations) * len(years))
    period = np.where(duration == _ULTIMATE, len(durations), np.searchsorted(durations, duration))
    whole = np.full((len(ages), len(durations) + 1, len(years)), np.nan)
    whole[(age - ages[0])[:, None], period[:, None], year - years[0]] = q
    select = whole[:, :-1] if durations.size else None
    if years[0]:
        return Rates(ages, whole[:, -1], years, select)
    return Rates(ages, whole[:, -1], None, None if select is None else select[:, :, 0])


def _years_and_rates(
    table: Table, age: IntArray, duration: IntArray, per: int | None
) -> tuple[IntArray, FloatArray]:
    """The year of each rate, or 0 for none; and the rates, with a row for each of the table's."""
    source, positions = table.argument, table.positions.tolist()
    keys = [age, duration - _ULTIMATE]
    columns = [n for n, header in enumerate(table.headers) if spells_number(header)]
    if columns:
        year = np.array([[source.convert(table.header_position, n, to_year) for n in columns]])
        if np.unique(year).size < year.size:
            raise source.error("a year heads two columns.", "Keep one.")
        measure = measures.Q if table.has("duration") else measures.M
        values = read_values(source, positions, columns)
    else:
        column = only_rates(source, table.header_position, table.headers)
        measure = (
            "" if column is None else measures.column_measure(source, table.header_position, column)
        )
        if column is None or measure == measures.SURVIVORS:
            raise source.error(
                "select rates need years across, or a column headed q or m, and no other like it."
            )
        is_dated = table.has("year") and any(table.factor("year").classes)
        year = (read_years(table) if is_dated else np.zeros_like(age))[:, None]
        keys.append(year[:, 0])
        columns, header = [column], table.headers[column]
        values = table.numbers(header, allow_missing=True, conversion=to_published_number)[:, None]
    refuse_repeats(table, "age", keys)
    grid = AgeYearGrid(source, measure, age, year[0], values, positions, columns)
    return year, measures.as_q(measures.in_units_of_one(grid, measure, per), measure, 0, source)


def _to_duration(cell: Cell) -> int:
    if is_ultimate(cell):
        return _ULTIMATE
    number = to_number(cell)
    if number is None or number % 1 or not 0 <= number <= limits.OLDEST_AGE:
        raise XlmortError(f"{show(cell)} is not a duration.", "Give a policy year, or ultimate.")
    return int(number)
