"""Medians and bands of an index or a rate, year by year, from simulated paths."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from xlmort import limits
from xlmort.arrays import FloatArray, IntArray
from xlmort.errors import XlmortError, spans
from xlmort.models.fit import Fit
from xlmort.projection.ensemble import Ensemble
from xlmort.projection.forecaster.forecast import Forecast
from xlmort.projection.futures import PathRates, future_of
from xlmort.projection.lifetime import Life, life_rates
from xlmort.projection.project import Projection, ProjectionSettings, extrapolate
from xlmort.projection.simulation import PATHS, Paths, simulate

LEVELS = (0.9, 0.95, 0.99)


@dataclass(frozen=True, eq=False)
class Quantity:
    """Something that a fan can show. `past` is its fitted value in the first of `times`.

    `simulated` takes the paths wanted and a seed, and gives batches of later times by paths.
    """

    times: IntArray
    past: FloatArray
    simulated: Callable[[int, int], Iterator[FloatArray]]


@dataclass(frozen=True, eq=False)
class Fan:
    """`lower` and `upper` have a row for each level. Bands are pointwise: year by year."""

    times: IntArray
    median: FloatArray
    lower: FloatArray
    upper: FloatArray


def period_index(projection: Projection, index: int = 1) -> Quantity:
    """kappa by year. Indices are counted from 1."""
    if not 1 <= index <= len(projection.period):
        raise XlmortError(
            f"{projection.fit.model.name} has no period index {index}.",
            f"Choose from 1 to {len(projection.period)}.",
        )
    past, ahead = np.split(projection.central.kappa[index - 1], [len(projection.fit.years)])
    years = np.append(projection.fit.years, projection.years)
    return _index(projection, years, past, lambda paths: ahead[:, None] + paths.kappa[index - 1])


def cohort_effect(projection: Projection) -> Quantity:
    """gamma by year of birth. Its future starts after the last estimate, with any clipped ones."""
    gamma = projection.central.gamma
    if projection.cohort is None or gamma is None:
        raise XlmortError(f"{projection.fit.model.name} has no gamma.", "Fit APC, RH, M6 or M7.")
    estimated = int(projection.cohort.known[-1]) + 1

    def on_paths(paths: Paths) -> FloatArray:
        assert paths.gamma is not None
        return gamma[estimated:, None] + paths.gamma[estimated:]

    cohorts = np.arange(len(gamma)) + int(projection.fit.cohorts[0])
    return _index(projection, cohorts, gamma[:estimated], on_paths)


def _index(
    projection: Projection,
    times: IntArray,
    past: FloatArray,
    on_paths: Callable[[Paths], FloatArray],
) -> Quantity:
    return Quantity(
        times, past, lambda paths, seed: map(on_paths, simulate(projection, paths, seed))
    )


def death_probability(
    model: Fit | Forecast, age: int, horizon: int, settings: ProjectionSettings
) -> Quantity:
    """q at one of the fitted ages, by year."""
    past = _fitted_q(model, settings)[_row(model.ages, age)]
    future = future_of(model, horizon, settings)
    ahead = model.years[-1] + np.arange(1, horizon + 1)
    return Quantity(
        np.append(model.years, ahead),
        past,
        lambda paths, seed: (q(np.array([age]), ahead) for q in future.simulated(paths, seed)),
    )


def period_expectancy(
    model: Fit | Forecast, age: int, horizon: int, settings: ProjectionSettings
) -> Quantity:
    """Life expectancy on each year's own rates, with old ages closed in the default way."""
    ahead, future = model.years[-1] + np.arange(1, horizon + 1), future_of(model, horizon, settings)
    needed = life_rates(model, Life(age, int(ahead[0]), cohort=False))

    def expectancy(q: FloatArray) -> FloatArray:
        """For each column of rates at the fitted ages."""
        closed, _ = needed.simulated_q(lambda ages, _: q[ages - model.ages[0]])
        return needed.survival(closed).expectancy()

    def on_paths(q: PathRates) -> FloatArray:
        return np.array([expectancy(q(model.ages, np.array([year]))) for year in ahead])

    return Quantity(
        np.append(model.years, ahead),
        expectancy(_fitted_q(model, settings)),
        lambda paths, seed: map(on_paths, future.simulated(paths, seed)),
    )


def _fitted_q(model: Fit | Forecast, settings: ProjectionSettings) -> FloatArray:
    if isinstance(model, Forecast):
        return model.fitted().q
    return model.likelihood.q(extrapolate(model, 1, settings).predictor[:, :-1])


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
    values = np.hstack(list(quantity.simulated(paths, seed)))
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
        raise XlmortError(f"{age} was not fitted.", f"Choose from {spans(ages)}.", where="age")
    return age - int(ages[0])


def _shares(levels: Sequence[float]) -> list[float]:
    """The median, then every lower edge, then every upper edge."""
    if not all(0 < level < 1 for level in levels):
        raise XlmortError("A band's level must lie between 0 and 1.", "Give one such as 0.95.")
    return [0.5, *(0.5 + side * level / 2 for side in (-1, 1) for level in levels)]


def _bands(last_time: int, quantiles: FloatArray, past: FloatArray | None) -> Fan:
    if past is not None:
        quantiles = np.hstack([np.tile(past, (len(quantiles), 1)), quantiles])
    lower, upper = np.split(quantiles[1:], 2)
    return Fan(np.arange(1 - quantiles.shape[1], 1) + last_time, quantiles[0], lower, upper)
