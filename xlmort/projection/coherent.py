"""Projects one group of a Li-Lee fit. Its own index is stationary, so ratios of groups settle."""

from dataclasses import replace

import numpy as np

from xlmort.errors import XlmortError
from xlmort.models.coherent import Coherent
from xlmort.projection.project import ProjectionSettings, forecast
from xlmort.projection.time_series import Arima, Order, fit_arima
from xlmort.tables.rates import Rates

_STATIONARY = Order(1, 0, 0)


def own_process(model: Coherent, group: str, exclude: tuple[int, ...] = ()) -> Arima:
    """AR(1) about a mean. Its exact likelihood keeps the coefficient inside -1 to 1."""
    kappa = np.where(np.isin(model.common.years, exclude), np.nan, model.groups[group].kappa)
    try:
        return fit_arima(kappa, _STATIONARY)
    except XlmortError:
        raise XlmortError("A coherent model needs 4 years or more. Widen the years.") from None


def project_group(model: Coherent, group: str, horizon: int, settings: ProjectionSettings) -> Rates:
    """`settings.period` and the look-back are for the common index alone."""
    own = model.fit_of(group)
    ahead = forecast(own, horizon, settings)
    return replace(
        ahead, period=(ahead.period[0], own_process(model, group, settings.exclude))
    ).rates
