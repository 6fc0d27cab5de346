"""The buttons of the Tools group."""

import io
from dataclasses import replace

import openpyxl
import pytest

from tests.excel.addin.host.excel import Excel
from tests.excel.macros.pressing import assert_left_as_found, excel_with, uk_rows
from tests.sheets.shipped import EACH_TEMPLATE, layout_of
from xlmort.cells import registry
from xlmort.excel import call
from xlmort.excel.macros import buttons
from xlmort.excel.macros.buttons import BUTTONS
from xlmort.sheets.file_writer import xlsx_bytes
from xlmort.sheets.layout import Sheet, Workbook
from xlmort.sheets.templates import DEFAULT, template_workbook
from xlmort.tables.cache import Cache
from xlmort.tables.files import FileTable

ROWS = [["age", "q"], [109.0, 0.5], [110.0, 1.0]]


@pytest.fixture
def excel():
    return excel_with(ROWS)


def test_explain_error_gives_the_reason_even_after_reopening(excel):
    excel.enter("F2", '=MORT_EX(B3:C5, {109;"old"})')
    Cache.clear_all()
    excel.run("ForgetAllFailures")
    excel.select("E1:G9")
    excel.press("Explain error")
    (message,) = excel.messages
    assert message.startswith("F3: ")
    assert "'old'" in message
    assert_left_as_found(excel)


def test_explain_error_needs_an_error(excel):
    excel.press("Explain error")
    assert excel.messages == ["No selected cell shows an error. Select one that does."]


@pytest.mark.parametrize(
    ("saved", "bare"),
    [
        (r"='C:\Users\O''Neil\XLSTART\xlmort.xlam'!MORT_EX(A1#,65)", "=MORT_EX(A1#,65)"),
        ("=1+XLMORT.XLAM!MORT_Q(xlmort.xlam!MORT_CLOSE(R),1)", "=1+MORT_Q(MORT_CLOSE(R),1)"),
        ("='https://a/b/xlmort.xlam'!MORT_VERSION()", "=MORT_VERSION()"),
        ("=_xludf.MORT_VERSION()", "=MORT_VERSION()"),
        ('=MORT_HELP("xlmort.xlam!MORT_EX")', None),
        (r"='C:\other.xlam'!MORT_EX(A1,65)", None),
        ("=oldxlmort.xlam!MORT_EX(A1,65)", None),
        ("=MORT_EX('It''s'!A:B,65)", None),
    ],
)
def test_only_the_addins_path_is_stripped(excel, saved, bare):
    assert excel.run("WithoutPath", saved) == (bare or saved)


@pytest.mark.parametrize(
    ("formula", "ours"),
    [
        ("=mort_ex(A1,65)", True),
        ('=MORT_HELP("a|b")', True),
        ('="MORT_EX(1)"', False),
        ("=AMORT_X(1)", False),
        ("=MORT_VERSION()&feed|topic!item", False),
        ("=MORT_EX(Rates[#All],65)", True),
        ("=MORT_EX(Rates['# lives],65)&feed|'topic'!item", False),
        ('=MORT_VERSION()&RTD("feed",,"topic")', False),
        ("=MORT_VERSION()&_xlfn.WEBSERVICE(A1)", False),
    ],
)
def test_only_our_formulas_are_entered_again(excel, formula, ours):
    assert excel.run("IsOurFormula", formula) is ours


def _as_a_colleague_saved_it(excel, at, formula):
    excel.calls_wrappers = False
    excel.enter(at, formula.replace("MORT_", "_xludf.MORT_"))
    excel.calls_wrappers = True
    assert excel.shown(at) == "#NAME?"


def test_relink_mends_formulas_and_leaves_text_alone(excel):
    _as_a_colleague_saved_it(excel, "F1", "=MORT_EX(B3:C5, B4:B5)")
    excel.range("H1").Value2 = "'=xlmort.xlam!MORT_VERSION()"
    excel.press("Relink formulas")
    assert excel.messages == ["Formulas entered again: 1."]
    assert excel.range("F1").Formula2 == "=MORT_EX(B3:C5, B4:B5)"
    assert excel.shown("F1") == [[1.0], [0.5]]
    assert excel.shown("H1") == "=xlmort.xlam!MORT_VERSION()"
    assert_left_as_found(excel)


