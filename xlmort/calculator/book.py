"""A workbook in memory: its cells, formulas, names and tables."""

import datetime
from dataclasses import dataclass, field, replace
from typing import Literal

from xlmort import limits
from xlmort.calculator.references import Position, Reference
from xlmort.cells.addresses import LAST_COLUMN, LAST_ROW, Address, Area
from xlmort.tables.values import Cell, CellError, Rows


@dataclass
class StoredFormula:
    """`area` is what the formula fills: fixed for a legacy array, else found by calculating.

    A `plain` formula gives one value. `shift` is how far a filled-down copy lies from its `text`.
    """

    text: str
    kind: Literal["plain", "spilling", "legacy array"]
    area: Area
    shift: Position = (0, 0)


@dataclass
class SheetValues:
    """One sheet. `cells` holds constants and, once they are calculated, results."""

    name: str
    part: str
    cells: dict[Position, Cell] = field(default_factory=dict)
    formulas: dict[Position, StoredFormula] = field(default_factory=dict)
    merged: list[Area] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    saved_spills: list[Area] = field(default_factory=list)
    changed: set[Position] = field(default_factory=set)


@dataclass(frozen=True)
class ListObject:
    """An Excel table. Its reference includes the header and total rows that it has."""

    reference: Reference
    columns: tuple[str, ...]
    header_rows: int
    total_rows: int


@dataclass
class Book:
    """Keys are in lower case. A name's key starts with its sheet, or with None if it has none."""

    package: bytes
    sheets: dict[str, SheetValues] = field(default_factory=dict)
    names: dict[tuple[str | None, str], str] = field(default_factory=dict)
    tables: dict[str, ListObject] = field(default_factory=dict)
    from_1904: bool = False

    def grid(self, sheet: str) -> SheetValues:
        return self.sheets[sheet.lower()]

    def settled(self, reference: Reference) -> Reference | None:
        """The cells that a reference now covers. None for the spill of a cell with no formula."""
        if not reference.spill:
            return reference
        area = reference.area
        formula = self.grid(reference.sheet).formulas.get((area.row, area.column))
        return Reference(reference.sheet, formula.area) if formula else None

    def rows(self, reference: Reference) -> Rows:
        """The values of a range. Whole columns and rows stop at the last cell in use."""
        if (settled := self.settled(reference)) is None:
            return [[CellError("#REF!", f"{reference.first} has no formula, so it has no spill.")]]
        cells, area = self.grid(reference.sheet).cells, settled.area
        if area.last_row == LAST_ROW:
            used = (row for row, column in cells if area.column <= column <= area.last_column)
            area = replace(area, last_row=max(area.row, max(used, default=1)))
        if area.last_column == LAST_COLUMN:
            used = (column for row, column in cells if area.row <= row <= area.last_row)
            area = replace(area, last_column=max(area.column, max(used, default=1)))
        columns = range(area.column, area.last_column + 1)
        rows = range(area.row, area.last_row + 1)
        limits.CELLS.check(len(rows) * len(columns))
        return [[cells.get((row, column)) for column in columns] for row in rows]

    def errors(self) -> list[tuple[Address, CellError]]:
        """Every cell that holds an error, sheet by sheet and row by row."""
        found = []
        for grid in self.sheets.values():
            wrong = {at: cell for at, cell in grid.cells.items() if isinstance(cell, CellError)}
            found += [(Address(grid.name, *at), wrong[at]) for at in sorted(wrong)]
        return found

    def serial(self, date: datetime.date) -> float:
        if not isinstance(date, datetime.datetime):
            date = datetime.datetime(date.year, date.month, date.day)
        return (date - self._epoch) / datetime.timedelta(days=1)

    def date(self, serial: float) -> Cell:
        """The date that a number stands for. One that is no date stays a number."""
        if not (1 if self.from_1904 else 61) <= serial < 2_950_000:
            return serial
        moment = self._epoch + datetime.timedelta(days=serial)
        return moment.date() if serial == int(serial) else moment

    @property
    def _epoch(self) -> datetime.datetime:
        return datetime.datetime(1904, 1, 1) if self.from_1904 else datetime.datetime(1899, 12, 30)
