"""ARIMA processes for a period or cohort index, by exact maximum likelihood.

NaN marks a year with no value. Differencing across such gaps leaves sums of the stationary
process, so the change across a gap counts, with the variance that its length gives it.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
import scipy  # which loads a subpackage on first use

from xlmort.arrays import FloatArray, IntArray
from xlmort.errors import XlmortError
from xlmort.projection import arma

MOST_TERMS, MOST_DIFFERENCES = 5, 2


@dataclass(frozen=True)
class Order:
    """ARIMA(p, d, q), with a mean if d is 0, a drift if d is 1, and neither if d is 2."""

    p: int
    d: int
    q: int

    def __post_init__(self) -> None:
        terms = range(MOST_TERMS + 1)
        if self.p not in terms or self.q not in terms or not 0 <= self.d <= MOST_DIFFERENCES:
            raise XlmortError(
                f"The order {self} is out of range.",
                f"Give p and q from 0 to {MOST_TERMS}, and d from 0 to {MOST_DIFFERENCES}.",
            )

    def __str__(self) -> str:
        return f"{self.p} {self.d} {self.q}"

    @property
    def has_constant(self) -> bool:
        return self.d < 2

    @property
    def coefficients(self) -> int:
        return self.p + self.q + self.has_constant


RANDOM_WALK = Order(0, 1, 0)
_AR1_CHANGES = Order(1, 1, 0)


@dataclass(frozen=True, eq=False)
class _Regression:
    """The differences, regressed on the constant. All are whitened by `root`.

    The root is slow to lay out, and a central projection seldom needs it.
    """

    lay_out_root: Callable[[], FloatArray]
    regressor: FloatArray
    constant: float
    residuals: FloatArray

    @cached_property
    def root(self) -> FloatArray:
        return self.lay_out_root()

    @property
    def loglik(self) -> float:
        count = len(self.residuals)
        variance = max(float(self.residuals @ self.residuals) / count, 1e-300)
        spread = float(np.log(self.root.diagonal()).sum())
        return -count / 2 * (math.log(2 * math.pi * variance) + 1) - spread


@dataclass(frozen=True, eq=False)
class Arima:
    """A process fitted to `series`. The likelihood, AIC, BIC and `sd` are those of R's Arima."""

    series: FloatArray
    known: IntArray
    order: Order
    ar: FloatArray
    ma: FloatArray
    _regression: _Regression

    @property
    def constant(self) -> float:
        """The mean if d is 0, and the drift if d is 1."""
        return self._regression.constant

    @property
    def residuals(self) -> FloatArray:
        """Errors of prediction from one known value to the next, scaled to a year's shock."""
        return self._regression.residuals

    @property
    def loglik(self) -> float:
        return self._regression.loglik

    @property
    def aic(self) -> float:
        return 2 * (self.order.coefficients + 1) - 2 * self.loglik

    @property
    def bic(self) -> float:
        return math.log(len(self.residuals)) * (self.order.coefficients + 1) - 2 * self.loglik

    @property
    def is_quick(self) -> bool:
        """Whether fitting it took no search over whole covariance matrices."""
        return self.order.p + self.order.q == 0 or _is_plain_ar1(self.order, self.known)

    @property
    def sd(self) -> float:
        """The standard deviation of a year's shock."""
        freedom = len(self.residuals) - self.order.coefficients
        if freedom < 1:
            raise XlmortError("Two years give a trend but no volatility.", "Use more years.")
        return math.sqrt(float(self.residuals @ self.residuals) / freedom)

    def mean(self, steps: int) -> FloatArray:
        """The series and `steps` more values, each unknown one at its expected value."""
        path, known = np.full(len(self.series) + steps, np.nan), self.known
        path[: len(self.series)] = self.series
        first, last = int(known[0]), int(known[-1])
        if self.order == RANDOM_WALK:
            if not _unbroken(known):
                path[first:last] = np.interp(np.arange(first, last), known, path[known])
            if first:
                path[:first] = path[first] + self.constant * np.arange(-first, 0.0)
            path[last:] = path[last] + self.constant * np.arange(len(path) - last, dtype=float)
        elif self.order == _AR1_CHANGES and _unbroken(known):
            # The process reads the same backwards, so one rule serves both ends.
            for end, away in ((last, 1), (first, -1)):
                beyond = path[end::away][1:]
                drift, fading = away * self.constant, self.ar[0] ** np.arange(1.0, len(beyond) + 1)
                changes = drift + (path[end] - path[end - away] - drift) * fading
                beyond[:] = path[end] + changes.cumsum()
        elif (unknown := np.flatnonzero(np.isnan(path))).size:
            carried, sums, _, overlap = self._given_the_series(unknown, len(path))
            path[unknown] = carried + self.constant * sums.sum(axis=1) + self.residuals @ overlap
        return path

    def responses(self, steps: int, *, drift_uncertainty: bool = False) -> FloatArray:
        """How the series and `steps` more values move with independent standard normal shocks.

        Column 0 is for the error in the constant, and column j for the shock of the j-th year
        after the last known. Rows up to the last known are zero.
        """
        size = len(self.series) + steps
        future = np.arange(self.known[-1] + 1, size)
        responses = np.zeros((size, len(future) + 1))
        if future.size:
            by_constant, responses[future, 1:] = self._unit_responses(future)
            if drift_uncertainty and self.order.has_constant:
                responses[future, 0] = by_constant / np.linalg.norm(self._regression.regressor)
        return self.sd * responses

    def _unit_responses(self, future: IntArray) -> tuple[FloatArray, FloatArray]:
        """How the `future` values move with the constant, and with shocks of 1."""
        count, d = len(future), self.order.d
        if self.order == RANDOM_WALK:
            return np.arange(1.0, count + 1), np.tri(count)
        _, sums, covariance, overlap = self._given_the_series(future, int(future[-1]) + 1)
        # Differences of the future are far better conditioned than its levels.
        differencing = np.diff(np.eye(count), d, axis=0, prepend=np.zeros((d, count)))
        own, shared = differencing @ sums, overlap @ differencing.T
        root = _cholesky(own @ covariance @ own.T - shared.T @ shared)
        return sums.sum(axis=1) - self._regression.regressor @ overlap, _summed(root, d)

    def _given_the_series(
        self, times: IntArray, size: int
    ) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray]:
        """The values at `times` are `carried + sums @ w`, where w is the stationary process.

        Also the covariance of w, and that of `residuals` with those values, for shocks of 1.
        """
        d, known = self.order.d, self.known
        anchors = np.tile(known[len(known) - d :], (len(times), 1))
        carried, sums = _extrapolation(self.series, times, anchors, size)
        covariance = arma.covariance(self.ar, self.ma, size)
        _, past = _differences(self.series, d)
        overlap = _summed_over_gaps(past, covariance[: len(self.series)], self.series, d) @ sums.T
        return carried, sums, covariance, _whitened(self._regression.root, overlap)


