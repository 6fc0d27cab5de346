"""Classification by nearest neighbours, with no chance in how ties are broken."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xlmort.arrays import BoolArray, FloatArray, IntArray
from xlmort.errors import XlmortError, spans
from xlmort.limits import Limit
from xlmort.risk.draws import Keys, shuffled
from xlmort.wording import unquoted

DISTANCES = ("euclidean", "cityblock", "cosine", "correlation")
MOST_NEIGHBOURS = 100
_COMPARISONS = Limit(
    "comparisons of one row with another", 500_000_000, "Use fewer rows or features."
)
_FEATURES_A_COMPARISON = 8
_CELLS_AT_ONCE = 500_000
_SAME_DISTANCE = 1e-12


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
    if distance in ("cosine", "correlation") and known.shape[1] < 2:
        raise XlmortError(f"The {distance} distance needs two features or more.", "Add one.")
    _COMPARISONS.check(len(known) * len(rows) * max(known.shape[1] // _FEATURES_A_COMPARISON, 1))
    classes = int(labels.max()) + 1
    step = max(_CELLS_AT_ONCE // max(len(known), k * classes), 1)
    predicted = np.empty((len(rows), k), np.int64)
    for start in range(0, len(rows), step):
        distances = _distances(rows[start : start + step], known, distance)
        predicted[start : start + step] = _vote(distances, labels, classes, k)
    return predicted


def _distances(rows: FloatArray, known: FloatArray, distance: str) -> FloatArray:
    from scipy.spatial.distance import cdist

    if distance == "euclidean":
        return np.asarray(cdist(rows, known, "euclidean"), dtype=float)
    if distance == "cityblock":
        return np.asarray(cdist(rows, known, "cityblock"), dtype=float)
    return 1 - _directions(rows, distance) @ _directions(known, distance).T


def _directions(rows: FloatArray, distance: str) -> FloatArray:
    """Rows of length 1. A row with no direction stays 0, which puts it 1 from every other."""
    if distance == "correlation":
        rows = rows - rows.mean(axis=1, keepdims=True)
    lengths = np.linalg.norm(rows, axis=1, keepdims=True)
    return np.asarray(rows / np.where(lengths > _SAME_DISTANCE, lengths, np.inf))


def _vote(distances: FloatArray, labels: IntArray, classes: int, k: int) -> IntArray:
    reach = np.sort(np.partition(distances, k - 1)[:, :k]) + _SAME_DISTANCE
    votes = np.empty((len(distances), k, classes), np.int64)
    for row, (own, limits) in enumerate(zip(distances, reach, strict=True)):
        near = np.flatnonzero(own <= limits[-1])
        first_vote = np.searchsorted(limits, own[near]) * classes + labels[near]
        votes[row] = np.bincount(first_vote, minlength=k * classes).reshape(k, classes)
    nearest = np.argmax(votes > 0, axis=1, keepdims=True)
    return np.asarray(np.argmax(votes.cumsum(axis=1) * k - nearest, axis=2))
