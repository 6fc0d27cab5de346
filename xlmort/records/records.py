"""A batch of records, read by role. A bad cell fails its own row, and no other."""

import difflib
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from xlmort.arrays import BoolArray, FloatArray, IntArray
from xlmort.errors import XlmortError, option_error
from xlmort.records.columns import Column, is_absent, is_number, label
from xlmort.records.doubts import label_cure, unknown_labels
from xlmort.records.layout import Layout
from xlmort.records.matching import are_codes
from xlmort.records.roles import ROLES, STUDY
from xlmort.records.units import in_units, to_quantity
from xlmort.wording import setting

Conversion = Callable[[object], float]


@dataclass(frozen=True, eq=False)
class Fault:
    """Row `rows[i]` holds `cells[kinds[i]]` in one column, and has `problems[kinds[i]]`.

    With `quoting`, what is wrong follows the cell's content.
    """

    position: int
    rows: IntArray
    kinds: IntArray
    cells: Sequence[object]
    problems: Sequence[XlmortError]
    quoting: bool


@dataclass(eq=False)
class Records:
    """Only `sound` rows can fail, so a row keeps its first fault. `used` gathers what is read."""

    layout: Layout
    columns: Mapping[int, Column]
    size: int
    faults: list[Fault] = field(default_factory=list)
    used: dict[int, str] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.sound = np.ones(self.size, dtype=bool)
        self.roles = self.layout.roles
        self._cures: dict[int, str] = {}

    def has(self, *roles: str) -> bool:
        return not self.roles.keys().isdisjoint(roles)

    def header(self, role: str) -> str:
        return self.layout.headers[self.roles[role]]

    def column(self, role: str) -> Column:
        if role not in self.roles:
            raise self.layout.lacking(role)
        self.used[self.roles[role]] = role
        return self.columns[self.roles[role]]

    def fail(self, where: BoolArray, roles: str, what: str, cure: str = "") -> None:
        """Put a fault down to the first of `roles` that the records have, or else assume."""
        if not (where & self.sound).any():
            return
        names, assumed = roles.split(), self.layout.said.assumed
        if role := next(filter(self.has, names), None):
            self.fail_at(where, self.roles[role], lambda _: XlmortError(what, cure))
        elif role := next(filter(assumed.__contains__, names), None):
            raise option_error("assume", f"{role}:{assumed[role]} " + what, cure)
        else:
            raise self.layout.lacking(names[0])

    def fail_at(
        self,
        where: BoolArray,
        position: int,
        problem: Callable[[object], XlmortError],
        *,
        quoting: bool = True,
    ) -> None:
        if (failing := where & self.sound).any():
            self.sound[failing] = False
            kinds, cells = self.columns[position].distinct(failing)
            problems = list(map(problem, cells))
            self.faults.append(
                Fault(position, np.flatnonzero(failing), kinds, cells, problems, quoting)
            )

    def read(
        self, role: str, conversion: Conversion, needed: BoolArray | None = None
    ) -> FloatArray:
        """A number for each row, with NaN where the cell is blank or bad, or is not `needed`."""
        if role not in self.roles:
            return np.broadcast_to(np.nan, self.size)
        return self.read_at(self.roles[role], conversion, needed)

    def read_at(
        self, position: int, conversion: Conversion, needed: BoolArray | None = None
    ) -> FloatArray:
        self.used[position] = self.layout.readings[position].role
        found = np.full(self.size, np.nan)
        if needed is not None and not needed.any():
            return found
        codes, values = self.columns[position].distinct(needed)
        numbers, problems = [], {}
        for code, value in enumerate(values):
            try:
                numbers.append(math.nan if is_absent(value) else conversion(value))
            except XlmortError as problem:
                numbers.append(math.nan)
                problems[code] = problem
        rows = slice(None) if needed is None else needed
        found[rows] = np.array(numbers, dtype=float)[codes]
        if problems:
            refused = np.zeros(self.size, dtype=bool)
            refused[rows] = np.isin(codes, list(problems))
            by_label = {label(values[code]): problem for code, problem in problems.items()}
            self.fail_at(refused, position, lambda value: by_label[label(value)])
        return found

    def quantity(
        self, role: str, default: float = math.nan, assumed_for: BoolArray | None = None
    ) -> FloatArray:
        """In years, money a year, or as a fraction. A blank takes what is assumed, or `default`."""
        fallback = self._fallback(role, default, assumed_for, lambda x: to_quantity(x, ROLES[role]))
        if role not in self.roles:
            return fallback
        given = self.quantity_at(self.roles[role])
        return np.where(np.isnan(given), fallback, given) if np.isnan(given).any() else given

    def quantity_at(self, position: int) -> FloatArray:
        reading = self.layout.readings[position]
        role, name = ROLES[reading.role], self.layout.names[position]
        plain = self.columns[position].numbers
        given, is_sound = in_units(plain, role, reading.unit)
        self.used[position] = role.name
        if (others := ~is_sound).any():

            def conversion(value: object) -> float:
                if role.labels and (meaning := self.layout.meaning(position, value)):
                    return float(meaning == "yes")
                for stated in filter(is_number, self.layout.stated(position, label(value))):
                    if reading.unit.startswith("extra") and "%" not in stated:
                        raise XlmortError(
                            f"stands for {stated}, which could be the extra or the whole.",
                            "Give the whole as text, such as 150%, or make the unit multiple.",
                        )
                    return to_quantity(stated, role)
                return to_quantity(value, role, reading.unit, name)

            given = np.where(others, self.read_at(position, conversion, others), given)
        return given

    def money(self, roles: str, default: float = math.nan, **sizes: FloatArray) -> FloatArray:
        """The sum of those roles' columns. `sizes` are of the units that differ from row to row."""
        parts = [
            self.quantity_at(position) * sizes.get(reading.unit, 1.0)
            for position, reading in self.layout.readings.items()
            if reading.role in roles.split()
        ]
        if not parts:
            return np.broadcast_to(float(default), self.size)
        if len(parts) == 1:
            return np.where(np.isnan(parts[0]), default, parts[0])
        return np.where(np.isnan(parts).all(axis=0), default, np.nansum(parts, axis=0))

    def meanings(
        self, role: str, needed: BoolArray | None = None, *, strict: bool = True
    ) -> "Meanings":
        """Of a coded column's labels. Of several columns, the later meaning in the vocabulary."""
        vocabulary = ROLES[role].labels
        assert vocabulary is not None
        known = vocabulary.meanings

        def number(meaning: str) -> float:
            if meaning not in known:
                known.append(meaning)
            return known.index(meaning)

        def assumed(text: object) -> float:
            if (meaning := vocabulary.meaning(label(text))) is None:
                raise XlmortError("is not known.", f"Choose from: {', '.join(known)}.")
            return number(meaning)

        found = np.broadcast_to(np.nan, self.size)
        positions = self.layout.positions(role) if self.has(role) else []
        in_words = [n for n in positions if not are_codes(self.columns[n].sample)]
        beside = [n for n in positions if in_words and self.layout.readings[n].is_guessed]
        for position in positions:
            # Codes beside words, as in Status and Status code, need no meanings of their own.
            is_beside = position in beside and are_codes(self.columns[position].sample)
            meant = self._meanings_at(position, number, needed, strict and not is_beside)
            found = np.fmax(found, meant)
        fallback = self._fallback(role, math.nan, needed, assumed)
        return Meanings(np.where(np.isnan(found), fallback, found), known)

    def unknown_label(self, position: int, value: object) -> XlmortError:
        """Its cure names every unknown label of the column."""
        role = self.layout.readings[position].role
        if position not in self._cures:
            unknown = unknown_labels(self.layout, position, self.columns[position])
            cure = label_cure(role, unknown) if unknown else "Mend that cell."
            if role in ("status", "category", "form", "timing"):
                cure += " If the column says something else, add "
                cure += setting(columns={self.layout.names[position]: "none"}) + "."
            self._cures[position] = cure
        return UnknownLabelError(
            f"is not a known {role}."
            if self.layout.use == STUDY
            else f"is not a {role} that is known.",
            _near(value, role) + self._cures[position],
        )

    def _meanings_at(
        self, position: int, number: Callable[[str], float], needed: BoolArray | None, strict: bool
    ) -> FloatArray:
        def conversion(value: object) -> float:
            if meaning := self.layout.meaning(position, value):
                return number(meaning)
            if strict:
                raise self.unknown_label(position, value)
            return math.nan

        return self.read_at(position, conversion, needed)

    def _fallback(
        self, role: str, default: float, rows: BoolArray | None, conversion: Conversion
    ) -> FloatArray:
        if (text := self.layout.said.assumed.get(role)) is None:
            return np.broadcast_to(float(default), self.size)
        try:
            value = conversion(text)
        except XlmortError as problem:
            raise option_error(
                "assume", f"for {role}, '{text}' " + problem.what, problem.cure
            ) from None
        if rows is None or rows.all():
            return np.broadcast_to(float(value), self.size)
        return np.where(rows, value, default).astype(float)


class UnknownLabelError(XlmortError):
    """A row with such a label may well be sound, so leaving it out is no cure."""


@dataclass(frozen=True, eq=False)
class Meanings:
    """Row `i` means `known[codes[i]]`, or nothing where the code is NaN."""

    codes: FloatArray
    known: list[str]

    @cached_property
    def given(self) -> BoolArray:
        return ~np.isnan(self.codes)

    def among(self, *meanings: str) -> BoolArray:
        return np.array([*(each in meanings for each in self.known), False])[self._places]

    def values(self, conversion: Callable[[str], float], default: float) -> FloatArray:
        return np.array([*map(conversion, self.known), default], dtype=float)[self._places]

    @cached_property
    def _places(self) -> IntArray:
        return np.fmin(self.codes, len(self.known)).astype(np.int64)


def _near(value: object, role: str) -> str:
    vocabulary = ROLES[role].labels
    near = difflib.get_close_matches(
        label(value)[:100].lower(), vocabulary.meanings if vocabulary else (), 1, 0.75
    )
    return f"Did you mean '{near[0]}'? " if near else ""
