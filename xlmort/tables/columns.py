"""One column of cells, typed once: its numbers as an array, and its classes as codes."""

import datetime
import hashlib
import struct
from abc import ABC, abstractmethod
from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import compress, count
from typing import cast

import numpy as np

from xlmort.arrays import BoolArray, FloatArray, IntArray
from xlmort.tables.cache import digest
from xlmort.tables.values import LOWEST_PLAIN_NUMBER, Cell

_PLAIN_TYPES = frozenset({float, int, np.float64})
_LARGEST_EXACT = 2.0**53
"""Above this, two whole numbers such as policy ids can be one float."""
MOST_HEADINGS = 60


class TypedColumn(ABC):
    """One column of a source, titles and header included."""

    @abstractmethod
    def __len__(self) -> int: ...

    @cached_property
    @abstractmethod
    def numbers(self) -> FloatArray:
        """Each cell that is an ordinary number, with NaN for all others."""

    @cached_property
    @abstractmethod
    def codes(self) -> IntArray:
        """A small number for each cell, which equal cells share."""

    @abstractmethod
    def cells_at(self, positions: IntArray) -> list[Cell]: ...

    @cached_property
    def without_number(self) -> IntArray:
        """The positions of the cells that are not ordinary numbers."""
        return np.isnan(self.numbers).nonzero()[0]

    @property
    def texts(self) -> set[str]:
        """The cells that are text."""
        return {cell for cell in self.cells_at(self.without_number) if isinstance(cell, str)}

    @property
    def digest(self) -> bytes:
        """Equal digests mean equal cells."""
        others = self.cells_at(self.without_number)
        if others and isinstance(others[-1], datetime.date):
            # Dates are slow to pickle, and their ordinals or their text are not.
            return hashlib.sha256(self.numbers.data).digest() + digest(tuple(map(_undated, others)))
        return hashlib.sha256(self.numbers.data).digest() + digest(others)

    def passes(self, test: Callable[[Cell], bool], positions: IntArray) -> BoolArray:
        """Whether each of those cells passes the test."""
        return np.fromiter(map(test, self.cells_at(positions)), bool, len(positions))

    def codes_at(self, positions: IntArray) -> IntArray:
        """As `codes`, for some of the cells. It is quicker where they are all numbers."""
        numbers = self.numbers[positions]
        if not numbers.size or np.isnan(least := numbers.min()):
            return self.codes[positions]
        if numbers.max() - least < len(self.numbers) and (numbers == np.floor(numbers)).all():
            return np.asarray(numbers - least).astype(np.int64)
        return np.unique(numbers, return_inverse=True)[1]


class CellColumn(TypedColumn):
    """A column of cells that are given row after row, `width` to a row."""

    def __init__(self, every_cell: list[Cell], column: int = 0, width: int = 1) -> None:
        self._every_cell, self._column, self._width = every_cell, column, width

    def __len__(self) -> int:
        return len(self._every_cell) // self._width

    @cached_property
    def cells(self) -> list[Cell]:
        return self._between(0)

    @cached_property
    def numbers(self) -> FloatArray:
        numbers = np.full(len(self), np.nan)
        if self._text is not None:
            return numbers
        start = first_number(self._between(0, MOST_HEADINGS))
        if (below_headings := plain_numbers(self._between(start))) is not None:
            numbers[start:] = below_headings
            return numbers
        cells = self.cells
        is_number = bytes(map(_PLAIN_TYPES.__contains__, map(type, cells)))
        if (found := as_floats(list(compress(cells, is_number)))) is not None:
            found = np.where(are_ordinary(found), found, np.nan)
            numbers[np.frombuffer(is_number, dtype=bool)] = found
        return numbers

    def cells_at(self, positions: IntArray) -> list[Cell]:
        if len(positions) > MOST_HEADINGS and (run := as_run(positions)):
            return self._between(run.start, run.stop)
        places = positions * self._width + self._column
        return list(map(self._every_cell.__getitem__, places.tolist()))

    @cached_property
    def codes(self) -> IntArray:
        keys: Sequence[object] = self.cells
        if self._text is None and bool in set(map(type, keys)):
            # TRUE equals 1 as a key, but is another cell.
            keys = [(cell,) if isinstance(cell, bool) else cell for cell in keys]
        code_of: dict[object, int] = defaultdict(count().__next__)
        return np.fromiter(map(code_of.__getitem__, keys), np.int64, len(keys))

    @property
    def digest(self) -> bytes:
        if self._text is None:
            return super().digest
        return hashlib.sha256(self._text.encode(errors="surrogatepass")).digest()

    @cached_property
    def _text(self) -> str | None:
        """The cells as one text that can be split again, if all of them are text."""
        if isinstance(self._every_cell[self._column - self._width], str):
            with suppress(TypeError):
                text = "\0".join(cast("list[str]", self.cells))
                return text if text.count("\0") == len(self.cells) - 1 else None
        return None

    def _between(self, start: int, stop: int | None = None) -> list[Cell]:
        end = None if stop is None else stop * self._width
        return self._every_cell[start * self._width + self._column : end : self._width]


