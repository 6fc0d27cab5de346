"""The columns of a book, read by role. A bad cell fails its own policy, and no other."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np

from xlmort.arrays import BoolArray, FloatArray, IntArray
from xlmort.errors import Faults, XlmortError, listing, option_error, suggest
from xlmort.pricing.terms import LARGEST_PLAIN_RATE, to_rate
from xlmort.tables.table import Table
from xlmort.tables.values import Cell, is_blank, show

Conversion = Callable[[Cell], float | None]


@dataclass(frozen=True, eq=False)
class BookColumns:
    """`assumed` holds, as text, the value of a role wherever the book has none.

    `used` gathers the headers that have been read, with what each was read as.
    """

    table: Table
    roles: Mapping[str, str]
    assumed: Mapping[str, str]
    faults: Faults
    used: dict[str, str] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.table)

    def gives(self, role: str) -> bool:
        return role in self.roles or role in self.assumed

    def header(self, role: str) -> str:
        """That of a column which is needed, and is about to be read."""
        if role not in self.roles:
            cure = suggest(role, self.table.names)
            raise self.table.argument.error(
                f"it has no column headed {role}.", f'{cure} Or add "columns={role}:Header".'
            )
        self.used[self.roles[role]] = role
        return self.roles[role]

    def require(self, holds: BoolArray, role: str, problem: str) -> None:
        """`problem` follows the cell's content."""
        if (holds | self.faults.failed).all():
            return
        if role in self.assumed and role not in self.roles:
            raise option_error("assume", f"{role}:{self.assumed[role]} {problem}")
        cells = self.table.cells(header := self.header(role))
        self.fail(~holds, header, lambda row: f"{show(cells[row])} {problem}")

    def fail(self, where: BoolArray, header: str, problem: Callable[[int], str]) -> None:
        place = self.table.placer(header)
        self.faults.flag(where, lambda row: f"{place(row)}: {problem(row)}")

    def converted(
        self, role: str, conversion: Conversion, rows: BoolArray | None = None
    ) -> FloatArray:
        """A number for each row, or for each of `rows`; NaN where a cell is blank or bad."""

        def attempt(cell: Cell) -> tuple[float | None, str]:
            try:
                return conversion(cell), ""
            except XlmortError as problem:
                return None, str(problem)

        header = self.header(role)
        table = self.table if rows is None else self.table.keep(rows)
        codes, outcomes = table.distinct(header, attempt)
        numbers, problems = zip(*outcomes, strict=True)
        if any(problems):
            of_row = np.full(len(self), -1)
            of_row[slice(None) if rows is None else rows] = codes
            is_bad = np.array([*map(bool, problems), False])[of_row]
            self.fail(is_bad, header, lambda row: problems[of_row[row]])
        return np.array(numbers, dtype=float)[codes]

    def numbers(
        self,
        role: str,
        default: float,
        most: float,
        conversion: Conversion | None = None,
        assumed_for: BoolArray | None = None,
    ) -> FloatArray:
        """From 0 to `most`. `conversion` takes the cells that are not numbers already."""
        conversion = conversion or self.table.argument.to_number
        problem = f"is out of range. Give 0 to {most:,g}."

        def checked(cell: Cell) -> float | None:
            if (number := conversion(cell)) is not None and not 0 <= number <= most:
                raise XlmortError(f"{show(cell)} {problem}")
            return number

        fallback = self._fallback(role, default, checked, assumed_for)
        if role not in self.roles:
            return fallback
        given = self.table.plain_numbers(header := self.header(role))
        if most == 1 and self._in_per_cent(header, given, 1):
            given = given / 100
        self.require(~((given < 0) | (given > most)), role, problem)
        if (others := np.isnan(given)).any():
            if others.sum() > self.table.cells(header).count(None):
                given[others] = self.converted(role, checked, others)
            return np.where(np.isnan(given), fallback, given)
        return given

    def yearly_rates(self, role: str, assumed_for: BoolArray) -> FloatArray:
        """Rates of growth, with 0 for a blank."""
        fallback = self._fallback(role, 0.0, to_rate, assumed_for)
        if role not in self.roles:
            return fallback
        header = self.header(role)
        per_cent = self._in_per_cent(header, self.table.plain_numbers(header), LARGEST_PLAIN_RATE)

        def conversion(cell: Cell) -> float | None:
            is_bare = per_cent and type(cell) in (int, float)
            return None if is_blank(cell) else to_rate(f"{cell}%" if is_bare else cell)

        given = self.converted(role, conversion)
        return np.where(np.isnan(given), fallback, given)

    def classes(self, header: str, role: str) -> tuple[IntArray, list[str]]:
        self.used.setdefault(header, role)
        factor = self.table.factor(header)
        return factor.codes, factor.classes

    def notes(self) -> list[str]:
        used = [
            header if header.lower() == role else f"{header} ({role})"
            for header, role in self.used.items()
        ]
        unused = [header for header in self.table.names if header not in self.used]
        assumed = [f"{role} {value}" for role, value in self.assumed.items()]
        return [
            f"Columns used: {listing(used, 100)}.",
            f"Columns not used: {listing(unused, 100) or 'none'}.",
            *([f"Assumed where not given: {listing(assumed)}."] if assumed else []),
            *self.remarks,
            *self.table.notes,
        ]

    def _in_per_cent(self, header: str, numbers: FloatArray, most: float) -> bool:
        """Under a header with a % sign, a number too large to be a share settles the unit."""
        if "%" not in header or not (numbers > most).any():
            return False
        self.remarks.append(f"The numbers under {header} are read as per cent.")
        return True

    def _fallback(
        self, role: str, default: float, conversion: Conversion, rows: BoolArray | None
    ) -> FloatArray:
        if role not in self.assumed:
            return np.broadcast_to(float(default), len(self))
        try:
            assumed = conversion(self.assumed[role])
        except XlmortError as problem:
            raise option_error("assume", f"for {role}, {problem}") from None
        value = default if assumed is None else assumed
        if rows is None or rows.all():
            return np.broadcast_to(float(value), len(self))
        return np.where(rows, value, default).astype(float)
