"""Sets the forecaster's priors from the records of many populations.

The long-term rate is the median trend of the whole record. Its uncertainty is a judgement, and is
not tuned. The rest minimise one loss: minus the log-likelihood of each year given those before it,
plus scores of the forecasts that would have been made every five years.
"""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from xlmort.arrays import FloatArray, IntArray
from xlmort.errors import XlmortError
from xlmort.projection.forecaster.dynamics import Dynamics, dynamics_for
from xlmort.projection.forecaster.kalman import KalmanFilter
from xlmort.projection.forecaster.posterior import find_posterior
from xlmort.projection.forecaster.priors import Priors, allowed_range
from xlmort.projection.shocks import find_shocks
from xlmort.tables.experience import Experience, Span

AGE_SPANS = ((0, 29), (20, 100), (55, 89))
FEWEST_YEARS = 25

_TREND_AGES = (55, 79)
_FIRST_ORIGIN, _ORIGIN_GAP = 19, 5
_HORIZONS = np.array([2, 5, 8, 11, 14])
_PENALTY_FOR_MOVING = 100.0
"""The penalty on the squared log of a prior over its start, which holds those that data cannot."""

START = Priors(
    *(0.016, 0.005),
    *(0.009, 12, 80, 1, 0.6),
    *(0.003, 20, 20, 2, 0.6),
    *(0.011, 25, 2, 0.6),
    *(0.01, 45, 1.5, 3),
    *(0.08, 20, 25, 1, 0.7, 0.02, 5, 0.015),
    *(0.01, 1.5, 2),
)
"""Round numbers, term by term, so that tuning does not start from its own last result."""


@dataclass(frozen=True, eq=False)
class _Record:
    """One population on one span of ages, in the Gaussian form that the filter takes."""

    ages: Span
    observed: FloatArray
    information: FloatArray
    weights: FloatArray
    volatility: float


def long_term_rate(populations: Sequence[Experience]) -> float:
    """The median over populations of the least-squares trend in log m, shock years discounted."""
    trends = []
    for population in populations:
        cells = population.within(ages=_TREND_AGES)
        weights, _ = _weights_and_volatility(cells)
        crude = np.log((cells.deaths + 0.5) / np.maximum(cells.exposure, 1.0)).mean(axis=0)
        weights = weights * (cells.exposure > 0).all(axis=0)
        trends.append(np.polyfit(cells.years, crude, 1, w=np.sqrt(weights))[0])
    return float(-np.expm1(np.median(trends)))


def tune(
    populations: Sequence[Experience],
    until: int,
    rounds: int,
    report: Callable[[float], None] = lambda _: None,
    warn: Callable[[str], None] = warnings.warn,
) -> Priors:
    """Years after `until` count only in the long-term rate. `report` gets each round's loss."""
    from scipy.optimize import OptimizeResult, minimize

    start = replace(START, long_term_rate=round(long_term_rate(populations), 4))
    records = [
        _record(population, ages, until, start)
        for population in populations
        for ages in AGE_SPANS
        if population.ages[0] <= ages[0] and ages[1] <= population.ages[-1]
    ]
    if not records:
        raise XlmortError("No population has all the ages 55-89. Give some that do.")
    names = [name for name in vars(start) if not name.startswith("long_term")]

    def priors_at(logs: FloatArray) -> Priors:
        values = {
            name: float(np.clip(getattr(start, name) * np.exp(log), *allowed_range(name)))
            for name, log in zip(names, logs, strict=True)
        }
        return replace(start, **values)

    def losses(logs: FloatArray) -> FloatArray:
        priors = priors_at(logs)
        return np.concatenate([_losses(record, priors) for record in records])

    def objective(logs: FloatArray) -> float:
        return float(losses(logs).sum() + _PENALTY_FOR_MOVING * logs @ logs / 2)

    # The outer product of the losses' gradients stands in for the Hessian (Berndt, Hall, Hall and
    # Hausman), which puts the priors on a common scale and saves most of the search.
    origin, unit, nudge = np.zeros(len(names)), np.eye(len(names)), 1e-3
    at_origin = losses(origin)
    slopes = np.array([(losses(nudge * each) - at_origin) / nudge for each in unit])
    curvature = np.cov(slopes) * slopes.shape[1] + _PENALTY_FOR_MOVING * unit
    scaling = np.linalg.inv(np.linalg.cholesky(curvature)).T
    search: Callable[..., OptimizeResult] = minimize
    best = search(
        lambda scaled: objective(scaling @ scaled),
        origin,
        method="L-BFGS-B",
        callback=lambda scaled: report(objective(scaling @ scaled)),
        options={"maxiter": rounds, "eps": nudge},
    )
    if not best.success:
        warn(f"NOT CONVERGED after {best.nit} round(s): these priors are the best found so far.")
    tuned = vars(priors_at(scaling @ best.x))
    return Priors(**{name: float(f"{value:.3g}") for name, value in tuned.items()})


