"""The Project page."""

from xlmort.blocks import fit as fit_block
from xlmort.life import closure
from xlmort.projection.orders import AUTO
from xlmort.projection.project import JUMPOFFS, STABLE
from xlmort.sheets.charts import xy_chart
from xlmort.sheets.layout import Axis, Sheet
from xlmort.sheets.page import Live, Page
from xlmort.sheets.pages import phrases
from xlmort.sheets.pages.phrases import RATE, SHARE, has_table, options_text
from xlmort.sheets.pages.sources import FitSource, RatesSource

_ORDERS = ("0 1 0", "1 1 0", "0 1 1", "1 1 1", AUTO)
_COHORT_ORDERS = (STABLE, "1 0 0", "1 0 1", *_ORDERS)
_YEARS_OF_ENTRY = 15
"""The first horizon sees out the youngest lives of this many years."""


def process_inputs(page: Page) -> None:
    """How the indices are projected. `process_options` is the formula that passes them on."""
    period = "p d q. 0 1 0 is a random walk with drift."
    page.input("ARIMA for period indices", "PeriodOrder", "0 1 0", period, choices=_ORDERS)
    cohort = "If the model has them. stable is the safest."
    page.input("ARIMA for cohorts", "CohortOrder", "1 1 0", cohort, choices=_COHORT_ORDERS)
    jumpoff = "Which of the last year's rates to start from."
    page.input("Jump-off", "JumpOff", JUMPOFFS[0], jumpoff, choices=JUMPOFFS)
    page.input("Years that set the trend", "LookBack", None, "The latest ones. Blank for all.")


def process_options(fit: str) -> str:
    cohort = f'IF({has_table(fit, "gamma")}, CohortOrder, "")'
    options = options_text(
        {"period": "PeriodOrder", "cohort": cohort, "jumpoff": "JumpOff", "lookback": "LookBack"}
    )
    return if_classical(fit, options)


def if_classical(fit: str, options: str) -> str:
    """A forecast refuses the options that project a classical fit."""
    return f'IF({has_table(fit, "kappa")}, {options}, "")'


def closure_input(page: Page) -> str:
    laws = "The law that extends rates to the oldest ages."
    return page.input("Closure", "Closure", closure.KANNISTO, laws, choices=closure.METHODS)


def projected_rates(source: FitSource, reference: str = "Rates") -> RatesSource:
    """The rates of a Project page that was made from `source`."""
    years = (source.years[1] + 1, source.years[1] + _horizon(source))
    ages = (source.ages[0], closure.MAX_AGE)
    return RatesSource(reference, ages, years)


def _horizon(source: FitSource) -> int:
    return closure.MAX_AGE - source.ages[0] // 5 * 5 + _YEARS_OF_ENTRY


def project_page(source: FitSource) -> Sheet:
    """Its closed rates are named Rates."""
    page = Page(
        "Project",
        "What rates does the model project?",
        "Carries the fitted model forward on its central path, and extends the rates to the "
        "oldest ages.",
    )
    fit, has_indices = source.reference, source.kind == fit_block.KIND
    page.heading("Inputs")
    page.input("Horizon", "Horizon", _horizon(source), "Years after the last of the data.")
    closure_input(page)
    page.input("Oldest age", "OldestAge", closure.MAX_AGE, "Nobody outlives this age.")
    for number, age in enumerate(phrases.spread_ages(source.ages), 1):
        meaning = "Or the nearest age that was fitted." * (number == 1)
        page.input(f"Age charted {number}", f"ChartedAge_{number}", age, meaning)

    if has_indices:
        page.heading("For the classical models only")
        process_inputs(page)

    page.heading("Results")
    for when, meaning in (
        ("Past", "The yearly fall in q, averaged over fitted ages."),
        ("Projected", "Likewise, over the whole horizon."),
    ):
        mean = f"=AVERAGE({when}Falls)"
        page.result(f"{when} improvement", f"{when}Improvement", mean, meaning, number_format=SHARE)
    page.result("First fitted year", "FirstFittedYear", f"={phrases.first_year(_fitted(fit))}")
    page.result("First projected year", "FirstYear", f"={phrases.first_year('Rates')}")
    page.result("Last projected year", "FinalYear", f"={phrases.last_year('Rates')}")
    page.answer(
        phrases.sentence(
            "Mortality fell by {PastImprovement:.2%} a year from {FirstFittedYear}, and is "
            "projected to fall by {ProjectedImprovement:.2%} a year until {FinalYear}."
        )
    )

    _checks(page)
    if has_indices:
        _arima_tables(page, fit)
    options = process_options(fit) if has_indices else '""'
    _chart_by_year(page, source, f'MORT_PROJECT({fit}, Horizon, {options} & "; history=true")')
    _chart_improvement(page, source)
    _chart_by_age(page, source)
    projection = f"MORT_PROJECT({fit}, Horizon, {options})"
    closed = f"=MORT_CLOSE({projection}, OldestAge, Closure)"
    page.grid("Projected and closed q, by age and year", "Rates", closed, RATE)
    return page.sheet()


