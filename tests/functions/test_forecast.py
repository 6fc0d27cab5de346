"""MORT_FORECAST, and the functions that take its block."""

from functools import cache

import numpy as np
import pytest

from tests.projection import scoring
from tests.projection.populations import numbers
from tests.shared import at, records, shared_cells
from xlmort import XlmortError
from xlmort.excel import call
from xlmort.tables.cache import Cache


def steady(years=range(1980, 2020), ages=range(60, 90), lifted=None, fall=0.02):
    """Simulated without noise. `lifted` multiplies the deaths of some years."""
    return [["year", "age", "deaths", "exposure"]] + [
        [year, age, 1e6 * m * (lifted or {}).get(year, 1), 1e6]
        for year in years
        for age in ages
        for m in [0.01 * np.exp(0.1 * (age - 60)) * (1 - fall) ** (year - 2000)]
    ]


def made(rows=None, options=None):
    return call("MORT_FORECAST", rows or steady(), None, None, options)


@cache
def uk_block():
    return call("MORT_FORECAST", shared_cells("data/uk.csv"), "55-89", "1970-2019", "sex=M")


def notes(block):
    return " ".join(line for (line,) in call("MORT_GET", block, "notes")[1:])


def m_ahead(block, horizon=20):
    return scoring.central_m(block, horizon)


def test_it_meets_its_score_on_sixteen_countries():
    found = scoring.rules().score(scoring.forecaster(), scoring.countries(), 55)
    assert (found["cases"], found["absurd"]) == (96, 0)
    assert found["ratio"] <= 0.37
    assert found["worst"] <= 2


def test_the_pandemic_hardly_moves_any_countrys_expectancy():
    for name, deaths, exposure in scoring.countries():
        before, after = (
            scoring.cohort_e65(made(scoring.table_until(deaths, exposure, last)), 2022)
            for last in (2019, 2021)
        )
        assert abs(after - before) <= 0.5, name


@pytest.mark.parametrize("rate", [None, 0, 0.03])
def test_improvement_fades_to_the_long_term_rate_which_tapers_with_age(rate):
    block = made(options=None if rate is None else f"long_term_rate={rate}")
    shown = call("MORT_GET", block, "long_term_rate")
    assert 0.01 < shown < 0.02 if rate is None else shown == rate
    m = m_ahead(block, 200)
    if rate is not None:
        first = 1 - m[5, 1] / m[5, 0]
        assert abs(first - 0.02) < abs(first - rate), "today's pace comes first"
    assert 1 - m[5, -1] / m[5, -2] == pytest.approx(shown, abs=1e-5)
    assert m[-1, -1] / m[-1, -2] == pytest.approx((1 - shown) ** (21 / 30), abs=1e-5)


def test_shock_years_are_named_and_discounted_wherever_they_fall():
    block = made(steady(lifted={1990: 1.2, 2018: 1.25, 2019: 1.15}))
    assert call("MORT_GET", block, "shock_years") == "1990 2018-2019"
    assert "20% above its path in 2018-2019" in notes(block)
    unseen = made(options="exclude=1990 2018-2019")
    assert m_ahead(block) == pytest.approx(m_ahead(unseen), rel=0.02)
    fitted = call("MORT_FITTED", block, "measure=m")
    assert at(fitted, 70, 2018) == pytest.approx(1.25 * 0.01 * np.e * 0.98**18, rel=0.03)
    assert notes(made()) == "None."


def test_a_last_year_with_half_its_deaths_is_not_taken_for_progress():
    block = made(steady(lifted={2019: 0.5}))
    assert "below its path in 2019" in notes(block)
    assert m_ahead(block) == pytest.approx(m_ahead(made()), rel=0.02)


def test_a_rise_that_lasts_is_believed():
    block = made(steady(lifted=dict.fromkeys(range(2008, 2020), 1.2)))
    assert m_ahead(block, 1) == pytest.approx(1.2 * m_ahead(made(), 1), rel=0.02)


def test_weights_run_from_excluding_a_year_to_counting_it_in_full():
    rows = steady(lifted={2019: 1.2})
    first = [m_ahead(made(rows, f"weights=2019:{each}"))[5, 0] for each in (0, 0.25, "50%", 1)]
    assert first == sorted(set(first))
    assert first[0] == m_ahead(made(rows, "exclude=2019"))[5, 0]
    shorter = made(steady(range(1980, 2019)))
    assert first[0] == pytest.approx(m_ahead(shorter)[5, 1], rel=1e-3)
    assert call("MORT_GET", made(rows, "weights=2019:1"), "shock_years") == "none"


