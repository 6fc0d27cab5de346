"""Weights that combine forecasts, from their out-of-sample errors.

At each horizon they minimise w' S w over weights that are not negative and sum to 1, where S holds
the mean products of the members' errors. Two things keep a short history from being overfitted.
Neighbouring horizons are pooled, which also makes the weights smooth. And S is shrunk towards its
diagonal, whose answer is weights in inverse proportion to mean squared error, by as much as one
more independent trial would count.
"""

import numpy as np

from xlmort.arrays import FloatArray, IntArray

_BANDWIDTH = 2.0
"""The standard deviation, in years ahead, of the kernel that pools horizons."""


def stacking_weights(errors: FloatArray, origins: IntArray) -> FloatArray:
    """Horizons by members, from errors as horizons by members by cells, NaN where unobserved.

    `origins` counts the origins that have an outcome at each horizon.
    """
    known = np.nan_to_num(errors)
    products = known @ known.transpose(0, 2, 1)
    typical = np.median(np.diagonal(products, axis1=1, axis2=2), axis=1)
    products /= np.maximum(typical, 1e-100)[:, None, None]
    horizons = np.arange(1, len(errors) + 1)
    kernel = np.exp(-0.5 * ((horizons[:, None] - horizons) / _BANDWIDTH) ** 2) * origins
    kernel /= kernel.sum(axis=1, keepdims=True)
    pooled = np.tensordot(kernel, products, axes=1)
    # Forecasts h years ahead from neighbouring origins share all but one of their years.
    independent = kernel @ (1 + (origins - 1) / horizons)
    return np.array(
        [_least_variance(each, 1 / (1 + n)) for each, n in zip(pooled, independent, strict=True)]
    )


def _least_variance(products: FloatArray, shrinkage: float) -> FloatArray:
    from scipy.optimize import nnls

    own = np.diag(products.diagonal() + 1e-9)
    root = np.linalg.cholesky((1 - shrinkage) * products + shrinkage * own).T
    # w' S w + (sum of w - 1)^2 is least at a multiple of the weights wanted.
    size = len(products)
    weights, _ = nnls(np.vstack([root, np.ones(size)]), np.eye(size + 1)[-1], maxiter=100 * size)
    return np.asarray(weights / weights.sum())
