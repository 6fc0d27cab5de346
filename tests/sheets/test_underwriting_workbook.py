import math
import re
from functools import cache

import numpy as np
import pandas as pd
import pytest

import xlmort
from tests.shared import SHARED, records
from tests.sheets.looks import blemishes
from tests.sheets.shipped import built_template
from xlmort.calculator.access import get_values, set_input
from xlmort.calculator.calculation import calculate
from xlmort.calculator.loading import load_book
from xlmort.calculator.reporting import error_report
from xlmort.risk.simulated_lives import TRUE_RATIOS, simulate_lives
from xlmort.sheets.file_writer import build, xlsx_bytes
from xlmort.sheets.pages.lives import LivesSource, RatingFactor
from xlmort.sheets.templates import template_workbook
from xlmort.tables.files import FileTable, read_files
from xlmort.tables.rows import columns_to_cells

pytestmark = pytest.mark.slow

# Columns 1 and 2 are age and smoker. The rate is 1% for N and 3% for Y, in every row.
EXACT = [["Issue age", "smoker?", "deaths", "exposure"]]
EXACT += [[age, *cell, 1000] for age in range(40, 60) for cell in (("N", 10), ("N", 10), ("Y", 30))]


NHANES = SHARED / "data/nhanes_lives.csv"


def layout(lives):
    return template_workbook("underwriting", [FileTable("lives", "table", lives, "lives.csv")])


@cache
def on_survey_lives():
    workbook = template_workbook("underwriting", read_files([NHANES]))
    return workbook, build(workbook)


def calculated(workbook=None, **inputs):
    book = load_book(xlsx_bytes(workbook or layout(EXACT)))
    for name, value in inputs.items():
        set_input(book, name, value)
    calculate(book)
    return book


def value(book, name):
    return get_values(book, name)[0][0]


def test_the_planted_interaction_reaches_the_scorecard():
    book = built_template("underwriting")[1].book
    assert [row["term"] for row in records(get_values(book, "Interactions"))] == ["smoker:diabetes"]
    fitted = {row["term"]: row for row in records(get_values(book, "Coefficients"))}
    assert fitted.keys() == TRUE_RATIOS.keys()
    for term, ratio in TRUE_RATIOS.items():
        assert abs(fitted[term]["estimate"] - math.log(ratio)) < 3 * fitted[term]["se"], term
    assert value(book, "LivesFitted") + value(book, "LivesTested") == 8000


def premium(rate):
    return pytest.approx(50_000 * (1 - math.exp(-rate)) / 1.03 * 1.1)


@pytest.mark.parametrize(
    ("inputs", "decision", "quoted"),
    [
        ({}, "rated", premium(0.03)),
        ({"StandardLimit": 3.1, "TreeMethod": "chaid", "Cuts_1": None}, "standard", premium(0.01)),
        ({"DeclineLimit": 2.9, "TreeDepth": 1, "Cuts_1": "45, 50 55"}, "decline", "no quote"),
        ({"Applicant_1": 60, "LeafDeaths": 9999, "TestShare": 0.8}, "refer", "no quote"),
        ({"ClassDeaths": 20 * 30 + 1}, "refer", "no quote"),
    ],
)
def test_a_quote_by_hand(inputs, decision, quoted):
    book = calculated(SumAssured=50_000, QuoteInterest=0.03, PremiumLoading=0.1, **inputs)
    assert error_report(book) == ""
    assert value(book, "MortalityRatio") == pytest.approx(3)
    assert get_values(book, "ExtraMortality") == [[pytest.approx(x, abs=1e-6)] for x in (0, 2)]
    assert (value(book, "Decision"), value(book, "Headline_QuotedPremium")) == (decision, quoted)
    assert value(book, "ActualOverExpected") == pytest.approx(1)


def test_a_blank_in_the_application_is_not_scored_as_zero():
    assert "a blank is not a number" in error_report(calculated(Applicant_1=None))


def test_columns_that_are_no_factors_and_classes_with_no_deaths():
    lives = [["policy", "age", "plan", "office", "death amount", "deaths", "exposure"]]
    lives += [[n, 40 + n % 9, "AB"[n % 2], "Leeds", n % 2 * 500, n % 2, 3] for n in range(60)]
    source = LivesSource.read("Lives", lives)
    assert source.unused == ("policy", "office", "death amount")
    assert [each.column for each in source.factors] == ["age", "plan"]
    assert source.terms == "age"


def test_on_survey_lives():
    workbook, built = on_survey_lives()
    assert error_report(built.book) == ""
    assert blemishes(workbook, built) == []
    shown = [cell for sheet in built.book.sheets.values() for cell in sheet.cells.values()]
    left_out = set(re.findall(r"([0-9]+) row\(s\) (were left out|with no rate)", str(shown)))
    used = value(built.book, "LivesFitted") + value(built.book, "LivesTested")
    assert used + sum(int(count) for count, _ in left_out) == 9995
    assert value(built.book, "TopFactor") == "age"
    assert value(built.book, "EnoughDeaths") == "yes"
    assert "simulated" not in str(get_values(built.book, "About!A1:C40"))
    assert "education" not in str([get_values(built.book, x) for x in ("Scorecard", "Importance")])
    assert "not rated on: education. To rate on one" in str(get_values(built.book, "About!A1:C25"))
    assert_no_cliff(built.book, pd.read_csv(NHANES))


