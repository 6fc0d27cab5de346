"""A range with a header row, read by column name."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from operator import itemgetter
from typing import TypeVar

import numpy as np

from xlmort.arrays import BoolArray, FloatArray, IntArray
from xlmort.errors import XlmortError, listing, suggest
from xlmort.excel.argument import Argument
from xlmort.excel.cells import COM_ERROR_BASE, Cell, as_error, is_blank, show, to_label, to_number
from xlmort.excel.options import Options
from xlmort.tables.spelling import SEXES, TOTALS, header_key, parse_number, parse_span, usual_name

T = TypeVar("T")
_ROWS_SEARCHED_FOR_HEADER = 50


@dataclass(frozen=True)
class Factor:
    """A column of classes: row `i` is in `classes[codes[i]]`. A blank is the class `""`."""

    codes: IntArray
    classes: list[str]


@dataclass(frozen=True, eq=False)
class Table:
    """The data rows of a range. `positions` says which row of the range each one is."""

    argument: Argument
    headers: list[str]
    header_position: int
    rows: Sequence[Sequence[Cell]]
    positions: IntArray
    notes: tuple[str, ...] = ()
    selection: str = ""
    """The filters applied, as option text."""

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def names(self) -> list[str]:
        """The headers that are not blank."""
        return [header for header in self.headers if header]

    def find(self, name: str) -> int | None:
        """The column called `name`, or failing that a usual synonym of it."""
        for spelling in (header_key, usual_name):
            wanted = spelling(name)
            found = [n for n, each in enumerate(self.headers) if each and spelling(each) == wanted]
            if len(found) > 1:
                both = " and ".join(show(self.headers[column]) for column in found[:2])
                raise self.argument.error(f"columns {both} both mean '{name}'. Rename one.")
            if found:
                return found[0]
        return None

    def has(self, name: str) -> bool:
        return self.find(name) is not None

    def index(self, name: str) -> int:
        column = self.find(name)
        if column is None:
            raise self.argument.error(
                f"no column is called {show(name)}. {suggest(name, self.names)}"
            )
        return column

    def header(self, name: str) -> str:
        """The column's header as the user wrote it."""
        return self.headers[self.index(name)]

    def cells(self, name: str) -> list[Cell]:
        return list(map(itemgetter(self.index(name)), self.rows))

    def place(self, row: int, name: str) -> str:
        """Names a cell for a message."""
        cell = self.argument.place(int(self.positions[row]), self.index(name))
        return f"{cell} ({self.header(name)})"

    def error_at(self, row: int, name: str, problem: str) -> XlmortError:
        return XlmortError(f"{self.place(row, name)}: {problem}")

    def require(self, holds: BoolArray, name: str, problem: str) -> None:
        """Refuse the first row where a rule fails. `problem` follows that cell's content."""
        if not holds.all():
            row = int(np.argmin(holds))
            raise self.error_at(row, name, f"{show(self.rows[row][self.index(name)])} {problem}")

    def distinct(self, name: str, conversion: Callable[[Cell], T]) -> tuple[IntArray, list[T]]:
        """Convert each distinct cell of a column once: row `i` holds `values[codes[i]]`."""
        cells = self.cells(name)
        # TRUE equals 1 as a key, but is another cell.
        keys: Sequence[object] = cells
        if bool in set(map(type, cells)):
            keys = [(cell,) if isinstance(cell, bool) else cell for cell in cells]
        code_of = {key: code for code, key in enumerate(dict.fromkeys(keys))}
        codes = np.fromiter(map(code_of.__getitem__, keys), np.int64, len(keys))
        first_rows = np.empty(len(code_of), np.int64)
        first_rows[codes[::-1]] = np.arange(len(codes))[::-1]
        values = []
        for row in first_rows.tolist():
            try:
                values.append(conversion(cells[row]))
            except XlmortError as problem:
                raise self.error_at(row, name, str(problem)) from None
        return codes, values

    def numbers(
        self,
        name: str,
        *,
        allow_missing: bool = False,
        conversion: Callable[[Cell], float | None] = to_number,
    ) -> FloatArray:
        """A column of numbers. With `allow_missing`, blanks and `NA` become NaN."""
        cells = self.cells(name)
        if set(map(type, cells)) <= {float, int}:
            numbers = np.array(cells, dtype=float)
            if np.isfinite(numbers).all() and (numbers > COM_ERROR_BASE + 3000).all():
                return numbers
        codes, values = self.distinct(name, conversion)
        numbers = np.array(values, dtype=float)[codes]
        if not allow_missing:
            self.require(~np.isnan(numbers), name, "is not a number. Fill it in.")
        return numbers

    def is_numeric(self, name: str) -> bool:
        """Whether the column has numbers and nothing else but missing values."""
        try:
            return not np.isnan(self.numbers(name, allow_missing=True)).all()
        except XlmortError:
            return False

    def factor(self, name: str) -> Factor:
        """A column of classes, in order of appearance, each under its first spelling."""
        codes, labels = self.distinct(name, to_label)
        keys = [class_key(name, label) for label in labels]
        spelling: dict[str, str] = {}
        for key, label in zip(keys, labels, strict=True):
            spelling.setdefault(key, label)
        merged = {key: code for code, key in enumerate(spelling)}
        return Factor(
            np.array([merged[key] for key in keys], np.int64)[codes], [*spelling.values()]
        )

    def keep(self, wanted: BoolArray) -> "Table":
        if wanted.all():
            return self
        kept = np.flatnonzero(wanted)
        rows = list(map(self.rows.__getitem__, kept.tolist()))
        return replace(self, rows=rows, positions=self.positions[kept])

    def where(self, filters: Mapping[str, str], option_keys: Sequence[str] = ()) -> "Table":
        """The rows that pass filters such as `sex=M`, `smoker=Current Former` or `age=60-69`."""
        table = self
        for name, wanted in filters.items():
            if not self.has(name):
                raise XlmortError(
                    f"options: {show(name)} is neither an option nor a column of "
                    f"{self.argument.name}. {suggest(name, [*option_keys, *self.names])}"
                )
            table = table.keep(_passes(name, wanted, table.factor(name)))
        selection = "; ".join(f"{name}={wanted}" for name, wanted in filters.items())
        return replace(table, selection=selection)


