"""Finds the rows that may be a row's nearest neighbours, and measures how far away they are.

A search only proposes candidates. Their distances are then measured in one way, so that a tie does
not depend on the rounding of the search that found them.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from xlmort.arrays import FloatArray, IntArray

SAME_DISTANCE = 1e-12
BY_DIRECTION = ("cosine", "correlation")
_ROUNDING = 1e-11
"""More than the share of a sum of squares that rounding can lose."""


def as_points(rows: FloatArray, distance: str) -> FloatArray:
    """The rows, or their directions. A row with none is 0, which puts it 1 from every other."""
    if distance not in BY_DIRECTION:
        return np.asarray(rows, dtype=float)
    if distance == "correlation":
        rows = rows - rows.mean(axis=1, keepdims=True)
    lengths = np.linalg.norm(rows, axis=1, keepdims=True)
    return np.asarray(rows / np.where(lengths > SAME_DISTANCE, lengths, np.inf))


def distinct_points(points: FloatArray) -> tuple[FloatArray, IntArray]:
    """Each point once, in order, and which of those each row is."""
    order = np.argsort(points[:, 0])
    if not np.diff(points[order, 0]).all():
        order = np.lexsort(points.T)
    ordered = points[order]
    is_new = np.r_[True, (ordered[1:] != ordered[:-1]).any(axis=1)][: len(points)]
    which = np.empty(len(points), np.int64)
    which[order] = is_new.cumsum() - 1
    return ordered[is_new], which


@dataclass(frozen=True, eq=False)
class Search:
    """Among distinct `points`. Candidates are their positions, with -1 to fill a short row."""

    points: FloatArray
    distance: str

    def by_tree(self, rows: FloatArray, count: int) -> IntArray:
        """The `count` nearest points to each row. Others may be as near as the last of them."""
        if self.distance in BY_DIRECTION:
            rows = np.c_[rows, np.zeros(len(rows))]
        found = self._tree.query(rows, count, p=1 if self.distance == "cityblock" else 2)[1]
        return np.asarray(found, dtype=np.int64).reshape(len(rows), count)

    def by_comparing_all(self, rows: FloatArray, count: int) -> IntArray:
        """Every point that is as near as the `count`th, and a few more."""
        scores, offsets = self._scores(rows)
        # The least scores of `count` separate groups cannot all be below the `count`th least.
        points = len(self.points)
        groups = min(points, max(8 * count, 512))
        whole = points // groups * groups
        least = scores[:, :whole].reshape(len(rows), -1, groups).min(axis=1)
        np.minimum(least[:, : points - whole], scores[:, whole:], out=least[:, : points - whole])
        reach = np.partition(least, count - 1)[:, count - 1]
        reach += _ROUNDING * (1 + np.abs(reach) + 2 * offsets)
        row, group = np.nonzero(least <= reach[:, None])
        members = group[:, None] + np.arange(0, points, groups)
        is_near = scores[row[:, None], members % points] <= reach[row, None]
        is_near &= members < points
        row, point = row.repeat(is_near.sum(axis=1)), members[is_near]
        place = np.arange(len(row)) - np.searchsorted(row, row)
        candidates = np.full((len(rows), place.max() + 1), -1)
        candidates[row, place] = point
        return candidates

    def measure(self, rows: FloatArray, candidates: IntArray) -> FloatArray:
        """From each row to each of its candidates."""
        total = np.zeros(candidates.shape)
        for own, feature in zip(rows.T[:, :, None], self._features, strict=True):
            theirs = feature[candidates]
            if self.distance in BY_DIRECTION:
                total += own * theirs
            else:
                total += (
                    np.abs(own - theirs) if self.distance == "cityblock" else (own - theirs) ** 2
                )
        if self.distance != "cityblock":
            total = 1 - total if self.distance in BY_DIRECTION else np.sqrt(total)
        return np.where(candidates < 0, np.inf, total)

    def _scores(self, rows: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Rows by points, in the order of their distances; and what each row's scores leave out."""
        if self.distance == "cityblock":
            from scipy.spatial.distance import cdist

            return np.asarray(cdist(rows, self.points, "cityblock"), float), np.zeros(len(rows))
        if self.distance in BY_DIRECTION:
            return -rows @ self._features, np.ones(len(rows))
        centre, expanded = self._expanded_square
        rows = rows - centre
        return np.c_[rows, np.ones(len(rows))] @ expanded, (rows**2).sum(axis=1)

    @cached_property
    def _features(self) -> FloatArray:
        return np.ascontiguousarray(self.points.T)

    @cached_property
    def _expanded_square(self) -> tuple[FloatArray, FloatArray]:
        """A centre, and about it the terms -2y and y^2 of the squared distance from x to y."""
        centre = np.median(self.points, axis=0)
        centred = self.points - centre
        return centre, np.vstack([-2 * centred.T, (centred**2).sum(axis=1)])

    @cached_property
    def _tree(self) -> Any:
        """Between directions, the euclidean distance rises with the cosine distance."""
        from scipy.spatial import KDTree

        points = self.points
        if self.distance in BY_DIRECTION:
            # A point with no direction gets one of its own, at right angles to all the others.
            points = np.c_[points, ~points.any(axis=1)]
        return KDTree(points, leafsize=24, balanced_tree=False)
