"""The bounds and spellings of a contract's terms, wherever they are typed."""

import numpy as np

from xlmort.errors import XlmortError, option_error
from xlmort.pricing.per_life import PerLife
from xlmort.tables.values import Cell, show, to_number

LONGEST_TERM = 999
LARGEST_AMOUNT = 1e15
MOST_INSTALMENTS = 365
LARGEST_INITIAL_COMMISSION = 5
FREQUENCIES = {
    **dict.fromkeys(("annual", "annually", "yearly"), 1),
    **dict.fromkeys(("halfyearly", "semiannual", "semiannually"), 2),
    **{"quarterly": 4, "monthly": 12, "fortnightly": 26, "weekly": 52},
}

LARGEST_PLAIN_RATE = 0.25
"""A bigger number is more likely a percentage without its sign: 0.5 for 0.5%, or 4 for 4%."""

_LOWEST_RATE, _HIGHEST_RATE = -0.5, 1.0


def to_rate(cell: Cell) -> float:
    """A yearly rate of interest or growth. Beyond 25% it must be text with a per cent sign."""
    rate = to_number(cell)
    if rate is None:
        raise XlmortError("it is missing.", "Give a rate such as 4% or 0.04.")
    return unambiguous_rate(rate, cell)


def unambiguous_rate(rate: float, cell: Cell) -> float:
    if abs(rate) > LARGEST_PLAIN_RATE and not (isinstance(cell, str) and "%" in cell):
        cure = f"For {rate:g}%, write {rate:g}% or {rate / 100:g}."
        if _LOWEST_RATE <= rate <= _HIGHEST_RATE:
            cure += f' If you do mean {100 * rate:g}%, give it as the text "{100 * rate:g}%".'
        raise XlmortError(f"{rate:g} would be {100 * rate:g}% a year.", cure)
    if not _LOWEST_RATE <= rate <= _HIGHEST_RATE:
        raise XlmortError(f"{show(cell)} is out of range.", "Give a rate from -50% to 100%.")
    return rate


def require_rates(**rates: PerLife) -> None:
    for name, rate in rates.items():
        _require_within(name, rate, _LOWEST_RATE, _HIGHEST_RATE, "a rate from -50% to 100%")


def require_within(high: float, **terms: PerLife) -> None:
    """Terms that run from 0 to `high`."""
    for name, values in terms.items():
        _require_within(name, values, 0, high, f"a number from 0 to {high:g}")


def _require_within(name: str, values: PerLife, low: float, high: float, wanted: str) -> None:
    least, most = (values.min(), values.max()) if isinstance(values, np.ndarray) else [values] * 2
    if least < low or most > high:
        what = f"{least if least < low else most:g} is out of range."
        raise option_error(name, what, f"Give {wanted}.")
