"""A model laid over a grid: its parameters as one vector, and the derivatives in that vector.

Each parameter belongs to an age, a year or a cohort, and any two of those meet in at most one
cell. So each block of the Hessian is either diagonal or a copy of one age-by-year array, and no
design matrix is needed.
"""

from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np

from xlmort.arrays import BoolArray, FloatArray, IntArray
from xlmort.errors import XlmortError
from xlmort.models.parameters import Parameters, cohort_positions
from xlmort.models.specification import FREE, AgeLoading, Model

_AGE, _YEAR, _COHORT = range(3)


@dataclass(frozen=True)
class _Run:
    """One named parameter: the axis that it runs over, and its place in the vector."""

    axis: int
    place: slice


class Design:
    """`estimable` marks the parameters that some weighted cell depends on. The rest stay at 0."""

    def __init__(self, model: Model, ages: IntArray, weighted: BoolArray) -> None:
        self.model = model
        age_count, year_count = weighted.shape
        self._cohorts = cohort_positions(age_count, year_count)
        self._lengths = (age_count, year_count, age_count + year_count - 1)
        self._beta = np.array([fixed_loading(each, ages) for each in model.period])
        self._loading = None if model.cohort is None else fixed_loading(model.cohort, ages)

        self._runs: dict[str, _Run] = {}
        self.size = 0
        for name in model.parameter_names:
            axis = _COHORT if name == "gamma" else _YEAR if name.startswith("kappa") else _AGE
            self._runs[name] = _Run(axis, slice(self.size, self.size + self._lengths[axis]))
            self.size += self._lengths[axis]
        first_kappa = self._runs["kappa1"].place.start
        self._kappa_place = slice(first_kappa, first_kappa + len(model.period) * year_count)

        self.estimable = self._find_estimable(weighted)
        self._idle = np.flatnonzero(~self.estimable)
        self.constraints, self.targets = self._constraint_rows()
        self._pairs = [
            (first, second, self._entries(self._runs[first], self._runs[second]))
            for first, second in combinations_with_replacement(self._runs, 2)
        ]
        self._products = {(f"beta{i}", f"kappa{i}") for i in range(1, len(model.period) + 1)} | {
            ("cohort_loading", "gamma")
        }

    @property
    def free_parameters(self) -> int:
        return int(self.estimable.sum()) - len(self.targets)

    def pack(self, parameters: Parameters) -> FloatArray:
        named = {"alpha": parameters.alpha}
        for i, (beta, kappa) in enumerate(zip(parameters.beta, parameters.kappa, strict=True), 1):
            named |= {f"beta{i}": beta, f"kappa{i}": kappa}
        if parameters.gamma is not None and parameters.cohort_loading is not None:
            named |= {"cohort_loading": parameters.cohort_loading, "gamma": parameters.gamma}
        vector = np.zeros(self.size)
        for name, run in self._runs.items():
            vector[run.place] = named.get(name, 0.0)
        return np.where(self.estimable & ~np.isnan(vector), vector, 0.0)

    def unpack(self, vector: FloatArray) -> Parameters:
        named = {name: vector[run.place] for name, run in self._runs.items()}
        beta = self._beta.copy()
        if FREE in self.model.period:
            free = self.model.period.index(FREE)
            beta[free] = named[f"beta{free + 1}"]
        return Parameters(
            named.get("alpha", np.zeros(self._lengths[_AGE])),
            beta,
            vector[self._kappa_place].reshape(len(beta), -1),
            named.get("cohort_loading", self._loading),
            named.get("gamma"),
        )

    def predictor(self, at: Parameters) -> FloatArray:
        """`Parameters.predictor` without the care for NaN, which the solver never holds."""
        predictor: FloatArray = at.beta.T @ at.kappa
        predictor += at.alpha[:, None]
        if at.gamma is not None and at.cohort_loading is not None:
            predictor += at.cohort_loading[:, None] * at.gamma[self._cohorts]
        return predictor

    def score(self, at: Parameters, residual: FloatArray) -> FloatArray:
        """The gradient of the log-likelihood, given each cell's deaths less expected deaths."""
        slopes = self._slopes(at)
        return np.concatenate(
            [self._sum(residual * slopes[name], run.axis) for name, run in self._runs.items()]
        )

    def information(
        self, at: Parameters, variance: FloatArray, residual: FloatArray | None = None
    ) -> FloatArray:
        """The upper triangle of the expected information, or with `residual` of the observed."""
        slopes = self._slopes(at)
        weighted = {name: variance * slope for name, slope in slopes.items()}
        information = np.zeros((self.size, self.size))
        flat = information.reshape(-1)
        for first, second, entries in self._pairs:
            cells = weighted[first] * slopes[second]
            if residual is not None and (first, second) in self._products:
                cells -= residual
            axis = self._runs[first].axis
            flat[entries] = self._sum(cells, axis) if axis == self._runs[second].axis else cells
        information[self._idle, self._idle] = 1.0
        return information

    def overshoot(self, step: FloatArray) -> FloatArray:
        """What a step adds to the predictor beyond its linear part, through products of terms."""
        change = self.unpack(step)
        product = np.zeros(self._cohorts.shape)
        if FREE in self.model.period:
            free = self.model.period.index(FREE)
            product += change.beta[free][:, None] * change.kappa[free]
        if self.model.cohort == FREE:
            assert change.cohort_loading is not None
            assert change.gamma is not None
            product += change.cohort_loading[:, None] * change.gamma[self._cohorts]
        return product

    def _slopes(self, at: Parameters) -> dict[str, FloatArray]:
        """How each cell's predictor moves with the one element of each parameter that it uses."""
        slopes = {"alpha": np.ones((1, 1))}
        for i, (beta, kappa) in enumerate(zip(at.beta, at.kappa, strict=True), 1):
            slopes[f"kappa{i}"], slopes[f"beta{i}"] = beta[:, None], kappa[None, :]
        if at.gamma is not None and at.cohort_loading is not None:
            slopes["gamma"] = at.cohort_loading[:, None]
            if "cohort_loading" in self._runs:
                slopes["cohort_loading"] = at.gamma[self._cohorts]
        return {name: slopes[name] for name in self._runs}

    def _sum(self, cells: FloatArray, axis: int) -> FloatArray:
        if axis == _COHORT:
            return np.asarray(np.bincount(self._cohorts.ravel(), cells.ravel()), dtype=float)
        return np.asarray(np.add.reduce(cells, axis=1 if axis == _AGE else 0))

    def _entries(self, first: _Run, second: _Run) -> IntArray:
        """Where in the flattened Hessian the block for two parameters goes."""
        if first.axis == second.axis:
            rows = columns = np.arange(self._lengths[first.axis])
        else:
            by_axis = (
                np.arange(self._lengths[_AGE])[:, None],
                np.arange(self._lengths[_YEAR])[None, :],
                self._cohorts,
            )
            rows, columns = by_axis[first.axis], by_axis[second.axis]
        entries: IntArray = (first.place.start + rows) * self.size + second.place.start + columns
        return entries

    def _find_estimable(self, weighted: BoolArray) -> BoolArray:
        estimable = np.zeros(self.size, dtype=bool)
        for name, run in self._runs.items():
            cells = weighted.astype(float)
            if name == "gamma" and self._loading is not None:
                cells *= self._loading[:, None] != 0
            estimable[run.place] = self._sum(cells, run.axis) > 0
        return estimable

    def _constraint_rows(self) -> tuple[FloatArray, FloatArray]:
        """Rows C and targets such that C @ vector = targets, over the estimable parameters."""
        rows, targets = [], []
        for constraint in self.model.constraints:
            place = self._runs[constraint.parameter].place
            members = place.start + np.flatnonzero(self.estimable[place])
            if len(members) <= constraint.degree + 1:
                raise XlmortError(
                    f"{self.model.name} has too few values of {constraint.parameter} to estimate. "
                    "Widen the ages or years, or clip fewer cohorts."
                )
            centred = (members - members.mean()) / len(members)
            for power in range(constraint.degree + 1):
                row = np.zeros(self.size)
                row[members] = centred**power - ((centred**power).mean() if power else 0.0)
                if constraint.weights is not None and not power:
                    row[place] *= constraint.weights
                rows.append(row)
                targets.append(0.0 if power else constraint.total)
        return np.array(rows).reshape(len(rows), self.size), np.array(targets)


def fixed_loading(loading: AgeLoading, ages: IntArray) -> FloatArray:
    """A loading's value at each age. A free one has ones in place of its estimates."""
    if isinstance(loading, str):
        return np.ones(len(ages))
    values = np.asarray(loading(ages.astype(float)), dtype=float)
    if values.shape != ages.shape or not np.isfinite(values).all():
        raise XlmortError("An age loading must give one finite number for each age. Correct it.")
    return values
