"""Spreads totals for bands of ages over single ages (Rizzi, Gampe and Eilers 2015).

The total for a band is Poisson, and its mean is the sum over its ages of weight x exp(curve). The
second differences of the curve are penalised. Each scoring step is solved in its dual form, which
has an unknown for each band and not for each age, and for many curves at once.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlmort.arrays import BoolArray, FloatArray, IntArray
from xlmort.errors import XlmortError

_SMOOTHNESS = 10.0 ** np.arange(0, 7.1)
"""The multiples of the penalty among which BIC chooses."""
_FIRST_SMOOTHNESS = 100.0
_MOST_STEPS, _LONGEST_STEP, _SETTLED = 1000, 2.0, 1e-5
"""A few steps are usual. A curve whose deaths are all in its last band takes hundreds."""
_LEAST_MEAN, _MOST_MEAN = 1e-6, 1e8
"""Bounds on a band's precision, which keep the equations well scaled."""


@dataclass(frozen=True, eq=False)
class Bands:
    """Bands in order, as the youngest and oldest age in each. There may be gaps between them."""

    youngest: IntArray
    oldest: IntArray

    @cached_property
    def ages(self) -> IntArray:
        return np.arange(self.youngest[0], self.oldest[-1] + 1)

    @cached_property
    def members(self) -> FloatArray:
        """Bands by ages: 1 where the age is in the band."""
        inside = (self.ages >= self.youngest[:, None]) & (self.ages <= self.oldest[:, None])
        return np.asarray(inside, dtype=float)

    @cached_property
    def slices(self) -> list[slice]:
        """Where each band is among the ages."""
        starts, ends = self.youngest - self.ages[0], self.oldest - self.ages[0] + 1
        return list(map(slice, starts.tolist(), ends.tolist()))

    def totals(self, by_age: FloatArray) -> FloatArray:
        """Curves by bands, from curves by ages."""
        return by_age @ self.members.T

    def shared_out(self, totals: FloatArray, shape: FloatArray) -> FloatArray:
        """Each total in proportion to `shape`, or evenly where that is nil. NaN stays NaN."""
        shape = np.where((self.totals(shape) > 0) @ self.members > 0, shape, 1.0)
        shared = shape * ((np.nan_to_num(totals) / self.totals(shape)) @ self.members)
        return np.where(np.isnan(totals) @ self.members > 0, np.nan, shared)

    @cached_property
    def unpenalised(self) -> FloatArray:
        """Ages by shapes: a level, a slope, and age 0 alone, as no smooth curve reaches infants."""
        shapes = [np.ones(len(self.ages)), np.linspace(-1, 1, len(self.ages))]
        if self.oldest[0] == 0:
            shapes.append((self.ages == 0).astype(float))
        return np.column_stack(shapes)

    @cached_property
    def bends(self) -> FloatArray:
        """The covariance of a curve whose second differences are independent with variance 1."""
        inverse = np.linalg.pinv(np.diff(np.eye(len(self.ages)), 2, axis=0))
        return inverse @ inverse.T


def smooth_curves(
    bands: Bands,
    totals: FloatArray,
    weights: FloatArray,
    smoothness: FloatArray | None = None,
    start: FloatArray | None = None,
) -> tuple[FloatArray, FloatArray]:
    """The log of each curve at each age, and the smoothness of each, by default chosen by BIC.

    `totals` are curves by bands, with NaN for a band that is missing; `weights` are curves by ages.
    """
    known = ~np.isnan(totals) & (bands.totals(weights) > 0)
    problem = _Problem(bands, np.where(known, totals, 0.0), weights, known)
    curves = problem.first_guess() if start is None else start
    if smoothness is None:
        curves = problem.settle(curves, np.full(len(totals), _FIRST_SMOOTHNESS), 1e-2)
        smoothness = problem.best_smoothness(curves)
    return problem.settle(curves, smoothness, _SETTLED), smoothness


