"""An exposure study: policy records in, experience out."""

import datetime
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from xlmort import limits
from xlmort.arrays import IntArray
from xlmort.errors import XlmortError, listing
from xlmort.experience import study_checks
from xlmort.experience.exposure import Totals, sum_spells
from xlmort.experience.groups import Groups, class_order, grouping_columns
from xlmort.experience.identities import Identities
from xlmort.experience.impossible import ImpossibleRecords
from xlmort.experience.spells import SpellReader, Spells
from xlmort.records import dates
from xlmort.records.aside import set_aside_remarks
from xlmort.records.classes import as_mapped
from xlmort.records.columns import CodedColumn, Column
from xlmort.records.doubts import refuse_doubts
from xlmort.records.layout import Layout, Said, column_notes, unused_columns
from xlmort.records.records import Records
from xlmort.records.unread import suggested_role
from xlmort.records.uses import is_dated, require_study
from xlmort.tables.spelling import header_key
from xlmort.wording import option

_CLASSES = ("sex", "smoker", "category")
AMOUNT_COLUMNS = ("death_amount", "exposure_amount", "exposure_amount_squared")
MEAN_ISSUE_AGE, MEAN_POLICY_YEAR = SELECT_COLUMNS = ("mean_issue_age", "mean_policy_year")


@dataclass(frozen=True)
class StudySettings:
    """`start` and `end` are years or dates, both included."""

    by: Sequence[str] = ()
    start: int | str | datetime.date | None = None
    end: int | str | datetime.date | None = None
    dates: str | None = None
    death_status: Sequence[str] = ()
    said: Said = field(default_factory=Said)
    skip_impossible: bool = False


@dataclass(frozen=True, eq=False)
class PolicyExperience:
    """`columns` are year, age, the groups, deaths, exposure and, given amounts, three more.

    By duration, a last column places each row in a select table where its age and duration cannot.

    `checks` are the notes that must be seen, and `findings` what each check found, if anything.
    """

    columns: dict[str, NDArray[Any]]
    impossible: ImpossibleRecords
    notes: tuple[str, ...]
    checks: tuple[str, ...]
    findings: dict[str, str]
    unused: list[str]

    def rows(self) -> list[list[Any]]:
        """The header, then a row a cell."""
        values = (column.tolist() for column in self.columns.values())
        return [list(self.columns), *map(list, zip(*values, strict=True))]


