"""Finds the tables in the cells of one sheet or text file."""

from collections.abc import Sequence
from typing import cast

from xlmort.errors import XlmortError
from xlmort.tables import outline
from xlmort.tables.files.table import FileTable, Kind, Value, Values
from xlmort.tables.outline import Row, filled
from xlmort.tables.reading.birth_years import (
    BIRTH,
    EITHER,
    SPELT,
    are_by_birth,
    years_named,
    years_remarked,
    years_titled,
)
from xlmort.tables.reading.measures import Q, measure_named
from xlmort.tables.reading.rate_layouts import holds_experience
from xlmort.tables.reading.select_grid import is_select_header
from xlmort.tables.reading.stacked import JOINT, with_one_header
from xlmort.tables.reading.titles import (
    CENTRAL_RATES,
    COMPOUNDED,
    IN_MONTHS,
    NOT_SPOT,
    footnotes,
    text_of,
)
from xlmort.tables.source import Source
from xlmort.tables.spelling import SEXES, loose_name, usual_name
from xlmort.tables.values import is_number

_EXPERIENCE = ("year", "age", "deaths", "exposure")
_NAMED: dict[tuple[str, ...], Kind] = {
    _EXPERIENCE: "experience",
    ("age", "q"): "rates",
    ("age", "improvement"): "scale",
    ("age", "m"): "rates",
    ("age", "lx"): "rates",
    ("age", "mi"): "scale",
}
_CORNERS: dict[str, Kind] = {
    **dict.fromkeys(("q", "m", "qselect", "mselect"), "rates"),
    "improvement": "scale",
}


def plain_table(name: str, rows: Values, source: str) -> FileTable | None:
    """The header and data, without blank rows or columns. What was around them is in the notes."""
    rows, beside = _split_off_source(rows)
    rows = cast("Values", with_one_header(Source(source, rows)).rows) if rows else rows
    header, kind = _find_header(rows)
    if header is None:
        return None
    body, aside = outline.data_rows(rows, header)
    kept = [rows[position] for position in (header, *body)]
    columns = [n for n in range(len(kept[0])) if any(row[n] is not None for row in kept)]
    if len(columns) < len(kept[0]):
        kept = [[row[column] for column in columns] for row in kept]
    notes = [
        f"Not read as data: {', '.join(str(cell) for cell in rows[position] if cell is not None)}"
        for position in (*range(header), *aside)
        if filled(rows[position])
    ]
    if len(kept) > 1:
        kept = _with_years_named(kept, rows, header, name)
    if kind == "table" and len(kept) > 1 and _holds_named_rates(kept[0]):
        kind = "rates"
    if kind == "table" and len(kept) > 1:
        remarks = [*rows[:header], *footnotes(rows)]
        if _bears_on_reading(remarks, kept):
            title: list[Value] = [" ".join(str(row[n]) for row in remarks for n in filled(row))]
            kept = [title + [None] * (len(kept[0]) - 1), *kept]
    return FileTable(name, kind, kept, source, (*notes, *beside))


def _bears_on_reading(remarks: Sequence[Row], table: Values) -> bool:
    """Whether a curve or rates would be misread without their titles and footnotes."""
    text, labels = text_of(remarks), [cell for cell in table[0] if cell is not None]
    if not text or any(outline.is_words(cell) for cell in table[-1][1:]):
        return False
    if any(words.search(text) for words in (NOT_SPOT, COMPOUNDED, IN_MONTHS)):
        return not {"age", "sex", "deaths"} & {loose_name(str(cell)) for cell in labels}
    if "attained" in text and is_select_header(labels):
        return True
    return bool(CENTRAL_RATES.search(text)) and not any(measure_named(str(x)) for x in labels)


def _holds_named_rates(header: list[Value]) -> bool:
    labels = [cell for cell in header if isinstance(cell, str)]
    return "age" in labels and any(JOINT in x and measure_named(x) == Q for x in labels)


