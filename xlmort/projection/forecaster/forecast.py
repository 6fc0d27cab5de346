"""A fitted forecast, and the settings that it is made with."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from xlmort import limits
from xlmort.arrays import FloatArray, IntArray
from xlmort.errors import XlmortError, spans
from xlmort.projection.forecaster.dynamics import Dynamics, Terms, dynamics_for
from xlmort.projection.forecaster.old_ages import closable
from xlmort.projection.forecaster.posterior import Posterior, find_posterior, long_term_change
from xlmort.projection.forecaster.priors import DEFAULT_PRIORS, LARGEST_LONG_TERM_RATE, Priors
from xlmort.tables.experience import Experience
from xlmort.tables.rates import Rates, q_from_m
from xlmort.tables.values import Cell
from xlmort.threads import one_blas_thread

FORECAST = "FORECAST"
"""Its name in a list of models."""


@dataclass(frozen=True, eq=False)
class Forecast:
    """The recommended forecaster, fitted. `terms` are those of the last year of the data.

    `weights` runs over the years. `volatility` is the size of this population's lasting changes,
    where 1 is usual.
    """

    experience: Experience
    priors: Priors
    long_term_rate: float
    weights: FloatArray
    shock_years: tuple[int, ...]
    volatility: float
    terms: Terms
    notes: tuple[str, ...] = ()
    source: Mapping[str, Cell] = field(default_factory=dict)
    """The filter, kind of exposure and fingerprint of the data, where those are known."""
    known_posterior: Posterior | None = None

    def __repr__(self) -> str:
        return (
            f"<Forecast: ages {spans(self.ages)}, years {spans(self.years)}, long-term rate "
            f"{self.long_term_rate:.2%}, {len(self.notes)} note(s)>"
        )

    @property
    def ages(self) -> IntArray:
        return self.experience.ages

    @property
    def years(self) -> IntArray:
        return self.experience.years

    @property
    def dynamics(self) -> Dynamics:
        return dynamics_for(int(self.ages[0]), int(self.ages[-1]), self.priors)

    @cached_property
    def posterior(self) -> Posterior:
        """The fitted years. A stored forecast finds them again, from its own data and settings."""
        if self.known_posterior is not None:
            return self.known_posterior
        deaths, exposure = self.experience.deaths, self.experience.exposure
        with one_blas_thread():
            return find_posterior(self.dynamics, deaths, exposure, self.weights, self.volatility)

    def phase_in(self, horizon: int) -> FloatArray:
        """How many years' worth of a change in the long-term rate has told, by each year ahead."""
        return (1 - self.dynamics.pace_kept ** np.arange(1, horizon + 1)).cumsum()

    def parts_ahead(self, horizon: int) -> tuple[FloatArray, FloatArray]:
        """The period and the cohort parts of the central log m, ages by years ahead."""
        limits.HORIZON.check(horizon)
        if horizon < 1:
            raise XlmortError("The horizon must be at least 1 year.")
        level, cohort = self.dynamics.carried_forward(self.terms, horizon)
        chosen = self.phase_in(horizon)
        usual = np.arange(1, horizon + 1) - chosen
        level += long_term_change(self.dynamics, self.long_term_rate, chosen)
        level += long_term_change(self.dynamics, self.priors.long_term_rate, usual)
        return closable(self.ages, level + cohort) - cohort, cohort

    def log_m_ahead(self, horizon: int) -> FloatArray:
        period, cohort = self.parts_ahead(horizon)
        return period + cohort

    def projected(self, horizon: int) -> Rates:
        """The central projection, which is the median at each age and year."""
        years = self.years[-1] + np.arange(1, horizon + 1)
        return Rates(self.ages, q_of_log_m(self.log_m_ahead(horizon)), years)

    def fitted(self) -> Rates:
        """With each year's own effect, so that a shock shows."""
        return Rates(self.ages, q_of_log_m(closable(self.ages, self.posterior.log_m)), self.years)

    def underlying(self) -> Rates:
        """The fitted rates without each year's own effect."""
        log_m = closable(self.ages, self.posterior.period + self.posterior.cohort)
        return Rates(self.ages, q_of_log_m(log_m), self.years)

    def improvement(self, horizon: int) -> tuple[FloatArray, FloatArray]:
        """The period and cohort parts of the yearly fall in log m, without years' own effects.

        They are ages by years, from the second fitted year to `horizon` years ahead.
        """
        period, cohort = self.parts_ahead(horizon)
        past = self.posterior
        period = np.hstack([closable(self.ages, past.period + past.cohort) - past.cohort, period])
        return -np.diff(period), -np.diff(np.hstack([past.cohort, cohort]))


@dataclass(frozen=True)
class ForecastSettings:
    """A year that is given a weight, even one of 1, is never taken for a shock."""

    long_term_rate: float | None = None
    exclude: tuple[int, ...] = ()
    weights: tuple[tuple[int, float], ...] = ()
    priors: Priors = DEFAULT_PRIORS
    keeps_wild_cells: bool = False

    def __post_init__(self) -> None:
        if not abs(self.long_term_rate or 0) <= LARGEST_LONG_TERM_RATE:
            raise XlmortError(
                f"A long-term rate of {self.long_term_rate:.1%} a year is not plausible. Give "
                f"one within {LARGEST_LONG_TERM_RATE:.0%} of zero, such as 1.5%."
            )
        if not all(0 <= weight <= 1 for _, weight in self.weights):
            raise XlmortError("A year's weight must be from 0 to 1. Correct the weights.")
        if both := {year for year, weight in self.weights if weight} & set(self.exclude):
            raise XlmortError(f"{spans(both)} is both excluded and weighted. Keep one of the two.")

    def known_in(self, year: int) -> "ForecastSettings":
        """The same, for data that ends in `year`."""
        return replace(
            self,
            exclude=tuple(each for each in self.exclude if each <= year),
            weights=tuple(each for each in self.weights if each[0] <= year),
        )


def q_of_log_m(log_m: FloatArray) -> FloatArray:
    return q_from_m(np.exp(np.minimum(log_m, 50)))
