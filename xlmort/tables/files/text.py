"""Finds how a text file is written: its encoding, its separator and its decimal mark."""

import codecs
import csv
import gzip
import io
import re
import zlib
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from xlmort import limits
from xlmort.errors import XlmortError
from xlmort.tables.spelling import shared_mark, spells_number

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
        if file.read(1):
            sample = sample[: max(sample.rfind("\n"), sample.rfind("\r"))]
    with blamed(path):
        _refuse_binary(sample)
    separator = detect_separator(sample)
    fields = {field for row in _sample_rows(sample, separator) for field in row}
    return Dialect(encoding, separator, shared_mark(fields))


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
    """The separator that splits the rows evenly, and leaves the most digits in whole numbers.

    Decimal commas split rows evenly too, but leave fields such as `1961;0;M;9988`.
    """
    if hint := SEPARATOR_HINT.match(text):
        return hint[1]
    sample = text[:_SAMPLE_BYTES]
    scores = {separator: _score(sample, separator) for separator in SEPARATORS}
    most_rows = max(rows for _, rows in scores.values())
    if 2 * most_rows < _score(sample, " ")[1]:
        return " "
    even = [separator for separator, (_, rows) in scores.items() if 2 * rows >= most_rows]
    return max(even, key=scores.__getitem__) if most_rows else ","


def _score(sample: str, separator: str) -> tuple[int, int]:
    """The digits in numbers, and the number of rows, among rows of the commonest width."""
    rows = [row for row in _sample_rows(sample, separator) if len(row) > 1]
    if not rows:
        return 0, 0
    width, count = Counter(map(len, rows)).most_common(1)[0]
    numbers = (field for row in rows if len(row) == width for field in row if spells_number(field))
    return sum(map(str.isdigit, "".join(numbers))), count


@contextmanager
def blamed(place: object) -> Iterator[None]:
    """A context in which errors are put down to a file or a sheet."""
    try:
        yield
    except XlmortError as problem:
        raise problem.within(str(place)) from None


def require_file(path: Path) -> None:
    if not path.is_file():
        problem = "is not a file" if path.exists() else "does not exist"
        raise XlmortError(f"{path} {problem}.", "Check the name.")


def read_bytes(path: Path) -> bytes:
    """A whole file, unpacked if it is gzipped, unless it is over the limit."""
    require_file(path)
    with blamed(path):
        limits.FILE_BYTES.check(path.stat().st_size)
        content = path.read_bytes()
        if content.startswith(b"\x1f\x8b"):
            try:
                content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(
                    limits.FILE_BYTES.most + 1
                )
            except (OSError, EOFError, zlib.error):
                raise XlmortError("it is damaged or cut short.", "Download it again.") from None
            limits.FILE_BYTES.check(len(content))
    return content


def decode(content: bytes) -> tuple[str, str]:
    """The text, with every line ending in a line feed, and the encoding that it was in."""
    encoding = detect_encoding([content])
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:
        raise XlmortError(
            "it is not text in UTF-8, UTF-16 or Windows-1252.", "Save it as CSV UTF-8."
        ) from None
    _refuse_binary(text)
    return re.sub(r"\r+\n?", "\n", text.lstrip("\ufeff").removesuffix("\x1a")), encoding


def _evident_encoding(start: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    for zeros, encoding in ((start[1::2], "utf-16-le"), (start[::2], "utf-16-be")):
        if 2 * zeros.count(0) > len(zeros):
            return encoding
    return None


def _refuse_binary(text: str) -> None:
    if "\0" in text:
        raise XlmortError("it is neither text nor an xlsx workbook.", "Save it as CSV UTF-8.")


def _sample_rows(sample: str, separator: str) -> list[list[str]]:
    lines = io.StringIO(sample, newline=None)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    return list(islice(reader, _SAMPLE_ROWS))
