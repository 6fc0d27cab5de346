import math

import pytest
from scipy import stats

from tests.shared import records
from xlmort.errors import XlmortError
from xlmort.excel import call
from xlmort.tables.values import CellError

EXPERIENCE = [
    ["year", "age", "Smoker status", "deaths", "exposure"],
    [2020, 59, "S", 10, 500],
    [2020, 60, "N", 0, 100],
    [2021, 61, "S", 1100, 30_000],
]
RATES = [["age", "m"], [59, 0.01], [60, 0.02], [61, 0.03]]


def compared(experience=EXPERIENCE, rates=RATES, by=None, options=None):
    return records(call("MORT_AE", experience, rates, by, options))


def test_exact_intervals_and_credibility():
    few, none, many, total = compared(by="age")
    # Garwood's limits for 10 deaths are 4.795 and 18.390; full credibility needs 1,082.2.
    assert (few["actual"], few["expected"], few["ratio"]) == pytest.approx((10, 5, 2))
    assert (few["lower"], few["upper"]) == pytest.approx((4.7954 / 5, 18.3904 / 5), abs=1e-4)
    assert few["credibility"] == pytest.approx(math.sqrt(10 / 1082.217))
    assert few["credible_ratio"] == pytest.approx(1 + math.sqrt(10 / 1082.217))
    assert (none["lower"], none["upper"]) == pytest.approx((0, -math.log(0.025) / 2))
    assert (none["credible_ratio"], many["credibility"]) == (1, 1)
    assert (total["age"], total["actual"]) == ("Total", 1110)
    assert total["expected"] == pytest.approx(907)


def test_level_and_standard_of_credibility():
    (row,) = compared(options="age=59; level=90%; probability=0.95; tolerance=0.1")
    assert stats.poisson.sf(9, 5 * row["lower"]) == pytest.approx(0.05)
    assert stats.poisson.cdf(10, 5 * row["upper"]) == pytest.approx(0.05)
    assert row["credibility"] == pytest.approx(math.sqrt(10 / 384.1459))


@pytest.mark.parametrize("bands", ["10", "60 70"])
def test_groups_and_age_bands(bands):
    rows = compared(by="Smoker status", options=f"bands={bands}")
    assert [(row["Smoker status"], row["age"], row["actual"]) for row in rows] == [
        *[("N", "60-61", 0), ("S", "59-59", 10), ("S", "60-61", 1100), ("Total", "Total", 1110)]
    ]


def test_rates_by_year_are_matched_by_year_and_turned_from_q():
    rates = [["q", 2020, 2021], [59, 0.1, 0.5], [60, 0.2, 0.5], [61, 0.5, 0.3]]
    expected = -500 * math.log(0.9) - 100 * math.log(0.8) - 30_000 * math.log(0.7)
    assert compared(rates=rates)[0]["expected"] == pytest.approx(expected)


def test_a_select_table_goes_by_duration():
    experience = [["age", "duration", "deaths", "exposure"], [60, 1, 1, 10], [61, 2, 1, 10]]
    rates = [["q select", 1, "ultimate"], [60, 0.05, 0.1], [61, 0.06, 0.2]]
    rows = compared(experience, rates, "duration")
    assert rows[0]["expected"] == pytest.approx(-10 * math.log(0.95))
    assert rows[1]["expected"] == pytest.approx(-10 * math.log(0.8))
    with pytest.raises(XlmortError, match="needs a duration column"):
        compared(rates=rates)


def by_amounts(amounts):
    header = ["issue year", "issue age", "year of death", "amount"]
    policies = [[2020, 60, 2020 if n < 4 else None, amount] for n, amount in enumerate(amounts)]
    experience = call("MORT_EXPOSE", [header, *policies])
    return compared(experience)[0], compared(experience, options="basis=amounts")[0]


def test_equal_amounts_give_the_ratio_and_interval_of_lives():
    lives, amounts = by_amounts([1000] * 100)
    assert amounts == pytest.approx(lives | {"actual": 4000, "expected": 1000 * lives["expected"]})


def test_unequal_amounts_count_as_fewer_deaths():
    _, amounts = by_amounts([1, 3] * 50)
    # Claims of 8, in units of (1 + 9) / (1 + 3).
    assert amounts["credibility"] == pytest.approx(math.sqrt(8 / 2.5 / 1082.217))


def test_a_blank_is_missing_and_noted_and_an_error_is_refused():
    rows = compared([*EXPERIENCE, [2021, 60, "N", None, 100]], by="year")
    assert [row["missing_rows"] for row in rows] == [0, 1, 1]
    assert rows[-1]["expected"] == pytest.approx(907)
    with pytest.raises(XlmortError, match="row 5, column 4.*#N/A"):
        compared([*EXPERIENCE, [2021, 60, "N", CellError("#N/A"), 100]])


def test_a_group_that_expects_nothing_fails_alone():
    empty, *_, total = compared([*EXPERIENCE, [2020, 20, "N", 0, 0]], by="age")
    assert "No deaths are expected" in empty["ratio"].reason
    assert total["ratio"] == pytest.approx(1110 / 907)


@pytest.mark.parametrize(
    ("extra", "options", "message"),
    [
        ([2020, 70, "S", 1, 10], None, 'exposure at age 70.*"age=59-61"'),
        ([2020, 60, "Total", 1, 10], None, "count lives twice"),
        ([2020, 60, "S", 1e6, 10], None, "swapped"),
        ([2020, 60, "S", 1, 10], "basis=amounts", "amounts need"),
        ([2020, 60, "S", 1, 10], "bands=70 60", "rising order"),
    ],
)
def test_refusals(extra, options, message):
    with pytest.raises(XlmortError, match=message):
        compared([*EXPERIENCE, extra], options=options)
