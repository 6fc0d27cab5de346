"""Columns of data about lives, and the classes or numbers that a formula makes of them."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np
from numpy.typing import ArrayLike

from xlmort import limits
from xlmort.arrays import BoolArray, FloatArray, IntArray
from xlmort.errors import Faults, XlmortError
from xlmort.risk.bands import band_if_clear, band_labels, enclosing_band, sorted_bands
from xlmort.risk.formula import Variable
from xlmort.tables.spelling import class_key, is_missing, parse_number, parse_span, usual_name

BLANK = "(blank)"
"""The class of blank cells. As in a tree, `NA` is a class of its own, except among numbers."""

_DATE_SERIALS = (10_000, 80_000)


@dataclass(frozen=True, eq=False)
class Classes:
    """Row `i` is in `labels[codes[i]]`."""

    codes: IntArray
    labels: list[str]


@dataclass(frozen=True, eq=False)
class Column:
    """Row `i` holds `numbers[i]` if `codes[i]` is -1, and otherwise `texts[codes[i]]`."""

    name: str
    numbers: FloatArray
    codes: IntArray
    texts: list[str]
    place: Callable[[int], str]
    """Names a row's cell for a message."""

    @classmethod
    def of(cls, name: str, values: "ArrayLike | Column") -> "Column":
        """From a list, an array or a pandas Series. None and NaN are missing."""
        if isinstance(values, Column):
            return values
        array = np.asarray(values)

        def place(row: int) -> str:
            return f"{name}, row {row + 1}"

        if array.dtype.kind in "iuf":
            return cls.from_numbers(name, array.astype(float), place)
        labels, codes = np.unique(array.astype(str), return_inverse=True)
        absent = {"None", "<NA>", "nan"} - {
            each for each in array.tolist() if isinstance(each, str)
        }
        texts = ["" if label in absent else label for label in labels.tolist()]
        return cls.from_values(name, codes, texts, place)

    @classmethod
    def from_numbers(cls, name: str, numbers: FloatArray, place: Callable[[int], str]) -> "Column":
        """NaN is missing."""
        return cls(name, numbers, np.where(np.isnan(numbers), 0, -1), [BLANK], place)

    @classmethod
    def from_values(
        cls, name: str, codes: IntArray, values: Sequence[str | float], place: Callable[[int], str]
    ) -> "Column":
        """Row `i` holds `values[codes[i]]`. Text that spells a number becomes that number."""
        numbers, text_codes = np.full(len(values), np.nan), np.full(len(values), -1)
        texts: dict[str, int] = {}
        for position, value in enumerate(values):
            if isinstance(value, str):
                text = " ".join(value.split()) or BLANK
                if (number := _number_in(text)) is None:
                    text_codes[position] = texts.setdefault(text, len(texts))
                    continue
                value = number
            numbers[position] = value
        return cls(name, numbers[codes], text_codes[codes], list(texts), place)

    def __len__(self) -> int:
        return len(self.codes)

    @property
    def missing(self) -> BoolArray:
        return np.array([*map(marks_missing, self.texts), False])[self.codes]

    @property
    def wordy(self) -> BoolArray:
        """The rows that hold text, other than a mark for a missing value."""
        return (self.codes >= 0) & ~self.missing

    def show(self, row: int) -> str:
        if self.codes[row] < 0:
            return f"{self.numbers[row]:.15g}"
        text = self.texts[self.codes[row]]
        return "a blank" if text == BLANK else f"'{text[:40]}'"

    def keep(self, wanted: BoolArray) -> "Column":
        if wanted.all():
            return self
        rows = np.flatnonzero(wanted)
        return replace(
            self,
            numbers=self.numbers[rows],
            codes=self.codes[rows],
            place=lambda row: self.place(int(rows[row])),
        )

    def flag(self, faults: Faults, where: BoolArray, problem: str, cure: str = "") -> None:
        """Fail some rows. `problem` follows each cell's content."""
        faults.flag(where, lambda row: self._fault(row, problem, cure))

    def refuse(self, where: BoolArray, problem: str, cure: str = "") -> None:
        if where.any():
            raise self._fault(int(np.argmax(where)), problem, cure)

    def _fault(self, row: int, problem: str, cure: str) -> XlmortError:
        return XlmortError(f"{self.place(row)}: {self.show(row)} " + problem, cure)

    def open_groups_closed(self) -> "Column":
        """For use as numbers: an open top group such as `110+` counts as its lower end."""
        ends = [_number_in(text[:-1]) if text.endswith("+") else None for text in self.texts]
        if all(end is None for end in ends):
            return self
        lower = np.array([*ends, None], dtype=float)[self.codes]
        is_open = ~np.isnan(lower)
        numbers, codes = np.where(is_open, lower, self.numbers), np.where(is_open, -1, self.codes)
        return replace(self, numbers=numbers, codes=codes)

    def holds_numbers(self) -> bool:
        """Whether a formula reads the bare column as numbers."""
        return bool((self.codes < 0).any()) and not self.open_groups_closed().wordy.any()

    def date_serials(self) -> BoolArray:
        """The rows where Excel seems to have turned a class such as 1-4 into a date's number."""
        ends = [span[1] for text in self.texts if (span := parse_span(text))]
        if not ends or max(ends) >= 1_000:
            return np.zeros(len(self), dtype=bool)
        return (self.numbers >= _DATE_SERIALS[0]) & (self.numbers <= _DATE_SERIALS[1])


