"""Graduation, its tests, and the choice of its settings."""

from collections.abc import Sequence
from dataclasses import astuple, fields
from typing import Annotated, Literal

import numpy as np

from xlmort import limits
from xlmort.declaring import (
    Category,
    Number,
    Options,
    Several,
    Whole,
    Wholes,
    Words,
    YearsOrAges,
    formula,
)
from xlmort.experience import tuning
from xlmort.experience.adherence import LEAST_EXPECTED, Adherence, adherence
from xlmort.experience.graduation import Graduation, Smoother, graduate, graduate_surfaces
from xlmort.experience.grouping import Curves, curves_from_table
from xlmort.experience.loess import Loess
from xlmort.experience.whittaker import LEAST_LAMBDA, MOST_LAMBDA, Whittaker
from xlmort.library.options.reading import ExperienceReading, ExperienceTable
from xlmort.tables.report import Report, not_available
from xlmort.tables.source import Source
from xlmort.tables.spelling import words_of
from xlmort.tables.values import Cell, Rows

_Method = Annotated[Literal["loess", "whittaker"], "loess or whittaker."]
_SPAN, _LAMBDA = Number(0.01, 1), Number(LEAST_LAMBDA, MOST_LAMBDA)
_NO_EXPOSURE = not_available("This age has no exposure, so it has no rate.")
_MISSING = not_available("Deaths or exposure are missing here, and that row got no weight.")
_NEGATIVE = not_available("The smoothed rate is negative. Smooth with scale=log.")
_UNTESTABLE = not_available(
    f"Too few deaths to test: cells need {LEAST_EXPECTED:g} expected, must outnumber the "
    "parameters, and no rate may be negative. Try pool=true, or fewer groups."
)


class CurveOptions(ExperienceReading):
    """
    Args:
        by: The columns whose classes are smoothed apart, or none; rows are summed over the rest.
            Default: every column that tells apart rows of one age and year.
        pool: Whether to sum the years into one curve a group.
    """

    by: Annotated[str | Sequence[str] | None, Words()] = None
    pool: bool = False

    def curves(self, experience: Source) -> Curves:
        table = self.table(experience, ("age", "deaths", "exposure"))
        pool = table.has("year") and self.pool
        return curves_from_table(table, words_of(self.by or ()), pool=pool, initial=self.is_initial)


class LoessOptions(Options):
    """
    Args:
        scale: Loess: log fits log rates by Poisson likelihood; rate fits crude rates.
        weights: Loess: exposure or none. With `scale="rate"`, none is R's loess.
    """

    scale: Literal["log", "rate"] = "log"
    weights: Literal["exposure", "none"] = "exposure"

    def loess(self, span: float, degree: int) -> Loess:
        return Loess(span, degree, self.scale == "log", self.weights == "exposure")


class Smoothing(LoessOptions):
    """
    Args:
        span: Loess: the share of the ages in each local fit.
        degree: Loess: the degree of the local polynomial.
        order: Whittaker: the order of the differences.
        lambda_: Whittaker: smoothness across ages. Default: by marginal likelihood.
        dimensions: Whittaker: 1, or 2 to smooth across years as well.
        lambda_year: Smoothness across years, in 2 dimensions. Default: as for lambda.
    """

    span: Annotated[float, _SPAN] = 0.45
    degree: Annotated[int, Whole(0, 2)] = 2
    order: Annotated[int, Whole(1, 3)] = 2
    lambda_: Annotated[float | None, _LAMBDA] = None
    dimensions: Annotated[int, Whole(1, 2)] = 1
    lambda_year: Annotated[float | None, _LAMBDA] = None

    def graduate(self, curves: Curves, method: str) -> Graduation:
        if method == "loess":
            return graduate(curves.rows, self.loess(self.span, self.degree))
        if self.dimensions == 1:
            return graduate(curves.rows, Whittaker(self.order, self.lambda_))
        if not np.ptp(curves.rows.year):
            raise self.error("dimensions", "2 needs several years.", "Give more, or remove it.")
        return graduate_surfaces(curves.rows, Whittaker(self.order, self.lambda_, self.lambda_year))


@formula(Category.EXPERIENCE, '=MORT_SMOOTH(Experience, "loess", "sex=M; age=55-89; span=0.6")')
def smooth(
    experience: ExperienceTable,
    method: _Method = "loess",
    *,
    smoothing: Smoothing,
    output: Literal["experience", "tests", "notes"] = "experience",
    grouping: CurveOptions,
) -> Report:
    """Smooths experience across ages within each year and group, by loess or Whittaker-Henderson.
    Gives experience with smoothed deaths and central rates, or the graduation tests.

    Args:
        output: experience; tests: each curve's settings as used, with chi-square, signs and runs
            tests; or notes: how rows were grouped, summed or left out.

    >>> nation = xlmort.simulated("experience")
    >>> "smoothed" in xlmort.smooth(nation, "whittaker", where={"sex": "M", "year": 2019})
    True
    """
    curves = grouping.curves(experience)
    graduation = smoothing.graduate(curves, method)
    if output == "notes":
        return Report.of_notes(curves.notes)
    table = (_tests if output == "tests" else _smoothed)(curves, graduation)
    return Report.from_rows(table if curves.has_years else [row[1:] for row in table])


