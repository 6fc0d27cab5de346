"""Reads numbers laid out by age and calendar year, or by age alone."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from xlmort import limits
from xlmort.arrays import BoolArray, FloatArray, IntArray
from xlmort.errors import XlmortError
from xlmort.tables import outline
from xlmort.tables.columns import plain_numbers
from xlmort.tables.reading.axes import to_age, to_middle_year, to_year
from xlmort.tables.source import Source
from xlmort.tables.values import Cell, is_blank, show, to_published_number
from xlmort.wording import phrase

_FIRST_CERTAIN_YEAR = 1000


@dataclass(frozen=True, eq=False)
class AgeYearGrid:
    """Values with ages down and years across, both ascending. Missing values are NaN.

    `rows` and `columns` say where in the range each age and year came from, or each year and age
    if the range is `transposed`.
    """

    source: Source
    corner: str
    ages: IntArray
    years: IntArray
    values: FloatArray
    rows: list[int]
    columns: list[int]
    transposed: bool = False
    top: int = 0
    """The row of its header. Any above are titles."""
    age_cells: Sequence[Cell] = ()
    """Each age as the range spells it, such as `95+`."""

    def require(self, holds: BoolArray, problem: str) -> None:
        """Refuse the first cell where a rule fails. `problem` follows that cell's content."""
        if not holds.all():
            down, across = np.argwhere(~holds.T if self.transposed else ~holds)[0]
            row, column = self.rows[down], self.columns[across]
            cell = show(self.source.rows[row][column])
            raise self.source.error_at(row, column, f"{cell} " + problem)


def tidy_grid(source: Source) -> AgeYearGrid | None:
    """All at once, a grid such as xlmort returns: a corner, and otherwise only numbers in order."""
    corner = source.rows[0][0]
    if min(source.shape) < 2 or not (is_blank(corner) or outline.is_words(corner)):
        return None
    if isinstance(source.rows[0][1], str):
        return None
    if (numbers := plain_numbers([2.0, *source.cells[1:]])) is None:
        return None
    numbers = numbers.reshape(source.shape)
    ages, years = numbers[1:, 0].astype(np.int64), numbers[0, 1:].astype(np.int64)
    for axis, given, low, high in (
        (ages, numbers[1:, 0], 0, limits.OLDEST_AGE),
        (years, numbers[0, 1:], _FIRST_CERTAIN_YEAR, limits.LAST_YEAR),
    ):
        in_order = (axis == given).all() and (axis[1:] > axis[:-1]).all()
        if not (in_order and low <= axis[0] and axis[-1] <= high):
            return None
    limits.YEARS.check(len(years))
    rows, columns = (list(range(1, length)) for length in source.shape)
    return AgeYearGrid(source, str(corner or ""), ages, years, numbers[1:, 1:], rows, columns)


def read_grid(
    source: Source,
    age_conversion: Callable[[Cell], int] = to_age,
    lines: tuple[list[int], list[int]] | None = None,
    year_conversion: Callable[[Cell], int] = to_year,
) -> AgeYearGrid:
    """Ages down the first column and years across the first row, or the other way about."""
    (top, *rows), (left, *columns) = lines or grid_lines(source)
    down, across = [(row, left) for row in rows], [(top, column) for column in columns]
    transposed = _are_years(source, down) and not _are_years(source, across)
    age_cells, year_cells = (across, down) if transposed else (down, across)
    limits.YEARS.check(len(year_cells))
    years, year_order = read_axis(source, year_cells, year_conversion)
    ages, age_order = read_axis(source, age_cells, age_conversion)
    row_order, column_order = (year_order, age_order) if transposed else (age_order, year_order)
    rows, columns = [rows[each] for each in row_order], [columns[each] for each in column_order]
    values = read_values(source, rows, columns)
    return AgeYearGrid(
        source,
        str(source.rows[top][left] or ""),
        ages,
        years,
        np.ascontiguousarray(values.T) if transposed else values,
        rows,
        columns,
        transposed,
        top,
        [source.rows[row][column] for row, column in map(age_cells.__getitem__, age_order)],
    )


def grid_lines(source: Source, top: int | None = None) -> tuple[list[int], list[int]]:
    """The rows and columns of a grid, its labels first, without titles, totals and notes."""
    cells = source.rows
    top = outline.header_of_grid(cells) if top is None else top
    if top is not None:
        rows = [top, *outline.data_rows(cells, top)[0]]
        columns = _used_columns(source, rows)
        if outline.is_total(cells[top][columns[-1]]):
            columns.pop()
        if len(rows) > 1 and len(columns) > 1:
            if outline.is_total(cells[rows[-1]][columns[0]]) and len(rows) > 2:
                rows.pop()
            while len(rows) > 2 and _is_past_all_ages([cells[rows[-1]][n] for n in columns]):
                rows.pop()
            return rows, columns
    raise source.error(
        "it is too small to be a table.",
        "Give ages down the first column and years across the first row"
        + phrase("; refer to a spilled table with #, as in M2#.", "."),
    )


def _is_past_all_ages(row: list[Cell]) -> bool:
    """Some publishers run on for hundreds of rows after everyone has died."""
    age, *values = row
    is_past = isinstance(age, int | float) and limits.OLDEST_AGE < age < _FIRST_CERTAIN_YEAR
    return is_past and all(is_blank(cell) or cell in (0, 1) for cell in values)


def _are_years(source: Source, labels: Sequence[tuple[int, int]]) -> bool:
    row, column = labels[0]
    try:
        return to_middle_year(source.rows[row][column]) >= _FIRST_CERTAIN_YEAR
    except XlmortError:
        return False


def used_lines(source: Source) -> tuple[list[int], list[int]]:
    """The rows and the columns that are not wholly blank."""
    cells = source.rows
    rows = [number for number, row in enumerate(cells) if not all(map(is_blank, row))]
    return rows, _used_columns(source, rows)


def _used_columns(source: Source, rows: list[int]) -> list[int]:
    return [
        column
        for column in range(source.shape[1])
        if not all(is_blank(source.rows[row][column]) for row in rows)
    ]


def read_axis(
    source: Source, cells: Sequence[tuple[int, int]], conversion: Callable[[Cell], int]
) -> tuple[IntArray, list[int]]:
    """Ages or years in ascending order, and the order of `cells` that gives it."""
    values = np.array([source.convert(*cell, conversion) for cell in cells], dtype=np.int64)
    order = np.argsort(values, kind="stable")
    repeats = np.flatnonzero(np.diff(values[order]) == 0)
    if repeats.size:
        again = order[repeats[0] + 1]
        row, column = cells[int(again)]
        raise source.error_at(row, column, f"{values[again]} appears twice.", "Keep one.")
    return values[order], order.tolist()


def read_values(source: Source, rows: Sequence[int], columns: Sequence[int]) -> FloatArray:
    """The numbers where the rows and columns cross, with NaN for missing ones."""

    def to_value(cell: Cell) -> float | None:
        return to_published_number(source.settled(cell))

    values = np.empty((len(rows), len(columns)))
    for position, row in enumerate(rows):
        line = plain_numbers(list(map(source.rows[row].__getitem__, columns)))
        if line is None:
            numbers = [source.convert(row, column, to_value) for column in columns]
            line = np.array(numbers, dtype=float)
        values[position] = line
    return values
