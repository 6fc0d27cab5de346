"""Refits of a model to simulated deaths, each started from parameters that are already near."""

from dataclasses import replace

import numpy as np

from xlmort import limits
from xlmort.errors import XlmortError
from xlmort.models.fit import Fit, refit
from xlmort.models.parameters import Parameters
from xlmort.projection.orders import search_work
from xlmort.projection.project import Projection
from xlmort.projection.simulation import DEATHS_STREAM, generator
from xlmort.projection.time_series import Arima
from xlmort.tables.experience import Experience
from xlmort.wording import option

_SMALL_FIT = 240
"""With fewer parameters than this a refit is hardly any quicker."""


def bootstrap_refit(fit: Fit, experience: Experience, seed: int, number: int) -> Fit:
    """Refit to Poisson deaths whose means are the observed (Brouhns, Denuit and Van Keilegom)."""
    deaths = generator(seed, DEATHS_STREAM, number).poisson(experience.deaths)
    return converged_refit(fit, replace(experience, deaths=deaths.astype(float)), fit.parameters)


def converged_refit(fit: Fit, experience: Experience, start: Parameters) -> Fit:
    refitted = refit(fit, experience, start)
    if not refitted.converged:
        raise XlmortError(f"The refit of {fit.model.name} did not converge.")
    return refitted


def check_refits(
    forecast: Projection, experience: Experience, refits: int, *, set_by: str = "refits"
) -> None:
    """`set_by` is the option by which the caller chooses the number of refits."""
    fit = forecast.fit
    if not (
        np.array_equal(fit.ages, experience.ages) and np.array_equal(fit.years, experience.years)
    ):
        raise XlmortError(
            "The experience has other ages or years than the fit.", "Give the fit's own."
        )
    if experience.deaths.max() > 1e15:
        raise XlmortError(
            "There are too many deaths in a cell to simulate.", "Give counts of lives."
        )
    cure = "Lower " + option(set_by) + "."
    replace(limits.REFITS, cure=cure).check(refits)
    processes = [*forecast.period, *([forecast.cohort] if forecast.cohort else [])]
    solving = fit.model.effort * max(fit.npar, _SMALL_FIT) ** 2
    work = refits * (solving + 10 * sum(map(_search_work, processes)))
    replace(limits.REFIT_WORK, cure=cure).check(work)


def _search_work(process: Arima) -> int:
    return 0 if process.is_quick else search_work(process.order, len(process.series))
