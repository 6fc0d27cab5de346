"""Notes that warn of trouble in projecting a classical fit."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from xlmort.arrays import BoolArray, FloatArray
from xlmort.errors import XlmortError, setting_years, spans
from xlmort.life.plausibility import YEARS_CHECKED, projection_cautions
from xlmort.models.fit import Fit
from xlmort.projection.project import extrapolate, log_m_of
from xlmort.projection.shocks import ends_calmly, find_shocks
from xlmort.tables.experience import Experience
from xlmort.threads import one_blas_thread
from xlmort.wording import function, setting

_RECENT_YEARS, _YEARS_FOR_SHOCKS, _YEARS_FOR_BASELINE = 5, 30, 3
_USE_THE_FORECASTER = "Use " + function("forecast") + ", or "
_CURE = _USE_THE_FORECASTER + "compare other models."
_CURE_WITH_COHORTS = _USE_THE_FORECASTER + "project with " + setting(cohort="stable") + "."


def with_cautions(fit: Fit, experience: Experience | None = None) -> Fit:
    """The fit, with notes on its default projection and on shock years. No number changes.

    Without its `experience`, as when it was fitted to rates, only the projection is checked.
    """
    with one_blas_thread():
        notes = _cautions(fit, experience)
    return replace(fit, notes=(*notes, *fit.notes)) if notes else fit


def _cautions(fit: Fit, experience: Experience | None) -> list[str]:
    notes = [] if experience is None else shock_cautions(experience, fit.exclude)
    if fit.converged:
        try:
            log_m = log_m_of(fit, extrapolate(fit, YEARS_CHECKED).mean)
        except XlmortError as problem:
            notes.insert(0, "The default projection could not be checked. " + problem.message)
        else:
            cure = _CURE_WITH_COHORTS if fit.model.cohort else _CURE
            if experience is None:
                notes = projection_cautions(fit.ages, log_m, log_m[:, 0], 0, cure)
            else:
                notes = [*trend_cautions(log_m, experience, fit.exclude, cure), *notes]
    return notes


def trend_cautions(
    log_m: FloatArray, experience: Experience, exclude: Sequence[int], cure: str
) -> list[str]:
    """On `log_m`, ages by years ahead, against the crude rates of the latest years."""
    kept = _has_weight(experience, exclude).nonzero()[0]
    latest = kept[-_YEARS_FOR_BASELINE:]
    deaths, exposure = (
        each[:, latest].sum(axis=1) for each in (experience.deaths, experience.exposure)
    )
    crude = np.log(np.maximum(deaths, 0.5) / np.where(exposure > 0, exposure, 1))
    years_before = len(experience.years) - sum(latest.tolist()) / len(latest)
    baseline = np.where(exposure > 0, crude, log_m[:, 0])
    return projection_cautions(experience.ages, log_m, baseline, years_before, cure)


def shock_cautions(experience: Experience, exclude: Sequence[int]) -> list[str]:
    """Names any shock years among the last five fitted, which bend the whole projection."""
    years = experience.years[-_YEARS_FOR_SHOCKS:]
    exposure = experience.exposure[:, -_YEARS_FOR_SHOCKS:]
    deaths = experience.deaths[:, -_YEARS_FOR_SHOCKS:]
    kept = _has_weight(experience, exclude)[-_YEARS_FOR_SHOCKS:]
    if ends_calmly(deaths, exposure * kept):
        return []
    with one_blas_thread():
        shocks = find_shocks(deaths, exposure * kept)
    recent = np.flatnonzero(kept)[-_RECENT_YEARS:]
    if not any(position in recent for position in shocks.excess):
        return []
    # A run that began just before those years is named whole.
    found = [position for position in shocks.excess if position >= recent[0]]
    while found[0] - 1 in shocks.excess:
        found.insert(0, found[0] - 1)
    named = years[found].tolist()
    exposed = experience.years[experience.exposure.any(axis=0)]
    exclude = [year for year in exclude if year in exposed]
    # A year that is short of deaths is never averaged with a pandemic.
    sides = ([x for x in found if (shocks.excess[x] > 0) == is_rise] for is_rise in (True, False))
    told = (f"in {spans(years[side])} was {shocks.describe(side)}" for side in sides if side)
    return [
        f"Shock years: mortality {' and '.join(told)}, and a "
        "projection carries that on. To leave it out, add "
        + setting_years("exclude", [*exclude, *named])
        + "."
    ]


def _has_weight(experience: Experience, exclude: Sequence[int]) -> BoolArray:
    """For each year."""
    has_exposure = experience.exposure.sum(axis=0) > 0
    return np.asarray(
        has_exposure & ~np.isin(experience.years, exclude) if exclude else has_exposure
    )
