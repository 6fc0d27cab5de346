"""Turns a formula as typed into the form in which an xlsx file stores it."""

import formualizer
from xlsxwriter.worksheet import FUTURE_FUNCTIONS

_PREFIXES = {0: "_xlfn.", 1: "_xlfn.", 2: "_xlfn._xlws."}


def stored_formula(typed: str) -> str:
    """`=LET(x, SORT(B2#), x)` is `_xlfn.LET(_xlpm.x, _xlfn._xlws.SORT(_xlfn.ANCHORARRAY(B2)), ...`.

    Text constants are left alone, whatever they hold.
    """
    tokens = [(each.value, str(each.subtype)) for each in formualizer.tokenize(typed).tokens()]
    variables = _variables(tokens)
    pieces: list[str] = []
    for text, role in tokens:
        name = text.removesuffix("(").upper()
        if role in ("Range", "Open") and name in variables:
            pieces.append(f"_xlpm.{text}")
        elif role == "Open" and name in FUTURE_FUNCTIONS:
            pieces.append(f"{_PREFIXES[FUTURE_FUNCTIONS[name]]}{name}(")
        elif text == "#":
            pieces[-1] = f"_xlfn.ANCHORARRAY({pieces[-1]})"
        else:
            pieces.append(text)
    return "".join(pieces)


def _variables(tokens: list[tuple[str, str]]) -> set[str]:
    """The names that LET and LAMBDA declare. They must differ from the workbook's own names."""
    variables: set[str] = set()
    calls: list[tuple[str, int]] = []
    previous = ""
    for text, role in tokens:
        if role == "Open":
            calls.append((text.upper(), 0))
        elif role == "Close":
            calls.pop()
        elif role == "Arg" and calls:
            function, position = calls.pop()
            if function == "LAMBDA(" or (function == "LET(" and position % 2 == 0):
                variables.add(previous.upper())
            calls.append((function, position + 1))
        previous = text.strip() or previous
    return variables
