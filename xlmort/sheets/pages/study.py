"""The Experience study page."""

from dataclasses import dataclass, replace

from xlmort.cells.argument import Argument
from xlmort.cells.door import call
from xlmort.experience.grouping import other_columns
from xlmort.experience.study import AMOUNT_COLUMNS
from xlmort.life.closure import MAX_AGE
from xlmort.records.layout import Said
from xlmort.records.roles import STUDY
from xlmort.records.uses import require_study
from xlmort.sheets.charts import Placed, xy_chart
from xlmort.sheets.layout import GREY, PALETTE, Axis, Sheet, quoted
from xlmort.sheets.page import Page
from xlmort.sheets.pages.phrases import YEAR_AXIS, options_text, sentence
from xlmort.sheets.pages.records import MappedRecords, data_page
from xlmort.sheets.pages.sources import Cells
from xlmort.tables.outline import header_naming
from xlmort.tables.reading.axes import is_open_age
from xlmort.tables.reading.selection import read_table
from xlmort.tables.reading.steps import table_below
from xlmort.tables.spelling import TOTALS, header_key, usual_name
from xlmort.tables.table import Table
from xlmort.tables.values import Cell, Rows

COUNT, PERCENT = "#,##0", "0.0%"
_STANDARD_ULTIMATE = (0.00022, 0.0000027, 1.124)
"""Makeham's constants for the Standard Ultimate Life Table."""
_MOST_CLASSES = 30
_STUDY_OPTIONS = options_text(
    {"start": "StudyStart", "end": "StudyEnd", "impossible": "Impossible"}
)
_COMPARISON_FORMATS = [COUNT, "#,##0.0", *[PERCENT] * 3, "0.00", PERCENT, COUNT]
_COMPARISON_WIDTHS = [15, 17, 10, 10, 11, 11, 14, 3]


@dataclass(frozen=True)
class StudySource:
    """Policies, or deaths and exposures that were worked out elsewhere.

    `groups` are the columns of classes. `rows` is the options that leave out rows of totals and
    open age groups.
    """

    reference: str
    records: MappedRecords | None
    groups: tuple[str, ...]
    has_amounts: bool
    has_years: bool = True
    rows: str = ""

    @classmethod
    def read(
        cls, reference: str, cells: Cells, called: str = "selection", said: Said | None = None
    ) -> "StudySource":
        argument = Argument(called, cells)
        if header_naming(cells, ("deaths", "exposure")) is not None:
            table = read_table(argument, ("age", "deaths", "exposure"))
            groups = _columns_of_classes(table, other_columns(table))
            has_amounts = all(map(table.has, AMOUNT_COLUMNS))
            return cls(reference, None, groups, has_amounts, table.has("year"), _parts(table))
        records = MappedRecords.of(reference, cells, called, STUDY, said or Said())
        layout = records.read.layout
        table = table_below(argument, records.read.table.header_position)
        with argument.blamed():
            require_study(layout)
        roles, classes = layout.roles, ("product", "sex", "smoker")
        taken = {layout.headers[place] for role, place in roles.items() if role not in classes}
        free = [name for name in table.names if name not in taken]
        # What is known only of the dead cannot divide the exposure.
        free = [name for name in free if "death" not in header_key(name)]
        return cls(reference, records, _columns_of_classes(table, free), "amount" in roles)

    @property
    def is_policies(self) -> bool:
        return self.records is not None

    @property
    def sex(self) -> str | None:
        return next((name for name in self.groups if usual_name(name) == "sex"), None)

    @property
    def smoker(self) -> str | None:
        words = ("smok", "tobacco")
        return next((name for name in self.groups if any(w in name.lower() for w in words)), None)

    @property
    def usual_groups(self) -> list[str]:
        return [name for name in (self.sex, self.smoker) if name]

    @property
    def by_duration(self) -> str | None:
        """A formula for the experience by the usual groups and duration, if it can be had."""
        if not self.is_policies:
            return None
        by = quoted(" ".join([*self.usual_groups, "duration"]))
        return f"MORT_EXPOSE({self.reference}, {by}, {_STUDY_OPTIONS}, Mapping)"


