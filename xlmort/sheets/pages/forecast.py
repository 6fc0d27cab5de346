"""The Forecast page: the recommended forecaster, with the classical models one drop-down away."""

from dataclasses import replace

from xlmort.models.catalogue import MODEL_NAMES
from xlmort.projection.forecaster.forecast import FORECAST
from xlmort.sheets.charts import fan_chart
from xlmort.sheets.layout import HeatMap, Sheet
from xlmort.sheets.page import Live, Page
from xlmort.sheets.pages import fit
from xlmort.sheets.pages.filters import filter_options
from xlmort.sheets.pages.improvement import (
    FULLEST,
    YEARS_CHARTED,
    add_mean_falls,
    improvement_page,
    years_of_room,
)
from xlmort.sheets.pages.phrases import (
    SHARE,
    YEARS_OF_LIFE,
    expectancy_axis,
    options_text,
    sentence,
    spread_ages,
    year_axis,
)
from xlmort.sheets.pages.sources import ExperienceSource

IS_FORECAST = f'Model = "{FORECAST}"'
FORECAST_OPTIONS = options_text({"long_term_rate": "LongTermRate", "weights": "YearWeights"})

_CLIP = 3


def model_formula(source: ExperienceSource) -> str:
    """The block of the model chosen, from the inputs of `model_inputs`."""
    own = f'{options_text({"exclude": "Excluded"})} & "; " & {FORECAST_OPTIONS}'
    options = f"{filter_options(source.filters)}{own}"
    return (
        f"=IF({IS_FORECAST}, MORT_FORECAST({source.reference}, Ages, Years, {options}), "
        f"MORT_FIT({source.reference}, Model, {fit.selection(source)}))"
    )


def model_inputs(page: Page, source: ExperienceSource, model: str = FORECAST) -> None:
    models = "FORECAST is recommended. The rest are classical."
    page.input("Model", "Model", model, models, choices=(FORECAST, *MODEL_NAMES))
    fit.cell_inputs(page, source)
    rate = "Your judgement, such as 1.5%. Blank for the default."
    page.input("Long-term improvement", "LongTermRate", None, rate, number_format=SHARE)
    weights = "Such as 2020-2021:0.5. Blank to discount shocks."
    page.input("Weights of years", "YearWeights", "", weights)
    page.heading("For the classical models only")
    fit.likelihood_inputs(page, _CLIP)


def forecast_pages(source: ExperienceSource, *, projection: str = '""') -> tuple[Sheet, Sheet]:
    """The forecast, and its map of improvement."""
    return forecast_page(source, projection=projection), improvement_page(source)


def forecast_page(
    source: ExperienceSource, *, model: str = FORECAST, projection: str = '""'
) -> Sheet:
    """Its block is named Fit. `projection` is a formula for the options that project it."""
    page = Page(
        "Forecast",
        "How will mortality change?",
        "Fits a model to the deaths and exposures, and carries it forward with its uncertainty.",
    )
    page.heading("Inputs")
    model_inputs(page, source, model)

    page.answer(
        sentence(
            "Period life expectancy at {FanAge} goes from {ExpectancyNow:.1f} years in "
            "{LastDataYear} to {ExpectancyLater:.1f} in {end}, and in 95% of futures to between "
            "{low:.1f} and {high:.1f}.",
            end=f"LastDataYear + {YEARS_CHARTED}",
            low="INDEX(ExpectancyFan, ROWS(ExpectancyFan), 5)",
            high="INDEX(ExpectancyFan, ROWS(ExpectancyFan), 6)",
        )
    )
    page.heading("Results")
    page.result(
        "Life expectancy charted at", "FanAge", _charted_age(source), number_format='"age "0'
    )
    for label, name, row in (
        ("In the last year of data", "ExpectancyNow", f"ROWS(ExpectancyFan) - {YEARS_CHARTED}"),
        (f"{YEARS_CHARTED} years later", "ExpectancyLater", "ROWS(ExpectancyFan)"),
    ):
        formula, meaning = f"=INDEX(ExpectancyFan, {row}, 2)", "Years, on that year's rates."
        page.result(label, name, formula, meaning, number_format=YEARS_OF_LIFE)
    add_mean_falls(page)
    rate = f'=IF({IS_FORECAST}, MORT_GET(Fit, "long_term_rate"), "none")'
    meaning = "The yearly fall that improvement fades to."
    page.result(
        "Long-term improvement used", "LongTermRateUsed", rate, meaning, number_format=SHARE
    )
    page.heading("The fit")
    last = f"=INDEX(ExpectancyFan, ROWS(ExpectancyFan) - {YEARS_CHARTED}, 1)"
    page.result("Last year of data", "LastDataYear", last, number_format="0")
    aic = f'=IF({IS_FORECAST}, "none", MORT_GET(Fit, "aic"))'
    page.result("AIC", "FitAIC", aic, "Of a classical fit. Lower is closer.", number_format="#,##0")
    fit.add_notes(page, 5)

    axes = spread_ages(source.chosen_ages)[0], source.chosen_years[0]
    chart_expectancy(page, "Fit", "FanAge", axes, projection)
    years = years_of_room(source)
    page.grid(
        "Improvement in numbers: the yearly fall in q, past and projected",
        "ImprovementMap",
        f'=MORT_PROJECT(Fit, {YEARS_CHARTED}, {projection} & "; history=true; show=improvement")',
        "0.0%",
        columns=years + YEARS_CHARTED,
        width=7,
        reach=FULLEST,
        heat_map=HeatMap.colours,
    )
    page.grid(
        "Residuals by age and year: scaled deviance, red where deaths exceed the model's",
        "Residuals",
        f'=IFNA(MORT_RESIDUALS(Fit, {source.reference}), "")',
        "0.0",
        columns=years,
        width=5,
        reach=fit.LARGE_RESIDUAL,
        heat_map=HeatMap.colours,
    )
    page.block("Fitted model", "Fit", model_formula(source), columns=years + 1)
    return page.sheet()


def _charted_age(source: ExperienceSource) -> str:
    ages = "INDEX(MORT_FITTED(Fit), 0, 1)"
    return f"=MEDIAN(MIN({ages}), {spread_ages(source.chosen_ages)[0]}, MAX({ages}))"


def chart_expectancy(
    page: Page,
    block: str,
    age: str,
    first: tuple[int, int],
    projection: str = '""',
    title: str = "Period life expectancy",
) -> None:
    """Its table is named ExpectancyFan. The axes suit the age and year that are `first` charted."""
    options = f'{projection} & "; history=true; levels=80 95"'
    table = page.table(
        "Period life expectancy",
        "ExpectancyFan",
        f'=MORT_FAN({block}, "ex", {YEARS_CHARTED}, {age}, {options})',
        ["0", *[YEARS_OF_LIFE] * 5],
        widths=[7, *[10] * 5],
    )
    bands = [
        (table.series(lower, f"{level}% of futures"), table.series(lower + 1))
        for lower, level in ((3, 80), (5, 95))
    ]
    legend = Live(f'="At age " & {age} & ", central"')
    named = page.columns(
        "Charted", "FanLegend", [(legend, "FanLegendAge", f"={age}", "0")], widths=[20]
    )
    central = replace(table.series(2), name=named.series(1).name)
    page.chart(fan_chart(title, year_axis(first[1]), expectancy_axis(*first), central, bands))
