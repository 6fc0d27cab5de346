"""Fitting an age-period-cohort model."""

from xlmort.cells.argument import Argument, Parameter
from xlmort.cells.options import Options
from xlmort.cells.values import Result
from xlmort.functions.registry import OPTIONS, worksheet_function
from xlmort.models.apci import APCI
from xlmort.projection.cautions import with_cautions
from xlmort.ranges.apci import APCI_OPTIONS, apci_block
from xlmort.ranges.experience import AGES, YEARS
from xlmort.ranges.fitting import (
    FIT_OPTIONS,
    read_fit_settings,
    read_model_name,
    read_rates_source,
    read_source,
)
from xlmort.ranges.rates import PER
from xlmort.ranges.stored.fit import fit_to_block
from xlmort.tables.reading.rate_layouts import holds_rates


@worksheet_function(
    "MORT_FIT",
    "Fits a mortality model to deaths and exposures by maximum likelihood, or to rates "
    "alone by least squares, and returns a block.",
    category="Fit and project",
    returns="table",
    parameters=[
        Parameter(
            "experience",
            "A header row, then rows of year, age, deaths and exposure, in any order. Or rates.",
        ),
        Parameter(
            "model",
            "LC (default), CBD, APC, RH, M6, M7, M8, PLAT or PLAT3; or APCI, which is smoothed, "
            "for MORT_SCALE.",
            optional=True,
        ),
        AGES,
        YEARS,
        OPTIONS,
    ],
    options=[*FIT_OPTIONS, *APCI_OPTIONS, PER],
    filters=True,
    example='=MORT_FIT(Experience, "M6", "55-89", , "sex=M; clip=3")',
)
def fit(
    experience: Argument, model: Argument, ages: Argument, years: Argument, options: Options
) -> Result:
    if (name := read_model_name(model, (APCI,))) == APCI:
        return apci_block(experience, ages.span(), years.span(), options).to_cells()
    settings = read_fit_settings(name, options)
    if holds_rates(experience):
        unit, source = read_rates_source(experience, ages.span(), years.span(), options)
        return fit_to_block(with_cautions(settings.fit_rates(unit)), source).to_cells()
    grid, source = read_source(experience, ages.span(), years.span(), options, stepped_years=True)
    return fit_to_block(with_cautions(settings.fit(grid), grid), source).to_cells()
