"""The Neural surface page."""

from dataclasses import replace

from xlmort.errors import XlmortError
from xlmort.sheets.charts import xy_chart
from xlmort.sheets.layout import PALETTE, Axis, Sheet
from xlmort.sheets.page import Live, Page
from xlmort.sheets.pages.filters import filter_inputs
from xlmort.sheets.pages.phrases import RATE, age_axis, options_text, rate_axis, sentence, span_text
from xlmort.sheets.pages.sources import ExperienceSource
from xlmort.sheets.points import points_where

ERROR = "0.000"
NEURAL_ANSWER = sentence(
    "The network's test error is {TestError}, and a straight line's is {TrendError}.",
    **{
        name: f'IF(ISNUMBER({name}), FIXED(N({name}), 3), "not measured")'
        for name in ("TestError", "TrendError")
    },
)
_PALE_ORANGE = "#EFA572"
_OLDEST, _MOST_FITTED_YEARS, _WIDEST_STEP, _SPARE_YEARS = 100, 8, 5, 10
_MOST_EPOCHS = 2_000


def neural_page(source: ExperienceSource) -> Sheet:
    """Its block is named Fit, and its rates Rates."""
    page = Page(
        "Neural surface",
        "Does a neural network forecast better than a straight line?",
        "Trains a network with one hidden layer on log death rates by age and year. The "
        "validation years choose when to stop, and only then are the test years measured. An "
        "error of 0.1 is a typical miss of about 10%.",
    )
    page.heading("Inputs")
    filters = filter_inputs(page, source.filters)
    ages = source.ages[0], max(min(source.ages[1], _OLDEST), source.ages[0])
    page.input("Ages", "Ages", span_text(ages), f"A span within {span_text(source.ages)}.")
    *fitted, validation, test = map(str, _first_years(source))
    within = f"Years or spans in {span_text(source.years)}. Blank for all before validation."
    page.long_input("Fitting years", "FittingYears", " ".join(fitted), within)
    page.input("Validation years", "ValidationYears", validation, "They choose the epoch.")
    page.input("Test years", "TestYears", test, "Their deaths play no part in training.")
    page.input("Hidden units", "HiddenUnits", 16, "From 1 to 100.")
    page.input("Most epochs", "MostEpochs", 200, f"From 1 to {_MOST_EPOCHS:,}.")
    page.input("Networks averaged", "Networks", 1, "Each from the next seed.")
    page.input("Seed", "Seed", 1, "Another whole number starts from other weights.")
    page.input("Year charted", "ChartedYear", int(fitted[-1]), "Or the nearest of the years above.")

    page.heading("Results")
    for label, name, item, meaning in (
        ("Epoch chosen", "EpochChosen", "epoch", "That of the least validation error."),
        ("Fitting error", "FittingError", "fit_error", ""),
        ("Validation error", "ValidationError", "validation_error", ""),
        ("Test error", "TestError", "test_error", "The one to judge the network by."),
        (
            "Test error of a trend",
            "TrendError",
            "trend_test_error",
            "A straight line in log rates at each age.",
        ),
    ):
        shown_as = "0" if item == "epoch" else ERROR
        page.result(label, name, f'=MORT_GET(Fit, "{item}")', meaning, number_format=shown_as)
    page.answer(NEURAL_ANSWER)
    worse = "IF(COUNT(TestError, TrendError) = 2, TestError > TrendError, TRUE)"
    page.warning(
        "Neural network", "NeuralWarning", worse, "It is not shown to beat a straight line."
    )

    years = "INDEX(LogRates, SEQUENCE(ROWS(LogRates) - 1, 1, 2), 1)"
    gaps = f"ABS({years} - ChartedYear)"
    _chart_by_age(
        page,
        source,
        "Tested",
        "the last test year",
        'MAX(IF(INDEX(LogRates, 0, 3) = "test", INDEX(LogRates, 0, 1), 0))',
    )
    _chart_epochs(page)
    _chart_by_age(
        page, source, "Charted", "the year charted", f"MAX(IF({gaps} = MIN({gaps}), {years}, 0))"
    )
    page.notes("Notes", "Fit", 5)
    page.table(
        "Error by network and epoch",
        "Epochs",
        '=MORT_GET(Fit, "epochs")',
        ["0", "0", ERROR, ERROR],
        widths=[9, 7, 10, 16],
    )
    page.table(
        "Log central death rates",
        "LogRates",
        '=MORT_GET(Fit, "log_rates")',
        ["0", "0", "@", ERROR, ERROR],
        widths=[7, 6, 12, 10, 10],
    )
    settings = options_text(
        {
            "fit": "FittingYears",
            "validation": "ValidationYears",
            "test": "TestYears",
            "units": "HiddenUnits",
            "epochs": "MostEpochs",
            "networks": "Networks",
            "seed": "Seed",
        }
    )
    network = f"MORT_NEURAL({source.reference}, Ages, {filters}{settings})"
    page.block("The network in full", "Fit", f'=IFNA({network}, "n/a")', columns=6)
    columns = source.years[1] - source.years[0] + 1 + _SPARE_YEARS
    page.grid(
        "The network's q, by age and year", "Rates", "=MORT_FITTED(Fit)", RATE, columns=columns
    )
    return page.sheet()


