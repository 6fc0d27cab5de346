"""Turns rates between years of birth and calendar years. Those born in b are aged x in b + x."""

import numpy as np

from xlmort import limits
from xlmort.tables.rates import Rates


def by_calendar_year(rates: Rates) -> Rates:
    """From rates whose `years` are years of birth. Other generations have no rates."""
    if (born := rates.years) is None:
        return rates
    years = np.arange(born[0] + rates.first_age, born[-1] + rates.last_age + 1)
    limits.YEARS.check(len(years))
    q = np.full((len(rates.ages), len(years)), np.nan)
    if rates.is_closed and (rates.q[-1] == 1).any():
        q[-1] = 1.0
    rows = np.arange(len(q))[:, None]
    q[rows, rows + np.arange(len(born))] = rates.q
    return Rates(rates.ages, q, years)


def by_birth_year(rates: Rates) -> Rates | None:
    """The inverse, for rates that cover whole generations and nobody else."""
    count = rates.q.shape[1] - len(rates.ages) + 1
    if rates.years is None or rates.select is not None or count < 1 or len(rates.ages) < 3:
        return None
    rows = np.arange(len(rates.ages))[:, None]
    q = rates.q[rows, rows + np.arange(count)]
    if not 0 < np.isfinite(q[:-1]).sum() == np.isfinite(rates.q[:-1]).sum():
        return None
    return Rates(rates.ages, q, rates.years[:count] - rates.first_age)
