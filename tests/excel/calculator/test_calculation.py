"""Formulas through formualizer, against what Excel is documented to give."""

import datetime
import io
import math

import openpyxl
import pytest
from openpyxl.worksheet.table import Table

from xlmort.excel.calculator.access import get_values, typed_value
from xlmort.excel.calculator.calculation import calculate
from xlmort.excel.calculator.loading import load_book
from xlmort.excel.cells import CellError

UNIFORM = [["age", "q"], *([age, 1 / (10 - age)] for age in range(10))]


def calculated(**cells):
    """Sheet U holds the rates, as the table Uniform, and sheet S the given cells."""
    file = openpyxl.Workbook()
    sheet, rates = file.active, file.create_sheet("U")
    sheet.title = "S"
    for row in UNIFORM:
        rates.append(row)
    rates.add_table(Table(displayName="Uniform", ref="A1:B11"))
    for address, value in cells.items():
        sheet[address] = value
    file.save(output := io.BytesIO())
    book = load_book(output.getvalue())
    calculate(book)
    return lambda text: get_values(book, f"S!{text}")


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ('=MORT_EX(U!A:B, 7, , "curtate")', [1]),
        ("=2 * MORT_ANNUITY(U!A:B, 7, 0, , )", [4]),
        ("=MORT_ANNUITY(U!A:B, 7, 0, , Z9)", [2]),
        ("=MORT_ANNUITY(U!A:B, 7, 0, , 0)", [0]),
        ("=MORT_EX(Uniform[#All], {0;7})", [5, 1.5]),
        ("=[1]!MORT_EX(U!A1:B11, 7)", [1.5]),
        ("='C:\\Add-ins\\xlmort.xlam'!mort_ex(U!A:B, 7)", [1.5]),
        ("=MORT_Q(MORT_LOAD(U!A:B, 2), 0)", [0.2]),
        ("=IFERROR(MORT_EX(U!A:B, 50), -1)", [-1]),
        ("=IFERROR(MORT_EX(U!A:B, {7;50}), -1)", [1.5, -1]),
        ("=ISERROR(MORT_EX(U!A:B, 1/0))", [True]),
        ("=LN(U!A3:A4)", [0, math.log(2)]),
        ("=ISNUMBER(U!A1:A2)", [False, True]),
        ("=INDEX(U!A1:B11, SEQUENCE(2, 1, 9), 1)", [7, 8]),
        ("=INDEX(U!A2:A11, MATCH({3;5}, U!A2:A11, 0))", [3, 5]),
        ("=SUM(INDEX(U!A1:B11, 0, 1))", [45]),
        ("=SUM(U!A2:INDEX(U!A1:A11, COUNT(U!A1:A11)))", [36]),
        ("=CHOOSE({2;1}, 10, 20)", [20, 10]),
        ("=SUM(Uniform[age])", [45]),
        ("=MMULT({1,2;3,4}, U!A3:A4)", [5, 11]),
        ("=ISERROR(MMULT({1,2,3}, U!A3:A4))", [True]),
        ("=ISERROR(MMULT({1,2}, U!A1:A2))", [True]),
        ('=IFNA(MATCH({3;50}, U!A2:A11, 0), "none")', [4, "none"]),
        ('=ISERROR(IFNA(1 / U!A2:A3, "none"))', [True, False]),
        ("=ROW(U!A3:A4)", [3, 4]),
        ("=_xlfn.LET(_xlpm.x, 7, MORT_EX(U!A:B, _xlpm.x))", [1.5]),
        ('=LEN("MORT_EX(B2#, , )")', [16]),
    ],
)
def test_formulas(formula, expected):
    assert [cell for (cell,) in calculated(A1=formula)("A1#")] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("cells", "code", "reason"),
    [
        ({"A1": "=MORT_EX(U!A:B, B1)", "B1": "=1/0"}, "#VALUE!", "S!B1"),
        ({"A1": "=MORT_EX(U!A:B, B1)", "B1": "#N/A"}, "#VALUE!", "#N/A"),
        ({"A1": '=1 + MORT_EX(U!A:B, 7, , "curtat")'}, "#VALUE!", "Did you mean 'curtate'?"),
        ({"A1": "=MORT_EXX(1)"}, "#NAME?", "MORT_EX"),
        ({"A1": "=IFERROR(NO_SUCH(1), 0)"}, "#NAME?", "cannot be calculated without Excel"),
        ({"A1": "=SEQUENCE(3)", "A3": "mine"}, "#SPILL!", "S!A3 is in the way"),
        ({"A1": "=B1", "B1": "=A1"}, "#REF!", "circular"),
        ({"A1": "=[2]Other!A1"}, "#NAME?", "another workbook"),
    ],
)
def test_errors_keep_their_reasons(cells, code, reason):
    [[error]] = calculated(**cells)("A1")
    assert isinstance(error, CellError)
    assert error.code == code
    assert reason in error.reason


def test_a_result_of_one_cell_has_a_spill():
    found = calculated(A1="=MORT_EX(U!A:B, 7)", B1="=2 * _xlfn.ANCHORARRAY(A1)")
    assert found("B1") == [[pytest.approx(3)]]


def test_a_spill_may_pass_ten_thousand_cells():
    found = calculated(A1="=SUM(_xlfn.ANCHORARRAY(B1))", B1="=_xlfn.SEQUENCE(120, 100)")
    assert found("A1") == [[12_000 * 12_001 / 2]]


def test_a_formula_sees_a_spill_that_lands_on_its_cells():
    assert calculated(A1="=10 * C3", C1="=_xlfn.SEQUENCE(3)")("A1") == [[30]]


def test_why_gives_the_reason_for_another_cell():
    found = calculated(A1="=MORT_WHY(B1)", B1='=MORT_EX(U!A:B, "old")')
    assert "'old' is not a number" in found("A1")[0][0]


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("4%", 0.04),
        ("true", True),
        ("55-89", "55-89"),
        ("'007", "007"),
        ("2024-02-29", datetime.date(2024, 2, 29)),
        ("", None),
    ],
)
def test_values_are_set_as_typed(text, value):
    assert typed_value(text) == value
