"""Finds the columns that a user names as factors or features, and tells numbers from text."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from xlmort.arrays import FloatArray
from xlmort.errors import XlmortError
from xlmort.tables.spelling import is_missing, words_of
from xlmort.tables.table import Table
from xlmort.tables.values import Cell, show, to_number

_ROWS_SAMPLED = 2_000


def column_names(table: Table, names: str | Sequence[str]) -> list[str]:
    """The headers that a list names. One name alone may have spaces in it."""
    listed = [names] if isinstance(names, str) else names
    if len(listed) == 1 and not (listed[0] and table.has(listed[0])):
        listed = words_of(listed[0])
    headers = [table.header(name) for name in listed]
    if twice := [header for header, count in Counter(headers).items() if count > 1]:
        raise XlmortError(f"The column {show(twice[0])} is named twice.", "Name it once.")
    return headers


def to_open_number(cell: Cell) -> float | None:
    """A number, where an open top group such as `110+` counts as its lower end."""
    if isinstance(cell, str) and cell.strip().endswith("+") and cell.strip()[:-1].isdigit():
        return to_number(cell.strip()[:-1])
    return to_number(cell)


def numbers_or_none(table: Table, name: str, cure: str = "") -> FloatArray | None:
    """The column's numbers, or None if it is mostly text. Stray text among numbers is refused."""
    # A spread of rows shows most text for what it is, which saves two passes over a long column.
    column = table.index(name)
    spread = {row[column] for row in table.rows[:: len(table) // _ROWS_SAMPLED + 1]}
    words = [cell for cell in spread if isinstance(cell, str) and not is_missing(cell)]
    if words and not any(map(_is_number, spread)):
        return None
    try:
        numbers = table.numbers(name, allow_missing=True, conversion=to_open_number)
    except XlmortError as problem:
        codes, is_number = table.distinct(name, _is_number)
        if np.array(is_number)[codes].mean() > 0.5 or np.mean(is_number) > 0.5:
            cure = problem.cure + " " + cure if cure else problem.cure
            raise XlmortError(problem.what, cure, where=problem.where) from None
        return None
    return None if np.isnan(numbers).all() else numbers


def _is_number(cell: Cell) -> bool:
    try:
        return to_number(cell) is not None
    except XlmortError:
        return False
