"""Reads a select table with ages down, durations across, and the ultimate rates last."""

import re
from collections.abc import Sequence

import numpy as np

from xlmort.arrays import FloatArray
from xlmort.tables import outline
from xlmort.tables.rates import Rates
from xlmort.tables.reading import measures
from xlmort.tables.reading.axes import to_single_age
from xlmort.tables.reading.grid import AgeYearGrid, read_axis, read_values
from xlmort.tables.source import Source
from xlmort.tables.spelling import header_key, is_ultimate, loose_name
from xlmort.tables.values import Cell, show

_WORD = r"(?:dur(?:ation)?s?|(?:policy)?year|select)?"
_DURATION = re.compile(rf"{_WORD}([0-9]{{1,2}})|q\[x(?:-[0-9]+)?\](?:\+([0-9]+))?")
_ONWARDS = re.compile(rf"{_WORD}[0-9]{{1,2}}(?:\+|andover)|qx(\+[0-9]+)?")
_ATTAINED = re.compile("att(?:ained|age)")
_OWN_AGES = re.compile(r"att(?:ained|age)|^(?:age|x\+[0-9]+)$")
_AT_SELECTION = re.compile(r"iss(?:ue|age)|entry|selection|selectage|\[x\]")
_OWN_CORNERS = ("qselect", "mselect")
_OF_SELECTION = re.compile(r"issue|entry|select|attained|duration|policy|\bult", re.IGNORECASE)
_LAYOUT = "a select table needs durations 1, 2, ... across, 'ultimate' last, and ages down."
_LONG_SELECTION = 5
"""After so many years, a select rate is surely above the ultimate rate at the age of selection."""


def is_select_header(labels: Sequence[Cell]) -> bool:
    """A corner, then durations, then the ultimate rates and perhaps their own ages."""
    if header_key(str(labels[0])) in _OWN_CORNERS:
        return True
    keys = list(map(_key, labels[1:]))
    if keys and _OWN_AGES.search(keys[-1]):
        keys.pop()
    ends = len(keys) > 1 and (is_ultimate(keys[-1]) or _ONWARDS.fullmatch(keys[-1]))
    are_ages = keys[-1:] and keys[-1].endswith("+") and loose_name(str(labels[0])) == "year"
    return bool(ends and not are_ages) and len(keys) < 32 and _are_durations(keys[:-1])


def find_select_header(rows: Sequence[Sequence[Cell]]) -> int | None:
    for position in outline.top_rows(rows):
        labels = [rows[position][column] for column in outline.filled(rows[position])]
        if outline.is_words(labels[0]) and is_select_header(labels):
            return position
    return None


def refuse_durations(grid: AgeYearGrid) -> None:
    """Years 1, 2, ... are not calendar years if the headings speak of selection."""
    if grid.years[0] <= 1 and any(map(_OF_SELECTION.search, grid.source.titles(grid.top + 1))):
        raise grid.source.error(_LAYOUT)


def select_grid(source: Source, rows: list[int], columns: list[int], per: int | None) -> Rates:
    top, *body = rows
    corner, *keys = (_key(source.rows[top][column]) for column in columns)
    own_ages = columns[-1] if _OWN_AGES.search(keys[-1]) else None
    *durations, last = keys[:-1] if own_ages else keys
    if not (body and _are_durations(durations) and (is_ultimate(last) or _ONWARDS.fullmatch(last))):
        raise source.error(_LAYOUT)
    period = len(durations)
    ages, order = read_axis(source, [(row, columns[0]) for row in body], to_single_age)
    body, across = [body[each] for each in order], columns[1 : period + 2]
    label = str(source.rows[top][columns[0]] or "")
    values = read_values(source, body, across)
    grid = AgeYearGrid(source, label, ages, np.arange(period + 1), values, body, across, top=top)
    measure = measures.M if corner.startswith("mselect") else measures.corner_measure(grid)
    q = measures.as_q(measures.in_units_of_one(grid, measure, per), measure, 0, source)
    by_attained = bool(_ATTAINED.search(corner)) or "[x-" in durations[-1]
    later = period if last.startswith("qx+") else 0
    if own_ages:
        ahead = read_values(source, body, [own_ages])[:, 0] - ages
        later = period if (ahead == period).any() else 0
        if not ((ahead == later) | (np.isnan(ahead) & np.isnan(q[:, -1]))).all():
            raise source.error(f"its last column is not its ages plus {period}.", "Correct it.")
    elif not (by_attained or last.startswith("qx") or header_key(corner) in _OWN_CORNERS):
        _refuse_doubt(grid, corner, last, q)
    if (np.diff(ages) != 1).any() or not (by_attained or later):
        return Rates(ages, q[:, -1:], select=q[:, :-1])
    whole = np.full((len(ages) + later, period + 1), np.nan)
    whole[later:, -1] = q[:, -1]
    for duration in range(period):
        rates = q[duration * by_attained :, duration]
        whole[: len(rates), duration] = rates
    return Rates(ages[0] + np.arange(len(whole)), whole[:, -1:], select=whole[:, :-1])


def _refuse_doubt(grid: AgeYearGrid, corner: str, last: str, q: FloatArray) -> None:
    """Publishers lay these tables out in three ways, under much the same headers."""
    period, is_said = q.shape[1] - 1, bool(_AT_SELECTION.search(corner))
    rises = (q[:, -1] > q[:, -2]).sum() > (q[:, -1] < q[:, -2]).sum()
    titled = any("attained" in title.casefold() for title in grid.source.titles(grid.top))
    is_hinted = not is_said and (titled or not is_ultimate(last))
    if is_hinted or (rises and (is_said or period >= _LONG_SELECTION)):
        raise grid.source.error(
            "it is not clear at what ages its select and ultimate rates are.",
            "If all of a row is at one age, put 'attained age' in the corner. If a row follows a "
            f"life selected at age x, head the last column 'q(x+{period})' or 'q(x)', by its age.",
        )


def _are_durations(keys: list[str]) -> bool:
    found = [int(m[1] or m[2] or 0) if (m := _DURATION.fullmatch(key)) else -1 for key in keys]
    return bool(keys) and found in [list(range(start, start + len(keys))) for start in (0, 1)]


def _key(cell: Cell) -> str:
    return re.sub(r"[\s._(){}]", "", cell.casefold()) if isinstance(cell, str) else show(cell)
