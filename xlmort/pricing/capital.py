"""Longevity capital for an annuity: the one-year view, the run-off view and a flat stress.

The one-year view is that of Richards, Currie and Ritchie (2014): simulate next year's deaths, add
them to the data, refit, project, and value the same annuity at the same date again.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betainc

from xlmort import limits
from xlmort.arrays import FloatArray
from xlmort.errors import XlmortError
from xlmort.life.closure import Closure
from xlmort.life.survival import Survival
from xlmort.models.fit import Fit
from xlmort.pricing.annuities import Annuity
from xlmort.pricing.interest import Interest
from xlmort.pricing.payments import present_value
from xlmort.projection import simulation
from xlmort.projection.distribution import Sample, SampleCollector, Valuation, distribution
from xlmort.projection.forecaster.forecast import Forecast
from xlmort.projection.forecaster.uncertainty import Uncertainty
from xlmort.projection.futures import central_path, future_of
from xlmort.projection.lifetime import Life, LifeRates, life_rates
from xlmort.projection.project import DEFAULT_SETTINGS, Projection, ProjectionSettings, extrapolate
from xlmort.projection.refits import check_refits, converged_refit
from xlmort.tables.experience import Experience
from xlmort.threads import one_blas_thread
from xlmort.wording import setting

LEVEL = 0.995
STRESS = 0.2
"""The permanent fall in every q that the Solvency II standard formula asks for."""


@dataclass(frozen=True)
class Quantile:
    value: float
    standard_error: float


@dataclass(frozen=True, eq=False)
class Capital:
    """Values of one annuity at the start of `year`, the first after the data.

    `one_year` holds its best estimates after one more year of data, and `run_off` its values on
    whole simulated futures. `stressed` is its value when every q falls by the stress.
    """

    year: int
    best_estimate: float
    one_year: Sample
    run_off: Sample
    stressed: float

    def share(self, value: float) -> float:
        """The capital needed to reach `value`, as a share of the best estimate."""
        return value / self.best_estimate - 1


def annuity_valuation(annuity: Annuity, interest: Interest, paths: int) -> Valuation:
    """Values the annuity on batches of lives, refusing at once if `paths` would be too many."""

    def value(lives: Survival) -> FloatArray:
        limits.PAYMENTS.check(round(paths * float(annuity.payment_count(lives).mean())))
        return present_value(annuity, lives, interest)

    return value


def longevity_capital(
    fit: Fit | Forecast,
    experience: Experience,
    age: float,
    annuity: Annuity,
    interest: Interest,
    settings: ProjectionSettings = DEFAULT_SETTINGS,
    *,
    closure: Closure | None = None,
    stress: float = STRESS,
    paths: int = simulation.PATHS,
    seed: int = 1,
) -> Capital:
    """`experience` is what `fit` was fitted to. For a classical fit, each path needs a refit."""
    life = Life(age, int(fit.years[-1]) + 1, float(annuity.reach.max()), closure=closure)
    needed, valuation = life_rates(fit, life), annuity_valuation(annuity, interest, paths)
    horizon = needed.horizon(fit)
    if isinstance(fit, Fit):
        projection = extrapolate(fit, horizon, settings)
        check_refits(projection, experience, paths, set_by="paths")
    run_off = distribution(fit, life, valuation, settings, paths=paths, seed=seed)
    if not run_off.central > 0:
        raise XlmortError(
            "The annuity pays nothing, so capital is no share of it.", "Check its terms."
        )
    q = needed.central_q(future_of(fit, horizon, settings).central)
    stressed = valuation(needed.survival(np.where(q == 1, 1.0, q * (1 - stress))))
    one_year = SampleCollector(needed, valuation, paths)
    if isinstance(fit, Fit):
        with one_blas_thread():
            _one_year(projection, experience, needed, one_year, paths, seed)
    else:
        for batch, revised in enumerate(Uncertainty(fit, horizon).revised(paths, seed)):
            one_year.add(batch * simulation.BATCH, revised.q)
    stressed_value = float(stressed[0])
    return Capital(life.year, run_off.central, one_year.sample(), run_off.sample, stressed_value)


def _one_year(
    future: Projection,
    experience: Experience,
    needed: LifeRates,
    collector: SampleCollector,
    paths: int,
    seed: int,
) -> None:
    """Path i starts as the run-off's path i does, so the two views differ by less noise."""
    fit, next_year = future.fit, replace(future, horizon=1)
    expected = _expected_deaths(fit, next_year.mean)[:, 0]
    # A start must keep the model's constraints, which a stable cohort effect does not.
    as_fitted = next_year
    if future.remainder is not None:
        as_fitted = extrapolate(fit, 1, replace(future.settings, cohort=DEFAULT_SETTINGS.cohort))
    try:
        anchor = converged_refit(fit, _extended(fit, experience, expected), as_fitted.central)
    except XlmortError as problem:
        raise XlmortError(
            "With next year's expected deaths added, the model cannot be refitted. "
            + problem.message,
            "Try a simpler model, or for RH " + setting(constraint="hunt-villegas") + ".",
        ) from None
    number = 0
    for batch in simulation.simulate(next_year, paths, seed):
        means = _expected_deaths(fit, batch.predictor(fit.ages, next_year.years))
        for mean, shock in zip(means.T, batch.kappa[:, 0].T, strict=True):
            deaths = simulation.generator(seed, simulation.DEATHS_STREAM, number).poisson(mean)
            kappa = anchor.parameters.kappa.copy()
            kappa[:, -1] += shock
            start = replace(anchor.parameters, kappa=kappa)
            try:
                refitted = converged_refit(fit, _extended(fit, experience, deaths), start)
                revised = future.for_refit(refitted, needed.horizon(refitted))
            except XlmortError as problem:
                collector.fail(range(number, number + 1), problem.message)
            else:
                collector.add(number, central_path(revised))
            number += 1


def _expected_deaths(fit: Fit, predictor: FloatArray) -> FloatArray:
    """Ages by paths, on the last year's central exposure."""
    rate = fit.likelihood.rate(predictor)
    central_rate = rate / (1 - rate / 2) if fit.model.link == "logit" else rate
    return np.minimum(fit.last_exposure[:, None] * central_rate, 1e18)


def _extended(fit: Fit, experience: Experience, deaths: ArrayLike) -> Experience:
    return Experience(
        experience.ages,
        np.append(experience.years, experience.years[-1] + 1),
        np.column_stack([experience.deaths, deaths]),
        np.column_stack([experience.exposure, fit.last_exposure]),
    )


def harrell_davis(values: FloatArray, level: float) -> Quantile:
    """A quantile as a weighted mean of the ordered values, with its jackknife standard error."""
    ordered, count = np.sort(values), len(values)
    # Leaving out value j + 1 in place of value j changes the estimate by one weighted step.
    left_out = np.append(0.0, np.cumsum(_weights(count - 1, level) * np.diff(ordered)))
    error = float(np.sqrt((count - 1) * left_out.var()))
    return Quantile(float(_weights(count, level) @ ordered), error)


def _weights(count: int, level: float) -> FloatArray:
    edges = np.linspace(0, 1, count + 1)
    return np.diff(betainc((count + 1) * level, (count + 1) * (1 - level), edges))