def _first_years(source: ExperienceSource) -> range:
    """Evenly spaced years, the last two of which are for validation and the test."""
    first, last = source.years
    if last - first < 2:
        raise XlmortError(
            f"The data covers only {span_text(source.years)}.",
            "Supply three years or more: to fit, to validate and to test.",
        )
    count = _MOST_FITTED_YEARS + 2
    step = min(max((last - first + 1) // (count - 1), 1), _WIDEST_STEP)
    return range(last, first - 1, -step)[:count][::-1]


def _chart_epochs(page: Page) -> None:
    rows = "SEQUENCE(COUNTIF(INDEX(Epochs, 0, 1), 1), 1, 2)"
    table = page.columns(
        "Charted: the first network's error",
        "FirstNetwork",
        [
            ("epoch", "EpochNumbers", f"=INDEX(Epochs, {rows}, 2)", "0"),
            ("fitting years", "FittingErrors", f"=INDEX(Epochs, {rows}, 3)", ERROR),
            ("validation years", "ValidationErrors", f"=INDEX(Epochs, {rows}, 4)", ERROR),
        ],
        rows=_MOST_EPOCHS,
    )
    least = page.columns(
        "Charted: its best",
        "BestEpoch",
        [
            ("epoch", "BestEpochNumber", "=MATCH(MIN(ValidationErrors), ValidationErrors, 0)", "0"),
            ("epoch chosen", "LeastError", "=MIN(ValidationErrors)", ERROR),
        ],
        rows=1,
    )
    series = [table.series(2), table.series(3), least.series(2, mark="points", colour="#000000")]
    axes = Axis("Epoch", "0", low=0), Axis("Typical miss in log rates", ERROR)
    page.chart(xy_chart("Error by epoch, of the first network", *axes, series))


def _chart_by_age(page: Page, source: ExperienceSource, name: str, which: str, year: str) -> None:
    page.result(
        f"{which.removeprefix('the ').capitalize()}, as drawn", f"{name}YearDrawn", f"={year}"
    )
    drawn, years = f"{name}YearDrawn", "INDEX(LogRates, 0, 1)"
    rows = f"SEQUENCE(COUNTIF({years}, {drawn}), 1, MATCH({drawn}, {years}, 0))"
    observed = f"INDEX(LogRates, {rows}, 4)"
    ages = f"INDEX(LogRates, {rows}, 2)"
    seen_ages, seen_rates = points_where(f"ISNUMBER({observed})", ages, f"EXP({observed})")
    table = page.columns(
        f"Death rates in {which}",
        f"{name}ByAge",
        [
            ("age", f"{name}Ages", f"={ages}", "0"),
            (
                Live(f'="network, " & {drawn}'),
                f"{name}Network",
                f"=EXP(INDEX(LogRates, {rows}, 5))",
                RATE,
            ),
            ("age", f"{name}ObservedAges", seen_ages, "0"),
            (Live(f'="observed, " & {drawn}'), f"{name}Observed", seen_rates, RATE),
        ],
        widths=[6, 16, 6, 16],
    )
    # Programs differ on which end is drawn on top, so the line is at both.
    line = table.series(2, colour=PALETTE[0])
    series = [
        line,
        table.series(4, x=3, mark="points", colour=_PALE_ORANGE),
        replace(line, in_legend=False),
    ]
    title = f"Observed rates and the network's, in {which}"
    page.chart(xy_chart(title, age_axis(source.ages[0]), rate_axis("m"), series))
