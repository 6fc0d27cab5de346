"""Small simulated inputs, which must never change: results-0.2.0.json was taken from them."""

import math
import random
from itertools import pairwise

_draw = random.Random(20).random  # the one stream that Python promises to keep


def _pick(*choices):
    return choices[int(_draw() * len(choices))]


def _deaths(expected):
    noise = sum(_draw() for _ in range(12)) - 6
    return max(0, round(expected + noise * math.sqrt(expected)))


def _nation():
    rows, level = [["year", "age", "sex", "deaths", "exposure"]], 0.0
    for year in range(1984, 2020):
        level += -0.018 + 0.05 * (_draw() - 0.5)
        for sex, shift in (("F", -0.4), ("M", 0.0)):
            for age in range(70, 86):
                exposure = 60_000 - 2_500 * (age - 70) + 300 * (year - 1984)
                cohort = 0.04 * math.sin((year - age) / 3)
                log_rate = -3.4 + shift + 0.1 * (age - 70) + level * (1.3 - (age - 70) / 25)
                rows.append(
                    [year, age, sex, _deaths(exposure * math.exp(log_rate + cohort)), exposure]
                )
    return rows


def _lives():
    """Groups of lives. Many small effects, so that a tree's thresholds decide its splits."""
    rows = [["age", "sex", "smoker", "region", "trade", "bmi", "deaths", "exposure"]]
    for _ in range(700):
        age, sex, smoker = 50 + int(_draw() * 30), _pick("F", "M"), _pick("N", "N", "Y")
        region, trade, bmi = int(_draw() * 8), int(_draw() * 6), round(19 + 16 * _draw(), 1)
        exposure = round(20 + 100 * _draw(), 2)
        log_rate = -4.6 + 0.06 * (age - 50) + 0.3 * (sex == "M") + 0.6 * (smoker == "Y")
        deaths = _deaths(exposure * math.exp(log_rate + 0.07 * region - 0.09 * trade))
        rows.append([age, sex, smoker, "abcdefgh"[region], "pqrstu"[trade], bmi, deaths, exposure])
    return rows


def _causes():
    rows = [["year", "age", "size", "cause"]]
    for year in range(2010, 2019):
        for kind, cause in enumerate(("heart", "cancer", "injury") * 5):
            age, size = 70 - 9 * (kind % 3) + 25 * _draw(), 300 * _draw() + 60 * (kind % 3)
            rows.append([year, round(age, 2), round(size + 9 * (year - 2010), 1), cause])
    return rows


def _policies():
    rows = [["sex", "date of birth", "entry date", "exit date", "status", "sum assured"]]
    for _ in range(80):
        born, entered, left = (
            f"{first + int(_draw() * years)}-0{_pick(1, 4, 6, 9)}-{_pick(11, 17, 28)}"
            for first, years in ((1940, 6), (2012, 3), (2015, 4))
        )
        status = _pick("Death", "Lapse", "Lapse")
        rows.append([_pick("F", "M"), born, entered, left, status, _pick(1000, 5000, 20000)])
    return rows


def _force(age):
    return 0.0004 + 0.00002 * 1.1**age


def _grid(corner, ages, years, value):
    return [[corner, *years], *([age, *(value(age, year) for year in years)] for age in ages)]


NATION, LIVES, CAUSES, POLICIES = _nation(), _lives(), _causes(), _policies()
MEN = [[year, age, *rest] for year, age, sex, *rest in NATION if sex != "F"]
LATELY = [MEN[0], *(row for row in MEN[1:] if row[0] >= 2012)]
DEATHS, EXPOSURES = (
    _grid(name, range(70, 74), range(2017, 2020), lambda age, year, n=n: n * age + year)
    for name, n in (("deaths", 1), ("exposure", 900))
)
ONE_YEAR = [["age", "deaths", "exposure"]] + [
    [age, _deaths(9000 * _force(age)), 9000] for age in range(45, 95)
]
BANDS = [["year", "age", "deaths", "exposure"]] + [
    [year, f"{age}-{age + 4}" if age < 85 else "85+", _deaths(size * _force(age + 3)), size]
    for year in range(2010, 2018)
    for age in range(60, 90, 5)
    for size in [round(900 * (100 - age) * (1 + 0.1 * math.sin((year - age) / 2)))]
]
COHORTS_IN_BANDS = [["year", "age", "deaths", "exposure"]] + [
    [year, f"{first}-{first + 4}", _deaths(size * _force(first + 2.5)), size]
    for year in range(1995, 2020)
    for first in range(50, 85, 5)
    for size in [sum(9_000 + 3_000 * (year - age > 1945) for age in range(first, first + 5))]
]
ABRIDGED = [["age", "m"]] + [[f"{age}-{age + 4}", _force(age + 2.5)] for age in range(50, 90, 5)]
TABLE = [["age", "q"], *([age, 1 - math.exp(-_force(age))] for age in range(40, 115)), [115, 1.0]]
SHORT_TABLE = TABLE[:52]
RATES = _grid(
    "q",
    range(50, 111),
    range(2020, 2085),
    lambda age, year: 1.0 if age == 110 else 1 - math.exp(-_force(age) * 0.985 ** (year - 2020)),
)
SELECT = [["q select", 1, 2, "ultimate"]] + [
    [age, 0.5 * q, 0.8 * later, q] for (age, q), (_, later) in pairwise(TABLE[1:])
]
SELECT.append([115, 1.0, 1.0, 1.0])
IMPROVEMENTS = _grid(
    "improvement",
    range(60, 116),
    range(2005, 2020),
    lambda age, year: 0.015 + 0.006 * math.sin(age / 7 + year / 3),
)
SERIES = [["year", "first", "second"]] + [
    [1990 + t, round(-0.8 * t + 3 * _draw(), 3), round(_draw(), 3)] for t in range(25)
]
PORTFOLIO = [
    ["policy", "product", "age", "amount", "term", "premium"],
    [1, "whole life", 70.25, 50_000, None, 1_365],
    [2, "annuity", 77.5, 2_500, None, None],
    [3, "term", 72.0, 250_000, 10, 9_000],
    [4, "annuity", 71.0, 1_000, None, None],
]
MEMBERS = [
    ["member", "age", "pension", "start_age", "spouse", "spouse_age"],
    [1, 55.5, 4_000, 65, 0.5, 53.0],
    [2, 72.0, 9_000, 65, 0.5, 70.5],
]
SCORECARD = [["factor", "class", "weight"], ["sex", "F", 0.8], ["sex", "M", 1.25]]
