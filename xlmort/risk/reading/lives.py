"""Reads columns of lives for a GLM or scorecard."""

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress

import numpy as np

from xlmort.errors import Faults, XlmortError
from xlmort.risk.columns import Column
from xlmort.risk.draws import Keys, content_keys
from xlmort.risk.observations import LARGEST_NUMBER
from xlmort.tables.reading.double_counting import refuse_double_counting, refuse_total_labels
from xlmort.tables.table import Table
from xlmort.tables.values import Cell, as_error, is_blank, to_label


def read_column(table: Table, name: str, faults: Faults | None = None) -> Column:
    """A column of numbers or classes. An error or a date fails its row, or without `faults` all."""
    index, header = table.index(name), table.header(name)

    def place(row: int) -> str:
        return f"{table.argument.place(int(table.positions[row]), index)} ({header})"

    if type(table.rows[0][index]) in (float, int):
        with suppress(XlmortError):
            numbers = table.numbers(name, allow_missing=True)
            gaps: list[int] = np.flatnonzero(np.isnan(numbers)).tolist()
            if all(is_blank(table.rows[row][index]) for row in gaps):
                return Column.from_numbers(header, numbers, place)
    codes, values = table.distinct(name, _value if faults is None else _value_or_problem)
    if faults is not None:
        problems = {n: each for n, each in enumerate(values) if isinstance(each, XlmortError)}
        unreadable = np.isin(codes, list(problems))
        faults.flag(unreadable, lambda row: problems[int(codes[row])].at(place(row)))
    readable = ["" if isinstance(value, XlmortError) else value for value in values]
    return Column.from_values(header, codes, readable, place)


def read_columns(
    table: Table, names: Iterable[str], faults: Faults | None = None
) -> dict[str, Column]:
    return {name: read_column(table, name, faults) for name in dict.fromkeys(names)}


def _value(cell: Cell) -> str | float:
    if type(cell) is float and math.isfinite(cell) and not as_error(cell):
        return cell
    return to_label(cell)


def _value_or_problem(cell: Cell) -> str | float | XlmortError:
    try:
        return _value(cell)
    except XlmortError as problem:
        return problem


def refuse_total_rows(
    table: Table, response: Column, exposure: Column | None, factors: Sequence[str]
) -> None:
    """Rows for a total would count lives twice."""
    if exposure is not None:
        counts = (
            np.nan_to_num(column.numbers).clip(0, LARGEST_NUMBER) for column in (response, exposure)
        )
        refuse_double_counting(
            table,
            *counts,
            apart=[response.name, exposure.name],
            modelled=list(map(table.header, factors)),
            trust_labels=False,
        )
    refuse_total_labels(table, response.numbers, factors)


def row_keys(table: Table) -> Keys:
    """A key for each row, by which to draw rows however they are sorted."""
    return content_keys([read_column(table, name, Faults(len(table))) for name in table.names])
