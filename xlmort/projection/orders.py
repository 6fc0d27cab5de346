"""Choosing an ARIMA order.

Likelihoods with different differencing are of different data, so no criterion can compare them. A
test settles d first, and AIC then chooses p and q, as in Hyndman and Khandakar's procedure.
"""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Final, Literal, TypeAlias

import numpy as np

from xlmort import limits
from xlmort.arrays import FloatArray
from xlmort.errors import XlmortError
from xlmort.projection.time_series import Arima, Order, fit_arima
from xlmort.threads import one_blas_thread

AUTO: Final = "auto"
Process: TypeAlias = Order | Literal["auto"]

USUAL_ORDERS = tuple(Order(p, d, q) for d in (0, 1) for q in (0, 1) for p in (0, 1))
_KPSS_5_PERCENT = 0.463


def fit_process(series: FloatArray, process: Process) -> Arima:
    """Fit an order, or for `auto` the best of `USUAL_ORDERS`."""
    return _fit_process(np.asarray(series, dtype=float).tobytes(), process)


@lru_cache(maxsize=16)
def _fit_process(values: bytes, process: Process) -> Arima:
    """An ensemble's members share their fit's cohort effect, whose search can be slow."""
    series = np.frombuffer(values)
    if isinstance(process, Order):
        limits.ARIMA_WORK.check(search_work(process, len(series)))
        return fit_arima(series, process)
    d = differences_needed(series, most=1)
    fits = fit_orders(series, [order for order in USUAL_ORDERS if order.d == d])
    chosen = choose(fit for fit in fits.values() if isinstance(fit, Arima))
    if chosen is None:
        raise XlmortError(str(fits[Order(0, d, 0)]))
    return chosen


def fit_orders(series: FloatArray, orders: Sequence[Order]) -> dict[Order, Arima | str]:
    """Each order's fit, or the reason why it has none."""
    limits.SERIES.check(len(series))
    limits.ARIMA_WORK.check(sum(search_work(order, len(series)) for order in orders))
    fits: dict[Order, Arima | str] = {}
    with one_blas_thread():
        for order in orders:
            try:
                fits[order] = fit_arima(series, order)
            except XlmortError as problem:
                fits[order] = problem.message
    return fits


def search_work(process: Process, values: int) -> int:
    """A measure of the time that fitting takes, for limits."""
    orders = [process] if isinstance(process, Order) else [o for o in USUAL_ORDERS if o.d == 1]
    return sum((order.p + order.q) ** 2 for order in orders) * max(values, 100) ** 3 // 100


def choose(fits: Iterable[Arima]) -> Arima | None:
    """Among fits to one series: the least differencing that is enough, then the lowest AIC."""
    fits = list(fits)
    if not fits:
        return None
    needed = differences_needed(fits[0].series, most=max(fit.order.d for fit in fits))
    enough = (fit for fit in fits if fit.order.d >= needed)
    return min(enough, key=lambda fit: (fit.order.d, fit.aic))


def differences_needed(series: FloatArray, most: int) -> int:
    """The fewest differences after which a KPSS test at 5% accepts a steady level."""
    for d in range(most):
        changes = np.diff(series, d)
        values = changes[~np.isnan(changes)]
        # With so few values the test can never reject, however steep the trend.
        if len(values) > 5 and kpss(values) <= _KPSS_5_PERCENT:
            return d
    return most


def kpss(values: FloatArray) -> float:
    """The statistic for a steady level, with the lags of R's forecast::ndiffs."""
    count, errors = len(values), values - values.mean()
    lags = int(3 * np.sqrt(count) / 13)
    long_run = float(errors @ errors) + 2 * sum(
        (1 - lag / (lags + 1)) * float(errors[lag:] @ errors[:-lag]) for lag in range(1, lags + 1)
    )
    return float((errors.cumsum() ** 2).sum()) / (count * long_run) if long_run > 0 else 0.0
