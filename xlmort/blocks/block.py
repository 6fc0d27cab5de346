"""Blocks: how a fitted model lives in ordinary cells.

    xlmort fit v1                 the kind and its format version
    model      M6                 fields, one to a row
    note       ...                notes; a long one goes on in rows labelled `note (cont.)`
    table      kappa    51        a table's name and its number of rows,
    year       kappa1   kappa2    its header, and then its rows
    checksum   sha256:...         over every cell above

Numbers are rounded to the 15 digits that every spreadsheet keeps, so a block pasted as values or
saved to a file gives the same results as a live one.
"""

import hashlib
import re
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache, reduce
from typing import Any

import numpy as np

from xlmort.arrays import FloatArray
from xlmort.errors import XlmortError
from xlmort.limits import LONGEST_TEXT
from xlmort.tables.source import Source
from xlmort.tables.values import LOWEST_PLAIN_NUMBER, Cell, Rows, as_error, is_blank, show
from xlmort.version import __version__
from xlmort.wording import function, phrase

FORMAT_VERSION = 1
_TITLE = re.compile(r"xlmort ([a-z]+) v([0-9]{1,4})")
_NUMBER = re.compile(r"-?[0-9]+(\.[0-9]+)?([eE][+-]?[0-9]+)?")
_NOTE, _MORE, _TABLE, _CHECKSUM = "note", "note (cont.)", "table", "checksum"


@dataclass(frozen=True)
class Block:
    """`fields` are single values and `tables` have a header row. Both are items."""

    kind: str
    fields: Mapping[str, Cell]
    tables: Mapping[str, Rows] = field(default_factory=dict)
    notes: Sequence[str] = ()

    def to_cells(self) -> Rows:
        rows: Rows = [[f"xlmort {self.kind} v{FORMAT_VERSION}"]]
        rows += [[name, value] for name, value in {**self.fields, "version": __version__}.items()]
        for note in self.notes:
            lines = textwrap.wrap(note, LONGEST_TEXT, break_on_hyphens=False)
            rows += [[_MORE if number else _NOTE, line] for number, line in enumerate(lines)]
        lines = list(map(_line, rows))
        rows = [list(map(_rounded, row)) for row in rows]
        for name, table in self.tables.items():
            title: list[Cell] = [_TABLE, name, len(table) - 1]
            header, *body = table
            written, body_lines = _written(body)
            lines += [_line(title), _line(header), *body_lines]
            # Blank rows are spacing, which the checksum and the reader pass over.
            if not all(lines[-len(table) :]):
                raise XlmortError(f"The table '{name}' would have a blank row. Label every class.")
            rows += [[], title, list(map(_rounded, header)), *written]
        return [*rows, [], [_CHECKSUM, _checksum(lines)]]

    def of_kind(self, name: str, *kinds: str) -> "Block":
        """Itself, if the argument `name` may be of its kind. No `kinds` means any."""
        if kinds and self.kind not in kinds:
            makers = reduce(lambda left, right: left + " or " + right, map(_maker, kinds))
            what = "this function does not take a block from " + _maker(self.kind) + "."
            raise XlmortError(what, "Give one from " + makers + ".", where=name)
        return self

    def number(self, name: str) -> float:
        return float(str(self.fields[name]))

    def integer(self, name: str) -> int:
        return int(self.number(name))

    def text(self, name: str) -> str:
        return _text(self.fields[name])

    def flag(self, name: str) -> bool:
        return _token(self.fields[name]) == "1"

    def numbers(self, table: str) -> FloatArray:
        """The body of a table of numbers, with NaN for any cell that is not one."""
        header, *body = self.tables[table]
        values = [[_number_or_nan(cell) for cell in row] for row in body]
        return np.array(values, dtype=float).reshape(len(body), len(header))

    def column(self, table: str, name: str) -> FloatArray:
        position = self.tables[table][0].index(name)
        return np.array([_number_or_nan(row[position]) for row in self.tables[table][1:]])

    def labels(self, table: str, name: str) -> list[str]:
        position = self.tables[table][0].index(name)
        return [_text(row[position]) for row in self.tables[table][1:]]


def block_kind(source: Source) -> str | None:
    """The kind of block that the source claims to be, if any."""
    title = _TITLE.fullmatch(str(source.rows[0][0]).strip())
    return title[1] if title else None


