"""National deaths and exposures for both sexes, from which a workbook takes its trend."""

from collections.abc import Sequence
from dataclasses import dataclass

from xlmort import limits
from xlmort.errors import XlmortError, listing
from xlmort.sheets.layout import quoted
from xlmort.sheets.page import Page
from xlmort.sheets.pages.insured import SEXES
from xlmort.sheets.pages.phrases import SHARE, span_text
from xlmort.sheets.pages.sources import Cells, ExperienceSource
from xlmort.tables import outline
from xlmort.tables.experience import Span
from xlmort.tables.files import FileTable
from xlmort.tables.reading.experience import COLUMNS
from xlmort.tables.spelling import class_key, loose_name

_OLDEST_FORECAST, _YEARS_USED = 95, 60
_WIDEST_BLOCK = limits.FIT_YEARS.most + 1


@dataclass(frozen=True)
class Nation:
    """`ages` and `years` are those first used."""

    reference: str
    sex_column: str
    ages: Span
    years: Span

    @classmethod
    def read(cls, reference: str, cells: Cells, called: str, youngest: int) -> "Nation":
        source = ExperienceSource.read(reference, cells, called)
        for each in source.filters:
            sexes = {class_key("sex", choice) for choice in each.choices}
            if loose_name(each.column) == "sex" and {"M", "F"} <= sexes:
                ages = max(source.ages[0], youngest), min(source.ages[1], _OLDEST_FORECAST)
                years = max(source.years[0], source.years[1] - _YEARS_USED + 1), source.years[1]
                return cls(reference, each.column, ages, years)
        raise XlmortError(f"{called} needs a column headed sex, with men and women.", "Add one.")

    def add_inputs(self, page: Page) -> None:
        page.input("National ages", "NationalAges", span_text(self.ages), "To forecast from.")
        page.input("National years", "NationalYears", span_text(self.years))
        meaning = "The yearly fall in q in the long run. Blank for the forecaster's own."
        page.input("National long-term rate", "NationalRate", None, meaning, number_format=SHARE)

    def add_forecasts(self, page: Page) -> None:
        """Blocks named MaleForecast and FemaleForecast."""
        for people, name, sex in SEXES:
            options = f"{quoted(f'{self.sex_column}={sex}; long_term_rate=')} & NationalRate"
            formula = f"=MORT_FORECAST({self.reference}, NationalAges, NationalYears, {options})"
            page.block(
                f"The national forecast for {people}",
                f"{name}Forecast",
                formula,
                columns=_WIDEST_BLOCK,
            )


def closed_forecast(name: str, horizon: str) -> str:
    """A formula for one sex's national rates, past and future, to the end of life."""
    return f'MORT_CLOSE(MORT_PROJECT({name}Forecast, {horizon}, "history=true"))'


def split_off_national(tables: Sequence[FileTable]) -> tuple[FileTable | None, list[FileTable]]:
    """The one table of deaths and exposures with no column of smokers, and all the others."""
    national = [table for table in tables if _is_national(table)]
    if len(national) > 1:
        raise XlmortError(
            f"There are {len(national)} tables of national deaths and exposures: "
            f"{listing(table.source for table in national)}.",
            "Give one.",
        )
    return next(iter(national), None), [table for table in tables if table not in national]


def _is_national(table: FileTable) -> bool:
    header = outline.header_naming(table.rows, COLUMNS, loose_name)
    return header is not None and not any("smok" in str(x).lower() for x in table.rows[header])
