"""The real data and reference answers, read in place from the folder beside the project."""

import csv
import json
import os
from functools import cache
from pathlib import Path

import pytest

PROJECT = Path(__file__).resolve().parents[1]
SHARED = PROJECT.parent / "shared"


def is_missing(what):
    """Skip the running test, or in CI fail it."""
    if os.environ.get("CI"):
        pytest.fail(f"CI needs {what}")
    pytest.skip(f"{what} is not here")


def shared_path(name):
    """A file such as `data/uk.csv`."""
    path = SHARED / name
    if not path.exists():
        is_missing(f"../shared/{name}")
    return path


def shared_json(name):
    return json.loads(shared_path(name).read_text())


def shared_cells(name):
    """A CSV file as Excel would hand it over: rows of floats, text and None."""
    return [list(row) for row in _cells(name)]


@cache
def _cells(name):
    with shared_path(name).open(newline="") as file:
        return [[_cell(text) for text in row] for row in csv.reader(file)]


def _cell(text):
    try:
        return float(text)
    except ValueError:
        return text or None


def records(table):
    """A returned table as one dict a row."""
    return [dict(zip(table[0], row, strict=True)) for row in table[1:]]


def at(grid, age, year):
    """One cell of a returned age-by-year grid."""
    return next(row for row in grid[1:] if row[0] == age)[grid[0].index(year, 1)]
