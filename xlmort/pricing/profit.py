"""A yearly profit test of one policy.

Premiums, expenses and commission fall at the start of each policy year, and earn a year's interest
with the reserve. Claims, lapses among the survivors, and the new reserve fall at its end.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from xlmort.arrays import FloatArray
from xlmort.errors import Faults, XlmortError, option_error
from xlmort.life.survival import Survival
from xlmort.pricing import premiums
from xlmort.pricing.assurances import DEATH, PURE, Assurance
from xlmort.pricing.interest import Interest
from xlmort.pricing.premiums import Charges, Policy
from xlmort.pricing.scenarios import BEST_ESTIMATE
from xlmort.wording import among_options

_RETURNS_SEARCHED = np.expm1(np.linspace(np.log(0.5), np.log(101), 2001))


@dataclass(frozen=True, eq=False)
class ProfitBasis:
    """`lapse` and `surrender` are by policy year, and the last of each holds thereafter.

    `surrender` is the share of the reserve that a lapse is paid. `reserves` are held at the start
    of each year. With `outlay_at_issue`, the initial expense and extra commission fall at time 0.
    """

    earned: Interest
    discount: Interest
    reserves: FloatArray
    lapse: Sequence[float] = (0.0,)
    surrender: Sequence[float] = (0.0,)
    outlay_at_issue: bool = False


@dataclass(frozen=True, eq=False)
class ProfitTest:
    """`columns` run from year 0, and are for a policy in force at the start of each year."""

    premium: float
    columns: dict[str, FloatArray]
    premiums_value: float

    @property
    def npv(self) -> float:
        return float(self.columns["cumulative_npv"][-1])

    @property
    def margin(self) -> float:
        return self.npv / self.premiums_value

    @property
    def payback(self) -> int | None:
        """The year from which the discounted profit so far stays at 0 or above."""
        so_far = self.columns["cumulative_npv"]
        behind = np.flatnonzero(so_far < -1e-9 * self.premiums_value)
        year = int(behind.max(initial=0)) + 1
        return year if year < len(so_far) else None

    @property
    def irr(self) -> float | None:
        """The return at which the signature is worth 0, if just one from -50% to 10,000% does."""
        from scipy.optimize import brentq

        signature = self.columns["signature"]
        if np.abs(signature).max() < 1e-9 * self.premiums_value:
            return None

        def worth(rate: FloatArray | float) -> FloatArray:
            return np.asarray(np.polyval(signature[::-1], 1 / (1 + np.asarray(rate))))

        crossings = np.flatnonzero(np.diff(worth(_RETURNS_SEARCHED) > 0))
        if len(crossings) != 1:
            return None
        low, high = _RETURNS_SEARCHED[crossings[0] : crossings[0] + 2]
        return float(brentq(lambda rate: float(worth(rate)), low, high, xtol=1e-14))


def years_of_cover(policy: Policy, life: Survival) -> int:
    """The term, or the years until the life is certainly dead if that is sooner."""
    term = float(np.min(policy.benefit.term))
    for name, years in (("term", term), (among_options("pay_years"), policy.pay_years)):
        if years < 1 or (np.isfinite(years) and years % 1):
            raise XlmortError("a profit test runs by whole years.", "Give 1 or more.", where=name)
    ahead = np.arange(min(term, np.ceil(life.lifespan[0])))
    return int((life.alive_after(ahead[None])[0] > 0).sum())


def net_premium_reserves(
    policy: Policy, life: Survival, interest: Interest, loading: float = 1.0
) -> FloatArray:
    """At the start of each policy year, on a basis of their own, and never below 0."""
    years = years_of_cover(policy, life)
    loaded = BEST_ESTIMATE.applied(life, np.array([loading]), life.q.shape[1])
    if years_of_cover(policy, loaded) < years:
        raise option_error(
            "reserve_loading", "it takes q to 1 while the policy is in force.", "Lower it."
        )
    term = float(np.min(policy.benefit.term))
    net = replace(policy, benefit=replace(policy.benefit, term=term), charges=Charges())
    lives, faults = loaded.take(np.zeros(years, np.int64)), Faults(years)
    premium = premiums.premium(net, lives, interest, faults)
    reserves = premiums.reserve(net, lives, interest, np.arange(float(years)), premium, faults)
    faults.raise_first()
    return np.append(0.0, np.maximum(reserves[1:], 0))


def profit_test(policy: Policy, life: Survival, basis: ProfitBasis, premium: float) -> ProfitTest:
    years, charges, benefit = years_of_cover(policy, life), policy.charges, policy.benefit
    if len(basis.reserves) != years:
        raise option_error(
            "reserves",
            f"there are {len(basis.reserves)}, for {years} years.",
            "Give one for the start of each year.",
        )
    year, times = np.arange(years), np.arange(years + 1.0)[None]
    alive = life.alive_after(times)[0]
    q = 1 - alive[1:] / alive[:-1]
    is_last = year == years - 1
    lapsing = (1 - q) * _by_year(basis.lapse, years) * ~is_last
    staying = 1 - q - lapsing
    growth = basis.earned.discount(times)[0]
    rate = growth[:-1] / growth[1:] - 1

    paid = np.where(year < policy.pay_years, premium, 0.0)
    outlay = charges.initial_expense + (charges.initial_commission - charges.commission) * premium
    expenses = charges.commission * paid
    expenses += charges.renewal_expense * (1 + charges.expense_inflation) ** year * (year > 0)
    expenses[0] += outlay * (not basis.outlay_at_issue)
    cover = policy.sum_assured * benefit.benefit(year[None])[0]
    claims = cover * q * (benefit.kind != PURE)
    if benefit.immediate:
        claims *= _interest_on_claims(life, basis.earned, years)
    following = np.append(basis.reserves[1:], 0.0)
    columns = {
        "in_force": np.append(1.0, np.cumprod(staying[:-1])),
        "reserve": basis.reserves,
        "premium": paid,
        "expenses": expenses,
        "interest": (basis.reserves + paid - expenses) * rate,
        "claims": claims,
        "maturities": cover * staying * is_last * (benefit.kind != DEATH),
        "surrenders": lapsing * following * _by_year(basis.surrender, years),
        "reserve_carried": staying * following,
    }
    columns = {name: np.append(0.0, values) for name, values in columns.items()}
    columns["in_force"][0] = 1.0
    columns["expenses"][0] = outlay * basis.outlay_at_issue
    columns["reserve_carried"][0] = basis.reserves[0]
    income = sum(columns[name] for name in ("reserve", "premium", "interest"))
    outgo = ("expenses", "claims", "maturities", "surrenders", "reserve_carried")
    columns["profit"] = np.asarray(income - sum(columns[name] for name in outgo))
    columns["signature"] = columns["profit"] * columns["in_force"]
    discount = basis.discount.discount(times)[0]
    columns["cumulative_npv"] = np.cumsum(columns["signature"] * discount)
    return ProfitTest(premium, columns, float(paid * columns["in_force"][1:] @ discount[:-1]))


def premium_for_margin(policy: Policy, life: Survival, basis: ProfitBasis, target: float) -> float:
    """The profit is a straight line in the premium, since the reserves do not depend on it."""
    size = max(policy.sum_assured, 1.0)
    free, dear = (profit_test(policy, life, basis, premium) for premium in (0.0, size))
    kept = dear.npv - free.npv - target * dear.premiums_value
    if kept <= 1e-9 * dear.premiums_value or free.npv >= 0:
        raise option_error(
            "target",
            "no premium above 0 gives that margin.",
            "Lower it or the commission, or check the benefit.",
        )
    return -free.npv / kept * size


def _interest_on_claims(life: Survival, interest: Interest, years: int) -> FloatArray:
    """What 1 paid at the moment of death has grown to by the end of each policy year."""
    (claims,) = Assurance(float(years), immediate=True).payments(life, interest)
    year = np.minimum(claims.years()[0], years - 1)
    deaths = np.bincount(year, claims.amounts[0], years)
    value = np.bincount(year, (claims.amounts * interest.discount(claims.times))[0], years)
    at_year_end = deaths * interest.discount(np.arange(1.0, years + 1)[None])[0]
    return np.asarray(np.divide(value, at_year_end, out=np.ones(years), where=deaths > 0))


def _by_year(shares: Sequence[float], years: int) -> FloatArray:
    return np.asarray(shares, dtype=float)[np.minimum(np.arange(years), len(shares) - 1)]
