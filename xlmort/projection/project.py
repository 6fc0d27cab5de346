"""Projects a fitted model. Given its parameters, the future of the linked rate is Gaussian."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Final, Literal

import numpy as np

from xlmort import limits
from xlmort.arrays import FloatArray, IntArray
from xlmort.errors import XlmortError, spans
from xlmort.models.fit import Fit
from xlmort.models.parameters import Parameters, cohort_positions
from xlmort.projection.orders import Process, fit_process
from xlmort.projection.stable_cohorts import without_cohort_trend
from xlmort.projection.time_series import RANDOM_WALK, Arima, Order
from xlmort.tables.rates import Rates
from xlmort.threads import one_blas_thread
from xlmort.wording import function, setting, unquoted

WANDERING = Order(1, 1, 0)
FITTED, OBSERVED = JUMPOFFS = ("fitted", "observed")
STABLE: Final = "stable"
STATIONARY = Order(1, 0, 0)
"""AR(1) about a mean. Its exact likelihood keeps the coefficient inside -1 to 1."""


@dataclass(frozen=True)
class ProjectionSettings:
    """How a fit is carried into the future.

    `period` and `cohort` are an `Order` or "auto". `cohort` may also be "stable", which moves the
    cohort effect's trend into the period terms and projects the rest as stationary. `lookback` is
    the most calendar years of the period indices to use, counted back from the last year that is
    not excluded. `exclude` takes years out of those indices, beyond any that the fit left out.
    """

    period: Process = RANDOM_WALK
    cohort: Process | Literal["stable"] = WANDERING
    jumpoff: str = FITTED
    lookback: int | None = None
    exclude: tuple[int, ...] = ()
    drift_uncertainty: bool = False
    allow_unconverged: bool = False

    def __post_init__(self) -> None:
        if self.jumpoff not in JUMPOFFS:
            raise XlmortError(f"'{self.jumpoff}' is not a jump-off.", "Choose fitted or observed.")
        if self.lookback is not None and self.lookback < 2:
            raise XlmortError(
                "A trend needs a look-back of 2 years or more.", "Choose a longer one."
            )


DEFAULT_SETTINGS = ProjectionSettings()


@dataclass(frozen=True, eq=False)
class Projection:
    """The distribution of the linear predictor (log m, or logit q) for `horizon` years ahead.

    `parameters` are the fit's, unless a stable cohort effect restates them. `remainder` is then the
    part of the fitted predictor that they leave, ages by years.
    """

    fit: Fit
    horizon: int
    settings: ProjectionSettings
    period: tuple[Arima, ...]
    cohort: Arima | None
    parameters: Parameters
    remainder: FloatArray | None

    @property
    def years(self) -> IntArray:
        return np.arange(1, self.horizon + 1) + int(self.fit.years[-1])

    @cached_property
    def central(self) -> Parameters:
        """The parameters over the fitted years and the years ahead, unknown ones at their means."""
        past = self.parameters
        with one_blas_thread():
            kappa = np.array([process.mean(self.horizon) for process in self.period])
            gamma = None if self.cohort is None else self.cohort.mean(self.horizon)
        for path, fitted, process in zip(kappa, past.kappa, self.period, strict=True):
            if len(process.known) < len(fitted):
                _restore_fitted(path, fitted)
        return replace(past, kappa=kappa, gamma=gamma)

    @cached_property
    def predictor(self) -> FloatArray:
        """The central predictor over the fitted years and those ahead."""
        if self.remainder is None:
            return self.central.predictor()
        first, last = self.period[0].known[[0, -1]]
        drift = (self.remainder[:, last] - self.remainder[:, first]) / (last - first)
        elapsed = np.arange(1, len(self.fit.years) + self.horizon - last)
        later = self.remainder[:, [last]] + np.outer(drift, elapsed)
        return self.central.predictor() + np.hstack([self.remainder[:, : last + 1], later])

    @cached_property
    def surface(self) -> FloatArray:
        """`predictor`, moved to the jump-off."""
        predictor = self.predictor
        if self.settings.jumpoff == FITTED:
            return predictor
        last = predictor[:, self.fit.last_included_year - self.fit.years[0]]
        return predictor + _observed_less_fitted(self.fit, last)[:, None]

    @property
    def mean(self) -> FloatArray:
        """Ages by years ahead. It is also the median, on any scale."""
        return self.surface[:, len(self.fit.years) :]

    @cached_property
    def sd(self) -> FloatArray:
        """The standard deviation about `mean`, ages by years ahead."""
        beta, loading = self.fit.parameters.beta, self.fit.parameters.cohort_loading
        responses = self.period_responses
        covariance = np.einsum("its,jts->ijt", responses, responses) * self.correlation[:, :, None]
        variance = np.einsum("ix,jx,ijt->xt", beta, beta, covariance)
        if loading is not None:
            by_cohort = (self.cohort_responses[len(self.fit.years) :] ** 2).sum(axis=1)
            variance += loading[:, None] ** 2 * by_cohort[cohort_positions(*variance.shape)]
        return np.asarray(np.sqrt(np.maximum(variance, 0.0)))

    @property
    def rates(self) -> Rates:
        """The central projection."""
        return Rates(self.fit.ages, self.fit.likelihood.q(self.mean), self.years)

    @cached_property
    def period_responses(self) -> FloatArray:
        """Indices by years ahead by shocks, as in `Arima.responses`."""
        return np.array([self._responses(each)[len(self.fit.years) :] for each in self.period])

    @cached_property
    def cohort_responses(self) -> FloatArray:
        """The cohorts of `central.gamma` by shocks."""
        assert self.cohort is not None
        return self._responses(self.cohort)

    @cached_property
    def correlation(self) -> FloatArray:
        """Between the period indices' shocks in any one year."""
        shared = min(len(process.residuals) for process in self.period)
        residuals = np.array([process.residuals[-shared:] for process in self.period])
        residuals /= np.maximum(np.linalg.norm(residuals, axis=1, keepdims=True), 1e-150)
        correlation: FloatArray = residuals @ residuals.T
        np.fill_diagonal(correlation, 1.0)
        return correlation

    def for_refit(self, fit: Fit, horizon: int) -> "Projection":
        """A projection of another fit of the same model, keeping the orders chosen here."""
        period = [process.order for process in self.period]
        cohort = WANDERING if self.cohort is None else self.cohort.order
        return _extrapolate(fit, horizon, self.settings, period, cohort)

    def _responses(self, process: Arima) -> FloatArray:
        uncertain = self.settings.drift_uncertainty
        with one_blas_thread():
            return process.responses(self.horizon, drift_uncertainty=uncertain)


