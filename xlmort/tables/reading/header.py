"""Finds a table's header, and the columns that serve for the names that a function needs."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from xlmort.errors import XlmortError, listing
from xlmort.tables import outline
from xlmort.tables.age_bands import parse_age_band
from xlmort.tables.source import Source
from xlmort.tables.spelling import class_key, header_key, loose_name, usual_name
from xlmort.tables.table import Table
from xlmort.tables.values import Cell, show

_KEYS = ("year", "age", "sex")
_OF_MORTALITY = frozenset({*_KEYS, "deaths", "exposure", "q", "m"})
_MOST_NUMBERED_BANDS = 25


def is_of_mortality(required: Sequence[str]) -> bool:
    """Whether a table is experience or rates, where a header can be read more freely."""
    return len(required) > 1 and _OF_MORTALITY.issuperset(required)


def find_header(source: Source, required: Sequence[str]) -> int:
    """The first row that names every required column, or else the first widest row of words."""
    rows = source.rows
    header = outline.header_naming(rows, required) if required else outline.header_of_words(rows)
    if header is None and is_of_mortality(required):
        header = outline.header_naming(rows, required, loose_name)
    if header is not None:
        return header
    if not required:
        raise source.error("it has no header row.", "Include the row that names the columns.")
    meaning = loose_name if is_of_mortality(required) else usual_name
    wanted = set(map(meaning, required))
    texts = [
        [cell for cell in rows[position] if isinstance(cell, str) and cell.strip()]
        for position in outline.top_rows(rows)
    ]
    best = max(texts, key=lambda row: len(wanted & set(map(meaning, row))), default=[])
    absent = [name for name in required if meaning(name) not in map(meaning, best)]
    seen = f" Its headers are: {listing(best)}." if len(absent) < len(required) else ""
    words = (word for cell in best for word in cell.split())
    if absent == ["exposure"] and "exposure" in map(loose_name, words):
        seen += (
            " Exposure must be central, and in single lives: xlmort import averages a population "
            "on 1 January."
        )
    raise source.error(
        f"it has no column headed {listing(absent)}.{seen} Include a header row that names "
        f"{listing(required)}."
    )


def with_stand_ins(table: Table, required: Sequence[str]) -> Table:
    """Settle which column is meant where there are labels beside codes, or only a loose name."""
    stand_ins, notes = dict(table.stand_ins), []
    for name in dict.fromkeys([*required, *_KEYS]):
        usual = [n for n, header in enumerate(table.headers) if usual_name(header) == name]
        if name in stand_ins or len(usual) == 1:
            continue
        if usual:
            if name in _KEYS and _say_the_same(table, name, usual):
                stand_ins[name] = usual[0]
            continue
        loose = [n for n, header in enumerate(table.headers) if loose_name(header) == name]
        if not loose or (name == "age" and name not in required):
            continue
        column = _chosen(table, name, loose)
        if name == "year" and name not in required and not _holds_years(table, column):
            continue
        stand_ins[name] = column
        if name == "exposure":
            notes.append(
                f"{show(table.headers[column])} is taken as central exposure, which is right for "
                "a mid-year or average population."
            )
    if stand_ins == table.stand_ins:
        return table
    return replace(table, stand_ins=stand_ins).noting(*notes)


def _at(table: Table, name: str, column: int) -> Table:
    return replace(table, stand_ins={name: column})


def _holds_years(table: Table, column: int) -> bool:
    """A column such as `Time` could as well be a duration."""
    return not (_at(table, "year", column).plain_numbers("year") < 1000).any()


def _say_the_same(table: Table, name: str, columns: list[int]) -> bool:
    def meaning(cell: Cell) -> str:
        label = cell if isinstance(cell, str) else show(cell)
        band = parse_age_band(label) if name == "age" else None
        return "total" if outline.is_total(cell) else class_key(name, str(band or label))

    coded = [_at(table, name, column).distinct(name, meaning) for column in columns]
    first, *others = (np.array(meanings)[codes] for codes, meanings in coded)
    return all(np.array_equal(first, other) for other in others)


def _chosen(table: Table, name: str, columns: list[int]) -> int:
    """The finest of several groupings, and its labels rather than its codes."""
    if name not in _KEYS and len(columns) > 1:
        both = " and ".join(show(table.headers[column]) for column in columns[:2])
        raise table.argument.error(f"columns {both} could both be {name}.", f"Head one {name}.")

    def rank(column: int) -> tuple[bool, int]:
        is_code = header_key(table.headers[column]).endswith("code")
        return not is_code, len(np.unique(_at(table, name, column).codes(name)))

    column = max(columns, key=rank)
    numbers = np.unique(_at(table, name, column).plain_numbers(name))
    if name == "age" and numbers[-1] <= _MOST_NUMBERED_BANDS and (np.diff(numbers) == 1).all():
        raise XlmortError(
            f"{show(table.headers[column])} runs {numbers[0]:g} to {numbers[-1]:g}, which could "
            "be ages or the numbers of bands.",
            "Write each band as its ages, such as 60-64, or if these are ages head the column age.",
            where=table.argument.name,
        )
    return column
