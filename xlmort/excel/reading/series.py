"""Reads a time series: a line of values, or years beside one or more columns of them."""

import numpy as np

from xlmort import limits
from xlmort.arrays import FloatArray
from xlmort.excel.argument import Argument
from xlmort.excel.blocks import block_kind
from xlmort.excel.cells import to_number
from xlmort.excel.options import Option, Options
from xlmort.excel.reading.axes import to_year
from xlmort.tables.spelling import parse_number

INDEX = Option("index", "Which column of values, when several follow the years. Default 1.")

_LARGEST_VALUE = 1e100


def read_series(series: Argument, options: Options) -> FloatArray:
    """A value a year from the first to the last, with NaN for a blank or a year left out."""
    if block_kind(series):
        raise series.error('this is a whole block. Give one index, as in MORT_GET(B2#, "kappa").')
    filled = series.filled()
    rows, columns = (sorted({cell[axis] for cell in filled}) for axis in (0, 1))
    if len(rows) == 1 or len(columns) == 1:
        cells = filled[_is_heading(series, *filled[0]) :]
        times = [row + column for row, column in cells]
    else:
        rows = rows[_is_heading(series, *filled[0]) :]
        column = columns[options.integer("index", 1, 1, len(columns) - 1)]
        cells = [(row, column) for row in rows]
        times = [series.convert(row, columns[0], to_year) for row in rows]
        if len(set(times)) < len(times):
            row = next(row for row, year in zip(rows, times, strict=True) if times.count(year) > 1)
            raise series.error_at(row, columns[0], "this year is given twice. Keep one row a year.")
    if not cells:
        raise series.error("it holds no values. Give a column of numbers.")
    limits.SERIES.check(max(times) - min(times) + 1)
    values = np.full(max(times) - min(times) + 1, np.nan)
    for time, cell in zip(times, cells, strict=True):
        value = series.convert(*cell, to_number)
        if value is not None and abs(value) > _LARGEST_VALUE:
            raise series.error_at(*cell, "it is too large to square. Rescale the series.")
        values[time - min(times)] = np.nan if value is None else value
    return values


def _is_heading(series: Argument, row: int, column: int) -> bool:
    cell = series.rows[row][column]
    return isinstance(cell, str) and parse_number(cell) is None and cell.strip()[:1].isalpha()
