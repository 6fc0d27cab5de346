"""Annuities, assurances, premiums and reserves."""

from typing import Annotated, Literal

import numpy as np

from xlmort.declaring import Category, Choice, LifeValues, PerLife, formula
from xlmort.errors import Faults, option_error
from xlmort.library.options.contracts import (
    AnnuityTerms,
    AssuranceTerms,
    LifeAnnuity,
    Money,
    PolicyTerms,
)
from xlmort.library.options.lives import (
    BasisOptions,
    LivesAge,
    LivesInterest,
    LivesYear,
    terms_of,
    with_interest,
)
from xlmort.library.options.reading import RatesTable
from xlmort.life.survival import Survival, survival
from xlmort.pricing import per_life, premiums
from xlmort.pricing.annuities import Annuity, check_guarantee
from xlmort.pricing.assurances import Assurance
from xlmort.pricing.payments import present_value
from xlmort.pricing.status import follow_two

_Term = Annotated[PerLife, "Years of cover from issue. Default: the whole of life."]
_IssueAge = Annotated[PerLife, "Exact age at issue. Several give a result for each."]
_IssueYear = Annotated[PerLife, "The calendar year of issue. Needed when the rates vary by year."]
_Status = Annotated[
    Literal["joint", "last", "reversionary"],
    Choice({"joint life": "joint", "last survivor": "last"}),
]


@formula(Category.PRICING, '=MORT_ANNUITY(Rates, 65, 0.04, 2027, , "frequency=12; guarantee=5")')
def annuity(
    rates: RatesTable,
    age: LivesAge,
    interest: LivesInterest,
    year: LivesYear | None = None,
    term: PerLife | None = None,
    *,
    terms: AnnuityTerms,
    basis: BasisOptions,
) -> LifeValues:
    """The value of a life annuity of 1 a year.

    Args:
        term: The most years of payment, after any deferment. Default: life.

    >>> rates = xlmort.makeham(0.00022, 0.0000027, 1.124)
    >>> round(xlmort.annuity(rates, 65, 0.05), 4)
    13.5498
    """
    lives, discounting = with_interest(interest, age, year, term)
    contract = terms.annuity(lives.numbers(age), terms_of(lives, term))
    check_guarantee(contract, lives.faults)
    future = basis.follow(lives, rates, age, year, contract.reach)
    return lives.result(present_value(contract, future, discounting, lives.faults.failed))


@formula(Category.PRICING, '=MORT_ASSURANCE(Rates, 60, 0.04, 2027, 20, "kind=endowment")')
def assurance(
    rates: RatesTable,
    age: LivesAge,
    interest: LivesInterest,
    year: LivesYear | None = None,
    term: _Term | None = None,
    *,
    terms: AssuranceTerms,
    basis: BasisOptions,
) -> LifeValues:
    """The value of a whole-life, term or endowment assurance of 1, or of a pure endowment.

    >>> rates = xlmort.makeham(0.00022, 0.0000027, 1.124)
    >>> round(xlmort.assurance(rates, 65, 0.05), 5)
    0.35477
    """
    lives, discounting = with_interest(interest, age, year, term)
    contract = terms.assurance(terms_of(lives, term))
    future = basis.follow(lives, rates, age, year, contract.term)
    return lives.result(present_value(contract, future, discounting, lives.faults.failed))


