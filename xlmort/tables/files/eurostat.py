"""Reads Eurostat's deaths, populations and life tables, as TSV or as SDMX-CSV.

A TSV file has its dimensions in one column, then a column for each year. A value may be followed by
flags, and is `:` if missing. SDMX-CSV has a row for each value, under TIME_PERIOD and OBS_VALUE.
"""

import re
from collections.abc import Iterable, Iterator, Sequence

from xlmort import limits
from xlmort.errors import XlmortError
from xlmort.tables.age_bands import UNKNOWN_AGES, AgeBand, parse_age_band
from xlmort.tables.files.delimited import split_records
from xlmort.tables.files.series import Curve, CurveKey, PublishedSeries, Quantity
from xlmort.tables.spelling import class_key, parse_marked_number

_TSV_HEADER = re.compile(r"([\w,]*\bage\b[\w,]*)[\\/]time(?:_period)? *\t(.*)", re.I)
_DATA_SETS: dict[str, Quantity] = {"magec": "deaths", "pjan": "1 January", "d2jan": "1 January"}
_WORDS: dict[str, Quantity] = {"death": "deaths", "pop": "1 January"}
_INDICATORS: dict[str, Quantity] = {"probdeath": "q", "probability of dying": "q"}
_INDICATORS |= {"deathrate": "m", "age specific death rate": "m"}
_NOT_CLASSES = ("freq", "unit", "indic_de", "age")
_COUNTS = ("nr", "number", "per", "person", "persons", "anzahl", "nombre")
_OPEN = ("y_open", "open-ended age class")

_Observation = tuple[int, Sequence[str], str, str]
"""A line's number, and its dimensions, year and value."""


def read_eurostat(text: str, name: str) -> PublishedSeries | None:
    """None if the text is not in either form, or is of something other than mortality."""
    first_line = text[:20_000].partition("\n")[0]
    if header := _TSV_HEADER.fullmatch(first_line):
        limits.CELLS.check(text.count("\t"))
        dimensions, data_set = header[1].lower().split(","), name
        observations = _across(text, header[2].split("\t"), len(dimensions))
    elif "OBS_VALUE" in first_line and "TIME_PERIOD" in first_line:
        lines, (headers, *rows) = split_records(text)
        headers = [_code(each) for each in headers]
        if not {"age", "TIME_PERIOD", "OBS_VALUE"} <= set(headers) or not rows:
            return None
        year, value = headers.index("TIME_PERIOD"), headers.index("OBS_VALUE")
        columns = [n for n, each in enumerate(headers[:year]) if each.islower()]
        dimensions, data_set = [headers[n] for n in columns], " ".join([*rows[0][:3], name])
        observations = _down(zip(lines[1:], rows, strict=True), columns, year, value)
    else:
        return None
    found = list(observations)
    holds = _quantity(data_set)
    if "indic_de" in dimensions:
        holds, found = _of_one_indicator(found, dimensions.index("indic_de"))
    if holds is None and header:
        raise XlmortError(
            "only its name can say what it holds.",
            "Keep Eurostat's code in it, as in demo_magec.tsv or demo_pjan.tsv, or call it "
            "deaths.tsv or population.tsv.",
        )
    if holds in ("deaths", "1 January") and "unit" in dimensions:
        found = _of_single_lives(found, dimensions.index("unit"))
    return None if holds is None else _series(name, holds, dimensions, found)


def _of_single_lives(observations: list[_Observation], column: int) -> list[_Observation]:
    """Counts, rather than thousands, rates or percentages."""
    counts = [each for each in observations if each[1][column].strip().lower() in _COUNTS]
    if observations and not counts:
        raise XlmortError(
            f"its unit is '{observations[0][1][column][:40]}', not a number of lives.",
            "Download it with the unit NR.",
        )
    return counts


def _across(text: str, years: list[str], width: int) -> Iterator[_Observation]:
    for number, line in enumerate(text.split("\n")[1:], 2):
        key, *values = line.split("\t")
        if not line.strip():
            continue
        if len(values) != len(years) or len(codes := key.split(",")) != width:
            raise XlmortError(f"line {number} does not match the header.", "Download it again.")
        yield from ((number, codes, *pair) for pair in zip(years, values, strict=True))