def extrapolate(
    fit: Fit, horizon: int, settings: ProjectionSettings = DEFAULT_SETTINGS
) -> Projection:
    """Fit the indices' processes, for the `horizon` years after the data."""
    limits.HORIZON.check(horizon)
    if horizon < 1:
        raise XlmortError("The horizon must be at least 1 year.")
    period = [
        STATIONARY if index in fit.model.stationary else settings.period
        for index in range(len(fit.model.period))
    ]
    cohort = STATIONARY if settings.cohort == STABLE else settings.cohort
    return _extrapolate(fit, horizon, settings, period, cohort)


def _extrapolate(
    fit: Fit, horizon: int, settings: ProjectionSettings, period: Sequence[Process], cohort: Process
) -> Projection:
    _require_converged(fit, settings)
    if settings.jumpoff == OBSERVED and fit.last_included_year in settings.exclude:
        raise XlmortError(
            f"An observed jump-off would start from {fit.last_included_year}, which is excluded.",
            (
                "Exclude it in "
                + function("fit")
                + (" instead, or use " + unquoted(jumpoff="fitted") + ".")
            ),
        )
    parameters, remainder = fit.parameters, None
    if settings.cohort == STABLE and parameters.gamma is not None:
        parameters, remainder = without_cohort_trend(parameters)
    gamma = parameters.gamma
    with one_blas_thread():
        indices = zip(_window(fit, parameters.kappa, settings), period, strict=True)
        by_year = tuple(_process("kappa", index, process) for index, process in indices)
        by_cohort = None if gamma is None else _process("gamma", gamma, cohort)
    return Projection(fit, horizon, settings, by_year, by_cohort, parameters, remainder)


