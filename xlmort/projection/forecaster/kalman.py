"""The Kalman filter and smoother, for log rates that are observed with Gaussian error.

Arrays of observations are years by ages. The filter's gains do not depend on the values observed,
so they are worked out once and serve for many sets of values.
"""

from collections.abc import Collection
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import scipy  # which loads a subpackage on first use

from xlmort.arrays import FloatArray, keep_freed_memory
from xlmort.projection.forecaster.dynamics import Dynamics

_SMALL_STATE = 200


@dataclass(frozen=True, eq=False)
class Gain:
    """`whitener` makes a year's errors independent, and `response` moves the state with them."""

    whitener: FloatArray
    response: FloatArray


@dataclass(frozen=True, eq=False)
class SmoothedStates:
    """`weighted_errors` are the errors from the smoothed state, each times its precision.

    `filtered` is each year's state given only the years so far.
    """

    states: FloatArray
    weighted_errors: FloatArray
    errors: FloatArray
    filtered: FloatArray


class KalmanFilter:
    """`information` is the precision of each observation, and `weights` that of each whole year.

    `covariances` holds the state's after the last year, and after each of the years in `keep`.
    """

    def __init__(
        self,
        dynamics: Dynamics,
        volatility: float,
        information: FloatArray,
        weights: FloatArray,
        keep: Collection[int] = (),
    ) -> None:
        keep_freed_memory()
        self.dynamics = dynamics
        # For one small state at a time, a dense product costs less than calling a sparse one.
        is_small = dynamics.size < _SMALL_STATE
        self._transition = dynamics.transition.toarray() if is_small else dynamics.transition
        root = dynamics.surprise_root(volatility)
        self._surprise = root @ root.T
        self.gains: list[Gain] = []
        self.covariances: dict[int, FloatArray] = {}
        covariance = dynamics.first_covariance.copy()
        for year, weight in enumerate(weights):
            if year:
                covariance = self.carried_forward(covariance)
            gain = self.gain(covariance, information[year], weight)
            # Less the response's own cross product, in place: new arrays would take twice as long.
            learnt = gain.response.T
            covariance = scipy.linalg.blas.dgemm(
                -1.0, learnt, learnt, 1.0, covariance.T, trans_b=True, overwrite_c=True
            ).T
            self.gains.append(gain)
            if year in keep or year == len(weights) - 1:
                self.covariances[year] = covariance

    def carried_forward(self, covariance: FloatArray) -> FloatArray:
        ahead = self.dynamics.advanced(self.dynamics.advanced(covariance).T.copy())
        ahead += self._surprise
        return ahead

    def gain(self, covariance: FloatArray, information: FloatArray, weight: float) -> Gain:
        with_state = self.dynamics.log_m(covariance)
        total = self.dynamics.log_m(with_state.T) + self.dynamics.noise_covariance / weight
        total.flat[:: len(total) + 1] += 1 / (information * weight)
        root, failed = scipy.linalg.lapack.dpotrf(total, lower=1)
        if failed:
            raise np.linalg.LinAlgError("A year's covariance is not positive definite.")
        whitener = scipy.linalg.lapack.dtrtri(root, lower=1, overwrite_c=1)[0]
        return Gain(whitener, whitener.dot(with_state))

    def filtered(self, observed: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Each year's state given the years so far, and the whitened errors of predicting it."""
        states, errors = np.empty((len(observed), self.dynamics.size)), np.empty(observed.shape)
        state, loading = self.dynamics.first_mean, self.dynamics.loading
        for year, gain in enumerate(self.gains):
            errors[year] = error = gain.whitener.dot(observed[year] - loading.dot(state))
            states[year] = state = state + error.dot(gain.response)
            state = self._transition.dot(state)
        return states, errors

    def smoothed(self, observed: FloatArray) -> SmoothedStates:
        """Each year's state given all years, by Durbin and Koopman's fast state smoother."""
        dynamics, backward = self.dynamics, self._transition.T
        states, errors = self.filtered(observed)
        weighted_errors, on_state = np.empty(observed.shape), np.empty(states.shape)
        from_later = np.zeros(dynamics.size)
        for year in reversed(range(len(observed))):
            gain = self.gains[year]
            weighted = (errors[year] - gain.response.dot(from_later)).dot(gain.whitener)
            from_later += weighted.dot(dynamics.loading)
            weighted_errors[year], on_state[year] = weighted, from_later
            from_later = backward.dot(from_later)
        filtered, states = states, on_state @ self._surprise
        states[0] = dynamics.first_mean + dynamics.first_covariance @ on_state[0]
        for earlier, state in pairwise(states):
            state += self._transition.dot(earlier)
        return SmoothedStates(states, weighted_errors, errors, filtered)
