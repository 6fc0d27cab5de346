"""Reads interest: one rate, a spot curve or steps."""

import re
from dataclasses import dataclass, replace

import numpy as np

from xlmort import limits
from xlmort.errors import XlmortError, listing
from xlmort.pricing.curve_layouts import CurveLayout, curve_layout
from xlmort.pricing.interest import FlatRate, Interest, SpotCurve, SteppedRates
from xlmort.pricing.terms import LARGEST_PLAIN_RATE, to_rate
from xlmort.tables.reading.column_choice import columns_called
from xlmort.tables.reading.grid import used_lines
from xlmort.tables.reading.steps import table_below, without_subtotals
from xlmort.tables.reading.titles import COMPOUNDED, IN_MONTHS, NOT_SPOT, footnotes, text_of
from xlmort.tables.source import Source
from xlmort.tables.spelling import header_key, is_missing, parse_number
from xlmort.tables.values import Cell, as_error, is_blank, show, to_number
from xlmort.wording import setting

_LONGEST_TERM = 1000
_RATE_HEADERS = (
    re.compile("(?:rate|segmentrate|spot|spotrate|yield|interest|interestrate)(?:years)?"),
    re.compile("(?:zero|coupon|spot|zc|discount(?=r)|riskfree|rfr|annual|rates?|yields?|curve)+"),
)
"""The likelier first."""
_HEADED_NOT_SPOT = re.compile(
    r"(?<![a-z])(?:par|swaps?|forwards?|fwd|factors?|df|prices?|inflation)(?![a-z])"
)
_SPOT = re.compile("spot|zero")
_LOWEST_IN_PERCENT = 0.001
_TREASURY_PAR_TERMS = {"3 Mo", "10 Yr"}


@dataclass(frozen=True)
class Quotation:
    """Which curve is meant, and how its rates are given."""

    column: str = ""
    percent: bool = False
    compounding: str = ""


def read_interest(source: Source) -> Interest | CurveLayout:
    """One rate, or a table for `read_curve`."""
    if is_curve(source):
        return curve_layout(source)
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


def read_curve(layout: CurveLayout, quoted: Quotation) -> Interest:
    source, column = layout.source, _chosen_curve(layout, quoted.column)
    table = table_below(source, layout.header)
    table = replace(table, stand_ins={"term": layout.column, "rate": column})
    table = without_subtotals(table, [layout.labels[layout.column]])
    _refuse_other_rates(layout, column, quoted)
    if len(layout.curves()) > 1:
        # Curves side by side can differ in length.
        given = np.array([not is_blank(cell) for cell in table.cells("rate")])
        inside = np.logical_or.accumulate(given) & np.logical_or.accumulate(given[::-1])[::-1]
        table = table.keep(inside) if inside.any() else table
    limits.CURVE_TERMS.check(len(table))
    codes, lengths = table.distinct("term", layout.to_term)
    terms = np.array(lengths, dtype=float)[codes]
    table.require(
        (terms >= 0) & (terms <= _LONGEST_TERM),
        "term",
        "is not a term. Give the years from the valuation date.",
    )
    _, order = np.unique(terms, return_index=True)
    table.require(np.isin(np.arange(len(terms)), order), "term", "appears twice. Keep one.")
    if not layout.is_stepped:
        # A rate for no time at all discounts nothing.
        order = order[terms[order] > 0]
    in_percent = re.search("%|per ?cent", layout.labels[column].casefold()) is not None
    codes, found = table.distinct("rate", lambda cell: _to_rate(cell, quoted.percent, in_percent))
    rates = np.array(found)[codes][order]
    if quoted.percent and np.abs(rates).max(initial=0) < _LOWEST_IN_PERCENT:
        raise source.error(
            "no rate is as much as 0.1%, so they are not in per cent.", "Check them."
        )
    if quoted.compounding == "continuous":
        rates = np.expm1(rates)
    elif quoted.compounding == "semiannual":
        rates = (1 + rates / 2) ** 2 - 1
    kind = SteppedRates if layout.is_stepped else SpotCurve
    with source.blamed():
        return kind(terms[order], rates)


def is_called(layout: CurveLayout, name: str) -> bool:
    """Whether one of its curves has that name."""
    try:
        return bool(name and columns_called(layout.source, name, layout.curves()))
    except XlmortError:
        return False


def _chosen_curve(layout: CurveLayout, name: str) -> int:
    curves, source = layout.curves(), layout.source
    if name:
        found = columns_called(source, name, curves)
    else:
        usual = ([n for n in curves if x.fullmatch(header_key(curves[n]))] for x in _RATE_HEADERS)
        found = next(filter(None, usual), list(curves))
    if not found:
        raise source.error("it has no column headed rate.", "Head the spot rates so.")
    if len(found) > 1:
        names = [curves[n] for n in found]
        raise source.error(
            f"{listing(map(show, names))} could each be the spot rates.",
            "Choose one, as in "
            + setting(column=names[0])
            + ", or "
            + setting(curve_column=names[0])
            + " if the rates need a column too"
            + ".",
        )
    return found[0]


def _refuse_other_rates(layout: CurveLayout, column: int, quoted: Quotation) -> None:
    """Par yields, forward rates and other compounding all look like annual spot rates."""
    source, label = layout.source, layout.labels[column]
    titles = source.titles(layout.header)
    if layout.is_across:
        titles += [
            cell for row in source.rows for cell in row[: layout.column] if type(cell) is str
        ]
    title = " ".join(titles).casefold()
    is_titled = NOT_SPOT.search(title) and not _SPOT.search(f"{title} {label.casefold()}")
    is_treasury = (
        layout.is_across and {row[layout.column] for row in source.rows} >= _TREASURY_PAR_TERMS
    )
    if _HEADED_NOT_SPOT.search(label.casefold()) or is_titled or is_treasury:
        raise source.error(
            "these look like par yields, forward rates or prices, and not spot rates.",
            "Give the publisher's spot (zero-coupon) curve, under the headers term and rate.",
        )
    remarks = f"{title} {text_of(footnotes(source.rows))}"
    if IN_MONTHS.search(remarks) and not layout.states_unit:
        raise source.error("its terms may be in months.", "Head them months or years.")
    if not quoted.compounding and (
        layout.is_across or COMPOUNDED.search(remarks + label.casefold())
    ):
        raise source.error(
            "its rates may not be compounded yearly. Those of the Bank of England and the ECB are "
            "continuous, and in per cent.",
            "Add " + setting(compounding="continuous") + ", or semiannual or annual.",
        )


def _to_rate(cell: Cell, is_percent: bool, is_headed_percent: bool) -> float:
    """Under a header such as `rate (%)`, a bare 0.2 could be 0.2% or 20%."""
    number = to_number(cell)
    if number is None or (isinstance(cell, str) and "%" in cell):
        return to_rate(cell)
    if not is_percent and (is_headed_percent or abs(number) > LARGEST_PLAIN_RATE):
        would_be = f"{number:g} would be {100 * number:g}% a year."
        raise XlmortError(
            f"it is not clear whether {number:g} is in per cent."
            if is_headed_percent
            else would_be,
            "For a curve in per cent, add " + setting(percent=True) + ". Otherwise give rates such "
            "as 4% or 0.04, under the header rate.",
        )
    return to_rate(number / 100 if is_percent else number)
