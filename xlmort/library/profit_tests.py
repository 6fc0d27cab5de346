"""A policy's profit test."""

from collections.abc import Sequence
from typing import Annotated, Any, Literal

import numpy as np

from xlmort.arrays import FloatArray
from xlmort.declaring import Category, Lives, Number, Options, PerLife, Several, Share, formula
from xlmort.declaring.kinds import one
from xlmort.library.options.contracts import Money, Rate, YearlyPolicy
from xlmort.library.options.lives import BasisOptions, OneInterest, terms_of
from xlmort.library.options.reading import RatesTable
from xlmort.life.survival import Survival
from xlmort.pricing import profit as profits
from xlmort.pricing.interest import FlatRate, Interest
from xlmort.pricing.premiums import Policy
from xlmort.pricing.terms import LARGEST_AMOUNT
from xlmort.tables.report import Report, not_available

_NO_IRR = not_available("No one rate of return makes the signature worth 0. Use the NPV.")
_NO_PAYBACK = not_available("The discounted profit ends below 0.")


class _Lapse(Number):
    """A bare 1 may be meant as 1%."""

    def read(self, value: Any) -> float:
        return Share().read(value) if one(value) in (1, "1") else super().read(value)


class ProfitOptions(Options):
    """
    Args:
        premium: The yearly premium. Default: that which meets the target.
        target: The margin to price for: NPV over the value of premiums.
        discount: The risk discount rate. Default: the interest earned.
        lapse: Lapses at the end of years 1, 2 and so on; the last holds.
        surrender: The share of the reserve paid on lapse, by year likewise.
        reserves: net (net premium), none, or one for the start of each year.
        reserve_interest: For net premium reserves. Default: the interest earned.
        reserve_loading: For net premium reserves: a factor on q.
        outlay: Initial expense and extra commission count in the first year, or at issue.
    """

    premium: Money | None = None
    target: Annotated[float, Share()] = 0
    discount: Rate | None = None
    lapse: Annotated[Sequence[float], Several(_Lapse(0, 1))] = (0,)
    surrender: Annotated[Sequence[float], Several(Number(0, 1))] = (0,)
    reserves: Annotated[
        Sequence[float] | Literal["net", "none"], Several(Number(-LARGEST_AMOUNT, LARGEST_AMOUNT))
    ] = "net"
    reserve_interest: Rate | None = None
    reserve_loading: Annotated[float, Number(0.1, 10)] = 1
    outlay: Literal["year", "issue"] = "year"

    def basis(self, policy: Policy, life: Survival, earned: Interest) -> profits.ProfitBasis:
        return profits.ProfitBasis(
            earned,
            earned if self.discount is None else FlatRate(self.discount),
            self._reserves(policy, life, earned),
            self.lapse,
            self.surrender,
            self.outlay == "issue",
        )

    def _reserves(self, policy: Policy, life: Survival, earned: Interest) -> FloatArray:
        if self.reserves == "none":
            return np.zeros(profits.years_of_cover(policy, life))
        if self.reserves != "net":
            return np.array(self.reserves, dtype=float)
        interest = earned if self.reserve_interest is None else FlatRate(self.reserve_interest)
        return profits.net_premium_reserves(policy, life, interest, self.reserve_loading)


@formula(
    Category.PRICING,
    "=MORT_PROFIT(Rates, 55, 0.04, 2027, 20, "
    '"sum_assured=100000; initial_expense=800; target=5%; discount=8%; reserve_loading=1.1")',
)
def profit(
    rates: RatesTable,
    age: float,
    interest: OneInterest,
    year: int | None = None,
    term: float | None = None,
    *,
    output: Literal["summary", "years"] = "summary",
    test: ProfitOptions,
    terms: YearlyPolicy,
    basis: BasisOptions,
) -> Report:
    """A policy's yearly profit test: NPV, IRR, margin and signature, or the premium for a margin.

    Args:
        age: Exact age at issue.
        interest: What the insurer earns: one rate such as 4%, or a curve.
        year: The calendar year of issue. Needed when the rates vary by year.
        term: Years of cover. Default: the whole of life.
        output: summary; or years, for the cash flows and the signature.

    >>> rates = xlmort.makeham(0.00022, 0.0000027, 1.124)
    >>> test = xlmort.profit(rates, 50, 0.05, term=10, sum_assured=100_000, target=0.05)
    >>> round(float(test.loc["margin", "value"]), 6)
    0.05
    """
    lives = Lives()
    policy = terms.policy(terms_of(lives, None if term is None else PerLife.of("term", term)))
    issued = None if year is None else PerLife.of("year", year)
    life = basis.follow(lives, rates, PerLife.of("age", age), issued, policy.benefit.term)
    lives.faults.raise_first()
    assumed, premium = test.basis(policy, life, interest), test.premium
    if premium == 0:
        raise test.error("premium", "it is 0, which has no margin.", "Give more, or omit it.")
    premium = premium or profits.premium_for_margin(policy, life, assumed, test.target)
    found = profits.profit_test(policy, life, assumed, premium)
    if output == "years":
        return Report.of({"year": range(len(assumed.reserves) + 1), **found.columns})
    irr = found.irr
    statistics = {
        "premium": premium,
        "npv": found.npv,
        "margin": found.margin,
        "irr": _NO_IRR if irr is None else irr,
        "payback_year": found.payback or _NO_PAYBACK,
        "premiums_value": found.premiums_value,
    }
    return Report.of({"statistic": statistics, "value": statistics.values()})
