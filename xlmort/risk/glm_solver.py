"""Maximum likelihood for a GLM, by statsmodels' Fisher scoring.

Rows with the same regressors are pooled first. Their weighted mean and total weight give the
same score and information as the rows do, in every family, so pooling only saves time.
"""

from dataclasses import dataclass

import numpy as np
from scipy import linalg

from xlmort.arrays import FloatArray, IntArray
from xlmort.errors import XlmortError
from xlmort.risk.families import Family
from xlmort.wording import unquoted

_ITERATIONS = (25, 500)
"""Links such as the identity converge slowly. Only a small fit can afford to wait for them."""
_AFFORDABLE_WORK, _AFFORDABLE_IN_ALL = 2e9, 2e10
_TOLERANCE = 1e-10
"""The last step, as a share of the size of the estimates."""
_THEIR_TOLERANCE = 1e-8
"""The last step that statsmodels waits for, whatever that size. It cannot be changed."""
_VANISHING = 1e-13
"""A fitted rate this close to the end of its range means that an estimate is running off."""


@dataclass(frozen=True, eq=False)
class GlmSolution:
    estimates: FloatArray
    unit_errors: FloatArray
    """Standard errors at a dispersion of 1."""
    iterations: int


def solve(
    matrix: FloatArray,
    cells: IntArray,
    response: FloatArray,
    exposure: FloatArray,
    family: Family,
    fits: int = 1,
) -> GlmSolution:
    """Fit rows whose regressors are `matrix[cells]`. This is one of so many `fits`."""
    row_weights = family.weights(exposure)
    weights = np.bincount(cells, row_weights, len(matrix)).astype(float)
    totals = np.bincount(cells, row_weights * response / exposure, len(matrix))
    if not weights.all():
        matrix, totals, weights = matrix[weights > 0], totals[weights > 0], weights[weights > 0]
    work = min(_AFFORDABLE_WORK, _AFFORDABLE_IN_ALL / fits)
    # A step may overflow or leave the range of the rates. The result is checked instead.
    with np.errstate(all="ignore"):
        try:
            solution = _maximise(matrix, totals / weights, weights, family, work)
        except (ValueError, np.linalg.LinAlgError):
            solution = None
    if solution is not None:
        return solution
    better = "logit" if family.name == "binomial" else "log"
    if family.link in (better, "logit", "probit"):
        raise XlmortError(
            "The fit does not converge: some estimate grows without limit, as when the "
            "terms single out rows that have no deaths.",
            "Use fewer terms or wider classes.",
        )
    raise XlmortError(
        f"The fit does not converge: the {family.link} link leads to rates that the "
        f"{family.name} family cannot have.",
        "Use " + unquoted(link=better) + ", or fewer terms.",
    )


def _maximise(
    matrix: FloatArray,
    observed: FloatArray,
    weights: FloatArray,
    family: Family,
    work: float,
) -> GlmSolution | None:
    # An orthonormal basis makes the fit and its tolerance the same whatever the columns' units.
    basis, triangle = (np.asarray(x, dtype=float) for x in linalg.qr(matrix, mode="economic"))
    if (
        len(basis) < matrix.shape[1]
        or (np.abs(triangle.diagonal()) <= 1e-10 * np.linalg.norm(triangle, axis=0)).any()
    ):
        return None

    start = _first_guess(basis, observed, weights, family)
    most = int(np.clip(work / (basis.size * (len(triangle) + 100)), *_ITERATIONS))
    estimates, iterations = _scoring(basis, observed, weights, family, start, most)
    rates = family.rates(basis @ estimates)
    if iterations > most or not family.allows(rates).all():
        return None
    if family.counts and rates.min() < _VANISHING * max(rates.mean(), 0.01):
        return None
    if family.name == "binomial" and rates.max() > 1 - _VANISHING:
        return None
    # Inverting the information itself, as statsmodels does, would lose twice as many digits.
    root_weights = np.sqrt(weights * family.in_statsmodels.weights(rates))
    information_root = np.linalg.qr(basis * root_weights[:, None], mode="r") @ triangle
    inverse = linalg.solve_triangular(information_root, np.eye(len(triangle)))
    return GlmSolution(
        linalg.solve_triangular(triangle, estimates),
        np.linalg.norm(inverse, axis=1),
        iterations,
    )


def _first_guess(
    basis: FloatArray, observed: FloatArray, weights: FloatArray, family: Family
) -> FloatArray:
    """A regression about rates halfway to the mean, or one rate if that leaves the range."""
    link = family.in_statsmodels.link
    rates = (np.abs(observed) + np.average(np.abs(observed), weights=weights)) / 2
    if family.link in ("logit", "probit") or family.name == "binomial":
        rates = np.minimum(rates, 0.99)
    working = link(rates) + link.deriv(rates) * (observed - rates)
    root = np.sqrt(weights * family.in_statsmodels.weights(rates))
    weighted = basis * root[:, None]
    start = np.linalg.solve(weighted.T @ weighted, (working * root) @ weighted)
    if not family.allows(family.rates(basis @ start)).all():
        start = basis.T @ link(np.full(len(basis), np.average(rates, weights=weights)))
    return np.asarray(start, dtype=float)


def _scoring(
    basis: FloatArray,
    observed: FloatArray,
    weights: FloatArray,
    family: Family,
    start: FloatArray,
    most: int,
) -> tuple[FloatArray, int]:
    """The estimates and the iterations taken, which are over `most` if they did not settle."""
    from statsmodels.genmod.generalized_linear_model import GLM

    size = np.linalg.norm(start) + np.sqrt(len(basis)) * (family.link in ("log", "logit", "probit"))
    unit = float(size or 1) * _TOLERANCE / _THEIR_TOLERANCE
    model = GLM(observed, basis * unit, family.in_statsmodels, var_weights=weights, hasconst=False)
    # These are the steps of its default method, which takes a much slower SVD for each.
    found = model.fit(
        start / unit,
        method="newton",
        optim_hessian="eim",
        cov_type="eim",
        ridge_factor=0,
        scale=1.0,
        tol=_THEIR_TOLERANCE,
        maxiter=most + 1,
        warn_convergence=False,
    )
    return found.params * unit, found.mle_retvals["iterations"]
