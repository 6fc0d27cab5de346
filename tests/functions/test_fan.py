from statistics import NormalDist

import numpy as np
import pytest

from tests.projection.populations import england_block, england_cells, numbers
from tests.shared import at, records
from xlmort.errors import XlmortError
from xlmort.excel import call
from xlmort.tables.cache import Cache

SCORES = np.array([NormalDist().inv_cdf(p) for p in (0.5, 0.05, 0.95, 0.025, 0.975, 0.005, 0.995)])


@pytest.mark.parametrize("uncertain", [False, True])
@pytest.mark.parametrize(("model", "index"), [("LC", 1), ("CBD", 2)])
def test_bands_agree_with_the_analytic_ones_for_a_random_walk(model, index, uncertain):
    kappa = numbers(call("MORT_GET", england_block(model), "kappa"))[:, index - 1]
    changes, ahead = np.diff(kappa), np.arange(1, 21)[:, None]
    sd = changes.std(ddof=1) * np.sqrt(ahead + uncertain * ahead**2 / 50)
    options = f"paths=40000; index={index}; drift_uncertainty={uncertain}"
    found = call("MORT_FAN", england_block(model), "kappa", 20, None, options)
    assert found[0][:4] == ["year", "median", "lower 90", "upper 90"]
    assert [row[0] for row in found[1:]] == list(range(2012, 2032))
    # The 0.5% quantile of 40,000 normal values has a standard error of 0.024.
    assert np.abs((numbers(found) - kappa[-1] - ahead * changes.mean()) / sd - SCORES).max() < 0.08


def test_rates_follow_their_index_and_the_projection_options():
    block, options = england_block(), "jumpoff=observed; lookback=20; period=1 1 0"
    kappa = numbers(call("MORT_FAN", block, "kappa", 10, None, options))
    m, q = (numbers(call("MORT_FAN", block, name, 10, 65, options)) for name in "mq")
    beta = dict(call("MORT_GET", block, "beta")[1:])[65]
    assert np.log(m / m[:, :1]) == pytest.approx(beta * (kappa - kappa[:, :1]), abs=1e-6)
    assert q == pytest.approx(1 - np.exp(-m))
    assert q[-1, 0] == pytest.approx(at(call("MORT_PROJECT", block, 10, options), 65, 2021), 0.005)


def test_the_cohort_fan_starts_with_the_clipped_cohorts():
    block = england_block("M6", "clip=3")
    found = records(call("MORT_FAN", block, "gamma", 7, None, "levels=95%; paths=20000; history"))
    assert [row["cohort"] for row in found] == list(range(1872, 1964))
    assert min(row["cohort"] for row in found if row["upper 95"] > row["lower 95"]) == 1954
    table = call("MORT_ARIMA", call("MORT_GET", block, "gamma"), "p=1; d=1; q=0; horizon=10")
    (expected,) = records(table)
    upper = (found[-1]["upper 95"] - expected["forecast"]) / expected["forecast_sd"]
    assert upper == pytest.approx(1.96, abs=0.06)


@pytest.mark.parametrize("levels", ["80 99.5", "0.8 0.995", "80% 99,5%", "80% 99.5"])
def test_levels_may_be_shares_or_per_cent(levels):
    header = call("MORT_FAN", england_block(), "kappa", 1, None, f"levels={levels}")[0]
    assert header[2:] == ["lower 80", "upper 80", "lower 99.5", "upper 99.5"]


def test_one_seed_gives_one_result_in_any_calculation_order():
    block, data = england_block("M6", "clip=3"), england_cells()
    formulas = [
        ("MORT_FAN", block, "q", 20, 65),
        ("MORT_FAN", block, "q", 20, 65, "seed=2"),
        ("MORT_DISTRIBUTION", block, "ex", 65, 2012, data, "paths=10"),
        ("MORT_VAR", block, data, 65, 0.04, "paths=10"),
    ]
    forwards = [call(*formula) for formula in formulas]
    Cache.clear_all()
    assert [call(*formula) for formula in reversed(formulas)] == forwards[::-1]
    assert forwards[0] != forwards[1]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["gamma", 5], "LC has no gamma"),
        (["q", 5], "age: it is missing"),
        (["q", 5, 90], "90 was not fitted. Choose from 55-89"),
        (["kappa", 5, 65], "does not vary by age"),
        (["kappa", 5, None, "index=2"], "index: 2 is out of range"),
        (["kappa", 5, None, "levels=100"], "below 100%"),
        (["kappa", 5, None, "paths=1000000"], "from 10 to 100000"),
        (["kappa", 300, None, "paths=100000"], "paths x years"),
        (["kappa", 5, None, "lookback=2"], "no volatility"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(XlmortError, match=message):
        call("MORT_FAN", england_block(), *arguments)
