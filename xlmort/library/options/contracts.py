"""The terms of annuities, assurances and policies."""

from typing import Annotated, Literal

import numpy as np

from xlmort import limits
from xlmort.arrays import FloatArray
from xlmort.declaring import Amount, Choice, Number, Options, Share, Whole, YearlyRate
from xlmort.pricing.annuities import UDD, Annuity, years_until
from xlmort.pricing.assurances import Assurance
from xlmort.pricing.per_life import PerLife
from xlmort.pricing.premiums import Charges, Policy
from xlmort.pricing.terms import (
    FREQUENCIES,
    LARGEST_INITIAL_COMMISSION,
    LONGEST_TERM,
    MOST_INSTALMENTS,
)

Rate = Annotated[float, YearlyRate()]
Money = Annotated[float, Amount()]
Age = Annotated[float, Number(0, limits.OLDEST_AGE)]
Frequency = Annotated[int, Whole(1, MOST_INSTALMENTS), Choice(FREQUENCIES)]
InstalmentMethod = Annotated[
    Literal["udd", "woolhouse"],
    "For payments within the year: udd, which values each one exactly, or woolhouse, with two "
    "terms.",
]
ADVANCE_OR_ARREARS = Choice(
    dict.fromkeys(("advance", "in advance"), "due")
    | dict.fromkeys(("arrear", "in arrear", "in arrears"), "arrears")
)
YEAR_END = Choice(dict.fromkeys(("end of year", "year end"), "end"))


class AnnuityTerms(Options):
    """
    Args:
        timing: due (in advance), arrears or continuous.
        frequency: Payments a year, which add up to 1, such as 12 or monthly.
        defer: Years before the annuity starts.
        start_age: Instead of defer: the age at which it starts, or at once if older.
        guarantee: Years paid whether alive or not, once it has started.
        escalation: The rise on each anniversary of its start, such as 3%.
    """

    timing: Annotated[Literal["due", "arrears", "continuous"], ADVANCE_OR_ARREARS] = "due"
    frequency: Frequency = 1
    method: InstalmentMethod = "udd"
    defer: Age = 0
    start_age: Age | None = None
    guarantee: Age = 0
    escalation: Rate = 0

    def annuity(self, age: PerLife, term: PerLife) -> Annuity:
        if self.start_age is not None and self.defer:
            raise self.error("start_age", "defer also says when it starts.", "Keep one.")
        return Annuity(
            term,
            self.timing,
            frequency=1 if self.timing == "continuous" else self.frequency,
            method=self.method,
            defer=self.defer if self.start_age is None else years_until(self.start_age, age),
            guarantee=self.guarantee,
            escalation=self.escalation,
        )


class LifeAnnuity(AnnuityTerms):
    """
    Args:
        term: The most years of payment, after any deferment. Default: life.
    """

    term: Annotated[float | None, Number(0, LONGEST_TERM)] = None

    @property
    def years(self) -> float:
        return np.inf if self.term is None else self.term

    def for_life_aged(self, age: float) -> Annuity:
        if self.guarantee > self.years:
            raise self.error("guarantee", "it is longer than the term.", "Shorten it.")
        return self.annuity(age, self.years)


class AssuranceTerms(Options):
    """
    Args:
        kind: death pays on death, pure on survival to the end of the term, and endowment on either.
            term and whole life are death, with and without a term.
        cover: level; increasing, 1, 2, 3 by policy year; decreasing, n down to 1; or loan, what is
            owed on 1 repaid yearly over the term.
        loan_rate: For `cover="loan"`: its interest. At 0 the cover falls in a straight line.
        timing: A death is paid for at the end of the policy year, or immediate (or continuous).
        escalation: The rise in cover on each anniversary, such as 3%.
    """

    kind: Annotated[
        Literal["death", "endowment", "pure", "term", "whole life"],
        Choice({"pure endowment": "pure"}),
    ] = "death"
    cover: Annotated[
        Literal["level", "increasing", "decreasing", "loan"], Choice({"mortgage": "loan"})
    ] = "level"
    loan_rate: Rate = 0
    timing: Annotated[Literal["end", "immediate", "continuous"], YEAR_END] = "end"
    escalation: Rate = 0

    def assurance(self, term: FloatArray) -> Assurance:
        kind, for_life = self.kind, np.isinf(term).any()
        if kind == "term" and for_life:
            raise self.error("kind", "term cover needs a term.", "Give the term.")
        if kind == "whole life" and not for_life:
            raise self.error("kind", "whole life has no term.", "Omit the term.")
        if kind in ("endowment", "pure") and for_life:
            raise self.error("kind", f"{kind} pays at the end of a term.", "Give the term.")
        return Assurance(
            term,
            kind if kind in ("endowment", "pure") else "death",
            immediate=self.timing != "end",
            cover=self.cover,
            escalation=self.escalation,
            loan_rate=self.loan_rate if self.cover == "loan" else 0.0,
        )


class YearlyPolicy(AssuranceTerms):
    """
    Args:
        sum_assured: The benefit, in the same money as the expenses.
        pay_years: Years of premiums. 1, paid yearly, is a single premium. Default: the term.
        initial_expense: An amount spent at issue.
        renewal_expense: An amount spent on each later anniversary in force. For a share of each
            premium, use commission.
        expense_inflation: The yearly rise in renewal_expense from issue.
        commission: The share of each premium paid away, such as 2.5%.
        initial_commission: The share in the first year instead. Default: commission.
    """

    sum_assured: Money = 1
    pay_years: Annotated[float | None, Number(0.001, LONGEST_TERM)] = None
    initial_expense: Money = 0
    renewal_expense: Money = 0
    expense_inflation: Rate = 0
    commission: Annotated[float, Share()] = 0
    initial_commission: Annotated[float | None, Share(high=LARGEST_INITIAL_COMMISSION)] = None

    def policy(
        self, term: FloatArray, frequency: int = 1, method: str = UDD, margin: float = 0.0
    ) -> Policy:
        if not self.gives("sum_assured") and max(self.initial_expense, self.renewal_expense) >= 1:
            raise self.error(
                "sum_assured",
                "the expenses are as large as the sum assured of 1.",
                "Give sum_assured, or give the expenses per unit of it.",
            )
        first_year = self.initial_commission
        charges = Charges(
            initial_expense=self.initial_expense,
            renewal_expense=self.renewal_expense,
            expense_inflation=self.expense_inflation,
            initial_commission=self.commission if first_year is None else first_year,
            commission=self.commission,
            margin=margin,
        )
        years = self.pay_years or np.inf
        return Policy(self.assurance(term), self.sum_assured, years, frequency, method, charges)


class PolicyTerms(YearlyPolicy):
    """
    Args:
        frequency: Premiums a year, in advance. The premium is a year's total.
        margin: The share of each premium that is profit, such as 5%.
    """

    frequency: Frequency = 1
    method: InstalmentMethod = "udd"
    margin: Annotated[float, Share()] = 0

    def priced(self, term: FloatArray) -> Policy:
        return self.policy(term, self.frequency, self.method, self.margin)
