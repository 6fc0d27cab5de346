import io
import sys

import pytest

from xlmort.cli import main

POLICIES = """\
Policy;Geboren;Entry;Exit;Status;Class;Amount
A;01/01/1960;01/01/2018;01/07/2020;Tod;=1+1;1.000
B;01/01/1960;01/01/2018;01/07/2017;Tod;x;1.000
"""
READ = "--columns birth:Geboren --dates dmy --decimal comma --death-status Tod"
STUDY = f"{READ} --by class --start 2019 --end 2019 --impossible skip"
RESULT = """\
year,age,Class,deaths,exposure,death_amount,exposure_amount,exposure_amount_squared
2019,59,'=1+1,0,1,0,1000,1000000
"""


@pytest.fixture
def expose(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in.csv").write_text(POLICIES)
    return lambda flags: main(["expose", "in.csv", *flags.split()])


def test_experience_is_printed_with_text_kept_as_text_and_notes_apart(expose, capsys):
    assert expose(STUDY) == 0
    printed = capsys.readouterr()
    assert printed.out == RESULT
    assert "1 other deaths fell outside" in printed.err
    assert "left out, from rows 3" in printed.err
    assert "Reading" not in printed.err


def test_impossible_records_are_refused_or_listed(expose, capsys, tmp_path):
    assert expose(f"{READ} -o out.csv") == 2
    assert "Row 3: Exit '01/07/2017' is before the date of entry" in capsys.readouterr().err
    assert not (tmp_path / "out.csv").exists()
    assert expose(f"{READ} --impossible list") == 0
    assert capsys.readouterr().out.startswith("row,problem\n3,Exit '01/07/2017' is before")


def test_a_file_is_replaced_only_when_asked_and_the_policies_never(expose, tmp_path):
    output = tmp_path / "out.csv"
    output.write_text("mine")
    assert expose(f"{STUDY} -o out.csv") == 2
    assert output.read_text() == "mine"
    assert expose(f"{STUDY} -o out.csv --force") == 0
    assert output.read_text("utf-8-sig") == RESULT
    assert expose(f"{STUDY} -o in.csv --force") == 2
    assert (tmp_path / "in.csv").read_text() == POLICIES


def test_a_terminal_shows_progress(expose, monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    monkeypatch.setattr(sys, "stderr", Terminal())
    assert expose(STUDY) == 0
    assert "Summing: 100%" in sys.stderr.getvalue()
