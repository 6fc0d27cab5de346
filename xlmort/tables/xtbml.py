"""XTbML, the format of the Society of Actuaries' tables: in its library, and in users' files."""

from collections.abc import Sequence
from dataclasses import dataclass
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree

from xlmort import limits
from xlmort.errors import XlmortError
from xlmort.tables.spelling import parse_marked_number

AGAIN = "Download the table again."
Point = tuple[Sequence[object], object]
"""A place on the axes, and the value there."""


@dataclass(frozen=True)
class Entry:
    """What the library says of one table."""

    id: int
    name: str
    kind: str
    description: str
    keywords: str
    provider: str
    reference: str
    comments: str


@dataclass(frozen=True)
class Part:
    """One array of a table, such as its select rates. `values` is keyed by place on `axes`."""

    description: str
    axes: tuple[str, ...]
    values: dict[tuple[int, ...], float]


def parse(text: str) -> Element:
    try:
        root: Element = ElementTree.fromstring(text, forbid_dtd=True)
    except DefusedXmlException:
        raise XlmortError(
            "it declares XML entities or a document type, which XTbML never needs.",
            "If it is a web page, download the table itself.",
        ) from None
    except ParseError as problem:
        raise XlmortError(f"its XML is damaged ({problem}).", AGAIN) from None
    if root.tag != "XTbML":
        raise XlmortError("it is XML, but not an XTbML table.", "Save the data as CSV or xlsx.")
    return root


def parts(root: Element) -> list[Part]:
    return [_xml_part(table) for table in root.iterfind("Table")]


def _xml_part(table: Element) -> Part:
    points: list[Point] = [
        ((*filter(None, [axis.get("t")]), rate.get("t")), rate.text)
        for axis in table.iterfind("Values/Axis")
        for rate in axis.iter("Y")
    ]
    return checked_part(
        table.findtext("MetaData/TableDescription"),
        table.findtext("MetaData/ScalingFactor"),
        [name.text for name in table.iterfind("MetaData/AxisDef/AxisName")],
        points,
    )


def checked_part(
    description: object, scaling: object, axes: Sequence[object], points: list[Point]
) -> Part:
    """A part from the texts or cells that a file holds for it."""
    if as_number(scaling or 0.0) != 0:
        raise XlmortError(f"its scaling factor is {str(scaling)[:20]}. Only 0 can be read.")
    values: dict[tuple[int, ...], float] = {}
    for place, rate in points:
        if rate is None or not str(rate).strip():
            continue
        key, number = tuple(map(as_whole, place)), as_number(rate)
        if number is None or key in values:
            raise XlmortError(f"at {key[0]}, '{str(rate)[:40]}' is no rate, or a second.", AGAIN)
        values[key] = number
    depths = set(map(len, values))
    if len(depths) != 1 or max(depths) > len(axes):
        raise XlmortError("one of its tables has no rates, or does not fit its axes.", AGAIN)
    names = tuple(str(name).strip().lower() for name in axes[: max(depths)])
    return Part(str(description or "").strip(), names, values)


def as_number(cell: object) -> float | None:
    if isinstance(cell, str):
        return parse_marked_number(cell, ".")
    return cell if isinstance(cell, float) else None


def as_whole(cell: object) -> int:
    number = as_number(cell)
    if number is None or number % 1 or not 0 <= number <= limits.LAST_YEAR:
        raise XlmortError(f"'{str(cell)[:40]}' is not an age, duration or year.", AGAIN)
    return int(number)
