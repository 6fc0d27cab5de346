import numpy as np
import pytest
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


def test_too_many_comparisons_are_refused():
    with pytest.raises(XlmortError, match="fewer rows"):
        classify(np.zeros((30_000, 1)), np.zeros(30_000, int), np.zeros((30_000, 1)), 1)
