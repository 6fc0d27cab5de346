"""The one exception that bad input raises, and helpers for wording it."""

import difflib
from collections.abc import Callable, Iterable

import numpy as np

from xlmort.arrays import BoolArray


class XlmortError(ValueError):
    """Input that cannot give a trustworthy answer. The message names the cause and the cure."""


class Faults:
    """Why single rows of a batch fail, so that the other rows can still be answered."""

    def __init__(self, size: int) -> None:
        self.failed: BoolArray = np.zeros(size, dtype=bool)
        self.reasons: dict[int, str] = {}

    def flag(self, where: BoolArray, reason: Callable[[int], str]) -> None:
        """Fail the rows marked in `where`. A row keeps the first reason that it is given."""
        for row in np.flatnonzero(where & ~self.failed).tolist():
            self.add(row, reason(row))

    def add(self, row: int, reason: str) -> None:
        self.failed[row] = True
        self.reasons.setdefault(row, reason)

    def raise_first(self) -> None:
        if self.reasons:
            raise XlmortError(self.reasons[min(self.reasons)])


def listing(items: Iterable[object], most: int = 12) -> str:
    """`a, b, c and 4 more`, for messages."""
    words = [str(item) for item in items]
    shown = ", ".join(words[:most])
    return shown if len(words) <= most else f"{shown} and {len(words) - most} more"


def suggest(word: str, choices: Iterable[str]) -> str:
    """The cure for an unknown word: the nearest choice if one is near, then all of them."""
    by_lower = {choice.lower(): choice for choice in choices}
    if not by_lower:
        return "Remove it."
    near = difflib.get_close_matches(word[:100].lower(), by_lower, n=1)
    hint = f"Did you mean '{by_lower[near[0]]}'? " if near else ""
    return f"{hint}Choose from: {listing(by_lower.values(), 20)}."


def spans(numbers: Iterable[int]) -> str:
    """Whole numbers as runs: `1961-1963 1970`."""
    runs: list[list[int]] = []
    for number in sorted({int(number) for number in numbers}):
        if runs and number == runs[-1][1] + 1:
            runs[-1][1] = number
        else:
            runs.append([number, number])
    return " ".join(str(low) if low == high else f"{low}-{high}" for low, high in runs)
