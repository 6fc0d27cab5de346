"""Reads numbers laid out by age and calendar year, or by age alone."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from xlmort.arrays import BoolArray, FloatArray, IntArray
from xlmort.excel.argument import Argument
from xlmort.excel.cells import COM_ERROR_BASE, Cell, is_blank, show, to_number
from xlmort.excel.reading.axes import to_age, to_year


@dataclass(frozen=True, eq=False)
class Grid:
    """Values with ages down and years across, both ascending. Missing values are NaN.

    `rows` and `columns` say where in the range each age and year came from.
    """

    argument: Argument
    corner: str
    ages: IntArray
    years: IntArray
    values: FloatArray
    rows: list[int]
    columns: list[int]

    def require(self, holds: BoolArray, problem: str) -> None:
        """Refuse the first cell where a rule fails. `problem` follows that cell's content."""
        if not holds.all():
            age, year = np.argwhere(~holds)[0]
            row, column = self.rows[age], self.columns[year]
            cell = show(self.argument.rows[row][column])
            raise self.argument.error_at(row, column, f"{cell} {problem}")


def read_grid(argument: Argument) -> Grid:
    """Ages down the first column and years across the first row."""
    rows, columns = used_lines(argument)
    if len(rows) < 2 or len(columns) < 2:
        raise argument.error(
            "it is too small to be a table. Give ages down the first column and years across the "
            "first row; refer to a spilled table with #, as in M2#."
        )
    years, year_columns = read_axis(argument, [(rows[0], each) for each in columns[1:]], to_year)
    ages, age_rows = read_axis(argument, [(each, columns[0]) for each in rows[1:]], to_age)
    body_rows = [rows[1:][each] for each in age_rows]
    body_columns = [columns[1:][each] for each in year_columns]
    corner = argument.rows[rows[0]][columns[0]]
    values = read_values(argument, body_rows, body_columns)
    return Grid(argument, str(corner or ""), ages, years, values, body_rows, body_columns)


def used_lines(argument: Argument) -> tuple[list[int], list[int]]:
    """The rows and the columns that are not wholly blank."""
    cells = argument.rows
    rows = [number for number, row in enumerate(cells) if not all(map(is_blank, row))]
    columns = [
        column
        for column in range(argument.shape[1])
        if not all(is_blank(cells[row][column]) for row in rows)
    ]
    return rows, columns


def read_axis(
    argument: Argument, cells: Sequence[tuple[int, int]], conversion: Callable[[Cell], int]
) -> tuple[IntArray, list[int]]:
    """Ages or years in ascending order, and the order of `cells` that gives it."""
    values = np.array([argument.convert(*cell, conversion) for cell in cells], dtype=np.int64)
    order = np.argsort(values, kind="stable")
    repeats = np.flatnonzero(np.diff(values[order]) == 0)
    if repeats.size:
        again = order[repeats[0] + 1]
        row, column = cells[int(again)]
        raise argument.error_at(row, column, f"{values[again]} appears twice. Keep one.")
    return values[order], order.tolist()


def read_values(argument: Argument, rows: Sequence[int], columns: Sequence[int]) -> FloatArray:
    """The numbers where the rows and columns cross, with NaN for missing ones."""
    values = np.empty((len(rows), len(columns)))
    for position, row in enumerate(rows):
        cells = list(map(argument.rows[row].__getitem__, columns))
        if set(map(type, cells)) <= {float, int}:
            line = values[position] = np.array(cells, dtype=float)
            if np.isfinite(line).all() and line.min() > COM_ERROR_BASE + 3000:
                continue
        numbers = [argument.convert(row, column, to_number) for column in columns]
        values[position] = np.array(numbers, dtype=float)
    return values