def project(fit: Fit, horizon: int, settings: ProjectionSettings = DEFAULT_SETTINGS) -> Rates:
    """Central rates for the `horizon` years after the data."""
    return extrapolate(fit, horizon, settings).rates


def fitted_rates(fit: Fit, settings: ProjectionSettings = DEFAULT_SETTINGS) -> Rates:
    """Rates for the fitted years, with clipped cohorts and excluded years filled in."""
    _require_converged(fit, settings)
    predictor = fit.parameters.predictor()
    if np.isnan(predictor).any():
        predictor = extrapolate(fit, 1, settings).predictor[:, :-1]
    return Rates(fit.ages, fit.likelihood.q(predictor), fit.years)


def log_m_of(fit: Fit, predictor: FloatArray) -> FloatArray:
    if fit.model.link == "log":
        return predictor
    return np.log(np.maximum(np.logaddexp(0, predictor), 1e-300))  # m = -log(1 - q)


def _require_converged(fit: Fit, settings: ProjectionSettings) -> None:
    if not (fit.converged or settings.allow_unconverged):
        raise XlmortError(
            f"The {fit.model.name} fit did not converge, so its rates cannot be trusted.",
            (
                ("Try a simpler model, narrower ages or " + unquoted(clip=3) + "; or add ")
                + setting(unconverged="allow")
                + " to see them anyway."
            ),
        )


def _window(fit: Fit, kappa: FloatArray, settings: ProjectionSettings) -> FloatArray:
    """The period indices, with NaN in the years that their processes must not see."""
    if not settings.exclude and settings.lookback is None:
        return kappa
    kappa = kappa.copy()
    if outside := set(settings.exclude) - set(fit.years.tolist()):
        raise XlmortError(
            f"{spans(outside)[:80]} is outside the fit's years, {spans(fit.years)}.",
            "Name only years that were fitted.",
            where="exclude",
        )
    kappa[:, [year - fit.years[0] for year in settings.exclude]] = np.nan
    known = np.flatnonzero(~np.isnan(kappa[0]))
    if settings.lookback is not None and known.size:
        trending = [index for index in range(len(kappa)) if index not in fit.model.stationary]
        kappa[trending, : max(known[-1] + 1 - settings.lookback, 0)] = np.nan
    return kappa


def _restore_fitted(path: FloatArray, fitted: FloatArray) -> None:
    """Put back the estimates that a process did not see, and join them across excluded years."""
    known = np.flatnonzero(~np.isnan(fitted))
    first, after = known[0], known[-1] + 1
    path[:first] += fitted[first] - path[first]
    path[first:after] = np.interp(np.arange(first, after), known, fitted[known])


def _process(name: str, series: FloatArray, process: Process) -> Arima:
    try:
        return fit_process(series, process)
    except XlmortError as problem:
        raise XlmortError(f"{name} cannot be projected. " + problem.what, problem.cure) from None


def _observed_less_fitted(fit: Fit, fitted: FloatArray) -> FloatArray:
    """On the link's scale. An age with no deaths, no exposure or no survivors keeps its fit."""
    deaths = fit.last_deaths
    exposure = fit.likelihood.exposure(deaths, fit.last_exposure)
    usable = (deaths > 0) & (fit.last_exposure > 0)
    if fit.model.link == "logit":
        usable &= deaths < exposure
    gap = np.zeros(len(deaths))
    gap[usable] = fit.likelihood.predictor(deaths[usable] / exposure[usable]) - fitted[usable]
    return gap
