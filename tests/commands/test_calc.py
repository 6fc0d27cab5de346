import zipfile

import openpyxl
import pytest
import xlsxwriter
from python_calamine import CalamineWorkbook

from tests.sheets.excel_rules import broken_rules
from xlmort import limits
from xlmort.cli import main


@pytest.fixture
def book(tmp_path):
    """Not from our own writer, and with stale cached values. Life is uniform over ages 0-9."""
    path = tmp_path / "book.xlsx"
    with xlsxwriter.Workbook(path) as file:
        rates, sheet = file.add_worksheet("Rates"), file.add_worksheet("My sums")
        for row, cells in enumerate([["age", "q"], *([age, 1 / (10 - age)] for age in range(10))]):
            rates.write_row(row, 0, cells)
        sheet.write_column("A1", [7, "a label"])
        sheet.write_dynamic_array_formula("B1", "=MORT_EX(Rates!A:B, Age)", None, 99)
        sheet.write_formula("C1", "=B1*2", None, 99)
        sheet.write_dynamic_array_formula("E1:E7", "=_xlfn.SEQUENCE(Age)")
        file.define_name("Age", "='My sums'!$A$1")
    return path


def calc(capsys, *arguments):
    status = main(["calc", *map(str, arguments)])
    return status, *capsys.readouterr()


def test_it_recalculates_sets_and_gets(book, capsys):
    before = book.read_bytes()
    assert calc(capsys, book) == (0, "Calculated 3 formula(s). No cell holds an error.\n", "")
    arguments = ["--set", "age=8", "--get", "My sums!A1:C1", "--get", "'My sums'!A2"]
    assert calc(capsys, book, *arguments) == (0, "8,1,2\n\na label\n", "")
    assert book.read_bytes() == before


def test_errors_are_listed_with_the_cause_first(book, capsys):
    status, _, listed = calc(capsys, book, "--set", "Age=40")
    first, second, total = listed.splitlines()
    assert status == 1
    assert first.startswith("My sums!B1: #")
    assert "40" in first
    assert "My sums!C1" in second
    assert "It comes from My sums!B1" in second
    assert total == "2 cell(s) hold an error."


def test_text_that_is_set_is_never_a_formula(book, tmp_path, capsys):
    arguments = ["--set", "My sums!A2==1+1", "--get", "My sums!A2", "-o", tmp_path / "copy.xlsx"]
    assert calc(capsys, book, *arguments) == (0, "'=1+1\n", "")
    cell = openpyxl.load_workbook(tmp_path / "copy.xlsx")["My sums"]["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")


@pytest.mark.parametrize("age", [2, 9])
def test_a_copy_holds_the_new_values_and_the_formulas(age, book, tmp_path, capsys):
    copy = tmp_path / "copy.xlsx"
    assert calc(capsys, book, "--set", f"Age={age}", "-o", copy)[0] == 0
    rows = CalamineWorkbook.from_path(copy).get_sheet_by_name("My sums").to_python()
    assert rows[0][:3] == pytest.approx([age, (10 - age) / 2, 10 - age])
    assert [row[4] for row in rows if row[4] != ""] == list(range(1, age + 1))
    assert broken_rules(copy.read_bytes()) == []
    assert calc(capsys, copy, "--set", "Age=8", "--get", "My sums!C1")[:2] == (0, "2\n")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["-o", "book.xlsx", "--force"], "never altered"),
        (["-o", "taken.xlsx"], "--force"),
        (["-o", "copy.csv"], "End its name .xlsx"),
        (["--set", "Age"], "NAME=VALUE"),
        (["--set", "Agee=3"], "Did you mean 'age'?"),
        (["--set", "My sums!B1=3"], "result of a formula"),
        (["--set", "My sums!E2=3"], "result of a formula"),
        (["--set", "Rates!A1:A2=3"], "more than one cell"),
        (["--get", "A1"], "could be on any of"),
        (["--get", "Rate!A1"], "Did you mean 'Rates'?"),
    ],
)
def test_bad_arguments_change_nothing(arguments, message, book, tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "taken.xlsx").write_text("mine")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    status, _, said = calc(capsys, book, *arguments)
    assert status == 2
    assert message in said
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


@pytest.mark.parametrize("content", [b"", b"year,age\n", b"PK\x03\x04 cut short"])
def test_a_file_that_is_no_workbook(content, tmp_path, capsys):
    (tmp_path / "book.xlsx").write_bytes(content)
    status, _, said = calc(capsys, tmp_path / "book.xlsx")
    assert status == 2
    assert "not an xlsx workbook" in said


def test_xml_entities_are_refused(book, tmp_path, capsys):
    declared = b'<!DOCTYPE sst [<!ENTITY a "text">]><sst '
    with zipfile.ZipFile(book) as old, zipfile.ZipFile(tmp_path / "odd.xlsx", "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"<sst ", declared))
    status, _, said = calc(capsys, tmp_path / "odd.xlsx")
    assert status == 2
    assert "XML entities" in said


@pytest.mark.parametrize("limit", ["UNPACKED_BYTES", "WORKBOOK_XML_BYTES"])
def test_the_unpacked_size_is_limited(limit, book, capsys, monkeypatch):
    monkeypatch.setattr(limits, limit, limits.Limit("bytes", 1000, "Shrink it."))
    status, _, said = calc(capsys, book)
    assert status == 2
    assert "over the limit of 1,000 bytes" in said
