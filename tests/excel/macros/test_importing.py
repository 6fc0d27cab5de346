"""The Import button."""

import pandas as pd
import pytest

from tests.excel.addin.host.excel import Excel
from tests.excel.macros.pressing import assert_left_as_found
from tests.shared import shared_path
from xlmort.excel.macros import importing

POLICIES = """Policy;Sex;Smoker;Issue year;Issue age;Death year;Lapse year
1;M;N;2010;40;2012;
2;F;Y;2010;50;;2011
"""


def imported(*paths):
    excel = Excel()
    excel.choose_files(*paths)
    excel.press("Import")
    assert_left_as_found(excel)
    return excel


def test_a_pair_of_hmd_files_becomes_one_sheet_of_experience(tmp_path):
    for name in ("Deaths_1x1.txt", "Exposures_1x1.txt"):
        lines = shared_path(f"data/as_published/{name}").read_text().splitlines()[: 3 + 111]
        (tmp_path / name).write_text("\n".join(lines))
    excel = imported(*tmp_path.iterdir())
    assert (excel.messages, len(excel.sheet_names)) == ([], 2)
    year, _, female, _, _ = lines[3].split()
    header, first = excel.shown("A1:E2")
    assert header == ["year", "age", "sex", "deaths", "exposure"]
    assert (*first[:3], first[4]) == (float(year), 0, "F", float(female))
    assert excel.range("Experience").Address == "$A:$E"
    assert "Human Mortality Database" in excel.shown("G2")
    assert "110 and over" in excel.shown("G9")


def test_each_file_and_each_sheet_of_a_workbook_gets_a_sheet(tmp_path):
    (tmp_path / "lives [1].csv").write_text("name,age\n=1+1,40\n-x,41\n")
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        for name in ("Sheet1", "Other"):
            pd.DataFrame({"age": [60], "q": [0.01]}).to_excel(book, sheet_name=name, index=False)
    excel = imported(tmp_path / "lives [1].csv", tmp_path / "book.xlsx")
    assert excel.sheet_names == ["Sheet1", "lives  1", "Sheet1 (2)", "Other"]
    assert excel.shown("A1:B3") == [["name", "age"], ["=1+1", 40], ["-x", 41]]
    assert excel.shown("Other!A1:B2") == [["age", "q"], [60, 0.01]]
    assert excel.shown("Sheet1!A1") is None


def test_an_soa_table_becomes_rates():
    from importlib import resources

    excel = imported(resources.files("pymort") / "table_xml" / "t42.xml")
    assert excel.messages == []
    assert excel.shown("A1:B2") == [["age", "q"], [0, 0.00418]]  # 1980 CSO, male


@pytest.mark.parametrize("kind", ["csv", "parquet"])
def test_a_large_file_of_policies_goes_straight_to_experience(tmp_path, monkeypatch, kind):
    monkeypatch.setattr(importing, "LARGE_FILE_BYTES", 10)
    (tmp_path / "policies.csv").write_text(POLICIES)
    pd.read_csv(tmp_path / "policies.csv", sep=";").to_parquet(tmp_path / "policies.parquet")
    excel = imported(tmp_path / f"policies.{kind}")
    assert excel.messages == []
    header, *rows = excel.shown(excel.range("A1").CurrentRegion.Address)
    assert header == ["year", "age", "Sex", "Smoker", "deaths", "exposure"]
    assert [sum(row[column] for row in rows) for column in (4, 5)] == [1, pytest.approx(2 + 1)]
    assert "2 policies were exposed" in excel.shown("H9")


def test_a_small_file_of_policies_and_a_large_one_of_something_else_stay_as_they_are(
    tmp_path, monkeypatch
):
    (tmp_path / "policies.csv").write_text(POLICIES)
    assert imported(tmp_path / "policies.csv").shown("A1:B2") == [["Policy", "Sex"], [1, "M"]]
    monkeypatch.setattr(importing, "LARGE_FILE_BYTES", 1)
    (tmp_path / "rates.csv").write_text("age,q\n60,0.01\n")
    assert imported(tmp_path / "rates.csv").shown("A1:B2") == [["age", "q"], [60, 0.01]]


@pytest.mark.parametrize("content", [None, b"", b"\x00\x01\x02", b"PAR1 cut", b"PK\x03\x04 cut"])
def test_one_bad_file_gets_one_message_that_names_it_and_no_sheet(tmp_path, content):
    (tmp_path / "good.csv").write_text("age,q\n60,0.01\n")
    if content is not None:
        (tmp_path / "bad.csv").write_bytes(content)
    excel = imported(tmp_path / "good.csv", tmp_path / "bad.csv")
    (message,) = excel.messages
    assert "bad.csv" in message
    assert "fault in xlmort" not in message
    assert excel.sheet_names == ["Sheet1"]


def test_cancelling_does_nothing():
    excel = Excel()
    excel.press("Import")
    assert (excel.messages, excel.sheet_names, excel.dll.calls) == ([], ["Sheet1"], [])
    assert_left_as_found(excel)