def assert_no_cliff(book, lives):
    """From one age to the next, no applicant's ratio to a standard life moves by 8%.

    That is about what a year of age adds to anyone's mortality, so a birthday never does more to
    a rating than ageing does to a rate. The move is also the same at every age, so has no step.
    """
    card, ages = get_values(book, "Scorecard"), range(lives["age"].min(), lives["age"].max() + 1)
    applicants = lives.drop(columns=["age", "deaths", "exposure"]).drop_duplicates()
    rates = np.array([xlmort.score(card, applicants.assign(age=age)) for age in ages])
    moves = np.diff(np.log(rates / rates[:, :1]), axis=0)
    assert np.ptp(moves, axis=1).max() < math.log(1.08)  # whichever of them is the standard life
    assert np.ptp(moves, axis=0).max() < 1e-9


def test_education_is_rated_on_if_chosen_and_still_makes_no_cliff():
    """With the tree's band of age, the least schooled are rated 346% at 51 and 86% at 52."""
    factors = "age sex smoker bmi education diabetes mobility cancer"
    terms = factors.replace(" ", " + ")
    book = calculated(on_survey_lives()[0], TreeFactors=factors, GlmTerms=terms)
    assert error_report(book) == ""
    assert get_values(book, "Interactions")[1][0] == "band(age, 51.5):education"
    assert "Less than 9th grade" in str(get_values(book, "Scorecard"))
    assert value(book, "SetAside").endswith("not rated on: none.")
    assert_no_cliff(book, pd.read_csv(NHANES))


def test_a_real_interaction_with_age_is_kept_as_a_slope():
    """Smokers' ratio falls by 4% a year of age, from 8 at 40."""
    random = np.random.default_rng(1)
    age, smokes = random.integers(40, 86, 4000), random.random(4000) < 0.4
    rate = 0.004 * 1.08 ** (age - 40) * np.where(smokes, 8 * 0.96 ** (age - 40), 1)
    lives = {"age": age, "smoker": np.where(smokes, "Y", "N"), "deaths": random.poisson(20 * rate)}
    lives["exposure"] = np.full(4000, 20)
    book = calculated(layout(columns_to_cells(lives)))
    assert get_values(book, "Interactions")[1][0].startswith("band(age, ")
    slope = records(get_values(book, "Coefficients"))[-1]
    assert slope["term"] == "age:smokerY"
    assert abs(slope["estimate"] - math.log(0.96)) < 3 * slope["se"]
    assert_no_cliff(book, pd.DataFrame(lives))


def test_the_trees_chance_finds_are_not_kept():
    loose = {"Significance": 1, "Pruning": "none", "InteractionsAdded": 9}
    book = calculated(built_template("underwriting")[0], **loose)
    assert len(records(get_values(book, "Interactions"))) > 3
    assert {row["term"] for row in records(get_values(book, "Coefficients"))} == {*TRUE_RATIOS}
    assert_no_cliff(book, pd.DataFrame(simulate_lives(500)))


@pytest.mark.parametrize(
    ("terms", "aside", "decision"),
    [
        ("`Issue age` + `smoker?`", "`Income (k)`, race. To rate", "rated"),
        ("`Issue age` + `smoker?` + band(`income (k)`, 3)", "race. To rate", "refer"),
    ],
)
def test_an_income_beyond_the_data_counts_only_if_chosen(terms, aside, decision):
    lives = [[*EXACT[0], "Income (k)", "race"]]
    lives += [[*row, n % 7, "AB"[n % 2]] for n, row in enumerate(EXACT[1:])]
    book = calculated(layout(lives), GlmTerms=terms, Applicant_5=99)
    assert error_report(book) == ""
    assert f"not rated on: {aside}" in value(book, "SetAside")
    assert value(book, "Decision") == decision


def test_sensitive_columns_are_known_by_the_words_of_their_headers():
    sensitive = (
        "Education level,DMDEDUC2,years_of_schooling,HHIncome,Annual Salary,Race1,RACE/ETH,"
        "ethnicGroup,Religion,MaritalStatus,Country of birth,IMD decile,Post code,Nationalit\u00e9"
    )
    ordinary = (
        "Issue age,sex,bmi,Reduced mobility,Learning disability,Trace protein,Illnesses,Aspirin,"
        "First degree relative,Occupation class,Year of birth,Platinum plan"
    )
    headers = f"{sensitive},{ordinary}".split(",")
    assert [x for x in headers if RatingFactor(x, 1, 0).is_sensitive] == sensitive.split(",")
