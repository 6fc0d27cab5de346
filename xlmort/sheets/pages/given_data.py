"""Pages for data that is not deaths and exposures at single ages in single years."""

from collections.abc import Sequence

from xlmort.models.catalogue import MODEL_NAMES
from xlmort.sheets.charts import xy_chart
from xlmort.sheets.layout import Sheet
from xlmort.sheets.page import Page
from xlmort.sheets.pages.filters import filter_inputs
from xlmort.sheets.pages.fit import add_notes
from xlmort.sheets.pages.phrases import RATE, YEAR_AXIS, age_axis, options_text, sentence, span_text
from xlmort.sheets.pages.sources import Cells, ExperienceSource, Filter

SINGLE_AGES = "SingleAges"
_SPARE_ROWS = 10_000
_FORMATS = {"year": "0", "age": "0", "deaths": "#,##0.00", "exposure": "#,##0.00"}


def ungroup_page(reference: str, result: Cells) -> Sheet:
    """Its rows are named `SINGLE_AGES`. `result` is what they are at first."""
    page = Page(
        "Ungroup",
        "What are the deaths at single ages?",
        "The data is in bands of ages, and the models need single ages. Each band's deaths and "
        "exposure are spread along a smooth curve, and still add up to its totals. Everything "
        "else in the workbook uses the table to the right.",
        charts=False,
    )
    page.heading("Inputs")
    page.input("Oldest age", "UngroupedTo", None, "Where an open last band ends. Blank for 110.")
    options = options_text({"last_age": "UngroupedTo"})
    page.heading("Notes")
    notes = f'MORT_UNGROUP({reference}, {options} & "; output=notes")'
    page.remark(f'=SUBSTITUTE(TEXTJOIN(" ", TRUE, {notes}), "notes ", "", 1)', 4)
    page.table(
        "Deaths and exposure at single ages",
        SINGLE_AGES,
        f"=MORT_UNGROUP({reference}, {options})",
        [_FORMATS.get(str(header), "@") for header in result[0]],
        widths=[12] * len(result[0]),
        rows=len(result) + _SPARE_ROWS,
    )
    return page.sheet()


def ungroup_rates_page(reference: str, filters: Sequence[Filter]) -> Sheet:
    """Its rates are named `SINGLE_AGES`."""
    page = Page(
        "Ungroup",
        "What are the rates at single ages?",
        "The rates are for bands of ages, and the models need single ages. A smooth force of "
        "mortality is found that gives back each band's rate. Everything else in the workbook "
        "uses the table to the right.",
        charts=False,
    )
    page.heading("Inputs")
    chosen = filter_inputs(page, filters)
    meaning = "The whole band, or one year. Blank where the data shows which."
    page.input("A q is for", "RatePeriod", "", meaning, choices=("band", "year"))
    formula = f"=MORT_UNGROUP({reference}, {chosen}{options_text({'q_for': 'RatePeriod'})})"
    page.grid("q at single ages, by year", SINGLE_AGES, formula, RATE)
    return page.sheet()


def plain_fit_page(source: ExperienceSource, *, has_deaths: bool) -> Sheet:
    """A fit to rates alone, or to years in steps. Its block is named Fit."""
    how = (
        "The years are in regular steps, so the model is fitted to those, by maximum likelihood."
        if has_deaths
        else "The data is rates alone, so the model is fitted to their logs by least squares, as "
        "Lee and Carter did. A forecast with intervals would need deaths and exposures."
    )
    page = Page("Fit", "What trend does the model find?", how)
    page.heading("Inputs")
    page.input("Model", "Model", "LC", "LC is Lee-Carter.", choices=MODEL_NAMES)
    chosen = filter_inputs(page, source.filters)
    for name, first, whole in (
        ("Ages", source.chosen_ages, source.ages),
        ("Years", source.chosen_years, source.years),
    ):
        page.input(name, name, span_text(first), f"A span within {span_text(whole)}.")
    page.input("Years excluded", "Excluded", "", "Such as 2020-2021. Blank for none.")
    page.heading("Results")
    converged = '=IF(MORT_GET(Fit, "converged"), "yes", "NO")'
    page.result("Converged", "Converged", converged, "A fit that did not is not projected.")
    page.answer(sentence("{Model} is fitted to ages {Ages} in {Years}. The chart shows its trend."))
    page.warning("Convergence", "FitWarning", 'Converged <> "yes"', "The fit did not converge.")
    add_notes(page, 6)

    options = chosen + options_text({"exclude": "Excluded"})
    fit = f"=MORT_FIT({source.reference}, Model, Ages, Years, {options})"
    page.block("Fitted model", "Fit", fit, columns=4)
    for item, title, axis in (
        ("kappa", "Period index", YEAR_AXIS),
        ("beta", "Response to the period index", age_axis(source.chosen_ages[0])),
    ):
        table, name = f'MORT_GET(Fit, "{item}")', item.capitalize()
        columns = [
            ("", f"{name}Axis", f"=INDEX({table}, 0, 1)", "0"),
            ("", name, f"=INDEX({table}, 0, 2)", "0.0000"),
        ]
        placed = page.columns(title, f"{name}Chart", columns)
        page.chart(xy_chart(title, axis, f"First term ({item})", [placed.series(2)]))
    return page.sheet()
