"""A simulated national population, for examples and tests. It describes no real country.

The force of mortality is a sum of causes in the manner of Heligman and Pollard: infancy and
childhood, an accident hump, and senescence that levels off at the oldest ages. It falls over time,
fastest in the young and the newly retired, along a random walk, and those born around 1931 do
better than their neighbours. Exposure follows each cohort as it dies out, and deaths are Poisson.
"""

from dataclasses import dataclass

import numpy as np

from xlmort.arrays import FloatArray
from xlmort.errors import XlmortError
from xlmort.tables.experience import Experience

AGES = np.arange(0, 101)
YEARS = np.arange(1980, 2025)
SEXES = ("M", "F")
_COHORTS = np.arange(YEARS[0] - AGES[-1], YEARS[-1] + 1)
_BIRTHS = 350_000


@dataclass(frozen=True)
class _Law:
    """Forces of mortality in the first year, and the pace of improvement relative to men's."""

    infant: float
    hump: float
    at_65: float
    ageing: float
    pace: float


_LAWS = {
    "M": _Law(infant=0.0125, hump=0.00065, at_65=0.0265, ageing=0.101, pace=1.0),
    "F": _Law(infant=0.0100, hump=0.00014, at_65=0.0135, ageing=0.112, pace=0.8),
}


def simulated_experience(sex: str = "M", seed: int = 1) -> Experience:
    """Deaths and central exposure at ages 0-100 in 1980-2024, for `M` or `F`."""
    if sex not in SEXES:
        raise XlmortError(f"The simulated population has no sex '{sex}'.", "Choose M or F.")
    force = _force(_LAWS[sex], seed)
    exposure = _exposure(force).round(2)
    deaths = np.random.RandomState([seed, 1 + SEXES.index(sex)]).poisson(force * exposure)
    return Experience(AGES, YEARS, deaths.astype(float), exposure, ("The data is simulated.",))


def simulated_population(seed: int = 1) -> list[list[str | float]]:
    """Both sexes as a header (year, age, sex, deaths, exposure) and rows."""
    rows: list[list[str | float]] = [["year", "age", "sex", "deaths", "exposure"]]
    for sex in SEXES:
        grid = simulated_experience(sex, seed)
        deaths, exposure = grid.deaths.tolist(), grid.exposure.tolist()
        rows += [
            [year, age, sex, deaths[row][column], exposure[row][column]]
            for column, year in enumerate(YEARS.tolist())
            for row, age in enumerate(AGES.tolist())
        ]
    return rows


def _force(law: _Law, seed: int) -> FloatArray:
    # Both sexes live through the same shocks. RandomState's stream is fixed across numpy releases.
    random = np.random.RandomState([seed, 0])
    clock = np.cumsum(random.normal(1, 0.9, len(YEARS)))
    tilt = np.cumsum(random.normal(0, 0.0004, len(YEARS)))
    cohort = 0.04 * np.exp(-(((_COHORTS - 1912) / 12) ** 2))
    cohort -= 0.07 * np.exp(-(((_COHORTS - 1931) / 10) ** 2))
    cohort += np.cumsum(random.normal(0, 0.004, len(_COHORTS)))

    age = AGES[:, None]
    improvement = np.interp(
        age,
        (0, 10, 25, 40, 55, 70, 85, 100),
        (0.028, 0.03, 0.014, 0.011, 0.019, 0.021, 0.012, 0.003),
    )
    change = -law.pace * improvement * (clock - clock[0]) + np.clip(age - 70, -20, 20) * tilt
    change += cohort[YEARS - age - _COHORTS[0]] - cohort.mean()
    force: FloatArray = _first_year_force(law)[:, None] * np.exp(change)
    return force


def _first_year_force(law: _Law) -> FloatArray:
    age = AGES + 0.5
    childhood = law.infant * np.where(AGES == 0, 1, 0.08 / age**1.1)
    hump = law.hump * np.exp(-((np.log(age / 22) / 0.3) ** 2))
    gompertz = law.at_65 * np.exp(law.ageing * (AGES - 65))
    force: FloatArray = 0.0001 + childhood + hump + gompertz / (1 + 0.8 * gompertz)
    return force


def _exposure(force: FloatArray) -> FloatArray:
    """Years lived, with a post-war and a 1960s baby boom."""
    booms = 0.15 * np.exp(-(((_COHORTS - 1947) / 3) ** 2))
    booms += 0.22 * np.exp(-(((_COHORTS - 1964) / 7) ** 2))
    births = _BIRTHS * (1 + booms)
    alive = np.empty_like(force)
    alive[0] = births[YEARS - _COHORTS[0]]
    survival = np.exp(force[:, 0] - np.cumsum(force[:, 0]))
    alive[:, 0] = births[YEARS[0] - AGES - _COHORTS[0]] * survival
    for column in range(1, len(YEARS)):
        alive[1:, column] = alive[:-1, column - 1] * np.exp(-force[:-1, column - 1])
    exposure: FloatArray = alive * -np.expm1(-force) / force
    return exposure
