"""What runs from the day of issue, for a life that was issued between birthdays."""

import math

import pytest
from pytest import approx  # noqa: PT013

from tests.pricing.cases import CURVE, PERIOD, SELECT, path
from tests.shared import records
from xlmort import XlmortError
from xlmort.excel import call


def test_a_younger_life_never_pays_more_on_a_published_select_table():
    ages = [[45, 45.5, 45.9, 46]]
    table = call("MORT_TABLE", 3269)
    (term,) = call("MORT_PREMIUM", table, ages, 0.04, None, 10, "sum_assured=1000000")
    assert [round(each) for each in term] == [912, 912, 912, 997]
    (for_life,) = call("MORT_PREMIUM", table, ages, 0.04)
    assert for_life == sorted(set(for_life))


@pytest.mark.parametrize("fractional", ["udd", "constant", "balducci"])
def test_select_years_are_whole_and_ultimate_rates_follow_the_exact_age(fractional):
    first, second, *_ = path("select", 62)
    options = f"fractional={fractional}"
    later = call("MORT_SURVIVAL", PERIOD, 64.9, 5, None, options)
    found = call("MORT_SURVIVAL", SELECT, 62.9, [[1, 2, 7]], None, options)
    selected = (1 - first) * (1 - second)
    assert found == [approx([1 - first, selected, selected * later])]


def test_a_policy_that_has_passed_a_birthday_is_still_in_its_first_select_year():
    first, second, *_ = path("select", 62)
    book = [["product", "age", "amount", "term", "duration"], ["term", 63.15, 1000, 1.75, 0.25]]
    (row,) = records(call("MORT_VALUE", book, SELECT, 0))
    assert row["benefits"] == approx(1000 * (1 - (1 - first) * (1 - second) / (1 - first / 4)))


def test_immediate_claims_fall_in_the_year_of_the_death():
    rates = [["age", "q"], *([age, 0.01] for age in range(30, 111))]
    book = [["product", "age", "amount", "term", "duration"], ["term", 40.5, 100_000, 2.5, 0.5]]
    options = "claims=immediate; fractional=constant; output=cashflows"
    years = records(call("MORT_VALUE", book, rates, 0.03, None, options))
    last = 98_010 * (1 - math.sqrt(0.99))
    assert [row["benefits"] for row in years] == approx([1000, 990, last])


@pytest.mark.parametrize("rates", [PERIOD, SELECT])
@pytest.mark.parametrize("interest", [0.05, CURVE])
@pytest.mark.parametrize("term", [1, 7])
def test_a_profit_test_breaks_even_at_the_net_premium_with_immediate_claims(rates, interest, term):
    terms = "timing=immediate; sum_assured=1000"
    premium = call("MORT_PREMIUM", rates, 65.5, interest, None, term, terms)
    found = call("MORT_PROFIT", rates, 65.5, interest, None, term, f"{terms}; target=0")
    assert dict(row[:2] for row in found)["premium"] == approx(premium)


def test_a_percentage_is_not_taken_for_money():
    with pytest.raises(XlmortError, match=r"renewal_expense.*5%.* is a share"):
        call("MORT_PREMIUM", PERIOD, 60, 0.04, None, 5, "sum_assured=1000; renewal_expense=5%")
