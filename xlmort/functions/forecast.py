"""The recommended forecaster, and a check on any table of rates."""

from xlmort.cells.argument import Argument
from xlmort.cells.options import Options
from xlmort.cells.values import Result, Rows
from xlmort.errors import XlmortError
from xlmort.functions.registry import OPTIONS, worksheet_function
from xlmort.life.plausibility import check_rates
from xlmort.projection.forecaster.forecast import fit_forecast
from xlmort.ranges import forecaster
from xlmort.ranges.experience import AGES, EXPERIENCE, EXPOSURE, YEARS
from xlmort.ranges.fitting import EXCLUDE, FIT_OPTIONS, read_source
from xlmort.ranges.projection import DRIFT_UNCERTAINTY, PROCESS_OPTIONS
from xlmort.ranges.rates import PER, RATES, read_rates
from xlmort.ranges.stored.forecast import KIND, forecast_to_block
from xlmort.ranges.stored.surfaces import SURFACES, Surface

SURFACES[KIND] = Surface(
    lambda block, options: forecaster.read_forecast(block, options).fitted(),
    lambda block, horizon, options: forecaster.read_forecast(block, options).projected(horizon),
    lambda block, options: forecaster.read_forecast(block, options).underlying(),
)


@worksheet_function(
    "MORT_FORECAST",
    "The recommended mortality forecast from experience, as a block. It needs no options.",
    category="Fit and project",
    returns="table",
    parameters=[EXPERIENCE, AGES, YEARS, OPTIONS],
    options=[forecaster.LONG_TERM_RATE, EXCLUDE, forecaster.WEIGHTS, EXPOSURE, forecaster.PRIORS],
    filters=True,
    example='=MORT_FORECAST(Experience, "55-89", , "sex=M; long_term_rate=1.5%")',
)
def forecast(experience: Argument, ages: Argument, years: Argument, options: Options) -> Result:
    settings, filters = forecaster.read_forecast_settings(options), options.take_filters()
    classical = {option.key for option in (*FIT_OPTIONS, *PROCESS_OPTIONS, DRIFT_UNCERTAINTY)}
    try:
        grid, source = read_source(
            experience, ages.span(), years.span(), options, stepped_years=True
        )
    except XlmortError as problem:
        # The data may really have a column such as `cohort`, which is then a filter.
        if "neither an option nor a column" in str(problem):
            forecaster.refuse_classical_options(key for key in filters if key.lower() in classical)
        raise
    return forecast_to_block(fit_forecast(grid, settings), source).to_cells()


@worksheet_function(
    "MORT_CHECK",
    "Findings on a table of rates: its improvement, jumps, order by age and life expectancy.",
    category="Rates and life tables",
    returns="table",
    parameters=[RATES, OPTIONS],
    options=[PER],
    example="=MORT_CHECK(Rates)",
)
def check(rates: Argument, options: Options) -> Result:
    findings = check_rates(read_rates(rates, options))
    rows: Rows = [
        [each.topic, "CHECK" if each.needs_checking else "OK", each.text] for each in findings
    ]
    return [["topic", "verdict", "finding"], *rows]
