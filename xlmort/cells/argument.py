"""One argument of a call: a source of cells that may know its address, or be a single value."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xlmort import limits
from xlmort.cells.addresses import Address, column_letters
from xlmort.errors import XlmortError, blaming, suggest
from xlmort.tables.experience import Span
from xlmort.tables.source import Source
from xlmort.tables.spelling import header_key, parse_span
from xlmort.tables.values import as_error, is_blank, show, to_label, to_number


@dataclass(frozen=True)
class Parameter:
    """One argument. Excel's Function Wizard shows `help`, up to 255 characters."""

    name: str
    help: str
    optional: bool = False


class Argument(Source):
    """`origin` is its first cell, if the host knows."""

    def __init__(self, name: str, value: object, origin: Address | None = None) -> None:
        super().__init__(name, value)
        self.origin = origin

    @property
    def top_row(self) -> int:
        return self.origin.row if self.origin else 1

    def place(self, row: int = 0, column: int = 0) -> str:
        if self.origin is None:
            return super().place(row, column)
        return f"{self.name}, cell {self.origin.offset(row, column)}"

    def column_name(self, column: int) -> str:
        return column_letters(column + (self.origin.column if self.origin else 1))

    def refuse_failed_call(self) -> None:
        """Pass on the reason of an inner or earlier formula that failed as a whole."""
        first, *rest = self.rows[0]
        error = as_error(first)
        if error is None or any(not is_blank(cell) for row in self.rows[1:] for cell in row):
            return
        beside = [cell for cell in rest if not is_blank(cell)]
        if all(isinstance(cell, str) and not as_error(cell) for cell in beside):
            shown = " ".join(map(str, beside))
            reason = error.reason or (shown if shown.endswith((".", "?")) else "Mend that first.")
            raise self.error_at(0, 0, f"it is {error.code}. {reason}")

    def number(
        self, default: float | None = None, low: float = -np.inf, high: float = np.inf
    ) -> float:
        """One number from `low` to `high`."""
        if self.omitted and default is not None:
            return default
        self._require_scalar("one number")
        number = self.convert(0, 0, to_number)
        if number is None:
            raise self.error_at(0, 0, "it is missing. Give a number.")
        if not low <= number <= high:
            raise self.error_at(0, 0, out_of_range(number, low, high))
        return number

    def integer(self, default: int | None = None, low: float = -1e15, high: float = 1e15) -> int:
        """One whole number from `low` to `high`."""
        number = self.number(default, low, high)
        if number != int(number):
            raise self.error_at(0, 0, f"{number:.15g} is not whole. Give a whole number.")
        return int(number)

    def text(self, default: str | None = None) -> str:
        if self.omitted and default is not None:
            return default
        self._require_scalar("one piece of text")
        return self.convert(0, 0, to_label)

    def choice(self, choices: Sequence[str], default: str | None = None) -> str:
        """One of `choices`, whatever its case and punctuation."""
        text = self.text(default)
        with blaming(self.place()):
            return choose(text, choices)

    def words(self) -> list[str]:
        """A list: one item a cell, or one cell of items separated by spaces or commas."""
        labels = [self.convert(row, column, to_label) for row, column in self.filled()]
        if len(labels) == 1:
            return labels[0].replace(",", " ").replace(";", " ").split()
        return labels

    def span(self) -> Span | None:
        """`"55-89"`, two cells, or one number. None if omitted."""
        filled = self.filled()
        if not filled:
            return None
        cure = 'Give text in quotation marks, such as "55-89", or two cells for its ends.'
        if len(filled) > 2 or (len(filled) == 1 and not self.is_scalar):
            raise self.error(f"{len(filled)} filled cells are not a span. {cure}")
        ends: list[int] = []
        for row, column in filled:
            label = self.convert(row, column, to_label)
            found = parse_span(label if len(filled) == 1 else "") or parse_span(f"{label}-{label}")
            if found is None:
                cell = show(self.rows[row][column])
                raise self.error_at(row, column, f"{cell} is not a span. {cure}")
            if max(found) > limits.LAST_YEAR:
                raise self.error_at(row, column, f"{label} looks like a date. {cure}")
            ends += found
        if ends[0] > ends[-1]:
            raise self.error(f"{ends[0]}-{ends[-1]} runs backwards. Put the lower end first.")
        return ends[0], ends[-1]

    def _require_scalar(self, what: str) -> None:
        if not self.is_scalar:
            raise self.error(f"it is {self.shape[0]} by {self.shape[1]} cells. Give {what}.")


def choose(text: str, choices: Sequence[str]) -> str:
    for choice in choices:
        if header_key(choice) == header_key(text):
            return choice
    raise XlmortError(f"{show(text)} is not known. {suggest(text, choices)}")


def out_of_range(number: float, low: float, high: float) -> str:
    if high >= 1e15 and number < low:
        wanted = f"{low:.15g} or more"
    elif low <= -1e15 and number > high:
        wanted = f"{high:.15g} or less"
    else:
        wanted = f"a number from {low:.15g} to {high:.15g}"
    return f"{number:.15g} is out of range. Give {wanted}."
