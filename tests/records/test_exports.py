"""Simulated exports, headed as administration systems head them, against plain sums."""

import csv

import pytest
from pytest import approx  # noqa: PT013

import xlmort
from tests.pricing import cases
from xlmort.errors import XlmortError

V = cases.discounter(0.04)
US = """\
Participant ID,Last Name,Gender,Birth Dt,Term Dt,Part Status,BCD,NRD,Form of Pmt,Mthly Ben,Benef DOB
1,Smith,M,06/30/1959,03/31/2018,Retired,06/30/2021,,50% J&S,"$1,250.00",06/30/1962
2,Jones,F,06/30/1963,05/31/2008,Term Vested,,06/30/2028,,$400.00,
3,Roe,F,06/30/1955,,Beneficiary,06/30/2020,,50% J&S,$600.00,
4,Poe,M,06/30/1958,01/31/2023,Retired,06/30/2023,,10 Yr C&L,$900.00,
5,Low,M,06/30/1950,01/31/2013,Deceased,06/30/2015,,Life Annuity,$700.00,
"""
MODEL_POINTS = """\
SPCODE,AGE_AT_ENTRY,POL_TERM_Y,DURATIONIF_M,SUM_ASSURED,ANNUAL_PREM,INIT_POLS_IF
1,56,10,60,100000,3000,25
1,62,5,12,50000,1000,3.5
"""


def alive(age):
    return cases.survivor(cases.path("period", age), age)


def reserves(text, **options):
    rows = list(csv.reader(text.splitlines()))
    return xlmort.value(rows, cases.PERIOD, 0.04, **options)["reserve"].tolist()


def test_a_us_pension_plan():
    def monthly(status, **terms):
        return 12 * cases.plain_annuity(status, V, frequency=12, **terms)

    widowed = monthly(lambda t: alive(63)(t) * (1 - alive(66)(t)))
    expected = [
        1250 * (monthly(alive(66)) + widowed / 2),
        400 * monthly(alive(62), defer=3),
        600 * monthly(alive(70)),
        900 * monthly(alive(67), guarantee=8),
        0,
    ]
    assert reserves(US, date="2025-06-30", assume={"frequency": 12}) == approx(expected)


def test_model_points():
    def term(age, years, amount, premium):
        lives = alive(age)
        claims = sum((lives(t) - lives(t + 1)) * V(t + 1) for t in range(years))
        return amount * claims - premium * cases.plain_annuity(lives, V, years)

    with pytest.raises(XlmortError, match='columns={"original_term": "POL_TERM_Y"}'):
        reserves(MODEL_POINTS)
    said = {"columns": {"original_term": "POL_TERM_Y"}}
    with pytest.raises(XlmortError, match='assume={"product": "term"}'):
        reserves(MODEL_POINTS, **said)
    assert reserves(MODEL_POINTS, assume={"product": "term"}, **said) == approx(
        [25 * term(61, 5, 100_000, 3000), 3.5 * term(63, 4, 50_000, 1000)]
    )


def test_the_lives_of_one_row_die_independently():
    """The spread from chance grows as the root of the count, and the dead add nothing to it."""
    fit = xlmort.fit(xlmort.simulated("experience"), ages=(60, 89), where={"sex": "M"})

    def spread(*rows):
        members = [["age", "pension", "count", "status"], *rows]
        return xlmort.longevity(members, cases.PERIOD, 0.04, fit, year=2027, paths=1000)["chance"]

    one, many = (
        spread([65, 100, 1, "Retired"]),
        spread([65, 100, 100, "Retired"], [None, 5, 1, "Dead"]),
    )
    assert many["central"] == approx(100 * one["central"])
    assert many["sd"] == approx(10 * one["sd"], rel=0.1)
