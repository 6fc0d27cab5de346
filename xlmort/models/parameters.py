"""The values of a model's terms, and the surface that they make."""

from dataclasses import dataclass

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
            loading = self.cohort_loading[:, None]
            gamma = self.gamma[cohort_positions(*predictor.shape)]
            predictor += np.where(loading == 0, 0.0, loading * gamma)
        return predictor


def cohort_positions(ages: int, years: int) -> IntArray:
    """For each cell of a grid of single ages and years, the place of its cohort in `gamma`."""
    return np.arange(years) + np.arange(ages - 1, -1, -1)[:, None]