def _columns_of_classes(table: Table, names: list[str]) -> tuple[str, ...]:
    few = (name for name in names if 1 < len(set(table.cells(name))) <= _MOST_CLASSES)
    return tuple(name for name in few if usual_name(name) not in ("age", "year", "duration"))


def _parts(table: Table) -> str:
    filters = []
    for name in _columns_of_classes(table, other_columns(table)):
        classes = table.factor(name).classes
        if len(parts := [each for each in classes if each.casefold() not in TOTALS]) < len(classes):
            filters.append(f"{name}={' '.join(parts)}; ")
    ages = table.factor("age").classes
    if closed := [int(age[:-1]) - 1 for age in ages if is_open_age(age) and age[:-1].isdigit()]:
        filters.append(f"age=0-{min(closed)}; ")
    return "".join(filters)


def study_pages(source: StudySource) -> list[Sheet]:
    """The Study page, and for policies the Data page that it reads them by."""
    checking = options_text({"start": "StudyStart", "end": "StudyEnd"})
    return [_study_page(source), *([data_page(source.records, checking)] if source.records else [])]


def _study_page(source: StudySource) -> Sheet:
    """The deaths and exposures that it works out from policies are named Experience.

    They are by sex and smoking, where the policies give those.
    """
    page = Page(
        "Study",
        "Is mortality heavier or lighter than expected?",
        "Compares actual deaths with those expected on a standard table. That starts as the "
        "textbook Standard Ultimate Life Table, for both sexes: paste your own over it.",
    )
    experience = grouped = source.reference
    if source.is_policies:
        _study_inputs(page)
        experience, grouped = (
            "Experience",
            f"MORT_EXPOSE({source.reference}, GroupBy, {_STUDY_OPTIONS}, Mapping)",
        )
        apart = quoted(" ".join(source.usual_groups))
        if source.usual_groups:  # These need no second pass over the policies.
            known = ", ".join(f"GroupBy = {quoted(name)}" for name in source.usual_groups)
            grouped = f"IF(OR({known}), Experience, {grouped})"
        exposing = f"MORT_EXPOSE({source.reference}, {apart}, {_STUDY_OPTIONS}"
    _comparison_inputs(page, source)

    def comparison(data: str, by: str = "", bands: str = "") -> str:
        settings = options_text({"basis": "Weighting", "level": "Confidence"})
        rows = f"{quoted(source.rows)} & " if source.rows else ""
        rates = "MORT_LOAD(StandardTable, TableShare)"
        return f'=IFNA(MORT_AE({data}, {rates}, {by}, {rows}{settings}{bands}), "")'

    def table(caption: str, name: str, formula: str) -> Placed:
        formats, widths = ["@", *_COMPARISON_FORMATS], [16, *_COMPARISON_WIDTHS]
        return page.table(
            f"Actual to expected, by {caption}", name, formula, formats, widths=widths
        )

    if source.groups or source.is_policies:
        table("class", "ByClass", comparison(grouped, "GroupBy"))
    table("band of ages", "ByBand", comparison(experience, bands=' & "; bands=" & BandWidth'))
    if source.has_years:
        _chart_by_year(page, table("year", "ByYear", comparison(experience, '"year"')))
    _chart_by_age(page, table("age", "ByAge", comparison(experience, '"age"')))
    page.input_table(
        "Standard table", "StandardTable", _standard_table(), ["0", "0.000000"], widths=[8, 11]
    )

    _results(page)
    if source.is_policies:
        notes = f'TEXTJOIN(" ", TRUE, {exposing} & "; output=notes", Mapping))'
        page.remark(f'=SUBSTITUTE({notes}, "notes", "Notes:", 1)', 6)
        classes = len(source.usual_groups)
        page.table(
            "Deaths and central exposure",
            "Experience",
            f"={exposing}, Mapping)",
            ["0", "0", *["@"] * classes, COUNT, "#,##0.00", COUNT, COUNT, "0.000E+00"],
            widths=[7, 6, *[16] * classes, 10, 13, 18, 20, 26],
        )
    return page.sheet()


