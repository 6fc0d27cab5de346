"""Fills in the omitted arguments of Excel's functions, and refuses calls that would go wrong.

A refusal stops the whole formula. As an error value it could be hidden by IFERROR.
"""

import re
from functools import cache

import formualizer

from xlmort.calculator.arrays import ARGUMENT_COUNTS
from xlmort.calculator.book import Book
from xlmort.calculator.formulas import Call, Node, sole
from xlmort.calculator.references import Reference, overlap
from xlmort.cells.addresses import LAST_COLUMN, LAST_ROW
from xlmort.errors import XlmortError

_DEFAULTS: dict[str, tuple[str | None, ...]] = {
    "ADDRESS": (None, None, "1", "TRUE", None),
    "AVERAGEIF": (None, "0", None),
    "DROP": (None, "0", "0"),
    "FILTER": (None, None, None),
    "FLOOR.MATH": (None, "1", "0"),
    "SEQUENCE": ("1", "1", "1", "1"),
    "SORT": (None, "1", "1", "FALSE"),
    "SORTBY": (None, None, "1"),
    "SUBSTITUTE": (None, '""', '""', None),
    "SUMIF": (None, "0", None),
    "TAKE": (None, str(LAST_ROW), str(LAST_COLUMN)),
    "TEXTJOIN": ('""', "TRUE"),
    "XLOOKUP": (None, None, None, "NA()", "0", "1"),
    "XMATCH": (None, None, "0", "1"),
    **dict.fromkeys(("LINEST", "LOGEST"), (None, None, "TRUE", "FALSE")),
    **dict.fromkeys(("GROWTH", "TREND"), (None, None, None, "TRUE")),
}
"""Where an omitted argument is not 0, as formualizer takes it. None may be omitted only last."""

_NEED_EXCEL = ("AREAS", "CELL", "FORMULATEXT", "INFO", "ISFORMULA", "LAMBDA", "SHEET", "SHEETS")
_RANGES_OF_ONE_SIZE = {
    **dict.fromkeys(("AVERAGEIF", "SUMIF"), (0, 2)),
    **dict.fromkeys(("AVERAGEIFS", "MAXIFS", "MINIFS", "SUMIFS"), (0, *range(1, 255, 2))),
    "COUNTIFS": tuple(range(0, 255, 2)),
}
_TOTALS = re.compile(r"\b(SUBTOTAL|AGGREGATE)\(", re.IGNORECASE)


def refusal(what: str, cure: str = "") -> XlmortError:
    return XlmortError(f"{what} cannot be calculated without Excel. {cure}".rstrip())


def vetted(book: Book, call: Call) -> Call:
    name = call.name
    if name in _NEED_EXCEL or _is_unknown(name):
        raise refusal(name[:60])
    call = _with_defaults(call)
    if len(call.arguments) not in ARGUMENT_COUNTS.get(name, range(256)) and name != "{":
        raise XlmortError(f"{name} has too few or too many arguments.", "Enter it again in Excel.")
    if name == "SORTBY" and len(call.arguments) > 3:
        raise refusal("SORTBY with several keys", "Sort by one at a time, the last key first.")
    if name == "INDIRECT" and call.arguments[1:] not in ([], [["TRUE"]], [["1"]]):
        raise refusal("INDIRECT with an R1C1 address", "Use an A1 address, or INDEX.")
    if name in ("IPMT", "PPMT") and call.arguments[5:] not in ([], [[]], [["0"]]):
        raise refusal(f"{name} with payments in advance", "Work it out from PMT and FV.")
    if name == "AGGREGATE" and call.arguments[0] not in [[str(kind)] for kind in range(1, 12)]:
        raise refusal("AGGREGATE other than 1 to 11", "Use FILTER with LARGE or SMALL.")
    if name in ("COLUMN", "OFFSET", "ROW"):
        check_gives_reference(sole(call.arguments[0]))
    if name in _RANGES_OF_ONE_SIZE:
        _check_sizes(book, call)
    if name in ("AGGREGATE", "SUBTOTAL"):
        _check_nothing_is_skipped(book, call)
    if name in ("CHOOSEROWS", "DROP", "TAKE") and call.arguments[1][:1] == ["-"]:
        first = sole(call.arguments[0])
        if isinstance(first, Reference) and first.area.last_row == LAST_ROW:
            raise refusal(f"{name} from the foot of a whole column", "Give only the rows in use.")
    return call


def check_gives_reference(node: Node | None) -> None:
    if isinstance(node, Call) and node.name in ("DROP", "IFS", "SWITCH", "TAKE", "XLOOKUP"):
        raise refusal(f"{node.name} used as a reference", "Use INDEX.")


def _with_defaults(call: Call) -> Call:
    if call.name not in _DEFAULTS:
        return call
    given = list(call.arguments)
    while len(given) > 1 and not given[-1]:
        given.pop()
    if call.name in ("DROP", "TAKE") and len(given) == 1:
        given.append([])
    for position, default in enumerate(_DEFAULTS[call.name][: len(given)]):
        if not given[position]:
            if default is None:
                raise refusal(f"{call.name} with argument {position + 1} omitted", "Give it.")
            given[position] = [default]
    return Call(call.name, given)


def _check_sizes(book: Book, call: Call) -> None:
    sizes = set()
    for position, argument in enumerate(call.arguments):
        only = sole(argument)
        matters = position in _RANGES_OF_ONE_SIZE[call.name]
        if matters and isinstance(only, Reference) and (settled := book.settled(only)):
            area = settled.area
            sizes.add((area.last_row - area.row, area.last_column - area.column))
    if len(sizes) > 1:
        raise refusal(f"{call.name} on ranges of different sizes", "Make them the same size.")


def _check_nothing_is_skipped(book: Book, call: Call) -> None:
    """These two pass over hidden rows and other subtotals, which formualizer is not told of."""
    for argument in call.arguments[1:]:
        only = sole(argument)
        if not isinstance(only, Reference) or not (settled := book.settled(only)):
            continue
        grid, area = book.grid(settled.sheet), settled.area
        if any(area.row <= row <= area.last_row for row in grid.hidden_rows) or any(
            overlap(area, each.area) and _TOTALS.search(each.text)
            for each in grid.formulas.values()
        ):
            raise refusal(f"{call.name} over hidden rows or other subtotals", "Use SUMIFS or SUM.")


@cache
def _is_unknown(function: str) -> bool:
    if function in ARGUMENT_COUNTS or function.startswith("_xlpm."):
        return False
    if not re.fullmatch(r"[^\W\d][\w.]*", function):
        return False
    trial = formualizer.Workbook()
    trial.add_sheet("trial")
    trial.set_formula("trial", 1, 1, f"={function}(1)")
    outcome = trial.evaluate_cell("trial", 1, 1)
    return isinstance(outcome, dict) and outcome.get("kind") == "Name"
