"""A copy of a workbook with fresh values. All but the cells is kept byte for byte."""

import datetime
import io
import re
import zipfile
from collections import defaultdict
from xml.etree.ElementTree import Element, SubElement, tostring

from xlmort.calculator.book import Book, SheetValues
from xlmort.calculator.loading import placed_rows
from xlmort.calculator.references import Position, positions
from xlmort.cells.addresses import column_letters
from xlmort.errors import XlmortError
from xlmort.tables.files.workbook import parse_part
from xlmort.tables.values import Cell, CellError

_SHEET_DATA = re.compile(rb"<(\w+:)?sheetData\b[^>]*?(/>|>.*</(\w+:)?sheetData>)", re.DOTALL)
_DIMENSION = re.compile(rb"<(\w+:)?dimension\b[^>]*/>")
_NEEDS_ESCAPE = re.compile(r"[\x00-\x08\x0b-\x1f]|_(?=x[0-9A-Fa-f]{4}_)")
_STORABLE_ERRORS = ("#NULL!", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#N/A")


def saved_package(book: Book) -> bytes:
    """The calculated book as an xlsx file, with its formulas, formats and charts."""
    grids = {grid.part: grid for grid in book.sheets.values() if grid.formulas or grid.changed}
    output = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(book.package)) as old, zipfile.ZipFile(output, "w") as new:
        for entry in old.infolist():
            content = old.read(entry)
            if grid := grids.get(entry.filename):
                if not (found := _SHEET_DATA.search(content)):
                    raise XlmortError(f"{grid.name} is stored oddly.", "Save it again from Excel.")
                cells = _sheet_data(book, grid, parse_part(old, grid.part))
                head = _DIMENSION.sub(b"", content[: found.start()])
                content = head + cells + content[found.end() :]
            new.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return output.getvalue()


def _sheet_data(book: Book, grid: SheetValues, sheet: Element) -> bytes:
    results = {at for formula in grid.formulas.values() for at in positions(formula.area)}
    stale = {at for area in grid.saved_spills for at in positions(area)}
    heights: dict[int, dict[str, str]] = defaultdict(dict)
    rows: dict[int, dict[int, Element]] = defaultdict(dict)
    for number, row, cells in placed_rows(sheet):
        heights[number] = {k: v for k, v in row.items() if k != "spans" and "{" not in k}
        rows[number] = cells
    for element in sheet.iterfind("{*}sheetData//*"):
        element.tag = element.tag.rpartition("}")[2]
    column_styles = {
        column: each.attrib["style"]
        for each in sheet.iterfind("{*}cols/{*}col[@style]")
        for column in range(int(each.attrib["min"]), min(int(each.attrib["max"]), 16_384) + 1)
    }
    for at in results | stale | grid.changed:
        style = heights[at[0]].get("s") or column_styles.get(at[1], "0")
        cell = rows[at[0]].setdefault(at[1], Element("c", s=style))
        _refresh(book, grid, at, cell, is_result=at in results)
    data = Element("sheetData", xmlns=sheet.tag[1:].partition("}")[0])
    for number in sorted(rows):
        row = SubElement(data, "row", heights[number], r=str(number))
        for column, cell in sorted(rows[number].items()):
            cell.set("r", f"{column_letters(column)}{number}")
            row.append(cell)
    return tostring(data, encoding="unicode").encode(errors="replace")


def _refresh(book: Book, grid: SheetValues, at: Position, cell: Element, is_result: bool) -> None:
    stored, formula = grid.formulas.get(at), cell.find("f")
    cell[:] = [formula] if stored and formula is not None else []
    cell.attrib = {key: value for key, value in cell.items() if key not in ("t", "vm")}
    if stored and formula is not None:
        spills = len(positions(stored.area)) > 1
        if formula.get("t") == "array" or (spills and formula.get("t") != "shared"):
            formula.attrib |= {"t": "array", "ref": str(stored.area).replace("$", "")}
    if (value := grid.cells.get(at)) is None:
        return
    kind, text = _stored_value(book, value)
    if kind == "str" and not is_result:
        cell.set("t", "inlineStr")
        SubElement(SubElement(cell, "is"), "t", {"xml:space": "preserve"}).text = text
    else:
        cell.set("t", kind)
        SubElement(cell, "v").text = text


def _stored_value(book: Book, value: Cell) -> tuple[str, str]:
    if isinstance(value, CellError):
        return "e", value.code if value.code in _STORABLE_ERRORS else "#VALUE!"
    if isinstance(value, str):
        return "str", _NEEDS_ESCAPE.sub(lambda match: f"_x{ord(match[0]):04X}_", value)
    if isinstance(value, bool):
        return "b", str(int(value))
    return "n", repr(book.serial(value) if isinstance(value, datetime.date) else value)
