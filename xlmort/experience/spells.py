"""Turns policy records, in either layout, into spells of exposure."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from xlmort import limits
from xlmort.arrays import BoolArray, FloatArray
from xlmort.errors import XlmortError
from xlmort.experience import dates
from xlmort.experience.policy_columns import DATE_ROLES, Layout
from xlmort.experience.records import Records, is_absent, label, number, whole
from xlmort.tables.spelling import header_key

Moments: TypeAlias = NDArray[np.int32]

QUARTERS = 4
"""Whole-year records are timed in quarters of a year, and dated ones in days."""
NEVER = 2**30

_YES = {"1", "y", "yes", "true", "x"}
_NO = {"0", "n", "no", "false"}
_DEATH, _LEFT, _IN_FORCE = 2.0, 1.0, 0.0
_STATUS_WORDS = {
    _DEATH: "d death dead died deceased deathclaim",
    _LEFT: "l w lapse lapsed surrender surrendered withdrawal withdrawn expired expiry matured "
    "maturity cancelled canceled terminated transferred left",
    _IN_FORCE: "a if active inforce alive current paidup censored",
}
_STATUSES = {word: kind for kind, words in _STATUS_WORDS.items() for word in words.split()}
_TERM_TYPE = re.compile(r"(?:t|term)([0-9]{1,3})|([0-9]{1,3})(?:year|yr)term")
_HINTS_AT_A_TERM = re.compile(
    r"(?<![a-z])(term|temporary|endowment)(?![a-z])"
    r"|(?<![a-z])[a-z]?t[a-z]?[-_ ]?[0-9]|[0-9][-_ ]?(t|y|yr|years?)(?![a-z])|^#"
)
_LONGEST_NAMED_TERM = 50
_WHOLE_OF_LIFE_TERM = 999


@dataclass(frozen=True, eq=False)
class Spells:
    """Each life is exposed from `entry` up to, but not including, `end`.

    Ages count from `birth` and durations from `issue`. `recorded` is the end of the last event
    that the record itself states, which leaves out a future expiry.
    """

    birth: Moments
    issue: Moments
    entry: Moments
    end: Moments
    recorded: Moments
    died: BoolArray
    amount: FloatArray
    group: NDArray[np.int32]

    def keep(self, wanted: BoolArray) -> "Spells":
        if wanted.all():
            return self
        return Spells(*(getattr(self, each.name)[wanted] for each in fields(self)))


class SpellReader:
    """Reads batches of records, flagging the impossible ones."""

    def __init__(self, layout: Layout, date_order: str | None, death_status: Sequence[str]) -> None:
        if death_status and "status" not in layout.roles:
            raise XlmortError(
                "The policies have no status column.", "Remove the option death_status."
            )
        self.ticks = dates.DAYS if layout.dated else QUARTERS
        self.date_order = date_order
        self._order_is_stated = date_order is not None
        self._layout = layout
        self._death_status = {header_key(word) for word in death_status}
        self.unseen_death_status = set(self._death_status)
        self._moments: dict[object, float] = {}

    def read(self, records: Records) -> Spells:
        batch = _Batch(records, self._layout.roles)
        birth, issue, entry, death, leaving, expiry = (
            self._dated(batch) if self._layout.dated else self._whole_years(batch)
        )
        died = ~np.isnan(death)
        end = np.where(died, death, np.fmin(leaving, expiry))
        recorded = np.fmax(entry + 1, np.where(died, death, np.minimum(leaving, end)))
        too_old = recorded > birth + (limits.OLDEST_AGE + 1) * self.ticks
        batch.flag(too_old, ("birth", "issue_age"), f"gives an age over {limits.OLDEST_AGE}.")
        amount = np.ones(len(died))
        if "amount" in batch.roles:
            amount = batch.required("amount", number)
            batch.flag((amount < 0) | (amount > 1e15), ("amount",), "is negative or too large.")
        birth_, issue_, entry_, end_, recorded_ = (
            np.where(np.isnan(time), NEVER, time).astype(np.int32)
            for time in (birth, issue, entry, end, recorded)
        )
        group = np.zeros(len(died), np.int32)
        return Spells(birth_, issue_, entry_, end_, recorded_, died, amount, group)

    def _whole_years(self, batch: "_Batch") -> tuple[FloatArray, ...]:
        year = whole(dates.FIRST_YEAR, dates.LAST_YEAR)
        issued = batch.required("issue_year", year)
        age = batch.required("issue_age", whole(0, limits.OLDEST_AGE))
        died, lapsed = batch.optional("death_year", year), batch.optional("lapse_year", year)
        expires = issued + batch.terms()
        batch.flag(died < issued, ("death_year",), "is before the year of issue.")
        batch.flag(lapsed < issued, ("lapse_year",), "is before the year of issue.")
        batch.flag(died > lapsed, ("death_year",), "is after the policy lapsed.")
        batch.flag(died > expires, ("death_year",), "is after the term expired.")
        batch.check_causes(died, lapsed, batch.optional("status", self._status))

        def midway(year: FloatArray) -> FloatArray:
            """Halfway through the part of that year for which the policy could be in force."""
            return np.asarray(QUARTERS * year + 2 + (year == issued) - (year == expires), float)

        # A lapse recorded in the year of expiry is the expiry itself.
        leaving = midway(lapsed) + (lapsed == expires)
        issue = QUARTERS * issued
        birth, expiry = issue - QUARTERS * age, QUARTERS * expires + 2
        return birth, issue, issue + 2, midway(died), leaving, expiry

    def _dated(self, batch: "_Batch") -> tuple[FloatArray, ...]:
        self._study_dates(batch)
        entry = batch.required("entry" if "entry" in batch.roles else "issue", self._moment)
        issue = batch.required("issue", self._moment) if "issue" in batch.roles else entry
        if "birth" in batch.roles:
            birth = batch.required("birth", self._moment)
        else:
            birth = issue - dates.DAYS * batch.required("issue_age", whole(0, limits.OLDEST_AGE))
        # The day of exit is a day of exposure, so a spell ends when the next day begins.
        exit_, death, lapse, expiry = (
            batch.optional(role, self._moment) + 1
            for role in ("exit", "death_date", "lapse_date", "expiry")
        )
        if "expiry" not in batch.roles:
            expiry = issue + dates.DAYS * batch.terms()
        batch.flag(issue < birth, ("issue", "entry"), "is before the date of birth.")
        batch.flag(entry < issue, ("entry",), "is before the date of issue.")
        for role, time in (("exit", exit_), ("death_date", death), ("lapse_date", lapse)):
            batch.flag(time <= entry, (role,), "is before the date of entry.")
        batch.flag(expiry <= entry, ("expiry", "entry"), "leaves no cover after entry.")
        status = batch.optional("status", self._status)
        if "death_date" not in batch.roles:
            says_died = batch.optional("died", _indicator) == 1
            death = np.where((status == _DEATH) | says_died, exit_, np.nan)
            if "died" not in batch.roles:
                unexplained = np.isnan(status) & ~np.isnan(exit_) & (not self._death_status)
                batch.flag(unexplained, ("status",), "does not say why the policy ended.")
        leaving = np.fmin(exit_, lapse)
        batch.flag(death > leaving, ("death_date", "exit"), "is a death after the policy ended.")
        batch.flag(death > expiry, ("death_date", "exit"), "is a death after the term expired.")
        batch.check_causes(death, leaving, status)
        return birth, issue, entry, death, leaving, expiry

    def _study_dates(self, batch: "_Batch") -> None:
        """Settle what no single date shows: the order of day and month, and years for dates."""
        unseen: list[object] = []
        for position in (batch.roles[role] for role in DATE_ROLES if role in batch.roles):
            values = batch.records.columns[position].values
            unseen += [value for value in values if value not in self._moments]
            given = (value for value in values if not is_absent(value))
            if not all(map(is_absent, values)) and all(map(_is_year, given)):
                raise XlmortError(
                    f"The column {batch.records.headers[position]} holds years, not dates.",
                    "Give dates, or issue year, issue age, year of death and year of lapse.",
                )
        if not self._order_is_stated:
            self.date_order = dates.settle_order(unseen, self.date_order)

    def _moment(self, value: object) -> float:
        if isinstance(value, bool) or value not in self._moments:
            date = dates.read_date(value, self.date_order)
            is_open = date.year == limits.LAST_YEAR
            if not (is_open or dates.FIRST_YEAR <= date.year <= dates.LAST_YEAR):
                raise XlmortError(f"is not from {dates.FIRST_YEAR} to {dates.LAST_YEAR}.")
            self._moments[value] = np.nan if is_open else dates.moment(date)
        return self._moments[value]

    def _status(self, value: object) -> float:
        key = header_key(label(value))
        if key in self._death_status:
            self.unseen_death_status.discard(key)
            return _DEATH
        if key in _STATUSES:
            return _STATUSES[key]
        if self._death_status and not label(value).startswith("#"):
            return _IN_FORCE
        raise XlmortError("is not a known status.", "Name those that mean death in death_status.")


@dataclass(frozen=True)
class _Batch:
    """Records, with their columns reached by role."""

    records: Records
    roles: dict[str, int]

    def flag(self, where: BoolArray, roles: Sequence[str], problem: str) -> None:
        """Put a fault down to the first of `roles` that the file has."""
        if present := [self.roles[role] for role in roles if role in self.roles]:
            self.records.flag(where, present[0], problem)

    def optional(self, role: str, conversion: Callable[[object], float]) -> FloatArray:
        if role not in self.roles:
            return np.full(len(self.records.rows), np.nan)
        return self.records.read(self.roles[role], conversion)

    def required(self, role: str, conversion: Callable[[object], float]) -> FloatArray:
        values = self.optional(role, conversion)
        self.flag(np.isnan(values), (role,), "is missing. Fill it in.")
        return values

    def terms(self) -> FloatArray:
        """Years of cover, or NaN for the whole of life."""
        years = self.optional("term", _term)
        if "type" not in self.roles:
            return years
        unstated = np.isnan(years)
        by_type = self.records.read(self.roles["type"], _term_of_type, unstated)
        return np.where(unstated, by_type, years)

    def check_causes(self, death: FloatArray, leaving: FloatArray, status: FloatArray) -> None:
        """Statuses and indicators must agree with the times of death and leaving."""
        died = ~np.isnan(death)
        never_ends = ~died & np.isnan(leaving)
        says_died = self.optional("died", _indicator)
        self.flag((says_died == 1) & ~died, ("died",), "marks a death but not its time.")
        self.flag((says_died == 0) & died, ("died",), "denies a death that is recorded.")
        says_lapsed = self.optional("lapsed", _indicator) == 1
        self.flag(says_lapsed & never_ends, ("lapsed",), "marks a lapse but not its time.")
        self.flag((status == _DEATH) & ~died, ("status",), "marks a death but not its time.")
        self.flag((status < _DEATH) & died, ("status",), "denies a death that is recorded.")
        self.flag((status == _LEFT) & never_ends, ("status",), "marks an exit but not its time.")


def _is_year(value: object) -> bool:
    text = label(value)
    return len(text) == 4 and text.isdecimal() and dates.FIRST_YEAR <= int(text) <= dates.LAST_YEAR


def _indicator(value: object) -> float:
    text = re.sub(r"[.,]0+$", "", label(value).casefold())
    if text not in _YES | _NO:
        raise XlmortError("is neither yes nor no.", "Write 1 or 0.")
    return float(text in _YES)


def _term(value: object) -> float:
    years = number(value)
    return years if years == _WHOLE_OF_LIFE_TERM else whole(1, limits.OLDEST_AGE)(years)


def _term_of_type(value: object) -> float:
    """T20 and `20 year term` last 20 years. T65 might mean to age 65, so it is not guessed."""
    key = header_key(label(value))
    match = _TERM_TYPE.fullmatch(key)
    if match and 1 <= (years := int(match[1] or match[2])) <= _LONGEST_NAMED_TERM:
        return years
    if match or _HINTS_AT_A_TERM.search(label(value).casefold()):
        raise XlmortError(
            "does not give the years of cover.",
            "Add a column headed term, or ignore the types with type:none in the option columns.",
        )
    return np.nan
