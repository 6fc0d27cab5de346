"""Survival along a table: the one core under every probability, expectancy and price.

A life aged x in calendar year t takes, for its k-th year of age from floor(x), the rate at age
floor(x) + k in year t + k (or in year t throughout, on the period basis). Deaths are uniform within
each year of age, unless the basis says otherwise. Nobody outlives the last age of a closed table.

The years of a life that is still select run from the day of its selection, and not from birthdays.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlmort import limits
from xlmort.arrays import BoolArray, FloatArray, IntArray
from xlmort.errors import Faults, XlmortError
from xlmort.life.basis import ULTIMATE, Basis, why_short
from xlmort.life.fractional import UDD, surviving, years_lived
from xlmort.tables.columns import combinations
from xlmort.wording import function, setting, unquoted

__all__ = ["ULTIMATE", "Basis", "Survival", "locate", "survival", "table_q"]

_FEW_TIMES = 12
_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class Survival:
    """The futures of many lives. Lives of one whole age and year share a curve.

    Life `i` is `fraction[i]` of the way through the year of age whose rate is `q[curve[i], 0]`.
    Where the table has no rate, `q` holds 1, and `survival` has failed every life that needs it.
    `cut_short` marks the lives that would meet such a gap if they were followed for life.
    """

    q: FloatArray
    curve: IntArray
    fraction: FloatArray
    cut_short: BoolArray | bool = False
    fractional: str = UDD

    @cached_property
    def alive(self) -> FloatArray:
        """For each curve, the share alive at each birthday, from 1 down to 0."""
        alive = np.ones((len(self.q), self.q.shape[1] + 1))
        np.cumprod(1 - self.q, axis=1, out=alive[:, 1:])
        return alive

    @cached_property
    def alive_now(self) -> FloatArray:
        """The share of each life's curve that is alive at its exact age."""
        return surviving(self.q[self.curve, 0], self.fraction, self.fractional)

    @classmethod
    def along(cls, q: FloatArray, fraction: FloatArray | float = 0.0) -> "Survival":
        """A life for each row of `q`, which runs over years of age. Nobody outlives its row."""
        closed = np.hstack([q, np.ones((len(q), 1))])
        return cls(closed, np.arange(len(q)), np.broadcast_to(fraction, len(q)).astype(float))

    @cached_property
    def lifespan(self) -> FloatArray:
        """The years after which each life is certainly dead."""
        return np.asarray((self.q == 1).argmax(axis=1)[self.curve] + 1 - self.fraction)

    @property
    def fractions(self) -> list[FloatArray]:
        return [self.fraction]

    def take(self, rows: IntArray) -> "Survival":
        """Some of the lives."""
        curve = self.curve[rows]
        is_used = np.bincount(curve, minlength=len(self.q)) > 0
        cut_short = np.broadcast_to(self.cut_short, self.curve.shape)[rows]
        curve = (np.cumsum(is_used) - 1)[curve]
        return Survival(self.q[is_used], curve, self.fraction[rows], cut_short, self.fractional)

    def alive_after(self, times: FloatArray) -> FloatArray:
        """Each life's chance of surviving each time: one row of times for all, or a row a life."""
        width = self.q.shape[1]
        since_birthday = self.fraction[:, None] + times
        if times.max(initial=0) > width - 1:
            np.minimum(since_birthday, width, out=since_birthday)
        birthdays = np.floor(since_birthday)
        since_birthday -= birthdays
        place = birthdays.astype(np.int64)
        if self.fractional != UDD or times.shape[1] < _FEW_TIMES:
            curve = self.curve[:, None]
            q = self.q[curve, np.minimum(place, width - 1)]
            within = surviving(q, since_birthday, self.fractional)
            return np.asarray(self.alive[curve, place] * within / self.alive_now[:, None])
        place += (self.curve * (width + 1))[:, None]
        since_birthday *= self._changes.take(place, out=birthdays, mode="clip")
        alive: FloatArray = self.alive.take(place, out=birthdays, mode="clip")
        alive += since_birthday
        alive /= self.alive_now[:, None]
        return alive

    @cached_property
    def _changes(self) -> FloatArray:
        """From each entry of `alive` to the next, with its rows laid end to end."""
        return np.diff(self.alive.ravel())

    def probability(self, term: FloatArray) -> FloatArray:
        """Each life's chance of surviving its `term`."""
        return self.alive_after(np.reshape(term, (-1, 1)))[:, 0]

    def expectancy(self, *, curtate: bool = False) -> FloatArray:
        """At a whole age under uniform deaths: the sum of k-year survival, plus 1/2 or not."""
        if curtate:
            return np.asarray(self._whole_years_ahead() / self.alive_now)
        lived = (self.alive[:, :-1] * years_lived(self.q, 1.0, self.fractional)).sum(axis=1)
        past = years_lived(self.q[self.curve, 0], self.fraction, self.fractional)
        return np.asarray((lived[self.curve] - past) / self.alive_now)

    def _whole_years_ahead(self) -> FloatArray:
        if self.fractional == UDD:
            birthdays = self.alive[:, 1:].sum(axis=1)[self.curve]
            return np.asarray(birthdays - self.fraction * (1 - self.q[self.curve, 0]))
        total = np.zeros(len(self.curve))
        for q, alive in zip(self.q.T[1:], self.alive.T[1:], strict=False):
            total += alive[self.curve] * surviving(q[self.curve], self.fraction, self.fractional)
        return total


