"""Words in a title or a footnote that change what a table's numbers mean."""

import re
from collections.abc import Sequence

from xlmort.tables import outline
from xlmort.tables.outline import Row

CENTRAL_RATES = re.compile(r"\bmx\b|\bm\(x|\bcentral (?:death |mortality )?rates?\b")
NOT_SPOT = re.compile(r"\b(?:par|forward) (?:yield|rate|curve)|instantaneous")
COMPOUNDED = re.compile("continuous|semi.?annual|half.?yearly")
IN_MONTHS = re.compile(r"\b(?:terms?|maturit\w+|tenors?)\W+(?:are |is )?(?:in )?months\b")


def footnotes(rows: Sequence[Row]) -> list[Row]:
    """The rows of nothing but words at the end of a table."""
    found: list[Row] = []
    for position in range(len(rows) - 1, 0, -1):
        row = rows[position]
        if not all(outline.is_words(row[n]) for n in outline.filled(row)):
            break
        found += [row] * bool(outline.filled(row))
    return found[::-1]


def text_of(rows: Sequence[Row]) -> str:
    return " ".join(cell for row in rows for cell in row if isinstance(cell, str)).casefold()
