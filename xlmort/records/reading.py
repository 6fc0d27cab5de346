"""From a source of cells to records: its header, its layout, its rows less totals, and filters."""

from dataclasses import dataclass
from typing import cast

import numpy as np

from xlmort.errors import Faults
from xlmort.records.aside import total_rows
from xlmort.records.classes import passing
from xlmort.records.columns import TableColumn, columns_of
from xlmort.records.layout import Layout, Said, header_row
from xlmort.records.records import Records
from xlmort.records.roles import STUDY
from xlmort.records.uses import read_layout
from xlmort.tables.reading.selection import Filters
from xlmort.tables.reading.steps import table_below
from xlmort.tables.source import Source
from xlmort.tables.table import Table
from xlmort.tables.values import Cell, show, to_label


@dataclass(frozen=True, eq=False)
class RecordTable:
    """`table` has the rows that pass the filters, and `whole` the columns before any filter."""

    layout: Layout
    table: Table
    columns: dict[int, TableColumn]
    whole: dict[int, TableColumn]
    filtered: tuple[int, ...] = ()

    def records(self) -> Records:
        records = Records(self.layout, self.columns, len(self.table))
        records.used |= dict.fromkeys(self.filtered, "filter")
        return records

    def faults_of(self, records: Records) -> Faults:
        """Each put down to its cell."""
        faults, about = Faults(records.size), self.table.argument.name
        for fault in records.faults:
            place = self.columns[fault.position].place
            for row, kind in zip(fault.rows.tolist(), fault.kinds.tolist(), strict=True):
                cell = f"{show(cast('Cell', fault.cells[kind]))} " * fault.quoting
                faults.add(row, fault.problems[kind].after(cell).at(place(row), about))
        return faults


def read_records(
    source: Source, use: str, said: Said, filters: Filters | None = None
) -> RecordTable:
    """Nothing is refused yet for being in doubt."""
    if (top := header_row(source.rows, use)) is None:
        raise source.error("it has no header row.", "Give a header row, then a row a policy.")
    table = _every_row_below(source, top) if use == STUDY else table_below(source, top)
    columns = columns_of(table)
    with source.blamed():
        layout = read_layout(table.headers, columns, use, said)
    if use != STUDY and (totals := total_rows(layout, columns, len(table))).any():
        table = table.keep(~totals).noting(
            f"{totals.sum()} row(s) of totals were not read as data."
        )
        columns = columns_of(table)
        layout = read_layout(table.headers, columns, use, said)
    if filters is None or not filters.wanted:
        return RecordTable(layout, table, columns, columns)
    positions = {name: layout.find(name) for name in filters.wanted}
    known = {name: position for name, position in positions.items() if position is not None}
    filters.claim(table, known)
    for name, position in known.items():
        factor = TableColumn(table, position).factor(name)
        passes = passing(layout, position, name, filters.wanted[name], factor.classes)
        table = table.keep(passes[factor.codes])
    return RecordTable(layout, table, columns_of(table), columns, tuple(known.values()))


def _every_row_below(source: Source, top: int) -> Table:
    """A study sets rows aside itself, as it must for a file that it reads in batches."""
    headers = [source.convert(top, column, to_label) for column in range(source.shape[1])]
    if top + 1 == source.shape[0]:
        raise source.error("there are no rows below the header.", "Select the data as well.")
    return Table(source, headers, top, np.arange(top + 1, source.shape[0]))
