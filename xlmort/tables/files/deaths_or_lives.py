"""Recognises an ordinary table that holds only deaths, or only the lives that they came from."""

import re
from dataclasses import dataclass

import numpy as np

from xlmort.tables import outline
from xlmort.tables.age_bands import UNKNOWN_AGES, AgeBand
from xlmort.tables.columns import combinations
from xlmort.tables.files import unit_and_date
from xlmort.tables.files.series import Curve, CurveKey, PublishedSeries, Quantity
from xlmort.tables.files.table import FileTable, Value
from xlmort.tables.reading.axes import look_banded, to_age_band
from xlmort.tables.reading.birth_years import refuse_birth_years
from xlmort.tables.reading.header import with_stand_ins
from xlmort.tables.reading.listed import words_in
from xlmort.tables.reading.steps import table_below, without_subtotals
from xlmort.tables.sexes import LETTERS, sexes_among
from xlmort.tables.source import Source
from xlmort.tables.spelling import SEXES, header_key, loose_name, usual_name
from xlmort.tables.table import Table
from xlmort.tables.values import Cell, show, to_label, to_published_number

_PLAIN_VALUES = ("value", "count", "number", "n", "total", "obsvalue")
_NOT_COUNTS = re.compile(r"rates?\b|per ?1|%", re.I)
_UNITS = ("unit", "units", "scalarfactor", "einheit", "unite", "unidad")
_MID_YEAR = "The population is at mid-year, and is taken as central exposure."


@dataclass(frozen=True)
class _MeasureLayout:
    """`columns` gives the year or the sex that each column of values is for, if either.

    `label` is the header that names the quantity, if any. `about` is the title and the name.
    """

    holds: Quantity
    header: int
    columns: dict[int, tuple[Cell, str]]
    about: str
    label: str = ""


def quantities_in(table: FileTable) -> set[Quantity]:
    """What it holds of deaths, exposure, population and m, by its headers, title or name."""
    return {measure.holds for measure in _find_measures(table)}


def series_in(table: FileTable) -> list[PublishedSeries]:
    if not (measures := _find_measures(table)):
        return []
    rows = table_below(Source(table.source, table.rows), measures[0].header)
    if not rows.has("year"):
        label = " ".join(rows.names)
        refuse_birth_years(rows.argument, rows.header_position, label, "Give calendar years.")
    rows = without_subtotals(with_stand_ins(rows, ["age"]), ["age", "deaths"])
    return [_series(rows, measure) for measure in measures]


def _find_measures(table: FileTable) -> list[_MeasureLayout]:
    header = outline.header_naming(table.rows, ["age"], loose_name)
    if table.kind not in ("table", "rates") or header is None:
        return []
    labels = {n: str(label) for n, label in enumerate(table.rows[header])}
    titles = [str(cell) for row in table.rows[:header] for cell in row if cell]
    title = " ".join([*titles, *table.notes[:1]])
    about = f"{title} {table.name}"
    has_years = "year" in map(loose_name, labels.values())
    sexes = {n: sex for n, label in labels.items() if (sex := _sex_in(label))}
    if table.kind == "rates" and len(sexes) < 2:
        rates = [n for n, label in labels.items() if usual_name(label) == "m"]
        return [_MeasureLayout("m", header, {n: (None, "")}, about) for n in rates if has_years]
    columns: dict[int, tuple[Cell, str]] = {
        n: (label, "")
        for n, label in enumerate(table.rows[header])
        if unit_and_date.year_and_day(label) and not _quantity(str(label))
    }
    if not columns:
        if not has_years:
            return []
        if own := {n: holds for n, label in labels.items() if (holds := _quantity(label))}:
            return _named_measures(header, own, labels, sexes, about)
        columns = {n: (None, sex) for n, sex in sexes.items() if sex == labels[n].casefold()}
        plain = [n for n, label in labels.items() if header_key(label) in _PLAIN_VALUES]
        columns = columns or dict.fromkeys(plain * (len(plain) == 1), (None, ""))
    named = _quantity(title) or _quantity(table.name)
    return [_MeasureLayout(named, header, columns, about)] if named and columns else []


def _named_measures(
    header: int, own: dict[int, Quantity], labels: dict[int, str], sexes: dict[int, str], about: str
) -> list[_MeasureLayout]:
    """Where headers name the quantities, perhaps with a sex, as in `Male deaths`."""
    by_sex = {n: holds for n, holds in own.items() if n in sexes}
    if len(by_sex) > 1:
        measures = []
        for holds in dict.fromkeys(by_sex.values()):
            columns = [n for n in by_sex if by_sex[n] == holds]
            label = " ".join(labels[n] for n in columns)
            measures.append(
                _MeasureLayout(holds, header, {n: (None, sexes[n]) for n in columns}, about, label)
            )
        return measures
    if len(own) > 1 and not any(unit_and_date.day_named(labels[n]) for n in own):
        return []
    return [
        _MeasureLayout(holds, header, {n: (None, "")}, about, labels[n]) for n, holds in own.items()
    ]


def _sex_in(label: str) -> str:
    """The one word or letter of a header that is a sex, as it is spelt, in lower case."""
    found = [word for word in words_in(label.casefold()) if word in SEXES or word in LETTERS]
    return found[0] if len(found) == 1 else ""


