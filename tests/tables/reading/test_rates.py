"""Every shape of rates, and loadings, as people lay them out."""

import datetime
import math

import numpy as np
import pytest

from xlmort.errors import XlmortError
from xlmort.excel import call

AGES, YEARS = [70, 71, 72], [2020, 2021, 2022]
Q = [[0.1, 0.09, 0.08], [0.2, 0.19, 0.18], [0.3, 0.29, 0.28]]


def grid(corner="q", spelling=float):
    return [[corner, *YEARS], *([x, *map(spelling, row)] for x, row in zip(AGES, Q, strict=True))]


def columns(header=("age", "q"), spelling=float):
    return [list(header), *([x, spelling(row[0])] for x, row in zip(AGES, Q, strict=True))]


def as_m(q):
    return -math.log(1 - q)


def turned(cells):
    return [list(row) for row in zip(*cells, strict=True)]


LONG = [[y, x, Q[i][j]] for j, y in enumerate(YEARS) for i, x in enumerate(AGES)]
GRIDS = {
    "clean": (grid(), ""),
    "blank corner": (grid(None), ""),
    "other corner": (grid("Age \\ Year 2000"), ""),
    "m": (grid("m", as_m), ""),
    "m(x,t)": (grid(" m(x,t)", as_m), ""),
    "years down": (turned(grid()), ""),
    "titles": ([["Projected rates"], ["Base year", 2020], [], *grid()], ""),
    "title and blank corner": ([[None, "Calendar year"], *grid(None)], ""),
    "notes": ([*grid(), [], ["Source: ours"], [None, "see the report"]], ""),
    "blank lines": ([[], *([None, row[0], "", *row[1:]] for row in grid()), []], ""),
    "out of order": ([[row[0], *row[:0:-1]] for row in [grid()[0], *grid()[:0:-1]]], ""),
    "text": ([list(map(str, row)) for row in grid()], ""),
    "decimal commas": (grid("q", lambda q: str(q).replace(".", ",")), ""),
    "percentages": (grid("q", lambda q: f"{q:.0%}"), ""),
    "per 1000": (grid("q", lambda q: q * 1000), "per=1000"),
    "m per 100,000": (grid("mx per 100,000", lambda q: as_m(q) * 1e5), "per=100000"),
    "a row each": ([["Year", "Age", "qx"], *LONG[::-1]], ""),
}


@pytest.mark.parametrize("form", GRIDS)
def test_rates_by_age_and_year(form):
    rates, options = GRIDS[form]
    found = call("MORT_Q", rates, [[age] for age in AGES], [YEARS], options)
    np.testing.assert_allclose(found, Q, rtol=1e-12)


@pytest.mark.parametrize(
    "rates",
    [
        columns(),
        columns(("x", "qx")),
        columns(("Age", "Mx"), as_m),
        [row[::-1] for row in columns()],
        [["A table"], ["Age", "Males"], *columns(("x", "qx")), ["Provisional"]],
        [["x", "mx", "qx", "lx", "Lx"], *([x, as_m(q) + 1, q, 1, 2] for x, q in columns()[1:])],
        [["x", "mx", "v", "qx crude"], *([x, as_m(q), 0.9, 0.5] for x, q in columns()[1:])],
        [["x", "q", "1000 q", "Time"], *([x, q, 1000 * q, x - 70] for x, q in columns()[1:])],
        [["age", "year", "q"], *([x, 1950 + x, q] for x, q in columns()[1:])],
    ],
)
def test_rates_by_age(rates):
    assert call("MORT_SURVIVAL", rates, 70, 3) == pytest.approx(0.9 * 0.8 * 0.7)


@pytest.mark.parametrize("durations", [1, 0, "1"])
def test_select_rates(durations):
    rates = [["A title"], ["q select", durations, "Ultimate"], [61, None, 0.2], [60, 0.05, 0.1]]
    assert call("MORT_SURVIVAL", rates, 60, 2) == pytest.approx(0.76)
    assert call("MORT_SURVIVAL", rates, 60, 2, None, "duration=ultimate") == pytest.approx(0.72)


def edited(cells, row, column, cell):
    cells[row][column] = cell
    return cells


