"""What holds for every button: which cells it takes, and how it leaves Excel."""

import re
import threading
from dataclasses import replace

import pytest

from tests.excel.addin.host.excel import MANUAL, Excel
from tests.excel.macros.pressing import assert_left_as_found, excel_with, uk_rows
from xlmort.errors import XlmortError
from xlmort.excel.macros import runtime
from xlmort.excel.macros.button import FromNothing, FromSelection
from xlmort.excel.macros.buttons import BUTTONS
from xlmort.sheets.layout import Formula, Sheet, Values
from xlmort.sheets.live_writer import LiveWriter

ROWS = [["age", "q"], [109.0, 0.5], [110.0, 1.0]]


@pytest.fixture
def excel():
    return excel_with(ROWS)


@pytest.fixture
def make(monkeypatch):
    """Gives a button other work to do."""

    def swap(action, label="Life expectancy"):
        buttons = [replace(each, action=action) for each in BUTTONS if each.label == label]
        monkeypatch.setattr(runtime, "BUTTONS", buttons)

    return swap


def expectancy(selection):
    formula = Formula(1, 1, f"=MORT_EX({selection.reference}, 109)")
    return Sheet("New", [Values(3, 1, [["a label"]])], [formula], names={"Answer": "$A$1"})


def _in_a_spill(excel):
    excel.enter("H1", "=B3:C5")
    excel.select("I2")


def _in_an_excel_table(excel):
    table = excel.book.ActiveSheet.ListObjects.Add(1, excel.range("B3:C5"), None, 1)
    table.ShowTotals = True


@pytest.mark.parametrize(
    ("choose", "reference"),
    [
        (lambda excel: None, "'Bob''s data'!$B$3:$C$5"),
        (lambda excel: excel.select("B3:C6"), "'Bob''s data'!$B$3:$C$6"),
        (lambda excel: excel.select("B:C"), "'Bob''s data'!$B:$C"),
        (_in_a_spill, "'Bob''s data'!$H$1#"),
        (_in_an_excel_table, "Table1[[#Headers],[#Data]]"),
    ],
)
def test_it_takes_the_selection_or_the_table_around_the_cursor(excel, make, choose, reference):
    make(FromSelection(expectancy))
    choose(excel)
    excel.press("Life expectancy")
    assert excel.messages == []
    assert excel.range("New!A1").Formula2 == f"=MORT_EX({reference}, 109)"
    assert excel.shown("New!A1") == excel.calculated().grid("New").cells[1, 1] == 1.0
    assert excel.shown("Bob's data!B3:C5") == ROWS
    assert_left_as_found(excel)


def test_a_name_never_overrides_a_table_that_the_cursor_is_in(excel, make):
    make(FromSelection(expectancy))
    excel.book.ActiveSheet.Names.Add("Rates", "='Bob''s data'!$H$1:$I$9")
    excel.press("Life expectancy")
    assert "$B$3:$C$5" in excel.range("New!A1").Formula2


def test_in_manual_mode_the_new_sheet_is_calculated_and_the_mode_is_kept(excel, make):
    make(FromSelection(expectancy))
    excel.app.Calculation = MANUAL
    excel.press("Life expectancy")
    assert excel.shown("New!A1") == 1.0
    assert_left_as_found(excel, MANUAL)


def _assert_nothing_made(excel, words):
    (message,) = excel.messages
    assert re.search(words, message), message
    assert "Traceback" not in message
    assert excel.sheet_names == ["Sheet1", "Bob's data"]
    assert excel.book.ActiveSheet.Name == "Bob's data"
    assert excel.book.Names.Count == 0
    assert excel.shown("B3:C5") == ROWS
    assert_left_as_found(excel)


