"""Formulas, from the cell through the generated VBA and xlwings' server class, and back."""

import datetime

import pytest

from tests.excel.addin.host.excel import LAUNCH, Excel
from tests.shared import shared_cells
from xlmort.cells import answers, registry
from xlmort.excel import call
from xlmort.excel.addin import transport
from xlmort.tables.cache import Cache

RATES = [["age", "q"], [108.0, 0.2], [109.0, 0.5], [110.0, 1.0]]
EXPECTANCY = {108: 0.5 + 0.8 + 0.8 * 0.5, 109: 0.5 + 0.5, 110: 0.5}


@pytest.fixture
def excel():
    Cache.clear_all()
    excel = Excel()
    excel.add_sheet("Rates", RATES)
    excel.add_sheet("Work")
    return excel


def test_the_chain_from_deaths_to_a_smokers_expectancy():
    header, *rows = shared_cells("data/uk.csv")
    data = [header, *(row for row in rows if row[0] >= 2003 and 55 <= row[1] <= 89)]
    excel = Excel()
    excel.add_sheet("Data", data)
    excel.add_sheet("Model")
    block = excel.enter("B2", '=MORT_FIT(Data!A:E, "M6", "55-89", , "sex=M; clip=3")')
    rates = excel.enter(
        "M2",
        "=MORT_LOAD(MORT_CLOSE(MORT_PROJECT(B2#, 70)), MORT_RAMP(26, 1.3, 0.05, 4.85), 0.925)",
    )
    expectancy = excel.enter("A1", "=MORT_EX(M2#, 65, 2027)")

    assert block == call("MORT_FIT", data, "M6", "55-89", None, "sex=M; clip=3")
    base = call("MORT_CLOSE", call("MORT_PROJECT", block, 70))
    alive, by_hand = 1.0, 0.5
    for age in range(65, 120):
        row, column = age - 54, base[0].index(2027 + age - 65)
        q = min(1.0, base[row][column] * min(1.3 + 0.05 * (age - 26), 4.85) * 0.925)
        assert rates[row][column] == pytest.approx(q, rel=1e-12)
        alive *= 1 - q
        by_hand += alive
    assert expectancy == pytest.approx(by_hand, rel=1e-12)
    assert excel.calculated().grid("Model").cells[1, 1] == pytest.approx(by_hand, rel=1e-12)


def test_every_function_is_reached_and_fails_with_a_real_error(excel):
    for row, function in enumerate(registry.all_functions(), 1):
        shown = excel.enter(f"A{row}", f"={function.name}()") if _needs_input(function) else None
        if shown and function.returns == "table":
            assert shown[0][0] == "#VALUE!"
            assert shown[0][1].startswith(f"{function.name}: ")
            assert "empty or missing" in shown[0][1]
        elif shown:
            assert shown == "#VALUE!"
    reached = {name for name, _ in excel.dll.calls}
    assert reached == {each.name for each in registry.all_functions() if _needs_input(each)}


def _needs_input(function):
    return function.name != "MORT_WHY" and any(not each.optional for each in function.parameters)


def test_omitted_arguments_take_their_defaults(excel):
    assert excel.enter("A1", "=MORT_EX(Rates!A1:B4, 108)") == pytest.approx(EXPECTANCY[108])
    curtate = excel.enter("A2", '=MORT_EX(Rates!A1:B4, 108, , "curtate=true")')
    assert curtate == pytest.approx(EXPECTANCY[108] - 0.5)
    assert excel.enter("A3", "=MORT_EX(Rates!A1:B4, 108, Z1, Z2)") == excel.shown("A1")
    assert excel.enter("A4", "=MORT_VERSION()") == call("MORT_VERSION")


def test_a_row_and_a_column_keep_their_shapes(excel):
    assert excel.enter("A1", "=MORT_EX(Rates!A1:B4, {109,110})") == [[1.0, 0.5]]
    assert excel.enter("A3", "=MORT_EX(Rates!A1:B4, {109;110})") == [[1.0], [0.5]]


def test_only_the_bad_rows_of_a_broadcast_fail_and_each_has_its_reason(excel):
    excel.add_sheet("Ages", [[109.0], [30.0], ["old"], [110.0]], at="C5")
    shown = excel.enter("Work!A1", "=MORT_EX(Rates!A1:B4, Ages!C5:C8)")
    assert shown == [[1.0], ["#VALUE!"], ["#VALUE!"], [0.5]]
    assert "30" in excel.enter("Work!C1", "=MORT_WHY(A2)")
    assert "Ages!C7" in excel.enter("Work!C2", "=MORT_WHY(A3)")
    assert excel.enter("Work!C3", "=MORT_WHY(A4)") == "No error."


def test_iferror_catches_a_failure_and_sum_does_not_skip_it(excel):
    excel.enter("A1", '=MORT_EX(Rates!A1:B4, "old")')
    assert excel.enter("A2", "=IFERROR(A1, -1)") == -1
    assert excel.enter("A3", "=SUM(A1:A2)") == "#VALUE!"


@pytest.mark.parametrize(("formula", "code"), [("=NA()", "#N/A"), ("=1/0", "#DIV/0!")])
def test_an_error_in_a_range_is_named_not_taken_for_a_blank(excel, formula, code):
    excel.enter("Rates!B3", formula)
    assert excel.enter("Work!A1", "=MORT_EX(Rates!A:B, 108)") == "#VALUE!"
    reason = excel.enter("Work!A2", "=MORT_WHY(A1)")
    assert "Rates!B3" in reason
    assert code in reason


