"""Reads a table of policies to value."""

import difflib
import re

import numpy as np

from xlmort import limits
from xlmort.arrays import BoolArray, FloatArray, IntArray
from xlmort.errors import XlmortError, suggest
from xlmort.excel.cells import Cell, is_blank, show, to_label
from xlmort.excel.reading.contracts import LARGEST_AMOUNT, LONGEST_TERM, MOST_INSTALMENTS
from xlmort.excel.reading.interest import to_rate
from xlmort.excel.reading.loadings import LARGEST_FACTOR
from xlmort.excel.reading.table import Table
from xlmort.pricing.portfolio import ANNUITY, PRODUCTS, WHOLE_LIFE, Portfolio
from xlmort.tables.spelling import header_key

_SPELLINGS = {
    "policy": ("policy number", "policy no", "policy id", "id"),
    "product": ("type", "policy type", "product type", "plan"),
    "amount": ("sum assured", "sum insured", "face amount", "benefit"),
    "term": ("remaining term", "term remaining", "outstanding term"),
    "premium": ("annual premium", "yearly premium"),
    "pay_years": ("premium term",),
    "frequency": (),
    "loading": (),
    "duration": (),
    "defer": ("deferment", "deferral"),
    "guarantee": (),
    "escalation": (),
    "lapse": ("lapse rate",),
    "expense": ("expenses",),
}
_OPTIONAL = tuple(name for name in _SPELLINGS if name not in ("policy", "product", "amount"))
_PRODUCT_SPELLINGS = {
    **{header_key(name): code for code, name in enumerate(PRODUCTS)},
    **dict.fromkeys(("termassurance", "terminsurance", "termlife"), PRODUCTS.index("term")),
    **dict.fromkeys(("whole", "wholeoflife", "wl"), WHOLE_LIFE),
    **dict.fromkeys(("lifeannuity", "pension"), ANNUITY),
}


def policy_column(table: Table, name: str) -> str | None:
    """The header under which the table holds one of the columns of a portfolio."""
    if table.has(name):
        return name
    found = [spelling for spelling in _SPELLINGS[name] if table.has(spelling)]
    if len(found) > 1 and name != "policy":
        both = " and ".join(show(table.header(each)) for each in found[:2])
        raise table.argument.error(f"columns {both} could both be {name}. Head one of them {name}.")
    return found[0] if found else None


def read_portfolio(table: Table, lapse: float, expense: float) -> Portfolio:
    """`lapse` and `expense` are for the policies that do not state their own."""
    _refuse_lookalikes(table)
    product = _products(table)
    annuity, whole_life = product == ANNUITY, product == WHOLE_LIFE

    def require(holds: BoolArray, name: str, problem: str) -> None:
        if not holds.all():
            table.require(holds, _required(table, name), problem)

    def numbers(name: str, default: float, most: float) -> FloatArray:
        header = policy_column(table, name)
        if header is None:
            return np.broadcast_to(default, len(table))
        given = _numbers(table, header)
        require(~((given < 0) | (given > most)), name, f"is out of range. Give 0 to {most:,g}.")
        return np.where(np.isnan(given), default, given)

    amount = numbers("amount", np.nan, LARGEST_AMOUNT)
    require(~np.isnan(amount), "amount", "is not an amount. Fill it in.")
    term = numbers("term", np.inf, LONGEST_TERM)
    require(annuity | whole_life | np.isfinite(term), "term", "is not a term. Give the years left.")
    for_life = np.isinf(term) | (term == 0)
    require(~whole_life | for_life, "term", "is a term on a whole-life policy. Leave it blank.")
    require(~annuity | (term > 0), "term", "leaves nothing to pay. For life, leave it blank.")
    frequency = numbers("frequency", 1, MOST_INSTALMENTS)
    countable = (frequency >= 1) & (frequency % 1 == 0)
    require(countable, "frequency", "is not a number of payments a year. Give 1, 4 or 12, say.")
    loading = numbers("loading", 1, LARGEST_FACTOR)
    require(loading > 0, "loading", "would mean no deaths. A standard life has a loading of 1.")
    lapses = numbers("lapse", np.nan, 1)
    require(~annuity | ~(lapses > 0), "lapse", "is on an annuity, which cannot lapse. Remove it.")

    portfolio = Portfolio(
        product,
        table.numbers("age"),
        amount,
        np.where(whole_life, np.inf, term),
        numbers("premium", 0, LARGEST_AMOUNT),
        numbers("pay_years", np.inf, LONGEST_TERM),
        frequency,
        loading,
        numbers("duration", 0, limits.OLDEST_AGE),
        numbers("defer", 0, limits.OLDEST_AGE),
        numbers("guarantee", 0, limits.OLDEST_AGE),
        _escalation(table),
        np.where(annuity, 0.0, np.where(np.isnan(lapses), lapse, lapses)),
        numbers("expense", expense, LARGEST_AMOUNT),
    )
    for name in ("defer", "guarantee", "escalation"):
        unused = getattr(portfolio, name) == 0
        require(annuity | unused, name, "applies only to annuities. Leave it blank.")
    require(portfolio.guarantee <= portfolio.term, "guarantee", "is over the term. Shorten it.")
    require(
        ~annuity | (portfolio.defer > 0) | (portfolio.premium == 0),
        "premium",
        "is on an annuity in payment, which has no premiums to come. Leave it blank.",
    )
    return portfolio