def _quantity(text: str) -> Quantity | None:
    found: set[Quantity] = set()
    for word in [text, *(word for word in words_in(text) if len(word) > 2)]:
        if usual_name(word) == "deaths" and len(word) > 2:
            found.add("deaths")
        elif loose_name(word) == "exposure" and len(word) > 2:
            found.add("exposure" if usual_name(word) == "exposure" else "population")
    is_a_key = loose_name(text) in ("age", "year") or re.search("cause|date", text, re.I)
    return (
        found.pop() if len(found) == 1 and not is_a_key and not _NOT_COUNTS.search(text) else None
    )


def _series(table: Table, measure: _MeasureLayout) -> PublishedSeries:
    source, columns = table.argument, measure.columns
    units = [str(c) for h in table.names if header_key(h) in _UNITS for c in set(table.cells(h))]
    unit_and_date.refuse_other_units(source.name, " ".join([measure.label, measure.about, *units]))
    classes = _class_columns(table, measure)
    labels = [_classes(table, header) for header in classes]
    sexes = _sexes(table, [sex for _, sex in columns.values() if sex])
    years = table.cells("year") if table.has("year") else [None] * len(table)
    curves: dict[CurveKey, Curve] = {}
    days, unknown = set(), 0
    for row, (position, age) in enumerate(
        zip(table.positions.tolist(), table.cells("age"), strict=True)
    ):
        if str(age).casefold() in UNKNOWN_AGES:
            unknown += 1
            continue
        band = source.convert(position, table.index("age"), to_age_band)
        for column, (year_across, sex) in columns.items():
            if (dated := unit_and_date.year_and_day(year := year_across or years[row])) is None:
                raise source.error_at(position, 0, f"{show(year)} is not a year.", "Correct it.")
            days.add(dated[1])
            of_sex = [sexes.get(sex, sex)] if sex else []
            key = ((*(each[row] for each in labels), *of_sex), float(dated[0]))
            if band in (curve := curves.setdefault(key, {})):
                raise source.error_at(position, column, f"age {band} is repeated.", "Keep one row.")
            curve[band] = source.convert(position, column, to_published_number)
    largest = max((value or 0 for curve in curves.values() for value in curve.values()), default=0)
    if measure.holds == "deaths" and 0 < largest < 1:
        raise source.error("its numbers are all below 1, so are not deaths.", "Give counts.")
    notes = [f"In {source.name}, {unknown} row(s) of unknown age are left out."] * bool(unknown)
    holds = measure.holds
    day = (
        unit_and_date.day_counted(days, measure.label, measure.about)
        if holds == "population"
        else ""
    )
    if day == unit_and_date.MID_YEAR:
        holds, notes = "exposure", [*notes, _MID_YEAR]
    elif day in (unit_and_date.NEW_YEAR, unit_and_date.YEAR_END):
        holds, later = "1 January", day == unit_and_date.YEAR_END
        curves = {(key[0], float(str(key[1])) + later): curve for key, curve in curves.items()}
    names = ["sex" if loose_name(each) == "sex" else each for each in classes]
    names += ["sex"] * any(sex for _, sex in columns.values())
    return PublishedSeries(
        source.name, "", holds, tuple(names), _with_ends(curves), notes=(*table.notes, *notes)
    )


def _class_columns(table: Table, measure: _MeasureLayout) -> list[str]:
    """Those of text. Where rows still repeat, also those of codes that each run over many ages."""
    keys = {table.find("age"), table.find("year"), *measure.columns}
    others = [name for n, name in enumerate(table.headers) if name and n not in keys]
    classes = [
        name
        for name in others
        if not header_key(name).endswith(("code", "notes", "flag"))
        and (loose_name(name) == "sex" or not table.is_numeric(name))
    ]

    def count(*names: str) -> int:
        return len(combinations([table.codes(n) for n in names if table.has(n)], len(table))[1])

    for name in others:
        tells_apart = count("age", "year", *classes, name) > count("age", "year", *classes)
        if tells_apart and 2 * count("age", name) > count("age") * count(name):
            classes.append(name)
    return classes


def _classes(table: Table, header: str) -> list[Value]:
    labels = [to_label(cell) for cell in table.cells(header)]
    sexes = _sexes(table, labels) if loose_name(header) == "sex" else {}
    return [sexes.get(label.strip().casefold(), label) for label in labels]


def _sexes(table: Table, labels: list[str]) -> dict[str, str]:
    """Two files may spell the sexes differently, so no letter can be left to mean either."""
    sexes = sexes_among(labels, table.names)
    if "m" in sexes and "v" in set(map(str.casefold, labels)) - sexes.keys():
        raise table.argument.error(
            "beside V, its M is a man in Dutch but a woman in Spanish.", "Write male and female."
        )
    return sexes


def _with_ends(curves: dict[CurveKey, Curve]) -> dict[CurveKey, Curve]:
    """Lower bounds alone become bands, so that they are not matched with single ages."""
    bands = {band for curve in curves.values() for band in curve}
    lows = sorted({band.low for band in bands})
    if any(band.high not in (band.low, None) for band in bands) or not look_banded(np.array(lows)):
        return curves
    ends = dict(zip(lows, [*(low - 1 for low in lows[1:]), None], strict=True))
    return {
        key: {
            AgeBand(band.low, None if band.high is None else ends[band.low]): value
            for band, value in curve.items()
        }
        for key, curve in curves.items()
    }
