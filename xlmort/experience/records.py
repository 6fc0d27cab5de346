"""A batch of policy records, from cells or from a file, and the rows that are impossible."""

import heapq
import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from xlmort.arrays import BoolArray, FloatArray, IntArray
from xlmort.errors import XlmortError
from xlmort.tables.spelling import header_key, is_missing, parse_number

_RULE = re.compile(r"[-=_~*:+]{3,}|`{3}[a-z]*")
_PLAIN_UNIT = re.compile(
    r"[(\[]?(-|id|text|code|date|years?|yrs|number|count|units?|[$\u00a3\u20ac]|gbp|usd|eur"
    r"|(yyyy|mm|dd)([-/.](yyyy|mm|dd)){2})[)\]]?",
    re.I,
)


@dataclass(frozen=True, eq=False)
class PolicyColumn:
    """Row `i` holds `values[codes[i]]`, so that each distinct value is read only once."""

    codes: IntArray
    values: Sequence[object]

    def value(self, row: int) -> object:
        return self.values[self.codes[row]]

    def where(self, test: Callable[[object], bool]) -> BoolArray:
        return np.array([test(value) for value in self.values], dtype=bool)[self.codes]


class ImpossibleRecords:
    """Row numbers with reasons. A reason is only worded when it is asked for."""

    def __init__(self) -> None:
        self._kinds: list[tuple[IntArray, IntArray, Callable[[int], str]]] = []

    def add(self, rows: IntArray, details: IntArray, reason: Callable[[int], str]) -> None:
        """`rows` ascend, and `reason(details[i])` says what is wrong with `rows[i]`."""
        if len(rows):
            self._kinds.append((rows, details, reason))

    def __len__(self) -> int:
        return sum(len(rows) for rows, _, _ in self._kinds)

    def __iter__(self) -> Iterator[tuple[int, str]]:
        return heapq.merge(
            *(
                zip(map(int, rows), map(reason, details), strict=True)
                for rows, details, reason in self._kinds
            )
        )


@dataclass(eq=False)
class Records:
    """Columns by position, for the rows numbered `rows`. A row keeps its first fault only."""

    rows: IntArray
    columns: Mapping[int, PolicyColumn]
    headers: Sequence[str]
    impossible: ImpossibleRecords
    sound: BoolArray = field(init=False)

    def __post_init__(self) -> None:
        self.sound = np.ones(len(self.rows), dtype=bool)

    def flag(self, where: BoolArray, position: int, problem: str) -> None:
        """Fail some rows. `problem` follows the column's header and the row's value in it."""
        self._flag(where, position, lambda _: problem)

    def read(
        self, position: int, conversion: Callable[[object], float], needed: BoolArray | bool = True
    ) -> FloatArray:
        """A column as numbers, with NaN where it is missing or where `conversion` refuses it.

        A refusal fails only the rows whose value is `needed`.
        """
        column = self.columns[position]
        if conversion is number and set(map(type, column.values)) <= {float, type(None)}:
            # Amounts may all differ, which makes it slow to convert them one at a time.
            plain = np.array(column.values, dtype=float)
            if not np.isinf(plain).any():
                return plain[column.codes]
        numbers: list[float] = []
        problems = {}
        for code, value in enumerate(column.values):
            try:
                numbers.append(math.nan if is_absent(value) else conversion(value))
            except XlmortError as problem:
                numbers.append(math.nan)
                problems[code] = str(problem)
        if problems:
            refused = np.isin(column.codes, list(problems))
            self._flag(refused & needed, position, problems.__getitem__)
        return np.array(numbers, dtype=float)[column.codes]

    def set_aside_remarks(self, essential: int) -> list[int]:
        """Leave out blank rows, and the totals and lines of prose whose numbers are returned."""
        column = self.columns[essential]
        header = self.headers[essential]
        suspect = column.where(
            lambda value: is_absent(value) or is_remark([value]) or _is_a_heading(value, header)
        )
        rows = np.flatnonzero(suspect)
        counts, totals, headings = np.zeros((3, len(rows)), np.int64)
        for position, each in self.columns.items():
            codes, which = np.unique(each.codes[rows], return_inverse=True)
            distinct = PolicyColumn(which, [each.values[code] for code in codes])
            counts += ~distinct.where(is_absent)
            totals += distinct.where(_says_total)
            headings += distinct.where(partial(_is_a_heading, header=self.headers[position]))
        self.sound[rows[counts == 0]] = False
        are_headings = (headings == counts) & (counts > 0)
        self.sound[rows[are_headings]] = False
        remarks: list[int] = self.rows[rows[are_headings]].tolist()
        for row in rows[((counts == 1) | (totals > 0)) & ~are_headings].tolist():
            values = (each.value(row) for each in self.columns.values())
            if is_remark([value for value in values if not is_absent(value)]):
                self.sound[row] = False
                remarks.append(int(self.rows[row]))
        return remarks

    def _flag(self, where: BoolArray, position: int, problem: Callable[[int], str]) -> None:
        failing = np.flatnonzero(where & self.sound)
        if not failing.size:
            return
        self.sound[failing] = False
        column, header = self.columns[position], self.headers[position][:40]
        codes, details = np.unique(column.codes[failing], return_inverse=True)
        reasons = [
            f"{header} '{label(column.values[code])[:40]}' {problem(code)}"
            for code in codes.tolist()
        ]
        self.impossible.add(self.rows[failing], details, reasons.__getitem__)


def is_remark(filled: Sequence[object]) -> bool:
    """Whether a row's filled cells are a total or a line of prose, and so not a policy."""
    texts = [value.strip() for value in filled if isinstance(value, str)]
    if any(map(_says_total, texts)):
        return sum(any(map(str.isalpha, text)) for text in texts) == 1
    if not len(filled) == len(texts) == 1:
        return False
    return (" " in texts[0] and not texts[0][0].isdigit()) or bool(_RULE.fullmatch(texts[0]))


def _is_a_heading(value: object, header: str) -> bool:
    """Whether a cell is its header again, a rule, or a unit that changes no number."""
    if not isinstance(value, str) or value[:1].isdigit():
        return False
    text = value.strip()
    return text == header or bool(_RULE.fullmatch(text) or _PLAIN_UNIT.fullmatch(text))


def _says_total(value: object) -> bool:
    if not isinstance(value, str) or value[:1].isdigit():  # as each of many dates does
        return False
    return header_key(value) in ("total", "totals", "grandtotal")


def is_absent(value: object) -> bool:
    return value is None or value != value or (isinstance(value, str) and is_missing(value))


def label(value: object) -> str:
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:.17g}" if value > 1e15 else f"{value:.15g}"
    return "" if value is None else str(value)


def number(value: object) -> float:
    if isinstance(value, str):
        try:
            value = parse_number(value)
        except XlmortError:
            raise XlmortError(
                "could have a decimal comma or a thousands separator.", "Write it with neither."
            ) from None
    if isinstance(value, bool) or not isinstance(value, int | float) or not math.isfinite(value):
        raise XlmortError("is not a number.", "Correct it.")
    return float(value)


def whole(low: int, high: int) -> Callable[[object], float]:
    def conversion(value: object) -> float:
        result = number(value)
        if not (low <= result <= high and result.is_integer()):
            raise XlmortError(f"is not a whole number from {low} to {high}.", "Correct it.")
        return result

    return conversion
