"""Reads interest, and other yearly rates that people type as 4, 4% or 0.04."""

import numpy as np

from xlmort import limits
from xlmort.cells.argument import Argument, Parameter
from xlmort.cells.broadcast import Broadcast
from xlmort.cells.options import Options
from xlmort.cells.values import Cell, as_error, show
from xlmort.errors import XlmortError
from xlmort.pricing.interest import FlatRate, Interest, SpotCurve, SteppedRates
from xlmort.pricing.terms import to_rate as to_rate
from xlmort.pricing.terms import unambiguous_rate
from xlmort.ranges.table import read_table
from xlmort.tables import outline
from xlmort.tables.reading.grid import used_lines
from xlmort.tables.spelling import header_key, is_missing, parse_number

INTEREST = Parameter(
    "interest",
    "An annual effective rate, such as 4%; a spot curve in columns headed term and rate, whose "
    "last rate holds beyond; or steps in columns headed from and rate, as US segment rates.",
)

_LONGEST_TERM = 1000
_TERM_HEADERS = ("term", "maturity", "tenor", "years", "year")
_STEP_HEADERS = ("from", "fromyear", "fromterm")
_RATE_HEADERS = ("rate", "segmentrate", "spot", "spotrate", "yield", "interest", "interestrate")


def rate_option(options: Options, key: str, default: float = 0.0) -> float:
    """An option that is a yearly rate, such as `escalation=3%`."""
    rate = options.number(key, default)
    try:
        return unambiguous_rate(rate, options.text(key)) if options.has(key) else rate
    except XlmortError as problem:
        raise options.error(key, str(problem)) from None


def read_interest(argument: Argument) -> Interest:
    """One rate, or a spot curve."""
    if is_curve(argument):
        return _read_curve(argument)
    if not argument.is_scalar:
        raise argument.error(
            f"it is {argument.shape[0]} by {argument.shape[1]} cells. Give one rate, or a spot "
            "curve in columns headed term and rate."
        )
    return FlatRate(argument.convert(0, 0, to_rate))


def broadcast_with_interest(interest: Argument, *others: Argument) -> tuple[Broadcast, Interest]:
    """Line up arguments with a range of flat rates. A spot curve serves every result cell."""
    if interest.is_scalar or is_curve(interest):
        return Broadcast(*others), read_interest(interest)
    lives = Broadcast(interest, *others)
    rates, reasons = np.zeros(interest.shape), np.full(interest.shape, "", dtype=object)
    for row, column in np.ndindex(interest.shape):
        try:
            rates[row, column] = interest.convert(row, column, to_rate)
        except XlmortError as problem:
            reasons[row, column] = str(problem)
    why = np.broadcast_to(reasons, lives.shape).ravel()
    lives.faults.flag(why != "", lambda cell: str(why[cell]))
    return lives, FlatRate(np.broadcast_to(rates, lives.shape).flatten())


def is_curve(argument: Argument) -> bool:
    """Whether the range is meant as a spot curve, and not as flat rates to broadcast."""
    if argument.is_scalar:
        return False
    rows, columns = used_lines(argument)
    if len(rows) < 2 or len(columns) < 2:
        return False
    if any(_is_word(argument.rows[row][column]) for row in rows[:3] for column in columns):
        return True
    down = [argument.rows[row][columns[0]] for row in rows]
    across = [argument.rows[rows[0]][column] for column in columns]
    if (len(columns) == 2 and _are_terms(down)) or (len(rows) == 2 and _are_terms(across)):
        raise argument.error(
            "a spot curve needs two columns with headers. Head them term and rate."
        )
    return False


def _is_word(cell: Cell) -> bool:
    if not isinstance(cell, str) or is_missing(cell) or as_error(cell):
        return False
    return parse_number(cell, decimal_comma=True) is None


def _are_terms(cells: list[Cell]) -> bool:
    numbers = [cell for cell in cells if isinstance(cell, int | float)]
    return len(numbers) == len(cells) and numbers == sorted(set(numbers)) and numbers[-1] >= 1


def _read_curve(argument: Argument) -> Interest:
    term, rate = _headers(argument)
    table = read_table(argument, (term, rate))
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
    with argument.blamed():
        return kind(terms[order], np.array(rates)[codes][order])


def _from_percent(cell: Cell) -> float:
    """Under a header such as `rate (%)`, a bare 0.2 could be 0.2% or 20%."""
    if isinstance(cell, str) and "%" in cell:
        return to_rate(cell)
    raise XlmortError(
        "under a header with a % sign, it is not clear whether this is in per cent. Give rates "
        "such as 4% or 0.04, under the header rate."
    )


def _headers(argument: Argument) -> tuple[str, str]:
    """From the first row that names both the terms and the rates, whatever titles are above."""
    absent = "term"
    for position in outline.top_rows(argument.rows):
        words = [cell for cell in argument.rows[position] if isinstance(cell, str)]
        terms, rates = (_spelt(words, each) for each in (_TERM_HEADERS, _RATE_HEADERS))
        terms = terms or _spelt(words, _STEP_HEADERS)
        if terms and len(rates) > 1:
            both = " and ".join(map(show, rates[:2]))
            raise argument.error(f"columns {both} could both be the spot rates. Select one.")
        if terms and rates:
            return terms[0], rates[0]
        absent = "rate" if terms else absent
    raise argument.error(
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
