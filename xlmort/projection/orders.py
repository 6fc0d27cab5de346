"""Choosing an ARIMA order.

Likelihoods with different differencing are of different data, so no criterion can compare them. A
test settles d first, and AIC then chooses p and q, as in Hyndman and Khandakar's procedure.
"""

from collections.abc import Iterable
from contextlib import suppress
from typing import Final, Literal, TypeAlias

import numpy as np

from xlmort.arrays import FloatArray
from xlmort.errors import XlmortError
from xlmort.projection.time_series import Arima, Order, fit_arima

AUTO: Final = "auto"
Process: TypeAlias = Order | Literal["auto"]

USUAL_ORDERS = tuple(Order(p, d, q) for d in (0, 1) for q in (0, 1) for p in (0, 1))
_KPSS_5_PERCENT = 0.463


def fit_process(series: FloatArray, process: Process) -> Arima:
    """Fit an order, or for `auto` the best of `USUAL_ORDERS`."""
    if isinstance(process, Order):
        return fit_arima(series, process)
    d = differences_needed(series, most=1)
    simplest, *others = (order for order in USUAL_ORDERS if order.d == d)
    fits = [fit_arima(series, simplest)]
    for order in others:
        with suppress(XlmortError):
            fits.append(fit_arima(series, order))
    return best_by_aic(fits)


def best_by_aic(fits: Iterable[Arima]) -> Arima:
    return min(fits, key=lambda fit: fit.aic)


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
