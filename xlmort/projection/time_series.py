"""Central forecasts of a period or cohort index. NaN marks a year with no estimate."""

import numpy as np

from xlmort.arrays import FloatArray
from xlmort.errors import XlmortError


def random_walk(index: FloatArray, steps: int) -> FloatArray:
    """The index with gaps filled, then `steps` more years, under a random walk with drift."""
    known = np.flatnonzero(~np.isnan(index))
    drift = (index[known[-1]] - index[known[0]]) / (known[-1] - known[0])
    time = np.arange(len(index) + steps)
    path: FloatArray = np.interp(time, known, index[known]) + drift * np.maximum(
        time - known[-1], 0
    )
    return path


def arima_110(index: FloatArray, steps: int) -> FloatArray:
    """The same under ARIMA(1,1,0) with drift, fitted by exact maximum likelihood."""
    known = np.flatnonzero(~np.isnan(index))
    if len(known) < 5:
        raise XlmortError("There are too few cohorts to project. Widen the ages or years.")
    path = np.interp(np.arange(len(index) + steps), known, index[known])
    changes = np.diff(path[known[0] : known[-1] + 1])
    phi, drift = _fit_ar1(changes)
    ahead = np.arange(1, len(path) - known[-1])
    path[known[-1] + 1 :] += np.cumsum(drift + phi**ahead * (changes[-1] - drift))
    return path


def _fit_ar1(values: FloatArray) -> tuple[float, float]:
    """The coefficient and mean, by refining a grid over the profile likelihood."""
    low, high = -0.9999, 0.9999
    for _ in range(5):
        phi = np.linspace(low, high, 41)[:, None]
        first = np.sqrt(1 - phi**2)
        whitened = np.hstack([first * values[0], values[1:] - phi * values[:-1]])
        constant = np.hstack([first, np.repeat(1 - phi, len(values) - 1, axis=1)])
        mean = (whitened * constant).sum(axis=1) / (constant**2).sum(axis=1)
        squares = ((whitened - mean[:, None] * constant) ** 2).sum(axis=1)
        best = int(np.argmax(np.log(first[:, 0]) - len(values) / 2 * np.log(squares + 1e-300)))
        low, high = phi[max(best - 1, 0), 0], phi[min(best + 1, 40), 0]
    return float(phi[best, 0]), float(mean[best])
