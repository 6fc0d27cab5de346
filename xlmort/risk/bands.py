"""Classes that stand for a range of numbers: `70-75`, `96+`, `<50`, `50 to <60`."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from xlmort.arrays import FloatArray, IntArray
from xlmort.errors import XlmortError
from xlmort.tables.spelling import parse_number

_END = r"(-?[0-9][0-9.,]*(?:e[+-]?[0-9]+)?|-?\.[0-9]+)"
_BETWEEN = re.compile(rf"{_END} ?(?:-|\u2013|\u2014|to) ?(<|under)? ?{_END}")
_AT_LEAST = re.compile(rf"{_END} ?(?:\+|(?:and|or) (?:over|above|more))|(?:>=|\u2265) ?{_END}")
_AT_MOST = re.compile(rf"{_END} (?:and|or) (?:under|below|less)|(?:<=|\u2264|up to) ?{_END}")
_ABOVE = re.compile(rf"(?:>|over|above) ?{_END}")
_BELOW = re.compile(rf"(?:<|under|below) ?{_END}")


@dataclass(frozen=True, order=True)
class Band:
    """The numbers from `low` to `high`, both included."""

    low: float
    high: float


def parse_band(label: str) -> Band | None:
    """The numbers that a class stands for, if it names any. A lone number stands for itself."""
    text = " ".join(label.casefold().split())
    if len(text) > 60:
        return None
    if match := _BETWEEN.fullmatch(text):
        low, high = parse_number(match[1]), parse_number(match[3])
        if low is None or high is None:
            return None
        return Band(low, math.nextafter(high, -math.inf) if match[2] else high)
    for pattern in (_AT_LEAST, _AT_MOST, _ABOVE, _BELOW):
        match = pattern.fullmatch(text)
        if match and (end := parse_number(match[match.lastindex or 1])) is not None:
            return {
                _AT_LEAST: Band(end, math.inf),
                _AT_MOST: Band(-math.inf, end),
                _ABOVE: Band(math.nextafter(end, math.inf), math.inf),
                _BELOW: Band(-math.inf, math.nextafter(end, -math.inf)),
            }[pattern]
    number = parse_number(text)
    return None if number is None else Band(number, number)


def band_if_clear(label: str) -> Band | None:
    """As `parse_band`, but None for a label such as `1,000+`, whose number reads two ways."""
    try:
        return parse_band(label)
    except XlmortError:
        return None


def band_labels(cuts: Sequence[float]) -> list[str]:
    """The classes that cuts make. A value on a cut belongs to the class above it."""
    ends = [f"{cut:.15g}" for cut in cuts]
    return [f"<{ends[0]}", *(f"{low} to <{high}" for low, high in pairwise(ends)), f"{ends[-1]}+"]


def sorted_bands(labels: Sequence[str]) -> list[tuple[Band, int]]:
    """The classes that are bands, lowest first, each with its position. None may overlap."""
    bands = []
    for position, label in enumerate(labels):
        try:
            band = parse_band(label)
        except XlmortError:
            raise XlmortError(
                f"the comma in the band {label} could mark decimals or thousands.",
                "Leave out thousands separators, and use a point for decimals.",
            ) from None
        if band and band.low > band.high:
            raise XlmortError(f"the band {label} runs backwards.", "Put its low end first.")
        if band:
            bands.append((band, position))
    bands.sort()
    for (lower, one), (upper, other) in pairwise(bands):
        if upper.low <= lower.high:
            raise XlmortError(
                f"the bands {labels[one]} and {labels[other]} overlap.",
                "Give each number one band, as in 70-74 and 75-79, or 70 to <75 and 75 to <80.",
            )
    return bands


def find_bands(numbers: FloatArray, bands: Sequence[tuple[Band, int]]) -> IntArray:
    """The position of each number's class among `sorted_bands`' labels, or -1 if it has none."""
    if not bands:
        return np.full(len(numbers), -1)
    lows, highs = np.array([(band.low, band.high) for band, _ in bands]).T
    nearest = np.searchsorted(lows, numbers, side="right") - 1
    positions = np.array([position for _, position in bands])
    return np.where((nearest >= 0) & (numbers <= highs[nearest]), positions[nearest], -1)


def enclosing_band(text: str, bands: Sequence[tuple[Band, int]]) -> int:
    """As `find_bands`, for a value such as `85+` or `60-64`: the class that holds all of it."""
    if (inner := band_if_clear(text)) is None:
        return -1
    low, high = find_bands(np.array([inner.low, inner.high]), bands).tolist()
    return int(low) if low == high else -1
