"""The standard tests of a graduation: chi-square, signs and runs."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import bdtr, chdtrc

from xlmort.arrays import FloatArray

LEAST_EXPECTED = 5.0
"""Neighbouring ages are merged until they expect this many deaths."""


@dataclass(frozen=True)
class Adherence:
    """`runs` counts runs of positive deviations. `df` is cells less effective parameters."""

    cells: int
    chi_square: float
    df: float
    chi_square_p: float | None
    positives: int
    signs_p: float
    runs: int
    runs_p: float


def adherence(deaths: FloatArray, expected: FloatArray, parameters: float) -> Adherence | None:
    """Test deaths, in order of age, against the graduation's. None if it expects too few."""
    cells = _merged(deaths, expected)
    if not len(cells):
        return None
    deviations = (cells[:, 0] - cells[:, 1]) / np.sqrt(cells[:, 1])
    chi_square, df = float((deviations**2).sum()), len(cells) - parameters
    # A deviation that is only rounding has no sign.
    is_positive = deviations[np.abs(deviations) > 1e-6] > 0
    positives, negatives = int(is_positive.sum()), int((~is_positive).sum())
    runs = int((np.diff(is_positive.astype(int), prepend=0) == 1).sum())
    return Adherence(
        len(cells),
        chi_square,
        df,
        float(chdtrc(df, chi_square)) if df >= 1 else None,
        positives,
        min(1.0, 2 * float(bdtr(min(positives, negatives), positives + negatives, 0.5))),
        runs,
        chance_of_so_few_runs(runs, positives, negatives),
    )


def chance_of_so_few_runs(runs: int, positives: int, negatives: int) -> float:
    """Stevens' test: the exact chance of at most `runs` runs of positive signs."""
    if not positives:
        return 1.0
    ways = sum(
        math.comb(positives - 1, count - 1) * math.comb(negatives + 1, count)
        for count in range(1, runs + 1)
    )
    return ways / math.comb(positives + negatives, positives)


def _merged(deaths: FloatArray, expected: FloatArray) -> FloatArray:
    cells: list[FloatArray] = []
    pending = np.zeros(2)
    for pair in np.column_stack([deaths, expected]):
        pending = pending + pair
        if pending[1] >= LEAST_EXPECTED:
            cells.append(pending)
            pending = np.zeros(2)
    if cells:
        cells[-1] += pending
    return np.array(cells)
