"""Formulas through formualizer, against what Excel is documented to give."""

import datetime
import io
import math

import openpyxl
import pytest
import xlsxwriter
from openpyxl.worksheet.table import Table

from xlmort.calculator.access import get_values, typed_value
from xlmort.calculator.book import StoredFormula
from xlmort.calculator.calculation import calculate
from xlmort.calculator.loading import load_book
from xlmort.cells.addresses import Area
from xlmort.tables.values import CellError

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
    ("formula", "expected"),
    [
        ("VSTACK(TAKE({1,2;3,4},,1), 5)", [[1], [3], [5]]),
        ("TAKE({1,2;3,4}, -9, -1)", [[2], [4]]),
        ("DROP({1,2;3,4},, -1)", [[1], [3]]),
        ("IFNA(VSTACK({1,2}, 3), 0)", [[1, 2], [3, 0]]),
        ("IFERROR(HSTACK({1;2}, 3), 0)", [[1, 3], [2, 0]]),
        ("ISERROR(VSTACK(DROP({1;2}, 2), 1))", [[True], [False]]),
        ("CHOOSECOLS({1,2,3}, {-1,1})", [[3, 1]]),
        ("SEQUENCE(, 2)", [[1, 2]]),
        ("FILTER({1,2;3,4}, {0,1})", [[2], [4]]),
        ("ISERROR(FILTER({1;2}, 1 / U!A2:A3))", [[True]]),
        ("IFERROR(ROWS(FILTER({1;2}, {0;0})), 0)", [[0]]),
        ('UNIQUE({"M";"F";"m"})', [["M"], ["F"]]),
        ("UNIQUE({1;1;2},, TRUE)", [[2]]),
        ("SUMPRODUCT({1;2} > 1, {3;4})", [[0]]),
        ("ISERROR(SUMPRODUCT({1,2}, {1;2}))", [[True]]),
        ("SUMPRODUCT((U!A:A = 8) * 1, U!B:B) + SUMPRODUCT(U!A:A, U!C:C)", [[0.5]]),
        ("SUMXMY2(U!A1:A3, {5;2;4})", [[13]]),
        ("IFNA(XLOOKUP({8;88}, U!A:A, U!B:B,, 0), -1)", [[0.5], [-1]]),
        ("XLOOKUP(MORT_EX(U!A:B, 7) + 6.5, U!A2:A11, U!A2:B11,, -1)", [[8, 0.5]]),
        ("LET(_xlpm.i, {2;4}, INDEX(U!A1:A11, _xlpm.i))", [[0], [2]]),
        ('SUMIF(U!A2:A11, ">7",)', [[17]]),
        ("LINEST({3;5;7}, {1;2;3},, FALSE)", [[2, 1]]),
        ("FORECAST({5;6}, {2;4}, {1;2})", [[10], [12]]),
        ("IFERROR({1;2;3} * {1;2}, 0)", [[1], [4], [0]]),
        ("SUM(U!A2:INDEX(U!A:A, 4) * {1;2;3})", [[8]]),
        ('IFERROR(SUM(INDIRECT("Uniform[age]")), 0)', [[45]]),
        ("FLOOR({0.3;-0.25}, 0.1)", [[0.3], [-0.3]]),
        ("FLOOR.MATH({-5.5,5.5}, 2, 1)", [[-4, 4]]),
        ("INT((0.7 + 0.1) * 10)", [[8]]),
        ("FREQUENCY(U!A:A, {6;1;6})", [[5], [2], [0], [3]]),
        ("0.1 + 0.2 = 0.3", [[True]]),
        ('"x" & 0.1 + 0.2', [["x0.3"]]),
    ],
)
def test_formulas_that_formualizer_alone_gets_wrong(formula, expected):
    assert calculated(A1=f"={formula}")("A1#") == [pytest.approx(row) for row in expected]


@pytest.mark.parametrize(
    "formula",
    [
        "LAMBDA(_xlpm.x, _xlpm.x)(2)",
        "SUM((U!A2, U!A3))",
        "SUM(U!A2:A4 U!A3:B3)",
        "SUM(U!A2:XLOOKUP(3, U!A:A, U!A:A))",
        "SUM(Uniform[#Totals])",
        "INDEX(U!A2:B11, 2)",
        'SUMIF(U!A2:A11, ">1", U!B2)',
        'TEXTBEFORE({"a-b";"c-d"}, "-")',
        "SORTBY({1;2}, {1;1}, 1, {1;2}, -1)",
        "TREND({3;5;7},, {4;5})",
        "TAKE(U!A:A, -1)",
        "SUBTOTAL(9, B1:B2)",
        "ISFORMULA(B2)",
        "IPMT(0.04, 3, 10, 100, 0, 1)",
        "AGGREGATE(15, 6, 1 / U!A2:A11, 1)",
    ],
)
def test_what_would_go_wrong_is_refused_even_inside_iferror(formula):
    [[error]] = calculated(A1=f"=IFERROR({formula}, 0)", B1=1, B2="=SUBTOTAL(9, B1)")("A1")
    assert error.code == "#NAME?"
    assert "without Excel" in error.reason


def test_a_plain_formula_is_not_taken_for_an_array_formula():
    with xlsxwriter.Workbook(output := io.BytesIO()) as file:
        sheet = file.add_worksheet("S")
        sheet.write_column("A1", [1, 2, 3])
        sheet.write_formula("B1", "=SUM(A1:A3 * A1:A3)")
        sheet.write_formula("B2", "=SUMPRODUCT(A1:A3 * A1:A3)")
        sheet.write_formula("B3", "{=SUM(A1:A3 * A1:A3)}")
    calculate(book := load_book(output.getvalue()))
    [refused], *totals = get_values(book, "B1:B3")
    assert "uses a range as one value" in refused.reason
    assert totals == [[14], [14]]


def test_a_running_range_moves_as_it_is_filled_down():
    file = openpyxl.Workbook()
    for age in (1, 2, 4):
        file.active.append([age])
    file.save(output := io.BytesIO())
    book = load_book(output.getvalue())
    # As Excel saves a copy, one row down, of the formula in B1.
    copy = StoredFormula("SUM(A1:INDEX($A$1:$A$3,3))", "plain", Area.cell(2, 2), shift=(1, 0))
    book.grid("Sheet").formulas[2, 2] = copy
    calculate(book)
    assert get_values(book, "B2") == [[6]]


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
