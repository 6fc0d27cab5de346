"""Extends rates to the oldest ages, one calendar year at a time."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit

from xlmort import limits
from xlmort.arrays import BoolArray, FloatArray, IntArray
from xlmort.errors import XlmortError, suggest
from xlmort.tables.experience import Span
from xlmort.tables.generations import by_birth_year, by_calendar_year
from xlmort.tables.rates import Rates, m_from_q, q_from_m
from xlmort.wording import setting, unquoted

KANNISTO, COALE_KISKER, DENUIT_GODERNIAUX = METHODS = (
    "Kannisto",
    "Coale-Kisker",
    "Denuit-Goderniaux",
)
MAX_AGE = 120
AGES_FITTED = 10


class UnclosableError(XlmortError):
    """The law cannot follow the rates of the years marked in `columns`."""

    def __init__(self, message: str, columns: BoolArray) -> None:
        super().__init__(message)
        self.columns = columns


@dataclass(frozen=True)
class Closure:
    """The settings of `close`, for closing many tables in one way."""

    max_age: int = MAX_AGE
    method: str = KANNISTO
    from_age: int | None = None
    fit_ages: Span | None = None
    m110: float = 1.0
    omega: int = 130

    def apply(self, rates: Rates) -> Rates:
        return close(rates, **vars(self))


def close(
    rates: Rates,
    max_age: int = MAX_AGE,
    method: str = KANNISTO,
    *,
    from_age: int | None = None,
    fit_ages: Span | None = None,
    m110: float = 1.0,
    omega: int = 130,
) -> Rates:
    """Rates to `max_age`, where q is 1.

    The law is fitted to `fit_ages` (by default the last ten ages kept), and gives the rates from
    `from_age` (by default the age after each year's last rate). Younger rates are untouched.
    `m110` is Coale and Kisker's m at 110, and Denuit and Goderniaux's q is 1 at `omega`.
    """
    if method not in METHODS:
        raise XlmortError(f"'{method}' is not a closure method.", suggest(method, METHODS))
    if rates.select is None and (missing := np.isnan(rates.q)).any():
        rest = Closure(max_age, method, from_age, fit_ages, m110, omega)
        if (generations := by_birth_year(rates)) is not None:
            return by_calendar_year(rest.apply(generations))
        if (closed_apart := _close_ragged(rates, missing, rest)) is not None:
            return closed_apart
    if from_age is None:
        if (rates.q[-1] == 1).all():
            raise XlmortError(
                f"The table already ends with q = 1 at age {rates.last_age}.",
                (
                    "Use it as it is, or say from which age to replace its rates: "
                    + setting(from_age=100)
                    + "."
                ),
            )
        from_age = rates.last_age + (max_age != rates.last_age)
    if not rates.first_age < from_age <= rates.last_age + 1:
        raise XlmortError(
            unquoted(from_age=from_age) + " does not join the table.",
            f"Choose from {rates.first_age + 1} to {rates.last_age + 1}.",
        )
    if not from_age <= max_age <= limits.OLDEST_AGE:
        raise XlmortError(
            f"A max_age of {max_age} would cut rates off, or is too old.",
            f"Choose from {from_age} to {limits.OLDEST_AGE}, or set from_age lower.",
        )
    fit_ages = fit_ages or (max(rates.first_age, from_age - AGES_FITTED), from_age - 1)
    ages, q = _rates_to_fit(rates, fit_ages, method)
    kept = rates.q[: from_age - rates.first_age]
    older = np.arange(from_age, max_age)
    if method == KANNISTO:
        tail = _kannisto(ages, q, older)
    elif method == COALE_KISKER:
        last_kept = _rates_to_fit(rates, (from_age - 1, from_age - 1), method, single=True)[1]
        tail = _coale_kisker(ages, q, from_age - 1, last_kept[0], older, m110)
    else:
        tail = _denuit_goderniaux(ages, q, older, omega)
    closed = np.vstack([kept, tail, np.ones((1, kept.shape[1]))])
    all_ages = np.arange(rates.first_age, max_age + 1)
    return Rates(all_ages, closed, rates.years, _select_within(rates, all_ages))


def _close_ragged(rates: Rates, missing: BoolArray, closure: Closure) -> Rates | None:
    """Where years end at different ages, close each after its own last rate. Otherwise None."""
    ends = rates.last_age - np.argmin(missing[::-1], axis=0)
    has_rates = ~missing.all(axis=0)
    if has_rates.all() and (ends == rates.last_age).all():
        return None
    ages = np.arange(rates.first_age, closure.max_age + 1)
    q = np.full((len(ages), len(ends)), np.nan)
    for column in np.flatnonzero(has_rates).tolist():
        end = int(ends[column])
        given = rates.q[: end - rates.first_age + 1, [column]]
        years = None if rates.years is None else rates.years[[column]]
        if closure.from_age is None and given[-1, 0] == 1 and end <= closure.max_age:
            q[:, column] = np.append(given, np.ones(closure.max_age - end))
            continue
        from_age = None if closure.from_age is None else min(closure.from_age, end + 1)
        one_year = Rates(rates.ages[: len(given)], given, years)
        q[:, column] = replace(closure, from_age=from_age).apply(one_year).q[:, 0]
    return Rates(ages, q, rates.years)


def _kannisto(ages: IntArray, q: FloatArray, older: IntArray) -> FloatArray:
    """logit m is a straight line in age, by least squares."""
    m = m_from_q(q)
    logit = np.log(m / (1 - m))
    return q_from_m(expit(logit.mean(axis=0) + np.outer(older - ages.mean(), _slope(ages, logit))))


def _coale_kisker(
    ages: IntArray, q: FloatArray, last_age: int, last_q: FloatArray, older: IntArray, m110: float
) -> FloatArray:
    """The growth of log m with age changes linearly, so as to reach `m110` at 110."""
    to_110 = 110 - last_age
    last_m = m_from_q(last_q)
    if to_110 < 2 or (last_m >= m110).any():
        raise UnclosableError(
            f"Coale-Kisker aims at m = {m110:g} at age 110, which the rates at {last_age} have "
            "all but reached. Set from_age lower or m110 higher, or choose another method.",
            (last_m >= m110) | (to_110 < 2),
        )
    log_m = np.log(m_from_q(q))
    growth = (log_m[-1] - log_m[0]) / (ages[-1] - ages[0])
    bend = (np.log(m110 / last_m) - to_110 * growth) / (to_110 * (to_110 - 1) / 2)
    beyond = (older - last_age)[:, None]
    rise = beyond * growth + beyond * (beyond - 1) / 2 * bend
    # Past its peak the parabola would have mortality fall with age, so it is held there.
    return q_from_m(last_m * np.exp(np.minimum(np.maximum.accumulate(rise, axis=0), 500)))


def _denuit_goderniaux(ages: IntArray, q: FloatArray, older: IntArray, omega: int) -> FloatArray:
    """log q = c (omega - age)^2, by least squares."""
    if omega <= max(ages[-1], older.max(initial=0)):
        raise XlmortError(
            unquoted(omega=omega) + " is below the last age.", "Choose max_age or more."
        )
    distance = (omega - ages.astype(float)) ** 2
    curvature = distance @ np.log(q) / (distance @ distance)
    return np.asarray(np.exp(np.outer((omega - older) ** 2, curvature)))


def _slope(ages: IntArray, values: FloatArray) -> FloatArray:
    centred = ages - ages.mean()
    return np.asarray(centred @ values / (centred @ centred))


def _rates_to_fit(
    rates: Rates, span: Span, method: str, *, single: bool = False
) -> tuple[IntArray, FloatArray]:
    """The ages and rates in `span`, checked to be ones that an old-age law can follow."""
    low, high = span
    if low < rates.first_age or high > rates.last_age or (high - low < 2 and not single):
        raise XlmortError(
            f"{method} needs three or more ages to fit, within "
            f"{rates.first_age}-{rates.last_age}, not {low}-{high}.",
            "Supply more ages, or change fit_ages.",
        )
    ages = np.arange(low, high + 1)
    q = rates.q[ages - rates.first_age]

    def in_year(column: int) -> str:
        return "" if rates.years is None else f" in {rates.years[column]}"

    highest = 1 - np.exp(-1) if method == KANNISTO else 1.0
    if (unusable := ~((q > 0) & (q < highest))).any():
        row, column = np.argwhere(unusable)[0]
        shown = "missing" if np.isnan(q[row, column]) else f"{q[row, column]:.3g}"
        raise UnclosableError(
            (
                f"{method} needs q above 0 and below {highest:.3g}, but q is {shown} at age "
                f"{ages[row]}{in_year(column)}. Close from a younger age, as in "
                + setting(from_age=min(ages[row], 96))
                + "."
            ),
            np.asarray(unusable.any(axis=0)),
        )
    if not single and (falling := _slope(ages, np.log(q)) <= 1e-12).any():
        first = int(falling.argmax())
        raise UnclosableError(
            f"The rates fall with age, or stay level, over {low}-{high}{in_year(first)}, so "
            "no old-age law fits them. Choose other fit_ages, or smooth or fit the rates first.",
            falling,
        )
    return ages, q


def _select_within(rates: Rates, ages: IntArray) -> FloatArray | None:
    if rates.select is None:
        return None
    select = np.full((len(ages), *rates.select.shape[1:]), np.nan)
    shared = min(len(ages), len(rates.ages))
    select[:shared] = rates.select[:shared]
    return select