def _required(table: Table, name: str) -> str:
    header = policy_column(table, name)
    if header is None:
        raise table.argument.error(f"it has no column headed {name}. {suggest(name, table.names)}")
    return header


def _numbers(table: Table, header: str) -> FloatArray:
    """A column of numbers with NaN for blanks, which it may well be full of."""
    cells = table.cells(header)
    if set(map(type, cells)) <= {float, int, type(None)}:
        numbers = np.array(cells, dtype=float)
        # Some hosts deliver an error value as a large negative number.
        if not ((numbers < 0) | np.isinf(numbers)).any() and not _holds_nan(cells, numbers):
            return numbers
    return table.numbers(header, allow_missing=True)


def _holds_nan(cells: list[Cell], numbers: FloatArray) -> bool:
    return any(cells[row] is not None for row in np.flatnonzero(np.isnan(numbers)).tolist())


def _products(table: Table) -> IntArray:
    codes, products = table.distinct(_required(table, "product"), _to_product)
    return np.array(products, dtype=np.int64)[codes]


def _to_product(cell: Cell) -> int:
    label = to_label(cell)
    if header_key(label) not in _PRODUCT_SPELLINGS:
        raise XlmortError(f"{show(cell)} is not a product. {suggest(label, PRODUCTS)}")
    return _PRODUCT_SPELLINGS[header_key(label)]


def _escalation(table: Table) -> FloatArray:
    if not table.has("escalation"):
        return np.broadcast_to(0.0, len(table))
    codes, rates = table.distinct("escalation", lambda cell: 0 if is_blank(cell) else to_rate(cell))
    return np.array(rates, dtype=float)[codes]


def _refuse_lookalikes(table: Table) -> None:
    """An optional column that is misnamed would be passed over, and the value silently wrong."""
    found = {name: policy_column(table, name) for name in _SPELLINGS}
    used = {table.header(header) for header in found.values() if header}
    absent = {header_key(name): name for name in _OPTIONAL if found[name] is None}
    for header in table.names:
        if header in used:
            continue
        for word in [header_key(header), *re.findall(r"[a-z]+", header.lower())]:
            if near := difflib.get_close_matches(word[:100], absent, n=1, cutoff=0.8):
                name = absent[near[0]]
                raise table.argument.error(
                    f"the column {show(header)} would not be read. If it holds the policies' "
                    f"{name}, head it {name}; if not, give it a name less like that."
                )
