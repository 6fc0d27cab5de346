"""Exact ages at the valuation date, from ages or from dates of birth."""

import datetime

import numpy as np

from xlmort import limits
from xlmort.arrays import FloatArray
from xlmort.errors import XlmortError, option_error
from xlmort.experience import dates
from xlmort.experience.records import is_absent, label
from xlmort.pricing.book.columns import BookColumns
from xlmort.tables.values import Cell, refuse_error, show

_EPOCH = datetime.date(1970, 1, 1).toordinal()


def valuation_date(text: datetime.date | str, order: str | None) -> datetime.date:
    try:
        if _is_year(text):
            raise XlmortError("is a year.", "Give a date, such as 2026-12-31.")
        date = dates.read_date(text, order or dates.settle_order([text], None))
    except XlmortError as problem:
        named = "" if str(problem)[0].isupper() else f"{show(text)} "
        raise option_error("date", f"{named}{problem}") from None
    if not dates.FIRST_YEAR <= date.year <= dates.LAST_YEAR:
        raise option_error("date", f"{date} is out of range.", "Write it as 2026-12-31.")
    return date


def first_year_of_rates(date: datetime.date) -> int:
    """The twelve months after 31 December are the next calendar year."""
    return (date + datetime.timedelta(days=1)).year


def settled_order(columns: BookColumns) -> str | None:
    """Whether the day or the month comes first, as all the dates of birth together show."""
    cells: set[Cell] = set()
    for role in ("birth", "spouse_birth"):
        if role in columns.roles:
            cells.update(columns.table.cells(columns.roles[role]))
    if str not in set(map(type, cells)):
        return None
    with columns.table.argument.blamed():
        order = dates.settle_order(cells, None)
    if order:
        first = "day" if order == "dmy" else "month"
        columns.remarks.append(f"Dates such as 01/02/1960 were read with the {first} first.")
    return order


def read_ages(
    columns: BookColumns, prefix: str, date: datetime.date | None, order: str | None
) -> tuple[FloatArray, str]:
    """Ages, NaN where blank, and the role that gave them. `prefix` is `spouse_` or nothing."""
    age, birth = f"{prefix}age", f"{prefix}birth"
    if birth not in columns.roles or (date is None and age in columns.roles):
        return columns.numbers(age, np.nan, limits.OLDEST_AGE + 1), age
    if date is None:
        raise option_error(
            "date",
            f"{show(columns.roles[birth])} gives ages only at a valuation date.",
            'Add one, as in "date=2026-12-31".',
        )

    def day(cell: Cell) -> float | None:
        refuse_error(cell)
        if is_absent(cell):
            return None
        try:
            if _is_year(cell):
                raise XlmortError("is a year, not a date.", "Give the whole date of birth.")
            return dates.read_date(cell, order).toordinal()
        except XlmortError as problem:
            raise XlmortError(f"{show(cell)} {problem}") from None

    cells = columns.table.cells(columns.header(birth))
    born = np.array(
        [x.toordinal() if isinstance(x, datetime.date) else np.nan for x in cells], float
    )
    if (others := np.isnan(born)).sum() > cells.count(None):
        born[others] = columns.converted(birth, day, others)
    columns.require(~(born > date.toordinal()), birth, "is after the valuation date. Correct it.")
    known = ~np.isnan(born)
    ages = np.full(len(born), np.nan)
    ages[known] = exact_ages(born[known], date)
    columns.require(~(ages > limits.OLDEST_AGE + 1), birth, "is too long ago. Correct it.")
    if age in columns.roles and not known.all():
        ages = np.where(known, ages, columns.numbers(age, np.nan, limits.OLDEST_AGE + 1))
    return ages, birth


def exact_ages(born: FloatArray, date: datetime.date) -> FloatArray:
    """Whole years, plus the share of the days between birthdays. `born` holds ordinals of days.

    In a common year the birthday of someone born on 29 February is 1 March.
    """
    days = (born.astype(np.int64) - _EPOCH).astype("datetime64[D]")
    month, today = days.astype("datetime64[M]"), np.datetime64(date, "D")

    def birthday(age: FloatArray) -> FloatArray:
        later = (month + (12 * age).astype("timedelta64[M]")).astype("datetime64[D]")
        return np.asarray((later + (days - month) - today).astype(float))

    age = date.year - 1970.0 - days.astype("datetime64[Y]").astype(float)
    age -= birthday(age) > 0
    last, following = birthday(age), birthday(age + 1)
    return np.asarray(age - last / (following - last))


def _is_year(cell: Cell) -> bool:
    text = label(cell)
    return len(text) == 4 and text.isdecimal() and dates.FIRST_YEAR <= int(text) <= dates.LAST_YEAR