def read_block(source: Source, *kinds: str) -> Block:
    """Read a whole, unedited block of one of `kinds`, or of any kind if none is named."""
    title = _TITLE.fullmatch(str(source.rows[0][0]).strip())
    if title is None:
        wanted = f"a {' or '.join(kinds)} block" if kinds else "a block"
        raise source.error_at(
            0,
            0,
            f"{show(source.rows[0][0])} is not the first cell of {wanted}.",
            phrase("Refer to the whole", "Give the")
            + " result of a function such as "
            + function("fit")
            + phrase(", as in B2#.", "."),
        )
    Block(title[1], {}).of_kind(source.name, *kinds)
    if int(title[2]) > FORMAT_VERSION:
        raise source.error("a newer xlmort wrote this block.", "Upgrade xlmort to read it.")
    rows = [_trimmed(row) for row in source.rows]
    while not rows[-1]:
        rows.pop()
    if rows[-1][0] != _CHECKSUM:
        raise source.error(
            "the block does not end with its checksum row, so it is cut short or runs into other "
            "cells.",
            "Refer to exactly the whole block" + phrase(", as in B2#.", "."),
        )
    if rows[-1][1:] != [_checksum(map(_line, rows[:-1]))]:
        raise source.error(
            "the block has been edited or has lost columns, so its checksum does not match.",
            "Refer to the whole block, or calculate it again.",
        )
    with source.blamed():
        return _parse(title[1], [row for row in rows[1:-1] if row])


def _maker(kind: str) -> str:
    return function("fit") + " with APCI" if kind == "apci" else function(kind)


def _parse(kind: str, rows: Rows) -> Block:
    fields: dict[str, Cell] = {}
    tables: dict[str, Rows] = {}
    notes: list[str] = []
    position = 0
    while position < len(rows):
        label, value, *rest = *rows[position], ""
        position += 1
        if label == _TABLE:
            count = _number_or_nan(rest[0] if rest else None)
            if not 0 <= count < len(rows) - position:
                raise XlmortError(f"its table '{value}' is incomplete. Calculate the block again.")
            end = position + 1 + int(count)
            width = len(rows[position])
            tables[str(value)] = [row + [""] * (width - len(row)) for row in rows[position:end]]
            position = end
        elif label == _NOTE:
            notes.append(str(value))
        elif label == _MORE and notes:
            notes[-1] += f" {value}"
        else:
            fields[str(label)] = value
    return Block(kind, fields, tables, notes)


def _trimmed(row: Sequence[Cell]) -> list[Cell]:
    cells = ["" if is_blank(cell) else _rounded(cell) for cell in row]
    while cells and cells[-1] == "":
        cells.pop()
    return cells


def _rounded(cell: Cell | np.generic) -> Cell:
    if isinstance(cell, float):
        return float(f"{cell:.15g}")
    return _rounded(cell.item()) if isinstance(cell, np.generic) else cell


def _number_or_nan(cell: Cell) -> float:
    if isinstance(cell, int | float) or (isinstance(cell, str) and _NUMBER.fullmatch(cell)):
        return float(cell)
    return np.nan


def _text(cell: Cell) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell)


def _token(cell: Cell | np.generic) -> str:
    """A cell for the checksum. Hosts may swap numbers, numbers as text, and TRUE and 1.

    A sheet may show the block through `IFNA(..., "n/a")`.
    """
    if (type(cell) is float or type(cell) is int) and cell > LOWEST_PLAIN_NUMBER:
        return f"{cell + 0.0:.15g}"
    if type(cell) is str:
        return _text_token(cell)
    if isinstance(cell, np.generic):
        return _token(cell.item())
    if error := as_error(cell):
        return error.code
    if isinstance(cell, int | float):
        return f"{cell + 0.0:.15g}"
    return _text_token("" if cell is None else str(cell))


@lru_cache(maxsize=1024)
def _text_token(text: str) -> str:
    text = text.strip()
    if _NUMBER.fullmatch(text):
        return _token(float(text))
    return {"TRUE": "1", "FALSE": "0", "N/A": "#N/A"}.get(text.upper(), text)


def _line(row: Sequence[Cell]) -> str:
    return "\x1f".join(map(_token, row)).rstrip("\x1f")


def _written(body: Rows) -> tuple[Rows, list[str]]:
    """Rows with their numbers rounded, and the line of each for the checksum."""
    if len(set(map(len, body))) != 1 or not body[0]:
        return [list(map(_rounded, row)) for row in body], list(map(_line, body))
    cells, tokens = zip(*map(_written_column, zip(*body, strict=True)), strict=True)
    lines = list(map("\x1f".join, zip(*tokens, strict=True)))
    if not all(tokens[-1]):
        lines = [line.rstrip("\x1f") for line in lines]
    return list(map(list, zip(*cells, strict=True))), lines


def _written_column(cells: tuple[Any, ...]) -> tuple[Iterable[Cell], Sequence[str]]:
    """Printing a column of numbers once gives both its rounding and its part of the checksum."""
    kinds = set(map(type, cells))
    if kinds == {int} and min(cells) > LOWEST_PLAIN_NUMBER and max(cells) < 10**15:
        return cells, ("%d " * len(cells) % cells).split()
    if kinds == {float} and min(cells) > LOWEST_PLAIN_NUMBER:
        printed = (" %.15g " * len(cells) % cells).replace(" -0 ", " 0 ").split()
        return map(float, printed), printed
    return map(_rounded, cells), list(map(_token, cells))


def _checksum(lines: Iterable[str]) -> str:
    content = "\x1e".join(filter(None, lines)).encode(errors="replace")
    return f"sha256:{hashlib.sha256(content).hexdigest()[:16]}"
