"""Improvement scales, and the generational rates that they give."""

from dataclasses import dataclass

import numpy as np

from xlmort import limits
from xlmort.arrays import FloatArray, IntArray
from xlmort.errors import XlmortError, spans
from xlmort.tables.rates import Rates, require_single_years


@dataclass(frozen=True, eq=False)
class Scale:
    """`improvement[i, j]` is 1 - q(x, t) / q(x, t - 1) at age `ages[i]`, for t = `years[j]`.

    Without `years` there is one column, for every year.
    """

    ages: IntArray
    improvement: FloatArray
    years: IntArray | None = None

    def __post_init__(self) -> None:
        require_single_years(self.ages, "ages")
        if self.years is not None:
            require_single_years(self.years, "years")
        if not (self.improvement < 1).all():
            raise XlmortError("Every improvement must be a number below 100%.", "Check the scale.")

    @classmethod
    def flat(cls, improvement: float) -> "Scale":
        return cls(np.zeros(1, np.int64), np.full((1, 1), improvement))

    def at(self, ages: IntArray, years: IntArray) -> FloatArray:
        """Ages by years. The nearest age holds for other ages, and the last year thereafter."""
        rows = np.clip(ages - self.ages[0], 0, len(self.ages) - 1)
        columns = np.zeros(len(years), np.int64)
        if self.years is not None and years.size:
            if years[0] < self.years[0]:
                raise XlmortError(
                    f"it starts in {self.years[0]}, but rates for {years[0] - 1} need "
                    f"improvements from {years[0]}.",
                    "Extend it back, or use a later base year.",
                    where="scale",
                )
            columns = np.minimum(years, self.years[-1]) - self.years[0]
        return np.asarray(self.improvement[rows[:, None], columns])


def improve(rates: Rates, base_year: int, scale: Scale, to_year: int) -> Rates:
    """Rates for `base_year` to `to_year`, capped at 1. A q of 1, which ends a table, stays 1.

    A select rate improves as the age attained does.
    """
    if to_year < base_year:
        raise XlmortError(
            f"{to_year} is before the base year.", f"Give {base_year} or later.", where="to_year"
        )
    limits.YEARS.check(to_year - base_year + 1)
    if rates.years is not None and base_year not in rates.years:
        raise XlmortError(
            f"{base_year} is not in the rates, which have {spans(rates.years)}.",
            "Choose the year of theirs to start from.",
            where="base_year",
        )
    column = 0 if rates.years is None else base_year - int(rates.years[0])
    base = rates.by_duration[:, :, column, None]
    years = np.arange(base_year, to_year + 1)
    limits.RESULT_CELLS.check(base.size * len(years))
    attained = rates.ages[:, None] + np.append(np.arange(base.shape[1] - 1), 0)
    change = np.cumsum(np.log1p(-scale.at(attained.ravel(), years[1:])), axis=1)
    factors = np.exp(np.minimum(change, 700)).reshape(*attained.shape, len(years) - 1)
    improved = np.concatenate([base, base * factors], axis=2)
    q = np.where(base == 1, 1.0, np.minimum(improved, 1.0))
    return Rates(rates.ages, q[:, -1], years, None if rates.select is None else q[:, :-1])
