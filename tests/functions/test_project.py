import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from tests.projection.populations import england_block, england_cells, numbers
from tests.shared import PROJECT, at
from xlmort.blocks.block import read_block
from xlmort.cells.argument import Argument
from xlmort.errors import XlmortError
from xlmort.excel import call


def projected(block, horizon, options=""):
    return call("MORT_PROJECT", block, horizon, f"measure=m; {options}")


def drift(block, options=""):
    """Lee-Carter's beta sums to 1, so the drift is the yearly change in the sum of log m."""
    return np.diff(np.log(numbers(projected(block, 2, options))).sum(axis=0))[0]


def with_deaths(change):
    header, *rows = england_cells()
    year, age, deaths = map(header.index, ("year", "age", "deaths"))
    changed = [list(row) for row in rows]
    for row in changed:
        row[deaths] = change(row[age], row[year], row[deaths])
    return [header, *changed]


@pytest.mark.parametrize(("jumpoff", "m"), [("fitted", 0.01145927), ("observed", 0.01144512)])
def test_jump_off(jumpoff, m):
    found = projected(england_block(), 1, f"jumpoff={jumpoff}")
    assert at(found, 65, 2012) == pytest.approx(m, abs=5e-9)


@pytest.mark.parametrize(("model", "options"), [("LC", ""), ("M6", "clip=3; link=logit")])
def test_an_age_with_no_deaths_jumps_off_from_its_fitted_rate(model, options):
    data = with_deaths(lambda age, year, deaths: 0 if (age, year) == (60, 2011) else deaths)
    block = call("MORT_FIT", data, model, None, None, options)
    observed, fitted = projected(block, 30, "jumpoff=observed"), projected(block, 30)
    assert at(observed, 60, 2041) == at(fitted, 60, 2041) > 0.001
    assert at(observed, 61, 2041) != at(fitted, 61, 2041)


def test_an_observed_jump_off_on_the_logit_scale_moves_the_observed_odds():
    block = england_block("CBD", "link=logit")
    row = next(row for row in england_cells() if row[:2] == [2011, 70])
    deaths, exposure = (row[england_cells()[0].index(name)] for name in ("deaths", "exposure"))
    fitted = call("MORT_PROJECT", block, 5, "history")
    first, last = (1 / (1 / at(fitted, 70, year) - 1) for year in (2011, 2016))
    odds = deaths / (exposure - deaths / 2) * last / first
    found = call("MORT_PROJECT", block, 5, "jumpoff=observed")
    assert at(found, 70, 2016) == pytest.approx(odds / (1 + odds))


def test_drifts():
    assert drift(england_block()) == pytest.approx(-0.6636039, abs=1e-7)
    assert drift(england_block(), "lookback=20") == pytest.approx(-1.047417, abs=1e-6)
    assert drift(england_block("LC", "exclude=2008-2009")) == pytest.approx(-0.66546, abs=1e-5)


@pytest.mark.parametrize(("model", "clip"), [("LC", 0), ("M6", 0), ("M6", 3)])
@pytest.mark.parametrize("options", ["", "jumpoff=observed; lookback=15", "period=0 1 1"])
def test_excluding_the_last_years_is_like_never_having_seen_them(model, clip, options):
    pandemic = with_deaths(lambda age, year, deaths: deaths * (1.2 if year >= 2010 else 1))
    excluded = call("MORT_FIT", pandemic, model, None, None, f"exclude=2010-2011; clip={clip}")
    shorter = england_block(model, f"clip={clip}", "1961-2009")
    found = projected(excluded, 10, options)
    assert found[0] == ["m", *range(2012, 2022)]
    assert numbers(found) == pytest.approx(numbers(projected(shorter, 12, options))[:, 2:], 1e-5)
    fan = numbers(call("MORT_FAN", excluded, "q", 10, 60, options))
    assert fan == pytest.approx(numbers(call("MORT_FAN", shorter, "q", 12, 60, options))[2:], 1e-5)


def test_cohorts_are_clipped_within_the_years_kept():
    block = england_block("APC", "clip=3; exclude=1961-1962 2011")
    cohorts = [row[0] for row in call("MORT_GET", block, "gamma")[1:]]
    assert (cohorts[0], cohorts[-1]) == (1963 - 89 + 3, 2010 - 55 - 3)


def test_years_can_be_left_out_of_the_trend_alone():
    block = england_block()
    kappa = dict(call("MORT_GET", block, "kappa")[1:])
    assert drift(block, "exclude=2010-2011") == pytest.approx((kappa[2009] - kappa[1961]) / 48)
    found = call("MORT_FAN", block, "kappa", 1, None, "exclude=2010-2011; history")
    assert {row[0]: row[1] for row in found[1:-1]} == kappa


