"""What a cell shows: a call's result, or a real error with its reason.

Excel's error values cannot carry text, so the reasons of the latest failures are also kept by
address, for `MORT_WHY`. No number ever depends on that record.
"""

import logging
import textwrap
from collections.abc import Sequence

from xlmort.errors import XlmortError
from xlmort.excel import registry
from xlmort.excel.cache import Cache
from xlmort.excel.cells import LONGEST_TEXT, Address, CellError, Result
from xlmort.excel.door import call

_Reasons = dict[tuple[int, int], str]
_REASONS: Cache[_Reasons] = Cache(most_cells=1_000_000)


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
        reason = f"{function.name}: {_explain(problem)}"
        result = CellError("#VALUE!", reason)
        if function.returns == "table":
            result = [[result, *textwrap.wrap(reason, LONGEST_TEXT)]]
    if caller is not None:
        _remember(caller, result)
    return result


def remembered_reason(anchor: Address, row: int = 0, column: int = 0) -> str | None:
    """Why the formula at `anchor` last failed, at an offset within its spill."""
    return (_REASONS.get(anchor) or {}).get((row, column))


def _explain(problem: Exception) -> str:
    if isinstance(problem, XlmortError):
        return str(problem)
    logging.getLogger("xlmort").error("A worksheet function failed.", exc_info=problem)
    return f"a fault in xlmort itself ({type(problem).__name__}: {problem}). Please report it."


def _remember(caller: Address, result: Result) -> None:
    reasons = {
        (row, column): cell.reason
        for row, cells in enumerate(result if isinstance(result, list) else [[result]])
        for column, cell in enumerate(cells)
        if isinstance(cell, CellError)
    }
    _REASONS.discard(caller)
    if reasons:
        _REASONS.put(caller, reasons, 5 * len(reasons))
