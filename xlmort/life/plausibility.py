"""Checks that a table of rates, or a projection, is one that an actuary could believe."""

from dataclasses import dataclass

import numpy as np

from xlmort.arrays import FloatArray, IntArray
from xlmort.errors import spans
from xlmort.tables.rates import Rates
from xlmort.wording import function

YEARS_CHECKED = 50

_LEAST_IMPROVEMENT, _MOST_IMPROVEMENT = -0.01, 0.05
_FEWEST_YEARS_FOR_A_TREND = 10
_STEADY_IMPROVEMENT, _LARGE_GAP_IN_YEARS = 0.015, 3.0
_LARGE_JUMP = 0.08
_ADULT, _AGES_APART = 50, 5
_PENSION_AGE, _OLD_AGE, _LAST_AGE, _RISE_WITH_AGE = 65, 80, 110, 0.1


@dataclass(frozen=True)
class RateFinding:
    topic: str
    needs_checking: bool
    text: str


def check_rates(rates: Rates) -> list[RateFinding]:
    """The findings that apply. Of a select table, the ultimate rates are checked."""
    usable = (rates.q > 0) & (rates.q < 1)
    log_m = np.log(np.where(usable, rates.m, np.nan))
    findings = [_extent(rates), _extremes(rates), _order(rates.ages, log_m, rates.years)]
    if rates.years is not None:
        findings += [
            _improvement(rates.ages, log_m[:, :YEARS_CHECKED]),
            _jump(rates.ages, log_m, rates.years),
            _expectancy(rates.ages, log_m, log_m[:, 0], 0, f"the rates of {rates.years[0]}"),
        ]
    return [finding for finding in findings if finding is not None]


def projection_cautions(
    ages: IntArray, log_m: FloatArray, baseline: FloatArray, years_before: float, cure: str = ""
) -> list[str]:
    """Notes on `log_m`, ages by years ahead.

    `baseline` is the latest log m by age, which is for `years_before` the first year ahead.
    """
    findings = (
        _improvement(ages, log_m),
        _expectancy(ages, log_m, baseline, years_before, "the latest rates"),
    )
    doubts = [finding.text for finding in findings if finding and finding.needs_checking]
    return [" ".join(["CHECK THE PROJECTION:", *doubts, cure]).strip()] if doubts else []


def _extent(rates: Rates) -> RateFinding:
    years = "" if rates.years is None else f" in {spans(rates.years)}"
    end = (
        "to the end of life"
        if rates.is_closed
        else "so whole-life values need " + function("close")
    )
    return RateFinding(
        "extent", False, f"The rates are for ages {spans(rates.ages)}{years}, {end}."
    )


def _extremes(rates: Rates) -> RateFinding:
    certain = (rates.q == 1) & (rates.ages < min(rates.last_age, 100))[:, None]
    odd = {"missing": np.isnan(rates.q), "0": rates.q == 0, "already 1": certain}
    found = [
        f"q is {what} in {cells.sum()} cell(s), at ages "
        f"{spans(rates.ages[cells.any(axis=1)])[:40]}."
        for what, cells in odd.items()
        if cells.any()
    ]
    return RateFinding(
        "extremes", bool(found), " ".join(found) or "No q is missing, 0, or 1 too soon."
    )


def _order(ages: IntArray, log_m: FloatArray, years: IntArray | None) -> RateFinding | None:
    adult = ages[:-_AGES_APART] >= _ADULT
    if not adult.any():
        return None
    falls = (log_m[_AGES_APART:] < log_m[:-_AGES_APART] - 1e-9) & adult[:, None]
    if not falls.any():
        return RateFinding("order by age", False, f"From age {_ADULT}, rates rise with age.")
    column, row = np.argwhere(falls.T)[0]
    when = "" if years is None else f" in {years[column]}"
    return RateFinding(
        "order by age",
        True,
        f"Rates fall with age: q is lower at {ages[row] + _AGES_APART} than at {ages[row]}{when}, "
        f"and likewise in {falls.sum() - 1} other cell(s).",
    )


def _improvement(ages: IntArray, log_m: FloatArray) -> RateFinding | None:
    years = log_m.shape[1]
    falls = -np.expm1((log_m[:, -1] - log_m[:, 0]) / max(years - 1, 1))
    if years < 2 or np.isnan(falls).all():
        return None
    low, high = int(np.fmin(falls, np.inf).argmin()), int(np.fmax(falls, -np.inf).argmax())
    text = (
        f"Over {years} years, improvement runs from {falls[low]:.1%} a year at age {ages[low]} to "
        f"{falls[high]:.1%} at age {ages[high]}"
    )
    wild = falls[low] < _LEAST_IMPROVEMENT or falls[high] > _MOST_IMPROVEMENT
    if wild and years >= _FEWEST_YEARS_FOR_A_TREND:
        usual = f"{_LEAST_IMPROVEMENT:.0%} to {_MOST_IMPROVEMENT:.0%}"
        return RateFinding("improvement", True, f"{text}, outside the usual {usual}.")
    return RateFinding("improvement", False, f"{text}.")


def _jump(ages: IntArray, log_m: FloatArray, years: IntArray) -> RateFinding | None:
    """At most ages at once, as in a pandemic or at a projection's jump-off."""
    changes = np.diff(log_m[ages < 100] if ages[0] < 100 else log_m)
    seen = ~np.isnan(changes).all(axis=0)
    if not seen.any():
        return None
    typical = np.expm1(np.nanmedian(changes[:, seen], axis=0))
    largest = int(np.abs(typical).argmax())
    return RateFinding(
        "jumps",
        bool(abs(typical[largest]) > _LARGE_JUMP),
        f"The largest change in a year, at the median age, is {typical[largest]:+.1%} into "
        f"{years[1:][seen][largest]}.",
    )


def _expectancy(
    ages: IntArray, log_m: FloatArray, baseline: FloatArray, years_before: float, called: str
) -> RateFinding | None:
    """Cohort expectancy, against what the baseline gives with steady improvement."""
    youngest = int(ages[0])
    age, known = max(_PENSION_AGE, youngest), ages[~np.isnan(log_m.min(axis=1) + baseline)].tolist()
    oldest, years = max(known, default=0), _LAST_AGE + 1 - age
    if (
        oldest < max(age, _OLD_AGE)
        or years > log_m.shape[1]
        or not set(known).issuperset(range(age, min(oldest, _LAST_AGE) + 1))
    ):
        return None
    elapsed = np.arange(years)
    within = np.minimum(elapsed, oldest - age)
    rows = within + (age - youngest)
    steady = baseline[rows] - _STEADY_IMPROVEMENT * (years_before + elapsed)
    both = np.array([log_m[rows, elapsed], steady]) + _RISE_WITH_AGE * (elapsed - within)
    own, usual = 0.5 + np.exp(-np.exp(np.minimum(both, 5)).cumsum(axis=1)).sum(axis=1)
    return RateFinding(
        "expectancy",
        bool(abs(own - usual) > _LARGE_GAP_IN_YEARS),
        f"Cohort life expectancy at {age} is about {own:.1f}, against {usual:.1f} if {called} "
        f"improved by {_STEADY_IMPROVEMENT:.1%} a year.",
    )
