"""Takes pandas tables as columns. pandas is never imported here: whoever has one has it."""

import datetime
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from types import NoneType
from typing import Any

import numpy as np

from xlmort.errors import XlmortError
from xlmort.tables.array_columns import (
    LONG,
    CodedColumn,
    NumberColumn,
    RowsOfColumns,
    holds_numbers,
)
from xlmort.tables.columns import CellColumn, TypedColumn
from xlmort.tables.spelling import (
    header_key,
    is_ultimate,
    parse_open_age,
    spells_number,
    usual_name,
)
from xlmort.tables.values import Cell, CellError

_AXES = ("age", "year", "term", "duration", "cohort")


@dataclass(frozen=True, eq=False)
class Frame:
    """The cells of a DataFrame or Series, and its own names for their rows and columns."""

    rows: Sequence[Sequence[Cell]]
    row_label: Callable[[int], object]
    column_labels: Sequence[object]
    has_header: bool

    def place(self, row: int, column: int) -> str:
        """Such as `row 17, column 'deaths'`, where 17 is the label in the frame's index."""
        label = self.column_labels[column]
        across = [] if label is None else [f"column {_plain(label)!r}"]
        if self.has_header and row == 0:
            return across[0] if across else "the index"
        return ", ".join([f"row {_plain(self.row_label(row - self.has_header))!r}", *across])


def is_pandas(value: object) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, pandas.DataFrame | pandas.Series | pandas.Index)


def read_frame(table: Any) -> Frame:
    """A header of its column labels, then its rows. Named levels of the index are columns too.

    Where the labels are years, ages or durations, it is a grid, and its index runs down the side.
    A Series is one column without a header, unless its index is of ages, years or terms.
    """
    pandas = sys.modules["pandas"]
    if isinstance(table, pandas.Index):
        table = pandas.Series(table)
    if isinstance(table, pandas.Series):
        if not any(usual_name(str(name)) in _AXES for name in table.index.names):
            return _frame(table.index, [None], None, [table])
        table = table.to_frame("value" if table.name is None else table.name)
    if table.columns.nlevels > 1:
        raise XlmortError("its columns have several levels of labels.", "Keep one level.")
    index, labels = table.index, list(table.columns)
    columns = [table.iloc[:, position] for position in range(len(labels))]
    named = [name for name in index.names if name is not None]
    is_grid = bool(labels) and all(map(_labels_a_grid, labels)) and index.nlevels == 1
    if is_grid and not named and labels == list(range(len(labels))):
        return _frame(index, labels, None, columns)  # a bare array
    if is_grid:
        if not named and isinstance(index, pandas.RangeIndex) and index.start == 0:
            raise XlmortError(
                "its index only counts its rows. Index it by age, and name the index 'age'."
            )
        corner = table.columns.name
        is_attained = header_key(str(corner)) == "attainedage"
        if corner is None or (usual_name(str(corner)) in _AXES and not is_attained):
            corner = index.name
        if "cohort" in (usual_name(str(name)) for name in (index.name, table.columns.name)):
            corner = f"{corner or 'age'} by year of birth"
        return _frame(index, [index.name, *labels], [corner, *labels], [index, *columns])
    named = [name for name in named if name not in labels]
    header = [*named, *labels]
    return _frame(index, header, header, [*map(index.get_level_values, named), *columns])


def _frame(index: Any, labels: list[Any], header: list[Any] | None, columns: list[Any]) -> Frame:
    if header is not None:  # where pandas has made NaN of a blank
        header = [None if isinstance(x, float) and np.isnan(x) else x for x in header]
    headings = [[] if header is None else [_cell(header[n])] for n in range(len(columns))]
    rows: Sequence[Sequence[Cell]]
    if columns and len(index) >= LONG:
        rows = RowsOfColumns(list(map(_column, headings, columns)))
    else:
        cells = (top + _cells(column) for top, column in zip(headings, columns, strict=True))
        rows = list(zip(*cells, strict=True))
    return Frame(rows, index.__getitem__, labels, header is not None)


def _column(heading: list[Cell], column: Any) -> TypedColumn:
    """A Series or Index, below its heading if it has one."""
    dtype, title = column.dtype, next(iter(heading), None)
    if holds_numbers(dtype) and (isinstance(title, str) or not heading):
        return NumberColumn(column.to_numpy(), title if isinstance(title, str) else None)
    # Among Python's own objects, pandas would take True for 1, and end text at a null character.
    is_arrow_text = getattr(dtype, "storage", "") == "pyarrow" and dtype.type is str
    if not (dtype.kind in "fiubM" or dtype.name == "category" or is_arrow_text):
        return CellColumn(heading + _cells(column))
    members, classes = column.factorize()
    # A missing value is numbered -1, and so comes just before the classes.
    members = np.concatenate([np.arange(len(heading)), members + len(heading) + 1])
    return CodedColumn(members, [*heading, None, *_cells(classes)])


def _labels_a_grid(label: object) -> bool:
    if isinstance(label, str):
        is_age = parse_open_age(label) is not None
        return is_age or spells_number(label) or is_ultimate(label)
    return isinstance(label, int | float | np.number)


def _cells(column: Any) -> list[Cell]:
    """A Series or Index as cells, with None wherever pandas has a missing value."""
    cells: list[Cell]
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "fiub":
        cells = column.tolist()
    elif column.dtype.kind == "M":
        local = sys.modules["pandas"].DatetimeIndex(column).tz_localize(None)
        cells = local.to_numpy("datetime64[us]").tolist()
    else:
        cells = column.tolist()
        if not set(map(type, cells)) <= {str, float, int, bool, NoneType, datetime.date}:
            cells = list(map(_cell, cells))
    for row in np.flatnonzero(np.asarray(column.isna())).tolist():
        cells[row] = None
    return cells


def _cell(value: Any) -> Cell:
    pandas = sys.modules["pandas"]
    if value is None or value is pandas.NA or value is pandas.NaT:
        return None
    if isinstance(value, pandas.Timestamp | np.datetime64):
        moment: datetime.datetime = pandas.Timestamp(value).tz_localize(None).to_pydatetime(False)
        return moment
    value = _plain(value)
    if isinstance(value, int | float | str | datetime.date | CellError):
        return value
    # Such as a Decimal, or the Interval that `cut` makes.
    return float(value) if hasattr(value, "__float__") else str(value)


def _plain(label: Any) -> Any:
    if isinstance(label, tuple):
        return tuple(map(_plain, label))
    return label.item() if isinstance(label, np.generic) else label
