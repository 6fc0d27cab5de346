"""Self-test: every function beside an expected value that does not come from xlmort."""

from collections.abc import Sequence
from dataclasses import replace

from xlmort.errors import XlmortError
from xlmort.sheets.layout import Headline, Workbook
from xlmort.sheets.self_test.checks import CHECKS
from xlmort.sheets.self_test.pages import checks_page, data_page, models_page, verdict_page
from xlmort.tables.files import FileTable

_HEADLINES = (
    Headline("Verdict", "Verdict"),
    Headline("Passed", "Passed"),
    Headline("Failed", "Failed"),
    Headline("Not run", "NotRun"),
    Headline("First failure", "FirstFailure"),
    Headline("Published tables", "PublishedTables"),
)


def workbook(tables: Sequence[FileTable]) -> Workbook:
    if tables:
        raise XlmortError(
            "The self-test has its own data, whose answers are known.", "Give no files."
        )
    rest = [checks_page(CHECKS), models_page(), data_page()]
    live, unrun = (
        Workbook("Self-test", [verdict_page(len(CHECKS), running=running), *rest], _HEADLINES)
        for running in (True, False)
    )
    return replace(live, cached_as=unrun)
