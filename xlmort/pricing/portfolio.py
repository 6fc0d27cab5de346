"""A portfolio of policies or members, and the assumptions on which it is valued."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlmort.arrays import FloatArray, IntArray
from xlmort.life.basis import Basis
from xlmort.pricing.interest import Interest
from xlmort.pricing.per_life import INSTANT

PRODUCTS = ("term", "whole life", "endowment", "pure endowment", "annuity")
TERM, WHOLE_LIFE, ANNUITY = (PRODUCTS.index(name) for name in ("term", "whole life", "annuity"))


@dataclass(frozen=True, eq=False)
class Portfolio:
    """An entry a policy, as it stands on the valuation date.

    `product` indexes `PRODUCTS`, and `table` the bases. `term`, `pay_years`, `defer` and
    `guarantee` are the years that remain, and the first two may be infinite. `duration` is the
    years since issue: it places the policy's anniversaries, and its life in a select table.
    `amount` is the sum assured or the yearly annuity, which grows by `revaluation` until it starts;
    `premium` and `expense` are yearly; `frequency` is of annuity and premium alike. `spouse` is the
    share of the annuity that a surviving spouse gets, times the chance that there is one.
    `count` is how many such policies the entry stands for, which is 0 for one that has ended.
    `arrears` is 1 for an annuity that is paid in arrears.
    """

    product: IntArray
    table: IntArray
    count: FloatArray
    age: FloatArray
    amount: FloatArray
    term: FloatArray
    premium: FloatArray
    pay_years: FloatArray
    frequency: FloatArray
    arrears: FloatArray
    loading: FloatArray
    duration: FloatArray
    defer: FloatArray
    guarantee: FloatArray
    escalation: FloatArray
    revaluation: FloatArray
    lapse: FloatArray
    expense: FloatArray
    spouse: FloatArray
    spouse_age: FloatArray
    spouse_table: IntArray

    @cached_property
    def elapsed(self) -> FloatArray:
        """The part of a year since the last anniversary; none for a deferred annuity."""
        if not self.duration.any():
            return np.broadcast_to(0.0, len(self.duration))
        part = self.duration - np.floor(self.duration)
        return np.where((self.defer > 0) | (part < INSTANT) | (part > 1 - INSTANT), 0.0, part)


@dataclass(frozen=True)
class Assumptions:
    """What every policy shares.

    `select` takes each life's select year from its duration. With `spouse_at_death`, the spouse of
    a member who dies in deferment is paid from then, and not only from the member's starting age.
    """

    bases: Sequence[Basis]
    interest: Interest
    year: int | None = None
    select: bool = False
    immediate_claims: bool = False
    expense_inflation: float = 0.0
    spouse_at_death: bool = False