def _down(
    lines: Iterable[tuple[int, list[str]]], columns: list[int], year: int, value: int
) -> Iterator[_Observation]:
    for number, row in lines:
        if any(row) and len(row) <= max(year, value):
            raise XlmortError(f"line {number} does not match the header.", "Download it again.")
        if any(row):
            yield number, [_code(row[n]) for n in columns], _code(row[year]), row[value]


def _code(field: str) -> str:
    """A download with both codes and labels writes `M:Males`."""
    return field.partition(":")[0].strip()


def _quantity(data_set: str) -> Quantity | None:
    known = {**_DATA_SETS, **({} if "demo_" in data_set.lower() else _WORDS)}
    found = {holds for word, holds in known.items() if word in data_set.lower()}
    return found.pop() if len(found) == 1 else None


def _of_one_indicator(
    observations: list[_Observation], column: int
) -> tuple[Quantity | None, list[_Observation]]:
    """A life table's q, or failing that its m."""
    given = {codes[column] for _, codes, _, _ in observations}
    for start, holds in _INDICATORS.items():
        if wanted := {code for code in given if code.lower().startswith(start)}:
            return holds, [each for each in observations if each[1][column] in wanted]
    raise XlmortError(
        "it has neither PROBDEATH nor DEATHRATE.", "Download one of those indicators."
    )


def _series(
    name: str, holds: Quantity, dimensions: list[str], observations: list[_Observation]
) -> PublishedSeries:
    age = dimensions.index("age")
    columns = [n for n, each in enumerate(dimensions) if each not in _NOT_CLASSES]
    curves: dict[CurveKey, Curve] = {}
    open_ends: dict[CurveKey, float] = {}
    unknown = 0.0
    for line, codes, year, field in _without_total_sex(observations, dimensions, holds):
        label = codes[age].lower()
        if (value := _value(field, line)) is None or label == "total":
            continue
        if not year.strip().isdecimal():
            raise XlmortError(f"line {line}: '{year[:20]}' is not a year.", "Download yearly data.")
        key: CurveKey = (tuple(_class(dimensions[n], codes[n]) for n in columns), float(year))
        if label in UNKNOWN_AGES:
            unknown += value
        elif label in _OPEN:
            open_ends[key] = value
        elif (band := parse_age_band(label)) is None or band in curves.get(key, ()):
            raise XlmortError(
                f"line {line}: '{label[:40]}' is no age, or is repeated.", "Remove it."
            )
        else:
            curves.setdefault(key, {})[band] = value
    for key in open_ends.keys() & curves.keys():
        # The open class begins wherever that year's other ages end.
        ends = [band.high for band in curves[key] if band.high is not None]
        curves[key][AgeBand(max(ends, default=-1) + 1, None)] = open_ends[key]
    if not curves:
        raise XlmortError("it has no values by age.", "Download it with its ages.")
    in_order = {
        key: dict(sorted(curves[key].items(), key=lambda item: item[0].low))
        for key in sorted(curves)
    }
    notes = [f"In {name}, {unknown:,.0f} of unknown age are left out."] if unknown else []
    classes = tuple(dimensions[n] for n in columns)
    return PublishedSeries(name, "", holds, classes, in_order, "Eurostat", tuple(notes))


def _without_total_sex(
    observations: list[_Observation], dimensions: list[str], holds: Quantity
) -> list[_Observation]:
    """Counts for both sexes are the sum of those for each."""
    if "sex" not in dimensions or holds in ("q", "m"):
        return observations
    column = dimensions.index("sex")
    sexes = {code: _class("sex", code) for code in {each[1][column] for each in observations}}
    if not {"F", "M"} <= set(sexes.values()):
        return observations
    return [each for each in observations if sexes[each[1][column]] != "Total"]


def _class(dimension: str, code: str) -> str:
    if dimension != "sex":
        return code
    key = class_key("sex", code)
    return key if key in ("F", "M") else "Total" if key in ("t", "total") else code


def _value(field: str, line: int) -> float | None:
    text, *_flags = field.split() or [":"]
    number = parse_marked_number(text, ".")
    if number is None and not text.startswith(":"):
        raise XlmortError(f"line {line}: '{field[:40]}' is not a number.", "Download it again.")
    return number
