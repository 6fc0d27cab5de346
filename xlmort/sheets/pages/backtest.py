"""The Backtest page: how models would have forecast, and the ensemble that follows from that."""

from dataclasses import replace

from xlmort.library.options.past_forecasts import MEMBER_CLIP
from xlmort.models.catalogue import MODEL_NAMES
from xlmort.projection import backtest
from xlmort.projection.forecaster.forecast import FORECAST
from xlmort.sheets.charts import Placed, below_header, xy_chart
from xlmort.sheets.layout import GREY, Axis, Series, Sheet
from xlmort.sheets.page import Live, Page, Shown
from xlmort.sheets.pages.fit import selection, selection_inputs
from xlmort.sheets.pages.phrases import options_text, sentence, unless_failed
from xlmort.sheets.pages.sources import ExperienceSource

FIRST_MODELS = (FORECAST, "LC", "APC", "PLAT")
"""Few enough, and quick enough to fit, that a workbook recalculates in seconds."""
ERROR = "0.0000"
NOTE_FORMATS, NOTE_WIDTHS = ["@"] * 4, [60, 3, 3, 3]
"""A long note runs on into further columns."""
TRIAL_OPTIONS = options_text({"origins": "Origins", "horizon": "YearsTested"})

_SLOTS = range(1, len(FIRST_MODELS) + 1)
_NAIVE = '"NAIVE"'
_AHEAD = Axis("Years ahead", "0", low=0)
_SHARE = "0.0%"
_SCORES = [ERROR, ERROR, "0.000", "0.000", _SHARE]


def trial_inputs(page: Page) -> None:
    """Which forecasts are made. `TRIAL_OPTIONS` is the formula that passes them on."""
    origins = f"Years to forecast from. Blank for up to {backtest.ORIGINS}."
    page.input("Number of origins", "Origins", None, origins)
    page.input("Years ahead", "YearsTested", backtest.HORIZON, "The longest forecast tested.")


def backtest_page(source: ExperienceSource, *, follows_fit: bool = False) -> Sheet:
    """Its block is named Ensemble, and its list of models TestedModels.

    With `follows_fit` it uses the cells chosen on the workbook's one Fit page.
    """
    page = Page(
        "Backtest",
        "Which model would have forecast best?",
        "Refits each model in past years, and scores its default projection. "
        "NAIVE carries on each age's own trend. The ensemble weights the classical models."
        + " The rows, ages and years are those chosen for the fit."
        * follows_fit,
    )
    page.heading("Inputs")
    for slot, model in zip(_SLOTS, FIRST_MODELS, strict=True):
        meaning = "These four are charted." * (slot == 1)
        page.input(
            f"Model {slot}", f"Tested_{slot}", model, meaning, choices=(FORECAST, *MODEL_NAMES)
        )
    page.input("Further models", "FurtherModels", "", "For real use add RH M6 M7. It is slower.")
    trial_inputs(page)
    level = "The band whose coverage is measured."
    page.input("Interval", "TestedLevel", backtest.LEVEL, level, number_format=_SHARE)
    if not follows_fit:
        selection_inputs(page, source, MEMBER_CLIP)

    page.heading("Results")
    models = ", ".join([*(f"Tested_{slot}" for slot in _SLOTS), "FurtherModels"])
    lowest = "MATCH(LowestError, INDEX(ErrorsByModel, 0, 3), 0)"
    for label, name, formula, shown_as, meaning in (
        ("Best forecaster", "BestForecaster", f"INDEX(ErrorsByModel, {lowest}, 1)", "General", ""),
        (
            "Its error",
            "LowestError",
            "MIN(INDEX(ErrorsByModel, 0, 3))",
            ERROR,
            "Root mean square in log m: 0.05 is about 5%.",
        ),
        (
            "Error of the naive trend",
            "NaiveError",
            f"VLOOKUP({_NAIVE}, ErrorsByModel, 3, FALSE)",
            ERROR,
            "A model that does worse has not earned its keep.",
        ),
    ):
        score = unless_failed("ErrorsByModel", formula)
        page.result(label, name, f"={score}", meaning, number_format=shown_as)
    page.answer(
        sentence(
            "{BestForecaster} forecast best, missing death rates by about {LowestError:.1%}. "
            "Carrying on each age's own trend missed by {NaiveError:.1%}."
        )
    )
    beaten = f"BestForecaster = {_NAIVE}"
    page.warning("Backtest", "BacktestWarning", beaten, "No model beat each age's own trend.")
    page.text("In the tables, rmse and bias are in log m, and the ex_ columns in years of life.")
    page.heading("Models tested")
    page.remark(f'=TEXTJOIN(" ", TRUE, {models})', 1, name="TestedModels")
    page.notes("Notes on the ensemble", "Ensemble", lines=3)

    arguments = f"{source.reference}, TestedModels, {selection(source)}"
    _score_tables(page, f'{arguments} & "; " & {TRIAL_OPTIONS} & "; level=" & TestedLevel')
    weights = _weights(page)
    scores = {
        **{f"Model {slot}": f"Tested_{slot}" for slot in _SLOTS},
        "The naive trend": _NAIVE,
    }
    tables = [_scores_of(page, *each, n) for n, each in enumerate(scores.items(), 1)]
    nominal = page.columns(
        "Charted: nominal coverage",
        "Nominal",
        [
            ("horizon", "NominalHorizons", f"=Tested_horizon_{len(scores)}", "0"),
            ("nominal", "NominalLevels", "=TestedLevel + 0 * NominalHorizons", _SHARE),
        ],
    )
    classical = f'TRIM(SUBSTITUTE(TestedModels, "{FORECAST}", ""))'
    ensemble = f"=MORT_ENSEMBLE({source.reference}, {classical}, {selection(source)})"
    page.block("The ensemble, for MORT_PROJECT", "Ensemble", ensemble)

    def lines(column: int) -> list[Series]:
        *fitted, naive = tables
        return [
            *(
                replace(table.series(column), name=Shown(f"Tested_{slot}"))
                for slot, table in zip(_SLOTS, fitted, strict=True)
            ),
            naive.series(column, "Each age's own trend (NAIVE)", mark="dashes", colour=GREY),
        ]

    error = Axis("Typical miss in log death rates", "0.00", low=0)
    page.chart(xy_chart("Forecast error", _AHEAD, error, lines(2)))
    shares = [weights.series(1 + slot) for slot in _SLOTS]
    shares.append(weights.series(2 + len(_SLOTS), mark="dashes", colour=GREY))
    page.chart(xy_chart("Weights in the ensemble", _AHEAD, Axis("Weight", "0%", low=0), shares))
    bias = Axis("Forecast less observed log death rate", "0.00")
    page.chart(xy_chart("Bias: above zero, mortality was overstated", _AHEAD, bias, lines(3)))
    inside = Axis("Observed rates inside the interval", "0%", high=1)
    aim = nominal.series(2, "As promised", colour="#000000")
    page.chart(xy_chart("Coverage of the interval", _AHEAD, inside, [*lines(4), aim]))
    return page.sheet()


