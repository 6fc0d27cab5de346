"""Reads a CSV file of policies a chunk at a time. Rows are numbered by their line in the file.

Arrow splits a chunk in which every line is one whole record. Any other chunk goes through
Python's `csv`, which is slower but can say which line is at fault.
"""

import csv
import io
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import TextIO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv as arrow_csv

from xlmort import limits
from xlmort.arrays import IntArray
from xlmort.errors import XlmortError
from xlmort.experience.arrow_columns import distinct_column, encode, plain_column
from xlmort.experience.study import Study, StudySettings
from xlmort.records import roles
from xlmort.records.aside import is_remark
from xlmort.records.columns import CodedColumn
from xlmort.records.layout import header_row
from xlmort.records.uses import read_layout
from xlmort.tables.files import detect_dialect
from xlmort.tables.spelling import decimal_mark, parse_marked_number

CHUNK_CHARACTERS = 24_000_000
_FIRST_ROWS = 500
_MOST_LINES_IN_A_FIELD = 1_000
_PLAIN_NUMBERS = {None: r"^[0-9]{1,15}$", ",": r"^[0-9]{1,15}$", ".": r"^[0-9]{1,15}(\.[0-9]+)?$"}
_Split = tuple[IntArray, list[pa.Array]]


def read_csv(
    path: Path, settings: StudySettings, decimal: str | None, progress: Callable[[float], object]
) -> Study:
    dialect = detect_dialect(path)
    size = path.stat().st_size
    try:
        with path.open("rb") as source, io.TextIOWrapper(source, dialect.encoding) as file:
            headers, samples, line = read_top(file, dialect.separator)
            study = Study(
                read_layout(headers, samples, roles.STUDY, settings.said), samples, settings
            )
            splitter = _Splitter(study, dialect.separator)
            numbers = _Numbers(decimal, dialect.separator)
            for chunk in _chunks(file):
                count = chunk.count("\n")
                rows, arrays = splitter.split(chunk, line + 1, count)
                study.add(rows, _columns(study, arrays, numbers))
                line += count
                progress(source.tell() / size)
    except UnicodeError:
        raise XlmortError(
            f"{path} is not text in UTF-8, UTF-16 or Windows-1252.", "Save it as CSV UTF-8."
        ) from None
    return study


def _lines(file: TextIO) -> Iterator[str]:
    while line := file.readline(limits.LINE_TEXT.most + 1):
        limits.LINE_TEXT.check(len(line))
        yield line


def read_top(file: TextIO, separator: str) -> tuple[list[str], dict[int, CodedColumn], int]:
    """The headers, the first rows of each column, and the header's line, where the file is left."""
    reader = csv.reader(_lines(file), delimiter=separator, skipinitialspace=True)
    rows, ends = [], []
    try:
        for row in islice(reader, _FIRST_ROWS):
            rows.append([field.lstrip("\ufeff").strip() for field in row])
            ends.append(reader.line_num)
    except csv.Error as problem:
        raise _bad_quotes(ends[-1] + 1 if ends else 1, problem) from None
    if (top := header_row(rows, roles.STUDY)) is None:
        raise XlmortError("There are no policies.", "Give a header row, then a row a policy.")
    body = [row for row in rows[top + 1 :] if len(row) >= len(rows[top])]
    samples = {
        n: CodedColumn(np.arange(len(body)), [row[n] for row in body])
        for n in range(len(rows[top]))
    }
    file.seek(0)
    for _ in range(ends[top]):
        file.readline()
    return rows[top], samples, ends[top]


def _chunks(file: TextIO) -> Iterator[str]:
    """Whole lines, never ending inside a quoted field."""
    while text := file.read(CHUNK_CHARACTERS):
        pieces, quotes = [text], text.count('"') if '"' in text else 0
        for line in islice(_lines(file), _MOST_LINES_IN_A_FIELD):
            pieces.append(line)
            quotes += line.count('"')
            if quotes % 2 == 0:
                break
        # Old programs end a file with the character 26.
        chunk = "".join(pieces).removesuffix("\x1a")
        yield chunk if chunk.endswith("\n") else chunk + "\n"


def _bad_quotes(line: int, problem: object) -> XlmortError:
    return XlmortError(
        f"The record at line {line} cannot be split: {problem}.", "Check its quotes."
    )


