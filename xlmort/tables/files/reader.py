"""Tells each file's format from its content, and reads it."""

import os
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from xlmort.errors import XlmortError, listing
from xlmort.tables.files.delimited import read_delimited
from xlmort.tables.files.hmd import HmdFile, is_hmd, merge_hmd, read_hmd
from xlmort.tables.files.sheets import plain_table, tables_by_sex
from xlmort.tables.files.soa import is_soa_csv, read_soa_csv, read_xtbml
from xlmort.tables.files.table import FileTable, Values
from xlmort.tables.files.text import blamed, decode, read_bytes
from xlmort.tables.files.workbook import is_workbook, read_workbook


def read_files(
    paths: Iterable[str | os.PathLike[str]], *, decimal: str | None = None
) -> list[FileTable]:
    """Every table in the files. A pair of Human Mortality Database files makes one, put first.

    `decimal` is `.` or `,`, for text files whose numbers do not show which mark they use.
    """
    if decimal not in (None, ".", ","):
        raise XlmortError("The decimal mark must be a point or a comma.")
    tables: list[FileTable] = []
    halves: list[HmdFile] = []
    for path in map(Path, paths):
        content = read_bytes(path)
        with blamed(path):
            if is_workbook(content):
                found = _from_workbook(content, path)
            else:
                text, encoding = decode(content)
                if is_hmd(text):
                    halves.append(read_hmd(text, path.name))
                    continue
                found = _from_text(text, path, decimal)
                if encoding == "cp1252":
                    found = _noted(found, "The file is not UTF-8, so was read as Windows-1252.")
            if not found:
                raise XlmortError("it holds no table. Give a header row with data below it.")
        tables += found
    return [*merge_hmd(halves), *tables]


def _from_text(text: str, path: Path, decimal: str | None) -> list[FileTable]:
    if text.lstrip().startswith(("<?xml", "<XTbML", "<!", "<html")):
        return read_xtbml(text.lstrip(), path.name)
    return _from_cells(path.stem, read_delimited(text, decimal), path.name)


def _from_workbook(package: bytes, path: Path) -> list[FileTable]:
    sheets = read_workbook(package)
    sources = {name: f"{path.name}, sheet {name}" for name in sheets}
    by_sex = {name: tables_by_sex(name, rows, sources[name]) for name, rows in sheets.items()}
    tables = [
        table
        for name, rows in sheets.items()
        for table in by_sex[name] or _from_cells(name, rows, sources[name])
    ]
    # Beside a publisher's life tables, sheets of no known shape are its contents and notes.
    unknown = [table.name for table in tables if table.kind == "table"]
    if any(by_sex.values()) and unknown:
        first, *rest = (table for table in tables if table.kind != "table")
        return [*_noted([first], f"These sheets were left out: {listing(unknown)}."), *rest]
    return tables


def _from_cells(name: str, rows: Values, source: str) -> list[FileTable]:
    if is_soa_csv(rows):
        return read_soa_csv(rows, source)
    if tables := tables_by_sex(name, rows, source):
        return tables
    table = plain_table(name, rows, source)
    return [table] if table and len(table.rows) > 1 else []


def _noted(tables: list[FileTable], note: str) -> list[FileTable]:
    return [replace(table, notes=(*table.notes, note)) for table in tables]
