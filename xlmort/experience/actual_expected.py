"""Actual against expected deaths, with exact intervals and limited-fluctuation credibility."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.special import gammaincinv, ndtri

from xlmort import limits
from xlmort.arrays import FloatArray, IntArray
from xlmort.errors import XlmortError, spans
from xlmort.tables.rates import Rates, m_from_q
from xlmort.wording import function, keeping


@dataclass(frozen=True, eq=False)
class Comparison:
    """A value a group. Where nothing is expected, all but `actual` and `expected` are NaN."""

    actual: FloatArray
    expected: FloatArray
    ratio: FloatArray
    lower: FloatArray
    upper: FloatArray
    credibility: FloatArray
    credible_ratio: FloatArray


def full_credibility(probability: float = 0.9, tolerance: float = 0.05) -> float:
    """The deaths that put a ratio within `tolerance` of the truth with that probability."""
    return float(ndtri((1 + probability) / 2) / tolerance) ** 2


def compare(
    actual: FloatArray,
    expected: FloatArray,
    variance: FloatArray | None = None,
    *,
    level: float = 0.95,
    standard: float = full_credibility(),
) -> Comparison:
    """For amounts, `variance` is the expected sum of squared claims; for lives, leave it out.

    Claims then count as deaths of size variance / expected, which matches their first two moments.
    """
    base = np.where(expected > 0, expected, np.nan)
    size = 1.0 if variance is None else np.where(variance > 0, variance, np.nan) / base
    deaths, tail = actual / size, (1 - level) / 2
    least = np.where(deaths > 0, gammaincinv(np.where(deaths > 0, deaths, 1), tail), 0.0)
    most = gammaincinv(deaths + 1, 1 - tail)
    ratio = actual / base
    credibility = np.where(expected > 0, np.minimum(1.0, np.sqrt(deaths / standard)), np.nan)
    blend = credibility * ratio + 1 - credibility
    return Comparison(
        actual, expected, ratio, least * size / base, most * size / base, credibility, blend
    )


def compare_groups(
    groups: IntArray | None,
    rate: FloatArray,
    actual: FloatArray,
    exposures: Sequence[FloatArray],
    *,
    level: float,
    standard: float,
) -> Comparison:
    """From rows. `exposures` is the exposure and, for amounts, that weighted by their squares."""
    expected = (group_sums(groups, exposure * rate) for exposure in exposures)
    return compare(group_sums(groups, actual), *expected, level=level, standard=standard)


def group_sums(groups: IntArray | None, values: FloatArray) -> FloatArray:
    """A sum for each group, if there are any, and last the sum of all."""
    if groups is None:
        return np.bincount(np.zeros(len(values), np.int64), values).astype(float)
    return np.append(np.bincount(groups, values), values.sum())


def age_bands(age: IntArray, edges: Sequence[int]) -> tuple[IntArray, list[str]]:
    """Each row's band, and labels with the ages that the experience has in each.

    `edges` are the first ages of the bands, or one width.
    """
    if list(edges) in ([], [0]) or (np.diff(edges) <= 0).any():
        raise XlmortError("give one width, or the bands' first ages in rising order.")
    if len(edges) == 1:
        edges = range(0, limits.OLDEST_AGE + 1, edges[0])
    starts = [int(age.min()), *(edge for edge in edges if age.min() < edge <= age.max())]
    ends = [*(start - 1 for start in starts[1:]), int(age.max())]
    labels = [f"{start}-{end}" for start, end in zip(starts, ends, strict=True)]
    return np.searchsorted(starts, age, side="right") - 1, labels


def expected_rates(
    rates: Rates,
    age: IntArray,
    year: IntArray | None = None,
    duration: IntArray | None = None,
    issue_age: IntArray | None = None,
) -> FloatArray:
    """The table's central rate for each row. A select table needs `duration`, counted from 1."""
    column = np.zeros(len(age), np.int64)
    if rates.years is not None:
        if year is None:
            raise XlmortError("The rates vary by year.", "Give the experience a year column.")
        column = _positions(rates.years, year, "year")
    is_select = np.zeros(len(age), dtype=bool)
    q = np.empty(len(age))
    if rates.select is not None:
        if duration is None:
            raise XlmortError(
                "A select table needs a duration column.",
                (
                    "Add duration to "
                    + function("expose")
                    + "'s by, or give the ultimate rates alone."
                ),
            )
        is_select = duration <= rates.select.shape[1]
        selected_at = (age - duration + 1 if issue_age is None else issue_age)[is_select]
        row = _positions(rates.ages, selected_at, "issue_age")
        q[is_select] = rates.by_duration[row, duration[is_select] - 1, column[is_select]]
    q[~is_select] = rates.q[_positions(rates.ages, age[~is_select], "age"), column[~is_select]]
    if not (q < 1).all():
        raise XlmortError(
            f"At ages {spans(age[~(q < 1)])} the rates are 1 or unpublished, so give no expected "
            "deaths.",
            "Leave those out with " + "a filter such as " + keeping("age", (20, 99)) + ".",
        )
    return m_from_q(q)


def mean_select_rates(
    rates: Rates, age: IntArray, year: IntArray | None, duration: FloatArray, issue_age: FloatArray
) -> FloatArray:
    """The same for rows that each mix two neighbouring policy years, or two ages at issue."""

    def between(values: FloatArray) -> list[tuple[IntArray, FloatArray]]:
        low, high = np.floor(values).astype(np.int64), np.ceil(values).astype(np.int64)
        return [(low, 1 - (values - low)), (high, values - low)]

    rate = np.zeros(len(age))
    for (policy_year, share), (selected_at, part) in product(between(duration), between(issue_age)):
        rate += share * part * expected_rates(rates, age, year, policy_year, selected_at)
    return rate


def _positions(axis: IntArray, values: IntArray, what: str) -> IntArray:
    outside = (values < axis[0]) | (values > axis[-1])
    if outside.any():
        raise XlmortError(
            f"There is exposure at {what} {spans(values[outside])}, which the rates lack.",
            (("Extend the rates, or add ") + keeping(what, f"{axis[0]}-{axis[-1]}") + "."),
        )
    return np.asarray(values - axis[0], dtype=np.int64)
