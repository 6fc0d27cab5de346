"""Reads an xlsx package's constants and formulas. Every cached result is left behind."""

import datetime
import math
import re
import zipfile
from dataclasses import replace
from pathlib import Path
from xml.etree.ElementTree import Element

from xlmort import limits
from xlmort.calculator.book import Book, ListObject, SheetValues, StoredFormula
from xlmort.calculator.references import (
    Position,
    Reference,
    column_number,
    parse_area,
    positions,
)
from xlmort.cells.addresses import Address, Area
from xlmort.errors import XlmortError
from xlmort.tables.files import check_workbook
from xlmort.tables.files.text import read_bytes
from xlmort.tables.files.workbook import open_workbook, parse_part, related_parts
from xlmort.tables.values import Cell, CellError

_DATE_FORMAT_IDS = {*map(str, range(14, 18)), "22"}
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")


def open_book(path: Path) -> Book:
    return load_book(read_bytes(path))


def load_book(package: bytes) -> Book:
    check_workbook(package)
    with open_workbook(package) as archive:
        return _Loader(archive, Book(package)).load()


def placed_rows(sheet: Element) -> list[tuple[int, Element, dict[int, Element]]]:
    """Each row's number, element and cells by column. A file may leave the addresses out."""
    rows, number = [], 0
    for row in sheet.iterfind("{*}sheetData/{*}row"):
        number, column, cells = int(row.get("r", number + 1)), 0, {}
        for cell in row.iterfind("{*}c"):
            address = cell.get("r")
            column = column_number(address.rstrip("0123456789")) if address else column + 1
            cells[column] = cell
        rows.append((number, row, cells))
    return rows


class _Loader:
    def __init__(self, archive: zipfile.ZipFile, book: Book) -> None:
        self.archive, self.book = archive, book
        self.strings: list[str] = []
        self.date_styles: set[str] = set()

    def load(self) -> Book:
        main = related_parts(self.archive, "", "officeDocument").popitem()[1]
        workbook = parse_part(self.archive, main)
        self.book.from_1904 = any(
            each.get("date1904") in ("1", "true") for each in workbook.iterfind("{*}workbookPr")
        )
        for settings in workbook.iterfind("{*}calcPr"):
            if settings.get("fullPrecision") in ("0", "false"):
                raise XlmortError(
                    "The workbook rounds each result as it is displayed, which only Excel can do.",
                    "Clear 'Set precision as displayed' under File > Options > Advanced.",
                )
        for part in related_parts(self.archive, main, "sharedStrings").values():
            self.strings = [_text(item) for item in parse_part(self.archive, part)]
        for part in related_parts(self.archive, main, "styles").values():
            self.date_styles = _date_styles(parse_part(self.archive, part))
        parts, order = related_parts(self.archive, main, "worksheet"), []
        for sheet in workbook.iterfind("{*}sheets/{*}sheet"):
            order.append(name := sheet.attrib["name"])
            for key, link in sheet.items():
                if key.endswith("}id") and link in parts:
                    self.book.sheets[name.lower()] = self._sheet(SheetValues(name, parts[link]))
        for defined in workbook.iterfind("{*}definedNames/{*}definedName"):
            local = defined.get("localSheetId")
            scope = order[int(local)].lower() if local else None
            self.book.names[scope, defined.attrib["name"].lower()] = defined.text or ""
        if not self.book.sheets:
            raise ValueError("it has no worksheets")
        return self.book

    def _sheet(self, grid: SheetValues) -> SheetValues:
        root = parse_part(self.archive, grid.part)
        namespace = root.tag.removesuffix("worksheet")
        shared: dict[str | None, StoredFormula] = {}
        for row, element, cells in placed_rows(root):
            if element.get("hidden") in ("1", "true"):
                grid.hidden_rows.add(row)
            for column, cell in cells.items():
                value = cell.findtext(f"{namespace}v")
                if (formula := cell.find(f"{namespace}f")) is not None:
                    if formula.get("t") == "dataTable":
                        raise XlmortError(
                            f"{Address(grid.name, row, column)} is a what-if data table, which "
                            "only Excel can calculate.",
                            "Remove it, or paste it as values.",
                        )
                    stored = _formula(cell, formula, (row, column), shared)
                    # Excel always saves a value, so this was written by a program, to be entered.
                    if stored.kind == "plain" and not value and cell.get("t") != "str":
                        stored.kind = "spilling"
                    grid.formulas[row, column] = stored
                elif value or cell.get("t") == "inlineStr":
                    grid.cells[row, column] = self._constant(cell, value or "")
        _forget_results(grid)
        grid.merged = [_area(each) for each in root.iterfind("{*}mergeCells/{*}mergeCell")]
        for part in related_parts(self.archive, grid.part, "table").values():
            table = parse_part(self.archive, part)
            columns = table.iterfind("{*}tableColumns/{*}tableColumn")
            self.book.tables[table.attrib["displayName"].lower()] = ListObject(
                Reference(grid.name, _area(table)),
                tuple(column.attrib["name"].lower() for column in columns),
                int(table.get("headerRowCount", 1)),
                int(table.get("totalsRowCount", 0)),
            )
        return grid

    def _constant(self, cell: Element, value: str) -> Cell:
        match cell.get("t"):
            case "s":
                return self.strings[int(value)]
            case "inlineStr":
                return "".join(map(_text, cell.iterfind("{*}is")))
            case "str":
                return value
            case "b":
                return value in ("1", "true")
            case "e":
                return CellError(value, "The cell holds this error as a value. Replace it.")
            case "d":
                return datetime.datetime.fromisoformat(value).replace(tzinfo=None)
        if not math.isfinite(number := float(value)):
            raise ValueError(f"a cell holds {value}")
        return self.book.date(number) if cell.get("s") in self.date_styles else number


