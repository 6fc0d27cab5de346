"""What the tests of published layouts share."""

import pytest

import xlmort
from tests.shared import shared_path
from xlmort.errors import XlmortError
from xlmort.excel import call

OTHER = "data/as_published/other/"
U = [["age", "lx"], *([age, 100 - 10 * age] for age in range(11))]
_ = None


def published(name):
    return xlmort.read(shared_path(OTHER + name))


def saved(folder, rows, name="table.csv"):
    lines = (",".join("" if cell is None else f'"{cell}"' for cell in row) for row in rows)
    (folder / name).write_text("\n".join(lines), encoding="utf-8")
    return folder / name


def refused(reason, *arguments):
    with pytest.raises(XlmortError, match=reason):
        call(*arguments)


def beside(*header):
    return [["age", *header], [90, 0.5, 0.2], [91, 1, 1]]


SURVIVORS = [["age", "T1", "T2"], [0, 1e5, 1e5], [1, 6e4, 7e4], [2, 2e4, 3e4], [3, 0, 0]]
