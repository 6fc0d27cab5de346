"""Results that are tables. They are light, and become a DataFrame or cells only when asked."""

import math
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import zip_longest
from typing import TYPE_CHECKING, Any, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from xlmort.arrays import FloatArray, IntArray
from xlmort.errors import Faults, XlmortError
from xlmort.limits import LONGEST_TEXT
from xlmort.tables.rates import Rates
from xlmort.tables.rows import rate_rows
from xlmort.tables.spelling import header_key
from xlmort.tables.table import Table
from xlmort.tables.values import Cell, CellError, Rows

if TYPE_CHECKING:
    import pandas as pd

Column: TypeAlias = Sequence[Any] | NDArray[Any]
MISSING = "NA"
"""How a sheet shows a count or a rate that was not given. It reads back as missing."""


def not_available(reason: str) -> CellError:
    """A value that does not exist, though nothing is wrong: `#N/A` in a sheet, NaN in Python."""
    return CellError("#N/A", reason)


def in_lines(notes: Iterable[str]) -> list[str]:
    """Notes broken into lines that each fit a cell."""
    return [line for note in notes for line in textwrap.wrap(note, LONGEST_TEXT)]


@dataclass(frozen=True, eq=False)
class Report:
    """Columns under a header. Where a number is NaN, a sheet shows `missing`.

    With `about`, there is a row for each row of that table. Those in `failed` have only a label.
    `unused` are the columns of some records that were not read. `checks` must be seen: a sheet
    shows each as the header of an empty column, and Python warns.
    """

    header: Sequence[Cell]
    columns: Sequence[Column]
    missing: Cell = None
    about: Table | None = None
    failed: Mapping[int, XlmortError] = field(default_factory=dict)
    unused: Sequence[str] | None = None
    checks: Sequence[str] = ()
    editable: bool = False
    """Whether any column must be able to take text, even one that is blank throughout."""

    @classmethod
    def of(cls, columns: Mapping[str, Iterable[object]], missing: Cell = None) -> Self:
        held = [each if isinstance(each, np.ndarray) else list(each) for each in columns.values()]
        return cls(list(columns), held, missing)

    @classmethod
    def from_rows(cls, rows: Sequence[Sequence[Cell]], missing: Cell = None) -> Self:
        """The first row is the header. A short row is blank to its right."""
        header, *body = rows
        columns = list(zip_longest(*body, fillvalue=""))
        return cls(header, columns + [("",) * len(body)] * (len(header) - len(columns)), missing)

    @classmethod
    def ragged(cls, header: Sequence[Cell], columns: Sequence[Column]) -> Self:
        """A short column is blank below its end."""
        listed = (each.tolist() if isinstance(each, np.ndarray) else each for each in columns)
        return cls.from_rows([header, *zip_longest(*listed, fillvalue="")])

    @classmethod
    def grid(
        cls, corner: str, ages: IntArray, years: IntArray, values: FloatArray, missing: Cell = None
    ) -> Self:
        """Ages down and years across."""
        return cls([corner, *years.tolist()], [ages, *values.T], missing)

    @classmethod
    def of_rates(cls, rates: Rates, measure: str = "q") -> Self:
        rows = rate_rows(rates, measure)
        return cls.from_rows([[math.nan if x == MISSING else x for x in y] for y in rows], MISSING)

    @classmethod
    def of_notes(cls, notes: Iterable[str]) -> Self:
        return cls.of({"notes": in_lines(notes) or ["None."]})

    @classmethod
    def with_notes(
        cls, header: Sequence[str], rows: Sequence[tuple[list[Cell], Sequence[str]]]
    ) -> Self:
        """Rows that end with their notes, which run on into further columns if they are long."""
        body: Rows = [[*cells, *in_lines([" ".join(notes)])] for cells, notes in rows]
        more = range(2, max(map(len, body)) - len(header) + 1)
        return cls.from_rows([[*header, "note", *(f"note {number}" for number in more)], *body])

    def leaving(self, unused: Sequence[str], checks: Sequence[str] = ()) -> Self:
        return replace(self, unused=unused, checks=checks)

    def to_rows(self) -> Rows:
        """The header, then the rows."""
        rows = [list(self.header), *map(list, zip(*map(self._cells, self.columns), strict=True))]
        for row, problem in self.failed.items():
            rows[row + 1][1:] = [CellError("#VALUE!", str(problem))] * (len(self.header) - 1)
        if self.checks:
            rows = [row + [""] * len(self.checks) for row in rows]
            rows[0][len(self.header) :] = [check[:LONGEST_TEXT] for check in self.checks]
        return rows

    def to_frame(self) -> "pd.DataFrame":
        """A grid is indexed by age and keeps its corner. Blanks and errors become NaN."""
        import pandas as pd

        frame = pd.DataFrame(dict(enumerate(map(_with_nan, self.columns))))
        corner, *labels = self.header
        if labels and all(map(_labels_a_grid, labels)):
            frame = frame.set_index(0).rename_axis("age")
            frame.columns = pd.Index(labels, name=str(corner or "year"))
            return frame.replace(MISSING, np.nan).infer_objects() if _has_text(frame) else frame
        frame.columns = pd.Index(self.header)
        return frame.set_index("statistic") if corner == "statistic" else frame

    def _cells(self, column: Column) -> Sequence[Cell]:
        is_array = isinstance(column, np.ndarray)
        cells: Sequence[Cell] = column.tolist() if isinstance(column, np.ndarray) else column
        if self.missing is None or (is_array and not np.any(column != column)):
            return cells
        return [self.missing if cell != cell else cell for cell in cells]


@dataclass(frozen=True, eq=False)
class RowValues:
    """A value for each row of a table, to stand beside it."""

    table: Table
    name: str
    values: Column
    faults: Faults


def _with_nan(column: Column) -> Column:
    if isinstance(column, np.ndarray):
        if column.dtype.kind in "fb":
            return column
        column = column.astype(np.int64) if column.dtype.kind in "iu" else column.tolist()
    if isinstance(column, np.ndarray):
        return column
    return [math.nan if x is None or x == "" or type(x) is CellError else x for x in column]


def _has_text(frame: "pd.DataFrame") -> bool:
    return any(dtype.kind == "O" for dtype in frame.dtypes)


def _labels_a_grid(label: Cell) -> bool:
    if isinstance(label, str):
        return header_key(label) == "ultimate"
    return type(label) in (int, float)
