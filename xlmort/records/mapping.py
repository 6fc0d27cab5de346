"""The mapping: how each column and label is read, as a table that the user can see and edit."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np

from xlmort.errors import XlmortError
from xlmort.records import labels
from xlmort.records.columns import Column, is_absent, is_number, label
from xlmort.records.doubts import Doubt, coded_positions, doubts_in
from xlmort.records.layout import IGNORE, UNKNOWN, Said, names_of
from xlmort.records.matching import fits
from xlmort.records.reading import RecordTable, read_records
from xlmort.records.roles import EITHER, LABEL, ROLES, STUDY, USES, VALUATION
from xlmort.records.units import CODED_KINDS, to_quantity
from xlmort.records.unread import OPAQUE
from xlmort.records.uses import can_be_studied
from xlmort.tables.source import Source
from xlmort.tables.values import Cell

HEADER = ("header", "role", "unit", "label", "meaning", "rows", "sample", "note")
_MOST_LABELS, _LONGEST_NOTE = 200, 250


@dataclass(frozen=True)
class MappingRow:
    """A column's row, or one of its labels'. `choices` are what a cell could be changed to."""

    given: dict[str, Cell]
    choices: dict[str, list[str]]

    @property
    def cells(self) -> list[Cell]:
        return [self.given.get(name, "") for name in HEADER]


def read_for_uses(source: Source, said: Said, use: str | None) -> list[RecordTable]:
    """Without a `use`, for each that the records could be put to."""
    if use:
        return [read_records(source, use, said)]
    read = {each: read_records(source, each, said) for each in USES}
    if not can_be_studied(read[STUDY].layout):
        return [read[VALUATION]]
    layout = read[VALUATION].layout
    is_of_products = layout.has("product") or "pension" in layout.words("amount")
    can_be_valued = is_of_products and layout.has("amount") and layout.has("age", "birth")
    return [read[VALUATION]] * can_be_valued + [read[STUDY]]


def mapping_rows(read: Sequence[RecordTable]) -> Iterator[MappingRow]:
    """A row for each column, and below it one for each of its labels. Any use's doubt counts."""
    doubts = {x.position: x for each in read for x in doubts_in(each.layout, each.columns)}
    for position, column in read[0].columns.items():
        if not (read[0].layout.headers[position] or column.sample):
            continue
        reading = [each for each in read if position in each.layout.readings]
        using = [x for x in reading if x.layout.use in ROLES[x.layout.readings[position].role].uses]
        using, doubt = using or reading or list(read[:1]), doubts.get(position)
        yield (row := _column_row(using[0], position, doubt))
        if (role := doubt.role if doubt else str(row.given["role"])) in ROLES:
            is_coded = any(position in coded_positions(each.layout) for each in read)
            if is_coded or ROLES[role].kind in CODED_KINDS or (doubt and ROLES[role].labels):
                yield from _label_rows(using, position, role, row.given["header"])


def _column_row(read: RecordTable, position: int, doubt: Doubt | None) -> MappingRow:
    layout, sample = read.layout, read.columns[position].sample
    header, own = layout.headers[position], layout.readings.get(position)
    if layout.names[position] != names_of([header])[0] or not header:
        header = layout.names[position]
    is_idle = own and own.role == "product" and own.is_guessed and layout.use == STUDY
    role, unit = (own.role, own.unit) if own and not is_idle else (IGNORE, "")
    likely = ROLES.get(doubt.role if doubt else role)
    offered = [key.rstrip("0123456789") for key in doubt.uses] if doubt else []
    fitting = (x for x, each in ROLES.items() if fits(each, frozenset(), sample, layout.use))
    usable = (x for x in fitting if layout.use in ROLES[x].uses)
    roles = [x for x in (IGNORE, role, *offered, *usable) if x == IGNORE or x in ROLES]
    units = [x for x in (likely.kind.units if likely else ()) if x != EITHER or x == unit]
    if doubt:
        role, unit = (role, UNKNOWN) if doubt.of_unit else (UNKNOWN, "")
    shown = ", ".join(label(each).removesuffix(" 00:00:00")[:20] for each in sample[:3])
    given: dict[str, Cell] = {"header": header, "role": role, "unit": unit, "sample": shown}
    given["note"] = _note(doubt) if doubt else ""
    return MappingRow(given, {"role": list(dict.fromkeys(roles)), "unit": units})


def _label_rows(
    using: Sequence[RecordTable], position: int, name: str, header: Cell
) -> Iterator[MappingRow]:
    """Among numbers, only the words that must be given a value."""
    role = ROLES[name]
    counted = _counted(using[0].columns[position], with_numbers=role.kind is LABEL)
    for text, count in islice(counted.items(), _MOST_LABELS):
        if role.labels:
            meant = {each.layout.meaning(position, text, name) for each in using}
        elif _has_a_value(text, name):
            continue
        else:
            meant = set(using[0].layout.stated(position, text)[:1])
        meaning = (meant.pop() if len(meant) == 1 else None) or UNKNOWN
        given = {"header": header, "label": text, "meaning": meaning, "rows": count}
        yield MappingRow(given, {"meaning": role.labels.meanings if role.labels else []})


def _has_a_value(text: str, role: str) -> bool:
    try:
        to_quantity(text, ROLES[role])
    except XlmortError:
        return False
    return True


def _note(doubt: Doubt) -> str:
    if doubt.role == OPAQUE:
        return "Its header is not known. Choose its role, or ignore."
    if not doubt.uses:
        return "It may change the value in a way that is not modelled." * bool(doubt.role)
    cases = []
    for key, case in doubt.uses.items():
        choice = key.rstrip("0123456789")
        if choice not in ROLES:
            unit = choice.removeprefix(doubt.role).lstrip("0123456789_")
            choice = unit if doubt.of_unit else f"{doubt.role} in {unit}"
        cases.append(f"{choice} if {case}")
    return "; ".join(cases)[:_LONGEST_NOTE] + "."


def _counted(column: Column, *, with_numbers: bool) -> dict[str, int]:
    """The rows with each label, under its first spelling."""
    codes, values = column.distinct(None if with_numbers else np.isnan(column.numbers))
    spelling: dict[str, str] = {}
    counts: dict[str, int] = {}
    for value, count in zip(values, np.bincount(codes).tolist(), strict=True):
        if not is_absent(value) and (with_numbers or not is_number(value)):
            text = spelling.setdefault(labels.label_key(label(value)), label(value))
            counts[text] = counts.get(text, 0) + count
    return counts
