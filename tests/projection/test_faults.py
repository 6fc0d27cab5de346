"""Faults in national data that a forecast would otherwise believe."""

import pytest

from tests.projection import scoring
from tests.projection.scoring import checks, cohort_e65
from tests.shared import shared_cells
from xlmort.excel import call


def men(country, last, times=lambda year, age: 1):
    """Aged 55-89 from 1980, with each cell's deaths multiplied as `times` says."""
    header, *rows = shared_cells(f"data/countries/{country}.csv")
    return [header] + [
        [year, age, sex, deaths * times(year, age), exposure]
        for year, age, sex, deaths, exposure in rows
        if sex == "M" and 55 <= age <= 89 and 1980 <= year <= last
    ]


def forecast(rows, options=None):
    return call("MORT_FORECAST", rows, None, None, options)


def in_years(factors):
    return lambda year, _: factors.get(year, 1)


def in_cells(factors):
    return lambda year, age: factors.get((year, age), 1)


def test_a_short_last_year_is_named_and_the_advice_mends_it():
    assert checks(forecast(men("denmark", 2018))) == []
    short = men("denmark", 2018, in_years({2018: 0.9}))
    (check,) = checks(forecast(short))
    assert "2018 has" in check
    assert "exclude=2018" in check
    mended = forecast(short, "exclude=2018")
    assert checks(mended) == []
    unseen = forecast(men("denmark", 2017))
    assert cohort_e65(mended, 2019) == pytest.approx(cohort_e65(unseen, 2019), abs=0.02)


def test_every_large_country_has_a_short_year_named():
    for name, deaths, exposure in scoring.countries():
        if deaths[:, 2011 - 1960].sum() >= 20_000:
            short = deaths.copy()
            short[:, 2011 - 1960] *= 0.88
            found = checks(forecast(scoring.table_until(short, exposure, 2011)))
            assert any("exclude=2011" in line for line in found), name


@pytest.mark.parametrize("function", ["MORT_FORECAST", "MORT_FIT"])
def test_a_short_year_is_not_averaged_with_the_pandemic_before_it(function):
    rows = men("uk", 2022, in_years({2022: 0.6}))
    block = forecast(rows) if function == "MORT_FORECAST" else call(function, rows, "LC")
    notes = " ".join(line for (line,) in call("MORT_GET", block, "notes"))
    assert "below its path" in notes
    assert "in 2020-2022 was" not in notes
    assert "path in 2020-2022" not in notes


def test_a_dropped_digit_in_the_last_cell_is_named_and_has_no_weight():
    block = forecast(men("uk", 2022, in_cells({(2022, 89): 0.1})))
    (check,) = checks(block)
    assert "age 89 in 2022" in check
    assert cohort_e65(block, 2025) == pytest.approx(20.54, abs=0.05)


def test_a_wild_cell_counts_only_if_the_user_keeps_it():
    rows = men("uk", 2022, in_cells({(2022, 89): 0.1}))
    assert cohort_e65(forecast(rows, "wild_cells=keep"), 2025) == pytest.approx(19.98, abs=0.005)
    weighted, clean = (forecast(each, "weights=2022:1") for each in (rows, men("uk", 2022)))
    assert "age 89 in 2022" in checks(weighted)[0]
    assert cohort_e65(weighted, 2025) == pytest.approx(cohort_e65(clean, 2025), abs=0.05)


def test_several_wild_cells_are_each_named_high_or_low():
    wild = {(2019, 55): 10, (2018, 70): 0, (1990, 80): 0.1}
    block = forecast(men("sweden", 2019, in_cells(wild)))
    assert len(checks(block)) == len(wild)
    assert all(f"age {age} in {year}" in " ".join(checks(block)) for year, age in wild)
    clean = cohort_e65(forecast(men("sweden", 2019)), 2020)
    assert cohort_e65(block, 2020) == pytest.approx(clean, abs=0.03)


def test_too_many_wild_cells_all_stay_and_are_told_of():
    wild = {(1981 + 3 * n, 56 + 2 * n): 0.1 for n in range(12)}
    rows = men("uk", 2019, in_cells(wild))
    assert "deaths cannot be chance at age" in checks(forecast(rows))[0]
    assert cohort_e65(forecast(rows), 2020) == cohort_e65(forecast(rows, "wild_cells=keep"), 2020)


def test_a_rise_too_long_for_a_shock_is_believed_and_said_to_be():
    rows = men("sweden", 2019, in_years(dict.fromkeys(range(2015, 2020), 1.15)))
    (check,) = checks(forecast(rows))
    assert "exclude=2015-2019" in check
    assert checks(forecast(rows, "exclude=2015-2019")) == []


def test_a_rise_that_runs_through_the_pandemic_is_named():
    rows = men("uk", 2022, in_years(dict.fromkeys(range(2018, 2023), 1.15)))
    (check,) = checks(forecast(rows))
    assert "above its earlier trend" in check
    assert "2018" in check
