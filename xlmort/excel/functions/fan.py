"""Fan charts."""

from xlmort import limits
from xlmort.excel.argument import Argument
from xlmort.excel.blocks import read_block
from xlmort.excel.cells import Result
from xlmort.excel.options import Option, Options
from xlmort.excel.reading.projection import read_projection_settings
from xlmort.excel.reading.simulation import SIMULATION_OPTIONS, percent, read_paths, read_shares
from xlmort.excel.registry import OPTIONS, Parameter, worksheet_function
from xlmort.excel.stored.populations import GROUP, KINDS, POPULATION, population_fit
from xlmort.excel.writing import columns_to_cells, in_measure
from xlmort.projection import fan
from xlmort.projection.project import Forecast, forecast


@worksheet_function(
    "MORT_FAN",
    "The median and prediction bands of an index or a rate, year by year, by simulation.",
    category="Fit and project",
    returns="table",
    parameters=[
        POPULATION,
        Parameter("quantity", "kappa (a period index), gamma (the cohort effect), q or m."),
        Parameter("horizon", "How many years to project."),
        Parameter("age", "For q and m: one of the fitted ages.", optional=True),
        OPTIONS,
    ],
    options=[
        Option("levels", "The share of paths within each band. Default 90 95 99."),
        Option("index", "kappa only: which period index, in a model with several. Default 1."),
        Option("history", "true to put the fitted values first, with no width. Default false."),
        *SIMULATION_OPTIONS,
        GROUP,
    ],
    example='=MORT_FAN(Fit, "q", 30, 65, "levels=80 95")',
)
def fan_table(
    fit: Argument, quantity: Argument, horizon: Argument, age: Argument, options: Options
) -> Result:
    fitted = population_fit(read_block(fit, *KINDS), options)
    name = quantity.choice(("kappa", "gamma", "q", "m"))
    years = horizon.integer(low=1, high=limits.HORIZON.most)
    future = forecast(fitted, years, read_projection_settings(options, fitted))
    levels = read_shares(options, "levels", fan.LEVELS)
    found = fan.fan(
        _quantity(future, name, age, options),
        levels,
        read_paths(options),
        options.seed(),
        history=options.flag("history"),
    )
    columns = {"median": found.median}
    for level, lower, upper in zip(levels, found.lower, found.upper, strict=True):
        columns |= {f"lower {percent(level)}": lower, f"upper {percent(level)}": upper}
    if name == "m":
        columns = {label: in_measure(q, "m") for label, q in columns.items()}
    return columns_to_cells({"cohort" if name == "gamma" else "year": found.times, **columns})


def _quantity(future: Forecast, name: str, age: Argument, options: Options) -> fan.Quantity:
    if name in ("q", "m"):
        return fan.death_probability(future, age.integer())
    if not age.omitted:
        raise age.error(f"{name} does not vary by age. Leave the age out.")
    if name == "gamma":
        return fan.cohort_effect(future)
    return fan.period_index(future, options.integer("index", 1, 1, len(future.period)))
