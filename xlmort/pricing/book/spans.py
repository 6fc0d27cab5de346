"""The years that a policy has run and has left, however its records give them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlmort import limits
from xlmort.arrays import BoolArray, FloatArray
from xlmort.errors import XlmortError
from xlmort.pricing.annuities import years_until
from xlmort.pricing.book.ages import Calendar
from xlmort.pricing.book.statuses import IN_PAYMENT
from xlmort.records import labels
from xlmort.records.columns import label
from xlmort.records.records import Meanings, Records
from xlmort.records.roles import ROLES
from xlmort.records.uses import STARTS
from xlmort.wording import setting

SELECT_CURE = "Give each policy its years since issue, or add " + setting(duration="ultimate") + "."


@dataclass(eq=False)
class Spans:
    """Each span is read only when it is needed, so a column that nothing needs cannot fail."""

    records: Records
    calendar: Calendar
    annuity: BoolArray

    @cached_property
    def since_issue(self) -> FloatArray:
        """From a duration, a date of issue, or the ages now and at issue. Otherwise NaN."""
        records = self.records
        since = records.quantity("duration")
        for role in ("issue", "entry"):
            if records.has(role) and np.isnan(since).any():
                given = self.calendar.years_since(role, np.isnan(since))
                records.fail(
                    (given < 0) & ~self.annuity,
                    role,
                    "is after the valuation date.",
                    "Leave the row out.",
                )
                since = np.where(np.isnan(since), given.clip(0), since)
        if records.has("issue_age") and records.has("age", "birth") and np.isnan(since).all():
            since = self.calendar.ages()[0] - records.quantity("issue_age")
            records.fail(since < 0, "issue_age", "is above the age now.", "Correct it.")
        return since

    def ages(self) -> tuple[FloatArray, str]:
        records = self.records
        if records.has("issue_age") and not records.has("age", "birth"):
            if not records.layout.gives("duration", "issue", "entry"):
                raise XlmortError(
                    "it has ages at issue, but no duration or date of issue.",
                    "Add one. If the policies are new, add "
                    + setting(assume={"duration": 0})
                    + ".",
                )
            return records.quantity("issue_age") + self.since_issue, "issue_age"
        return self.calendar.ages()

    def durations(self, is_select: BoolArray) -> FloatArray:
        """A date of issue places the anniversaries only where the terms or the table rest on it."""
        records = self.records
        if not (is_select.any() or "since_issue" in vars(self)):
            return records.quantity("duration", 0)
        if is_select.any() and not records.layout.gives("duration", "issue", "entry", "issue_age"):
            raise XlmortError("a select table needs a column headed duration.", SELECT_CURE)
        unknown = is_select & np.isnan(self.since_issue)
        records.fail(
            unknown,
            "duration issue entry issue_age",
            "is no duration for a select table.",
            SELECT_CURE,
        )
        return np.nan_to_num(self.since_issue)

    def left_of(self, role: str, needed: BoolArray) -> FloatArray:
        """The years left of a term or of premiums, or NaN. What is left comes before the whole."""
        records, whole = self.records, f"original_{role}"
        left = records.quantity(role)
        original = records.quantity(whole)
        if role == "term" and not records.has("term", whole, "expiry", "end_age"):
            whole = "product"
            original = records.read(whole, lambda name: labels.years_named(label(name)) or np.nan)
        if (lacking := needed & records.sound & np.isnan(left) & ~np.isnan(original)).any():
            from_start = lacking & self.annuity & (role == "term")
            since = self._in_payment(from_start)
            if (lacking & ~from_start).any():
                since = np.where(from_start, since, self.since_issue)
            self._require_start(lacking & np.isnan(since), whole, "issue")
            if records.has("duration"):
                is_long_over = lacking & (role == "term") & (since > original + 1)
                self._refuse_as("duration", is_long_over, "duration_months", "is over the term.")
            left = np.where(lacking, (original - since).clip(0), left)
        return left

    def terms(self, age: FloatArray, defer: FloatArray, whole_life: BoolArray) -> FloatArray:
        """The years left after any deferment, or NaN. An end that is past leaves 0."""
        records = self.records
        term = self.left_of("term", ~whole_life)
        if records.has("expiry") and (lacking := np.isnan(term) & ~whole_life).any():
            left = -self.calendar.years_since("expiry", lacking) - defer
            term = np.where(lacking, left.clip(0), term)
        if records.has("end_age") and (lacking := np.isnan(term) & ~whole_life).any():
            end = records.quantity("end_age")
            term = np.where(lacking & (end > 0), (end - age - defer).clip(0), term)
        if records.has("exit") and self.calendar.date and self.calendar.holds_dates_to_come("exit"):
            to_come = self.calendar.years_since("exit", np.isnan(term) & ~whole_life) < 0
            self._refuse_as("exit", to_come, "expiry", "is still to come.")
        if records.has("pay_years") and not records.layout.reading("pay_years").released:
            is_unused = self.annuity & (defer == 0) & (records.quantity("pay_years") > 0)
            self._refuse_as("pay_years", is_unused, "term", "is on an annuity in payment.")
        return term

    def guarantees(self, defer: FloatArray, of_form: FloatArray) -> FloatArray:
        """The years left after any deferment. `of_form` are whole guarantees, as a form names."""
        records = self.records
        left = records.quantity("guarantee", assumed_for=self.annuity)
        if records.has("guarantee_end") and (lacking := np.isnan(left) & self.annuity).any():
            ending = -self.calendar.years_since("guarantee_end", lacking) - defer
            left = np.where(lacking, ending.clip(0), left)
        original = records.quantity("original_guarantee", assumed_for=self.annuity)
        original = np.where(np.isnan(original), of_form, original)
        if (lacking := np.isnan(left) & (original > 0) & self.annuity).any():
            since = np.where(defer > 0, 0.0, self._in_payment(lacking & (defer == 0)))
            self._require_start(lacking & np.isnan(since), "original_guarantee form", "start_date")
            left = np.where(lacking, (original - since).clip(0), left)
        return np.nan_to_num(left)

    def deferments(self, age: FloatArray, status: Meanings) -> FloatArray:
        """The years until each annuity starts. A pension in payment has nothing to wait for."""
        records, layout = self.records, self.records.layout
        defer = records.quantity("defer", 0)
        if not self.annuity.any():
            return defer
        may_wait = self.annuity & ~status.among(*IN_PAYMENT)
        must_wait = self.annuity & status.among(
            "deferred", *["active"] * (layout.file != labels.OF_POLICIES)
        )
        stated = records.quantity("start_age", assumed_for=np.zeros(records.size, dtype=bool))
        wait = np.where(np.isnan(stated), np.nan, years_until(stated, age))
        # Without a valuation date, a deferred member's starting age is enough.
        is_open = np.isnan(wait) | ((wait > 0) & ~must_wait) | (self.calendar.date is not None)
        by_date = self._until_start(may_wait & is_open & (defer == 0))
        conflict = may_wait & (np.abs(by_date.clip(0) - wait) >= 1)
        what, cure = "disagrees with the starting age.", "Keep one, or mark the row a pensioner."
        records.fail(conflict, "start_date normal_start_date issue entry", what, cure)
        wait = np.where(np.isnan(wait), by_date.clip(0), wait)
        if "start_age" in layout.said.assumed:
            assumed = records.quantity("start_age", assumed_for=self.annuity & (defer == 0))
            wait = np.where(np.isnan(wait) & ~np.isnan(assumed), years_until(assumed, age), wait)
        waits = may_wait & ~np.isnan(wait)
        differs = waits & (defer != 0) & ~(np.abs(defer - wait) < 1)
        records.fail(differs, "defer", "disagrees with the starting age.", "Keep one of them.")
        unknown = must_wait & ~waits & (defer == 0) & records.sound
        if unknown.any() and not layout.gives(*STARTS):
            paid = ""
            if (unknown & status.among("active")).any():
                paid = " If Active means in payment, add " + setting(labels={"active": "pensioner"})
                paid += "."
            raise XlmortError(
                "deferred members need the age at which their pensions start.",
                "Add a column start_age, or their age as in "
                + setting(assume={"start_age": 65})
                + "."
                + paid,
            )
        if layout.gives(*STARTS[:3]):
            records.fail(
                unknown,
                " ".join(STARTS),
                "is no starting age for a deferred member.",
                "Fill it in.",
            )
        if late := int((must_wait & waits & (wait == 0)).sum()):
            records.remarks.append(
                f"{late:,} deferred member(s) past the starting age start at once."
            )
        return np.where(waits & (defer == 0), np.minimum(wait, limits.OLDEST_AGE), defer)

    def _until_start(self, needed: BoolArray) -> FloatArray:
        """A date of issue or entry counts only if it is still to come."""
        wait = -self.calendar.years_since("start_date", needed)
        normal = -self.calendar.years_since("normal_start_date", needed & np.isnan(wait))
        wait = np.where(np.isnan(wait), normal, wait)
        for role in ("issue", "entry") if self.calendar.date else ():
            if self.records.has(role) and self.calendar.holds_dates_to_come(role):
                until = -self.calendar.years_since(role, needed & np.isnan(wait))
                wait = np.where(until > 0, until, wait)
        return wait

    def _in_payment(self, needed: BoolArray) -> FloatArray:
        """The years since annuities started."""
        if not needed.any():
            return np.broadcast_to(np.nan, self.records.size)
        records = self.records
        since = self.calendar.years_since("start_date", needed)
        if not records.has("start_date"):
            role = "entry" if "start" in records.layout.words("entry") else "issue"
            since = records.quantity("duration")
            began = self.calendar.years_since(role, needed & np.isnan(since))
            since = np.where(np.isnan(since), began, since)
        return since.clip(0)

    def _refuse_as(self, role: str, where: BoolArray, likely: str, what: str) -> None:
        name = self.records.layout.names[self.records.roles[role]]
        holds = ROLES[likely].holds if likely in ROLES else likely.partition("_")[2]
        cure = f"If it holds {holds}, add " + setting(columns={likely: name})
        self.records.fail(where, role, what, cure + "; or " + setting(columns={name: "none"}) + ".")

    def _require_start(self, unknown: BoolArray, roles: str, start: str) -> None:
        cure = "Fill that in, or name its column, as in " + setting(columns={start: "Header"}) + "."
        self.records.fail(unknown, roles, "counts from a start that the row does not give.", cure)
