"""Tells each file's format from its content, and reads it."""

import os
from collections.abc import Iterable
from pathlib import Path

from xlmort.errors import XlmortError
from xlmort.tables.files.delimited import read_delimited
from xlmort.tables.files.hmd import HmdFile, is_hmd, merge_hmd, read_hmd
from xlmort.tables.files.table import FileTable, Kind, Values
from xlmort.tables.files.text import decode, read_bytes
from xlmort.tables.files.workbook import read_workbook
from xlmort.tables.spelling import usual_name


def read_files(
    paths: Iterable[str | os.PathLike[str]], *, decimal: str | None = None
) -> list[FileTable]:
    """Every table in the files. A pair of Human Mortality Database files makes one table.

    `decimal` is `.` or `,`, for text files whose numbers do not show which mark they use.
    """
    tables: list[FileTable] = []
    halves: list[HmdFile] = []
    for path in map(Path, paths):
        content = read_bytes(path)
        if content.startswith(b"PK\x03\x04"):
            for sheet, rows in read_workbook(content).items():
                tables += _plain(sheet, rows, f"{path.name}, sheet {sheet}")
        elif is_hmd(text := decode(content, path)[0]):
            halves.append(read_hmd(text, path.name))
        else:
            tables += _plain(path.stem, read_delimited(text, decimal), path.name)
    if not tables and not halves:
        raise XlmortError("There is no data in those files. Check their names.")
    return [*merge_hmd(halves), *tables]


def _plain(name: str, rows: Values, source: str) -> list[FileTable]:
    rows = [row for row in rows if any(cell is not None for cell in row)]
    if not rows:
        return []
    names = {usual_name(str(cell)) for cell in rows[0]}
    kind: Kind = "experience" if names >= {"year", "age", "deaths", "exposure"} else "table"
    return [FileTable(name, kind, rows, source)]
