"""Backtests, the ensemble and the table of model risk."""

import math

import numpy as np
import pytest

from tests.shared import at, records, shared_cells
from xlmort import XlmortError
from xlmort.excel import call
from xlmort.tables.cache import Cache
from xlmort.tables.values import CellError


@pytest.fixture
def england():
    rows = shared_cells("data/england_wales_male.csv")
    return [rows[0], *(row for row in rows[1:] if 60 <= row[1] <= 84)]


def log_m(block, horizon, options=""):
    grid = call("MORT_PROJECT", block, horizon, f"measure=m; {options}")
    return np.log([row[1:] for row in grid[1:]])


def crude_log_m(data, year):
    return np.array([math.log(row[3] / row[4]) for row in data[1:] if row[0] == year])


def expectancy(log_rates):
    alive = np.append(1, np.exp(-np.cumsum(np.exp(log_rates))))
    return np.trapezoid(alive)


@pytest.mark.parametrize("options", ["link=log", "link=logit"])
def test_a_row_is_what_fitting_and_projecting_by_hand_would_give(england, options):
    table = call("MORT_BACKTEST", england, "M6", None, None, f"{options}; clip=3; origins=4")
    errors, gaps = [], []
    for origin in (2007, 2008, 2009):
        block = call("MORT_FIT", england, "M6", None, f"1961-{origin}", f"{options}; clip=3")
        forecast, observed = log_m(block, 2)[:, 1], crude_log_m(england, origin + 2)
        errors += list(forecast - observed)
        gaps.append(expectancy(forecast) - expectancy(observed))
    row = records(table)[1]
    assert (row["model"], row["horizon"], row["origins"]) == ("M6", 2, 3)
    assert [row[name] for name in ("rmse", "bias", "ex_rmse", "ex_bias")] == pytest.approx(
        [
            np.sqrt(np.mean(np.square(errors))),
            np.mean(errors),
            np.sqrt(np.mean(np.square(gaps))),
            np.mean(gaps),
        ]
    )


def test_the_naive_trend_carries_on_each_ages_average_change(england):
    table = records(call("MORT_BACKTEST", england, "LC", None, None, "origins=1; by=model"))
    first, last, next_year = (crude_log_m(england, year) for year in (1961, 2010, 2011))
    assert [row["model"] for row in table] == ["LC", "NAIVE"]
    assert table[1]["bias"] == pytest.approx(np.mean(last + (last - first) / 49 - next_year))


def test_data_after_an_origin_cannot_affect_its_forecast(england):
    def forecasts(data):
        options = "by=origin; origins=4; clip=3"
        table = call("MORT_BACKTEST", data, "LC RH M7 ENSEMBLE", None, "1985-2011", options)
        return {(r["model"], r["origin"], r["horizon"]): r["forecast_ex"] for r in records(table)}

    before = forecasts(england)
    random = np.random.default_rng(1)
    for row in england[1:]:
        if row[0] > 2008:
            row[3], row[4] = row[3] * random.uniform(1, 1.2), row[4] * random.uniform(0.9, 1)
    after = forecasts(england)
    assert {model for model, _, _ in before} == {"LC", "RH", "M7", "ENSEMBLE", "NAIVE"}
    for key, forecast in before.items():
        assert (after[key] == forecast) == (key[1] <= 2008), key


def simulated_lee_carter(random, years=60, lives=2e5):
    ages = np.arange(70, 78)
    kappa = np.cumsum(random.normal(-0.015, 0.03, years))
    m = np.exp((-3.5 + 0.1 * (ages - 70))[:, None] + np.linspace(1.2, 0.8, 8)[:, None] * kappa)
    deaths = random.poisson(lives * m)
    rows = [[1950 + t, int(ages[x]), int(d), lives] for (x, t), d in np.ndenumerate(deaths)]
    return [["year", "age", "deaths", "exposure"], *rows]


