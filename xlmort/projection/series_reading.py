"""Reads a time series: a line of values, or years beside one or more columns of them."""

from collections.abc import Callable, Sequence
from itertools import takewhile

import numpy as np

from xlmort import limits
from xlmort.arrays import FloatArray
from xlmort.errors import option_error
from xlmort.tables import outline
from xlmort.tables.reading.axes import to_year
from xlmort.tables.source import Source
from xlmort.tables.spelling import usual_name
from xlmort.tables.values import Cell

_LARGEST_VALUE = 1e100


def read_series(series: Source, index: Callable[[], int]) -> FloatArray:
    """A value a year from the first to the last, with NaN for a blank or a year left out.

    `index` is asked which column of values, from 1, only if there are years beside them.
    """
    header, filled = _header_and_values(series)
    rows, columns = (sorted({cell[axis] for cell in filled}) for axis in (0, 1))
    if len(rows) <= 1 or len(columns) == 1:
        cells = filled[bool(filled) and _is_heading(series, *filled[0]) :]
        times = [row + column for row, column in cells]
    else:
        headed = [n for n in columns if header and usual_name(str(header[n])) == "year"]
        years = columns.pop(columns.index(headed[0]) if headed else 0)
        if (number := index()) > len(columns):
            cure = f"Give a number from 1 to {len(columns)}."
            raise option_error("index", f"{number} is out of range.", cure)
        column = columns[number - 1]
        cells = [(row, column) for row in rows]
        times = [series.convert(row, years, to_year) for row in rows]
        if len(set(times)) < len(times):
            row = next(row for row, year in zip(rows, times, strict=True) if times.count(year) > 1)
            raise series.error_at(row, years, "this year is given twice. Keep one row a year.")
    if not cells:
        raise series.error("it holds no values. Give a column of numbers.")
    limits.SERIES.check(max(times) - min(times) + 1)
    values = np.full(max(times) - min(times) + 1, np.nan)
    for time, cell in zip(times, cells, strict=True):
        value = series.convert(*cell, series.to_number)
        if value is not None and abs(value) > _LARGEST_VALUE:
            raise series.error_at(*cell, "it is too large to square. Rescale the series.")
        values[time - min(times)] = np.nan if value is None else value
    return values


def _header_and_values(series: Source) -> tuple[Sequence[Cell], list[tuple[int, int]]]:
    """The header, if any, and the filled cells between it and any total or notes."""
    filled = series.filled()
    firsts = dict(reversed(filled))
    rows = sorted(firsts)
    if len(rows) < 2:
        return (), filled
    titles = list(takewhile(lambda row: _is_heading(series, row, firsts[row]), rows))
    if len(titles) > 1 and any(isinstance(cell, int | float) for cell in series.rows[titles[-1]]):
        titles.pop()  # It is a row of data with a slip in its year, and will be refused.
    if not titles:
        return (), filled
    data = set(outline.data_rows(series.rows, titles[-1])[0]) & set(rows[len(titles) :])
    return series.rows[titles[-1]], [cell for cell in filled if cell[0] in data]


def _is_heading(series: Source, row: int, column: int) -> bool:
    cell = series.rows[row][column]
    return outline.is_words(cell) and str(cell).strip()[:1].isalpha()
