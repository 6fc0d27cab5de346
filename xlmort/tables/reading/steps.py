"""From a source of cells to a table: its header, then its data rows, less totals, then filters."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np

from xlmort.arrays import BoolArray, IntArray
from xlmort.tables import outline
from xlmort.tables.reading.header import find_header, is_of_mortality, with_stand_ins
from xlmort.tables.source import Source
from xlmort.tables.spelling import header_key, usual_name
from xlmort.tables.table import Table
from xlmort.tables.values import Cell, is_blank, show, to_label

_MOST_ROWS_NAMED = 3


def read_table(
    source: Source, required: Sequence[str] = (), filters: Mapping[str, str] | None = None
) -> Table:
    """The table whose header names the `required` columns, and its rows that pass `filters`."""
    table = table_below(source, find_header(source, required))
    if is_of_mortality(required):
        table = with_stand_ins(table, required)
    table = without_subtotals(table, required)
    return table.where(filters) if filters else table


def table_below(source: Source, header: int) -> Table:
    """The data rows below a header, even if it is repeated above a second download."""
    headers = [source.convert(header, column, to_label) for column in range(source.shape[1])]
    filled = source.filled_rows(header)
    tops = [header, *_repeats(source, header)]
    parts, aside = [], []
    for start, end in pairwise([*filled.searchsorted(tops).tolist(), len(filled)]):
        below = filled[start + 1 : end]
        first, last = outline.ends_of_data(source.rows, header, _as_sequence(below))
        parts.append(below[first:last])
        aside += [*below[:first].tolist(), *below[last:].tolist()]
    if len(parts) > 1:
        _refuse_overlap(source, parts)
    positions = np.concatenate(parts) if len(parts) > 1 else parts[0]
    if not positions.size:
        raise source.error("there are no rows below the header.", "Select the data as well.")
    notes = [_not_data(source.rows[position]) for position in aside[:_MOST_ROWS_NAMED]]
    if len(aside) > _MOST_ROWS_NAMED:
        notes.append(f"Nor were {len(aside) - _MOST_ROWS_NAMED} more row(s) of notes.")
    return Table(source, headers, header, positions, tuple(notes))


def without_subtotals(table: Table, required: Sequence[str]) -> Table:
    """Set aside the rows that say that they add up other rows."""
    wanted = set(map(usual_name, required))
    for name in ("year", "age"):
        if (name in wanted or ("deaths" in wanted and table.has(name))) and table.holds_text(name):
            codes, found = table.distinct(name, outline.is_subtotal)
            table = _without(table, np.array(found)[codes], f"totals over {table.header(name)}")
    if is_of_mortality(required):
        table = _without(table, _marked_as_totals(table), "subtotals")
    return table


def _marked_as_totals(table: Table) -> BoolArray:
    """Rows that say `Total` in a column of notes, or say it anywhere and have no age."""
    marked = np.zeros(len(table), dtype=bool)
    for name in table.names:
        if header_key(name) in ("note", "notes") and table.headers.count(name) == 1:
            codes, found = table.distinct(name, outline.is_sum)
            marked |= np.array(found)[codes]
    if table.has("age") and not table.is_all_numbers("age"):
        codes, found = table.distinct("age", is_blank)
        for row in np.flatnonzero(np.array(found)[codes]).tolist():
            marked[row] |= any(map(outline.is_subtotal, table.argument.rows[table.positions[row]]))
    return marked


def _without(table: Table, totals: BoolArray, what: str) -> Table:
    if not totals.any() or totals.all():
        return table
    return table.keep(~totals).noting(f"{totals.sum()} row(s) of {what} were not read as data.")


def _as_sequence(positions: IntArray) -> Sequence[int]:
    if positions.size and positions[-1] - positions[0] + 1 == len(positions):
        return range(positions[0], positions[-1] + 1)
    listed: list[int] = positions.tolist()
    return listed


def _repeats(source: Source, header: int) -> list[int]:
    """The later rows that are the header again."""

    def spelt(cell: Cell) -> str:
        return "" if cell is None else str(cell).strip().casefold()

    rows, columns = source.rows, outline.filled(source.rows[header])
    if len(columns) < 2:
        return []
    names, later = list(map(spelt, rows[header])), source.rows_without_numbers
    if not later.size or later[-1] <= header:
        return []
    later, first = later[later > header], columns[0]
    later = later[source.columns[first].passes(lambda cell: spelt(cell) == names[first], later)]
    return [position for position in later.tolist() if list(map(spelt, rows[position])) == names]


def _refuse_overlap(source: Source, parts: list[IntArray]) -> None:
    """Two downloads that share a year would count it twice. A row or two can match by chance."""
    earlier: set[tuple[Cell, ...]] = set()
    for part in parts:
        rows = {tuple(source.rows[position]): position for position in part.tolist()}
        again = [position for row, position in rows.items() if row in earlier and all(row[-2:])]
        if len(again) > 2:
            raise source.error_at(
                again[0],
                0,
                f"this row and {len(again) - 1} more are also above the repeated header, so they "
                "would count twice.",
                "Remove the overlap.",
            )
        earlier |= rows.keys()


def _not_data(row: Sequence[Cell]) -> str:
    return f"The row {show(row[outline.filled(row)[0]])} was not read as data."
