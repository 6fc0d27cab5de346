"""Workbooks, programs and pasted blocks from any release still work, and give the same numbers."""

import json
import pkgutil

import pytest

from tests.compatibility.frozen import (
    BLOCKS,
    DEFAULTS,
    RELEASED,
    SIGNATURES,
    breaks,
    defaults,
    moved,
    signatures,
)
from xlmort import XlmortError, blocks
from xlmort.blocks.block import FORMAT_VERSION
from xlmort.excel import call

FROZEN = sorted(path for path in BLOCKS.glob("*.json") if ".uses" not in path.name)
each_block = pytest.mark.parametrize("path", FROZEN, ids=lambda path: path.stem)


def test_no_released_signature_is_broken_and_every_one_is_frozen():
    assert breaks(json.loads(RELEASED.read_text()), signatures()) == []
    now = [signatures(), defaults()]
    frozen = [json.loads(path.read_text()) for path in (SIGNATURES, DEFAULTS)]
    assert now == frozen, "python -m tests.derived"


def test_the_declared_defaults_are_those_of_the_last_release():
    """That file has null for `all` and `none`, and holds a span as text."""
    released = json.loads(DEFAULTS.with_name("defaults-0.2.0.json").read_text())
    released["MORT_SCALE"]["taper"] = [85, 110]
    released["MORT_VAR"] |= {x: released["MORT_CLOSE"][x] for x in ("max_age", "m110", "omega")}
    # These depend on other arguments, so help tells them in words. test_defaults.py holds them.
    in_words = {"BACKTEST": "clip", "LOAD": "wellness", "UNGROUP": "last_age"}
    for name, key in (in_words | dict.fromkeys(("GLM", "TREE"), "test_share")).items():
        released[f"MORT_{name}"][key] = None
    now = {
        name: {key: None if each in ("all", []) else each for key, each in own.items()}
        for name, own in defaults().items()
    }
    assert moved(released, now) == []


@pytest.mark.parametrize(
    ("now", "broken"),
    [
        ({"f": [["a?", "b?", "c?"], ["k", "j"]]}, False),
        ({}, True),
        ({"f": [["a"], ["k"]]}, True),
        ({"f": [["b?", "a"], ["k"]]}, True),
        ({"f": [["a", "b"], ["k"]]}, True),
        ({"f": [["a", "b?", "c"], ["k"]]}, True),
        ({"f": [["a", "b?"], []]}, True),
        ({"f": [["a", "b?"], ["k", "j!"]]}, True),
    ],
)
def test_what_counts_as_a_break(now, broken):
    assert bool(breaks({"f": [["a", "b?"], ["k"]]}, now)) is broken


def test_every_kind_of_block_is_frozen_at_the_present_version():
    kinds = {module.name for module in pkgutil.iter_modules(blocks.__path__)}
    kinds -= {"block", "fitted_model"}
    assert {f"{kind}-v{FORMAT_VERSION}" for kind in kinds} <= {path.stem for path in FROZEN}


def as_pasted(path):
    """As Excel hands it back: every number a float, and empty text as a blank."""
    return [
        [float(cell) if type(cell) is int else None if cell == "" else cell for cell in row]
        for row in json.loads(path.read_text())
    ]


@each_block
def test_a_pasted_block_gives_the_results_that_it_gave(path):
    for (name, *arguments), then in json.loads(path.with_suffix(".uses.json").read_text()):
        now = call(name, as_pasted(path), *arguments)
        assert now == [[pytest.approx(cell) for cell in row] for row in then]


@each_block
def test_a_block_that_is_cut_short_or_edited_is_refused(path):
    block = as_pasted(path)
    with pytest.raises(XlmortError, match="cut short"):
        call("MORT_GET", block[:-3], "notes")
    row = next(row for row in reversed(block) if type(row[1]) is float)
    row[1] += 1e-6 * (1 + abs(row[1]))
    with pytest.raises(XlmortError, match="edited"):
        call("MORT_GET", block, "notes")
