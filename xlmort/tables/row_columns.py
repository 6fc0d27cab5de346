"""Types every column of many rows of cells in one pass.

Fresh memory costs more than the reading does, so the rows are taken a few at a time, and a column
of numbers or of a few texts is never held as a list.
"""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from itertools import count
from operator import itemgetter
from types import NoneType

import numpy as np

from xlmort.arrays import FloatArray, IntArray
from xlmort.tables.array_columns import CodedColumn
from xlmort.tables.columns import (
    MOST_HEADINGS,
    CellColumn,
    TypedColumn,
    are_plain,
    as_floats,
    as_run,
    first_number,
    flattened,
)
from xlmort.tables.values import Cell

_CELLS_AT_A_TIME = 12_000


def typed_columns(rows: Sequence[Sequence[Cell]]) -> list[TypedColumn]:
    """Those of numbers go on referring to `rows`."""
    width = len(rows[0])
    room = np.empty((width, len(rows)))  # what a column of text leaves untouched costs nothing
    readers = {
        column: _Texts() if isinstance(last, str) else _Numbers(rows, column, room[column])
        for column, last in enumerate(rows[-1])
    }
    step = max(_CELLS_AT_A_TIME // width, MOST_HEADINGS)
    for start in range(0, len(rows), step):
        cells = flattened(rows[start : start + step])
        readers = {n: each for n, each in readers.items() if each.takes(start, cells[n::width])}
    found = {column: reader.column() for column, reader in readers.items()}
    return [found.get(n) or CellColumn(list(map(itemgetter(n), rows))) for n in range(width)]


class _Numbers(TypedColumn):
    """Ordinary numbers below any headings."""

    def __init__(self, rows: Sequence[Sequence[Cell]], column: int, room: FloatArray) -> None:
        self._rows, self._column = rows, column
        self._numbers, self._first = room, 0

    def takes(self, start: int, cells: list[Cell]) -> bool:
        if not start:
            start = self._first = first_number(cells)
            self._numbers[:start] = np.nan
            del cells[:start]
        if (numbers := as_floats(cells)) is not None:
            self._numbers[start : start + len(numbers)] = numbers
        return numbers is not None

    def column(self) -> TypedColumn | None:
        first = self._first
        is_plain = are_plain(self._numbers[first:], lambda rows: self.cells_at(rows + first))
        return self if is_plain else None

    def __len__(self) -> int:
        return len(self._rows)

    @cached_property
    def numbers(self) -> FloatArray:
        return self._numbers

    @cached_property
    def without_number(self) -> IntArray:
        return np.arange(self._first)

    @cached_property
    def codes(self) -> IntArray:
        return CellColumn(self.cells_at(np.arange(len(self)))).codes

    def cells_at(self, positions: IntArray) -> list[Cell]:
        run = as_run(positions) if len(positions) > MOST_HEADINGS else None
        rows = self._rows[run] if run else map(self._rows.__getitem__, positions.tolist())
        return list(map(itemgetter(self._column), rows))


class _Texts:
    """Text and blanks, of so few kinds that a byte can number them."""

    def __init__(self) -> None:
        self._code_of: dict[Cell, int] = defaultdict(count().__next__)
        self._codes = bytearray()

    def takes(self, start: int, cells: list[Cell]) -> bool:
        try:
            if not start:
                self._codes.append(self._code_of[cells.pop(0)])  # a header is unlike the rest
            if cells[0] == cells[-1] and cells.count(cells[0]) == len(cells):
                self._codes += bytes([self._code_of[cells[0]]]) * len(cells)
            else:
                self._codes += bytearray(itemgetter(*cells)(self._code_of))
        except (ValueError, TypeError):  # too many kinds, or something that is no cell
            return False
        return {str, NoneType}.issuperset(map(type, self._code_of))

    def column(self) -> TypedColumn:
        return CodedColumn(np.frombuffer(self._codes, np.uint8), list(self._code_of))
