"""What must hold of every template in the table."""

import copy
import re
from dataclasses import replace

import pytest
from python_calamine import CalamineWorkbook

from tests.sheets import shipped
from tests.sheets.excel_rules import broken_rules
from tests.sheets.libreoffice import disagreements
from tests.sheets.looks import blemishes, ill_fitting_charts, out_of_sight
from tests.sheets.shipped import built_template, layout_of
from tests.sheets.test_chart_series import misdrawn
from xlmort.calculator.access import set_input, typed_value
from xlmort.calculator.calculation import calculate
from xlmort.calculator.loading import load_book
from xlmort.calculator.reporting import error_report
from xlmort.cells.addresses import on_sheet
from xlmort.sheets.templates import TEMPLATES

every_template = pytest.mark.parametrize("name", shipped.EACH_TEMPLATE)


@every_template
def test_no_cell_is_an_error_so_no_spill_collides(name):
    assert error_report(built_template(name)[1].book) == ""


@pytest.mark.slow
@every_template
def test_libreoffice_agrees(name):
    assert disagreements(built_template(name)[1].book)[:10] == []


@every_template
def test_excel_would_accept_the_file(name):
    assert broken_rules(built_template(name)[1].package) == []


@every_template
def test_no_chart_covers_a_cell_and_every_number_fits(name):
    assert blemishes(*built_template(name)) == []


@pytest.mark.parametrize("name", sorted(TEMPLATES.keys() - {"self-test"}))
def test_each_first_screen_holds_the_question_inputs_answer_and_chart(name):
    assert [fault for sheet in layout_of(name).sheets for fault in out_of_sight(sheet)] == []


@every_template
def test_axes_fit_their_data_and_legends_use_words(name):
    assert ill_fitting_charts(*built_template(name)) == []


@pytest.mark.slow
@every_template
def test_every_drop_down_choice_gives_no_error(name):
    """Round n makes the nth other choice in every drop-down at once.

    A mapping's choices are not settings: a wrong one must be refused, as test_data_sheet checks.
    """
    workbook, built = built_template(name)
    others = {}
    for sheet in (each for each in workbook.sheets if "Mapping" not in each.names):
        cells = built.book.grid(sheet.name).cells
        for each in sheet.drop_downs:
            chosen = cells.get((each.area.row, each.area.column))
            choices = [choice for choice in map(typed_value, each.choices) if choice != chosen]
            others[on_sheet(sheet.name, each.area)] = choices
    loaded = load_book(built.package)
    for cell, count in shipped.FEWER_REFITS.get(name, {}).items():
        set_input(loaded, cell, count)
    for turn in range(max(map(len, others.values()), default=0)):
        book = _copy(loaded)
        made = {cell: choices[turn] for cell, choices in others.items() if turn < len(choices)}
        for cell, choice in made.items():
            set_input(book, cell, choice)
        calculate(book)
        assert error_report(book) == "", made
        assert misdrawn(workbook, replace(built, book=book)) == [], made


def _copy(book):
    """Quicker than loading it again."""
    fresh = copy.copy(book)
    fresh.sheets = {key: copy.copy(grid) for key, grid in book.sheets.items()}
    for grid in fresh.sheets.values():
        grid.cells, grid.formulas = dict(grid.cells), copy.deepcopy(grid.formulas)
    return fresh


@every_template
def test_every_input_is_used(name):
    workbook = layout_of(name)
    formulas = " ".join(each.text for sheet in workbook.sheets for each in sheet.formulas)
    words = set(re.findall(r"\w+", re.sub(r'"[^"]*"', "", formulas)))
    for sheet in workbook.sheets:
        inputs = {str(each.area) for each in sheet.formats if each.style == "input"}
        assert {name for name, cell in sheet.names.items() if cell in inputs} <= words


@every_template
def test_the_shipped_workbook_is_up_to_date(name):
    old, new = (shipped.FOLDER / f"{name}.xlsx").read_bytes(), built_template(name)[1].package
    assert shipped.first_difference(old, new) is None, "Run: python -m tests.sheets.shipped"


@every_template
def test_the_shipped_workbook_opens_on_its_headlines_and_says_that_it_is_simulated(name):
    first = CalamineWorkbook.from_path(shipped.FOLDER / f"{name}.xlsx").get_sheet_by_index(0)
    rows = first.to_python()
    assert "simulated" in str(rows)
    shown = {row[0]: row[1] for row in rows}
    assert all(shown[each.label] != "" for each in layout_of(name).headlines)


def test_only_templates_are_shipped():
    assert {path.stem for path in shipped.FOLDER.glob("[!~]*.xlsx")} == set(TEMPLATES)
