"""The core under every price: expected payments at known times, discounted and added up."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol, Self

import numpy as np

from xlmort import limits
from xlmort.arrays import BoolArray, FloatArray, IntArray, keep_freed_memory
from xlmort.pricing.interest import Interest
from xlmort.pricing.per_life import INSTANT, PerLife, column
from xlmort.pricing.status import Status

_PAYMENTS_IN_A_BATCH = 300_000
_ROOTS, _WEIGHTS = np.polynomial.legendre.leggauss(5)
NODES, NODE_WEIGHTS = (_ROOTS + 1) / 2, _WEIGHTS / 2
"""Gauss's rule on a stretch of length 1. On a smooth stretch it is exact to rounding."""


@dataclass(frozen=True, eq=False)
class Payments:
    """Expected amounts, a row for each life. `times` has one row for all, or a row a life.

    A payment on the boundary of two years belongs to the later if `in_advance`, else the earlier.
    """

    times: FloatArray
    amounts: FloatArray
    in_advance: bool

    def present_value(self, interest: Interest) -> FloatArray:
        return np.asarray(np.vecdot(self.amounts, interest.discount(self.times)))

    def years(self, elapsed: PerLife = 0.0) -> IntArray:
        """The year of each payment, from 0, in years that began `elapsed` ago."""
        nudge = INSTANT if self.in_advance else -INSTANT
        return np.asarray((self.times + (column(elapsed) + nudge)).astype(np.int64))


class Contract(Protocol):
    def payments(self, lives: Status, interest: Interest) -> list[Payments]: ...

    def payment_count(self, lives: Status) -> FloatArray:
        """Roughly how many payments must be valued for each life."""

    def payments_a_column(self, lives: Status, interest: Interest) -> int:
        """How many of those `payments` gathers into one."""

    def take(self, rows: IntArray) -> Self: ...


def present_value(
    contract: Contract, lives: Status, interest: Interest, failed: BoolArray | None = None
) -> FloatArray:
    """The expected present value for each life, and 0 for those that have `failed`."""
    counts = contract.payment_count(lives)
    values = np.zeros(len(counts))
    wanted = np.arange(len(counts)) if failed is None else np.flatnonzero(~failed)
    limits.PAYMENTS.check(counts[wanted].sum().round())
    for rows in batches(wanted, counts[wanted] / contract.payments_a_column(lives, interest)):
        rates = interest.take(rows)
        for payments in contract.take(rows).payments(lives.take(rows), rates):
            values[rows] += payments.present_value(rates)
    return values


def batches(rows: IntArray, counts: FloatArray) -> Iterator[IntArray]:
    """The rows in groups with like counts of payments, each small enough to stay in cache."""
    # Short whole numbers sort in linear time.
    order = np.argsort(-np.minimum(counts, 30_000).astype(np.int16), kind="stable")
    keep_freed_memory()
    start = 0
    while start < len(order):
        size = 1 + int(_PAYMENTS_IN_A_BATCH / max(counts[order[start]], 30))
        yield rows[order[start : start + size]]
        start += size


def smooth_stretches(
    lives: Status, interest: Interest, first: FloatArray, last: FloatArray, *yearly: FloatArray
) -> FloatArray:
    """Times from `first` to `last`, between which survival, discount and amount have no corner.

    Each of `yearly` is the time of a corner that comes again every year.
    """
    last = np.maximum(first, np.minimum(last, column(lives.lifespan)))
    years = np.arange(np.ceil(last.max()) + 1)
    phases = [*yearly, *(-column(fraction) for fraction in lives.fractions)]
    corners = [first, last, interest.corners(), *(phase % 1 + years for phase in phases)]
    rows = max(map(len, corners))
    times = np.hstack([np.broadcast_to(each, (rows, each.shape[1])) for each in corners])
    times = np.sort(np.clip(times, first, last), axis=1)
    return times[:, np.append(True, np.diff(times, axis=1).any(axis=0))]


def at_nodes(edges: FloatArray, totals: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Spread a total evenly over each stretch between `edges`: the times, and the amounts."""
    times = edges[:, :-1, None] + np.diff(edges, axis=1)[:, :, None] * NODES
    amounts = totals[:, :, None] * NODE_WEIGHTS
    return times.reshape(len(times), -1), amounts.reshape(len(amounts), -1)


def stretch_count(lives: Status, years: FloatArray) -> FloatArray:
    """Roughly how many times `at_nodes` gives for a span of `years`."""
    return (years + 1) * len(NODES) * (2 + len(lives.fractions))
