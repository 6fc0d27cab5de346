"""Whittaker-Henderson smoothing of log rates, by age or by age and year.

It maximises the Poisson log-likelihood less half of lambda times the sum of squared differences in
each direction. A lambda that is not given maximises the Laplace approximation to the marginal
likelihood, which is what mgcv calls REML.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import LinAlgError, cho_solve_banded, cholesky_banded, solve_triangular

from xlmort import newton
from xlmort.arrays import FloatArray
from xlmort.errors import XlmortError
from xlmort.experience.curve import Smoothed

LEAST_LAMBDA, MOST_LAMBDA = 1e-2, 1e9
_MOST_STEPS, _MOST_TRIALS = 200, 150
_FAILED = (
    "Whittaker-Henderson did not converge, as too few cells have deaths and exposure.",
    "Choose a lower order, one dimension or fewer groups.",
)


@dataclass(frozen=True)
class Whittaker:
    """`order` is that of the differences. `lambda_year` matters only to `smooth_surface`."""

    order: int = 2
    lambda_age: float | None = None
    lambda_year: float | None = None

    @property
    def settings(self) -> dict[str, float]:
        given = {} if self.lambda_age is None else {"lambda": self.lambda_age}
        return {**given, "order": self.order}

    def smooth(self, ages: FloatArray, deaths: FloatArray, exposure: FloatArray) -> Smoothed:
        """Rates at each of `ages`, which are whole and distinct but may have gaps."""
        cell = (ages - ages.min()).astype(np.int64)
        grids = np.zeros((2, cell.max() + 1, 1))
        grids[:, cell, 0] = deaths, exposure
        fit = self.smooth_surface(grids[0], grids[1])
        return Smoothed(fit.rates[cell, 0], fit.leverage[cell, 0], fit.settings)

    def smooth_surface(self, deaths: FloatArray, exposure: FloatArray) -> Smoothed:
        """Rates on a grid of single ages down and single years across."""
        deaths = np.where(exposure > 0, deaths, 0.0)
        # Differences of order n leave a polynomial free, which n ages with deaths must pin down.
        orders = [min(self.order, int(deaths.any(axis=other).sum())) for other in (1, 0)]
        given = [self.lambda_age, self.lambda_year]
        names = ["lambda", "lambda_year"][: 1 + (deaths.shape[1] > 1)]
        if not deaths.any():
            return Smoothed(np.zeros(deaths.shape), np.zeros(deaths.shape))
        # The band is as wide as the second axis, so put the shorter one there.
        flip = slice(None, None, -1 if deaths.shape[1] > deaths.shape[0] else 1)
        axes = (0, 1)[flip]
        surface = _Surface(deaths.transpose(axes), exposure.transpose(axes), orders[flip])
        lambdas = surface.choose(given[flip])
        leverage = surface.leverage(lambdas).transpose(axes)
        settings = {**dict(zip(names, lambdas[flip], strict=False)), "order": orders[0]}
        rates = np.exp(np.minimum(surface.log_rates, 200)).transpose(axes)
        return Smoothed(rates, leverage, settings)


class _Surface:
    """The penalised likelihood. Each fit starts from the last."""

    def __init__(self, deaths: FloatArray, exposure: FloatArray, orders: list[int]) -> None:
        self._deaths, self._exposure = deaths, exposure
        self.log_rates = np.full(deaths.shape, np.log(deaths.sum() / exposure.sum()))
        self._differences = [
            np.diff(np.eye(size), order, axis=0)
            for size, order in zip(deaths.shape, orders, strict=True)
        ]
        width = deaths.shape[1]
        # Each direction's penalty matrix, as LAPACK stores the lower half of a band.
        self._bands = np.zeros((2, max(orders[0] * width, orders[1]) + 1, *deaths.shape))
        self._eigenvalues = []
        for axis, (matrix, order) in enumerate(zip(self._differences, orders, strict=True)):
            penalty = matrix.T @ matrix
            for offset in range(order + 1):
                diagonal = np.zeros(len(penalty))
                diagonal[: len(penalty) - offset] = np.diagonal(penalty, offset)
                self._bands[axis, offset * (width, 1)[axis]] = np.expand_dims(diagonal, 1 - axis)
            values = np.linalg.svd(matrix, compute_uv=False) ** 2 if len(matrix) else np.empty(0)
            self._eigenvalues.append(np.concatenate([np.zeros(order), values]))

    def choose(self, given: list[float | None]) -> list[float]:
        from scipy.optimize import minimize, minimize_scalar

        lambdas = [MOST_LAMBDA if value is None else value for value in given]
        free = [axis for axis in (0, 1) if given[axis] is None and len(self._differences[axis])]
        bounds = (np.log(LEAST_LAMBDA), np.log(MOST_LAMBDA))

        def cost(logs: FloatArray | float) -> float:
            for axis, value in zip(free, np.atleast_1d(logs), strict=True):
                lambdas[axis] = float(np.exp(value))
            return self._marginal_cost(lambdas)

        if len(free) == 1:
            cost(minimize_scalar(cost, bounds=bounds, options={"xatol": 0.01}).x)
        elif free:
            simplex = np.array([[6.0, 6.0], [9.0, 6.0], [6.0, 9.0]])
            best = minimize(
                cost,
                simplex[0],
                method="Nelder-Mead",
                bounds=[bounds] * 2,
                options={
                    "initial_simplex": simplex,
                    "xatol": 0.05,
                    "fatol": 0.01,
                    "maxfev": _MOST_TRIALS,
                },
            )
            if not best.success:
                raise XlmortError("The search for the lambdas did not converge.", "Give both.")
            cost(best.x)
        return lambdas

    def leverage(self, lambdas: list[float]) -> FloatArray:
        # A fit's factor is from before its last step, so fit again from the optimum.
        self._fit(lambdas)
        _, factor = self._fit(lambdas)
        variance = _diagonal_of_inverse(factor).reshape(self._deaths.shape)
        return variance * self._expected(self.log_rates)

    def _marginal_cost(self, lambdas: list[float]) -> float:
        cost, factor = self._fit(lambdas)
        prior = lambdas[0] * self._eigenvalues[0][:, None] + lambdas[1] * self._eigenvalues[1]
        return float(cost + np.log(factor[0]).sum() - np.log(prior[prior > 0]).sum() / 2)

    def _expected(self, log_rates: FloatArray) -> FloatArray:
        return self._exposure * np.exp(np.minimum(log_rates, 200))

    def _cost(self, log_rates: FloatArray, lambdas: list[float]) -> tuple[float, FloatArray]:
        """The negative penalised log-likelihood, and its gradient."""
        down, across = self._differences
        rough_down, rough_across = down @ log_rates, log_rates @ across.T
        expected = self._expected(log_rates)
        penalty = lambdas[0] * (rough_down**2).sum() + lambdas[1] * (rough_across**2).sum()
        gradient = lambdas[0] * down.T @ rough_down + lambdas[1] * rough_across @ across
        cost = (expected - self._deaths * log_rates).sum() + penalty / 2
        return float(cost), gradient + expected - self._deaths

    def _fit(self, lambdas: list[float]) -> tuple[float, FloatArray]:
        """Newton's method. Returns the least cost and the Cholesky factor of its Hessian."""
        penalty = lambdas[0] * self._bands[0] + lambdas[1] * self._bands[1]
        penalty = penalty.reshape(len(penalty), -1)[: self._deaths.size]

        def solve(
            log_rates: FloatArray, gradient: FloatArray
        ) -> tuple[FloatArray, bool, FloatArray]:
            hessian = penalty.copy(order="F")
            hessian[0] += self._expected(log_rates).ravel()
            try:
                factor = cholesky_banded(hessian, overwrite_ab=True, lower=True, check_finite=False)
            except LinAlgError:
                raise XlmortError(*_FAILED) from None
            step = cho_solve_banded((factor, True), gradient.ravel(), check_finite=False)
            step = step.reshape(gradient.shape)
            return -step, (step * gradient).sum() < 1e-7, factor

        self.log_rates, cost, factor = newton.descend(
            self.log_rates,
            lambda log_rates: self._cost(log_rates, lambdas),
            solve,
            most_steps=_MOST_STEPS,
            failure=XlmortError(*_FAILED),
        )
        return cost, factor


def _diagonal_of_inverse(factor: FloatArray) -> FloatArray:
    """From a banded Cholesky factor, a block at a time backwards, never forming the inverse."""
    band, size = factor.shape
    block = max(band, 64)
    diagonal = np.empty(size)
    below = np.empty((0, 0))
    for start in reversed(range(0, size, block)):
        count = min(block, size - start)
        strip = np.zeros((2 * block, count))
        columns = np.arange(count)
        strip[np.arange(band)[:, None] + columns, columns] = factor[:, start : start + count]
        inverse = solve_triangular(strip[:count], np.eye(count), lower=True)
        carried = strip[count : count + len(below)] @ inverse
        below = inverse.T @ inverse + carried.T @ below @ carried
        diagonal[start : start + count] = np.diagonal(below)
    return diagonal
