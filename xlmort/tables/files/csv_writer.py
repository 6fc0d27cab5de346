"""Writes CSV that a spreadsheet can open without running anything in it."""

import csv
import datetime
import io
import math
import re
from collections.abc import Iterable
from pathlib import Path
from typing import TextIO

import numpy as np

from xlmort.errors import XlmortError
from xlmort.tables.saving import atomic_file

_FORMULA_START = re.compile(r"(^|[;\t\r\n])(?=[\s\"]*[=+\-@\uff1d\uff0b\uff0d\uff20])")
"""Where a spreadsheet could see a formula begin, also when it splits at semicolons or tabs."""


def write_csv(path: Path, rows: Iterable[Iterable[object]], *, overwrite: bool = False) -> None:
    """Write the whole file or nothing, in UTF-8 with the mark by which Excel knows it."""
    with (
        atomic_file(path, overwrite=overwrite) as temporary,
        temporary.open("w", encoding="utf-8-sig", errors="replace", newline="") as file,
    ):
        _write(file, rows)


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    """The same text, for printing."""
    text = io.StringIO()
    _write(text, rows)
    return text.getvalue()


def _write(file: TextIO, rows: Iterable[Iterable[object]]) -> None:
    csv.writer(file, lineterminator="\n").writerows(map(_field, row) for row in rows)


def _field(cell: object) -> str:
    """Numbers keep every digit. Text that could start a formula gets an apostrophe before it."""
    if isinstance(cell, np.generic):
        cell = cell.item()
    if cell is None:
        return ""
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, int | float):
        if not math.isfinite(cell):
            raise XlmortError("A result is too large to hold, or undefined.", "Check the inputs.")
        return str(cell).removesuffix(".0")
    if isinstance(cell, datetime.date):
        return str(cell).removesuffix(" 00:00:00")
    return _FORMULA_START.sub(r"\1'", re.sub(r"\r\n?", "\n", str(cell)))
