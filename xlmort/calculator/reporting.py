"""Lists the error cells of a calculated book."""

from collections import defaultdict

from xlmort.calculator.book import Book
from xlmort.cells.addresses import Address
from xlmort.errors import listing
from xlmort.tables.values import CellError

_MOST_REASONS = 50


def error_report(book: Book) -> str:
    """A line for each reason, causes before the errors that follow from them. Empty if none."""
    errors = book.errors()
    cells: dict[CellError, list[Address]] = defaultdict(list)
    for address, error in errors:
        cells[error].append(address)
    ordered = sorted(cells, key=_steps_from_cause)
    lines = [
        f"{listing(cells[error], 4)}: {error.code} {error.reason}"
        for error in ordered[:_MOST_REASONS]
    ]
    if len(ordered) > _MOST_REASONS:
        lines.append(f"There are {len(ordered) - _MOST_REASONS:,} more reasons. Mend these first.")
    return "\n".join([*lines, f"{len(errors):,} cell(s) hold an error."]) if errors else ""


def _steps_from_cause(error: CellError) -> int:
    return error.reason.count(": it is #") + error.reason.count("It comes from ")
