"""Whatever is typed, the parsers give a value or our own error; an altered block is refused."""

import contextlib
import datetime
import math

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from xlmort.blocks.block import Block, read_block
from xlmort.cells.argument import Argument
from xlmort.cells.options import read_options
from xlmort.declaring import Number, Several, Whole, YearsOrAges
from xlmort.declaring.kinds import Span
from xlmort.declaring.parameters import Parameter
from xlmort.errors import XlmortError
from xlmort.excel import call
from xlmort.tables.values import CellError

SEEDED = settings(derandomize=True, database=None, deadline=None, max_examples=100)

PIECES = [*"=;,.-+%: \n0159e\u0663\u00b2", "key", "to", "000", "true", "1e308", "9" * 30]
TYPED = st.lists(st.sampled_from(PIECES), max_size=8).map("".join)
WORDS = ["q", "m", "age", "year", "deaths", "Total", "110+", "NA", "q select", "ultimate", "#N/A"]
ODD = [None, True, 0.0, 60.0, 2020.0, 1e-320, datetime.datetime(2020, 1, 4), CellError("#REF!")]
CELLS = st.sampled_from(WORDS + ODD) | TYPED | st.floats()
RANGES = st.lists(st.lists(CELLS, max_size=3), max_size=3)


@SEEDED
@given(TYPED.map("key={}".format) | TYPED | RANGES)
def test_options(cells):
    with contextlib.suppress(XlmortError):
        stated, _ = read_options(Argument("options", cells), [Parameter("key", Number(), 0, "")])
        for text in stated.values():
            for kind in (Number(), Whole(), Several(Number()), YearsOrAges(), Span()):
                with contextlib.suppress(XlmortError):
                    assert np.isfinite(kind.read(text)).all()


@SEEDED
@given(st.floats(allow_nan=False, allow_infinity=False))
def test_any_number_survives_option_text(number):
    assert Number().read(repr(number)) == number


@SEEDED
@given(CELLS | RANGES)
def test_spans(cells):
    with contextlib.suppress(XlmortError):
        span = Span().read_cells(Argument("ages", cells))
        assert 0 <= span[0] <= span[1] <= 9999


GRID = [["q", 2020, 2021], [60, 0.1, 0.2], [61, 0.3, 0.4]]
EXPERIENCE = [["year", "age", "sex", "deaths", "exposure"]]
EXPERIENCE += [[2020, age, sex, 1, 50] for age in (60, 61) for sex in "MF"]
CALLS = [
    ("MORT_LOAD", GRID, 1),
    ("MORT_LOAD", [["age", "m"], [60, 0.1], [61, 0.2]], 1),
    ("MORT_LOAD", [["q select", 1, "ultimate"], [60, 0.1, 0.2], [61, 0.1, 0.3]], 1),
    (
        "MORT_EXPERIENCE",
        [[None, 2020, 2021], [60, 1, 2], [61, 3, 4]],
        [[None, 2020, 2021], [60, 9, 9], [61, 9, 9]],
    ),
    ("MORT_CRUDE", EXPERIENCE),
    ("MORT_WELLNESS", [["name", "low", "high"], ["a", 0.1, 0.2], ["b", 0.1, 0.2]]),
    ("MORT_WELLNESS", [["a", "5-10%"], ["b", 0.1]]),
]


@pytest.mark.parametrize("example", CALLS)
@SEEDED
@given(st.lists(st.tuples(st.integers(0, 5), st.integers(0, 4), CELLS), min_size=1, max_size=4))
def test_ranges_with_wrong_cells(example, edits):
    name, cells, *rest = example
    cells = [[*row, *[None] * (5 - len(row))] for row in [*cells, *[[]] * (6 - len(cells))]]
    for row, column, cell in edits:
        cells[row][column] = cell
    with contextlib.suppress(XlmortError):
        result = call(name, cells, *rest)
        values = [cell for row in result for cell in row] if isinstance(result, list) else [result]
        assert all(math.isfinite(cell) for cell in values if isinstance(cell, float))


BLOCK = Block(
    "fit",
    {"model": "LC", "converged": True, "loglik": -1234.56789012345, "ages": "55-89"},
    {"kappa": [["year", "kappa", "label"], [2000, 0.1, "table"], [2001, -3e-20, ""]]},
    ["word " * 80 + "end"],
)


def block_cells():
    return [[*row, *[None] * (3 - len(row))] for row in BLOCK.to_cells()]


@pytest.mark.parametrize(
    "host", [lambda cell: cell, lambda cell: "" if cell is None else str(cell)]
)
def test_a_block_survives_a_host(host):
    cells = [[*map(host, row), None] for row in block_cells()]
    block = read_block(Argument("fit", [*cells, []]), "fit")
    assert (block.number("loglik"), block.flag("converged")) == (-1234.56789012345, True)
    assert block.column("kappa", "kappa").tolist() == [0.1, -3e-20]
    assert block.notes == BLOCK.notes


def test_every_truncation_of_a_block_is_refused():
    cells = block_cells()
    filled = [number for number, row in enumerate(cells) if any(row)]
    damaged = [cells[:end] for end in range(1, len(cells))]
    damaged += [[row[:width] for row in cells] for width in (1, 2)]
    damaged += [cells[:number] + cells[number + 1 :] for number in filled]
    damaged += [[*cells[:-4], cells[-3], cells[-4], *cells[-2:]], [*cells, ["a note"]]]
    for each in damaged:
        with pytest.raises(XlmortError, match="block"):
            read_block(Argument("fit", each))


@SEEDED
@given(st.integers(0, len(block_cells()) - 1), st.integers(0, 2), CELLS)
def test_an_edited_block_is_refused(row, column, cell):
    cells = block_cells()
    before, cells[row][column] = cells[row][column], cell
    same = {True: ("true", "1", "1.0")}.get(before, ())
    assume(
        str("" if cell is None else cell).strip().lower() not in (str(before or "").lower(), *same)
    )
    with pytest.raises(XlmortError, match="block"):
        read_block(Argument("fit", cells))


def test_a_table_that_would_not_read_back_is_not_written():
    with pytest.raises(XlmortError, match="blank row"):
        Block("fit", {}, {"classes": [["class"], [""]]}).to_cells()
