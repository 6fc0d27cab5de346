"""An Excel in memory with the built add-in loaded."""

import io
import re
import tempfile
import zipfile
from concurrent.futures import Future
from functools import cache, partial
from pathlib import Path

from defusedxml import ElementTree
from pyopenvba import ExcelFile
from pyopenvba.apps.excel import ExcelApplication
from pyopenvba.apps.excel._model import Workbook
from pyopenvba.interpreter._objects import VBAObject, method
from pyopenvba.interpreter._parse import parse_module
from pyopenvba.interpreter._runtime import ModuleRuntime, Slot
from pyopenvba.interpreter._values import NOTHING, VBACurrency, VBAInt, error

from tests.excel.addin.host.com import Dispatch, to_python, to_vba
from tests.excel.addin.host.members import add_members
from tests.excel.addin.host.windows import xlwings_server
from xlmort.calculator.calculation import calculate
from xlmort.calculator.loading import load_book
from xlmort.cells import registry
from xlmort.excel.addin.build import build
from xlmort.excel.addin.launch import Launch
from xlmort.excel.addin.server import Server
from xlmort.tables.values import as_error

_ENV = r"C:\Users\Zoë & co\env"
LAUNCH = Launch(rf"{_ENV}\Scripts\pythonw.exe", _ENV, "0.37.8", rf"{_ENV}\Lib\server.py")
AUTOMATIC, MANUAL = -4105, -4135

_VBA_TYPES = {3: (int, VBAInt), 6: (VBACurrency,)}
_DLLS = """
Public Dll As Object
Public Function StrPtr(ByVal text As String) As String
    StrPtr = text
End Function
Public Function LoadLibraryW(ByVal path As String) As Long
    LoadLibraryW = Dll.LoadFrom(path)
End Function
Public Function XLPyDLLActivateAuto(result As Variant, ByVal config As String, ByVal mode As Long)
    If mode = -1 Then
        Dll.Finish config
        Exit Function
    End If
    result = Dll.Start(config)
    XLPyDLLActivateAuto = IIf(result = "", 0, -1)
    If result = "" Then Set result = Dll
End Function
Public Function Dir(ByVal path As String) As String
    Dir = Dll.FileName(path)
End Function
Public Sub KillFile(ByVal path As String)
    Dll.Remove path
End Sub
Public Sub UseDll(ByVal given As Object)
    Set Dll = given
End Sub
"""


@cache
def addin_bytes(launch=LAUNCH):
    return build(launch)


@cache
def addin_part(name):
    with zipfile.ZipFile(io.BytesIO(addin_bytes())) as archive:
        return ElementTree.fromstring(archive.read(name))


@cache
def addin_modules(launch=LAUNCH):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "xlmort.xlam"
        path.write_bytes(addin_bytes() if launch is LAUNCH else addin_bytes(launch))
        with ExcelFile(path) as file:
            return {module.name: module.source for module in file.vba_project().modules}


@cache
def _parsed(launch):
    """The interpreter takes neither the wizard's help, nor DLLs, nor the Kill statement."""
    ours = {
        name: re.sub(r"(?m)^Attribute MORT_.*\n", "", text).replace(" Kill ", " KillFile ")
        for name, text in addin_modules(launch).items()
        if name.startswith("Xlmort")
    }
    modules = [parse_module(text, name=name) for name, text in {**ours, "Dlls": _DLLS}.items()]
    for module in modules:
        module.declares.clear()
    return modules


class Dll(VBAObject):
    """xlwings' DLL, and files. It records what it is asked, and passes calls on to xlwings."""

    launch = LAUNCH

    def __init__(self):
        self.libraries, self.commands, self.calls = [], [], []
        self.start_fault = ""
        self.running = False
        self.before_call = lambda name: None

    @method
    def LoadFrom(self, path):
        self.libraries.append(path)
        return 1

    @method
    def Start(self, command):
        self.commands.append(command)
        self.running = not self.start_fault
        return self.start_fault

    @method
    def Finish(self, command):
        self.running = False

    @method
    def IsThere(self):
        return self.ask("IsThere")

    @method
    def FileName(self, path):
        return Path(path).name if Path(path).exists() else ""

    @method
    def Remove(self, path):
        Path(path).unlink(missing_ok=True)

    @method
    def CallUDF(self, module, name, arguments):
        self.before_call(name)
        self.calls.append((name, to_python(arguments)))
        return to_vba(self.ask("CallUDF", module, name, self.calls[-1][1]))

    def ask(self, name, *arguments):
        if not self.running:
            raise error(462, "The remote server machine does not exist or is unavailable")
        loaded = Future()
        loaded.set_result(xlwings_server())
        return getattr(Server(loaded), name)(*arguments)


