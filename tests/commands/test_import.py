"""`xlmort import`."""

import openpyxl
import pytest

from tests.shared import shared_path
from xlmort.cli import main
from xlmort.excel import call
from xlmort.tables.files import read_files


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a b.csv").write_text("Rates\nage;q;note\n60;0,5;=1+1\n")
    (tmp_path / "[c].csv").write_text("age;n\n60;1.234\n")
    return tmp_path


def test_a_table_is_listed_printed_or_saved(folder, capsys):
    assert main(["import", "a b.csv"]) == 0
    assert capsys.readouterr().out == "a b: rates, 1 rows, 3 columns\n  Not read as data: Rates\n"
    assert main(["import", "a b.csv", "-o", "-"]) == 0
    assert capsys.readouterr().out == "age,q,note\n60,0.5,'=1+1\n"
    assert (
        main(["import", "a b.csv", "[c].csv", "--decimal", ",", "--table", "[C]", "-o", "o.csv"])
        == 0
    )
    assert (folder / "o.csv").read_text("utf-8-sig") == "age,n\n60,1234\n"


def test_a_workbook_has_a_named_sheet_for_each_table_and_text_stays_text(folder):
    assert main(["import", "a b.csv", "a b.csv", "[c].csv", "--decimal", ",", "-o", "o.xlsx"]) == 0
    book = openpyxl.load_workbook("o.xlsx")
    assert book.sheetnames == ["a b", "a b 2", "c"]
    assert set(book.defined_names) == {"Rates", "Rates_2", "Data"}
    assert (book["a b"]["C2"].value, book["a b"]["C2"].data_type) == ("=1+1", "s")


def test_an_imported_workbook_reads_back(folder):
    assert main(["import", "a b.csv", "-o", "o.xlsx"]) == 0
    assert read_files(["o.xlsx"])[0].rows == [["age", "q", "note"], [60, 0.5, "=1+1"]]


def test_a_published_select_table_can_be_used_from_its_sheet(folder):
    assert main(["import", str(shared_path("data/as_published/t2360.xml")), "-o", "o.xlsx"]) == 0
    book = openpyxl.load_workbook("o.xlsx")
    assert book.defined_names["Rates"].attr_text == "'AM92'!$A:$D"
    rates = list(book["AM92"].iter_rows(max_col=4, values_only=True))
    # The annuity-due at [60] and 4% in Formulae and Tables for Examinations.
    assert call("MORT_ANNUITY", rates, 60, 0.04) == pytest.approx(14.167, abs=5e-4)


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        (["a b.csv", "-o", "[c].csv"], "already exists"),
        (["a b.csv", "-o", "a b.csv", "--force"], "never altered"),
        (["a b.csv", "-o", "o.txt"], "neither .xlsx nor .csv"),
        (["a b.csv", "-o", "no/o.csv"], "does not exist"),
        (["a b.csv", "a b.csv", "-o", "o.csv"], "CSV holds one table"),
        (["a b.csv", "--table", "ab", "-o", "o.csv"], "Did you mean 'a b'"),
        (["[c].csv", "-o", "o.csv"], "--decimal"),
    ],
)
def test_a_refusal_changes_nothing(folder, capsys, arguments, reason):
    before = {path: path.read_bytes() for path in folder.iterdir()}
    assert main(["import", *arguments]) == 2
    assert reason in capsys.readouterr().err
    assert {path: path.read_bytes() for path in folder.iterdir()} == before
