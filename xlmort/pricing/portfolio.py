"""Values a portfolio of policies, each on its own loading, with lapses and scenarios."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from xlmort import limits
from xlmort.arrays import BoolArray, FloatArray, IntArray
from xlmort.errors import Faults
from xlmort.life.survival import Basis, Survival, survival
from xlmort.pricing.annuities import DUE, Annuity
from xlmort.pricing.assurances import DEATH, ENDOWMENT, PURE, Assurance
from xlmort.pricing.interest import Interest
from xlmort.pricing.payments import Contract, Payments, batches
from xlmort.pricing.per_life import INSTANT, column, for_lives
from xlmort.pricing.scenarios import BEST_ESTIMATE, Scenario

PRODUCTS = ("term", "whole life", "endowment", "pure endowment", "annuity")
TERM, WHOLE_LIFE, ANNUITY = (PRODUCTS.index(name) for name in ("term", "whole life", "annuity"))
_KINDS = (DEATH, DEATH, ENDOWMENT, PURE)

FLOWS = ("benefits", "premiums", "expenses")
_OUTGO = np.array([1.0, -1.0, 1.0])
_LONGEST_RUN_OFF = 3 * limits.OLDEST_AGE
_DAY_COUNT_SLACK = 0.01
"""A duration and a remaining term, each worked out from dates, miss a whole sum by a few days."""


@dataclass(frozen=True, eq=False)
class Portfolio:
    """An entry a policy, as it stands on the valuation date.

    `product` indexes `PRODUCTS`. `term`, `pay_years`, `defer` and `guarantee` are the years that
    remain, and the first two may be infinite. `duration` is the years since issue: it places the
    policy's anniversaries, and its life in a select table. `amount` is the sum assured or the
    yearly annuity; `premium` and `expense` are yearly; `frequency` is of annuity and premium alike.
    """

    product: IntArray
    age: FloatArray
    amount: FloatArray
    term: FloatArray
    premium: FloatArray
    pay_years: FloatArray
    frequency: FloatArray
    loading: FloatArray
    duration: FloatArray
    defer: FloatArray
    guarantee: FloatArray
    escalation: FloatArray
    lapse: FloatArray
    expense: FloatArray

    @cached_property
    def elapsed(self) -> FloatArray:
        """The part of a year since the last anniversary; none for a deferred annuity."""
        part = self.duration - np.floor(self.duration)
        return np.where((self.defer > 0) | (part < INSTANT) | (part > 1 - INSTANT), 0.0, part)


@dataclass(frozen=True)
class Assumptions:
    """What every policy shares. `select` takes each life's select year from its duration."""

    basis: Basis
    interest: Interest
    year: int | None = None
    select: bool = False
    annuity_timing: str = DUE
    immediate_claims: bool = False
    expense_inflation: float = 0.0


@dataclass(frozen=True, eq=False)
class Valuation:
    """`values` is `FLOWS` by policies. `yearly`, if asked for, is `FLOWS` by years, undiscounted.

    `change` is what the scenario adds to each reserve, and `yearly_value` the present value of
    each year's net outgo.
    """

    values: FloatArray
    change: FloatArray
    yearly: FloatArray
    yearly_value: FloatArray

    @property
    def reserve(self) -> FloatArray:
        return _net(self.values)

    @property
    def yearly_net(self) -> FloatArray:
        return _net(self.yearly)


@dataclass(frozen=True, eq=False)
class _Flow:
    """One of `FLOWS` for a batch of policies: payments for a unit, and the units of each policy."""

    kind: int
    payments: Payments
    units: FloatArray


def value_portfolio(
    portfolio: Portfolio,
    assumptions: Assumptions,
    faults: Faults,
    scenario: Scenario = BEST_ESTIMATE,
    *,
    by_year: bool = False,
) -> Valuation:
    """Value the policies that have not failed. `faults` gains those that the rates cannot follow.

    A failed policy counts as 0, so no total may be shown while there is one.
    """
    size, interest = len(portfolio.age), assumptions.interest
    values, change = np.zeros((len(FLOWS), size)), np.zeros(size)
    yearly = np.zeros((len(FLOWS) + 1, _LONGEST_RUN_OFF))
    for rows, policies, lives in _batches(portfolio, assumptions, faults):
        flows = _flows(policies, lives, assumptions, BEST_ESTIMATE)
        found = _present_values(flows, interest)
        moved = np.zeros(len(rows), dtype=bool)
        if scenario != BEST_ESTIMATE:
            other_flows = _flows(policies, lives, assumptions, scenario)
            other = _present_values(other_flows, interest)
            rise = _net(other - found)
            moved = rise > 0 if scenario.only_where_reserve_rises else ~moved
            found, change[rows] = np.where(moved, other, found), np.where(moved, rise, 0.0)
            if by_year:
                _add_years(yearly, other_flows, moved, interest)
        if by_year:
            _add_years(yearly, flows, ~moved, interest)
        values[:, rows] = found
    years = np.nonzero(yearly)[1].max(initial=0) + 1
    return Valuation(values, change, yearly[:-1, :years], yearly[-1, :years])


def _net(flows: FloatArray) -> FloatArray:
    benefits, premiums, expenses = flows
    return np.asarray(benefits + expenses - premiums)


