"""Calls through xlwings' DLL and COM, against the same calls in this process."""

import datetime
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

import xlmort
from tests import examples
from tests.windows import real
from tests.windows.real import LAUNCH, OMITTED, as_excel_sends, as_lists, connect
from xlmort.cells import registry
from xlmort.errors import XlmortError
from xlmort.excel import call
from xlmort.tables.values import COM_ERROR_BASE, ERROR_NUMBERS, CellError

RATES = (("age", "q"), (109.0, 0.5), (110.0, 1.0))


@pytest.fixture(scope="module")
def python():
    with closing(connect()) as connection:
        yield connection


def as_vba_gets(result):
    if isinstance(result, list):
        return list(map(as_vba_gets, result))
    return ERROR_NUMBERS[result.code] if isinstance(result, CellError) else as_excel_sends(result)


def test_this_is_the_installed_wheel_in_a_profile_with_a_space_and_an_accent():
    assert Path(xlmort.__file__).is_relative_to(sys.prefix)
    assert "Zoë Smith" in LAUNCH.command()


@pytest.mark.parametrize("function", registry.all_functions(), ids=lambda each: each.name)
def test_every_function_gives_what_it_gives_in_process(python, function):
    # The example of MORT_WHY is a call that fails.
    given = ["#SPILL!"] if function.name == "MORT_WHY" else examples.arguments(function)
    sent = [OMITTED if each is None else as_excel_sends(each) for each in given]
    expected = as_vba_gets(call(function.name, *given))
    assert as_lists(python.formula(function.name, *sent)) == expected


@pytest.mark.parametrize("code", ERROR_NUMBERS)
def test_every_error_value_is_known_for_what_it_is(python, code):
    assert f"it is {code}." in real.close_an_error(python, COM_ERROR_BASE + ERROR_NUMBERS[code])


@pytest.mark.parametrize("day", ["1890-02-03", "1900-03-01", "1969-12-31", "2020-03-29"])
def test_a_date_arrives_as_that_day(python, day):
    sent = as_excel_sends(datetime.date.fromisoformat(day))
    ((_, reason),) = python.formula("MORT_CLOSE", (("age", "q"), (109.0, sent), (110.0, 1.0)))
    assert f"the date {day}" in reason


def test_an_error_comes_back_as_an_integer_among_doubles(python):
    shown = python.formula("MORT_Q", RATES, ((110.0,), ("old",)))
    assert [(type(cell), cell) for (cell,) in shown] == [(float, 1.0), (int, 2015)]


def test_70000_rows_go_and_come_back(python):
    ages = ((109.0,), (110.0,)) * 35_000
    assert python.formula("MORT_Q", RATES, ages) == ((0.5,), (1.0,)) * 35_000


def test_text_in_any_script_goes_and_comes_back(python):
    words = "Ζωή 数理 حياة 🕮"
    ((_, reason),) = python.formula("MORT_CLOSE", (("age", "q"), (109.0, words), (110.0, 1.0)))
    assert f"'{words}'" in reason


def test_nothing_but_a_udf_can_be_called(python):
    with pytest.raises(XlmortError):
        python.ask("Eval", "1")


def test_the_command_of_the_first_releases_addin_still_serves():
    released = f'"{LAUNCH.interpreter}" -E -P -m xlmort.excel.addin.server $(CLSID)'
    with closing(connect(released)) as python:
        sent = (
            "Book1:Sheet1:1:5:0:0/Book1:Sheet1:1:1:0:0///",
            False,
            RATES,
            109.0,
            OMITTED,
            OMITTED,
        )
        assert python.ask("CallUDF", "xlmort.excel.udfs", "MORT_EX", sent) == 1.0


def test_python_leaves_when_its_host_is_killed():
    host = "from tests.windows.real import connect; c = connect(); print(flush=True); input()"
    earlier = real.pythons()
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", host], **pipes) as process:
        process.stdout.readline()
        started = real.started_since(earlier)
        assert not any(real.has_ended(each, seconds=0) for each in started)
        process.kill()
        assert all(map(real.has_ended, started))
