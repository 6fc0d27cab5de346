"""The manual says what the code does."""

import re

import pytest

from tests import examples
from tests.docs.generated import PAGES
from tests.shared import PROJECT
from xlmort.calculator.access import get_values
from xlmort.calculator.calculation import calculate
from xlmort.calculator.loading import load_book
from xlmort.cells import registry
from xlmort.cells.addresses import Area
from xlmort.excel import call
from xlmort.projection.forecaster.priors import DEFAULT_PRIORS
from xlmort.sheets.file_writer import xlsx_bytes
from xlmort.sheets.layout import Formula, Sheet, Values, Workbook
from xlmort.tables.values import CellError

MANUAL = [PROJECT / "README.md", *sorted((PROJECT / "docs").rglob("*.md"))]


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_generated_pages_are_up_to_date(path):
    assert path.read_text(encoding="utf-8") == PAGES[path](), "python -m tests.derived"


def test_every_example_calculates_in_a_workbook_as_it_does_when_called():
    functions = registry.all_functions()
    sheets = [
        Sheet(name, [Values(1, 1, rows)], names={name: str(Area(1, 1, len(rows), len(rows[0])))})
        for name, rows in examples.ranges().items()
    ]
    sheets += [Sheet(each.name, formulas=[Formula(1, 1, each.example)]) for each in functions]
    book = load_book(xlsx_bytes(Workbook("Examples", sheets)))
    calculate(book)
    assert "age" in get_values(book, "MORT_WHY!A1")[0][0]
    for function in functions:
        if function.name != "MORT_WHY":
            called = call(function.name, *examples.arguments(function))
            rows = called if isinstance(called, list) else [[called]]
            area = Area(1, 1, len(rows), len(rows[0]))
            shown = get_values(book, f"{function.name}!{area}")
            for expected, cell in zip(sum(rows, []), sum(shown, []), strict=True):  # noqa: RUF017
                assert not isinstance(cell, CellError), f"{function.name}: {cell.reason}"
                if not isinstance(expected, str):
                    assert cell == pytest.approx(expected, rel=1e-6, abs=1e-8), function.name


def test_the_python_page_runs():
    page = (PROJECT / "docs/python.md").read_text(encoding="utf-8")
    blocks = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    assert blocks
    exec("\n".join(blocks), {})


@pytest.mark.parametrize("path", MANUAL, ids=lambda path: path.name)
def test_links_and_function_names_exist(path):
    text = path.read_text(encoding="utf-8")
    for target in re.findall(r"\]\((?!https?:|#)([^)#]+)", text):
        assert (path.parent / target).exists(), target
    known = {function.name for function in registry.all_functions()}
    declared_there = set(re.findall(r"@formula\(.*?=(MORT_[A-Z]+)", text))
    assert set(re.findall(r"\bMORT_[A-Z]+", text)) <= known | declared_there


def test_the_limits_page_has_a_row_for_every_limit_in_the_source():
    source = "".join(path.read_text(encoding="utf-8") for path in PROJECT.glob("xlmort/**/*.py"))
    page = (PROJECT / "docs/limits.md").read_text(encoding="utf-8")
    assert len(re.findall(r"^\| [0-9]", page, re.MULTILINE)) == len(
        re.findall(r"\bLimit\(", source)
    )
    assert not re.search("steps|of work", page)


def test_the_manual_is_short():
    """The reference is looked up, not read; and a new user has no need to upgrade."""
    pages = (path for path in MANUAL if path.name not in ("functions.md", "upgrading.md"))
    assert sum(len(path.read_text(encoding="utf-8").split()) for path in pages) <= 20_000


def test_the_manual_gives_the_forecasters_priors():
    page = (PROJECT / "docs/methods/forecaster.md").read_text(encoding="utf-8")
    stated = re.findall(r"(?<=\| )[0-9.]+(?= \|)", page)
    rate, sd, *rest = vars(DEFAULT_PRIORS).values()
    assert list(map(float, stated)) == rest
    assert f"{rate:.2%} a year" in page
    assert f"deviation of {sd:.1%}" in page
