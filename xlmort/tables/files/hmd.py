"""Reads the period text files of the Human Mortality Database and its national relatives."""

import re
from collections.abc import Iterator

from xlmort.errors import XlmortError
from xlmort.tables.age_bands import AgeBand, parse_age_band
from xlmort.tables.files.series import Curve, CurveKey, PublishedSeries, Quantity, age_cell
from xlmort.tables.files.table import FileTable, Value, Values
from xlmort.tables.spelling import is_missing, parse_marked_number

HMD = "Human Mortality Database"
_SEXES = {"Female": "F", "Male": "M", "Total": "Total"}
_HEADER = re.compile(
    r"^[ \t]*Year[ \t]+Age[ \t]+(Female[ \t]+Male[ \t]+Total|mx[ \t]+qx(?:[ \t]+\w+)+)[ \t]*$", re.M
)
_TITLES = [
    re.compile(rf"^(.+?)[,\t ]+({words})\b(.*)", re.I | re.M)
    for words in ("Death rates|Deaths|Exposures?|Life tables?", "Population size", "Population")
]
"""In this order, as the name of a place can hold the word Population."""
_HOLDS: dict[str, Quantity] = {
    "death r": "m",
    "deaths": "deaths",
    "expo": "exposure",
    "pop": "1 January",
}
_NAMES = {"mx": "Death rates"} | {x: x for x in ("deaths", "exposures", "exposure", "population")}
_UNNAMED = "Unnamed"
_YEAR = re.compile(r"([0-9]{4})([+-]?)|[0-9]{4}-[0-9]{4}")
_AGAIN = "Download the file again."


def is_hmd(text: str) -> bool:
    start = text[:2000].rpartition("\n")[0]
    header = _HEADER.search(start.replace("\u00a0", " "))
    return header is not None and (header[1].startswith("F") or bool(_title(start)))


def _title(text: str) -> re.Match[str] | None:
    return next(filter(None, (pattern.search(text) for pattern in _TITLES)), None)


def _title_from(name: str) -> str:
    """The title that goes with a name such as `DNK.Deaths_1x1.txt`, but not the cohort `cMx`."""
    words = re.findall(r"[^\W\d_]+", re.sub(r"[0-9]+x[0-9]+|\.txt|\.gz", " ", name))
    found = [word for word in words if word.casefold() in _NAMES]
    if len(found) != 1 or re.search("cohort|lexis", name, re.I):
        return ""
    place = " ".join(word for word in words if word not in found)
    return f"{place or _UNNAMED}, {_NAMES[found[0].casefold()]}"


def read_hmd(text: str, name: str) -> PublishedSeries | FileTable:
    """The title says what the file holds, or failing that its name."""
    above, labels, body = _HEADER.split(text.replace("\u00a0", " "), maxsplit=1)
    title = _title(above if above.strip() else _title_from(name))
    if title is None or re.search("cohort|lexis", title[3], re.I):
        raise XlmortError(
            "its title does not say that it holds period deaths, exposures, rates, populations or "
            "life tables.",
            "Give the Human Mortality Database's period files with their first lines, or under "
            "their own names, such as Deaths_1x1.txt.",
        )
    columns, place = labels.split(), title[1].strip()
    lines = _lines(body, above.count("\n") + 1, len(columns))
    if columns[0] == "mx":
        return _life_table(lines, columns, place, title[3], name)
    holds = next(
        (kind for start, kind in _HOLDS.items() if title[2].lower().startswith(start)), None
    )
    if holds is None:
        raise XlmortError("it is titled as a life table, but has no column qx.", _AGAIN)
    # The total of rates cannot be had by adding, so only that is kept.
    sexes = [_SEXES[column] for column in columns[: 2 + (holds == "m")]]
    curves: dict[CurveKey, Curve] = {}
    year_ends: dict[CurveKey, Curve] = {}
    for number, year, is_before_change, band, values in lines:
        for sex, value in zip(sexes, values, strict=False):
            curve = (year_ends if is_before_change else curves).setdefault(((sex,), year), {})
            if band in curve:
                raise XlmortError(
                    f"line {number} repeats age {band} in {_shown(year)}.", "Keep one."
                )
            curve[band] = value
    if len({frozenset(curve) for curve in curves.values()}) != 1:
        raise XlmortError("some years lack some ages, so it is cut short.", "Download it again.")
    notes = [
        f"The territory changed in {_shown(year)}: the rows for after it are used."
        for year in dict.fromkeys(year for _, year in year_ends)
    ]
    in_order = {
        key: dict(sorted(curves[key].items(), key=lambda item: item[0].low))
        for key in sorted(curves, key=str)
    }
    return PublishedSeries(name, place, holds, ("sex",), in_order, HMD, tuple(notes), year_ends)


_Line = tuple[int, Value, bool, AgeBand, list[float | None]]


def _lines(body: str, first_number: int, width: int) -> Iterator[_Line]:
    """Each line's number, year, whether it is before a change of territory, age and values."""
    for number, line in enumerate(body.split("\n"), first_number):
        if not (fields := line.split()):
            continue
        if len(fields) != 2 + width:
            raise XlmortError(f"line {number} does not have {2 + width} values.", _AGAIN)
        year, band = _YEAR.fullmatch(fields[0]), parse_age_band(fields[1])
        if year is None or band is None:
            shown = f"{fields[0][:20]} {fields[1][:20]}"
            raise XlmortError(f"line {number}: '{shown}' is not a year and an age.", _AGAIN)
        values = [_number(field, number) for field in fields[2:]]
        yield number, float(year[1]) if year[1] else year[0], year[2] == "-", band, values


def _life_table(
    lines: Iterator[_Line], columns: list[str], place: str, about: str, name: str
) -> FileTable:
    rows: Values = [["year", "age", *columns]]
    rows += ([year, age_cell(band), *values] for _, year, _, band, values in lines)
    if len(rows) - 1 != len({row[0] for row in rows[1:]}) * len({row[1] for row in rows[1:]}):
        raise XlmortError("some years lack some ages, so it is cut short.", "Download it again.")
    sex = re.search(r"\b(females?|males?|total|both sexes)\b", about, re.I)
    called = f"{place} {sex[1].lower()}" if sex else place
    return FileTable(called, "rates", rows, f"{HMD}, {called}: {name}")


def _shown(year: Value) -> str:
    return f"{year:g}" if isinstance(year, float) else str(year)


def _number(field: str, line: int) -> float | None:
    number = parse_marked_number(field, ".")
    if (number is None and not is_missing(field)) or "," in field:
        raise XlmortError(f"line {line}: '{field[:40]}' is not a number.", _AGAIN)
    return number
