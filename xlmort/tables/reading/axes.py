"""Ages and calendar years, as cells hold them."""

import datetime
import re

import numpy as np

from xlmort import limits
from xlmort.arrays import BoolArray, IntArray
from xlmort.errors import XlmortError
from xlmort.tables.age_bands import AgeBand, parse_age_band
from xlmort.tables.experience import Span
from xlmort.tables.outline import is_words
from xlmort.tables.rates import NATURAL_END_AGE, regular_step
from xlmort.tables.spelling import parse_span
from xlmort.tables.table import Table
from xlmort.tables.values import Cell, show, to_number
from xlmort.wording import function

OPEN = 999
"""The oldest age of an open band, among arrays of ages."""
UNGROUP = "Turn bands into single ages with " + function("ungroup") + "."
_PERIOD = re.compile(r"([1-9][0-9]{3}) ?(?:[-/\u2013\u2014]|to) ?([0-9]{4}|[0-9]{2})")
_PROVISIONAL = re.compile(r"([0-9]{4}) ?(?:\*+|\((?:provisional|preliminary|p)\))", re.IGNORECASE)
_DATE_SERIALS = range(limits.LAST_YEAR + 1, 100_000)


def to_age_band(cell: Cell) -> AgeBand:
    """A whole age or a band of them."""
    band = parse_age_band(cell) if isinstance(cell, str) else None
    if band is None and is_words(cell) and re.search("[0-9]", str(cell)):
        raise XlmortError(
            f"{show(cell)} is not a number or a band of ages.", "Write it as 65, 60-64 or 85+."
        )
    if band is None or max(band.low, band.high or 0) > limits.OLDEST_AGE:
        age = _whole(cell, "age", 0, limits.OLDEST_AGE)
        return AgeBand(age, age)
    return band


def is_open_age(cell: Cell) -> bool:
    """Whether the cell is an open group such as `95+` that is too wide to stand for one age."""
    band = parse_age_band(cell) if isinstance(cell, str) else None
    return band is not None and band.high is None and band.low < NATURAL_END_AGE


def to_age(cell: Cell) -> int:
    """A whole age. `110+` is 110."""
    low, high = to_age_band(cell)
    if high not in (low, None):
        raise XlmortError(f"{show(cell)} is a band.", f"{UNGROUP}.")
    return low


def to_single_age(cell: Cell) -> int:
    """An age that is not an open group, such as `95+`, with many ages in it."""
    if is_open_age(cell):
        raise XlmortError(
            f"{show(cell)} is an open age group, not one age.",
            ("Leave it out, and extend the table with " + function("close") + "."),
        )
    return to_age(cell)


def to_year(cell: Cell) -> int:
    if isinstance(cell, str) and parse_span(cell):
        raise XlmortError(
            f"{show(cell)} is a band.", "Supply single years, such as its middle one."
        )
    if isinstance(cell, str) and (provisional := _PROVISIONAL.fullmatch(cell.strip())):
        cell = provisional[1]
    return _whole(cell, "year", limits.FIRST_YEAR, limits.LAST_YEAR)


def to_middle_year(cell: Cell) -> int:
    """A year, or the middle of a period such as 2020-2022, rounded down."""
    period = _PERIOD.fullmatch(cell.strip()) if isinstance(cell, str) else None
    if period is None:
        return to_year(cell)
    first, last = int(period[1]), int(period[2])
    length = last - first if len(period[2]) == 4 else (last - first) % 100
    if not 0 <= length <= (10 if len(period[2]) == 4 else 4):
        raise XlmortError(f"{show(cell)} is not a year or a period of a few years.", "Correct it.")
    return first + length // 2


def read_ages(table: Table) -> IntArray:
    if (plain := table.whole_numbers("age", 0, limits.OLDEST_AGE)) is not None:
        return plain
    codes, ages = table.distinct("age", to_age)
    return np.array(ages, dtype=np.int64)[codes]


