"""The values of a model's terms, and the surface that they make."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from xlmort.arrays import FloatArray, IntArray


@dataclass(frozen=True, eq=False)
class Parameters:
    """Every term of a model, whether estimated or fixed. NaN marks what the data could not give.

    `alpha` (zeros in a model without it) and `cohort_loading` run over ages. `beta` is indices by
    ages, and `kappa` indices by years. `gamma` runs over every year of birth on the grid, oldest
    first. Without a cohort term, `cohort_loading` and `gamma` are None.
    """

    alpha: FloatArray
    beta: FloatArray
    kappa: FloatArray
    cohort_loading: FloatArray | None = None
    gamma: FloatArray | None = None

    def predictor(self) -> FloatArray:
        """The linked rate, ages by years."""
        predictor: FloatArray = self.alpha[:, None] + self.beta.T @ self.kappa
        if self.gamma is not None and self.cohort_loading is not None:
            effect = self.cohort_loading[:, None] * self.gamma[cohort_positions(*predictor.shape)]
            effect[self.cohort_loading == 0] = 0.0
            predictor += effect
        return predictor


@lru_cache(maxsize=64)
def cohort_positions(ages: int, years: int) -> IntArray:
    """For each cell of a grid of single ages and years, the place of its cohort in `gamma`."""
    positions = np.arange(years) + np.arange(ages - 1, -1, -1)[:, None]
    positions.flags.writeable = False
    return positions
