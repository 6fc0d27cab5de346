"""Central projections of a fitted model."""

from dataclasses import replace

import numpy as np

from xlmort import limits
from xlmort.errors import XlmortError
from xlmort.models.fit import Fit
from xlmort.projection.time_series import arima_110, random_walk
from xlmort.tables.rates import Rates


def require_converged(fit: Fit) -> None:
    if not fit.converged:
        raise XlmortError(
            f"The {fit.model.name} fit did not converge, so its rates cannot be trusted. Try a "
            'simpler model, narrower ages or clip=3; or add "unconverged=allow" to see them anyway.'
        )


def fitted_rates(fit: Fit, *, allow_unconverged: bool = False) -> Rates:
    """Rates for the fitted years, with clipped cohorts and excluded years filled in."""
    return _extended(fit, 0, allow_unconverged)


def project(fit: Fit, horizon: int, *, allow_unconverged: bool = False) -> Rates:
    """Rates for the `horizon` years after the data."""
    limits.HORIZON.check(horizon)
    if horizon < 1:
        raise XlmortError("The horizon must be at least 1 year.")
    rates = _extended(fit, horizon, allow_unconverged)
    return Rates(fit.ages, rates.q[:, -horizon:], fit.years[-1] + np.arange(1, horizon + 1))


def _extended(fit: Fit, horizon: int, allow_unconverged: bool) -> Rates:
    if not allow_unconverged:
        require_converged(fit)
    gamma = fit.parameters.gamma
    parameters = replace(
        fit.parameters,
        kappa=np.array([random_walk(index, horizon) for index in fit.parameters.kappa]),
        gamma=None if gamma is None else arima_110(gamma, horizon),
    )
    years = fit.years[0] + np.arange(len(fit.years) + horizon)
    return Rates(fit.ages, fit.likelihood.q(parameters.predictor()), years)