def test_a_workbook_is_relinked_as_it_opens_without_a_word(excel):
    _as_a_colleague_saved_it(excel, "F1", "=MORT_EX(B3:C5, 109)")
    excel.run("ThisWorkbook.Host_WorkbookOpen", excel.book)
    assert (excel.shown("F1"), excel.messages) == (1.0, [])


@pytest.mark.parametrize(("author", "calls"), [("xlmort", True), ("Ann", False)])
def test_sound_looking_formulas_are_entered_again_only_in_a_file_from_xlmort(excel, author, calls):
    excel.enter("F1", "=MORT_EX(B3:C5, 109)")
    excel.dll.calls.clear()
    excel.book.LastAuthor = author
    excel.run("ThisWorkbook.Host_WorkbookOpen", excel.book)
    assert (excel.shown("F1"), bool(excel.dll.calls)) == (1.0, calls)
    assert_left_as_found(excel)


def test_a_file_from_xlmort_names_it_as_its_last_author():
    package = xlsx_bytes(Workbook("Title", [Sheet("S")]))
    assert openpyxl.load_workbook(io.BytesIO(package)).properties.lastModifiedBy == "xlmort"


def test_relink_names_the_protected_sheet_that_stops_it(excel, monkeypatch):
    _as_a_colleague_saved_it(excel, "F1", "=MORT_EX(B3:C5, 109)")
    excel.book.ActiveSheet.Protect()
    cells = type(excel.range("F1").target)
    monkeypatch.setattr(cells, "guard_set", lambda *_: excel.raise_error(1004, "Protected."))
    excel.run("ThisWorkbook.Workbook_Open")
    (message,) = excel.messages
    assert "Bob's data!F1. Unprotect" in message


@pytest.fixture
def saved(excel, tmp_path):
    excel.enter("F1", "=MORT_EX(B3:C5, B4:B5)")
    excel.enter("G1", "=SUM(F1#)")
    excel.enter("H1", '="=1+1"')
    excel.book.Names.Add("Results", "='Bob''s data'!$F$1#")
    excel.book.SaveAs(str(tmp_path / "model.xlsx"))
    return excel


def test_freeze_saves_a_copy_of_values_and_leaves_the_original(saved, tmp_path):
    saved.file_answer = str(tmp_path / "copy.xlsx")
    saved.press("Freeze to values")
    (message,) = saved.messages
    assert message.startswith("Saved ")
    copy = openpyxl.load_workbook(saved.file_answer)
    sheet = copy["Bob's data"]
    assert [sheet[at].value for at in ("F1", "F2", "G1", "H1")] == [1, 0.5, 1.5, "=1+1"]
    assert {cell.data_type for row in sheet for cell in row} == {"n", "s"}
    assert copy.defined_names["Results"].value == "'Bob''s data'!$F$1:$F$2"
    assert (saved.app.Workbooks.Count, saved.book.Name) == (1, "model.xlsx")
    assert saved.range("F1").Formula2 == "=MORT_EX(B3:C5, B4:B5)"
    assert_left_as_found(saved)


def test_a_freeze_that_fails_leaves_no_copy(saved, tmp_path, monkeypatch):
    def refuse(*_):
        saved.raise_error(1004, "The disk is full.")

    save = type(saved.book.target)._vba_members["save"]
    monkeypatch.setattr(save, "getter", refuse)
    saved.file_answer = str(tmp_path / "copy.xlsx")
    saved.press("Freeze to values")
    assert saved.messages == ["The disk is full."]
    assert [path.name for path in tmp_path.iterdir()] == ["model.xlsx"]
    assert saved.app.Workbooks.Count == 1
    assert_left_as_found(saved)


def test_freeze_replaces_no_file_and_can_be_cancelled(saved, tmp_path):
    before = (tmp_path / "model.xlsx").read_bytes()
    saved.press("Freeze to values")
    assert saved.messages == []
    saved.file_answer = str(tmp_path / "model.xlsx")
    saved.press("Freeze to values")
    assert "already exists" in saved.messages[0]
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [before]


