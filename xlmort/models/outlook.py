"""Warns when a fit's cohort term will break the trend of the past, once it is projected."""

import numpy as np

from xlmort.arrays import FloatArray
from xlmort.models.parameters import Parameters

_YEARS_AHEAD, _FEWEST_YEARS = 20, 10
_LARGE_BREAK = 0.02  # in the yearly change of log mortality: about a whole usual improvement


def trend_break(parameters: Parameters) -> tuple[float, float] | None:
    """The yearly change in the linked rate at the oldest age, past and to come, if far apart.

    The cohorts that will reach that age are in the data already, so only kappa needs projecting,
    and it is given its mean drift.
    """
    gamma, loading, kappa = parameters.gamma, parameters.cohort_loading, parameters.kappa
    if gamma is None or loading is None:
        return None
    # At the oldest age, a year's place in kappa is its cohort's place in gamma.
    period, cohort = parameters.beta[:, -1] @ kappa, loading[-1] * gamma
    fitted = period + cohort[: len(period)]
    known = np.flatnonzero(np.isfinite(fitted))
    if not known.size:
        return None
    first, last = known[0], known[-1]
    ahead = np.flatnonzero(np.isfinite(cohort[last : last + _YEARS_AHEAD + 1]))[-1]
    if min(last - first, ahead) < _FEWEST_YEARS:
        return None
    past = _mean_change(fitted)
    to_come = _mean_change(period) + _mean_change(cohort[last : last + ahead + 1])
    return (past, to_come) if abs(to_come - past) > _LARGE_BREAK else None


def _mean_change(series: FloatArray) -> float:
    first, last = np.flatnonzero(np.isfinite(series))[[0, -1]]
    return float((series[last] - series[first]) / (last - first))
