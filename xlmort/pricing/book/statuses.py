"""Which rows of a book are still in force, and in what standing."""

import re
from functools import partial

import numpy as np

from xlmort.arrays import BoolArray, FloatArray
from xlmort.errors import listing
from xlmort.pricing.book.ages import Calendar
from xlmort.records import dates, labels
from xlmort.records.columns import label, whole
from xlmort.records.records import Meanings, Records
from xlmort.wording import setting

IN_PAYMENT = ("pensioner", "disabled", "dependant")
_OF_SERVICE = re.compile("leav|left|term|dol|dot|austritt|sortie|baja|uscita|saida|uittr", re.I)


def read_statuses(records: Records, chosen_by_filter: bool) -> Meanings:
    """A column of kinds of member, or of products, serves where the status says no more than
    that a row is in force. Policies that a filter chose by their status need no known one.
    """
    is_of_policies = records.layout.file == labels.OF_POLICIES
    status = records.meanings("status", strict=not (chosen_by_filter and is_of_policies))
    if records.has("category") and not is_of_policies and not records.has("status"):
        status = records.meanings("category")
    known = status.known

    def kind(role: str, value: object) -> float:
        meaning = records.layout.meaning(records.roles[role], value, "status")
        meaning = meaning or (labels.STATUS.meaning(label(value)) if role == "product" else None)
        return known.index(meaning) if meaning in known else np.nan

    for role in filter(records.has, ("category", "product")):
        is_open = ~status.given | status.among("in force", "active")
        kinds = records.read(role, partial(kind, role), is_open)
        status = Meanings(np.fmax(status.codes, kinds), known)
    return status


def read_ended(records: Records, status: Meanings, calendar: Calendar) -> BoolArray:
    """The rows that died or left by the valuation date. A later date outweighs a status."""
    dead = _has_ended(records, calendar, status.among("dead"), "death", "died")
    left = _has_ended(records, calendar, status.among("left"), "lapse", "lapsed")
    if records.has("in_force"):
        left |= records.meanings("in_force").among("no")
    if records.has("exit"):
        exited = _exited(records, status, calendar, dead | left)
        # A mere end may be the maturity that a policy would have had.
        if "exit" in records.layout.words("exit") and not records.has("death_date", "lapse_date"):
            dead, left = dead & (exited != 0), left & (exited != 0)
        left = left | (exited == 1)
    counts = {"dead": dead, "lapsed, surrendered or otherwise ended": left & ~dead}
    if ended := [f"{rows.sum():,} {what}" for what, rows in counts.items() if rows.any()]:
        records.remarks.append(f"Rows that are worth nothing: {listing(ended)}.")
    return dead | left


def _has_ended(
    records: Records, calendar: Calendar, by_status: BoolArray, event: str, flag: str
) -> BoolArray:
    ended = by_status | records.meanings(flag).among("yes") if records.has(flag) else by_status
    if records.has(f"{event}_year"):
        year = records.read(f"{event}_year", whole(dates.FIRST_YEAR, dates.LAST_YEAR))
        ended = np.where(
            np.isnan(year), ended, year <= (calendar.date.year if calendar.date else np.inf)
        )
    if records.has(f"{event}_date"):
        happened = calendar.has_happened(f"{event}_date")
        ended = np.where(np.isnan(happened), ended, happened == 1)
    return ended


def _exited(records: Records, status: Meanings, calendar: Calendar, ended: BoolArray) -> FloatArray:
    """1 where the date of exit has ended a row, 0 where it is still to come, and otherwise NaN.

    A member's date of leaving or termination is that of leaving service, and ends nothing.
    """
    name = records.layout.names[records.roles["exit"]]
    is_from_service = status.among("deferred", *IN_PAYMENT * bool(_OF_SERVICE.search(name)))
    is_open = ~is_from_service & ~(status.given & (calendar.date is None))
    since = calendar.years_since("exit", is_open)
    is_unclear = ~ended & (status.given | (records.layout.file != labels.OF_POLICIES))
    cure = "If it ends all payment, add " + setting(columns={"lapse_date": name}) + ". "
    cure += "If it ends nothing, add " + setting(columns={name: "none"}) + "."
    what = "is past, but no status says that the row has ended."
    records.fail((since >= 0) & is_unclear, "exit", what, cure)
    return np.where(np.isnan(since), np.nan, since >= 0)
