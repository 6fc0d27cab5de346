"""The age-period-cohort-improvement model, smoothed by penalties:

    log m = alpha[x] + beta[x] (t - the mean year) + kappa[t] + gamma[t - x]

It follows public descriptions of the Continuous Mortality Investigation's method. It is not their
model, and has not been checked against it.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import scipy  # which loads a subpackage on first use

from xlmort import newton
from xlmort.arrays import FloatArray, IntArray
from xlmort.errors import XlmortError
from xlmort.models.cells import weights_by_year
from xlmort.models.likelihoods import LIKELIHOODS
from xlmort.models.parameters import cohort_positions
from xlmort.tables.experience import Experience
from xlmort.tables.rates import Rates, q_from_m
from xlmort.threads import one_blas_thread

APCI = "APCI"
SMOOTHING = {"alpha": 7.0, "beta": 9.0, "kappa": 7.0, "gamma": 7.0}
"""For each term, log10 of the weight on its squared differences, against the deviance."""

_DIFFERENCES = {"alpha": 3, "beta": 3, "kappa": 2, "gamma": 3}
_TRENDS_REMOVED = {"alpha": 0, "beta": 0, "kappa": 2, "gamma": 3}
"""Kappa has no level or slope, and gamma no level, slope or curvature."""
_FEWEST = 5
_MOST_STEPS, _TOLERANCE = 60, 1e-7


@dataclass(frozen=True, eq=False)
class Apci:
    """`terms` and `smoothing` are by the names in `SMOOTHING`. `weights` runs over the years."""

    ages: IntArray
    years: IntArray
    terms: Mapping[str, FloatArray]
    weights: FloatArray
    smoothing: Mapping[str, float]
    deviance: float
    effective_parameters: float

    @property
    def cohorts(self) -> IntArray:
        return np.arange(self.years[0] - self.ages[-1], self.years[-1] - self.ages[0] + 1)

    @property
    def period(self) -> FloatArray:
        """The age and period part of log m, ages by years."""
        trend = np.outer(self.terms["beta"], self.years - self.years.mean())
        return np.asarray(self.terms["alpha"][:, None] + trend + self.terms["kappa"])

    @property
    def cohort(self) -> FloatArray:
        return self.terms["gamma"][cohort_positions(len(self.ages), len(self.years))]

    def fitted(self) -> Rates:
        return Rates(self.ages, q_from_m(np.exp(self.period + self.cohort)), self.years)


def fit_apci(
    experience: Experience,
    smoothing: Mapping[str, float] = SMOOTHING,
    year_weights: Mapping[int, float] | None = None,
) -> Apci:
    """Minimise the weighted deviance plus the penalties, by Newton's method."""
    weights = weights_by_year(experience.years, year_weights or {})
    exposure = (experience.exposure * weights).ravel()
    deaths = (experience.deaths * weights).ravel() * (exposure > 0)
    used = exposure.reshape(experience.exposure.shape) > 0
    if min(used.any(axis=0).sum(), used.any(axis=1).sum()) < _FEWEST or not deaths.any():
        raise XlmortError(
            f"APCI needs deaths, and {_FEWEST} ages and years or more.", "Widen the spans."
        )
    design, sizes = _design(experience)
    with one_blas_thread():
        free = scipy.linalg.block_diag(*(_free(name, size) for name, size in sizes.items()))
        roughness = [
            10 ** (smoothing[name] / 2) * np.diff(np.eye(size), _DIFFERENCES[name], axis=0)
            for name, size in sizes.items()
        ]
        root = scipy.linalg.block_diag(*roughness) @ free
        penalty = root.T @ root

        def regress(log_m: FloatArray) -> tuple[FloatArray, tuple[FloatArray, FloatArray]]:
            expected = exposure * np.exp(log_m)
            by_term = np.asarray(design.T @ design.multiply(expected[:, None]) @ free)
            information = free.T @ by_term
            moments = free.T @ np.asarray(design.T @ (expected * log_m + deaths - expected))
            values = free @ np.linalg.solve(information + penalty, moments)
            return np.asarray(design @ values), (values, information)

        rate = deaths.sum() / exposure.sum()
        log_m, (values, information) = newton.settle(
            np.log((deaths + 0.5) / (exposure + 0.5 / rate)),
            regress,
            longest_step=2,
            tolerance=_TOLERANCE * max(1, 10 ** (max(smoothing.values()) - 9)),
            most_steps=_MOST_STEPS,
            failure=XlmortError(
                "The APCI fit did not converge.", "Narrow the ages, or smooth more."
            ),
        )
        effective = float(np.trace(np.linalg.solve(information + penalty, information)))
    terms = dict(zip(sizes, np.split(values, np.cumsum([*sizes.values()])[:-1]), strict=True))
    deviances = LIKELIHOODS["log"].unit_deviances(deaths, exposure * np.exp(log_m), exposure)
    deviance = float(deviances[exposure > 0].sum())
    return Apci(experience.ages, experience.years, terms, weights, smoothing, deviance, effective)


def _design(experience: Experience) -> tuple["scipy.sparse.csr_array[np.float64]", dict[str, int]]:
    """Cells by the values of all the terms, and how many values each term has."""
    ages, years = experience.deaths.shape
    age, year = np.indices((ages, years)).reshape(2, -1)
    born = cohort_positions(ages, years).ravel()
    sizes = {"alpha": ages, "beta": ages, "kappa": years, "gamma": ages + years - 1}
    columns = np.concatenate([age, ages + age, 2 * ages + year, 2 * ages + years + born])
    ones = np.ones(len(age))
    values = np.concatenate([ones, year - (years - 1) / 2, ones, ones])
    return scipy.sparse.csr_array((values, (np.tile(np.arange(len(age)), 4), columns))), sizes


def _free(name: str, size: int) -> FloatArray:
    """A basis for the values of a term that keep its constraints."""
    trends = np.vander(np.linspace(-1, 1, size), _TRENDS_REMOVED[name])
    return np.asarray(scipy.linalg.null_space(trends.T) if trends.size else np.eye(size), float)
