"""The sheet that the Help button writes."""

from xlmort.cells import registry
from xlmort.cells.addresses import Area
from xlmort.sheets.layout import Format, Formula, Sheet, Values

_DETAIL_ROW = 6


def help_sheet() -> Sheet:
    """One function in detail, and below it the list of them all."""
    functions = registry.all_functions()
    longest = max(len(each.parameters) + len(each.options) for each in functions)
    list_row = _DETAIL_ROW + longest + 6
    words = "Type a function's name in A4. Every function is listed further down."
    return Sheet(
        "xlmort help",
        values=[
            Values(1, 1, [["xlmort help"], [words]]),
            Values(4, 1, [["MORT_FIT"]]),
        ],
        formulas=[
            Formula(_DETAIL_ROW, 1, '=MORT_HELP(IF(TRIM(A4)="", "HELP", A4))'),
            Formula(list_row, 1, "=MORT_HELP()"),
        ],
        formats=[
            Format(Area(_DETAIL_ROW, 1, list_row + len(functions), 2), "text"),
            Format(Area.cell(1, 1), "title"),
            Format(Area.cell(4, 1), "input", "@"),
            Format(Area(_DETAIL_ROW, 1, _DETAIL_ROW, 2), "left header"),
            Format(Area(list_row, 1, list_row, 2), "left header"),
        ],
        widths={1: 50, 2: 110},
        heights={1: 28} | dict.fromkeys(range(_DETAIL_ROW, list_row + len(functions) + 1), 31),
    )