@pytest.mark.parametrize("level", [0.8, 0.95])
def test_intervals_reach_their_nominal_coverage_on_data_from_the_model(level):
    random, options = np.random.default_rng(1), f"origins=12; horizon=6; level={level}"
    coverage = np.array(
        [
            [row["coverage"] for row in records(table) if row["model"] == "LC"]
            for table in (
                call("MORT_BACKTEST", simulated_lee_carter(random), "LC", None, None, options)
                for _ in range(80)
            )
        ]
    )
    standard_error = coverage.std(axis=0, ddof=1) / np.sqrt(len(coverage))
    assert (np.abs(coverage.mean(axis=0) - level) < 3 * standard_error).all()
    assert standard_error.max() < 0.03


def test_an_excluded_year_is_neither_fitted_nor_scored(england):
    options = "origins=5; exclude=2009"
    before = call("MORT_BACKTEST", england, "LC", None, None, options)
    for row in england[1:]:
        row[3] *= 1.3 if row[0] == 2009 else 1
    assert call("MORT_BACKTEST", england, "LC", None, None, options) == before


def without_deaths_at_61(data):
    return [[*row[:3], 0.0, row[4]] if row[1] == 61 else row for row in data]


def test_a_model_that_fails_keeps_its_row_with_the_reason(england):
    data = without_deaths_at_61(england)
    failed, good, _ = records(call("MORT_BACKTEST", data, "LC CBD", None, None, "by=model"))
    assert isinstance(failed["rmse"], CellError)
    assert "No forecast from 1996-2010" in failed["note"]
    assert good["origins"] == 15
    assert "no deaths count only in life expectancy" in good["note"]


def test_too_many_origins_are_refused(england):
    with pytest.raises(XlmortError, match="allow 6 origins"):
        call("MORT_BACKTEST", england, "LC", None, "2001-2011", "origins=7")


def test_the_ensemble_is_the_weighted_mean_of_its_members_and_holds_its_last_weights(england):
    block = call("MORT_ENSEMBLE", england, "LC APC M6", None, None, "horizon=8")
    weights = {}
    for member, horizon, weight in call("MORT_GET", block, "weights")[1:]:
        weights.setdefault(member, np.full(8, np.nan))[horizon - 1] = weight
    assert len(weights) == 3 * 2 * 2
    assert len(block[0]) <= 10
    table = np.array(list(weights.values())).T
    assert (table >= 0).all()
    assert table.sum(axis=1) == pytest.approx(1)
    assert np.abs(np.diff(table, axis=0)).max() < 0.1
    expected = 0
    for name, by_horizon in weights.items():
        model, jumpoff, lookback = name.split()
        fit = call("MORT_FIT", england, model, None, None, "clip=3")
        options = f"jumpoff={jumpoff}; lookback={lookback}"
        expected += np.pad(by_horizon, (0, 22), "edge") * log_m(fit, 30, options)
    assert log_m(block, 30) == pytest.approx(expected, abs=1e-9)


def test_an_ensemble_with_its_last_years_excluded_is_one_that_never_saw_them(england):
    excluded = call("MORT_ENSEMBLE", england, "LC M6", None, "1981-2011", "exclude=2009-2011")
    shorter = call("MORT_ENSEMBLE", england, "LC M6", None, "1981-2008")
    assert log_m(excluded, 20) == pytest.approx(log_m(shorter, 23)[:, 3:], abs=1e-6)


@pytest.mark.parametrize("uncertain", [False, True])
def test_an_ensembles_bands_are_the_weighted_means_of_its_members(england, uncertain):
    block = call("MORT_ENSEMBLE", england, "LC", None, None, "jumpoff=fitted; lookback=all 10")
    fit = call("MORT_FIT", england, "LC", None, None, "clip=3")
    kappa, beta = (np.array(call("MORT_GET", fit, item)[1:])[:, 1] for item in ("kappa", "beta"))
    weights = {row[0]: row[2] for row in call("MORT_GET", block, "weights") if row[1] == 8}
    sd = 0
    for lookback, changes in (("all", np.diff(kappa)), (10, np.diff(kappa[-10:]))):
        spread = changes.std(ddof=1) * math.sqrt(8 + uncertain * 64 / len(changes))
        sd += weights[f"LC fitted {lookback}"] * beta[5] * spread
    fan = records(call("MORT_FAN", block, "m", 8, 65, f"history; drift_uncertainty={uncertain}"))
    assert [row["year"] for row in fan] == list(range(1961, 2020))
    edges = np.log([fan[-1][name] for name in ("lower 95", "median", "upper 95")])
    assert edges == pytest.approx(log_m(block, 8)[5, -1] + np.array([-1, 0, 1]) * 1.959964 * sd)
    with pytest.raises(XlmortError, match="Choose q or m"):
        call("MORT_FAN", block, "kappa", 8)
    with pytest.raises(XlmortError, match=r"from MORT_ENSEMBLE\. Give one from MORT_FORECAST"):
        call("MORT_VAR", block, england, 65, 0.04)


