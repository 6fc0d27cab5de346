"""A model laid over a grid: its parameters as one vector, and the derivatives in that vector."""

from functools import cached_property

import numpy as np

from xlmort.arrays import BoolArray, FloatArray, IntArray
from xlmort.errors import XlmortError
from xlmort.models.layout import AGE, COHORT, YEAR, constraint_rows, parameter_layout
from xlmort.models.parameters import Parameters
from xlmort.models.specification import FREE, AgeLoading, Model

Slopes = dict[str, FloatArray | None]
"""How each cell's predictor moves with the one element of each parameter that it uses, as a row, a
column or a grid. None stands for 1 in every cell, which saves multiplying by it."""


class Design:
    """`estimable` marks the parameters that some weighted cell depends on. The rest stay at 0."""

    def __init__(self, model: Model, ages: IntArray, weighted: BoolArray) -> None:
        self.model = model
        self._layout = layout = parameter_layout(tuple(model.parameter_names), *weighted.shape)
        self.size = layout.size
        self._beta = np.array([fixed_loading(each, ages) for each in model.period])
        self._no_alpha = np.zeros(len(ages))
        self._loading = None if model.cohort is None else fixed_loading(model.cohort, ages)
        self._free = model.period.index(FREE) if FREE in model.period else None
        self._free_beta = None if self._free is None else layout.place[f"beta{self._free + 1}"]
        first_kappa = layout.place["kappa1"].start
        self._kappa_place = slice(first_kappa, first_kappa + len(self._beta) * weighted.shape[1])

        self._fixed_slopes: Slopes = dict.fromkeys(layout.place)
        loadings = {f"kappa{i}": beta for i, beta in enumerate(self._beta, 1)}
        for name, loading in {**loadings, "gamma": self._loading}.items():
            if loading is not None and np.count_nonzero(loading - 1):
                self._fixed_slopes[name] = loading[:, None]
        self._products = {("cohort_loading", "gamma")}
        if self._free is not None:
            self._products.add((f"beta{self._free + 1}", f"kappa{self._free + 1}"))

        self.estimable = self._find_estimable(weighted)
        self._idle = (~self.estimable).nonzero()[0] * (self.size + 1)
        self.constraints = constraint_rows(
            model.name, tuple(model.constraints), layout, self.estimable.tobytes()
        )

    @property
    def free_parameters(self) -> int:
        return self.size - len(self._idle) - len(self.constraints)

    def pack(self, parameters: Parameters) -> FloatArray:
        named = {"alpha": parameters.alpha}
        for i, (beta, kappa) in enumerate(zip(parameters.beta, parameters.kappa, strict=True), 1):
            named |= {f"beta{i}": beta, f"kappa{i}": kappa}
        if parameters.gamma is not None and parameters.cohort_loading is not None:
            named |= {"cohort_loading": parameters.cohort_loading, "gamma": parameters.gamma}
        vector = np.zeros(self.size)
        for name, place in self._layout.place.items():
            vector[place] = named.get(name, 0.0)
        return np.where(self.estimable & ~np.isnan(vector), vector, 0.0)

    def unpack(self, vector: FloatArray) -> Parameters:
        place, beta = self._layout.place, self._beta
        if self._free is not None:
            beta = beta.copy()
            beta[self._free] = vector[self._free_beta]
        return Parameters(
            vector[place["alpha"]] if "alpha" in place else self._no_alpha,
            beta,
            vector[self._kappa_place].reshape(len(beta), -1),
            vector[place["cohort_loading"]] if "cohort_loading" in place else self._loading,
            vector[place["gamma"]] if "gamma" in place else None,
        )

    def estimates(self, solved: Parameters) -> Parameters:
        """With NaN for whatever could not be estimated."""
        if not self._idle.size:
            return solved
        return self.unpack(np.where(self.estimable, self.pack(solved), np.nan))

    def predictor(self, at: Parameters) -> FloatArray:
        """`Parameters.predictor` without the care for NaN, which the solver never holds."""
        predictor: FloatArray = at.beta.T.dot(at.kappa)
        if self.model.static_age:
            predictor += at.alpha[:, None]
        if at.gamma is not None and at.cohort_loading is not None:
            effect = at.gamma.take(self._layout.cohorts)
            if self.model.cohort == FREE or self._fixed_slopes["gamma"] is not None:
                effect *= at.cohort_loading[:, None]
            predictor += effect
        return predictor

    def slopes(self, at: Parameters) -> Slopes:
        slopes = self._fixed_slopes.copy()
        if (free := self._free) is not None:
            slopes[f"beta{free + 1}"] = at.kappa[free, None]
            slopes[f"kappa{free + 1}"] = at.beta[free, :, None]
        if self.model.cohort == FREE and at.gamma is not None and at.cohort_loading is not None:
            slopes["cohort_loading"] = at.gamma.take(self._layout.cohorts)
            slopes["gamma"] = at.cohort_loading[:, None]
        return slopes

    def score(self, slopes: Slopes, residual: FloatArray) -> FloatArray:
        """The gradient of the log-likelihood, given each cell's deaths less expected deaths."""
        axes = self._layout.axis.items()
        return np.concatenate([self._sum(residual, slopes[name], axis) for name, axis in axes])

    def information(
        self, slopes: Slopes, variance: FloatArray, residual: FloatArray | None = None
    ) -> FloatArray:
        """The upper triangle of the expected information, or with `residual` of the observed.

        Each call writes over the matrix that the last one returned.
        """
        weighted = {name: _times(variance, slope) for name, slope in slopes.items()}
        information, views = self._workspace
        information.fill(0.0)
        for block, view in zip(self._layout.blocks, views, strict=True):
            cells, slope = weighted[block.first], slopes[block.second]
            if len(block.shape) == 1:
                entries = self._sum(cells, slope, self._layout.axis[block.first])
            elif slopes[block.first] is None:
                entries = weighted[block.second]
            else:
                entries = _times(cells, slope)
            if residual is not None and (block.first, block.second) in self._products:
                entries = entries - residual
            view[...] = entries
        information.put(self._idle, 1.0)
        return information

    def overshoot(self, step: FloatArray) -> FloatArray:
        """What a step adds to the predictor beyond its linear part, through products of terms."""
        change = self.unpack(step)
        product = np.zeros(self._layout.cohorts.shape)
        if self._free is not None:
            product += change.beta[self._free, :, None] * change.kappa[self._free]
        if self.model.cohort == FREE:
            assert change.cohort_loading is not None
            assert change.gamma is not None
            product += change.cohort_loading[:, None] * change.gamma.take(self._layout.cohorts)
        return product

    @cached_property
    def _workspace(self) -> tuple[FloatArray, list[FloatArray]]:
        matrix = np.empty((self.size, self.size))
        return matrix, [block.within(matrix) for block in self._layout.blocks]

    def _sum(self, cells: FloatArray, slope: FloatArray | None, axis: int) -> FloatArray:
        """The total of cells times slope, for each age, year or cohort."""
        ones = self._layout.ones
        total: FloatArray
        if axis == YEAR:
            total = (ones[AGE] if slope is None else slope[:, 0]).dot(cells)
        elif axis == COHORT:
            by_cohort = np.bincount(self._layout.cohorts.ravel(), _times(cells, slope).ravel())
            total = np.asarray(by_cohort, dtype=float)
        elif slope is not None and len(slope) == 1:
            total = cells.dot(slope[0])
        else:
            total = _times(cells, slope).dot(ones[YEAR])
        return total

    def _find_estimable(self, weighted: BoolArray) -> BoolArray:
        cells, loading = weighted.astype(float), self._fixed_slopes.get("gamma")
        counts = [self._sum(cells, None, AGE), self._sum(cells, None, YEAR)]
        if self._loading is not None:
            counts.append(self._sum(cells, None if loading is None else np.abs(loading), COHORT))
        return np.concatenate([counts[axis] for axis in self._layout.axis.values()]) > 0


def fixed_loading(loading: AgeLoading, ages: IntArray) -> FloatArray:
    """A loading's value at each age. A free one has ones in place of its estimates."""
    if isinstance(loading, str):
        return np.ones(len(ages))
    values = np.asarray(loading(ages.astype(float)), dtype=float)
    if values.shape != ages.shape or not np.isfinite(values).all():
        raise XlmortError("An age loading must give one finite number for each age.", "Correct it.")
    return values


def _times(cells: FloatArray, slope: FloatArray | None) -> FloatArray:
    return cells if slope is None else cells * slope
