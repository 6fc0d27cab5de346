"""Tells a table's header and data from the titles, totals and notes around them.

Ranges and files share these rules. A row is set aside only when it cannot be data.
"""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from itertools import islice

from xlmort.tables.spelling import (
    SUMS,
    TOTALS,
    header_key,
    is_missing,
    parse_open_age,
    spells_number,
    usual_name,
)

Row = Sequence[object]
ROWS_SEARCHED = 50
"""A header must be among this many filled rows from the top."""

_RANGE = re.compile(r"[0-9.,]+\s*+%?\s*(-|\u2013|\u2014|to)\s*[0-9.,]+\s*%?")
_PLAIN_UNITS = frozenset(
    {"", "year", "years", "yrs", "count", "number", "personyears", "lifeyears"}
)
"""Units that change no number, as header keys. A row with any other is left to be refused."""
_MOST_WORDS_IN_A_NAME = 5
_ERROR = re.compile(r"#[A-Z/0_]+[!?]?")
_NOTE = re.compile(
    r"((foot)?notes?|sources?|n\.?b\.?|quellen?|fuente|fonte|bron)(\s*[0-9]*\s*:|$)"
    r"|[*\u00a9\u2020]|#\s|[-_=]{3,}$",
    re.I,
)
_SUBTOTAL = re.compile(r".+ (sub)?total|(sub)?total[ ,].+")


def filled(row: Row) -> list[int]:
    """The columns in which a row is not blank."""
    return [
        column
        for column, cell in enumerate(row)
        if cell is not None and (not isinstance(cell, str) or cell.strip())
    ]


def _filled_rows(rows: Sequence[Row], start: int = 0) -> Iterator[int]:
    """The positions of the rows that are not blank. The first cell mostly settles that."""
    for position in range(start, len(rows)):
        first = rows[position][0]
        if (
            type(first) in (float, int)
            or (type(first) is str and first.strip())
            or filled(rows[position])
        ):
            yield position


def top_rows(rows: Sequence[Row]) -> list[int]:
    """The positions in which to look for a header."""
    return list(_top_rows(rows))


def _top_rows(rows: Sequence[Row]) -> Iterator[int]:
    return islice(_filled_rows(rows), ROWS_SEARCHED)


def is_words(cell: object) -> bool:
    """Whether a cell is text that stands for no number, band of numbers, gap or error."""
    if not isinstance(cell, str):
        return False
    text = cell.strip()
    return not (
        is_missing(text)
        or spells_number(text)
        or parse_open_age(text) is not None
        or _RANGE.fullmatch(text)
        or _ERROR.fullmatch(text)
    )


def is_total(cell: object) -> bool:
    return _label(cell) in TOTALS


def is_subtotal(cell: object) -> bool:
    """Also for such labels as `2011 Total`, where an age or a year should be."""
    return is_total(cell) or _SUBTOTAL.fullmatch(_label(cell)) is not None


def is_sum(cell: object) -> bool:
    """Unlike `is_total`, not for a label such as `All` that could name a class of its own."""
    return _label(cell) in SUMS


def reads_as_note(text: str) -> bool:
    """Whether text is marked as a note, or is too long to be a name."""
    return _NOTE.match(text.strip()) is not None or len(text.split()) > _MOST_WORDS_IN_A_NAME


def header_naming(
    rows: Sequence[Row], names: Sequence[str], meaning: Callable[[str], str] = usual_name
) -> int | None:
    """The first row that has all the names, or usual synonyms of them."""
    wanted = set(map(meaning, names))
    for position in _top_rows(rows):
        found = {meaning(cell) for cell in rows[position] if isinstance(cell, str)}
        if wanted <= found:
            return position
    return None


def header_of_words(rows: Sequence[Row]) -> int | None:
    """The first of the rows with the most words, looking no further than the first row of data."""
    top = top_rows(rows)
    widest = max((len(filled(rows[position])) for position in top), default=0)
    best, most = None, 0
    for position in top:
        words, cells = sum(map(is_words, rows[position])), len(filled(rows[position]))
        if 2 * most >= widest and words < cells and 2 * cells > widest:
            break
        if words > most:
            best, most = position, words
    return best


def header_of_grid(rows: Sequence[Row]) -> int | None:
    """The first row that is as wide as the numbers below it, but for a blank corner."""
    top = top_rows(rows)
    counts = [(len(filled(rows[each])), sum(map(is_words, rows[each]))) for each in top]
    widest = max((cells - words for cells, words in counts), default=0)
    for position, (cells, words) in zip(top, counts, strict=True):
        if cells >= widest - 1 and (cells > words or cells >= max(widest, 2)):
            return position
    return None


