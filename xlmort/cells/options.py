"""The `options` argument: `"clip=3; link=logit"`, or a two-column range of keys and values."""

import datetime
from collections.abc import Collection, Sequence

from xlmort import limits
from xlmort.declaring.kinds import Date
from xlmort.declaring.parameters import Parameter
from xlmort.tables.filters import by_key, pairs_in
from xlmort.tables.source import Source
from xlmort.tables.spelling import header_key
from xlmort.tables.values import is_blank, to_label

_HEADINGS = {(key, "value") for key in ("option", "options", "key", "setting", "name")}


def read_options(
    cells: Source | None, declared: Sequence[Parameter]
) -> tuple[dict[str, str], dict[str, str]]:
    """The text of each declared option by its name, and that of each other key: the filters."""
    options: dict[str, str] = {}
    filters: dict[str, str] = {}
    if cells is None or cells.omitted:
        return options, filters
    names = {header_key(each.key): each.name for each in declared}
    dated = {header_key(each.key) for each in declared if isinstance(each.kind, Date)}
    with cells.blamed():
        given = by_key(_pairs(cells, dated))
    for key, value in given.items():
        if header_key(key) not in names:
            filters[key] = value
        elif value:
            options[names[header_key(key)]] = value
    return options, filters


def _pairs(cells: Source, dated: Collection[str]) -> list[tuple[str, str]]:
    """Keys and values, from cells of `key=value` text or from two columns.

    Only the `dated` keys take a date. Under any other, Excel has made it from text such as 1-4.
    """

    def text_at(row: int, column: int) -> str:
        cell, key = cells.rows[row][column], header_key(str(cells.rows[row][0]))
        if isinstance(cell, datetime.date) and key in dated:
            return f"{cell:%Y-%m-%d}"
        return cells.convert(row, column, to_label)

    filled = cells.filled()
    limits.OPTION_TEXT.check(sum(len(str(cells.rows[row][column])) for row, column in filled))
    labels = {position: text_at(*position) for position in filled}
    pairs: list[tuple[str, str]] = []
    if cells.shape[1] != 2 or any("=" in labels.get((row, 0), "") for row, _ in filled):
        for position in filled:
            pairs += cells.convert(*position, lambda cell: list(pairs_in(to_label(cell))))
        return pairs
    for row in sorted({row for row, _ in filled}):
        if is_blank(cells.rows[row][0]):
            raise cells.error_at(row, 0, "a value has no key.", "Name the option here.")
        pairs.append((labels[row, 0], labels.get((row, 1), "")))
    headed = tuple(map(header_key, pairs[0])) in _HEADINGS
    return pairs[headed:]