def _study_inputs(page: Page) -> None:
    page.heading("Exposure")
    page.input("First year", "StudyStart", None, "Blank for the first entry.")
    page.input("Last year", "StudyEnd", None, "Blank for the last entry, death or exit.")
    meaning = "The notes below count any that are skipped."
    page.input("Impossible records", "Impossible", "refuse", meaning, choices=("refuse", "skip"))


def _comparison_inputs(page: Page, source: StudySource) -> None:
    page.heading("Comparison")
    table = "Multiplies its q."
    page.input("Share of the standard table", "TableShare", 1.0, table, number_format="0%")
    choices = (*source.groups, *["duration"] * source.is_policies)
    if choices:
        first = source.smoker or choices[0]
        page.input("Compare by", "GroupBy", first, "A column of classes.", choices=choices)
    bases = ("lives", "amounts") if source.has_amounts else ("lives",)
    page.input("Weight by", "Weighting", "lives", choices=bases)
    page.input("Width of age bands", "BandWidth", 10, "Years.")
    page.input("Confidence", "Confidence", 0.95, "Of each interval.", number_format="0%")


def _results(page: Page) -> None:
    page.heading("Results")
    lines = (
        ("Actual", "Actual", COUNT, "Deaths, or claims if weighted by amounts."),
        ("Expected", "Expected", COUNT, "On the standard table."),
        ("Actual to expected", "ActualToExpected", PERCENT, ""),
        ("Lower limit", "RatioLower", PERCENT, ""),
        ("Upper limit", "RatioUpper", PERCENT, ""),
        ("Credibility", "Credibility", "0.00", "1 is full: within 5% nine times in ten."),
    )
    for column, (label, name, shown_as, meaning) in enumerate(lines, 2):
        total = f"=INDEX(ByBand, ROWS(ByBand), {column})"
        page.result(label, name, total, meaning, number_format=shown_as)
    page.answer(
        sentence(
            "Mortality is {ActualToExpected:.1%} of that expected, with a {Confidence:.0%} "
            "interval of {RatioLower:.1%} to {RatioUpper:.1%}: {Actual:.0f} against {Expected:.0f}."
        )
    )


def _standard_table() -> Rows:
    rates: Rows = call("MORT_MAKEHAM", *_STANDARD_ULTIMATE)  # type: ignore[assignment]
    header: list[Cell] = ["age", "q"]
    return [header, *([age, round(float(str(q)), 6)] for age, q in rates[1 : MAX_AGE + 2])]


def without_total(page: Page, comparison: Placed, columns: dict[str, tuple[int, str]]) -> Placed:
    """Columns of MORT_AE to chart. Excel numbers the points 1, 2, 3 if an axis holds a word."""
    rows = f"SEQUENCE(ROWS({comparison}) - 2, 1, 2)"
    formulas = [
        (header, f"{comparison}_{header}", f"=INDEX({comparison}, {rows}, {number})", shown_as)
        for header, (number, shown_as) in columns.items()
    ]
    return page.columns(
        "Charted", f"{comparison}Charted", formulas, widths=[8, *[16] * (len(columns) - 1)]
    )


def _chart_by_year(page: Page, comparison: Placed) -> None:
    ratios = {"ratio": (4, PERCENT), "lower": (5, PERCENT), "upper": (6, PERCENT)}
    table = without_total(page, comparison, {"year": (1, "0")} | ratios)
    lower, upper = (table.series(n, "Its interval", mark="dashes", colour=GREY) for n in (3, 4))
    series = [table.series(2, "Actual to expected"), lower, replace(upper, in_legend=False)]
    ratio = Axis("Actual over expected", "0%", low=0)
    page.chart(xy_chart("Actual to expected by year", YEAR_AXIS, ratio, series))


def _chart_by_age(page: Page, comparison: Placed) -> None:
    columns = {"age": (1, "0"), "actual": (2, COUNT), "expected": (3, "#,##0.0")}
    table = without_total(page, comparison, columns)
    series = [
        table.series(2, "Actual", mark="points", colour=PALETTE[1]),
        table.series(3, "Expected on the standard table", colour=PALETTE[0]),
    ]
    axes = Axis("Age", "0"), Axis("Deaths, or claims", COUNT, low=0)
    page.chart(xy_chart("Actual and expected by age", *axes, series), main=True)
