"""Fits the forecaster to experience."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from xlmort import limits
from xlmort.arrays import FloatArray, IntArray
from xlmort.errors import XlmortError, setting_years, spans
from xlmort.life.plausibility import YEARS_CHECKED, projection_cautions
from xlmort.models.cells import weights_by_year
from xlmort.projection.forecaster.dynamics import Dynamics, Terms, dynamics_for
from xlmort.projection.forecaster.old_ages import closable
from xlmort.projection.forecaster.posterior import Posterior, find_posterior, long_term_change
from xlmort.projection.forecaster.priors import DEFAULT_PRIORS, LARGEST_LONG_TERM_RATE, Priors
from xlmort.projection.shocks import Shocks, find_shocks, short_of_deaths
from xlmort.tables.experience import Experience
from xlmort.tables.rates import Rates, q_from_m
from xlmort.tables.values import Cell
from xlmort.threads import one_blas_thread

FORECAST = "FORECAST"
"""Its name in a list of models."""

PANDEMIC_YEARS, PANDEMIC_WEIGHT = (2020, 2021), 0.1
"""The most weight that they get unasked. Even where deaths look ordinary, those years were not."""

_FEWEST_AGES, _FEWEST_YEARS, _FEW_YEARS, _FEW_DEATHS = 3, 3, 10, 1000
_LARGE_MISFIT = 3.0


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


def fit_forecast(experience: Experience, settings: ForecastSettings | None = None) -> Forecast:
    settings = settings or ForecastSettings()
    given = dict(settings.weights) | dict.fromkeys(settings.exclude, 0.0)
    weights = weights_by_year(experience.years, given)
    _require_data(experience, weights)
    deaths, exposure = experience.deaths, experience.exposure
    unweighted = ~np.isin(experience.years, list(given))
    pandemic = unweighted & np.isin(experience.years, PANDEMIC_YEARS) & exposure.any(axis=0)
    with one_blas_thread():
        shocks = find_shocks(deaths, exposure * (weights > 0))
        weights = np.where(unweighted, shocks.weights(len(weights)), weights)
        weights[pandemic] = np.minimum(weights[pandemic], PANDEMIC_WEIGHT)
        dynamics = dynamics_for(int(experience.ages[0]), int(experience.ages[-1]), settings.priors)
        posterior = find_posterior(dynamics, deaths, exposure, weights, shocks.volatility)
    rate = settings.long_term_rate
    forecast = Forecast(
        experience,
        settings.priors,
        settings.priors.long_term_rate if rate is None else rate,
        weights,
        tuple(int(experience.years[each]) for each in shocks.excess if unweighted[each]),
        shocks.volatility,
        posterior.terms,
        known_posterior=posterior,
    )
    discounted = set(experience.years[pandemic].tolist()) - set(forecast.shock_years)
    return replace(forecast, notes=(*_notes(forecast, shocks, discounted), *experience.notes))


def _require_data(experience: Experience, weights: FloatArray) -> None:
    used = (experience.exposure > 0) & (weights > 0)
    if used.any(axis=1).sum() < _FEWEST_AGES or used.any(axis=0).sum() < _FEWEST_YEARS:
        raise XlmortError(
            f"A forecast needs exposure at {_FEWEST_AGES} ages or more, in {_FEWEST_YEARS} years "
            "or more. Widen the spans, or exclude fewer years."
        )
    if not experience.deaths[used].any():
        raise XlmortError("There are no deaths in these cells. Widen the spans.")


def _notes(forecast: Forecast, shocks: Shocks, pandemic_years: set[int]) -> list[str]:
    experience, posterior = forecast.experience, forecast.posterior
    last = posterior.period[:, -1] + posterior.cohort[:, -1]
    notes = projection_cautions(forecast.ages, forecast.log_m_ahead(YEARS_CHECKED), last, 1)
    short = short_of_deaths(experience.deaths, experience.exposure * (forecast.weights > 0))
    if (forecast.weights[short] > PANDEMIC_WEIGHT).any():
        named = spans(forecast.years[short])
        notes.append(
            f"CHECK THE DATA: mortality in {named} is far below that of the years before, "
            "and is taken for improvement. If its deaths are not all reported, add "
            + setting_years("exclude", forecast.years[short])
            + "."
        )
    if posterior.misfit > _LARGE_MISFIT:
        notes.append(
            f"CHECK THE DATA: it strays from the model {np.sqrt(posterior.misfit):.1f} times as "
            "far as national data does, so the trend may follow noise and the bands be too narrow. "
            "Deaths must count lives, not amounts or policies."
        )
    if forecast.shock_years:
        latest = _latest_run(forecast.shock_years)
        notes.append(
            f"Shock years, which are discounted: {spans(forecast.shock_years)}. Mortality "
            f"was {shocks.describe([year - forecast.years[0] for year in latest])} in "
            f"{spans(latest)}. To count that in full, add "
            + setting_years("weights", latest, 1)
            + "."
        )
    if pandemic_years:
        named = spans(pandemic_years)
        notes.append(
            f"As part of the pandemic, {named} has a weight of {PANDEMIC_WEIGHT:g}. To count "
            "it in full, add " + setting_years("weights", pandemic_years, 1) + "."
        )
    used = (experience.exposure > 0) & (forecast.weights > 0)
    years, deaths = int(used.any(axis=0).sum()), float(experience.deaths[used].sum())
    if years < _FEW_YEARS or deaths < _FEW_DEATHS:
        notes.append(
            f"With {deaths:,.0f} deaths in {years} years, the trend is mostly that of the "
            "countries that set the priors."
        )
    if (unexposed := experience.exposure == 0).any():
        lost = float(experience.deaths[unexposed].sum())
        held = f" They hold {lost:g} deaths, which are not used." if lost else ""
        notes.append(
            f"{unexposed.sum()} cell(s) have no exposure, so their rates come from the cells "
            f"around them.{held}"
        )
    underlying = posterior.period + posterior.cohort
    if (closable(forecast.ages, underlying) != underlying).any():
        notes.append(
            "In some years the oldest rates would pass m = 1 or fall with age, so they are held "
            "just below 1 and rising, as an old-age law needs."
        )
    return notes


def _latest_run(years: Sequence[int]) -> list[int]:
    return [year for back, year in enumerate(reversed(years)) if year == years[-1] - back]
