"""Experience from grids, and its crude rates."""

import numpy as np

from xlmort.arrays import FloatArray
from xlmort.errors import XlmortError, spans
from xlmort.excel.argument import Argument
from xlmort.excel.cells import Cell, Result
from xlmort.excel.options import Option, Options
from xlmort.excel.reading.experience import EXPERIENCE, EXPOSURE, read_experience
from xlmort.excel.reading.grid import Grid, read_grid
from xlmort.excel.registry import OPTIONS, Parameter, worksheet_function
from xlmort.excel.writing import MEASURE, columns_to_cells, grid_to_cells, rates_to_cells


@worksheet_function(
    "MORT_EXPERIENCE",
    "Turns a grid of deaths and a grid of exposures into rows of year, age, deaths and exposure.",
    category="Fit and project",
    returns="table",
    parameters=[
        Parameter("deaths", "Deaths, with ages down the first column and years across the top."),
        Parameter("exposures", "Exposures for the same ages and years."),
    ],
    example="=MORT_EXPERIENCE(DeathGrid, ExposureGrid)",
)
def experience_rows(deaths: Argument, exposures: Argument) -> Result:
    died, lived = read_grid(deaths), read_grid(exposures)
    _require_lined_up(died, lived)
    for grid in (died, lived):
        grid.require(~(grid.values < 0), "is negative. Correct it.")
    if np.nansum(died.values) > np.nansum(lived.values):
        raise deaths.error(
            "total deaths exceed total exposure. Check that the two grids are not swapped."
        )
    return columns_to_cells(
        {
            "year": np.repeat(died.years, len(died.ages)),
            "age": np.tile(died.ages, len(died.years)),
            "deaths": _by_year(died.values),
            "exposure": _by_year(lived.values),
        }
    )


@worksheet_function(
    "MORT_CRUDE",
    "Crude rates by age and year: m is deaths over central exposure, and q = 1 - exp(-m).",
    category="Fit and project",
    returns="table",
    parameters=[EXPERIENCE, OPTIONS],
    options=[
        Option("ages", "The ages to use, such as 55-89. Default: all."),
        Option("years", "The years to use, such as 1980-2019. Default: all."),
        MEASURE,
        EXPOSURE,
    ],
    filters=True,
    example='=MORT_CRUDE(Experience, "sex=M; ages=55-89")',
)
def crude(experience: Argument, options: Options) -> Result:
    grid = read_experience(experience, options, options.span("ages"), options.span("years"))
    with experience.blamed():
        rates = grid.crude_rates()
    if options.choice("measure", ("q", "m")) == "m":
        return grid_to_cells("m", grid.ages, grid.years, grid.deaths / grid.exposure)
    return rates_to_cells(rates)


def _require_lined_up(deaths: Grid, exposures: Grid) -> None:
    for what, first, second in (
        ("ages", deaths.ages, exposures.ages),
        ("years", deaths.years, exposures.years),
    ):
        if not np.array_equal(first, second):
            raise XlmortError(
                f"The grids do not line up: deaths has {what} {spans(first)[:60]}, but exposures "
                f"has {spans(second)[:60]}. Select the same {what} in both."
            )


def _by_year(values: FloatArray) -> list[Cell]:
    """A missing value stays missing, and is never taken for zero."""
    return ["NA" if np.isnan(value) else value for value in values.T.ravel().tolist()]
