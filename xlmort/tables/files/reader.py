"""Tells each file's format from its content, and reads it."""

import os
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from xlmort.errors import XlmortError, listing
from xlmort.tables.files.deaths_or_lives import quantities_in, series_in
from xlmort.tables.files.delimited import read_delimited
from xlmort.tables.files.eurostat import read_eurostat
from xlmort.tables.files.hmd import is_hmd, read_hmd
from xlmort.tables.files.joining import joined, pairs_among, refuse_unpaired
from xlmort.tables.files.other_workbooks import (
    ERRORS_ARE_BLANK,
    is_other_workbook,
    read_other_workbook,
)
from xlmort.tables.files.series import PublishedSeries
from xlmort.tables.files.sheets import plain_table, tables_by_sex
from xlmort.tables.files.soa import is_soa_csv, read_soa_csv, read_xtbml
from xlmort.tables.files.table import FileTable, Values
from xlmort.tables.files.text import blamed, decode, read_bytes
from xlmort.tables.files.workbook import is_workbook, read_workbook

NOT_JOINED = "Its deaths and lives could not be joined, so each table is as it was."


def read_files(
    paths: Iterable[str | os.PathLike[str]],
    *,
    decimal: str | None = None,
    keep_unjoined: bool = False,
) -> list[FileTable]:
    """Every table in the files. Deaths and the lives that they came from make one, put first.

    `decimal` is `.` or `,`, for text files whose numbers do not show which mark they use. With
    `keep_unjoined`, ordinary tables that were so joined are also given as they were.
    """
    if decimal not in (None, ".", ","):
        raise XlmortError("The decimal mark must be a point or a comma.")
    tables: list[FileTable] = []
    published: list[PublishedSeries] = []
    for path in map(Path, paths):
        content = read_bytes(path)
        with blamed(path):
            found = _from_file(content, path, decimal)
            if not found:
                raise XlmortError("it holds no table.", "Give a header row with data below it.")
        if isinstance(found, PublishedSeries):
            published.append(found)
        else:
            tables += found
    try:
        return _joined_where_possible(published, tables, keep_unjoined)
    except XlmortError as problem:
        if published:
            raise
        note = NOT_JOINED + " " + problem.message
        return [replace(_noted(tables[:1], note)[0], why_not_joined=note), *tables[1:]]


def _from_file(
    content: bytes, path: Path, decimal: str | None
) -> PublishedSeries | list[FileTable]:
    if is_workbook(content):
        if is_other_workbook(content):
            found = _from_sheets(read_other_workbook(content), path)
            return [*_noted(found[:1], ERRORS_ARE_BLANK), *found[1:]]
        return _from_sheets(read_workbook(content), path)
    text, encoding = decode(content)
    known = read_hmd(text, path.name) if is_hmd(text) else read_eurostat(text, path.name)
    if known is not None:
        return known if isinstance(known, PublishedSeries) else [known]
    found = _from_text(text, path, decimal)
    if encoding == "cp1252":
        return _noted(found, "The file is not UTF-8, so was read as Windows-1252.")
    return found


def _joined_where_possible(
    published: list[PublishedSeries], tables: list[FileTable], keep_unjoined: bool
) -> list[FileTable]:
    """An ordinary table is a half only if another can be the other; until then it is not judged."""
    holdings = [quantities_in(table) for table in tables]
    held = {each.holds for each in published}.union(*holdings)
    wanted = held if held == {"deaths", "m"} else held - {"m"}
    can_join = "deaths" in held and len(held) > 1
    unjoined = [
        series_in(table) if can_join and own & wanted else []
        for table, own in zip(tables, holdings, strict=True)
    ]
    every = [*published, *(series for each in unjoined for series in each)]
    pairs = pairs_among(every)
    used = {id(series) for pair in pairs for series in pair}
    left = [series for series in published if id(series) not in used]
    refuse_unpaired(left, every)
    return [
        *(joined(*pair) for pair in pairs),
        *(series.table() for series in left),
        *(
            table
            for table, own in zip(tables, unjoined, strict=True)
            if keep_unjoined or used.isdisjoint(map(id, own))
        ),
    ]


def _from_text(text: str, path: Path, decimal: str | None) -> list[FileTable]:
    if text.lstrip().startswith(("<?xml", "<XTbML", "<!", "<html")):
        return read_xtbml(text.lstrip(), path.name)
    return _from_cells(path.stem, read_delimited(text, decimal), path.name)


def _from_sheets(sheets: dict[str, Values], path: Path) -> list[FileTable]:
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
