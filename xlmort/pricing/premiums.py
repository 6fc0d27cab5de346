"""Level premiums by the equivalence principle, and prospective reserves."""

from dataclasses import dataclass, field, replace

import numpy as np

from xlmort.arrays import FloatArray
from xlmort.errors import Faults, XlmortError, option_error
from xlmort.life.survival import Survival
from xlmort.pricing.annuities import UDD, Annuity
from xlmort.pricing.assurances import Assurance
from xlmort.pricing.interest import Interest
from xlmort.pricing.payments import Contract, present_value
from xlmort.pricing.per_life import INSTANT, PerLife
from xlmort.pricing.status import Status, Survivors
from xlmort.pricing.terms import (
    LARGEST_AMOUNT,
    LARGEST_INITIAL_COMMISSION,
    require_rates,
    require_within,
)


@dataclass(frozen=True)
class Charges:
    """Expenses are amounts of money. Commission and margin are shares of premiums.

    `initial_expense` falls at issue, and `renewal_expense` on each later anniversary in force,
    growing by `expense_inflation` a year from issue. `initial_commission` is on the first year's
    premiums and `commission` on the rest. `margin` is the profit in every premium.
    """

    initial_expense: float = 0.0
    renewal_expense: float = 0.0
    expense_inflation: float = 0.0
    initial_commission: float = 0.0
    commission: float = 0.0
    margin: float = 0.0

    def __post_init__(self) -> None:
        require_rates(expense_inflation=self.expense_inflation)
        require_within(1, commission=self.commission, margin=self.margin)
        require_within(LARGEST_INITIAL_COMMISSION, initial_commission=self.initial_commission)
        require_within(
            LARGEST_AMOUNT,
            initial_expense=self.initial_expense,
            renewal_expense=self.renewal_expense,
        )


@dataclass(frozen=True, eq=False)
class Policy:
    """An assurance bought by premiums in advance, for `pay_years` or its term if that is less."""

    benefit: Assurance
    sum_assured: float = 1.0
    pay_years: float = np.inf
    frequency: int = 1
    method: str = UDD
    charges: Charges = field(default_factory=Charges)

    def __post_init__(self) -> None:
        require_within(LARGEST_AMOUNT, sum_assured=self.sum_assured)

    @property
    def premiums(self) -> Annuity:
        years = np.minimum(self.pay_years, self.benefit.term)
        return Annuity(years, frequency=self.frequency, method=self.method)


def premium(policy: Policy, lives: Survival, interest: Interest, faults: Faults) -> FloatArray:
    """The yearly premium that pays for the benefit, the expenses, commission and the margin."""
    outgo, premiums, commission = _values(policy, lives, interest, 0.0, faults)
    faults.flag(
        premiums <= 0,
        lambda _: XlmortError("no premium falls within it.", "Give more than 0.", where="term"),
    )
    kept = premiums * (1 - policy.charges.margin) - commission
    faults.flag(
        kept <= INSTANT * premiums,
        lambda _: option_error(
            "", "commission and margin take the whole of the premiums.", "Lower them."
        ),
    )
    return outgo / np.where(faults.failed, 1.0, kept)


def reserve(
    policy: Policy,
    lives: Survival,
    interest: Interest,
    duration: FloatArray,
    yearly_premium: PerLife,
    faults: Faults,
) -> FloatArray:
    """Outgo less premiums for a policy in force at `duration`, just before any premium then due."""
    term = np.broadcast_to(policy.benefit.term, duration.shape)
    faults.flag(
        duration < 0,
        lambda i: XlmortError(
            f"{duration[i]:g} is negative.", "Give years since issue.", where="duration"
        ),
    )
    faults.flag(
        duration > term + INSTANT,
        lambda i: XlmortError(
            f"{duration[i]:g} is past the term.", f"Give {term[i]:g} or less.", where="duration"
        ),
    )
    faults.flag(
        lives.probability(np.where(faults.failed, 0.0, duration)) <= 0,
        lambda i: XlmortError(
            f"on these rates nobody survives {duration[i]:g} years.",
            "Give fewer.",
            where="duration",
        ),
    )
    elapsed = np.where(faults.failed, 0.0, duration)
    outgo, premiums, commission = _values(
        policy, Survivors(lives, elapsed), interest.after(elapsed), elapsed, faults
    )
    return outgo - yearly_premium * (premiums - commission)


def _values(
    policy: Policy, lives: Status, interest: Interest, elapsed: PerLife, faults: Faults
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The values of benefits with expenses, of premiums of 1 a year, and of their commission."""

    def value(contract: Contract) -> FloatArray:
        return present_value(contract, lives, interest, faults.failed)

    charges, paying = policy.charges, replace(policy.premiums, elapsed=elapsed)
    outgo = policy.sum_assured * value(replace(policy.benefit, elapsed=elapsed))
    at_issue = np.asarray(elapsed) < INSTANT
    outgo += charges.initial_expense * at_issue
    if charges.renewal_expense:
        yearly = Annuity(policy.benefit.term, escalation=charges.expense_inflation, elapsed=elapsed)
        outgo += charges.renewal_expense * np.maximum(value(yearly) - at_issue, 0)
    premiums = value(paying)
    commission = charges.commission * premiums
    if extra := charges.initial_commission - charges.commission:
        commission += extra * value(replace(paying, term=np.minimum(paying.term, 1)))
    return outgo, premiums, commission
