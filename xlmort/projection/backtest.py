"""Scores forecasts made at rolling origins against the years that followed."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from statistics import NormalDist
from typing import Any

import numpy as np
from numpy.typing import NDArray

from xlmort.arrays import FloatArray, IntArray
from xlmort.errors import XlmortError, spans
from xlmort.projection.past_forecasts import PastForecasts, Prediction, log_errors
from xlmort.wording import unquoted

ORIGINS, HORIZON, LEVEL = 15, 10, 0.95
_FEWEST_YEARS = 5
_YEARS_KEPT_BY_DEFAULT = 15


@dataclass(frozen=True, eq=False)
class Trials:
    """One entry for each origin and horizon that has an outcome. Sums are over its ages.

    `ex` is period life expectancy at the first age, counting only the years of age in the data.
    """

    origin: IntArray
    horizon: IntArray
    cells: IntArray
    errors: FloatArray
    squares: FloatArray
    covered: IntArray
    forecast_ex: FloatArray
    observed_ex: FloatArray

    def where(self, **wanted: int) -> "Trials":
        kept = np.logical_and.reduce([getattr(self, name) == at for name, at in wanted.items()])
        return Trials(*(getattr(self, field.name)[kept] for field in fields(self)))

    def statistics(self) -> dict[str, float]:
        """Errors are forecast less observed. NaN where there is nothing to measure."""
        cells = float(self.cells.sum()) or np.nan
        gaps = (self.forecast_ex - self.observed_ex)[~np.isnan(self.observed_ex)]
        return {
            "rmse": float(np.sqrt(self.squares.sum() / cells)),
            "bias": float(self.errors.sum() / cells),
            "ex_rmse": float(np.sqrt(gaps @ gaps / (len(gaps) or np.nan))),
            "ex_bias": float(gaps.sum() / (len(gaps) or np.nan)),
            "coverage": float(self.covered.sum() / cells),
        }


@dataclass(frozen=True, eq=False)
class Backtest:
    """`failures` gives the reason for each origin that has no forecast."""

    trials: Trials
    failures: dict[int, str]
    deathless_cells: int

    @property
    def notes(self) -> list[str]:
        notes = []
        if self.failures:
            notes.append(
                f"No forecast from {spans(self.failures)}, so it is not scored on the same years "
                f"as the rest. {self.failures[max(self.failures)]}"
            )
        if self.deathless_cells:
            notes.append(
                f"{self.deathless_cells} outcome(s) with no deaths count only in life expectancy."
            )
        return notes


def rolling_origins(past: PastForecasts, count: int | None = None) -> list[int]:
    """The latest `count` origins that have a later year to be tested on."""
    last_tested = max(set(past.experience.years.tolist()) - past.exclude)
    possible = past.origins(_FEWEST_YEARS, last_tested)
    if not possible:
        raise XlmortError(
            f"A backtest needs {_FEWEST_YEARS + 1} years or more.", "Widen the years."
        )
    if count is None:
        spare = len(past.origins(_YEARS_KEPT_BY_DEFAULT, last_tested))
        count = min(ORIGINS, max(spare, len(possible) // 3, 1))
    if count > len(possible):
        raise XlmortError(
            f"These years allow {len(possible)} origins, each with {_FEWEST_YEARS} years or more "
            "to fit.",
            "Choose " + unquoted(origins=len(possible)) + " or fewer, or widen the years.",
        )
    return possible[-count:]


def backtest(
    past: PastForecasts,
    predict: Callable[[int], Prediction],
    origins: Sequence[int],
    horizon: int,
    level: float = LEVEL,
) -> Backtest:
    """`predict` forecasts from an origin. Intervals add Poisson noise to the forecast's own."""
    z = NormalDist().inv_cdf(0.5 + level / 2)
    parts: list[list[NDArray[Any]]] = [[np.zeros(0, int)] for _ in fields(Trials)]
    failures, deathless = {}, 0
    for origin in origins:
        try:
            predicted = predict(origin)
        except XlmortError as problem:
            failures[origin] = problem.message
            continue
        m, exposure = past.outcome(origin, min(origin + horizon, past.last_year))
        errors = log_errors(predicted.log_m, m)
        forecast_m = np.exp(np.clip(predicted.log_m, -100, 100))
        width = z * np.sqrt(predicted.sd**2 + 1 / (exposure * forecast_m))
        columns = (
            np.full(past.horizon, origin),
            np.arange(1, past.horizon + 1),
            (m > 0).sum(axis=0),
            np.nansum(errors, axis=0),
            np.nansum(errors**2, axis=0),
            (np.abs(errors) <= width).sum(axis=0),
            _expectancy(forecast_m),
            _expectancy(m),
        )
        for part, column in zip(parts, columns, strict=True):
            part.append(column[~np.isnan(m).all(axis=0)])
        deathless += int((m == 0).sum())
    return Backtest(Trials(*map(np.concatenate, parts)), failures, deathless)


def naive_trend(past: PastForecasts, origin: int) -> Prediction:
    """Each age's crude log rate as a random walk with drift. No deaths count as half a death."""
    known = past.known_at(origin)
    usable = (known.exposure > 0) & ~np.isin(known.years, list(past.exclude))
    log_m, sd = np.empty((2, len(known.ages), past.horizon))
    for row, kept in enumerate(usable):
        years, deaths = known.years[kept], known.deaths[row, kept]
        if len(years) < 3:
            raise XlmortError(
                f"Age {known.ages[row]} has under 3 years of data.", "Narrow the ages."
            )
        crude = np.log(np.where(deaths > 0, deaths, 0.5) / known.exposure[row, kept])
        elapsed, gaps = years[-1] - years[0], np.diff(years)
        drift = (crude[-1] - crude[0]) / elapsed
        variance = ((np.diff(crude) - drift * gaps) ** 2 / gaps).sum() / (len(gaps) - 1)
        ahead = origin - years[-1] + np.arange(1, past.horizon + 1)
        log_m[row] = crude[-1] + drift * ahead
        sd[row] = np.sqrt(variance * (ahead + ahead**2 / elapsed))
    return Prediction(log_m, sd)


def _expectancy(m: FloatArray) -> FloatArray:
    survival = np.exp(-np.cumsum(m, axis=0))
    return np.asarray(0.5 + survival.sum(axis=0) - survival[-1] / 2)
