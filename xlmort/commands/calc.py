"""`xlmort calc`: recalculates a workbook without Excel."""

import argparse
import sys
from pathlib import Path

from xlmort.commands import Subparsers
from xlmort.errors import XlmortError
from xlmort.tables.saving import atomic_file, refuse_existing


def add_commands(subparsers: Subparsers) -> None:
    parser = subparsers.add_parser(
        "calc",
        help="recalculate a workbook without Excel",
        description="Recalculates a workbook without Excel, and never alters it. Cells that hold "
        "an error are listed with their reasons, and the exit status is then 1.",
    )
    parser.add_argument("book", metavar="BOOK.xlsx", type=Path)
    parser.add_argument(
        "--set",
        metavar="NAME=VALUE",
        action="append",
        default=[],
        help="change an input first, by name or address: Model=RH, Fit!B7=60-89; may be repeated",
    )
    parser.add_argument(
        "--get",
        metavar="RANGE",
        action="append",
        default=[],
        help="print a name or range as CSV: Kappa, Fit!A1:B9, Fit!G4#; may be repeated",
    )
    parser.add_argument(
        "-o", "--output", metavar="COPY.xlsx", type=Path, help="save a copy with the new values"
    )
    parser.add_argument("--force", action="store_true", help="replace the copy if it exists")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from xlmort.calculator import access, reporting
    from xlmort.calculator.calculation import calculate
    from xlmort.calculator.loading import open_book
    from xlmort.calculator.saving import saved_package
    from xlmort.tables.files import csv_text

    book = open_book(arguments.book)
    if arguments.output:
        _check_output(arguments.book, arguments.output, arguments.force)
    for setting in arguments.set:
        name, equals, value = setting.partition("=")
        if not equals:
            raise XlmortError(f"--set {setting} has no value.", "Write it as --set NAME=VALUE.")
        access.set_input(book, name, access.typed_value(value))
    wanted = [access.find_range(book, text) for text in arguments.get]
    calculate(book)
    if arguments.output:
        with atomic_file(arguments.output, overwrite=arguments.force) as temporary:
            temporary.write_bytes(saved_package(book))
    if wanted:
        print("\n".join(csv_text(book.rows(each)) for each in wanted), end="")
    if problems := reporting.error_report(book):
        print(problems, file=sys.stderr)
        return 1
    if not wanted:
        formulas = sum(len(grid.formulas) for grid in book.sheets.values())
        print(f"Calculated {formulas:,} formula(s). No cell holds an error.")
    return 0


def _check_output(book: Path, output: Path, force: bool) -> None:
    if output.exists() and output.samefile(book):
        raise XlmortError(f"{output} is the input, which is never altered.", "Choose another name.")
    if output.suffix.lower() != book.suffix.lower():
        raise XlmortError(f"The copy is of the same kind as {book}. End its name {book.suffix}.")
    refuse_existing(output, overwrite=force)
