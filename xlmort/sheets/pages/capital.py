"""The Capital page: what it costs for the trend, or the model, to be wrong."""

from xlmort.models.catalogue import MODEL_NAMES
from xlmort.pricing import capital
from xlmort.projection.forecaster.forecast import FORECAST
from xlmort.sheets.charts import bar_chart
from xlmort.sheets.layout import Axis, Sheet
from xlmort.sheets.page import Page
from xlmort.sheets.pages import backtest
from xlmort.sheets.pages.annuity import FACTOR, MONEY, TERMS, terms_inputs
from xlmort.sheets.pages.backtest import ERROR, FIRST_MODELS, NOTE_FORMATS, NOTE_WIDTHS
from xlmort.sheets.pages.fit import selection
from xlmort.sheets.pages.forecast import FORECAST_OPTIONS, model_formula, model_inputs
from xlmort.sheets.pages.phrases import SHARE, options_text, sentence, spread_ages, unless_failed
from xlmort.sheets.pages.project import closure_input, process_inputs
from xlmort.sheets.pages.simulate import classical_options, few_paths
from xlmort.sheets.pages.sources import ExperienceSource
from xlmort.sheets.points import points_where

_FIRST_PATHS = 200
"""Each path is a refit, and the whole annuity workbook must recalculate in seconds."""
_ENSEMBLE_VALUE = "INDEX(ModelRisk, ROWS(ModelRisk), 2)"
_OWN_RATE = f'IF(ISNUMBER(SEARCH("{FORECAST}", TestedModels)), {FORECAST_OPTIONS}, "")'
_VIEWS = (
    ("One-year view", "OneYear", "one_year", "The quantile after a year's news and a refit."),
    ("Flat stress", "Stress", "stress", "Every q lower for ever."),
    ("Run-off view", "RunOff", "run_off", "The quantile over the whole future."),
)


def capital_page(source: ExperienceSource, *, follows_annuity: bool = False) -> Sheet:
    """With `follows_annuity` it uses the inputs of the annuity workbook's other pages."""
    page = Page(
        "Capital",
        "How much capital does longevity need?",
        "Values an annuity at the start of the year after the data: how far a year of news could "
        "raise that value, and how far another model would move it."
        + " All else is as on the earlier sheets."
        * follows_annuity,
    )
    page.heading("Inputs")
    paths = "1,000 or more for real use. A classical model refits each."
    page.input("Paths", "CapitalPaths", _FIRST_PATHS, paths, number_format="#,##0")
    if not follows_annuity:
        _own_inputs(page, source)
    _results(page)
    if follows_annuity:
        _basis(page)

    closure = {"closure": "Closure"} | ({"max_age": "OldestAge"} if follows_annuity else {})
    annuity = f'{TERMS} & "; " & {options_text(closure)}'
    drawn = {"paths": "CapitalPaths", "seed": "Seed"}
    settings = options_text(drawn | {"level": "Confidence", "stress": "MortalityFall"})
    fit, data = "Fit" if follows_annuity else "CapitalFit", source.reference
    _chart_views(page)
    _model_risk(
        page,
        f"MORT_MODELRISK({data}, Age, Interest, TestedModels, {selection(source)} & "
        f'"; " & {backtest.TRIAL_OPTIONS} & "; " & {annuity} & "; " & {_OWN_RATE})',
    )
    options = ' & "; " & '.join([settings, classical_options(fit), annuity])
    page.table(
        "Value-at-risk in full",
        "ValueAtRisk",
        f"=MORT_VAR({fit}, {data}, Age, Interest, {options})",
        ["@", "@"],
        widths=[19, 24],
    )
    if not follows_annuity:
        page.block(
            "Fitted model",
            fit,
            model_formula(source),
            columns=source.years[1] - source.years[0] + 12,
        )
    return page.sheet()


def _own_inputs(page: Page, source: ExperienceSource) -> None:
    page.input("Seed", "Seed", 1, "One seed always gives one result.")
    page.input("Confidence", "Confidence", capital.LEVEL, number_format="0.0%")
    page.input("Flat stress", "MortalityFall", capital.STRESS, "The fall in q.", number_format="0%")
    page.heading("The annuity")
    page.input("Age", "Age", spread_ages(source.chosen_ages)[0], "An age that is fitted.")
    page.input("Income in the first year", "Income", 10_000, number_format=MONEY)
    page.input("Interest", "Interest", 0.04, "Annual effective.", number_format=SHARE)
    terms_inputs(page)
    page.heading("The model for capital")
    model_inputs(page, source)
    process_inputs(page)
    drift = "Whether to allow for error in the trend."
    page.input("Uncertain drift", "DriftUncertainty", "no", drift, choices=("no", "yes"))
    closure_input(page)
    page.heading("The models compared")
    further = "For real use add RH M6 M7. It is slower."
    page.input("Models", "TestedModels", " ".join(FIRST_MODELS), further)
    backtest.trial_inputs(page)


