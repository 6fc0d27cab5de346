"""Residuals of a fit, and comparison of fits."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xlmort.arrays import BoolArray, FloatArray, IntArray
from xlmort.errors import XlmortError
from xlmort.models.cells import weighted_cells
from xlmort.models.fit import Fit
from xlmort.models.likelihoods import LIKELIHOODS
from xlmort.models.parameters import cohort_positions
from xlmort.tables.experience import Experience


@dataclass(frozen=True, eq=False)
class Residuals:
    """Ages by years, with NaN in cells that had no weight."""

    ages: IntArray
    years: IntArray
    deaths: FloatArray
    expected: FloatArray
    scaled: FloatArray


@dataclass(frozen=True, eq=False)
class ResidualSummary:
    """Residuals for each age, year or cohort that has any."""

    labels: IntArray
    cells: IntArray
    mean: FloatArray
    root_mean_square: FloatArray
    deaths: FloatArray
    expected: FloatArray


def residuals(fit: Fit, experience: Experience) -> Residuals:
    """Deviance residuals over the square root of the dispersion, as in StMoMo."""
    if not (
        np.array_equal(fit.ages, experience.ages) and np.array_equal(fit.years, experience.years)
    ):
        raise XlmortError("The experience has other ages or years than the fit.", "Give its own.")
    if not fit.dispersion or fit.dispersion < 1e-12:
        raise XlmortError("The fit is exact, so it has no residuals to scale.", "Fit more cells.")
    weighted = weighted_cells(experience, fit.clip, fit.exclude)
    deaths = experience.deaths
    exposure = fit.likelihood.exposure(deaths, experience.exposure)
    # Among weighted cells only a cohort with no deaths lacks a rate, and its limit is zero.
    expected = np.nan_to_num(exposure * fit.likelihood.rate(fit.parameters.predictor()))
    deviances = fit.likelihood.unit_deviances(deaths, expected, exposure)
    return _signed_roots(experience, expected, deviances / fit.dispersion, weighted)


def poisson_residuals(experience: Experience, m: FloatArray, years_used: BoolArray) -> Residuals:
    """Deviance residuals from any rates, over their own root mean square."""
    weighted = (experience.exposure > 0) & years_used
    deaths, expected = experience.deaths * weighted, experience.exposure * m
    deviances = LIKELIHOODS["log"].unit_deviances(deaths, expected, experience.exposure)
    scale = max(float(deviances[weighted].mean()), 1e-12)
    return _signed_roots(experience, expected, deviances / scale, weighted)


def _signed_roots(
    experience: Experience, expected: FloatArray, deviances: FloatArray, weighted: BoolArray
) -> Residuals:
    deaths, blank = experience.deaths, np.where(weighted, 0.0, np.nan)
    scaled = np.sign(deaths - expected) * np.sqrt(deviances)
    return Residuals(
        experience.ages, experience.years, deaths + blank, expected + blank, scaled + blank
    )


def summarise(residuals: Residuals, by: str) -> ResidualSummary:
    ages, years, weighted = residuals.ages, residuals.years, ~np.isnan(residuals.scaled)
    rows, columns = map(np.asarray, np.indices(weighted.shape))
    axes: dict[str, tuple[IntArray, IntArray]] = {
        "age": (ages, rows),
        "year": (years, columns),
        "cohort": (
            np.arange(years[0] - ages[-1], years[-1] - ages[0] + 1),
            cohort_positions(*weighted.shape),
        ),
    }
    labels, positions = axes[by]
    present, group, cells = np.unique(positions[weighted], return_inverse=True, return_counts=True)

    def total(values: FloatArray) -> FloatArray:
        return np.asarray(np.bincount(group, values[weighted]), dtype=float)

    return ResidualSummary(
        labels[present],
        cells,
        total(residuals.scaled) / cells,
        np.sqrt(total(residuals.scaled**2) / cells),
        total(residuals.deaths),
        total(residuals.expected),
    )


def ranked(fits: Sequence[Fit], criterion: str = "aic") -> list[Fit]:
    """Best first by `aic` or `bic`. Fits that did not converge come last."""
    return sorted(fits, key=lambda fit: (not fit.converged, getattr(fit, criterion)))
