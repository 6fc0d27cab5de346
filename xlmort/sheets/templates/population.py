"""The Data sheet of the templates that start from deaths and exposures."""

from collections.abc import Sequence
from dataclasses import dataclass

from xlmort.errors import XlmortError, listing
from xlmort.experience.simulated_population import simulated_population
from xlmort.sheets.data_sheet import data_sheet
from xlmort.sheets.layout import Sheet
from xlmort.sheets.pages.about import Headline
from xlmort.sheets.pages.fit import filter_names
from xlmort.sheets.pages.phrases import SHARE
from xlmort.sheets.pages.sources import Cells, ExperienceSource
from xlmort.tables.files import FileTable

_YOUNGEST_SIMULATED = 50
_SIMULATED = (
    "The data is simulated. It describes no real population, so price nothing on it. To use your "
    "own, replace the rows of the Data sheet, or give your files to the command xlmort new."
)


@dataclass(frozen=True)
class Population:
    """The rows on `sheet` are named Experience. `origin` says where they came from."""

    sheet: Sheet
    source: ExperienceSource
    origin: str

    @property
    def headlines(self) -> list[Headline]:
        """What the workbook's Fit page is set to, and the trend that its Project page gives."""
        filters = zip(self.source.filters, filter_names(self.source), strict=True)
        return [
            Headline("Model", "Model"),
            *(Headline(each.label, name) for each, name in filters),
            Headline("Ages fitted", "Ages"),
            Headline("Years fitted", "Years"),
            Headline("Past improvement", "PastImprovement", SHARE, "The yearly fall in q."),
            Headline(
                "Projected improvement",
                "ProjectedImprovement",
                SHARE,
                "If it is far from the past's, try another model.",
            ),
        ]


def population(tables: Sequence[FileTable]) -> Population:
    rows: Cells
    called = "data"
    if tables:
        table = _experience_among(tables)
        rows, called = table.rows, table.source
        origin = " ".join([f"The data is from {table.source}.", *table.notes])
    else:
        header, *body = simulated_population()
        rows = [header, *(row for row in body if float(row[1]) >= _YOUNGEST_SIMULATED)]
        origin = _SIMULATED
    source = ExperienceSource.read("Experience", rows, called)
    sheet = data_sheet("Data", "Experience", rows, origin, {"exposure": "#,##0.00"})
    return Population(sheet, source, origin)


def _experience_among(tables: Sequence[FileTable]) -> FileTable:
    found = [table for table in tables if table.kind == "experience"] or tables
    if len(found) > 1:
        raise XlmortError(
            "This template takes one table of year, age, deaths and exposure, but there are "
            f"{len(found)} to choose from: {listing(table.source for table in found)}. Give one "
            "table, or one pair of Human Mortality Database files."
        )
    return found[0]
