"""Finds how a text file is written: its encoding, its separator and its decimal mark."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from xlmort import limits
from xlmort.errors import XlmortError
from xlmort.tables.spelling import decimal_mark

SEPARATORS = ("\t", ";", ",", "|")
_SAMPLE_BYTES = 1 << 16
_SAMPLE_ROWS = 200
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
SEPARATOR_HINT = re.compile(r'"?sep=([\t;,|])"?[\t;,|]*(?=[\r\n])', re.IGNORECASE)
"""A first line by which a file tells Excel its separator."""


@dataclass(frozen=True)
class Dialect:
    """`encoding` is a Python codec. `decimal` is `.` or `,`, or None if no number shows which."""

    encoding: str
    separator: str
    decimal: str | None


def detect_dialect(path: Path) -> Dialect:
    """For a file of any size. The encoding fits all of it; the rest is judged from its start."""
    require_file(path)
    with path.open("rb") as file:
        encoding = detect_encoding(iter(lambda: file.read(1 << 20), b""))
        file.seek(0)
        sample = file.read(_SAMPLE_BYTES).decode(encoding, errors="ignore")
    _refuse_binary(sample, path)
    separator = detect_separator(sample)
    marks = {decimal_mark(field) for row in _sample_rows(sample, separator) for field in row}
    marks.discard(None)
    return Dialect(encoding, separator, marks.pop() if len(marks) == 1 else None)


def detect_encoding(chunks: Iterable[bytes]) -> str:
    """What a byte-order mark says; or UTF-16 by its zeros; or UTF-8 if valid; or Windows-1252."""
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        for number, chunk in enumerate(chunks):
            if number == 0 and (evident := _evident_encoding(chunk[:4096])):
                return evident
            decoder.decode(chunk)
        decoder.decode(b"", final=True)
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8"


def detect_separator(text: str) -> str:
    """The separator that splits the most rows into one number of fields."""
    if hint := SEPARATOR_HINT.match(text):
        return hint[1]

    def regularity(separator: str) -> int:
        rows = _sample_rows(text[:_SAMPLE_BYTES], separator)
        return max(Counter(len(row) for row in rows if len(row) > 1).values(), default=0)

    # Decimal commas split rows evenly too, so any other separator wins a tie with the comma.
    best = max(SEPARATORS, key=lambda each: (regularity(each), each != ","))
    return best if regularity(best) else ","


def require_file(path: Path) -> None:
    if not path.is_file():
        problem = "is not a file" if path.exists() else "does not exist"
        raise XlmortError(f"{path} {problem}. Check the name.")


def read_bytes(path: Path) -> bytes:
    """A whole file, unless it is over the limit."""
    require_file(path)
    limits.FILE_BYTES.check(path.stat().st_size)
    return path.read_bytes()


def decode(content: bytes, path: Path) -> tuple[str, str]:
    """The text, with every line ending in a line feed, and the encoding that it was in."""
    encoding = detect_encoding([content])
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:
        raise XlmortError(
            f"{path} is not text in UTF-8, UTF-16 or Windows-1252. Save it as CSV UTF-8."
        ) from None
    _refuse_binary(text, path)
    return re.sub(r"\r+\n?", "\n", text.lstrip("\ufeff").removesuffix("\x1a")), encoding


def _evident_encoding(start: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    for zeros, encoding in ((start[1::2], "utf-16-le"), (start[::2], "utf-16-be")):
        if 2 * zeros.count(0) > len(zeros):
            return encoding
    return None


def _refuse_binary(text: str, path: Path) -> None:
    if "\0" in text:
        raise XlmortError(f"{path} is not a text file. Save it as CSV UTF-8.")


def _sample_rows(sample: str, separator: str) -> list[list[str]]:
    reader = csv.reader(io.StringIO(sample, newline=None), delimiter=separator)
    return list(islice(reader, _SAMPLE_ROWS))
