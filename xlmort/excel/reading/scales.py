"""Reads an improvement scale: one number, by age, by age and year, or a row for each of those."""

import numpy as np

from xlmort import limits
from xlmort.errors import XlmortError
from xlmort.excel.argument import Argument
from xlmort.excel.options import Options
from xlmort.excel.reading.axes import to_age, to_year
from xlmort.excel.reading.grid import read_grid, used_lines
from xlmort.excel.reading.interest import to_rate
from xlmort.excel.reading.table import Table, read_table
from xlmort.life.improvement import Scale
from xlmort.tables.published import IMPROVEMENT
from xlmort.tables.spelling import header_key, parse_number, usual_name

_VALUE_HEADERS = (IMPROVEMENT, "scale", "rate")
_LARGEST_TYPICAL = 0.1
_IN_PER_CENT = "Write 1.5% as 1.5% or 0.015."


def read_scale(argument: Argument, options: Options) -> Scale:
    """The filters among the options apply to a scale that has a header row."""
    if argument.is_scalar:
        return Scale.flat(argument.convert(0, 0, to_rate))
    rows, columns = used_lines(argument)
    top = [argument.rows[rows[0]][column] for column in columns]
    words = [cell for cell in top if isinstance(cell, str) and not _is_number(cell)]
    if any(usual_name(word) in ("q", "m", "qselect") for word in words):
        raise argument.error("these are rates of death. Give rates of improvement.")
    with argument.blamed():
        if any(header_key(word) in _VALUE_HEADERS for word in words) and len(words) > 1:
            scale = _from_rows(read_table(argument, ("age",), options))
        elif len(words) > 1 or (len(columns) == 2 and not words and top[0] is not None):
            raise XlmortError("its columns need other headers. Head them age and improvement.")
        else:
            grid = read_grid(argument)
            grid.require(grid.values < 1, f"is not a rate of improvement. {_IN_PER_CENT}")
            scale = Scale(grid.ages, grid.values, grid.years)
    sizes = np.abs(scale.improvement[scale.improvement != 0])
    if sizes.size and (typical := float(np.median(sizes))) > _LARGEST_TYPICAL:
        raise argument.error(f"its typical improvement is {typical:.0%} a year. {_IN_PER_CENT}")
    return scale


def _is_number(text: str) -> bool:
    return parse_number(text.strip().rstrip("+"), decimal_comma=True) is not None


def _from_rows(table: Table) -> Scale:
    name = next(name for name in _VALUE_HEADERS if table.has(name))
    values = table.numbers(name)
    table.require(values < 1, name, f"is not a rate of improvement. {_IN_PER_CENT}")
    codes, found = table.distinct("age", to_age)
    ages, row = np.unique(np.array(found)[codes], return_inverse=True)
    years, column, width = None, np.zeros(len(table), np.int64), 1
    if table.has("year"):
        codes, found = table.distinct("year", to_year)
        years, column = np.unique(np.array(found)[codes], return_inverse=True)
        width = len(years)
        limits.YEARS.check(width)
    first = np.zeros(len(table), dtype=bool)
    first[np.unique(row * width + column, return_index=True)[1]] = True
    table.require(
        first, "age", 'appears again. If there are several scales, choose one, as in "sex=F".'
    )
    improvement = np.full((len(ages), width), np.nan)
    improvement[row, column] = values
    if years is not None and np.isnan(improvement).any():
        age, year = np.argwhere(np.isnan(improvement))[0]
        raise XlmortError(f"it has no row for age {ages[age]} in {years[year]}. Add one.")
    return Scale(ages, improvement, years)
