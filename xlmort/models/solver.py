"""Maximum likelihood for any specification, by damped Newton steps on all parameters at once."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy  # which loads a subpackage on first use

from xlmort.arrays import FloatArray
from xlmort.models.design import Design, Slopes
from xlmort.models.layout import ConstraintRows
from xlmort.models.likelihoods import LIKELIHOODS
from xlmort.models.parameters import Parameters

Moments = Callable[[FloatArray, FloatArray], tuple[FloatArray, FloatArray, float]]
"""As `Likelihood.moments`, for a likelihood other than the link's own."""

MOST_STEPS = 100
RUNAWAY_GAMMA = 25.0
"""A cohort effect that changes log mortality by this much is only offsetting a period effect.
Finite optima on national data have been seen up to about half of it."""

_LAST_STEP = 1e-4
"""Convergence is quadratic, so a full step this small leaves an error of about its square."""
_NEAR, _UNSEEN_ERROR = 3e-3, 1e-10
"""A step on an earlier system is wrong by about its size times the move made since."""
_SMALLEST_PIVOT = 1e-12
_STEP_LENGTHS = [0.5**halvings for halvings in range(30)]
_RIDGES = (0.0, 1e-8, 1e-4)


@dataclass(frozen=True, eq=False)
class Solution:
    parameters: Parameters
    converged: bool
    steps: int


class _Point(NamedTuple):
    """The likelihood at one vector of parameters. `kernel` is its log, less a constant."""

    vector: FloatArray
    parameters: Parameters
    predictor: FloatArray
    residual: FloatArray
    variance: FloatArray
    kernel: float


def maximise(
    design: Design,
    deaths: FloatArray,
    exposure: FloatArray,
    start: Parameters,
    *,
    stop_runaway: bool = False,
    moments: Moments | None = None,
) -> Solution:
    """Climb from `start`. Cells with no weight must hold zero deaths and zero exposure."""
    moments = moments or LIKELIHOODS[design.model.link].moments

    def evaluate(vector: FloatArray) -> _Point:
        parameters = design.unpack(vector)
        predictor = design.predictor(parameters)
        expected, variance, cumulant = moments(predictor, exposure)
        kernel = float(np.vdot(deaths, predictor)) - cumulant
        return _Point(vector, parameters, predictor, deaths - expected, variance, kernel)

    point = evaluate(design.constraints.nearest(design.pack(start)))
    system, exact, moved = None, False, np.inf
    for steps in range(1, MOST_STEPS + 1):
        slopes = design.slopes(point.parameters)
        score = design.score(slopes, point.residual)
        if system is not None and exact and moved < _NEAR and not _has_valleys(design):
            # After so small a move the last system is all but right, and may do for the last step.
            step = system.solve(score)
            if (size := np.abs(step).max()) < _LAST_STEP / 10:
                vector = point.vector + step
                if size * moved > _UNSEEN_ERROR:
                    nearer = evaluate(vector)
                    score = design.score(design.slopes(nearer.parameters), nearer.residual)
                    vector = vector + system.solve(score)
                return Solution(design.unpack(vector), True, steps)
        system, exact = _linearise(design, slopes, point)
        if system is None:
            return Solution(point.parameters, False, steps)
        step = system.solve(score)
        bend = _bend(design, slopes, system, point, step)
        rounding = 1e-13 * abs(point.kernel)
        for length in _STEP_LENGTHS:
            move = step if bend is None else step + length * bend
            trial = evaluate(point.vector + length * move)
            if trial.kernel >= point.kernel - rounding:
                break
        else:
            return Solution(point.parameters, False, steps)
        moved = np.abs(trial.predictor - point.predictor).max()
        if length == 1 and moved < _LAST_STEP and _have_settled(point.vector, trial.vector):
            return Solution(trial.parameters, exact, steps)
        point = trial
        if stop_runaway and _has_run_away(point.parameters):
            return Solution(point.parameters, False, steps)
    return Solution(point.parameters, False, MOST_STEPS)


