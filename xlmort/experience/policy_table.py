"""Reads a table of policy records into an exposure study."""

import numpy as np

from xlmort.experience.policy_columns import find_header
from xlmort.experience.records import PolicyColumn
from xlmort.experience.study import Study, StudySettings
from xlmort.tables.reading.selection import Filters
from xlmort.tables.source import Source
from xlmort.tables.table import Table
from xlmort.tables.values import Cell, as_error, to_label


def read_policies(source: Source, settings: StudySettings, filters: Filters) -> Study:
    """Rows are numbered as on the sheet if the host says where the range is, else from its top."""
    with source.blamed():
        top = find_header(source.rows)
        headers = [source.convert(top, column, to_label) for column in range(source.shape[1])]
        study = Study(headers, settings)
    positions = np.arange(top + 1, source.shape[0])
    if not positions.size:
        raise source.error("there are no rows below the header. Select the data as well.")
    table = Table(source, headers, top, positions)
    table = filters.apply(table)
    columns = {}
    for position in study.layout.positions:
        if position == study.layout.roles.get("id"):
            columns[position] = PolicyColumn(np.arange(len(table)), table.cells(headers[position]))
        else:
            check = _as_a_class if position in study.layout.by.values() else _as_it_is
            columns[position] = PolicyColumn(*table.distinct(headers[position], check))
    with source.blamed():
        study.add(table.positions + source.top_row, columns)
    return study


def _as_a_class(cell: Cell) -> Cell:
    to_label(cell)  # Refuses an error value or a date.
    return cell


def _as_it_is(cell: Cell) -> Cell:
    """An error value is left for the study to report by row, and so must not pass for a number."""
    return as_error(cell) or cell
