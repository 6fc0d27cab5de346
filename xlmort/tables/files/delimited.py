"""Reads text separated by commas, semicolons or tabs."""

import csv
import io
import re

from xlmort import limits
from xlmort.errors import XlmortError
from xlmort.tables.files.table import Value, Values
from xlmort.tables.files.text import SEPARATOR_HINT, detect_separator
from xlmort.tables.spelling import decimal_mark, parse_marked_number

_CODE = re.compile(r"0[0-9]+|[0-9]{16,}")
"""Digits that a number would not keep, such as a policy number's leading zeros."""


def read_delimited(text: str, decimal: str | None = None) -> Values:
    """A row for each line, with numbers as floats. `decimal` is the mark, where it is known."""
    separator = detect_separator(text)
    if SEPARATOR_HINT.match(text):
        text = text[text.index("\n") :]
    limits.CELLS.check(text.count(separator) + text.count("\n"))
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        fields = [[field.strip() for field in row] for row in reader]
    except csv.Error as problem:
        raise XlmortError(f"line {reader.line_num}: {problem}. Check the quotes.") from None
    width = max(map(len, fields), default=0)
    limits.CELLS.check(width * len(fields))
    distinct = {field for row in fields for field in row}
    marks = {decimal} if decimal else set(map(decimal_mark, distinct)) - {None}
    mark = "," if marks == {","} else "."
    value_of = {field: _value(field, mark) for field in distinct}
    return [[*map(value_of.__getitem__, row), *[None] * (width - len(row))] for row in fields]


def _value(field: str, mark: str) -> Value:
    number = None if _CODE.fullmatch(field) else parse_marked_number(field, mark)
    return (field or None) if number is None else number
