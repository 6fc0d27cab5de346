"""K-fold cross-validation of a GLM: each fold is predicted by a fit to the others."""

from dataclasses import dataclass

import numpy as np

from xlmort.arrays import FloatArray, IntArray
from xlmort.errors import XlmortError
from xlmort.risk.draws import Keys, shuffled
from xlmort.risk.families import Family
from xlmort.risk.glm_solver import solve
from xlmort.risk.observations import Observations


@dataclass(frozen=True)
class Fold:
    """How the held-out rows of one fold compare with their predictions."""

    rows: int
    actual: float
    predicted: float
    deviance: float
    squared_error: float


def assign_folds(rows: int, folds: int, seed: int, keys: Keys | None = None) -> IntArray:
    """A fold for each row, at random, in sizes as equal as they can be."""
    if not 2 <= folds <= rows:
        raise XlmortError(f"{rows} rows cannot make {folds} folds.", f"Choose from 2 to {rows}.")
    order = shuffled(rows, seed, keys)
    return (order if keys is None else np.argsort(order)) % folds


def cross_validate(
    matrix: FloatArray, cells: IntArray, seen: Observations, family: Family, fold_of: IntArray
) -> list[Fold]:
    folds, count = [], int(fold_of.max()) + 1
    for fold in range(count):
        test = fold_of == fold
        failure = XlmortError(
            f"Cross-validation failed: the rows outside fold {fold + 1} cannot give every "
            "row in it a rate, as when a class has all its rows or deaths there.",
            "Merge the rare classes.",
        )
        try:
            fit = solve(
                matrix, cells[~test], seen.response[~test], seen.exposure[~test], family, count
            )
        except XlmortError:
            raise failure from None
        rates = family.rates(matrix @ fit.estimates)[cells[test]]
        if not family.allows(rates).all():
            raise failure
        actual, exposure = seen.response[test], seen.exposure[test]
        folds.append(
            Fold(
                len(actual),
                float(actual.sum()),
                float(exposure @ rates),
                family.deviance(actual, exposure, rates),
                float(np.sum((actual - exposure * rates) ** 2)),
            )
        )
    return folds