class SettingsToTry(LoessOptions):
    """
    Args:
        span: Loess: the spans to try.
        degree: Loess: the degrees to try.
        lambda_: Whittaker: the values to try.
        order: Whittaker: the orders to try.
    """

    span: Annotated[Sequence[float], Several(_SPAN)] = (0.2, 0.3, 0.45, 0.6, 0.75, 0.9)
    degree: Annotated[Sequence[int], Wholes(0, 2)] = (1, 2)
    lambda_: Annotated[Sequence[float], Several(_LAMBDA)] = tuple(10.0**power for power in range(7))
    order: Annotated[Sequence[int], Wholes(1, 3)] = (2, 3)

    def smoothers(self, method: str) -> list[Smoother]:
        if method == "loess":
            return [self.loess(span, n) for n in sorted(set(self.degree)) for span in self.span]
        return [Whittaker(n, value) for n in sorted(set(self.order)) for value in self.lambda_]


@formula(Category.EXPERIENCE, '=MORT_TUNE(Experience, "loess", "sex=M; age=55-89")')
def tune(
    experience: ExperienceTable,
    method: _Method = "loess",
    *,
    settings: SettingsToTry,
    holdout: Annotated[Sequence[int] | None, YearsOrAges()] = None,
    criterion: Literal["rmse", "deviance"] = "rmse",
    guard: bool = False,
    grouping: CurveOptions,
) -> Report:
    """Train and test error of `smooth()` for each setting in a grid, testing on held-out years (or
    ages, for one year), with the choice marked.

    Args:
        holdout: The years to test on, or the ages if there is one year. Default: 1 in 4.
        criterion: The test error to minimise: rmse or deviance.
        guard: Whether to choose only among settings whose train RMSE is not below their test RMSE.

    >>> nation = xlmort.simulated("experience")
    >>> tried = xlmort.tune(nation, span=[0.3, 0.6], degree=2, where={"year": (2016, 2019)})
    >>> tried["span"].tolist()
    [0.3, 0.6]
    """
    rows, smoothers = grouping.curves(experience).rows, settings.smoothers(method)
    weighted = method != "loess" or settings.weights == "exposure"
    trials = tuning.tune(rows, smoothers, holdout or (), weighted=weighted)
    chosen = tuning.choose(trials, by_deviance=criterion == "deviance", guard=guard)
    undefined = not_available("A rate is negative, or zero where there are deaths.")
    errors = ("train_rmse", "test_rmse", "train_deviance", "test_deviance")
    table: Rows = [[*smoothers[0].settings, *errors, "chosen"]]
    for trial in trials:
        values = (trial.train.rmse, trial.test.rmse, trial.train.deviance, trial.test.deviance)
        cells = [undefined if value is None else value for value in values]
        table.append([*trial.smoother.settings.values(), *cells, trial is chosen])
    return Report.from_rows(table)


def _smoothed(curves: Curves, graduation: Graduation) -> Rows:
    rows, grouping = curves.rows, curves.grouping
    header: list[Cell] = ["year", "age", *grouping.names, "deaths", "exposure", "crude", "smoothed"]
    limits.RESULT_CELLS.check(len(header) * len(rows.age))
    columns = (rows.year, rows.age, rows.group, rows.deaths, rows.exposure, graduation.rates)
    table = [header]
    for year, age, group, deaths, exposure, rate, incomplete in zip(
        *(column.tolist() for column in (*columns, curves.incomplete)), strict=True
    ):
        crude = _MISSING if incomplete else deaths / exposure if exposure else _NO_EXPOSURE
        values: list[Cell] = [0.0, 0.0, crude, _NO_EXPOSURE if np.isnan(rate) else rate]
        if exposure:
            values = [_NEGATIVE if rate < 0 else rate * exposure, exposure, crude, rate]
        table.append([year, age, *grouping.classes[group], *values])
    return table


def _tests(curves: Curves, graduation: Graduation) -> Rows:
    rows, grouping = curves.rows, curves.grouping
    settings = list(dict.fromkeys(name for used in graduation.settings for name in used))
    statistics = [each.name for each in fields(Adherence)]
    table: Rows = [["year", *grouping.names, *settings, "parameters", *statistics]]
    for curve, used in zip(rows.curves(), graduation.settings, strict=True):
        exposed = np.flatnonzero(rows.exposure[curve]) + curve.start
        expected = graduation.rates[exposed] * rows.exposure[exposed]
        parameters = float(graduation.leverage[curve].sum())
        tests = (
            adherence(rows.deaths[exposed], expected, parameters) if (expected >= 0).all() else None
        )
        values = [*map(used.get, settings), parameters]
        values += astuple(tests) if tests else [None] * len(statistics)
        cells = [_UNTESTABLE if value is None else value for value in values]
        table.append(
            [int(rows.year[curve.start]), *grouping.classes[rows.group[curve.start]], *cells]
        )
    return table
