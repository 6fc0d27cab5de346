"""An improvement scale that runs from a fit's present improvements to a long-term rate.

`converging_scale` is in the style of the CMI's model, and does not reproduce it. `rpec_scale` is
the rule behind the Society of Actuaries' MP scales.
"""

from dataclasses import dataclass

import numpy as np

from xlmort.arrays import FloatArray, IntArray
from xlmort.errors import XlmortError, spans
from xlmort.life.improvement import Scale
from xlmort.models.fit import Fit
from xlmort.models.parameters import Parameters
from xlmort.tables.rates import Rates, q_from_m

LAST_AGE = 120
RPEC_YEARS = 10


@dataclass(frozen=True)
class Convergence:
    """Present improvements are the mean over `lookback` years, smoothed over `smoothing` ages.

    They converge over `years`, and cohort improvements over `cohort_years`. The long-term rate
    falls in a straight line from all of it to nothing over the ages in `taper`; or it is given
    as pairs of age and rate, which straight lines join.
    """

    long_term_rate: float | tuple[tuple[int, float], ...]
    years: int = 20
    cohort_years: int = 20
    taper: tuple[int, int] = (85, 110)
    lookback: int = 10
    smoothing: int = 9

    def __post_init__(self) -> None:
        if self.taper[0] >= self.taper[1]:
            raise XlmortError("The taper must end at an older age than it starts.", "Try 85-110.")

    def long_term(self, ages: IntArray) -> FloatArray:
        if isinstance(self.long_term_rate, tuple):
            return np.asarray(np.interp(ages, *np.array(self.long_term_rate).T))
        return self.long_term_rate * _falling(ages, *self.taper)


@dataclass(frozen=True, eq=False)
class ImprovementHistory:
    """`past` is the yearly fall in q, ages by `years`. The last year's is split into two parts."""

    ages: IntArray
    years: IntArray
    past: FloatArray
    age_period: FloatArray
    cohort: FloatArray


def history_of_fit(
    fit: Fit, parameters: Parameters, convergence: Convergence
) -> ImprovementHistory:
    """`parameters` are the fit's, with any excluded years and clipped cohorts filled in."""
    predictor = parameters.predictor()[:, : len(fit.years)]
    q = fit.likelihood.q(predictor)
    present = _present_improvements(fit, parameters, predictor[:, -1], convergence)
    return ImprovementHistory(fit.ages, fit.years[1:], 1 - q[:, 1:] / q[:, :-1], *present)


def history_of_parts(
    ages: IntArray, years: IntArray, period: FloatArray, cohort: FloatArray
) -> ImprovementHistory:
    """From the period and the cohort parts of a smooth log m, ages by years."""
    q = q_from_m(np.exp(period + cohort))
    past = 1 - q[:, 1:] / q[:, :-1]
    age_period = 1 - q_from_m(np.exp(period[:, -1] + cohort[:, -2])) / q[:, -2]
    return ImprovementHistory(ages, years[1:], past, age_period, past[:, -1] - age_period)


def scale_of(rates: Rates) -> Scale:
    """The improvements within a table of rates by year."""
    assert rates.years is not None
    q = np.maximum(rates.q, 1e-300)
    return Scale(rates.ages, 1 - q[:, 1:] / q[:, :-1], rates.years[1:])


def converging_scale(history: ImprovementHistory, convergence: Convergence) -> Scale:
    """The fitted years' own improvements, then the years of convergence."""
    end = convergence.taper[1]
    youngest, oldest = int(history.ages[0]), int(history.ages[-1])
    ages = np.arange(youngest, max(LAST_AGE, oldest) + 1)
    # Above the ages fitted, the oldest age's improvements fade to nothing by the taper's end.
    fade = _falling(ages, min(oldest, end - 1), end)[:, None]
    nearest = np.minimum(ages, oldest) - youngest
    past = history.past[nearest] * np.where(ages[:, None] > oldest, fade, 1)

    ahead = np.arange(1, max(convergence.years, convergence.cohort_years) + 1)
    long_term = convergence.long_term(ages)[:, None]
    gap = history.age_period[nearest, None] * fade - long_term
    future = long_term + gap * _remaining(ahead / convergence.years)
    # Cohorts just outside the fit take a fading share of the nearest one's improvement.
    margin = convergence.smoothing
    known = np.concatenate([[youngest - margin], history.ages, [oldest + margin]])
    carried = np.interp(ages[:, None] - ahead, known, np.pad(history.cohort, 1))
    future += carried * fade * _remaining(ahead / convergence.cohort_years)
    years = np.append(history.years, history.years[-1] + ahead)
    return Scale(ages, np.hstack([past, future]), years)


