"""Joins headers that are stacked over several rows, so that each column has one."""

from collections.abc import Sequence

from xlmort import limits
from xlmort.tables import outline
from xlmort.tables.age_bands import parse_age_band
from xlmort.tables.source import Source
from xlmort.tables.spelling import is_missing, loose_name
from xlmort.tables.values import Cell, is_blank, is_number, show

JOINT = " / "
"""Stands between the parts of a joined header, as in `Women / qx`."""


def with_one_header(source: Source) -> Source:
    """A table listed by age, with one row of headers and no flags. Its data stay where they are.

    A table whose last row of headers is enough, or that is no such listing, is left as it is.
    """
    rows, top = source.rows, outline.top_rows(source.rows)
    start = next((n for n, position in enumerate(top) if _is_data(rows[position])), 0)
    data = [rows[position] for position in top[start:]]
    heads = _header_rows(rows, top[:start], data[0]) if start and len(data) > 1 else []
    stack = [[_text(cell) for cell in rows[position]] for position in heads]
    if not stack or not all(map(outline.is_words, filter(None, stack[-1]))):
        return source
    numeric = [n for n in range(source.shape[1]) if any(is_number(row[n]) for row in data)]
    keys = _key_columns(stack, data)
    values = [n for n in numeric if n not in keys]
    own = [stack[-1][n] for n in values if stack[-1][n]]
    ages = [n for n, name in keys.items() if loose_name(name) == "age"]
    if not ages or (stack[-1][ages[0]] == keys[ages[0]] and len(set(own)) == len(own)):
        return source
    gaps = [n for n in range(source.shape[1]) if all(is_blank(row[n]) for row in (*stack, *data))]
    parts = list(zip(*_spanned(stack, keys, gaps), strict=True))
    if _is_out_of_line([parts[n] for n in values]):
        return source
    # A flag, such as e for an estimate, is under the same headers as the number before it.
    flags = {n + 1 for n in values if parts[n + 1 : n + 2] in ([parts[n]], [(*parts[n][:-1], "")])}
    flags -= {*numeric, *keys}
    header: list[Cell] = [
        keys.get(n) or JOINT.join(dict.fromkeys(filter(None, each))) or None
        for n, each in enumerate(parts)
    ]
    titles = [rows[position] for position in range(top[start]) if position not in heads]
    blanks: list[list[Cell]] = [[None] * len(header)] * (len(heads) - 1)
    below = (
        [None if n in flags else cell for n, cell in enumerate(row)]
        for row in (header, *rows[top[start] :])
    )
    return source.with_rows([*titles, *blanks, *below])


def is_age(cell: Cell) -> bool:
    """Whether a cell is a whole age, or a band of them."""
    if isinstance(cell, str):
        return parse_age_band(cell) is not None
    return isinstance(cell, int | float) and cell in range(limits.OLDEST_AGE + 1)


def _is_data(row: Sequence[Cell]) -> bool:
    return any(map(is_age, row)) and sum(is_age(cell) or is_number(cell) for cell in row) > 1


def _text(cell: Cell) -> str:
    text = cell if isinstance(cell, str) else "" if cell is None else show(cell)
    return "" if is_missing(text) else " ".join(text.split())


def _header_rows(
    rows: Sequence[Sequence[Cell]], above: list[int], data: Sequence[Cell]
) -> list[int]:
    """Upwards from the data, as far as a title. A row of plain units is not one of them."""
    margin, found = outline.filled(data)[0], list[int]()
    for position in reversed(above):
        first, *others = outline.filled(rows[position])
        if others or first > margin or loose_name(_text(rows[position][first])) == "age":
            if position < above[-1] or not outline.are_units(rows[position], data):
                found.insert(0, position)
        elif found:
            break
    while found and len(filled := outline.filled(rows[found[0]])) == 1 and filled[0] > margin:
        del found[0]
    return found


def _key_columns(stack: list[list[str]], data: list[Sequence[Cell]]) -> dict[int, str]:
    """The columns of ages, years and sexes, each with the one header that names it."""
    keys = {
        n: label
        for row in stack
        for n, label in enumerate(row)
        if loose_name(label) in ("year", "sex")
        or (loose_name(label) == "age" and is_age(data[0][n]) and is_age(data[1][n]))
    }
    first = outline.filled(data[0])[0]
    heading = " ".join(row[first] for row in stack)
    is_said = "age" in map(loose_name, heading.split()) or outline.is_words(data[0][first])
    could_be = is_age(data[0][first]) and is_age(data[1][first])
    if could_be and "age" not in map(loose_name, keys.values()):
        return keys | {first: "age"} if is_said or (len(stack) > 1 and not heading.strip()) else {}
    return keys


def _spanned(stack: list[list[str]], keys: dict[int, str], gaps: list[int]) -> list[list[str]]:
    """An upper header reaches right: to the next in its row or above, or to an empty column."""
    stops, spanned = set(gaps), []
    for row in stack[:-1]:
        stops |= set(outline.filled(row))
        reached, label = [], ""
        for n, own in enumerate(row):
            label = label if n not in stops else "" if own == keys.get(n) else own
            reached.append(label)
        spanned.append(reached)
    return [*spanned, stack[-1]]


def _is_out_of_line(columns: list[tuple[str, ...]]) -> bool:
    """A header in the middle of its group misses the first column, and takes the next group's."""
    return any(
        one[level] and not other[level] and one[level + 1 :] == other[level + 1 :]
        for at, other in enumerate(columns)
        for one in columns[at + 1 :]
        if one[-1] and one[-1] == other[-1]
        for level in range(len(one) - 1)
    )