def as_run(positions: IntArray) -> slice | None:
    """The same positions as a slice, if each follows the one before."""
    if not positions.size or positions[-1] - positions[0] != len(positions) - 1:
        return None
    is_rising = (positions[1:] > positions[:-1]).all()
    return slice(int(positions[0]), int(positions[-1]) + 1) if is_rising else None


def in_order_of_appearance(codes: IntArray) -> tuple[IntArray, IntArray]:
    """The codes numbered again from 0 as they first appear, and the first row with each."""
    first = np.full(codes.max(initial=0) + 1, len(codes))
    first[codes[::-1]] = np.arange(len(codes) - 1, -1, -1)
    first_rows = np.sort(first[first < len(codes)])
    first[codes[first_rows]] = np.arange(len(first_rows))
    return first[codes], first_rows


def combinations(codes: Sequence[IntArray], size: int) -> tuple[IntArray, IntArray]:
    """Number the distinct rows of columns of codes: each row's number, and a row for each."""
    key = np.zeros(size, dtype=np.int64)
    for column in codes:
        width = int(column.max()) + 1
        if (int(key.max()) + 1) * width > 2**62:
            key = np.unique(key, return_inverse=True)[1]
        key = key * width + column
    if key.max() < 4 * size:
        # Counting is several times faster than sorting.
        groups = (np.cumsum(np.bincount(key) > 0) - 1)[key]
    else:
        groups = np.unique(key, return_inverse=True)[1]
    examples = np.empty(groups.max() + 1, dtype=np.int64)
    examples[groups] = np.arange(size)
    return groups, examples


def plain_numbers(cells: Sequence[Cell]) -> FloatArray | None:
    """All the cells at once, as a read-only array, if every one is an ordinary number."""
    numbers = as_floats(cells)
    if numbers is None or not numbers.size:
        return numbers

    def including(rows: IntArray) -> Sequence[Cell]:
        return [cells[row] for row in rows.tolist()] if 4 * len(rows) < len(cells) else cells

    return numbers if are_plain(numbers, including) else None


def are_plain(numbers: FloatArray, cells_at: Callable[[IntArray], Iterable[Cell]]) -> bool:
    """Whether the cells that gave these floats are all ordinary numbers."""
    least = numbers.min()
    if not LOWEST_PLAIN_NUMBER < least <= numbers.max() < _LARGEST_EXACT:
        return False
    if least > 1:
        return True
    # TRUE and FALSE pass for 1 and 0, so only those cells need their types looked at.
    suspects = ((numbers == 0) | (numbers == 1)).nonzero()[0]
    return _PLAIN_TYPES.issuperset(map(type, cells_at(suspects)))


def first_number(cells: list[Cell]) -> int:
    """The position of the first number below any headings, or else 0."""
    top = enumerate(cells[:MOST_HEADINGS])
    return next((row for row, cell in top if type(cell) in _PLAIN_TYPES), 0)


def flattened(rows: Iterable[Sequence[Cell]]) -> list[Cell]:
    cells: list[Cell] = []
    deque(map(cells.extend, rows), maxlen=0)  # the quickest way to run through them
    return cells


def as_floats(cells: Sequence[Cell]) -> FloatArray | None:
    """Packing is several times as quick as numpy's own conversion, and takes no text."""
    try:
        return np.frombuffer(struct.Struct(f"{len(cells)}d").pack(*cells))
    except (struct.error, OverflowError):
        return None


def are_ordinary(numbers: FloatArray) -> BoolArray:
    return (numbers > LOWEST_PLAIN_NUMBER) & (numbers < _LARGEST_EXACT)


def _undated(cell: Cell) -> object:
    if type(cell) is datetime.date:
        return cell.toordinal()
    return cell.isoformat() if type(cell) is datetime.datetime else (cell,)
