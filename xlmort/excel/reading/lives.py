"""Reads columns of lives for a GLM or scorecard, and lines results up with their rows."""

import math
from collections.abc import Iterable
from operator import itemgetter

import numpy as np

from xlmort.arrays import FloatArray
from xlmort.errors import Faults, XlmortError
from xlmort.excel.cells import COM_ERROR_BASE, Cell, CellError, Rows, to_label
from xlmort.excel.reading.experience import refuse_totals
from xlmort.excel.reading.table import Table
from xlmort.risk.columns import Column
from xlmort.tables.spelling import TOTALS, usual_name


def read_column(table: Table, name: str, faults: Faults | None = None) -> Column:
    """A column of numbers or classes. An error or a date fails its row, or without `faults` all."""
    index, header = table.index(name), table.header(name)

    def place(row: int) -> str:
        return f"{table.argument.place(int(table.positions[row]), index)} ({header})"

    if type(table.rows[0][index]) in (float, int):
        cells = table.cells(name)
        if set(map(type, cells)) <= {float, int}:
            numbers = np.array(cells, dtype=float)
            if np.isfinite(numbers).all() and numbers.min() > COM_ERROR_BASE + 3000:
                return Column(header, numbers, np.full(len(cells), -1), [], place)
    codes, values = table.distinct(name, _value if faults is None else _value_or_problem)
    if faults is not None:
        unreadable = np.array([isinstance(value, XlmortError) for value in values])
        faults.flag(unreadable[codes], lambda row: f"{place(row)}: {values[codes[row]]}")
    readable = ["" if isinstance(value, XlmortError) else value for value in values]
    return Column.from_values(header, codes, readable, place)


def read_columns(
    table: Table, names: Iterable[str], faults: Faults | None = None
) -> dict[str, Column]:
    return {name: read_column(table, name, faults) for name in dict.fromkeys(names)}


def _value(cell: Cell) -> str | float:
    if type(cell) is float and COM_ERROR_BASE + 3000 < cell < math.inf:
        return cell
    return to_label(cell)


def _value_or_problem(cell: Cell) -> str | float | XlmortError:
    try:
        return _value(cell)
    except XlmortError as problem:
        return problem


def refuse_total_rows(table: Table) -> None:
    """Outside a column of sexes, `All` or `Both` can be a class like any other; `Total` cannot."""
    for index, name in enumerate(table.headers):
        if name and not (type(table.rows[0][index]) is type(table.rows[-1][index]) is float):
            cells = set(map(itemgetter(index), table.rows))
            totals = TOTALS & {cell.strip().casefold() for cell in cells if isinstance(cell, str)}
            if any("total" in word or usual_name(name) == "sex" for word in totals):
                refuse_totals(table, [name])


def column_beside(table: Table, header: str, values: FloatArray, faults: Faults) -> Rows:
    """A result whose rows are those of the range: blank beside titles and blank rows."""
    cells: list[Cell] = [""] * (int(table.positions[-1]) + 1)
    cells[table.header_position] = header
    for position, value in zip(table.positions.tolist(), values.tolist(), strict=True):
        cells[position] = value
    for row, reason in faults.reasons.items():
        cells[table.positions[row]] = CellError("#VALUE!", reason)
    return [[cell] for cell in cells]
