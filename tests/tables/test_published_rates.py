"""Tables of rates as their publishers lay them out."""

import math

import numpy as np
import pytest

from tests.shared import at, shared_cells
from xlmort.errors import XlmortError
from xlmort.excel import call

U = [["age", "lx"], *([age, 100 - 10 * age] for age in range(10))]
BY_SEX = [["age", "sex", "q"], [70, "M", 0.2], [71, "M", 1], [70, "F", 0.1], [71, "F", 1]]


def other(name):
    return shared_cells(f"data/as_published/other/{name}")


@pytest.mark.parametrize(
    "table",
    [
        U,
        [*U, [10, 0], [11, 0]],
        [["x", "Lx", "l(x)"], *([age, alive - 5, alive] for age, alive in U[1:])],
        [["x", "lx", "Dx", "Nx", "Mx"], *([*row, 9, 9, 0.5] for row in U[1:])],
    ],
)
def test_survivors_give_table_u(table):
    assert call("MORT_EX", table, [0, 7]) == [pytest.approx([5, 1.5])]


def test_survivors_that_stop_early_do_not_close_the_table():
    assert call("MORT_SURVIVAL", U[:6], 0, 4) == pytest.approx(0.6)
    with pytest.raises(XlmortError, match="stops at age 3.*MORT_CLOSE"):
        call("MORT_EX", U[:6], 0)


def test_a_class_is_chosen_in_rates_and_in_a_scale():
    iam, scale = other("iam2012_basic.csv"), other("scale_g2.csv")
    assert call("MORT_Q", iam, 65, None, "gender=Male") == 0.009007
    improved = call("MORT_IMPROVE", iam, 2012, scale, 2013, "sex=M")
    assert at(improved, 65, 2013) == pytest.approx(0.009007 * 0.985)
    with pytest.raises(XlmortError, match="gender=Female.*Female, Male"):
        call("MORT_Q", iam, 65)


def test_a_column_is_chosen_among_many():
    table = other("rp2014.csv")
    assert call("MORT_Q", table, 65, None, "column=Total Males Healthy Annuitant") == 0.011013
    with pytest.raises(XlmortError, match="Total Males Employee, Total Males Healthy Annuitant"):
        call("MORT_Q", table, 65)
    with pytest.raises(XlmortError, match="stops at age 80"):
        call("MORT_EX", table, 65, None, "column=Total Males Employee")


def test_a_table_beside_another_has_its_own_ages():
    table = [["Age", "Adults", None, "Age", "Children"], [18, 0.3, None, 0, 0.1], [19, 0.4]]
    assert call("MORT_LOAD", table, 1, None, "column=Children") == [["age", "q"], [0, 0.1]]


def test_missing_old_ages_are_closed_from_each_years_last_rate():
    table = other("austria_male_q.csv")
    given = {(row[0], year): q for row in table[1:] for year, q in zip(table[0], row, strict=True)}
    assert call("MORT_Q", table, 65, 1950) == given[65, 1950]
    with pytest.raises(XlmortError, match="MORT_CLOSE"):
        call("MORT_EX", table, 65, 1950, "basis=period")
    closed = call("MORT_CLOSE", table)
    for (age, year), q in given.items():
        if year != "Alter" and q != "NA":
            assert at(closed, age, year) == q
    assert 11 < call("MORT_EX", closed, 65, 1950, "basis=period") < 13


def test_each_year_is_closed_as_it_would_be_alone():
    q = [0.1 * 1.1**step for step in range(12)]
    ragged = [["q", 2000, 2001], *([80 + n, r, r if n < 10 else "NA"] for n, r in enumerate(q))]
    alone = call("MORT_CLOSE", [["age", "q"], *([80 + n, r] for n, r in enumerate(q[:10]))])
    assert [row[2] for row in call("MORT_CLOSE", ragged)[1:]] == [row[1] for row in alone[1:]]


def test_german_headers_and_a_period_for_a_year():
    table = other("austria_life_table.csv")
    assert call("MORT_Q", table, 0, None, "Geschlecht=M") == 0.00278253094698546


def test_years_down_and_ages_across():
    assert call("MORT_EX", other("ssa_male_q.csv"), 65, 2025) == pytest.approx(19.25, abs=0.005)


