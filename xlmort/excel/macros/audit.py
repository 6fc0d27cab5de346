"""The sheet that the Audit button writes: how each figure in the workbook was made."""

import datetime
import re
from collections.abc import Iterator, Sequence
from itertools import takewhile

from xlmort.blocks.block import block_kind
from xlmort.cells import registry
from xlmort.cells.addresses import Area, column_letters
from xlmort.cells.argument import Argument
from xlmort.errors import XlmortError
from xlmort.excel.macros.button import Found
from xlmort.sheets.layout import DEFAULT_HEIGHT, Format, PrintSetup, Sheet, Values
from xlmort.tables.values import Cell, Rows, as_error, is_blank
from xlmort.version import __version__

_HEADER_ROW, _VALUE_WIDTH, _TALLEST_ROW = 5, 110, 409
_TEXT = re.compile(r'"[^"]*"')
_CALL = re.compile(r"\b(MORT_[A-Z]+)\(")


def audit_sheet(found: Sequence[Found]) -> Sheet:
    """A record in values, so that it stays as it was when it was made."""
    if not found:
        raise XlmortError("This workbook has no xlmort formula or model, so nothing to audit.")
    rows: Rows = [["sheet", "cell", "item", "value"]]
    for each in sorted(found, key=lambda each: (not _is_block(each), not each.name)):
        cell = f"{column_letters(each.address.column)}{each.address.row}"
        rows += [[each.address.sheet, cell, item, value] for item, value in _items(each)]
    about: Rows = [
        [f"Audit of {found[0].address.book}"],
        [f"As it stood at {datetime.datetime.now():%Y-%m-%d %H:%M}, with xlmort {__version__}."],
        ["Models, then named inputs, then other formulas. One that is filled down is listed once."],
    ]
    lines = (len(str(row[3])) // _VALUE_WIDTH + 1 for row in rows)
    return Sheet(
        "Audit",
        values=[Values(1, 1, about), Values(_HEADER_ROW, 1, rows)],
        formats=[
            Format(Area.cell(1, 1), "title"),
            Format(Area(_HEADER_ROW, 1, _HEADER_ROW, 4), "left header"),
            Format(Area(_HEADER_ROW + 1, 1, _HEADER_ROW + len(rows) - 1, 4), "text"),
        ],
        widths={1: 24, 2: 9, 3: 26, 4: _VALUE_WIDTH},
        heights={1: 28}
        | {
            row: min(DEFAULT_HEIGHT * (count + 1), _TALLEST_ROW)
            for row, count in enumerate(lines, _HEADER_ROW)
            if count > 1
        },
        frozen=(_HEADER_ROW, 0),
        gridlines=True,
        print_setup=PrintSetup(repeat_row=_HEADER_ROW),
    )


def _is_block(found: Found) -> bool:
    return block_kind(Argument("block", found.rows)) is not None


def _items(found: Found) -> Iterator[tuple[Cell, Cell]]:
    if found.name:
        value = found.rows[0][0]
        yield f"input {found.name}", "(blank)" if is_blank(value) else as_error(value) or value
        return
    if found.formula:
        yield "formula", found.formula
    else:
        yield "pasted as values", "MORT_GET on it checks that it has not been edited."
    if _is_block(found):
        yield "block", found.rows[0][0]
        settings = takewhile(lambda row: not is_blank(row[0]), found.rows[1:])
        yield from ((row[0], row[1]) for row in settings)
        return
    if error := as_error(found.rows[0][0]):
        yield "error", error.code
    called = set(_CALL.findall(_TEXT.sub("", found.formula).upper()))
    for function in registry.all_functions():
        for option in function.options if function.name in called else ():
            if option.key == "seed":
                yield f"seed of {function.name}", f"Set by its options, if at all. {option.help}"
