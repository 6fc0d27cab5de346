"""Rows that are no records: totals, notes, rules, units and the header again."""

import re
from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np

from xlmort.arrays import BoolArray, IntArray
from xlmort.records.columns import SAMPLED_ROWS, Column, is_absent, is_number
from xlmort.records.dates import spells_date
from xlmort.records.layout import Layout
from xlmort.records.records import Records
from xlmort.tables import outline
from xlmort.tables.spelling import SUMS, header_key

_RULE = re.compile(r"[-=_~*:+]{3,}|`{3}[a-z]*")
_PLAIN_UNIT = re.compile(
    r"[(\[]?(-|id|text|code|date|years?|yrs|number|count|units?|[$\u00a3\u20ac]|gbp|usd|eur"
    r"|(yyyy|mm|dd)([-/.](yyyy|mm|dd)){2})[)\]]?",
    re.I,
)
_TOTAL = re.compile(r"(.+ )?(sub-? ?)?totals?:?|(sub-? ?|grand )?totals?[ ,:].+", re.I)
_WORDS_OF_SUMS = [word for word in SUMS if not any(x != word and x in word for x in SUMS)]
_OF_ONE_LIFE = ("policy", "member", "product", "sex", "status", "category", "birth", "age")


def total_rows(layout: Layout, columns: Mapping[int, Column], size: int) -> BoolArray:
    """Rows that say that they are totals, even if they have an age.

    An employer or a product can be called Total too, so the word alone is not enough. It must
    stand in place of what a life has, or the row must lack that, or its amount must be a sum.
    """
    own = [layout.roles[role] for role in _OF_ONE_LIFE if layout.has(role)]
    saying, found = np.zeros((2, size), dtype=bool)
    for position, column in columns.items():
        is_of_dates = position not in (0, *own) and any(map(spells_date, column.sample[:1]))
        if is_of_dates or not _may_say_total(column, position in own):
            continue
        has_numbers = any(map(is_number, column.sample[:1]))
        if (words := np.isnan(column.numbers) if has_numbers else np.ones(size, dtype=bool)).any():
            codes, values = column.distinct(words)
            if any(says := list(map(_speaks_of_a_total, values))):
                saying[words] |= np.array(says)[codes]
                if position in own:
                    is_plain = (
                        outline.is_subtotal if layout.roles.get("age") == position else _says_total
                    )
                    found[words] |= np.array(list(map(is_plain, values)))[codes]
    if saying.all() or not saying.any():
        return np.zeros(size, dtype=bool)
    for blank in (columns[position].where(is_absent) for position in own):
        if not blank[~saying].any():
            found |= saying & blank
    for position in layout.positions("amount"):
        amounts = np.nan_to_num(columns[position].numbers)
        running = np.cumsum(amounts * ~saying)
        rows = np.flatnonzero(saying)
        for total in (np.diff(running[rows], prepend=0), running[-1]):
            found[rows] |= np.isclose(amounts[rows], total, 1e-6) & (saying.sum() < size - 1)
    return found


def set_aside_remarks(records: Records, essential: int) -> IntArray:
    """For a file that is read in batches. Gives the rows of totals and prose, but not the blank."""
    headers = records.layout.headers
    suspect = records.columns[essential].where(
        lambda value: (
            value is None
            or (
                type(value) is str
                and (
                    is_absent(value)
                    or is_remark([value])
                    or _is_a_heading(value, headers[essential])
                )
            )
        )
    )
    rows = np.flatnonzero(suspect)
    counts, totals, headings = np.zeros((3, len(rows)), np.int64)
    cells = [(n, *each.distinct(suspect)) for n, each in records.columns.items() if rows.size]
    for position, codes, values in cells:
        heading = partial(_is_a_heading, header=headers[position])
        counts += ~np.array(list(map(is_absent, values)))[codes]
        totals += np.array(list(map(_says_total, values)))[codes]
        headings += np.array(list(map(heading, values)))[codes]
    is_aside = (headings == counts) & (counts > 0)
    for n in np.flatnonzero(((counts == 1) | (totals > 0)) & ~is_aside).tolist():
        row = (values[codes[n]] for _, codes, values in cells)
        is_aside[n] = is_remark([value for value in row if not is_absent(value)])
    records.sound[rows[is_aside | (counts == 0)]] = False
    return np.asarray(rows[is_aside])


def is_remark(filled: Sequence[object]) -> bool:
    """Whether a row's filled cells are a total or a line of prose, and so not a policy."""
    texts = [value.strip() for value in filled if isinstance(value, str)]
    if any(map(_says_total, texts)):
        return sum(any(map(str.isalpha, text)) for text in texts) == 1
    if not len(filled) == len(texts) == 1:
        return False
    return (" " in texts[0] and not texts[0][0].isdigit()) or bool(_RULE.fullmatch(texts[0]))


def _may_say_total(column: Column, is_read: bool) -> bool:
    """Text is quicker to search all at once, unless its few labels are to be read in any case."""
    is_text = all(type(each) is str for each in column.sample)
    if not is_text or (is_read and 2 * len(column.sample) < SAMPLED_ROWS):
        return True
    text = "\n".join([cell for cell in column.cells() if type(cell) is str]).casefold()
    return any(word in text for word in _WORDS_OF_SUMS)


def _is_a_heading(value: object, header: str) -> bool:
    """Whether a cell is its header again, a rule, or a unit that changes no number."""
    if not isinstance(value, str) or value[:1].isdigit():
        return False
    text = value.strip()
    return text == header or bool(_RULE.fullmatch(text) or _PLAIN_UNIT.fullmatch(text))


def _says_total(value: object) -> bool:
    if not isinstance(value, str) or value[:1].isdigit():  # as each of many dates does
        return False
    return outline.is_sum(value) or header_key(value) in (
        "total",
        "totals",
        "grandtotal",
        "subtotal",
    )


def _speaks_of_a_total(value: object) -> bool:
    return isinstance(value, str) and (_says_total(value) or bool(_TOTAL.fullmatch(value.strip())))
