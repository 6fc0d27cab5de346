"""Reads the values in an xlsx workbook, and guards every reader of one."""

import datetime
import io
import zipfile

from xlmort import limits
from xlmort.errors import XlmortError
from xlmort.tables.files.table import Value, Values


def check_workbook(package: bytes) -> None:
    """Refuse a workbook that is too large to unpack, before anything parses it."""
    limits.FILE_BYTES.check(len(package))
    try:
        with zipfile.ZipFile(io.BytesIO(package)) as archive:
            limits.WORKBOOK_PARTS.check(len(archive.infolist()))
            limits.UNPACKED_BYTES.check(sum(part.file_size for part in archive.infolist()))
    except zipfile.BadZipFile as problem:
        raise _damaged(problem) from None


def read_workbook(package: bytes) -> dict[str, Values]:
    """The values last saved on each sheet, from A1."""
    from python_calamine import CalamineError, CalamineWorkbook

    check_workbook(package)
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(package))
        return {
            name: [
                list(map(_value, row))
                for row in book.get_sheet_by_name(name).to_python(skip_empty_area=False)
            ]
            for name in book.sheet_names
        }
    except CalamineError as problem:
        raise _damaged(problem) from None


def _value(cell: object) -> Value:
    if isinstance(cell, bool | float | datetime.date):
        return cell
    return float(cell) if isinstance(cell, int) else str(cell).strip() or None


def _damaged(problem: Exception) -> XlmortError:
    return XlmortError(
        f"The file is damaged, or is not an xlsx workbook ({problem}). Save it again from Excel "
        "as an Excel Workbook."
    )
