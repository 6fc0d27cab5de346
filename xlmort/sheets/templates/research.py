"""Research: causes of death by nearest neighbours, and a neural mortality surface.

Given only one kind of data it has only that half, so that real and simulated never mix.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from xlmort.errors import XlmortError, listing
from xlmort.experience.simulated_population import simulated_population
from xlmort.risk.simulated_causes import simulated_causes
from xlmort.sheets.data_sheet import data_sheet
from xlmort.sheets.layout import Sheet, Workbook
from xlmort.sheets.pages.about import Headline, with_about_page
from xlmort.sheets.pages.causes import ACCURACY, CausesSource, causes_page, is_cause
from xlmort.sheets.pages.neural import ERROR, NEURAL_ANSWER, neural_page
from xlmort.sheets.pages.phrases import sentence
from xlmort.sheets.pages.sources import Cells, ExperienceSource
from xlmort.tables.files import FileTable
from xlmort.tables.rows import columns_to_cells

_SIMULATED = (
    "The data is simulated. It describes no real population, so draw no conclusion from it. To use "
    "your own, give a file of deaths by cause, a file of deaths and exposures, or both, to the "
    "command xlmort new, with --template research."
)
_FORMATS = {"exposure": "#,##0.00"}


@dataclass(frozen=True)
class _Half:
    purpose: str
    answer: str
    headlines: Sequence[Headline]
    page: tuple[Sheet, str]
    data: tuple[Sheet, str]


def workbook(tables: Sequence[FileTable]) -> Workbook:
    topics, origins = [], []
    for make, own in (
        (_causes, [each for each in tables if _has_causes(each)]),
        (_surface, [each for each in tables if not _has_causes(each)]),
    ):
        if len(own) > 1:
            raise XlmortError(
                "This template takes one table of deaths by cause, one of deaths and exposures, "
                "or one of each.",
                f"Give only one of: {listing(each.source for each in own)}.",
            )
        for table in own:
            origins.append(" ".join([f"The data is from {table.source}.", *table.notes]))
            topics.append(make(table.rows, origins[-1], table.source))
    if not tables:
        topics = [
            _causes(columns_to_cells(simulated_causes()), _SIMULATED, "data"),
            _surface(simulated_population(), _SIMULATED, "data"),
        ]
    return with_about_page(
        "Does machine learning beat a simple rule?",
        " ".join(each.purpose for each in topics),
        " ".join(origins) or _SIMULATED,
        [headline for each in topics for headline in each.headlines],
        [*(each.page for each in topics), *(each.data for each in topics)],
        answer="=" + ' & " " & '.join(each.answer.removeprefix("=") for each in topics),
        charted=topics[-1].page[0],
        simulated=None if tables else topics[-1].data[0],
    )


def _has_causes(table: FileTable) -> bool:
    return any(is_cause(cell) for cell in table.rows[0])


def _causes(rows: Cells, origin: str, called: str) -> _Half:
    source = CausesSource.read("Causes", rows, called)
    split = [Headline("Causes: rows held out by", "SplitBy")] * source.with_years
    return _Half(
        "Tests how well nearest neighbours tell the cause of death.",
        sentence("Neighbours name {BestAccuracy:.0%} of causes, and a guess {GuessAccuracy:.0%}."),
        [
            *split,
            Headline("Causes: best k", "BestK", "0", "The number of neighbours that vote."),
            Headline("Causes: accuracy", "BestAccuracy", ACCURACY, "On the rows held out."),
            Headline("Causes: accuracy of a guess", "GuessAccuracy", ACCURACY),
        ],
        (causes_page(source), "Choose the features, the distance and the rows to hold out."),
        (
            data_sheet("Cause data", "Causes", rows, origin, _FORMATS),
            "Rows whose cause is known. Rows added below are used too.",
        ),
    )


def _surface(rows: Cells, origin: str, called: str) -> _Half:
    source = ExperienceSource.read("Experience", rows, called)
    return _Half(
        "Trains a neural network on death rates, and tests it on years that it has not seen.",
        NEURAL_ANSWER,
        [
            Headline("Network: test years", "TestYears"),
            Headline("Network: epoch chosen", "EpochChosen", "0", "By the validation years."),
            Headline("Network: test error", "TestError", ERROR, "The typical miss in log rates."),
            Headline("Trend: test error", "TrendError", ERROR, "A straight line at each age."),
        ],
        (neural_page(source), "Choose the years for each role, and the size of the network."),
        (
            data_sheet("Data", "Experience", rows, origin, _FORMATS),
            "Deaths and central exposures. Rows added below are used too.",
        ),
    )
