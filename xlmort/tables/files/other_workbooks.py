"""Reads the values in xls, xlsb and ods workbooks."""

import io
import zipfile
from collections.abc import Iterator

from defusedxml import ElementTree

from xlmort import limits
from xlmort.errors import XlmortError
from xlmort.tables.files.table import Values
from xlmort.tables.files.workbook import COMPOUND_FILE, cell_value, open_workbook

ERRORS_ARE_BLANK = "In this format an error value reads as a blank. To be told of any, use xlsx."
_ROW_RECORD, _CELL_RECORDS = 0, range(2, 12)
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"


def is_other_workbook(package: bytes) -> bool:
    if package.startswith(COMPOUND_FILE):
        return True
    with open_workbook(package) as archive:
        return bool({"xl/workbook.bin", "content.xml"} & set(archive.namelist()))


def read_other_workbook(package: bytes) -> dict[str, Values]:
    """The values last saved on each worksheet, from A1."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    # A sheet is laid out whole in memory, however few its cells. That of an xls cannot be large.
    if not package.startswith(COMPOUND_FILE):
        with open_workbook(package) as archive:
            is_ods = "content.xml" in archive.namelist()
            limits.CELLS.check(sum((_ods_sizes if is_ods else _xlsb_sizes)(archive)))
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(package))
        names = [each.name for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
        sheets = {name: book.get_sheet_by_name(name).to_python(False) for name in names}
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # A damaged file can make calamine panic, which is no Exception.
        raise XlmortError(
            "The workbook is damaged, or has a password.",
            "Save it as an xlsx workbook without one.",
        ) from None
    return {name: [list(map(cell_value, row)) for row in rows] for name, rows in sheets.items()}


def _ods_sizes(archive: zipfile.ZipFile) -> Iterator[int]:
    """The cells in each sheet, as far as its last value."""
    row = height = width = 0
    with archive.open("content.xml") as stream:
        for _, element in ElementTree.iterparse(stream, forbid_dtd=True):
            if element.tag == f"{_TABLE}table-row":
                row, column = row + int(element.get(f"{_TABLE}number-rows-repeated", 1)), 0
                for cell in element:
                    column += int(cell.get(f"{_TABLE}number-columns-repeated", 1))
                    if len(cell) or any(
                        key.endswith(("value-type", "formula")) for key in cell.attrib
                    ):
                        height, width = row, max(width, column)
                element.clear()
            elif element.tag == f"{_TABLE}table":
                yield height * width
                row = height = width = 0


def _xlsb_sizes(archive: zipfile.ZipFile) -> Iterator[int]:
    """Likewise. A record is its type, its length and its data, which starts with its place."""
    for part in archive.namelist():
        if part.startswith("xl/worksheets/") and part.endswith(".bin"):
            data, at = archive.read(part), 0
            row = height = width = 0
            while at < len(data):
                kind, at = _varying_integer(data, at)
                length, at = _varying_integer(data, at)
                place = int.from_bytes(data[at : at + 4], "little") + 1
                if kind == _ROW_RECORD:
                    row = place
                elif kind in _CELL_RECORDS:
                    height, width = max(height, row), max(width, place)
                at += length
            yield height * width


def _varying_integer(data: bytes, at: int) -> tuple[int, int]:
    """Seven bits to a byte, lowest first, while the top bit is set; and where it ends."""
    value = 0
    for count in range(4):
        value |= (data[at + count] & 0x7F) << 7 * count
        if data[at + count] < 0x80:
            break
    return value, at + count + 1
