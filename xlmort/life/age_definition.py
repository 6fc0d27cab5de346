"""Converts a table between age nearest birthday and age last birthday.

Lives aged x last birthday are on average half a year older than those aged x nearest. With deaths
uniform in each year, the rate half a year on from x is (q(x) + p(x) q(x + 1)) / (2 - q(x)).
"""

import numpy as np

from xlmort import limits
from xlmort.arrays import FloatArray
from xlmort.errors import XlmortError
from xlmort.tables.rates import Rates

LAST, NEAREST = DEFINITIONS = ("last", "nearest")


def converted(rates: Rates, to: str) -> Rates:
    """Each calendar year and each policy year is converted apart.

    An age without the neighbour that it needs is dropped, but a closed table stays closed.
    """
    if len(rates.ages) < 2:
        raise XlmortError(
            "one age has no neighbour to convert with.", "Give two or more.", where="rates"
        )
    ages = rates.ages + (to == NEAREST)
    ends = rates.is_closed and ages[-1] <= limits.OLDEST_AGE

    def half_a_year_on(q: FloatArray) -> FloatArray:
        later = np.where(q[:-1] == 1, 1.0, (q[:-1] + (1 - q[:-1]) * q[1:]) / (2 - q[:-1]))
        final = np.where(np.isnan(q[-1:]), np.nan, 1.0)
        return np.concatenate([later, final]) if ends else later

    select = None if rates.select is None else half_a_year_on(rates.select)
    return Rates(ages if ends else ages[:-1], half_a_year_on(rates.q), rates.years, select)
