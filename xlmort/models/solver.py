"""Maximum likelihood for any specification, by damped Newton steps on all parameters at once."""

from dataclasses import dataclass

import numpy as np
import scipy  # which loads a subpackage on first use

from xlmort.arrays import FloatArray
from xlmort.models.design import Design
from xlmort.models.likelihoods import LIKELIHOODS
from xlmort.models.parameters import Parameters

MOST_STEPS = 100
RUNAWAY_GAMMA = 25.0
"""A cohort effect that changes log mortality by this much is only offsetting a period effect.
Finite optima on national data have been seen up to about half of it."""

_LAST_STEP = 1e-4
"""Convergence is quadratic, so a full step this small leaves an error of about its square."""
_SMALLEST_PIVOT = 1e-12
_STEP_LENGTHS = [0.5**halvings for halvings in range(30)]
_RIDGES = (0.0, 1e-8, 1e-4)


@dataclass(frozen=True, eq=False)
class Solution:
    parameters: Parameters
    converged: bool
    steps: int


@dataclass(frozen=True, eq=False)
class _Point:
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
) -> Solution:
    """Climb from `start`. Cells with no weight must hold zero deaths and zero exposure."""
    likelihood = LIKELIHOODS[design.model.link]

    def evaluate(vector: FloatArray) -> _Point:
        parameters = design.unpack(vector)
        predictor = design.predictor(parameters)
        expected, variance, cumulant = likelihood.moments(predictor, exposure)
        kernel = float(np.vdot(deaths, predictor)) - cumulant
        return _Point(vector, parameters, predictor, deaths - expected, variance, kernel)

    point = evaluate(_onto_constraints(design, design.pack(start)))
    for steps in range(1, MOST_STEPS + 1):
        system, exact = _linearise(design, point)
        if system is None:
            return Solution(point.parameters, False, steps)
        step = system.solve(design.score(point.parameters, point.residual))
        bend = _bend(design, system, point, step)
        rounding = 1e-13 * abs(point.kernel)
        for length in _STEP_LENGTHS:
            trial = evaluate(point.vector + length * step + length**2 * bend)
            if trial.kernel >= point.kernel - rounding:
                break
        else:
            return Solution(point.parameters, False, steps)
        if length == 1 and _is_tiny_move(point, trial):
            return Solution(trial.parameters, exact, steps)
        point = trial
        if stop_runaway and _has_run_away(point.parameters):
            return Solution(point.parameters, False, steps)
    return Solution(point.parameters, False, MOST_STEPS)


def least_squares(design: Design, target: FloatArray, weight: FloatArray) -> Parameters | None:
    """The weighted fit of a linear model to `target`, or None if the cells cannot identify it."""
    vector = _onto_constraints(design, np.zeros(design.size))
    start = design.unpack(vector)
    system = _factorise(design.information(start, weight), design.constraints)
    if system is None:
        return None
    residual = weight * (target - design.predictor(start))
    return design.unpack(vector + system.solve(design.score(start, residual)))


@dataclass(frozen=True, eq=False)
class _System:
    """Solves information @ step = score for a step that keeps the constraints C."""

    factor: FloatArray
    constraints: FloatArray
    correction: FloatArray | None

    def solve(self, score: FloatArray) -> FloatArray:
        step: FloatArray = scipy.linalg.lapack.dpotrs(self.factor, score, lower=1)[0]
        if self.correction is not None:
            step -= (self.constraints @ step) @ self.correction
        return step


def _linearise(design: Design, point: _Point) -> tuple[_System | None, bool]:
    """Newton's system where the likelihood is concave, else Fisher's; and if it is Newton's."""
    observed = design.information(point.parameters, point.variance, point.residual)
    if system := _factorise(observed, design.constraints):
        return system, True
    for ridge in _RIDGES:
        expected = design.information(point.parameters, point.variance)
        if system := _factorise(expected, design.constraints, ridge):
            break
    return system, False


def _bend(design: Design, system: _System, point: _Point, step: FloatArray) -> FloatArray:
    """The second-order turn that keeps a step inside a curved valley of the likelihood.

    Where a trend can pass between beta x kappa and gamma, a straight step leaves the valley and
    must be cut short many times. The bend cancels what the products of terms add to the predictor
    (geodesic acceleration; Transtrum and Sethna 2012). Other models gain nothing from it.
    """
    if design.model.cohort is None or design.model.is_linear:
        return np.zeros(design.size)
    return -system.solve(design.score(point.parameters, point.variance * design.overshoot(step)))


def _factorise(information: FloatArray, rows: FloatArray, ridge: float = 0.0) -> _System | None:
    """None if the information is not positive definite on the constraints. It is overwritten.

    Adding multiples of C'C changes nothing on the constraints, and makes the matrix definite in
    the directions that they identify. Lagrange multipliers then enforce them exactly.
    """
    diagonal = information.reshape(-1)[:: len(information) + 1]
    diagonal *= 1 + ridge
    lower = information.T  # the same memory, in the column order that LAPACK works in
    if len(rows):
        squares = rows**2
        scale = np.sqrt(squares @ diagonal) / squares.sum(axis=1)
        lower = scipy.linalg.blas.dsyrk(
            1.0, rows.T * scale, beta=1.0, c=lower, lower=1, overwrite_c=1
        )
    sizes = lower.diagonal().copy()
    factor, failed = scipy.linalg.lapack.dpotrf(lower, lower=1, clean=0, overwrite_a=1)
    if failed or not (factor.diagonal() ** 2 > _SMALLEST_PIVOT * sizes).all():
        return None
    if not len(rows):
        return _System(factor, rows, None)
    solved, _ = scipy.linalg.lapack.dpotrs(factor, rows.T, lower=1)
    _, correction, failed = scipy.linalg.lapack.dposv(rows @ solved, solved.T)
    return None if failed else _System(factor, rows, correction)


def _onto_constraints(design: Design, vector: FloatArray) -> FloatArray:
    rows = design.constraints
    if not len(rows):
        return vector
    moved: FloatArray = rows.T @ np.linalg.solve(rows @ rows.T, rows @ vector - design.targets)
    return vector - moved


def _is_tiny_move(before: _Point, after: _Point) -> bool:
    """Both the rates and the parameters must settle: along a ridge only the rates do."""
    return bool(
        np.abs(after.predictor - before.predictor).max() < _LAST_STEP
        and (np.abs(after.vector - before.vector) < _LAST_STEP * (1 + np.abs(after.vector))).all()
    )


def _has_run_away(parameters: Parameters) -> bool:
    if parameters.gamma is None or parameters.cohort_loading is None:
        return False
    effect = np.abs(parameters.gamma).max() * np.abs(parameters.cohort_loading).mean()
    return bool(effect > RUNAWAY_GAMMA)
