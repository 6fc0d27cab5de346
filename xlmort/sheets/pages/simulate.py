"""The Simulate page."""

from dataclasses import replace

from xlmort.errors import XlmortError
from xlmort.excel.stored import fit as fit_block
from xlmort.projection.simulation import PATHS
from xlmort.sheets.charts import Placed, fan_chart
from xlmort.sheets.layout import Area, Axis, Sheet
from xlmort.sheets.page import Page
from xlmort.sheets.pages import phrases
from xlmort.sheets.pages.phrases import RATE, YEAR_AXIS, has_table, options_text
from xlmort.sheets.pages.project import process_inputs, process_options
from xlmort.sheets.pages.sources import FitSource

_BANDS = {"Inner": 0.5, "Middle": 0.8, "Outer": 0.95}
_HORIZON = 40


def simulation_options(fit: str) -> str:
    """A formula for the options that say how futures are drawn, from the inputs of this page."""
    drawn = {"paths": "Paths", "seed": "Seed", "drift_uncertainty": "DriftUncertainty"}
    return f'{process_options(fit)} & "; " & {options_text(drawn)}'


def simulate_page(source: FitSource, *, follows_project: bool = False) -> Sheet:
    """With `follows_project` it uses the processes chosen on the workbook's one Project page."""
    if source.kind != fit_block.KIND:
        raise XlmortError(f"A {source.kind} block cannot be simulated. Select a MORT_FIT block.")
    page = Page(
        "Simulate",
        "Simulate future mortality",
        "Fans around the median of the simulated futures. They allow for chance in the indices, "
        "but not for the model being wrong."
        + " The ARIMA orders and the jump-off are those chosen for the projection."
        * follows_project,
        charts_beside=True,
    )
    fit = source.reference
    page.heading("Inputs")
    page.input("Horizon", "FanHorizon", _HORIZON, "Years after the last of the data.")
    page.input("Paths", "Paths", PATHS, "How many futures to draw.", number_format="#,##0")
    page.input("Seed", "Seed", 1, "One seed always gives one result.")
    drift = "Whether to allow for error in the trend."
    page.input("Uncertain drift", "DriftUncertainty", "no", drift, choices=("no", "yes"))
    if not follows_project:
        process_inputs(page)
    page.heading("What is charted")
    for number, age in enumerate(phrases.spread_ages(source.ages), 1):
        page.input(f"Age {number}", f"FanAge_{number}", age, "An age that was fitted.")
    terms = "Which kappa, if the model has several."
    page.input("Period term", "FanTerm", 1, terms, choices=("1", "2", "3"))
    for band, level in _BANDS.items():
        meaning = "The share of the paths that lie inside it." * (band == "Inner")
        page.input(f"{band} band", f"{band}Band", level, meaning, number_format="0.0%")
    bands = [page.cell(f"{band}Band") for band in _BANDS]

    levels = ' & " " & '.join(f"{band}Band" for band in _BANDS)
    options = f'{simulation_options(fit)} & "; history=true; levels=" & {levels}'
    term = f'MIN(FanTerm, COLUMNS(MORT_GET({fit}, "kappa")) - 1)'
    kappa = f'MORT_FAN({fit}, "kappa", FanHorizon, , {options} & "; index=" & {term})'
    table = _fan_table(page, "Period index", "KappaFan", kappa, "0.0000")
    _chart(page, "Period index", YEAR_AXIS, Axis("kappa, of the term chosen"), table, bands)
    gamma = f'MORT_FAN({fit}, "gamma", FanHorizon, , {options})'
    gamma = f'IF({has_table(fit, "gamma")}, {gamma}, {{"cohort","none"}})'
    table = _fan_table(page, "Cohort effect", "GammaFan", gamma, "0.0000")
    born = Axis("Year of birth", "0")
    _chart(page, "Cohort effect (LC and CBD have none)", born, Axis("gamma"), table, bands)
    for number in (1, 2, 3):
        rates = f'MORT_FAN({fit}, "q", FanHorizon, FanAge_{number}, {options})'
        table = _fan_table(page, f"q at age {number}", f"RateFan_{number}", rates, RATE)
        _chart(page, f"Rates at age {number}", YEAR_AXIS, phrases.rate_axis(), table, bands)
    return page.sheet()


def _fan_table(page: Page, caption: str, name: str, fan: str, number_format: str) -> Placed:
    columns = 1 + 2 * len(_BANDS)
    formats, widths = ["0", *[number_format] * columns], [7, *[10] * columns]
    return page.table(caption, name, f"={fan}", formats, widths=widths)


def _chart(page: Page, title: str, x: Axis, y: Axis, table: Placed, bands: list[Area]) -> None:
    edges = [
        (replace(table.series(3 + 2 * number), name=band), table.series(4 + 2 * number))
        for number, band in enumerate(bands)
    ]
    page.chart(fan_chart(title, x, y, table.series(2), edges))
