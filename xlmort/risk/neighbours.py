"""Classification by nearest neighbours, with no chance in how ties are broken."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy  # which loads a subpackage on first use

from xlmort.arrays import BoolArray, FloatArray, IntArray
from xlmort.errors import XlmortError, spans
from xlmort.limits import Limit
from xlmort.risk.draws import Keys, shuffled
from xlmort.risk.nearest import BY_DIRECTION, SAME_DISTANCE, Search, as_points, distinct_points
from xlmort.wording import unquoted

DISTANCES = ("euclidean", "cityblock", "cosine", "correlation")
MOST_NEIGHBOURS = 100
_COMPARISONS = Limit(
    "comparisons of one row with another", 2_000_000_000, "Use fewer rows or features."
)
_FEATURES_A_COMPARISON = 8
_CELLS_AT_ONCE = 2_000_000
_MOST_TREE_FEATURES, _MOST_TREE_CANDIDATES = 8, 500
"""Beyond these a k-d tree is slower than comparing every row."""
_LARGEST_FEATURE = 1e150


@dataclass(frozen=True, eq=False)
class NeighbourTest:
    """Held-out rows classified at each of `ks`: `predicted` has a column for each."""

    ks: IntArray
    actual: IntArray
    predicted: IntArray

    @property
    def correct(self) -> IntArray:
        return np.asarray((self.predicted == self.actual[:, None]).sum(axis=0))

    @property
    def accuracy(self) -> FloatArray:
        return self.correct / len(self.actual)

    @property
    def best(self) -> int:
        """The position in `ks` of the most accurate, and of equals the first."""
        return int(np.argmax(self.correct))

    def confusion(self, classes: int) -> IntArray:
        """Rows at the best k, with the actual class down and the predicted class across."""
        cells = self.actual * classes + self.predicted[:, self.best]
        return np.bincount(cells, minlength=classes**2).reshape(classes, classes)


def stratified_split(
    labels: IntArray, test_share: float = 1 / 3, seed: int = 1, keys: Keys | None = None
) -> BoolArray:
    """Mark that share of each class, at random, as held out. Each class keeps a training row."""
    random = np.random.default_rng(seed)
    order = None if keys is None else shuffled(len(labels), seed, keys)
    held_out = np.zeros(len(labels), dtype=bool)
    for label in np.unique(labels):
        if order is None:
            rows = random.permutation(np.flatnonzero(labels == label))
        else:
            rows = order[labels[order] == label]
        held_out[rows[: min(round(len(rows) * test_share), len(rows) - 1)]] = True
    return held_out


def years_to_test(year: IntArray, chosen: Sequence[int] = ()) -> list[int]:
    """The years to hold out: those `chosen`, or else the last third."""
    years = np.unique(year).tolist()
    test = list(chosen) or years[-max(round(len(years) / 3), 1) :]
    if absent := set(test) - set(years):
        raise XlmortError(f"no row is in {spans(absent)}.", f"Choose from {spans(years)}.")
    if set(test) == set(years):
        raise XlmortError("no year is left for training.", "Supply or leave other years.")
    return test


def cautions(basis: FloatArray, distance: str, tried: int, *, years_mixed: bool) -> list[str]:
    """`basis` holds the rows that set the scales, and `tried` is how many values of k were."""
    notes: list[str] = []
    if years_mixed:
        notes.append(
            "A random split flatters data whose adjacent years look alike. Try "
            + unquoted(split="year")
            + " too."
        )
    if tried > 1:
        notes.append("The best k is chosen on the test rows, which flatters its accuracy a little.")
    if (np.ptp(basis, axis=0) == 0).any():
        notes.append("A feature, or a class of one, does not vary in training and plays no part.")
    if distance == "correlation" and basis.shape[1] == 2:
        notes.append("With two features a correlation is only ever 1 or -1. Add more features.")
    return notes


def scaled(features: FloatArray, basis: FloatArray) -> FloatArray:
    """Scale each column so that `basis` runs from 0 to 1. One that is constant there becomes 0."""
    low, width = basis.min(axis=0), np.ptp(basis, axis=0)
    return np.asarray((features - low) / np.where(width > 0, width, np.inf))


def try_neighbours(
    features: FloatArray,
    labels: IntArray,
    held_out: BoolArray,
    ks: IntArray,
    distance: str = "euclidean",
) -> NeighbourTest:
    """Classify the held-out rows from the others. The features are used as given: scale first."""
    if held_out.all() or not held_out.any():
        raise XlmortError(
            f"The split leaves {(~held_out).sum()} rows for training and {held_out.sum()} "
            "for testing.",
            "Supply more rows, or split them differently.",
        )
    known = features[~held_out], labels[~held_out]
    predicted = classify(*known, features[held_out], int(ks.max()), distance)
    return NeighbourTest(ks, labels[held_out], predicted[:, ks - 1])


def classify(
    known: FloatArray, labels: IntArray, rows: FloatArray, k: int, distance: str = "euclidean"
) -> IntArray:
    """The class of each row by 1, 2, ... `k` neighbours: a column for each.

    Every row as near as the kth votes, so the order of the rows never matters. A tied vote goes
    to the class with the nearest row, and then to the lowest label.
    """
    if not 1 <= k <= min(len(known), MOST_NEIGHBOURS):
        raise XlmortError(
            f"k is {k}, with {len(known)} training rows.",
            f"Choose k from 1 to {min(len(known), MOST_NEIGHBOURS)}.",
        )
    if distance not in DISTANCES:
        raise XlmortError(
            f"'{distance}' is not a distance.", f"Choose from: {', '.join(DISTANCES)}."
        )
    if distance in BY_DIRECTION and known.shape[1] < 2:
        raise XlmortError(f"The {distance} distance needs two features or more.", "Add one.")
    if not all((np.abs(each) < _LARGEST_FEATURE).all() for each in (known, rows)):
        raise XlmortError("A feature is too large to measure distances by.", "Change its units.")
    points, point_of_known = distinct_points(as_points(known, distance))
    asked, point_of_row = distinct_points(as_points(rows, distance))
    rows_by_class = scipy.sparse.csr_array(
        (np.ones(len(labels), np.int64), (point_of_known, labels))
    )
    return _Voters(Search(points, distance), rows_by_class, k).classify(asked)[point_of_row]


@dataclass(frozen=True, eq=False)
class _Voters:
    """Equal training rows are one point. `rows_by_class` counts them, points by classes."""

    search: Search
    rows_by_class: "scipy.sparse.csr_array[np.int64]"
    k: int

    def classify(self, rows: FloatArray) -> IntArray:
        search, k = self.search, self.k
        points, features = search.points.shape
        predicted = np.empty((len(rows), k), np.int64)
        waiting, count = np.arange(len(rows)), k + 1
        # A row is asked again, for more candidates, while its last is tied with its kth.
        while features <= _MOST_TREE_FEATURES and count <= min(points, _MOST_TREE_CANDIDATES):
            like_comparing = min(points, 16 * count * 2**features)  # As timed on even data.
            _COMPARISONS.check(len(waiting) * like_comparing)
            is_sure = np.zeros(len(rows), dtype=bool)
            for part in self._in_parts(waiting, count * k):
                candidates = search.by_tree(rows[part], count)
                predicted[part], is_sure[part] = self._vote(rows[part], candidates)
            waiting, count = waiting[~is_sure[waiting]], 4 * count
        at_once = _FEATURES_A_COMPARISON * (1 if search.distance == "cityblock" else 2)
        _COMPARISONS.check(len(waiting) * points * max(features // at_once, 1))
        for part in self._in_parts(waiting, points):
            candidates = search.by_comparing_all(rows[part], min(k, points))
            for some in self._in_parts(np.arange(len(part)), candidates.shape[1] * k):
                predicted[part[some]] = self._vote(rows[part[some]], candidates[some])[0]
        return predicted

    def _in_parts(self, rows: IntArray, cells_a_row: int) -> list[IntArray]:
        step = max(_CELLS_AT_ONCE // max(cells_a_row, self.k * self.rows_by_class.shape[1]), 1)
        return [rows[start : start + step] for start in range(0, len(rows), step)]

    @cached_property
    def _rows_at_point(self) -> IntArray:
        return np.asarray(self.rows_by_class.sum(axis=1))

    def _vote(self, rows: FloatArray, candidates: IntArray) -> tuple[IntArray, BoolArray]:
        """Each row's class at each k, and whether some candidate was clearly too far to vote."""
        k, distances = self.k, self.search.measure(rows, candidates)
        order = distances.argsort(axis=1)
        distances = np.take_along_axis(distances, order, axis=1)
        candidates = np.take_along_axis(candidates, order, axis=1)
        passed = self._rows_at_point[candidates[:, :k]].cumsum(axis=1)
        kth = (passed[:, None, :] <= np.arange(k)[:, None]).sum(axis=2)
        reach = np.take_along_axis(distances, kth, axis=1) + SAME_DISTANCE
        row, place = np.nonzero(distances <= reach[:, -1:])
        first_vote = (reach[row] < distances[row, place, None]).sum(axis=1)
        joining = scipy.sparse.csr_array(
            (np.ones(len(row), np.int64), (row * k + first_vote, candidates[row, place])),
            shape=(len(rows) * k, len(self.search.points)),
        )
        votes = (joining @ self.rows_by_class).toarray().reshape(len(rows), k, -1)
        nearest = np.argmax(votes > 0, axis=1, keepdims=True)
        winners = np.asarray(np.argmax(votes.cumsum(axis=1) * k - nearest, axis=2))
        return winners, distances[:, -1] > reach[:, -1] * (1 + SAME_DISTANCE) + SAME_DISTANCE
