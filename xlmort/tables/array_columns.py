"""Columns that are arrays already, as a DataFrame's are. A cell is made only when asked for."""

import hashlib
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

from xlmort.arrays import BoolArray, FloatArray, IntArray
from xlmort.tables.cache import digest
from xlmort.tables.columns import CellColumn, TypedColumn, are_ordinary
from xlmort.tables.values import Cell

LONG = 500
"""A source with fewer rows, such as a grid of rates, is quicker to read as cells."""
_ROWS_IN_A_PAGE, _PAGES_KEPT = 64, 32


def holds_numbers(dtype: object) -> bool:
    return isinstance(dtype, np.dtype) and dtype.kind in "fiu" and dtype.itemsize <= 8


class NumberColumn(TypedColumn):
    """An array of numbers, below a heading if it has one. `gap` is the cell that NaN stands for."""

    def __init__(self, values: NDArray[Any], heading: str | None = None, gap: Cell = None) -> None:
        self._heading, self._gap = heading, gap
        self._top = int(heading is not None)
        self._values = np.concatenate([np.zeros(self._top, values.dtype), values])

    def __len__(self) -> int:
        return len(self._values)

    @cached_property
    def numbers(self) -> FloatArray:
        numbers = self._values.astype(float)
        numbers[~are_ordinary(numbers)] = np.nan
        numbers[: self._top] = np.nan
        return numbers

    def cells_at(self, positions: IntArray) -> list[Cell]:
        values = self._values[positions]
        cells: list[Cell] = values.tolist()
        for row in np.isnan(values).nonzero()[0].tolist():
            cells[row] = self._gap
        for row in (positions < self._top).nonzero()[0].tolist():
            cells[row] = self._heading
        return cells

    @cached_property
    def codes(self) -> IntArray:
        codes = np.unique(self._values, return_inverse=True)[1] + 1
        codes[: self._top] = 0
        return codes

    @property
    def texts(self) -> set[str]:
        return set() if self._heading is None else {self._heading}

    @property
    def digest(self) -> bytes:
        about = digest((self._heading, self._gap, self._values.dtype.str))
        return about + hashlib.sha256(self._values.data).digest()


class CodedColumn(TypedColumn):
    """Row `i` holds `classes[members[i]]`."""

    def __init__(self, members: NDArray[np.integer], classes: list[Cell]) -> None:
        self._members, self._classes = members, CellColumn(classes)

    def __len__(self) -> int:
        return len(self._members)

    @cached_property
    def numbers(self) -> FloatArray:
        if len(self._classes.without_number) == len(self._classes):
            return np.broadcast_to(np.nan, len(self))
        return self._classes.numbers.take(self._members)

    def cells_at(self, positions: IntArray) -> list[Cell]:
        return self._classes.cells_at(self._members[positions].astype(np.int64))

    def passes(self, test: Callable[[Cell], bool], positions: IntArray) -> BoolArray:
        if len(positions) < len(self._classes):
            return super().passes(test, positions)
        passing = self._classes.passes(test, np.arange(len(self._classes)))
        return passing.take(self._members.take(positions))

    @cached_property
    def codes(self) -> IntArray:
        return self._classes.codes.take(self._members)

    def codes_at(self, positions: IntArray) -> IntArray:
        if len(self._classes.without_number) < len(self._classes):
            return super().codes_at(positions)
        return self._classes.codes.take(self._members.take(positions))

    @property
    def texts(self) -> set[str]:
        return self._classes.texts

    @property
    def digest(self) -> bytes:
        return self._classes.digest + hashlib.sha256(self._members.data).digest()


class RowsOfColumns(Sequence[Sequence[Cell]]):
    """The rows at `positions`, or all of them, made a page at a time as they are looked at."""

    def __init__(self, columns: list[TypedColumn], positions: IntArray | None = None) -> None:
        self.columns = columns
        self._positions = np.arange(len(columns[0])) if positions is None else positions
        self._pages: dict[int, list[tuple[Cell, ...]]] = {}

    def __len__(self) -> int:
        return len(self._positions)

    def at(self, rows: IntArray | slice) -> "RowsOfColumns":
        return RowsOfColumns(self.columns, self._positions[rows])

    @overload
    def __getitem__(self, row: int) -> Sequence[Cell]: ...

    @overload
    def __getitem__(self, row: slice) -> "RowsOfColumns": ...

    def __getitem__(self, row: int | slice) -> "Sequence[Cell] | RowsOfColumns":
        if isinstance(row, slice):
            return self.at(row)
        page, line = divmod(range(len(self))[row], _ROWS_IN_A_PAGE)
        return self._page(page)[line]

    def __iter__(self) -> Iterator[Sequence[Cell]]:
        for start in range(0, len(self), _ROWS_IN_A_PAGE):
            yield from self._page(start // _ROWS_IN_A_PAGE)

    def _page(self, number: int) -> list[tuple[Cell, ...]]:
        if number not in self._pages:
            if len(self._pages) == _PAGES_KEPT:
                self._pages.clear()
            start = number * _ROWS_IN_A_PAGE
            positions = self._positions[start : start + _ROWS_IN_A_PAGE]
            cells = (column.cells_at(positions) for column in self.columns)
            self._pages[number] = list(zip(*cells, strict=True))
        return self._pages[number]
