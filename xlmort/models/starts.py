"""Starting values. They are never random: each model starts from the fit of a simpler one."""

from dataclasses import replace

import numpy as np

from xlmort.arrays import FloatArray, IntArray
from xlmort.errors import XlmortError
from xlmort.models.catalogue import level
from xlmort.models.design import Design, fixed_loading
from xlmort.models.likelihoods import LIKELIHOODS
from xlmort.models.parameters import Parameters
from xlmort.models.solver import least_squares, maximise
from xlmort.models.specification import FREE, Model


def starting_values(
    design: Design, ages: IntArray, deaths: FloatArray, exposure: FloatArray
) -> Parameters:
    model = design.model

    def fit_of(simpler: Model) -> Parameters:
        inner = Design(simpler, ages, exposure > 0)
        start = starting_values(inner, ages, deaths, exposure)
        return maximise(inner, deaths, exposure, start, stop_runaway=True).parameters

    if model.cohort == FREE:
        even = replace(model, cohort=level, constraints=model.constraints_except("cohort_loading"))
        fitted = fit_of(even.with_hunt_villegas() if even.may_run_away else even)
        assert fitted.gamma is not None
        count = len(ages)
        return replace(fitted, cohort_loading=np.full(count, 1 / count), gamma=fitted.gamma * count)
    if model.cohort is not None and not model.is_linear:
        return fit_of(replace(model, cohort=None, constraints=model.constraints_except("gamma")))

    crude, weight = _linked_crude_rates(model, deaths, exposure)
    if not model.is_linear:
        free = model.period.index(FREE)
        loading = _leading_loading(model, ages, crude, weight)
        period = (*model.period[:free], lambda _: loading, *model.period[free + 1 :])
        constraints = model.constraints_except(f"beta{free + 1}")
        design = Design(replace(model, period=period, constraints=constraints), ages, exposure > 0)
    parameters = least_squares(design, crude, weight)
    if parameters is None:
        raise XlmortError(
            f"These cells cannot identify the parameters of {model.name}.",
            "Widen the ages or years, clip fewer cohorts, or choose a simpler model.",
        )
    return parameters


def _linked_crude_rates(
    model: Model, deaths: FloatArray, exposure: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Crude rates on the link's scale, nudged off 0 and 1, and their inverse variances."""
    likelihood = LIKELIHOODS[model.link]
    nudge = min(0.5, float(deaths[deaths > 0].min()) / 2)
    nudged = np.where(deaths > 0, deaths, nudge)
    rate = nudged / np.where(exposure > 0, exposure, 1.0)
    crude = likelihood.predictor(np.minimum(rate, 0.99))
    return crude, likelihood.moments(crude, exposure)[1]


def _leading_loading(
    model: Model, ages: IntArray, crude: FloatArray, weight: FloatArray
) -> FloatArray:
    """The age pattern of change over time, by a weighted singular value decomposition."""
    by_age = weight.sum(axis=1)
    if model.static_age:
        crude = crude - ((weight * crude).sum(axis=1) / by_age)[:, None]
    root = np.sqrt(by_age)
    scaled = np.where(weight > 0, crude, 0.0) * root[:, None] * np.sqrt(weight.sum(axis=0))
    for loading in model.period:
        if loading != FREE:
            fixed = fixed_loading(loading, ages) * root
            scaled -= np.outer(fixed, fixed @ scaled) / (fixed @ fixed)
    # Multiplying an even loading by this ten times finds the leading vector, and keeps its sign.
    once = scaled @ scaled.T
    if not (size := once.trace()):
        return np.full(len(ages), 1 / len(ages))
    twice = np.dot(once / size, once / size)
    four_times = np.dot(twice, twice)
    pattern = np.dot(twice, np.dot(four_times, np.dot(four_times, root)))
    if not pattern.any():
        return np.full(len(ages), 1 / len(ages))
    leading: FloatArray = pattern / root
    return leading / float(leading.sum())
