"""Fits a model to rates alone, by least squares on the scale of its link.

Without deaths nothing says how precise each rate is, so all weigh the same. For Lee-Carter that is
the singular value decomposition of Lee and Carter (1992), whose second step needs deaths.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from xlmort.arrays import BoolArray, FloatArray
from xlmort.errors import XlmortError, spans
from xlmort.models.catalogue import LC, named_model
from xlmort.models.cells import weighted_cells, with_years_between_steps
from xlmort.models.design import Design
from xlmort.models.fit import AUTO, LEAST_SQUARES, Fit, check_constraint, notes_on_solution, solve
from xlmort.models.parameters import Parameters
from xlmort.models.solver import least_squares
from xlmort.models.specification import FREE, Model
from xlmort.tables.experience import Experience, Span
from xlmort.tables.rates import Rates
from xlmort.threads import one_blas_thread
from xlmort.wording import function


def unit_experience(
    rates: Rates, ages: Span | None = None, years: Span | None = None
) -> Experience:
    """Central rates as the deaths in one year of exposure, and no exposure where a rate has no log.

    By default the ages end at the last that has such a rate in every year.
    """
    if rates.years is None or rates.select is not None:
        raise XlmortError(
            "A model needs rates for several calendar years, and these have none or are select.",
            "To carry one table forward, use " + function("improve") + ".",
        )
    usable = (rates.q > 0) & (rates.q < 1)
    every_age = Experience(
        rates.ages, rates.years, np.where(usable, rates.m, 0.0), usable.astype(float)
    )
    grid = every_age.within(ages, years)
    has_rates = np.flatnonzero(grid.exposure.any(axis=0))
    if not has_rates.size:
        raise XlmortError("No rate at those ages and years is between 0 and 1.", "Choose others.")
    grid = grid.within(None, (grid.years[has_rates[0]], grid.years[has_rates[-1]]))
    complete = grid.ages[grid.exposure[:, grid.exposure.any(axis=0)].all(axis=1)]
    if ages is not None or not complete.size or complete[-1] == grid.ages[-1]:
        return grid
    note = f"Ages above {complete[-1]} lack a rate in some years, and are left out."
    return replace(grid.within((grid.ages[0], complete[-1])), notes=(note,))


def fit_rates(
    unit: Experience,
    model: Model | str = "LC",
    *,
    clip: int = 0,
    exclude: Sequence[int] = (),
    constraint: str = AUTO,
) -> Fit:
    """Fit rates given by `unit_experience`. The deviance is the sum of squared residuals."""
    model = named_model(model) if isinstance(model, str) else model
    check_constraint(model, constraint)
    skipped = with_years_between_steps(model, unit, exclude)
    weighted = weighted_cells(unit, clip, skipped, needed="rate above 0")
    m, weight = np.where(weighted, unit.deaths, 1.0), weighted.astype(float)
    target = weight * np.log(m if model.link == "log" else np.expm1(m))

    with one_blas_thread():
        start = _start(model, unit, target, weighted)
        design, solution, resolved = solve(
            model, unit.ages, target, weight, constraint, start, _normal_moments
        )
    nobs, last = int(weighted.sum()), np.flatnonzero(weighted.any(axis=0))[-1]
    squares = float((weight * (target - design.predictor(solution.parameters)) ** 2).sum())
    last_deaths, last_exposure = unit.deaths[:, last], unit.exposure[:, last]
    if model.link == "logit":  # so that deaths over initial exposure is q
        last_deaths = -np.expm1(-last_deaths)
        last_exposure = last_exposure - last_deaths / 2
    fitted = Fit(
        model=model,
        ages=unit.ages,
        years=unit.years,
        parameters=design.estimates(solution.parameters),
        clip=clip,
        exclude=tuple(sorted(set(skipped))),
        constraint=resolved,
        converged=solution.converged,
        steps=solution.steps,
        loglik=-nobs / 2 * float(np.log(2 * np.pi * max(squares, 1e-300) / nobs) + 1),
        deviance=squares,
        npar=design.free_parameters,
        nobs=nobs,
        last_deaths=last_deaths,
        last_exposure=last_exposure,
        method=LEAST_SQUARES,
    )
    notes = [_method_note(model), *unit.notes, *notes_on_solution(fitted, constraint)]
    if (idle := (unit.exposure == 0) & weighted.any(axis=0)).any():
        notes.append(
            f"{idle.sum()} rate(s) at ages {spans(unit.ages[idle.any(axis=1)])[:80]} are missing, "
            "0 or 1, and get no weight. Leaving out zeros overstates mortality."
        )
    return replace(fitted, notes=tuple(notes))


def _method_note(model: Model) -> str:
    scale = "log m" if model.link == "log" else "logit q"
    whose = ", Lee and Carter's own method" if model == LC else ""
    return (
        f"The data is rates alone, so the fit is by least squares on {scale}{whose}. The deviance "
        "is the sum of squares, and AIC and BIC compare only with other such fits."
    )


def _normal_moments(
    predictor: FloatArray, weight: FloatArray
) -> tuple[FloatArray, FloatArray, float]:
    """Least squares in the solver's terms: the likelihood of normal errors with variance 1."""
    expected = weight * predictor
    return expected, weight, float(np.vdot(expected, predictor)) / 2


def _start(model: Model, unit: Experience, target: FloatArray, weighted: BoolArray) -> Parameters:
    """Exact for a linear model, and for Lee-Carter when every cell has weight."""
    linear, weight = model, weighted.astype(float)
    if not model.is_linear:
        means = target.sum(axis=1, keepdims=True) / weight.sum(axis=1, keepdims=True)
        leading = np.linalg.svd((target - means) * weight, full_matrices=False)[0][:, 0]
        if abs(leading.sum()) < 1e-8:
            raise XlmortError("The rates rise at some ages as they fall at others.", "Choose CBD.")
        beta = leading / leading.sum()
        linear = replace(
            model,
            period=tuple((lambda _: beta) if each == FREE else each for each in model.period),
            cohort=None,
            constraints=tuple(c for c in model.constraints if c.parameter.startswith("kappa")),
        )
    start = least_squares(Design(linear, unit.ages, weighted), target, weight)
    if start is None:
        raise XlmortError(
            f"These rates cannot identify the parameters of {model.name}.",
            "Widen the ages or years, clip fewer cohorts, or choose a simpler model.",
        )
    if model.cohort != FREE:
        return start
    # A free cohort loading has no slope while gamma is nil, so gamma starts from the residuals.
    even = replace(
        model, cohort=np.ones_like, constraints=model.constraints_except("cohort_loading")
    )
    first = solve(even, unit.ages, target, weight, AUTO, start, _normal_moments)[1].parameters
    assert first.gamma is not None
    count = len(unit.ages)
    return replace(first, cohort_loading=np.full(count, 1 / count), gamma=first.gamma * count)
