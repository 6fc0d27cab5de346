"""A workbook of records has no figure until its mapping is settled."""

import csv

import pytest

from tests.sheets.test_pension_workbook import value
from xlmort.calculator.access import get_values
from xlmort.calculator.calculation import calculate
from xlmort.calculator.loading import load_book
from xlmort.cli import main
from xlmort.experience.simulated_portfolio import simulate_portfolio
from xlmort.sheets.templates import template_workbook
from xlmort.tables.files import FileTable

CODED = [
    ["Gender", "Birth Dt", "Status Cd", "Mthly Ben", "NRA"],
    ["M", "1956-03-14", "P", 1250, 65],
    ["F", "1970-11-30", "D", 400, 65],
    ["F", "1940-11-30", "X", 900, 65],
]
PLAIN = [
    ["sex", "birth", "pension", "start_age"],
    ["M", "1956-03-14", 15_000, None],
    ["F", "1970-11-30", 4800, 65],
]
MEANINGS = {"P": "pensioner", "D": "deferred", "X": "dead"}


def written(path, rows):
    with path.open("w", newline="") as file:
        csv.writer(file).writerows(rows)
    return str(path)


def new(folder, name, rows, *more):
    path = folder / f"{name}.xlsx"
    data = written(folder / f"{name}.csv", rows)
    status = main(["new", str(path), data, "--template", "pension", *more])
    calculate(book := load_book(path.read_bytes()))
    return status, book


@pytest.mark.slow
def test_a_doubt_stands_in_place_of_the_figure_until_a_mapping_settles_it(tmp_path, capsys):
    status, book = new(tmp_path, "coded", CODED)
    assert (status, value(book, "Headline_Liability")) == (1, "In doubt")
    assert "no meaning is known for P, D, X" in value(book, "About!A3")
    assert "Status Cd: the label X" in capsys.readouterr().out

    mapping = get_values(book, "Mapping")
    for row in mapping:
        row[4] = MEANINGS.get(row[3], row[4])
    given = written(tmp_path / "mapping.csv", mapping)
    status, settled = new(tmp_path, "settled", CODED, "--mapping", given)
    assert (status, value(settled, "DataAmount")) == (0, 12 * 2550)
    expected = value(new(tmp_path, "plain", PLAIN)[1], "Liability")
    assert value(settled, "Headline_Liability") == pytest.approx(expected)
    again = new(tmp_path, "again", CODED, "--mapping", str(tmp_path / "settled.xlsx"))[1]
    assert value(again, "Liability") == pytest.approx(expected)


def test_policies_in_doubt_still_give_a_workbook_with_choices():
    header, *rows = simulate_portfolio(20_000).rows()
    cells = [[*header, "Model weight"], *([*row, 2] for row in rows)]
    workbook = template_workbook("life-pricing", [FileTable("Data", "table", cells, "a file")])
    assert [doubt.partition(":")[0] for doubt in workbook.doubts] == ["Model weight"]
    (data,) = (sheet for sheet in workbook.sheets if sheet.name == "Data")
    assert list(data.drop_downs[-1].choices[:2]) == ["ignore", "count"]
