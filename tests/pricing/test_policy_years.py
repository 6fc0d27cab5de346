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


OPEN = SELECT[:-1]
"""It stops at 74, with lives still alive."""


def test_a_select_life_is_followed_to_the_very_end_of_a_table_that_is_not_closed():
    first, second, *_ = path("select", 70)
    options = "fractional=constant"
    later = call("MORT_SURVIVAL", PERIOD, 72.5, 2.5, None, options)
    found = call("MORT_SURVIVAL", OPEN, 70.5, 4.5, None, options)
    assert found == approx((1 - first) * (1 - second) * later)
    with pytest.raises(XlmortError, match="stops at age 74"):
        call("MORT_SURVIVAL", OPEN, 70.5, 4.6)


def test_select_rates_past_the_last_age_do_not_close_a_table():
    *_, first, second, _ = OPEN[-1]
    assert call("MORT_SURVIVAL", OPEN, 74, 2) == approx((1 - first) * (1 - second))
    with pytest.raises(XlmortError, match="stops at age 74"):
        call("MORT_SURVIVAL", OPEN, 74, 10)


@pytest.mark.parametrize("duration", [0.1, 0.5])
def test_ultimate_rates_are_of_the_same_calendar_years_whenever_the_anniversary_falls(duration):
    rates = call("MORT_IMPROVE", SELECT, 2025, 0.1, 2030)

    def surviving(term, options="duration=ultimate"):
        book = [["product", "age", "amount", "term", "duration"], ["term", 65.2, 1, term, duration]]
        (row,) = records(call("MORT_VALUE", book, rates, 0, 2025, f"fractional=constant;{options}"))
        return 1 - row["benefits"]

    start, end = 2 - duration, 5 - duration
    assert surviving(end, "") / surviving(start, "") == approx(surviving(end) / surviving(start))
