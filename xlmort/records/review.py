"""Counts and totals that tie some records to their source, and checks on what they hold."""

from collections import Counter
from contextlib import suppress

import numpy as np

from xlmort.arrays import BoolArray, FloatArray
from xlmort.errors import XlmortError, listing
from xlmort.records import dates
from xlmort.records.aside import set_aside_remarks
from xlmort.records.columns import is_absent, label
from xlmort.records.doubts import refuse_doubts
from xlmort.records.reading import RecordTable
from xlmort.records.records import Records
from xlmort.records.roles import STUDY
from xlmort.tables.columns import combinations
from xlmort.tables.values import Rows

_OLDEST_LIKELY, _MOST_TIMES_THE_MEDIAN = 110, 100


def totals(read: RecordTable) -> Rows:
    """By status and sex as the records spell them. Amounts are for a year, and for all in a row."""
    records, rows = _records(read)
    roles = [role for role in ("status", "sex") if records.has(role)]
    if "status" not in roles and records.has("category"):
        roles.insert(0, "category")
    coded = [records.column(role).distinct(rows) for role in roles]
    group, examples = combinations([codes for codes, _ in coded], int(rows.sum()))
    count = records.quantity("count", 1)
    amount = np.nan_to_num(_amounts(records, count)) * count
    sums = [np.bincount(group, each[rows]) for each in (np.ones(records.size), count, amount)]
    labels = [
        [label(values[codes[row]]) or "(blank)" for codes, values in coded] for row in examples
    ]
    body: Rows = [[*names, *map(float, each)] for names, *each in zip(labels, *sums, strict=True)]
    body.sort(key=lambda row: str(row[: len(roles)]))
    whole = ["Total", *[""] * (len(roles) - 1), *(float(each.sum()) for each in sums)]
    return [[*(roles or ["group"]), "rows", "policies", "amount"], *body * bool(roles), whole]  # type: ignore[list-item]


def findings(read: RecordTable, year: int | None) -> dict[str, str]:
    """What each check finds, or nothing. `year` is that of the valuation, or the study's last."""
    records, rows = _records(read)
    try:
        refuse_doubts(read.layout, read.columns, every_label=True)
        doubt = ""
    except XlmortError as problem:
        doubt = problem.what[0].upper() + problem.what[1:]
    found = {"Columns and labels": doubt, "Repeated ids": _repeated(records, rows)}
    found["Ages"] = _named(
        read, rows & _unlikely_ages(records, year), f"age(s) are not from 0 to {_OLDEST_LIKELY}"
    )
    if records.has("amount", "added_amount"):
        amount = _amounts(records, records.quantity("count", 1))
        usual = np.median(amount[amount > 0]) if (amount > 0).any() else 0
        unlikely = ~(amount >= 0) | (amount > _MOST_TIMES_THE_MEDIAN * usual)
        what = f"amount(s) are missing, negative or over {_MOST_TIMES_THE_MEDIAN} times the median"
        found["Amounts"] = _named(read, rows & unlikely, what)
    if records.has("spouse_age", "spouse_birth"):
        has_share = records.has("spouse", "spouse_pension", "form")
        found["Spouses"] = "Spouses have ages, but no column gives their share." * (not has_share)
    return found


def _records(read: RecordTable) -> tuple[Records, BoolArray]:
    """And the rows that are not notes or totals."""
    records = read.records()
    essential = next(filter(records.has, ("birth", "issue_year", "issue_age")), None)
    if read.layout.use == STUDY and essential:
        set_aside_remarks(records, records.roles[essential])
    if not records.sound.any():
        raise read.table.argument.error("there are no records.", "Select the data as well.")
    return records, records.sound.copy()


def _amounts(records: Records, count: FloatArray) -> FloatArray:
    sizes = {"for_all": 1 / np.where(count > 0, count, 1)}
    if records.has("frequency"):
        sizes["per_payment"] = records.meanings("frequency", strict=False).values(float, 1)
    return records.money("amount added_amount", np.nan, **sizes)


def _repeated(records: Records, rows: BoolArray) -> str:
    if not (role := next(filter(records.has, ("policy", "member")), None)):
        return ""
    ids = (x for x, kept in zip(records.column(role).cells(), rows, strict=True) if kept)
    counts = Counter(label(each) for each in ids if not is_absent(each))
    repeated = [each for each, count in counts.items() if count > 1]
    return f"{len(repeated):,} id(s) are on more than one row: {listing(repeated, 5)}." * bool(
        repeated
    )


def _unlikely_ages(records: Records, year: int | None) -> BoolArray:
    if role := next(filter(records.has, ("age", "birth", "issue_age")), None):
        if role != "birth":
            return ~(records.quantity(role) <= _OLDEST_LIKELY)

        def born(value: object) -> float:
            for order in dates.DATE_ORDERS:
                with suppress(XlmortError):
                    return dates.read_date(value, order, dates.plausible_years(role, year)).year
            return np.nan

        years = records.read(role, born)
        if year is None or records.layout.use == STUDY:
            return np.isnan(years)
        return ~((years <= year) & (years >= year - _OLDEST_LIKELY))
    return np.zeros(records.size, dtype=bool)


def _named(read: RecordTable, rows: BoolArray, what: str) -> str:
    numbers = (read.table.positions[rows] + read.table.argument.top_row).tolist()
    return f"{len(numbers):,} {what}, in rows {listing(numbers, 5)}." * bool(numbers)
