"""The add-in's VBA: the modules in addin/, and those generated from the registry and buttons."""

import re
from collections.abc import Sequence
from pathlib import Path

import xlmort
from xlmort import limits
from xlmort.cells.registry import WorksheetFunction
from xlmort.excel.addin import held
from xlmort.excel.addin.launch import Launch
from xlmort.excel.macros import button as actions
from xlmort.excel.macros.button import Button

FUNCTION_CATEGORY = 20
"""The number of the first custom category, after the 19 that workbook.xml declares built in."""

_RESERVED = """
    abs addressof and any array as attribute boolean byref byte byval call case cbool cbyte ccur
    cdate cdbl cdec cdecl cint circle clng clnglng clngptr close const csng cstr currency cvar cverr
    date debug decimal declare defbool defbyte defcur defdate defdbl defdec defint deflng deflnglng
    deflngptr defobj defsng defstr defvar dim do doevents double each else elseif empty end endif
    enum eqv erase event exit false fix for friend function get global gosub goto if imp implements
    in input inputb int integer is lbound len lenb let like lineinput local lock long longlong
    longptr loop lset me mod new next not nothing null on open option optional or paramarray
    preserve print private pset public put raiseevent redim rem resume return rset scale seek select
    set sgn shared single spc static stop string sub tab then to true type typeof ubound unlock
    until variant wend while with withevents write xor
    step
"""
RESERVED_WORDS = frozenset(_RESERVED.split())


def source_folder() -> Path:
    """addin/ lies inside the package in a wheel, and beside it in a checkout."""
    package = Path(xlmort.__file__).parent
    return package / "addin" if (package / "addin").is_dir() else package.parent / "addin"


def modules(
    launch: Launch, functions: Sequence[WorksheetFunction], buttons: Sequence[Button]
) -> dict[str, str]:
    """Every module's code by name, with the line ends that VBA needs."""
    folder = source_folder()
    sources = {
        path.stem: path.read_text("ascii").replace("{xlwings}", launch.xlwings_version)
        for path in sorted([*folder.glob("*.bas"), folder / "ThisWorkbook.cls"])
    }
    sources["XlmortSettings"] = _settings(launch)
    sources["XlmortFunctions"] = "\n".join(["Option Explicit\n", *map(_wrapper, functions)])
    sources["XlmortRibbon"] = "\n".join(
        ["Option Explicit\nOption Private Module\n", *map(_callback, buttons)]
    )
    return {name: source.replace("\n", "\r\n") for name, source in sources.items()}


def argument_name(name: str) -> str:
    return f"{name}_" if name.lower() in RESERVED_WORDS else name


def callback_name(button: Button) -> str:
    """Callback names are shared by all add-ins, hence the prefix."""
    return f"Xlmort_{button.id}"


def literal(text: str) -> str:
    """A VBA expression for any text. A module is stored in a code page, so it is kept to ASCII."""
    parts = []
    for plain, other in re.findall(r"([ -~]{1,200})|(.)", text, re.DOTALL):
        if plain:
            parts.append(_quoted(plain))
        else:
            units = memoryview(other.encode("utf-16-le", "surrogatepass")).cast("H")
            parts += [f"ChrW({unit})" for unit in units]
    lines = [" & ".join(parts[start : start + 40]) for start in range(0, len(parts), 40)]
    return " _\n        & ".join(lines) or '""'


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def _settings(launch: Launch) -> str:
    return f"""Option Explicit
Option Private Module

Public Const XLMORT_MOST_CELLS As Long = {limits.CELLS.most}
Public Const XLMORT_MOST_CELLS_HELD As Long = {held.MOST_CELLS}

Public Function XlmortCommand() As String
    XlmortCommand = {literal(launch.command())}
End Function

Public Function XlmortDllFolder() As String
    XlmortDllFolder = {literal(launch.dll_folder)}
End Function
"""


def _wrapper(function: WorksheetFunction) -> str:
    """Every argument is optional to VBA, so that a missing one gets a reason from Python."""
    name = function.name
    arguments = [argument_name(parameter.name) for parameter in function.parameters]
    declared = ", ".join(f"Optional {argument} As Variant" for argument in arguments)
    listed = ", ".join(arguments)
    call = f'XlmortCall("{name}", {function.returns == "table"}, Array({listed}))'
    summary = function.summary.encode("cp1252", "replace").decode("cp1252")
    return f"""Public Function {name}({declared}) As Variant
Attribute {name}.VB_Description = {_quoted(summary)}
Attribute {name}.VB_ProcData.VB_Invoke_Func = " \\n{FUNCTION_CATEGORY}"
    {name} = {f"XlmortWhy({listed})" if name == "MORT_WHY" else call}
End Function
"""


def _callback(button: Button) -> str:
    title = literal(button.label)
    action = button.action
    new_book = isinstance(action, actions.FromNothing) and action.new_book
    match action:
        case actions.InVba():
            work = action.procedure
        case actions.FromSelection():
            work = f'RunOnSelection "{button.id}", {literal(" ".join(action.names))}'
        case actions.FromFiles():
            work = f'RunOnFiles "{button.id}", {literal(action.file_filter)}'
        case actions.FromModels():
            work = f'RunAction "{button.id}", ModelsIn(ActiveWorkbook)'
        case actions.FromNothing():
            work = f'RunAction "{button.id}", Empty'
    return f"""Public Sub {callback_name(button)}(control As IRibbonControl)
    On Error GoTo Failed
    BeginButton {title}, {new_book}
    {work}
    EndButton {title}
    Exit Sub
Failed:
    FailButton {title}, Err.Number, Err.Description
End Sub
"""
