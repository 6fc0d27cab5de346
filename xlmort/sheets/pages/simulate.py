"""The Simulate page."""

from dataclasses import replace

from xlmort.blocks import fit as fit_block
from xlmort.blocks import forecast as forecast_block
from xlmort.errors import XlmortError
from xlmort.projection.simulation import PATHS
from xlmort.sheets.charts import Placed, fan, fan_chart, xy_chart
from xlmort.sheets.layout import PALETTE, Series, Sheet
from xlmort.sheets.page import Page, Shown
from xlmort.sheets.pages import phrases
from xlmort.sheets.pages.phrases import RATE, YEAR_AXIS, has_table, options_text
from xlmort.sheets.pages.project import if_classical, process_inputs, process_options
from xlmort.sheets.pages.sources import FitSource

_BANDS = {"Inner": 0.8, "Middle": 0.95, "Outer": 0.99}
_HORIZON = 40


def simulation_options(fit: str) -> str:
    """A formula for the options that say how futures are drawn, from the inputs of this page."""
    drawn = {"paths": "Paths", "seed": "Seed"}
    return f'{options_text(drawn)} & "; " & {classical_options(fit)}'


def classical_options(fit: str) -> str:
    drift = if_classical(fit, options_text({"drift_uncertainty": "DriftUncertainty"}))
    return f'{process_options(fit)} & "; " & {drift}'


def few_paths(page: Page, label: str, paths: str) -> None:
    """Warns while the input named `paths` is too small for a far quantile."""
    meaning = f"Rough: raise the paths to {PATHS:,} or more."
    page.warning(label, f"{paths}Warning", f"{paths} < {PATHS}", meaning)


def simulate_page(source: FitSource, *, follows_project: bool = False) -> Sheet:
    """With `follows_project` it uses the processes chosen on the workbook's one Project page."""
    if source.kind not in (fit_block.KIND, forecast_block.KIND):
        raise XlmortError(
            f"A {source.kind} block cannot be simulated.",
            "Select a MORT_FIT block, or one from MORT_FORECAST.",
        )
    page = Page(
        "Simulate",
        "How uncertain are the future rates?",
        "Fans around the median of the simulated futures. They allow for chance in the trend, "
        "but not for the model being wrong."
        + " The ARIMA orders and the jump-off are those chosen for the projection."
        * follows_project,
    )
    fit = source.reference
    page.heading("Inputs")
    page.input("Horizon", "FanHorizon", _HORIZON, "Years after the last of the data.")
    page.input("Paths", "Paths", PATHS, "How many futures to draw.", number_format="#,##0")
    page.input("Seed", "Seed", 1, "One seed always gives one result.")
    drift = "For a classical model. FORECAST always allows for it."
    page.input("Uncertain drift", "DriftUncertainty", "no", drift, choices=("no", "yes"))
    if not follows_project:
        process_inputs(page)
    page.heading("What is charted")
    for number, age in enumerate(phrases.spread_ages(source.ages), 1):
        meaning = "Each must be an age that was fitted." * (number == 1)
        page.input(f"Fan {number}", f"FanAge_{number}", age, meaning, number_format='"age "0')
    has_indices = source.kind == fit_block.KIND and not follows_project
    if has_indices:
        terms = "Which kappa, if the model has several."
        page.input("Period term", "FanTerm", 1, terms, choices=("1", "2", "3"))
    for band, level in _BANDS.items():
        meaning = "The share of the paths that lie inside it." * (band == "Inner")
        page.input(f"{band} band", f"{band}Band", level, meaning, number_format='0.0%" band"')

    levels = ' & " " & '.join(f"{band}Band" for band in _BANDS)
    options = f'{simulation_options(fit)} & "; history=true; levels=" & {levels}'
    _chart_rates(page, source, options)
    _results(page)
    if has_indices:
        _chart_indices(page, fit, options)
    return page.sheet()


def _results(page: Page) -> None:
    page.heading("The q of fan 1, in the last year")
    for label, name, column, shown_as in (
        ("Year", "FanYear", 1, "0"),
        ("Median", "FanMedian", 2, RATE),
        ("Middle band, from", "FanLower", 5, RATE),
        ("Middle band, to", "FanUpper", 6, RATE),
    ):
        found = f"INDEX(RateFan_1, ROWS(RateFan_1), {column})"
        page.result(
            label, name, f"={phrases.unless_failed('RateFan_1', found)}", number_format=shown_as
        )
    page.answer(
        phrases.sentence(
            "In {FanYear} the chance of dying at age {FanAge_1} is {FanMedian:.2%} at the median, "
            "and between {FanLower:.2%} and {FanUpper:.2%} in {MiddleBand:.0%} of futures."
        )
    )


def _chart_rates(page: Page, source: FitSource, options: str) -> None:
    fit, years, fans = source.reference, phrases.year_axis(source.years[0]), []
    for number, colour in enumerate(PALETTE[:3], 1):
        rates = f'MORT_FAN({fit}, "q", FanHorizon, FanAge_{number}, {options})'
        table = _fan_table(page, f"Fan {number} of q", f"RateFan_{number}", rates, RATE)
        median = replace(table.series(2), name=Shown(f"FanAge_{number}"))
        fans.append(fan(median, _edges(table), colour))
    medians_only = [
        replace(series, in_legend=series is each[0]) for each in fans for series in each
    ]
    chart = xy_chart("Rates at the ages chosen", years, phrases.rate_axis(), medians_only)
    page.chart(chart)
    page.chart(
        xy_chart("Fan 1 alone, on a plain scale", years, "Chance of dying in the year, q", fans[0])
    )


def _chart_indices(page: Page, fit: str, options: str) -> None:
    term = f'MIN(FanTerm, COLUMNS(MORT_GET({fit}, "kappa")) - 1)'
    kappa = f'MORT_FAN({fit}, "kappa", FanHorizon, , {options} & "; index=" & {term})'
    gamma = f'MORT_FAN({fit}, "gamma", FanHorizon, , {options})'
    gamma = f"IF({has_table(fit, 'gamma')}, {gamma}, {phrases.NO_COHORTS})"
    for title, name, formula, x, y in (
        ("Period index", "KappaFan", kappa, YEAR_AXIS, "Index (kappa), of the term chosen"),
        (phrases.COHORT_EFFECT, "GammaFan", gamma, phrases.BIRTH_AXIS, "Effect (gamma)"),
    ):
        table = _fan_table(page, title, name, formula, "0.0000")
        median = table.series(2, "Fitted, then the median")
        page.chart(fan_chart(title, x, y, median, _edges(table)))


def _fan_table(page: Page, caption: str, name: str, fan: str, number_format: str) -> Placed:
    columns = 1 + 2 * len(_BANDS)
    formats, widths = ["0", *[number_format] * columns], [7, *[10] * columns]
    return page.table(caption, name, f"={fan}", formats, widths=widths)


def _edges(table: Placed) -> list[tuple[Series, Series]]:
    return [
        (replace(table.series(lower), name=Shown(f"{band}Band")), table.series(lower + 1))
        for lower, band in zip(range(3, 3 + 2 * len(_BANDS), 2), _BANDS, strict=True)
    ]
