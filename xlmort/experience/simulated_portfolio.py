"""Simulated life insurance portfolios with known true rates, for examples and tests."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from xlmort.arrays import BoolArray, FloatArray, IntArray
from xlmort.errors import XlmortError

FIRST_YEAR, LAST_YEAR = 2002, 2024
SMOKER_RATIO = 2.5
"""Smokers' true central death rate over non-smokers', at every age."""

_TERM = 20
_LAPSE_RATE = 0.02


def true_rate(age: ArrayLike, year: ArrayLike, male: ArrayLike, smoker: ArrayLike) -> FloatArray:
    """The central death rate that the lives suffer: Gompertz, improving by 1.5% a year."""
    trend = 0.095 * (np.asarray(age) - 60) - 0.015 * (np.asarray(year) - 2010)
    level = np.where(male, 0.007, 0.0045) * np.where(smoker, SMOKER_RATIO, 1.0)
    return np.asarray(level * np.exp(trend), dtype=float)


@dataclass(frozen=True, eq=False)
class SimulatedPortfolio:
    """An in-force file in the whole-year layout. NaN or None marks a value that is missing."""

    titles: tuple[str, ...]
    columns: dict[str, NDArray[Any]]

    def rows(self, *, titles: bool = False) -> list[list[Any]]:
        """The header and a row a policy, with `NA` for what is missing, as insurers' files have."""
        cells = [_with_na(column) for column in self.columns.values()]
        above = [[title, *[None] * (len(cells) - 1)] for title in self.titles] if titles else []
        return [*above, list(self.columns), *map(list, zip(*cells, strict=True))]


def simulate_portfolio(policies: int, seed: int = 1) -> SimulatedPortfolio:
    """Twenty-year term and whole-life policies, issued and observed from 2002 to 2024.

    About one in seven ends in death. Only age, year, sex and smoking affect mortality.
    """
    if policies < 1:
        raise XlmortError("A portfolio needs at least one policy.", "Ask for more.")
    random = np.random.default_rng(seed)

    def draw(shares: dict[str, float]) -> NDArray[np.object_]:
        chosen = np.searchsorted(np.cumsum([*shares.values()])[:-1], random.random(policies))
        return np.array([*shares], dtype=object)[chosen]

    is_term, male, smoker = (random.random(policies) < share for share in (0.45, 0.55, 0.2))
    issued = random.uniform(FIRST_YEAR, LAST_YEAR + 1, policies)
    issue_age = random.integers(np.where(is_term, 26, 45), np.where(is_term, 61, 80))
    expiry = np.where(is_term, issued + _TERM, np.inf)
    lapse = np.where(is_term, issued + random.exponential(1 / _LAPSE_RATE, policies), np.inf)
    death = _times_of_death(issued, issue_age, male, smoker, random)
    exit_ = np.minimum.reduce([expiry, lapse, death])
    died, lapsed, expired = (
        (time == exit_) & (time < LAST_YEAR + 1) for time in (death, lapse, expiry)
    )
    causes = {
        "Cancer": 0.34,
        "Circulatory": 0.3,
        "Respiratory": 0.1,
        "External": 0.06,
        "Other": 0.2,
    }
    amounts = np.array([50_000.0, 100_000, 250_000, 500_000, 1_000_000, 2_000_000])
    columns = {
        "Policy.number": np.array([f"S{seed}-{n + 1:07d}" for n in range(policies)], dtype=object),
        "Policy.type": _labels(is_term, f"T{_TERM}", "SPWL"),
        "Issue.year": issued.astype(np.int64),
        "Issue.age": issue_age,
        "Sex": _labels(male, "M", "F"),
        "Face.amount": random.choice(amounts, policies, p=[0.2, 0.3, 0.25, 0.15, 0.07, 0.03]),
        "Smoker.Status": _labels(smoker, "S", "NS"),
        "Underwriting.Class": draw(
            {"very low risk": 0.35, "low risk": 0.3, "moderate risk": 0.25, "high risk": 0.1}
        ),
        "Urban.vs.Rural": draw({"Urban": 0.65, "Rural": 0.35}),
        "Region": random.integers(1, 7, policies),
        "Distribution.Channel": draw({"Agent": 0.55, "Online": 0.25, "Telemarketer": 0.2}),
        "Death.indicator": np.where(died, 1.0, np.nan),
        "Year.of.Death": np.where(died, np.floor(exit_), np.nan),
        "Lapse.Indicator": np.where(
            expired, _labels(expired, "Y", None), _labels(lapsed, "1", None)
        ),
        "Year.of.Lapse": np.where(lapsed | expired, np.floor(exit_), np.nan),
        "Cause.of.Death": np.where(died, draw(causes), np.array(None)),
    }
    titles = (
        "Simulated in-force file",
        f"{policies} policies observed from {FIRST_YEAR} to {LAST_YEAR} (seed {seed})",
        "No real person or insurer is described",
    )
    return SimulatedPortfolio(titles, columns)


def _with_na(column: NDArray[Any]) -> list[Any]:
    is_given = ~np.isnan(column) if column.dtype.kind != "O" else column.astype(bool)
    cells = np.full(len(column), None, dtype=object)
    cells[:], cells[is_given] = "NA", column[is_given]
    return list(cells.tolist())


def _labels(holds: BoolArray, yes: str, no: str | None) -> NDArray[np.object_]:
    return np.array([no, yes], dtype=object)[holds.astype(np.int64)]


def _times_of_death(
    issued: FloatArray,
    issue_age: IntArray,
    male: BoolArray,
    smoker: BoolArray,
    random: np.random.Generator,
) -> FloatArray:
    """When each life's cumulative hazard reaches its exponential draw; infinity if after 2024."""
    hazard_left = random.exponential(size=len(issued))
    death = np.full(len(issued), np.inf)
    birth_year = np.floor(issued) - issue_age
    for year in range(FIRST_YEAR, LAST_YEAR + 1):
        rate = true_rate(year - birth_year, year, male, smoker)
        start = np.clip(issued, year, year + 1)
        hazard = rate * (year + 1 - start)
        dies = (hazard_left >= 0) & (hazard_left < hazard)
        death[dies] = start[dies] + hazard_left[dies] / rate[dies]
        hazard_left -= hazard
    return death
