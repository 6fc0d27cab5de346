import io
import re
import zipfile

import pytest
from oletools.olevba import VBA_Parser
from pyvbaanalysis import ModuleInput, ModuleSymbolKind, analyze_project

from tests.excel.addin.host.excel import LAUNCH, Excel, addin_bytes, addin_modules, addin_part
from xlmort.cells import registry
from xlmort.errors import XlmortError
from xlmort.excel.addin import build, vba
from xlmort.excel.addin.launch import Launch
from xlmort.excel.macros.buttons import BUTTONS

FUNCTIONS = registry.all_functions()


def test_two_builds_are_the_same_bytes():
    assert build.build(LAUNCH) == addin_bytes()


def test_olevba_reads_every_module_back():
    parser = VBA_Parser("xlmort.xlam", data=addin_bytes())
    found = {name.rpartition(".")[0]: code for *_, name, code in parser.extract_macros()}
    written = vba.modules(LAUNCH, FUNCTIONS, BUTTONS)
    assert found.keys() == {*written, "Sheet2", "XlwingsLicence"}
    for name, source in written.items():
        assert found[name].endswith(source)
    assert "BSD 3-clause" in found["XlwingsLicence"]
    assert all(line.startswith("'") for line in found["XlwingsLicence"].splitlines()[1:] if line)


def _faults(modules):
    inputs = [
        ModuleInput(
            name,
            ModuleSymbolKind.STANDARD if name.startswith("Xl") else ModuleSymbolKind.DOCUMENT,
            source,
        )
        for name, source in modules.items()
    ]
    return [
        f"{name}: {found.message}"
        for name, findings in analyze_project(inputs).items()
        for found in findings
        if found.severity.value in ("error", "warning")
    ]


def test_the_vba_passes_static_analysis_which_does_catch_a_planted_fault():
    planted = "Option Explicit\r\nSub Planted()\r\n    BeginButton\r\nEnd Sub\r\n"
    faults = _faults({**addin_modules(), "XlPlanted": planted})
    assert [fault.partition(":")[0] for fault in faults] == ["XlPlanted"], faults


def test_the_vba_keeps_within_vbas_limits():
    for name, source in vba.modules(LAUNCH, FUNCTIONS, BUTTONS).items():
        assert "Option Explicit" in source, name
        assert "\n" not in source.replace("\r\n", "")
        assert max(map(len, source.splitlines())) < 1024


def test_nothing_that_reads_settings_or_runs_programs_is_left():
    code = "\n".join(addin_modules().values())
    assert not re.search(r"GetConfig|\.conf|PYTHONPATH|\bShell\b|CreateObject|Environ", code)
    with zipfile.ZipFile(io.BytesIO(addin_bytes())) as archive:
        xml = b"".join(archive.read(name) for name in archive.namelist() if name.endswith(".xml"))
    assert not re.search(rb"\.conf|absPath|Interpreter", xml)


def test_only_worksheet_functions_are_public_to_excel():
    for name, source in addin_modules().items():
        if name.startswith("Xlmort") and name != "XlmortFunctions":
            assert "Option Private Module" in source, name
    public = re.findall(r"Public Function (\w+)", addin_modules()["XlmortFunctions"])
    assert public == [function.name for function in FUNCTIONS]


@pytest.mark.parametrize("function", FUNCTIONS, ids=lambda function: function.name)
def test_the_wizard_has_help_within_excels_limits(function):
    helps = [parameter.help for parameter in function.parameters]
    names = [vba.argument_name(parameter.name) for parameter in function.parameters]
    assert all(0 < len(text) <= 255 for text in [function.summary, *helps])
    assert len(names) + sum(map(len, names)) < 255
    assert all(re.fullmatch("[a-z][a-z0-9_]*", name) for name in names)
    assert re.fullmatch("MORT_[A-Z]+", function.name)
    summary = function.summary.replace('"', '""')
    line = f'Attribute {function.name}.VB_Description = "{summary}"'
    assert line in addin_modules()["XlmortFunctions"]
    path = f".//{{*}}definedName[@name='{function.name}']//{{*}}argumentDescription"
    assert [each.text for each in addin_part("xl/workbook.xml").iterfind(path)] == helps


def test_the_package_is_consistent():
    with zipfile.ZipFile(io.BytesIO(addin_bytes())) as archive:
        names = set(archive.namelist())
    for folder in ("", "xl/"):
        relations = addin_part(f"{folder}_rels/{'workbook.xml' if folder else ''}.rels")
        assert {folder + each.get("Target") for each in relations} <= names
    (link,) = (each for each in addin_part("_rels/.rels") if "customUI" in each.get("Target"))
    assert link.get("Type").endswith("/2007/relationships/ui/extensibility")
    tags = {each.tag.partition("}")[0] for each in addin_part(link.get("Target")).iter()}
    assert tags == {"{http://schemas.microsoft.com/office/2009/07/customui"}
    order = [each.tag.partition("}")[2] for each in addin_part("xl/workbook.xml")]
    assert order[-4:] == ["sheets", "functionGroups", "calcPr", "extLst"]


def test_every_button_has_an_icon_a_tip_and_a_callback_of_our_own():
    ribbon = addin_part("customUI/customUI14.xml")
    ids = [each.get("id") for each in ribbon.iter() if each.get("id")]
    assert len(ids) == len(set(ids))
    buttons = ribbon.findall(".//{*}button")
    assert [each.get("label") for each in buttons] == [each.label for each in BUTTONS]
    for button in buttons:
        assert button.get("imageMso")
        assert 0 < len(button.get("supertip")) <= 1024
        assert button.get("onAction").startswith("Xlmort_")
        callback = f"Public Sub {button.get('onAction')}(control As IRibbonControl)"
        assert callback in addin_modules()["XlmortRibbon"]


def test_reserved_words_are_not_used_as_argument_names():
    assert [*map(vba.argument_name, ["type", "date", "age"])] == ["type_", "date_", "age"]


@pytest.mark.parametrize("text", ["", 'a "b"', "C:\\Zoë\\数理", "x" * 900, "é" * 300])
def test_any_text_survives_as_a_vba_literal(text):
    excel = Excel()
    excel.model.add_module(f"Function Words()\nWords = {vba.literal(text)}\nEnd Function", name="T")
    assert vba.literal(text).isascii()
    assert excel.run("Words") == text


@pytest.mark.parametrize("path", ['C:\\a"b\\python.exe', "C:\\$(x)\\python.exe", "x" * 2000])
def test_a_path_that_the_dll_would_misread_is_refused(path):
    with pytest.raises(XlmortError, match="plainly named folder"):
        Launch(path, "C:\\", "0.37.8", "server.py").command()


def test_a_template_that_has_changed_is_refused(monkeypatch):
    parts = dict.fromkeys(["xl/workbook.xml"], b"<workbook/>")
    monkeypatch.setattr(build, "_template_with", lambda _: parts)
    with pytest.raises(XlmortError, match="template of xlwings"):
        build.build(LAUNCH)