def survival(
    basis: Basis,
    age: FloatArray,
    year: FloatArray | None,
    term: FloatArray | float,
    faults: Faults,
    since_anniversary: FloatArray | float = 0.0,
) -> Survival:
    """Follow lives for `term` years (infinity for life), failing those that the table cannot.

    `since_anniversary` is how much of its present select year a select life has lived.
    """
    whole_age, column = locate(basis, age, year, faults)
    fraction = np.where(faults.failed, 0.0, age - whole_age)
    terms = np.broadcast_to(term, age.shape)
    faults.flag(
        ~(terms >= 0),
        lambda i: XlmortError(f"{terms[i]:g} is negative.", "Give 0 or more.", where="term"),
    )

    select_years = _select_years_left(basis)
    past_birthday, keys = np.zeros(len(age)), [whole_age, column]
    if select_years:
        at_anniversary = whole_age + fraction - since_anniversary
        age_now, whole_age = whole_age, np.floor(at_anniversary + _ROUNDING).astype(np.int64)
        fraction = np.where(faults.failed, 0.0, since_anniversary)
        past_birthday = (at_anniversary - whole_age) * (fraction + terms > select_years)
        keys = [whole_age, column, age_now - whole_age]

    curve, example = combinations(keys, len(age))
    q = _curves(basis, *(key[example] for key in keys))
    unknown = np.isnan(q)
    reach = np.where(unknown.any(axis=1), unknown.argmax(axis=1), np.inf)[curve]
    if select_years:
        past_birthday[reach <= select_years] = 0.0
        q, curve = _between_anniversaries(q, curve, past_birthday, select_years, basis.fractional)

    def reason(i: int) -> XlmortError:
        start = None if year is None else int(year[i])
        needed = float(past_birthday[i] + fraction[i] + terms[i])
        return why_short(basis, int(whole_age[i]), start, int(reach[i]), needed)

    faults.flag(past_birthday + fraction + terms > reach + _ROUNDING, reason)
    q[np.isnan(q)] = 1.0
    if basis.fractional != UDD:
        is_dead = (q[curve, 0] == 1) & (fraction > 0)
        faults.flag(
            is_dead,
            lambda i: XlmortError(
                f"q is 1 at {whole_age[i]}, so under "
                + unquoted(fractional=basis.fractional)
                + f" nobody lives to {age[i]:g}.",
                "Choose a younger age.",
                where="age",
            ),
        )
        fraction[is_dead] = 0.0
    return Survival(q, curve, fraction, np.isfinite(reach), basis.fractional)


def locate(
    basis: Basis, age: FloatArray, year: FloatArray | None, faults: Faults
) -> tuple[IntArray, IntArray]:
    """Each life's whole age, and its column of the table. A failed life gets the first of each."""
    rates = basis.rates
    faults.flag(
        ~((age >= rates.first_age) & (age < rates.last_age + 1)),
        lambda i: XlmortError(
            f"{age[i]:g} is outside the table, which has ages {rates.first_age}-{rates.last_age}.",
            "Choose an age in it"
            + (
                ", or extend it with " + function("close") + "." if age[i] > rates.last_age else "."
            ),
            where="age",
        ),
    )
    column = np.zeros(len(age))
    if rates.years is not None:
        first, last = int(rates.years[0]), int(rates.years[-1])
        if year is None and first != last:
            raise XlmortError(
                f"these rates vary by calendar year ({first}-{last}).",
                "Give the year.",
                where="year",
            )
        if year is not None:
            faults.flag(
                (year != np.floor(year)) | (year > limits.LAST_YEAR),
                lambda i: XlmortError(
                    f"{year[i]:g} is not a calendar year.",
                    f"Give one such as {first}.",
                    where="year",
                ),
            )
            faults.flag(
                (year < first) | ((year > last) & (not basis.hold)),
                lambda i: _outside_the_years(year[i], first, last),
            )
            column = np.minimum(year, last) - first
    whole_age = np.where(faults.failed, rates.first_age, age).astype(np.int64)
    return whole_age, np.where(faults.failed, 0, column).astype(np.int64)


