"""MORT_SMOOTH and MORT_TUNE."""

import math

import numpy as np
import pytest

from tests.shared import records, shared_cells, shared_json
from xlmort.errors import XlmortError
from xlmort.excel import call
from xlmort.tables.values import CellError

ICELAND = "sex=M; year=2019; age=30-95"
HEADER = ["year", "age", "sex", "deaths", "exposure"]


def gompertz(year, age, sex):
    return (2 if sex == "M" else 1) * math.exp(0.1 * age - 10 - 0.02 * (year - 2020))


def exact(years=(2020, 2021, 2022)):
    keys = [(year, age, sex) for year in years for age in range(50, 80) for sex in "MF"]
    return [HEADER, *([*key, 5000 * gompertz(*key), 5000] for key in keys)]


def noisy(years):
    random = np.random.default_rng(1)
    rows = [row for row in exact(years)[1:] if row[2] == "M"]
    return [HEADER, *([*row[:3], float(random.poisson(row[3])), row[4]] for row in rows)]


def smoothed(cells, method=None, options=None):
    return records(call("MORT_SMOOTH", cells, method, options))


def test_plain_loess_matches_r():
    for fit in shared_json("reference/statistics.json")["loess"]["fits"]:
        options = f"{ICELAND}; span={fit['span']}; degree={fit['degree']}; scale=rate; weights=none"
        rows = smoothed(shared_cells("data/iceland.csv"), "loess", options)
        assert [row["age"] for row in rows] == fit["age"]
        assert [row["smoothed"] for row in rows] == pytest.approx(fit["fitted"], rel=1e-8, abs=0)


def test_by_default_ages_without_deaths_are_kept_and_no_rate_is_negative():
    cells = shared_cells("data/iceland.csv")
    options = "sex=F; year=2019; age=1-95"
    rows = smoothed(cells, None, options)
    assert rows == smoothed(cells, "loess", f"{options}; span=0.45; degree=2; weights=exposure")
    assert len(rows) == 95
    assert sum(row["crude"] == 0 for row in rows) > 10
    assert min(row["smoothed"] for row in rows) > 0
    plain = smoothed(cells, None, f"{options}; scale=rate; weights=none; span=0.9")
    assert "negative" in next(row for row in plain if row["smoothed"] < 0)["deaths"].reason


@pytest.mark.parametrize(
    ("method", "options"),
    [("loess", ""), ("whittaker", ""), ("whittaker", "order=3"), ("whittaker", "dimensions=2")],
)
def test_each_year_and_group_keeps_its_own_gompertz_curve(method, options):
    header, *rows = exact()
    result = smoothed([header, *rows[::-1]], method, options)
    assert len(result) == len(rows)
    for row in result:
        rate = gompertz(row["year"], row["age"], row["sex"])
        assert (row["smoothed"], row["crude"]) == pytest.approx((rate, rate), rel=1e-6)
        assert row["deaths"] == pytest.approx(5000 * rate, rel=1e-6)


def test_pooling_sums_the_rows_and_says_so():
    options = "by=none; pool=true"
    first = smoothed(exact([2020, 2021]), None, options)[0]
    assert list(first) == ["age", "deaths", "exposure", "crude", "smoothed"]
    assert first["smoothed"] == pytest.approx(0.75 * math.exp(-5) * (1 + math.exp(-0.02)))
    notes = call("MORT_SMOOTH", exact(), None, f"{options}; output=notes")
    assert ["Rows were summed over: sex, year."] in notes


def test_zero_is_data_a_blank_is_missing_and_an_error_is_refused():
    def with_deaths(cell):
        cells = exact([2020])
        cells[21][3] = cell
        return next(row for row in smoothed(cells, None, "sex=M") if row["age"] == 60)

    assert with_deaths(0)["smoothed"] < 0.95 * gompertz(2020, 60, "M")
    assert with_deaths(None)["smoothed"] == pytest.approx(gompertz(2020, 60, "M"))
    assert "missing" in with_deaths(None)["crude"].reason
    with pytest.raises(XlmortError, match="row 22, column 4.*#N/A"):
        with_deaths(CellError("#N/A"))


def test_a_fit_to_smoothed_deaths_says_that_they_flatter_it():
    def notes(experience):
        return [row[1] for row in call("MORT_FIT", experience, "CBD") if row[0] == "note"]

    raw = noisy(range(2015, 2021))
    assert any("AIC" in note and "flatter" in note for note in notes(call("MORT_SMOOTH", raw)))
    assert not any("flatter" in note for note in notes(raw))


