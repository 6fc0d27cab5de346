"""Reads a range of policy records into an exposure study."""

import numpy as np

from xlmort.cells.argument import Argument
from xlmort.cells.options import Options
from xlmort.cells.values import Cell, as_error, to_label
from xlmort.experience.policy_columns import find_header
from xlmort.experience.records import PolicyColumn
from xlmort.experience.study import Study, StudySettings
from xlmort.ranges.table import Table


def read_policies(argument: Argument, settings: StudySettings, options: Options) -> Study:
    """Rows are numbered as on the sheet if the host says where the range is, else from its top."""
    with argument.blamed():
        top = find_header(argument.rows)
        headers = [argument.convert(top, column, to_label) for column in range(argument.shape[1])]
        study = Study(headers, settings)
    positions = np.arange(top + 1, argument.shape[0])
    if not positions.size:
        raise argument.error("there are no rows below the header. Select the data as well.")
    table = Table(argument, headers, top, positions)
    table = table.where(options.take_filters(), options.keys)
    columns = {}
    for position in study.layout.positions:
        if position == study.layout.roles.get("id"):
            columns[position] = PolicyColumn(np.arange(len(table)), table.cells(headers[position]))
        else:
            check = _as_a_class if position in study.layout.by.values() else _as_it_is
            columns[position] = PolicyColumn(*table.distinct(headers[position], check))
    with argument.blamed():
        study.add(table.positions + argument.top_row, columns)
    return study


def _as_a_class(cell: Cell) -> Cell:
    to_label(cell)  # Refuses an error value or a date.
    return cell


def _as_it_is(cell: Cell) -> Cell:
    """An error value is left for the study to report by row, and so must not pass for a number."""
    return as_error(cell) or cell
