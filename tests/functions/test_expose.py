"""MORT_EXPOSE on policies as people keep them, and on records that cannot be right."""

import datetime

import pytest

from tests.shared import records
from xlmort.cells.addresses import Address
from xlmort.errors import XlmortError
from xlmort.excel import call
from xlmort.tables.values import CellError

DATED = [
    ["Policy", "DOB", "Entry date", "Exit date", "Status", "Gender", "Sum assured"],
    ["A1", "1960-07-01", "2019-01-01", "2019-12-31", "Lapsed", "M", 100.0],
    ["A2", "1950-01-01", "2019-10-20", "2020-01-31", "Death", "F", 200.0],
]
# Half-years of 181 and 184 days; 73 days to the new year, then 31.
EXPECTED = [
    (2019, 58, 0, 181 / 365),
    (2019, 59, 0, 184 / 365),
    (2019, 69, 0, 0.2),
    (2020, 70, 1, 31 / 366),
]
YEARS = [
    "Policy.number",
    "Policy.type",
    "Issue.year",
    "Issue.age",
    "Year.of.Death",
    "Year.of.Lapse",
]


def exposed(cells, options=None):
    rows = records(call("MORT_EXPOSE", cells, None, options))
    return [(r["year"], r["age"], r["deaths"], pytest.approx(r["exposure"])) for r in rows]


def with_dates(spell):
    rows = (
        [row[0], *(spell(datetime.date.fromisoformat(text)) for text in row[1:4]), *row[4:]]
        for row in DATED[1:]
    )
    return [DATED[0], *rows]


@pytest.mark.parametrize(
    "spell",
    [
        lambda day: day,
        lambda day: datetime.datetime(day.year, day.month, day.day, 13, 30),
        lambda day: float((day - datetime.date(1899, 12, 30)).days),
        lambda day: str((day - datetime.date(1899, 12, 30)).days),
        lambda day: float(f"{day:%Y%m%d}"),
        *(
            lambda day, form=form: day.strftime(form)
            for form in (
                *("%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%Y/%m/%d", " %Y-%m-%dT00:00:00Z"),
                *("%d-%b-%Y", "%d%b%Y", "%B %d, %Y", "%m/%d/%Y 12:00:00 AM"),
            )
        ),
    ],
)
def test_dates_in_any_spelling(spell):
    assert exposed(with_dates(spell)) == EXPECTED


def test_titles_blank_rows_totals_and_column_order_change_nothing():
    body = [row[::-1] for row in DATED]
    cells = [["In force, 2020"], [], body[0], body[2], [], body[1], [300.0, *[None] * 5, "Total"]]
    assert exposed([[None, *row] for row in cells]) == EXPECTED


def test_amounts_and_groups():
    rows = records(call("MORT_EXPOSE", DATED, "sex issue age issue_year", "gender=Female"))
    assert rows[-1] == pytest.approx(
        {
            **{"year": 2020, "age": 70, "Gender": "F", "issue_age": 69, "issue_year": 2019},
            **{"deaths": 1, "exposure": 31 / 366, "death_amount": 200},
            **{"exposure_amount": 200 * 31 / 366, "exposure_amount_squared": 40_000 * 31 / 366},
        }
    )


def test_the_order_of_day_and_month_is_never_guessed():
    cells = [["birth", "entry", "exit", "status"], ["01/01/1960", "01/02/2019", "03/03/2019", "D"]]
    with pytest.raises(XlmortError, match="'01/02/2019' could have the day or the month first"):
        exposed(cells)
    assert exposed(cells, "dates=dmy") == [(2019, 59, 1, 31 / 365)]
    assert exposed(cells, "dates=mdy") == [(2019, 59, 1, 61 / 365)]
    with pytest.raises(XlmortError, match="day first and some the month"):
        exposed([*cells, ["13/01/1960", "01/13/2019", None, "A"]])
    with pytest.raises(XlmortError, match="Excel may have swapped"):
        exposed([cells[0], ["13/01/1960", datetime.date(2019, 1, 2), None, "A"]])


