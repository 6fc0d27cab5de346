"""Exposure against counts made one day, or one year, at a time."""

import calendar
import datetime
from collections import defaultdict

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.shared import records
from xlmort.errors import XlmortError
from xlmort.excel import call
from xlmort.experience.simulated_portfolio import simulate_portfolio

DAY = datetime.timedelta(1)
MEASURES = ("deaths", "exposure", "death_amount", "exposure_amount", "exposure_amount_squared")


def days(first_year, last_year):
    """Any date, but often one beside a leap day or a new year."""
    awkward = st.builds(
        lambda year, month, shift: datetime.date(year, month, 1) + shift * DAY,
        st.integers(first_year, last_year),
        st.sampled_from([1, 3]),
        st.integers(-2, 1),
    )
    return awkward | st.dates(datetime.date(first_year, 1, 1), datetime.date(last_year, 12, 31))


@st.composite
def policies(draw):
    issue, entry, exit_ = sorted(draw(days(2015, 2021)) for _ in range(3))
    term = draw(st.none() | st.integers(1, 7))
    status = draw(st.sampled_from(["Death", "Lapse", "Active"]))
    if term and whole_years(issue, exit_ if status == "Death" else entry) >= term:
        term = None
    return {
        "birth": draw(days(1950, 1953)),
        "issue": issue,
        "entry": entry,
        "exit": None if status == "Active" else exit_,
        "status": status,
        "term": term,
        "amount": draw(st.sampled_from([0.0, 1000.0, 250_000.5])),
        "sex": draw(st.sampled_from("MF")),
    }


def whole_years(since, day):
    return day.year - since.year - ((day.month, day.day) < (since.month, since.day))


def add(cell, amount, deaths, years):
    values = (deaths, years, deaths * amount, years * amount, years * amount**2)
    for name, value in zip(MEASURES, values, strict=True):
        cell[name] += value


def count_day_by_day(lives, start, end, by_duration):
    cells = defaultdict(lambda: defaultdict(float))
    for life in lives:
        day = max(life["entry"], start)
        while day <= min(life["exit"] or end, end):
            duration = whole_years(life["issue"], day) + 1
            if life["term"] and duration > life["term"]:
                break
            key = day.year, whole_years(life["birth"], day), life["sex"], duration * by_duration
            died = day == life["exit"] and life["status"] == "Death"
            add(cells[key], life["amount"], died, 1 / (365 + calendar.isleap(day.year)))
            day += DAY
    return cells


def assert_same(result, expected, group):
    found = {(r["year"], r["age"], r[group], r.get("duration", 0)): r for r in records(result)}
    assert len(found) == len(result) - 1
    assert found.keys() == expected.keys()
    for key, cell in expected.items():
        for name, slack in zip(MEASURES, (0, 0, 0, 1e-9, 1e-4), strict=True):
            assert found[key][name] == pytest.approx(cell[name], rel=1e-10, abs=slack), (key, name)


@settings(max_examples=120, deadline=None, derandomize=True)
@given(
    st.lists(policies(), min_size=1, max_size=5), days(2014, 2018), days(2019, 2022), st.booleans()
)
def test_dated_exposure_matches_a_day_by_day_count(lives, start, end, by_duration):
    cells = [list(lives[0]), *(list(life.values()) for life in lives)]
    arguments = cells, "sex duration" if by_duration else "sex", f"start={start}; end={end}"
    if expected := count_day_by_day(lives, start, end, by_duration):
        assert_same(call("MORT_EXPOSE", *arguments), expected, "sex")
    else:
        with pytest.raises(XlmortError, match="No policy is in force"):
            call("MORT_EXPOSE", *arguments)


@pytest.mark.parametrize(("start", "end"), [(2002, 2024), (2010, 2022)])
def test_whole_year_exposure_matches_a_year_by_year_count(start, end):
    portfolio = simulate_portfolio(3000)
    expected = defaultdict(lambda: defaultdict(float))
    for policy in records(portfolio.rows()):
        issued = policy["Issue.year"]
        expires = issued + 20 if policy["Policy.type"] == "T20" else 9999
        for year in range(issued, min(end, expires) + 1):
            died = policy["Year.of.Death"] == year
            lapsed = policy["Year.of.Lapse"] == year != expires
            years = (0.5 if year in (issued, expires) else 1) * (0.5 if died or lapsed else 1)
            key = year, policy["Issue.age"] + year - issued, policy["Sex"], year - issued + 1
            if year >= start:
                add(expected[key], policy["Face.amount"], died, years)
            if died or lapsed:
                break
    result = call(
        "MORT_EXPOSE", portfolio.rows(titles=True), "Sex duration", f"start={start}; end={end}"
    )
    assert_same(result, expected, "Sex")
    deaths = portfolio.columns["Year.of.Death"]
    in_window = ((deaths >= start) & (deaths <= end)).sum()
    assert sum(row["deaths"] for row in records(result)) == in_window


def test_a_policy_issued_on_a_leap_day_has_four_whole_policy_years():
    cells = [["birth", "entry", "exit", "status"], ["1980-01-01", "2016-02-29", "2020-02-28", "L"]]
    rows = records(call("MORT_EXPOSE", cells, "duration"))
    assert {row["duration"] for row in rows} == {1, 2, 3, 4}
    assert sum(row["exposure"] for row in rows) == pytest.approx(4, abs=1e-12)
