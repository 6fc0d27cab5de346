from dataclasses import replace

import numpy as np
import pytest

from tests.projection.populations import (
    AGES,
    ALPHA,
    BETA,
    as_cells,
    england_block,
    england_cells,
    exact_lee_carter,
    numbers,
)
from tests.shared import shared_cells
from xlmort.blocks.block import read_block
from xlmort.blocks.fit import fit_from_block
from xlmort.cells.argument import Argument
from xlmort.errors import XlmortError
from xlmort.excel import call
from xlmort.life.closure import close
from xlmort.projection.project import extrapolate
from xlmort.projection.simulation import simulate
from xlmort.tables.rates import Rates
from xlmort.tables.values import CellError


def summary(*arguments):
    return dict(call("MORT_DISTRIBUTION", *arguments)[1:])


def capital(*arguments):
    return dict(call("MORT_VAR", *arguments)[1:])


def without_noise():
    """A fit whose index is a straight line, so that every path is the central one."""
    experience = exact_lee_carter(1e5)
    deaths = experience.exposure * np.exp(ALPHA[:, None] + np.outer(BETA, 2.5 - np.arange(11) / 2))
    return call("MORT_FIT", as_cells(replace(experience, deaths=deaths)))


@pytest.mark.parametrize(
    ("age", "year", "options"),
    [(65, 2021, ""), (60.25, 2030, "curtate"), (70, 2040, "basis=period"), (95, 2025, "")],
)
def test_a_path_with_no_noise_gives_the_life_expectancy_of_mort_ex(age, year, options):
    rates = call("MORT_CLOSE", call("MORT_PROJECT", without_noise(), 80))
    expected = call("MORT_EX", rates, age, year, options)
    found = summary(without_noise(), "ex", age, year, None, options)
    assert found["central"] == pytest.approx(expected, rel=1e-13)
    assert (found["quantile 0.5%"], found["quantile 99.5%"]) == pytest.approx([expected] * 2, 1e-8)


@pytest.mark.parametrize(
    ("term", "terms"),
    [
        (None, ""),
        (10, "timing=arrears; frequency=12; guarantee=5"),
        (1, ""),
        (7.5, "timing=continuous; defer=3"),
        (20, "frequency=4; method=woolhouse; start_age=70; escalation=3%"),
    ],
)
def test_a_path_with_no_noise_gives_the_value_of_mort_annuity(term, terms):
    rates = call("MORT_CLOSE", call("MORT_PROJECT", without_noise(), 80))
    expected = call("MORT_ANNUITY", rates, 65.5, 0.04, 2023, term, terms)
    options = f"interest=4%; term={term or ''}; {terms}"
    found = summary(without_noise(), "annuity", 65.5, 2023, None, options)
    assert found["central"] == pytest.approx(expected, rel=1e-13)
    assert found["mean"] == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize(
    ("max_age", "method", "law"),
    [(110, "Coale-Kisker", "m110=0.8; from_age=85"), (125, "Denuit-Goderniaux", "fit_ages=75-89")],
)
def test_projection_and_closure_options_are_those_of_the_separate_formulas(max_age, method, law):
    block = england_block("M6", "clip=3; link=logit")
    projection = "jumpoff=observed; lookback=25; period=1 1 0; cohort=1 0 0; exclude=2000"
    rates = call("MORT_CLOSE", call("MORT_PROJECT", block, 80, projection), max_age, method, law)
    options = f"{projection}; closure={method}; max_age={max_age}; {law}; paths=10"
    found = summary(block, "ex", 55, 2015, None, options)["central"]
    assert found == pytest.approx(call("MORT_EX", rates, 55, 2015), rel=1e-13)


def test_a_fit_that_reaches_110_ends_there():
    block = call("MORT_FIT", shared_cells("data/uk.csv"), "CBD", "80-110", "2000-2017", "sex=F")
    expected = call("MORT_EX", call("MORT_PROJECT", block, 40), 100, 2018)
    assert summary(block, "ex", 100, 2018)["central"] == pytest.approx(expected, rel=1e-13)


