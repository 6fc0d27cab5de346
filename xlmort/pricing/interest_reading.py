"""Reads interest: one rate, a spot curve or steps."""

import numpy as np

from xlmort import limits
from xlmort.errors import XlmortError
from xlmort.pricing.interest import FlatRate, Interest, SpotCurve, SteppedRates
from xlmort.pricing.terms import to_rate
from xlmort.tables import outline
from xlmort.tables.reading.grid import used_lines
from xlmort.tables.reading.selection import read_table
from xlmort.tables.source import Source
from xlmort.tables.spelling import header_key, is_missing, parse_number
from xlmort.tables.values import Cell, as_error, show

_LONGEST_TERM = 1000
_TERM_HEADERS = ("term", "maturity", "tenor", "years", "year")
_STEP_HEADERS = ("from", "fromyear", "fromterm")
_RATE_HEADERS = ("rate", "segmentrate", "spot", "spotrate", "yield", "interest", "interestrate")


def read_interest(source: Source) -> Interest:
    """One rate, or a spot curve."""
    if is_curve(source):
        return _read_curve(source)
    if not source.is_scalar:
        raise source.error(
            f"it is {source.shape[0]} by {source.shape[1]} cells. Give one rate, or a spot "
            "curve in columns headed term and rate."
        )
    return FlatRate(source.convert(0, 0, to_rate))


def is_curve(source: Source) -> bool:
    """Whether the range is meant as a spot curve, and not as flat rates to broadcast."""
    if source.is_scalar:
        return False
    rows, columns = used_lines(source)
    if len(rows) < 2 or len(columns) < 2:
        return False
    if any(_is_word(source.rows[row][column]) for row in rows[:3] for column in columns):
        return True
    down = [source.rows[row][columns[0]] for row in rows]
    across = [source.rows[rows[0]][column] for column in columns]
    if (len(columns) == 2 and _are_terms(down)) or (len(rows) == 2 and _are_terms(across)):
        raise source.error("a spot curve needs two columns with headers. Head them term and rate.")
    return False


def _is_word(cell: Cell) -> bool:
    if not isinstance(cell, str) or is_missing(cell) or as_error(cell):
        return False
    return parse_number(cell, decimal_comma=True) is None


def _are_terms(cells: list[Cell]) -> bool:
    numbers = [cell for cell in cells if isinstance(cell, int | float)]
    return len(numbers) == len(cells) and numbers == sorted(set(numbers)) and numbers[-1] >= 1


def _read_curve(source: Source) -> Interest:
    term, rate = _headers(source)
    table = read_table(source, (term, rate))
    limits.CURVE_TERMS.check(len(table))
    terms = table.numbers(term)
    table.require(
        (terms >= 0) & (terms <= _LONGEST_TERM),
        term,
        "is not a term. Give the years from the valuation date.",
    )
    _, order = np.unique(terms, return_index=True)
    table.require(np.isin(np.arange(len(terms)), order), term, "appears twice. Keep one.")
    is_stepped = bool(_spelt([term], _STEP_HEADERS))
    if not is_stepped:
        # A rate for no time at all discounts nothing.
        order = order[terms[order] > 0]
    conversion = _from_percent if "%" in rate else to_rate
    codes, rates = table.distinct(rate, conversion)
    kind = SteppedRates if is_stepped else SpotCurve
    with source.blamed():
        return kind(terms[order], np.array(rates)[codes][order])


def _from_percent(cell: Cell) -> float:
    """Under a header such as `rate (%)`, a bare 0.2 could be 0.2% or 20%."""
    if isinstance(cell, str) and "%" in cell:
        return to_rate(cell)
    raise XlmortError(
        "under a header with a % sign, it is not clear whether this is in per cent. Give rates "
        "such as 4% or 0.04, under the header rate."
    )


def _headers(source: Source) -> tuple[str, str]:
    """From the first row that names both the terms and the rates, whatever titles are above."""
    absent = "term"
    for position in outline.top_rows(source.rows):
        words = [cell for cell in source.rows[position] if isinstance(cell, str)]
        terms, rates = (_spelt(words, each) for each in (_TERM_HEADERS, _RATE_HEADERS))
        terms = terms or _spelt(words, _STEP_HEADERS)
        if terms and len(rates) > 1:
            both = " and ".join(map(show, rates[:2]))
            raise source.error(f"columns {both} could both be the spot rates. Select one.")
        if terms and rates:
            return terms[0], rates[0]
        absent = "rate" if terms else absent
    raise source.error(
        f"it has no column headed {absent}. Head the columns of a spot curve term and rate, "
        "or those of steps from and rate."
    )


def _spelt(words: list[str], spellings: tuple[str, ...]) -> list[str]:
    """The words that have one of the spellings, the likeliest first."""
    return [
        word
        for spelling in spellings
        for word in words
        if header_key(word) in (spelling, f"{spelling}years")
    ]
