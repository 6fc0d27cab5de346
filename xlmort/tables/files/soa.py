"""Reads the Society of Actuaries' tables, from XTbML or from its CSV export."""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree

from xlmort import limits
from xlmort.errors import XlmortError, listing
from xlmort.tables import published
from xlmort.tables.files.table import FileTable, Kind, Value, Values
from xlmort.tables.library import Entry, Part
from xlmort.tables.rates import Rates
from xlmort.tables.spelling import header_key, parse_marked_number

_AGAIN = "Download the table again."
_KINDS: dict[str, Kind] = {published.Q: "rates", published.IMPROVEMENT: "scale"}
_Point = tuple[Sequence[Value], Value]
"""A place on the axes, and the value there."""


def read_xtbml(text: str, source: str) -> list[FileTable]:
    try:
        root = ElementTree.fromstring(text, forbid_dtd=True)
    except DefusedXmlException:
        raise XlmortError(
            "it declares XML entities or a document type, which XTbML never needs. If it is a web "
            "page, download the table itself."
        ) from None
    except ParseError as problem:
        raise XlmortError(f"its XML is damaged ({problem}). {_AGAIN}") from None
    if root.tag != "XTbML":
        raise XlmortError("it is XML, but not an XTbML table. Save the data as CSV or xlsx.")
    about = {header_key(each.tag): each.text for each in root.iterfind("ContentClassification/*")}
    return _tables(about, [_xml_part(table) for table in root.iterfind("Table")], source)


def is_soa_csv(rows: Values) -> bool:
    return {"Table Name:", "Table Identity:"} <= {str(row[0]) for row in rows[:9] if len(row) > 1}


def read_soa_csv(rows: Values, source: str) -> list[FileTable]:
    starts = [number for number, row in enumerate(rows) if row[0] == "Table #"] + [len(rows)]
    about = {header_key(str(row[0])): row[1] for row in rows[: starts[0]]}
    parts = [_csv_part(rows[start:end]) for start, end in pairwise(starts)]
    return _tables(about, parts, source)


def _xml_part(table: Element) -> Part:
    points: list[_Point] = [
        ((*filter(None, [axis.get("t")]), rate.get("t")), rate.text)
        for axis in table.iterfind("Values/Axis")
        for rate in axis.iter("Y")
    ]
    return _part(
        table.findtext("MetaData/TableDescription"),
        table.findtext("MetaData/ScalingFactor"),
        [name.text for name in table.iterfind("MetaData/AxisDef/AxisName")],
        points,
    )


def _csv_part(rows: Values) -> Part:
    labels = [header_key(str(row[0]).split("->")[-1]) for row in rows]
    if not {"rowcolumn", "axisname", "maxscalevalue"} <= set(labels):
        raise XlmortError(f"one of its tables does not state its axes. {_AGAIN}")
    header = labels.index("rowcolumn")
    about = {label: row[1:] for label, row in zip(labels[:header], rows, strict=False)}
    axes = [name for name in about.get("axisname", ()) if name is not None]
    across = [cell for cell in rows[header][1:] if cell is not None]
    body = [row for row in rows[header + 1 :] if any(cell is not None for cell in row)]
    # Unlike XML, CSV does not show by its syntax that it has lost its end.
    if not body or _whole(body[-1][0]) < _whole(about.get("maxscalevalue", [None])[0]):
        raise XlmortError(f"it stops before the last age that it states. {_AGAIN}")
    # Ultimate rates may name one later duration as a second axis; one select year is duration 1.
    last_across = _number(about["maxscalevalue"][1]) if len(axes) > 1 else None
    is_grid = last_across is not None and (len(across) > 1 or last_across <= 1)
    points: list[_Point] = [
        ((row[0], position) if is_grid else (row[0],), rate)
        for row in body
        for position, rate in zip(across, row[1:], strict=False)
    ]
    description, scaling = (
        about.get(key, [None])[0] for key in ("tabledescription", "scalingfactor")
    )
    return _part(description, scaling, axes, points)


def _part(description: Value, scaling: Value, axes: Sequence[Value], points: list[_Point]) -> Part:
    if _number(scaling or 0.0) != 0:
        raise XlmortError(f"its scaling factor is {str(scaling)[:20]}. Only 0 can be read.")
    values: dict[tuple[int, ...], float] = {}
    for place, rate in points:
        if rate is None or not str(rate).strip():
            continue
        key, number = tuple(map(_whole, place)), _number(rate)
        if number is None or key in values:
            raise XlmortError(f"at {key[0]}, '{str(rate)[:40]}' is no rate, or a second. {_AGAIN}")
        values[key] = number
    depths = set(map(len, values))
    if len(depths) != 1 or max(depths) > len(axes):
        raise XlmortError(f"one of its tables has no rates, or does not fit its axes. {_AGAIN}")
    names = tuple(str(name).strip().lower() for name in axes[: max(depths)])
    if names[0] != "age" or max(values)[0] > 2 * limits.OLDEST_AGE:
        raise XlmortError(f"it has a table by {listing(names)}. Only tables by age can be read.")
    if len(names) > 1:
        limits.YEARS.check(len({key[1] for key in values}))
    return Part(str(description or "").strip(), names, values)


def _tables(about: Mapping[str, Value], parts: list[Part], source: str) -> list[FileTable]:
    if not parts:
        raise XlmortError(f"it holds no table. {_AGAIN}")
    name = str(about.get("tablename") or source).strip()
    content = str(about.get("contenttype") or "").strip()
    entry = Entry(int(_number(about.get("tableidentity")) or 0), name, content, "", "", "", "", "")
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


def _number(cell: Value) -> float | None:
    if isinstance(cell, str):
        return parse_marked_number(cell, ".")
    return cell if isinstance(cell, float) else None


def _whole(cell: Value) -> int:
    number = _number(cell)
    if number is None or number % 1 or not 0 <= number <= limits.LAST_YEAR:
        raise XlmortError(f"'{str(cell)[:40]}' is not an age, duration or year. {_AGAIN}")
    return int(number)