def fit_arima(series: FloatArray, order: Order) -> Arima:
    known = (~np.isnan(series)).nonzero()[0]
    fewest = 2 if order == RANDOM_WALK else order.d + order.coefficients + 2
    if len(known) < fewest:
        raise XlmortError(
            f"ARIMA({order}) needs {fewest} values or more, and has {len(known)}.",
            "Give it more, or choose a lower order.",
        )
    if order == RANDOM_WALK:
        values, root = series[known], np.sqrt(known[1:] - known[:-1])
        changes = (values[1:] - values[:-1]) / root
        walk = _regress(partial(np.diag, root), root, changes, constant=True)
        return Arima(series, known, order, np.zeros(0), np.zeros(0), walk)

    if _is_plain_ar1(order, known):
        return _fit_ar1(series, known, order)

    changes, sums = _differences(series, order.d)
    columns = np.column_stack([sums.sum(axis=1), changes])

    def regression(partials: Sequence[float]) -> _Regression:
        covariance = arma.covariance(*arma.coefficients(partials, order.p), len(series))
        half = _summed_over_gaps(sums, covariance, series, order.d)
        root = _cholesky(_summed_over_gaps(sums, half.T, series, order.d))
        regressor, values = _whitened(root, columns).T
        return _regress(partial(np.asarray, root), regressor, values, constant=order.has_constant)

    def objective(partials: Sequence[float]) -> float:
        try:
            return -regression(partials).loglik
        except (XlmortError, np.linalg.LinAlgError):
            return 1e10

    partials = arma.minimise(objective, order.p, order.q)
    return Arima(series, known, order, *arma.coefficients(partials, order.p), regression(partials))


