"""A portfolio on many paths, against valuing it on each path's own table."""

import numpy as np
import pytest

from tests import examples
from tests.pricing.cases import U
from xlmort.cells.options import read_options
from xlmort.declaring.options import Given
from xlmort.errors import Faults, XlmortError
from xlmort.excel import call
from xlmort.library.options.portfolio import BookOptions
from xlmort.library.options.reading import RateReading
from xlmort.pricing.interest import FlatRate
from xlmort.pricing.paths import value_on_paths
from xlmort.pricing.simulated_policies import VALUATION_DATE, simulated_members, simulated_policies
from xlmort.projection.path_ratios import PathRatios
from xlmort.tables.rates import Rates
from xlmort.tables.reading.selection import Filters
from xlmort.tables.source import Source

LONG = call("MORT_IMPROVE", call("MORT_MAKEHAM", 0.0002, 3e-6, 1.124), 2026, 0.01, 2130)


def random_trends(count, ages, years):
    """Random walks in time, which matter less at older ages."""
    walks = np.random.default_rng(2).normal(0, 0.03, (count, 1, len(years))).cumsum(axis=2)
    return PathRatios(ages, years, np.exp(walks * np.linspace(1.5, 0.3, len(ages))[:, None]))


def on_paths(policies, rates, paths, options="", year=None, interest=0.04):
    stated, filters = read_options(
        Source("options", options), [*filter(None, BookOptions.declared())]
    )
    terms = BookOptions(Given(stated, Filters(filters)))
    read = terms.read(
        Source("policies", policies), Source("rates", rates), FlatRate(interest), year
    )
    return value_on_paths(read.book.portfolio, read.assumptions, paths, Faults(len(policies) - 1))


@pytest.mark.parametrize(
    ("policies", "options", "tolerance"),
    [
        (simulated_members(12), f"date={VALUATION_DATE}; assume=frequency:12", 1e-9),
        (simulated_policies(12), "lapse=3%; expense=20", 1e-9),
        (simulated_members(3000), f"date={VALUATION_DATE}; assume=frequency:12", 0.01),
        (simulated_policies(3000), "", 0.03),
    ],
)
def test_each_path_is_the_value_on_that_paths_table(policies, options, tolerance):
    rates = RateReading().rates(Source("rates", LONG))
    paths = random_trends(6, rates.ages, rates.years)

    def total(q):
        table = Rates(rates.ages, np.where(rates.q == 1, 1, np.minimum(q, 1)), rates.years)
        return call("MORT_VALUE", policies, table, 0.04, 2026, f"{options}; output=totals")[1][5]

    found = on_paths(policies, LONG, [paths], options, 2026)
    exact = np.array([total(rates.q * ratios) for ratios in paths.ratios])
    assert found.central == pytest.approx(total(rates.q), rel=1e-12)
    spread = np.sqrt(np.mean((exact - found.central) ** 2))
    assert found.expected == pytest.approx(exact, abs=tolerance * spread)


@pytest.mark.parametrize("size", [1, 1200])
def test_chance_has_the_variance_of_independent_lives(size):
    """On table U at age 0 and no interest, an annuity-due pays 1 to 10 with equal chances."""
    amounts = 1.0 + np.arange(size) % 7
    policies = [["product", "age", "amount"], *(["annuity", 0, each] for each in amounts)]
    flat = PathRatios(np.arange(1), np.array([2026]), np.ones((4000, 1, 1)))
    found = on_paths(policies, U, [flat], year=2026, interest=0)
    assert found.expected == pytest.approx(5.5 * amounts.sum())
    deviation = np.sqrt(99 / 12 * amounts @ amounts)
    assert found.chance.std() == pytest.approx(deviation, rel=0.05)
    assert abs(found.chance.mean()) < 0.06 * deviation


def test_one_annuitant_has_the_trend_risk_of_an_annuity():
    fit, rates = (examples.ranges()[name] for name in ("Fit", "Rates"))
    member = [["age", "pension", "frequency"], [66.5, 1, 12]]
    found = call("MORT_LONGEVITY", member, rates, 0.04, fit, None, 2027, "paths=2000; quantiles=99")
    own = "paths=2000; quantiles=99; interest=4%; frequency=12"
    expected = dict(call("MORT_DISTRIBUTION", fit, "annuity", 66.5, 2027, None, own))
    trend = {row[0]: row[2] for row in found}
    assert trend["central"] == pytest.approx(expected["central"], rel=1e-12)
    assert trend["sd"] == pytest.approx(expected["sd"], rel=0.06)
    total, trend_sd, chance_sd = next(row[1:] for row in found if row[0] == "sd")
    assert total == pytest.approx(np.hypot(trend_sd, chance_sd), rel=0.01)


def test_each_sex_follows_its_own_forecast():
    data = examples.ranges()
    women = call("MORT_FIT", data["Experience"], "CBD", "55-89", None, "sex=F")
    basis = call("MORT_BASIS", "sex=M", data["Rates"], "sex=F", data["Rates"])
    her = [["sex", "age", "pension"], ["F", 70, 1]]

    def paths(rates, *forecasts):
        return call("MORT_LONGEVITY", her, rates, 0.04, *forecasts, 2027, "paths=20; show=paths")

    assert paths(basis, data["Fit"], women) == paths(basis, women, None)
    assert paths(basis, data["Fit"], None) != paths(basis, women, None)
    with pytest.raises(XlmortError, match="no table for sex=F"):
        paths(data["Rates"], data["Fit"], women)
