"""A table with the rules for walking through it, and why it may not reach as far as a life."""

from dataclasses import dataclass

import numpy as np

from xlmort import limits
from xlmort.errors import XlmortError, spans
from xlmort.life.fractional import UDD
from xlmort.tables.generations import by_birth_year
from xlmort.tables.rates import Rates
from xlmort.wording import function, setting

ULTIMATE = limits.OLDEST_AGE + 1
"""A duration past every select period."""


@dataclass(frozen=True, eq=False)
class Basis:
    """Rates, and how to walk through them.

    `hold` uses the last calendar year for all later ones. `duration` is the whole years since
    selection, and matters only in a select table. `fractional` is how deaths fall within a year.
    """

    rates: Rates
    cohort: bool = True
    hold: bool = False
    duration: int = 0
    fractional: str = UDD


def why_short(basis: Basis, age: int, year: int | None, reach: int, needed: float) -> XlmortError:
    rates = basis.rates
    if rates.select is None and (gap := _missing_cell(basis, age, year, reach)):
        return gap
    if not rates.is_closed and age + needed > rates.last_age + 1:
        return XlmortError(
            f"the table stops at age {rates.last_age} with lives still alive.",
            "Extend it with " + function("close") + ".",
            where="rates",
        )
    if rates.years is None:
        return _why_unpublished(basis, age, reach)
    first, last = int(rates.years[0]), int(rates.years[-1])
    if rates.select is not None and (basis.hold or (year or first) + reach * basis.cohort <= last):
        return _why_unpublished(basis, age, reach)
    years_of_rates = int(min(np.ceil(needed), rates.last_age - age + (not rates.is_closed)))
    final = (year or first) + years_of_rates - 1
    return XlmortError(
        f"a life aged {age} in {year or first} needs rates to {final}, but they stop in {last}.",
        f"Use a horizon of {final - first + 1} years from {first} ({final - last} more), or add "
        + setting(beyond="hold")
        + ".",
        where="rates",
    )


def _missing_cell(basis: Basis, age: int, year: int | None, step: int) -> XlmortError | None:
    """The reason, if the rate that a life needs at that step has a cell but no value."""
    rates = basis.rates
    row, column, when = age + step - rates.first_age, 0, ""
    if rates.years is not None:
        column = (year or int(rates.years[0])) + step * basis.cohort - int(rates.years[0])
        column = min(column, len(rates.years) - 1) if basis.hold else column
    if row >= len(rates.ages) or column >= rates.q.shape[1] or not np.isnan(rates.q[row, column]):
        return None
    if rates.years is not None:
        when = f" in {rates.years[column]}"
    at_the_end = np.isnan(rates.q[row:, column]).all() and not np.isnan(rates.q[:, column]).all()
    cure = "Extend the table with " + function("close") + "." if at_the_end else "Fill it in."
    if rates.years is not None:
        years, q, wanted = rates.years, rates.q, rates.years[column]
        if (generations := by_birth_year(rates)) and generations.years is not None:
            years, q, wanted = generations.years, generations.q, wanted - age - step
        if wanted not in years:
            cure = f"The table is for those born in {spans(years)}."
        elif np.isnan(q[:, wanted - years[0]]).all():
            cure = "For rates given every few years, add " + setting(interpolate=True) + "."
    return XlmortError(f"there is no rate at age {age + step}{when}.", cure, where="rates")


def _why_unpublished(basis: Basis, age: int, step: int) -> XlmortError:
    select = basis.rates.select
    if select is not None and basis.duration + step < select.shape[1]:
        return XlmortError(
            f"there is no select rate for age {age - basis.duration} at selection in policy "
            f"year {basis.duration + step + 1}.",
            ("Choose another age, or add " + setting(duration="ultimate") + "."),
            where="rates",
        )
    return XlmortError(
        f"there is no ultimate rate at age {age + step}.",
        "Fill it in, or choose an older age.",
        where="rates",
    )
