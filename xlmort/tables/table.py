"""The one table that every function reads: some rows of a source, in typed columns by name."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import TypeVar

import numpy as np

from xlmort.arrays import BoolArray, FloatArray, IntArray
from xlmort.errors import XlmortError, suggest
from xlmort.tables.array_columns import RowsOfColumns
from xlmort.tables.columns import TypedColumn, as_run, in_order_of_appearance
from xlmort.tables.filters import passing_classes, unknown_filter
from xlmort.tables.source import Source
from xlmort.tables.spelling import class_key, header_key, usual_name
from xlmort.tables.values import Cell, show, to_label, to_number, to_published_number

T = TypeVar("T")
_TOLD_APART_BY_CASE = ("lx", "dx", "mx")
"""In a life table, Lx, Dx and Mx are other columns."""


@dataclass(frozen=True)
class Factor:
    """A column of classes: row `i` is in `classes[codes[i]]`. A blank is the class `""`."""

    codes: IntArray
    classes: list[str]


@dataclass(frozen=True, eq=False)
class Table:
    """`positions` says which row of the source each of its rows is."""

    argument: Source
    headers: list[str]
    header_position: int
    positions: IntArray
    notes: tuple[str, ...] = ()
    selection: str = ""
    """The filters applied, as option text."""
    stand_ins: Mapping[str, int] = field(default_factory=dict)
    """The columns that serve for a usual name, as `Population` does for exposure."""

    def __len__(self) -> int:
        return len(self.positions)

    @cached_property
    def rows(self) -> Sequence[Sequence[Cell]]:
        """For a look at a few cells. A whole column is quicker by `numbers` or `distinct`."""
        rows = self.argument.rows
        if isinstance(rows, RowsOfColumns):
            return rows.at(self.positions)
        if self._run:
            return rows[self._run]
        return list(map(rows.__getitem__, self.positions.tolist()))

    @property
    def names(self) -> list[str]:
        """The headers that are not blank."""
        return [header for header in self.headers if header]

    def find(self, name: str) -> int | None:
        """The column called `name`, or failing that a usual synonym of it."""
        if (column := self.stand_ins.get(name)) is not None:
            return column
        for lookup, spelling in zip(_lookups(*self.headers), _SPELLINGS, strict=True):
            found = lookup.get(spelling(name), [])
            if len(found) > 1 and spelling(name) in _TOLD_APART_BY_CASE:
                found = [column for column in found if self.headers[column] == name] or found
            if len(found) > 1:
                both = " and ".join(show(self.headers[column]) for column in found[:2])
                raise self.argument.error(f"columns {both} both mean '{name}'.", "Rename one.")
            if found:
                return found[0]
        return self.stand_ins.get(usual_name(name))

    def has(self, name: str) -> bool:
        return self.find(name) is not None

    def index(self, name: str) -> int:
        column = self.find(name)
        if column is None:
            raise self.argument.error(
                f"no column is called {show(name)}.", suggest(name, self.names)
            )
        return column

    def header(self, name: str) -> str:
        """The column's header as the user wrote it."""
        return self.headers[self.index(name)]

    def cells(self, name: str) -> list[Cell]:
        return self._column(name).cells_at(self.positions)

    def holds_text(self, name: str) -> bool:
        column = self._column(name)
        if not self._may_lack_numbers(column):
            return False
        others = self.positions[np.isnan(column.numbers[self.positions])]
        return any(isinstance(cell, str) for cell in column.cells_at(others))

    def is_all_numbers(self, name: str) -> bool:
        """Whether every cell is a number already."""
        may_lack = self._may_lack_numbers(self._column(name))
        return not (may_lack and np.isnan(self.plain_numbers(name)).any())

    def place(self, row: int, name: str) -> str:
        """Names a cell for a message."""
        return self.placer(name)(row)

    def placer(self, name: str) -> Callable[[int], str]:
        """`place`, for many rows of one column."""
        column = self.index(name)
        named = "" if self.argument.frame else f" ({self.headers[column]})"
        return lambda row: self.argument.place(int(self.positions[row]), column) + named

    def error_at(self, row: int, name: str, what: str, cure: str = "") -> XlmortError:
        return XlmortError(what, cure, where=self.place(row, name), about=self.argument.name)

    def require(self, holds: BoolArray, name: str, problem: str) -> None:
        """Refuse the first row where a rule fails. `problem` follows that cell's content."""
        if not holds.all():
            row = int(np.argmin(holds))
            cell = self.argument.rows[self.positions[row]][self.index(name)]
            raise self.error_at(row, name, f"{show(cell)} " + problem)

    def codes(self, name: str) -> IntArray:
        """A small number for each row, which equal cells share."""
        return self._column(name).codes_at(self.positions)

    def distinct(self, name: str, conversion: Callable[[Cell], T]) -> tuple[IntArray, list[T]]:
        """Convert each distinct cell of a column once: row `i` holds `values[codes[i]]`."""
        codes, first_rows = in_order_of_appearance(self.codes(name))
        values = []
        cells = self._column(name).cells_at(self.positions[first_rows])
        for row, cell in zip(first_rows.tolist(), cells, strict=True):
            try:
                values.append(conversion(self.argument.settled(cell)))
            except XlmortError as problem:
                raise problem.at(self.place(row, name), self.argument.name) from None
        return codes, values

    def plain_numbers(self, name: str) -> FloatArray:
        """The cells that are numbers already, with NaN for all others."""
        return self._column(name).numbers[self.positions]

    def whole_numbers(self, name: str, low: int, high: int) -> IntArray | None:
        """The column, if every cell is already a whole number from `low` to `high`."""
        numbers = self._column(name).numbers[self._run or self.positions]
        if not low <= numbers.min() <= numbers.max() <= high:
            return None
        whole = numbers.astype(np.int64)
        return whole if (whole == numbers).all() else None

    def numbers(
        self,
        name: str,
        *,
        allow_missing: bool = False,
        conversion: Callable[[Cell], float | None] = to_number,
    ) -> FloatArray:
        """A column of numbers. With `allow_missing`, blanks and `NA` become NaN."""
        numbers = self.plain_numbers(name)
        if self._may_lack_numbers(self._column(name)) and (others := np.isnan(numbers)).any():
            codes, values = self.keep(others).distinct(name, conversion)
            numbers[others] = np.array(values, dtype=float)[codes]
            if not allow_missing:
                self.require(~np.isnan(numbers), name, "is not a number. Fill it in.")
        return numbers

    def is_numeric(self, name: str) -> bool:
        """Whether the column has numbers and nothing else but missing or withheld values."""
        try:
            numbers = self.numbers(name, allow_missing=True, conversion=to_published_number)
        except XlmortError:
            return False
        return not np.isnan(numbers).all()

    def factor(self, name: str, labelling: Callable[[Cell], str] = to_label) -> Factor:
        """A column of classes, in order of appearance, each under its first spelling."""
        codes, labels = self.distinct(name, labelling)
        keys = [class_key(name, label) for label in labels]
        spelling: dict[str, str] = {}
        for key, label in zip(keys, labels, strict=True):
            spelling.setdefault(key, label)
        merged = {key: code for code, key in enumerate(spelling)}
        return Factor(
            np.array([merged[key] for key in keys], np.int64)[codes], [*spelling.values()]
        )

    def keep(self, wanted: BoolArray) -> "Table":
        return self if wanted.all() else replace(self, positions=self.positions[wanted])

    def noting(self, *notes: str) -> "Table":
        return replace(self, notes=(*self.notes, *notes))

    def where(self, filters: Mapping[str, str], option_keys: Sequence[str] = ()) -> "Table":
        """The rows that pass filters such as `sex=M`, `smoker=Current Former` or `age=60-69`."""
        table = self
        for name, wanted in filters.items():
            if not self.has(name):
                raise unknown_filter(name, self.argument.name, self.names, option_keys)
            factor = table.factor(name)
            passes = passing_classes(name, self.header(name), wanted, factor.classes)
            table = table.keep(passes[factor.codes])
        selection = "; ".join(f"{name}={wanted}" for name, wanted in filters.items())
        return table if selection == table.selection else replace(table, selection=selection)

    @cached_property
    def _run(self) -> slice | None:
        return as_run(self.positions)

    def _may_lack_numbers(self, column: TypedColumn) -> bool:
        others = column.without_number
        return bool(others.size and others[-1] > self.header_position)

    def _column(self, name: str) -> TypedColumn:
        return self.argument.columns[self.index(name)]


def _own_key(header: str) -> str:
    """A header such as `%` or `#` is all punctuation, and so is its own key."""
    return header_key(header) or header


_SPELLINGS: tuple[Callable[[str], str], ...] = (_own_key, usual_name)


@lru_cache(maxsize=64)
def _lookups(*headers: str) -> list[dict[str, list[int]]]:
    """The columns under each header's own key, and under its usual name."""
    lookups: list[dict[str, list[int]]] = [{}, {}]
    for column, header in enumerate(headers):
        for lookup, spelling in zip(lookups, _SPELLINGS, strict=True):
            if header and (key := spelling(header)):
                lookup.setdefault(key, []).append(column)
    return lookups
