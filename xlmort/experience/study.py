"""An exposure study: policy records in, experience out."""

import datetime
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from xlmort import limits
from xlmort.arrays import BoolArray, IntArray
from xlmort.errors import XlmortError, listing
from xlmort.experience import dates
from xlmort.experience.exposure import Totals, sum_spells
from xlmort.experience.groups import Groups, class_order
from xlmort.experience.policy_columns import find_layout
from xlmort.experience.records import ImpossibleRecords, PolicyColumn, Records, label
from xlmort.experience.spells import SpellReader, Spells
from xlmort.tables.spelling import MISSING, is_missing

AMOUNT_COLUMNS = ("death_amount", "exposure_amount", "exposure_amount_squared")


@dataclass(frozen=True)
class StudySettings:
    """`start` and `end` are years or dates, both included. `columns` maps roles to headers."""

    by: Sequence[str] = ()
    start: int | str | datetime.date | None = None
    end: int | str | datetime.date | None = None
    dates: str | None = None
    death_status: Sequence[str] = ()
    columns: Mapping[str, str] = field(default_factory=dict)
    skip_impossible: bool = False


@dataclass(frozen=True, eq=False)
class PolicyExperience:
    """`columns` are year, age, the groups, deaths, exposure and, given amounts, three more."""

    columns: dict[str, NDArray[Any]]
    impossible: ImpossibleRecords
    notes: tuple[str, ...]

    def rows(self) -> list[list[Any]]:
        """The header, then a row a cell."""
        values = (column.tolist() for column in self.columns.values())
        return [list(self.columns), *map(list, zip(*values, strict=True))]


