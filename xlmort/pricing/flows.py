"""The expected payments of a batch of like policies."""

from dataclasses import dataclass, replace

import numpy as np

from xlmort.arrays import FloatArray, IntArray
from xlmort.life.survival import Survival
from xlmort.pricing.annuities import ARREARS, DUE, Annuity
from xlmort.pricing.assurances import DEATH, ENDOWMENT, PURE, Assurance
from xlmort.pricing.interest import FlatRate, Interest
from xlmort.pricing.payments import Payments
from xlmort.pricing.per_life import column, for_lives
from xlmort.pricing.portfolio import ANNUITY, Assumptions, Portfolio
from xlmort.pricing.scenarios import Scenario
from xlmort.pricing.status import REVERSIONARY, Status, TwoLives

BENEFITS, PREMIUMS, EXPENSES, SPOUSES = FLOWS = range(4)
OUTGO = np.array([1.0, -1.0, 1.0, 1.0])
_KINDS = (DEATH, DEATH, ENDOWMENT, PURE)
_Part = tuple[int, Annuity | Assurance, FloatArray]
_DAY_COUNT_SLACK = 0.01
"""A duration and a remaining term, each worked out from dates, miss a whole sum by a few days."""


@dataclass(frozen=True, eq=False)
class Batch:
    """Policies alike in product, frequency, timing and having a spouse, with their lives."""

    policies: Portfolio
    lives: Survival
    spouses: Survival | None = None

    def take(self, rows: IntArray) -> "Batch":
        spouses = None if self.spouses is None else self.spouses.take(rows)
        return Batch(for_lives(self.policies, rows), self.lives.take(rows), spouses)

    def loaded(self, scenario: Scenario) -> "Batch":
        """A policy's loading is on its own life alone. A scenario is on the spouse's too."""
        reach = self.policies.defer + self.policies.term

        def applied(lives: Survival, loading: FloatArray) -> Survival:
            return scenario.applied(
                lives, loading, int(np.minimum(reach, lives.lifespan).max()) + 3
            )

        spouses = None if self.spouses is None else applied(self.spouses, np.ones(1))
        return Batch(self.policies, applied(self.lives, self.policies.loading), spouses)

    def status(self, kind: int) -> Status:
        if kind == SPOUSES and self.spouses is not None:
            return TwoLives(self.lives, self.spouses, REVERSIONARY)
        return self.lives


@dataclass(frozen=True, eq=False)
class Flow:
    """One of `FLOWS` for a batch: payments for a unit, and the units of each policy."""

    kind: int
    payments: Payments
    units: FloatArray


def contracts(batch: Batch, assumptions: Assumptions, extra_expense: float = 0.0) -> list[_Part]:
    """Each part of the policies: which of `FLOWS` it is, its contract and its units."""
    policies = batch.policies
    product, frequency = int(policies.product[0]), int(policies.frequency[0])
    elapsed = policies.elapsed
    term = _from_anniversary(policies.term, elapsed)
    parts: list[_Part]
    if product == ANNUITY:
        parts = _annuities(batch, assumptions, term)
    else:
        cover = Assurance(term, _KINDS[product], assumptions.immediate_claims, elapsed)
        parts = [(BENEFITS, cover, policies.amount)]
    if policies.premium.any():
        most = policies.defer if product == ANNUITY else term
        paying = np.minimum(_from_anniversary(policies.pay_years, elapsed), most)
        premiums = Annuity(paying, frequency=frequency, elapsed=elapsed)
        parts.append((PREMIUMS, premiums, policies.premium))
    if (expense := policies.expense + extra_expense).any():
        inflation = assumptions.expense_inflation
        upkeep = Annuity(policies.defer + term, escalation=inflation, elapsed=elapsed)
        parts.append((EXPENSES, upkeep, expense))
    return [(kind, contract, units * policies.count) for kind, contract, units in parts]


def flows(
    batch: Batch,
    assumptions: Assumptions,
    interest: Interest,
    extra_expense: float = 0.0,
    *,
    by_year: bool = False,
    undiscounted: bool = False,
) -> list[Flow]:
    """For a batch that is already loaded.

    Instalments are gathered at `interest`, so they add up to what is paid only if `undiscounted`.
    """
    policies, found = batch.policies, []
    for kind, contract, units in contracts(batch, assumptions, extra_expense):
        gathered_at = FlatRate(0.0) if undiscounted and isinstance(contract, Annuity) else interest
        for payments in replace(contract, by_year=by_year).payments(
            batch.status(kind), gathered_at
        ):
            if policies.lapse.any():
                staying = (1 - column(policies.lapse)) ** payments.years(policies.elapsed)
                payments = replace(payments, amounts=payments.amounts * staying)
            found.append(Flow(kind, payments, units))
    return found


def present_values(
    batch: Batch, assumptions: Assumptions, interest: Interest, extra_expense: float = 0.0
) -> FloatArray:
    """`FLOWS` by policies, for a batch that is already loaded."""
    values = np.zeros((len(FLOWS), len(batch.policies.age)))
    for flow in flows(batch, assumptions, interest, extra_expense):
        values[flow.kind] += flow.units * flow.payments.present_value(interest)
    return values


def net(values: FloatArray) -> FloatArray:
    return np.asarray(values[BENEFITS] + values[SPOUSES] + values[EXPENSES] - values[PREMIUMS])


def _annuities(batch: Batch, assumptions: Assumptions, term: FloatArray) -> list[_Part]:
    policies = batch.policies
    annuity = Annuity(
        term,
        ARREARS if policies.arrears[0] else DUE,
        int(policies.frequency[0]),
        defer=policies.defer,
        guarantee=_from_anniversary(policies.guarantee, policies.elapsed),
        escalation=policies.escalation,
        elapsed=policies.elapsed,
    )
    at_start = policies.amount * (1 + policies.revaluation) ** policies.defer
    parts: list[_Part] = [(BENEFITS, annuity, at_start)]
    if batch.spouses is not None:
        continuing = replace(annuity, guarantee=0.0)
        parts.append((SPOUSES, continuing, at_start * policies.spouse))
        if assumptions.spouse_at_death and policies.defer.any():
            early = replace(
                continuing, term=policies.defer, defer=0.0, escalation=policies.revaluation
            )
            parts.append((SPOUSES, early, policies.amount * policies.spouse))
    return parts


def _from_anniversary(remaining: FloatArray, elapsed: FloatArray) -> FloatArray:
    """A span that is counted from the valuation date, counted from the last anniversary."""
    if not elapsed.any():
        return remaining
    years = np.where(remaining > 0, remaining + elapsed, 0.0)
    whole = np.round(years)
    near = np.isclose(years, whole, rtol=0, atol=_DAY_COUNT_SLACK) & (whole > elapsed)
    return np.where(near & (elapsed > 0), whole, years)
