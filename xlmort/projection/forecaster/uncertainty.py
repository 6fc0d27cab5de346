"""The spread of a forecast's future: in closed form, on paths, and after one more year's deaths.

It comes from four sources: error in today's terms, the surprises to come, each year's own effect
and noise, and doubt about the long-term rate. It allows for no future pandemic.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlmort.arrays import FloatArray, IntArray
from xlmort.errors import XlmortError
from xlmort.projection.forecaster.forecast import Forecast, q_of_log_m
from xlmort.projection.forecaster.kalman import KalmanFilter
from xlmort.projection.forecaster.posterior import LEAST_INFORMATION
from xlmort.projection.simulation import BATCH, DEATHS_STREAM, PERIOD_STREAM, batches, generator
from xlmort.threads import one_blas_thread

_FEWEST_STEPS, _MOST_STEPS, _SETTLED = 4, 50, 1e-2
"""In revising a year. For national data the fourth step moves log m by under a thousandth."""


@dataclass(frozen=True, eq=False)
class Surfaces:
    """`log_m` is years ahead by ages by paths."""

    forecast: Forecast
    log_m: FloatArray

    def q(self, ages: IntArray, years: IntArray) -> FloatArray:
        """The rate on each path, in the cells that fitted ages and years ahead broadcast to."""
        ahead, rows = years - self.forecast.years[-1] - 1, ages - self.forecast.ages[0]
        return q_of_log_m(self.log_m[ahead, rows])


class Uncertainty:
    def __init__(self, forecast: Forecast, horizon: int) -> None:
        self.forecast, self.horizon, self._dynamics = forecast, horizon, forecast.dynamics
        self.mean = forecast.log_m_ahead(horizon)
        weights = np.where(forecast.weights > 0, forecast.weights, 1.0)
        with one_blas_thread():
            information = forecast.posterior.information
            self._filter = KalmanFilter(self._dynamics, forecast.volatility, information, weights)
        self._today = self._filter.covariances[len(weights) - 1]
        doubt = forecast.priors.long_term_sd * forecast.phase_in(horizon)
        self._long_term = np.outer(self._dynamics.taper, doubt)

    @property
    def sd(self) -> FloatArray:
        """Of log m, ages by years ahead."""
        dynamics, covariance = self._dynamics, self._today
        variance = self._long_term**2 + dynamics.noise_covariance.diagonal()[:, None]
        for ahead in range(self.horizon):
            covariance = self._filter.carried_forward(covariance)
            variance[:, ahead] += dynamics.log_m(dynamics.log_m(covariance).T).diagonal()
        return np.asarray(np.sqrt(variance))

    def simulate(self, paths: int, seed: int) -> Iterator[Surfaces]:
        """Whole surfaces, so each path is coherent across ages and years."""
        for batch, kept in batches(paths):
            log_m = self._draw(generator(seed, PERIOD_STREAM, batch), self.horizon)
            yield Surfaces(self.forecast, log_m[..., :kept])

    def revised(self, paths: int, seed: int) -> Iterator[Surfaces]:
        """Central projections as they would be after the deaths of each path's first year.

        That year has the latest exposures. The priors and the long-term rate are not revised.
        """
        dynamics, exposure = self._dynamics, self._latest_exposure()[:, None]
        first = self.mean[:, :1]
        information = np.maximum(exposure * np.exp(first), LEAST_INFORMATION)
        with one_blas_thread():
            gain = self._filter.gain(
                self._filter.carried_forward(self._today), information[:, 0], 1.0
            )
        for batch, kept in batches(paths):
            truth = self._draw(generator(seed, PERIOD_STREAM, batch), 1)[0]
            deaths = generator(seed, DEATHS_STREAM, batch).poisson(exposure * np.exp(truth))
            log_m = np.empty((self.horizon, len(exposure), kept))
            with one_blas_thread():
                rates = np.repeat(first, kept, axis=1)
                for steps in range(1, _MOST_STEPS + 1):
                    before = rates
                    observed = rates + (deaths[:, :kept] - exposure * np.exp(rates)) / information
                    errors = gain.whitener @ (observed - first)
                    weighted_errors, news = gain.whitener.T @ errors, gain.response.T @ errors
                    rates = (
                        first + dynamics.log_m(news) + dynamics.noise_covariance @ weighted_errors
                    )
                    if steps >= _FEWEST_STEPS and np.abs(rates - before).max() < _SETTLED:
                        break
                else:
                    raise XlmortError(
                        "The forecast's revision after a simulated year did not converge.",
                        "Narrow the ages, or exclude years of extreme mortality.",
                    )
            log_m[0] = rates
            for ahead in range(1, self.horizon):
                news = dynamics.transition @ news
                log_m[ahead] = self.mean[:, ahead, None] + dynamics.log_m(news)
            yield Surfaces(self.forecast, log_m)

    def _latest_exposure(self) -> FloatArray:
        experience = self.forecast.experience
        if experience.deaths.max() > 1e15:
            raise XlmortError("A cell has too many deaths to simulate.", "Give counts of lives.")
        return experience.exposure[:, np.flatnonzero(experience.exposure.any(axis=0))[-1]]

    @cached_property
    def _roots(self) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Of the covariances of today's state, a year's surprises and a year's noise."""
        dynamics = self._dynamics
        return (
            np.linalg.cholesky(self._today + 1e-12 * np.eye(dynamics.size)).astype(float),
            dynamics.surprise_root(self.forecast.volatility),
            np.linalg.cholesky(dynamics.noise_covariance).astype(float),
        )

    def _draw(self, random: np.random.Generator, years: int) -> FloatArray:
        """A year at a time, the nearest first, so that a longer horizon changes no path.

        Paths come in mirrored pairs, which halves the work and centres them on the projection.
        """

        def normal(root: FloatArray) -> FloatArray:
            return root @ random.standard_normal((root.shape[1], BATCH // 2))

        log_m = np.empty((years, len(self.mean), BATCH))
        with one_blas_thread():
            today, surprise, noise = self._roots
            long_term, state = random.standard_normal(BATCH // 2), normal(today)
            for ahead, rates in enumerate(log_m):
                state = self._dynamics.transition @ state + normal(surprise)
                gap = self._dynamics.log_m(state) + normal(noise)
                gap -= self._long_term[:, ahead, None] * long_term
                np.add(self.mean[:, ahead, None], gap, out=rates[:, ::2])
                np.subtract(self.mean[:, ahead, None], gap, out=rates[:, 1::2])
        return log_m
