"""Simulated futures of a forecast, a batch of paths at a time.

A path holds only its indices. Rates are made from them for the cells that are asked for, so memory
does not grow with paths x ages x years. A path's shocks depend on the seed and its own number
alone: more paths or a longer horizon add to a simulation without changing it.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from xlmort import limits
from xlmort.arrays import FloatArray, IntArray
from xlmort.errors import XlmortError
from xlmort.projection.project import Projection
from xlmort.threads import one_blas_thread

PATHS = 1000
BATCH = 250
"""Paths drawn together. Every seeded result depends on this number."""

_RATES_IN_CACHE = 50_000
"""A grid is made this many rates at a time, which keeps the working arrays in the CPU's cache."""

PERIOD_STREAM, COHORT_STREAM, DEATHS_STREAM, BOOTSTRAP_PATHS_STREAM = range(4)


@dataclass(frozen=True, eq=False)
class Paths:
    """Departures from the central forecast, with a path in each place of the last axis.

    `kappa` is indices by years ahead, and `gamma` runs over the cohorts of `projection.central`.
    """

    projection: Projection
    kappa: FloatArray
    gamma: FloatArray | None

    def q(self, ages: IntArray, years: IntArray) -> FloatArray:
        """The rate on each path, in the cells that fitted ages and years ahead broadcast to."""
        to_q = self.projection.fit.likelihood.q
        shape = (*np.broadcast_shapes(ages.shape, years.shape), self.kappa.shape[-1])
        is_grid = ages.ndim == 2 and years.size == shape[1] == years.shape[-1]
        if not is_grid or math.prod(shape) <= _RATES_IN_CACHE:
            return to_q(self.predictor(ages, years))
        q, step = np.empty(shape), max(_RATES_IN_CACHE // (shape[1] * shape[2]), 1)
        for first in range(0, len(ages), step):
            q[first : first + step] = to_q(self.predictor(ages[first : first + step], years))
        return q

    def predictor(self, ages: IntArray, years: IntArray) -> FloatArray:
        """Likewise the linked rate."""
        fit = self.projection.fit
        rows, ahead = ages - fit.ages[0], years - fit.years[-1] - 1
        loadings = fit.parameters.beta[:, rows, None]
        predictor: FloatArray = loadings[0] * self.kappa[0][ahead]
        for loading, index in zip(loadings[1:], self.kappa[1:], strict=True):
            predictor += loading * index[ahead]
        predictor += self.projection.mean[rows, ahead, None]
        if self.gamma is not None and fit.parameters.cohort_loading is not None:
            effect = self.gamma[years - ages - fit.cohorts[0]]
            effect *= fit.parameters.cohort_loading[rows, None]
            predictor += effect
        return predictor


def simulate(projection: Projection, paths: int = PATHS, seed: int = 1) -> Iterator[Paths]:
    """`paths` futures, in batches."""
    for batch, kept in batches(paths):
        streams = (generator(seed, stream, batch) for stream in (PERIOD_STREAM, COHORT_STREAM))
        yield draw(projection, *streams, drawn=BATCH, kept=kept)


def batches(paths: int) -> list[tuple[int, int]]:
    """The number of each batch, and how many of its paths are kept."""
    check_paths(paths)
    return list(enumerate(min(BATCH, paths - first) for first in range(0, paths, BATCH)))


def check_paths(paths: int) -> None:
    limits.PATHS.check(paths)
    if paths < 2:
        raise XlmortError("A distribution needs at least 2 paths.", "Choose more.")


def generator(seed: int, stream: int, number: int) -> np.random.Generator:
    """Random numbers for one purpose and one batch or refit, shared with nothing else."""
    return np.random.Generator(np.random.PCG64([seed, stream, number]))


def draw(
    projection: Projection,
    for_period: np.random.Generator,
    for_cohort: np.random.Generator,
    *,
    drawn: int,
    kept: int,
) -> Paths:
    """The first `kept` of `drawn` paths. Shocks are drawn a year at a time, the nearest first."""
    responses = projection.period_responses
    shocks = for_period.standard_normal((responses.shape[2], len(responses), drawn))[..., :kept]
    with one_blas_thread():
        if len(responses) > 1:
            shocks = _square_root(projection.correlation) @ shocks
        kappa = responses @ shocks.transpose(1, 0, 2)
        if projection.cohort is None:
            return Paths(projection, kappa, None)
        responses = projection.cohort_responses
        shocks = for_cohort.standard_normal((responses.shape[1], drawn))[:, :kept]
        return Paths(projection, kappa, responses @ shocks)


def _square_root(correlation: FloatArray) -> FloatArray:
    """The symmetric root, which exists even when the indices move exactly together."""
    values, vectors = np.linalg.eigh(correlation)
    return np.asarray((vectors * np.sqrt(np.maximum(values, 0.0))) @ vectors.T)
