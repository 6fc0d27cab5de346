"""In a system's own export, a header that means nothing to us is not passed over."""

import pytest

from tests.pricing.cases import U
from tests.pricing.test_portfolio import table
from tests.records.examples import P, worth
from tests.shared import records
from xlmort import XlmortError
from xlmort.excel import call

EXPORTED = {"Att Age": 7, "Mthly Ben": 75}
"""The same life as P, under headers that release 0.2.0 refused."""


def rows(life, header, values):
    return [{**life, header: value} for value in values]


@pytest.mark.parametrize(
    "values", [[1, 2, 3, 1], [0, 1, 0, 0], ["Y", "N", "N", "N"], ["X", None, None, None], [3] * 4]
)
def test_numbers_or_codes_under_it_are_in_doubt_until_ignored(values):
    with pytest.raises(XlmortError, match=r"ZQX.*header is not known.*columns=ZQX:none"):
        worth(*rows(EXPORTED, "ZQX", values))
    assert worth(*rows(EXPORTED, "ZQX", values), columns="ZQX:none") == pytest.approx(4 * 1800)
    assert worth(*rows(P, "ZQX", values)) == pytest.approx(4 * 1800), "as in release 0.2.0"


def test_it_can_be_given_a_role_and_the_mapping_asks_for_one():
    book = rows(EXPORTED, "ZQX", [1, 2, 3, 1])
    assert worth(*book, columns="count:ZQX") == pytest.approx(7 * 1800)
    assert [row[:2] for row in call("MORT_COLUMNS", table(book)) if row[0] == "ZQX"] == [
        ["ZQX", "?"]
    ]


def test_once_ignored_it_still_groups_the_totals():
    book = table(rows(EXPORTED, "ZQX", [1, 2, 2, 2]))
    totals = records(call("MORT_VALUE", book, U, 0, None, "by=ZQX; columns=ZQX:none"))
    assert [row["reserve"] for row in totals] == pytest.approx([1800, 5400, 7200])


@pytest.mark.parametrize(
    ("header", "values"),
    [
        ("ZQX", ["Smith", "Jones", "Lee Ltd"]),
        ("ZQX", [101, 102, 103]),
        ("ZQX", [1, 1, 1]),
        ("ZQX", [0, 0, None]),
        ("Sales region", [3, 1, 3]),
    ],
)
def test_words_serial_numbers_and_known_asides_stay_harmless(header, values):
    assert worth(*rows(EXPORTED, header, values)) == pytest.approx(3 * 1800)


@pytest.mark.parametrize(
    ("header", "values", "advised", "not_advised"),
    [
        ("ZQX %", [100, 83, 61], "ROLE:ZQX_%", "count"),
        ("Pay Cycle", ["M", "Q", "4W"], "frequency:Pay_Cycle", "category"),
        ("Bridge End Age", [8, 8, 9], "not modelled", "end_age:"),
        ("Retirement Grant", [12891, 15000, 13500], "not modelled", "start_date"),
    ],
)
def test_advice_offers_no_role_that_would_give_a_wrong_value(header, values, advised, not_advised):
    with pytest.raises(XlmortError, match=advised) as refusal:
        worth(*rows(EXPORTED, header, values))
    assert not_advised not in str(refusal.value)