def _with_years_named(rows: Values, sheet: Values, top: int, name: str) -> Values:
    """Titles are left behind, so what they say of years of birth goes into the header."""
    header = list(rows[0])
    said = years_remarked(sheet, top)
    said = said or (EITHER if years_titled([[name]]) in SPELT else "")
    names = [loose_name(str(cell)) for cell in header]
    if "year" in names and {"deaths", "exposure"} & set(names) and "q" not in names:
        said = BIRTH if are_by_birth(sheet[:top]) else ""
    if said not in SPELT or any(years_named(str(cell)) for cell in header):
        return rows
    if sum(map(is_number, header)) > 1:
        column = names.index("age") if "age" in names else 0
        corner = "age" if names[column] in ("age", "year", "none") else header[column]
        header[column] = f"{corner} by {SPELT[said]}"
    elif "year" in names and "age" in names:
        header[names.index("year")] = SPELT[said]
    return [header, *rows[1:]]


def tables_by_sex(name: str, rows: Values, source: str) -> list[FileTable]:
    """Life tables for males and females side by side, as the ONS lays them out, or else none."""
    header = outline.header_naming(rows, ("age", "q"))
    if not header:
        return []
    names = [usual_name(str(cell or "")) for cell in rows[header]]
    if names.count("q") != 2:
        return []
    # The second table starts at the first header that repeats.
    split = next(n for n, each in enumerate(names) if each and each in names[:n])
    body, _ = outline.data_rows(rows, header)
    above = next((row for row in reversed(rows[:header]) if filled(row)), rows[header])
    tables = []
    for side in (range(split), range(split, len(names))):
        sexes = [sex for n in side if (sex := SEXES.get(str(above[n]).casefold()))]
        if len(sexes) != 1 or [names[n] for n in side].count("q") != 1:
            return []
        age = next((n for n in side if names[n] == "age"), names.index("age"))
        columns = [n for n in side if names[n] and n != age]
        cells: Values = [["age", *(rows[header][n] for n in columns)]]
        cells += [[rows[position][n] for n in (age, *columns)] for position in body]
        label = {"M": "males", "F": "females"}[sexes[0]]
        cells = _with_years_named(cells, rows, header, name)
        tables.append(FileTable(f"{name} {label}", "rates", cells, f"{source}, {label}"))
    if tables[0].name == tables[1].name:
        raise XlmortError("both of its life tables are headed with one sex.", "Correct a heading.")
    return tables


def _split_off_source(rows: Values) -> tuple[Values, list[str]]:
    """The sheets that we write state their source beside the data, after a blank column."""
    if len(rows) < 2 or len(rows[0]) < 3 or rows[0][-2:] != [None, "Source"]:
        return rows, []
    if rows[1][-2] is not None or any(filled(row[-2:]) for row in rows[2:]):
        return rows, []
    return [row[:-2] for row in rows], [f"Source: {rows[1][-1]}"]


def _find_header(rows: Values) -> tuple[int | None, Kind]:
    for names, kind in _NAMED.items():
        meaning = loose_name if kind == "experience" else usual_name
        if (header := outline.header_naming(rows, names, meaning)) is None:
            continue
        if kind != "experience" or not _is_a_life_table(rows):
            return header, kind
    if (header := outline.header_of_grid(rows)) is not None:
        corner = rows[header][filled(rows[header])[0]]
        if usual_name(str(corner)) in _CORNERS:
            return header, _CORNERS[usual_name(str(corner))]
    # Only rows of a single cell are surely titles: anything wider could be data, and is kept.
    top = outline.top_rows(rows)
    tables = [n for n in top if len(filled(rows[n])) > 1 or not any(map(outline.is_words, rows[n]))]
    if all(len(filled(rows[position])) == 1 for position in top):
        tables = top
    return next(iter(tables), None), "table"


def _is_a_life_table(rows: Values) -> bool:
    """Whatever else is wrong with the table is for the function that reads it to say."""
    try:
        return not holds_experience(Source("table", rows))
    except XlmortError:
        return False
