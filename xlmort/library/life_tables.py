"""Probabilities, life expectancy and life tables."""

from typing import Annotated

import numpy as np

from xlmort.declaring import Category, LifeValues, Lives, Number, PerLife, formula
from xlmort.library.options.lives import (
    BasisOptions,
    LivesAge,
    LivesYear,
    OneInterest,
    calendar_years,
)
from xlmort.library.options.reading import RateMeasure, RatesTable, Year
from xlmort.life import life_table as tabulating
from xlmort.life.survival import Basis, table_q
from xlmort.pricing.commutation import commutation_columns
from xlmort.tables.report import Report
from xlmort.tables.rows import in_measure

_FirstAge = Annotated[int, "The whole age at which it starts. Default: the first."]
_FirstYear = Annotated[Year, "The calendar year at that age. Default: the first."]
_Radix = Annotated[float, Number(1, 1e12), "The number alive at the start."]
_RADIX = 100_000


@formula(Category.RATES, "=MORT_Q(Rates, 65, 2030)")
def q(
    rates: RatesTable,
    age: LivesAge,
    year: LivesYear | None = None,
    *,
    measure: RateMeasure = "q",
    basis: BasisOptions,
) -> LifeValues:
    """The probability of dying within a year.

    >>> rates = [["age", "q"], [60, 0.1], [61, 0.2], [62, 1.0]]
    >>> xlmort.q(rates, [60, 61]).tolist()
    [0.1, 0.2]
    """
    table, lives = basis.of(rates), Lives(age, year)
    found = table_q(table, lives.numbers(age), calendar_years(lives, year, table), lives.faults)
    return lives.result(in_measure(found, measure))


@formula(Category.RATES, "=MORT_SURVIVAL(Rates, 65, 20, 2030)")
def survival(
    rates: RatesTable,
    age: LivesAge,
    term: PerLife,
    year: LivesYear | None = None,
    *,
    basis: BasisOptions,
) -> LifeValues:
    """The probability of surviving a term.

    Args:
        term: Years to survive, whole or fractional.

    >>> rates = [["age", "q"], [60, 0.1], [61, 0.2], [62, 1.0]]
    >>> round(xlmort.survival(rates, 60, 2), 6)
    0.72
    """
    lives = Lives(age, term, year)
    terms = lives.numbers(term)
    future = basis.follow(lives, rates, age, year, terms)
    return lives.result(future.probability(np.where(lives.faults.failed, 0.0, terms)))


@formula(Category.RATES, "=MORT_EX(Rates, 65, 2027)")
def life_expectancy(
    rates: RatesTable,
    age: LivesAge,
    year: LivesYear | None = None,
    *,
    curtate: bool = False,
    basis: BasisOptions,
) -> LifeValues:
    """Life expectancy: 1/2 + the sum of k-year survival, along the cohort unless `basis="period"`.

    Args:
        curtate: Whether to count whole years only.

    >>> rates = [["age", "q"], [60, 0.1], [61, 0.2], [62, 1.0]]
    >>> round(xlmort.life_expectancy(rates, 60), 6)
    2.12
    """
    lives = Lives(age, year)
    return lives.result(basis.follow(lives, rates, age, year, np.inf).expectancy(curtate=curtate))


@formula(Category.RATES, "=MORT_LIFETABLE(Rates, 65, 2027)")
def life_table(
    rates: RatesTable,
    age: _FirstAge | None = None,
    year: _FirstYear | None = None,
    *,
    radix: _Radix = _RADIX,
    basis: BasisOptions,
) -> Report:
    """A cohort or period life table: age, year, q, p, l, d, L, T and e.

    >>> rates = [["age", "q"], [60, 0.1], [61, 0.2], [62, 1.0]]
    >>> xlmort.life_table(rates, radix=100)["l"].round().tolist()
    [100.0, 90.0, 72.0]
    """
    table = _life_table(basis.of(rates), age, year, radix)
    return Report.of(
        {
            "age": table.ages,
            "year": ["any"] * len(table.ages) if table.years is None else table.years,
            "q": table.q,
            "p": 1 - table.q,
            "l": table.alive,
            "d": table.deaths,
            "L": table.years_lived,
            "T": table.years_ahead,
            "e": table.expectancy,
        }
    )


@formula(Category.PRICING, "=MORT_COMMUTATION(Rates, 0.04, 65, 2027)")
def commutation(
    rates: RatesTable,
    interest: OneInterest,
    age: _FirstAge | None = None,
    year: _FirstYear | None = None,
    *,
    radix: _Radix = _RADIX,
    basis: BasisOptions,
) -> Report:
    """Commutation columns for a cohort or a period: age, l, d, D, N, S, C, M and R.

    >>> rates = [["age", "q"], [60, 0.1], [61, 0.2], [62, 1.0]]
    >>> xlmort.commutation(rates, 0, radix=100)["N"].round().tolist()
    [262.0, 162.0, 72.0]
    """
    table = _life_table(basis.of(rates), age, year, radix)
    columns = commutation_columns(table, interest)
    return Report.of({"age": table.ages, "l": table.alive, "d": table.deaths, **columns})


def _life_table(
    basis: Basis, age: int | None, year: int | None, radix: float
) -> tabulating.LifeTable:
    if year is None and basis.rates.years is not None:
        year = int(basis.rates.years[0])
    return tabulating.life_table(basis, basis.rates.first_age if age is None else age, year, radix)