def least_squares(design: Design, target: FloatArray, weight: FloatArray) -> Parameters | None:
    """The weighted fit of a linear model to `target`, or None if the cells cannot identify it."""
    vector = design.constraints.nearest(np.zeros(design.size))
    start = design.unpack(vector)
    slopes = design.slopes(start)
    system = _factorise(design.information(slopes, weight), design.constraints)
    if system is None:
        return None
    residual = weight * (target - design.predictor(start))
    return design.unpack(vector + system.solve(design.score(slopes, residual)))


class _System(NamedTuple):
    """Solves information @ step = score for a step that keeps the constraints.

    `factor` is Cholesky's L. Between the solves with L and with its transpose, taking out the part
    along `normals` is what Lagrange multipliers would do.
    """

    factor: FloatArray
    normals: FloatArray | None = None
    correction: FloatArray | None = None

    def solve(self, score: FloatArray) -> FloatArray:
        half: FloatArray = scipy.linalg.blas.dtrsv(self.factor, score, lower=1)
        if self.normals is not None and self.correction is not None:
            half -= self.normals.dot(half).dot(self.correction)
        step: FloatArray = scipy.linalg.blas.dtrsv(self.factor, half, lower=1, trans=1)
        return step


def _linearise(design: Design, slopes: Slopes, point: _Point) -> tuple[_System | None, bool]:
    """Newton's system where the likelihood is concave, else Fisher's; and if it is Newton's."""
    observed = design.information(slopes, point.variance, point.residual)
    if system := _factorise(observed, design.constraints):
        return system, True
    for ridge in _RIDGES:
        expected = design.information(slopes, point.variance)
        if system := _factorise(expected, design.constraints, ridge):
            break
    return system, False


def _has_valleys(design: Design) -> bool:
    return design.model.cohort is not None and not design.model.is_linear


def _bend(
    design: Design, slopes: Slopes, system: _System, point: _Point, step: FloatArray
) -> FloatArray | None:
    """The second-order turn that keeps a step inside a curved valley of the likelihood.

    Where a trend can pass between beta x kappa and gamma, a straight step leaves the valley and
    must be cut short many times. The bend cancels what the products of terms add to the predictor
    (geodesic acceleration; Transtrum and Sethna 2012). Other models gain nothing from it.
    """
    if not _has_valleys(design):
        return None
    return -system.solve(design.score(slopes, point.variance * design.overshoot(step)))


def _factorise(
    information: FloatArray, constraints: ConstraintRows, ridge: float = 0.0
) -> _System | None:
    """None if the information is not positive definite on the constraints C. It is overwritten.

    Adding multiples of C'C changes nothing on the constraints, and makes the matrix definite in
    the directions that they identify.
    """
    blas, lapack = scipy.linalg.blas, scipy.linalg.lapack
    diagonal = information.reshape(-1)[:: len(information) + 1]
    if ridge:
        diagonal *= 1 + ridge
    lower = information.T  # the same memory, in the column order that LAPACK works in
    if constraints:
        scaled = constraints.rows.T * np.sqrt(constraints.shares.dot(diagonal))
        lower = blas.dsyrk(1.0, scaled, beta=1.0, c=lower, lower=1, overwrite_c=1)
    least_pivots = np.sqrt(_SMALLEST_PIVOT * np.abs(lower.diagonal()))
    factor, failed = lapack.dpotrf(lower, lower=1, clean=0, overwrite_a=1)
    if failed or np.count_nonzero(factor.diagonal() > least_pivots) < len(factor):
        return None
    if not constraints:
        return _System(factor)
    normals = np.array([blas.dtrsv(factor, row, lower=1) for row in constraints.rows])
    _, correction, failed = lapack.dposv(normals.dot(normals.T), normals)
    return None if failed else _System(factor, normals, correction)


def _have_settled(before: FloatArray, after: FloatArray) -> bool:
    """The parameters must settle as well as the rates: along a ridge only the rates do."""
    return bool((np.abs(after - before) < _LAST_STEP * (1 + np.abs(after))).all())


def _has_run_away(parameters: Parameters) -> bool:
    if parameters.gamma is None or parameters.cohort_loading is None:
        return False
    effect = np.abs(parameters.gamma).max() * np.abs(parameters.cohort_loading).sum()
    return bool(effect / len(parameters.cohort_loading) > RUNAWAY_GAMMA)
