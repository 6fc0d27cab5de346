"""Discounting, at a flat rate, on a spot curve or in steps. Rates are annual effective."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Protocol, Self

import numpy as np

from xlmort.arrays import FloatArray, IntArray
from xlmort.errors import XlmortError
from xlmort.pricing.per_life import INSTANT, PerLife, column, for_lives


class Interest(Protocol):
    def discount(self, times: FloatArray) -> FloatArray:
        """The value now of 1 at each time: one row of times for all lives, or a row a life."""

    def corners(self) -> FloatArray:
        """The times at which the discount has a corner or a jump, in rows likewise."""

    def after(self, years: FloatArray) -> "Interest":
        """The rates that these imply from a later date."""

    def take(self, rows: IntArray) -> "Interest":
        """The rates for some of the lives."""

    def shifted(self, change: float) -> "Interest":
        """With `change` added to every rate."""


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

    def shifted(self, change: float) -> "FlatRate":
        return FlatRate(self.rate + change)


@dataclass(frozen=True, eq=False)
class _RatesByTerm(ABC):
    """`start` is how many years after the rates' own date the valuation is made."""

    terms: FloatArray
    rates: FloatArray
    start: PerLife = 0.0

    def discount(self, times: FloatArray) -> FloatArray:
        start = column(self.start)
        return np.asarray(np.exp(self._growth(start) - self._growth(start + times)))

    def corners(self) -> FloatArray:
        return self.terms - column(self.start)

    def after(self, years: FloatArray) -> Self:
        return replace(self, start=self.start + years)

    def take(self, rows: IntArray) -> Self:
        return replace(self, start=self.start[rows]) if isinstance(self.start, np.ndarray) else self

    def shifted(self, change: float) -> Self:
        return replace(self, rates=self.rates + change)

    @abstractmethod
    def _growth(self, times: FloatArray) -> FloatArray:
        """The logarithm of what 1 grows to."""


@dataclass(frozen=True, eq=False)
class SpotCurve(_RatesByTerm):
    """The forward rate is constant between terms. Outside them, the nearest spot rate holds."""

    def __post_init__(self) -> None:
        _require_discountable(self.rates)
        if not self.terms.size or (np.diff(self.terms, prepend=0) <= 0).any():
            raise XlmortError("The terms of a spot curve must be above 0, and rise.", "Check them.")

    def _growth(self, times: FloatArray) -> FloatArray:
        force = np.log1p(self.rates)
        within = np.interp(times, np.append(0, self.terms), np.append(0, force * self.terms))
        return np.asarray(within + force[-1] * np.maximum(times - self.terms[-1], 0))


@dataclass(frozen=True, eq=False)
class SteppedRates(_RatesByTerm):
    """As US segment rates: a payment is discounted for its whole term at the rate of its step.

    Each step runs from its entry of `terms` up to, but not including, the next.
    """

    def __post_init__(self) -> None:
        _require_discountable(self.rates)
        if not self.terms.size or self.terms[0] != 0 or (np.diff(self.terms) <= 0).any():
            raise XlmortError(
                "The first step must be from 0, so that every payment has a rate.",
                "Give the years from the valuation date at which each begins, such as 0, 5 and 20.",
            )

    def _growth(self, times: FloatArray) -> FloatArray:
        step = np.searchsorted(self.terms[1:], times + INSTANT, side="right")
        return np.asarray(np.log1p(self.rates)[step] * times)


def _require_discountable(rates: PerLife) -> None:
    if not np.all(np.isfinite(rates) & (np.asarray(rates) > -1)):
        raise XlmortError("A rate of interest must be a number above -100%.", "Check it.")