def test_quantiles_of_a_period_expectancy_are_its_values_at_the_quantiles_of_kappa():
    block, options = england_block(), "paths=1001"
    lowest_kappa = call("MORT_FAN", block, "kappa", 20, None, options)[-1][2]
    alpha, beta = (numbers(call("MORT_GET", block, name))[:, 0] for name in ("alpha", "beta"))
    table = [["age", "m"], *zip(range(55, 90), np.exp(alpha + beta * lowest_kappa), strict=True)]
    found = summary(block, "ex", 65, 2031, None, f"{options}; basis=period; quantiles=95")
    assert found["quantile 95%"] == pytest.approx(call("MORT_EX", call("MORT_CLOSE", table), 65))


def test_the_summary_is_of_the_paths_shown():
    arguments = (england_block(), "ex", 65, 2012, None)
    values = numbers(call("MORT_DISTRIBUTION", *arguments, "show=paths"))[:, 0]
    found = summary(*arguments)
    assert len(values) == found["paths"] == 1000
    assert (found["mean"], found["sd"]) == pytest.approx((values.mean(), values.std(ddof=1)))
    assert found["quantile 50%"] == pytest.approx(np.median(values))


def test_the_bootstrap_adds_the_sampling_error_of_the_deaths():
    """Rates that never change leave only Poisson noise, whose effect is known."""
    experience = exact_lee_carter(2e4)
    deaths = experience.exposure * np.exp(ALPHA[:, None] + np.zeros(11))
    cells = as_cells(replace(experience, deaths=deaths))
    block = call("MORT_FIT", cells, "CBD")
    options = "interest=0; term=1; timing=arrears; paths=600; refits=300"
    found = summary(block, "annuity", 70, 2021, cells, options)
    design = np.array([np.ones(len(AGES)), AGES - 70])
    variance = np.linalg.inv(design * deaths[:, 0] @ design.T)[0, 0]
    # Next year's log m is 1.1 x the last less 0.1 x the first, plus a shock whose estimated
    # variance, from ten differences of pure noise, is 2.2 times that of one estimate.
    m = np.exp(ALPHA[10])
    expected = m * np.exp(-m) * np.sqrt(variance * (1.1**2 + 0.1**2 + 2.2))
    assert found["sd"] == pytest.approx(expected, rel=0.1)
    assert (found["refits"], found["failed_refits"]) == (300, 0)


def with_few_deaths_at_60(total):
    experience = exact_lee_carter(1e4)
    experience.deaths[0] *= total / experience.deaths[0].sum()
    experience.exposure[0] *= total / 1000
    cells = as_cells(experience)
    return call("MORT_FIT", cells, "APC", None, None, "clip=3"), "ex", 65, 2021, cells


def test_failed_refits_are_counted_and_shown():
    arguments = with_few_deaths_at_60(3.6)
    found = call("MORT_DISTRIBUTION", *arguments, "paths=400; refits=200")
    paths = call("MORT_DISTRIBUTION", *arguments, "paths=400; refits=200; show=paths")
    failed = sum(isinstance(row[1], CellError) for row in paths)
    assert failed == dict(found)["failed_paths"] == 2 * dict(found)["failed_refits"] > 0
    notes = " ".join(value for name, value in found if name == "note")
    assert f"{failed} of 400 paths failed" in notes
    assert "no deaths in any year at ages 60" in notes


def test_too_many_failures_are_an_error():
    with pytest.raises(XlmortError, match="Over 5% of the paths failed"):
        call("MORT_DISTRIBUTION", *with_few_deaths_at_60(0.5), "paths=100")


@pytest.mark.parametrize("law", ["Kannisto", "Coale-Kisker"])
def test_a_year_that_the_law_cannot_follow_is_held_level_and_counted(law):
    block = call("MORT_FIT", shared_cells("data/uk.csv"), "CBD", "80-102", "1980-2017", "sex=M")
    arguments, options = (block, "ex", 101, 2030, None), f"paths=60; closure={law}"
    future = extrapolate(fit_from_block(read_block(Argument("fit", block))), 32)
    ages, years = future.fit.ages, np.arange(2030, 2050)
    expected, levelled = [], 0
    for path in next(simulate(future, 60)).q(ages[:, None], years).T:
        diagonal, level = [], False
        for age, q in zip(range(101, 121), path, strict=True):
            try:
                diagonal.append(close(Rates(ages, q[:, None]), method=law).q[age - 80, 0])
            except XlmortError:
                diagonal.append(q[min(age, 102) - 80])
                level |= age > 102
        expected.append(0.5 + np.cumprod(1 - np.array(diagonal[:-1])).sum())
        levelled += level
    found = call("MORT_DISTRIBUTION", *arguments, f"{options}; show=paths")
    assert numbers(found)[:, 0] == pytest.approx(expected)
    assert 0 < summary(*arguments, options)["levelled_paths"] == levelled < 60
    assert f"On {levelled} of 60 paths" in summary(*arguments, options)["note"]