def _fit_ar1(series: FloatArray, known: IntArray, order: Order) -> Arima:
    """Without gaps, the root of AR(1)'s covariance is known, and so is its inverse."""
    changes = np.diff(series[known], order.d)
    phi, count = arma.best_ar1(changes, constant=order.has_constant), len(changes)
    root, first = partial(_ar1_root, phi, count), math.sqrt(1 - phi * phi)
    regressor, values = np.full(count, 1 - phi), changes.copy()
    values[1:] -= phi * changes[:-1]
    regressor[0], values[0] = first, first * changes[0]
    regression = _regress(root, regressor, values, constant=order.has_constant)
    return Arima(series, known, order, np.array([phi]), np.zeros(0), regression)


def _ar1_root(phi: float, count: int) -> FloatArray:
    lags = np.arange(count)
    root: FloatArray = np.concatenate([phi**lags, np.zeros(count)])[lags[:, None] - lags]
    root[:, 0] /= math.sqrt(1 - phi * phi)
    return root


def _regress(
    root: Callable[[], FloatArray], regressor: FloatArray, values: FloatArray, *, constant: bool
) -> _Regression:
    estimate = float(regressor @ values / (regressor @ regressor)) if constant else 0.0
    return _Regression(root, regressor, estimate, values - estimate * regressor)


def _differences(series: FloatArray, d: int) -> tuple[FloatArray, FloatArray]:
    """Each known value less the extrapolation of the d before it, and that as `sums @ w`."""
    known = np.flatnonzero(~np.isnan(series))
    anchors = known[np.arange(len(known) - d)[:, None] + np.arange(d)]
    carried, sums = _extrapolation(series, known[d:], anchors, len(series))
    return series[known[d:]] - carried, sums


def _extrapolation(
    series: FloatArray, times: IntArray, anchors: IntArray, size: int
) -> tuple[FloatArray, FloatArray]:
    """The level or line through each time's d anchors, and what the process w adds to it."""
    d = anchors.shape[1]
    if d == 0:
        return np.zeros(len(times)), np.eye(size)[times]
    levels, last = _summed(np.tri(size), d - 1), anchors[:, -1]
    carried, sums = series[last], levels[times] - levels[last]
    if d == 2:
        before = anchors[:, 0]
        reach = (times - last) / (last - before)
        carried = carried + reach * (series[last] - series[before])
        sums -= reach[:, None] * (levels[last] - levels[before])
    return carried, sums


def _summed_over_gaps(
    sums: FloatArray, matrix: FloatArray, series: FloatArray, d: int
) -> FloatArray:
    """`sums @ matrix` for the sums of `_differences`. Without gaps they only pick out rows."""
    known = np.flatnonzero(~np.isnan(series))
    return matrix[known[0] + d : known[-1] + 1] if _unbroken(known) else sums @ matrix


def _is_plain_ar1(order: Order, known: IntArray) -> bool:
    return (order.p, order.q) == (1, 0) and _unbroken(known)


def _unbroken(known: IntArray) -> bool:
    return bool(known[-1] - known[0] == len(known) - 1)


def _summed(rows: FloatArray, times: int) -> FloatArray:
    for _ in range(times):
        rows = rows.cumsum(axis=0)
    return rows


def _cholesky(covariance: FloatArray) -> FloatArray:
    root, failed = scipy.linalg.lapack.dpotrf(covariance, lower=1)
    if failed:
        raise XlmortError("The process is too close to a unit root.", "Choose a lower order.")
    return np.asarray(root)


def _whitened(root: FloatArray, columns: FloatArray) -> FloatArray:
    return np.asarray(scipy.linalg.lapack.dtrtrs(root, columns, lower=1)[0])