def _score_tables(page: Page, arguments: str) -> None:
    """A model that fails at every origin has empty cells, and the reason in its note."""
    for caption, name, by, counts in (
        ("Errors over all horizons", "ErrorsByModel", "model", 1),
        ("Errors by horizon", "ErrorsByHorizon", "horizon", 2),
    ):
        page.table(
            caption,
            name,
            f'=IFNA(MORT_BACKTEST({arguments} & "; by={by}"), "")',
            ["@", *["0"] * counts, *_SCORES, *NOTE_FORMATS],
            widths=[9, *[9] * counts, *[10] * len(_SCORES), *NOTE_WIDTHS],
        )


def _scores_of(page: Page, caption: str, model: str, number: int) -> Placed:
    """One model's rows of ErrorsByHorizon. It may lack the longest horizons, or have none."""
    models = "INDEX(ErrorsByHorizon, 0, 1)"
    rows = f"SEQUENCE(COUNTIF({models}, {model}), 1, MATCH({model}, {models}, 0))"
    columns = [
        (
            header,
            f"Tested_{header}_{number}",
            f"=INDEX(ErrorsByHorizon, {rows}, {column})",
            shown_as,
        )
        for header, column, shown_as in (
            ("horizon", 2, "0"),
            ("rmse", 4, ERROR),
            ("bias", 5, ERROR),
            ("coverage", 8, _SHARE),
        )
    ]
    return page.columns(f"Charted: {caption.lower()}", f"Scores_{number}", columns)


def _weights(page: Page) -> Placed:
    """A model that the ensemble dropped has no weight, and one chosen twice is counted once."""
    table = "ModelWeights"
    page.table(
        "Weights in the ensemble",
        table,
        '=MORT_GET(Ensemble, "model_weights")',
        ["0", *[_SHARE] * len(MODEL_NAMES)],
        widths=[8] * (1 + len(MODEL_NAMES)),
    )
    columns = [("horizon", "WeightHorizons", f"={below_header(table, 1)}", "0")]
    for slot in _SLOTS:
        position = f"MATCH(Tested_{slot}, INDEX({table}, 1, 0), 0)"
        tests = [f"ISNUMBER({position})", *(f"Tested_{slot} <> Tested_{n}" for n in range(1, slot))]
        weight = (
            f"=IF(AND({', '.join(tests)}), {below_header(table, position)}, 0 * WeightHorizons)"
        )
        columns.append((Live(f"=Tested_{slot}"), f"Weight_{slot}", weight, _SHARE))
    rest = " - ".join(["1", *(f"Weight_{slot}" for slot in _SLOTS)])
    columns.append(("further models", "FurtherWeight", f"=ABS({rest})", _SHARE))
    return page.columns("Charted: weights", "Weights", columns, widths=[9] * 5 + [15])
