"""The forecaster's terms as one state that moves from year to year.

    log m = level + cohort - the long-term improvement so far + the year's own effect + noise
    next year's level = level - pace - tilt + a lasting step

Pace and tilt are improvement beyond the long-term rate: pace is shared by most ages, and tilt
differs between them. Both fade. The cohort effect follows each generation up the ages, and has a
trend of its own, so that it changes smoothly as it fades.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import scipy  # which loads a subpackage on first use

from xlmort.arrays import FloatArray, IntArray
from xlmort.kernels import matern
from xlmort.projection.forecaster.priors import Priors

TAPER = (80, 110)
"""The long-term rate holds in full up to the first of these ages, and is nil from the second."""

_NEIGHBOURS = 8
"""A cohort that enters the ages is predicted from this many born just before it."""


@dataclass(frozen=True, eq=False)
class Terms:
    """The state by age, in one year. `pace` and `tilt` are falls in log m into the next year."""

    level: FloatArray
    pace: FloatArray
    tilt: FloatArray
    cohort: FloatArray
    cohort_trend: FloatArray


class Dynamics:
    """The state is the level, pace, tilt, cohort effect and cohort trend, end to end.

    Pace and tilt are smooth, so each is held as the standard normal weights of a few curves.
    """

    def __init__(self, ages: IntArray, priors: Priors) -> None:
        self.ages, self.priors, p = ages, priors, priors
        self._pace = _curves(ages, p.pace_sd, p.pace_young, p.pace_old, p.pace_reach)
        self._tilt = _curves(ages, p.tilt_sd, p.tilt_young, p.tilt_old, p.tilt_reach)
        self._walk = _curves(ages, p.walk_sd, p.walk_young, p.walk_old, p.walk_reach)
        year = _curves(ages, p.year_sd, p.year_young, p.year_old, p.year_reach)
        self.year_covariance: FloatArray = year @ year.T
        cell = p.cell_sd * _by_age(ages, p.cell_young, p.cell_old)
        self.noise_covariance: FloatArray = self.year_covariance + np.diag(cell**2)
        self._cohort_loading = _by_age(ages, p.cohort_young, p.cohort_old)
        sizes = np.cumsum([len(ages), self._pace.shape[1], self._tilt.shape[1], len(ages)])
        self.size = int(sizes[-1]) + len(ages)
        self._falls = np.hstack([self._pace, self._tilt])
        self._kept = np.repeat([self.pace_kept, self._tilt_kept], self._pace.shape[1])[:, None]
        self._parts = [slice(*ends) for ends in zip([0, *sizes], [*sizes, self.size], strict=True)]

    def level(self, states: FloatArray) -> FloatArray:
        """Ages by whatever further axis `states` has. So are `cohort` and `log_m`."""
        return states[self._parts[0]]

    def cohort(self, states: FloatArray) -> FloatArray:
        return (states[self._parts[3]].T * self._cohort_loading).T

    def log_m(self, states: FloatArray) -> FloatArray:
        log_m = self.cohort(states)
        log_m += self.level(states)
        return log_m

    @cached_property
    def loading(self) -> FloatArray:
        """`log_m` as a matrix, which is quicker for one state at a time."""
        return self.log_m(np.eye(self.size))

    def terms(self, state: FloatArray) -> Terms:
        level, pace, tilt, cohort, trend = (state[part] for part in self._parts)
        loading = self._cohort_loading
        return Terms(level, self._pace @ pace, self._tilt @ tilt, loading * cohort, loading * trend)

    def carried_forward(self, terms: Terms, horizon: int) -> tuple[FloatArray, FloatArray]:
        """The expected level and cohort effect, ages by years ahead."""
        elapsed = np.arange(horizon)
        level = terms.level[:, None] - np.outer(terms.pace, (self.pace_kept**elapsed).cumsum())
        level -= np.outer(terms.tilt, (self._tilt_kept**elapsed).cumsum())
        state = np.concatenate([terms.cohort, terms.cohort_trend]) / np.tile(
            self._cohort_loading, 2
        )
        cohort = np.empty_like(level)
        for ahead in elapsed:
            state = self._cohort_process[0] @ state
            cohort[:, ahead] = state[: len(self.ages)] * self._cohort_loading
        return level, cohort

    @cached_property
    def taper(self) -> FloatArray:
        """The share of the long-term rate that each age has."""
        return np.interp(self.ages, TAPER, [1.0, 0.0])

    @property
    def pace_kept(self) -> float:
        """The share of the pace that is left after a year."""
        return float(np.exp(-1 / self.priors.pace_years))

    @property
    def _tilt_kept(self) -> float:
        return float(np.exp(-1 / self.priors.tilt_years))

    @cached_property
    def transition(self) -> Any:
        """The sparse matrix that takes one year's state to the next year's expected one."""
        return scipy.sparse.csr_array(self.advanced(np.eye(self.size)))

    def advanced(self, states: FloatArray) -> FloatArray:
        """Next year's expected state, for each column of states."""
        count, (level, pace, tilt, cohort, _) = len(self.ages), self._parts
        fading, entering = self._cohort_steps
        ahead = np.empty(states.shape)
        falls = states[pace.start : tilt.stop]
        np.subtract(states[level], self._falls.dot(falls), out=ahead[level])
        np.multiply(self._kept, falls, out=ahead[pace.start : tilt.stop])
        faded = fading.dot(states[cohort.start :].reshape(2, -1)).reshape(2, count, -1)
        aged = ahead[cohort.start :].reshape(faded.shape)
        aged[:, 1:], aged[:, 0] = faded[:, :-1], entering @ faded[:, : len(entering)]
        return ahead

    def surprise_root(self, volatility: float) -> FloatArray:
        """How the state moves with a year's independent standard normal surprises."""
        unit = np.eye(self._pace.shape[1])
        pace = unit * np.sqrt((1 - self.pace_kept**2) * volatility)
        tilt = unit * np.sqrt(1 - self._tilt_kept**2)
        blocks = self._walk * volatility, pace, tilt, self._cohort_process[2]
        return np.asarray(scipy.linalg.block_diag(*blocks))

    @cached_property
    def first_mean(self) -> FloatArray:
        """A rough Gompertz curve, which only ages with no data at all come near to."""
        mean = np.zeros(self.size)
        mean[self._parts[0]] = np.clip(-4.2 + 0.09 * (self.ages - 65), -7.5, -0.3)
        return mean

    @cached_property
    def first_covariance(self) -> FloatArray:
        """The level is all but free. It may bend most in childhood and youth."""
        ages, centred = self.ages, self.ages - self.ages.mean()
        youth, infancy = np.interp(ages, [20, 35], [1, 0]), ages == 0
        level = 2.0**2 + 0.05**2 * np.outer(centred, centred) + 0.01**2 * np.eye(len(ages))
        level += 0.5**2 * matern(_stretched(ages), 40)
        level += np.outer(youth, youth) * matern(_stretched(ages), 12)
        level += 3.0**2 * np.outer(infancy, infancy)
        weights = np.eye(self._pace.shape[1] + self._tilt.shape[1])
        return np.asarray(scipy.linalg.block_diag(level, weights, self._cohort_process[1]))

    @cached_property
    def _across_cohorts(self) -> FloatArray:
        """The covariance of the effects of the cohorts that are alive in one year."""
        p, born = self.priors, np.arange(len(self.ages), dtype=float)
        across = p.cohort_sd**2 * matern(born, p.cohort_reach)
        across += p.neighbours_sd**2 * 0.5 ** (np.abs(born[:, None] - born) / p.neighbours_reach)
        return across + p.birth_year_sd**2 * np.eye(len(born))

    @cached_property
    def _cohort_steps(self) -> tuple[FloatArray, FloatArray]:
        """How effect and trend fade in a year, and how its elders predict the entering cohort."""
        kept, elders = np.exp(-1 / self.priors.cohort_years), slice(1, _NEIGHBOURS + 1)
        across = self._across_cohorts
        entering = np.linalg.solve(across[elders, elders], across[0, elders])
        return kept * np.array([[1, 1 - kept], [0, 1]]), np.asarray(entering)

    @cached_property
    def _cohort_process(self) -> tuple[FloatArray, FloatArray, FloatArray]:
        """The transition, stationary covariance and root of surprises, of effect and trend."""
        count, across, (fading, entering) = len(self.ages), self._across_cohorts, self._cohort_steps
        ageing = np.eye(count, k=-1)
        ageing[0, : len(entering)] = entering
        along = scipy.linalg.solve_discrete_lyapunov(fading, np.diag([0.0, 1.0]))
        transition, stationary = np.kron(fading, ageing), np.kron(along / along[0, 0], across)
        surprise = stationary - transition @ stationary @ transition.T
        # Only the trends and the entering cohort's effect are new each year.
        new = np.r_[0, count : 2 * count]
        root = np.zeros((2 * count, len(new)))
        root[new] = np.linalg.cholesky(surprise[np.ix_(new, new)])
        return np.asarray(transition), stationary, root


@lru_cache(maxsize=8)
def dynamics_for(first_age: int, last_age: int, priors: Priors) -> Dynamics:
    return Dynamics(np.arange(first_age, last_age + 1), priors)


def _by_age(ages: IntArray, young: float, old: float) -> FloatArray:
    return np.exp(np.interp(ages, [20, 65, 100], np.log([young, 1.0, old])))


def _stretched(ages: IntArray) -> FloatArray:
    """Ages on a scale where the first years of life lie far apart, as their mortality does."""
    return np.asarray(ages - 25 / np.sqrt(ages + 1.0))


def _curves(ages: IntArray, sd: float, young: float, old: float, reach: float) -> FloatArray:
    """Ages by the few curves that carry nearly all the variance of a smooth term."""
    count = min(len(ages), 3 + len(ages) // 8)
    values, vectors = np.linalg.eigh(matern(_stretched(ages), reach))
    curves = vectors[:, -count:] * np.sqrt(np.maximum(values[-count:], 0))
    # An eigenvector's sign is arbitrary, and a seed must give the same paths on every machine.
    return np.asarray(sd * _by_age(ages, young, old)[:, None] * curves * np.sign(curves[0]))
