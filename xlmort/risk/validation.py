"""How well predicted rates sort lives, and how they compare with what happened."""

from dataclasses import dataclass

import numpy as np

from xlmort.arrays import FloatArray, IntArray


@dataclass(frozen=True, eq=False)
class Validation:
    """A value for each group, and last for all together."""

    rows: IntArray
    exposure: FloatArray
    actual: FloatArray
    expected: FloatArray

    @classmethod
    def of(
        cls, groups: IntArray, deaths: FloatArray, exposure: FloatArray, rates: FloatArray
    ) -> "Validation":
        """`groups` numbers each row's group from 0."""
        sums = (np.bincount(groups, each) for each in (exposure, deaths, exposure * rates))
        rows = np.append(np.bincount(groups), len(groups))
        return cls(rows, *(np.append(each, each.sum()).astype(float) for each in sums))

    @property
    def predicted_relativity(self) -> FloatArray:
        return _relative(self.expected / self.exposure)

    @property
    def actual_relativity(self) -> FloatArray:
        return _relative(self.actual / self.exposure)


def _relative(rates: FloatArray) -> FloatArray:
    return rates / float(rates[-1])


def _ranks(rates: FloatArray) -> IntArray:
    """Rates that differ only by rounding are tied, so a scorecard ranks as its GLM does."""
    distinct, codes = np.unique(rates, return_inverse=True)
    rises = np.diff(distinct) > 1e-12 * distinct[1:]
    return np.append(0, rises.cumsum())[codes]


def _midpoints(weights: FloatArray) -> FloatArray:
    """The share of the whole that lies below the middle of each weight."""
    return np.asarray((weights.cumsum() - weights / 2) / weights.sum())


def quantile_groups(rates: FloatArray, exposure: FloatArray, count: int = 10) -> IntArray:
    """Each row's group from 1 to `count`, by rising rate and in equal shares of exposure.

    Rows with one rate stay together, in the group where the middle of their exposure falls.
    """
    ranks = _ranks(rates)
    middle = _midpoints(np.bincount(ranks, exposure).astype(float)).round(12)
    return (np.minimum((middle * count).astype(np.int64), count - 1) + 1)[ranks]


def gini(rates: FloatArray, deaths: FloatArray, exposure: FloatArray) -> float:
    """One less twice the area under the curve of deaths against exposure, by rising rate.

    >>> gini(np.array([0.1, 0.2]), np.array([1.0, 3.0]), np.array([10.0, 10.0]))
    0.25
    """
    ranks = _ranks(rates)
    died, exposed = (np.bincount(ranks, each).astype(float) for each in (deaths, exposure))
    return float(1 - 2 * _midpoints(died) @ exposed / exposed.sum())
