"""Loadings on rates: q final = q base x smoker loading x wellness factor."""

from dataclasses import dataclass, replace

import numpy as np

from xlmort import limits
from xlmort.arrays import FloatArray, IntArray
from xlmort.errors import XlmortError, spans
from xlmort.tables.rates import Rates, m_from_q, q_from_m

LARGEST_FACTOR = 1e6
_LARGEST_TYPICAL_LOADING = 50


@dataclass(frozen=True, eq=False)
class AgeFactors:
    """A multiplier for each attained age."""

    ages: IntArray
    factors: FloatArray


def ramp(from_age: int, from_factor: float, step: float, cap: float) -> AgeFactors:
    """1 below `from_age`; then `from_factor`, moving by `step` a year until it reaches `cap`."""
    if min(from_factor, cap) < 0:
        raise XlmortError("A factor cannot be negative.", "Give from_factor and cap of 0 or more.")
    if step < 0 and cap > from_factor:
        raise XlmortError(
            f"A ramp that falls from {from_factor:g} never reaches {cap:g}.",
            "Give the factor at which it should stop as cap, or a step that is not negative.",
        )
    ages = np.arange(limits.OLDEST_AGE + 1)
    line = from_factor + step * (ages - from_age)
    bounded = np.maximum(line, cap) if step < 0 else np.minimum(line, cap)
    return AgeFactors(ages, np.where(ages < from_age, 1.0, bounded))


def refuse_percentages(name: str, loading: FloatArray) -> None:
    """Standard lives, at 1 or blank, say nothing of the unit."""
    if loading.max() < _LARGEST_TYPICAL_LOADING:
        return
    if (typical := float(np.median(loading[loading != 1]))) >= _LARGEST_TYPICAL_LOADING:
        raise XlmortError(
            f"its typical loading is {typical:g} times standard mortality.",
            f"Write {typical:g}% as {typical:g}% or {typical / 100:g}.",
            where=name,
        )


def wellness_factor(reductions: FloatArray, uptake: FloatArray | float = 1.0) -> float:
    """Programmes act independently: the product of 1 - uptake x reduction."""
    return float(np.prod(1 - uptake * reductions))


def load(
    rates: Rates,
    loading: AgeFactors | float,
    wellness: AgeFactors | float = 1.0,
    *,
    on_force: bool = False,
) -> Rates:
    """Multiply q and cap it at 1, or multiply the force. A q of 1, which ends a table, stays 1."""

    def loaded(q: FloatArray) -> FloatArray:
        """`q` runs over ages, and over policy years if it is the select part."""
        attained = rates.ages[:, None] + np.arange(q.shape[1]) * (q is rates.select)
        attained = attained[:, :, None] if q.ndim == 3 else attained
        needed = np.where(np.isnan(q) | (q == 1), -1, attained)
        factor = _factors(loading, needed, "loading") * _factors(wellness, needed, "wellness")
        below_1 = np.where(q == 1, 0.0, q)
        new = q_from_m(m_from_q(below_1) * factor) if on_force else np.minimum(q * factor, 1.0)
        return np.where(q == 1, 1.0, new)

    select = None if rates.select is None else loaded(rates.select)
    return replace(rates, q=loaded(rates.q), select=select)


def _factors(given: AgeFactors | float, ages: IntArray, name: str) -> FloatArray | float:
    """The factor at each age. An age of -1 needs none."""
    if np.any(np.asarray(given.factors if isinstance(given, AgeFactors) else given) < 0):
        raise XlmortError("a factor is negative.", "Give 0 or more; 1 changes nothing.", where=name)
    if not isinstance(given, AgeFactors):
        return given
    by_age = np.full(max(ages.max(), given.ages.max()) + 2, np.nan)
    by_age[given.ages], by_age[-1] = given.factors, 1.0
    factors: FloatArray = by_age[ages]
    if np.isnan(factors).any():
        raise XlmortError(
            f"it has no factor for ages {spans(ages[np.isnan(factors)])[:80]}, which the rates "
            "have.",
            "Give a factor for every age.",
            where=name,
        )
    return factors
