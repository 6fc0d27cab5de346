"""Reads loadings by age, and tables of wellness programmes."""

import re

import numpy as np

from xlmort import limits
from xlmort.arrays import FloatArray
from xlmort.errors import XlmortError
from xlmort.life.loadings import LARGEST_FACTOR, AgeFactors, refuse_percentages
from xlmort.tables.outline import is_sum
from xlmort.tables.reading.axes import to_age
from xlmort.tables.reading.grid import read_axis, used_lines
from xlmort.tables.reading.selection import read_table
from xlmort.tables.source import Source
from xlmort.tables.spelling import header_key, parse_number, parse_open_age
from xlmort.tables.table import Table
from xlmort.tables.values import Cell, as_error, show, to_number

_RANGE = re.compile(r"([0-9.,]+)\s*+(%?)\s*(?:-|\u2013|\u2014|to)\s*([0-9.,]+)\s*(%?)")


def read_factors(source: Source) -> AgeFactors | float:
    """One number, or columns `age` and `factor`."""
    if source.is_scalar:
        factor = source.convert(0, 0, to_number)
        if factor is None or not 0 <= factor <= LARGEST_FACTOR:
            what = f"{show(source.rows[0][0])} is out of range."
            raise source.error_at(0, 0, what, "Give 0 or more; 1 changes nothing.")
        refuse_percentages(source.name, np.array([factor]))
        return factor
    table = read_table(source, ("age", "factor"))
    cells = [(row, table.index("age")) for row in table.positions.tolist()]
    ages, order = read_axis(source, cells, to_age)
    factors = table.numbers("factor")
    sensible = (factors >= 0) & (factors <= LARGEST_FACTOR)
    table.require(sensible, "factor", "is out of range. Give 0 or more; 1 changes nothing.")
    refuse_percentages(source.name, factors)
    factors = factors[order]
    if parse_open_age(str(table.cells("age")[order[-1]])) is not None:
        older = np.arange(ages[-1] + 1, limits.OLDEST_AGE + 1)
        ages, factors = np.append(ages, older), np.append(factors, [factors[-1]] * len(older))
    return AgeFactors(ages, factors)


def read_programmes(table: Table) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Each programme's low and high reduction in mortality, and its uptake, all as shares."""
    if table.has("low") or table.has("high"):
        low, high = _shares(table, "low"), _shares(table, "high")
        table.require(low <= high, "low", "is above the high reduction. Swap the two.")
    else:
        codes, ends = table.distinct(_reduction_column(table), to_reduction)
        low, high = np.array(ends)[codes].T
    return low, high, _shares(table, "uptake") if table.has("uptake") else np.ones(len(table))


def programmes_table(source: Source) -> Table | None:
    """The programmes under their header, or None if the range has no header."""
    rows, columns = used_lines(source)
    if any(_spells_reduction(source.rows[rows[0]][column]) for column in columns):
        return None
    if len(rows) < 2:
        return None
    table = read_table(source)
    totals = np.array([any(map(is_sum, row)) for row in table.rows])
    return table if totals.all() else table.keep(~totals)


def bare_reductions(source: Source) -> tuple[FloatArray, FloatArray]:
    """Low and high from one column of reductions with no header, perhaps with names before it."""
    rows, columns = used_lines(source)
    named = len(columns) == 2 and not any(
        _spells_reduction(source.rows[row][columns[0]]) for row in rows
    )
    if len(columns) > 1 + named:
        raise source.error(
            "with several columns it needs a header row. Head them low and high, or reduction; "
            "and uptake if there is one."
        )
    if named and len(rows) > 1 and is_sum(source.rows[rows[-1]][columns[0]]):
        rows.pop()
    low, high = np.array([source.convert(row, columns[-1], to_reduction) for row in rows]).T
    return low, high


def to_reduction(cell: Cell) -> tuple[float, float]:
    """The ends of `5-10%`, or one share twice."""
    if isinstance(cell, str) and (match := _RANGE.fullmatch(cell.strip())):
        unit = match[2] or match[4]
        low, high = (parse_number(end + unit, decimal_comma=True) for end in (match[1], match[3]))
    else:
        low = high = to_number(cell) if _spells_reduction(cell) or as_error(cell) else None
    if low is None or high is None or not 0 <= low <= high < 1:
        raise XlmortError(
            f'{show(cell)} is not a reduction from 0 up to 100%. Write it as 5%, 0.05 or "5-10%".'
        )
    return low, high


def _spells_reduction(cell: Cell) -> bool:
    if not isinstance(cell, str):
        return cell is not None
    return (
        bool(_RANGE.fullmatch(cell.strip())) or parse_number(cell, decimal_comma=True) is not None
    )


def _reduction_column(table: Table) -> str:
    named = [name for name in table.names if "reduction" in header_key(name)]
    found = named or [
        name
        for name in table.names
        if header_key(name) != "uptake"
        and any(isinstance(cell, str) and _spells_reduction(cell) for cell in table.cells(name))
    ]
    if len(found) != 1:
        raise table.argument.error(
            "it is not clear which column holds the reductions in mortality. Head two columns "
            "low and high, or one column reduction."
        )
    return found[0]


def _shares(table: Table, name: str) -> FloatArray:
    shares = table.numbers(name)
    possible = (shares >= 0) & (shares <= 1 if name == "uptake" else shares < 1)
    table.require(possible, name, "is not a share from 0 to 100%. Write 5% as 5% or 0.05.")
    return shares
