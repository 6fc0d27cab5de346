"""The factors on which a tree may split, and the rows that it is grown on."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from xlmort import limits
from xlmort.arrays import FloatArray, IntArray
from xlmort.errors import XlmortError

Kind = Literal["nominal", "ordinal", "numeric"]
MOST_LEVELS = 1_000
"""A numeric factor with more distinct values than this is cut only at this many quantiles."""


@dataclass(frozen=True, eq=False)
class TreeFactor:
    """Row `i` is at level `codes[i]`, which covers the values from `lows` to `highs`.

    The value of a class is its position in `classes`. The last level is for missing values, and
    its value is NaN.
    """

    name: str
    kind: Kind
    codes: IntArray
    lows: FloatArray
    highs: FloatArray
    classes: tuple[str, ...] = ()

    @classmethod
    def numeric(cls, name: str, values: ArrayLike) -> "TreeFactor":
        """A factor of numbers, with NaN where one is missing."""
        numbers = np.asarray(values, dtype=float)
        if np.isinf(numbers).any():
            raise XlmortError(f"{name} has an infinite value.", "Correct it.")
        missing = np.isnan(numbers)
        lows = highs = np.unique(numbers[~missing])
        if len(lows) > MOST_LEVELS:
            known = np.sort(numbers[~missing])
            lows = np.unique(known[np.arange(MOST_LEVELS) * len(known) // MOST_LEVELS])
            highs = np.append(known[np.searchsorted(known, lows[1:]) - 1], known[-1])
        codes = np.where(missing, len(lows), np.searchsorted(lows, numbers, side="right") - 1)
        return cls(name, "numeric", codes, np.append(lows, np.nan), np.append(highs, np.nan))

    @classmethod
    def of_classes(
        cls, name: str, codes: ArrayLike, classes: Sequence[str], *, ordered: bool = False
    ) -> "TreeFactor":
        """Row `i` is in `classes[codes[i]]`, or is missing if its code is -1, as in pandas."""
        limits.CLASSES.check(len(classes))
        positions = np.asarray(codes, dtype=np.int64)
        values = np.append(np.arange(len(classes), dtype=float), np.nan)
        levels = np.where(positions < 0, len(classes), positions)
        return cls(name, "ordinal" if ordered else "nominal", levels, values, values, (*classes,))

    @property
    def missing_level(self) -> int:
        return len(self.lows) - 1

    @property
    def values(self) -> FloatArray:
        """The lower end of each row's level."""
        return self.lows[self.codes]

    @cached_property
    def _short_codes(self) -> NDArray[np.int16]:
        return self.codes.astype(np.int16)

    def codes_of(self, rows: IntArray) -> IntArray:
        """Growth is mostly this look-up, which is faster from a column that fits in the cache."""
        return self._short_codes.take(rows).astype(np.int64)

    @cached_property
    def has_missing(self) -> bool:
        return bool((self.codes == self.missing_level).any())

    @property
    def is_coarsened(self) -> bool:
        return bool((self.lows < self.highs).any())


@dataclass(frozen=True, eq=False)
class TreeData:
    """Deaths, central exposure and factors, for each life or group of lives."""

    factors: Sequence[TreeFactor]
    deaths: FloatArray
    exposure: FloatArray

    def __post_init__(self) -> None:
        if len({len(self.deaths), len(self.exposure), *(len(f.codes) for f in self.factors)}) > 1:
            raise XlmortError("Deaths, exposure and the factors differ in length.", "Line them up.")
        if not self.factors or len({each.name for each in self.factors}) < len(self.factors):
            raise XlmortError("A tree needs at least one factor.", "Name each factor once.")
        finite = np.isfinite(self.deaths) & np.isfinite(self.exposure)
        if not (finite & (self.deaths >= 0) & (self.exposure > 0)).all():
            raise XlmortError(
                "Every row needs exposure above 0 and deaths of 0 or more.", "Check it."
            )
        if not self.deaths.any():
            raise XlmortError("There are no deaths to explain.", "Supply rows that have some.")