LOOKS_LIKE_DATE = (
    "looks like a date that Excel made from a class such as 1-4. Format the cell as Text and type "
    "it again."
)


def marks_missing(text: str) -> bool:
    return text == BLANK or is_missing(text)


def _number_in(text: str) -> float | None:
    """Text such as `1,234`, which reads two ways, stays text."""
    try:
        return parse_number(text)
    except XlmortError:
        return None


def class_identity(column: str, label: str) -> str:
    """As `class_key`, for a column in which any text that spells a number is that number."""
    if not label.strip():
        return BLANK
    if (number := _number_in(label)) is not None:
        return f"{number + 0.0:.15g}"
    return class_key(column, label)


def transformed(variable: Variable, column: Column) -> FloatArray:
    """The numbers of a numeric variable. They are not finite where it has no value."""
    with np.errstate(all="ignore"):
        if variable.transform == "log":
            return np.log(column.numbers)
        return column.numbers ** variable.numbers[0] if variable.numbers else column.numbers


def classify(variable: Variable, column: Column) -> Classes:
    """The classes that occur: numbers and bands in order, then words, then the missing."""
    if variable.transform == "band":
        return _banded(variable, column)
    column.refuse(column.date_serials(), LOOKS_LIKE_DATE)
    is_number = column.codes < 0
    numbers, number_codes = np.unique(column.numbers[is_number], return_inverse=True)
    codes = column.codes.copy()
    codes[is_number] = len(column.texts) + number_codes
    labels = [*column.texts, *(f"{number + 0.0:.15g}" for number in numbers)]
    identities = {
        code: class_identity(column.name, labels[code])
        for code in np.flatnonzero(np.bincount(codes)).tolist()
    }
    spelling: dict[str, str] = {}
    for code, identity in identities.items():
        spelling.setdefault(identity, labels[code])
    try:
        limits.CLASSES.check(len(spelling))
    except XlmortError as problem:
        raise problem.after(f"{variable}: ") from None
    ordered = sorted(spelling, key=_rank)
    merged = np.zeros(len(labels), dtype=np.int64)
    merged[list(identities)] = [ordered.index(identity) for identity in identities.values()]
    return Classes(merged[codes], [spelling[identity] for identity in ordered])


def _banded(variable: Variable, column: Column) -> Classes:
    labels = band_labels(variable.numbers)
    bands = sorted_bands(labels)
    of_text = [len(labels) if marks_missing(x) else enclosing_band(x, bands) for x in column.texts]
    codes = np.where(
        column.codes < 0,
        np.searchsorted(variable.numbers, column.numbers, side="right"),
        np.array([*of_text, -1])[column.codes],
    )
    column.refuse(column.date_serials(), LOOKS_LIKE_DATE)
    column.refuse(
        codes < 0, f"does not lie within one band of {variable}.", "Correct it or the cuts."
    )
    occurs = np.bincount(codes, minlength=len(labels) + 1) > 0
    return Classes((occurs.cumsum() - 1)[codes], list(compress([*labels, BLANK], occurs)))


def _rank(identity: str) -> tuple[bool, float, str]:
    band = band_if_clear(identity)
    return identity == BLANK, band.low if band else math.inf, identity


def is_age(name: str) -> bool:
    """Whether a column's header speaks of an age."""
    words = "".join(x if x.isalnum() else " " for x in name.casefold()).split()
    return usual_name(name) in ("age", "issueage", "ageband", "agegroup") or "age" in words
