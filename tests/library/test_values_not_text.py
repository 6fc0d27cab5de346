"""Python's values reach a function as they are. The figures are worked by hand."""

import datetime

import numpy as np
import pandas as pd
import pytest

import xlmort
from xlmort import XlmortError
from xlmort.excel import call
from xlmort.pricing.annuities import Annuity
from xlmort.pricing.assurances import Assurance
from xlmort.pricing.premiums import Charges, Policy

UNIFORM = pd.DataFrame({"age": range(10), "q": 1 / np.arange(10, 0, -1)})
AT_60 = [["age", "q"], [60, 0.01], [61, 1]]
DEATHS = {"North": 10, "East": 20, "North East": 90, "South": 400, "Korea, Rep.": 1000, "a; b=c": 5}
REGIONS = [["age", "region", "deaths", "exposure"], *([60, x, n, 1e5] for x, n in DEATHS.items())]


@pytest.mark.parametrize(
    ("wanted", "deaths"),
    [
        (["North", "East"], 30),
        (np.array(["North", "East"]), 30),
        (pd.Series(["North", "East"]), 30),
        ({"North", "East"}, 30),
        (["North East"], 90),
        ("North East", 90),
        (["Korea, Rep.", "South"], 1400),
        (["a; b=c", "North"], 15),
    ],
)
def test_each_label_in_a_list_is_one_class(wanted, deaths):
    frame = pd.DataFrame(REGIONS[1:], columns=REGIONS[0])
    assert xlmort.actual_to_expected(frame, AT_60, where={"region": wanted})["actual"][0] == deaths


@pytest.mark.parametrize(
    ("wanted", "deaths"),
    [
        ("North, East", 30),
        ("East North", 30),
        ("North East", 90),
        ("North East, South", 490),
        ("Korea, Rep.", 1000),
        ("Korea, Rep., South", 1400),
        ("South, Korea, Rep.", 1400),
        ('"North" "East"', 30),
        ('North, "a; b=c"', 15),
    ],
)
def test_commas_or_quotes_part_the_classes_of_a_formulas_filter(wanted, deaths):
    header, total = call("MORT_AE", REGIONS, AT_60, None, f"region={wanted}")
    assert total[header.index("actual")] == deaths


def test_a_filter_that_reads_two_ways_is_refused():
    with pytest.raises(XlmortError, match="'North East' could be one class or several.*comma"):
        call("MORT_AE", REGIONS, AT_60, None, "region=North East South")
    with pytest.raises(XlmortError, match="no row has region=North South"):
        xlmort.actual_to_expected(REGIONS, AT_60, where={"region": ["North South"]})


@pytest.mark.parametrize("wanted", [["North", "East"], ["Korea, Rep.", "a; b=c"]])
def test_a_fit_finds_its_own_rows_again(wanted):
    rows = [
        [year, age, name, n + age - year % 7, 1e5]
        for name, n in DEATHS.items()
        for year in range(2000, 2008)
        for age in range(60, 66)
    ]
    frame = pd.DataFrame(rows, columns=["year", "age", "region", "deaths", "exposure"])
    fit = xlmort.fit(frame, "CBD", where={"region": wanted})
    by_age = xlmort.residuals(fit, frame, by="age")
    assert by_age["deaths"].sum() == frame[frame["region"].isin(wanted)]["deaths"].sum()


def test_a_column_may_have_the_name_of_a_keyword():
    rows = [["age", "level", "deaths", "exposure"], [60, "A", 3, 100], [60, "B", 5, 100]]
    assert xlmort.actual_to_expected(rows, AT_60, where={"level": "B"})["actual"][0] == 5


def test_a_list_is_not_one_number():
    with pytest.raises(XlmortError, match="^defer: it is a list of 2 values"):
        xlmort.annuity(UNIFORM, 0, 0, defer=[5, 4])


def test_the_cure_for_a_large_share_gives_that_share():
    terms = {"sum_assured": 1000, "term": 2}
    with pytest.raises(XlmortError, match='For 120%, write "120%"'):
        xlmort.premium(UNIFORM, 5, 0, initial_commission=1.2, **terms)
    # Claims are 400, and premiums of 1 bring 1.8 less 1.2 of commission.
    assert xlmort.premium(UNIFORM, 5, 0, initial_commission="120%", **terms) == pytest.approx(
        400 / 0.6
    )


def test_a_missing_count_is_nan_in_python_and_na_in_a_sheet():
    ages = ["60-64", "65-69", "70-74", "75-79", "80-84"]
    bands = pd.DataFrame({"age": ages, "deaths": [50, 80, None, 200, 300], "exposure": 5000.0})
    found = xlmort.ungroup(bands.assign(country="NA"))
    assert found["deaths"].dtype == float
    assert found.loc[found["deaths"].isna(), "age"].tolist() == [70, 71, 72, 73, 74]
    assert set(found["country"]) == {"NA"}
    assert [row[1] for row in call("MORT_UNGROUP", bands) if row[0] == 72] == ["NA"]
    grids = [[name, 2020] for name in ("deaths", "exposure")]
    joined = xlmort.experience_from_grids(
        [grids[0], [60, 1], [61, None]], [grids[1], [60, 9], [61, 9]]
    )
    assert joined["deaths"].isna().tolist() == [False, True]


