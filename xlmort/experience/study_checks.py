"""Signs that a study's records leave out deaths, so that its mortality would be too light."""

import numpy as np

from xlmort.arrays import FloatArray, IntArray
from xlmort.errors import spans
from xlmort.wording import setting

_FEWEST_EXPECTED, _LARGEST_SHARE = 10, 0.1
"""A run of years is suspect if it has at most this share of at least this many expected deaths."""
_BAND, _FEWEST_SKIPPED, _LEAST_SHARE = 10, 10, 0.02


def missing_years(year: IntArray, age: IntArray, deaths: FloatArray, exposure: FloatArray) -> str:
    """The first or last years, if they have almost none of the deaths that the others imply.

    A system often keeps its survivors' whole history, but only its recent deaths.
    """
    years, column = np.unique(year, return_inverse=True)
    died, exposed = np.zeros((2, len(years), int(age.max()) // _BAND + 1))
    np.add.at(died, (column, age // _BAND), deaths)
    np.add.at(exposed, (column, age // _BAND), exposure)
    for key, limit, step in (("start", "from", 1), ("end", "to", -1)):
        if run := _run_without_deaths(died[::step], exposed[::step]):
            count, actual, expected = run
            bare, sound = spans(years[::step][:count]), int(years[::step][count])
            found = f"{bare} has {actual:,.0f} deaths where the other years imply {expected:,.0f}."
            cure = f" If deaths are recorded only {limit} {sound}, add " + setting(**{key: sound})
            return found + cure + "."
    return ""


def zero_amounts(alive: int, alive_with_none: int, dead: int, dead_with_none: int) -> str:
    """From the lives that have an amount and that have none. A death often clears the amount."""
    deaths, others = dead + dead_with_none, alive + alive_with_none
    usual = max(2 * alive_with_none / others if others else 1, _LEAST_SHARE)
    if dead_with_none <= usual * deaths:
        return ""
    return (
        f"{dead_with_none:,} of {deaths:,} deaths have an amount of 0, so mortality by amounts is "
        "too light. Give the amount as it stood at death."
    )


def many_skipped(skipped: int, records: int) -> str:
    if skipped < max(_FEWEST_SKIPPED, _LEAST_SHARE * records):
        return ""
    return (
        f"{skipped:,} of {records:,} records are impossible, and left out. Unless they died as "
        "often as the rest, the study is biased."
    )


def _run_without_deaths(died: FloatArray, exposed: FloatArray) -> tuple[int, float, float] | None:
    """How many of the first years, with their actual and expected deaths. Rows are years."""
    best, longest = None, 0.0
    for count in range(1, len(died)):
        rest = exposed[count:].sum(axis=0)
        rates = died[count:].sum(axis=0) / np.where(rest > 0, rest, np.inf)
        by_year, actual = exposed[:count] @ rates, died[:count].sum(axis=1)
        is_bare = (
            actual.sum() <= _LARGEST_SHARE * by_year.sum()
            and actual[-1] <= _LARGEST_SHARE * by_year[-1]
        )
        if is_bare and by_year.sum() >= max(_FEWEST_EXPECTED, longest):
            best, longest = (count, float(actual.sum()), float(by_year.sum())), by_year.sum()
    return best
