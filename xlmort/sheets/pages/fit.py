"""The Fit and Compare pages."""

from xlmort.models.catalogue import MODEL_NAMES
from xlmort.sheets.charts import Placed, bar_chart, xy_chart
from xlmort.sheets.layout import PALETTE, Axis, HeatMap, Sheet
from xlmort.sheets.page import Live, Page
from xlmort.sheets.pages.filters import filter_inputs, filter_options, input_names
from xlmort.sheets.pages.phrases import (
    BIRTH_AXIS,
    COHORT_EFFECT,
    NO_COHORTS,
    RATE,
    YEAR_AXIS,
    age_axis,
    has_table,
    options_text,
    rate_axis,
    sentence,
    span_text,
)
from xlmort.sheets.pages.sources import ExperienceSource
from xlmort.sheets.points import points_where

LARGE_RESIDUAL = 3.0
_SPARE_YEARS = 10
_PARAMETER = "0.0000"


def filter_names(source: ExperienceSource) -> list[str]:
    """The name of the input for each of the source's filters."""
    return input_names(source.filters)


def selection_inputs(page: Page, source: ExperienceSource, clip: int) -> None:
    """Which cells are fitted, and how."""
    cell_inputs(page, source)
    likelihood_inputs(page, clip)


def cell_inputs(page: Page, source: ExperienceSource) -> None:
    filter_inputs(page, source.filters)
    for name, chosen, whole in (
        ("Ages", source.chosen_ages, source.ages),
        ("Years", source.chosen_years, source.years),
    ):
        page.input(name, name, span_text(chosen), f"A span within {span_text(whole)}.")
    page.input("Years excluded", "Excluded", "", "Such as 2020-2021. Blank for none.")


def likelihood_inputs(page: Page, clip: int) -> None:
    links = "Deaths are Poisson (log) or binomial (logit)."
    page.input("Link", "Link", "log", links, choices=("log", "logit"))
    page.input("Cohorts clipped", "Clip", clip, "This many at each end get no weight.")


def selection(source: ExperienceSource) -> str:
    """Those inputs as the ages, years and options of MORT_FIT or MORT_COMPARE."""
    settings = options_text({"link": "Link", "clip": "Clip", "exclude": "Excluded"})
    return f"Ages, Years, {filter_options(source.filters)}{settings}"


def add_notes(page: Page, lines: int) -> None:
    """The notes of the block named Fit, with a warning if they doubt its projection."""
    page.notes("Notes", "Fit", lines, name="FitNotes")
    doubted = 'ISNUMBER(FIND("CHECK", FitNotes))'
    page.warning("The model", "ModelWarning", doubted, "Its projection is in doubt. See the notes.")


def fit_page(source: ExperienceSource, *, model: str = "LC", clip: int = 0) -> Sheet:
    """Its block is named Fit."""
    page = Page(
        "Fit",
        "How well does the model fit?",
        "Fits an age-period-cohort model by maximum likelihood, and charts its parameters.",
    )
    page.heading("Inputs")
    models = "LC is Lee-Carter, and RH is Renshaw-Haberman."
    page.input("Model", "Model", model, models, choices=MODEL_NAMES)
    selection_inputs(page, source, clip)
    terms = "Which beta and kappa, if the model has several."
    page.input("Period term charted", "ChartedTerm", 1, terms, choices=("1", "2", "3"))

    page.heading("Results")
    converged = '=IF(MORT_GET(Fit, "converged"), "yes", "NO")'
    page.result("Converged", "Converged", converged, "A fit that did not is not projected.")
    for label, name, item, shown_as, meaning in (
        ("Log-likelihood", "LogLikelihood", "loglik", "#,##0.0", ""),
        ("Parameters", "Parameters", "npar", "#,##0", "Net of constraints."),
        ("AIC", "FitAIC", "aic", "#,##0.0", "Lower is better, on the same cells."),
        ("BIC", "FitBIC", "bic", "#,##0.0", "Likewise, with a higher price on parameters."),
        ("Dispersion", "Dispersion", "dispersion", "0.00", "Near 1 if only chance is unexplained."),
    ):
        page.result(label, name, f'=MORT_GET(Fit, "{item}")', meaning, number_format=shown_as)
    page.answer(
        sentence(
            "{Model} has {Parameters} parameters, and a dispersion of {Dispersion:.2f}. Near 1, "
            "it would leave only chance unexplained."
        )
    )
    page.warning("Convergence", "FitWarning", 'Converged <> "yes"', "The fit did not converge.")
    add_notes(page, 4)

    data = source.reference
    page.block("Fitted model", "Fit", f"=MORT_FIT({data}, Model, {selection(source)})", columns=4)
    page.grid(
        "Residuals by age and year: scaled deviance, red where deaths exceed the model's",
        "Residuals",
        f'=IFNA(MORT_RESIDUALS(Fit, {data}), "")',
        "0.0",
        columns=source.years[1] - source.years[0] + 1 + _SPARE_YEARS,
        width=5,
        reach=LARGE_RESIDUAL,
        heat_map=HeatMap.colours,
    )
    _chart_rates(page, source)
    _chart_indices(page)
    _chart_residuals(page, source)
    beta = _chosen_term(page, "Age response", "beta")
    title, ages = (
        "Response to the period index (only LC and RH fit it)",
        age_axis(source.chosen_ages[0]),
    )
    page.chart(xy_chart(title, ages, "Response (beta), of the term chosen", [beta.series(2)]))
    return page.sheet()


