"""Reads the Society of Actuaries' tables, from XTbML or from its CSV export."""

import math
from collections.abc import Mapping
from itertools import pairwise

from xlmort import limits
from xlmort.errors import XlmortError, listing
from xlmort.tables import published, xtbml
from xlmort.tables.files.table import FileTable, Kind, Value, Values
from xlmort.tables.rates import Rates
from xlmort.tables.spelling import header_key
from xlmort.tables.xtbml import AGAIN, Entry, Part, Point, as_number, as_whole, checked_part

_KINDS: dict[str, Kind] = {published.Q: "rates", published.IMPROVEMENT: "scale"}


def read_xtbml(text: str, source: str) -> list[FileTable]:
    root = xtbml.parse(text)
    about = {header_key(each.tag): each.text for each in root.iterfind("ContentClassification/*")}
    return _tables(about, xtbml.parts(root), source)


def is_soa_csv(rows: Values) -> bool:
    return {"Table Name:", "Table Identity:"} <= {str(row[0]) for row in rows[:9] if len(row) > 1}


def read_soa_csv(rows: Values, source: str) -> list[FileTable]:
    starts = [number for number, row in enumerate(rows) if row[0] == "Table #"] + [len(rows)]
    about = {header_key(str(row[0])): row[1] for row in rows[: starts[0]]}
    parts = [_csv_part(rows[start:end]) for start, end in pairwise(starts)]
    return _tables(about, parts, source)


def _csv_part(rows: Values) -> Part:
    labels = [header_key(str(row[0]).split("->")[-1]) for row in rows]
    if not {"rowcolumn", "axisname", "maxscalevalue"} <= set(labels):
        raise XlmortError("one of its tables does not state its axes.", AGAIN)
    header = labels.index("rowcolumn")
    about = {label: row[1:] for label, row in zip(labels[:header], rows, strict=False)}
    axes = [name for name in about.get("axisname", ()) if name is not None]
    across = [cell for cell in rows[header][1:] if cell is not None]
    body = [row for row in rows[header + 1 :] if any(cell is not None for cell in row)]
    # Unlike XML, CSV does not show by its syntax that it has lost its end.
    if not body or as_whole(body[-1][0]) < as_whole(about.get("maxscalevalue", [None])[0]):
        raise XlmortError("it stops before the last age that it states.", AGAIN)
    # Ultimate rates may name one later duration as a second axis; one select year is duration 1.
    last_across = as_number(about["maxscalevalue"][1]) if len(axes) > 1 else None
    is_grid = last_across is not None and (len(across) > 1 or last_across <= 1)
    points: list[Point] = [
        ((row[0], position) if is_grid else (row[0],), rate)
        for row in body
        for position, rate in zip(across, row[1:], strict=False)
    ]
    description, scaling = (
        about.get(key, [None])[0] for key in ("tabledescription", "scalingfactor")
    )
    return checked_part(description, scaling, axes, points)


def _tables(about: Mapping[str, Value], parts: list[Part], source: str) -> list[FileTable]:
    if not parts:
        raise XlmortError("it holds no table.", AGAIN)
    for part in parts:
        if part.axes[0] != "age" or max(part.values)[0] > 2 * limits.OLDEST_AGE:
            raise XlmortError(
                f"it has a table by {listing(part.axes)}. Only tables by age can be read."
            )
        limits.YEARS.check(len({key[1:] for key in part.values}))
    name = str(about.get("tablename") or source).strip()
    content = str(about.get("contenttype") or "").strip()
    entry = Entry(
        int(as_number(about.get("tableidentity")) or 0), name, content, "", "", "", "", ""
    )
    source = f"Society of Actuaries table {entry.id}, {name}: {source}"
    if published.is_select(entry, parts):
        rows = _select_rows(published.select_rates(entry, *parts))
        note = published.layout_note(entry)
        return [FileTable(name, "rates", rows, source, (note,) if note else ())]
    tables = []
    for number, part in enumerate(parts, 1):
        measure = published.measure(entry, part)
        notes = [part.description] if len(parts) > 1 and part.description else []
        if measure not in _KINDS:
            notes.append(f"These are not rates of death or of improvement by age ({content}).")
        title = name if len(parts) == 1 else f"{name} ({number})"
        kind = _KINDS.get(measure, "table")
        tables.append(FileTable(title, kind, _rows(part, measure), source, tuple(notes)))
    return tables


def _rows(part: Part, measure: str) -> Values:
    across = sorted({key[1:] for key in part.values})
    rows: Values = [["age", measure]]
    if len(part.axes) > 1:
        rows = [[measure, *(float(position) for (position,) in across)]]
    for age in sorted({key[0] for key in part.values}):
        rows.append([float(age), *(part.values.get((age, *rest)) for rest in across)])
    return rows


def _select_rows(rates: Rates) -> Values:
    """A row for each age: select rates for entry at it, then the ultimate rate on attaining it."""
    assert rates.select is not None
    rows: Values = [["q select", *map(float, range(1, rates.select.shape[1] + 1)), "ultimate"]]
    for age, select, ultimate in zip(rates.ages, rates.select, rates.q, strict=True):
        rows.append(
            [float(age), *(None if math.isnan(q) else float(q) for q in (*select, *ultimate))]
        )
    return rows
