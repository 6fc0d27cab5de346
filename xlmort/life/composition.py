"""Tables made from a law, from two other tables, or from one row of a select table."""

import numpy as np

from xlmort import limits
from xlmort.errors import XlmortError, spans
from xlmort.tables.rates import Rates, q_from_m
from xlmort.wording import function


def makeham(a: float, b: float, c: float) -> Rates:
    """The exact q at every age under a force of mortality of a + b c^x."""
    ages = np.arange(limits.OLDEST_AGE + 1)
    mean_over_a_year = 1.0 if c == 1 else (c - 1) / np.log(c)
    force = a + b * c ** ages.astype(float) * mean_over_a_year
    if (force < 0).any():
        raise XlmortError(
            f"the force of mortality is negative at ages {spans(ages[force < 0])}.",
            "Raise it.",
            where="a",
        )
    return Rates(ages, q_from_m(force)[:, None])


def splice(younger: Rates, older: Rates, from_age: int) -> Rates:
    """`younger` below `from_age`, and `older` from that age on."""
    if younger.select is not None or older.select is not None:
        raise XlmortError("A select table cannot be joined to another.", "Use its ultimate rates.")
    if not younger.first_age < from_age <= younger.last_age + 1:
        raise XlmortError(
            f"the first table has ages {spans(younger.ages)}, so it cannot run up to {from_age}.",
            f"Choose from {younger.first_age + 1} to {younger.last_age + 1}.",
            where="from_age",
        )
    if from_age not in older.ages:
        raise XlmortError(
            f"{from_age} is not in older_rates, which has ages {spans(older.ages)}.",
            "Choose one of those.",
            where="from_age",
        )
    years = [spans(each.years) if each.years is not None else "" for each in (younger, older)]
    if years[0] != years[1]:
        raise XlmortError(
            f"The tables are for different years: {years[0] or 'any'} and {years[1] or 'any'}.",
            ("Join them before " + function("improve") + ", or give both the same years."),
        )
    below = younger.q[younger.ages < from_age]
    if (below == 1).all(axis=1).any():
        raise XlmortError(
            f"nobody in the first table lives to {from_age}.", "Lower it.", where="from_age"
        )
    q = np.vstack([below, older.q[older.ages >= from_age]])
    return Rates(np.arange(younger.first_age, older.last_age + 1), q, older.years)


def selected_at(rates: Rates, age: int | None) -> Rates:
    """From a select table, the rates by attained age of a life selected at `age`, or ultimate."""
    assert rates.select is not None
    q, ages = rates.q.copy(), rates.ages
    first = int(np.argmax(~np.isnan(q[:, 0])))
    if age is not None:
        select, first = np.atleast_3d(rates.select), age - rates.first_age
        if age not in ages or np.isnan(select[first, 0, 0]):
            published = spans(ages[~np.isnan(select[:, 0, 0])])
            raise XlmortError(f"No life is selected at {age}.", f"Choose an age in {published}.")
        own = select[first, : len(q) - first]
        q[first : first + len(own)] = own
    q, ages = q[first:], ages[first:]
    q[np.logical_or.accumulate((q == 1).all(axis=1))] = 1.0
    if (missing := np.isnan(q).any(axis=1)).any():
        raise XlmortError(f"There is no rate at ages {spans(ages[missing])}.", "Fill them in.")
    return Rates(ages, q, rates.years)
