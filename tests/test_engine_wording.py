"""The engine knows no host: its errors and notes hold terms, which each host words."""

import ast
import re
from pathlib import Path

import numpy as np
import pytest

import xlmort
from tests.against_r import simulated
from xlmort.errors import XlmortError, setting_years
from xlmort.excel import call
from xlmort.models.fit import fit
from xlmort.tables.experience import Experience
from xlmort.wording import in_formulas, in_python, worded

SOURCE = Path(xlmort.__file__).parent
ENGINE = ("risk", "pricing", "projection", "life", "models", "experience", "records", "tables")
HOST_WORDS = re.compile(
    r"MORT_|[A-Z][0-9]+#|\b[a-z_]{2,}=(\w|$)|^options:|\bthe options?\b|\ban option such"
)


def engine_files():
    for package in ENGINE:
        for path in sorted((SOURCE / package).rglob("*.py")):
            yield path.relative_to(SOURCE).as_posix(), path.read_text(encoding="utf-8")


def called(node):
    return getattr(node.func, "id", "") if isinstance(node, ast.Call) else ""


def host_words(source):
    """Text in a formula's words. A `phrase` has both hosts', and a docstring may show an option."""
    nodes = list(ast.walk(ast.parse(source)))
    phrased = {part for node in nodes if called(node) == "phrase" for part in ast.walk(node)}
    docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
    for node in nodes:
        if isinstance(node, ast.Constant) and isinstance(node.value, str) and node not in phrased:
            is_pattern = "\\" in node.value
            if "MORT_" in node.value or (
                node not in docstrings and not is_pattern and HOST_WORDS.search(node.value)
            ):
                yield node.value


def flattened_errors(source):
    """Where a caught XlmortError becomes plain text, which loses its terms and invites matching."""
    for handler in ast.walk(ast.parse(source)):
        if isinstance(handler, ast.ExceptHandler) and "XlmortError" in ast.dump(handler.type):
            for node in ast.walk(handler):
                inner = node.args[0] if called(node) == "str" else None
                inner = node.value if isinstance(node, ast.FormattedValue) else inner
                if inner is not None and ast.unparse(inner).split(".")[0] == handler.name:
                    yield ast.unparse(node)


@pytest.mark.parametrize("faults_in", [host_words, flattened_errors])
def test_no_engine_file_words_a_message_for_one_host(faults_in):
    assert [(name, text) for name, source in engine_files() for text in faults_in(source)] == []


@pytest.mark.parametrize(
    "text", ["see MORT_FIT", "add clip=3", "give it in the options", "options: x", "as in B2#"]
)
def test_a_formulas_words_are_found(text):
    assert list(host_words(f"note = {text!r}")) == [text]


@pytest.mark.parametrize("use", ["str(problem)", "f'so {problem}'", "f'{problem.cure}'"])
def test_a_flattened_error_is_found(use):
    assert list(flattened_errors(f"try: pass\nexcept XlmortError as problem: note = {use}"))


def test_a_wrapped_error_keeps_its_cure_and_terms():
    deaths = np.full((5, 4), 10.0)
    deaths[2] = 0
    experience = Experience(np.arange(60, 65), np.arange(2000, 2004), deaths, deaths + 1000)
    with pytest.raises(XlmortError) as caught:
        fit(experience, "LC")
    wrapped = caught.value.after("In the group men: ").worded(in_python)
    assert wrapped.what.startswith("In the group men: There are no deaths in any year at ages 62")
    assert wrapped.cure == "Narrow the ages, use xlmort.smooth, or choose CBD or M6."
    assert "use MORT_SMOOTH" in str(caught.value)


@pytest.mark.parametrize(
    ("words", "formula", "python"),
    [
        (setting_years("exclude", [2021, 2020]), '"exclude=2020-2021"', "exclude=[2020, 2021]"),
        (setting_years("weights", [2020], 1), '"weights=2020:1"', "weights={2020: 1}"),
    ],
)
def test_years_are_written_as_each_host_takes_them(words, formula, python):
    assert (worded(words, in_formulas), worded(words, in_python)) == (formula, python)


@pytest.mark.parametrize("paths", [9_000, 20_000])
def test_too_many_refits_names_the_option_that_the_function_has(paths):
    cells = simulated.experience()
    block = call("MORT_FIT", cells, "RH")
    with pytest.raises(XlmortError, match="Lower the option paths"):
        call("MORT_VAR", block, cells, 65, 0.04, f"paths={paths}")