def test_orders_that_would_take_minutes_at_every_origin_are_refused_at_once(england):
    with pytest.raises(XlmortError, match="lower orders"):
        call("MORT_BACKTEST", england, None, None, None, "period=5 1 5")


def test_the_ensemble_sees_only_the_years_given(england):
    block = call("MORT_ENSEMBLE", england, "LC M6", None, "1961-2000")
    earlier = [england[0], *(row for row in england[1:] if row[0] <= 2000)]
    assert call("MORT_ENSEMBLE", earlier, "LC M6") == block


def test_the_ensemble_favours_the_model_that_made_the_data():
    data = simulated_lee_carter(np.random.default_rng(2), lives=1e6)
    for row in data[1:]:
        row[2] *= 1.5 if row[1] % 2 else 1  # no straight line in age can follow this
    block = call("MORT_ENSEMBLE", data, "LC CBD", None, None, "jumpoff=fitted")
    assert records(call("MORT_GET", block, "model_weights"))[0]["LC"] > 0.95


def test_a_member_that_fails_is_dropped_with_a_note(england):
    block = call("MORT_ENSEMBLE", without_deaths_at_61(england), "LC CBD")
    assert call("MORT_GET", block, "models") == "CBD"
    assert "Dropped LC fitted all" in call("MORT_GET", block, "notes")[1][0]
    assert at(call("MORT_PROJECT", block, 5, "history"), 61, 2000) > 0


@pytest.mark.parametrize(
    ("years", "options", "reason"),
    [
        ("2000-2011", "", "13 years or more"),
        (None, "lookback=2", "lookback"),
        (None, "jumpoff=crude", "Choose from: fitted, observed"),
    ],
)
def test_an_ensemble_that_cannot_be_learnt_is_refused(england, years, options, reason):
    with pytest.raises(XlmortError, match=reason):
        call("MORT_ENSEMBLE", england, "LC", None, years, options)


def test_model_risk_is_the_chain_of_formulas_for_each_model(england):
    options = "origins=3; frequency=12"
    table = records(call("MORT_MODELRISK", england, 65, 0.04, "LC M6", None, None, options))
    blocks = [call("MORT_FIT", england, model, None, None, "clip=3") for model in ("LC", "M6")]
    blocks.append(call("MORT_ENSEMBLE", england, "LC M6"))
    closed = [call("MORT_CLOSE", call("MORT_PROJECT", block, 60)) for block in blocks]
    values = [call("MORT_ANNUITY", each, 65, 0.04, 2012, None, "frequency=12") for each in closed]
    assert [row["model"] for row in table] == ["LC", "M6", "ENSEMBLE"]
    assert [row["annuity"] for row in table] == pytest.approx(values)
    assert table[0]["against_ensemble"] == pytest.approx(values[0] / values[2] - 1)
    tested = call("MORT_BACKTEST", england, "LC M6", None, None, "origins=3; clip=3; by=model")
    assert [row["rmse"] for row in table[:2]] == [row["rmse"] for row in records(tested)[:2]]


def test_refits_shared_between_calls_change_no_result(england):
    nudged = [england[0], *([*row[:3], row[3] * (1 + 1e-9), *row[4:]] for row in england[1:])]
    asked = [
        (england, "origins=2"),
        (england, "origins=2; clip=3"),
        (england, "origins=2; exclude=2010"),
        (england, "origins=3; horizon=20"),
        (nudged, "origins=2"),
    ]
    in_turn = [call("MORT_BACKTEST", data, "LC", None, None, options) for data, options in asked]
    for (data, options), shared in zip(asked, in_turn, strict=True):
        Cache.clear_all()
        assert call("MORT_BACKTEST", data, "LC", None, None, options) == shared
