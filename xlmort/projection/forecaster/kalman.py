"""The Kalman filter and smoother, for log rates that are observed with Gaussian error.

Arrays of observations are years by ages. The filter's gains do not depend on the values observed,
so they are worked out once and serve for many sets of values.
"""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import scipy  # which loads a subpackage on first use

from xlmort.arrays import FloatArray
from xlmort.projection.forecaster.dynamics import Dynamics

_SMALL_STATE = 200


@dataclass(frozen=True, eq=False)
class Gain:
    """`whitener` makes a year's errors independent, and `response` moves the state with them."""

    whitener: FloatArray
    response: FloatArray


@dataclass(frozen=True, eq=False)
class SmoothedStates:
    """`weighted_errors` are the errors from the smoothed state, each times its precision."""

    states: FloatArray
    weighted_errors: FloatArray
    errors: FloatArray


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
        transition = self.dynamics.transition
        ahead: FloatArray = transition @ (transition @ covariance).T
        ahead += self._surprise
        return ahead

    def gain(self, covariance: FloatArray, information: FloatArray, weight: float) -> Gain:
        with_state = self.dynamics.log_m(covariance)
        noise = self.dynamics.noise_covariance + np.diag(1 / information)
        root = np.linalg.cholesky(self.dynamics.log_m(with_state.T) + noise / weight)
        whitener = scipy.linalg.lapack.dtrtri(root, lower=1)[0]
        return Gain(whitener, whitener @ with_state)

    def filtered(self, observed: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Each year's state given the years so far, and the whitened errors of predicting it."""
        states, errors = np.empty((len(observed), self.dynamics.size)), np.empty(observed.shape)
        state = self.dynamics.first_mean
        for year, gain in enumerate(self.gains):
            errors[year] = gain.whitener @ (observed[year] - self.dynamics.log_m(state))
            states[year] = state + errors[year] @ gain.response
            state = self._transition @ states[year]
        return states, errors

    def smoothed(self, observed: FloatArray) -> SmoothedStates:
        """Each year's state given all years, by Durbin and Koopman's fast state smoother."""
        dynamics, backward = self.dynamics, self._transition.T
        states, errors = self.filtered(observed)
        weighted_errors, on_state = np.empty(observed.shape), np.empty(states.shape)
        from_later = np.zeros(dynamics.size)
        for year in reversed(range(len(observed))):
            gain = self.gains[year]
            weighted_errors[year] = (errors[year] - gain.response @ from_later) @ gain.whitener
            on_state[year] = from_later + dynamics.spread(weighted_errors[year])
            from_later = backward @ on_state[year]
        surprises = on_state @ self._surprise
        states[0] = dynamics.first_mean + dynamics.first_covariance @ on_state[0]
        for year in range(1, len(observed)):
            states[year] = self._transition @ states[year - 1] + surprises[year]
        return SmoothedStates(states, weighted_errors, errors)