def _formula(
    cell: Element, formula: Element, at: Position, shared: dict[str | None, StoredFormula]
) -> StoredFormula:
    stored = StoredFormula(formula.text or "", "plain", Area.cell(*at))
    if formula.get("t") == "array":
        return StoredFormula(
            stored.text, "spilling" if cell.get("cm") else "legacy array", _area(formula)
        )
    if formula.get("t") == "shared":
        first = shared.setdefault(formula.get("si"), stored)
        shift = (at[0] - first.area.row, at[1] - first.area.column)
        return replace(stored, text=first.text, shift=shift)
    return stored


def _forget_results(grid: SheetValues) -> None:
    """A file holds a spill as constants, which would block it or outlive it."""
    for at, formula in list(grid.formulas.items()):
        area = formula.area
        size = (area.last_row - area.row + 1) * (area.last_column - area.column + 1)
        limits.RESULT_CELLS.check(size)
        for position in positions(area):
            grid.cells.pop(position, None)
            if position != at:
                grid.formulas.pop(position, None)
        if formula.kind == "spilling":
            grid.saved_spills.append(area)
            formula.area = Area.cell(*at)


def _area(element: Element) -> Area:
    if (area := parse_area(element.attrib["ref"])) is None:
        raise ValueError(f"{element.attrib['ref'][:40]} is not a range")
    return area


def _text(item: Element) -> str:
    runs = [*item.iterfind("{*}t"), *item.iterfind("{*}r/{*}t")]
    text = "".join(run.text or "" for run in runs)
    return _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text)


def _date_styles(styles: Element) -> set[str]:
    dates = set(_DATE_FORMAT_IDS)
    for each in styles.iterfind("{*}numFmts/{*}numFmt"):
        bare = re.sub(r'"[^"]*"|\[[^\]]*\]|[\\_*].', "", each.get("formatCode", ""))
        if re.search("[dy]|mmm", bare, re.IGNORECASE):
            dates.add(each.attrib["numFmtId"])
    formats = styles.iterfind("{*}cellXfs/{*}xf")
    return {str(index) for index, each in enumerate(formats) if each.get("numFmtId") in dates}
