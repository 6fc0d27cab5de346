"""A column of records, from cells or from a file, and what one of its cells holds."""

import datetime
import math
import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property
from numbers import Real
from typing import cast

import numpy as np

from xlmort.arrays import BoolArray, FloatArray, IntArray
from xlmort.errors import XlmortError
from xlmort.tables.spelling import (
    is_missing,
    parse_marked_number,
    parse_number,
    reads_two_ways,
    spells_number,
)
from xlmort.tables.table import Factor, Table
from xlmort.tables.values import Cell, as_error, to_number

SAMPLED_ROWS = 200
_CURRENCY = re.compile(r"(?:US|[AC])?[$\u00a3\u20ac]|GBP|USD|EUR|CHF|CAD|AUD")
_WITH_A_POINT = re.compile(r"[$\u00a3]|GBP|USD")


class Column(ABC):
    """Each distinct value is read only once, and a number that is one already not at all."""

    @cached_property
    @abstractmethod
    def numbers(self) -> FloatArray:
        """The cells that are numbers already, with NaN for all others."""

    @abstractmethod
    def distinct(self, rows: BoolArray | None = None) -> tuple[IntArray, Sequence[object]]:
        """Of all the rows or some: the `i`th of them holds `values[codes[i]]`."""

    @abstractmethod
    def cells(self) -> Sequence[object]: ...

    @abstractmethod
    def _spread(self) -> Sequence[object]:
        """Up to `SAMPLED_ROWS` cells, evenly spaced."""

    def where(self, test: Callable[[object], bool]) -> BoolArray:
        codes, values = self.distinct()
        return np.array([test(value) for value in values], dtype=bool)[codes]

    @cached_property
    def sample(self) -> list[object]:
        """Distinct values from all over the column, without blanks. Empty only if it is."""
        found = [value for value in dict.fromkeys(self._spread()) if not is_absent(value)]
        return found or [x for x in self.distinct()[1] if not is_absent(x)][:SAMPLED_ROWS]


@dataclass(eq=False)
class CodedColumn(Column):
    """Row `i` holds `values[codes[i]]`."""

    codes: IntArray
    values: Sequence[object]

    @cached_property
    def numbers(self) -> FloatArray:
        plain = [value if type(value) in (float, int) else None for value in self.values]
        numbers = np.array(plain, dtype=float)
        return np.where(np.isfinite(numbers), numbers, np.nan)[self.codes]

    def distinct(self, rows: BoolArray | None = None) -> tuple[IntArray, Sequence[object]]:
        if rows is None:
            return self.codes, self.values
        is_used = np.bincount(codes := self.codes[rows], minlength=len(self.values)) > 0
        values = [self.values[code] for code in np.flatnonzero(is_used).tolist()]
        return (np.cumsum(is_used) - 1)[codes], values

    def cells(self) -> Sequence[object]:
        if len(self.values) == len(self.codes) and (np.diff(self.codes) == 1).all():
            return self.values
        return list(map(self.values.__getitem__, self.codes.tolist()))

    def _spread(self) -> Sequence[object]:
        return [self.values[code] for code in _evenly(self.codes).tolist()]


class TableColumn(Column):
    def __init__(self, table: Table, position: int) -> None:
        self._name = table.headers[position]
        self._table = replace(table, stand_ins={self._name: position})
        self._coded: CodedColumn | None = None

    @cached_property
    def numbers(self) -> FloatArray:
        return self._table.plain_numbers(self._name)

    def distinct(self, rows: BoolArray | None = None) -> tuple[IntArray, Sequence[object]]:
        if rows is not None and not rows.all():
            if self._coded is not None:
                return self._coded.distinct(rows)
            if rows.any() and np.array_equal(rows, self._blanks_among_numbers):
                return np.zeros(rows.sum(), np.int64), [None]
            return self._table.keep(rows).distinct(self._name, _as_it_is)
        self._coded = self._coded or CodedColumn(*self._table.distinct(self._name, _as_it_is))
        return self._coded.distinct()

    def cells(self) -> Sequence[object]:
        return self._table.cells(self._name)

    @cached_property
    def place(self) -> Callable[[int], str]:
        """Names a row's cell for a message."""
        return self._table.placer(self._name)

    def factor(self, name: str) -> Factor:
        """Its classes, where it goes by `name`."""
        return replace(self._table, stand_ins={name: self._table.index(self._name)}).factor(name)

    @cached_property
    def _blanks_among_numbers(self) -> BoolArray:
        """If every other cell is a number, which is usual and is quick to see. Else no row."""
        others = np.isnan(self.numbers)
        return others & bool(others.sum() == self._table.cells(self._name).count(None))

    def _spread(self) -> Sequence[object]:
        return replace(self._table, positions=_evenly(self._table.positions)).cells(self._name)


def _evenly(rows: IntArray) -> IntArray:
    return rows[:: len(rows) // SAMPLED_ROWS + 1]


def columns_of(table: Table) -> dict[int, TableColumn]:
    return {position: TableColumn(table, position) for position in range(len(table.headers))}


def _as_it_is(cell: Cell) -> Cell:
    """An error value is left to be reported by its row, and so must not pass for a number."""
    return cell if type(cell) is datetime.date else as_error(cell) or cell


def is_absent(value: object) -> bool:
    return value is None or (isinstance(value, str) and is_missing(value))


def label(value: object) -> str:
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:.17g}" if value > 1e15 else f"{value:.15g}"
    return "" if value is None else str(value)


def is_money(value: object) -> bool:
    """Whether it is a number with a currency before or after it."""
    return isinstance(value, str) and bool(_CURRENCY.search(value)) and is_number(value)


def is_number(value: object) -> bool:
    if isinstance(value, str):
        return spells_number(_CURRENCY.sub("", value, count=1))
    return isinstance(value, float | Real | Decimal) and not isinstance(value, bool)


def number(value: object) -> float:
    """Text may have a currency. Beside a dollar or pound sign, a comma marks thousands."""
    if isinstance(value, str):
        text, has_currency = _CURRENCY.subn("", value, count=1)
        if _WITH_A_POINT.search(value) and (found := parse_marked_number(text, ".")) is not None:
            return found
        if reads_two_ways(text) and (has_currency or "," in text):
            raise XlmortError(
                "could have a decimal comma or a thousands separator.", "Write it with neither."
            )
        found = parse_number(text)
    else:
        try:
            found = to_number(cast("Cell", value))
        except XlmortError:
            found = None
    if found is None:
        raise XlmortError("is not a number.", "Correct it.")
    return found


def whole(low: int, high: int) -> Callable[[object], float]:
    def conversion(value: object) -> float:
        result = number(value)
        if not (low <= result <= high and result.is_integer()):
            raise XlmortError(f"is not a whole number from {low} to {high}.", "Correct it.")
        return result

    return conversion
