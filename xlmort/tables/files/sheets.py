"""Finds the tables in the cells of one sheet or text file."""

from xlmort.errors import XlmortError
from xlmort.tables import outline
from xlmort.tables.files.table import FileTable, Kind, Values
from xlmort.tables.reading.rate_layouts import holds_experience
from xlmort.tables.source import Source
from xlmort.tables.spelling import SEXES, loose_name, usual_name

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
        if outline.filled(rows[position])
    ]
    return FileTable(name, kind, kept, source, (*notes, *beside))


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
    above = next((row for row in reversed(rows[:header]) if outline.filled(row)), rows[header])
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
        tables.append(FileTable(f"{name} {label}", "rates", cells, f"{source}, {label}"))
    if tables[0].name == tables[1].name:
        raise XlmortError("both of its life tables are headed with one sex.", "Correct a heading.")
    return tables


def _split_off_source(rows: Values) -> tuple[Values, list[str]]:
    """The sheets that we write state their source beside the data, after a blank column."""
    if len(rows) < 2 or len(rows[0]) < 3 or rows[0][-2:] != [None, "Source"]:
        return rows, []
    if rows[1][-2] is not None or any(outline.filled(row[-2:]) for row in rows[2:]):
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
        corner = rows[header][outline.filled(rows[header])[0]]
        if usual_name(str(corner)) in _CORNERS:
            return header, _CORNERS[usual_name(str(corner))]
    # Only rows of a single cell are surely titles: anything wider could be data, and is kept.
    top = outline.top_rows(rows)
    tables = [
        n
        for n in top
        if len(outline.filled(rows[n])) > 1 or not any(map(outline.is_words, rows[n]))
    ]
    if all(len(outline.filled(rows[position])) == 1 for position in top):
        tables = top
    return next(iter(tables), None), "table"


def _is_a_life_table(rows: Values) -> bool:
    """Whatever else is wrong with the table is for the function that reads it to say."""
    try:
        return not holds_experience(Source("table", rows))
    except XlmortError:
        return False
