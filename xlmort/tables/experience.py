"""Deaths and exposures on a grid of single ages and calendar years."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from xlmort import limits
from xlmort.arrays import FloatArray, IntArray
from xlmort.errors import XlmortError, spans
from xlmort.tables.fingerprint import fingerprint
from xlmort.tables.rates import require_single_years

if TYPE_CHECKING:
    import pandas

Span = tuple[int, int]
"""First and last, both included."""

FEWEST_ROWS_FOR_PROOF = 9
"""In fewer rows, one could equal the sum of the others by chance."""
ROUNDING = 1e-3
"""The share by which a published total may differ from the sum of its parts."""


@dataclass(frozen=True, eq=False)
class Experience:
    """Deaths and central exposure, ages down and years across. A cell with no data holds zeros."""

    ages: IntArray
    years: IntArray
    deaths: FloatArray
    exposure: FloatArray
    notes: tuple[str, ...] = ()
    summed_over: tuple[str, ...] = ()
    """The columns of the source whose classes were added together."""

    def __post_init__(self) -> None:
        shape = (len(self.ages), len(self.years))
        if self.deaths.shape != shape or self.exposure.shape != shape or 0 in shape:
            raise XlmortError("Deaths and exposure need a row for each age and a column each year.")
        require_single_years(self.ages, "ages")
        require_single_years(self.years, "years")
        for name, values in (("Deaths", self.deaths), ("Exposure", self.exposure)):
            if not 0 <= values.min() <= values.max() < np.inf:
                raise XlmortError(
                    f"{name} must be numbers that are not negative.", "Check the data."
                )

    @classmethod
    def from_rows(
        cls,
        year: ArrayLike,
        age: ArrayLike,
        deaths: ArrayLike,
        exposure: ArrayLike,
    ) -> "Experience":
        """Build the grid from columns of equal length, summing rows that share an age and year.

        Totals among their parts are refused, and so are more deaths than exposure.
        """
        years, ages = _whole(year, "year"), _whole(age, "age")
        counts = [np.asarray(values, dtype=float) for values in (deaths, exposure)]
        if years.ndim != 1 or any(column.shape != years.shape for column in (ages, *counts)):
            raise XlmortError("Year, age, deaths and exposure must be columns of equal length.")
        if any((column < 0).any() for column in counts):
            raise XlmortError("Deaths and exposure must not be negative.", "Check the data.")
        if not years.size:
            raise XlmortError("The experience has no rows.", "Supply deaths and exposures.")
        if ages.min() < 0 or ages.max() > limits.OLDEST_AGE:
            raise XlmortError(
                f"Ages must be from 0 to {limits.OLDEST_AGE}.", "Check the age column."
            )
        grid = cls.summed(years, ages, *counts)
        if grid.deaths.sum() > grid.exposure.sum():
            raise XlmortError(
                "Total deaths exceed total exposure.", "Check that the two are not swapped."
            )
        if holds_its_own_totals((years - years.min()) * (ages.max() + 1) + ages, *counts):
            raise XlmortError(
                "At each age and year, one row is the total of the others, so adding the rows "
                "would count lives twice.",
                "Keep either the totals or their parts.",
            )
        return grid

    @classmethod
    def summed(
        cls, years: IntArray, ages: IntArray, deaths: FloatArray, exposure: FloatArray
    ) -> "Experience":
        """The grid of rows that have been checked already."""
        youngest, first, last = int(ages.min()), int(years.min()), int(years.max())
        limits.YEARS.check(last - first + 1)
        age_axis, year_axis = np.arange(youngest, ages.max() + 1), np.arange(first, last + 1)
        cell = ages * len(year_axis) + years - (youngest * len(year_axis) + first)

        def added(values: FloatArray) -> FloatArray:
            size = len(age_axis) * len(year_axis)
            totals = np.bincount(cell, values, size)
            return totals.astype(float, copy=False).reshape(len(age_axis), len(year_axis))

        return cls(age_axis, year_axis, added(deaths), added(exposure))

    def __repr__(self) -> str:
        where = f"at ages {spans(self.ages)} in {spans(self.years)}"
        return f"<Experience: {self.deaths.sum():,.0f} deaths {where}>"

    def columns(self) -> dict[str, IntArray | FloatArray]:
        """Year, age, deaths and exposure, with a row for each cell."""
        return {
            "year": np.repeat(self.years, len(self.ages)),
            "age": np.tile(self.ages, len(self.years)),
            "deaths": self.deaths.T.flatten(),
            "exposure": self.exposure.T.flatten(),
        }

    def to_frame(self) -> "pandas.DataFrame":
        """Rows of year, age, deaths and exposure."""
        import pandas

        return pandas.DataFrame(self.columns())

    @property
    def fingerprint(self) -> str:
        return fingerprint(self.ages, self.years, self.deaths, self.exposure)

    def within(self, ages: Span | None = None, years: Span | None = None) -> "Experience":
        """The part of the grid in the given spans, which must lie inside it."""
        rows, columns = _slice(self.ages, ages, "ages"), _slice(self.years, years, "years")
        if self.deaths[rows, columns].shape == self.deaths.shape:
            return self
        return replace(
            self,
            ages=self.ages[rows],
            years=self.years[columns],
            deaths=self.deaths[rows, columns],
            exposure=self.exposure[rows, columns],
        )


def holds_its_own_totals(cell: IntArray, deaths: FloatArray, exposure: FloatArray) -> bool:
    """Whether, among the rows that share a cell, the largest is as much as the rest together."""
    rows = np.flatnonzero(np.bincount(cell)[cell] >= 3)
    if len(rows) < FEWEST_ROWS_FOR_PROOF or deaths[rows].max() <= 1:
        return False
    for values in (deaths[rows], exposure[rows]):
        largest = np.zeros(cell.max() + 1)
        np.maximum.at(largest, cell[rows], values)
        excess = np.bincount(cell[rows], values, len(largest)) - 2 * largest
        if np.abs(excess).sum() > ROUNDING * values.sum():
            return False
    return True


def _whole(values: ArrayLike, what: str) -> IntArray:
    numbers = np.asarray(values, dtype=float)
    if not ((numbers == np.floor(numbers)) & (np.abs(numbers) <= limits.LAST_YEAR)).all():
        raise XlmortError(f"Every {what} must be a whole number of years.", "Check that column.")
    return numbers.astype(np.int64)


def _slice(axis: IntArray, span: Span | None, what: str) -> slice:
    if span is None:
        return slice(None)
    if not axis[0] <= span[0] <= span[1] <= axis[-1]:
        raise XlmortError(
            f"The {what} {span[0]}-{span[1]} are not all in the data, which has {what} "
            f"{axis[0]}-{axis[-1]}.",
            "Choose a span inside that.",
        )
    return slice(int(span[0] - axis[0]), int(span[1] - axis[0]) + 1)
