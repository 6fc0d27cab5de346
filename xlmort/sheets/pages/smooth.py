"""The Smooth page."""

from dataclasses import replace

from xlmort.cells.argument import Argument
from xlmort.sheets.charts import below_header, xy_chart
from xlmort.sheets.layout import PALETTE, Axis, Sheet, quoted
from xlmort.sheets.page import Live, Page
from xlmort.sheets.pages.fit import filter_names
from xlmort.sheets.pages.phrases import RATE, age_axis, options_text, rate_axis, sentence, span_text
from xlmort.sheets.pages.sources import ALL, Cells, ExperienceSource
from xlmort.sheets.points import points_where
from xlmort.tables.reading.selection import read_table
from xlmort.tables.spelling import TOTALS

_P_VALUES = ("ChiSquareP", "SignsP", "RunsP")
_UNDATED = (2000, 2000)
_DEATHS, _EXPOSURE = "#,##0.00", "#,##0.0"


def smooth_selection(reference: str, cells: Cells) -> Sheet:
    """The page for a table that may have no years, as one period's experience has not."""
    table = read_table(Argument("selection", cells), ("age", "deaths", "exposure"))
    if table.has("year"):
        return smooth_page(ExperienceSource.read(reference, cells))
    dated: Cells = [[*table.headers, "year"], *([*row, _UNDATED[0]] for row in table.rows)]
    source = ExperienceSource.read(reference, dated)
    return smooth_page(replace(source, chosen_ages=source.ages), has_years=False)


def smooth_page(
    source: ExperienceSource,
    *,
    has_years: bool = True,
    only: tuple[str, str] | None = None,
    loess: tuple[float, int] = (0.45, 2),
) -> Sheet:
    """Its result, which MORT_FIT takes, is named Smoothed. The sexes are smoothed apart.

    `only` is the lives that are always chosen, in words and as a filter such as `smoker=N`.
    `loess` is the first span and degree.
    """
    page = Page(
        "Smooth",
        "Does a smooth curve describe the crude rates?",
        f"Smooths {only[0] + ' ' if only else 'the '}central death rates across ages"
        + ", within each year" * has_years
        + ".",
    )
    page.heading("Data")
    rows, sex_column = f"{quoted(f'{only[1]}; ')} & " if only else "", None
    for name, each in zip(filter_names(source), source.filters, strict=True):
        if name == "Sex":
            sex_column = each
            continue
        page.input(each.label, name, each.choices[0], "The rows to use.", choices=each.choices)
        rows += f'IF({name} = "{ALL}", "", {quoted(f"{each.column}=")} & {name} & "; ") & '
    spans = {"Ages": (source.chosen_ages, source.ages)}
    spans |= {"Years": (source.chosen_years, source.years)} if has_years else {}
    for name, (chosen, whole) in spans.items():
        page.input(name, name, span_text(chosen), f"A span within {span_text(whole)}.")
    rows += options_text({"age": "Ages"} | ({"year": "Years"} if has_years else {}))
    settings = _method_inputs(page, *loess)

    page.heading("Charts and tests")
    charted, by = rows, "none"
    if sex_column:
        by = sex_column.column
        sexes = [each for each in sex_column.choices if each != ALL]
        sexes.sort(key=lambda label: label.casefold() in TOTALS)
        page.input("Sex charted", "ChartedSex", sexes[0], choices=sexes)
        charted += f" & {quoted(f'; {by}=')} & ChartedSex"

    def smoothed(selection: str, more: str) -> str:
        options = f"{selection} & {quoted(f'; {more}; ')} & {settings}"
        return f'=IFNA(MORT_SMOOTH({source.reference}, Method, {options}), "")'

    pooled = "by=none" + "; pool=true" * has_years
    title = "Crude and smoothed rates" + ", all years together" * has_years
    _chart_curve(page, source, title, "Pooled", smoothed(charted, pooled))
    if has_years:
        page.input("Year charted", "ChartedYear", source.chosen_years[1], "Or the nearest one.")
        years = "INDEX(Smoothed, 0, 1)"
        year = f"MEDIAN(MIN({years}), ChartedYear, MAX({years}))"
        one_year = charted.replace('"; year=" & Years', f'"; year=" & {year}')
        title = "Crude and smoothed rates in the year charted"
        _chart_curve(
            page, source, title, "OneYear", smoothed(one_year, pooled), f' & ", " & {year}'
        )
    _chart_deviations(page, source)
    _tests(page, smoothed(charted, f"{pooled}; output=tests"), has_years)
    page.table(
        "Smoothed experience",
        "Smoothed",
        smoothed(rows, f"by={by}"),
        [*["0"] * (1 + has_years), *["@"] * bool(sex_column), _DEATHS, _EXPOSURE, RATE, RATE],
        widths=[7] * (1 + has_years) + [10] * bool(sex_column) + [13, 15],
    )
    return page.sheet()