class _Splitter:
    """Splits chunks into the text of the columns that the study needs."""

    def __init__(self, study: Study, separator: str) -> None:
        self._study, self._separator = study, separator
        self._positions = study.positions
        self._width = len(study.layout.headers)
        self._named_width = max(n for n, name in enumerate(study.layout.headers, 1) if name)

    def split(self, chunk: str, first_line: int, count: int) -> _Split:
        arrays = self._regular(chunk)
        if arrays is not None and len(arrays[0]) == count:
            return np.arange(count) + first_line, arrays
        return self._irregular(chunk, first_line)

    def _regular(self, chunk: str) -> list[pa.Array] | None:
        if '"' in chunk and f'{self._separator} "' in chunk:
            return None
        names = list(map(str, range(self._width)))
        wanted = [names[position] for position in self._positions]
        content = chunk.encode()
        try:
            table = arrow_csv.read_csv(
                pa.BufferReader(content),
                arrow_csv.ReadOptions(
                    use_threads=False, block_size=len(content) + 1, column_names=names
                ),
                arrow_csv.ParseOptions(
                    delimiter=self._separator, newlines_in_values=True, ignore_empty_lines=False
                ),
                arrow_csv.ConvertOptions(
                    column_types=dict.fromkeys(wanted, pa.string()), include_columns=wanted
                ),
            )
        except pa.ArrowInvalid:
            return None
        return [column.combine_chunks() for column in table.columns]

    def _irregular(self, chunk: str, first_line: int) -> _Split:
        lines, misfits, widths = [], [], []
        columns: list[list[str]] = [[] for _ in self._positions]
        for line, fields in self._records(chunk, first_line):
            if len(fields) >= self._named_width and not "".join(fields[self._width :]).strip():
                lines.append(line)
                for column, position in zip(columns, self._positions, strict=True):
                    column.append(fields[position])
            elif filled := [field for field in fields if field.strip()]:
                # A note may hold a separator or two of its own.
                if is_remark(filled[:1] if 2 * len(fields) <= self._named_width else filled):
                    self._study.remarks.append(line)
                else:
                    misfits.append(line)
                    widths.append(len(fields))
        self._study.reject(
            np.array(misfits, np.int64),
            np.array(widths, np.int64),
            lambda width: f"It has {width} fields, but the header has {self._width}.",
        )
        return np.array(lines, np.int64), [pa.array(column, pa.string()) for column in columns]

    def _records(self, chunk: str, first_line: int) -> Iterator[tuple[int, Sequence[str]]]:
        reader = csv.reader(io.StringIO(chunk), delimiter=self._separator, skipinitialspace=True)
        line = first_line
        try:
            for fields in reader:
                next_line = first_line + reader.line_num
                if next_line > line + 1 and any(map(self._swallows_a_record, fields)):
                    raise _bad_quotes(line, "a quoted field runs on into other records")
                yield line, fields
                line = next_line
        except csv.Error as problem:
            raise _bad_quotes(line, problem) from None

    def _swallows_a_record(self, field: str) -> bool:
        return "\n" in field and field.count(self._separator) >= self._named_width - 1


class _Numbers:
    """Reads numbers with the file's decimal mark: as stated, or as its first fractions show."""

    def __init__(self, mark: str | None, separator: str) -> None:
        self._mark, self._separator = mark, separator

    def column(self, array: pa.Array, header: str) -> CodedColumn:
        codes, texts = encode(array)
        if self._mark is None:
            shown = (decimal_mark(text) for text in self._unusual(texts).to_pylist())
            self._mark = next(filter(None, shown), None)
        is_plain = pc.match_substring_regex(texts, _PLAIN_NUMBERS[self._mark])
        values = np.empty(len(texts), dtype=object)
        plain = np.from_dlpack(is_plain.cast(pa.uint8())) > 0
        values[plain] = np.from_dlpack(texts.filter(is_plain).cast(pa.float64()))
        values[~plain] = [self._read(text, header) for text in self._unusual(texts).to_pylist()]
        return CodedColumn(codes, values.tolist())

    def _unusual(self, texts: pa.Array) -> pa.Array:
        return texts.filter(pc.invert(pc.match_substring_regex(texts, _PLAIN_NUMBERS[self._mark])))

    def _read(self, text: str, header: str) -> float | str:
        """Text that is no number is left for the study to report by row."""
        number = parse_marked_number(text, self._mark or ".")
        # A point in a comma-separated file is a decimal mark, unless some number shows otherwise.
        is_clear = self._mark or (self._separator == "," and "," not in text)
        if not is_clear and number != parse_marked_number(text, ","):
            raise XlmortError(
                f"{header} '{text.strip()[:40]}' could have a decimal mark or a thousands "
                "separator.",
                "Say which mark is the decimal one, with xlmort expose --decimal.",
            )
        return text if number is None else number


def _columns(study: Study, arrays: list[pa.Array], numbers: _Numbers) -> dict[int, CodedColumn]:
    layout, columns = study.layout, {}
    for position, array in zip(study.positions, arrays, strict=True):
        reading = layout.readings.get(position)
        kind = roles.ROLES[reading.role].kind if reading else roles.LABEL
        if kind in (roles.LABEL, roles.DATE, roles.ID):
            columns[position] = (plain_column if kind is roles.ID else distinct_column)(array)
        else:
            columns[position] = numbers.column(array, layout.headers[position])
    return columns
