"""The distribution of a life's expectancy, or of any other value, over simulated futures."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from xlmort.arrays import FloatArray, IntArray
from xlmort.errors import XlmortError
from xlmort.life.survival import Survival
from xlmort.models.fit import Fit
from xlmort.projection import simulation
from xlmort.projection.forecaster.forecast import Forecast
from xlmort.projection.futures import PathRates, future_of
from xlmort.projection.lifetime import Life, LifeRates, life_rates
from xlmort.projection.project import DEFAULT_SETTINGS, Projection, ProjectionSettings, extrapolate
from xlmort.projection.refits import bootstrap_refit, check_refits
from xlmort.projection.simulation import BATCH, PATHS
from xlmort.tables.experience import Experience
from xlmort.threads import one_blas_thread
from xlmort.wording import unquoted

Valuation: TypeAlias = Callable[[Survival], FloatArray]
"""A value for each of some lives, such as `Survival.expectancy`."""

MOST_FAILED = 0.05
"""Failures are seldom typical paths, so past this share the rest would mislead."""


@dataclass(frozen=True, eq=False)
class Sample:
    """A value for each path, or NaN where `reasons` says why it has none.

    `levelled` counts the paths on which old-age rates were held level in some year.
    """

    values: FloatArray
    reasons: dict[int, str]
    levelled: int

    @property
    def usable(self) -> FloatArray:
        return self.values[~np.isnan(self.values)]

    def quantiles(self, shares: Sequence[float]) -> FloatArray:
        return np.quantile(self.usable, shares)


@dataclass(frozen=True, eq=False)
class Distribution:
    """`central` is the value on the central projection."""

    central: float
    sample: Sample
    refits: int = 0
    failed_refits: int = 0


class SampleCollector:
    """Takes each path's rates or its failure, and values the rates a batch at a time."""

    def __init__(self, needed: LifeRates, valuation: Valuation, paths: int) -> None:
        self._needed, self._valuation = needed, valuation
        self._values = np.full(paths, np.nan)
        self._reasons: dict[int, str] = {}
        self._levelled = 0
        self._waiting: list[FloatArray] = []
        self._numbers: list[int] = []

    def add(self, first: int, path_rates: PathRates) -> None:
        """Take the paths numbered from `first`."""
        q, levelled = self._needed.simulated_q(path_rates)
        self._levelled += int(levelled.sum())
        self._waiting.append(q)
        self._numbers += range(first, first + len(q))
        if len(self._numbers) >= BATCH:
            self._value_waiting()

    def fail(self, numbers: range, reason: str) -> None:
        self._reasons |= dict.fromkeys(numbers, reason)
        if len(self._reasons) > MOST_FAILED * len(self._values):
            raise XlmortError(
                f"Over {MOST_FAILED:.0%} of the paths failed, so the rest would mislead.",
                "Try a simpler model, narrower ages or "
                + unquoted(clip=3)
                + ". The last failure: "
                + reason,
            )

    def sample(self) -> Sample:
        self._value_waiting()
        return Sample(self._values, self._reasons, self._levelled)

    def _value_waiting(self) -> None:
        if self._waiting:
            values = self._valuation(self._needed.survival(np.vstack(self._waiting)))
            self._values[self._numbers] = values
        self._waiting, self._numbers = [], []


def distribution(
    fit: Fit | Forecast,
    life: Life,
    valuation: Valuation = Survival.expectancy,
    settings: ProjectionSettings = DEFAULT_SETTINGS,
    *,
    paths: int = PATHS,
    seed: int = 1,
    experience: Experience | None = None,
    refits: int | None = None,
) -> Distribution:
    """With `experience`, the paths are shared among `refits` bootstrap refits, 1,000 at most."""
    simulation.check_paths(paths)
    needed = life_rates(fit, life)
    future = future_of(fit, needed.horizon(fit), settings)
    central = float(valuation(needed.survival(needed.central_q(future.central)))[0])
    collector = SampleCollector(needed, valuation, paths)
    if experience is None:
        for batch, each in enumerate(future.simulated(paths, seed)):
            collector.add(batch * BATCH, each)
        return Distribution(central, collector.sample())
    if isinstance(fit, Forecast):
        raise XlmortError(
            "a forecast's paths already allow for the error in its fit, so it needs no bootstrap.",
            "Leave the experience out.",
            where="experience",
        )
    refits = min(paths, PATHS) if refits is None else refits
    if not 2 <= refits <= paths:
        raise XlmortError(
            "Every refit needs a path.", f"Choose from 2 to {paths} refits, or more paths."
        )
    projection = extrapolate(fit, needed.horizon(fit), settings)
    check_refits(projection, experience, refits)
    with one_blas_thread():
        failed = _bootstrap(
            projection, experience, np.arange(refits + 1) * paths // refits, seed, collector
        )
    return Distribution(central, collector.sample(), refits, failed)


def _bootstrap(
    future: Projection,
    experience: Experience,
    edges: IntArray,
    seed: int,
    collector: SampleCollector,
) -> int:
    """Refit i supplies the paths between edges i and i + 1. Returns how many refits failed."""
    failed = 0
    for number in range(len(edges) - 1):
        own = range(edges[number], edges[number + 1])
        try:
            refitted = bootstrap_refit(future.fit, experience, seed, number)
            refuture = future.for_refit(refitted, future.horizon)
        except XlmortError as problem:
            failed += 1
            collector.fail(own, problem.message)
            continue
        shocks = simulation.generator(seed, simulation.BOOTSTRAP_PATHS_STREAM, number)
        for first in own[::BATCH]:
            count = min(BATCH, own.stop - first)
            paths = simulation.draw(refuture, shocks, shocks, drawn=count, kept=count)
            collector.add(first, paths.q)
    return failed
