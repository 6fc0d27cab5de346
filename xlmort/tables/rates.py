"""Tables of death probabilities, indexed by age and calendar year."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from xlmort.arrays import FloatArray, IntArray
from xlmort.errors import XlmortError, spans

if TYPE_CHECKING:
    import pandas

NATURAL_END_AGE = 110
"""A table that reaches this age ends at its last age, whatever its last q."""


def q_from_m(m: FloatArray) -> FloatArray:
    """The probability of death under a force of mortality that is constant within the year."""
    return -np.expm1(-m)


def m_from_q(q: FloatArray) -> FloatArray:
    """The inverse of `q_from_m`. A q of 1 gives infinity."""
    with np.errstate(divide="ignore"):
        return -np.log1p(-q)


def regular_step(years: IntArray) -> int | None:
    """The step of three or more ascending years that rise evenly by more than 1."""
    steps = np.diff(years)
    return int(steps[0]) if len(steps) > 1 and steps.min() == steps.max() > 1 else None


def require_single_years(values: IntArray, what: str) -> None:
    """Refuse ages or years that are banded or have gaps: a position is never taken for an age."""
    jumps = (values[1:] - values[:-1] != 1).nonzero()[0]
    if jumps.size:
        raise XlmortError(
            f"The {what} go from {values[jumps[0]]} to {values[jumps[0] + 1]}, but must rise in "
            "steps of 1.",
            f"Supply single {what} without gaps, or choose a span that has none.",
        )


@dataclass(frozen=True, eq=False)
class Rates:
    """Probabilities of death: `q[i, j]` is for age `ages[i]` in calendar year `years[j]`.

    A table that does not vary by year has `years=None` and one column. In a select table `q` is
    ultimate, and `select[i, d]` is for a life selected at `ages[i]` in its policy year `d + 1`,
    with a third axis for calendar years if there are any. NaN marks a missing rate, which fails
    only what needs it.
    """

    ages: IntArray
    q: FloatArray
    years: IntArray | None = None
    select: FloatArray | None = None

    def __post_init__(self) -> None:
        width = 1 if self.years is None else len(self.years)
        if self.q.shape != (len(self.ages), width) or not self.q.size:
            raise XlmortError("Rates need one row for each age and one column for each year.")
        require_single_years(self.ages, "ages")
        if self.years is not None:
            require_single_years(self.years, "years")
        given = self.q
        if self.select is not None:
            across = () if self.years is None else (width,)
            shape = self.select.shape
            if len(shape) < 2 or (shape[0], *shape[2:]) != (len(self.ages), *across):
                raise XlmortError("Select rates need a row for each age, and the years of q.")
            given = np.append(self.select, self.q)
        if ((given < 0) | (given > 1)).any() or np.isnan(given).all():
            raise XlmortError("Every q must be a number from 0 to 1.", "Check the rates.")

    def __repr__(self) -> str:
        years = "" if self.years is None else f", years {spans(self.years)}"
        select = "" if self.select is None else f", select for {self.select.shape[1]} year(s)"
        return f"<Rates: q for ages {spans(self.ages)}{years}{select}>"

    def to_frame(self) -> "pandas.DataFrame":
        """q indexed by age, with a column for each year, or for each duration if select."""
        import pandas

        columns: pandas.Index[Any]
        values, columns = self.q, pandas.Index(["q"])
        index: pandas.Index[Any] = pandas.Index(self.ages, name="age")
        if self.years is not None:
            columns = pandas.Index(self.years, name="year")
            if self.select is not None:
                values = self.by_duration.reshape(-1, len(self.years))
                index = pandas.MultiIndex.from_product(
                    [self.ages.tolist(), self.durations], names=["age", "duration"]
                )
        elif self.select is not None:
            values = np.hstack([self.select, self.q])
            columns = pandas.Index(self.durations, name="q select")
        return pandas.DataFrame(values, index, columns, copy=True)

    @property
    def durations(self) -> list[int | str]:
        return [*range(1, 1 if self.select is None else self.select.shape[1] + 1), "ultimate"]

    @property
    def by_duration(self) -> FloatArray:
        """Ages by `durations` by the columns of `q`."""
        if self.select is None:
            return self.q[:, None]
        return np.concatenate([np.atleast_3d(self.select), self.q[:, None]], axis=1)

    @property
    def m(self) -> FloatArray:
        """Central death rates."""
        return m_from_q(self.q)

    @property
    def first_age(self) -> int:
        return int(self.ages[0])

    @property
    def last_age(self) -> int:
        return int(self.ages[-1])

    @property
    def is_closed(self) -> bool:
        """Whether nobody outlives the table, so that whole-life values exist."""
        if self.last_age >= NATURAL_END_AGE:
            return True
        has_no_rates = np.isnan(self.q).all(axis=0) & (self.years is not None)
        return bool(((self.q[-1] == 1) | has_no_rates).all())
