"""`xlmort import`: turns files as they were published into tables that the functions take."""

import argparse
import re
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from xlmort.commands import Subparsers
from xlmort.errors import XlmortError, listing, suggest
from xlmort.tables.saving import atomic_file, refuse_existing

if TYPE_CHECKING:
    from xlmort.tables.files import FileTable

_LONGEST_SHEET_NAME = 31
_LONGEST_CELL_TEXT = 32_767
_MOST_COLUMNS = 16_382
"""Excel's 16,384, less the two that hold the source."""


def add_commands(subparsers: Subparsers) -> None:
    parser = subparsers.add_parser(
        "import",
        help="turn published or untidy files into tables that the functions take",
        description="Reads CSV and workbooks, and the files of the Human Mortality Database, CDC "
        "WONDER, Eurostat, the SOA and the ONS. Joins deaths with their exposures or populations. "
        "Without -o, lists the tables that it finds.",
    )
    parser.add_argument("files", metavar="FILE", type=Path, nargs="+")
    parser.add_argument(
        "-o",
        "--output",
        metavar="OUT",
        type=Path,
        help="an .xlsx file for a sheet to each table, a .csv file for one table, or - to print it",
    )
    parser.add_argument(
        "--table", metavar="NAME", action="append", help="keep only this table; may be repeated"
    )
    parser.add_argument(
        "--decimal", choices=(".", ","), metavar="MARK", help=". or , if a FILE does not show which"
    )
    parser.add_argument("--force", action="store_true", help="replace OUT if it exists")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from xlmort.tables.files import csv_text, read_files, write_csv

    output: Path | None = arguments.output
    printing = output == Path("-")
    if output is not None and not printing:
        _check_output(output, arguments.files, overwrite=arguments.force)
    holds_many = bool(arguments.table) or (output is not None and output.suffix.lower() == ".xlsx")
    found = read_files(arguments.files, decimal=arguments.decimal, keep_unjoined=holds_many)
    tables = _chosen(found, arguments.table)
    if printing:
        sys.stdout.write(csv_text(_only(tables).rows))
    elif output is not None and output.suffix.lower() == ".csv":
        write_csv(output, _only(tables).rows, overwrite=arguments.force)
    elif output is not None:
        package = _workbook(tables)
        with atomic_file(output, overwrite=arguments.force) as temporary:
            temporary.write_bytes(package)

    report = [] if output is None or printing else [f"Wrote {output}."]
    for table in tables:
        size = f"{len(table.rows) - 1:,} rows, {len(table.rows[0]):,} columns"
        report += [f"{table.name}: {table.kind}, {size}", *(f"  {note}" for note in table.notes)]
    print("\n".join(report), file=sys.stderr if printing else sys.stdout)
    return 0


def _check_output(output: Path, files: Sequence[Path], *, overwrite: bool) -> None:
    if output.suffix.lower() not in (".csv", ".xlsx"):
        raise XlmortError(f"{output} ends in neither .xlsx nor .csv.", "Choose one of those.")
    if output.exists() and any(file.exists() and output.samefile(file) for file in files):
        raise XlmortError(f"{output} is being read, and is never altered.", "Choose another name.")
    refuse_existing(output, overwrite=overwrite)


def _chosen(tables: list["FileTable"], names: Sequence[str] | None) -> list["FileTable"]:
    known = [table.name for table in tables]
    for name in names or ():
        if name.casefold() not in map(str.casefold, known):
            raise XlmortError(f"No table is called '{name}'.", suggest(name, known))
    wanted = set(map(str.casefold, names or known))
    return [table for table in tables if table.name.casefold() in wanted]


def _only(tables: list["FileTable"]) -> "FileTable":
    if len(tables) > 1:
        raise XlmortError(
            f"CSV holds one table, but there are {len(tables)}.",
            "Write an .xlsx file, or choose one with --table: "
            f"{listing((table.name for table in tables), 4)}.",
        )
    return tables[0]


def _workbook(tables: list["FileTable"]) -> bytes:
    """A sheet for each table, with a name such as Rates or Rates_2 for formulas to use."""
    from xlmort.cells.addresses import LAST_ROW
    from xlmort.sheets.data_sheet import data_sheet
    from xlmort.sheets.file_writer import xlsx_bytes
    from xlmort.sheets.layout import Sheet, Workbook

    sheets: list[Sheet] = []
    for position, table in enumerate(tables):
        longest = max(len(str(cell)) for row in table.rows for cell in row)
        if (
            len(table.rows) > LAST_ROW
            or len(table.rows[0]) > _MOST_COLUMNS
            or longest > _LONGEST_CELL_TEXT
        ):
            raise XlmortError(f"{table.name} is too large for a sheet.", "Write a .csv file.")
        number = sum(other.kind == table.kind for other in tables[: position + 1])
        name = "Data" if table.kind == "table" else table.kind.capitalize()
        about = " ".join([f"{table.source}.", *table.notes])[:_LONGEST_CELL_TEXT]
        title = _sheet_name(table.name, [sheet.name for sheet in sheets])
        sheets.append(data_sheet(title, name + f"_{number}" * (number > 1), table.rows, about))
    return xlsx_bytes(Workbook("Imported tables", sheets))


def _sheet_name(name: str, taken: Sequence[str]) -> str:
    """The nearest name that Excel allows."""
    plain = " ".join(re.sub(r"[\[\]:*?/\\'\x00-\x1f]", " ", name).split()) or "Data"
    used = {"history", *map(str.casefold, taken)}
    endings = ("", *(f" {number}" for number in range(2, len(used) + 2)))
    names = (plain[: _LONGEST_SHEET_NAME - len(ending)].rstrip() + ending for ending in endings)
    return next(each for each in names if each.casefold() not in used)
