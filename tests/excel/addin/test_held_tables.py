"""A large table crosses to Python once, and no change to it can go unseen."""

import datetime

import pytest

from tests.excel.addin.host.excel import Excel
from xlmort.excel.addin import held
from xlmort.tables.cache import Cache

YEARS = [float(year) for year in range(2000, 2100)]
GRID = [
    ["q", *YEARS],
    *([float(age), *[0.5] * 100] for age in range(106, 110)),
    [110.0] + [1.0] * 100,
]
LAST_RATE = "=MORT_Q(Rates!A1:CW6, 109, 2099)"


def with_grid(excel):
    excel.add_sheet("Rates", GRID)
    excel.add_sheet("Work")
    assert excel.enter("A1", LAST_RATE) == 0.5
    excel.dll.calls.clear()
    return excel


@pytest.fixture
def excel():
    return with_grid(Excel())


def test_a_table_that_python_holds_is_not_sent_again(excel):
    assert excel.enter("A2", "=MORT_Q(Rates!A1:CW6, 110, 2099)") == 1.0
    ((_, (_, _, rates, *_)),) = excel.dll.calls
    assert rates is None


def test_the_least_change_in_a_cell_is_seen(excel):
    excel.range("Rates!CW5").Value2 = 0.5 + 2**-40
    assert excel.shown("A1") == 0.5 + 2**-40
    excel.range("Rates!CW5").Value2 = 0.5
    assert excel.shown("A1") == 0.5


@pytest.mark.parametrize(
    ("before", "after"),
    [
        (0.0, None),
        (0.0, False),
        (2.0, "'2"),
        ("a", "A"),
        ("=NA()", "=1/0"),
        (36526.0, datetime.datetime(2000, 1, 1, tzinfo=datetime.UTC)),
    ],
)
def test_cells_that_vba_might_call_equal_are_told_apart(excel, before, after):
    for value in (before, after):
        excel.range("Rates!CW6").Value = value
        excel.shown("A1")
    first, second = (sent[0][-1][-1] for name, sent in excel.dll.calls if name == "hold")
    assert repr(first) != repr(second)


def test_an_array_from_another_formula_is_compared_too(excel):
    for factor in (1, 0.5, 1):
        rates = f"IF(Rates!A1:CW6 = 0.5, {0.5 * factor}, Rates!A1:CW6)"
        assert excel.enter("A2", f"=MORT_Q({rates}, 109, 2099)") == 0.5 * factor


def test_a_table_that_python_has_dropped_is_sent_again(excel):
    Cache.clear_all()
    assert excel.enter("A2", LAST_RATE) == 0.5
    assert [sent[2] is None for _, sent in excel.dll.calls] == [True, False]


def test_more_tables_than_the_addin_keeps(excel):
    for column in range(1, 36):
        excel.run("FingerprintOf", f"table {column}", [[float(column)]] * 500)
    fingerprint = excel.run("FingerprintOf", "table 2", [[2.0]] * 500)
    assert held.rows_of(fingerprint) == [[2.0]] * 500
    assert excel.enter("A2", LAST_RATE) == 0.5


def test_no_call_can_change_a_held_table():
    fingerprint = held.hold([[1.0, 2.0]])
    held.rows_of(fingerprint)[0][0] = 9.0
    assert held.rows_of(fingerprint) == [[1.0, 2.0]]
