"""Smooths experience, a curve for each year and group or a surface for each group."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from xlmort import limits
from xlmort.arrays import FloatArray, IntArray
from xlmort.experience.loess import Loess
from xlmort.experience.whittaker import Whittaker

Smoother = Loess | Whittaker
_CURVES_A_SURFACE = 25
"""Even a small surface takes about as long to smooth as this many curves."""


@dataclass(frozen=True, eq=False)
class GroupedExperience:
    """A row for each group, year and age, sorted in that order."""

    group: IntArray
    year: IntArray
    age: IntArray
    deaths: FloatArray
    exposure: FloatArray

    @classmethod
    def from_rows(
        cls,
        group: IntArray,
        year: IntArray,
        age: IntArray,
        deaths: FloatArray,
        exposure: FloatArray,
    ) -> "GroupedExperience":
        """Sort rows, and sum those that share a group, year and age."""
        keys = (group * (limits.LAST_YEAR + 1) + year) * (limits.OLDEST_AGE + 1) + age
        _, first, cell = np.unique(keys, return_index=True, return_inverse=True)
        summed = (np.bincount(cell, values).astype(float) for values in (deaths, exposure))
        return cls(group[first], year[first], age[first], *summed)

    def curves(self) -> list[slice]:
        """The rows of each group and year."""
        return list(_runs(self.group * (limits.LAST_YEAR + 1) + self.year))


@dataclass(frozen=True, eq=False)
class Graduation:
    """`rates` has NaN beyond the ages that a curve has exposure for. `settings` are by curve."""

    rates: FloatArray
    leverage: FloatArray
    settings: list[dict[str, float]]


def graduate(experience: GroupedExperience, smoother: Smoother) -> Graduation:
    """Smooth across ages, within each group and year."""
    curves = experience.curves()
    limits.CURVES.check(len(curves))
    rates, leverage = np.full(len(experience.age), np.nan), np.zeros(len(experience.age))
    settings = []
    for curve in curves:
        exposed = np.flatnonzero(experience.exposure[curve]) + curve.start
        if not exposed.size:
            settings.append(smoother.settings)
            continue
        rows = slice(exposed[0], exposed[-1] + 1)
        fit = smoother.smooth(
            experience.age[rows].astype(float), experience.deaths[rows], experience.exposure[rows]
        )
        rates[rows], leverage[rows] = fit.rates, fit.leverage
        settings.append(fit.settings)
    return Graduation(rates, leverage, settings)


def graduate_surfaces(experience: GroupedExperience, smoother: Whittaker) -> Graduation:
    """Smooth across ages and years at once, within each group."""
    groups = list(_runs(experience.group))
    shapes = [
        (np.ptp(experience.age[rows]) + 1, np.ptp(experience.year[rows]) + 1) for rows in groups
    ]
    limits.SURFACE_CELLS.check(sum(int(ages * years) for ages, years in shapes))
    limits.FIT_YEARS.check(max(int(years) for _, years in shapes))
    limits.CURVES.check(_CURVES_A_SURFACE * len(groups))
    if smoother.lambda_age is None or smoother.lambda_year is None:
        # A banded Cholesky factor costs the cells times the square of the band.
        bands = [smoother.order * min(shape) for shape in shapes]
        limits.SURFACE_WORK.check((np.prod(shapes, axis=1) * np.square(bands)).sum())
    rates, leverage = np.full(len(experience.age), np.nan), np.zeros(len(experience.age))
    settings = {}
    for rows, shape in zip(groups, shapes, strict=True):
        age, year = (axis[rows] - axis[rows].min() for axis in (experience.age, experience.year))
        deaths, exposure = np.zeros((2, *shape))
        deaths[age, year], exposure[age, year] = experience.deaths[rows], experience.exposure[rows]
        fit = smoother.smooth_surface(deaths, exposure)
        if exposure.any():
            rates[rows], leverage[rows] = fit.rates[age, year], fit.leverage[age, year]
        settings[experience.group[rows.start]] = fit.settings
    by_curve = [settings[experience.group[curve.start]] for curve in experience.curves()]
    return Graduation(rates, leverage, by_curve)


def _runs(keys: IntArray) -> Iterator[slice]:
    starts = [0, *(np.flatnonzero(np.diff(keys)) + 1).tolist()]
    return map(slice, starts, [*starts[1:], len(keys)])