@formula(Category.PRICING, '=MORT_JOINT(Rates, 65, Rates, 62, 0.04, 2027, "status=last")')
def joint(
    rates: RatesTable,
    age: LivesAge,
    other_rates: RatesTable,
    other_age: PerLife,
    interest: LivesInterest,
    year: LivesYear | None = None,
    *,
    status: _Status = "joint",
    benefit: Literal["annuity", "assurance"] = "annuity",
    payments: LifeAnnuity,
    cover: AssuranceTerms,
    basis: BasisOptions,
) -> LifeValues:
    """The value of an annuity of 1 a year, or of an assurance of 1, on two independent lives.

    Args:
        other_rates: The rates of the second life, in any shape that rates takes.
        other_age: The exact age of the second life.
        status: joint pays while both live, last while either does, and reversionary to the second
            life after the first has died.
        benefit: annuity; or assurance, paid on the first death (`status="joint"`) or the second
            (last).
        timing: An annuity is due (in advance), in arrears or continuous. An assurance pays at the
            end of the year, or is immediate. Default: due, or end.

    >>> rates = [["age", "q"], [60, 0.1], [61, 0.2], [62, 1.0]]
    >>> round(xlmort.joint(rates, 60, rates, 61, 0), 4)  # 1 + 0.9 * 0.8
    1.72
    """
    lives, discounting = with_interest(interest, age, other_age, year)
    contract: Annuity | Assurance
    if benefit == "assurance":
        if status == "reversionary":
            raise option_error("status", "an assurance is joint or last.", "Choose one of those.")
        contract = cover.assurance(np.full(lives.size, payments.years))
        reach = contract.term
    else:
        contract = payments.annuity(lives.numbers(age), payments.years)
        if status == "reversionary" and contract.guarantee:
            raise option_error(
                "guarantee", "a reversionary annuity has no set start.", "Remove it."
            )
        check_guarantee(contract, lives.faults)
        reach = contract.reach

    def first(years_needed: per_life.PerLife, _: Faults) -> Survival:
        return basis.follow(lives, rates, age, year, years_needed)

    def second(years_needed: per_life.PerLife, faults: Faults) -> Survival:
        table, ages = basis.of(other_rates), lives.numbers(other_age)
        years = None if year is None else lives.numbers(year)
        with other_rates.blamed():
            return survival(table, ages, years, years_needed, faults)

    pair = follow_two(first, second, status, reach, lives.faults)
    return lives.result(present_value(contract, pair, discounting, lives.faults.failed))


@formula(
    Category.PRICING,
    '=MORT_PREMIUM(Rates, 55, 0.04, 2027, 20, "sum_assured=100000; initial_expense=300")',
)
def premium(
    rates: RatesTable,
    age: _IssueAge,
    interest: LivesInterest,
    year: _IssueYear | None = None,
    term: _Term | None = None,
    *,
    terms: PolicyTerms,
    basis: BasisOptions,
) -> LifeValues:
    """The level yearly premium for an assurance: net, or gross of any charges that are given.

    >>> rates = xlmort.makeham(0.00022, 0.0000027, 1.124)
    >>> round(xlmort.premium(rates, 65, 0.05, sum_assured=1000), 2)
    26.18
    """
    lives, discounting = with_interest(interest, age, year, term)
    policy = terms.priced(terms_of(lives, term))
    future = basis.follow(lives, rates, age, year, policy.benefit.term)
    return lives.result(premiums.premium(policy, future, discounting, lives.faults))


@formula(
    Category.PRICING,
    '=MORT_RESERVE(Rates, 55, 0.04, 10, 2027, 20, "kind=endowment")',
    keywords={"duration": "select_duration"},
)
def reserve(
    rates: RatesTable,
    age: _IssueAge,
    interest: LivesInterest,
    duration: PerLife,
    year: _IssueYear | None = None,
    term: _Term | None = None,
    *,
    premium: Money | None = None,
    terms: PolicyTerms,
    basis: BasisOptions,
) -> LifeValues:
    """The prospective reserve for an assurance in force, just before any premium then due.

    Args:
        duration: Years since issue, whole or fractional.
        premium: The yearly premium charged. Default: what `premium()` gives.

    >>> rates = xlmort.makeham(0.00022, 0.0000027, 1.124)
    >>> round(xlmort.reserve(rates, 60, 0.05, 10, term=10, kind="endowment"), 6)
    1.0
    """
    lives, discounting = with_interest(interest, age, duration, year, term)
    durations, policy = lives.numbers(duration), terms.priced(terms_of(lives, term))
    if premium is not None and terms.margin:
        raise option_error("margin", "it only sets the premium, which is given.", "Remove one.")
    future = basis.follow(lives, rates, age, year, policy.benefit.term)
    charged = (
        premiums.premium(policy, future, discounting, lives.faults) if premium is None else premium
    )
    return lives.result(
        premiums.reserve(policy, future, discounting, durations, charged, lives.faults)
    )
