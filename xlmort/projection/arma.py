"""Stationary ARMA processes, and the search for the coefficients of one.

Coefficients follow R: w[t] = sum of ar[i] w[t - i] + e[t] + sum of ma[j] e[t - j].
"""

import math
from collections.abc import Callable, Sequence

import numpy as np
import scipy  # which loads a subpackage on first use

from xlmort.arrays import FloatArray
from xlmort.errors import XlmortError

Objective = Callable[[Sequence[float]], float]
"""Minus the log-likelihood, less a constant, as a function of partial autocorrelations."""

EDGE = 0.9999
"""The largest partial autocorrelation tried. At 1 a process has a unit root."""


def coefficients(partials: Sequence[float], p: int) -> tuple[FloatArray, FloatArray]:
    """AR and MA coefficients. Partials within (-1, 1) make them stationary and invertible."""
    return _durbin_levinson(partials[:p]), -_durbin_levinson(partials[p:])


def _durbin_levinson(partials: Sequence[float]) -> FloatArray:
    found: list[float] = []
    for partial in partials:
        found = [a - partial * b for a, b in zip(found, reversed(found), strict=True)] + [partial]
    return np.array(found, dtype=float)


def covariance(ar: FloatArray, ma: FloatArray, size: int) -> FloatArray:
    """The covariance of `size` successive values, for shocks of variance 1."""
    by_lag = _ar_autocovariance(ar, size + len(ma))
    both_ways = np.concatenate([by_lag[:0:-1], by_lag])
    if len(ma):
        weights = np.append(1.0, ma)
        both_ways = np.convolve(both_ways, np.convolve(weights, weights[::-1]), "valid")
    return both_ways.take(np.arange(size) + np.arange(size - 1, -1, -1)[:, None])


def _ar_autocovariance(ar: FloatArray, size: int) -> FloatArray:
    if len(ar) <= 1:
        phi = float(ar.sum())
        return phi ** np.arange(size) / (1 - phi**2)
    yule_walker, lags = np.eye(len(ar) + 1), np.arange(len(ar) + 1)
    for lag, phi in enumerate(ar, 1):
        yule_walker[lags, np.abs(lags - lag)] -= phi
    by_lag, terms = np.linalg.solve(yule_walker, lags == 0).tolist(), ar.tolist()
    while len(by_lag) < size:
        by_lag.append(sum(phi * by_lag[-lag] for lag, phi in enumerate(terms, 1)))
    return np.array(by_lag[:size])


def best_ar1(values: FloatArray, *, constant: bool) -> float:
    """The coefficient of AR(1) on values without gaps, where its exact likelihood is greatest.

    The sum of squares is a ratio of polynomials in the coefficient, so every turning point of the
    likelihood is a root of one polynomial.
    """
    values = values - values.mean() * constant
    values = values / max(float(np.abs(values).max()), 1e-300)
    count, ends = len(values), float(values[0] + values[-1]) * constant
    squares = [values[1:-1] @ values[1:-1], -2 * values[1:] @ values[:-1], values @ values]
    below = np.array([2.0 - count, count])
    above = np.convolve(squares, below) + ends**2 * np.array([1.0, -1.0, 0.0, 0.0])
    slope = np.convolve(above[:-1] * [3, 2, 1], below) - above * below[0]
    turning = count * np.convolve(slope, [-1, 0, 1]) + np.append(2 * np.convolve(above, below), 0)
    a, b, c, d = above.tolist()

    def objective(x: float) -> float:
        squares = (((a * x + b) * x + c) * x + d) / ((2 - count) * x + count)
        return count * math.log(max(squares, 1e-300)) - math.log(1 - x * x)

    roots = (min(max(root, -EDGE), EDGE) for root in _real_parts_of_roots(turning).tolist())
    return min([*roots, 0.0, -EDGE, EDGE], key=objective)


def _real_parts_of_roots(polynomial: FloatArray) -> FloatArray:
    """As `np.roots` finds them, without its checks, which take several times as long."""
    if not polynomial[0]:
        return np.asarray(np.roots(polynomial).real, dtype=float)
    companion = np.eye(len(polynomial) - 1, k=-1)
    companion[0] = -polynomial[1:] / polynomial[0]
    real: FloatArray = scipy.linalg.lapack.dgeev(companion, compute_vl=0, compute_vr=0)[0]
    return real


def minimise(objective: Objective, p: int, q: int) -> Sequence[float]:
    """The best partial autocorrelations. The search has no random part."""
    if p + q <= 1:
        return [_line_search(objective)] if p + q else []
    from scipy.optimize import OptimizeResult, minimize

    # Angles need no bounds, so a long first step cannot land in a corner and stall there.
    def of_angles(angles: FloatArray) -> float:
        return objective((EDGE * np.sin(angles)).tolist())

    search: Callable[..., OptimizeResult] = minimize
    ends = [
        search(of_angles, np.arcsin(start), method="BFGS", options={"gtol": 1e-4, "maxiter": 150})
        for start in _starts(p, q)
    ]
    best = min(ends, key=lambda end: float(end.fun))
    # Status 1 is running out of steps. Status 2 is only meeting the likelihood's rounding error.
    if best.status == 1:
        raise XlmortError("The likelihood did not reach a maximum.", "Choose a lower order.")
    return list((EDGE * np.sin(best.x)).tolist())


def _starts(p: int, q: int) -> list[FloatArray]:
    """White noise, and strong memory either way: where AR and MA nearly cancel, if it has both."""
    memory = np.zeros(p + q)
    memory[[0, p] if p and q else [0]] = 0.8
    return [0 * memory, memory, -memory] if q else [0 * memory]


def _line_search(objective: Objective) -> float:
    """A coarse grid finds the right valley, and Brent's method finds its floor."""
    from scipy.optimize import minimize_scalar

    grid: list[float] = (EDGE * np.sin(np.linspace(-np.pi / 2, np.pi / 2, 25))).tolist()
    best = min(range(len(grid)), key=lambda place: objective([grid[place]]))
    valley = grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)]
    floor = minimize_scalar(
        lambda partial: objective([partial]),
        bounds=valley,
        method="bounded",
        options={"xatol": 1e-8},
    )
    return float(floor.x)