@pytest.mark.parametrize(
    ("table", "options"),
    [
        (BY_SEX, "sex=female"),
        ([["Age", "Male", "Female"], [70, 0.2, 0.1]], "sex=F"),
        ([["age", "M", "F"], [70, 0.1, 0.2]], "column=M"),
        ([["age", "qx male", "qx female"], [70, 0.2, 0.1]], "column=qx female"),
        ([["age", "mx male", "mx female"], [70, 0.2, -math.log(0.9)]], "sex=F"),
        ([["age", "lx male", "lx female"], [70, 9, 10], [71, 1, 9]], "sex=F"),
        ([["Age", "1000 qx"], [70, 100]], "per=1000"),
        ([["sex", "age", 2020, 2021], ["M", 70, 0.2, 0.3], ["F", 70, 0.1, 0.4]], "sex=F"),
        ([["Year", "Sex", 69, 70], [2020, "M", 0.2, 0.3], [2020, "F", 0.4, 0.1]], "sex=F"),
        ([["Edad", "Sexo", "qx"], [70, "H", 0.2], [70, "M", 0.1]], "sex=F"),
        ([["Edad", "Sexo", "qx"], [70, "H", 0.1], [70, "M", 0.2]], "sex=male"),
        ([["Leeftijd", "Geslacht", "qx"], ["70 jaar", "M", 0.2], ["70 jaar", "V", 0.1]], "sex=F"),
        ([["\u00c2ge", "Sexe", "qx"], ["70 ans", "H", 0.1], ["70 ans", "F", 0.2]], "sex=M"),
        (
            [
                ["Age (years)", "qx"],
                ["69\u201370", 0.2],
                ["70\u201371", 0.1],
                ["71\u201372", 0.3],
                ["72 and over", 1],
            ],
            "",
        ),
        ([["Jahr", "Alter", "qx"], ["2018/20", 70, 0.2], ["2019/21", 70, 0.1]], ""),
        ([["q", 2015, 2020, 2025], [70, 0.3, 0.1, 0.05]], ""),
        (
            [
                ["Japan, Death Rates (period 1x1)"],
                ["Year", "Age", "Female", "Male", "Total"],
                [2020, 70, -math.log(0.9), 0.2, 0.15],
            ],
            "sex=F",
        ),
    ],
)
def test_ways_to_lay_out_classes(table, options):
    assert call("MORT_Q", table, 70, 2020, options) == pytest.approx(0.1)


@pytest.mark.parametrize(
    ("table", "options", "reason"),
    [
        ([["age", "Lx"], [70, 9], [71, 8]], "column=Lx", "survivors or the years that they live"),
        ([["age", "lx"], [70, 8], [71, 9]], "", "survivors rise at age 71"),
        ([["x", "Dx", "Nx", "Mx"], [70, 0.3, 0.9, 0.2]], "column=Mx", "commutation"),
        ([["x", "qx", "px"], [70, 0.1, 0.9]], "column=px", "does not hold rates"),
        ([["x", "qx", "ex"], [70, 0.1, 0.9]], "column=ex", "does not hold rates"),
        ([["age", "death rate"], [70, 0.1]], "column=death rate", "could be q or m"),
        (
            [["Year", "Age", "Female", "Male", "Total"], [2020, 70, 0.1, 0.2, 0.1]],
            "sex=F",
            "q or m",
        ),
        ([["Edad", "Sexo", "qx"], [70, "H", 0.1], [70, "M", 0.2]], "sex=M", "means women"),
        ([["age", "q"], ["65-69", 0.1], ["70-74", 0.2]], "", "MORT_UNGROUP"),
        ([["q", 2020], [60, 0.1], [65, 0.2], [70, 0.3]], "", "MORT_UNGROUP"),
        ([["lx", 2020], *U[1:]], "", "years of birth or calendar years"),
        (BY_SEX, "sex=F; smoker=Y", "'smoker' is not an option"),
        (BY_SEX, "sex=F; column=women", "no column of values called 'women'"),
        ([["q", 2020], [70, 0.1]], "column=q", "no named columns"),
        ([["q", 2020], [70, 0.1]], "sex=F", "'sex' is not an option"),
    ],
)
def test_what_has_two_meanings_is_refused(table, options, reason):
    with pytest.raises(XlmortError, match=reason):
        call("MORT_Q", table, 70, 2020, options)


def test_one_filter_serves_the_experience_and_the_rates():
    experience = [["age", "sex", "deaths", "exposure"], [70, "M", 9, 50], [70, "F", 2, 10]]
    header, *_, total = call("MORT_AE", experience, BY_SEX, None, "sex=F")
    assert total[header.index("expected")] == pytest.approx(-10 * np.log(0.9))
