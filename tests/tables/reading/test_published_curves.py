"""Curves of interest in the layouts that their publishers use."""

import datetime
import math

import pytest

import xlmort
from tests.shared import shared_cells
from tests.tables.reading.published import OTHER, SURVIVORS, U, _, beside, published, refused
from xlmort.excel import call


def annuity_at_7(one_year, two_years):
    return pytest.approx(1 + 2 / 3 / (1 + one_year) + 1 / 3 / (1 + two_years) ** 2, rel=1e-12)


def test_eiopas_curves():
    cells = shared_cells(OTHER + "eiopa_spot.csv")
    for curves in (cells, published("eiopa_spot.csv")):
        assert xlmort.annuity(U, 7, curves, column="Euro") == annuity_at_7(0.03176, 0.03295)
        assert xlmort.annuity(U, 7, curves, column="Bulgaria") == annuity_at_7(0.03126, 0.03245)
    refused("column=Euro", "MORT_ANNUITY", U, 7, cells)
    refused("Euro", "MORT_ANNUITY", U, 7, cells, None, None, "column=Euros")
    both = call("MORT_ANNUITY", SURVIVORS, 1, cells, None, None, "column=T1; curve_column=Euro")
    assert both == pytest.approx(1 + 1 / 3 / 1.03176)
    members = [["sex", "age", "pension"], ["F", 90, 100]]
    valued = xlmort.value(members, beside("qx", "qy"), cells, column="Euro", output="policies")
    assert valued["reserve"].tolist() == pytest.approx([100 + 80 / 1.03176])
    by_class = [["sex", "age", "q"], ["M", 90, 0.5], ["M", 91, 1], ["F", 90, 0.2], ["F", 91, 1]]
    assert xlmort.value(members, by_class, cells, column="Euro", output="policies").equals(valued)


DAY = datetime.date(2025, 6, 30)
CURVES = {
    "usual names": ([["year", "zero_spot"], [1, 0.02], [2, 0.03]], ""),
    "its own name": ([["Maturity (years)", "GBP"], [1, 0.02], [2, 0.03]], ""),
    "tenors": ([["Tenor", "Zero rate"], ["6M", 0.01], ["1Y", 0.02], ["24M", 0.03]], ""),
    "unheaded tenors": ([[_, "EUR"], ["6 Mo", 0.01], ["1 Yr", 0.02], ["2 Yr", 0.03]], ""),
    "months": ([["Term (months)", "spot"], [12, 0.02], [24, 0.03]], ""),
    "beside forwards": ([["term", "forward", "zero"], [1, 0.02, 0.02], [2, 0.04, 0.03]], ""),
    "per cent": ([["term", "rate (%)"], [1, 2], [2, 3]], "percent"),
    "unequal": ([["term", "A", "B"], [1, 0.1, 0.02], [2, 0.1, 0.03], [3, 0.1, _]], "column=B"),
    "semiannual": (
        [["term", "rate"], [1, 2 * (1.02**0.5 - 1)], [2, 2 * (1.03**0.5 - 1)]],
        "compounding=semiannual",
    ),
    "terms across": (
        [
            [_, "UK nominal spot curve"],
            ["Maturity"],
            ["years:", 0.5, 1, 2],
            [DAY - datetime.timedelta(1), 9, 9, 9],
            [DAY, _, 100 * math.log(1.02), 100 * math.log(1.03)],
        ],
        "column=2025-06-30; percent; compounding=continuous",
    ),
    "tenors across": ([["Date", "1Y", "2Y"], [DAY, 0.02, 0.03]], "compounding=annual"),
}


@pytest.mark.parametrize("form", CURVES)
def test_curves(form):
    curve, options = CURVES[form]
    found = call("MORT_ANNUITY", U, 7, curve, None, None, options)
    assert found == annuity_at_7(0.02, 0.03)
    assert round(found, 6) == 1.967793


@pytest.mark.parametrize(
    ("curve", "options", "reason"),
    [
        ([["Date", "3 Mo", "1 Yr", "10 Yr"], [DAY, 4.4, 4.1, 4.3]], "percent", "par yields"),
        ([["Forward curve"], ["term", "GBP"], [1, 0.02], [2, 0.03]], "", "forward rates"),
        ([["term", "par yield"], [1, 0.02], [2, 0.03]], "", "par yields"),
        ([["Continuously compounded"], ["term", "rate"], [1, 0.02]], "", "compounding="),
        (CURVES["terms across"][0], "column=2025-06-30; percent", "compounding="),
        (CURVES["per cent"][0], "", "percent=true"),
        (CURVES["usual names"][0], "percent", "not in per cent"),
        ([["month", "rate"], [1, 0.02], ["1M", 0.03]], "", "appears twice"),
        ([["age", "rate"], [1, 0.02], [2, 0.03], [3, 0.03]], "", "no column headed term"),
        (0.04, "compounding=continuous", "no effect"),
    ],
)
def test_what_may_not_be_annual_spot_rates_is_refused(curve, options, reason):
    refused(reason, "MORT_ANNUITY", U, 7, curve, None, None, options)
