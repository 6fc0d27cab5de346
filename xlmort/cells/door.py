"""The one door through which a spreadsheet calls a function."""

import gc
from collections.abc import Sequence

from xlmort.cells import registry
from xlmort.cells.addresses import Address
from xlmort.cells.argument import Argument
from xlmort.cells.options import read_options
from xlmort.cells.registry import WorksheetFunction
from xlmort.cells.results import Measure, Result, as_cells
from xlmort.declaring import Category
from xlmort.declaring.options import Given
from xlmort.errors import XlmortError
from xlmort.tables.cache import Cache
from xlmort.tables.reading.selection import Filters
from xlmort.tables.source import Source
from xlmort.tables.values import Cell

_MOST_CELLS_KEPT = 500_000
_RESULTS: Cache[Cell | tuple[tuple[Cell, ...], ...]] = Cache(_MOST_CELLS_KEPT)
_LARGEST_CACHED_INPUT = 1_000_000
"""Past this many cells, hashing the input would add too much to a call that misses."""


def call(name: str, *args: object, origins: Sequence[Address | None] = ()) -> Result:
    """Call a worksheet function, such as `call("MORT_EX", rates, 65, 2027)`.

    Arguments are cell values: scalars or lists of rows, with None for blank or omitted. The result
    is a scalar or a list of rows. A call that fails as a whole raises `XlmortError`; where only
    some rows fail, each holds a `CellError`. `origins` gives the first cell of each argument that
    is a range, so that messages can name cells by address.
    """
    # Cells hold no cycles, yet the collector would visit every row many times as more are made.
    was_collecting = gc.isenabled()
    gc.disable()
    try:
        return _call(registry.find(name), args, origins)
    finally:
        if was_collecting:
            gc.enable()


def _call(
    function: WorksheetFunction, args: Sequence[object], origins: Sequence[Address | None]
) -> Result:
    arguments = _bind(function, args, origins)
    size = sum(argument.shape[0] * argument.shape[1] for argument in arguments)
    if function.category == Category.HELP or size > _LARGEST_CACHED_INPUT:
        return _run(function, arguments)
    key = (function.name, *((argument.digest, argument.origin) for argument in arguments))
    if (kept := _RESULTS.get(key)) is not None:
        return list(map(list, kept)) if isinstance(kept, tuple) else kept
    result = _run(function, arguments)
    if not isinstance(result, list):
        _RESULTS.put(key, result, 1)
    elif (cells := len(result) * len(result[0])) <= _MOST_CELLS_KEPT:
        # As tuples, which no caller can change and the garbage collector need not visit.
        _RESULTS.put(key, tuple(map(tuple, result)), cells)
    return result


def _bind(
    function: WorksheetFunction, values: Sequence[object], origins: Sequence[Address | None]
) -> list[Argument]:
    if len(values) > len(function.parameters):
        raise XlmortError("There are too many arguments.", f"Write {function.signature}.")
    arguments = []
    for position, parameter in enumerate(function.parameters):
        argument = Argument(
            parameter.name,
            values[position] if position < len(values) else None,
            origins[position] if position < len(origins) else None,
        )
        # MORT_WHY exists to look at errors and blanks.
        if function.name != "MORT_WHY":
            if not parameter.optional and argument.omitted:
                raise argument.error("it is empty or missing.", f"Write {function.signature}.")
            argument.refuse_failed_call()
        arguments.append(argument)
    return arguments


def _run(function: WorksheetFunction, cells: list[Argument]) -> Result:
    by_name = {each.name: each for each in cells}
    options, wanted = read_options(by_name.get(registry.OPTIONS.name), function.options)
    keys = [each.key for each in function.options]
    if not function.filters:
        Filters(wanted, (), keys).refuse_unused()
    arguments = {
        each.name: each.kind.take(each.name, by_name[each.name])
        for each in function.declared.arguments
        if each.name in by_name and not (each.optional and by_name[each.name].omitted)
    }
    tables = [each for each in arguments.values() if isinstance(each, Source)]
    given = Given(options, Filters(wanted, tables, keys))
    result = as_cells(function.declared.run(arguments, given), Measure(given))
    given.refuse_unused()
    return result
