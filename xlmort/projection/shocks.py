"""Finds shock years, and how volatile a population is, from its mortality at all ages together.

The yearly index is taken to be a line, a fading change of pace, a random walk and each year's own
noise. The walk's size is unknown, so a jump is a shock only if this population's other years make
it surprising.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import scipy  # which loads a subpackage on first use

from xlmort.arrays import BoolArray, FloatArray

LONGEST_SHOCK = 3
"""Mortality that stays high for more years than this has changed for good."""

_DRIFT, _DRIFT_SD = -0.013, 0.006
_PACE_SD, _PACE_YEARS = 0.006, 8.0
_WALK_SD, _YEAR_SD, _SHOCK_SD = 0.011, 0.017, 0.15
_ORDINARY_EXCESS = 0.01
_VOLATILITIES = np.geomspace(0.5, 4, 7)
_LOG_VOLATILITY_SD = 0.5

# The chances of a shock, before the year's deaths are seen. A pandemic comes in waves, whereas a
# fall of that size is more often a fault in the data.
_CHANCE, _CHANCE_BESIDE_ANOTHER, _CHANCE_OF_A_FALL = 0.03, 0.5, 1e-4

_CALM = 0.025
"""In 16 countries since 1960, every shock left one of the last nine years 4% or more off a line."""
_CENTRED = np.arange(-4.0, 5.0)
_OFF_THE_LINE = np.eye(9) - 1 / 9 - np.outer(_CENTRED, _CENTRED) / (_CENTRED @ _CENTRED)


@dataclass(frozen=True)
class Shocks:
    """`excess` is how far log m stood above its path, by the position of each shock year.

    `volatility` is the size of the population's lasting changes, where 1 is usual.
    """

    excess: dict[int, float]
    volatility: float

    def weights(self, years: int) -> FloatArray:
        """1 for an ordinary year. A shock year's shrinks its excess to an ordinary year's size."""
        weights = np.ones(years)
        for position, excess in self.excess.items():
            weights[position] = round(min(_ORDINARY_EXCESS**2 / max(excess**2, 1e-12), 0.1), 4)
        return weights

    def describe(self, positions: Sequence[int]) -> str:
        """Such as `12% above its path`, on average over some of the shock years."""
        excess = float(np.mean(np.expm1([self.excess[position] for position in positions])))
        return f"{abs(excess):.0%} {'above' if excess > 0 else 'below'} its path"


def find_shocks(deaths: FloatArray, exposure: FloatArray) -> Shocks:
    """Deaths and exposure are ages by years. A year with no exposure is passed over."""
    index, noise = yearly_index(deaths * (exposure > 0), exposure)
    seen = np.isfinite(index)
    size, years = len(index), np.flatnonzero(seen)
    if len(years) < 4:
        return Shocks({}, 1.0)
    covariance = _covariances(size)[:, years[:, None], years]
    covariance += np.diag(_YEAR_SD**2 + noise[years])
    precision = np.zeros((len(_VOLATILITIES), size, size))
    precision[:, years[:, None], years], log_determinants = _inverses(covariance)
    index = np.where(seen, index - _DRIFT * (np.arange(size) - size / 2), 0.0)
    evidence = -(np.log(_VOLATILITIES) ** 2) / (2 * _LOG_VOLATILITY_SD**2)
    evidence -= (log_determinants + precision @ index @ index) / 2

    found = np.zeros(size, dtype=bool)
    without = precision.copy()
    while (run := _likeliest_run(index, without, evidence, found, seen)) is not None:
        for year in run:
            evidence += _set_aside(without, index, year)
            found[year] = True
    chances = _chances(evidence)
    volatility = float(np.exp(chances @ np.log(_VOLATILITIES)))
    if not (shocks := np.flatnonzero(found)).size:
        return Shocks({}, volatility)
    among = precision[:, shocks[:, None], shocks]
    excess = chances @ np.linalg.solve(among, (precision @ index)[:, shocks, None])[..., 0]
    return Shocks(dict(zip(shocks.tolist(), excess.tolist(), strict=True)), volatility)


def ends_calmly(deaths: FloatArray, exposure: FloatArray) -> bool:
    """Whether the last years lie so near a line that no shock need be sought in the last five."""
    index = yearly_index(deaths * (exposure > 0), exposure)[0][-len(_OFF_THE_LINE) :]
    return len(index) == len(_OFF_THE_LINE) and bool(np.abs(_OFF_THE_LINE @ index).max() < _CALM)


def _inverses(covariances: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The inverse of each, and the log of its determinant, from one Cholesky factor."""
    roots = np.linalg.cholesky(covariances)
    inverse_roots = np.array([scipy.linalg.lapack.dtrtri(root.T)[0] for root in roots])
    return inverse_roots @ inverse_roots.transpose(0, 2, 1), 2 * np.log(
        roots.diagonal(0, 1, 2)
    ).sum(axis=1)


