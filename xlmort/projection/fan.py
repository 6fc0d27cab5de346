"""Medians and bands of an index or a rate, year by year, from simulated paths."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from xlmort import limits
from xlmort.arrays import FloatArray, IntArray
from xlmort.errors import XlmortError, spans
from xlmort.projection.ensemble import Ensemble
from xlmort.projection.project import Forecast
from xlmort.projection.simulation import PATHS, Paths, simulate

LEVELS = (0.9, 0.95, 0.99)


@dataclass(frozen=True, eq=False)
class Quantity:
    """Something that a fan can show. `past` is its fitted value in the first of `times`."""

    forecast: Forecast
    times: IntArray
    past: FloatArray
    on_paths: Callable[[Paths], FloatArray]


@dataclass(frozen=True, eq=False)
class Fan:
    """`lower` and `upper` have a row for each level. Bands are pointwise: year by year."""

    times: IntArray
    median: FloatArray
    lower: FloatArray
    upper: FloatArray


def period_index(forecast: Forecast, index: int = 1) -> Quantity:
    """kappa by year. Indices are counted from 1."""
    if not 1 <= index <= len(forecast.period):
        raise XlmortError(
            f"{forecast.fit.model.name} has no period index {index}. Choose from 1 to "
            f"{len(forecast.period)}."
        )
    past, ahead = np.split(forecast.central.kappa[index - 1], [len(forecast.fit.years)])
    years = np.append(forecast.fit.years, forecast.years)
    return Quantity(forecast, years, past, lambda paths: ahead[:, None] + paths.kappa[index - 1])


def cohort_effect(forecast: Forecast) -> Quantity:
    """gamma by year of birth. Its future starts after the last estimate, with any clipped ones."""
    gamma = forecast.central.gamma
    if forecast.cohort is None or gamma is None:
        raise XlmortError(f"{forecast.fit.model.name} has no gamma. Fit APC, RH, M6 or M7.")
    estimated = int(forecast.cohort.known[-1]) + 1

    def on_paths(paths: Paths) -> FloatArray:
        assert paths.gamma is not None
        return gamma[estimated:, None] + paths.gamma[estimated:]

    cohorts = np.arange(len(gamma)) + int(forecast.fit.cohorts[0])
    return Quantity(forecast, cohorts, gamma[:estimated], on_paths)


def death_probability(forecast: Forecast, age: int) -> Quantity:
    """q at one of the fitted ages, by year."""
    fit = forecast.fit
    past = fit.likelihood.q(forecast.central.predictor()[_row(fit.ages, age), : len(fit.years)])
    years = np.append(fit.years, forecast.years)
    return Quantity(forecast, years, past, lambda paths: paths.q(np.array([age]), forecast.years))


def fan(
    quantity: Quantity,
    levels: Sequence[float] = LEVELS,
    paths: int = PATHS,
    seed: int = 1,
    *,
    history: bool = False,
) -> Fan:
    """With `history` the fitted values come first, as bands of no width."""
    shares = _shares(levels)
    limits.PATH_YEARS.check(paths * (len(quantity.times) - len(quantity.past)))
    values = np.hstack(
        [quantity.on_paths(each) for each in simulate(quantity.forecast, paths, seed)]
    )
    found = np.quantile(values, shares, axis=1, overwrite_input=True)
    return _bands(int(quantity.times[-1]), found, quantity.past if history else None)


def ensemble_fan(
    ensemble: Ensemble,
    age: int,
    horizon: int,
    levels: Sequence[float] = LEVELS,
    *,
    drift_uncertainty: bool = False,
    history: bool = False,
) -> Fan:
    """Bands of q that need no paths. They are those whose coverage a backtest measures."""
    grid = ensemble.members[0].fit
    row = _row(grid.ages, age)
    found = ensemble.quantiles(horizon, _shares(levels), row, drift_uncertainty=drift_uncertainty)
    past = ensemble.fitted().q[row] if history else None
    return _bands(int(grid.years[-1]) + horizon, found, past)


def _row(ages: IntArray, age: int) -> int:
    if age not in ages:
        raise XlmortError(f"age: {age} was not fitted. Choose from {spans(ages)}.")
    return age - int(ages[0])


def _shares(levels: Sequence[float]) -> list[float]:
    """The median, then every lower edge, then every upper edge."""
    if not all(0 < level < 1 for level in levels):
        raise XlmortError("A band's level must lie between 0 and 1. Give one such as 0.95.")
    return [0.5, *(0.5 + side * level / 2 for side in (-1, 1) for level in levels)]


def _bands(last_time: int, quantiles: FloatArray, past: FloatArray | None) -> Fan:
    if past is not None:
        quantiles = np.hstack([np.tile(past, (len(quantiles), 1)), quantiles])
    lower, upper = np.split(quantiles[1:], 2)
    return Fan(np.arange(1 - quantiles.shape[1], 1) + last_time, quantiles[0], lower, upper)
