"""How lives are followed through a table, and their payments discounted."""

from typing import Annotated, Any, Literal

import numpy as np

from xlmort import limits
from xlmort.arrays import FloatArray
from xlmort.declaring import Kind, Lives, Options, PerLife
from xlmort.errors import Faults, XlmortError
from xlmort.library.options.reading import RateReading, WholeAge
from xlmort.life.survival import ULTIMATE, Basis, Survival, survival
from xlmort.pricing import per_life
from xlmort.pricing.curve_layouts import CurveLayout
from xlmort.pricing.interest import FlatRate, Interest
from xlmort.pricing.interest_reading import (
    Quotation,
    is_called,
    is_curve,
    read_curve,
    read_interest,
)
from xlmort.pricing.terms import LARGEST_PLAIN_RATE, LONGEST_TERM, to_rate
from xlmort.tables.frames import is_pandas
from xlmort.tables.rates import Rates
from xlmort.tables.source import Source
from xlmort.wording import phrase

_FIRST_CERTAIN_YEAR = 1000


class _CurveReading(Options):
    """
    Args:
        column: The header of the curve to use, where there are several.
        curve_column: The header of the curve of interest, if `column` is needed for the rates.
        percent: Whether a curve's rates are in per cent, as 4.2 for 4.2%.
        compounding: How a curve's rates are compounded. Default: annual.
    """

    column: str | None = None
    curve_column: str | None = None
    percent: bool = False
    compounding: Literal["annual", "semiannual", "continuous"] | None = None

    def settled(self, interest: Interest | PerLife | CurveLayout) -> Interest | PerLife:
        if not isinstance(interest, CurveLayout):
            return interest
        name = self.curve_column or ""
        # Looking at `column` is not yet using it, as it may be meant for the rates.
        if not name and is_called(interest, str(self._given.values.get("column", ""))):
            name, self._given.filters.column_is_taken = self.column or "", True
        return read_curve(interest, Quotation(name, self.percent, self.compounding or ""))


class _InterestRates(Kind):
    """One rate or a curve. With `per_life`, it may also be a flat rate for each life."""

    accepts = "InterestRates"
    options = _CurveReading

    def __init__(self, *, per_life: bool = False) -> None:
        self.per_life = per_life

    def take(self, name: str, value: Any) -> Interest | PerLife | CurveLayout:
        if isinstance(value, Source):
            is_many = self.per_life and not (value.is_scalar or is_curve(value))
            return PerLife.from_cells(value) if is_many else read_interest(value)
        is_series = is_pandas(value) and value.ndim == 1 and hasattr(value, "iloc")
        if is_series and value.index.name in ("term", "from", "maturity", "tenor"):
            return read_interest(Source(name, value.rename("rate").reset_index()))
        axes = np.ndim(value if hasattr(value, "ndim") else np.asarray(value, dtype=object))
        if self.per_life and (axes == 1 or (axes > 1 and not is_curve(Source(name, value)))):
            return PerLife.of(name, value)
        return read_interest(Source(name, value))


_INTEREST = (
    "An annual effective rate, such as 4%; a spot curve in columns headed term and rate, whose "
    "last rate holds beyond; or steps in columns headed from and rate, as US segment rates."
)
OneInterest = Annotated[Interest, _InterestRates(), _INTEREST]
LivesInterest = Annotated[Interest | PerLife, _InterestRates(per_life=True), _INTEREST]
LivesAge = Annotated[PerLife, "Exact age, whole or fractional. Several give a result for each."]
LivesYear = Annotated[PerLife, "The calendar year at that age. Needed when the rates vary by year."]
Perspective = Annotated[
    Literal["cohort", "period"], "cohort moves on a calendar year with each age; period stays put."
]


class BasisOptions(RateReading):
    """
    Args:
        beyond: Past the last year of rates: refuse, or hold that year's rates.
        duration: Select tables only: whole years since selection, or ultimate.
        fractional: Deaths within a year of age: udd (uniform), constant (force) or balducci.
    """

    basis: Perspective = "cohort"
    beyond: Literal["refuse", "hold"] = "refuse"
    duration: WholeAge | Literal["ultimate"] | None = 0
    fractional: Literal["udd", "constant", "balducci"] = "udd"

    def of(self, rates: Source | Rates) -> Basis:
        table = self.rates(rates) if isinstance(rates, Source) else rates
        duration = 0 if table.select is None else self.duration or 0
        return Basis(
            table,
            cohort=self.basis == "cohort",
            hold=self.beyond == "hold",
            duration=ULTIMATE if duration == "ultimate" else duration,
            fractional=self.fractional,
        )

    def follow(
        self,
        lives: Lives,
        rates: Source,
        age: PerLife,
        year: PerLife | None,
        years_needed: per_life.PerLife,
        faults: Faults | None = None,
    ) -> Survival:
        basis = self.of(rates)
        ages, years = lives.numbers(age), calendar_years(lives, year, basis)
        return survival(basis, ages, years, years_needed, faults or lives.faults)


def calendar_years(lives: Lives, year: PerLife | None, basis: Basis) -> FloatArray | None:
    """Rates without years ignore the year, so a term typed in its place must not pass for one."""
    if year is None:
        return None
    years = lives.numbers(year)
    if basis.rates.years is None:
        lives.faults.flag(
            ~((years >= _FIRST_CERTAIN_YEAR) & (years <= limits.LAST_YEAR)),
            lambda i: XlmortError(
                f"{years[i]:g} is not a calendar year, and these rates need none.",
                phrase("Leave its place empty, keeping the comma.", "Leave it out."),
                where="year",
            ),
        )
    return years


def with_interest(interest: Interest | PerLife, *others: PerLife | None) -> tuple[Lives, Interest]:
    """Line up arguments with flat rates of interest. A curve serves every life."""
    if not isinstance(interest, PerLife):
        return Lives(*others), interest
    lives = Lives(interest, *others)
    rates = lives.numbers(interest, to_rate, lambda rates: np.abs(rates) <= LARGEST_PLAIN_RATE)
    return lives, FlatRate(np.nan_to_num(rates))


def terms_of(lives: Lives, term: PerLife | None) -> FloatArray:
    """Each life's term: infinity if none is given, and 0 where it has failed."""
    if term is None:
        return np.broadcast_to(np.inf, lives.size)
    terms = lives.numbers(term)
    lives.faults.flag(
        (terms < 0) | (terms > LONGEST_TERM),
        lambda i: XlmortError(
            f"{terms[i]:g} is not a term.",
            "Give 0 or more years, or omit it for whole life.",
            where="term",
        ),
    )
    return np.where(lives.faults.failed, 0.0, terms)
