"""Reads the Society of Actuaries' tables, from XTbML or from its CSV export."""

from dataclasses import dataclass, field
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree

from xlmort import limits
from xlmort.errors import XlmortError, listing
from xlmort.tables.files.table import FileTable, Kind, Value, Values
from xlmort.tables.spelling import header_key, parse_marked_number

_BY_ATTAINED_AGE = {"2360", "2361", "2362", "2363"}
"""The CMI's 92 series is filed as it was printed: row x holds q[x], q[x-1]+1, q[x-2]+2, ..."""

_NOT_MORTALITY = ("termination", "claim", "selection", "recovery", "remarriage", "persistency")


@dataclass
class _Part:
    """One of a file's tables. `values[age, n]` has a duration or year as `n`, or else 0."""

    description: str = ""
    scaling: str = "0"
    axes: list[str] = field(default_factory=list)
    ends: list[tuple[int, int]] = field(default_factory=list)
    values: dict[tuple[int, int], float] = field(default_factory=dict)
    last_age: int | None = None

    @property
    def is_by_age(self) -> bool:
        """An ultimate table may name its one duration as a second axis."""
        one_duration = self.axes == ["age", "duration"] and self.ends[1][0] == self.ends[1][1] > 1
        return self.axes == ["age"] or one_duration

    def put(self, age: Value, across: Value, rate: Value) -> None:
        key = (_whole(age), _whole(across))
        self.last_age = max(key[0], self.last_age or 0)
        number = parse_marked_number(rate, ".") if isinstance(rate, str) else rate
        if rate is None or not str(rate).strip():
            return
        if not isinstance(number, float) or key in self.values:
            raise XlmortError(
                f"at age {key[0]}, '{str(rate)[:40]}' is not a rate, or is a second one. Download "
                "the table again."
            )
        self.values[key] = number


def read_xtbml(text: str, source: str) -> list[FileTable]:
    """The tables in an XTbML document. `source` names the file."""
    try:
        root = ElementTree.fromstring(text, forbid_dtd=True)
    except DefusedXmlException:
        raise XlmortError("it declares XML entities, which XTbML never needs.") from None
    except ParseError as problem:
        raise XlmortError(f"its XML is damaged ({problem}). Download it again.") from None
    if root.tag != "XTbML":
        raise XlmortError("it is XML, but not an XTbML table. Save the data as CSV or xlsx.")
    about = {
        header_key(each.tag): each.text or "" for each in root.iterfind("ContentClassification/*")
    }
    return _tables(about, [_xml_part(table) for table in root.iterfind("Table")], source)


def is_soa_csv(rows: Values) -> bool:
    return {"Table Name:", "Table Identity:"} <= {str(row[0]) for row in rows[:5]}


def read_soa_csv(rows: Values, source: str) -> list[FileTable]:
    about: dict[str, str] = {}
    parts: list[_Part] = []
    across: list[Value] = []
    lowest: list[Value] = []
    for first, *rest in rows:
        label = header_key(str(first or "").split("->")[-1])
        given = [cell for cell in rest if cell is not None]
        text = ", ".join(str(cell).removesuffix(".0") for cell in given)
        if label == "table":
            parts.append(_Part())
            across = []
        elif not parts:
            about[label] = text
        elif across and first is not None:
            for position, rate in zip(across, rest, strict=False):
                parts[-1].put(first, 0 if parts[-1].is_by_age else position, rate)
        elif label == "rowcolumn":
            across = given
        elif label == "tabledescription":
            parts[-1].description = text
        elif label == "scalingfactor":
            parts[-1].scaling = text
        elif label == "axisname":
            parts[-1].axes = [header_key(str(name)) for name in given]
        elif label == "minscalevalue":
            lowest = given
        elif label == "maxscalevalue":
            parts[-1].ends = list(zip(map(_whole, lowest), map(_whole, given), strict=False))
            _require_axes(parts[-1])
    return _tables(about, parts, source)


def _xml_part(table: Element) -> _Part:
    axes = table.findall("MetaData/AxisDef")
    part = _Part(
        table.findtext("MetaData/TableDescription", "").strip(),
        table.findtext("MetaData/ScalingFactor", "0").strip(),
        [header_key(axis.findtext("AxisName", "")) for axis in axes],
        [(_whole(a.findtext("MinScaleValue")), _whole(a.findtext("MaxScaleValue"))) for a in axes],
    )
    _require_axes(part)
    only = 0 if part.is_by_age else part.ends[1][0]
    for axis in table.iterfind("Values/Axis"):
        for rate in axis.iter("Y"):
            if axis.get("t") is None:
                part.put(rate.get("t"), only, rate.text)
            else:
                part.put(axis.get("t"), 0 if part.is_by_age else rate.get("t"), rate.text)
    return part