class Study:
    """Takes records in batches, keeping some 50 bytes of each, and then sums them."""

    def __init__(self, headers: Sequence[str], settings: StudySettings) -> None:
        if settings.dates not in (None, *dates.DATE_ORDERS):
            raise XlmortError(f"'{settings.dates}' is not an order of dates.", "Give dmy or mdy.")
        self.layout = find_layout(headers, settings.by, settings.columns)
        self.remarks: list[int] = []
        self._impossible = ImpossibleRecords()
        self._settings = settings
        self._reader = SpellReader(self.layout, settings.dates, settings.death_status)
        self._groups = Groups(list(self.layout.by))
        self._batches: list[Spells] = []
        self._identities: list[tuple[IntArray, IntArray]] = []
        self._count = 0
        self._start = self._boundary(settings.start, "start")
        self._end = self._boundary(settings.end, "end")

    def add(self, rows: IntArray, columns: Mapping[int, PolicyColumn]) -> None:
        """Take the columns at `layout.positions`. `rows` are the numbers to report them by."""
        self._count += len(rows)
        limits.POLICIES.check(self._count)
        roles, ticks = self.layout.roles, self._reader.ticks
        records = Records(rows, columns, self.layout.headers, self._impossible)
        essential = next(role for role in ("birth", "issue_year", "issue_age") if role in roles)
        self.remarks += records.set_aside_remarks(roles[essential])
        spells = self._reader.read(records)
        derived = {
            "issue_age": (spells.issue - spells.birth) // ticks,
            "issue_year": spells.issue // ticks,
        }
        classes = [
            _column_of(derived[name]) if position is None else columns[position]
            for name, position in self.layout.by.items()
        ]
        group = self._groups.assign(classes, records.sound).astype(np.int32)
        self._batches.append(replace(spells.keep(records.sound), group=group))
        if "id" in roles:
            self._identities.append(
                (rows[records.sound], _hashes(columns[roles["id"]])[records.sound])
            )

    def reject(self, rows: IntArray, details: IntArray, reason: Callable[[int], str]) -> None:
        """Report rows that could not even be split into columns."""
        self._count += len(rows)
        self._impossible.add(rows, details, reason)

    def impossible_records(self) -> ImpossibleRecords:
        """Every impossible record. Call this only after the last batch."""
        if self._identities:
            first = self._first_of_each_id()
            sizes = np.cumsum([len(spells.died) for spells in self._batches])[:-1]
            for position, wanted in enumerate(np.split(first, sizes)):
                self._batches[position] = self._batches[position].keep(wanted)
        return self._impossible

    def finish(self) -> PolicyExperience:
        impossible = self.impossible_records()
        if len(impossible) and not self._settings.skip_impossible:
            first = " ".join(f"Row {row}: {reason}" for row, reason in islice(impossible, 3))
            raise XlmortError(
                f"{len(impossible):,} record(s) are impossible. {first} Correct them, or set the "
                "option impossible to list (to see all) or skip (to leave them out)."
            )
        if unseen := self._reader.unseen_death_status:
            raise XlmortError(
                f"No policy has the status {listing(sorted(unseen))}.", "Correct death_status."
            )
        self._batches = [spells for spells in self._batches if len(spells.died)]
        if not self._batches:
            raise XlmortError("There is no policy to expose.", "Give a sound row below the header.")
        start = self._start or min(int(spells.entry.min()) for spells in self._batches)
        end = self._end or self._last_recorded()
        deaths = sum(int(spells.died.sum()) for spells in self._batches)
        for position, spells in enumerate(self._batches):
            self._batches[position] = self._within(spells, start, end)
        batches = [spells for spells in self._batches if len(spells.died)]
        window = f"from {self._text(start)} to {self._text(end - 1)}"
        if not batches:
            raise XlmortError(f"No policy is in force {window}.", "Choose another start or end.")
        totals = sum_spells(batches, self._reader.ticks, by_duration=self.layout.by_duration)
        observed = int(totals.deaths[0].sum())
        notes = [
            f"{sum(len(spells.died) for spells in batches):,} policies were exposed {window}: "
            f"{observed:,} deaths in {totals.exposure[0].sum():,.1f} years of exposure."
        ]
        if deaths > observed:
            notes.append(f"{deaths - observed:,} other deaths fell outside that time.")
        if len(impossible):
            rows = listing(row for row, _ in islice(impossible, 12))
            notes.append(
                f"{len(impossible):,} impossible record(s) were left out, from rows {rows}."
            )
        read = (f"{self.layout.headers[n]} ({role})" for role, n in self.layout.roles.items())
        notes.append(f"Columns read: {', '.join(read)}.")
        if self._reader.date_order:
            first = "day" if self._reader.date_order == "dmy" else "month"
            notes.append(f"Dates such as 01/02/2020 were read with the {first} first.")
        if not self.layout.dated:
            notes.append("Whole years: issues, lapses and deaths are taken to fall at mid-year.")
        elif "birth" not in self.layout.roles:
            notes.append("With no dates of birth, each life ages on its policy's anniversary.")
        if self.remarks:
            notes.append(
                f"Rows that are totals or notes were not read: {listing(sorted(self.remarks))}."
            )
        return PolicyExperience(self._columns(totals), impossible, tuple(notes))

    def _first_of_each_id(self) -> BoolArray:
        rows, hashes = map(np.concatenate, zip(*self._identities, strict=True))
        self._identities = []
        first = np.ones(len(rows), dtype=bool)
        ordered = np.sort(hashes)
        repeated = ordered[1:][(ordered[1:] == ordered[:-1]) & (ordered[1:] != 0)]
        if repeated.size:
            sharing = np.flatnonzero(np.isin(hashes, repeated))
            _, earliest, kind = np.unique(hashes[sharing], return_index=True, return_inverse=True)
            original = sharing[earliest[kind]]
            again = sharing != original
            first[sharing[again]] = False
            header = self.layout.headers[self.layout.roles["id"]][:40]
            self._impossible.add(
                rows[sharing[again]],
                rows[original[again]],
                lambda row: f"{header} repeats that of row {row}.",
            )
        return first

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
            raise XlmortError(f"The {which} '{text[:40]}' {problem}") from None
        year_boundary = self._boundary(date.year, which)
        if self.layout.dated:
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
                "State it with the option end.",
            )
        return last if self.layout.dated else (year + 1) * ticks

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
        return dates.date_text(moment) if self.layout.dated else str(moment // self._reader.ticks)

    def _columns(self, totals: Totals) -> dict[str, NDArray[Any]]:
        classes = self._groups.classes()
        rank = np.argsort(sorted(range(len(classes)), key=lambda n: class_order(classes[n])))
        labels = np.array(classes, dtype=object)[totals.group]
        columns: dict[str, NDArray[Any]] = {"year": totals.year, "age": totals.age}
        columns |= {name: labels[:, n] for n, name in enumerate(self.layout.by)}
        if self.layout.by_duration:
            columns["duration"] = totals.duration
        columns |= {"deaths": totals.deaths[0].astype(np.int64), "exposure": totals.exposure[0]}
        if "amount" in self.layout.roles:
            columns |= zip(AMOUNT_COLUMNS, (totals.deaths[1], *totals.exposure[1:]), strict=True)
        order = np.argsort(rank[totals.group], kind="stable")
        return {name: column[order] for name, column in columns.items()}


def parse_columns(words: Sequence[str]) -> dict[str, str]:
    """Roles and headers, from words such as `birth:Geboren`."""
    pairs = [word.partition(":") for word in words]
    if not all(role and header for role, _, header in pairs):
        raise XlmortError(
            "Each column needs a role and a header.", "Write them as in birth:Geboren."
        )
    return {role.lower(): header for role, _, header in pairs}


def _column_of(values: NDArray[np.int32]) -> PolicyColumn:
    distinct, codes = np.unique(values, return_inverse=True)
    return PolicyColumn(codes, distinct.tolist())


def _hashes(ids: PolicyColumn) -> IntArray:
    """64 bits for each id, or 0 for none. Two of 10 million collide by chance 3 times in 10^6."""
    values: Sequence[Any] = ids.values
    labels = list(map(str.strip if set(map(type, values)) == {str} else label, values))
    hashes = np.fromiter(map(hash, labels), np.int64, len(labels))
    lengths = np.fromiter(map(len, labels), np.int64, len(labels))
    for short in np.flatnonzero(lengths <= max(map(len, MISSING))).tolist():
        if is_missing(labels[short]):
            hashes[short] = 0
    return hashes[ids.codes]
