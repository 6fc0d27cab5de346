"""A stacked forecast: a weighted mean of its members' log m, with weights for each horizon."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from statistics import NormalDist

import numpy as np

from xlmort.arrays import FloatArray
from xlmort.errors import XlmortError, listing
from xlmort.models.fit import Fit
from xlmort.projection.forecaster.forecast import q_of_log_m
from xlmort.projection.past_forecasts import Method, PastForecasts, Prediction, log_errors
from xlmort.projection.project import (
    Projection,
    ProjectionSettings,
    extrapolate,
    fitted_rates,
    log_m_of,
)
from xlmort.projection.stacking import stacking_weights
from xlmort.tables.rates import Rates

ENSEMBLE = "ENSEMBLE"
ORIGINS, HORIZON = 20, 15
_FEWEST_YEARS, _FEWEST_ORIGINS = 10, 3


@dataclass(frozen=True, eq=False)
class Member:
    fit: Fit
    projection: ProjectionSettings

    @property
    def name(self) -> str:
        return member_name(self.fit.model.name, self.projection)


def member_name(model: str, projection: ProjectionSettings) -> str:
    return f"{model} {projection.jumpoff} {projection.lookback or 'all'}"


@dataclass(frozen=True, eq=False)
class Ensemble:
    """`weights` is horizons by members, and each row sums to 1."""

    members: Sequence[Member]
    weights: FloatArray

    def log_m(self, horizon: int) -> FloatArray:
        return self._mean_log_m(horizon, lambda ahead: ahead.mean)

    def project(self, horizon: int) -> Rates:
        grid, log_m = self.members[0].fit, self.log_m(horizon)
        return Rates(grid.ages, q_of_log_m(log_m), grid.years[-1] + np.arange(1, horizon + 1))

    def quantiles(
        self, horizon: int, shares: Sequence[float], row: int, *, drift_uncertainty: bool = False
    ) -> FloatArray:
        """q at one age, shares by years ahead: weighted means of the members' quantiles."""
        z = np.array([NormalDist().inv_cdf(share) for share in shares])[:, None]

        def predictors(ahead: Projection) -> FloatArray:
            settings = replace(ahead.settings, drift_uncertainty=drift_uncertainty)
            return np.asarray(ahead.mean[row] + z * replace(ahead, settings=settings).sd[row])

        return q_of_log_m(self._mean_log_m(horizon, predictors))

    def _mean_log_m(
        self, horizon: int, predictors: Callable[[Projection], FloatArray]
    ) -> FloatArray:
        log_m = np.zeros(horizon)
        for member, weight in zip(self.members, _held(self.weights, horizon).T, strict=True):
            if weight.any():
                ahead = extrapolate(member.fit, horizon, member.projection)
                log_m = log_m + weight * log_m_of(member.fit, predictors(ahead))
        return log_m

    def fitted(self) -> Rates:
        """The members' fitted rates, with the weights of the first year ahead."""
        grid = self.members[0].fit
        log_m = np.zeros((len(grid.ages), len(grid.years)))
        for member, weight in zip(self.members, self.weights[0], strict=True):
            if weight:
                log_m += weight * np.log(np.clip(fitted_rates(member.fit).m, 1e-300, 1e3))
        return Rates(grid.ages, q_of_log_m(log_m), grid.years)


@dataclass(frozen=True, eq=False)
class Stack:
    """Weights learnt from the years up to `until`. `rmse` is each method's, out of sample."""

    until: int
    methods: Sequence[Method]
    weights: FloatArray
    rmse: FloatArray
    origins: Sequence[int]
    notes: Sequence[str]

    def ensemble(self, past: PastForecasts) -> Ensemble:
        members = [
            Member(past.fit(each.fitting, self.until), each.projection) for each in self.methods
        ]
        return Ensemble(members, self.weights)


def stack(
    past: PastForecasts,
    methods: Sequence[Method],
    until: int,
    most_origins: int = ORIGINS,
    horizon: int = HORIZON,
) -> Stack:
    """Learn weights from forecasts made and tested within the years up to `until`."""
    last_seen = max(set(range(past.first_year, until + 1)) - past.exclude)
    origins = _origins(past, last_seen)[-most_origins:]
    observed = np.array([past.outcome(origin, until)[0][:, :horizon] for origin in origins])
    trials = (observed > 0).any(axis=1).sum(axis=0)
    tested = np.flatnonzero(trials >= _FEWEST_ORIGINS)
    if not tested.size:
        raise _too_few_years()
    horizon = int(tested[-1]) + 1
    kept, errors, dropped = [], [], dict[str, list[str]]()
    for method in methods:
        try:
            log_m = [_forecast_from(past, method, origin) for origin in (*origins, until)]
        except XlmortError as problem:
            name = member_name(method.fitting.model.name, method.projection)
            dropped.setdefault(problem.message, []).append(name)
            continue
        kept.append(method)
        errors.append(log_errors(np.array(log_m)[:-1, :, :horizon], observed[:, :, :horizon]))
    notes = [f"Dropped {listing(names, 40)}. " + reason for reason, names in dropped.items()]
    if not kept:
        raise XlmortError("Every member failed.", next(iter(dropped)))
    by_horizon = np.array(errors).transpose(3, 0, 1, 2).reshape(horizon, len(kept), -1)
    rmse = np.sqrt(np.nanmean(by_horizon**2, axis=(0, 2)))
    # After excluded last years, the first year ahead is already several from the data.
    gap = until - last_seen
    weights = _held(stacking_weights(by_horizon, trials[:horizon]), max(horizon, gap + 1))[gap:]
    return Stack(until, kept, weights, rmse, origins, notes)


def predict_from(past: PastForecasts, methods: Sequence[Method], origin: int) -> Prediction:
    """The ensemble as it would have been learnt then. Its quantiles are means of its members'."""
    learnt = stack(past, methods, origin)
    predictions = [past.predict(method, origin) for method in learnt.methods]
    weights = _held(learnt.weights, past.horizon)
    return Prediction(
        np.einsum("hm,mxh->xh", weights, [each.log_m for each in predictions]),
        np.einsum("hm,mxh->xh", weights, [each.sd for each in predictions]),
    )


def _held(weights: FloatArray, horizon: int) -> FloatArray:
    """A row for each year ahead. Beyond the last horizon tested its weights are held."""
    return weights[np.minimum(np.arange(horizon), len(weights) - 1)]


def _origins(past: PastForecasts, until: int) -> list[int]:
    """Each has at least half of the years to fit, so that its errors are like the final fit's."""
    years = until - past.first_year + 1
    origins = past.origins(max(_FEWEST_YEARS, (years + 1) // 2), until)
    if len(origins) < _FEWEST_ORIGINS:
        raise _too_few_years()
    return origins


def _too_few_years() -> XlmortError:
    return XlmortError(
        f"An ensemble needs {_FEWEST_YEARS + _FEWEST_ORIGINS} years or more, to test its members "
        f"from at least {_FEWEST_ORIGINS} origins.",
        "Widen the years, or exclude fewer.",
    )


def _forecast_from(past: PastForecasts, method: Method, origin: int) -> FloatArray:
    try:
        return past.predict(method, origin).log_m
    except XlmortError as problem:
        raise problem.within(f"With the years to {origin}") from None
