import numpy as np
import pytest

from tests.shared import records
from xlmort.errors import XlmortError
from xlmort.excel import call
from xlmort.experience.simulated_portfolio import simulate_portfolio, true_rate


def test_one_seed_gives_one_portfolio():
    assert simulate_portfolio(200).rows() == simulate_portfolio(200, seed=1).rows()
    ages = [simulate_portfolio(200, seed).columns["Issue.age"] for seed in (1, 2)]
    assert not np.array_equal(*ages)


def test_deaths_follow_the_true_rates_in_every_class():
    rows = records(call("MORT_EXPOSE", simulate_portfolio(40_000).rows(), "Sex Smoker.Status"))
    for sex, smoker in [("M", "S"), ("M", "NS"), ("F", "S"), ("F", "NS")]:
        chosen = [row for row in rows if (row["Sex"], row["Smoker.Status"]) == (sex, smoker)]
        age, year, deaths, exposure = (
            np.array([row[name] for row in chosen])
            for name in ("age", "year", "deaths", "exposure")
        )
        expected = exposure @ true_rate(age, year, sex == "M", smoker == "S")
        assert abs(deaths.sum() - expected) < 3 * expected**0.5


def test_an_empty_portfolio_is_refused():
    with pytest.raises(XlmortError, match="at least one policy"):
        simulate_portfolio(0)
