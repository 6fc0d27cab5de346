"""The kinds of single value that an argument can be.

A kind checks a value, and gives it in the form that a function's body takes. It reads text too,
since a formula's options are text, and `"4%"` is a rate in Python as well.
"""

import datetime
import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from xlmort import limits
from xlmort.errors import XlmortError, blaming, suggest
from xlmort.pricing.terms import LARGEST_AMOUNT, unambiguous_rate
from xlmort.tables import experience
from xlmort.tables.source import Source
from xlmort.tables.spelling import header_key, parse_span, reads_two_ways
from xlmort.tables.values import Cell, CellError, show, to_label, to_number
from xlmort.wording import option_text, phrase, python_text, written

_YES, _NO = ("true", "yes", "y", "on", "1"), ("false", "no", "n", "off", "0")
_WIDEST_RANGE_TOLD = 1e6


class Kind:
    """`accepts` is the type that Python's callers give, in the names of `python/types.py`."""

    accepts = "object"
    options: Any = None
    """A group of options whose `settled` finishes the reading of such an argument."""

    def read(self, value: Any) -> Any:
        """From a Python value, or from text."""
        raise NotImplementedError

    def read_cells(self, cells: Source) -> Any:
        """From an argument of a formula."""
        if not cells.is_scalar:
            height, width = cells.shape
            raise cells.error(f"it is {height} by {width} cells.", "Give one value.")
        return cells.convert(0, 0, self.read)

    def take(self, name: str, value: object) -> Any:
        """From an argument, as either host gives it."""
        if isinstance(value, Source):
            return self.read_cells(value)
        with blaming(name):
            return self.read(value)

    def is_left_out(self, value: Any) -> bool:
        """In Python, None, blank text and an empty list all mean the default."""
        if isinstance(value, str):
            return not value.strip()
        if isinstance(value, np.ndarray):
            return not value.size
        return value is None or (isinstance(value, list | tuple | dict | range | set) and not value)

    def as_text(self, value: Any) -> str:
        """A value, as a formula's option."""
        return option_text(value)

    def bounds(self) -> str:
        """A sentence on the values allowed, if one would help."""
        return ""


@dataclass(frozen=True, eq=False)
class Instance(Kind):
    """An object that only Python can give."""

    of: type

    @property
    def accepts(self) -> str:  # type: ignore[override]
        return self.of.__name__

    def read(self, value: Any) -> Any:
        if not isinstance(value, self.of):
            raise XlmortError(f"it is a {type(value).__name__}.", f"Give a {self.accepts}.")
        return value


class Text(Kind):
    accepts = "str"

    def read(self, value: Any) -> str:
        return to_label(one(value))


class Flag(Kind):
    accepts = "bool"

    def read(self, value: Any) -> bool:
        if (text := to_label(one(value)).lower()) not in _YES + _NO:
            raise XlmortError(f"{show(text)} is neither true nor false.", "Give one of those.")
        return text in _YES


@dataclass(frozen=True, eq=False)
class Choice(Kind):
    """One of a `Literal`'s words, whatever its case, or one of the `others` that mean the same.

    With `otherwise`, anything else is read as that kind.
    """

    others: Mapping[str, object] = field(default_factory=dict)
    words: Sequence[object] = ()
    otherwise: Kind | None = None

    @property
    def accepts(self) -> str:  # type: ignore[override]
        words = [
            *self.words,
            *(x for x, meaning in self.others.items() if meaning not in self.words),
        ]
        literal = f"Literal{python_text(words)}"
        return f"{self.otherwise.accepts} | {literal}" if self.otherwise else literal

    def read(self, value: Any) -> Any:
        if self.otherwise and not isinstance(value, str):
            return self.otherwise.read(value)
        text = to_label(one(value))
        for word, meaning in (*((x, x) for x in self.words), *self.others.items()):
            if header_key(str(word)) == header_key(text):
                return meaning
        if self.otherwise:
            return self.otherwise.read(value)
        raise XlmortError(f"{show(text)} is not known.", suggest(text, map(str, self.words)))

    def as_text(self, value: Any) -> str:
        return self.otherwise.as_text(value) if self.otherwise else str(value)

    def bounds(self) -> str:
        return self.otherwise.bounds() if self.otherwise else ""


@dataclass(frozen=True, eq=False)
class Number(Kind):
    low: float = -math.inf
    high: float = math.inf
    accepts = "float"

    def read(self, value: Any) -> float:
        return self.within(_number(one(value)))

    def within(self, number: float) -> float:
        if self.low <= number <= self.high:
            return number
        wanted = f"a number from {self.low:.15g} to {self.high:.15g}"
        if self.high >= 1e15 and number < self.low:
            wanted = f"{self.low:.15g} or more"
        elif self.low <= -1e15 and number > self.high:
            wanted = f"{self.high:.15g} or less"
        raise XlmortError(f"{number:.15g} is out of range.", f"Give {wanted}.")

    def bounds(self) -> str:
        if max(-self.low, self.high) >= _WIDEST_RANGE_TOLD or self.high == limits.LAST_YEAR:
            return ""
        return f"From {round(self.low, 6):g} to {self.high:g}."


@dataclass(frozen=True, eq=False)
class Whole(Number):
    low: float = -1e15
    high: float = 1e15
    accepts = "int"

    def read(self, value: Any) -> int:
        number = _number(cell := one(value))
        # `1,000` and `1.000` must not pass for 1.
        if isinstance(cell, str) and ("," in cell or cell.strip().endswith(".000")):
            raise XlmortError(f"{show(cell)} is not a plain whole number.", "Use digits only.")
        if self.within(number) != int(number):
            raise XlmortError(f"{number:.15g} is not whole.", "Give a whole number.")
        return int(number)


