"""From rates as their publisher gives them to rates at single ages and calendar years."""

from dataclasses import dataclass, replace

import numpy as np

from xlmort.arrays import FloatArray, IntArray
from xlmort.tables.generations import by_calendar_year
from xlmort.tables.rates import NATURAL_END_AGE, Rates, m_from_q, q_from_m, regular_step
from xlmort.tables.reading import measures
from xlmort.tables.reading.axes import (
    OPEN,
    UNGROUP,
    look_banded,
)
from xlmort.tables.source import Source


@dataclass(frozen=True, eq=False)
class PublishedRates:
    """Values in their own measure, for ages that may be bands, by year or in one column."""

    youngest: IntArray
    oldest: IntArray
    years: IntArray | None
    values: FloatArray
    measure: str
    is_a_life_table: bool = False
    """Whether its headers show that each q is for a whole band, as in an abridged life table."""
    by_birth: bool = False
    interpolate: bool = False

    @property
    def is_banded(self) -> bool:
        is_wide = (self.oldest > self.youngest) & (self.oldest < OPEN)
        return bool(is_wide.any()) or look_banded(self.youngest)

    def as_rates(self, ages: IntArray, q: FloatArray) -> Rates:
        """From q at single ages in its own years. Between years in regular steps there are none."""
        if (years := self.years) is None:
            return Rates(ages, q)
        if self.interpolate or regular_step(years):
            q, years = _in_every_year(q, years, interpolate=self.interpolate)
        rates = Rates(ages, q, years)
        return by_calendar_year(rates) if self.by_birth else rates


def _in_every_year(
    q: FloatArray, years: IntArray, *, interpolate: bool
) -> tuple[FloatArray, IntArray]:
    """To interpolate, each age's m changes by the same proportion each year."""
    every = np.arange(years[0], years[-1] + 1)
    spread = np.full((len(q), len(every)), np.nan)
    has_rates = ~np.isnan(q).all(axis=0)
    q, given = q[:, has_rates], years[has_rates]
    if interpolate and len(given) > 1:
        between = np.arange(given[0] + 1, given[-1])
        after, m = np.searchsorted(given, between), m_from_q(q)
        share = (between - given[after - 1]) / (given[after] - given[after - 1])
        with np.errstate(invalid="ignore"):
            filled = m[:, after - 1] ** (1 - share) * m[:, after] ** share
        spread[:, between - years[0]] = q_from_m(filled)
    spread[:, given - years[0]] = q
    return spread, every


def _with_first_band_spread(found: PublishedRates) -> PublishedRates:
    """A first row such as `<= 20` serves each of its ages, unless its rate is for them all."""
    last = found.oldest[0]
    rest = replace(found, youngest=found.youngest[1:], oldest=found.oldest[1:])
    if not (found.youngest[0] == 0 < last and last + 1 in rest.youngest[:1]) or rest.is_banded:
        return found
    is_yearly = not (found.values[0] > 2 * found.values[1]).any()
    if not is_yearly or found.is_a_life_table or found.measure == measures.SURVIVORS:
        return found
    ages = np.arange(last + 1)
    return replace(
        found,
        youngest=np.append(ages, rest.youngest),
        oldest=np.append(ages, rest.oldest),
        values=np.vstack([found.values[[0] * last], found.values]),
    )


def at_single_ages(found: PublishedRates, source: Source) -> Rates:
    found = _with_first_band_spread(found)
    ages = found.youngest
    if found.is_banded:
        raise source.error("its ages are in bands.", UNGROUP)
    q = measures.as_q(found.values, found.measure, int(ages[-1]), source)
    is_open = (found.oldest == OPEN) & (ages < NATURAL_END_AGE)
    if is_open[:-1].any():
        raise source.error(
            f"{ages[is_open][0]}+ overlaps the ages above it.", "Remove one of them."
        )
    has_rates = np.flatnonzero(~np.isnan(q).all(axis=1) & ~is_open)
    if not has_rates.size:
        raise source.error("it has no rate for a single age.", "Check the ages and the column.")
    kept = slice(has_rates[0], has_rates[-1] + 1)
    return found.as_rates(ages[kept], q[kept])