def yearly_index(deaths: FloatArray, exposure: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Each year's log ratio of actual to expected deaths, and its Poisson variance."""
    usual = deaths.sum(axis=1) / np.maximum(exposure.sum(axis=1), 1e-300)
    actual, expected = deaths.sum(axis=0) + 0.5, usual @ exposure
    # An empty cell leaves its age out of both sums, so it does not pass for a mild year.
    return np.log(actual / np.where(expected > 0, expected + 0.5, np.nan)), 1 / actual


@lru_cache(maxsize=8)
def _covariances(size: int) -> FloatArray:
    """Of the index without each year's own noise, for each volatility."""
    time = np.arange(size)
    pace = np.exp(-np.abs(time[:, None] - time) / _PACE_YEARS).cumsum(axis=0).cumsum(axis=1)
    steady = 1 + _DRIFT_SD**2 * np.outer(time, time) + _PACE_SD**2 * pace
    walk = _WALK_SD**2 * np.minimum.outer(time, time)
    return np.asarray(steady + _VOLATILITIES[:, None, None] ** 2 * walk)


def _likeliest_run(
    index: FloatArray,
    precision: FloatArray,
    evidence: FloatArray,
    found: BoolArray,
    allowed: BoolArray,
) -> list[int] | None:
    """The years most likely to be a further shock, if any is more likely so than not."""
    runs = _runs(len(index))
    runs = runs[runs @ (found | ~allowed) == 0]
    if not len(runs) or found.sum() >= allowed.sum() / 3:
        return None
    information = np.einsum("vry,ry->vr", runs @ precision, runs) + 1 / _SHOCK_SD**2
    score = precision @ index @ runs.T
    support = score**2 / (2 * information) - np.log(information * _SHOCK_SD**2) / 2
    chances = _chances(evidence)
    joint = support + np.log(np.maximum(chances, 1e-300))[:, None]
    log_odds = np.log(np.exp(joint - (most := joint.max(axis=0))).sum(axis=0)) + most
    beside = runs @ np.convolve(found, [1, 0, 1], "same") > 0
    chance = np.where(beside, _CHANCE_BESIDE_ANOTHER, _CHANCE)
    chance = np.where(chances @ score > 0, chance, _CHANCE_OF_A_FALL)
    # Twice, since the sign of the excess is given. Each further year has an even chance.
    log_odds += np.log(2 * chance / (1 - chance)) - (runs.sum(axis=1) - 1) * np.log(2)
    for best in np.argsort(-log_odds)[: int((log_odds > 0).sum())]:
        with_it = found + runs[best]
        if np.convolve(with_it, np.ones(LONGEST_SHOCK + 1)).max() <= LONGEST_SHOCK:
            return [int(year) for year in np.flatnonzero(runs[best])]
    return None


@lru_cache(maxsize=8)
def _runs(size: int) -> FloatArray:
    """A row for each run of years that could be one shock, with 1 in those years."""
    lengths = range(1, LONGEST_SHOCK + 1)
    after = np.arange(size) - np.arange(size)[:, None]
    rows = [((after >= 0) & (after < length))[: size - length + 1] for length in lengths]
    return np.vstack(rows).astype(float)


def _set_aside(precision: FloatArray, index: FloatArray, year: int) -> FloatArray:
    """Take a year out of `precision`. Returns what that adds to each volatility's evidence."""
    column = precision[:, :, year].copy()
    own = column[:, year]
    precision -= column[:, :, None] * column[:, None, :] / own[:, None, None]
    return np.asarray(((column @ index) ** 2 / own - np.log(own)) / 2)


def _chances(evidence: FloatArray) -> FloatArray:
    relative = np.exp(evidence - evidence.max())
    return np.asarray(relative / relative.sum())
