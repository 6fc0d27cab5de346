"""What passes between the add-in's VBA and Python. The other side is addin/XlmortCells.bas.

xlwings' own converters are bypassed: they turn errors into blanks, and cannot return one.
"""

import datetime
import inspect
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

import xlwings

from xlmort.cells.addresses import Address
from xlmort.cells.results import Result
from xlmort.tables.values import ERROR_NUMBERS, Cell, CellError, Rows, is_blank

_PLAIN = {float, str, bool, int, type(None)}
_MIDNIGHT = datetime.time()


@dataclass(frozen=True)
class Place:
    """Where a range starts, and whether it runs to the sheet's last row and its last column."""

    address: Address
    open_ended: tuple[bool, bool]


def exposed(function: Callable[..., object]) -> Callable[..., object]:
    """Make a function an xlwings UDF whose arguments and result are not converted."""
    udf: Callable[..., object] = xlwings.func(function)
    for name in inspect.signature(function).parameters:
        udf = xlwings.arg(name, "raw")(udf)
    return xlwings.ret("raw")(udf)


def read_place(text: str) -> Place:
    book, sheet, row, column, to_bottom, to_right = text.rsplit(":", 5)
    return Place(Address(sheet, int(row), int(column), book), (to_bottom == "1", to_right == "1"))


def read_rows(value: Any) -> Rows:
    """A scalar, a row or rows from COM, as rows of cells. Errors stay as COM's integers."""
    if not isinstance(value, tuple):
        value = ((value,),)
    elif not value or not isinstance(value[0], tuple):
        value = (value or (None,),)
    if set(map(type, chain.from_iterable(value))) <= _PLAIN:
        return list(map(list, value))
    return [[cell if type(cell) in _PLAIN else _read_cell(cell) for cell in row] for row in value]


def trimmed(arguments: Sequence[Rows], places: Sequence[Place | None]) -> list[Rows]:
    """Arguments with whole columns and whole rows cut to what they hold."""
    tables = list(arguments)
    starts = [place and (place.address.row, place.address.column) for place in places]
    for axis in (0, 1):
        cut = [n for n, place in enumerate(places) if place and place.open_ended[axis]]
        if cut:
            firsts = [start[axis] if start else 0 for start in starts]
            turned = tables if axis == 0 else list(map(_transposed, tables))
            for n, rows in _cut_together(turned, firsts, cut).items():
                tables[n] = rows if axis == 0 else _transposed(rows)
    return tables


def reply(result: Result) -> object:
    """A result for VBA: floats for numbers, and for each error the integer that CVErr takes.

    xlwings flattens a reply of one row and unwraps a reply of one cell, so the whole result
    travels as one cell.
    """
    if isinstance(result, list):
        return [
            [[[cell if type(cell) is float else _sent(cell) for cell in row] for row in result]]
        ]
    return [[_sent(result)]]


def com_time(day: datetime.date) -> datetime.datetime:
    """pywin32 shifts a time by its zone, so UTC keeps the date as it is."""
    time = day.time() if isinstance(day, datetime.datetime) else datetime.time()
    return datetime.datetime.combine(day, time, datetime.UTC)


def _cut_together(tables: list[Rows], first_rows: list[int], cut: list[int]) -> dict[int, Rows]:
    """Shorten the whole columns `cut`, so that they line up just as they did at full length.

    Those of one width end on the same row of the sheet. None shrinks to one row, which would be
    broadcast, or to the height of an argument that starts on another row and so does not match it.
    """
    shortened = {}
    for width in {len(tables[n][0]) for n in cut}:
        group = [n for n in cut if len(tables[n][0]) == width]
        end = max(first_rows[n] + max(2, _filled_height(tables[n])) for n in group)
        while any(
            end - first_rows[n] == len(table) and first_rows[n] != first_rows[other]
            for n in group
            for other, table in enumerate(tables)
            if other not in cut
        ):
            end += 1
        for n in group:
            height = end - first_rows[n]
            blanks: Rows = [[None] * width for _ in range(height - len(tables[n]))]
            shortened[n] = tables[n][:height] + blanks
    return shortened


def _filled_height(rows: Rows) -> int:
    height = len(rows)
    while height and all(map(is_blank, rows[height - 1])):
        height -= 1
    return height


def _transposed(rows: Rows) -> Rows:
    return list(map(list, zip(*rows, strict=True)))


def _read_cell(cell: Any) -> Cell:
    """pywin32's own time type as a plain date, and a Currency or Decimal as a float."""
    if isinstance(cell, datetime.datetime):
        day = datetime.date(cell.year, cell.month, cell.day)
        return datetime.datetime.combine(day, cell.time()) if cell.time() != _MIDNIGHT else day
    return float(cell)


def _sent(cell: Cell) -> object:
    if isinstance(cell, CellError):
        return ERROR_NUMBERS[cell.code]
    if isinstance(cell, datetime.date):
        return com_time(cell)
    if cell is None:
        return ""
    return cell if isinstance(cell, str | bool) else float(cell)
