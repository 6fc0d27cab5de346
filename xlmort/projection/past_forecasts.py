"""Forecasts as they would have been made in past years, beside what then happened.

An origin is the last year that a forecast may see. `known_at` is the only way from the
data to a forecast, so no later year can reach one.
"""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias, TypeVar

import numpy as np

from xlmort import limits
from xlmort.arrays import FloatArray
from xlmort.errors import XlmortError
from xlmort.models.cells import weighted_cells
from xlmort.models.fit import Fit
from xlmort.models.settings import FitSettings
from xlmort.projection.forecaster.fitting import fit_forecast
from xlmort.projection.forecaster.forecast import Forecast, ForecastSettings
from xlmort.projection.forecaster.uncertainty import Uncertainty
from xlmort.projection.orders import search_work
from xlmort.projection.project import (
    STABLE,
    STATIONARY,
    Projection,
    ProjectionSettings,
    extrapolate,
    log_m_of,
)
from xlmort.tables.experience import Experience
from xlmort.tables.rates import m_from_q

_FORECAST_EFFORT = 5
"""The work of one forecast, in the units of `Model.effort`."""

Key = TypeVar("Key")
Value = TypeVar("Value")


@dataclass(frozen=True)
class Method:
    """A classical way to forecast: how to fit, and how to project."""

    fitting: FitSettings
    projection: ProjectionSettings


Forecaster: TypeAlias = Method | ForecastSettings


@dataclass(frozen=True, eq=False)
class Prediction:
    """The mean and standard deviation of log m, ages by years ahead."""

    log_m: FloatArray
    sd: FloatArray


def _prediction(ahead: Projection) -> Prediction:
    log_m = log_m_of(ahead.fit, ahead.mean)
    if ahead.fit.model.link == "log":
        return Prediction(log_m, ahead.sd)
    q = np.clip(ahead.fit.likelihood.q(ahead.mean), 1e-300, 1 - 1e-15)
    return Prediction(log_m, ahead.sd * q / m_from_q(q))  # the slope of log m in logit q


class PastForecasts:
    """Makes each fit and each forecast of `horizon` years once, however many ask for it."""

    def __init__(self, experience: Experience, horizon: int, exclude: Sequence[int] = ()) -> None:
        limits.HORIZON.check(horizon)
        weighted = weighted_cells(experience, 0, exclude)
        self.experience, self.exclude = experience, frozenset(exclude)
        self.horizon = min(horizon, len(experience.years) - 1)  # no later year has an outcome
        self.first_year, self.last_year = int(experience.years[0]), int(experience.years[-1])
        self._exposure = np.where(weighted, experience.exposure, np.nan)
        self._fits: dict[tuple[FitSettings, int], Fit | XlmortError] = {}
        self._predictions: dict[tuple[Forecaster, int], Prediction | XlmortError] = {}

    @property
    def size(self) -> int:
        """Roughly how many numbers it holds so far."""
        ages, years = self._exposure.shape
        in_fits = len(self._fits) * 8 * (ages + years)
        return int(3 * ages * years + in_fits + len(self._predictions) * 2 * ages * self.horizon)

    def origins(self, fewest_years: int, before: int) -> list[int]:
        """Years before `before` that are not excluded, and have that many years up to them."""
        years = range(self.first_year + fewest_years - 1, before)
        return [year for year in years if year not in self.exclude]

    def check_work(self, origins: Mapping[Forecaster, int]) -> None:
        """Refuse at once if forecasts from so many origins by each method would take minutes."""
        ages, years = self.experience.deaths.shape
        fits, searches = Counter[object](), Counter[object]()
        for method, count in origins.items():
            if isinstance(method, ForecastSettings):
                fits[method] = count * _FORECAST_EFFORT
                continue
            model, projection = method.fitting.model, method.projection
            work = len(model.period) * search_work(projection.period, years)
            if model.cohort is not None:
                cohort = STATIONARY if projection.cohort == STABLE else projection.cohort
                work += search_work(cohort, ages + years)
            # Methods that share a fit, or a fit and its orders, do that work only once.
            fits |= Counter({method.fitting: count * model.effort})
            searches[method.fitting, projection.period, projection.cohort] = count * work
        limits.BACKTEST_WORK.check(fits.total() * (ages + years) ** 2)
        limits.BACKTEST_SEARCHES.check(searches.total())

    def known_at(self, origin: int) -> Experience:
        return self.experience.within(years=(self.first_year, origin))

    def fit(self, settings: FitSettings, origin: int) -> Fit:
        def make() -> Fit:
            so_far = tuple(year for year in settings.exclude if year <= origin)
            fitted = replace(settings, exclude=so_far).fit(self.known_at(origin))
            if not fitted.converged:
                raise XlmortError(
                    "The fit did not converge.", "Try narrower ages, or a larger clip."
                )
            return fitted

        return _once(self._fits, (settings, origin), make)

    def forecast(self, settings: ForecastSettings, origin: int) -> Forecast:
        return fit_forecast(self.known_at(origin), settings.known_in(origin))

    def predict(self, method: Forecaster, origin: int) -> Prediction:
        def make() -> Prediction:
            if isinstance(method, ForecastSettings):
                spread = Uncertainty(self.forecast(method, origin), self.horizon)
                return Prediction(spread.mean, spread.sd)
            fitted = self.fit(method.fitting, origin)
            return _prediction(extrapolate(fitted, self.horizon, method.projection))

        return _once(self._predictions, (method, origin), make)

    def outcome(self, origin: int, until: int | None = None) -> tuple[FloatArray, FloatArray]:
        """Crude m and exposure, ages by years ahead. NaN if excluded, unexposed or past `until`."""
        start = origin + 1 - self.first_year
        seen = min(self.horizon, (self.last_year if until is None else until) - origin)
        m, exposure = np.full((2, len(self.experience.ages), self.horizon), np.nan)
        exposure[:, :seen] = self._exposure[:, start : start + seen]
        m[:, :seen] = self.experience.deaths[:, start : start + seen] / exposure[:, :seen]
        return m, exposure


def log_errors(log_m: FloatArray, observed_m: FloatArray) -> FloatArray:
    """Forecast less observed. A cell with no deaths has no logarithm, and so NaN."""
    return log_m - np.log(np.where(observed_m > 0, observed_m, np.nan))


def _once(made: dict[Key, Value | XlmortError], key: Key, make: Callable[[], Value]) -> Value:
    if key not in made:
        try:
            made[key] = make()
        except XlmortError as problem:
            made[key] = problem.at(problem.where, problem.about)  # Without its traceback.
    found = made[key]
    if isinstance(found, XlmortError):
        raise found.at(found.where, found.about)
    return found
