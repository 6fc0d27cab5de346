"""Survival summed over the instalments of each year, without looking each one up.

Where deaths are uniform in a year of age, survival at any time in a year is a weighted mean of
survival at three birthdays, with the same weights in every year. A year's instalments then cost
three products for one life and nine for two, however many they are.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from xlmort.arrays import FloatArray
from xlmort.life.fractional import UDD
from xlmort.life.survival import Survival
from xlmort.pricing.status import JOINT, REVERSIONARY, Status, Survivors, TwoLives

ONCE = np.ones((1, 1, 1))
"""The weights that give survival itself, at yearly intervals."""


def yearly_sums(lives: Status, first: FloatArray, years: int, weights: FloatArray) -> FloatArray:
    """For each life and year k, the sum over s of weight x survival to `first + k + s / steps`.

    `first` has a row for all lives or for each. `weights` is lives by steps by years, where one
    life or year may stand for all. The sum of a year that begins in the past means nothing.
    """
    steps = np.arange(weights.shape[1]) / weights.shape[1]
    if isinstance(lives, Survivors):
        since = lives.years[:, None]
        sums = yearly_sums(lives.lives, first + since, years, weights)
        return sums / lives.lives.alive_after(since)
    if not has_uniform_deaths(lives):
        times = np.maximum(first + (steps[:, None] + np.arange(years)).ravel(), 0)
        alive = lives.alive_after(times).reshape(-1, len(steps), years)
        return np.asarray((alive * weights).sum(axis=1))
    if isinstance(lives, Survival):
        alive, shares = _birthdays(lives, first, years, steps)
        if shares[:, 1:].any():
            return _one_life(alive, shares, weights)
        # Every payment falls on a birthday, so there is nothing to blend.
        on_birthdays = alive[:, :years]
        on_birthdays *= _weighted(shares[:, :1], weights)[:, 0]
        return on_birthdays
    assert isinstance(lives, TwoLives)
    alive, shares = _birthdays(lives.first, first, years, steps)
    second = _birthdays(lives.second, first, years, steps)
    if lives.status == JOINT:
        return _two_lives(alive, shares, *second, weights)
    second_alone = _two_lives(lives.first.alive_now[:, None] - alive, shares, *second, weights)
    if lives.status == REVERSIONARY:
        return second_alone
    return second_alone + _one_life(alive, shares, weights)


def has_uniform_deaths(lives: Status) -> bool:
    if isinstance(lives, TwoLives):
        return has_uniform_deaths(lives.first) and has_uniform_deaths(lives.second)
    if isinstance(lives, Survivors):
        return has_uniform_deaths(lives.lives)
    return isinstance(lives, Survival) and lives.fractional == UDD


def _birthdays(
    lives: Survival, first: FloatArray, years: int, steps: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """The curve at each birthday from that before `first`, and each step's weights on three."""
    since_birthday = lives.fraction[:, None] + first
    passed = np.floor(since_birthday[:, 0]).astype(np.int64)
    ahead = since_birthday - passed[:, None] + steps
    before, after = np.maximum(1 - ahead, 0), np.maximum(ahead - 1, 0)
    shares = np.stack([before, 1 - before - after, after], axis=1)

    table, width = lives.alive, years + 2
    passed = np.minimum(passed, table.shape[1])
    left, right = -min(passed.min(), 0), max(passed.max() + width - table.shape[1], 0)
    if left or right:
        padded = np.zeros((len(table), left + table.shape[1] + right))
        padded[:, left : left + table.shape[1]] = table
        table = padded
    alive: FloatArray = sliding_window_view(table, width, axis=1)[lives.curve, passed + left]
    shares /= lives.alive_now[:, None, None]
    return alive, shares if len(steps) > 1 else shares[:, :2]


def _one_life(alive: FloatArray, shares: FloatArray, weights: FloatArray) -> FloatArray:
    return _blend(alive, _weighted(shares, weights))


def _two_lives(
    alive: FloatArray,
    shares: FloatArray,
    other_alive: FloatArray,
    other_shares: FloatArray,
    weights: FloatArray,
) -> FloatArray:
    years = alive.shape[1] - 2
    sums = np.zeros((len(alive), years))
    for birthday in range(shares.shape[1]):
        part = _one_life(other_alive, other_shares * shares[:, birthday, None], weights)
        part *= alive[:, birthday : birthday + years]
        sums += part
    return sums


def _weighted(shares: FloatArray, weights: FloatArray) -> FloatArray:
    """Lives by birthdays by years, summed over the steps."""
    if len(weights) > 1:
        return shares @ weights
    return np.tensordot(shares, weights[0], axes=1)


def _blend(alive: FloatArray, weights: FloatArray) -> FloatArray:
    windows = sliding_window_view(alive, alive.shape[1] - 2, axis=1)[:, : weights.shape[1]]
    if weights.shape[2] == 1:
        return np.asarray((weights.transpose(0, 2, 1) @ windows)[:, 0])
    return np.asarray(np.einsum("lby,lby->ly", weights, windows))
