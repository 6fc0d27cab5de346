"""What a valuation read from a book, what it passed over, and what it took for granted."""

from collections.abc import Sequence

import numpy as np

from xlmort.errors import listing
from xlmort.pricing.book.classes import ClassRates
from xlmort.pricing.book.reading import PolicyBook
from xlmort.pricing.portfolio import Assumptions
from xlmort.records.layout import column_notes, unused_columns
from xlmort.wording import function


def _used(book: PolicyBook, by: Sequence[str] = ()) -> dict[int, str]:
    """What each column that was read was read as. `by` are the headers that results go by."""
    used = {book.table.index(header): "by" for header in by} | book.records.used
    if role := book.identifying_role:
        used[book.records.roles[role]] = role
    return used


def unused_by(book: PolicyBook, by: Sequence[str] = ()) -> list[str]:
    return unused_columns(book.records.layout, _used(book, by))


def book_notes(
    book: PolicyBook, tables: Sequence[ClassRates], assumptions: Assumptions, by: Sequence[str]
) -> list[str]:
    """`by` are the headers that the results are totalled by."""
    records, policies = book.records, book.portfolio
    sound = ~book.faults.failed & (policies.count > 0)
    assumed = [f"{role} {value}" for role, value in records.layout.said.assumed.items()]
    notes = [
        *column_notes(records.layout, _used(book, by)),
        *([f"Assumed where not given: {listing(assumed)}."] if assumed else []),
        *records.remarks,
        *book.table.notes,
    ]
    if len(tables) > 1:
        counts = np.bincount(policies.table[sound], minlength=len(tables))
        served = (f"{table} ({count:,})" for table, count in zip(tables, counts, strict=True))
        notes.append(f"Policies on each table: {listing(served)}.")
    elif records.has("sex") and len(records.columns[records.roles["sex"]].sample) > 1:
        notes.append("One table serves both sexes. " + function("basis") + " gives each its own.")
    if deferred := int((policies.defer[sound] > 0).sum()):
        notes.append(f"{deferred:,} of {len(sound):,} annuities or policies are deferred.")
    if spouses := int((policies.spouse[sound] > 0).sum()):
        notes.append(f"{spouses:,} have a spouse's pension.")
        if (policies.defer[sound & (policies.spouse > 0)] > 0).any():
            start = "the death" if assumptions.spouse_at_death else "the member's starting age"
            notes.append(f"After a death in deferment, a spouse is paid from {start}.")
    if reasons := book.faults.reasons:
        notes.append(f"{len(reasons):,} row(s) cannot be read. The first: " + reasons[min(reasons)])
    return notes
