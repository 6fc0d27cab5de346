"""Sums spells into deaths and central exposure, without a row for each policy-year.

Lives of one group, year of birth and year of issue form a cohort. A birthday and a policy
anniversary cut each calendar year into parts, and the cohort is one age and duration throughout a
part. A life adds its part's length to a running total when it enters and takes it off when it
leaves, with a correction in those two years; so the work does not grow with the length of spells.
"""

import calendar
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from xlmort import limits
from xlmort.arrays import BoolArray, FloatArray, IntArray
from xlmort.experience.spells import Moments, Spells
from xlmort.records.dates import DAYS, LEAP_DAY

_SPAN = 1024
"""More than any age, duration or number of years, so that those pack into one integer."""
_Rows = tuple[IntArray, FloatArray]


@dataclass(frozen=True, eq=False)
class Totals:
    """A row a cell. `exposure` is weighted by 1, amount and amount squared; `deaths` by two.

    By duration, `behind` is the part of the exposure that a select table puts a year earlier than
    the cell's age and duration suggest. With dates it follows a birthday in that policy year, so
    was issued a year younger. With whole years it precedes the anniversary, which is at mid-year.
    """

    group: IntArray
    year: IntArray
    age: IntArray
    duration: IntArray
    deaths: FloatArray
    exposure: FloatArray
    behind: FloatArray


def sum_spells(batches: Sequence[Spells], ticks: int, *, by_duration: bool) -> Totals:
    """Every spell must have an end after its entry. `ticks` is the number of moments a year."""
    ledger = _Ledger(batches, ticks, by_duration)
    anniversaries, birthdays = (1, 0) if by_duration else (1,), (1, 0) if ticks == DAYS else (1,)
    rows = [ledger.exposure(birthday, each) for each in anniversaries for birthday in birthdays]
    rows += ledger.deaths()
    cells, cell = np.unique(np.concatenate([cells for cells, _ in rows]), return_inverse=True)
    values = np.concatenate([values for _, values in rows], axis=1)
    sums = np.array([np.bincount(cell, measure, len(cells)) for measure in values], dtype=float)
    group, year, age, duration = _unpack(cells, 3)
    return Totals(group, year + ledger.first_year, age, duration, sums[4:], sums[:3], sums[3])


class _Ledger:
    def __init__(self, batches: Sequence[Spells], ticks: int, by_duration: bool) -> None:
        self._batches, self._ticks, self._by_duration = batches, ticks, by_duration
        self.first_year = min(int(spells.entry.min()) for spells in batches) // ticks
        self._base = min(int(spells.birth.min()) for spells in batches) // ticks
        last_year = max(int(spells.end.max()) for spells in batches) // ticks
        years = range(self.first_year, last_year + 1)
        self._is_short = np.array([ticks == DAYS and not calendar.isleap(year) for year in years])
        found = [np.unique(self._cohort_keys(spells), return_inverse=True) for spells in batches]
        self._cohorts = np.unique(np.concatenate([keys for keys, _ in found]))
        limits.EXPOSURE_CELLS.check(len(self._cohorts) * len(years))
        self._offsets = [
            (np.searchsorted(self._cohorts, keys) * len(years) - self.first_year)[codes]
            for keys, codes in found
        ]

    def exposure(self, had_birthday: int, had_anniversary: int) -> _Rows:
        """The cells exposed in one part of the year."""
        shape = (3 + self._by_duration, len(self._cohorts), len(self._is_short))
        steps, leap_days, corrections = np.zeros((3, shape[0], shape[1] * shape[2]))
        for spells, offset in zip(self._batches, self._offsets, strict=True):
            low, high = self._part(spells, had_birthday, had_anniversary)
            has_leap_day = (low <= LEAP_DAY) & (high > LEAP_DAY)
            weights = [spells.count * spells.amount**power for power in range(3)]
            if self._by_duration:
                weights.append(weights[0] * self._is_behind(spells, had_birthday, had_anniversary))
            for sign, time in ((1.0, spells.entry), (-1.0, spells.end)):
                year, place = np.divmod(time, self._ticks)
                skipped = self._is_short[year - self.first_year] & (place > LEAP_DAY)
                elapsed = np.clip(place, low, high) - low - (has_leap_day & skipped)
                cell = offset + year
                for measure, weight in enumerate(sign * each for each in weights):
                    np.add.at(steps[measure], cell, weight * (high - low))
                    np.add.at(corrections[measure], cell, weight * elapsed)
                    np.add.at(leap_days[measure], cell[has_leap_day], weight[has_leap_day])
        time_exposed = steps.reshape(shape).cumsum(axis=2) - corrections.reshape(shape)
        time_exposed -= leap_days.reshape(shape).cumsum(axis=2) * self._is_short
        # Lives are counted in whole days or quarters, so a cell without any is exactly zero.
        cohort, column = np.nonzero(time_exposed[0])
        values = np.zeros((6, len(cohort)))
        values[: shape[0]] = time_exposed[:, cohort, column].clip(0) / (
            self._ticks - self._is_short[column]
        )
        group, born, issued = _unpack(self._cohorts[cohort], 2)
        year = column + self.first_year - self._base
        # With whole years, a duration is a whole calendar year.
        duration = (year - issued + (had_anniversary or self._ticks != DAYS)) * self._by_duration
        return _pack(group, column, year - born - 1 + had_birthday, duration), values

    def deaths(self) -> Iterator[_Rows]:
        for spells in self._batches:
            dead = spells.keep(spells.died)
            last = dead.end - 1
            age = (last - dead.birth) // self._ticks
            duration = ((last - dead.issue) // self._ticks + 1) * self._by_duration
            values = np.zeros((6, len(last)))
            values[4], values[5] = dead.count, dead.count * dead.amount
            yield _pack(dead.group, last // self._ticks - self.first_year, age, duration), values

    def _is_behind(self, spells: Spells, had_birthday: int, had_anniversary: int) -> BoolArray:
        if had_birthday != had_anniversary:
            return np.full(len(spells.birth), bool(had_birthday))
        return spells.birth % self._ticks > spells.issue % self._ticks

    def _cohort_keys(self, spells: Spells) -> IntArray:
        issued = (spells.issue // self._ticks - self._base) * self._by_duration
        return _pack(spells.group, spells.birth // self._ticks - self._base, issued)

    def _part(
        self, spells: Spells, had_birthday: int, had_anniversary: int
    ) -> tuple[Moments, Moments]:
        """Where in the year each life's part begins and ends."""
        low, high = np.zeros_like(spells.birth), np.full_like(spells.birth, self._ticks)
        issue = spells.issue if self._ticks == DAYS else spells.issue + self._ticks // 2
        cuts = [(spells.birth, had_birthday), (issue, had_anniversary)]
        for origin, is_past in cuts[: 1 + self._by_duration]:
            if is_past:
                low = np.maximum(low, origin % self._ticks)
            else:
                high = np.minimum(high, origin % self._ticks)
        return low, np.maximum(low, high)


def _pack(first: IntArray | Moments, *others: IntArray | Moments | BoolArray) -> IntArray:
    packed = first.astype(np.int64)
    for values in others:
        packed = packed * _SPAN + values
    return packed


def _unpack(packed: IntArray, others: int) -> list[IntArray]:
    rest = [packed // _SPAN**power % _SPAN for power in reversed(range(others))]
    return [packed // _SPAN**others, *rest]
