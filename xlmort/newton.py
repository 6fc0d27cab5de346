"""Newton's method, for the penalised Poisson fits. Neither form returns unless it has converged.

Each fit solves for its own step, since their matrices are banded, dense or many and small.
"""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from xlmort.arrays import FloatArray
from xlmort.errors import XlmortError

Working = TypeVar("Working")
Solved = TypeVar("Solved")

_MOST_HALVINGS = 50


def settle(
    start: FloatArray,
    regress: Callable[[FloatArray], tuple[FloatArray, Solved]],
    *,
    longest_step: float,
    tolerance: float,
    most_steps: int,
    failure: XlmortError,
) -> tuple[FloatArray, Solved]:
    """Move log rates towards those of a weighted regression about them, until the two agree.

    `regress` gives the fitted log rates, and whatever the caller wants from the last regression.
    """
    log_rates = start
    for _ in range(most_steps):
        fitted, solved = regress(log_rates)
        step = fitted - log_rates
        log_rates = log_rates + np.clip(step, -longest_step, longest_step)
        if np.abs(step).max() < tolerance:
            return log_rates, solved
    raise failure


def descend(
    start: FloatArray,
    evaluate: Callable[[FloatArray], tuple[Any, Working]],
    solve: Callable[[FloatArray, Working], tuple[FloatArray, bool, Solved]],
    *,
    rounding: Callable[[Any], Any] = lambda cost: 1e-12 * abs(cost),
    most_steps: int,
    failure: XlmortError,
) -> tuple[FloatArray, Any, Solved]:
    """The point of least cost, that cost, and what came with the last step.

    `evaluate` gives the cost at a point, or one for each row if the rows are separate problems,
    and its working. From those `solve` gives the step, and whether it is small enough to be the
    last. A step is halved while it adds more to the cost than `rounding` could.
    """
    point = start
    cost, working = evaluate(point)
    for _ in range(most_steps):
        step, is_last, solved = solve(point, working)
        for _ in range(_MOST_HALVINGS):
            trial, working = evaluate(point + step)
            worse = np.logical_not(trial <= cost + rounding(cost))
            if is_last or not worse.any():
                break
            step[worse] /= 2
        point, cost = point + step, trial
        if is_last:
            return point, cost, solved
    raise failure
