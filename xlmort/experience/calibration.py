"""A smooth ratio of actual to expected deaths by age, shrunk where the deaths are few.

The log of the ratio is a level, which shrinks to 0, plus a smooth curve, which shrinks to the
level. How large and how smooth the curve is, the deaths decide: the result averages over a few
such shapes, each by its evidence, so the interval allows for not knowing the shape.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.special import ndtr

from xlmort import newton
from xlmort.arrays import FloatArray, IntArray
from xlmort.errors import XlmortError
from xlmort.kernels import matern
from xlmort.threads import one_blas_thread

_LEVEL_SD = 0.3
_CURVE_SDS, _REACHES = (0.01, 0.05, 0.1, 0.2, 0.4), (15, 30, 60)
_MOST_STEPS, _TOLERANCE, _HALVINGS = 100, 1e-9, 45
_WILDEST_RATIO = 100


@dataclass(frozen=True, eq=False)
class Calibration:
    """The median ratio at each age, and its interval."""

    age: IntArray
    factor: FloatArray
    lower: FloatArray
    upper: FloatArray


def calibrate(
    ages: IntArray,
    age: IntArray,
    actual: FloatArray,
    expected: FloatArray,
    variance: FloatArray | None = None,
    *,
    level: float = 0.95,
) -> Calibration:
    """A ratio for each of `ages`, from rows at `age`.

    For amounts, `variance` is each row's expected sum of squared claims. Claims at an age then
    count as deaths of size variance / expected, which matches their first two moments.
    """
    if (lost := float(actual[expected <= 0].sum())) > 0:
        raise XlmortError(
            f"Rows that expect no deaths hold {lost:g}, so no ratio fits them.",
            "Check their exposure and rates, or filter them out.",
        )
    if not expected.sum() > 0:
        raise XlmortError("No deaths are expected, so there is no ratio.", "Check the exposure.")
    if actual.sum() > _WILDEST_RATIO * expected.sum():
        raise XlmortError(
            f"Actual deaths are {actual.sum() / expected.sum():,.0f} times those expected.",
            "Check the units of the exposure and the rates.",
        )
    rows = expected > 0

    def by_age(values: FloatArray) -> FloatArray:
        return np.bincount(age[rows] - ages[0], values[rows], len(ages)).astype(float)

    deaths, usual = by_age(actual), by_age(expected)
    if variance is not None:
        lives_per_claim = usual / np.maximum(by_age(variance), 1e-300)
        deaths, usual = deaths * lives_per_claim, usual * lives_per_claim
    with one_blas_thread():
        shapes = [
            _posterior(_LEVEL_SD**2 + sd**2 * matern(ages.astype(float), reach), deaths, usual)
            for sd, reach in product(_CURVE_SDS, _REACHES)
        ]
    means, sds, evidence = (np.array(each) for each in zip(*shapes, strict=True))
    chances = np.exp(evidence - evidence.max())
    shares = (0.5, (1 - level) / 2, (1 + level) / 2)
    logs = (_quantile(share, means, sds, chances / chances.sum()) for share in shares)
    return Calibration(ages, *map(np.exp, logs))


def _posterior(
    covariance: FloatArray, deaths: FloatArray, expected: FloatArray
) -> tuple[FloatArray, FloatArray, float]:
    """The mode and sd of the log ratio at each age, and the log evidence, by Laplace's method."""

    def regress(log_ratio: FloatArray) -> tuple[FloatArray, tuple[FloatArray, ...]]:
        fitted = expected * np.exp(log_ratio)
        system = np.eye(len(deaths)) + fitted[:, None] * covariance
        coefficients = np.linalg.solve(system, fitted * log_ratio + deaths - fitted)
        return covariance @ coefficients, (fitted, system, np.asarray(coefficients, float))

    log_ratio, (fitted, system, coefficients) = newton.settle(
        np.full(len(deaths), np.log((deaths.sum() + 1) / (expected.sum() + 1))),
        regress,
        longest_step=1,
        # With a hundred million deaths, rounding alone makes a step of the usual tolerance.
        tolerance=max(_TOLERANCE, 1e-16 * deaths.sum()),
        most_steps=_MOST_STEPS,
        failure=XlmortError(
            "The ratio of actual to expected deaths did not converge.",
            "Check that the deaths count lives, or narrow the ages.",
        ),
    )
    variance = np.linalg.solve(system.T, covariance).diagonal()
    fit = deaths @ log_ratio - fitted.sum() - coefficients @ log_ratio / 2
    evidence = float(fit - np.linalg.slogdet(system)[1] / 2)
    return log_ratio, np.sqrt(np.maximum(variance, 1e-24)), evidence


def _quantile(share: float, means: FloatArray, sds: FloatArray, chances: FloatArray) -> FloatArray:
    """Of a mixture of normals at each age, by bisection at all ages at once."""
    low, high = (means - 6 * sds).min(axis=0), (means + 6 * sds).max(axis=0)
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        below = chances @ ndtr((middle - means) / sds) < share
        low, high = np.where(below, middle, low), np.where(below, high, middle)
    return np.asarray((low + high) / 2)