def read_age_bands(table: Table) -> tuple[IntArray, IntArray]:
    """The youngest and the oldest age of each row, which is `OPEN` for an open band."""
    if (plain := table.whole_numbers("age", 0, limits.OLDEST_AGE)) is not None:
        return plain, plain
    codes, bands = table.distinct("age", to_age_band)
    ends = np.array([(low, OPEN if high is None else high) for low, high in bands], np.int64)
    youngest, oldest = ends.T
    is_wide = (oldest > youngest) & (oldest < OPEN)
    if 2 * np.isin(oldest[is_wide], youngest).sum() > max(is_wide.sum(), 2):
        # As in 0-1, 1-2 or 60-65, 65-70, each band stops short of its upper label.
        oldest = oldest - is_wide
    return youngest[codes], oldest[codes]


def read_years(table: Table, *, periods: bool = False) -> IntArray:
    """With `periods`, one such as 1950-1954 stands for its middle year."""
    if (plain := table.whole_numbers("year", limits.FIRST_YEAR, limits.LAST_YEAR)) is not None:
        return plain
    codes, years = table.distinct("year", to_middle_year if periods else to_year)
    return np.array(years, dtype=np.int64)[codes]


def refuse_wide_ages(
    table: Table,
    youngest: IntArray,
    oldest: IntArray,
    span: Span | None = None,
    among: BoolArray | bool = True,
) -> None:
    """Refuse any band that reaches into `span`. `110+` passes for one age."""
    if oldest is youngest:
        return
    low, high = span or (0, OPEN)
    wide = among & (oldest > youngest) & (youngest <= high) & (oldest >= low)
    table.require(~(wide & (oldest < OPEN)), "age", f"is a band. {UNGROUP}.")
    if (wide := wide & (youngest < NATURAL_END_AGE)).any():
        refuse_bands(table, "ages", youngest, youngest)
        table.require(
            ~wide,
            "age",
            f"is an open age group, not one age. Choose ages that end below it. Or: {UNGROUP}.",
        )


def refuse_bands(
    table: Table, what: str, given: IntArray, chosen: IntArray, *, allow_steps: bool = False
) -> None:
    """Bands among the oldest do no harm to a span below them; bands throughout always do."""
    distinct = np.bincount(given).nonzero()[0]
    given, chosen = distinct, distinct if chosen is given else np.bincount(chosen).nonzero()[0]
    if all(each[-1] - each[0] < len(each) for each in (given, chosen)):
        return
    if allow_steps and regular_step(chosen):
        return
    mostly_gaps = 2 * len(given) < given[-1] - given[0]
    if look_banded(chosen) or (mostly_gaps and look_banded(given)):
        shown = chosen if look_banded(chosen) else given
        start = max(int(np.argmax(np.diff(shown) > 1)) - 1, 0)
        cure = (
            UNGROUP
            if what == "ages"
            else ("Only " + function("fit") + " takes regular steps: give single years.")
        )
        raise table.argument.error(
            f"its {what} run {', '.join(map(str, shown[start : start + 5]))}, so they look like "
            "bands.",
            f"{cure}, or choose a span that has single {what}.",
        )


def look_banded(values: IntArray) -> bool:
    """Whether ascending ages or years are the lower ends of bands, as 0, 1, 5 or 84, 85, 90, 95.

    Thin data has gaps too, but not even ones.
    """
    if len(values) < 3 or values[-1] - values[0] < len(values):
        return False
    gaps = np.diff(values)
    fives = gaps % 5 == 0
    run = fives[2:] & (gaps[2:] == gaps[1:-1]) & (gaps[2:] == gaps[:-2])
    return bool(gaps.min() == gaps.max() > 1 or fives.mean() >= 0.6 or run.any())


def _whole(cell: Cell, what: str, low: int, high: int) -> int:
    number = None if isinstance(cell, datetime.date) else to_number(cell)
    if number is not None and number == int(number) and low <= number <= high:
        return int(number)
    cure = "Correct it."
    if isinstance(cell, datetime.date) or int(number or 0) in _DATE_SERIALS:
        cure = f"If it is a date, or a band such as 1-4 that Excel took for one, put the {what}."
    raise XlmortError(f"{show(cell)} is not a whole {what} from {low} to {high}.", cure)
