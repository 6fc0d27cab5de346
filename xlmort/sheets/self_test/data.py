"""Small tables whose right answers are known, and the models that several checks share."""

import datetime
import math
from collections.abc import Sequence
from dataclasses import dataclass

from xlmort.tables.values import Cell

_ALPHA, _BETA, _KAPPA = (-5, -4, -3), (0.5, 0.3, 0.2), (3, 1, -1, -3)
_TRENDS = (("steady", 1.0, 0.0), ("heavy", 1.5, 0.0), ("zigzag", 1.0, 0.02))
_LARGE = 1e8
"""An exposure at which Poisson noise in simulated deaths is too small to matter."""


@dataclass(frozen=True)
class Known:
    """`recipe` says how the rows were made. `formats` has a number format for each column."""

    name: str
    recipe: str
    rows: Sequence[Sequence[Cell]]
    formats: Sequence[str]


def _digits(value: float) -> float:
    """As many digits as Excel keeps, and the same on every machine."""
    return float(f"{value:.14g}")


def _lee_carter() -> list[list[Cell]]:
    return [
        [year, age, _digits(1e5 * math.exp(alpha + beta * kappa)), 1e5]
        for year, kappa in enumerate(_KAPPA, 2017)
        for age, (alpha, beta) in enumerate(zip(_ALPHA, _BETA, strict=True), 60)
    ]


def _trends() -> list[list[Cell]]:
    def deaths(age: int, year: int, level: float, step: float) -> float:
        exponent = 0.1 * (age - 60) - 0.02 * (year - 2020) + step * (year % 2)
        return _digits(_LARGE * level * 0.01 * math.exp(exponent))

    return [
        [trend, year, age, deaths(age, year, level, step), _LARGE]
        for trend, level, step in _TRENDS
        for year in range(2000, 2021)
        for age in range(60, 65)
    ]


def _kannisto() -> list[list[Cell]]:
    """The force at the middle of a year of age stands for that year's m."""
    odds = {age: 0.005 * math.exp(0.13 * (age - 80)) for age in range(80, 96)}
    return [[age, _digits(each / (1 + each))] for age, each in odds.items()]


_EXPERIENCE = ["year", "age", "deaths", "exposure"]
_EXPERIENCE_FORMATS = ["0", "0", "#,##0.00", "#,##0"]
_DATE = "yyyy-mm-dd"

TABLES = (
    Known(
        "Uniform",
        "Of 100 lives at age 0, ten die in each year: q is 1/10, 1/9, ..., 1.",
        [["age", "q"], *([age, 1 / (10 - age)] for age in range(10))],
        ["0", "0.0000"],
    ),
    Known(
        "ByYear",
        "Rates that differ along the cohort and within the year.",
        [["q", 2020, 2021, 2022], [65, 0.1, 0.1, 0.1], [66, 0.2, 0.1, 0.1], [67, 1, 1, 1]],
        ["0", "0.0", "0.0", "0.0"],
    ),
    Known(
        "SelectRates",
        "A select period of one year.",
        [["q select", 1, "ultimate"], [60, 0.05, 0.1], [61, 0.1, 0.2], [62, 1, 1]],
        ["0", "0.00", "0.00"],
    ),
    Known(
        "Logistic",
        "Kannisto's law to age 95: logit m = ln 0.005 + 0.13 (age - 80).",
        [["age", "m"], *_kannisto()],
        ["0", "0.000000"],
    ),
    Known(
        "LeeCarter",
        f"Lee-Carter with no noise: alpha is {_ALPHA}, beta {_BETA} and kappa {_KAPPA}.",
        [_EXPERIENCE, *_lee_carter()],
        _EXPERIENCE_FORMATS,
    ),
    Known(
        "Bent",
        "Deaths of 100, 200, 400, 800 and 1,600, moved by 10, -20, 0, 20 and -10. The moves have "
        "no total and no slope, so the best log-linear curve is the one before them.",
        [
            _EXPERIENCE,
            *(
                [year, age, deaths, 1e4]
                for year in range(2018, 2021)
                for age, deaths in enumerate((110, 180, 400, 820, 1590), 60)
            ),
        ],
        _EXPERIENCE_FORMATS,
    ),
    Known(
        "Classes",
        "A rate of 0.01, which is doubled for men and 2.5 times as high for smokers.",
        [
            ["sex", "smoker", "deaths", "exposure"],
            ["F", "N", 100, 1e4],
            ["F", "Y", 250, 1e4],
            ["M", "N", 200, 1e4],
            ["M", "Y", 500, 1e4],
        ],
        ["@", "@", "0", "#,##0"],
    ),
    Known(
        "Causes",
        "Accidents among the young and cancer among the old, but for one death in 2020.",
        [
            ["year", "age", "cause"],
            *(
                [year, age, "accident" if age < 50 else "cancer"]
                for year in range(2018, 2021)
                for age in (20, 25, 70, 80)
            ),
            [2020, 30, "cancer"],
        ],
        ["0", "0", "@"],
    ),
    Known(
        "LeapPolicy",
        "One policy, issued on a leap day, with a death on the last day of its fourth year.",
        [
            ["birth", "entry", "exit", "status"],
            [
                datetime.date(1960, 1, 1),
                datetime.date(2016, 2, 29),
                datetime.date(2020, 2, 28),
                "Death",
            ],
        ],
        [_DATE, _DATE, _DATE, "@"],
    ),
    Known(
        "Trends",
        "Steady is m = 0.01 exp(0.1 (age - 60) - 0.02 (year - 2020)), and heavy is 1.5 times "
        "that. Zigzag adds 0.02 to log m in odd years, so its 20 yearly changes have a mean of "
        "-0.02 and a standard deviation of 0.02 sqrt(20/19).",
        [["trend", *_EXPERIENCE], *_trends()],
        ["@", *_EXPERIENCE_FORMATS],
    ),
)

BLOCKS = (
    ("LeeCarterFit", 'MORT_FIT(LeeCarter, "LC")', 4),
    ("SteadyFit", 'MORT_FIT(Trends, "LC", , , "trend=steady")', 4),
    ("ZigzagFit", 'MORT_FIT(Trends, "LC", , , "trend=zigzag")', 4),
    ("ClassModel", 'MORT_GLM(Classes, "deaths ~ sex + smoker", "family=poisson; base=F N")', 10),
)
"""The name, the formula and the most columns of each block. These test spilling too."""