class Excel:
    """Starts with one workbook. Unless `calls_wrappers`, our functions are unknown, which spares
    the interpreter's time where a test goes on to `calculated()`."""

    def __init__(self, *, calls_wrappers=True, dll=None):
        add_members(tuple(function.name for function in registry.all_functions()))
        self.calls_wrappers, self.file_answer, self.dll = calls_wrappers, False, dll or Dll()
        self.model = ExcelApplication()
        application, interpreter = self.model.application, self.model.interpreter
        application.host = self
        application._this_workbook = Workbook(application, "xlmort.xlam")
        application._this_workbook.vba_set("IsAddin", True)
        self.model.add_workbook()
        self.app = Dispatch(application)
        for module in _parsed(self.dll.launch):
            interpreter.modules[module.name.lower()] = ModuleRuntime(module, interpreter)
        events = addin_modules(self.dll.launch)["ThisWorkbook"]
        events = events.replace("WithEvents ", "")  # not interpreted
        self.model.add_module(events, name="ThisWorkbook", kind="document")
        interpreter.call = partial(_call, interpreter.call)
        interpreter.run("UseDll", [self.dll])

    @property
    def book(self):
        return self.app.ActiveWorkbook

    @property
    def sheet_names(self):
        return [sheet.Name for sheet in self.book.Sheets]

    @property
    def messages(self):
        return [prompt for _, prompt, _, _ in self.model.dialogs]

    def add_sheet(self, name, rows=(), at="A1"):
        sheet = self.book.Sheets.Add(After=self.book.Sheets(self.book.Sheets.Count))
        sheet.Name = name
        if rows:
            corner = sheet.Range(at).target
            corner.vba_get("Resize", [len(rows), len(rows[0])]).vba_set("Value2", to_vba(rows))
        return sheet

    def range(self, reference):
        sheet, _, cells = reference.rpartition("!")
        return (self.book.Sheets(sheet) if sheet else self.book.ActiveSheet).Range(cells)

    def enter(self, reference, formula):
        """Type a formula, and return what it shows."""
        self.range(reference).Formula2 = formula
        return self.shown(reference)

    def shown(self, reference):
        """A cell, a range or the spill that starts there, with errors as their codes."""
        cells = self.range(reference)
        values = cells.Value2
        if cells.Count == 1 and cells.HasSpill:
            values = cells.SpillParent.SpillingToRange.Value2
        if not isinstance(values, tuple):
            return _shown(values)
        return [list(map(_shown, row)) for row in values]

    def select(self, reference):
        self.range(reference).Worksheet.Activate()
        self.range(reference).Select()

    def choose_files(self, *paths):
        self.file_answer = to_vba([str(path) for path in paths])

    def press(self, label):
        """Find a button in the add-in's ribbon XML, and run its callback."""
        buttons = addin_part("customUI/customUI14.xml").iterfind(".//{*}button")
        (button,) = (each for each in buttons if each.get("label") == label)
        self.model.interpreter.run(button.get("onAction"), [NOTHING])

    def run(self, procedure, *given):
        return to_python(self.model.interpreter.run(procedure, list(map(to_vba, given))))

    @staticmethod
    def raise_error(number, description):
        """For `dll.before_call`: a VBA error, such as 18 for Esc."""
        raise error(number, description)

    def records(self, sheet):
        """A sheet's `ChartObjects` and `PageSetup`, and its colour scales by address."""
        return vars(self.book.Sheets(sheet).target).get("records", {})

    def saved(self):
        """The active workbook as the bytes of an xlsx file."""
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "book.xlsx"
            self.book.SaveCopyAs(str(path))
            return path.read_bytes()

    def calculated(self):
        """The active workbook, calculated by `xlmort.calculator`."""
        book = load_book(self.saved())
        calculate(book)
        return book


def _call(interpreted, procedure, module, given, named, **keywords):
    """These look at every cell of an array. Over a large one, interpreting them is too slow."""
    if procedure.name in ("HoldsType", "SameCells"):
        array, other = (each.get() if isinstance(each, Slot) else each for each in given)
        if procedure.name == "HoldsType" and array.size > 200:
            return any(type(each) in _VBA_TYPES[other] for each in array.items)
        if procedure.name == "SameCells" and array.size > 1000:
            return repr(to_python(array)) == repr(to_python(other))
    return interpreted(procedure, module, given, named, **keywords)


def _shown(value):
    return as_error(value).code if type(value) is int and as_error(value) else value