@dataclass(frozen=True, eq=False)
class Amount(Number):
    """Money. `1000,000` must not pass for 1000, nor 5% for 0.05."""

    low: float = 0
    high: float = LARGEST_AMOUNT

    def read(self, value: Any) -> float:
        if isinstance(cell := one(value), str) and "%" in cell and _number(cell):
            raise XlmortError(
                f"{show(cell)} is a share, where money is wanted.", "Give the amount."
            )
        whole, comma, rest = str(cell).partition(",")
        if comma and len(rest) == 3 and rest.isdigit() and whole.strip("0"):
            raise XlmortError(
                f"the comma in {whole},{rest} could be a decimal mark.", "Use digits only."
            )
        return super().read(value)


@dataclass(frozen=True, eq=False)
class Share(Number):
    """Such as 5% or 0.05. From 100% up it needs its per cent sign."""

    low: float = 0
    high: float = 1
    accepts = "Rate"

    def read(self, value: Any) -> float:
        share = _number(cell := one(value))
        if share >= 1 and "%" not in str(cell):
            cure: str = f"For {share:g}%, write {share / 100:g}, or use a % sign."
            if share <= self.high:
                cure += f" For {100 * share:g}%, write " + written(f"{100 * share:g}%") + "."
            raise XlmortError(f"{share:g} would be {100 * share:g}%.", cure)
        return self.within(share)

    def bounds(self) -> str:
        return ""


class YearlyRate(Kind):
    """Of interest or growth, such as 3% or 0.03."""

    accepts = "Rate"

    def read(self, value: Any) -> float:
        return unambiguous_rate(_number(cell := one(value)), cell)

    def as_text(self, value: float) -> str:
        return f"{100 * value:.10g}%" if value else "0"


class Span(Kind):
    """A first and a last, both included: `55-89`, two cells, `(55, 89)`, or one number."""

    accepts = "Span"
    _cure = phrase(
        'Give text in quotation marks, such as "55-89", or two cells for its ends.',
        "Give its first and last, such as (55, 89).",
    )

    def read(self, value: Any) -> experience.Span:
        ends = several(value)
        is_run = len(ends) > 2 and all(type(end) is int for end in ends)
        if is_run and (np.diff(ends) == 1).all():
            ends = [ends[0], ends[-1]]
        elif not 0 < len(ends) <= 2 or (isinstance(value, range) and value.step != 1):
            raise XlmortError(f"{len(ends)} values are not a span.", self._cure)
        found = [each for end in ends for each in self._ends(end, alone=len(ends) == 1)]
        if found[0] > found[-1]:
            raise XlmortError(f"{found[0]}-{found[-1]} runs backwards.", "Put the lower end first.")
        return found[0], found[-1]

    def read_cells(self, cells: Source) -> Any:
        if cells.is_scalar:
            return super().read_cells(cells)
        if len(filled := cells.filled()) != 2:
            raise cells.error(f"{len(filled)} filled cells are not a span.", self._cure)
        ends = [
            cells.convert(*cell, lambda end: self._ends(end, alone=False))[0] for cell in filled
        ]
        with cells.blamed():
            return self.read(ends)

    def _ends(self, end: object, *, alone: bool) -> experience.Span:
        label = to_label(one(end))
        found = (alone and parse_span(label)) or parse_span(f"{label}-{label}")
        if found is None:
            raise XlmortError(f"{show(one(end))} is not a span.", self._cure)
        if max(found) > limits.LAST_YEAR:
            raise XlmortError(f"{label} looks like a date.", self._cure)
        return found


class Date(Kind):
    """A date, or a year or text that is left for the reader of dates."""

    accepts = "Date"

    def read(self, value: Any) -> datetime.date | str:
        cell = one(str(value) if type(value).__name__ == "Period" else value)
        if not isinstance(cell, datetime.date):
            return to_label(cell)
        if cell != cell:
            raise XlmortError("it is missing.", "Give a date.")
        return datetime.date(cell.year, cell.month, cell.day)


def several(value: object) -> list[Any]:
    """The items of any list, array or Series, as plain Python values."""
    if type(value) in (str, float, int):
        return [value]
    if isinstance(value, np.datetime64):
        return [value.astype("datetime64[D]").item()]
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, str | bytes | Mapping) or not isinstance(value, Iterable):
        return [value]
    if isinstance(value, Collection):
        limits.OPTION_NUMBERS.check(len(value))
    rows = value.to_numpy() if hasattr(value, "to_numpy") else value
    return [item for each in rows for item in several(each)]


def one(value: object) -> Cell:
    """A single plain value."""
    items = several(value)
    if len(items) != 1:
        raise XlmortError(f"it is a list of {len(items)} values.", "Give one.")
    cell: Cell = items[0]
    if not isinstance(cell, str | datetime.date | CellError | None) and not hasattr(
        cell, "__float__"
    ):
        raise XlmortError(f"it is a {type(cell).__name__}.", "Give a number or text.")
    return cell


def _number(cell: Cell) -> float:
    if isinstance(cell, str) and "," in cell and reads_two_ways(cell):
        either = f"{cell.replace(',', '')} or {cell.replace(',', '.')}"
        raise XlmortError(f"{show(cell)} reads two ways.", f"Write {either}.")
    if (number := to_number(cell)) is None:
        raise XlmortError(f"{show(cell)} is not a number.", "Give a number.")
    return number