def data_rows(rows: Sequence[Row], header: int) -> tuple[list[int], list[int]]:
    """The positions of the data below a header, and of the units, totals and notes around it."""
    body = list(_filled_rows(rows, header + 1))
    first, end = ends_of_data(rows, header, body)
    return body[first:end], body[:first] + body[end:]


def ends_of_data(rows: Sequence[Row], header: int, below: Sequence[int]) -> tuple[int, int]:
    """The slice of the filled rows `below` a header that is data."""
    units = int(len(below) > 1 and are_units(rows[below[0]], rows[below[1]]))
    body = below[units:]
    if body and _is_full_of_numbers(rows[body[-1]]):
        return units, len(below)
    end = _start_of_notes(rows, header, body)
    if end > 1 and _is_total_row(rows, header, body[: end - 1], rows[body[end - 1]]):
        end = _start_of_notes(rows, header, body[: end - 1])
    return units, units + end


def _is_full_of_numbers(row: Row) -> bool:
    """Such a last row, which is the usual kind, is neither a note nor a total."""
    words = [cell for cell in row if type(cell) not in (float, int)]
    is_label = (isinstance(cell, str) and cell.strip() and not is_total(cell) for cell in words)
    return len(row) > 2 * len(words) + 1 and all(is_label)


def are_units(row: Row, below: Row) -> bool:
    columns = filled(row)
    return all(
        isinstance(cell := row[column], str) and _is_plain_unit(cell) for column in columns
    ) and any(not is_words(below[column]) for column in set(columns) & set(filled(below)))


def _is_plain_unit(text: str) -> bool:
    return header_key(text) in _PLAIN_UNITS and "%" not in text and "\u2030" not in text


def _start_of_notes(rows: Sequence[Row], header: int, body: Sequence[int]) -> int:
    """Notes are rows of words that leave most of the table's width empty."""
    width = len(filled(rows[header]))
    body = body[: _start_of_numbered_notes(rows, width, body)]
    start = len(body)
    while start > 1:
        row = rows[body[start - 1]]
        columns = filled(row)
        if not all(is_words(row[column]) for column in columns):
            break
        if 2 * len(columns) > width and not _NOTE.match(str(row[columns[0]]).strip()):
            break
        start -= 1
    last_data = body[max(start - ROWS_SEARCHED, 0) : start]
    for index in range(start, len(body)):
        column = filled(rows[body[index]])[0]
        text = str(rows[body[index]][column]).strip()
        above = [rows[position][column] for position in last_data]
        if (
            _NOTE.match(text)
            or body[index] > body[index - 1] + 1
            or not any(map(is_words, above))
            or len(text.split()) > 3 + max(len(str(cell).split()) for cell in above)
        ):
            return index
    return len(body)


def _start_of_numbered_notes(rows: Sequence[Row], width: int, body: Sequence[int]) -> int:
    """Below a mark such as `Footnotes:` or a rule, a note may have a number or a date beside it."""
    start = len(body)
    for index in range(len(body) - 1, 0, -1):
        cells = [rows[body[index]][column] for column in filled(rows[body[index]])]
        is_narrow = len(cells) <= 2 and 2 * len(cells) <= width
        # A long note can wrap so as to leave a number alone on its line.
        is_wrapped = len(cells) == 1 and width > 3
        has_words = any(map(is_words, cells)) or is_wrapped
        if not has_words or not (is_narrow or all(map(is_words, cells))):
            break
        if len(cells) == 1 and _NOTE.match(str(cells[0]).strip()):
            start = index
    return start


def _is_total_row(rows: Sequence[Row], header: int, above: Sequence[int], row: Row) -> bool:
    """A row that fills every column is left to the reader, as `Total` may be a class to choose."""
    columns = filled(row)
    if any(
        is_total(row[n]) and usual_name(str(rows[header][n])) in ("year", "age") for n in columns
    ):
        return True
    gaps = set(filled(rows[above[0]])) - set(columns)
    if not any(all(_is_given(rows[position][gap]) for position in above) for gap in gaps):
        return False
    for column in columns:
        if (label := _label(row[column])) in SUMS:
            return all(_label(rows[position][column]) != label for position in above)
    return len(above) > 2 and all(
        _is_sum(row[column], [rows[position][column] for position in above]) for column in columns
    )


def _is_given(cell: object) -> bool:
    return cell is not None and cell != ""


def _is_sum(total: object, cells: list[object]) -> bool:
    parts = [cell for cell in cells if isinstance(cell, int | float)]
    return isinstance(total, int | float) and math.isclose(total, sum(parts), rel_tol=1e-6)


def _label(cell: object) -> str:
    return cell.strip().casefold().rstrip(":") if isinstance(cell, str) else ""
