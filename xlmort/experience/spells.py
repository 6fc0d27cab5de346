"""Turns policy records, in either layout, into spells of exposure."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from functools import partial
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from xlmort import limits
from xlmort.arrays import BoolArray, FloatArray
from xlmort.errors import XlmortError
from xlmort.records import dates
from xlmort.records.columns import is_absent, label, number, whole
from xlmort.records.labels import years_named
from xlmort.records.layout import Layout
from xlmort.records.records import Records
from xlmort.records.roles import DATE, LARGEST_AMOUNT, ROLES
from xlmort.records.uses import is_dated
from xlmort.tables.spelling import header_key
from xlmort.wording import option, setting

Moments: TypeAlias = NDArray[np.int32]

QUARTERS = 4
"""Whole-year records are timed in quarters of a year, and dated ones in days."""
NEVER = 2**30

_DEATH, _LEFT, _IN_FORCE, _MEMBER = 2.0, 1.0, 0.0, -1.0
_STANDINGS = {
    "dead": _DEATH,
    "left": _LEFT,
    **dict.fromkeys(("in force", "active", "paid up"), _IN_FORCE),
}
"""Any other status, such as pensioner, is in force too, but is often kept after a death."""
_MOST_IN_A_ROW = 10_000_000
_HINTS_AT_A_TERM = re.compile(
    r"(?<![a-z])(term|temporary|endowment)(?![a-z])"
    r"|(?<![a-z])[a-z]?t[a-z]?[-_ ]?[0-9]|[0-9][-_ ]?(t|y|yr|years?)(?![a-z])|^#"
)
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
    count: NDArray[np.int32]
    group: NDArray[np.int32]

    def keep(self, wanted: BoolArray) -> "Spells":
        if wanted.all():
            return self
        return Spells(*(getattr(self, each.name)[wanted] for each in fields(self)))


class SpellReader:
    """Reads batches of records, failing the impossible ones.

    `last_year` is the study's, if that is stated: it settles the century of a year such as 56.
    """

    def __init__(self, layout: Layout, date_order: str | None, death_status: Sequence[str]) -> None:
        if death_status and not layout.has("status"):
            raise XlmortError(
                "The policies have no status column.", "Remove " + option("death_status") + "."
            )
        self.ticks = dates.DAYS if is_dated(layout) else QUARTERS
        self.date_order = date_order
        self.last_year: int | None = None
        self.has_amounts = layout.has("amount", "added_amount") and not (
            not layout.has("amount") and layout.reading("added_amount").is_guessed
        )
        self.remarks: list[str] = []
        self._order_is_stated = date_order is not None
        self._layout = layout
        self._death_status = {header_key(word) for word in death_status}
        self.unseen_death_status = set(self._death_status)
        self._moments: dict[str, dict[object, float]] = defaultdict(dict)

    def read(self, records: Records) -> Spells:
        is_in_days = self.ticks == dates.DAYS
        birth, issue, entry, death, leaving, expiry = (
            self._dated if is_in_days else self._whole_years
        )(records)
        died = ~np.isnan(death)
        end = np.where(died, death, np.fmin(leaving, expiry))
        recorded = np.fmax(entry + 1, np.where(died, death, np.minimum(leaving, end)))
        too_old = recorded > birth + (limits.OLDEST_AGE + 1) * self.ticks
        records.fail(too_old, "birth issue_age", f"gives an age over {limits.OLDEST_AGE}.")
        count = np.ones(records.size)
        if records.has("count"):
            count = np.nan_to_num(_required(records, "count", whole(0, _MOST_IN_A_ROW)))
        amount = self._amounts(records, count)
        birth_, issue_, entry_, end_, recorded_ = (
            np.where(np.isnan(time), NEVER, time).astype(np.int32)
            for time in (birth, issue, entry, end, recorded)
        )
        group = np.zeros(len(died), np.int32)
        return Spells(
            birth_, issue_, entry_, end_, recorded_, died, amount, count.astype(np.int32), group
        )

    def _amounts(self, records: Records, count: FloatArray) -> FloatArray:
        """Results by lives need none, so a column only guessed to hold them fails no row."""
        if not self.has_amounts:
            return np.ones(records.size)
        layout = records.layout
        is_guessed = records.has("amount") and layout.reading("amount").is_guessed
        own = (
            Records(layout, records.columns, records.size, used=records.used)
            if is_guessed
            else records
        )
        own.sound &= records.sound
        if own.has("amount"):
            plain = own.column("amount").numbers
            own.fail((plain < 0) | (plain > LARGEST_AMOUNT), "amount", "is negative or too large.")
        amount = own.money("amount added_amount", for_all=1 / count.clip(1))
        own.fail(np.isnan(amount), "amount added_amount", "is missing.", "Fill it in.")
        if is_guessed and own.faults:
            self.has_amounts = False
            del records.used[records.roles["amount"]]
            self.remarks.append(
                f"{records.header('amount')} has gaps, so there are no results by amounts. "
                "Fill them in to have those."
            )
        return np.nan_to_num(amount)

    def _whole_years(self, records: Records) -> tuple[FloatArray, ...]:
        year = whole(dates.FIRST_YEAR, dates.LAST_YEAR)
        issued = _required(records, "issue_year", year)
        age = _required(records, "issue_age", whole(0, limits.OLDEST_AGE))
        died, lapsed = records.read("death_year", year), records.read("lapse_year", year)
        expires = issued + np.ceil(_terms(records))
        _fail(records, died < issued, "death_year", "is before the year of issue.")
        _fail(records, lapsed < issued, "lapse_year", "is before the year of issue.")
        _fail(records, died > lapsed, "death_year", "is after the policy lapsed.")
        _fail(records, died > expires, "death_year", "is after the term expired.")
        _check_causes(records, died, lapsed, self._standings(records))

        def midway(year: FloatArray) -> FloatArray:
            """Halfway through the part of that year for which the policy could be in force."""
            return np.asarray(QUARTERS * year + 2 + (year == issued) - (year == expires), float)

        # A lapse recorded in the year of expiry is the expiry itself.
        leaving = midway(lapsed) + (lapsed == expires)
        issue = QUARTERS * issued
        birth, expiry = issue - QUARTERS * age, QUARTERS * expires + 2
        return birth, issue, issue + 2, midway(died), leaving, expiry

    def _dated(self, records: Records) -> tuple[FloatArray, ...]:
        self._study_dates(records)

        def moments(role: str, read: Callable[..., FloatArray] = Records.read) -> FloatArray:
            return read(records, role, partial(self._moment, role))

        entry = moments("entry" if records.has("entry") else "issue", _required)
        issue = moments("issue", _required) if records.has("issue") else entry
        if records.has("birth"):
            birth = moments("birth", _required)
        else:
            birth = issue - dates.DAYS * _required(
                records, "issue_age", whole(0, limits.OLDEST_AGE)
            )
        # The day of exit is a day of exposure, so a spell ends when the next day begins.
        exit_, death, lapse, expiry = (
            moments(role) + 1 for role in ("exit", "death_date", "lapse_date", "expiry")
        )
        if not records.has("expiry"):
            expiry = issue + np.round(dates.DAYS * _terms(records))
        _fail(records, issue < birth, "issue entry", "is before the date of birth.")
        _fail(records, entry < issue, "entry", "is before the date of issue.")
        for role, time in (("exit", exit_), ("death_date", death), ("lapse_date", lapse)):
            _fail(records, time <= entry, role, "is before the date of entry.")
        _fail(records, expiry <= entry, "expiry entry", "leaves no cover after entry.")
        status = self._standings(records)
        if not records.has("death_date"):
            says_died = records.meanings("died").among("yes")
            death = np.where((status == _DEATH) | says_died, exit_, np.nan)
            if not records.has("died"):
                unexplained = np.isnan(status) & ~np.isnan(exit_) & (not self._death_status)
                _fail(records, unexplained, "status", "does not say why the policy ended.")
        leaving = np.fmin(exit_, lapse)
        _fail(records, death > leaving, "death_date exit", "is a death after the policy ended.")
        _fail(records, death > expiry, "death_date exit", "is a death after the term expired.")
        _check_causes(records, death, leaving, status)
        return birth, issue, entry, death, leaving, expiry

    def _study_dates(self, records: Records) -> None:
        """Settle what no single date shows: the order of day and month, and years for dates."""
        unseen: list[object] = []
        for role in (x for x in records.roles if ROLES[x].kind is DATE and x != "start_date"):
            values = records.column(role).distinct()[1]
            unseen += [value for value in values if value not in self._moments[role]]
            given = (value for value in values if not is_absent(value))
            if not all(map(is_absent, values)) and all(map(dates.is_year, given)):
                raise XlmortError(
                    f"The column {records.header(role)} holds years, not dates.",
                    "Give dates, or issue year, issue age, year of death and year of lapse.",
                )
        if not self._order_is_stated:
            self.date_order = dates.settle_order(unseen, self.date_order)

    def _moment(self, role: str, value: object) -> float:
        moments = self._moments[role]
        if isinstance(value, bool) or value not in moments:
            date = dates.read_date(
                value, self.date_order, dates.plausible_years(role, self.last_year)
            )
            is_open = date.year == limits.LAST_YEAR
            if not (is_open or dates.FIRST_YEAR <= date.year <= dates.LAST_YEAR):
                raise XlmortError(f"is not from {dates.FIRST_YEAR} to {dates.LAST_YEAR}.")
            moments[value] = np.nan if is_open else dates.moment(date)
        return moments[value]

    def _standings(self, records: Records) -> FloatArray:
        """Beside the times of death, a column only guessed to hold statuses denies none."""
        layout, found = records.layout, np.full(records.size, np.nan)
        has_others = records.has("death_date", "death_year", "died")

        def standing(position: int, value: object) -> float:
            if (key := header_key(label(value))) in self._death_status:
                self.unseen_death_status.discard(key)
                return _DEATH
            is_extra = layout.readings[position].is_guessed and (has_others or position != plainest)
            meaning = layout.meaning(position, value)
            if meaning is None and (
                label(value).startswith("#") or not (self._death_status or is_extra)
            ):
                raise records.unknown_label(position, value)
            known = _STANDINGS.get(meaning or "in force", _MEMBER)
            return _MEMBER if is_extra and known == _IN_FORCE else known

        positions = layout.positions("status")
        plainest = min(positions, key=lambda n: layout.readings[n].is_guessed, default=None)
        for position in positions:
            found = np.fmax(found, records.read_at(position, partial(standing, position)))
        return found


def _fail(records: Records, where: BoolArray, roles: str, problem: str) -> None:
    if records.has(*roles.split()):
        records.fail(where, roles, problem)


def _required(records: Records, role: str, conversion: Callable[[object], float]) -> FloatArray:
    values = records.read(role, conversion)
    records.fail(np.isnan(values), role, "is missing.", "Fill it in.")
    return values


def _terms(records: Records) -> FloatArray:
    """Years of cover, or NaN for the whole of life."""
    layout = records.layout
    reading = layout.reading("original_term") if records.has("original_term") else None
    if reading and (reading.unit == "months" or not reading.released):
        years = records.quantity("original_term")
        years = np.where(years == 0, _WHOLE_OF_LIFE_TERM, years)
    else:
        years = records.read("original_term", _term)
    if not records.has("product") or layout.reading("product").is_guessed:
        return years
    unstated = np.isnan(years)
    return np.where(unstated, records.read("product", _term_of_type, unstated), years)


def _check_causes(
    records: Records, death: FloatArray, leaving: FloatArray, status: FloatArray
) -> None:
    """Statuses and indicators must agree with the times of death and leaving."""
    died = ~np.isnan(death)
    never_ends = ~died & np.isnan(leaving)
    if records.has("died"):
        says = records.meanings("died")
        records.fail(says.among("yes") & ~died, "died", "marks a death but not its time.")
        records.fail(says.among("no") & died, "died", "denies a death that is recorded.")
    if records.has("lapsed"):
        says_lapsed = records.meanings("lapsed").among("yes")
        records.fail(says_lapsed & never_ends, "lapsed", "marks a lapse but not its time.")
    _fail(records, (status == _DEATH) & ~died, "status", "marks a death but not its time.")
    denies = ((status == _LEFT) | (status == _IN_FORCE)) & died
    _fail(records, denies, "status", "denies a death that is recorded.")
    _fail(records, (status == _LEFT) & never_ends, "status", "marks an exit but not its time.")


def _term(value: object) -> float:
    years = number(value)
    return years if years == _WHOLE_OF_LIFE_TERM else whole(1, limits.OLDEST_AGE)(years)


def _term_of_type(value: object) -> float:
    if years := years_named(text := label(value)):
        return years
    if _HINTS_AT_A_TERM.search(text.casefold()):
        raise XlmortError(
            "does not give the years of cover.",
            "Add a column headed term; or if every expiry is recorded as an exit, "
            + setting(columns={"type": "none"})
            + ".",
        )
    return np.nan
