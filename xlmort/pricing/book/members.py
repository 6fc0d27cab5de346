"""What a scheme's members have beyond an annuity: a status, a starting age and a spouse."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xlmort import limits
from xlmort.arrays import BoolArray, FloatArray
from xlmort.errors import XlmortError, suggest
from xlmort.pricing.annuities import years_until
from xlmort.pricing.book.ages import read_ages
from xlmort.pricing.book.columns import BookColumns
from xlmort.pricing.book.doubtful import labels, statuses_named
from xlmort.pricing.book.headers import is_of_members
from xlmort.pricing.book.words import DEFERRED as DEFERRED
from xlmort.pricing.book.words import DEPENDANT, MARRIED, PENSIONER, STATUSES
from xlmort.pricing.terms import LARGEST_AMOUNT
from xlmort.tables.spelling import class_key, header_key
from xlmort.tables.values import Cell, show, to_label

_NO_STATUS = 'If the column says something else, add "columns=status:none".'
MALE, FEMALE = (class_key("sex", label) for label in "MF")


@dataclass(frozen=True, eq=False)
class Spouses:
    """`share` is of the member's pension, times the chance that there is a spouse."""

    share: FloatArray
    age: FloatArray
    role: str = "spouse_age"
    """The column that gave the ages."""


def read_statuses(columns: BookColumns, roles: Sequence[str]) -> FloatArray:
    """From the first of `roles` that holds a known word. NaN where none is given."""
    table, headers = columns.table, columns.roles
    is_strict = is_of_members(table, headers)
    for role in (role for role in roles if role in headers):
        if statuses_named(table, headers[role]):
            strictly = is_strict and role == "status"
            return columns.converted(role, _to_status if strictly else _status_if_any)
    # Codes such as P and D must not leave a deferred pension in payment, or the reverse.
    header = headers.get("status", "")
    is_coded = is_strict and "status" in header_key(header) and "defer" not in headers
    if is_coded and (columns.gives("start_age") or len(labels(table, header)) > 1):
        return columns.converted("status", _to_status)
    return np.broadcast_to(np.nan, len(columns))


def read_deferments(
    columns: BookColumns, age: FloatArray, annuity: BoolArray, status: FloatArray
) -> FloatArray:
    """The years until each annuity starts. A pension in payment has no starting age to wait for."""
    defer = columns.numbers("defer", 0, limits.OLDEST_AGE)
    in_payment = (status == PENSIONER) | (status == DEPENDANT)
    if not columns.gives("start_age"):
        if "defer" not in columns.roles and (status == DEFERRED).any():
            raise columns.table.argument.error(
                "deferred members need the age at which their pensions start.",
                'Add a column start_age, or an option such as "assume=start_age:65".',
            )
        return defer
    start = columns.numbers("start_age", np.nan, limits.OLDEST_AGE, None, annuity & (defer == 0))
    waits = annuity & ~in_payment & ~np.isnan(start)
    wait = np.asarray(years_until(start, age))
    agree = (defer == 0) | (np.abs(defer - wait) < 1)
    columns.require(~waits | agree, "defer", "disagrees with the starting age. Keep one of them.")
    is_known = ~annuity | (status != DEFERRED) | waits | (defer > 0)
    columns.require(is_known, "start_age", "is no starting age for a deferred member. Fill it in.")
    if late := int(((status == DEFERRED) & waits & (wait == 0)).sum()):
        columns.remarks.append(f"{late:,} deferred member(s) past the starting age start at once.")
    return np.where(waits & (defer == 0), wait, defer)


def read_spouses(
    columns: BookColumns,
    age: FloatArray,
    amount: FloatArray,
    may_have_one: BoolArray,
    may_keep_one: BoolArray,
    date: datetime.date | None,
    order: str | None,
    age_gap: float | None,
) -> Spouses:
    """Where a spouse's age is not given, a man is `age_gap` years older than a woman.

    A share is assumed only for those who `may_have_one`, and read for those who `may_keep_one`.
    """
    has_ages = age_gap is not None or any(
        x in columns.roles for x in ("spouse_age", "spouse_birth")
    )
    share = _shares(columns, amount, may_have_one) * may_keep_one
    if not share.any():
        return Spouses(np.broadcast_to(0.0, len(columns)), np.broadcast_to(np.nan, len(columns)))
    share = share * columns.numbers("married", 1, 1, lambda cell: _to_married(columns, cell))
    cure = 'Give it, or an option such as "age_gap=3"; or set married to 0.'
    if not has_ages:
        raise columns.table.argument.error("spouses need a column spouse_age.", cure)
    spouse_age, role = read_ages(columns, "spouse_", date, order)
    if age_gap is not None and (lacking := (share > 0) & np.isnan(spouse_age)).any():
        older = sexes(columns, lacking)
        spouse_age = np.where(lacking, age - age_gap * older, spouse_age)
        columns.remarks.append(f"{lacking.sum():,} spouses' ages come from age_gap={age_gap:g}.")
    columns.require(~((share > 0) & np.isnan(spouse_age)), role, f"is no spouse's age. {cure}")
    return Spouses(share, spouse_age, role)


def sexes(columns: BookColumns, needed: BoolArray) -> FloatArray:
    """1 for a man and -1 for a woman."""
    codes, given = columns.classes(columns.header("sex"), "sex")
    signs = np.array([{MALE: 1.0, FEMALE: -1.0}.get(class_key("sex", x), 0) for x in given])[codes]
    columns.require(~needed | (signs != 0), "sex", "does not tell the spouse's sex. Give M or F.")
    return np.asarray(signs)


def _shares(columns: BookColumns, amount: FloatArray, may_have_one: BoolArray) -> FloatArray:
    """A spouse's pension that is given as an amount comes before a share."""
    share, header = columns.numbers("spouse", 0, 1, None, may_have_one), columns.roles.get("spouse")
    if header is not None and (share == 1).any() and not (share % 1).any():
        columns.remarks.append(
            f"A 1 under {header} continues the whole pension. If it only says that there is a "
            "spouse, head the column married."
        )
    if "spouse_pension" not in columns.roles:
        return share
    pension = columns.numbers("spouse_pension", np.nan, LARGEST_AMOUNT)
    if (given := pension > 0).any() and np.median(pension[given] / amount[given].clip(1)) < 0.05:
        raise columns.table.argument.error(
            f"{show(columns.roles['spouse_pension'])} is too small for yearly amounts.",
            "If it holds shares of the member's pension, head it spouse.",
        )
    stated = np.divide(pension, amount, out=np.zeros(len(amount)), where=amount > 0)
    return np.where(np.isnan(pension), share, stated)


def _to_married(columns: BookColumns, cell: Cell) -> float | None:
    named = MARRIED.get(header_key(str(cell)))
    return columns.table.argument.to_number(cell) if named is None else named


def _to_status(cell: Cell) -> float | None:
    label = to_label(cell)
    if label and header_key(label) not in STATUSES:
        cure = suggest(label, ("pensioner", "deferred", "dependant"))
        raise XlmortError(
            f"{show(cell)} is not a status that can be valued.", f"{cure} {_NO_STATUS}"
        )
    return STATUSES.get(header_key(label))


def _status_if_any(cell: Cell) -> float | None:
    return STATUSES.get(header_key(str(cell)))