def _chart_rates(page: Page, source: ExperienceSource) -> None:
    last = page.table(
        "Charted: the last year", "LastYear", '=MORT_GET(Fit, "last_year")', ["0", "#,##0", "#,##0"]
    )
    deaths, exposure = last.below_header(2), last.below_header(3)
    year = 'MAX(INDEX(MORT_GET(Fit, "kappa"), 0, 1))'
    fitted = f'MORT_Q(MORT_FITTED(Fit, "unconverged=allow"), FitAges, {year}, "measure=m")'
    seen = f"{deaths} * {exposure} > 0"
    crude_ages, crude = points_where(seen, "FitAges", f"{deaths} / ({exposure} + ({exposure} = 0))")
    rates = page.columns(
        "Charted: its rates",
        "LastRates",
        [
            ("age", "FitAges", f"={last.below_header(1)}", "0"),
            (Live(f'="fitted, " & {year}'), "FittedRates", f"={fitted}", RATE),
            ("age", "CrudeAges", crude_ages, "0"),
            (Live(f'="crude, " & {year}'), "CrudeRates", crude, RATE),
        ],
    )
    series = [
        rates.series(4, x=3, mark="points", colour=PALETTE[1]),
        rates.series(2, colour=PALETTE[0]),
    ]
    page.chart(
        xy_chart("Crude and fitted rates", age_axis(source.chosen_ages[0]), rate_axis("m"), series)
    )


def _chart_indices(page: Page) -> None:
    kappa = _chosen_term(page, "Period index", "kappa")
    page.chart(
        xy_chart("Period index", YEAR_AXIS, "Index (kappa), of the term chosen", [kappa.series(2)])
    )
    gamma = page.table(
        "Cohort effect",
        "Gamma",
        f'=IF({has_table("Fit", "gamma")}, MORT_GET(Fit, "gamma"), {NO_COHORTS})',
        ["0", _PARAMETER],
    )
    page.chart(xy_chart(COHORT_EFFECT, BIRTH_AXIS, "Effect (gamma)", [gamma.series(2)]))


def _chosen_term(page: Page, caption: str, item: str) -> Placed:
    table, name = f'MORT_GET(Fit, "{item}")', item.capitalize()
    chosen = f"=INDEX({table}, 0, MIN(1 + ChartedTerm, COLUMNS({table})))"
    columns = [("", f"{name}Axis", f"=INDEX({table}, 0, 1)", "0"), ("", name, chosen, _PARAMETER)]
    return page.columns(caption, f"{name}Chart", columns)


def _chart_residuals(page: Page, source: ExperienceSource) -> None:
    for by, axis in (("cohort", BIRTH_AXIS), ("year", YEAR_AXIS)):
        table = page.table(
            f"Residuals by {by}",
            f"ResidualsBy{by.capitalize()}",
            f'=MORT_RESIDUALS(Fit, {source.reference}, "by={by}")',
            ["0", "0.00", "0.00", "0", "#,##0", "#,##0"],
            widths=[8, 8, 8, 8],
        )
        series = [table.series(2, mark="points")]
        title = f"Residuals by {by}: a pattern is something that the model misses"
        page.chart(xy_chart(title, axis, "Mean residual (a cell's sd is 1)", series))


def compare_page(source: ExperienceSource, *, clip: int = 3, follows_fit: bool = False) -> Sheet:
    """Its table is named Comparison.

    With `follows_fit` it uses the inputs of the workbook's one Fit page, and has few of its own.
    """
    page = Page(
        "Compare",
        "Which classical model fits the past best?",
        "Fits each model to the same cells, and ranks them. A close fit to the past is no proof "
        "of a good forecast: look at the residuals and the fans too."
        + " The rows, ages and years are those chosen for the fit."
        * follows_fit,
    )
    page.heading("Inputs")
    page.input("Models", "Models", "", "Such as LC RH M6. Blank for the usual eight.")
    criteria = "BIC puts a higher price on parameters."
    page.input("Rank by", "RankBy", "BIC", criteria, choices=("AIC", "BIC"))
    if not follows_fit:
        selection_inputs(page, source, clip)
    page.heading("Results")
    page.result("Best model", "BestModel", "=INDEX(Comparison, 2, 1)", "The first in the table.")
    page.answer(sentence("{BestModel} fits most closely, by {RankBy}. It need not forecast best."))

    options = f'{selection(source)} & "; rank=" & RankBy'
    comparison = f"MORT_COMPARE({source.reference}, Models, {options})"
    table = page.table(
        "Models, best first",
        "Comparison",
        f'=IFNA({comparison}, "")',
        ["@", "#,##0.0", "#,##0.0", "0", "#,##0", "#,##0.0", "#,##0.0", "0.00", "General", "0"]
        + ["@"] * 4,
        widths=[9, 11, 11, 6, 7, 11, 11, 11, 11, 6, 60, 3, 3, 3],
        rows=len(MODEL_NAMES),
    )
    column = 'IF(RankBy = "AIC", 6, 7)'
    score, best = table.below_header(column), f"INDEX({table}, 2, {column})"
    distance = f'=IF(ISNUMBER({score}), {score} - {best}, "no fit")'
    excess = page.columns(
        "Charted: distance from the best",
        "Distances",
        [
            ("model", "ComparedModels", f"={table.below_header(1)}", "@"),
            (Live('=RankBy & " above"'), "Excess", distance, "#,##0"),
        ],
        rows=len(MODEL_NAMES),
    )
    above = Axis("AIC or BIC, above that of the best model", "#,##0")
    page.chart(bar_chart("How far each falls short", "Model", above, [excess.series(2)]))
    return page.sheet()
