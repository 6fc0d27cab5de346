"""The mapping is a table that the user sees and edits. With it, nothing is guessed."""

import pandas as pd
import pytest
from pytest import approx  # noqa: PT013

import xlmort
from tests.pricing.cases import U
from tests.pricing.test_portfolio import table
from tests.records.examples import DOUBLE, T, worth
from tests.records.test_studied import ALIVE, DEAD, scheme, totals
from tests.shared import records
from xlmort.errors import XlmortError
from xlmort.excel import call

MEMBERS = [
    {
        "Name": "Ann",
        "Sex": 2,
        "Age": 7,
        "Monthly Benefit": 75,
        "GMP p.a.": 0,
        "Status": "P",
        "NRA": 8,
    },
    {
        "Name": "Bob",
        "Sex": 1,
        "Age": 7,
        "Monthly Benefit": 50,
        "GMP p.a.": 300,
        "Status": "D",
        "NRA": 8,
    },
]
SETTLED = {"GMP p.a.": "added_amount", "P": "pensioner", "D": "deferred", "1": "M", "2": "F"}


def edited(rows, answers, options=None):
    """With an answer for each header or label that has one."""
    header, *body = call("MORT_COLUMNS", table(rows), options)
    for row in body:
        if (name := row[3] or row[0]) in answers:
            row[4 if row[3] else 2 if row[2] == "?" else 1] = answers[name]
    return [header, *body]


def test_it_shows_roles_units_labels_and_doubts():
    found = records(call("MORT_COLUMNS", table(MEMBERS)))
    assert [(x["header"], x["role"], x["unit"]) for x in found if not x["label"]] == [
        *[("Name", "ignore", ""), ("Sex", "sex", ""), ("Age", "age", "")],
        *[
            ("Monthly Benefit", "amount", "monthly"),
            ("GMP p.a.", "?", ""),
            ("Status", "status", ""),
        ],
        ("NRA", "start_age", ""),
    ]
    assert [(x["label"], x["meaning"], x["rows"]) for x in found if x["header"] == "Status"][
        1:
    ] == [
        ("P", "?", 1),
        ("D", "?", 1),
    ]
    assert found[0]["sample"] == "Ann, Bob"


def test_once_edited_it_reads_the_file_for_values_filters_and_a_basis():
    mapping = edited(MEMBERS, SETTLED)
    assert worth(*MEMBERS, mapping=mapping) == approx(1800 + 900)
    assert worth(*MEMBERS, mapping=mapping, status="deferred") == approx(900)
    basis = call("MORT_BASIS", "sex=M", U, "sex=F", DOUBLE)
    assert worth(*MEMBERS, mapping=mapping, rates=basis) == approx(1200 + 900)


@pytest.mark.parametrize(
    ("rows", "answers", "reason"),
    [
        (MEMBERS, SETTLED | {"GMP p.a.": "?"}, "in doubt how to read 'GMP p.a.'"),
        (MEMBERS, SETTLED | {"D": "?"}, "no meaning is known for D"),
        ([row | {"Region": "N"} for row in MEMBERS], SETTLED, "in doubt how to read 'Region'"),
        ([*MEMBERS, MEMBERS[0] | {"Status": "Widow"}], SETTLED, "no meaning is known for Widow"),
        (MEMBERS, SETTLED | {"GMP p.a.": "amount"}, "row 8.*two columns have the role amount"),
        (MEMBERS, SETTLED | {"D": "defered"}, "Did you mean 'deferred'"),
        (MEMBERS, SETTLED | {"GMP p.a.": "bonus"}, "is no role"),
    ],
)
def test_what_it_lacks_or_leaves_open_is_refused(rows, answers, reason):
    with pytest.raises(XlmortError, match=reason):
        worth(*rows, mapping=edited(MEMBERS, answers))


def test_a_unit_is_settled_in_it():
    row = T | {"Lapse %": 0.5}
    with pytest.raises(XlmortError, match="in doubt"):
        worth(row, mapping=edited([row], {}))
    assert worth(row, mapping=edited([row], {"Lapse %": "percent"})) == approx(399)


def test_it_serves_a_study():
    rows = [ALIVE | {"Status": "7"}, DEAD | {"Status": "9"}]
    assert totals(*rows, mapping=edited(rows, {"7": "in force", "9": "dead"})) == approx([1, 3])


def test_in_python_it_is_a_frame():
    members = pd.DataFrame(MEMBERS)
    with pytest.raises(XlmortError, match=r'columns=\{"GMP_p.a.": "none"\}.*xlmort.columns'):
        xlmort.value(members, U, 0)
    mapping = xlmort.columns(members)
    mapping.loc[mapping["header"] == "GMP p.a.", "role"] = "added_amount"
    mapping["meaning"] = mapping["label"].map(SETTLED)
    found = xlmort.value(members, U, 0, mapping=mapping)
    assert found["reserve"].tolist() == approx([1800, 900])
    assert found.attrs["unused_columns"] == ["Name", "Sex"]


def test_totals_tie_to_the_source():
    rows = [*MEMBERS, MEMBERS[1], {"Name": "Total", "Monthly Benefit": 175}]
    mapping = edited(MEMBERS, SETTLED)
    assert call("MORT_COLUMNS", table(rows), "output=totals", mapping) == [
        ["status", "sex", "rows", "policies", "amount"],
        ["D", "1", 2, 2, 1800],
        ["P", "2", 1, 1, 900],
        ["Total", "", 3, 3, 2700],
    ]


def checks(rows):
    found = records(call("MORT_COLUMNS", rows, "output=checks"))
    return {row["check"]: row["finding"] for row in found if row["result"] != "OK"}


def test_checks_name_the_rows_at_fault():
    sound = [{"Policy": n} | T for n in range(3)]
    assert checks(table(sound)) == {}
    faulty = [*sound, sound[0] | {"age": 120}, {"Policy": 9} | T | {"amount": 1e6}]
    assert checks(table(faulty)) == {
        "Repeated ids": "1 id(s) are on more than one row: 0.",
        "Ages": "1 age(s) are not from 0 to 110, in rows 5.",
        "Amounts": "1 amount(s) are missing, negative or over 100 times the median, in rows 6.",
    }


def test_checks_find_missing_deaths():
    assert checks(scheme()) == {}
    assert [*checks(scheme(2019)), *checks(scheme(cleared=True))] == [
        "Deaths in every year",
        "Amounts on deaths",
    ]


def test_a_unit_can_be_typed_into_a_frame_that_has_none():
    members = pd.DataFrame({"age": [7], "pension": [75]})
    mapping = xlmort.columns(members)
    mapping.loc[1, "unit"] = "monthly"
    assert xlmort.value(members, U, 0, mapping=mapping)["reserve"].tolist() == approx([1800])
