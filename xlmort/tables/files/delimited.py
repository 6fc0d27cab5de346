"""Reads text separated by commas, semicolons, tabs, bars or spaces."""

import csv
import io
import re
from itertools import pairwise

from xlmort import limits
from xlmort.errors import XlmortError
from xlmort.tables.files.table import Value, Values
from xlmort.tables.files.text import SEPARATOR_HINT, detect_separator
from xlmort.tables.outline import ROWS_SEARCHED, is_words
from xlmort.tables.spelling import (
    decimal_mark,
    parse_marked_number,
    reads_two_ways,
    shared_mark,
    spells_number,
)

_CODE = re.compile(r"0[0-9]+|[0-9]{16,}")
"""Digits that a number would not keep, such as a policy number's leading zeros."""


def read_delimited(text: str, decimal: str | None = None) -> Values:
    """A row for each record, with numbers as floats. `decimal` is the mark, if it is known."""
    separator = detect_separator(text)
    lines, rows = _split(text, separator)
    _refuse_long_rows(lines, rows)
    width = max(map(len, rows), default=0)
    limits.CELLS.check(width * len(rows))
    columns = list(zip(*(row + [""] * (width - len(row)) for row in rows), strict=True))
    distinct = [set(column) for column in columns]
    marks = [decimal or shared_mark(fields) for fields in distinct]
    shown = set(marks) - {None}
    file_mark = shown.pop() if len(shown) == 1 else None
    converted = []
    for column, fields, own_mark in zip(columns, distinct, marks, strict=True):
        mark = own_mark or file_mark
        if mark is None:
            _refuse_two_ways(column, lines, separator)
        values = {field: _value(field, mark or ".") for field in fields}
        converted.append(map(values.__getitem__, column))
    return list(map(list, zip(*converted, strict=True)))


def split_records(text: str) -> tuple[list[int], list[list[str]]]:
    """The line on which each record starts, and its fields as text."""
    return _split(text, detect_separator(text))


def _split(text: str, separator: str) -> tuple[list[int], list[list[str]]]:
    """The line on which each record starts, and its fields without their padding."""
    if hint := SEPARATOR_HINT.match(text):
        text = text[hint.end() :]
    if separator == " ":
        text = "\n".join(" ".join(line.split()) for line in text.split("\n"))
    limits.CELLS.check(text.count(separator) + text.count("\n"))
    try:
        return _records(text, separator)
    except XlmortError:
        return _records(re.sub(rf'" +(?=[{separator}\n]|$)', '"', text), separator)


def _records(text: str, separator: str) -> tuple[list[int], list[list[str]]]:
    """Strict, so that a stray quotation mark cannot swallow the lines after it."""
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    lines, rows = [1], []
    try:
        for row in reader:
            rows.append(list(map(str.strip, row)))
            lines.append(reader.line_num + 1)
    except csv.Error:
        raise XlmortError(
            f"line {lines[-1]} has a quotation mark that is not closed, or a field that is too "
            "long.",
            "Mend that line.",
        ) from None
    return lines[:-1], rows


def _refuse_long_rows(lines: list[int], rows: list[list[str]]) -> None:
    """A separator inside a value, as in an unquoted 9,988, would move the rest of its row along."""
    top = [row for row in rows[: 2 * ROWS_SEARCHED] if any(row)]
    numeric = [row for row in top if any(map(spells_number, row))]
    headings = [row for row in top if row not in numeric or (len(row) > 3 and _is_axis(row))]
    width = max(map(len, [*headings, *filter(_is_axis, numeric[:1])]), default=0)
    for line, row in zip(lines, rows, strict=True):
        if 1 < width < len(row) and any(row[width:]) and sum(map(spells_number, row)) > 1:
            raise XlmortError(
                f"line {line} has {len(row)} values, but the header has {width}.",
                "Head every column, and put quotation marks around any value that holds the "
                "separator.",
            )


def _is_axis(row: list[str]) -> bool:
    """Whether a row could head a grid: after its corner come whole numbers in even steps."""
    labels = [field.removesuffix("+") for field in row[1:] if field and not is_words(field)]
    if not all(re.fullmatch("[0-9]{1,4}", label) for label in labels):
        return False
    steps = {int(after) - int(before) for before, after in pairwise(labels)}
    return len(steps) <= 1 and steps <= {-1, 1, 5, 10}


def _refuse_two_ways(column: tuple[str, ...], lines: list[int], separator: str) -> None:
    """Nothing shows the decimal mark. Only between commas is a point taken to be one."""
    for line, field in zip(lines, column, strict=True):
        if reads_two_ways(field) and (separator != "," or "," in field):
            raise XlmortError(
                f"line {line}: '{field}' could hold a decimal mark or a thousands separator.",
                "Say which is the decimal mark, with --decimal . or --decimal , on the command "
                "line.",
            )


def _value(field: str, mark: str) -> Value:
    if not field or _CODE.fullmatch(field):
        return field or None
    number = parse_marked_number(field, mark)
    if number is None and (other := decimal_mark(field)):
        number = parse_marked_number(field, other)
    return field if number is None else number