def rpec_scale(history: Scale, convergence: Convergence, last_year: int | None = None) -> Scale:
    """The history to `last_year`, then the mean of two paths from it to the long-term rate.

    One path keeps the age. The other follows the cohort, to the long-term rate at the age at which
    it converges. Cohorts younger than the table start from its first age.
    """
    if history.years is None:
        raise XlmortError(
            "these improvements have no years.", "Give them by age and year.", where="fit"
        )
    last_year = int(history.years[-1]) if last_year is None else last_year
    if last_year not in history.years:
        raise XlmortError(
            f"choose one of the history's years, {spans(history.years)}.", where="from_year"
        )
    kept = history.years <= last_year
    ages = np.arange(history.ages[0], max(LAST_AGE, history.ages[-1]) + 1)
    past = history.at(ages, history.years[kept])
    ahead = np.arange(1, max(convergence.years, convergence.cohort_years) + 1)

    def path(start_ages: IntArray, end_ages: IntArray, years: int) -> FloatArray:
        start, end = past[np.maximum(start_ages - ages[0], 0), -1], convergence.long_term(end_ages)
        return np.asarray(end + (start - end) * _remaining(ahead / years))

    by_age = path(ages[:, None], ages[:, None], convergence.years)
    age_then = ages[:, None] - ahead
    converged_at = age_then + np.maximum(ahead, convergence.cohort_years)
    by_cohort = path(age_then, converged_at, convergence.cohort_years)
    years = np.append(history.years[kept], last_year + ahead)
    return Scale(ages, np.hstack([past, (by_age + by_cohort) / 2]), years)


def _present_improvements(
    fit: Fit, parameters: Parameters, last: FloatArray, convergence: Convergence
) -> tuple[FloatArray, FloatArray]:
    """The age-period and the cohort improvements at each fitted age, in the last year."""
    kappa = parameters.kappa[:, : len(fit.years)][:, -convergence.lookback :]
    by_period = parameters.beta.T @ (kappa[:, -1] - kappa[:, 0]) / (kappa.shape[1] - 1)
    by_cohort = np.zeros(len(fit.ages))
    if parameters.gamma is not None and parameters.cohort_loading is not None:
        steps = np.diff(parameters.gamma[: len(fit.cohorts)])[::-1][: len(fit.ages)]
        by_cohort = parameters.cohort_loading * steps
        # A trend common to all cohorts is an artefact of the constraints: it is the period's.
        by_period, by_cohort = by_period + by_cohort.mean(), by_cohort - by_cohort.mean()

    def improvement(change: FloatArray) -> FloatArray:
        smooth = _moving_average(change, convergence.smoothing)
        return np.asarray(1 - fit.likelihood.q(last) / fit.likelihood.q(last - smooth))

    age_period = improvement(by_period)
    return age_period, improvement(by_period + by_cohort) - age_period


def _moving_average(values: FloatArray, width: int) -> FloatArray:
    """Centred, with triangular weights, over as much of the window as there is."""
    places = np.arange(len(values))
    window = np.maximum(width // 2 + 1 - np.abs(places[:, None] - places), 0)
    return np.asarray(window @ values / window.sum(axis=1))


def _falling(ages: IntArray, start: int, end: int) -> FloatArray:
    return np.asarray(np.clip((end - ages) / (end - start), 0, 1))


def _remaining(progress: FloatArray) -> FloatArray:
    """The cubic that falls from 1 to 0 and is level at both ends."""
    part = np.minimum(progress, 1)
    return np.asarray(1 - 3 * part**2 + 2 * part**3)