@dataclass(frozen=True, eq=False)
class _Problem:
    bands: Bands
    totals: FloatArray
    weights: FloatArray
    known: BoolArray

    def first_guess(self) -> FloatArray:
        """Level within each band, and joined across those that have nothing to go by."""
        sizes, curves = self.bands.totals(self.weights), np.zeros(self.weights.shape)
        middles = (self.bands.youngest + self.bands.oldest) / 2
        for curve, totals, size in zip(curves, self.totals, sizes, strict=True):
            if (some := totals > 0).any():
                curve[:] = np.interp(
                    self.bands.ages, middles[some], np.log(totals[some] / size[some])
                )
        return curves

    def settle(self, curves: FloatArray, smoothness: FloatArray, tolerance: float) -> FloatArray:
        curves = curves.copy()
        moving = np.flatnonzero(self.totals.any(axis=1))
        for _ in range(_MOST_STEPS):
            if not moving.size:
                break
            step = _Step(self, moving, curves[moving])
            change = step.solution(smoothness[moving]) - curves[moving]
            longest = np.abs(change).max(axis=1)
            curves[moving] += change * (_LONGEST_STEP / np.maximum(longest, _LONGEST_STEP))[:, None]
            moving = moving[np.logical_not(longest <= tolerance)]
        if moving.size:
            raise XlmortError(
                f"The single ages of {moving.size} year(s) or class(es) did not converge.",
                "Check the bands' totals, or add classes or years together.",
            )
        return curves

    def best_smoothness(self, curves: FloatArray) -> FloatArray:
        step = _Step(self, np.arange(len(curves)), curves)
        price = np.log(np.maximum(self.known.sum(axis=1), 2))
        scores = []
        for smoothness in _SMOOTHNESS:
            misfit, parameters = step.misfit(np.full(len(curves), smoothness))
            scores.append(misfit + price * parameters)
        return np.asarray(_SMOOTHNESS[np.argmin(scores, axis=0)])


class _Step:
    """The likelihood of some of the curves, taken as weighted least squares near where they are."""

    def __init__(self, problem: _Problem, rows: IntArray, curves: FloatArray) -> None:
        self.bands = bands = problem.bands
        by_age = problem.weights[rows] * np.exp(np.clip(curves, -200, 200))
        means = np.maximum(bands.totals(by_age), 1e-250)
        known = problem.known[rows]
        self.shares = by_age / np.maximum(means @ bands.members, 1e-250)
        """Each age's part of its band's mean."""
        self.precision = np.where(known, means, 0.0).clip(_LEAST_MEAN, _MOST_MEAN)
        surprise = np.where(known, np.minimum(problem.totals[rows] / means, 1e3) - 1, 0.0)
        count, free = len(bands.members), bands.unpenalised.shape[1]
        self.target = np.zeros((len(rows), count + free, 1))
        self.target[:, :count, 0] = bands.totals(self.shares * curves) + surprise
        self.system = np.zeros((len(rows), count + free, count + free))
        for band, ages in enumerate(bands.slices):
            with_band = self.shares[:, ages] @ bands.bends[ages]
            self.system[:, band, :count] = bands.totals(with_band * self.shares)
            self.system[:, band, count:] = self.shares[:, ages] @ bands.unpenalised[ages]
        self.system[:, count:, :count] = self.system[:, :count, count:].transpose(0, 2, 1)

    def solution(self, smoothness: FloatArray) -> FloatArray:
        count = len(self.bands.members)
        solved = np.linalg.solve(self._with_noise(smoothness), self.target)
        by_age = (solved[:, :count, 0] @ self.bands.members) * self.shares
        return np.asarray(
            by_age @ self.bands.bends + solved[:, count:, 0] @ self.bands.unpenalised.T
        )

    def misfit(self, smoothness: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Each curve's weighted sum of squares, and its effective number of parameters."""
        count = len(self.bands.members)
        inverse = np.linalg.inv(self._with_noise(smoothness))[:, :count]
        noise = smoothness[:, None] / self.precision
        residuals = noise * (inverse @ self.target)[:, :, 0]
        unexplained = noise * np.diagonal(inverse, axis1=1, axis2=2)
        return (self.precision * residuals**2).sum(axis=1), count - unexplained.sum(axis=1)

    def _with_noise(self, smoothness: FloatArray) -> FloatArray:
        """The slight ridge settles a shape, such as the slope, that too few bands leave open."""
        ridge = np.full((len(smoothness), self.bands.unpenalised.shape[1]), -1e-9)
        system, diagonal = self.system.copy(), np.arange(self.system.shape[1])
        system[:, diagonal, diagonal] += np.hstack([smoothness[:, None] / self.precision, ridge])
        return system
