"""Discounting, at a flat rate or on a spot curve. Rates are annual effective."""

from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from xlmort.arrays import FloatArray, IntArray
from xlmort.errors import XlmortError
from xlmort.pricing.per_life import PerLife, column, for_lives


class Interest(Protocol):
    def discount(self, times: FloatArray) -> FloatArray:
        """The value now of 1 at each time: one row of times for all lives, or a row a life."""

    def corners(self) -> FloatArray:
        """The times at which the force of interest jumps, in rows likewise."""

    def after(self, years: FloatArray) -> "Interest":
        """The rates that these imply from a later date."""

    def take(self, rows: IntArray) -> "Interest":
        """The rates for some of the lives."""


@dataclass(frozen=True, eq=False)
class FlatRate:
    rate: PerLife

    def __post_init__(self) -> None:
        _require_discountable(self.rate)

    def discount(self, times: FloatArray) -> FloatArray:
        return np.asarray(np.exp(-np.log1p(column(self.rate)) * times))

    def corners(self) -> FloatArray:
        return np.empty((1, 0))

    def after(self, years: FloatArray) -> "FlatRate":
        return self

    def take(self, rows: IntArray) -> "FlatRate":
        return for_lives(self, rows)


@dataclass(frozen=True, eq=False)
class SpotCurve:
    """The forward rate is constant between terms. Outside them, the nearest spot rate holds.

    `start` is how many years after the curve's own date the valuation is made.
    """

    terms: FloatArray
    rates: FloatArray
    start: PerLife = 0.0

    def __post_init__(self) -> None:
        _require_discountable(self.rates)
        if not self.terms.size or (np.diff(self.terms, prepend=0) <= 0).any():
            raise XlmortError("The terms of a spot curve must be above 0, and rise. Check them.")

    def discount(self, times: FloatArray) -> FloatArray:
        start = column(self.start)
        return np.asarray(np.exp(self._growth(start) - self._growth(start + times)))

    def corners(self) -> FloatArray:
        return self.terms - column(self.start)

    def after(self, years: FloatArray) -> "SpotCurve":
        return replace(self, start=self.start + years)

    def take(self, rows: IntArray) -> "SpotCurve":
        return replace(self, start=self.start[rows]) if isinstance(self.start, np.ndarray) else self

    def _growth(self, times: FloatArray) -> FloatArray:
        """The logarithm of what 1 grows to."""
        force = np.log1p(self.rates)
        within = np.interp(times, np.append(0, self.terms), np.append(0, force * self.terms))
        return np.asarray(within + force[-1] * np.maximum(times - self.terms[-1], 0))


def _require_discountable(rates: PerLife) -> None:
    if not np.all(np.isfinite(rates) & (np.asarray(rates) > -1)):
        raise XlmortError("A rate of interest must be a number above -100%. Check it.")