def _method_inputs(page: Page, span: float, degree: int) -> str:
    """Gives the options that suit the method chosen."""
    page.heading("Method")
    methods = "Both fit log rates by Poisson likelihood."
    page.input("Method", "Method", "loess", methods, choices=("loess", "whittaker"))
    share = "The share of the ages in each local fit, up to 1."
    page.input("Loess span", "LoessSpan", span, share, number_format="0.00")
    page.input("Loess degree", "LoessDegree", degree, "1 is straight.", choices=("0", "1", "2"))
    page.input("Whittaker lambda", "Smoothness", None, "Higher is smoother. Blank to estimate it.")
    loess = options_text({"span": "LoessSpan", "degree": "LoessDegree"})
    return f'IF(Method = "loess", {loess}, "lambda=" & Smoothness)'


def _chart_curve(
    page: Page, source: ExperienceSource, title: str, name: str, formula: str, when: str = ""
) -> None:
    curve = page.table(
        f"{'In the year charted' if when else 'The curve tested'}, with smoothed deaths",
        name,
        formula,
        ["0", _DEATHS, _EXPOSURE, RATE, RATE],
        widths=[6, 13, 15],
    )
    columns = []
    for label, rates in (("crude", curve.below_header(4)), ("smoothed", curve.below_header(5))):
        x, y = points_where(f"ISNUMBER({rates}) * ({rates} > 0)", curve.below_header(1), rates)
        header, stem = Live(f'="{label}"{when}') if when else label, name + label.capitalize()
        columns += [("age", f"{stem}Ages", x, "0"), (header, stem, y, RATE)]
    drawn = page.columns("Charted", f"{name}Charted", columns, widths=[6, 15] * 2)
    series = [
        drawn.series(2, mark="points", colour=PALETTE[1]),
        drawn.series(4, x=3, colour=PALETTE[0]),
    ]
    page.chart(xy_chart(title, age_axis(source.chosen_ages[0]), rate_axis("m"), series))


def _chart_deviations(page: Page, source: ExperienceSource) -> None:
    ages, expected, crude, smoothed = (below_header("Pooled", column) for column in (1, 2, 4, 5))
    x, y = points_where(
        f"ISNUMBER({crude}) * ISNUMBER({smoothed}) * ({smoothed} > 0)",
        ages,
        f"({crude} / {smoothed} - 1) * SQRT({expected})",
    )
    table = page.columns(
        "Charted: deviations",
        "DeviationsCharted",
        [("age", "DeviationAges", x, "0"), ("deviation", "Deviations", y, "0.00")],
    )
    title = "Deviations: most should lie between -2 and 2, with no pattern"
    axis = Axis("(Actual - smoothed) / standard deviation", "0")
    page.chart(
        xy_chart(title, age_axis(source.chosen_ages[0]), axis, [table.series(2, mark="points")])
    )


def _tests(page: Page, formula: str, pooled: bool) -> None:
    formats = ["General", "General", "0.0", "0", "#,##0.0", "0.0", *["0.000", "0"] * 2, "0.000"]
    page.table("Graduation tests", "Tests", formula, formats, widths=[13] * len(formats))
    page.heading("Graduation tests" + ", all years together" * pooled)
    for label, name, column, meaning in (
        ("Chi-square, p", "ChiSquareP", "chi_square_p", "Small if the curve is far from the data."),
        ("Signs, p", "SignsP", "signs_p", "Small if it lies mostly above or below."),
        ("Runs, p", "RunsP", "runs_p", "Small if it is too smooth."),
    ):
        found = f'INDEX(Tests, 2, MATCH("{column}", INDEX(Tests, 1, 0), 0))'
        formula = f'=IF({found} = "", "too few deaths", {found})'
        page.result(label, name, formula, meaning, number_format="0.000")
    failed = " + ".join(f"IF(ISNUMBER({p}), IF({p} < 0.05, 1, 0), 0)" for p in _P_VALUES)
    passed = " + ".join(f"IF(ISNUMBER({p}), IF({p} < 0.05, 0, 1), 0)" for p in _P_VALUES)
    words = "The {Method} curve passes {passed} of the 3 graduation tests, at the 5% level."
    page.answer(sentence(words, passed=passed))
    page.warning(
        "Graduation", "SmoothWarning", f"{failed} > 0", "The curve fails a test, at the 5% level."
    )
