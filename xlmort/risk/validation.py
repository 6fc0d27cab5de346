"""How well predicted rates sort lives, and how they compare with what happened."""

from dataclasses import dataclass

import numpy as np

from xlmort.arrays import FloatArray, IntArray
from xlmort.errors import Faults, XlmortError
from xlmort.experience.actual_expected import compare
from xlmort.risk.columns import Column
from xlmort.risk.families import Family
from xlmort.risk.observations import SMALLEST_NUMBER, Observations
from xlmort.tables.spelling import header_key
from xlmort.wording import setting


@dataclass(frozen=True, eq=False)
class Validation:
    """A value for each group, and last for all together."""

    rows: IntArray
    exposure: FloatArray
    actual: FloatArray
    expected: FloatArray

    @classmethod
    def of(
        cls, groups: IntArray, deaths: FloatArray, exposure: FloatArray, rates: FloatArray
    ) -> "Validation":
        """`groups` numbers each row's group from 0."""
        sums = (np.bincount(groups, each) for each in (exposure, deaths, exposure * rates))
        rows = np.append(np.bincount(groups), len(groups))
        return cls(rows, *(np.append(each, each.sum()).astype(float) for each in sums))

    @property
    def predicted_relativity(self) -> FloatArray:
        return _relative(self.expected / self.exposure)

    @property
    def actual_relativity(self) -> FloatArray:
        return _relative(self.actual / self.exposure)

    def interval(self, level: float) -> tuple[FloatArray, FloatArray]:
        """Exact Poisson limits of the actual relativity."""
        at_overall_rate = self.exposure * self.actual[-1] / self.exposure[-1]
        relativity = compare(self.actual, at_overall_rate, level=level)
        return relativity.lower, relativity.upper


def has_interval(family: Family, response: str) -> bool:
    """Poisson limits would be far too narrow for amounts."""
    return family.counts and "amount" not in header_key(response)


def rated_rows(
    seen: Observations, response: Column, rates: FloatArray, faults: Faults, *, omit: bool
) -> tuple[Observations, FloatArray]:
    """The rows to test on, and their rates. `faults` holds the rows that the model gave no rate."""
    faults.flag(
        (rates < SMALLEST_NUMBER) | (rates > 1 / SMALLEST_NUMBER),
        lambda row: f"{response.place(row)}: its rate, {rates[row]:.3g}, is out of range.",
    )
    if (unrated := faults.failed[seen.used]).any():
        first = faults.problems[int(np.argmax(faults.failed & seen.used))].message
        if not omit or unrated.all():
            cure = (
                ""
                if unrated.all()
                else "To leave such rows out, give " + setting(missing="omit") + "."
            )
            raise XlmortError(f"{unrated.sum()} row(s) have no rate. " + first, cure)
        seen = seen.without(
            unrated,
            f"{unrated.sum()} row(s) with no rate, holding {seen.response[unrated].sum():.10g} "
            f"{response.name}, were left out. The first is " + first,
        )
    if not seen.response.any():
        raise XlmortError(f"it has no {response.name} to compare.", "Supply more lives.")
    return seen, rates[seen.used]


def flattery(seen: Observations, fitted_to: tuple[float, float] | None) -> list[str]:
    """A note if the rows have the total response and exposure of the model's own data."""
    totals = seen.response.sum(), seen.exposure.sum()
    if fitted_to is None or not np.allclose(fitted_to, totals, rtol=1e-10, atol=0):
        return []
    return ["The model was fitted to these rows, which flatters it. Hold some out."]


def scaled_to_actual(scores: FloatArray, seen: Observations) -> tuple[FloatArray, str]:
    """Rates from scores that have no level of their own, and a note that says so."""
    rates = scores * (seen.response.sum() / (scores @ seen.exposure))
    return rates, "The scorecard has no base rate, so expected is scaled to the actual total."


def _relative(rates: FloatArray) -> FloatArray:
    return rates / float(rates[-1])


def _ranks(rates: FloatArray) -> IntArray:
    """Rates that differ only by rounding are tied, so a scorecard ranks as its GLM does."""
    distinct, codes = np.unique(rates, return_inverse=True)
    rises = np.diff(distinct) > 1e-12 * distinct[1:]
    return np.append(0, rises.cumsum())[codes]


def _midpoints(weights: FloatArray) -> FloatArray:
    """The share of the whole that lies below the middle of each weight."""
    return np.asarray((weights.cumsum() - weights / 2) / weights.sum())


def quantile_groups(rates: FloatArray, exposure: FloatArray, count: int = 10) -> IntArray:
    """Each row's group from 1 to `count`, by rising rate and in equal shares of exposure.

    Rows with one rate stay together, in the group where the middle of their exposure falls.
    """
    ranks = _ranks(rates)
    middle = _midpoints(np.bincount(ranks, exposure).astype(float)).round(12)
    return (np.minimum((middle * count).astype(np.int64), count - 1) + 1)[ranks]


def gini(rates: FloatArray, deaths: FloatArray, exposure: FloatArray) -> float:
    """One less twice the area under the curve of deaths against exposure, by rising rate.

    >>> gini(np.array([0.1, 0.2]), np.array([1.0, 3.0]), np.array([10.0, 10.0]))
    0.25
    """
    ranks = _ranks(rates)
    died, exposed = (np.bincount(ranks, each).astype(float) for each in (deaths, exposure))
    return float(1 - 2 * _midpoints(died) @ exposed / exposed.sum())