def test_a_central_projection_that_cannot_be_closed_is_refused():
    block = call("MORT_FIT", shared_cells("data/uk.csv"), "CBD", "80-104", "1980-2017", "sex=M")
    with pytest.raises(XlmortError, match="Kannisto needs q .* at age 104 in 2033"):
        summary(block, "ex", 90, 2018)


def test_capital_stands_beside_the_stress_and_the_run_off():
    block, curve = england_block(), [["term", "rate"], [1, 0.02], [30, 0.045]]
    found = capital(block, england_cells(), 70, curve, "paths=200; level=95; frequency=12")
    rates = call("MORT_CLOSE", call("MORT_PROJECT", block, 60))
    best, stressed = (
        call("MORT_ANNUITY", table, 70, curve, 2012, None, "frequency=12")
        for table in (rates, call("MORT_LOAD", rates, 0.8))
    )
    assert (found["best_estimate"], found["stress_value"]) == pytest.approx((best, stressed), 1e-13)
    assert found["stress_capital"] == pytest.approx(stressed / best - 1)
    assert found["one_year_value"] == pytest.approx(best * (1 + found["one_year_capital"]))
    assert 0 < found["one_year_se"] < found["one_year_capital"] < found["run_off_capital"]
    assert (found["year"], found["failed_refits"], "note" in found) == (2012, 0, False)


def test_capital_warns_of_too_few_paths_and_of_an_excluded_last_year():
    block = england_block("M6", "exclude=2011; clip=3; link=logit")
    found = call("MORT_VAR", block, england_cells(), 65, 0.04, "paths=20; jumpoff=observed")
    notes = " ".join(value for name, value in found if name == "note")
    assert "Fewer than 5 paths" in notes
    assert "more than one year's risk" in notes
    assert dict(found)["one_year_mean"] == pytest.approx(dict(found)["best_estimate"], rel=0.015)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["ex", 54, 2012], "age: 54 has no rates. Choose from 55 to 120"),
        (["ex", 65, 2011], "Choose 2012 or later"),
        (["ex", 65, 9000], "years of projection"),
        (["annuity", 65, 2012], "needs a rate"),
        (["annuity", 65, 2012, None, "interest=4"], "For 4%, write"),
        (["annuity", 65, 2012, None, "interest=4%; term=5; guarantee=9"], "longer than the term"),
        (["annuity", 65, 2012, None, "interest=4%; frequency=365; paths=100000"], "payments"),
        (["ex", 65, 2012, None, "interest=4%"], "interest would have no effect"),
        (["ex", 65, 2012, None, "refits=10"], "refits would have no effect"),
        (["ex", 65, 2012, None, "path=10"], "Did you mean 'paths'"),
        (["ex", 65, 2012, None, "max_age=80"], "max_age of 80 would cut rates off"),
        (["ex", 65, 2012, None, "from_age=200"], "does not join the table"),
        (["ex", 65, 2012, None, "from_age=20"], "does not join the table"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(XlmortError, match=message):
        call("MORT_DISTRIBUTION", england_block(), *arguments)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("paths=20000", "limit of 10,000 refits"),
        ("paths=10000; period=2 1 2", "seconds expected for refits"),
        ("level=95 99", "takes one number"),
        ("defer=100", "pays nothing"),
    ],
)
def test_refusals_of_capital(options, message):
    with pytest.raises(XlmortError, match=message):
        call("MORT_VAR", england_block(), england_cells(), 65, 0.04, options)


def test_other_data_than_the_fit_was_made_from_is_refused():
    header, *rows = england_cells()
    other = [header, *rows[:-1], [*rows[-1][:-1], 5000.0]]
    with pytest.raises(XlmortError, match="fingerprint differs"):
        call("MORT_VAR", england_block(), other, 65, 0.04)