def test_a_blocked_spill_is_not_taken_for_a_number(excel):
    excel.range("A2").Value2 = "in the way"
    assert excel.enter("A1", "=MORT_RAMP(26, 1.3, 0.05, 4.85)") == "#SPILL!"
    assert "no room to spill" in excel.enter("E1", "=MORT_WHY(A1)")
    assert excel.enter("E2", "=MORT_EX(Rates!A:B, A1)") == "#VALUE!"
    assert "#SPILL!" in excel.enter("E3", "=MORT_WHY(E2)")


def test_why_takes_a_nested_call(excel):
    assert "'old'" in excel.enter("A1", '=MORT_WHY(MORT_EX(Rates!A:B, "old"))')


def test_why_works_the_reason_out_again_after_the_workbook_is_reopened(excel):
    excel.enter("A1", '=MORT_EX(Rates!A:B, "old")')
    Cache.clear_all()
    excel.run("ForgetAllFailures")
    assert "'old'" in excel.enter("A2", "=MORT_WHY(A1)")


def test_why_never_gives_the_reason_of_a_formula_that_has_gone(excel):
    excel.enter("A1", '=MORT_EX(Rates!A:B, "old")')
    excel.enter("A1", "=1/0")
    assert "No xlmort reason" in excel.enter("A2", "=MORT_WHY(A1)")


def test_whole_columns_cost_only_their_used_rows(excel):
    assert excel.enter("A1", "=MORT_EX(Rates!A:B, 109)") == 1.0
    _, (_, _, rates, *_) = excel.dll.calls[-1]
    assert rates == tuple(map(tuple, RATES))


def test_a_whole_column_of_ages_spills_no_further_than_its_data(excel):
    excel.add_sheet("Ages", [[109.0, None], [110.0, None], [None, None], [None, "a note"]])
    assert excel.enter("Work!A1", "=MORT_EX(Rates!A:B, Ages!A:A)") == [[1.0], [0.5]]


def test_too_large_a_range_is_refused_before_it_is_read(excel):
    assert excel.enter("A1", "=MORT_EX(Rates!A1:ZZ100000, 109)") == "#VALUE!"
    assert not excel.dll.calls
    assert "over the limit" in excel.enter("A2", "=MORT_WHY(A1)")


def test_a_currency_format_does_not_round_and_a_date_stays_a_date(excel):
    excel.range("Rates!B3").Value2 = 0.123456789
    excel.run("XlmortNumberFormat", excel.range("Rates!B3"), "$#,##0.00")
    assert excel.enter("A1", "=MORT_Q(Rates!A:B, 109)") == 0.123456789
    excel.range("C1").Value = datetime.datetime(2020, 3, 4, tzinfo=datetime.UTC)
    assert "the date 2020-03-04" in excel.enter("A2", "=MORT_WHY(MORT_Q(Rates!A:B, C1))")


def test_a_fault_in_xlmort_is_an_error_not_a_traceback(excel, monkeypatch):
    monkeypatch.setattr(answers, "call", lambda *_, **__: 1 / 0)
    ((error, reason),) = excel.enter("A1", "=MORT_CLOSE(Rates!A:B)")
    assert error == "#VALUE!"
    assert "ZeroDivisionError" in reason
    assert "Traceback" not in reason


def test_a_python_that_does_not_start_is_an_error_and_is_tried_once(excel):
    excel.dll.start_fault = "Could not create Python process."
    ((error, reason),) = excel.enter("A1", "=MORT_CLOSE(Rates!A:B)")
    assert error == "#VALUE!"
    assert "xlmort doctor" in reason
    assert excel.enter("A2", "=MORT_EX(Rates!A:B, 109)") == "#VALUE!"
    assert len(excel.dll.commands) == 1


def test_no_workbook_has_a_say_in_what_runs_and_one_python_serves_all(excel, tmp_path):
    excel.enter("A1", "=MORT_VERSION()")
    excel.app.Workbooks.Add()
    settings = [["Interpreter", "other.exe"], ["Interpreter_Win", "other.exe"], ["PYTHONPATH", "x"]]
    for name in ("xlmort.conf", "xlwings.conf", "myaddin.conf", "code.py"):
        excel.add_sheet(name, settings)
        (tmp_path / name).write_text('"INTERPRETER_WIN","other.exe"\n')
    excel.book.SaveAs(str(tmp_path / "received.xlsx"))
    assert excel.enter("D1", "=MORT_VERSION()") == call("MORT_VERSION")

    command = f'"{LAUNCH.interpreter}" -E -P "{LAUNCH.server}" $(CLSID)'
    assert [each.rpartition(" ")[0] for each in excel.dll.commands] == [command]
    assert excel.dll.libraries == [rf"{LAUNCH.dll_folder}\xlwings64-0.37.8.dll"]


def test_whole_columns_that_start_on_different_rows_still_do_not_match():
    first = transport.read_place("Book:Sheet:1:1:1:0")
    second = transport.read_place("Book:Sheet:2:2:1:0")
    column = [[1.0], [2.0], [3.0], [None]]
    one, other = transport.trimmed([column, column[:3]], [first, second])
    assert (len(one), len(other)) == (4, 3)