def _batches(
    portfolio: Portfolio, assumptions: Assumptions, faults: Faults
) -> Iterator[tuple[IntArray, Portfolio, Survival]]:
    """Policies of one product and frequency and of like length, with their lives before loading."""
    groups = []
    for rows, basis in _alike(portfolio, np.flatnonzero(~faults.failed), assumptions):
        policies, own_faults = for_lives(portfolio, rows), Faults(len(rows))
        year = None if assumptions.year is None else np.full(len(rows), float(assumptions.year))
        lives = survival(basis, policies.age, year, policies.defer + policies.term, own_faults)
        for row, reason in own_faults.reasons.items():
            faults.add(int(rows[row]), reason)
        contracts = _contracts(policies, assumptions, 0.0)
        counts = np.max([contract.payment_count(lives) for _, contract, _ in contracts], axis=0)
        good = np.flatnonzero(~own_faults.failed)
        groups.append((rows[good], lives.take(good), counts[good]))
    limits.PAYMENTS.check(round(sum(counts.sum() for _, _, counts in groups)))
    for rows, lives, counts in groups:
        for some in batches(np.arange(len(rows)), counts):
            yield rows[some], for_lives(portfolio, rows[some]), lives.take(some)


def _alike(
    portfolio: Portfolio, rows: IntArray, assumptions: Assumptions
) -> Iterator[tuple[IntArray, Basis]]:
    if not rows.size:
        return
    basis = assumptions.basis
    select_year = np.full(len(rows), basis.duration)
    if assumptions.select and basis.rates.select is not None:
        age = portfolio.age[rows]
        birthdays = np.floor(age) - np.floor(age - portfolio.duration[rows] + INSTANT)
        select_year = np.clip(birthdays, 0, basis.rates.select.shape[1]).astype(np.int64)
    key = (select_year * 1000 + portfolio.frequency[rows]) * len(PRODUCTS) + portfolio.product[rows]
    order = np.argsort(key, kind="stable")
    for group in np.split(order, np.flatnonzero(np.diff(key[order])) + 1):
        yield rows[group], replace(basis, duration=int(select_year[group[0]]))


def _contracts(
    policies: Portfolio, assumptions: Assumptions, extra_expense: float
) -> list[tuple[int, Contract, FloatArray]]:
    """For policies of one product and frequency: each of `FLOWS`, its contract and its units."""
    product, frequency = int(policies.product[0]), int(policies.frequency[0])
    elapsed = policies.elapsed
    term = _from_anniversary(policies.term, elapsed)
    benefit: Contract
    if product == ANNUITY:
        benefit = Annuity(
            term,
            assumptions.annuity_timing,
            frequency,
            defer=policies.defer,
            guarantee=_from_anniversary(policies.guarantee, elapsed),
            escalation=policies.escalation,
            elapsed=elapsed,
        )
    else:
        benefit = Assurance(term, _KINDS[product], assumptions.immediate_claims, elapsed)
    contracts: list[tuple[int, Contract, FloatArray]]
    contracts = [(FLOWS.index("benefits"), benefit, policies.amount)]
    if policies.premium.any():
        most = policies.defer if product == ANNUITY else term
        paying = np.minimum(_from_anniversary(policies.pay_years, elapsed), most)
        premiums = Annuity(paying, frequency=frequency, elapsed=elapsed)
        contracts.append((FLOWS.index("premiums"), premiums, policies.premium))
    if (expense := policies.expense + extra_expense).any():
        inflation = assumptions.expense_inflation
        upkeep = Annuity(policies.defer + term, escalation=inflation, elapsed=elapsed)
        contracts.append((FLOWS.index("expenses"), upkeep, expense))
    return contracts


def _from_anniversary(remaining: FloatArray, elapsed: FloatArray) -> FloatArray:
    """A span that is counted from the valuation date, counted from the last anniversary."""
    if not elapsed.any():
        return remaining
    years = np.where(remaining > 0, remaining + elapsed, 0.0)
    whole = np.round(years)
    near = np.isclose(years, whole, rtol=0, atol=_DAY_COUNT_SLACK) & (whole > elapsed)
    return np.where(near & (elapsed > 0), whole, years)


def _flows(
    policies: Portfolio, unloaded: Survival, assumptions: Assumptions, scenario: Scenario
) -> list[_Flow]:
    years = np.minimum(policies.defer + policies.term, unloaded.lifespan).max()
    lives = scenario.applied(unloaded, policies.loading, int(years) + 3)
    flows = []
    for kind, contract, units in _contracts(policies, assumptions, scenario.yearly_cost):
        for payments in contract.payments(lives, assumptions.interest):
            if policies.lapse.any():
                staying = (1 - column(policies.lapse)) ** payments.years(policies.elapsed)
                payments = replace(payments, amounts=payments.amounts * staying)
            flows.append(_Flow(kind, payments, units))
    return flows


def _present_values(flows: list[_Flow], interest: Interest) -> FloatArray:
    values = np.zeros((len(FLOWS), len(flows[0].units)))
    for flow in flows:
        values[flow.kind] += flow.units * flow.payments.present_value(interest)
    return values


def _add_years(
    yearly: FloatArray, flows: list[_Flow], counted: BoolArray, interest: Interest
) -> None:
    for flow in flows:
        payments = flow.payments
        amounts = payments.amounts * (flow.units * counted)[:, None]
        if len(payments.times) == 1:
            amounts = amounts.sum(axis=0)
        years = np.minimum(payments.years(), _LONGEST_RUN_OFF - 1).ravel()
        worth = _OUTGO[flow.kind] * amounts * interest.discount(payments.times)
        yearly[flow.kind] += np.bincount(years, amounts.ravel(), _LONGEST_RUN_OFF)
        yearly[-1] += np.bincount(years, worth.ravel(), _LONGEST_RUN_OFF)
