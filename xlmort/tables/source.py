"""Cells as they came from a range, a file or a DataFrame, and the means to say which is wrong."""

import datetime
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from copy import copy
from functools import cached_property
from operator import countOf
from types import NoneType
from typing import Self, TypeVar

import numpy as np

from xlmort import limits
from xlmort.arrays import IntArray
from xlmort.errors import XlmortError, blaming
from xlmort.tables.array_columns import LONG, NumberColumn, RowsOfColumns, holds_numbers
from xlmort.tables.cache import digest
from xlmort.tables.columns import CellColumn, TypedColumn, flattened
from xlmort.tables.experience import Experience
from xlmort.tables.frames import Frame, is_pandas, read_frame
from xlmort.tables.rates import Rates
from xlmort.tables.row_columns import typed_columns
from xlmort.tables.rows import rate_rows
from xlmort.tables.spelling import parse_marked_number, reads_two_ways, shared_mark
from xlmort.tables.values import Cell, CellError, is_blank, to_number
from xlmort.wording import phrase

T = TypeVar("T")

MOST_CELLS_CACHED = 1_000_000


class Source:
    """A scalar, rows of cells, an array, a pandas table, `Rates` or `Experience`.

    A long one that came as arrays stays so, and makes its `rows` only as they are looked at.
    `name` is what messages call it. `rates` or `experience` is the value itself, if it was one.
    """

    def __init__(self, name: str, value: object) -> None:
        self.name = name
        self.rates = value if isinstance(value, Rates) else None
        self.experience = value if isinstance(value, Experience) else None
        self.frame: Frame | None = None
        if is_pandas(value):
            with self.blamed():
                self.frame = read_frame(value)
            value = self.frame.rows
        self.rows = _as_rows(name, value)
        self.shape = (len(self.rows), len(self.rows[0]))

    @property
    def is_scalar(self) -> bool:
        return self.shape == (1, 1)

    @property
    def omitted(self) -> bool:
        """Whether it was left out, or refers only to blank cells."""
        return all(is_blank(cell) for row in self.rows for cell in row)

    @property
    def top_row(self) -> int:
        """The number by which the user knows its first row."""
        return 1

    def filled(self) -> list[tuple[int, int]]:
        """The positions of the cells that are not blank, row by row."""
        return [
            (row, column)
            for row, cells in enumerate(self.rows)
            for column, cell in enumerate(cells)
            if not is_blank(cell)
        ]

    def titles(self, header: int) -> list[str]:
        """The text above a row."""
        return [cell for row in self.rows[:header] for cell in row if isinstance(cell, str)]

    def respelt(self, spelling: Callable[[Cell], Cell]) -> Self:
        """The same source, with each cell spelt anew."""
        return self.with_rows([list(map(spelling, row)) for row in self.rows])

    def with_rows(self, rows: Sequence[Sequence[Cell]]) -> Self:
        """The same source, with other cells in the same places."""
        other = copy(self)
        kept = vars(self).keys() - vars(Source).keys()  # without what was worked out from the cells
        other.__dict__ = {name: vars(self)[name] for name in kept}
        other.rows = rows
        return other

    @cached_property
    def cells(self) -> list[Cell]:
        """Every cell, row after row."""
        return flattened(self.rows)

    @cached_property
    def columns(self) -> list[TypedColumn]:
        if isinstance(self.rows, RowsOfColumns):
            return self.rows.columns
        if self._is_typed_whole:
            return typed_columns(self.rows)
        return [CellColumn(self.cells, column, self.shape[1]) for column in range(self.shape[1])]

    @cached_property
    def digest(self) -> bytes:
        """A key for caches, which changes whenever any cell does."""
        if self.is_scalar and type(cell := self.rows[0][0]) in (str, float, int, NoneType):
            return ascii(cell).encode()
        if isinstance(self.rows, RowsOfColumns) or self._is_typed_whole:
            return digest([column.digest for column in self.columns])
        return digest(self.rows)

    @property
    def _is_typed_whole(self) -> bool:
        """A long source is hashed through its columns. A huge one types only those it needs."""
        height, width = self.shape
        return height >= LONG and height * width <= MOST_CELLS_CACHED

    @cached_property
    def rows_without_numbers(self) -> IntArray:
        """These, and perhaps one more, are the only rows that can be blank or a header again."""
        first, *others = self.columns
        found = first.without_number
        for column in others:
            if len(found) > 1:
                found = found[np.isnan(column.numbers[found])]
        return found

    def filled_rows(self, start: int = 0) -> IntArray:
        """The positions of the rows that are not blank, from `start` on."""
        blank = self.rows_without_numbers
        blank = blank[blank >= start]
        for column in self.columns:
            if blank.size:
                blank = blank[column.passes(is_blank, blank)]
        every_row = np.arange(start, self.shape[0])
        return np.delete(every_row, blank - start) if blank.size else every_row

    @cached_property
    def _decimal_mark(self) -> str | None:
        return shared_mark({text for column in self.columns for text in column.texts})

    def settled(self, cell: Cell) -> Cell:
        """One of its cells, with text such as `1,234` read as its other text shows."""
        if not (isinstance(cell, str) and reads_two_ways(cell) and self._decimal_mark):
            return cell
        # A decimal point is the default, so such text can stay as it is: it may be a code.
        is_default = self._decimal_mark == "." and "." in cell
        return cell if is_default else parse_marked_number(cell, self._decimal_mark)

    def to_number(self, cell: Cell) -> float | None:
        """One of its cells as a number."""
        return to_number(self.settled(cell))

    def place(self, row: int = 0, column: int = 0) -> str:
        """Names a cell for a message. Rows and columns count from 0."""
        if self.frame is not None:
            return f"{self.name}, {self.frame.place(row, column)}"
        return self.name if self.is_scalar else f"{self.name}, row {row + 1}, column {column + 1}"

    def column_name(self, column: int) -> str:
        """Names a column that has no header."""
        return str(column + 1)

    def error(self, what: str, cure: str = "") -> XlmortError:
        """An error about the source as a whole."""
        return XlmortError(what, cure, where=self.name)

    def error_at(self, row: int, column: int, what: str, cure: str = "") -> XlmortError:
        return XlmortError(what, cure, where=self.place(row, column), about=self.name)

    def blamed(self) -> AbstractContextManager[None]:
        """A context in which errors are put down to this source."""
        return blaming(self.name)

    def convert(self, row: int, column: int, conversion: Callable[[Cell], T]) -> T:
        """Convert one cell, naming it if that fails."""
        try:
            return conversion(self.rows[row][column])
        except XlmortError as problem:
            raise problem.at(self.place(row, column), self.name) from None


