"""Faults in the data that a forecast would believe: a wild cell, a short last year, a long rise.

The thresholds lie beyond what 16 countries have shown since 1960: docs/methods/forecaster.md.
"""

from dataclasses import dataclass

import numpy as np
import scipy  # which loads a subpackage on first use

from xlmort.arrays import BoolArray, FloatArray
from xlmort.projection.shocks import LONGEST_SHOCK, yearly_index

_CELL_SD = 0.03
"""How far a real cell strays from the surface, beyond Poisson's noise."""
_SUSPECT, _WILD = 4.0, 6.0
_RECENT_YEARS, _RECENT_FACTOR, _EARLIER_FACTOR = 3, 1.4, 2.0
"""A heaped year of birth can halve an old cell. In the last years, less than that moves a price."""
_NEIGHBOURS = 2

_YEAR_SD, _SHORT = 0.018, -2.5
"""With 10,000 deaths a year is within 2% of its forecast, as one sd, and is short below 95%."""
_FAST_FALL, _SHORTFALL, _YEARS_COMPARED, _MOST_LATE_YEARS = 0.02, 0.04, 5, 4
"""In 16 countries, 3 of 5,130 years fell this far below the five before, beyond chance."""
_RISE, _YEARS_OF_TREND, _FASTEST_TREND, _LONGEST_RISE = 0.05, 10, 0.03, 10


@dataclass(frozen=True)
class StrayCell:
    """By its position among the ages and the years."""

    row: int
    column: int
    deaths: float
    expected: float


def strays(deaths: FloatArray, expected: FloatArray) -> FloatArray:
    """How many sds each cell is from what is expected of it, by its deviance."""
    expected = np.maximum(expected, 1e-300)
    deviance = 2 * (scipy.special.xlogy(deaths, deaths / expected) - (deaths - expected))
    return np.asarray(np.sqrt(np.maximum(deviance, 0) / (1 + expected * _CELL_SD**2)))


def likeliest_stray(
    deaths: FloatArray, expected: FloatArray, judged: BoolArray
) -> tuple[int, int] | None:
    """The cell most worth leaving out to see if it is wild. It has drawn the fit towards itself."""
    sds = np.where(judged, strays(deaths, expected), 0)
    if sds.max() < _SUSPECT:
        return None
    ratio = np.maximum(deaths, 1e-9) / np.maximum(expected, 1e-9)
    is_far = np.abs(np.log(ratio)) > np.log(_EARLIER_FACTOR) / 1.2
    is_far[:, _recent(judged)] = True
    # Data that is erratic throughout has no one cell at fault.
    sds *= is_far / max(1.5 * float(np.median(sds[judged])), 1)
    row, column = np.unravel_index(sds.argmax(), sds.shape)
    return (int(row), int(column)) if sds.max() >= _SUSPECT else None


def wild(
    row: int, column: int, deaths: FloatArray, expected: FloatArray, judged: BoolArray
) -> StrayCell | None:
    """The cell, if it cannot be chance. `expected` is from a fit without it.

    It must stand out from the ages beside it too, since a disaster strikes several.
    """
    beside = judged[:, column] & (np.abs(np.arange(len(deaths)) - row) <= _NEIGHBOURS)
    beside[row] = False
    shared = (deaths[beside, column].sum() + 1) / (expected[beside, column].sum() + 1)
    wanted = expected[row, column] * np.array([1, shared])
    factor = _RECENT_FACTOR if column in _recent(judged) else _EARLIER_FACTOR
    actual = deaths[row, column]
    is_far = (actual > wanted * factor) | (actual < wanted / factor)
    if (is_far & (strays(actual, wanted) > _WILD)).all():
        return StrayCell(row, column, float(actual), float(wanted[0]))
    return None


def is_short(actual: float, expected: float) -> bool:
    """Whether a year's deaths are too few for a forecast that was made without it."""
    return bool(
        np.log((actual + 0.5) / (expected + 0.5)) < _SHORT * np.sqrt(_YEAR_SD**2 + 1 / expected)
    )


def short_of_deaths(deaths: FloatArray, exposure: FloatArray) -> list[int]:
    """The positions of the last years, if they are far below each of the years before them.

    Several short years would each be the start for the next one's forecast, which hides them.
    """
    index, noise = yearly_index(deaths * (exposure > 0), exposure)
    years = np.flatnonzero(np.isfinite(index))
    level = (index + _FAST_FALL * np.arange(len(index)))[years]
    for start in range(max(len(years) - _MOST_LATE_YEARS, _YEARS_COMPARED), len(years)):
        gap = level[start - _YEARS_COMPARED : start].min() - level[start:]
        chance = 3 * np.sqrt(noise[years[start:]] * np.exp(-gap))
        if (gap - chance > _SHORTFALL).all():
            return [int(year) for year in years[start:]]
    return []


def lasting_rise(deaths: FloatArray, exposure: FloatArray) -> tuple[list[int], float]:
    """The last years, if too many for a shock are all well above the earlier trend; and how far."""
    index, noise = yearly_index(deaths * (exposure > 0), exposure)
    years = np.flatnonzero(np.isfinite(index))
    least_excess, found = 0.0, (list[int](), 0.0)
    for start in range(max(len(years) - _LONGEST_RISE, _YEARS_COMPARED), len(years)):
        before, after = years[max(start - _YEARS_OF_TREND, 0) : start], years[start:]
        # Years that are not judged, such as the pandemic's, count towards its length.
        if after[-1] - after[0] < LONGEST_SHOCK or len(after) < LONGEST_SHOCK:
            break
        centred = before - before.mean()
        slope = max(centred @ index[before] / (centred @ centred), -_FASTEST_TREND)
        # From the level of the last few years, so that a slowing of improvement is no rise.
        latest = before[-_RECENT_YEARS:]
        excess = index[after] - index[latest].mean() - slope * (after - latest.mean())
        if (least := float((excess - 2 * np.sqrt(noise[after])).min()) - _RISE) > least_excess:
            least_excess, found = least, (after.tolist(), float(np.expm1(excess.mean())))
    return found


def _recent(judged: BoolArray) -> list[int]:
    recent: list[int] = np.flatnonzero(judged.any(axis=0))[-_RECENT_YEARS:].tolist()
    return recent
