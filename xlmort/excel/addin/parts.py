"""The add-in's XML parts: the ribbon tab, the Function Wizard's help and the file's properties."""

from collections.abc import Sequence
from itertools import groupby
from operator import attrgetter
from typing import get_args
from xml.sax.saxutils import escape, quoteattr

from xlmort.cells.registry import WorksheetFunction
from xlmort.excel.addin.launch import Launch
from xlmort.excel.addin.vba import callback_name
from xlmort.excel.macros.button import Button, Group
from xlmort.version import __version__

DUBLIN_CORE = "http://purl.org/dc/elements/1.1/"
CORE_PROPERTIES = "http://schemas.openxmlformats.org/package/2006/metadata/core-properties"

_MENU = attrgetter("menu")
_DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
_MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"


def ribbon(buttons: Sequence[Button]) -> str:
    """The tab. A group without buttons is left out."""
    groups = ""
    for group in get_args(Group):
        members = (button for button in buttons if button.group == group)
        if controls := "".join(_controls(menu, [*run]) for menu, run in groupby(members, _MENU)):
            groups += f'<group id="xlmort_group_{group}" label="{group}">{controls}</group>'
    return (
        f'{_DECLARATION}<customUI xmlns="http://schemas.microsoft.com/office/2009/07/customui">'
        f'<ribbon><tabs><tab id="xlmort_tab" label="xlmort">{groups}</tab></tabs></ribbon>'
        "</customUI>"
    )


def _controls(menu: str, buttons: Sequence[Button]) -> str:
    first = buttons[0]
    if not menu:
        size = ' size="normal"' if first.group == "Tools" else ' size="large"'
        return "".join(_button(button, size) for button in buttons)
    # The schema allows no size on a button in a menu.
    items = "".join(_button(button, "") for button in buttons)
    tip = ", ".join(button.label for button in buttons)
    return (
        f'<menu id="xlmort_menu_{first.id}" label={quoteattr(menu)} imageMso="{first.icon}" '
        f'size="large" screentip={quoteattr(menu)} supertip={quoteattr(tip)}>{items}</menu>'
    )


def _button(button: Button, size: str) -> str:
    label = quoteattr(button.label)
    return (
        f'<button id="xlmort_{button.id}" label={label} imageMso="{button.icon}"{size} '
        f'screentip={label} supertip={quoteattr(button.tip)} onAction="{callback_name(button)}"/>'
    )


def function_category() -> str:
    return '<functionGroups builtInGroupCount="19"><functionGroup name="xlmort"/></functionGroups>'


def argument_help(functions: Sequence[WorksheetFunction]) -> str:
    """The extension of workbook.xml in which Excel keeps the descriptions of arguments."""
    names = ""
    for function in functions:
        helps = "".join(
            f'<x14:argumentDescription index="{index}">{escape(parameter.help)}'
            "</x14:argumentDescription>"
            for index, parameter in enumerate(function.parameters)
        )
        if helps:
            names += (
                f'<x14:definedName name="{function.name}">'
                f'<x14:argumentDescriptions count="{len(function.parameters)}">{helps}'
                "</x14:argumentDescriptions></x14:definedName>"
            )
    return (
        '<ext uri="{8193D73E-4604-4355-AFF4-8A2333D13BE4}" '
        'xmlns:x14="http://schemas.microsoft.com/office/spreadsheetml/2009/9/main">'
        f"<x14:definedNames>{names}</x14:definedNames></ext>"
    )


def empty_sheet(code_name: str) -> str:
    return (
        f'{_DECLARATION}<worksheet xmlns="{_MAIN}"><sheetPr codeName="{code_name}"/>'
        "<sheetData/></worksheet>"
    )


def no_strings() -> str:
    return f'{_DECLARATION}<sst xmlns="{_MAIN}" count="0" uniqueCount="0"/>'


def properties(launch: Launch) -> str:
    """The title that Excel lists, and the release and interpreter that `xlmort doctor` reads."""
    return (
        f'{_DECLARATION}<cp:coreProperties xmlns:cp="{CORE_PROPERTIES}" xmlns:dc="{DUBLIN_CORE}">'
        "<dc:title>xlmort</dc:title>"
        "<dc:description>Mortality models, projections and prices.</dc:description>"
        f"<dc:identifier>{escape(launch.interpreter)}</dc:identifier>"
        f"<cp:version>{__version__}</cp:version></cp:coreProperties>"
    )