def _outside_the_years(year: float, first: int, last: int) -> XlmortError:
    cure = "Project further, or add " + setting(beyond="hold")
    if year < first:
        cure = "Choose a later year, or add " + setting(history=True) + " to " + function("project")
    what = f"{year:g} is outside the table, which has years {first}-{last}."
    return XlmortError(what, cure + ".", where="year")


def table_q(basis: Basis, age: FloatArray, year: FloatArray | None, faults: Faults) -> FloatArray:
    """The table's own q at whole ages. At other ages, the chance of dying within a year."""
    whole_age, column = locate(basis, age, year, faults)
    q = _look_up(basis, whole_age, column, np.zeros(1, np.int64))[:, 0]
    faults.flag(
        np.isnan(q),
        lambda i: why_short(basis, int(whole_age[i]), None if year is None else int(year[i]), 0, 1),
    )
    between = age != whole_age
    if between.any():
        term = between.astype(float)
        q = np.where(between, 1 - survival(basis, age, year, term, faults).probability(term), q)
    return q


def _select_years_left(basis: Basis) -> int:
    select = basis.rates.select
    return 0 if select is None else max(select.shape[1] - basis.duration, 0)


def _between_anniversaries(
    q: FloatArray, curve: IntArray, past_birthday: FloatArray, select_years: int, fractional: str
) -> tuple[FloatArray, IntArray]:
    """After the select period a life is on ultimate rates at its exact age.

    Where its anniversaries fall between birthdays, each of its years then spans two years of age,
    so it gets a curve of its own. The table's last rate serves until the birthday that ends it.
    """
    lives = np.flatnonzero(past_birthday > _ROUNDING)
    own, part = q[curve[lives]], past_birthday[lives, None]
    this, following = own[:, select_years:-1], own[:, select_years + 1 :]
    following = np.where(np.isnan(following), this, following)
    is_fatal = this == 1
    to_birthday = (1 - this) / surviving(np.where(is_fatal, 0, this), part, fractional)
    this[:] = np.where(is_fatal, 1, 1 - to_birthday * surviving(following, part, fractional))
    curve = curve.copy()
    curve[lives] = len(q) + np.arange(len(lives))
    return np.vstack([q, own]), curve


def _curves(
    basis: Basis, ages: IntArray, columns: IntArray, birthdays: IntArray | int = 0
) -> FloatArray:
    """The rates ahead of each start: NaN where the table has none, and 1 once all have died.

    A select life has had `birthdays` since its anniversary, and so is that much older than `ages`.
    """
    rates = basis.rates
    steps = np.arange(max(rates.last_age - int(ages.min()) + 1, _select_years_left(basis)) + 1)
    q = _look_up(basis, ages, columns, steps, birthdays)
    # At an age that nobody survives in any year, the calendar year does not matter.
    fatal = np.append((rates.q == 1).all(axis=1), False)
    fatal[-2] = rates.is_closed
    q[fatal[np.minimum(ages[:, None] + steps - rates.first_age, len(rates.ages))]] = 1.0
    q[np.logical_or.accumulate(q == 1, axis=1)] = 1.0
    return q


def _look_up(
    basis: Basis, ages: IntArray, columns: IntArray, steps: IntArray, birthdays: IntArray | int = 0
) -> FloatArray:
    rates = basis.rates
    row_count, column_count = rates.q.shape
    rows = ages[:, None] - rates.first_age + steps
    moves = basis.cohort and rates.years is not None
    across = columns[:, None] + (steps - np.reshape(birthdays, (-1, 1))) * moves
    q: FloatArray = rates.q[np.minimum(rows, row_count - 1), np.minimum(across, column_count - 1)]
    q[(rows >= row_count) | ((across >= column_count) & (not basis.hold))] = np.nan
    if rates.select is not None and basis.duration < rates.select.shape[1]:
        selected = ages - basis.duration - rates.first_age
        period = np.arange(basis.duration, rates.select.shape[1])[: len(steps)]
        when = columns[:, None] + steps[: len(period)] * moves
        select = np.atleast_3d(rates.select)[
            np.maximum(selected, 0)[:, None], period, np.minimum(when, column_count - 1)
        ]
        is_known = (selected[:, None] >= 0) & ((when < column_count) | basis.hold)
        q[:, : len(period)] = np.where(is_known, select, np.nan)
    return q