def test_a_term_ends_exposure_and_whole_of_life_does_not():
    cells = [YEARS, [1, "T2", 2010, 40, "NA", "NA"], [2, "SPWL", 2012, 60, "NA", "NA"]]
    assert exposed(cells, "end=2013") == [
        *[(2010, 40, 0, 0.5), (2011, 41, 0, 1), (2012, 42, 0, 0.5)],
        *[(2012, 60, 0, 0.5), (2013, 61, 0, 1)],
    ]


def test_a_term_column_comes_before_the_type():
    cells = [
        [*YEARS, "Term"],
        [1, "T65", 2010, 40, None, None, 1],
        [2, "T1", 2010, 60, None, None, None],
    ]
    assert [row[:2] for row in exposed(cells, "end=2020")] == [
        *[(2010, 40), (2010, 60), (2011, 41), (2011, 61)]
    ]


def test_a_total_row_with_several_sums_is_noted_and_not_read():
    cells = [[*YEARS, "Amount"], [1, "WL", 2010, 40, 2010, None, 5]]
    cells.append(["Total", None, None, 40, None, None, 5])
    notes = call("MORT_EXPOSE", cells, None, "output=notes")
    assert ["Rows that are totals or notes were not read: 3."] in notes


def test_a_death_in_the_year_of_issue_is_counted_with_its_exposure():
    assert exposed([YEARS, [1, "WL", 2010, 40, 2010, None]]) == [(2010, 40, 1, 0.25)]


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        (["A1", "1960-01-01", "2019-01-01", None, "A", "M", 1], "Policy repeats that of row 2"),
        (["B", "1960-01-01", "2019-01-02", "2019-01-01", "L", "M", 1], "before the date of entry"),
        (["B", "2020-01-01", "2019-01-01", None, "A", "M", 1], "before the date of birth"),
        (["B", "1860-01-01", "2019-01-01", None, "A", "M", 1], "age over 130"),
        (["B", None, "2019-01-01", None, "A", "M", 1], "DOB '' is missing"),
        (["B", "1960-02-30", "2019-01-01", None, "A", "M", 1], "is not a date"),
        (["B", "13/01/60", "2019-01-01", None, "A", "M", 1], "all four digits"),
        (["B", "1960-01-01", "2019-01-01", CellError("#N/A"), "A", "M", 1], "'#N/A' is not a date"),
        (["B", "1960-01-01", "2019-01-01", None, "Dead", "M", 1], "death but not its time"),
        (["B", "1960-01-01", "2019-01-01", None, "Lapsed", "M", 1], "exit but not its time"),
        (["B", "1960-01-01", "2019-01-01", "2019-05-01", None, "M", 1], "does not say why"),
        (["B", "1960-01-01", "2019-01-01", "2019-05-01", "Q", "M", 1], "not a known status"),
        (["B", "1960-01-01", "2019-01-01", None, "A", "M", -1], "negative"),
        (["B", "1960-01-01", "2019-01-01", None, "A", "M", "1,000"], "thousands separator"),
        (["B", "1960-01-01", "2019-01-01", None, "A", "M", None], "is missing"),
    ],
)
def test_an_impossible_record_is_refused_listed_or_skipped(row, reason):
    cells = [*DATED, row]
    with pytest.raises(XlmortError, match=f"1 record.*Row 4: .*{reason}"):
        exposed(cells)
    _, (number, problem) = call("MORT_EXPOSE", cells, None, "impossible=list")
    assert number == 4
    assert reason in problem
    assert exposed(cells, "impossible=skip") == EXPECTED
    notes = call("MORT_EXPOSE", cells, None, "impossible=skip; output=notes")
    assert ["1 impossible record(s) were left out, from rows 4."] in notes


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        ([1, "WL", 2010, 40, 2009, None], "before the year of issue"),
        ([1, "WL", 2010, 40, None, 2009], "before the year of issue"),
        ([1, "WL", 2010, 40, 2015, 2014], "after the policy lapsed"),
        ([1, "T5", 2010, 40, 2016, None], "after the term expired"),
        ([1, "WL", 2010, 40.5, None, None], "not a whole number"),
        ([1, "WL", 10, 40, None, None], "from 1800 to 2200"),
        *(
            ([1, kind, 2010, 40, None, None], "does not give the years of cover")
            for kind in ("T65", "Term", "T20 convertible", "LTA25", "20T", CellError("#REF!"))
        ),
    ],
)
def test_impossible_whole_years_are_reported_by_their_row_on_the_sheet(row, reason):
    with pytest.raises(XlmortError, match=f"Row 11: .*{reason}"):
        call("MORT_EXPOSE", [YEARS, row], origins=[Address("Policies", 10, 1)])


