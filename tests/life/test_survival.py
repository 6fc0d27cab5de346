"""MORT_Q, MORT_SURVIVAL, MORT_EX and MORT_LIFETABLE."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx  # noqa: PT013

from tests.pricing import cases
from tests.pricing.cases import GENERATIONAL, TABLES, U
from tests.shared import records, shared_cells
from xlmort.errors import XlmortError
from xlmort.excel import call

TWO_YEARS = [["q", 2020, 2021], [65, 0.1, 0.05], [66, 0.2, 0.1], [67, 1, 1]]
SELECT = [["q select", 1, "ultimate"], [60, 0.05, 0.1], [61, 0.07, 0.2], [62, "", 1]]


def test_all_ons_cohort_expectancies_match_in_one_call():
    wanted = shared_cells("reference/ons_uk_male_cohort_ex.csv")[1:]
    ages, years, published = ([[row[column]] for row in wanted] for column in range(3))
    found = call("MORT_EX", shared_cells("data/ons_uk_male_q.csv"), ages, years)
    assert len(found) == 9000
    assert np.abs(np.array(found) - published).max() <= 0.05


def test_period_and_cohort_expectancy():
    assert call("MORT_EX", TWO_YEARS, 65, 2020, "curtate; basis=period") == approx(1.62)
    assert call("MORT_EX", TWO_YEARS, 65, 2020, "curtate") == approx(1.71)
    assert call("MORT_EX", TWO_YEARS, 65, 2020) == approx(2.21)


def test_expectancy_on_the_uniform_table():
    assert call("MORT_EX", U, [[7, 0, 7.5, 9.5]]) == [approx([1.5, 5, 1.25, 0.25])]
    assert call("MORT_EX", U, [[7, 7.5]], None, "curtate=true") == [approx([1, (15 + 5) / 25])]


def test_a_fit_that_ends_at_89_points_to_closure():
    fit = call("MORT_FIT", shared_cells("data/england_wales_male.csv"), "LC", "55-89")
    with pytest.raises(XlmortError, match="stops at age 89.*MORT_CLOSE"):
        call("MORT_EX", call("MORT_PROJECT", fit, 60), 65, 2012)


def test_a_cohort_that_outruns_the_years_names_the_horizon():
    with pytest.raises(XlmortError, match="needs rates to 2022.*horizon of 3 years from 2020"):
        call("MORT_EX", TWO_YEARS, 65, 2021)
    assert call("MORT_EX", TWO_YEARS, 65, 2021, "beyond=hold") == approx(0.5 + 0.95 + 0.95 * 0.9)


def test_a_table_that_reaches_110_ends_at_its_last_age():
    rates = [["age", "q"], [109, 0.5], [110, 0.6]]
    assert call("MORT_EX", rates, 109) == approx(1)
    assert call("MORT_SURVIVAL", rates, 109, 2) == 0
    assert call("MORT_Q", rates, 110) == 0.6


def test_select_and_ultimate_survival():
    assert call("MORT_SURVIVAL", SELECT, 60, 2) == approx(0.76)
    assert call("MORT_SURVIVAL", SELECT, 60, 2, None, "duration=ultimate") == approx(0.72)
    assert call("MORT_Q", SELECT, [[60, 61]]) == [[0.05, 0.07]]
    assert call("MORT_Q", SELECT, 61, None, "duration=1") == 0.2


def test_deaths_are_uniform_within_the_year():
    assert call("MORT_SURVIVAL", [["age", "q"], [0, 0.12]], 0.5, 0.5) == approx(0.9361702)
    assert call("MORT_Q", U, 7.5) == approx(10 / 25)


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.sampled_from(list(TABLES)), *[st.integers(0, 80).map(lambda n: n / 16)] * 3)
def test_survival_multiplies_along_a_life(kind, over_60, first, second):
    age, year, rates = 60 + over_60, 2021, TABLES[kind]
    whole = call("MORT_SURVIVAL", rates, age, first + second, year)
    assert whole == approx(cases.life(kind, age, year)(first + second))
    options = None
    if kind == "select":  # which can be taken up again only on an anniversary
        first, second = int(first), int(second)
        whole, options = call("MORT_SURVIVAL", rates, age, first + second), f"duration={first}"
    birthdays = int(age + first) - int(age)
    later = call("MORT_SURVIVAL", rates, age + first, second, year + birthdays, options)
    assert whole == approx(call("MORT_SURVIVAL", rates, age, first, year) * later)


def test_q_by_age_and_year_and_as_m():
    assert call("MORT_Q", TWO_YEARS, [[65], [66]], [[2020, 2021]]) == [[0.1, 0.05], [0.2, 0.1]]
    assert call("MORT_Q", TWO_YEARS, 66, 2020, "measure=m") == approx(-np.log(0.8))


def test_only_the_bad_rows_fail():
    ages, years = [[65], [64], [65], [65], ["x"]], [[2020], [2020], [2019], [2020.5], [2020]]
    good, *bad = (row[0] for row in call("MORT_EX", TWO_YEARS, ages, years))
    assert good == approx(2.21)
    causes = ["age: 64 is outside", "year: 2019 is outside", "not a calendar year", "'x' is not"]
    assert all(cause in cell.reason for cause, cell in zip(causes, bad, strict=True))


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        (("MORT_EX", GENERATIONAL, 65), "Give the year"),
        (("MORT_SURVIVAL", U, 5, -1), "negative"),
        (("MORT_EX", U, 5, None, "duration=2"), "no effect"),
        (("MORT_LIFETABLE", [["age", "q"], [60, 0.1]]), "MORT_CLOSE"),
        (("MORT_EX", [["improvement", 2020], [110, 0.01]], 110), "MORT_IMPROVE"),
    ],
)
def test_refusals(arguments, reason):
    with pytest.raises(XlmortError, match=reason):
        call(*arguments)


def test_the_life_table_of_the_uniform_table():
    header, *rows = call("MORT_LIFETABLE", U, 7, None, "radix=30")
    assert header == ["age", "year", "q", "p", "l", "d", "L", "T", "e"]
    assert rows == [
        approx([7, "any", 1 / 3, 2 / 3, 30, 10, 25, 45, 1.5]),
        approx([8, "any", 1 / 2, 1 / 2, 20, 10, 15, 20, 1]),
        approx([9, "any", 1, 0, 10, 10, 5, 5, 0.5]),
    ]


@pytest.mark.parametrize(
    ("basis", "years", "e"), [("cohort", [2020, 2021, 2022], 2.21), ("period", [2020] * 3, 2.12)]
)
def test_cohort_and_period_life_tables(basis, years, e):
    rows = records(call("MORT_LIFETABLE", TWO_YEARS, None, None, f"basis={basis}"))
    assert [row["year"] for row in rows] == years
    assert (rows[0]["l"], rows[0]["e"]) == approx((100_000, e))