def _statistic(name: str) -> str:
    return "=" + unless_failed("ValueAtRisk", f'VLOOKUP("{name}", ValueAtRisk, 2, FALSE)')


def _basis(page: Page) -> None:
    """What the figures rest on, where it was chosen on other sheets."""
    page.heading("Chosen on the earlier sheets")
    for label, name, shown_as in (
        ("Model", "Model", "General"),
        ("Age", "Age", "0"),
        ("Income in the first year", "Income", MONEY),
        ("Confidence", "Confidence", "0.0%"),
        ("Flat stress: the fall in q", "MortalityFall", "0.0%"),
    ):
        page.result(label, f"Capital{name}", f"={name}", number_format=shown_as)


def _results(page: Page) -> None:
    page.answer(
        sentence(
            "At {Confidence:.1%}, a year's news could raise the annuity's value by "
            "{OneYearCapital:.1%}, and the whole future by {RunOffCapital:.1%}. The models differ "
            "by {ModelSpread:.1%}."
        )
    )
    few_paths(page, "Capital", "CapitalPaths")
    page.heading("Capital, as a share of the best estimate")
    for label, name, row, meaning in _VIEWS:
        share = _statistic(f"{row}_capital")
        page.result(label, f"{name}Capital", share, meaning, number_format=SHARE)
    error, noise = _statistic("one_year_se"), "More paths lower it."
    page.result("One-year standard error", "OneYearError", error, noise, number_format=SHARE)
    page.closing_notes("ValueAtRisk", 4, name="CapitalNotes")

    page.heading("Best estimate")
    page.result("Valued at the start of", "CapitalYear", _statistic("year"))
    best = _statistic("best_estimate")
    page.result("Annuity value", "CapitalBase", best, "Of 1 a year.", number_format=FACTOR)

    page.heading("Model risk, as a share of the best estimate")
    values = "INDEX(ModelRisk, 0, 2)"
    for label, name, gap, meaning in (
        (
            "Extra cost on the ensemble",
            "EnsembleGap",
            f"{_ENSEMBLE_VALUE} - CapitalBase",
            "The ensemble's value, less the best estimate.",
        ),
        (
            "Spread of the models",
            "ModelSpread",
            f"MAX({values}) - MIN({values})",
            "Highest less lowest, on default projections.",
        ),
    ):
        share = unless_failed("ModelRisk", f"({gap}) / CapitalBase")
        page.result(label, name, f"={share}", meaning, number_format=SHARE)


def _chart_views(page: Page) -> None:
    labels = ";".join(f'"{label}"' for label, *_ in _VIEWS)
    shares = ", ".join(f"{name}Capital" for _, name, *_ in _VIEWS)
    table = page.columns(
        "Capital",
        "Views",
        [
            ("view", "ViewNames", f"={{{labels}}}", "@"),
            ("share", "ViewShares", f"=CHOOSE(SEQUENCE(ROWS(ViewNames)), {shares})", SHARE),
            ("amount", "ViewAmounts", "=Income * CapitalBase * ViewShares", MONEY),
        ],
        widths=[16, 9, 13],
        rows=len(_VIEWS),
    )
    share = Axis("Share of the best estimate", "0.0%")
    page.chart(bar_chart("Three measures of longevity risk", "Measure", share, [table.series(2)]))


def _model_risk(page: Page, call: str) -> None:
    """A model that cannot be fitted or tested has empty cells, and the reason in its note."""
    rows = len(MODEL_NAMES) + 2
    table = page.table(
        "The annuity under each model, beside its error in the backtest",
        "ModelRisk",
        f'=IFNA({call}, "")',
        ["@", FACTOR, SHARE, ERROR, ERROR, "0.000", *NOTE_FORMATS],
        widths=[12, 9, 18, 9, 9, 9, *NOTE_WIDTHS],
        rows=rows,
    )
    value = table.below_header(2)
    names, values = points_where(f"ISNUMBER({value})", table.below_header(1), value)
    amounts = f"=Income * {values[1:]}"
    money = page.columns(
        "Model risk in money",
        "ModelCosts",
        [
            ("model", "ValuedModels", names, "@"),
            ("value", "ModelValues", amounts, MONEY),
            (
                "above the ensemble",
                "ModelGaps",
                f"=ModelValues - Income * {_ENSEMBLE_VALUE}",
                MONEY,
            ),
        ],
        widths=[12, 14, 19],
        rows=rows,
    )
    gap = Axis("Value of the income, less the ensemble's", MONEY)
    page.chart(bar_chart("Model risk in money", "Model", gap, [money.series(3)]))
    error = Axis("Typical miss in log death rates", "0.00", low=0)
    page.chart(bar_chart("Backtest error of each model", "Model", error, [table.series(4)]))
