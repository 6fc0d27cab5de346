"""Values a portfolio, each policy on its own table and loading, with lapses and scenarios."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from xlmort import limits
from xlmort.arrays import BoolArray, FloatArray, IntArray
from xlmort.errors import Faults, XlmortError
from xlmort.life.basis import ULTIMATE, Basis
from xlmort.life.survival import Survival, survival
from xlmort.pricing.flows import FLOWS, OUTGO, Batch, contracts, flows, net, present_values
from xlmort.pricing.payments import batches
from xlmort.pricing.per_life import INSTANT, for_lives
from xlmort.pricing.portfolio import Assumptions, Portfolio
from xlmort.pricing.scenarios import BEST_ESTIMATE, Scenario
from xlmort.tables.columns import combinations

BASIS_POINT = 1e-4
_LONGEST_RUN_OFF = 3 * limits.OLDEST_AGE


@dataclass(frozen=True, eq=False)
class PortfolioValue:
    """`values` is `FLOWS` by policies, and `change` is what the scenario adds to each reserve.

    If asked for, `yearly` is `FLOWS` by years, undiscounted, and `yearly_value` the present value
    of each year's net outgo; and `shifted` holds the reserves at rates one basis point lower and
    one higher.
    """

    values: FloatArray
    change: FloatArray
    yearly: FloatArray
    yearly_value: FloatArray
    shifted: FloatArray

    @property
    def reserve(self) -> FloatArray:
        return net(self.values)


def modified_duration(reserve: FloatArray, lower: FloatArray, higher: FloatArray) -> FloatArray:
    """From the reserves at a basis point each side. NaN where there is no reserve."""
    return np.asarray((lower - higher) / (2 * BASIS_POINT * np.where(reserve, reserve, np.nan)))


def value_portfolio(
    portfolio: Portfolio,
    assumptions: Assumptions,
    sound: BoolArray,
    faults: Faults,
    scenario: Scenario = BEST_ESTIMATE,
    *,
    by_year: bool = False,
    sensitivity: bool = False,
    whole: bool = False,
) -> PortfolioValue:
    """Value the `sound` policies. `faults` gains those that the rates cannot follow.

    Any other policy counts as 0, so no total may be shown while there is one. If only the `whole`
    portfolio will do, nothing is valued once one is found.
    """
    size, interest = len(portfolio.age), assumptions.interest
    values, change = np.zeros((len(FLOWS), size)), np.zeros(size)
    shifted = np.zeros((2, size * sensitivity))
    yearly = np.zeros((len(FLOWS) + 1, _LONGEST_RUN_OFF))
    in_force = np.flatnonzero(sound & (portfolio.count > 0))
    for rows, batch in in_batches(portfolio, assumptions, in_force, faults):
        if whole and (faults.reasons or not sound.all()):
            break
        loaded = batch.loaded(BEST_ESTIMATE)
        found = present_values(loaded, assumptions, interest)
        cases = [(loaded, 0.0, np.ones(len(rows), dtype=bool))]
        if scenario != BEST_ESTIMATE:
            changed = batch.loaded(scenario)
            other = present_values(changed, assumptions, interest, scenario.yearly_cost)
            rise = net(other - found)
            moved = rise > 0 if scenario.only_where_reserve_rises else cases[0][2]
            found, change[rows] = np.where(moved, other, found), np.where(moved, rise, 0.0)
            cases = [(loaded, 0.0, ~moved), (changed, scenario.yearly_cost, moved)]
        values[:, rows] = found
        for lives, cost, included in (case for case in cases if case[2].any()):
            if by_year:
                _add_years(yearly, lives, assumptions, cost, included)
            for side, step in enumerate((-BASIS_POINT, BASIS_POINT) if sensitivity else ()):
                reserve = net(present_values(lives, assumptions, interest.shifted(step), cost))
                shifted[side, rows] += reserve * included
    years = np.nonzero(yearly)[1].max(initial=0) + 1
    return PortfolioValue(values, change, yearly[:-1, :years], yearly[-1, :years], shifted)


def in_batches(
    portfolio: Portfolio, assumptions: Assumptions, rows: IntArray, faults: Faults
) -> Iterator[tuple[IntArray, Batch]]:
    """Like policies of like length. Every fault and limit is found before the first is given."""
    groups, payments = [], 0.0
    for own, basis in _alike(portfolio, rows, assumptions):
        policies, own_faults = for_lives(portfolio, own), Faults(len(own))
        group = follow(policies, basis, assumptions, own_faults)
        for row, problem in own_faults.problems.items():
            faults.add(int(own[row]), problem)
        good = np.flatnonzero(~own_faults.failed)
        counts, widths = np.zeros((2, len(own)))
        for kind, contract, _ in contracts(group, assumptions):
            count = contract.payment_count(status := group.status(kind))
            np.maximum(counts, count, out=counts)
            width = count / contract.payments_a_column(status, assumptions.interest)
            np.maximum(widths, width * len(status.fractions), out=widths)
        payments += counts[good].sum()
        groups.append((own, group, good, widths[good]))
    limits.PAYMENTS.check(round(payments))
    for own, group, good, widths in groups:
        for some in batches(good, widths):
            yield own[some], group.take(some)


def follow(policies: Portfolio, basis: Basis, assumptions: Assumptions, faults: Faults) -> Batch:
    """The lives of like policies. A spouse was never selected, and so is on ultimate rates."""
    year = None if assumptions.year is None else np.full(len(policies.age), float(assumptions.year))
    reach = policies.defer + policies.term
    since = policies.duration - _whole_years(policies.duration) if assumptions.select else 0.0
    lives = survival(basis, policies.age, year, reach, faults, np.maximum(since, 0))
    spouses: Survival | None = None
    if policies.spouse[0]:
        own = Faults(len(policies.age))
        ultimate = replace(assumptions.bases[policies.spouse_table[0]], duration=ULTIMATE)
        spouses = survival(ultimate, policies.spouse_age, year, reach, own)
        faults.flag(own.failed, lambda row: _of_spouse(own.problems[row]))
    return Batch(policies, lives, spouses)


def select_years(portfolio: Portfolio, assumptions: Assumptions) -> IntArray:
    """Each life's whole years since selection, up to the end of its table's select period."""
    bases = assumptions.bases
    if not assumptions.select or all(basis.rates.select is None for basis in bases):
        return np.array([basis.duration for basis in bases])[portfolio.table]
    periods = np.array([len(basis.rates.durations) - 1 for basis in bases])[portfolio.table]
    return np.asarray(np.clip(_whole_years(portfolio.duration), 0, periods), dtype=np.int64)


def _whole_years(duration: FloatArray) -> FloatArray:
    return np.floor(np.nan_to_num(duration) + INSTANT)


def _alike(
    portfolio: Portfolio, rows: IntArray, assumptions: Assumptions
) -> Iterator[tuple[IntArray, Basis]]:
    if not rows.size:
        return
    select_year = select_years(portfolio, assumptions)
    keys = [
        portfolio.table,
        select_year,
        portfolio.product,
        np.nan_to_num(portfolio.frequency),
        portfolio.arrears,
        portfolio.defer > 0,
        np.where(portfolio.spouse > 0, portfolio.spouse_table + 1, 0),
    ]
    kept = slice(None) if len(rows) == len(select_year) else rows
    varying = [key[kept].astype(np.int64, copy=False) for key in keys if key.any()]
    group, _ = combinations(varying, len(rows))
    order = np.argsort(group.astype(np.min_scalar_type(group.max())), kind="stable")
    for own in np.split(rows[order], np.cumsum(np.bincount(group))[:-1]):
        basis = assumptions.bases[portfolio.table[own[0]]]
        yield own, replace(basis, duration=int(select_year[own[0]]))


def _add_years(
    yearly: FloatArray, batch: Batch, assumptions: Assumptions, cost: float, included: BoolArray
) -> None:
    interest = assumptions.interest
    for plain in (True, False):
        for flow in flows(batch, assumptions, interest, cost, by_year=True, undiscounted=plain):
            payments, units = flow.payments, flow.units * included
            if len(payments.times) == 1:
                amounts = units @ payments.amounts
            else:
                amounts = payments.amounts * units[:, None]
            row = flow.kind
            if not plain:
                row, amounts = -1, OUTGO[flow.kind] * amounts * interest.discount(payments.times)
            years = np.minimum(payments.years(), _LONGEST_RUN_OFF - 1).ravel()
            yearly[row] += np.bincount(years, amounts.ravel(), _LONGEST_RUN_OFF)


def _of_spouse(problem: XlmortError) -> XlmortError:
    return problem.at(f"spouse's {problem.where}", about="spouse")
