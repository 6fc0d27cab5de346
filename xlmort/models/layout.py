"""Where each of a model's parameters sits in one vector, and each of their pairs in the Hessian.

Each parameter belongs to an age, a year or a cohort, and any two of those meet in at most one
cell. So each block of the Hessian is either diagonal or a copy of one age-by-year array, and no
design matrix is needed. Nothing here depends on the data, so it is worked out once for each shape.
"""

from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations_with_replacement

import numpy as np

from xlmort.arrays import FloatArray
from xlmort.errors import XlmortError
from xlmort.models.parameters import cohort_positions
from xlmort.models.specification import Constraint

AGE, YEAR, COHORT = range(3)


@dataclass(frozen=True)
class HessianBlock:
    """The entries for two parameters: the first of them, and the step along each of their axes."""

    first: str
    second: str
    start: int
    shape: tuple[int, ...]
    steps: tuple[int, ...]

    def within(self, matrix: FloatArray) -> FloatArray:
        """A view to write them through."""
        size = matrix.itemsize
        strides = [step * size for step in self.steps]
        return np.ndarray(self.shape, matrix.dtype, matrix, self.start * size, strides)


class ParameterLayout:
    """Each named parameter's `axis`, and its `place` in the vector."""

    def __init__(self, names: tuple[str, ...], ages: int, years: int) -> None:
        self.lengths = (ages, years, ages + years - 1)
        self.cohorts = cohort_positions(ages, years).copy()  # bincount copies a read-only array
        self.ones = [np.ones(length) for length in self.lengths]
        self.axis: dict[str, int] = {}
        self.place: dict[str, slice] = {}
        self.size = 0
        for name in names:
            axis = COHORT if name == "gamma" else YEAR if name.startswith("kappa") else AGE
            self.axis[name] = axis
            self.place[name] = slice(self.size, self.size + self.lengths[axis])
            self.size += self.lengths[axis]
        self.blocks = [self._block(*pair) for pair in combinations_with_replacement(names, 2)]

    def _block(self, first: str, second: str) -> HessianBlock:
        start = self.place[first].start * self.size + self.place[second].start
        if self.axis[first] == self.axis[second]:
            length = self.lengths[self.axis[first]]
            return HessianBlock(first, second, start, (length,), (self.size + 1,))
        # For each axis: its position in the first cell, and its change with age and with year.
        moves = np.array([(0, 1, 0), (0, 0, 1), (self.lengths[AGE] - 1, -1, 1)])
        offset, *steps = (moves[self.axis[first]] * self.size + moves[self.axis[second]]).tolist()
        return HessianBlock(first, second, start + offset, self.lengths[:COHORT], tuple(steps))


class ConstraintRows:
    """`rows` @ vector = `targets`, over the estimable parameters."""

    def __init__(self, rows: FloatArray, targets: FloatArray) -> None:
        self.rows, self.targets = rows, targets
        squares = rows**2
        self.shares = squares / squares.sum(axis=1)[:, None] ** 2
        """Times a diagonal, the multiple of each row's square that is in scale with it."""
        self._nearest = np.linalg.solve(rows @ rows.T, rows) if len(rows) else rows

    def __len__(self) -> int:
        return len(self.rows)

    def nearest(self, vector: FloatArray) -> FloatArray:
        """The nearest vector that meets them."""
        return vector - (self.rows @ vector - self.targets) @ self._nearest


parameter_layout = lru_cache(maxsize=64)(ParameterLayout)


@lru_cache(maxsize=64)
def constraint_rows(
    model_name: str, constraints: tuple[Constraint, ...], layout: ParameterLayout, estimable: bytes
) -> ConstraintRows:
    """`estimable` has a byte for each parameter, which is 0 if no cell depends on it."""
    rows, targets = [], []
    for constraint in constraints:
        place = layout.place[constraint.parameter]
        members = place.start + np.flatnonzero(np.frombuffer(estimable, bool)[place])
        if len(members) <= constraint.degree + 1:
            raise XlmortError(
                f"{model_name} has too few values of {constraint.parameter} to estimate.",
                "Widen the ages or years, or clip fewer cohorts.",
            )
        centred = (members - members.mean()) / len(members)
        for power in range(constraint.degree + 1):
            row = np.zeros(layout.size)
            row[members] = centred**power - ((centred**power).mean() if power else 0.0)
            if constraint.weights is not None and not power:
                row[place] *= constraint.weights
            rows.append(row)
            targets.append(0.0 if power else constraint.total)
    return ConstraintRows(np.array(rows).reshape(len(rows), layout.size), np.array(targets))
