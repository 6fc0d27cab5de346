"""Which models have forecast well, their ensemble, and what the choice of one is worth."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Annotated, Literal

from xlmort import limits
from xlmort.blocks.block import Block
from xlmort.blocks.ensemble import ensemble_to_block
from xlmort.declaring import Category, Choice, Options, Probability, Several, Whole, formula
from xlmort.errors import option_error
from xlmort.library.options.closure import ClosureOptions
from xlmort.library.options.contracts import Age, LifeAnnuity
from xlmort.library.options.fitting import FitOptions, ForecastOptions, ModelNames
from xlmort.library.options.lives import OneInterest
from xlmort.library.options.past_forecasts import (
    MEMBER_LOOKBACK,
    MEMBER_MODELS,
    BacktestOptions,
    MemberOptions,
    shared_past_forecasts,
)
from xlmort.library.options.projection import Horizon, TrendOptions
from xlmort.library.options.reading import Ages, ExperienceTable, Year, Years
from xlmort.life.plausibility import YEARS_CHECKED
from xlmort.pricing.capital import annuity_valuation
from xlmort.pricing.model_risk import ModelValue, model_values
from xlmort.projection import backtest as testing
from xlmort.projection import ensemble as combining
from xlmort.projection.backtest import Backtest, Trials
from xlmort.projection.cautions import shock_cautions, trend_cautions
from xlmort.projection.ensemble import ENSEMBLE
from xlmort.projection.forecaster.forecast import FORECAST
from xlmort.projection.lifetime import Life
from xlmort.projection.past_forecasts import Forecaster, Method, Prediction
from xlmort.projection.project import FITTED, JUMPOFFS
from xlmort.tables.report import Report, not_available
from xlmort.tables.values import Cell, Rows
from xlmort.wording import function

NAIVE = "NAIVE"
_BACKTESTED = ("LC", "CBD", "APC", "RH", "M6", "M7")
_STATISTICS = ("rmse", "bias", "ex_rmse", "ex_bias", "coverage")
_ERRORS = ("rmse", "bias", "ex_rmse")
_KEYS = {"horizon": ("horizon",), "model": (), "origin": ("origin", "horizon")}
_MOST_LOOKBACKS = 6
_LOOKBACK = Choice(words=["all"], otherwise=Whole(3, limits.FIT_YEARS.most))


class Intervals(Options):
    """
    Args:
        drift_uncertainty: Whether a classical model's intervals allow for the error in its drifts.
    """

    drift_uncertainty: bool = True


@formula(
    Category.FITTING, '=MORT_BACKTEST(Experience, "LC M6", "55-89", , "sex=M; clip=3; origins=10")'
)
def backtest(
    experience: ExperienceTable,
    models: Annotated[Sequence[str], ModelNames(FORECAST, ENSEMBLE, NAIVE)] = _BACKTESTED,
    ages: Ages | None = None,
    years: Years | None = None,
    *,
    tests: BacktestOptions,
    by: Literal["horizon", "model", "origin"] = "horizon",
    level: Annotated[float, Probability()] = testing.LEVEL,
    intervals: Intervals,
    projection: TrendOptions,
    fitting: FitOptions,
    members: MemberOptions,
    forecaster: ForecastOptions,
) -> Report:
    """Refits models at past origins and scores their forecasts, beside a naive trend.

    Args:
        models: A list of the models' names. FORECAST is `forecast()`, and ENSEMBLE is the default
            of `ensemble()`, learnt afresh at each origin.
        by: horizon, for a row for each model and horizon; model, for all horizons together; or
            origin, for each forecast.
        level: The interval whose coverage is measured.
        clip: How many of the oldest and of the youngest cohorts get no weight. Default: 0, or 3
            within ENSEMBLE.

    >>> nation = xlmort.simulated("experience")
    >>> scores = xlmort.backtest(nation, "LC", origins=5, ages=(60, 89), where={"sex": "M"})
    >>> "rmse" in scores
    True
    """
    grid, _ = fitting.grid(experience, ages, years)
    past, origins = tests.past(grid, fitting.exclude)
    predictors: dict[str, Callable[[int], Prediction]] = {}
    work: dict[Forecaster, int] = {}
    for name in (*models, NAIVE):
        if name == NAIVE:
            predictors[name] = partial(testing.naive_trend, past)
        elif name == FORECAST:
            settings = forecaster.settings()
            predictors[name], work[settings] = partial(past.predict, settings), len(origins)
        elif name == ENSEMBLE:
            methods = members.members(MEMBER_MODELS)
            predictors[name] = partial(combining.predict_from, past, methods)
            work |= dict.fromkeys(methods, len(origins) + combining.ORIGINS)
        else:
            trend = replace(projection.trend(), drift_uncertainty=intervals.drift_uncertainty)
            method = Method(fitting.settings(name), trend)
            predictors[name] = partial(past.predict, method)
            work.setdefault(method, len(origins))
    past.check_work(work)
    header = [
        "model",
        *_KEYS[by],
        *(["forecast_ex", "observed_ex"] if by == "origin" else ["origins"]),
    ]
    rows: list[tuple[list[Cell], list[str]]] = []
    for name, predict in predictors.items():
        found = testing.backtest(past, predict, origins, tests.horizon, level)
        first, *rest = _rows(found, by) or [_nothing(found, len(header) - 1 + len(_STATISTICS))]
        rows += [([name, *first], [*found.notes, *(() if rows else grid.notes)])]
        rows += [([name, *row], []) for row in rest]
    return Report.with_notes([*header, *_STATISTICS], rows)


def _rows(found: Backtest, by: str) -> Rows:
    trials, keys = found.trials, _KEYS[by]
    if not trials.origin.size:
        return []
    if not keys:
        return [_summary(trials, by)]
    groups = sorted(set(zip(*(getattr(trials, key).tolist() for key in keys), strict=True)))
    return [
        [*group, *_summary(trials.where(**dict(zip(keys, group, strict=True))), by)]
        for group in groups
    ]


def _summary(trials: Trials, by: str) -> list[Cell]:
    lead: list[float] = [len(set(trials.origin.tolist()))]
    if by == "origin":
        lead = [float(trials.forecast_ex[0]), float(trials.observed_ex[0])]
    unobserved = not_available("Those years lack deaths or exposure. Narrow the ages.")
    return [unobserved if math.isnan(x) else x for x in (*lead, *trials.statistics().values())]


def _nothing(found: Backtest, width: int) -> list[Cell]:
    reason = " ".join(found.notes) or "Every year after the origins is excluded."
    return [not_available(reason)] * width


@formula(Category.FITTING, '=MORT_ENSEMBLE(Experience, "LC APC M6", "55-89", , "sex=M")')
def ensemble(
    experience: ExperienceTable,
    models: Annotated[Sequence[str], ModelNames()] = MEMBER_MODELS,
    ages: Ages | None = None,
    years: Years | None = None,
    *,
    jumpoff: Annotated[Sequence[str], Several(Choice(words=JUMPOFFS))] = JUMPOFFS,
    lookback: Annotated[Sequence[int | str], Several(_LOOKBACK)] = ("all", MEMBER_LOOKBACK),
    origins: Annotated[int, Whole(3, limits.FIT_YEARS.most)] = combining.ORIGINS,
    horizon: Horizon = combining.HORIZON,
    fitting: MemberOptions,
) -> Block:
    """Weights several models by their out-of-sample errors, for `project()`.

    Args:
        models: A list of the models' names.
        jumpoff: The members' jump-offs.
        lookback: The members' look-backs, in years or all.
        origins: The most past years to test the members from.
        horizon: The most years ahead to learn weights for.

    >>> nation = xlmort.simulated("experience")
    >>> model = xlmort.ensemble(nation, ["LC", "CBD"], origins=5, ages=(60, 89), where={"sex": "M"})
    >>> xlmort.project(model, 10).q.shape
    (30, 10)
    """
    if len(lookback) > _MOST_LOOKBACKS:
        raise option_error("lookback", f"there are {len(lookback)}.", "Give up to six.")
    lookbacks = [each if isinstance(each, int) else None for each in dict.fromkeys(lookback)]
    methods = fitting.members(models, list(dict.fromkeys(jumpoff)), lookbacks)
    (grid, origin), exclude = fitting.grid(experience, ages, years), fitting.exclude
    past = shared_past_forecasts(grid, horizon, exclude)
    past.check_work(dict.fromkeys(methods, min(origins, len(grid.years) // 2) + 1))
    learnt = combining.stack(past, methods, past.last_year, origins, horizon)
    combined, cure = learnt.ensemble(past), "Use " + function("forecast") + "."
    notes = trend_cautions(combined.log_m(YEARS_CHECKED), grid, exclude, cure)
    notes += [*shock_cautions(grid, exclude), *grid.notes]
    return ensemble_to_block(combined, learnt, origin, notes)


@formula(
    Category.PRICING,
    '=MORT_MODELRISK(Experience, 65, 0.04, "LC APC M6", "55-89", , "sex=M; origins=5")',
)
def model_risk(
    experience: ExperienceTable,
    age: Age,
    interest: OneInterest,
    models: Annotated[Sequence[str], ModelNames(FORECAST)] = MEMBER_MODELS,
    ages: Ages | None = None,
    years: Years | None = None,
    *,
    start: Year | None = None,
    tests: BacktestOptions,
    annuity: LifeAnnuity,
    closure: ClosureOptions,
    fitting: MemberOptions,
    forecaster: ForecastOptions,
) -> Report:
    """An annuity's value under each model and their ensemble, beside each one's backtest error.

    Args:
        age: The annuitant's exact age.
        models: A list of the models' names. FORECAST adds `forecast()`. The ensemble is of the
            other models named, or else of the default.
        start: The calendar year at that age. Default: the first after the data.

    >>> nation = xlmort.simulated("experience")
    >>> values = xlmort.model_risk(nation, 65, 0.04, ["LC", "CBD"], origins=3,
    ...     ages=(60, 89), where={"sex": "M"})
    >>> "annuity" in values
    True
    """
    members = fitting.members([name for name in models if name != FORECAST] or MEMBER_MODELS)
    past, origins = tests.past(fitting.grid(experience, ages, years)[0], fitting.exclude)
    contract = annuity.for_life_aged(age)
    valuation = annuity_valuation(contract, interest, 1)
    life = Life(
        age, start or past.last_year + 1, float(contract.reach.max()), closure=closure.chosen()
    )
    alone: dict[str, Forecaster] = {
        name: forecaster.settings()
        if name == FORECAST
        else fitting.members([name], [FITTED], [None])[0]
        for name in models
    }
    values = model_values(past, alone, members, life, valuation, origins, tests.horizon)
    rows = [(_row(each, values[-1].value), [*each.notes, *each.backtest.notes]) for each in values]
    return Report.with_notes(["model", "annuity", "against_ensemble", *_ERRORS], rows)


def _row(model: ModelValue, centre: float | None) -> list[Cell]:
    statistics, notes = model.backtest.trials.statistics(), model.backtest.notes
    untested = not_available(" ".join(notes) or "There is nothing to test it on.")
    errors = [untested if math.isnan(statistics[key]) else statistics[key] for key in _ERRORS]
    if model.value is None or centre is None:
        return [model.name, *[not_available(model.notes[0])] * 2, *errors]
    return [model.name, model.value, model.value / centre - 1, *errors]
