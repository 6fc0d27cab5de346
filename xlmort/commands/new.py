"""`xlmort new`: writes a workbook of live formulas, with their values and charts."""

import argparse
import sys
from pathlib import Path

from xlmort.commands import Subparsers
from xlmort.errors import XlmortError
from xlmort.sheets.templates import DEFAULT, TEMPLATES, template_workbook
from xlmort.tables.saving import atomic_file, refuse_existing


def add_commands(subparsers: Subparsers) -> None:
    parser = subparsers.add_parser(
        "new",
        help="write a workbook of live formulas and charts",
        description="Writes a workbook of live formulas and charts, and prints its main figures.",
        epilog="templates:\n" + "\n".join(f"  {name:14}{use}" for name, use in TEMPLATES.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("book", metavar="BOOK.xlsx", type=Path)
    parser.add_argument(
        "data",
        metavar="DATA",
        type=Path,
        nargs="*",
        help="any files that import reads: deaths and exposures or rates, or the template's "
        "policies, members or lives (default: simulated data)",
    )
    parser.add_argument("--template", metavar="NAME", default=DEFAULT, help=f"default: {DEFAULT}")
    parser.add_argument(
        "--decimal", choices=(".", ","), metavar="MARK", help=". or , if DATA does not show which"
    )
    parser.add_argument(
        "--mapping",
        metavar="FILE",
        type=Path,
        help="how to read the policies or members: a table from MORT_COLUMNS, or an earlier "
        "workbook with its Data sheet",
    )
    parser.add_argument("--force", action="store_true", help="replace the workbook if it exists")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from xlmort.calculator.access import get_values
    from xlmort.calculator.reporting import error_report
    from xlmort.records.edited_mapping import read_mapping_file
    from xlmort.sheets.file_writer import build
    from xlmort.sheets.layout import WARNING
    from xlmort.sheets.number_formats import as_shown
    from xlmort.tables.files import read_files

    path: Path = arguments.book
    if path.suffix.lower() != ".xlsx":
        raise XlmortError(
            f"{path} does not end in .xlsx.", "Name the new workbook first, then DATA."
        )
    refuse_existing(path, overwrite=arguments.force)
    if path.exists() and any(each.exists() and path.samefile(each) for each in arguments.data):
        raise XlmortError(f"{path} is the data, which is never altered.", "Choose another name.")
    tables = read_files(arguments.data, decimal=arguments.decimal) if arguments.data else []
    said = read_mapping_file(arguments.mapping) if arguments.mapping else None
    workbook = template_workbook(arguments.template, tables, said)
    built = build(workbook)
    with atomic_file(path, overwrite=arguments.force) as temporary:
        temporary.write_bytes(built.package)

    origin = "; ".join(table.source for table in tables) or "simulated data"
    print(f"Wrote {path}, on {origin}.")
    if workbook.doubts:
        print("It has no figures yet, because it is in doubt how to read:")
        print(*(f"  {doubt}" for doubt in workbook.doubts), sep="\n")
        print("Put a choice in place of each ? on its Data sheet, or give --mapping FILE.")
        return 1
    width = max((len(each.label) for each in workbook.headlines), default=0)
    for each in workbook.headlines:
        figure = as_shown(get_values(built.book, each.name)[0][0], each.number_format)
        print(f"  {each.label:{width}}  {figure}")
    for caution in workbook.sheets[0].cautions:
        if get_values(built.book, caution.name) == [[WARNING]]:
            print(f"  {WARNING}. {caution.label}: {caution.meaning}")
    for name in workbook.notes:
        print(f"  {get_values(built.book, name)[0][0]}")
    if problems := error_report(built.book):
        print(problems, file=sys.stderr)
        print("The first inputs do not suit this data. Change them in the file.", file=sys.stderr)
        return 1
    return 0
