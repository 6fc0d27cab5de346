"""Ages and calendar years, as cells hold them."""

from xlmort import limits
from xlmort.errors import XlmortError
from xlmort.excel.cells import Cell, show, to_number
from xlmort.tables.rates import NATURAL_END_AGE
from xlmort.tables.spelling import parse_span


def is_open_age(cell: Cell) -> bool:
    """Whether the cell is an open group such as `95+` that is too wide to stand for one age."""
    return isinstance(cell, str) and cell.strip().endswith("+") and to_age(cell) < NATURAL_END_AGE


def to_age(cell: Cell) -> int:
    """A whole age. `110+` is 110."""
    plain = cell.strip().removesuffix("+") if isinstance(cell, str) else cell
    return _whole(plain, "age", 0, limits.OLDEST_AGE)


def to_year(cell: Cell) -> int:
    return _whole(cell, "year", limits.FIRST_YEAR, limits.LAST_YEAR)


def _whole(cell: Cell, what: str, low: int, high: int) -> int:
    if isinstance(cell, str) and parse_span(cell):
        raise XlmortError(f"{show(cell)} is a band. Supply single {what}s.")
    number = to_number(cell)
    if number is None or number != int(number) or not low <= number <= high:
        raise XlmortError(f"{show(cell)} is not a whole {what} from {low} to {high}. Correct it.")
    return int(number)
