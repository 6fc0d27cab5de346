"""The notes on classical fits, the stable cohort effect, and MORT_CHECK."""

import numpy as np
import pytest

from tests.functions.test_forecast import notes, steady
from tests.projection import scoring
from tests.projection.populations import england_block, england_cells, numbers
from tests.shared import records, shared_cells
from xlmort.excel import call
from xlmort.projection.shocks import ends_calmly, find_shocks


@pytest.mark.parametrize("model", ["LC", "M6", "M7"])
def test_absurd_projections_are_noted_and_few_others(model):
    noted = {True: [], False: []}
    for _, deaths, exposure in scoring.countries():
        table = scoring.table_until(deaths, exposure, 1994)
        block = call("MORT_FIT", table, model, None, None, "clip=3")
        log_m = np.log(scoring.central_m(block, 50))
        absurd = scoring.rules().absurd(log_m, deaths[:, :35], exposure[:, :35], 55)
        noted[bool(any(absurd[:2]))].append(bool(scoring.checks(block)))
    assert np.mean(noted[True]) >= 0.9
    assert np.mean(noted[False]) <= 0.15


def test_czech_shock_years_are_named_with_the_exclusion_to_type():
    given = (shared_cells("data/countries/czechia.csv"), "PLAT", "55-89", "1974-2021")
    block = call("MORT_FIT", *given, "sex=M; clip=3")
    assert scoring.cohort_e65(block, 2024) == pytest.approx(15.56, abs=0.005)
    assert '"exclude=2020-2021"' in notes(block)
    without = call("MORT_FIT", *given, "sex=M; clip=3; exclude=2020-2021")
    assert scoring.cohort_e65(without, 2024) == pytest.approx(18.32, abs=0.005)
    assert "Shock" not in notes(without)
    assert "Shock years" in records(call("MORT_COMPARE", *given, "sex=M"))[0]["note"]


def test_only_recent_shocks_are_named_and_earlier_exclusions_are_kept():
    rows = steady(lifted={2000: 1.3, 2017: 1.3})
    block = call("MORT_FIT", rows, "LC", None, None, "exclude=1990")
    assert '"exclude=1990 2017"' in notes(block)


@pytest.mark.parametrize("model", ["APC", "RH", "M6", "M7", "M8", "PLAT"])
def test_a_stable_cohort_effect_leaves_the_fitted_cells_as_they_are(model):
    block = england_block(model)
    fitted = call("MORT_FAN", block, "q", 1, 70, "history=true")[:-1]
    stable = call("MORT_FAN", block, "q", 1, 70, "history=true; cohort=stable")[:-1]
    assert numbers(stable) == pytest.approx(numbers(fitted), rel=1e-9)


def test_a_stable_cohort_effect_carries_on_a_steady_fall_that_m6_would_bend():
    """M6 has no curvature in age, so it takes one for a quadratic trend in year of birth."""
    header, *rows = steady()
    rows = [[year, age, d * np.exp(0.001 * (age - 75) ** 2), e] for year, age, d, e in rows]
    block = call("MORT_FIT", [header, *rows], "M6")
    truth = np.outer([d / e for year, _, d, e in rows if year == 2019], 0.98 ** np.arange(1, 31))
    assert scoring.central_m(block, 30, "cohort=stable") == pytest.approx(truth, rel=1e-4)
    assert np.abs(np.log(scoring.central_m(block, 30) / truth)).max() > 0.3
    assert notes(block).startswith("CHECK THE PROJECTION")


def test_capital_takes_a_stable_cohort_effect():
    block, options = england_block("M6", "clip=3"), "cohort=stable; paths=40"
    found = dict(call("MORT_VAR", block, england_cells(), 65, 0.04, options))
    closed = call("MORT_CLOSE", call("MORT_PROJECT", block, 60, "cohort=stable"))
    assert found["best_estimate"] == pytest.approx(call("MORT_ANNUITY", closed, 65, 0.04, 2012))
    assert found["one_year_mean"] == pytest.approx(found["best_estimate"], rel=0.01)


def table(q):
    years = range(2020, 2080)
    return [
        ["q", *years],
        *([age, *(q(age, year - 2020) for year in years)] for age in range(55, 90)),
    ]


def usual(age, elapsed, fall=0.015):
    return 0.01 * 1.1 ** (age - 65) * (1 - fall) ** elapsed


@pytest.mark.parametrize(
    ("q", "doubted", "said"),
    [
        (usual, [], "1.5% a year"),
        (lambda x, t: usual(x, t, 0.06), ["improvement", "expectancy"], "6.0% a year"),
        (
            lambda x, t: usual(x, t, -0.015 if x == 89 else 0.015),
            ["improvement"],
            "a year at age 89 to",
        ),
        (lambda x, t: usual(min(x, 160 - x), t), ["order by age"], "lower at 83 than at 78"),
        (lambda x, t: usual(x, t) * (1.2 if t >= 4 else 1), ["jumps"], "into 2024"),
        (
            lambda x, t: usual(x, t) * ((x, t) != (60, 3)),
            ["extremes"],
            "0 in 1 cell(s), at ages 60",
        ),
    ],
)
def test_each_fault_in_a_table_is_found(q, doubted, said):
    found = records(call("MORT_CHECK", table(q)))
    assert [row["topic"] for row in found if row["verdict"] == "CHECK"] == doubted
    assert said in " ".join(row["finding"] for row in found)


def test_a_table_by_age_alone_and_a_sound_projection_pass():
    for rates in (
        call("MORT_MAKEHAM", 0.00022, 2.7e-6, 1.124),
        call("MORT_PROJECT", england_block(), 60),
    ):
        assert {row["verdict"] for row in records(call("MORT_CHECK", rates))} == {"OK"}


def test_the_quick_look_passes_over_no_shock_that_the_search_finds():
    random, calm, shocked = np.random.default_rng(4), 0, 0
    exposure = np.full((5, 30), 1e6)
    for jump in np.linspace(0, 0.12, 60):
        log_m = -4 - 0.015 * np.arange(30) + random.normal(0, 0.008, 30)
        log_m[random.integers(24, 30) :][: random.integers(1, 4)] += jump
        deaths = exposure * np.exp(log_m)
        is_shocked = any(year >= 25 for year in find_shocks(deaths, exposure).excess)
        assert not (is_shocked and ends_calmly(deaths, exposure))
        calm, shocked = calm + ends_calmly(deaths, exposure), shocked + is_shocked
    assert min(calm, shocked) >= 10
