"""Reads the values in an xlsx workbook, and guards every reader of one."""

import datetime
import io
import posixpath
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree

from xlmort import limits
from xlmort.errors import XlmortError
from xlmort.tables.files.table import Value, Values
from xlmort.tables.files.text import blamed

COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
_ADDRESS = re.compile(r"([A-Z]{1,3})([0-9]{1,7})")
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, ParseError, LookupError, ValueError)
_UNREADABLE_PART = (NotImplementedError, RuntimeError, OSError)


def is_workbook(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", COMPOUND_FILE))


@contextmanager
def open_workbook(package: bytes) -> Iterator[zipfile.ZipFile]:
    """The parts of a workbook that is within the limits. Damage met inside is an `XlmortError`."""
    limits.FILE_BYTES.check(len(package))
    if package.startswith(COMPOUND_FILE):
        raise XlmortError(
            "It is an old xls workbook, or has a password.",
            "Save it as an xlsx workbook without one.",
        )
    try:
        with zipfile.ZipFile(io.BytesIO(package)) as archive:
            limits.WORKBOOK_PARTS.check(len(archive.infolist()))
            limits.UNPACKED_BYTES.check(sum(part.file_size for part in archive.infolist()))
            yield archive
    except XlmortError:
        raise
    except DefusedXmlException:
        raise XlmortError(
            "It declares XML entities or a document type, which no workbook needs.",
            "Save it again from Excel.",
        ) from None
    except (*_DAMAGE, *_UNREADABLE_PART) as problem:
        raise _damaged(problem) from None


def check_workbook(package: bytes) -> None:
    """Refuse a workbook that is too large, misstates its size, or declares XML entities."""
    with open_workbook(package) as archive:
        for part in archive.infolist():
            with archive.open(part) as stream:
                if part.filename.lower().endswith((".xml", ".rels")) and part.file_size:
                    next(ElementTree.iterparse(stream, ("start",), forbid_dtd=True))
                # Reading stops at the stated size, so a larger part fails its own checksum.
                while stream.read(1 << 20):
                    pass


def parse_part(archive: zipfile.ZipFile, part: str) -> Element:
    """A whole part as a tree, which takes many times its size in memory."""
    limits.WORKBOOK_XML_BYTES.check(archive.getinfo(part).file_size)
    root: Element = ElementTree.fromstring(archive.read(part), forbid_dtd=True)
    return root


def related_parts(archive: zipfile.ZipFile, part: str, kind: str) -> dict[str, str]:
    """The parts of one kind to which `part` links, by the id of the link."""
    folder, name = posixpath.split(part)
    links = posixpath.join(folder, "_rels", f"{name}.rels")
    if links not in archive.namelist():
        return {}
    targets = {
        link.attrib["Id"]: posixpath.join(folder, link.attrib["Target"])
        for link in parse_part(archive, links)
        if link.attrib["Type"].endswith(f"/{kind}")
    }
    return {key: posixpath.normpath(target).lstrip("/") for key, target in targets.items()}


def read_workbook(package: bytes) -> dict[str, Values]:
    """The values last saved on each worksheet, from A1. An error is text such as `#N/A`."""
    from python_calamine import CalamineError, CalamineWorkbook

    check_workbook(package)
    errors = _survey(package)
    sheets = {}
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(package))
        for name, codes in errors.items():
            cells = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
            sheets[name] = [list(map(cell_value, row)) for row in cells]
            # calamine gives an error as a blank, which would pass for missing data.
            for (row, column), code in codes.items():
                sheets[name][row - 1][column - 1] = code
    except (CalamineError, IndexError) as problem:
        raise _damaged(problem) from None
    return sheets


def _survey(package: bytes) -> dict[str, dict[tuple[int, int], str]]:
    """Check each worksheet's size before it is laid out in memory, and find its error cells."""
    with open_workbook(package) as archive:
        main = related_parts(archive, "", "officeDocument").popitem()[1]
        parts = related_parts(archive, main, "worksheet")
        lengths = [
            sum(map(len, item.itertext()))
            for part in related_parts(archive, main, "sharedStrings").values()
            for item in parse_part(archive, part)
        ]
        errors: dict[str, dict[tuple[int, int], str]] = {}
        cells = characters = 0
        for sheet in parse_part(archive, main).iterfind("{*}sheets/{*}sheet"):
            link = next(value for key, value in sheet.items() if key.endswith("}id"))
            if link not in parts:
                continue
            codes = errors[sheet.attrib["name"]] = {}
            height = width = 0
            with blamed(f"sheet {sheet.attrib['name']}"):
                for row, column, kind, value in _saved_cells(archive, parts[link]):
                    height, width = max(height, row), max(width, column)
                    if kind == "e":
                        codes[row, column] = value
                    elif kind == "s":
                        characters += lengths[int(value)]
                cells += height * width
                limits.CELLS.check(cells)
                limits.UNPACKED_BYTES.check(characters)
        return errors


def _saved_cells(archive: zipfile.ZipFile, part: str) -> Iterator[tuple[int, int, str, str]]:
    """The row, column, type and saved value of each cell that has one."""
    row = 0
    with archive.open(part) as stream:
        for _, element in ElementTree.iterparse(stream, forbid_dtd=True):
            if not element.tag.endswith("}row"):
                continue
            namespace = element.tag.removesuffix("row")
            row, column = int(element.get("r", row + 1)), 0
            for cell in element:
                row, column = _position(cell.get("r")) or (row, column + 1)
                kind, value = cell.get("t", "n"), cell.findtext(f"{namespace}v")
                if value or kind in ("str", "inlineStr"):
                    yield row, column, kind, value or ""
                elif cell.find(f"{namespace}f") is not None:
                    raise XlmortError(
                        f"the formula in {cell.get('r', f'row {row}')} has no saved value.",
                        "Open the workbook in Excel and save it, or use xlmort calc -o.",
                    )
            element.clear()


def _position(address: str | None) -> tuple[int, int] | None:
    if address is None:
        return None
    if (match := _ADDRESS.fullmatch(address.upper())) is None:
        raise ValueError(f"{address[:20]} is not a cell")
    column = 0
    for letter in match[1]:
        column = 26 * column + ord(letter) - ord("A") + 1
    return int(match[2]), column


def cell_value(cell: object) -> Value:
    if isinstance(cell, bool | float | datetime.date):
        return cell
    return float(cell) if isinstance(cell, int) else str(cell).strip() or None


def _damaged(problem: Exception) -> XlmortError:
    return XlmortError(
        f"The file is damaged, or is not an xlsx workbook ({problem}).",
        "Save it again from Excel as an Excel Workbook.",
    )
