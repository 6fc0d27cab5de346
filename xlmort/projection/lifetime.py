"""One life's way through a fit's future rates, with old ages closed afresh on every path."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from xlmort import limits
from xlmort.arrays import FloatArray, IntArray
from xlmort.errors import XlmortError
from xlmort.life.closure import Closure
from xlmort.life.survival import Survival
from xlmort.models.fit import Fit
from xlmort.projection.project import Forecast
from xlmort.tables.rates import NATURAL_END_AGE, Rates

Futures: TypeAlias = Callable[[IntArray, IntArray], FloatArray]
"""q in the cells that ages and years broadcast to, with a last axis for the paths."""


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
class Route:
    """The age and year of each rate that a life needs. The first `modelled` need no closure."""

    life: Life
    fitted_ages: IntArray
    ages: IntArray
    years: IntArray
    modelled: int
    closure: Closure
    last_age: int

    def horizon(self, fit: Fit) -> int:
        return max(int(self.years[-1] - fit.years[-1]), 1)

    def q(self, futures: Futures) -> FloatArray:
        """Paths by years of age."""
        q = futures(self.ages[: self.modelled], self.years[: self.modelled])
        if self.modelled < len(self.ages):
            q = np.vstack([q, self._old_ages(futures)])
        q[self.ages == self.last_age] = 1.0
        return q.T

    def survival(self, q: FloatArray) -> Survival:
        return Survival.along(q, self.life.age % 1)

    def _old_ages(self, futures: Futures) -> FloatArray:
        ages = self.ages[self.modelled :]
        years, places = np.unique(self.years[self.modelled :], return_inverse=True)
        q = futures(self.fitted_ages[:, None], years[None, :])
        # A closure treats each column alone, so every year of every path can be one of them.
        columns = q.reshape(len(q), -1)
        closed = self.closure.apply(
            Rates(self.fitted_ages, columns, years[0] + np.arange(q[0].size))
        )
        return closed.q.reshape(-1, *q.shape[1:])[ages - self.fitted_ages[0], places]


def route(fit: Fit, life: Life) -> Route:
    closure, first, oldest = life.closure or Closure(), int(fit.ages[0]), int(fit.ages[-1])
    ends_naturally = life.closure is None and oldest >= NATURAL_END_AGE
    last_age = oldest if ends_naturally else closure.max_age
    if not first <= life.age < last_age + 1:
        raise XlmortError(f"age: {life.age:g} has no rates. Choose from {first} to {last_age}.")
    if life.year <= fit.years[-1]:
        raise XlmortError(
            f"year: {life.year} is not after the data. Choose {fit.years[-1] + 1} or later."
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
    return Route(life, fit.ages, ages, years, int((ages < from_age).sum()), closure, last_age)


def central_future(forecast: Forecast) -> Futures:
    """The central projection as one path. It reaches back over the fitted years too."""
    fit = forecast.fit

    def q(ages: IntArray, years: IntArray) -> FloatArray:
        return fit.likelihood.q(forecast.surface[ages - fit.ages[0], years - fit.years[0], None])

    return q
