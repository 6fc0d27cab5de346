"""Assurances, premiums and reserves."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy import log
from pytest import approx  # noqa: PT013

from tests.pricing import cases
from tests.pricing.cases import CURVE, PERIOD, TABLES, U, text
from xlmort.errors import XlmortError
from xlmort.excel import call

YEAR = cases.FIRST_YEAR + 1
KINDS = st.sampled_from(list(TABLES))
YOUNG = st.floats(60, 66)
GROSS = {
    "sum_assured": 1000,
    "initial_expense": 30,
    "renewal_expense": 4,
    "expense_inflation": "2%",
    "initial_commission": "110%",
    "commission": "2.5%",
}
examples = settings(max_examples=50, deadline=None, derandomize=True)


def value(name, rates, age, interest, term=None, **options):
    return call(f"MORT_{name}", rates, age, interest, YEAR, term, text(**options))


def reserve(rates, age, interest, duration, term=None, **options):
    return call("MORT_RESERVE", rates, age, interest, duration, YEAR, term, text(**options))


def alive(kind, age):
    return cases.life(kind, age, YEAR)


@pytest.mark.parametrize("timing", ["end", "immediate"])
def test_whole_life_cover_is_worth_1_at_zero_interest(timing):
    ages = [[age / 4 for age in range(40)]]
    assert value("ASSURANCE", U, ages, 0, timing=timing) == [approx([1] * 40)]


def test_known_values_on_the_uniform_table():
    assert value("ASSURANCE", U, 7, 0.05) == approx(0.9077493)
    assert value("ASSURANCE", U, 7, 0.05, 2) == approx((1 / 1.05 + 1 / 1.05**2) / 3)
    assert value("ASSURANCE", U, 7, 0.05, 2, kind="pure") == approx(1 / 3 / 1.05**2)
    assert value("ASSURANCE", U, 7, 0.05, 1.5) == approx(1 / 3 / 1.05 + 1 / 6 / 1.05**1.5)
    assert value("ASSURANCE", U, 7, "-50%", 999, kind="pure") == 0
    assert value("ASSURANCE", U, 7, 0.05, 0, kind="endowment") == 1
    at_once = value("ASSURANCE", U, 7, 0.05, timing="immediate")
    assert at_once == approx(0.9077493 * 0.05 / log(1.05))


@examples
@given(KINDS, st.floats(60, 75.9), st.floats(-0.05, 0.2), st.sampled_from([None, 1, 6, 30]))
def test_assurance_is_1_less_d_times_the_annuity_due(kind, age, rate, term):
    life, cover = (TABLES[kind], age, rate, term), "endowment" if term else "death"
    d = rate / (1 + rate)
    assert value("ASSURANCE", *life, kind=cover) == approx(1 - d * value("ANNUITY", *life))
    stream = value("ANNUITY", *life, timing="continuous")
    at_once = value("ASSURANCE", *life, kind=cover, timing="immediate")
    assert at_once == approx(1 - log(1 + rate) * stream)


@examples
@given(KINDS, YOUNG, st.sampled_from([0, -0.01, 0.05, CURVE]), st.sampled_from([2, 4, 8]))
def test_gross_premium_and_reserve_recursion(kind, age, interest, pay_years):
    """(V + P - expenses)(1 + i) = q x sum assured + p x next V, from V = 0 to the maturity."""
    terms = {"kind": "endowment", "pay_years": pay_years, **GROSS}
    premium = value("PREMIUM", TABLES[kind], age, interest, 8, **terms)
    held = reserve(TABLES[kind], age, interest, [list(range(9))], 8, **terms)[0]
    assert held[0] == approx(0, abs=1e-8)
    assert held[8] == approx(1000)
    chance, v = alive(kind, age), cases.discounter(interest)
    for t in range(8):
        income = premium * (t < pay_years) * (1 - (0.025 if t else 1.1))
        expense = 4 * 1.02**t if t else 30
        p = chance(t + 1) / chance(t)
        grown = (held[t] + income - expense) * v(t) / v(t + 1)
        assert grown == approx((1 - p) * 1000 + p * held[t + 1])


def test_net_whole_life_reserve_is_1_less_the_ratio_of_annuities():
    v = cases.discounter(0.04)
    now, later = (cases.plain_annuity(alive("period", age), v) for age in (60, 67))
    assert value("PREMIUM", PERIOD, 60, 0.04) == approx(1 / now - 0.04 / 1.04)
    assert reserve(PERIOD, 60, 0.04, 7) == approx(1 - later / now)


def test_a_single_premium_is_the_value_of_the_cover():
    single = value("PREMIUM", U, 7, 0.05, pay_years=1, initial_expense=0.01, commission="5%")
    assert single == approx((0.9077493 + 0.01) / 0.95)


def test_the_margin_is_a_share_of_premiums_and_shows_as_a_negative_reserve_at_issue():
    premium = value("PREMIUM", U, 7, 0.05, margin="10%")
    assert premium == approx(0.9077493 / 1.9372638 / 0.9)
    assert reserve(U, 7, 0.05, 0, margin="10%") == approx(-0.1 * premium * 1.9372638)


@pytest.mark.parametrize(("method", "annuity"), [("udd", 1.4711374), ("woolhouse", 1.4789305)])
def test_monthly_premiums_and_their_reserve(method, annuity):
    terms = {"frequency": 12, "method": method}
    premium = 0.9077493 / annuity
    assert value("PREMIUM", U, 7, 0.05, **terms) == approx(premium)
    last_year = 1 - 11 / 24
    if method == "udd":
        last_year = sum((1 - month / 12) / 1.05 ** (month / 12) for month in range(12)) / 12
    assert reserve(U, 7, 0.05, 2, **terms) == approx(1 / 1.05 - premium * last_year)


def test_a_reserve_between_anniversaries_on_a_given_premium():
    """At age 7.25 there are 27.5 alive, of whom 7.5, 10 and 10 die in the three policy years."""
    claims = 7.5 / 1.05**0.75 + 10 / 1.05**1.75 + 10 / 1.05**2.75
    premiums = 20 / 1.05**0.75 + 10 / 1.05**1.75
    assert reserve(U, 7, 0.05, 0.25, premium=0.4) == approx((claims - 0.4 * premiums) / 27.5)
    at_once = (1 - 1.05**-2.75) / log(1.05) / 2.75
    assert reserve(U, 7, 0.05, 0.25, premium=0, timing="immediate") == approx(at_once)


@pytest.mark.parametrize(
    ("duration", "term", "options", "reason"),
    [
        (-1, None, {}, "negative"),
        (3, 2, {}, "past the term"),
        (3, None, {}, "nobody survives"),
        (0, 0, {}, "no premium falls"),
        (0, None, {"kind": "endowment"}, "Give the term"),
        (0, None, {"commission": 5}, "5 would be 500%"),
        (0, None, {"commission": "60%", "margin": "40%"}, "whole of the premiums"),
        (0, None, {"initial_expense": 300}, "Give sum_assured"),
        (0, None, {"sum_assured": "100,000"}, "could be a decimal mark"),
        (0, None, {"premium": 0.1, "margin": "5%"}, "Remove one"),
    ],
)
def test_refusals(duration, term, options, reason):
    with pytest.raises(XlmortError, match=reason):
        reserve(U, 7, 0.05, duration, term, **options)
