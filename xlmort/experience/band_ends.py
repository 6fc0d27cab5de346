"""Works out where each band of ages ends, which labels leave unsaid or say in several ways."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlmort.arrays import BoolArray, IntArray
from xlmort.errors import XlmortError
from xlmort.experience.composite_link import Bands
from xlmort.tables.age_bands import AgeBand
from xlmort.tables.rates import NATURAL_END_AGE
from xlmort.tables.reading.axes import OPEN, look_banded
from xlmort.wording import setting, unquoted

_YOUNGEST_TAKEN_AS_OPEN = 75
_AGES_OF_CONTEXT = 20
"""Single ages further than this below the first band do not bear on it."""
_FEWEST_BANDS = 3


@dataclass(frozen=True, eq=False)
class BandedCurve:
    """The `rows` of one year and class, in the order of their `bands`."""

    rows: IntArray
    bands: Bands
    is_open: bool

    @cached_property
    def estimated(self) -> Bands:
        """The last of the bands: those that are wider than one age, and their neighbours."""
        youngest, oldest = self.bands.youngest, self.bands.oldest
        first_wide = youngest[oldest > youngest].min(initial=youngest[-1])
        near = youngest >= first_wide - _AGES_OF_CONTEXT
        near[-_FEWEST_BANDS:] = True
        return self.bands if near.all() else Bands(youngest[near], oldest[near])

    def labelled(self) -> list[tuple[int, int, str]]:
        ends = list(zip(self.bands.youngest.tolist(), self.bands.oldest.tolist(), strict=True))
        labels = [(low, high, str(AgeBand(low, high))) for low, high in ends]
        if self.is_open:
            labels[-1] = (*ends[-1], str(AgeBand(ends[-1][0], None)))
        return labels


def band_ends(
    youngest: IntArray,
    oldest: IntArray,
    curves: list[IntArray],
    last_age: int | None,
    has_values: BoolArray,
) -> list[BandedCurve]:
    """The bands of each curve, which is given as its rows.

    Where no label gives both ends, each age is the lower bound of a band that runs to the next.
    """
    has_both_ends = ((oldest > youngest) & (oldest < OPEN)).any()
    are_bounds = not has_both_ends and look_banded(np.unique(youngest))
    if not (has_both_ends or are_bounds or (oldest == OPEN).any()):
        raise XlmortError("its ages are single ages already.", "Use it as it is.")
    found, made = [], dict[bytes, Bands]()
    for rows in curves:
        rows = rows[np.lexsort((oldest[rows], youngest[rows]))]
        low, high = youngest[rows], oldest[rows]
        if are_bounds:
            high = np.append(np.where(high[:-1] == OPEN, OPEN, low[1:] - 1), high[-1])
            if high[-1] != OPEN and (len(low) < 2 or low[-1] - low[-2] > 1):
                high[-1] = _end_of_last_band(int(low[-1]), last_age)
        if (high[:-1] >= low[1:]).any():
            kept = _finest(low, high, has_values[rows])
            rows, low, high = rows[kept], low[kept], high[kept]
        if is_open := bool(high[-1] == OPEN):
            high[-1] = max(low[-1], NATURAL_END_AGE) if last_age is None else last_age
            if high[-1] < low[-1]:
                raise XlmortError(
                    unquoted(last_age=last_age) + f" is below the band {low[-1]}+.", "Raise it."
                )
        if len(low) < _FEWEST_BANDS and (high > low).any():
            raise XlmortError(
                f"a year or class has only {len(low)} band(s) of ages, too few to show a curve.",
                f"Give {_FEWEST_BANDS} or more, or filter it out.",
            )
        bands = made.setdefault(low.tobytes() + high.tobytes(), Bands(low, high))
        found.append(BandedCurve(rows, bands, is_open))
    return found


def _end_of_last_band(low: int, last_age: int | None) -> int:
    if last_age is not None and low <= last_age < NATURAL_END_AGE:
        return last_age
    if last_age is None and low < _YOUNGEST_TAKEN_AS_OPEN:
        raise XlmortError(
            f"nothing says where the band from {low} ends.",
            (
                "Add "
                + setting(last_age=low + 4)
                + ", or if it is open "
                + setting(last_age=NATURAL_END_AGE)
                + "."
            ),
        )
    return OPEN


def _finest(low: IntArray, high: IntArray, has_values: BoolArray) -> IntArray:
    """The positions of the most bands with values that follow on from first age to last."""
    best: dict[int, list[int]] = {int(low[0]): []}
    for position, (start, end) in enumerate(zip(low.tolist(), high.tolist(), strict=True)):
        if start in best:
            chain = [*best[start], position]
            rival = best.get(end + 1)
            if rival is None or has_values[chain].sum() > has_values[rival].sum():
                best[end + 1] = chain
    if high.max() + 1 not in best:
        at = int(np.argmax(high[:-1] >= low[1:]))
        first, second = (
            AgeBand(low[n], None if high[n] == OPEN else high[n]) for n in (at, at + 1)
        )
        raise XlmortError(f"the bands {first} and {second} overlap.", "Keep one set of bands.")
    return np.array(best[high.max() + 1])
