"""What a cell shows: a call's result, or a real error with its reason.

Excel's error values cannot carry text, so the reasons of the latest failures are also kept by
address, for `MORT_WHY`. No number ever depends on that record.
"""

import logging
import textwrap
from collections.abc import Sequence

from xlmort.cells import registry
from xlmort.cells.addresses import Address
from xlmort.cells.door import call
from xlmort.cells.results import Result
from xlmort.errors import XlmortError
from xlmort.limits import LONGEST_TEXT
from xlmort.tables.cache import Cache
from xlmort.tables.values import CellError

_Reasons = dict[tuple[int, int], str]
_REASONS: Cache[_Reasons] = Cache(most_cells=10_000_000)
"""By formula, the reason at each failed offset of its result."""
_SPILLS: Cache[list[Address]] = Cache(most_cells=100_000)
"""By book and sheet, the formulas that have failed beyond their own cell, the latest first."""
_SPILLS_KEPT_A_SHEET = 1_000


def answer(
    name: str,
    args: Sequence[object],
    origins: Sequence[Address | None] = (),
    caller: Address | None = None,
) -> Result:
    """Like `call`, but a failure is returned as an error value instead of raised."""
    function = registry.find(name)
    result: Result
    try:
        result = call(name, *args, origins=origins)
    except Exception as problem:
        reason = f"{function.name}: {explain(problem)}"
        result = CellError("#VALUE!", reason)
        if function.returns == "table":
            result = [[result, *textwrap.wrap(reason, LONGEST_TEXT)]]
    if caller is not None:
        remember(caller, result)
    return result


def remembered_reason(origin: Address, row: int = 0, column: int = 0) -> str | None:
    """Why the cell at an offset from `origin` last failed. It may be any cell of a spill."""
    cell = origin.offset(row, column)
    for anchor in (origin, cell, *(_SPILLS.get((cell.book, cell.sheet)) or ())):
        offset = (cell.row - anchor.row, cell.column - anchor.column)
        if reason := (_REASONS.get(anchor) or {}).get(offset):
            return reason
    return None


def remember(caller: Address, result: Result, *, keep_earlier: bool = False) -> None:
    """Record a result's reasons. With `keep_earlier`, one without errors erases nothing."""
    reasons = {
        (row, column): cell.reason
        for row, cells in enumerate(result if isinstance(result, list) else [[result]])
        for column, cell in enumerate(cells)
        if isinstance(cell, CellError)
    }
    if reasons:
        _REASONS.put(caller, reasons, 5 * len(reasons))
    elif not keep_earlier:
        _REASONS.discard(caller)
    if reasons.keys() - {(0, 0)}:
        sheet = (caller.book, caller.sheet)
        others = [anchor for anchor in _SPILLS.get(sheet) or () if anchor != caller]
        _SPILLS.put(sheet, [caller, *others[:_SPILLS_KEPT_A_SHEET]], len(others))


def explain(problem: Exception) -> str:
    """A failure in words for the user. One that is not bad input is logged with its traceback."""
    if isinstance(problem, XlmortError):
        return str(problem)
    logging.getLogger("xlmort").error("A call from Excel failed.", exc_info=problem)
    return f"a fault in xlmort itself ({type(problem).__name__}: {problem}). Please report it."