def test_audit_lists_models_pasted_blocks_and_other_formulas():
    block = call("MORT_FIT", uk_rows(), "CBD", None, None, "sex=F")
    excel = excel_with(uk_rows())
    excel.add_sheet("Pasted", block)
    excel.add_sheet("Live")
    live = excel.enter("B2", """=MORT_FIT('Bob''s data'!B:F, "LC", , , "sex=M")""")
    excel.enter("M1", '=MORT_FAN(B2#, "kappa", 2, , "paths=100")')
    excel.range("Z1:Z3").Formula2 = '=MORT_GET($B$2#, "aic")'
    excel.range("Y1").Value2 = 7.0
    excel.book.ActiveSheet.Names.Add("Seed", "=Live!$Y$1")
    excel.book.ActiveSheet.Names.Add("Result", "=Live!$Z$1")
    for _ in range(2):
        excel.press("Audit sheet")
    assert excel.messages == []
    rows = excel.shown(excel.book.ActiveSheet.UsedRange.Address)[5:]
    items = {(sheet, cell, item): value for sheet, cell, item, value in rows}
    cells = list(dict.fromkeys(key[:2] for key in items))
    assert cells == [("Pasted", "A1"), *(("Live", at) for at in ("B2", "Y1", "M1", "Z1"))]
    assert items["Live", "Y1", "input Seed"] == 7
    for place, model in ((cells[0], block), (cells[1], live)):
        for item in ("model", "converged", "version", "loglik"):
            assert items[(*place, item)] == call("MORT_GET", model, item)
        assert [value for value in items.values() if value == _fingerprint(model)]
    assert items["Live", "M1", "formula"].startswith("=MORT_FAN(")
    assert ("Live", "M1", "seed of MORT_FAN") in items
    assert excel.book.ActiveSheet.UsedRange.HasFormula is False


def _fingerprint(block):
    return next(row[1] for row in block if str(row[1]).startswith("sha256:"))


def test_audit_of_a_workbook_without_models_says_so(excel):
    excel.press("Audit sheet")
    assert "nothing to audit" in excel.messages[0]


def test_help_has_room_for_every_function(excel):
    excel.press("Help")
    longest = max(registry.all_functions(), key=lambda each: len(call("MORT_HELP", each.name)))
    excel.range("A4").Value2 = longest.name
    assert excel.shown("A6") == call("MORT_HELP", longest.name)
    listed = {row[0] for row in excel.shown(excel.book.ActiveSheet.UsedRange.Address)}
    assert listed >= {each.signature for each in registry.all_functions()}


def _outline(sheet, rows):
    """Without its formats and its later rows of data, which the model of Excel is slow to take."""
    values = [replace(block, rows=block.rows[:rows]) for block in sheet.values]
    return replace(sheet, values=values, formats=(), widths={}, heights={})


@pytest.mark.parametrize("name", EACH_TEMPLATE)
def test_a_templates_button_makes_a_new_workbook_of_its_formulas(name, monkeypatch):
    few_rows = [FileTable("uk", "experience", uk_rows(), "uk.csv")]
    workbook = template_workbook(name, few_rows) if name == DEFAULT else layout_of(name)
    sheets = [_outline(sheet, None if name == DEFAULT else 20) for sheet in workbook.sheets]
    monkeypatch.setattr(buttons, "template_workbook", {name: replace(workbook, sheets=sheets)}.get)
    (button,) = (each for each in BUTTONS if each.id == f"template_{name.replace('-', '_')}")
    excel = Excel(calls_wrappers=False)
    excel.press(button.label)
    assert excel.messages == []
    assert excel.sheet_names == [sheet.name for sheet in sheets]
    assert excel.book.ActiveSheet.Name == sheets[0].name
    assert [book.Sheets.Count for book in excel.app.Workbooks] == [1, len(sheets)]
    assert_left_as_found(excel)
    for sheet in sheets:
        cells = excel.book.Sheets(sheet.name).Cells
        assert all(cells(each.row, each.column).HasFormula for each in sheet.formulas)
    if name == DEFAULT:
        assert excel.calculated().errors() == []
