"""Untidy data, given to each function that reads a table in a way of its own."""

import datetime
import math

import pytest

from tests.shared import records
from xlmort.errors import XlmortError
from xlmort.excel import call
from xlmort.tables.values import CellError

RATES = [["age", "q"], *([age, 0.01] for age in range(111))]


def experience(header="sex", classes=("M", "F"), total=None):
    """200 deaths at ages 60-69, and 200 again in the class `total`."""
    counts = [(classes[0], 12.0, 1000.0), (classes[1], 8.0, 1000.0)]
    counts += [] if total is None else [(total, 20.0, 2000.0)]
    rows = [[2020.0, float(age), *count] for age in range(60, 70) for count in counts]
    return [["year", "age", header, "deaths", "exposure"], *rows]


def field(block, name):
    return next(row[1] for row in block if row[0] == name)


DEATHS_COUNTED = {
    "crude": lambda data: 2000 * sum(row[1] for row in call("MORT_CRUDE", data, "measure=m")[1:]),
    "ae": lambda data: records(call("MORT_AE", data, RATES))[0]["actual"],
    "smooth": lambda data: sum(
        row["crude"] * row["exposure"]
        for row in records(call("MORT_SMOOTH", data, None, "by=none; span=1"))
    ),
    "glm": lambda data: field(call("MORT_GLM", data, "deaths ~ 1"), "total_response"),
    "tree": lambda data: field(call("MORT_TREE", data, "year", "method=chaid"), "deaths"),
}
each_function = pytest.mark.parametrize("count", DEATHS_COUNTED.values(), ids=DEATHS_COUNTED)


@each_function
@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (experience(total="T"), "twice"),
        (experience(total=""), "twice"),
        (experience(classes=(1.0, 2.0), total=0.0), "twice"),
        (experience(None, total="Total"), "twice"),
        (experience("region", ("North", "South"), "National"), "twice"),
        (experience("cause", ("Cancer", "Heart")), "repeats the same exposure"),
        ([["year", "age", "sex", "exposure", "deaths"], *experience()[1:]], "swapped"),
    ],
)
def test_lives_are_never_counted_twice(count, data, cause):
    with pytest.raises(XlmortError, match=cause):
        count(data)


@each_function
def test_subtotals_and_a_column_of_dates_change_nothing(count):
    header, *rows = experience()
    rows[4:4] = [[2020.0, "All ages", "M", 120.0, 1e4], ["All years", 60.0, "M", 12.0, 1000.0]]
    extracted = datetime.datetime(2021, 3, 1)
    data = [[*header, "extracted"], *([*row, extracted] for row in rows)]
    assert count(data) == pytest.approx(200)


def test_causes_may_share_an_exposure_where_each_has_its_own_rate():
    block = call(
        "MORT_GLM", experience("cause", ("Cancer", "Heart")), "deaths ~ cause", "base=Heart"
    )
    assert call("MORT_RATIO", block, "cause=Cancer") == pytest.approx(12 / 8)


def test_a_few_bands_are_not_taken_for_single_ages():
    data = [["age", "deaths", "exposure"], *([age, 10, 1000] for age in (60, 65, 70, 75))]
    with pytest.raises(XlmortError, match="look like bands"):
        call("MORT_AE", data, RATES)


@pytest.mark.parametrize("options", ["sex!=M", "age>=65", "age <= 65", [["age >", 65]]])
def test_a_comparison_is_not_taken_for_equality(options):
    with pytest.raises(XlmortError, match="makes a comparison"):
        call("MORT_AE", experience(), RATES, None, options)


def test_a_filter_may_be_open_at_the_top():
    assert records(call("MORT_AE", experience(), RATES, None, "age=67+"))[0]["actual"] == 60


@pytest.mark.parametrize("key", ["ages", "age"])
def test_a_span_that_became_a_date_in_the_options_says_so(key):
    with pytest.raises(XlmortError, match="Excel made that from text such as 1-4"):
        call("MORT_CRUDE", experience(), [[key, datetime.datetime(2024, 1, 4)]])


def test_the_decimal_mark_of_a_range_serves_all_its_text():
    cells = [["deaths", "exposure"], ["10", "1.250"], ["12", "980,5"]]
    assert field(call("MORT_GLM", cells, "deaths ~ 1"), "total_exposure") == 2230.5

    card = [["factor", "class", "weight"], ["sum", "<1000", "0,969"], [None, "1000+", "1,024"]]
    scores = call("MORT_SCORE", card, [["sum"], ["250.000"], ["500,5"]])
    assert [row[0] for row in scores[1:]] == pytest.approx([1.024, 0.969])

    life = ["1950-01-01", "2010-01-01", "2010-12-31"]
    policies = [["birth", "entry", "exit", "status", "amount"]]
    policies += [[*life, "D", "250.000"], [*life, "L", "1.250.000"]]
    assert records(call("MORT_EXPOSE", policies))[0]["death_amount"] == 250_000


def test_a_number_that_reads_two_ways_is_not_scored_as_unknown():
    card = [["sum", "<1000", 1], [None, "1000+", 2], [None, "Unknown", 1.5]]
    _, [unclear], [clear] = call("MORT_SCORE", card, [["sum"], ["250,000"], [500]])
    assert isinstance(unclear, CellError)
    assert "thousands separator" in unclear.reason
    assert clear == 1


def test_a_scorecard_may_have_a_title_and_notes():
    card = [["Seniors"], ["Variable", "Level", "Relativity"], ["a", "x", 1], [None, "y", 1.5]]
    assert call("MORT_SCORE", [*card, [], ["Source: ours"]], [["a"], ["y"]])[1] == [1.5]
    with pytest.raises(XlmortError, match="Smoker has no weight"):
        call("MORT_SCORE", [*card, ["Smoker"]], [["a"], ["y"]])


@pytest.mark.parametrize(
    ("top", "cause"),
    [
        ([["age", "q (%)"]], "State the unit"),
        ([["age", "qx \u2030"]], "State the unit"),
        ([["Rates per 1,000"], ["age", "q"]], "State the unit"),
        ([["age", "q"], [None, "%"]], 'per=100"'),
        ([["Central death rates"], ["age", 2020]], "Put m or q in the corner"),
        ([["px", 2020]], "Give rates of death"),
    ],
)
def test_headings_that_change_what_rates_mean_are_not_passed_over(top, cause):
    with pytest.raises(XlmortError, match=cause):
        call("MORT_LOAD", [*top, [20, 0.5], [21, 0.6]], 1)


def test_rates_in_per_cent_are_read_once_the_unit_is_stated():
    assert call("MORT_Q", [["age", "q (%)"], [20, 0.5], [21, 0.6]], 20, None, "per=100") == 0.005


@pytest.mark.parametrize("loading", [150, [["age", "factor"], [20, 150], [21, 140]]])
def test_a_loading_in_per_cent_without_its_sign_is_refused(loading):
    with pytest.raises(XlmortError, match="times standard mortality"):
        call("MORT_LOAD", [["age", "q"], [20, 0.001], [21, 0.001]], loading)


def test_a_series_may_have_titles_notes_and_its_years_last():
    rows = [[1990 + n, math.sin(n * n) - n] for n in range(20)]
    untidy = [["Period index"], [], ["kappa", "Year"], *(row[::-1] for row in rows), ["Source: us"]]
    options = "p=0; d=1; q=0"
    assert call("MORT_ARIMA", untidy, options) == call("MORT_ARIMA", rows, options)
