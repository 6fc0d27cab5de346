"""MORT_CALIBRATE on books simulated from known ratios."""

import numpy as np
import pytest

from tests.projection.populations import numbers
from tests.shared import records
from xlmort import XlmortError, load
from xlmort.excel import call
from xlmort.tables.rates import Rates

AGES = np.arange(55, 96)
M = 0.01 * np.exp(0.1 * (AGES - 65))
RATES = [["age", "m"], *zip(AGES.tolist(), M.tolist(), strict=True)]
LIVES = np.exp(-(((AGES - 70) / 14) ** 2))
RATIOS = {
    "level": np.full(len(AGES), 0.8),
    "converging": np.interp(AGES, [55, 95], [0.6, 1.0]),
    "humped": 1.15 + 0.2 * np.sin((AGES - 55) / 9),
}


def book(*columns, names=("deaths", "exposure")):
    return [["age", *names], *np.column_stack([AGES, *columns]).tolist()]


def trials(deaths, ratio, count):
    """Mean squared errors of the calibration, the table and the raw ratios; and coverage."""
    random, exposure = np.random.default_rng(deaths), LIVES * deaths / (LIVES * M * ratio).sum()
    found = []
    for _ in range(count):
        actual = random.poisson(exposure * M * ratio)
        factor, lower, upper = numbers(call("MORT_CALIBRATE", book(actual, exposure), RATES)).T
        errors = [np.mean((each - ratio) ** 2) for each in (factor, 1, actual / exposure / M)]
        found.append([*errors, np.mean((lower <= ratio) & (ratio <= upper))])
    return np.mean(found, axis=0)


@pytest.mark.parametrize("deaths", [200, 2000, 20_000])
def test_it_beats_the_table_and_the_raw_ratios_and_its_intervals_cover(deaths):
    results = np.array([trials(deaths, ratio, 40) for ratio in RATIOS.values()])
    own, table, raw, covered = results.T
    assert (own < np.minimum(table, raw)).all()
    assert 0.9 <= covered.mean() <= 0.99


def test_few_deaths_give_nearly_1_and_many_their_own_ratio():
    def factors(lives):
        exposure = lives * LIVES
        actual = exposure * M * RATIOS["converging"]
        return numbers(call("MORT_CALIBRATE", book(actual, exposure), RATES))[:, 0]

    assert factors(0.1) == pytest.approx(1, abs=0.01)
    assert factors(1e9) == pytest.approx(RATIOS["converging"], rel=0.005)


def test_it_covers_every_age_of_the_table_and_loads_it():
    standard = call("MORT_MAKEHAM", 0, 0.01 / np.exp(6.55), np.exp(0.1))
    found = call("MORT_CALIBRATE", book(0.8 * 1e4 * M, 1e4 + 0 * M), standard)
    assert [row[0] for row in found] == ["age", *range(131)]
    assert call("MORT_LOAD", standard, found)[71][1] == pytest.approx(
        0.8 * standard[71][1], rel=0.01
    )


def test_loading_the_force_gives_back_the_deaths_at_old_ages():
    """Deaths are 0.6 times the table's force, so a life survives a year with chance p ^ 0.6."""
    ages = np.arange(80, 100)
    force = 0.00022 + 2.7e-6 * 1.124 ** (ages + 0.5)
    table = [["age", "m"], *np.column_stack([ages, force]).tolist()]
    exposure = 1e7 * np.exp(-np.cumsum(0.6 * force))
    rows = np.column_stack([ages, 0.6 * force * exposure, exposure]).tolist()
    rows = [["age", "deaths", "exposure"], *rows]
    ratios = call("MORT_CALIBRATE", rows, table)
    on_force, on_q = (call("MORT_LOAD", table, ratios, None, x) for x in ("multiply=force", None))
    by_age = records(call("MORT_AE", rows, on_force, "age"))
    assert [row["ratio"] for row in by_age] == pytest.approx([1] * 21, abs=1e-4)
    annuity = 1 + np.exp(-0.6 * np.cumsum(force[5:-1])).sum()
    assert call("MORT_ANNUITY", on_force, 85, 0, None, 15) == pytest.approx(annuity, rel=1e-4)
    assert records(call("MORT_AE", rows, on_q))[-1]["ratio"] > 1.015


@pytest.mark.parametrize(("loading", "select", "q"), [(4, 0.19, 0.75), (0, 0, 0)])
def test_the_force_takes_both_factors_and_select_rates_and_keeps_the_end(loading, select, q):
    table = Rates(np.array([60, 61]), np.array([[0.5], [1]]), select=np.array([[0.1], [1]]))
    loaded = load(table, loading, 0.5, multiply="force")
    assert [*loaded.select.ravel(), *loaded.q.ravel()] == pytest.approx([select, 1, q, 1])


def test_amounts_weigh_large_claims_and_widen_the_interval():
    """Half the lives have 1 and die at the table's rate. Half have 9, and die at 70% of it."""
    names = ("deaths", "exposure", "death_amount", "exposure_amount", "exposure_amount_squared")
    half = 2e4 * LIVES
    rows = book(1.7 * half * M, 2 * half, 7.3 * half * M, 10 * half, 82 * half, names=names)
    lives, amounts = (
        numbers(call("MORT_CALIBRATE", rows, RATES, f"basis={basis}"))[20]
        for basis in ("lives", "amounts")
    )
    assert [lives[0], amounts[0]] == pytest.approx([0.85, 0.73], abs=0.002)
    assert amounts[2] / amounts[1] > lives[2] / lives[1]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([[60, 1, 0], [61, 1, 90]], "expect no deaths hold 1"),
        ([[60, None, 50], [61, 1, 90]], "missing deaths"),
        ([[40, 1, 90]], "which the rates lack"),
        ([[60, 80, 90]], "times those expected"),
    ],
)
def test_bad_experience_is_refused(rows, message):
    with pytest.raises(XlmortError, match=message):
        call("MORT_CALIBRATE", [["age", "deaths", "exposure"], *rows], RATES)
