"""What pyOpenVBA's Excel lacks and the add-in uses, and calls from cells to the VBA wrappers."""

from functools import cache, partial
from pathlib import Path

from pyopenvba._a1 import Area
from pyopenvba.apps.excel._engine_book import scalar
from pyopenvba.apps.excel._io import save_workbook
from pyopenvba.apps.excel._model import Application, Range, Workbook, Workbooks, Worksheet
from pyopenvba.formula._calc import registry as calculated
from pyopenvba.formula._calc.nodes import Missing
from pyopenvba.formula._calc.values import Array, CellError, Empty, Reference
from pyopenvba.interpreter._objects import MemberSpec, VBAObject, member
from pyopenvba.interpreter._values import EMPTY, MISSING, VBAArray, VBAErrorValue

from tests.excel.addin.host.recorder import Recorder
from xlmort.tables.values import ERROR_NUMBERS


class Windows(VBAObject):
    def __init__(self, count):
        self.count = count

    @member
    def Count(self):
        return self.count


@cache
def add_members(function_names):
    _setting(Application, "Caller", VBAErrorValue(2023))
    _setting(Application, "EnableCancelKey", 1)
    _setting(Application, "AutomationSecurity", 1)
    _setting(Application, "ProtectedViewWindows", Windows(0))
    _setting(Workbook, "IsAddin", False)
    _setting(Workbook, "Date1904", False)
    _method(Application, "GetOpenFilename", lambda self, *_: self.host.file_answer)
    _method(Application, "GetSaveAsFilename", lambda self, *_: self.host.file_answer)
    _method(Application, "Run", _run)
    _setting(Workbook, "LastAuthor", "")  # not Excel's: what the next line answers
    _method(Workbook, "BuiltinDocumentProperties", lambda self, _: self.vba_get("LastAuthor"))
    _method(Workbook, "SaveCopyAs", _save_copy)
    _method(Workbooks, "Open", lambda self, path, *_: self.Open(path))
    Worksheet.vba_add_member(MemberSpec("EnableCalculation", "property", None, _mark_due))
    for name in function_names:
        calculated.function(name, calculated.LAZY, minimum=0, maximum=20)(partial(_wrapper, name))


def _setting(owner, name, default):
    def keep(self, value):
        vars(self)[name] = value

    owner.vba_add_member(
        MemberSpec(name, "property", lambda self: vars(self).get(name, default), keep)
    )


def _method(owner, name, body):
    owner._vba_members[name.lower()] = MemberSpec(name, "method", body, varargs=True)


def _run(application, macro, *given):
    book, procedure = macro.split("!")
    assert book == "'xlmort.xlam'"
    if isinstance(given[0], Recorder):
        assert procedure == "XlmortNumberFormat"
        given[0].NumberFormat = given[1]
        return EMPTY
    return application.interpreter.run(procedure, list(given))


def _save_copy(book, path):
    save_workbook(book, Path(path))
    return EMPTY


def _mark_due(sheet, enabled):
    for cell in sheet.cells_.values():
        cell.stale = cell.stale or bool(enabled and cell.formula)


def _wrapper(name, context, *nodes):
    """Call a VBA function as Excel does: references as ranges, and arrays counted from 1."""
    book = context.book.calculator.book
    application = book.application
    if not application.host.calls_wrappers:
        return Array([[CellError("#NAME?")]])
    given = [
        MISSING if isinstance(node, Missing) else _argument(book, context.evaluate_array(node))
        for node in nodes
    ]
    outer = application.vba_get("Caller")
    here = Area(context.row, context.column, context.row, context.column, context.sheet)
    application.vba_set("Caller", Range(book.sheet_named(context.sheet), [here]))
    try:
        result = application.interpreter.run(name, given)
    finally:
        application.vba_set("Caller", outer)
    if not isinstance(result, VBAArray):
        return scalar(result)
    if any(isinstance(item, str) and len(item) > 255 for item in result.items):
        return CellError("#VALUE!")
    height = 1 if result.dimensions == 1 else result.bounds[0][1] - result.bounds[0][0] + 1
    return Array([list(map(scalar, result.items[row::height])) for row in range(height)])


def _argument(book, value):
    if isinstance(value, Reference):
        areas = [Area(a.top, a.left, a.bottom, a.right, a.sheet) for a in value.areas]
        return Range(book.sheet_named(areas[0].sheet), areas)
    if isinstance(value, Array):
        items = [_argument(book, cell) for cells in zip(*value.rows, strict=True) for cell in cells]
        across = [(1, value.width)]
        return VBAArray(across if value.height == 1 else [(1, value.height), *across], items=items)
    if isinstance(value, CellError):
        return VBAErrorValue(ERROR_NUMBERS[value.code])
    return EMPTY if isinstance(value, Empty) else value
