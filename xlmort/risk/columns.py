"""Columns of data about lives, and the classes or numbers that a formula makes of them."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from xlmort import limits
from xlmort.arrays import BoolArray, FloatArray, IntArray
from xlmort.errors import Faults, XlmortError
from xlmort.risk.bands import band_labels, parse_band
from xlmort.risk.formula import Variable
from xlmort.tables.spelling import SEXES, is_missing, parse_number, parse_span, usual_name

BLANK = "(blank)"
"""The class of missing values."""

_OPEN_LAST_AGE = re.compile(r"1[1-3][0-9]\+")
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

        if array.dtype.kind in "iuf" and np.isfinite(array).all():
            return cls(name, array.astype(float), np.full(len(array), -1), [], place)
        labels, codes = np.unique(array.astype(str), return_inverse=True)
        absent = {"None", "<NA>"} - {each for each in array.tolist() if isinstance(each, str)}
        texts = ["" if label in absent else label for label in labels.tolist()]
        return cls.from_values(name, codes, texts, place)

    @classmethod
    def from_values(
        cls, name: str, codes: IntArray, values: Sequence[str | float], place: Callable[[int], str]
    ) -> "Column":
        """Row `i` holds `values[codes[i]]`. Text that spells a number becomes that number."""
        is_age = usual_name(name) == "age"
        numbers, text_codes = np.full(len(values), np.nan), np.full(len(values), -1)
        texts: dict[str, int] = {}
        for position, value in enumerate(values):
            if isinstance(value, str):
                text = BLANK if is_missing(value) else " ".join(value.split())
                number = _number_in(
                    text[:-1] if is_age and _OPEN_LAST_AGE.fullmatch(text) else text
                )
                if number is None:
                    text_codes[position] = texts.setdefault(text, len(texts))
                    continue
                value = number
            numbers[position] = value
        return cls(name, numbers[codes], text_codes[codes], list(texts), place)

    def __len__(self) -> int:
        return len(self.codes)

    @property
    def missing(self) -> BoolArray:
        return np.array([*(text == BLANK for text in self.texts), False])[self.codes]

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

    def flag(self, faults: Faults, where: BoolArray, problem: str) -> None:
        """Fail some rows. `problem` follows each cell's content."""
        faults.flag(where, lambda row: f"{self.place(row)}: {self.show(row)} {problem}")

    def refuse(self, where: BoolArray, problem: str) -> None:
        if where.any():
            row = int(np.argmax(where))
            raise XlmortError(f"{self.place(row)}: {self.show(row)} {problem}")

    def holds_numbers(self) -> bool:
        """Whether a formula reads the bare column as numbers. Stray text among them is refused."""
        words = self.wordy
        if not words.any():
            return bool((self.codes < 0).any())
        if len(np.unique(self.numbers[self.codes < 0])) > len(np.unique(self.codes[words])):
            self.refuse(
                words,
                "is text in a column of numbers. Correct it, or if these are classes write "
                f"{Variable(self.name, 'factor')}.",
            )
        return False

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


def _number_in(text: str) -> float | None:
    """Text such as `1,234`, which reads two ways, stays text."""
    try:
        return parse_number(text)
    except XlmortError:
        return None


def class_identity(column: str, label: str) -> str:
    """What the spellings of one class share: `Male` is `m` in a sex column, and `1.0` is `1`."""
    if is_missing(label):
        return BLANK
    if (number := _number_in(label)) is not None:
        return f"{number + 0.0:.15g}"
    folded = " ".join(label.casefold().split())
    return SEXES[folded] if folded in SEXES and usual_name(column) == "sex" else folded


def transformed(variable: Variable, column: Column) -> FloatArray:
    """The numbers of a numeric variable. They are not finite where it has no value."""
    with np.errstate(all="ignore"):
        if variable.transform == "log":
            return np.log(column.numbers)
        return column.numbers ** variable.numbers[0] if variable.numbers else column.numbers


def classify(variable: Variable, column: Column) -> Classes:
    """The classes that occur: numbers and bands in order, then words, then the missing."""
    if variable.transform == "band":
        column.refuse(column.wordy, "is not a number, so it is in no band. Correct it.")
        labels = [*band_labels(variable.numbers), BLANK]
        codes = np.searchsorted(variable.numbers, column.numbers, side="right")
        codes[column.missing] = len(labels) - 1
        used, codes = np.unique(codes, return_inverse=True)
        return Classes(codes, [labels[code] for code in used])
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
        raise XlmortError(f"{variable}: {problem}") from None
    ordered = sorted(spelling, key=_rank)
    merged = np.zeros(len(labels), dtype=np.int64)
    merged[list(identities)] = [ordered.index(identity) for identity in identities.values()]
    return Classes(merged[codes], [spelling[identity] for identity in ordered])


def _rank(identity: str) -> tuple[bool, float, str]:
    try:
        band = parse_band(identity)
    except XlmortError:
        band = None
    return identity == BLANK, band.low if band else math.inf, identity


def combinations(codes: Sequence[IntArray], size: int) -> tuple[IntArray, IntArray]:
    """Number the distinct rows of columns of codes: each row's number, and a row for each."""
    key = np.zeros(size, dtype=np.int64)
    for column in codes:
        width = int(column.max()) + 1
        if (int(key.max()) + 1) * width > 2**62:
            key = np.unique(key, return_inverse=True)[1]
        key = key * width + column
    distinct, groups = np.unique(key, return_inverse=True)
    examples = np.empty(len(distinct), dtype=np.int64)
    examples[groups] = np.arange(size)
    return groups, examples
