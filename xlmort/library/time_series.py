"""Comparing ARIMA orders for an index."""

from collections.abc import Sequence
from typing import Annotated

import numpy as np

from xlmort.arrays import FloatArray
from xlmort.declaring import Category, Options, TableOf, Whole, Wholes, formula
from xlmort.library.options.projection import Horizon
from xlmort.projection.orders import choose, fit_orders
from xlmort.projection.series_reading import read_series
from xlmort.projection.time_series import MOST_DIFFERENCES, MOST_TERMS, Arima, Order
from xlmort.tables.report import Report, not_available
from xlmort.tables.source import Source
from xlmort.tables.values import Cell, Rows
from xlmort.wording import function

_Terms = Annotated[Sequence[int], Wholes(0, MOST_TERMS)]
_ONE_INDEX = "Give one index of it, such as kappa from " + function("get") + "."


class SeriesColumn(Options):
    """
    Args:
        index: Which column of values, when several follow the years.
    """

    index: Annotated[int, Whole(1)] = 1


@formula(Category.FITTING, '=MORT_ARIMA(MORT_GET(Fit, "kappa"), "d=1; horizon=10")')
def arima(
    series: Annotated[Source, TableOf("Numbers | Data", not_a_block=_ONE_INDEX)],
    *,
    p: _Terms = (0, 1),
    d: Annotated[Sequence[int], Wholes(0, MOST_DIFFERENCES)] = (0, 1),
    q: _Terms = (0, 1),
    horizon: Horizon | None = None,
    column: SeriesColumn,
) -> Report:
    """Fits ARIMA orders to a series by exact maximum likelihood, and marks the one to choose.

    Args:
        series: A line of yearly values, or years beside values, as `get()` gives kappa. A blank, or
            a year left out, is a gap.
        p: The autoregressive orders to try.
        d: The differences to try: 0 (with a mean), 1 (with drift) or 2.
        q: The moving-average orders to try.
        horizon: Adds each order's forecast this many years ahead. Default: none.

    >>> nation = xlmort.simulated("experience")
    >>> fit = xlmort.fit(nation, ages=(60, 89), where={"sex": "M"})
    >>> orders = xlmort.arima(xlmort.get(fit, "kappa"), d=1)
    >>> int(orders["chosen"].sum())
    1
    """
    values = read_series(series, lambda: column.index)
    ps, ds, qs = (sorted(set(each)) for each in (p, d, q))
    tried = fit_orders(values, [Order(ar, diff, ma) for diff in ds for ma in qs for ar in ps])
    fits = {order: _unless_exact(fit) for order, fit in tried.items()}
    chosen = choose(fit for fit in fits.values() if isinstance(fit, Arima))

    names = ["constant", *_numbered("ar", ps[-1]), *_numbered("ma", qs[-1]), "sd"]
    names += ["forecast", "forecast_sd"] if horizon else []
    rows: Rows = [["order", "loglik", "aic", "bic", "chosen", *names, "note"]]
    for order, fit in fits.items():
        if isinstance(fit, str):
            missing = not_available(fit)
            rows.append([str(order), *[missing] * 3, False, *[missing] * len(names), fit])
        else:
            estimates = _estimates(fit, ps[-1], qs[-1], horizon or 0)
            note = _note(order, values, mixed=len(ds) > 1)
            rows.append([str(order), fit.loglik, fit.aic, fit.bic, fit is chosen, *estimates, note])
    return Report.from_rows(rows)


def _unless_exact(fit: Arima | str) -> Arima | str:
    if isinstance(fit, Arima):
        noise = float(np.abs(fit.residuals).max())
        if noise <= 1e-12 * float(np.nanmax(np.abs(fit.series))):
            return "This order fits exactly, so its likelihood has no maximum. Give a noisy series."
    return fit


def _numbered(name: str, count: int) -> list[str]:
    return [f"{name}{lag}" for lag in range(1, count + 1)]


def _estimates(fit: Arima, most_p: int, most_q: int, horizon: int) -> list[Cell]:
    """A coefficient that the order leaves out is 0."""
    ar, ma = np.pad(fit.ar, (0, most_p - len(fit.ar))), np.pad(fit.ma, (0, most_q - len(fit.ma)))
    cells: list[Cell] = [fit.constant, *ar.tolist(), *ma.tolist(), fit.sd]
    if horizon:
        cells += [fit.mean(horizon)[-1], float(np.linalg.norm(fit.responses(horizon)[-1]))]
    return cells


def _note(order: Order, values: FloatArray, *, mixed: bool) -> str:
    notes = []
    if mixed:
        notes.append(
            f"Comparable only with other rows where d = {order.d}: a KPSS test chooses d, then AIC."
        )
    if gaps := int(np.isnan(values).sum()):
        notes.append(f"{gaps} year(s) have no value; the change across a gap counts.")
    return " ".join(notes)
