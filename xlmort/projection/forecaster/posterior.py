"""The most probable surface under the Poisson likelihood, by Newton's method.

Each step takes the likelihood as Gaussian about the present rates, and runs the Kalman smoother.
The curvature at the end gives the uncertainty, as in Laplace's approximation.
"""

from dataclasses import dataclass

import numpy as np

from xlmort.arrays import FloatArray
from xlmort.errors import XlmortError
from xlmort.projection.forecaster.dynamics import Dynamics, Terms
from xlmort.projection.forecaster.kalman import KalmanFilter

LEAST_INFORMATION = 1e-12
"""That of a cell with no exposure, which then has no say."""

_MOST_STEPS, _LONGEST_STEP, _TOLERANCE = 100, 2.0, 1e-4
_STALE, _STEPS_ON_ONE_FILTER = 0.55, 12
"""Steps shrink while no cell expects twice the deaths that the filter was built for, so it is
rebuilt only when one nears that, or when progress is slow."""


@dataclass(frozen=True, eq=False)
class Posterior:
    """The parts of log m, ages by years, and the terms in the last year.

    `observed` and `information` are the Gaussian form of the data, years by ages, with the
    long-term improvement taken out. `misfit` is about 1 if the years are as surprising as the
    model expects. `foreseen` is each year's log m as forecast from the years before it alone.
    """

    period: FloatArray
    cohort: FloatArray
    year_effect: FloatArray
    terms: Terms
    observed: FloatArray
    information: FloatArray
    misfit: float
    foreseen: FloatArray

    @property
    def log_m(self) -> FloatArray:
        return self.period + self.cohort + self.year_effect


def long_term_change(dynamics: Dynamics, rate: float, years: FloatArray) -> FloatArray:
    """The change in log m over so many years at a long-term rate, ages by years."""
    return np.outer(dynamics.taper, years * np.log1p(-rate))


def find_posterior(
    dynamics: Dynamics,
    deaths: FloatArray,
    exposure: FloatArray,
    weights: FloatArray,
    volatility: float,
) -> Posterior:
    """Deaths and exposure are ages by years. A year's weight may be 0."""
    used = (exposure > 0) & (weights > 0)
    since_last = np.arange(1.0 - len(weights), 1)
    trend = long_term_change(dynamics, dynamics.priors.long_term_rate, since_last)
    deaths, exposure = (deaths * used).T, (exposure * used * np.exp(trend)).T
    weights = np.where(weights > 0, weights, 1.0)

    log_m = _rough_log_m(deaths, exposure)
    information, built_at = np.ones(log_m.shape), log_m
    for number in range(_MOST_STEPS):
        expected = exposure * np.exp(log_m)
        if number % _STEPS_ON_ONE_FILTER == 0 or (log_m - built_at)[used.T].max() > _STALE:
            information, built_at = np.maximum(expected, LEAST_INFORMATION), log_m
            kalman = KalmanFilter(dynamics, volatility, information, weights)
        observed = log_m + (deaths - expected) / information
        smoothed = kalman.smoothed(observed)
        weighted_errors = smoothed.weighted_errors / weights[:, None]
        step = (
            dynamics.log_m(smoothed.states.T).T
            + weighted_errors @ dynamics.noise_covariance
            - log_m
        )
        log_m = log_m + np.clip(step, -_LONGEST_STEP, _LONGEST_STEP)
        if np.abs(step[used.T]).max() < _TOLERANCE:
            expected = exposure * np.exp(log_m)
            information = np.maximum(expected, LEAST_INFORMATION)
            earlier = np.vstack([dynamics.first_mean, smoothed.filtered[:-1]])
            return Posterior(
                dynamics.level(smoothed.states.T) + trend,
                dynamics.cohort(smoothed.states.T),
                dynamics.year_covariance @ weighted_errors.T,
                dynamics.terms(smoothed.states[-1]),
                log_m + (deaths - expected) / information,
                information,
                float(np.mean(smoothed.errors[used.T] ** 2)),
                dynamics.log_m(dynamics.advanced(earlier.T.copy())) + trend,
            )
    raise XlmortError(
        "No smooth surface fits these deaths.",
        "Check that they are counts of lives, and that the exposure is in years.",
    )


def _rough_log_m(deaths: FloatArray, exposure: FloatArray) -> FloatArray:
    """Crude rates, drawn towards an age's rate times a year's level where deaths are few."""
    overall = deaths.sum() / exposure.sum()
    by_age = (deaths.sum(axis=0) + 0.5) / (exposure.sum(axis=0) + 0.5 / overall)
    by_year = (deaths.sum(axis=1) + 0.5) / (exposure @ by_age + 0.5)
    borrowed_deaths = 30
    borrowed_exposure = borrowed_deaths / np.outer(by_year, by_age)
    return np.asarray(np.log((deaths + borrowed_deaths) / (exposure + borrowed_exposure)))
