"""Maximum likelihood for any specification, by damped Newton steps on all parameters at once."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import blas, lapack

from xlmort.arrays import FloatArray
from xlmort.models.design import Design
from xlmort.models.likelihoods import LIKELIHOODS
from xlmort.models.parameters import Parameters

MOST_STEPS = 100
RUNAWAY_GAMMA = 10.0
"""A cohort effect that changes log mortality by this much is offsetting a period effect."""

_LAST_STEP = 1e-4
"""Convergence is quadratic, so a full step this small leaves an error of about its square."""
_SMALLEST_PIVOT = 1e-12
_FIRST_DAMPING, _MOST_DAMPING = 1e-6, 1e6


@dataclass(frozen=True, eq=False)
class Solution:
    parameters: Parameters
    converged: bool
    steps: int
    ran_away: bool = False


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
    damping = 0.0
    for steps in range(1, MOST_STEPS + 1):
        rounding = 1e-13 * abs(point.kernel)
        while True:
            step, exact = _direction(design, point, damping)
            trial = None if step is None else evaluate(point.vector + step)
            if trial is not None and trial.kernel >= point.kernel - rounding:
                break
            damping = max(10 * damping, _FIRST_DAMPING)
            if damping > _MOST_DAMPING:
                return Solution(point.parameters, False, steps)
        settled = _is_tiny_move(point, trial)
        if settled and exact and not damping:
            return Solution(trial.parameters, True, steps)
        point = trial
        damping = 0.0 if settled or damping <= _FIRST_DAMPING else damping / 10
        if stop_runaway and _has_run_away(point.parameters):
            return Solution(point.parameters, False, steps, ran_away=True)
    return Solution(point.parameters, False, MOST_STEPS)


def least_squares(design: Design, target: FloatArray, weight: FloatArray) -> Parameters | None:
    """The weighted fit of a linear model to `target`, or None if the cells cannot identify it."""
    zero = np.zeros(design.size)
    score, information = design.derivatives(
        design.unpack(zero), weight * target, weight, exact=False
    )
    step = _constrained_step(design, zero, score, information, 0.0)
    return None if step is None else design.unpack(step)


def _direction(design: Design, point: _Point, damping: float) -> tuple[FloatArray | None, bool]:
    """Newton's step where the likelihood is concave, else Fisher's; and whether it is Newton's."""
    for exact in (True,) if design.model.is_linear else (True, False):
        score, information = design.derivatives(
            point.parameters, point.residual, point.variance, exact=exact
        )
        step = _constrained_step(design, point.vector, score, information, damping)
        if step is not None:
            return step, exact
    return None, False


def _constrained_step(
    design: Design, vector: FloatArray, score: FloatArray, information: FloatArray, damping: float
) -> FloatArray | None:
    """Solve information @ step = score, ending on the constraints. None if it is not definite.

    Adding multiples of C'C changes nothing on the constraints, and makes the matrix definite in
    the directions that they identify. Lagrange multipliers then enforce them exactly.
    """
    rows = design.constraints
    diagonal = information.reshape(-1)[:: design.size + 1]
    diagonal *= 1 + damping
    lower = information.T  # the same memory, in the column order that LAPACK works in
    if len(rows):
        squares = rows**2
        scale = np.sqrt(squares @ diagonal) / squares.sum(axis=1)
        lower = blas.dsyrk(1.0, rows.T * scale, beta=1.0, c=lower, lower=1, overwrite_c=1)
    sizes = lower.diagonal().copy()
    factor, failed = lapack.dpotrf(lower, lower=1, clean=0, overwrite_a=1)
    if failed or not (factor.diagonal() ** 2 > _SMALLEST_PIVOT * sizes).all():
        return None
    solved, _ = lapack.dpotrs(factor, np.vstack([score, rows]).T, lower=1)
    step: FloatArray = solved[:, 0]
    if len(rows):
        excess = rows @ (vector + step) - design.targets
        _, multipliers, failed = lapack.dposv(rows @ solved[:, 1:], excess)
        step = step - solved[:, 1:] @ multipliers
    return None if failed else step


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