def test_history_joins_excluded_years_whatever_the_look_back():
    block = england_block("LC", "exclude=1961 1970")
    found = projected(block, 1, "history; lookback=10")
    assert at(found, 65, 1970) ** 2 == pytest.approx(at(found, 65, 1969) * at(found, 65, 1971))
    assert at(found, 65, 1961) / at(found, 65, 1962) == pytest.approx(
        at(found, 65, 2011) / at(found, 65, 2012)
    )
    assert at(found, 65, 1990) == at(call("MORT_FITTED", block, "measure=m"), 65, 1990)


def test_the_cohort_order_is_used():
    block = england_block("APC", "clip=3")
    gamma, kappa = (dict(call("MORT_GET", block, name)[1:]) for name in ("gamma", "kappa"))
    slopes = (gamma[1953] - gamma[1875]) / 78 + (kappa[2011] - kappa[1961]) / 50
    found = projected(block, 2, "cohort=ARIMA(0,1,0)")
    assert np.log(at(found, 55, 2013) / at(found, 55, 2012)) == pytest.approx(slopes)


def test_auto_is_the_order_that_mort_arima_marks():
    table = call("MORT_ARIMA", call("MORT_GET", england_block(), "kappa"))
    (order,) = (row[0] for row in table[1:] if row[table[0].index("chosen")])
    by_name = projected(england_block(), 5, f"period={order}")
    assert projected(england_block(), 5, "period=auto") == by_name != projected(england_block(), 5)


def test_a_horizon_of_one_is_still_a_labelled_table():
    found = call("MORT_PROJECT", england_block(), 1)
    assert found[0] == ["q", 2012]
    assert [row[0] for row in found[1:]] == list(range(55, 90))


@pytest.mark.parametrize(
    ("horizon", "options", "message"),
    [
        (0, "", "horizon: 0 is out of range"),
        (301, "", "from 1 to 300"),
        (5, "period=1 1", "period: '1 1' is not an order"),
        (5, "period=9 1 0", "out of range"),
        (5, "cohort=1 1 0", "cohort would have no effect"),
        (5, "lookback=52", "from 2 to 51"),
        (5, "lookback=4; period=1 1 1", "kappa cannot be projected. .* needs 6 values"),
        (5, "exclude=2020", "2020 is outside the fit's years"),
        (5, "exclude=1961-2011", "needs 2 values or more, and has 0"),
        (5, "exclude=2011; jumpoff=observed", "Exclude it in MORT_FIT"),
        (5, "jumpoff=observd", "Did you mean 'observed'"),
    ],
)
def test_refusals(horizon, options, message):
    with pytest.raises(XlmortError, match=message):
        projected(england_block(), horizon, options)


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("MORT_FITTED", []),
        ("MORT_PROJECT", [5]),
        ("MORT_FAN", ["kappa", 5, None]),
        ("MORT_DISTRIBUTION", ["ex", 65, 2012, None]),
    ],
)
def test_an_unconverged_fit_is_used_only_on_request(name, arguments):
    block = unconverged_block()
    with pytest.raises(XlmortError, match="did not converge"):
        call(name, block, *arguments)
    assert len(call(name, block, *arguments, "unconverged=allow")) > 5


def test_an_unconverged_fit_gives_no_capital():
    with pytest.raises(XlmortError, match="LC fit did not converge"):
        call("MORT_VAR", unconverged_block(), england_cells(), 65, 0.04)


def unconverged_block():
    block = read_block(Argument("fit", england_block()))
    return replace(block, fields={**block.fields, "converged": False}).to_cells()


def test_the_default_projection_imports_no_optimiser():
    script = """
import sys
from xlmort.excel import call
header = ["year", "age", "deaths", "exposure"]
rows = [[y, x, 10 + x + (x * y) % 7, 1e4] for x in range(60, 80) for y in range(2000, 2020)]
for options in ("clip=3", "exclude=2010"):
    fit = call("MORT_FIT", [header, *rows], "M6", None, None, options)
    call("MORT_PROJECT", fit, 30), call("MORT_FAN", fit, "q", 30, 65)
print(sorted({"statsmodels", "scipy.optimize", "scipy.stats", "pandas"} & set(sys.modules)))
"""
    run = subprocess.run(
        [sys.executable, "-c", script], cwd=PROJECT, capture_output=True, text=True
    )
    assert run.stdout == "[]\n", run.stderr


def test_the_words_that_blocks_and_actuaries_use_are_understood():
    block = england_block()
    assert england_block("Lee-Carter", "exclude=none") == block
    assert projected(block, 5, "lookback=all; exclude=none; period=RWD") == projected(block, 5, "")
    compared = call("MORT_COMPARE", england_cells(), "Lee Carter")
    assert [row[0] for row in compared[1:]] == ["LC"]
    cbd = england_block("M5")
    assert call("MORT_GET", cbd, "model") == "CBD"
    assert call("MORT_FAN", cbd, "kappa2", 5) == call("MORT_FAN", cbd, "kappa", 5, None, "index=2")