class Study:
    """Takes records in batches, keeping some 50 bytes of each, and then sums them."""

    def __init__(
        self,
        layout: Layout,
        samples: Mapping[int, Column],
        settings: StudySettings,
        filtered: Sequence[int] = (),
    ) -> None:
        """`samples` has some rows of every column. `positions` are the columns that `add` needs."""
        if settings.dates not in (None, *dates.DATE_ORDERS):
            raise XlmortError(f"'{settings.dates}' is not an order of dates.", "Give dmy or mdy.")
        require_study(layout)
        self.layout, self.by = layout, grouping_columns(layout, settings.by)
        self.remarks: list[int] = []
        grouped = [position for position in self.by.values() if position is not None]
        self.positions = sorted({*grouped, *_needed(layout, samples)})
        self._used = dict.fromkeys(filtered, "filter") | dict.fromkeys(grouped, "by")
        self._dated = is_dated(layout)
        self._by_duration = "duration" in map(header_key, settings.by)
        self._impossible = ImpossibleRecords()
        self._settings = settings
        self._reader = SpellReader(layout, settings.dates, settings.death_status)
        self._groups = Groups(list(self.by))
        self._batches: list[Spells] = []
        self._identities = Identities(layout)
        self._count = 0
        self._start = self._boundary(settings.start, "start")
        self._end = self._boundary(settings.end, "end")
        self._reader.last_year = self._end and (self._end - 1) // self._reader.ticks

    def add(self, rows: IntArray, columns: Mapping[int, Column]) -> None:
        """`rows` are the numbers to report the records by."""
        self._count += len(rows)
        limits.POLICIES.check(self._count)
        if not len(rows):
            return
        columns = {position: columns[position] for position in self.positions}
        refuse_doubts(self.layout, columns)
        records, ticks = (
            Records(self.layout, columns, len(rows), used=self._used),
            self._reader.ticks,
        )
        essential = next(filter(records.has, ("birth", "issue_year", "issue_age")))
        self.remarks += rows[set_aside_remarks(records, records.roles[essential])].tolist()
        spells = self._reader.read(records)
        self._impossible.add_faults(records, rows)
        derived = {
            "issue_age": (spells.issue - spells.birth) // ticks,
            "issue_year": spells.issue // ticks,
        }
        classes = [
            _column_of(derived[name])
            if position is None
            else as_mapped(self.layout, position, columns[position])
            for name, position in self.by.items()
        ]
        group = self._groups.assign(classes, records.sound).astype(np.int32)
        self._batches.append(replace(spells.keep(records.sound), group=group))
        self._identities.add(records, rows)

    def reject(self, rows: IntArray, details: IntArray, reason: Callable[[int], str]) -> None:
        """Report rows that could not even be split into columns."""
        self._count += len(rows)
        self._impossible.add(rows, details, reason)

    def impossible_records(self) -> ImpossibleRecords:
        """Every impossible record. Call this only after the last batch."""
        if (first := self._identities.first_of_each(self._impossible)) is not None:
            sizes = np.cumsum([len(spells.died) for spells in self._batches])[:-1]
            for position, wanted in enumerate(np.split(first, sizes)):
                self._batches[position] = self._batches[position].keep(wanted)
        return self._impossible

    def finish(self) -> PolicyExperience:
        impossible = self.impossible_records()
        if not self._settings.skip_impossible:
            impossible.refuse()
        if unseen := self._reader.unseen_death_status:
            raise XlmortError(
                f"No policy has the status {listing(sorted(unseen))}.", "Correct death_status."
            )
        self._batches = [spells for spells in self._batches if len(spells.died)]
        if not self._batches:
            raise XlmortError("There is no policy to expose.", "Give a sound row below the header.")
        start = self._start or min(int(spells.entry.min()) for spells in self._batches)
        end = self._end or self._last_recorded()
        deaths = sum(int(spells.count[spells.died].sum()) for spells in self._batches)
        for position, spells in enumerate(self._batches):
            self._batches[position] = self._within(spells, start, end)
        batches = [spells for spells in self._batches if len(spells.died)]
        window = f"from {self._text(start)} to {self._text(end - 1)}"
        if not batches:
            raise XlmortError(f"No policy is in force {window}.", "Choose another start or end.")
        totals = sum_spells(batches, self._reader.ticks, by_duration=self._by_duration)
        exposed = sum(int(spells.count.sum()) for spells in batches)
        observed = int(totals.deaths[0].sum())
        notes = [
            f"{exposed:,} policies were exposed {window}: "
            f"{observed:,} deaths in {totals.exposure[0].sum():,.1f} years of exposure."
        ]
        if deaths > observed:
            notes.append(f"{deaths - observed:,} other deaths fell outside that time.")
        if len(impossible):
            rows = listing(row for row, _ in islice(impossible, 12))
            notes.append(
                f"{len(impossible):,} impossible record(s) were left out, from rows {rows}."
            )
        notes += [*column_notes(self.layout, self._used), *self._reader.remarks]
        if self._reader.date_order:
            first = "day" if self._reader.date_order == "dmy" else "month"
            notes.append(f"Dates such as 01/02/2020 were read with the {first} first.")
        if not self._dated:
            notes.append("Whole years: issues, lapses and deaths are taken to fall at mid-year.")
        elif "birth" not in self.layout.roles:
            notes.append("With no dates of birth, each life ages on its policy's anniversary.")
        if self.remarks:
            notes.append(
                f"Rows that are totals or notes were not read: {listing(sorted(self.remarks))}."
            )
        findings, unused = self._findings(batches, totals), unused_columns(self.layout, self._used)
        checks = tuple("CHECK: " + each for each in findings.values() if each)
        notes[:0] = checks
        return PolicyExperience(
            self._columns(totals), impossible, tuple(notes), checks, findings, unused
        )

    def _findings(self, batches: Sequence[Spells], totals: Totals) -> dict[str, str]:
        cells = totals.year, totals.age, totals.deaths[0], totals.exposure[0]
        found = {"Deaths in every year": study_checks.missing_years(*cells)}
        if self._reader.has_amounts:
            counts = sum(np.bincount(2 * x.died + (x.amount == 0), x.count, 4) for x in batches)
            found["Amounts on deaths"] = study_checks.zero_amounts(
                *np.asarray(counts, int).tolist()
            )
        found["Impossible records"] = study_checks.many_skipped(len(self._impossible), self._count)
        return (
            found | {"Repeated lives": self._identities.finding}
            if self._identities.finding
            else found
        )

    def _boundary(self, given: int | str | datetime.date | None, which: str) -> int | None:
        """The first moment of the study, or the first after it."""
        if given is None:
            return None
        text, after = str(given).strip(), which == "end"
        if text.isdecimal() and len(text) == 4:
            if not dates.FIRST_YEAR <= int(text) <= dates.LAST_YEAR:
                raise XlmortError(
                    f"The {which} {text} is not from {dates.FIRST_YEAR} to {dates.LAST_YEAR}.",
                    "Correct it.",
                )
            return (int(text) + after) * self._reader.ticks
        order = self._settings.dates or dates.settle_order([text], None)
        try:
            date = dates.read_date(text, order)
        except XlmortError as problem:
            raise problem.after(f"The {which} '{text[:40]}' ") from None
        year_boundary = self._boundary(date.year, which)
        if self._dated:
            return dates.moment(date) + after
        if (date.month, date.day) != ((12, 31) if after else (1, 1)):
            raise XlmortError("The policies give only whole years.", f"Make the {which} a year.")
        return year_boundary

    def _last_recorded(self) -> int:
        """The end of the last event in the records, unless that looks like a stray."""
        ticks = self._reader.ticks
        last = max(int(spells.recorded.max()) for spells in self._batches)
        year = (last - 1) // ticks
        events, deaths = np.zeros((2, year + 1), np.int64)
        for spells in self._batches:
            years = (spells.recorded - 1) // ticks
            events += np.bincount(years, minlength=year + 1)
            deaths += np.bincount(years[spells.died], minlength=year + 1)
        is_stray = events.sum() >= 1000 * events[year] and not events[year - 1]
        if is_stray or (deaths.sum() >= 30 and not deaths[year - 1 :].any()):
            raise XlmortError(
                f"The last record is in {year}, well after most others, so it is not clear when "
                "observation ended.",
                "State it with " + option("end") + ".",
            )
        return last if self._dated else (year + 1) * ticks

    def _within(self, spells: Spells, start: int, end: int) -> Spells:
        entry, exit_ = np.maximum(spells.entry, start), np.minimum(spells.end, end)
        if (exit_ > spells.birth + (limits.OLDEST_AGE + 1) * self._reader.ticks).any():
            raise XlmortError(
                f"A life still in force would be over {limits.OLDEST_AGE} by "
                f"{self._text(end - 1)}. Record the exits of the oldest, or choose an earlier end."
            )
        inside = replace(spells, entry=entry, end=exit_, died=spells.died & (spells.end <= end))
        return inside.keep(entry < exit_)

    def _text(self, moment: int) -> str:
        return dates.date_text(moment) if self._dated else str(moment // self._reader.ticks)

    def _columns(self, totals: Totals) -> dict[str, NDArray[Any]]:
        classes = self._groups.classes()
        rank = np.argsort(sorted(range(len(classes)), key=lambda n: class_order(classes[n])))
        labels = np.array(classes, dtype=object)[totals.group]
        columns: dict[str, NDArray[Any]] = {"year": totals.year, "age": totals.age}
        columns |= {name: labels[:, n] for n, name in enumerate(self.by)}
        if self._by_duration:
            columns["duration"] = totals.duration
        columns |= {"deaths": totals.deaths[0].astype(np.int64), "exposure": totals.exposure[0]}
        if self._reader.has_amounts:
            columns |= zip(AMOUNT_COLUMNS, (totals.deaths[1], *totals.exposure[1:]), strict=True)
        if self._by_duration:
            exposure = totals.exposure[0]
            behind = np.round(totals.behind / np.where(exposure > 0, exposure, 1), 12)
            if not self._dated:
                columns[MEAN_POLICY_YEAR] = totals.duration - behind
            elif "birth" in self.layout.roles:
                columns[MEAN_ISSUE_AGE] = totals.age - totals.duration + 1 - behind
        order = np.argsort(rank[totals.group], kind="stable")
        return {name: column[order] for name, column in columns.items()}


def _needed(layout: Layout, samples: Mapping[int, Column]) -> Iterator[int]:
    """The columns that are read, and those in which a later row could raise a doubt."""
    is_mapped = layout.said.mapped is not None
    for position, reading in layout.readings.items():
        if layout.has(reading.role) and (is_mapped or reading.role not in _CLASSES):
            yield position
    for position in layout.unread:
        if is_mapped or not samples[position].sample or suggested_role(layout, position, samples):
            yield position


def _column_of(values: NDArray[np.int32]) -> Column:
    distinct, codes = np.unique(values, return_inverse=True)
    return CodedColumn(codes, distinct.tolist())
