"""One row of the Self-test."""

from dataclasses import dataclass

ARITHMETIC = "Hand arithmetic, in the Expected cell"
ROUNDING, SOLVED = 1e-12, 1e-8
"""Tolerances for a value that is calculated directly, and for one found by iteration."""


@dataclass(frozen=True)
class Check:
    """`actual` and `expected` are formulas without their `=`. `expected` never calls xlmort.

    `tolerance` is absolute. With none, the two are text and must be the same.
    """

    function: str
    what: str
    actual: str
    expected: str
    source: str = ARITHMETIC
    tolerance: float | None = ROUNDING
    needs_tables: bool = False
