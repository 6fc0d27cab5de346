"""One life's way through a fit's future rates, with old ages closed afresh on every path."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlmort import limits
from xlmort.arrays import BoolArray, FloatArray, IntArray
from xlmort.errors import XlmortError
from xlmort.life.closure import Closure, UnclosableError
from xlmort.life.survival import Survival
from xlmort.models.fit import Fit
from xlmort.projection.forecaster.forecast import Forecast
from xlmort.projection.futures import PathRates
from xlmort.tables.rates import NATURAL_END_AGE, Rates


@dataclass(frozen=True)
class Life:
    """A life aged `age` in `year`, followed for `term` years along its cohort or its period.

    Without a `closure`, a fit that stops short of age 110 is closed in the default way.
    """

    age: float
    year: int
    term: float = np.inf
    cohort: bool = True
    closure: Closure | None = None


@dataclass(frozen=True, eq=False)
class LifeRates:
    """The age and year of each rate that a life needs. From `from_age` they are the closure's."""

    life: Life
    fitted_ages: IntArray
    ages: IntArray
    years: IntArray
    from_age: int
    closure: Closure
    last_age: int

    @cached_property
    def modelled(self) -> int:
        """How many of the rates come straight from the model."""
        return int((self.ages < self.from_age).sum())

    def horizon(self, fit: Fit | Forecast) -> int:
        return max(int(self.years[-1] - fit.years[-1]), 1)

    def central_q(self, central: PathRates) -> FloatArray:
        """One row of rates by year of age. It is refused wherever `close` would refuse it."""
        return self._q(central, may_level=False)[0]

    def projected_q(self, rates: Rates) -> FloatArray:
        """The same, from any projection for the fitted ages."""

        def q(ages: IntArray, years: IntArray) -> FloatArray:
            assert rates.years is not None
            return rates.q[ages - rates.first_age, years - int(rates.years[0]), None]

        return self._q(q, may_level=False)[0]

    def simulated_q(self, path_rates: PathRates) -> tuple[FloatArray, BoolArray]:
        """Paths by years of age; and which paths had a year that the law could not follow.

        In such a year the rates are already above the law's ceiling, or do not rise with age. The
        last modelled rate then holds at older ages, since to drop the path would trim a tail.
        """
        return self._q(path_rates, may_level=True)

    def whole_tables(self, rates: PathRates, years: IntArray, *, may_level: bool) -> FloatArray:
        """Every age to the last, by `years`, by paths."""
        table = rates(self.fitted_ages[:, None], years[None, :])
        if self.from_age > self.last_age:
            return table
        closed, _ = self._closed(table.reshape(len(table), -1), years[0], may_level)
        return closed.reshape(len(closed), *table.shape[1:])

    def survival(self, q: FloatArray) -> Survival:
        return Survival.along(q, self.life.age % 1)

    def _q(self, path_rates: PathRates, *, may_level: bool) -> tuple[FloatArray, BoolArray]:
        q = path_rates(self.ages[: self.modelled], self.years[: self.modelled])
        levelled = np.zeros(q.shape[1], dtype=bool)
        if self.modelled < len(self.ages):
            years, places = np.unique(self.years[self.modelled :], return_inverse=True)
            table = path_rates(self.fitted_ages[:, None], years[None, :])
            # A closure treats each column alone, so every year of every path can be one of them.
            rows = self.ages[self.modelled :, None] - self.fitted_ages[0]
            columns = places[:, None] * q.shape[1] + np.arange(q.shape[1])
            closed, level = self._closed(table.reshape(len(table), -1), years[0], may_level)
            q, levelled = np.vstack([q, closed[rows, columns]]), level[columns].any(axis=0)
        q[self.ages == self.last_age] = 1.0
        return q.T, levelled

    def _closed(self, q: FloatArray, year: int, may_level: bool) -> tuple[FloatArray, BoolArray]:
        """The columns of `q` to the last age, and which of them are level in place of the law."""
        level = np.zeros(q.shape[1], dtype=bool)
        try:
            rates = Rates(self.fitted_ages, q, year + np.arange(q.shape[1]))
            return self.closure.apply(rates).q, level
        except UnclosableError as problem:
            if not may_level:
                raise
            level |= problem.columns
        ages = np.arange(self.fitted_ages[0], self.last_age + 1)
        closed = q[np.minimum(ages, self.from_age - 1) - ages[0]]
        if (others := np.flatnonzero(~level)).size:
            closed[:, others], level[others] = self._closed(q[:, others], year, may_level)
        return closed, level


def life_rates(fit: Fit | Forecast, life: Life) -> LifeRates:
    closure, first, oldest = life.closure or Closure(), int(fit.ages[0]), int(fit.ages[-1])
    ends_naturally = life.closure is None and oldest >= NATURAL_END_AGE
    last_age = oldest if ends_naturally else closure.max_age
    if not first <= life.age < last_age + 1:
        raise XlmortError(
            f"{life.age:g} has no rates.", f"Choose from {first} to {last_age}.", where="age"
        )
    if life.year <= fit.years[-1]:
        raise XlmortError(
            f"{life.year} is not after the data.",
            f"Choose {fit.years[-1] + 1} or later.",
            where="year",
        )
    needed = min(np.ceil(life.age % 1 + life.term - 1e-9), last_age + 1 - int(life.age))
    steps = np.arange(max(int(needed), 1))
    ages, years = int(life.age) + steps, life.year + steps * life.cohort
    limits.HORIZON.check(int(years[-1] - fit.years[-1]))
    from_age = oldest + 1
    if not ends_naturally:
        # Settings that do not join the fit's ages are left for the closure to refuse.
        from_age = min(
            from_age, closure.max_age, from_age if closure.from_age is None else closure.from_age
        )
    return LifeRates(life, fit.ages, ages, years, from_age, closure, last_age)