def _require_axes(part: _Part) -> None:
    known = (["age"], ["age", "duration"], ["age", "year"])
    if part.axes not in known or len(part.ends) != len(part.axes):
        raise XlmortError(
            f"it has a table by {listing(part.axes) or 'nothing'}. Only tables by age, by age and "
            "duration, or by age and year can be read."
        )


def _tables(about: dict[str, str], parts: list[_Part], source: str) -> list[FileTable]:
    if not parts:
        raise XlmortError("it holds no table. Download it again.")
    for part in parts:
        _require_whole(part)
    identity, content = about.get("tableidentity", "").strip(), about.get("contenttype", "")
    name = about.get("tablename", "").strip() or source
    source = f"Society of Actuaries table {identity}, {name}: {source}"
    kind: Kind = "scale" if header_key(content) == "projectionscale" else "rates"
    notes = []
    if any(word in content.lower() for word in _NOT_MORTALITY):
        kind = "table"
        notes.append(f"These are not rates of mortality, but: {content}.")
    measure = {"scale": "improvement", "rates": "q"}.get(kind, "value")
    select = [part for part in parts if "duration" in part.axes and not part.is_by_age]
    if select and kind == "rates":
        if len(parts) != 2 or not parts[1].is_by_age:
            raise XlmortError("its select rates are not followed by one table of ultimate rates.")
        if identity in _BY_ATTAINED_AGE:
            _to_age_at_selection(parts[0])
            notes.append("The file has select rates by attained age. Here they go by entry age.")
        return [FileTable(name, kind, _select_rows(*parts), source, tuple(notes))]
    return [
        FileTable(
            name if len(parts) == 1 else f"{name} ({number})",
            kind,
            _rows(part, measure),
            source,
            (*notes, *([part.description] if len(parts) > 1 else [])),
        )
        for number, part in enumerate(parts, 1)
    ]


def _require_whole(part: _Part) -> None:
    _require_axes(part)
    if part.scaling not in ("0", ""):
        raise XlmortError(f"its scaling factor is {part.scaling[:20]}. Only 0 can be read.")
    if not part.values or (part.last_age or 0) < part.ends[0][1]:
        raise XlmortError(
            f"it should run to age {part.ends[0][1]}, but is cut short. Download it again."
        )
    if (part.last_age or 0) > 2 * limits.OLDEST_AGE:
        raise XlmortError(f"{part.last_age} is not an age. Download the table again.")
    limits.YEARS.check(len({across for _, across in part.values}))


def _to_age_at_selection(part: _Part) -> None:
    first_age, first = min(part.values)[0], min(duration for _, duration in part.values)
    moved = {(age - (d - first), d): rate for (age, d), rate in part.values.items()}
    part.values = {key: rate for key, rate in moved.items() if key[0] >= first_age}


def _rows(part: _Part, measure: str) -> Values:
    ages = sorted({age for age, _ in part.values})
    across = sorted({position for _, position in part.values})
    header: list[Value] = ["age", measure] if part.is_by_age else [measure, *map(float, across)]
    return [header, *([float(age), *(part.values.get((age, n)) for n in across)] for age in ages)]


def _select_rows(select: _Part, ultimate: _Part) -> Values:
    """A row for each age: select rates for entry at it, then the ultimate rate on attaining it."""
    ages = [age for age, _ in (*select.values, *ultimate.values)]
    given = [duration for _, duration in select.values]
    durations = range(min(given), max(given) + 1)
    limits.YEARS.check(len(durations))
    rows: Values = [["q select", *map(float, range(1, len(durations) + 1)), "ultimate"]]
    for age in range(min(ages), max(ages) + 1):
        rates = [select.values.get((age, duration)) for duration in durations]
        rows.append([float(age), *rates, ultimate.values.get((age, 0))])
    return rows


def _whole(cell: Value) -> int:
    number = parse_marked_number(cell, ".") if isinstance(cell, str) else cell
    if not isinstance(number, int | float) or number % 1 or not 0 <= number <= limits.LAST_YEAR:
        raise XlmortError(
            f"'{str(cell)[:40]}' is not an age, duration or year. Download the table again."
        )
    return int(number)
