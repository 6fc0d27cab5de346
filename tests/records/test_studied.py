"""A study reads records as a valuation does, and says where they must be missing deaths."""

import csv
import re

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

import xlmort
from tests.pricing.test_portfolio import table
from tests.shared import records
from xlmort.errors import XlmortError
from xlmort.excel import call
from xlmort.experience import policy_csv
from xlmort.experience.policy_file import read_policy_file

ALIVE = {"DOB": "1950-01-01", "Date of Entry": "2019-01-01", "Exit date": None, "Status": "Alive"}
DEAD = ALIVE | {"Exit date": "2019-12-31", "Status": "Deceased"}
FLAT = [["age", "q"], *([age, 0.02] for age in range(50, 100))]


def totals(*rows, options="end=2020", mapping=None):
    found = records(call("MORT_EXPOSE", table(rows), None, options, mapping))
    names = [name for name in ("deaths", "exposure", "death_amount") if name in found[0]]
    return [sum(row[name] for row in found) for name in names]


def test_pensioners_are_in_force():
    assert totals(ALIVE | {"Status": "Pensioner"}, DEAD) == approx([1, 3])


def test_leaving_out_an_unknown_status_is_never_advised():
    rows = [ALIVE | {"Status": "PX"}, DEAD]
    with pytest.raises(XlmortError, match="labels=px:MEANING") as caught:
        totals(*rows)
    assert "skip" not in str(caught.value)
    assert totals(*rows, options="end=2020; labels=PX:pensioner") == approx([1, 3])


def test_two_dates_at_which_exposure_could_start():
    rows = [each | {"Date Pension Commenced": "2019-07-02"} for each in (ALIVE, DEAD)]
    with pytest.raises(XlmortError, match='"columns=entry:Date_Pension_Commenced"'):
        totals(*rows)
    later = totals(*rows, options="end=2020; columns=entry:Date_Pension_Commenced")
    assert later == approx([1, 1 + 2 * 183 / 365])
    assert totals(*rows, options="end=2020; columns=Date_Pension_Commenced:none") == approx([1, 3])


def test_counts_and_amounts_by_month_weigh_a_study():
    extra = {"Policy count": 10, "Monthly pension": "£75.00"}
    assert totals(ALIVE | extra, DEAD | extra) == approx([10, 30, 9000])


def test_a_gap_in_amounts_that_were_only_guessed_drops_no_death():
    rows = [ALIVE | {"Annual pension": 900}, DEAD | {"Annual pension": None}]
    assert totals(*rows, options="end=2020; impossible=skip") == approx([1, 3])


def test_unused_columns_are_listed():
    rows = table([ALIVE | {"Region": "N"}, DEAD | {"Region": "S"}])
    assert ["Columns not used: Region."] in call("MORT_EXPOSE", rows, None, "output=notes")
    assert xlmort.expose(rows).attrs["unused_columns"] == ["Region"]


def test_a_doubt_far_down_a_file_is_found(tmp_path, monkeypatch):
    monkeypatch.setattr(policy_csv, "CHUNK_CHARACTERS", 2000)
    with (path := tmp_path / "policies.csv").open("w", newline="") as file:
        rows = [DEAD | {"Model weight": 1}] * 700 + [DEAD | {"Model weight": 5}]
        csv.writer(file).writerows(table(rows))
    with pytest.raises(XlmortError, match="count:Model_weight"):
        read_policy_file(path)


def scheme(first_recorded=2010, cleared=False):
    """2,000 lives from 2010, with q of 2%. Those who died before records began are not there."""
    years = 2009 + np.random.default_rng(1).geometric(0.02, 2000)
    entered = ALIVE | {"Date of Entry": "2010-01-01", "Pension": 900}
    dead = {"Status": "Dead", "Pension": 0 if cleared else 900}
    return table(
        [
            entered if year > 2024 else entered | dead | {"Exit date": f"{year}-06-30"}
            for year in years.tolist()
            if year >= first_recorded
        ]
    )


@pytest.mark.parametrize(
    ("rows", "cause"),
    [(scheme(2019), '2010-2018 has 0 deaths.*"start=2019"'), (scheme(cleared=True), "amount of 0")],
    ids=["years", "amounts"],
)
def test_missing_deaths_give_a_check_that_is_seen(rows, cause):
    experience = call("MORT_EXPOSE", rows, None, "end=2024")
    assert re.match(f"CHECK: .*{cause}", experience[0][-1])
    assert call("MORT_AE", experience, FLAT)[0][-1] == experience[0][-1]
    with pytest.warns(UserWarning, match="CHECK"):
        assert xlmort.expose(rows, end="2024").attrs["checks"]


@pytest.mark.parametrize(("rows", "options"), [(scheme(), ""), (scheme(2019), "start=2019")])
def test_sound_records_give_no_check(rows, options):
    experience = call("MORT_EXPOSE", rows, None, f"end=2024; {options}")
    (compared,) = records(call("MORT_AE", experience, FLAT))
    assert "CHECK" not in str(compared)
    assert compared["lower"] < 1 < compared["upper"]
