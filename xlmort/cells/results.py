"""A function's result as cells that Excel can take."""

import math
from functools import reduce
from operator import iadd
from typing import Any, TypeAlias

import numpy as np

from xlmort import limits
from xlmort.blocks.block import Block
from xlmort.blocks.fit import fit_to_block
from xlmort.declaring import LifeValues, Options
from xlmort.errors import XlmortError
from xlmort.library.options.reading import RateMeasure
from xlmort.limits import LONGEST_TEXT
from xlmort.models.fit import Fit
from xlmort.tables.rates import Rates
from xlmort.tables.report import Report, RowValues
from xlmort.tables.rows import rate_rows
from xlmort.tables.values import Cell, CellError, Rows, show

Result: TypeAlias = Cell | Rows
_PLAIN_TYPES = {float, int, bool, str}


class Measure(Options):
    """Python's `Rates` hold both measures, so only a formula has this option."""

    measure: RateMeasure = "q"


def spills(result_type: object) -> bool:
    return result_type in (Report, RowValues, Rates, Block, Fit)


def as_cells(result: Any, shown: Measure) -> Result:
    match result:
        case LifeValues() if result.lives.size == 1:
            result.lives.faults.raise_first()
            return _checked(result.values[0])
        case LifeValues():
            rows = _by_life(result)
        case Rates():
            rows = rate_rows(result, shown.measure)
        case Report():
            limits.RESULT_CELLS.check(len(result.header) * len(result.columns[0]))
            rows = result.to_rows()
        case RowValues():
            rows = _beside(result)
        case Block() | Fit():
            block = result if isinstance(result, Block) else fit_to_block(result, result.source)
            rows = block.to_cells()
        case tuple():
            rows = Report.of_notes(result).to_rows()
        case _:
            return _checked(result)
    return _checked_rows(rows)


def _by_life(found: LifeValues) -> Rows:
    cells: list[Cell] = found.values.tolist()
    for position, problem in found.lives.faults.problems.items():
        cells[position] = CellError("#VALUE!", str(problem))
    width = found.lives.shape[1]
    return [cells[start : start + width] for start in range(0, len(cells), width)]


def _beside(found: RowValues) -> Rows:
    """Level with the rows of the range: blank beside its titles and its blank rows."""
    table, values = found.table, found.values
    cells: list[Cell] = [""] * (int(table.positions[-1]) + 1)
    cells[table.header_position] = found.name
    listed = values.tolist() if isinstance(values, np.ndarray) else values
    for position, value in zip(table.positions.tolist(), listed, strict=True):
        cells[position] = value
    for row, problem in found.faults.problems.items():
        cells[table.positions[row]] = CellError("#VALUE!", str(problem))
    return [[cell] for cell in cells]


def _checked_rows(rows: Rows) -> Rows:
    """A rectangle of plain values that Excel can take."""
    width = max(map(len, rows))
    limits.RESULT_CELLS.check(len(rows) * width)
    # The header apart, so that a body of numbers takes the quick way.
    if not (_are_plain(rows[:1]) and _are_plain(rows[1:])):
        # Row by row, so that a result of a million rows is never held twice.
        for position, row in enumerate(rows):
            rows[position] = list(map(_checked_member, row))
    if min(map(len, rows)) == width:
        return rows
    padding: list[Cell] = [""] * width
    return [row + padding[len(row) :] for row in rows]


def _are_plain(rows: Rows) -> bool:
    """Whether every cell is a finite number, a flag or short text, without a step for each."""
    cells: list[Any] = reduce(iadd, rows, [])
    kinds = set(map(type, cells))
    if not kinds <= _PLAIN_TYPES:
        return False
    if str not in kinds:
        return math.isfinite(sum(cells))
    longest = max(map(len, filter(str.__instancecheck__, cells)))
    return longest <= LONGEST_TEXT and math.isfinite(sum(filter(float.__instancecheck__, cells)))


def _checked_member(cell: Cell) -> Cell:
    if type(cell) is int or (type(cell) is float and math.isfinite(cell)):
        return cell
    if isinstance(cell, str) and len(cell) > LONGEST_TEXT:
        raise XlmortError(
            f"The result would hold {show(cell)}, but Excel allows only {LONGEST_TEXT} characters "
            "in each cell of an array.",
            "Shorten the labels in the data.",
        )
    return _checked(cell)


def _checked(cell: Cell | np.generic) -> Cell:
    plain: Cell = cell.item() if isinstance(cell, np.generic) else cell
    if isinstance(plain, float) and not math.isfinite(plain):
        raise XlmortError(
            "The result is too large to hold, or undefined.", "Check the inputs for extreme values."
        )
    return str(plain) if isinstance(plain, str) else "" if plain is None else plain