@pytest.mark.parametrize(
    "button",
    [each for each in BUTTONS if isinstance(each.action, FromSelection)],
    ids=lambda b: b.id,
)
def test_the_wrong_table_gets_one_message_that_says_what_to_select(button):
    excel = excel_with([["name", "town", "pet", "car"], ["Ann", "Ayr", "cat", "van"]])
    excel.press(button.label)
    (message,) = excel.messages
    assert message.endswith(button.tip)
    assert "fault in xlmort" not in message
    assert excel.sheet_names == ["Sheet1", "Bob's data"]


def test_an_empty_cell_is_no_table(excel):
    excel.select("K20")
    excel.press("Fit")
    _assert_nothing_made(excel, "no table at Bob's data!K20")


def test_several_ranges_are_refused(excel):
    excel.select("B3:B5,C3:C4")
    excel.press("Fit")
    _assert_nothing_made(excel, "several ranges")


def test_a_failure_half_way_leaves_no_sheet_and_no_name(excel, make):
    make(FromSelection(lambda s: replace(expectancy(s), formulas=[Formula(1, 1, "=SUM((")])))
    excel.press("Life expectancy")
    _assert_nothing_made(excel, "fault in xlmort")


@pytest.mark.parametrize(
    ("number", "words"), [(18, "Stopped. Nothing was added"), (462, "server does not exist")]
)
def test_esc_or_pythons_death_half_way_leaves_nothing(excel, make, monkeypatch, number, words):
    make(FromSelection(expectancy))
    monkeypatch.setattr(runtime, "_STEP_SECONDS", 0)

    def once_begun(name):
        if "New" in excel.sheet_names:
            assert excel.app.StatusBar.startswith("xlmort: New: ")
            assert (excel.app.Calculation, excel.app.ScreenUpdating) == (MANUAL, False)
            excel.raise_error(number, "The remote server does not exist")

    excel.dll.before_call = once_begun
    excel.press("Life expectancy")
    _assert_nothing_made(excel, words)


def test_slow_work_comes_back_to_excel_to_show_progress(excel, make, monkeypatch):
    shown, may_finish = [], threading.Event()

    def slow(selection):
        assert may_finish.wait(60)
        return expectancy(selection)

    def watch(name):
        shown.append(excel.app.StatusBar)
        if name == "advance":
            may_finish.set()

    make(FromSelection(slow))
    monkeypatch.setattr(runtime, "_STEP_SECONDS", 0.001)
    excel.dll.before_call = watch
    excel.press("Life expectancy")
    assert re.fullmatch(r"xlmort: Life expectancy, \d+ s \(Esc stops\)", shown[1])
    assert excel.shown("New!A1") == 1.0


def test_a_protected_workbook_is_refused(excel):
    excel.book.Protect("", True)
    excel.press("Help")
    _assert_nothing_made(excel, "structure is protected")


def test_with_no_workbook_open_it_says_so():
    excel = Excel()
    excel.book.Close(False)
    excel.press("Fit")
    assert excel.messages == ["No workbook is open for editing. Open one, or press Enable Editing."]


def test_a_new_workbook_that_fails_is_closed(excel, make, monkeypatch):
    def refuse(*_):
        raise XlmortError("Out of room.")

    make(FromNothing(lambda: Sheet("New"), new_book=True), "Starter")
    monkeypatch.setattr(LiveWriter, "_fill", refuse)
    excel.press("Starter")
    assert excel.app.Workbooks.Count == 1
    _assert_nothing_made(excel, "Out of room")


def test_labels_that_look_like_formulas_stay_text():
    header, *rows = uk_rows()
    labels = {"M": "-A1", "F": "@A1"}
    data = [header, *([*row[:2], f"'{labels[row[2]]}", *row[3:]] for row in rows)]
    data[0] = [*header[:2], "'+group", *header[3:]]
    excel = excel_with(data, calls_wrappers=False)
    excel.press("Compare")
    assert excel.messages == []
    label = excel.book.ActiveSheet.UsedRange.Find("+group", LookIn=-4123, LookAt=1)
    assert (label.Value2, label.HasFormula) == ("+group", False)
    excel.range("Filter_1").Value2 = "'-A1"
    assert excel.calculated().errors() == []