def _as_rows(name: str, value: object) -> Sequence[Sequence[Cell]]:
    if type(value) is np.ndarray and value.ndim == 2 and value.size and holds_numbers(value.dtype):
        limits.CELLS.check(value.size)
        if len(value) >= max(LONG, value.shape[1]):
            return RowsOfColumns([NumberColumn(column, gap=np.nan) for column in value.T])
    if isinstance(value, RowsOfColumns):
        limits.CELLS.check(len(value) * len(value.columns))
        return value
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if value is None or isinstance(value, int | float | str | datetime.date | CellError):
        return [[value]]
    if isinstance(value, Rates):
        return rate_rows(value)
    if isinstance(value, Experience):
        rows = RowsOfColumns([NumberColumn(each, name) for name, each in value.columns().items()])
        return rows if len(rows) >= LONG else list(rows)
    if isinstance(value, range):
        limits.CELLS.check(len(value))
        value = list(value)
    if not isinstance(value, list | tuple):
        raise XlmortError(
            phrase("give cell values or rows of them", "give a DataFrame or a list of rows")
            + f", not {type(value).__name__}.",
            where=name,
        )
    if not value:
        return [[None]]
    kinds = {type(value[0])}
    if countOf(map(type, value), type(value[0])) < len(value):
        kinds = set(map(type, value))
    are_rows = {issubclass(kind, list | tuple) for kind in kinds}
    if len(are_rows) > 1:
        raise XlmortError("it mixes rows with single cells.", "Give a list of rows.", where=name)
    if are_rows == {False}:
        value = [value]
    is_ragged = countOf(map(len, value), len(value[0])) < len(value)
    width = max(map(len, value)) if is_ragged else len(value[0])
    if width == 0:
        return [[None]]
    limits.CELLS.check(width * len(value))
    return [[*row, *[None] * (width - len(row))] for row in value] if is_ragged else value