@pytest.mark.parametrize(
    ("rates", "options", "reason"),
    [
        (grid("q", lambda q: q * 1000), "", "row 2, column 2: 100 is above 1.*per=1000"),
        (grid("m", lambda q: q * 10), "", "too high for m.*per=1000"),
        ([["age", "m"], [90, 150.0], [91, 170.0]], "", "too high for m"),
        (grid("q per 1,000"), "", "State the unit"),
        (grid("1000qx"), "", "State the unit"),
        (grid(), "per=1000", "not per 1000"),
        (grid("mu"), "", "Put m there"),
        (grid("improvement"), "", "improvement scale"),
        (turned(edited(grid(), 2, 3, -0.1)), "", "row 4, column 3: -0.1 is negative"),
        (edited(grid(), 3, 0, 75), "", "ages go from 71 to 75"),
        (edited(grid(), 0, 3, 2025), "", "years go from 2021 to 2025"),
        (edited(grid(), 3, 0, 71), "", "71 appears twice"),
        (grid()[1:], "", "not a whole year"),
        (columns()[1:], "", "need headers"),
        ([[70, 8], [71, 9], [72, 10]], "per=1000", "need headers"),
        (columns(("age", "rate")), "", "need headers"),
        ([["age", "M", "F"], [70, 0.1, 0.05]], "", "column=M.*M, F"),
        ([["x", "qx", "qx"], [70, 0.1, 0.05]], "", "several columns are headed 'qx'"),
        ([["age", "sex", "q"], [70, "M", 0.1], [70, "F", 0.05]], "", "one sex or class at a time"),
        ([["year", "age", "deaths", "exposure"], [2020, 70, 1, 9]], "", "MORT_CRUDE"),
        ([["q select", 1, 3, "ultimate"], [70, 0.1, 0.1, 0.1]], "", "durations 1, 2"),
        (0.1, "", "too small"),
        ("q", "", "too small"),
    ],
)
def test_what_is_not_clearly_rates_is_refused(rates, options, reason):
    with pytest.raises(XlmortError, match=reason):
        call("MORT_Q", rates, 70, 2020, options)


@pytest.mark.parametrize(
    ("rates", "reason"),
    [
        (edited(grid(), 3, 3, None), "no rate at age 72 in 2022. Extend the table with MORT_CLOSE"),
        (edited(grid(), 2, 2, "NA"), "no rate at age 71 in 2021. Fill it in"),
        (edited(grid(), 3, 0, "72+"), "stops at age 71"),
        (edited(columns(), 3, 0, "72+"), "stops at age 71"),
        (edited(columns(), 3, 1, None), "stops at age 71"),
        (edited(columns(), 2, 1, "Suppressed"), "no rate at age 71. Fill it in"),
        ([["year", "age", "q"], *LONG[:-1]], "no rate at age 72 in 2022"),
    ],
)
def test_a_missing_rate_fails_only_what_needs_it(rates, reason):
    assert call("MORT_SURVIVAL", rates, 70, 1, 2020) == pytest.approx(0.9)
    with pytest.raises(XlmortError, match=reason):
        call("MORT_SURVIVAL", rates, 70, 3, 2020)


def test_a_high_m_is_taken_among_the_very_old_or_when_confirmed():
    assert call("MORT_Q", [["age", "m"], ["110+", 1.5]], 110) == pytest.approx(1 - math.exp(-1.5))
    assert call("MORT_Q", [["age", "m"], [50, 2]], 50, None, "per=1") == 1 - math.exp(-2)


def test_an_edited_range_is_read_again():
    rates = grid()
    assert call("MORT_Q", rates, 70, 2020) == 0.1
    assert call("MORT_Q", edited(rates, 1, 1, 0.15), 70, 2020) == 0.15


@pytest.mark.parametrize(
    "loading",
    [
        [["age", "factor"], [70, 1.5], [71, 2], [72, 2]],
        [["Smokers"], ["Factor", "Age"], ["200%", "72"], ["1,5", 70], [2, 71], ["From the GLM"]],
        [["age", "factor"], [70, 1.5], ["71+", 2]],
    ],
)
def test_loadings_by_age(loading):
    loaded = call("MORT_LOAD", columns(), loading)
    assert [row[1] for row in loaded[1:]] == pytest.approx([0.15, 0.4, 0.6])


@pytest.mark.parametrize(
    "programmes",
    [
        [["5-10%"], ["20%"]],
        [["Gym", "5% to 10%"], ["Diet", 0.2], ["Total", 0.275]],
        [[None, "Reduction"], ["Gym", "5\u201310%"], ["Diet", "20%"]],
        [
            ["Plans"],
            ["name", "low", "high"],
            ["Gym", 0.05, 0.1],
            ["Diet", 0.2, 0.2],
            ["Total", 0.25, 0.3],
        ],
        [["low", "high", "uptake"], [0.1, 0.2, "50%"], [0.2, 0.2, 1]],
    ],
)
def test_wellness_programmes(programmes):
    assert call("MORT_WELLNESS", programmes) == pytest.approx(0.925 * 0.8)


@pytest.mark.parametrize(
    ("programmes", "reason"),
    [
        ("5-10", "not a reduction"),
        (datetime.datetime(2024, 5, 10), "the date 2024-05-10.*Text format"),
        ([["low", "high"], [5, 10]], "not a share"),
        (
            [["name", "low", "high"], ["Gym", 0.05, 0.1], ["Diet plan", None, None]],
            "row 3, column 2",
        ),
    ],
)
def test_unclear_programmes_are_refused(programmes, reason):
    with pytest.raises(XlmortError, match=reason):
        call("MORT_WELLNESS", programmes)