def test_labels_with_spaces_and_colons_stay_whole():
    data = pd.DataFrame(
        {"risk class": ["Never smoked", "Smokes: 20 a day"], "deaths": [10, 30], "exposure": 1000}
    )
    model = xlmort.glm(data, "deaths ~ `risk class`", base={"risk class": "Never smoked"})
    assert model["coefficients"]["ratio"].iloc[1] == pytest.approx(3)


def test_a_date_is_a_date():
    members = [["dob", "pension"], [datetime.date(2018, 3, 1), 900]]
    for date in (datetime.date(2025, 3, 1), pd.Timestamp("2025-03-01 10:00"), "2025-03-01"):
        assert xlmort.value(members, UNIFORM, 0, date=date)["reserve"][0] == pytest.approx(1800)


@pytest.mark.parametrize(
    "attempt",
    [
        lambda: Annuity(escalation=3.0),
        lambda: Annuity(escalation=np.array([0.02, -2.0])),
        lambda: Annuity(defer=-1.0),
        lambda: Annuity(frequency=1000),
        lambda: Assurance(escalation=3.0),
        lambda: Assurance(10.0, cover="loan", loan_rate=5.0),
        lambda: Charges(commission=5.0),
        lambda: Charges(renewal_expense=-1.0),
        lambda: Policy(Assurance(), sum_assured=-1.0),
    ],
)
def test_the_engine_has_its_own_safeguards(attempt):
    with pytest.raises(XlmortError, match="out of range"):
        attempt()


def test_an_error_has_parts_that_each_host_words():
    with pytest.raises(XlmortError) as in_python:
        xlmort.reserve(UNIFORM, 5, 0, 1, fractional="x")
    with pytest.raises(XlmortError) as in_cells:
        call("MORT_RESERVE", UNIFORM, 5, 0, 1, None, None, "fractional=x")
    assert (in_python.value.where, in_cells.value.where) == ("fractional", "options, fractional")
    assert in_python.value.what == in_cells.value.what == "'x' is not known."
    assert "udd, constant, balducci" in in_python.value.cure
    select = [["q select", 1, "ultimate"], [60, 0.1, 0.2], [61, 0.1, 1]]
    with pytest.raises(XlmortError, match="^select_duration: 1.5 is not whole"):
        xlmort.reserve(select, 60, 0, 1, select_duration=1.5)


@pytest.mark.parametrize(
    ("charges", "premium"),
    [
        ({"initial_expense": 0.05}, 0.45 / 1.8),
        ({"initial_commission": "50%"}, 0.4 / 1.3),
        ({"renewal_expense": 0.01}, 0.408 / 1.8),
    ],
)
def test_charges_count_when_the_sum_assured_is_left_at_1(charges, premium):
    assert xlmort.profit(UNIFORM, 5, 0, term=2, **charges)["value"]["premium"] == pytest.approx(
        premium
    )


def test_blank_terms_are_for_life_but_no_terms_are_refused():
    for blank in ([None, None], pd.Series([np.nan, np.nan])):
        assert list(xlmort.annuity(UNIFORM, [7, 8], 0, term=blank)) == pytest.approx([2, 1.5])
    with pytest.raises(XlmortError, match="^term: .* empty"):
        xlmort.assurance(UNIFORM, 5, 0, term=[])


def test_a_keyword_is_never_overridden_by_settings_or_a_model():
    nation = xlmort.simulated("experience").query("sex == 'M' and 60 <= age < 70")
    with pytest.raises(XlmortError, match="^settings"):
        xlmort.project(
            xlmort.fit(nation), 5, xlmort.ProjectionSettings(jumpoff="observed"), jumpoff="fitted"
        )
    model = xlmort.Model("flat", static_age=False, period=(np.ones_like,), link="logit")
    with pytest.raises(XlmortError, match="^link"):
        xlmort.fit(nation, model, link="log")


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (
            lambda: xlmort.reserve(UNIFORM, 5, 0, 1, select_duration=3),
            "^select_duration would have",
        ),
        (lambda: xlmort.arima(list(range(20)), p="none"), "^p: 'none' is not a number"),
        (lambda: xlmort.profit(UNIFORM, 5, 0, term=2, lapse=pd.NA), "^lapse: "),
        (lambda: xlmort.q({"age": 1}, 1), "^rates: give a DataFrame or a list of rows, not dict"),
    ],
)
def test_errors_name_pythons_own_keywords(attempt, message):
    with pytest.raises(XlmortError, match=message) as caught:
        attempt()
    assert caught.value.args == (str(caught.value),)