def test_the_tests_pass_a_good_graduation_and_fail_a_flat_one():
    cells = noisy([2020])
    (good,) = smoothed(cells, "whittaker", "output=tests")
    (flat,) = smoothed(cells, "whittaker", "order=1; lambda=1e9; output=tests")
    assert min(good["chi_square_p"], good["signs_p"], good["runs_p"]) > 0.01
    deaths = np.array([row[3] for row in cells[1:]])
    assert flat["chi_square"] == pytest.approx(30 * deaths.var() / deaths.mean(), rel=1e-3)
    assert flat["df"] == pytest.approx(29, abs=1e-3)
    assert max(flat["chi_square_p"], flat["runs_p"]) < 1e-4


def errors(cells, rates):
    """RMSE and deviance a cell. Every exposure is the same, so weights make no difference."""
    deaths = np.array([row[3] for row in cells])
    expected = 5000 * np.array(rates)
    deviance = 2 * (deaths * np.log(deaths / expected) - deaths + expected)
    return np.sqrt(np.mean((deaths - expected) ** 2)) / 5000, deviance.mean()


@pytest.mark.parametrize("method", ["loess", "whittaker"])
def test_tuning_tests_on_a_held_out_year(method):
    header, *rows = noisy([2020, 2021])
    table = records(call("MORT_TUNE", [header, *rows], method))
    for trial in table:
        settings = "; ".join(f"{key}={trial[key]}" for key in list(trial)[:2])
        rates = [row["smoothed"] for row in smoothed([header, *rows[:30]], method, settings)]
        for part, cells in (("train", rows[:30]), ("test", rows[30:])):
            found = trial[f"{part}_rmse"], trial[f"{part}_deviance"]
            assert found == pytest.approx(errors(cells, rates))
    assert [row for row in table if row["chosen"]] == [min(table, key=lambda r: r["test_rmse"])]


def test_tuning_one_year_tests_on_ages_that_it_has_not_seen():
    header, *rows = noisy([2020])
    (trial,) = records(
        call("MORT_TUNE", [header, *rows], None, "span=0.6; degree=1; holdout=60 70")
    )
    hidden = [[*row[:3], 0, 0] if row[1] in (60, 70) else row for row in rows]
    rates = [row["smoothed"] for row in smoothed([header, *hidden], None, "span=0.6; degree=1")]
    found = trial["test_rmse"], trial["test_deviance"]
    assert found == pytest.approx(errors(rows[10::10], rates[10::10]))


def test_the_guard_and_the_criterion_change_the_choice():
    cells = shared_cells("data/iceland.csv")

    def tuned(options):
        table = records(call("MORT_TUNE", cells, None, f"sex=M; age=30-95; {options}"))
        return table, next(row for row in table if row["chosen"])

    table, guarded = tuned("year=2019; degree=0 1 2; guard=true")
    allowed = [row for row in table if row["train_rmse"] >= row["test_rmse"]]
    assert guarded == min(allowed, key=lambda row: row["test_rmse"])
    assert guarded != min(table, key=lambda row: row["test_rmse"])
    table, chosen = tuned("year=2015; criterion=deviance")
    assert chosen == min(table, key=lambda row: row["test_deviance"])


def sized(ages, years):
    return [HEADER, *([year, age, "M", 1, 100] for age in ages for year in years)]


@pytest.mark.parametrize(
    ("name", "cells", "method", "options", "message"),
    [
        ("MORT_SMOOTH", exact(), "spline", None, "loess, whittaker"),
        ("MORT_SMOOTH", exact(), None, "span=45", "out of range"),
        ("MORT_SMOOTH", exact(), None, "degree=3", "out of range"),
        ("MORT_SMOOTH", exact(), "whittaker", "span=0.5", "span would have no effect"),
        ("MORT_SMOOTH", exact([2020]), "whittaker", "dimensions=2", "several years"),
        ("MORT_SMOOTH", [*exact(), [2020, 50, "Total", 1, 9]], None, "by=none", "lives twice"),
        ("MORT_SMOOTH", sized(range(0, 100, 5), [2020]), None, None, "look like bands"),
        ("MORT_SMOOTH", sized([94, "95+"], [2020]), None, None, "open age group"),
        ("MORT_SMOOTH", sized([0, 130], [1800, 2090]), "whittaker", "dimensions=2", "lambdas"),
        ("MORT_SMOOTH", [*exact(), [2020, 80, "M", 1, 1e-300]], None, None, "too small to be real"),
        ("MORT_TUNE", exact(), None, "holdout=1999", "no exposure in the held-out years 1999"),
        ("MORT_TUNE", exact(), None, "holdout=2020-2022", "too little"),
        ("MORT_TUNE", exact(), None, "guard=true", "Every setting has a train RMSE below"),
    ],
)
def test_refusals(name, cells, method, options, message):
    with pytest.raises(XlmortError, match=message):
        call(name, cells, method, options)
