"""What a fit says of itself: its items, its residuals, and its rank among others."""

from collections.abc import Sequence
from typing import Annotated, Literal

import numpy as np

from xlmort.blocks import apci, forecast
from xlmort.blocks.block import Block
from xlmort.blocks.fit import KIND, fit_from_block
from xlmort.blocks.fitted_model import Item, item_of
from xlmort.declaring import BlockOf, Category, formula
from xlmort.errors import XlmortError
from xlmort.library.options.fitting import FitOptions, ModelNames
from xlmort.library.options.reading import (
    Ages,
    ExperienceTable,
    FittedExperience,
    Years,
    experience_of,
)
from xlmort.models import diagnostics
from xlmort.models.cells import weighted_cells
from xlmort.models.fit import HUNT_VILLEGAS, TURNED_TO_HUNT_VILLEGAS, Fit
from xlmort.projection.cautions import with_cautions
from xlmort.tables.reading.selection import Filters
from xlmort.tables.report import Report, not_available
from xlmort.tables.values import Cell

_COMPARED = ("LC", "CBD", "APC", "RH", "M6", "M7", "M8", "PLAT")
_STATISTICS = ("loglik", "deviance", "npar", "nobs", "aic", "bic", "dispersion")


@formula(Category.FITTING, '=MORT_GET(Fit, "aic")', python_results={"": "Any"})
def get(block: Block, item: str) -> Item:
    """One value or table of a fitted model, such as its aic, kappa or notes.

    Args:
        block: The whole result of `fit()`, `glm()` or the like.
        item: The label of any value or table in it, or notes. A forecast also has improvement: the
            yearly fall in log m by age and year, in period and cohort parts.

    >>> fit = xlmort.fit(xlmort.simulated("experience"), ages=(60, 89), where={"sex": "M"})
    >>> list(xlmort.get(fit, "kappa").columns)
    ['year', 'kappa']
    """
    return item_of(block, item)


@formula(Category.FITTING, '=MORT_COMPARE(Experience, "LC CBD APC M6", "55-89", , "sex=M; clip=3")')
def compare(
    experience: ExperienceTable,
    models: Annotated[Sequence[str], ModelNames()] = _COMPARED,
    ages: Ages | None = None,
    years: Years | None = None,
    *,
    rank: Literal["aic", "bic"] = "aic",
    options: FitOptions,
) -> Report:
    """Fits several models to the same cells and ranks them, best first.

    Args:
        models: A list of the models' names, or all.
        rank: The criterion to rank by: aic or bic.

    >>> nation = xlmort.simulated("experience")
    >>> sorted(xlmort.compare(nation, ["LC", "CBD"], ages=(60, 89), where={"sex": "M"})["model"])
    ['CBD', 'LC']
    """
    settings = list(map(options.settings, models))
    grid, _ = options.grid(experience, ages, years)
    # Cells that no model could fit are a fault of the call, not of one model.
    weighted_cells(grid, options.clip, options.exclude)
    fits: list[Fit] = []
    failures: list[tuple[list[Cell], list[str]]] = []
    for each in settings:
        try:
            fits.append(with_cautions(each.fit(grid), grid))
        except XlmortError as problem:
            missing = [not_available(str(problem))] * len(_STATISTICS)
            failures.append(([each.model.name, *missing, False, missing[0]], [str(problem)]))
    ranked = enumerate(diagnostics.ranked(fits, rank), 1)
    rows = [(_comparison_row(fit, place), _short_notes(fit)) for place, fit in ranked]
    return Report.with_notes(["model", *_STATISTICS, "converged", "rank"], rows + failures)


def _comparison_row(fit: Fit, rank: int) -> list[Cell]:
    no_freedom = not_available("The model has as many parameters as cells. Fit more cells.")
    unranked = not_available("The fit did not converge, so it is not ranked.")
    statistics = [getattr(fit, name) for name in _STATISTICS]
    return [
        fit.model.name,
        *(no_freedom if value is None else value for value in statistics),
        fit.converged,
        rank if fit.converged else unranked,
    ]


def _short_notes(fit: Fit) -> list[str]:
    constrained = ["Hunt-Villegas constraint."] if fit.constraint == HUNT_VILLEGAS else []
    return constrained + [note for note in fit.notes if note != TURNED_TO_HUNT_VILLEGAS]


@formula(Category.FITTING, '=MORT_RESIDUALS(Fit, Experience, "by=cohort")')
def residuals(
    fit: Annotated[Block, BlockOf(forecast.KIND, KIND, apci.KIND)],
    experience: FittedExperience,
    *,
    by: Literal["grid", "age", "year", "cohort", "cell"] = "grid",
    where: Filters,
) -> Report:
    """A fit's scaled deviance residuals: an age-by-year grid, or summed up by age, year or cohort.

    Args:
        fit: The whole result of `forecast()` or `fit()`.
        by: grid, with no value in cells that had no weight; age, year or cohort, for a summary of
            each; or cell, for a row for each weighted cell.

    >>> nation = xlmort.simulated("experience")
    >>> fit = xlmort.fit(nation, ages=(60, 89), where={"sex": "M"})
    >>> len(xlmort.residuals(fit, nation, by="age"))
    30
    """
    cells = experience_of(fit, experience, where)
    if fit.kind == KIND:
        found = diagnostics.residuals(fit_from_block(fit), cells)
    else:
        model = (
            apci.apci_from_block(fit)
            if fit.kind == apci.KIND
            else forecast.forecast_from_block(fit)
        )
        found = diagnostics.poisson_residuals(cells, model.fitted().m, model.weights > 0)
    if by == "grid":
        no_weight = not_available("This cell had no weight: clipped, excluded or unexposed.")
        return Report.grid("residual", found.ages, found.years, found.scaled, no_weight)
    if by == "cell":
        rows, columns = np.nonzero(~np.isnan(found.scaled))
        age, year, residual = found.ages[rows], found.years[columns], found.scaled[rows, columns]
        return Report.of({"age": age, "year": year, "cohort": year - age, "residual": residual})
    summary = diagnostics.summarise(found, by)
    return Report.of(
        {
            by: summary.labels,
            "mean": summary.mean,
            "rms": summary.root_mean_square,
            "cells": summary.cells,
            "deaths": summary.deaths,
            "expected": summary.expected,
        }
    )
