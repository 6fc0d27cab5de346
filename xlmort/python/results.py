"""A function's result as a number, an array, a Series, a DataFrame or a model."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

from xlmort.arrays import IntArray
from xlmort.blocks.block import Block
from xlmort.blocks.fitted_model import FittedModel, in_pandas
from xlmort.declaring import LifeValues
from xlmort.errors import XlmortError
from xlmort.tables.frames import is_pandas
from xlmort.tables.rates import Rates
from xlmort.tables.report import Report, RowValues
from xlmort.tables.table import Table
from xlmort.wording import in_python, worded

TYPES: dict[object, str] = {
    float: "float",
    LifeValues: "Values",
    Rates: "Rates",
    Report: "pd.DataFrame",
    RowValues: "pd.Series[Any]",
    Block: "FittedModel",
}
"""What each type of result becomes."""


def as_python(result: Any, arguments: Mapping[str, Any]) -> Any:
    """`arguments` are as the caller gave them, so that a result can keep a frame's index."""
    match result:
        case LifeValues():
            return _by_life(result)
        case RowValues():
            return _beside(result, arguments[result.table.argument.name])
        case Report(about=Table() as table):
            _refuse_failures(result.failed)
            frame, given = _with_attrs(result), arguments[table.argument.name]
            return frame.set_axis(given.index[_places(table)]) if is_pandas(given) else frame
        case Report():
            return _with_attrs(result)
        case Block():
            # Rounded as a sheet stores it, so that both give the same numbers to the last digit.
            return FittedModel(result.to_cells())
        case _:
            return in_pandas(result)


def _with_attrs(result: Report) -> Any:
    frame, checks = result.to_frame(), [worded(each, in_python) for each in result.checks]
    frame = frame.astype(object) if result.editable else frame
    if result.unused is not None:
        frame.attrs |= {"unused_columns": list(result.unused), "checks": checks}
    for check in checks:
        warnings.warn(check, stacklevel=4)
    return frame


def _refuse_failures(problems: Mapping[int, XlmortError]) -> None:
    """A row that failed would be NaN, which pandas leaves out of a sum without a word."""
    if problems:
        first, others = problems[min(problems)], len(set(map(str, problems.values()))) - 1
        more = f" There are {others:,} other faults." if others else ""
        raise XlmortError(first.what, first.cure + more, where=first.where)


def _by_life(found: LifeValues) -> Any:
    lives = found.lives
    _refuse_failures(lives.faults.problems)
    if not np.isfinite(found.values).all():
        raise XlmortError(
            "The result is too large to hold, or undefined.", "Check the inputs for extreme values."
        )
    if not lives.shape:
        return float(found.values[0])
    if lives.index is None:
        return found.values.reshape(lives.shape)
    import pandas as pd

    return pd.Series(found.values, index=lives.index)


def _beside(found: RowValues, given: Any) -> Any:
    import pandas as pd

    _refuse_failures(found.faults.problems)
    places = _places(found.table)
    column = pd.Series(found.values, index=places, name=found.name)
    index = given.index if is_pandas(given) else pd.RangeIndex(places[-1] + 1)
    return column.reindex(range(len(index))).set_axis(index)


def _places(table: Table) -> IntArray:
    """Where a table's rows are in the frame that it was read from, or below its header."""
    frame = table.argument.frame
    return table.positions - (table.header_position + 1 if frame is None else frame.has_header)