def _checks(page: Page) -> None:
    page.table(
        "Checks on the rates", "Checks", "=MORT_CHECK(Rates)", ["@"] * 3, widths=[14, 9, 100]
    )
    is_flagged = 'INDEX(Checks, 0, 2) = "CHECK"'
    warning = (
        f'"CHECK THE RATES: " & TEXTJOIN(" ", TRUE, FILTER(INDEX(Checks, 0, 3), {is_flagged}))'
    )
    verdict = (
        f'IF(COUNTIF(Checks, "CHECK") > 0, {warning}, "The projected rates pass every check.")'
    )
    page.columns("Verdict", "Verdicts", [("", "Verdict", f"={verdict}", "@")], widths=[30])
    page.remark("=INDEX(Verdict, 1, 1)", 3, name="RateChecks")
    failed = 'LEFT(RateChecks, 5) = "CHECK"'
    page.warning("Projected rates", "RatesWarning", failed, "They fail a check. See the notes.")


def _arima_tables(page: Page, fit: str) -> None:
    page.heading("ARIMA choice, for the classical models")
    for label, item, meaning in (
        ("first period index", "kappa", "What auto takes, from all the years."),
        ("cohort effect", "gamma", "See the tables of orders tried."),
    ):
        name, present = f"{item.capitalize()}Orders", has_table(fit, item)
        tried = f'IFNA(MORT_ARIMA(MORT_GET({fit}, "{item}")), "")'
        page.table(
            f"ARIMA orders for the {label}",
            name,
            f'=IF({present}, {tried}, {{"order";"none"}})',
            ["@", "0.0", "0.0", "0.0", "General", *["0.0000"] * 4, "@"],
            widths=[8, 8, 8, 8, 8, 9, 9, 9, 9, 72],
        )
        chosen = f"INDEX({name}, MATCH(TRUE, INDEX({name}, 0, 5), 0), 1)"
        formula = f'=IF({present}, {chosen}, "none")'
        page.result(f"Best for {label}", f"Best{item.capitalize()}Order", formula, meaning)


def _fitted(fit: str) -> str:
    return f"MORT_FITTED({fit})"


def _chart_by_year(page: Page, source: FitSource, whole: str) -> None:
    years = "=SEQUENCE(FinalYear - FirstFittedYear + 1, 1, FirstFittedYear)"
    columns = [("year", "TrendYears", years, "0")]
    for number in (1, 2, 3):
        age = f"MEDIAN(MIN(FittedAges), ChartedAge_{number}, MAX(FittedAges))"
        rates = f"=MORT_Q({whole}, {age}, TrendYears)"
        columns.append((Live(f'="age " & {age}'), f"Trend_{number}", rates, RATE))
    table = page.columns("Fitted, then projected q", "Trends", columns)
    series = [table.series(column) for column in (2, 3, 4)]
    page.chart(
        xy_chart(
            "Fitted, then projected rates",
            phrases.year_axis(source.years[0]),
            phrases.rate_axis(),
            series,
        )
    )


def _chart_improvement(page: Page, source: FitSource) -> None:
    """A model that fits closely can still project a trend quite unlike the one that it saw."""
    fitted = _fitted(source.reference)
    first = f"MORT_Q({fitted}, FittedAges, FirstFittedYear)"
    last = f"MORT_Q({fitted}, FittedAges, FirstYear - 1)"
    past = f"=1 - ({last} / {first}) ^ (1 / (FirstYear - 1 - FirstFittedYear))"
    projected = f"=1 - (MORT_Q(Rates, FittedAges, FinalYear) / {last}) ^ (1 / Horizon)"
    table = page.columns(
        "Yearly fall in q",
        "Improvements",
        [
            ("age", "FittedAges", f"={phrases.all_ages(fitted)}", "0"),
            ("past", "PastFalls", past, SHARE),
            ("projected", "ProjectedFalls", projected, SHARE),
        ],
    )
    axes = phrases.age_axis(source.ages[0]), Axis("Yearly fall in q", "0.0%")
    series = [table.series(2, mark="dashes"), table.series(3)]
    page.chart(xy_chart("Improvement, past and projected", *axes, series))


def _chart_by_age(page: Page, source: FitSource) -> None:
    columns = [("age", "RateAges", f"={phrases.all_ages('Rates')}", "0")]
    for year in ("FirstYear", "FinalYear"):
        rates = f"=MORT_Q(Rates, RateAges, {year})"
        columns.append((Live(f'="in " & {year}'), f"RatesIn{year}", rates, RATE))
    table = page.columns("Closed q in the first and last years", "ClosedByAge", columns)
    axes = phrases.age_axis(source.ages[0]), phrases.rate_axis()
    page.chart(xy_chart("Closed rates by age", *axes, [table.series(2), table.series(3)]))
