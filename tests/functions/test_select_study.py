"""A study by duration, against a select table."""

import datetime
from functools import cache

import numpy as np
import pytest

from tests.shared import records
from xlmort import XlmortError
from xlmort.excel import call

DATED = ["birth", "issue date", "death date", "lapse date"]
BY_ISSUE_AGE = ["issue age", "issue date", "death date", "lapse date"]
WHOLE_YEARS = ["issue age", "issue year", "death year", "lapse year"]


@cache
def table():
    return call("MORT_TABLE", 3269)


def total(policies, end):
    experience = call("MORT_EXPOSE", policies, "duration", f"end={end}")
    return records(call("MORT_AE", experience, table()))[-1]


@pytest.mark.parametrize(
    ("header", "policy", "expected"),
    [
        (DATED, ["1954-02-01", "2015-01-01", None, None], 0.005445),
        (WHOLE_YEARS, [60, 2015, None, None], 0.004254),
    ],
)
def test_a_life_stays_on_the_row_of_its_age_at_issue(header, policy, expected):
    assert total([header, policy], 2017)["expected"] == pytest.approx(expected, abs=5e-7)


@cache
def simulated(count=20_000):
    """Lives followed to the end of 2019 on the table's own forces, and the deaths they expected."""
    header, *rows = table()
    assert header[1:21] == list(range(1, 21))
    forces = {row[0]: -np.log1p(-np.array(row[1:21], float)) for row in rows if 40 <= row[0] <= 80}
    random = np.random.default_rng(3)
    issued, age = random.uniform(2005, 2020, count), random.uniform(40, 81, count)
    hazard = np.array([np.append(0, forces[each].cumsum()) for each in age.astype(int)])
    draws, lapses = random.exponential(1, count), random.exponential(15, count)
    deaths = np.array([np.interp(x, h, np.arange(21)) for x, h in zip(draws, hazard, strict=True)])
    lived = np.minimum(np.minimum(deaths, lapses), 2020 - issued)
    expected = sum(np.interp(x, np.arange(21), h) for x, h in zip(lived, hazard, strict=True))
    ends = (np.where(lived == each, issued + each, np.nan) for each in (deaths, lapses))
    return issued - age, issued, *ends, expected


def date(time):
    if np.isnan(time):
        return None
    first, following = (datetime.date(int(time) + n, 1, 1) for n in (0, 1))
    return (first + (following - first) * (time % 1)).isoformat()


@pytest.mark.parametrize("header", [DATED, BY_ISSUE_AGE, WHOLE_YEARS])
def test_expected_deaths_are_within_one_per_cent_in_every_layout(header):
    born, *times, expected = simulated()
    first = map(date, born) if header == DATED else (times[0] - born).astype(int).tolist()
    written = date if header != WHOLE_YEARS else lambda x: None if np.isnan(x) else int(x)
    rows = zip(first, *(map(written, each) for each in times), strict=True)
    assert total([header, *map(list, rows)], 2019)["expected"] == pytest.approx(expected, rel=0.01)


def test_a_mean_that_does_not_fit_its_row_is_refused():
    experience = [["age", "duration", "deaths", "exposure", "mean_issue_age"], [60, 2, 0, 9, 40]]
    with pytest.raises(XlmortError, match="mean_issue_age.*does not fit"):
        call("MORT_AE", experience, table())


def test_a_death_with_a_count_of_nothing_changes_nothing():
    kept = ["1954-02-01", "2015-01-01", None, None, 1]
    policies = [[*DATED, "count"], kept, ["1950-03-01", "2015-06-01", "2016-01-05", None, 0]]
    assert total(policies, 2017)["expected"] == pytest.approx(0.005445, abs=5e-7)
