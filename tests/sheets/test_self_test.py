import importlib.util
import re
import zipfile
from functools import cache
from io import BytesIO

import pytest
from python_calamine import CalamineWorkbook

from tests.excel.addin.host.excel import Excel
from tests.sheets import shipped
from xlmort.calculator import evaluator
from xlmort.calculator.access import get_values
from xlmort.calculator.calculation import calculate
from xlmort.calculator.loading import load_book
from xlmort.cells import registry
from xlmort.errors import XlmortError
from xlmort.sheets.file_writer import xlsx_bytes
from xlmort.sheets.layout import Workbook
from xlmort.sheets.self_test.checks import CHECKS
from xlmort.sheets.self_test.pages import checks_page, data_page, models_page, verdict_page
from xlmort.sheets.templates import template_workbook
from xlmort.tables.cache import Cache
from xlmort.tables.values import CellError

NAMES = [function.name for function in registry.all_functions()]
SHIPPED = shipped.FOLDER / "self-test.xlsx"


def value(book, name):
    return get_values(book, name)[0][0]


def outcomes(book):
    return [cell for (cell,) in get_values(book, "Outcomes")]


def calculated(package):
    book = load_book(package)
    calculate(book)
    return book


@cache
def package_of(checks):
    first = verdict_page(len(checks), running=True)
    return xlsx_bytes(Workbook("Part", [first, checks_page(checks), models_page(), data_page()]))


def spoil(monkeypatch, names, change):
    real = evaluator.answer

    def answer(name, *rest, **named):
        result = real(name, *rest, **named)
        return change(result) if name in names else result

    monkeypatch.setattr(evaluator, "answer", answer)


def wrong(result):
    """As a faulty function might answer: in the right shape, with its headers and axes intact."""
    if isinstance(result, str):
        return "wrong"
    if not isinstance(result, list):
        return result * 1.25
    header, *rows = result
    if not any(isinstance(cell, int | float) for row in rows for cell in row):
        return [header, *(["wrong"] * len(header) for _ in rows[1:] or rows)]
    first = 1 if any(isinstance(cell, int | float) for row in rows for cell in row[1:]) else 0
    return [
        header,
        *(
            [*row[:first], *(c * 0.75 if type(c) in (int, float) else c for c in row[first:])]
            for row in rows
        ),
    ]


def test_every_function_has_a_check_that_calls_it():
    assert {check.function for check in CHECKS} == set(NAMES)
    blocks = {"MORT_FIT": "Fit", "MORT_GLM": "ClassModel"}
    for check in CHECKS:
        assert re.search(rf"{blocks.get(check.function, '$^')}|{check.function}\(", check.actual)


def test_no_expected_value_can_come_from_xlmort():
    for check in CHECKS:
        words = re.findall(r"[A-Za-z_][\w.]*\(?", re.sub(r'"[^"]*"', "", check.expected))
        assert all(word.endswith("(") and "MORT" not in word for word in words), check.what


def test_the_shipped_workbook_passes_once_calculated():
    book = calculated(SHIPPED.read_bytes())
    assert outcomes(book) == ["PASS"] * len(CHECKS)
    assert (value(book, "Verdict"), value(book, "Failed")) == ("PASS", 0)


def test_the_shipped_workbook_holds_no_pass_and_asks_excel_to_calculate():
    file = CalamineWorkbook.from_path(SHIPPED)
    first, checks = (file.get_sheet_by_index(number).to_python() for number in (0, 1))
    assert {row[0]: row[1] for row in first}["Verdict"] == "NOT RUN"
    assert {cell for row in checks[4:] for cell in row[2:4]} == {"NOT RUN"}
    with zipfile.ZipFile(BytesIO(SHIPPED.read_bytes())) as archive:
        assert b'fullCalcOnLoad="1"' in archive.read("xl/workbook.xml")


def test_every_call_waits_on_the_clock_so_that_none_can_be_stale():
    formulas = [each.text for s in template_workbook("self-test").sheets for each in s.formulas]
    assert "=NOW()" in formulas
    assert all(text.startswith("=IF(ISNUMBER(Started), ") for text in formulas if "MORT_" in text)


@pytest.mark.parametrize("name", NAMES)
def test_a_wrong_answer_fails_every_check_of_that_function(name, monkeypatch):
    spoil(monkeypatch, {name}, wrong)
    own = tuple(check for check in CHECKS if check.function == name)
    book = calculated(package_of(own))
    assert outcomes(book) == ["FAIL"] * len(own)
    assert (value(book, "Verdict"), value(book, "FirstFailure")) == ("FAIL", name)


@pytest.mark.parametrize(
    "answer", [CellError("#NAME?", "No add-in."), CellError("#VALUE!", "No Python."), "", 0.0, True]
)
def test_on_a_broken_installation_no_check_passes_or_is_excused(answer, monkeypatch):
    monkeypatch.setattr(evaluator, "answer", lambda *_, **__: answer)
    book = calculated(SHIPPED.read_bytes())
    assert outcomes(book) == ["FAIL"] * len(CHECKS)
    assert value(book, "Verdict") == "FAIL"


def test_one_error_among_passes_fails_the_whole(monkeypatch):
    spoil(monkeypatch, {"MORT_JOINT"}, lambda _: CellError("#VALUE!", "Spoilt."))
    book = calculated(SHIPPED.read_bytes())
    assert [value(book, name) for name in ("Verdict", "Failed", "FirstFailure")] == [
        "FAIL",
        2,
        "MORT_JOINT",
    ]


def test_a_cleared_row_fails_the_whole():
    book = load_book(package_of(CHECKS[:2]))
    del book.grid("Checks").formulas[5, 3]
    book.grid("Checks").cells.pop((5, 3), None)
    calculate(book)
    assert (value(book, "Passed"), value(book, "Verdict")) == (1, "FAIL")


def test_without_the_tables_their_checks_are_not_run_and_the_rest_pass(monkeypatch):
    find = importlib.util.find_spec
    monkeypatch.setattr(
        importlib.util,
        "find_spec",
        lambda name, *rest: find(name, *rest) if name != "pymort" else None,
    )
    Cache.clear_all()
    book = calculated(SHIPPED.read_bytes())
    assert outcomes(book) == ["NOT RUN" if check.needs_tables else "PASS" for check in CHECKS]
    assert (value(book, "Verdict"), value(book, "PublishedTables")) == ("PASS", "not installed")
    assert book.errors() == []


def test_it_takes_no_data_of_the_users():
    with pytest.raises(XlmortError, match="its own data"):
        template_workbook("self-test", [object()])


@pytest.mark.slow
def test_the_button_makes_a_workbook_that_passes_and_colours_its_results():
    excel = Excel(calls_wrappers=False)
    excel.press("Self-test")
    assert excel.messages == []
    assert value(excel.calculated(), "Verdict") == "PASS"
    (rules,) = (each for each in excel.records("Checks").values() if "Format" in each.kind)
    assert [call[-1] for call in rules.calls] == ['="PASS"', '="FAIL"', '="NOT RUN"']
