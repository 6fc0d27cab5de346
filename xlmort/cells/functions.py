"""The functions that only a sheet has. Python has `describe`, `__version__` and exceptions."""

from typing import Annotated

from xlmort.cells import registry
from xlmort.cells.answers import remembered_reason
from xlmort.cells.argument import Argument
from xlmort.declaring import FORMULAS_ONLY, Category, TableOf, formula
from xlmort.errors import blaming
from xlmort.tables.report import Report
from xlmort.tables.values import Rows, as_error
from xlmort.version import __version__

_EXCELS_OWN = {
    "#SPILL!": "The result has no room to spill. Clear the cells below and to the right of it, or "
    "move the formula out of an Excel table.",
    "#NAME?": "Excel does not know a name in the formula. Check its spelling and that text is in "
    "quotes, or press Relink formulas on the xlmort tab.",
}


@formula(Category.HELP, '=MORT_HELP("FIT")', only=FORMULAS_ONLY)
def help_(name: str | None = None) -> Report:
    """Lists the xlmort functions, or describes one with its arguments, options and an example.

    Args:
        name: A function, with or without MORT_. Default: list all.
    """
    if name is None:
        listed = [[each.signature, each.summary] for each in registry.all_functions()]
        return Report.from_rows([["function", "what it does"], *listed])
    with blaming("name"):
        function = registry.find("MORT_" + name.upper().removeprefix("MORT_"))
    rows: Rows = [["item", "description"], [function.signature, function.summary]]
    rows += [[parameter.name, parameter.help] for parameter in function.parameters]
    rows += [[f"option {option.key}", option.help] for option in function.options]
    if function.filters:
        rows.append(["option (any column)", "Keeps the rows with that value, as in sex=M."])
    return Report.from_rows([*rows, ["example", function.example.removeprefix("=")]])


@formula(Category.HELP, "=MORT_VERSION()", only=FORMULAS_ONLY)
def version() -> str:
    """The installed release of xlmort."""
    return __version__


@formula(Category.HELP, "=MORT_WHY(MORT_EX(Rates, 200, 2030))", only=FORMULAS_ONLY)
def why(cell: Annotated[Argument, TableOf()]) -> str:
    """The reason why an xlmort formula gave an error, and how to mend it.

    Args:
        cell: The cell that shows the error.
    """
    for row, cells in enumerate(cell.rows):
        for column, value in enumerate(cells):
            if error := as_error(value):
                beside = " ".join(each for each in cells[column + 1 :] if isinstance(each, str))
                remembered = cell.origin and remembered_reason(cell.origin, row, column)
                return (
                    _EXCELS_OWN.get(error.code)
                    or error.reason
                    or remembered
                    or (beside if beside.startswith("MORT_") else "")
                    or f"No xlmort reason is on record for this {error.code}. If the cell holds "
                    "an xlmort formula, select it and press Explain error on the xlmort tab."
                )
    return "No error."
