import numpy as np
import pytest
from scipy.spatial.distance import cdist
from sklearn.neighbors import KNeighborsClassifier

from xlmort.errors import XlmortError
from xlmort.risk.neighbours import DISTANCES, classify, scaled, stratified_split


@pytest.mark.parametrize("distance", DISTANCES)
def test_votes_without_ties_are_scikit_learns(distance):
    random = np.random.default_rng(1)
    known, rows, labels = (
        random.random((200, 4)),
        random.random((80, 4)),
        random.integers(0, 2, 200),
    )
    ours = classify(known, labels, rows, 9, distance)
    for k in (1, 3, 9):
        theirs = KNeighborsClassifier(k, metric=distance, algorithm="brute").fit(known, labels)
        assert ours[:, k - 1].tolist() == theirs.predict(rows).tolist()


@pytest.mark.parametrize(
    ("places", "labels", "k", "winner"),
    [
        ([1, -1, 1], [0, 1, 1], 1, 1),  # all that are equally near vote
        ([2, 1], [0, 1], 2, 1),  # a tied vote goes to the nearest
        ([1, -1], [1, 0], 2, 0),  # and then to the first class
    ],
)
def test_ties(places, labels, k, winner):
    known = np.array(places, dtype=float)[:, None]
    assert classify(known, np.array(labels), np.zeros((1, 1)), k)[0, -1] == winner


def test_the_order_of_the_rows_never_matters():
    random = np.random.default_rng(2)
    known, labels = random.integers(0, 4, (60, 2)) / 3, random.integers(0, 4, 60)
    order = random.permutation(60)
    shuffled = classify(known[order], labels[order], known, 10)
    assert (classify(known, labels, known, 10) == shuffled).all()


def test_the_split_takes_a_third_of_each_class_and_follows_its_seed():
    labels = np.repeat([0, 1, 2], [90, 9, 1])
    held_out = stratified_split(labels, seed=4)
    assert np.bincount(labels[held_out], minlength=3).tolist() == [30, 3, 0]
    assert (held_out == stratified_split(labels, seed=4)).all()
    assert (held_out != stratified_split(labels, seed=5)).any()


def test_scaling_uses_only_the_basis():
    basis = np.array([[10.0, 7], [20, 7]])
    assert scaled(np.array([[15.0, 7], [30, 9]]), basis).tolist() == [[0.5, 0], [2, 0]]


def by_the_rule(known, labels, row, k, distance):
    """The manual's rule, one row at a time."""
    away = np.nan_to_num(cdist([row], known, distance)[0], nan=1.0)
    voters = away <= np.sort(away)[k - 1] + 1e-12
    votes = np.bincount(labels[voters])
    tied = np.flatnonzero(votes == votes.max())
    return min(tied, key=lambda label: (away[voters & (labels == label)].min().round(9), label))


@pytest.mark.parametrize("distance", DISTANCES)
@pytest.mark.parametrize(("features", "values"), [(2, 3), (3, 12), (7, 2), (12, 2)])
def test_heavily_tied_rows_follow_the_rule(features, values, distance):
    """Rows repeat, lie equally far apart, or have no direction. Twelve features need no tree."""
    random = np.random.default_rng(3)
    known, rows = np.split(random.integers(0, values, (440, features)) / 4, [400])
    known[:3] = rows[0] = 0
    labels = random.integers(0, 4, 400)
    found = classify(known, labels, rows, 30, distance)
    for k in (1, 2, 7, 30):
        expected = [by_the_rule(known, labels, row, k, distance) for row in rows]
        assert found[:, k - 1].tolist() == expected


def test_fifty_thousand_rows_classify_twenty_thousand():
    random = np.random.default_rng(4)
    known, rows = np.split(random.random((70_000, 2)), [50_000])
    labels = random.integers(0, 2, 50_000)
    theirs = KNeighborsClassifier(3).fit(known, labels).predict(rows)
    assert (classify(known, labels, rows, 3)[:, -1] == theirs).all()


def test_too_many_comparisons_are_refused():
    rows = np.random.default_rng(5).random((50_000, 9))
    with pytest.raises(XlmortError, match="fewer rows"):
        classify(rows, np.zeros(50_000, int), rows, 1)


def test_a_feature_whose_square_overflows_is_refused():
    with pytest.raises(XlmortError, match="too large"):
        classify(np.eye(2), np.arange(2), np.full((1, 2), 1e200), 1)