@pytest.mark.parametrize("sex", "MF")
@pytest.mark.parametrize(
    ("ages", "years"),
    [("0-100", "2000-2019"), ("60-110", None), ("55-85", "2010-2019"), ("83-85", "2010-2019")],
)
def test_iceland_closes_120_years_ahead(sex, ages, years):
    block = call("MORT_FORECAST", shared_cells("data/iceland.csv"), ages, years, f"sex={sex}")
    closed = call("MORT_CLOSE", call("MORT_PROJECT", block, 120, "history=true"))
    assert 4 < call("MORT_EX", closed, 85, 2025) < 9


def test_rates_that_fall_with_age_still_close_and_say_so():
    rows = [[year, age, 1e4 * (2 - age / 90), 1e5] for year, age, *_ in steady()[1:]]
    block = made([steady()[0], *rows])
    assert "held" in notes(block)
    assert call("MORT_CLOSE", call("MORT_PROJECT", block, 120))[-1][:2] == [120, 1]


def test_empty_cells_ages_and_years_are_filled_from_their_neighbours():
    header, *rows = steady()
    kept = [row for n, row in enumerate(rows) if n % 7 and row[1] != 72 and row[0] != 2001]
    block = made([header, *kept])
    assert "no exposure" in notes(block)
    assert m_ahead(block) == pytest.approx(m_ahead(made()), rel=0.01)


def test_deaths_by_amounts_are_doubted():
    header, *rows = steady()
    noise = np.random.default_rng(1).lognormal(0, 0.2, len(rows))
    rows = [[year, age, d * each, e] for (year, age, d, e), each in zip(rows, noise, strict=True)]
    assert "CHECK THE DATA" in notes(made([header, *rows]))


def test_a_pasted_block_gives_what_a_live_one_does():
    live = call("MORT_FAN", uk_block(), "q", 5, 65, "history=true")
    Cache.clear_all()
    pasted = [[float(c) if type(c) in (int, bool) else c for c in row] for row in uk_block()]
    assert call("MORT_FAN", pasted, "q", 5, 65, "history=true") == live


def test_improvement_is_split_and_follows_the_uks_golden_cohort():
    rows = records(call("MORT_GET", uk_block(), "improvement"))
    assert all(row["period"] + row["cohort"] == pytest.approx(row["improvement"]) for row in rows)
    m = call("MORT_PROJECT", uk_block(), 10, "measure=m")
    row = next(row for row in rows if (row["age"], row["year"]) == (70, 2025))
    assert row["improvement"] == pytest.approx(np.log(at(m, 70, 2024) / at(m, 70, 2025)))

    def born(first, last):
        return np.mean([r["cohort"] for r in rows if first <= r["year"] - r["age"] <= last])

    # Willets (2004) found the fastest improvement in those born about 1931.
    assert born(1926, 1935) > born(1948, 1957) + 0.005


def test_a_projections_improvements_rebuild_it():
    rates = call("MORT_PROJECT", uk_block(), 10)
    scale = call("MORT_PROJECT", uk_block(), 10, "show=improvement")
    rebuilt = call("MORT_IMPROVE", rates, 2020, scale, 2029)
    assert numbers(rebuilt) == pytest.approx(numbers(rates))


def test_the_functions_that_take_a_fit_agree_on_a_forecast():
    block, data = uk_block(), shared_cells("data/uk.csv")
    closed = call("MORT_CLOSE", call("MORT_PROJECT", block, 70))
    annuity = call("MORT_ANNUITY", closed, 65, 0.04, 2020)
    spread = dict(call("MORT_DISTRIBUTION", block, "annuity", 65, 2020, None, "interest=4%"))
    capital = dict(call("MORT_VAR", block, data, 65, 0.04))
    assert [spread["central"], capital["best_estimate"]] == pytest.approx([annuity] * 2)
    assert capital["one_year_mean"] == pytest.approx(annuity, rel=2e-3)
    assert 0.01 < capital["one_year_capital"] < capital["run_off_capital"] < 0.15

    fan = records(call("MORT_FAN", block, "ex", 20, 65, "history=true"))
    period = call("MORT_EX", closed, 65, 2039, "basis=period")
    assert fan[-1]["median"] == pytest.approx(period, abs=0.1)
    assert fan[49]["lower 99"] == fan[49]["upper 99"] == pytest.approx(19.0, abs=0.2)  # HMD, 2019

    by_year = records(call("MORT_RESIDUALS", block, data, "by=year"))
    assert all(row["deaths"] == pytest.approx(row["expected"], rel=0.005) for row in by_year)
    scale = call("MORT_SCALE", block, 0.0125)
    assert at(scale, 65, 2039) == pytest.approx(0.0125)

    spans = ("55-89", "1970-2019", "sex=M; origins=3")
    risk = records(call("MORT_MODELRISK", data, 65, 0.04, "FORECAST LC", *spans))
    assert (risk[0]["model"], risk[0]["annuity"]) == ("FORECAST", pytest.approx(annuity))