def _weights_and_volatility(cells: Experience) -> tuple[FloatArray, float]:
    shocks = find_shocks(cells.deaths, cells.exposure)
    return shocks.weights(len(cells.years)), shocks.volatility


def _record(population: Experience, ages: Span, until: int, priors: Priors) -> _Record:
    first, last = int(population.years[0]), min(until, int(population.years[-1]))
    if last - first + 1 < FEWEST_YEARS:
        raise XlmortError(
            f"A population starts in {first}, so has under {FEWEST_YEARS} years up to {last}. "
            "Leave it out, or tune on later years too."
        )
    cells = population.within(ages, (first, last))
    weights, volatility = _weights_and_volatility(cells)
    found = find_posterior(
        dynamics_for(*ages, priors), cells.deaths, cells.exposure, weights, volatility
    )
    return _Record(ages, found.observed, found.information, weights, volatility)


def _losses(record: _Record, priors: Priors) -> FloatArray:
    """One for each five years of the likelihood, and one for each origin of a forecast."""
    dynamics, years = dynamics_for(*record.ages, priors), len(record.weights)
    origins = range(_FIRST_ORIGIN, years - _ORIGIN_GAP + 1, _ORIGIN_GAP)
    kalman = KalmanFilter(dynamics, record.volatility, record.information, record.weights, origins)
    states, errors = kalman.filtered(record.observed)
    sharpness = [np.log(gain.whitener.diagonal()).sum() for gain in kalman.gains]
    by_year = (errors**2).sum(axis=1) / 2 - sharpness
    losses = list(np.add.reduceat(by_year, np.arange(0, years, _ORIGIN_GAP)))

    loadings, added = _ahead(dynamics, record.volatility)
    for origin in origins:
        tested = int((origin + _HORIZONS < years).sum())
        later: IntArray = origin + _HORIZONS[:tested]
        loading, information = loadings[:tested], record.information[later]
        variance = ((loading @ kalman.covariances[origin]) * loading).sum(axis=2)
        variance += added[:tested] + 1 / information
        squares = (record.observed[later] - loading @ states[origin]) ** 2
        log_score = (squares / variance + np.log(variance)).sum() / 2
        # The log score sets the bands' width, and the log of the squared error guards their centre.
        # A cell that expects under five deaths says little about the centre.
        say = np.minimum(information / 5, 1)
        losses.append(log_score / 2 + say.sum() * np.log(np.average(squares, weights=say)) / 2)
    return np.array(losses)


def _ahead(dynamics: Dynamics, volatility: float) -> tuple[FloatArray, FloatArray]:
    """At each horizon, how log m depends on today's state, and the variance added on the way."""
    loadings = [dynamics.log_m(np.eye(dynamics.size))]
    for _ in range(_HORIZONS[-1]):
        loadings.append(loadings[-1] @ dynamics.transition)
    stacked = np.array(loadings)
    added = ((stacked @ dynamics.surprise_root(volatility)) ** 2).sum(axis=2).cumsum(axis=0)
    return stacked[_HORIZONS], added[_HORIZONS - 1] + dynamics.noise_covariance.diagonal()
