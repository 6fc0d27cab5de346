"""Two policies whose values are known by hand, on the table U at zero interest."""

from tests.pricing.cases import U, text
from tests.pricing.test_portfolio import table
from tests.shared import records
from xlmort.excel import call

T = {"product": "term", "age": 5, "amount": 1000, "term": 2}
"""Two of the five alive die within the term, so it is worth 400."""
P = {"age": 7, "pension": 900}
"""3, 2 and 1 are alive to be paid, so it is worth 1,800."""
A = {"product": "annuity", "age": 7, "amount": 900}
DOUBLE = call("MORT_LOAD", U, 2)


def worth(*rows, rates=U, mapping=None, **options):
    found = call(
        "MORT_VALUE", table(rows), rates, 0, None, text(output="totals", **options), mapping
    )
    return records(found)[-1]["reserve"]


def notes(*rows, **options):
    found = call("MORT_VALUE", table(rows), U, 0, None, text(output="notes", **options))
    return " ".join(line for (line,) in found)


def without(row, *headers):
    return {header: cell for header, cell in row.items() if header not in headers}
