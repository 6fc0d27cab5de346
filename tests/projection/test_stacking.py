import numpy as np
import pytest
from scipy.linalg import hadamard

from xlmort.projection.stacking import stacking_weights

UNRELATED = hadamard(8)[1:4].astype(float)


def weights(errors, origins=10):
    return stacking_weights(np.array([errors]), np.array([origins]))[0]


def test_unrelated_errors_are_weighted_by_inverse_mean_square():
    assert weights(UNRELATED * [[1], [2], [2]]) == pytest.approx([4 / 6, 1 / 6, 1 / 6])


def test_with_a_long_record_opposite_errors_cancel_and_a_worse_copy_gets_nothing():
    error, other = UNRELATED[:2]
    assert weights([error, -3 * error], 10**7) == pytest.approx([0.75, 0.25], abs=1e-5)
    assert weights([error, 2 * error + other], 10**7) == pytest.approx([1, 0], abs=1e-5)


def test_members_that_are_all_exact_share_evenly():
    assert weights(np.zeros((4, 8))) == pytest.approx([0.25] * 4)