def class_key(column: str, label: str) -> str:
    """Spellings of one class share a key: case is ignored, and `Male` is `M` in a sex column."""
    key = " ".join(label.casefold().split())
    return SEXES.get(key, key) if usual_name(column) == "sex" else key


def _passes(name: str, wanted: str, factor: Factor) -> BoolArray:
    keys = [class_key(name, label) for label in factor.classes]
    passes = np.zeros(len(keys), dtype=bool)
    for word in [wanted] if class_key(name, wanted) in keys else wanted.split() or [""]:
        matches = np.array([key == class_key(name, word) for key in keys], dtype=bool)
        if not matches.any() and (span := parse_span(word)):
            numbers = [parse_number(key.rstrip("+"), decimal_comma=True) for key in keys]
            matches = np.array([n is not None and span[0] <= n <= span[1] for n in numbers])
        if not matches.any():
            raise XlmortError(
                f"options: no row has {name}={word}. The column holds: {listing(factor.classes)}."
            )
        passes |= matches
    return passes[factor.codes]


def read_table(
    argument: Argument, required: Sequence[str] = (), options: Options | None = None
) -> Table:
    """Find the header and the data rows. With `options`, apply the filters among them."""
    header_position = _find_header(argument, required)
    headers = [
        argument.convert(header_position, column, to_label) for column in range(argument.shape[1])
    ]
    rows = argument.rows
    positions = [
        position
        for position in range(header_position + 1, len(rows))
        if type(rows[position][0]) is float or not all(map(is_blank, rows[position]))
    ]
    notes = []
    while positions and _is_footer(rows[positions[-1]], headers):
        first = next(cell for cell in rows[positions[-1]] if not is_blank(cell))
        notes.append(f"The row {show(first)} below the data was not read as data.")
        positions.pop()
    if not positions:
        raise argument.error("there are no rows below the header. Select the data as well.")
    table = Table(
        argument,
        headers,
        header_position,
        list(map(rows.__getitem__, positions)),
        np.array(positions, dtype=np.int64),
        tuple(reversed(notes)),
    )
    return table if options is None else table.where(options.take_filters(), options.keys)


def _find_header(argument: Argument, required: Sequence[str]) -> int:
    """The first row that names every required column, or else the first widest row of text."""
    candidates = [
        [cell for cell in row if isinstance(cell, str) and cell.strip()]
        for row in argument.rows[:_ROWS_SEARCHED_FOR_HEADER]
    ]
    wanted = {usual_name(name) for name in required}
    scores = [len(wanted & set(map(usual_name, row))) if wanted else len(row) for row in candidates]
    best = scores.index(max(scores))
    found = set(map(usual_name, candidates[best]))
    if absent := [name for name in required if usual_name(name) not in found]:
        seen = f" Its headers are: {listing(candidates[best])}." if scores[best] else ""
        raise argument.error(
            f"it has no column headed {listing(absent)}.{seen} Include a header row that names "
            f"{listing(required)}."
        )
    if not scores[best]:
        raise argument.error("it has no header row. Include the row that names the columns.")
    return best


def _is_footer(row: Sequence[Cell], headers: list[str]) -> bool:
    """A line of prose, or a total, below a table."""
    filled = [(column, cell) for column, cell in enumerate(row) if not is_blank(cell)]
    column, first = filled[0]
    if not isinstance(first, str) or as_error(first):
        return False
    if first.strip().casefold().rstrip(":") in TOTALS:
        return usual_name(headers[column]) in ("year", "age")
    return len(filled) == 1 and sum(map(bool, headers)) > 2 and " " in first.strip()
