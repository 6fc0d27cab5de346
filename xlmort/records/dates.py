"""Dates as policy files spell them, placed on a calendar in which every year has 366 days.

A moment is 366 x year + the day's place in a leap year, from 0. An anniversary is then always 366
later. In a common year 29 February is a place of no length, so its anniversary is 1 March.
"""

import datetime
import re
from collections.abc import Iterable
from functools import lru_cache

from xlmort.errors import XlmortError
from xlmort.records.columns import label, number
from xlmort.wording import setting

DAYS = 366
LEAP_DAY = 59
FIRST_YEAR, LAST_YEAR = 1800, 2200
DATE_ORDERS = ("dmy", "mdy")

_RECENT = (2020, 2040)
_REACH = {"birth": (115, 0), "start_date": (55, 50), "expiry": (25, 90), "guarantee_end": (50, 49)}
"""How many years back and ahead the dates of a role can lie."""

_MONTH_STARTS = (0, 31, 60, 91, 121, 152, 182, 213, 244, 274, 305, 335)
_MONTHS = (
    "january", "february", "march", "april", "may", "june",
    "july", "august", "september", "october", "november", "december",
)  # fmt: skip
_TIME = r"(?:[ t:][0-9]{1,2}:[0-9]{2}(?::[0-9.]+)?(?: ?[ap]m|z)?)?"
_YEAR_FIRST = re.compile(r"([0-9]{4})[-/.]([0-9]{1,2})[-/.]([0-9]{1,2})" + _TIME)
_YEAR_LAST = re.compile(r"([0-9]{1,2})[-/.]([0-9]{1,2})[-/.]([0-9]{4})" + _TIME)
_SHORT_YEAR_LAST = re.compile(r"([0-9]{1,2})[-/.]([0-9]{1,2})[-/.]([0-9]{2})" + _TIME)
_DAY_THEN_NAME = re.compile(r"([0-9]{1,2})[-/. ]*([a-z]{3,9})[-/., ]*((?:[0-9]{2}){1,2})" + _TIME)
_NAME_THEN_DAY = re.compile(r"([a-z]{3,9})[-. ]+([0-9]{1,2})[-, ]+([0-9]{4})" + _TIME)
_SPELLINGS = (_YEAR_FIRST, _YEAR_LAST, _SHORT_YEAR_LAST, _DAY_THEN_NAME, _NAME_THEN_DAY)
_IN_FULL = "Write it as 2020-12-31, with all four digits of the year."


def moment(date: datetime.date) -> int:
    return date.year * DAYS + _MONTH_STARTS[date.month - 1] + date.day - 1


def date_text(when: int) -> str:
    year, place = divmod(when, DAYS)
    return f"{year}-{datetime.date(2000, 1, 1) + datetime.timedelta(place):%m-%d}"


def spells_date(value: object) -> bool:
    if not isinstance(value, str):
        return isinstance(value, datetime.date)
    return any(spelling.fullmatch(value.strip().lower()) for spelling in _SPELLINGS)


def is_year(value: object) -> bool:
    text = label(value)
    return len(text) == 4 and text.isdecimal() and FIRST_YEAR <= int(text) <= LAST_YEAR


@lru_cache(maxsize=256)
def plausible_years(role: str, now: int | None) -> range:
    """For the dates of a role, in records drawn up in the year `now` or at any time of late."""
    earliest, latest = (now, now) if now else _RECENT
    back, ahead = _REACH.get(role.removeprefix("spouse_").removeprefix("normal_"), (80, 5))
    return range(earliest - back, latest + ahead + 1)


def read_date(value: object, order: str | None, plausible: range = range(0)) -> datetime.date:
    """A date, an Excel serial, a number such as 20201231, or text. `order` is dmy or mdy.

    A year of two digits is read if just one of the `plausible` years ends in them.
    """
    if isinstance(value, datetime.date):
        return value
    if isinstance(value, str) and (parts := _parts(value.strip().lower(), order, plausible)):
        try:
            return datetime.date(*parts)
        except ValueError:
            raise XlmortError("is not a date.", _IN_FULL) from None
    try:
        serial = int(number(value))
        if serial >= FIRST_YEAR * 10_000:
            return datetime.date(serial // 10_000, serial // 100 % 100, serial % 100)
        if serial < 1 or serial == 60:
            raise ValueError(serial)
        # Excel counts a 29 February 1900, serial 60, that never was.
        return datetime.date(1899, 12, 30 if serial > 60 else 31) + datetime.timedelta(serial)
    except (ValueError, OverflowError):
        raise XlmortError("is not a date.", _IN_FULL) from None


def settle_order(values: Iterable[object], known: str | None) -> str | None:
    """Whether the day or the month comes first, which only a day above 12 can show."""
    shown: dict[str, str] = {}
    either = None
    has_true_dates = False
    for value in values:
        if not isinstance(value, str):
            has_true_dates |= value is not None
        elif match := _YEAR_LAST.fullmatch(value.strip().lower()):
            first, second = int(match[1]), int(match[2])
            if min(first, second) <= 12 < max(first, second) <= 31:
                shown.setdefault("dmy" if first > 12 else "mdy", value)
            elif first != second and max(first, second) <= 12:
                either = either or value
    cure = "State the order: " + setting(dates="dmy") + " or " + setting(dates="mdy") + "."
    if shown and has_true_dates and not either:
        raise XlmortError(
            f"Dates such as '{next(iter(shown.values()))}' are text while others are true dates, "
            "so Excel may have swapped the day and month of those.",
            "Import the dates again, unless they are right. " + cure,
        )
    orders = {*shown, known} - {None}
    if len(orders) > 1:
        examples = " and ".join(f"'{value}'" for value in shown.values())
        raise XlmortError(f"Some dates have the day first and some the month: {examples}.", cure)
    if not orders and either:
        raise XlmortError(f"The date '{either}' could have the day or the month first.", cure)
    return orders.pop() if orders else None


def _parts(text: str, order: str | None, plausible: range) -> tuple[int, int, int] | None:
    if match := _YEAR_FIRST.fullmatch(text):
        return int(match[1]), int(match[2]), int(match[3])
    if match := _YEAR_LAST.fullmatch(text) or _SHORT_YEAR_LAST.fullmatch(text):
        if len(match[3]) == 2 and order is None:
            raise XlmortError(
                "does not show which part is the year.",
                _IN_FULL + " Or add " + setting(dates="dmy") + " or " + setting(dates="mdy") + ".",
            )
        month, day = (match[1], match[2]) if order == "mdy" else (match[2], match[1])
        return _year(match[3], plausible), int(month), int(day)
    if match := _DAY_THEN_NAME.fullmatch(text):
        return _year(match[3], plausible), _month(match[2]), int(match[1])
    if match := _NAME_THEN_DAY.fullmatch(text):
        return int(match[3]), _month(match[1]), int(match[2])
    return None


def _year(digits: str, plausible: range) -> int:
    if len(digits) == 4:
        return int(digits)
    years = [year for year in plausible if year % 100 == int(digits)]
    if len(years) != 1:
        raise XlmortError("could be in either century.", _IN_FULL)
    return years[0]


def _month(name: str) -> int:
    """From 1 to 12, or 0 if there is no such month."""
    return next((n for n, month in enumerate(_MONTHS, 1) if month.startswith(name)), 0)
