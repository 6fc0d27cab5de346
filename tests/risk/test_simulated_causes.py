import numpy as np

from xlmort.risk.simulated_causes import simulated_causes


def test_there_is_one_row_for_each_year_sex_band_and_cause():
    causes = simulated_causes()
    assert list(causes) == ["year", "sex", "age", "cause", "deaths", "exposure"]
    keys = set(zip(*list(causes.values())[:4], strict=True))
    assert len(keys) == len(causes["deaths"]) == 10 * 2 * 9 * 6


def test_the_seed_fixes_the_deaths():
    assert (simulated_causes()["deaths"] == simulated_causes(seed=1)["deaths"]).all()
    assert (simulated_causes()["deaths"] != simulated_causes(seed=2)["deaths"]).any()


def test_the_young_die_of_external_causes_and_the_old_of_circulatory():
    causes = simulated_causes()
    for age, commonest in ((15, "external"), (75, "circulatory")):
        assert causes["cause"][np.argmax(causes["deaths"] * (causes["age"] == age))] == commonest
