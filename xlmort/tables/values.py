"""What one cell can hold."""

import datetime
import math
import numbers
from dataclasses import dataclass
from decimal import Decimal
from typing import SupportsFloat, TypeAlias

from xlmort.errors import XlmortError
from xlmort.tables.spelling import WITHHELD, is_missing, parse_number, spells_number
from xlmort.wording import phrase

ERROR_NUMBERS = {
    "#NULL!": 2000,
    "#DIV/0!": 2007,
    "#VALUE!": 2015,
    "#REF!": 2023,
    "#NAME?": 2029,
    "#NUM!": 2036,
    "#N/A": 2042,
    "#GETTING_DATA": 2043,
    "#SPILL!": 2045,
    "#CONNECT!": 2046,
    "#BLOCKED!": 2047,
    "#UNKNOWN!": 2048,
    "#FIELD!": 2049,
    "#CALC!": 2050,
    "#BUSY!": 2051,
}
"""Excel's error values, with the numbers that VBA's CVErr takes."""

COM_ERROR_BASE = -2146828288
"""COM delivers an error value as this plus its number."""

LOWEST_PLAIN_NUMBER = COM_ERROR_BASE + 3000
"""Any number above this is surely not an error value."""

_NUMBERS = (int, float, Decimal, numbers.Real)
"""COM delivers a cell formatted as currency as a Decimal."""

_ERROR_CODES: dict[object, str] = {
    **{code: code for code in ERROR_NUMBERS},
    **{COM_ERROR_BASE + number: code for code, number in ERROR_NUMBERS.items()},
}


@dataclass(frozen=True)
class CellError:
    """An Excel error value, with the reason for it where that is known."""

    code: str = "#VALUE!"
    reason: str = ""

    def __str__(self) -> str:
        return self.code


Cell: TypeAlias = bool | int | float | str | datetime.date | CellError | None
Rows: TypeAlias = list[list[Cell]]


def as_error(cell: Cell) -> CellError | None:
    """The error that a cell holds, in whichever form the host delivered it."""
    if isinstance(cell, CellError):
        return cell
    code = _ERROR_CODES.get(cell) if isinstance(cell, str | int | float) else None
    return CellError(code) if code else None


def with_errors(cells: list[Cell]) -> list[Cell]:
    """The same cells, with each error as a `CellError`."""
    if _ERROR_CODES.keys().isdisjoint(cells):
        return cells
    return [as_error(cell) or cell for cell in cells]


def is_blank(cell: Cell) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())


def is_number(cell: Cell) -> bool:
    """Whether a cell is a number, or text that spells one."""
    return spells_number(cell) if isinstance(cell, str) else isinstance(cell, int | float)


def show(cell: Cell) -> str:
    """A cell's content, short enough for a message."""
    if is_blank(cell):
        return "a blank"
    if isinstance(cell, datetime.date):
        return f"the date {cell:%Y-%m-%d}"
    if error := as_error(cell):
        return error.code
    if isinstance(cell, str):
        return f"'{cell}'" if len(cell) <= 40 else f"'{cell[:40]}...'"
    if isinstance(cell, bool):
        return str(cell).upper()
    return f"{_as_float(cell):.15g}" if isinstance(cell, _NUMBERS) else str(cell)[:40]


def refuse_error(cell: Cell) -> None:
    if error := as_error(cell):
        cure = error.reason or "Mend that cell."
        raise XlmortError(f"it holds the error {error.code}.", cure)


def to_number(cell: Cell) -> float | None:
    """A cell's number, or None if it is blank or marked as missing. Anything else is refused."""
    if type(cell) is float and LOWEST_PLAIN_NUMBER < cell < math.inf:
        return cell
    refuse_error(cell)
    if cell is None or (isinstance(cell, str) and is_missing(cell)):
        return None
    if isinstance(cell, str):
        if (number := parse_number(cell)) is not None:
            return number
    elif isinstance(cell, datetime.date):
        raise XlmortError(
            f"{show(cell)} is not a number.",
            phrase(
                "Give the cell a number format, or the Text format for a range such as 5-10, and "
                "type it again.",
                "Put a number there.",
            ),
        )
    elif isinstance(cell, _NUMBERS) and not isinstance(cell, bool):
        number = _as_float(cell)
        if math.isfinite(number):
            return number
    raise XlmortError(f"{show(cell)} is not a number.", "Put a number there.")


def to_published_number(cell: Cell) -> float | None:
    """As `to_number`, for a count or a rate, which its publisher may have withheld."""
    if isinstance(cell, str):
        text = cell.strip().casefold()
        if text in WITHHELD:
            return None
        if text.endswith("(unreliable)"):
            cell = text.removesuffix("(unreliable)")
    return to_number(cell)


def to_label(cell: Cell) -> str:
    """A cell as the name of a class: trimmed text, with 5.0 as `5` and a blank as empty text."""
    refuse_error(cell)
    if cell is None:
        return ""
    if isinstance(cell, str):
        return cell.strip()
    if isinstance(cell, datetime.date):
        raise XlmortError(
            f"it holds {show(cell)}.",
            phrase(
                "If Excel made that from text such as 1-4, format the cell as Text and type it "
                "again.",
                "A class is text or a number, so turn the dates into those.",
            ),
        )
    return show(cell)


def _as_float(number: SupportsFloat) -> float:
    try:
        return float(number)
    except OverflowError:
        return math.inf
