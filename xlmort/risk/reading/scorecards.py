"""Reads a scorecard, as a GLM gives it or as people type it."""

from collections.abc import Iterator, Sequence

from xlmort import limits
from xlmort.risk.columns import BLANK
from xlmort.risk.scorecard import Line, Scorecard, is_base_rate
from xlmort.tables import outline
from xlmort.tables.source import Source
from xlmort.tables.spelling import header_key
from xlmort.tables.values import Cell, is_blank, to_label

HEADER = ("factor", "class", "weight")


def read_scorecard(source: Source) -> Scorecard:
    lines = list(_lines(source))
    if not lines:
        raise source.error("it has no weights. Give rows of factor, class and weight.")
    with source.blamed():
        return Scorecard.from_lines(lines)


def _layout(source: Source) -> tuple[int, list[int]]:
    """The first row of weights, and the columns of factor, class and weight."""
    for row, cells in enumerate(source.rows[:50]):
        keys = [header_key(cell) if isinstance(cell, str) else "" for cell in cells]
        if all(keys.count(name) == 1 for name in HEADER):
            return row + 1, [keys.index(name) for name in HEADER]
    if source.shape[1] != len(HEADER):
        raise source.error(
            "it is not a scorecard. Give three columns, or head them factor, class and weight."
        )
    # Other headers will do, or none. A row with any digit in its weight is never skipped.
    for row, (_, _, weight) in enumerate(source.rows[:50]):
        if not is_blank(weight):
            is_header = isinstance(weight, str) and not any(map(str.isdigit, weight))
            return (row + 1 if is_header and not _has_classes(source, row) else 0), [0, 1, 2]
    return 0, [0, 1, 2]


def _has_classes(source: Source, before: int) -> bool:
    """Whether the rows above a would-be header are more than titles."""
    return any(not is_blank(row[1]) for row in source.rows[:before])


def _is_note(row: Sequence[Cell]) -> bool:
    """A line of prose, unlike a factor whose classes were left out of the range."""
    texts = [str(row[column]) for column in outline.filled(row)]
    return len(texts) == 1 and outline.reads_as_note(texts[0])


def _lines(source: Source) -> Iterator[Line]:
    """A factor's name holds for the rows below it, and may stand on a row of its own."""
    first, columns = _layout(source)
    rows = [
        row
        for row in range(first, source.shape[0])
        if not all(is_blank(source.rows[row][column]) for column in columns)
    ]
    limits.SCORECARD_ROWS.check(len(rows))
    while len(rows) > 1 and _is_note(source.rows[rows[-1]]):
        rows.pop()
    factor = ""
    for row, following in zip(rows, [*rows[1:], None], strict=False):
        name, label = (source.convert(row, column, to_label) for column in columns[:2])
        weight = source.convert(row, columns[2], source.to_number)
        factor = name or factor
        if not factor:
            raise source.error_at(row, columns[0], "no factor is named. Name its column here.")
        is_heading = following is not None and is_blank(source.rows[following][columns[0]])
        if is_heading and not label and weight is None:
            continue
        if weight is None or weight <= 0:
            problem = f"{factor[:40]} has no weight above zero here. Give one; 1 has no effect."
            raise source.error_at(row, columns[2], problem)
        if not label and not is_base_rate(factor):
            problem = f"the class is missing. Name it, or write {BLANK} for lives with no value."
            raise source.error_at(row, columns[1], problem)
        yield factor, label, weight