def test_unusual_headers_and_statuses_can_be_named():
    cells = [["Policy", "Geboren", *DATED[0][2:]], DATED[1], [*DATED[2][:4], "Tod", "F", "viel"]]
    options = "columns=birth:Geboren amount:none; death_status="
    assert exposed(cells, options + "tod") == EXPECTED
    with pytest.raises(XlmortError, match="No policy has the status tot"):
        exposed(cells, options + "tot")


def test_a_column_that_ends_policies_is_never_overlooked():
    cells = [[*YEARS[:5], "Year of exit"], [1, "WL", 2010, 40, None, 2011]]
    with pytest.raises(XlmortError, match="in doubt how to read 'Year of exit'"):
        exposed(cells)
    assert exposed(cells, "columns=lapse_year:Yearofexit")[1] == (2011, 41, 0, 0.5)
    assert exposed(cells, "columns=lapse_year:none; end=2011")[1] == (2011, 41, 0, 1)


def test_a_stray_late_record_does_not_stretch_the_study():
    cells = [YEARS, *([n, "WL", 2010, 40, 2012, None] for n in range(40))]
    with pytest.raises(XlmortError, match="last record is in 2042"):
        exposed([*cells, [99, "WL", 2010, 40, None, 2042]])


@pytest.mark.parametrize(
    ("cells", "by", "options", "message"),
    [
        ([["a", "b"], [1, 2]], None, None, "Policies need columns headed"),
        ([DATED[0]], None, None, "no rows below the header"),
        ([DATED[0], [*DATED[1][:5], CellError("#N/A"), 1]], "sex", None, "row 2, column 6.*#N/A"),
        (DATED, "Gendr", None, "Did you mean 'Gender'"),
        (DATED, None, "strat=2019", "Did you mean 'start'"),
        (DATED, None, "start=2021; end=2019", "No policy is in force"),
        (DATED, None, "end=31/02/2020", "is not a date"),
        (DATED, None, "columns=birth", "role and a header"),
        (DATED, None, "columns=issue_age:Gender", "no issue_age column"),
        (DATED, "sex " * 51, None, "limit of 50 columns"),
        ([YEARS, [1, "WL", 2010, 40, None, None]], None, "end=2012-06-30", "only whole years"),
        ([YEARS, [1, "WL", 2010, 40, None, None]], None, "end=2200", "would be over 130"),
        ([DATED[0], ["A", 1960, 2019, None, "A", "M", 1]], None, None, "holds years, not dates"),
        (
            [YEARS, *([n, "WL", 2010, 40, None, None] for n in range(501))],
            "Policy.number",
            None,
            "over 500 classes",
        ),
    ],
)
def test_refusals(cells, by, options, message):
    with pytest.raises(XlmortError, match=message):
        call("MORT_EXPOSE", cells, by, options)


def test_an_issue_age_serves_for_a_date_of_birth():
    policies = [
        ["Issue Date", "Issue Age", "Status", "Termination Date"],
        ["2015-07-01", 60, "Death", "2018-01-01"],
    ]
    header, *rows = call("MORT_EXPOSE", policies, "issue_age")
    rows = [dict(zip(header, row, strict=True)) for row in rows]
    assert sum(row["exposure"] for row in rows) == pytest.approx(2.5, abs=0.01)
    assert [(row["year"], row["age"]) for row in rows if row["deaths"]] == [(2018, 62)]
    assert {row["Issue Age"] for row in rows} == {60}