def test_a_backtest_scores_the_forecast_made_at_its_origin():
    rows = steady(fall=0.03)
    found = records(call("MORT_BACKTEST", rows, "forecast", None, None, "origins=1"))[0]
    then = m_ahead(made(steady(range(1980, 2019), fall=0.03)), 1)[:, 0]
    errors = np.log(then / [row[2] / row[3] for row in rows if row[0] == 2019])
    assert (found["model"], found["bias"]) == ("FORECAST", pytest.approx(errors.mean()))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("cohort=1 1 0", "cohort: it is for the classical models"),
        ("clip=3", "clip: it is for the classical models"),
        ("long_term_rate=1.5", "long_term_rate"),
        ("long_term_rate=15%", "not plausible"),
        ("weights=2019", "Write 2020:0.5"),
        ("weights=2019:2", "from 0 to 1"),
        ("weights=2018-2019:0 2019:1", "2019 has two weights"),
        ("weights=2030:0", "not among those fitted"),
        ("weights=2019:1; exclude=2019", "both excluded and weighted"),
        ("exclude=1980-2017", "3 years or more"),
        ("priors=1 2 3", "xlmort tune"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(XlmortError, match=message):
        made(options=options)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("MORT_PROJECT", 10, "cohort=stable"), "means nothing for a forecast"),
        (("MORT_PROJECT", 10, "exclude=2019"), "Give it to MORT_FORECAST"),
        (("MORT_FAN", "q", 10, 65, "drift_uncertainty=true"), "means nothing"),
        (("MORT_FAN", "kappa", 10), "Choose q, m or ex"),
        (("MORT_SCALE", 0.01, "lookback=5"), "means nothing"),
        (("MORT_DISTRIBUTION", "ex", 65, 2020, steady()), "needs no bootstrap"),
    ],
)
def test_what_means_nothing_for_a_forecast_is_refused(arguments, message):
    name, *rest = arguments
    with pytest.raises(XlmortError, match=message):
        call(name, made(), *rest)


def test_a_distribution_is_discounted_on_a_curve():
    block, steps = made(), [["from", "rate"], [0, 0.02], [5, 0.05]]
    q = call("MORT_PROJECT", block, 10)
    alive = np.cumprod([1, *(1 - at(q, 65 + t, 2020 + t) for t in range(9))])
    value = sum(alive[t] / (1.02 if t < 5 else 1.05) ** t for t in range(10))
    found = dict(call("MORT_DISTRIBUTION", block, "annuity", 65, 2020, None, "term=10", steps))
    assert found["central"] == pytest.approx(value)
    with pytest.raises(XlmortError, match="interest would have no effect"):
        call("MORT_DISTRIBUTION", block, "annuity", 65, 2020, None, "interest=4%", steps)


@pytest.mark.parametrize("name", ["MORT_FIT", "MORT_COMPARE", "MORT_ENSEMBLE"])
def test_functions_of_classical_models_say_where_the_forecaster_is(name):
    rows = [[year, age, 10, 1000] for year in range(2000, 2020) for age in range(60, 70)]
    with pytest.raises(XlmortError, match="MORT_FORECAST makes it"):
        call(name, [["year", "age", "deaths", "exposure"], *rows], "FORECAST")


def test_years_in_steps_give_the_trend_by_the_year():
    rows = steady(range(1979, 2020, 5))
    at_65 = m_ahead(made(rows), 2)[5]
    assert at_65 == pytest.approx(0.01 * np.exp(0.5) * 0.98 ** np.array([20, 21]), rel=0.01)
    assert len(records(call("MORT_RESIDUALS", made(rows), rows, "by=year"))) == 9
