"""Exact ages and other spans of time at the valuation date, from numbers or from dates."""

import datetime
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from xlmort import limits
from xlmort.arrays import BoolArray, FloatArray, IntArray
from xlmort.errors import XlmortError, option_error
from xlmort.records import dates
from xlmort.records.columns import is_absent
from xlmort.records.records import Records
from xlmort.tables.values import show
from xlmort.wording import setting

_EPOCH = datetime.date(1970, 1, 1).toordinal()
_BIRTHS = ("birth", "spouse_birth")


def valuation_date(text: datetime.date | str, order: str | None) -> datetime.date:
    try:
        if dates.is_year(text):
            raise XlmortError("is a year.", "Give a date, such as 2026-12-31.")
        date = dates.read_date(text, order or dates.settle_order([text], None))
    except XlmortError as problem:
        named = "" if problem.what[0].isupper() else f"{show(text)} "
        raise option_error("date", named + problem.what, problem.cure) from None
    if not dates.FIRST_YEAR <= date.year <= dates.LAST_YEAR:
        raise option_error("date", f"{date} is out of range.", "Write it as 2026-12-31.")
    return date


def first_year_of_rates(date: datetime.date) -> int:
    """The twelve months after 31 December are the next calendar year."""
    return (date + datetime.timedelta(days=1)).year


@dataclass(eq=False)
class Calendar:
    """The dates in some records, as seen from the valuation date. `order` is dmy or mdy."""

    records: Records
    date: datetime.date | None
    order: str | None

    def __post_init__(self) -> None:
        self._order_is_stated = self.order is not None

    def years_since(self, role: str, needed: BoolArray | None = None) -> FloatArray:
        """Negative for a date to come, and NaN where there is none or it is not `needed`."""
        records = self.records
        if not records.has(role):
            return np.broadcast_to(np.nan, records.size)
        needed = records.sound & (True if needed is None else needed)
        if self.date is None:
            if (needed & ~records.column(role).where(is_absent)).any():
                gives = "ages" if role in _BIRTHS else "times"
                raise option_error(
                    "date",
                    f"{show(records.header(role))} gives {gives} only at a valuation date.",
                    "Add one, as in " + setting(date="2026-12-31") + ".",
                )
            return np.full(records.size, np.nan)
        years = self._days(role, needed)
        known = ~np.isnan(years)
        if (days := years[known].astype(np.int64)).size:
            # A large book has many more rows than there are days.
            every = np.arange(days.min(), days.max() + 1)
            is_quicker = len(every) < len(days)
            found = exact_ages(every if is_quicker else days, self.date)
            years[known] = found[days - every[0]] if is_quicker else found
        return years

    def has_happened(self, role: str) -> FloatArray:
        """1 or 0, or NaN where there is no date. With no valuation date, any event is past."""
        if not self.records.has(role):
            return np.broadcast_to(np.nan, self.records.size)
        days = self._days(role, self.records.sound.copy())
        today = np.inf if self.date is None else self.date.toordinal()
        return np.where(np.isnan(days), np.nan, days <= today)

    def holds_dates_to_come(self, role: str) -> bool:
        """Whichever way day and month are read. A column that is not needed cannot fail."""
        assert self.date is not None
        plausible = dates.plausible_years(role, self.date.year)
        for value in self.records.columns[self.records.roles[role]].distinct()[1]:
            for order in [self.order] if self.order else dates.DATE_ORDERS:
                with suppress(XlmortError):
                    if dates.read_date(value, order, plausible).toordinal() > self.date.toordinal():
                        return True
        return False

    def ages(self, prefix: str = "", needed: BoolArray | None = None) -> tuple[FloatArray, str]:
        """Ages, NaN where blank, and the role that gave them. `prefix` is `spouse_` or nothing."""
        records, age, birth = self.records, f"{prefix}age", f"{prefix}birth"
        if not records.has(birth) or (self.date is None and records.has(age)):
            return records.quantity(age), age
        ages = self.years_since(birth, needed)
        records.fail(ages < 0, birth, "is after the valuation date.", "Correct it.")
        records.fail(ages > limits.OLDEST_AGE + 1, birth, "is too long ago.", "Correct it.")
        if records.has(age) and np.isnan(ages).any():
            ages = np.where(np.isnan(ages), records.quantity(age), ages)
        return ages, birth

    def _days(self, role: str, needed: BoolArray) -> FloatArray:
        if needed.any() and not self._order_is_stated:
            self._settle_order(role)
        plausible = dates.plausible_years(role, self.date.year if self.date else None)

        def day(value: object) -> float:
            if not isinstance(value, datetime.date) and dates.is_year(value):
                raise XlmortError("is a year, not a date.", "Give the whole date.")
            date = dates.read_date(value, self.order, plausible)
            if date.year <= 1901 and role not in _BIRTHS:
                raise XlmortError("seems to stand for no date.", "Leave it blank.")
            return np.nan if date.year == limits.LAST_YEAR and role != "birth" else date.toordinal()

        return self.records.read(role, day, needed)

    def _settle_order(self, role: str) -> None:
        """As these dates and those of birth together show."""
        records, known = self.records, self.order
        columns = (records.columns[records.roles[x]] for x in {role, *_BIRTHS} if records.has(x))
        values = [value for each in columns for value in each.distinct()[1]]
        if str in set(map(type, values)):
            self.order = dates.settle_order(values, known)
        if self.order and not known:
            first = "day" if self.order == "dmy" else "month"
            records.remarks.append(f"Dates such as 01/02/1960 were read with the {first} first.")


def exact_ages(born: IntArray, date: datetime.date) -> FloatArray:
    """Whole years, plus the share of the days between birthdays. `born` holds ordinals of days.

    In a common year the birthday of someone born on 29 February is 1 March.
    """
    days = (born - _EPOCH).astype("datetime64[D]")
    month, today = days.astype("datetime64[M]"), np.datetime64(date, "D")

    def birthday(age: FloatArray) -> FloatArray:
        later = (month + (12 * age).astype("timedelta64[M]")).astype("datetime64[D]")
        return np.asarray((later + (days - month) - today).astype(float))

    age = date.year - 1970.0 - days.astype("datetime64[Y]").astype(float)
    age -= birthday(age) > 0
    last, following = birthday(age), birthday(age + 1)
    return np.asarray(age - last / (following - last))
