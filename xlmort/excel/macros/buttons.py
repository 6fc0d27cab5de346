"""The one declaration of the ribbon, from which its XML and its VBA callbacks derive."""

from xlmort.excel.macros.audit import audit_sheet
from xlmort.excel.macros.button import Button, FromModels, FromNothing, InVba
from xlmort.excel.macros.help import help_sheet

_TOOLS = (
    Button(
        "explain_error",
        "Tools",
        "Explain error",
        "ErrorChecking",
        "Says why the selected cell shows an error, and how to mend it.",
        InVba("ExplainError"),
    ),
    Button(
        "relink",
        "Tools",
        "Relink formulas",
        "RefreshAll",
        "Enters every xlmort formula again, without the path of another computer's add-in. Use it "
        "when they show #NAME?.",
        InVba("RelinkFormulas"),
    ),
    Button(
        "freeze",
        "Tools",
        "Freeze to values",
        "PasteValues",
        "Saves a copy with values in place of formulas, for a reader without the add-in.",
        InVba("FreezeToValues"),
    ),
    Button(
        "audit",
        "Tools",
        "Audit sheet",
        "FileProperties",
        "Lists every model's settings, data fingerprint, seed, convergence and version on a new "
        "sheet.",
        FromModels(audit_sheet),
    ),
    Button(
        "help",
        "Tools",
        "Help",
        "Help",
        "Lists the functions on a new sheet, with the arguments and options of any that you name.",
        FromNothing(help_sheet),
    ),
)

BUTTONS: tuple[Button, ...] = _TOOLS
