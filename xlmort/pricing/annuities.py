"""Annuities of 1 a year."""

from dataclasses import dataclass, replace

import numpy as np

from xlmort import limits
from xlmort.arrays import FloatArray, IntArray
from xlmort.errors import Faults, XlmortError, option_error
from xlmort.life.survival import Survival
from xlmort.pricing.interest import FlatRate, Interest, SteppedRates
from xlmort.pricing.payments import (
    Payments,
    at_nodes,
    smooth_stretches,
    stretch_count,
)
from xlmort.pricing.per_life import INSTANT, PerLife, column, for_lives
from xlmort.pricing.status import Status
from xlmort.pricing.terms import MOST_INSTALMENTS, require_rates, require_within
from xlmort.pricing.yearly import has_uniform_deaths, yearly_sums

DUE, ARREARS, CONTINUOUS = TIMINGS = ("due", "arrears", "continuous")
UDD, WOOLHOUSE = METHODS = ("udd", "woolhouse")


@dataclass(frozen=True, eq=False)
class Annuity:
    """It starts after `defer` years. `term`, `guarantee` and `escalation` run from that start.

    The guarantee holds only if the status is alive at the start. `elapsed` is how long ago the
    contract began: a payment due at this instant is still to come, and one in arrears is past.
    With `by_year`, payments that fall in different years from now are never gathered into one.
    """

    term: PerLife = np.inf
    timing: str = DUE
    frequency: int = 1
    method: str = UDD
    defer: PerLife = 0.0
    guarantee: PerLife = 0.0
    escalation: PerLife = 0.0
    elapsed: PerLife = 0.0
    by_year: bool = False

    def __post_init__(self) -> None:
        if self.timing not in TIMINGS or self.method not in METHODS or self.frequency < 1:
            raise XlmortError(
                f"An annuity needs a timing from {TIMINGS}, a method from {METHODS} and a "
                "frequency of 1 or more."
            )
        require_rates(escalation=self.escalation)
        require_within(MOST_INSTALMENTS, frequency=self.frequency)
        require_within(np.inf, term=self.term, defer=self.defer, guarantee=self.guarantee)

    @property
    def reach(self) -> FloatArray:
        """The years of survival that the value depends on."""
        paid_for = self._whole_periods(np.asarray(self.term, dtype=float))
        if self.timing == DUE and not self._approximate:
            paid_for = paid_for - 1 / self.frequency
        return np.asarray(np.maximum(self.defer + paid_for - self.elapsed, 0))

    def take(self, rows: IntArray) -> "Annuity":
        return for_lives(self, rows)

    def payment_count(self, lives: Status) -> FloatArray:
        years = self._years_payable(lives)
        if self.timing == CONTINUOUS:
            return stretch_count(lives, years + self.defer)
        return (years + 1) * self.frequency

    def payments_a_column(self, lives: Status, interest: Interest) -> int:
        is_quick = isinstance(interest, FlatRate) and has_uniform_deaths(lives)
        return min(self.frequency, 12) if is_quick else 1

    def payments(self, lives: Status, interest: Interest) -> list[Payments]:
        """Payments whose present value is the annuity's."""
        if self._approximate:
            parts = self._woolhouse(lives, interest)
        elif self.timing == CONTINUOUS:
            parts = [self._stream(lives, interest)]
        else:
            parts = self._instalments(lives, interest)
        return parts + self._guaranteed(lives, interest) if np.any(self.guarantee) else parts

    @property
    def _approximate(self) -> bool:
        return self.method == WOOLHOUSE and (self.frequency > 1 or self.timing == CONTINUOUS)

    @property
    def _start(self) -> FloatArray:
        """The time from now at which payment starts. It is negative if that is past."""
        return column(self.defer - self.elapsed)

    def _years_payable(self, lives: Status) -> FloatArray:
        for_life = np.maximum(lives.lifespan + self.elapsed - self.defer, self.guarantee)
        return np.asarray(np.minimum(self.term, for_life))

    def _instalments_in(self, years: FloatArray) -> FloatArray:
        """How many instalments fall within the first `years` of payment."""
        if self.timing == DUE:
            return np.asarray(np.ceil((years - INSTANT) * self.frequency))
        return np.asarray(np.floor((years + INSTANT) * self.frequency))

    def _whole_periods(self, years: FloatArray) -> FloatArray:
        return years if self.timing == CONTINUOUS else self._instalments_in(years) / self.frequency

    def _level(self, years_paid: FloatArray) -> FloatArray:
        return np.asarray((1 + column(self.escalation)) ** years_paid)

    def _instalments(self, lives: Status, interest: Interest) -> list[Payments]:
        """Those neither past nor guaranteed: whole years at once, and the rest one by one."""
        frequency = self.frequency
        years = int(max(np.ceil(self._years_payable(lives).max()), 1))
        first = self._start + (self.timing == ARREARS) / frequency
        end = np.minimum(self._instalments_in(column(self.term)), years * frequency)
        begin = self._instalments_in(np.maximum(column(self.guarantee), -self._start))
        begin = np.minimum(begin, end)
        whole_begin = np.minimum(np.ceil(begin / frequency) * frequency, end)
        whole_end = np.maximum(np.floor(end / frequency) * frequency, whole_begin)

        year = np.arange(years, dtype=float)
        level = self._level(year) / frequency
        if whole_begin.any() or (whole_end < years * frequency).any():
            level = level * ((year * frequency >= whole_begin) & (year * frequency < whole_end))
        parts = []
        for offset, weights in self._within_years(first, years, interest):
            amounts = yearly_sums(lives, first, years, weights)
            amounts *= level
            parts.append(
                Payments(np.maximum(first + offset + year, 0), amounts, self.timing == DUE)
            )
        for low, high in ((begin, whole_begin), (whole_end, end)):
            if count := int((high - low).max()):
                number = low + np.arange(count)
                times = np.maximum(first + number / frequency, 0)
                level = self._level(number // frequency) / frequency * (number < high)
                parts.append(Payments(times, lives.alive_after(times) * level, self.timing == DUE))
        return parts

    def _within_years(
        self, first: FloatArray, years: int, interest: Interest
    ) -> list[tuple[float, FloatArray]]:
        """Times within the year at which to gather its instalments, and their values then."""
        steps = np.arange(self.frequency) / self.frequency
        if self.frequency == 1:
            return [(0.0, np.ones((1, 1, 1)))]
        if isinstance(interest, FlatRate):
            values = interest.discount(steps[None])[:, :, None]
        else:
            times = np.maximum(first + (steps[:, None] + np.arange(years)).ravel(), 0)
            values = interest.discount(times).reshape(-1, self.frequency, years)
        year = np.floor(first + steps + (INSTANT if self.timing == DUE else -INSTANT))
        late = (year > year[:, :1])[:, :, None]
        if not (self.by_year and late.any()):
            return [(0.0, values / values[:, :1])]
        return [(0.0, values / values[:, :1] * ~late), (steps[-1], values / values[:, -1:] * late)]

    def _life_contingent(self) -> tuple[FloatArray, FloatArray]:
        """The span of years of payment that is neither past nor guaranteed."""
        last = self._whole_periods(column(self.term))
        first = self._whole_periods(np.maximum(column(self.guarantee), -self._start))
        return np.minimum(first, last), last

    def _woolhouse(self, lives: Status, interest: Interest) -> list[Payments]:
        """Two terms: within each year, discounted survival is taken to be a straight line."""
        years = np.arange(np.ceil(self._years_payable(lives).max()) + 2)
        edges = np.clip(years, *self._life_contingent())
        lengths = np.diff(edges, axis=1)
        lean = {DUE: 0.5, ARREARS: -0.5, CONTINUOUS: 0.0}[self.timing] / self.frequency
        level = self._level(years[:-1]) * (lengths > 0)
        times = np.maximum(self._start + edges, 0)
        alive = lives.alive_after(times)
        # The end of a year stands for payments before it, which are in the earlier step.
        ends = times[:, 1:] - 2 * INSTANT * isinstance(interest, SteppedRates)
        return [
            Payments(times[:, :-1], alive[:, :-1] * level * (lengths / 2 + lean), True),
            Payments(ends, alive[:, 1:] * level * (lengths / 2 - lean), False),
        ]

    def _stream(self, lives: Status, interest: Interest) -> Payments:
        start, (first, last) = self._start, self._life_contingent()
        edges = smooth_stretches(lives, interest, start + first, start + last, start)
        times, amounts = at_nodes(edges, np.diff(edges, axis=1))
        level = self._level(np.floor(times - start))
        return Payments(times, amounts * level * lives.alive_after(times), True)

    def _guaranteed(self, lives: Status, interest: Interest) -> list[Payments]:
        term = np.minimum(self.term, self.guarantee)
        certain = replace(self, term=term, guarantee=0.0, method=UDD)
        alive = lives.alive_after(np.maximum(self._start, 0))
        never_dying = np.zeros((1, int(np.ceil(np.max(self.defer + term))) + 2))
        lasting = Survival.along(never_dying).take(np.zeros(len(alive), np.int64))
        return [replace(x, amounts=x.amounts * alive) for x in certain.payments(lasting, interest)]


def years_until(start_age: PerLife, age: PerLife) -> PerLife:
    """The deferment of an annuity that starts at an age, or at once for a life that is older."""
    wait = np.clip(np.nan_to_num(np.subtract(start_age, age)), 0, limits.OLDEST_AGE)
    return wait if np.ndim(wait) else float(wait)


def check_guarantee(annuity: Annuity, faults: Faults) -> None:
    faults.flag(
        np.broadcast_to(np.greater(annuity.guarantee, annuity.term), faults.failed.shape),
        lambda _: option_error("guarantee", "it is longer than the term.", "Shorten it."),
    )
