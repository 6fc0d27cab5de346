"""The table that each life gets. Where several fit, that which names the most classes wins."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from xlmort.arrays import BoolArray, IntArray
from xlmort.errors import XlmortError, listing, suggest
from xlmort.pricing.book.classes import ClassRates
from xlmort.pricing.book.members import sexes
from xlmort.records.classes import closeness, meaning_of
from xlmort.records.doubts import label_cure
from xlmort.records.layout import Layout
from xlmort.records.reading import RecordTable
from xlmort.records.records import Records
from xlmort.records.roles import ROLES
from xlmort.records.words import words_of
from xlmort.tables.columns import combinations
from xlmort.tables.spelling import class_key, header_key, parse_span, spells_number, usual_name
from xlmort.tables.values import show
from xlmort.wording import setting

_NAMED = 1000
"""Naming one more column outweighs naming any number of labels more exactly."""


@dataclass(frozen=True, eq=False)
class _Classes:
    """Row `i` is in `labels[codes[i]]`. `closeness` is by tables and labels; 0 is no fit."""

    position: int
    codes: IntArray
    labels: list[str]
    closeness: IntArray

    def otherwise(self, other: "_Classes") -> "_Classes":
        """The same, but with another's classes where these are blank."""
        is_blank = np.array([not label for label in self.labels])[self.codes]
        codes = np.where(is_blank, other.codes + len(self.labels), self.codes)
        both = np.hstack([self.closeness, other.closeness])
        return _Classes(other.position, codes, self.labels + other.labels, both)


def own_tables(source: RecordTable, records: Records, tables: Sequence[ClassRates]) -> IntArray:
    """The position in `tables` of each policy's table."""
    classes = {name: _own_classes(source, records, tables, name) for name in _names(tables)}
    for name, each in classes.items():
        _refuse_stray_class(source, tables, name, each.position)
    return _matched(records, tables, classes, records.sound, "")


def spouses_tables(
    source: RecordTable, records: Records, tables: Sequence[ClassRates], has_one: BoolArray
) -> IntArray:
    """A spouse is of the other sex and of the member's other classes, unless columns say not."""
    layout, classes = source.layout, {}
    for name in _names(tables):
        theirs = {"spouse", *words_of(name)}
        spelt = (
            n
            for n, x in enumerate(layout.headers)
            if words_of(x) == theirs and name in header_key(x)
        )
        position = records.roles.get("spouse_sex") if name == "sex" else next(spelt, None)
        stated = None if position is None else _classes(source, records, tables, name, position)
        if name == "sex":
            is_blank = stated is None or np.array([not x for x in stated.labels])[stated.codes]
            codes = (sexes(records, has_one & is_blank) > 0) * 1
            fit = _closeness(layout, None, tables, name, ["M", "F"])
            usual = _Classes(records.roles["sex"], codes, ["M", "F"], fit)
        else:
            usual = _own_classes(source, records, tables, name)
        classes[name] = usual if stated is None else stated.otherwise(usual)
    return _matched(records, tables, classes, has_one, "the spouse's class, ")


def _names(tables: Sequence[ClassRates]) -> list[str]:
    return list(dict.fromkeys(name for table in tables for name in map(usual_name, table.classes)))


def _wanted(table: ClassRates, name: str) -> str | None:
    return next((x for own, x in table.classes.items() if usual_name(own) == name), None)


def _closeness(
    layout: Layout, position: int | None, tables: Sequence[ClassRates], name: str, labels: list[str]
) -> IntArray:
    """A table that does not name the column fits every label, but less than any that does."""
    wanted = [_wanted(table, name) for table in tables]
    found = {x: closeness(layout, position, name, x, labels) for x in set(wanted) if x is not None}
    named = {text: np.where(each, each + _NAMED, 0) for text, each in found.items()}
    return np.array([np.ones(len(labels), np.int64) if x is None else named[x] for x in wanted])


def _classes(
    source: RecordTable, records: Records, tables: Sequence[ClassRates], name: str, position: int
) -> _Classes:
    reading = source.layout.readings.get(position)
    records.used.setdefault(position, reading.role if reading else "class")
    factor = source.columns[position].factor(name)
    fit = _closeness(source.layout, position, tables, name, factor.classes)
    return _Classes(position, factor.codes, factor.classes, fit)


def _own_classes(
    source: RecordTable, records: Records, tables: Sequence[ClassRates], name: str
) -> _Classes:
    spelt = next(own for table in tables for own in table.classes if usual_name(own) == name)
    if (position := source.layout.find(spelt)) is None:
        raise XlmortError(f"no column is called {show(spelt)}.", suggest(spelt, source.table.names))
    return _classes(source, records, tables, name, position)


def _refuse_stray_class(
    source: RecordTable, tables: Sequence[ClassRates], name: str, position: int
) -> None:
    """A class that matches nobody may be spelt otherwise than its lives, who would fall to all.

    Where no vocabulary says what is known, one class that matches shows that the spellings agree.
    """
    layout, labels = source.layout, source.whole[position].factor(name).classes
    fit = _closeness(layout, position, tables, name, labels)
    stray = [
        x for n, table in enumerate(tables) if (x := _wanted(table, name)) and not fit[n].any()
    ]
    unknown = [
        label
        for n, label in enumerate(labels)
        if label and fit[:, n].max() == 1 and not meaning_of(layout, position, name, label)
    ]
    role = layout.readings[position].role if position in layout.readings else ""
    cure = "Name those in the basis, or drop that class."
    if role and ROLES[role].labels:
        cure = label_cure(role, unknown)
    elif (fit > _NAMED).any() or all(spells_number(x) or parse_span(x) for x in (*stray, *unknown)):
        return
    if stray and unknown:
        raise XlmortError(
            f"no row has {name}={stray[0]}, and {listing(unknown)} under "
            f"{show(layout.headers[position])} would get the table for all.",
            cure,
        )


def _matched(
    records: Records,
    tables: Sequence[ClassRates],
    classes: Mapping[str, _Classes],
    needed: BoolArray,
    whose: str,
) -> IntArray:
    if not classes:
        return np.broadcast_to(np.int64(0), records.size)
    group, examples = combinations([each.codes for each in classes.values()], records.size)
    fits = np.array([each.closeness[:, each.codes[examples]] for each in classes.values()])
    scores = fits.sum(axis=0) * fits.all(axis=0)
    is_best = (scores == scores.max(axis=0)) & (scores > 0)
    for number in np.flatnonzero(is_best.sum(axis=0) != 1).tolist():
        own = {name: each.labels[each.codes[examples[number]]] for name, each in classes.items()}
        text = whose + "; ".join(
            f"{name}={class_key(name, x) or '(blank)'}" for name, x in own.items()
        )
        best = [table for table, fit in zip(tables, is_best[:, number], strict=True) if fit]
        cure = f"Add one; they have: {listing(tables, 6)}."
        if spells_number(code := own.get("sex", "")):
            cure += " Or say what each code means, as in " + setting(labels={code: "M"}) + "."
        problem = XlmortError(f"the rates have no table for {text}.", cure)
        if best:
            what = f"the tables for {best[0]} and for {best[1]} both fit {text}."
            problem = XlmortError(what, "Add a table that names both classes.")
        first = next(iter(classes.values())).position
        records.fail_at((group == number) & needed, first, partial(_always, problem), quoting=False)
    return np.asarray(scores.argmax(axis=0)[group])


def _always(problem: XlmortError, cell: object) -> XlmortError:
    return problem
