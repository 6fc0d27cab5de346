"""What a title, a footnote or a missing header says of a table, whether pasted or imported."""

import math

import pytest

import xlmort
from tests.tables.reading.published import U, refused, saved
from xlmort.cli import main
from xlmort.excel import call
from xlmort.sheets.pages.sources import rate_filters
from xlmort.tables.files import read_files
from xlmort.tables.source import Source

_ = None
CURVE = [["term", "rate"], [1, 0.02], [2, 0.03]]
SEXES = [["age", "qx", "qy"], [90, 0.5, 0.2], [91, 1, 1]]
GRID = [["age", 1960, 1961], [65, 0.1, 0.2], [66, 1, 1]]
COUNTS = [[year, age, 10, 1000] for year in (1940, 1941) for age in (60, 61)]
COLUMNS = ["age", "deaths", "exposure"]


def remarked(rows, title=None, footnote=None):
    blanks = [_] * (len(rows[0]) - 1)
    above, below = ([[text, *blanks]] if text else [] for text in (title, footnote))
    return [*above, *rows, *below]


@pytest.fixture(params=["pasted", "imported"])
def given(request, tmp_path):
    def cells(rows):
        if request.param == "pasted":
            return rows
        frame = xlmort.read(saved(tmp_path, rows))
        assert main(["import", str(tmp_path / "table.csv"), "-o", str(tmp_path / "out.csv")]) == 0
        assert xlmort.read(tmp_path / "out.csv").equals(frame)
        return read_files([tmp_path / "out.csv"])[0].rows

    return cells


@pytest.mark.parametrize(
    ("reason", "title", "footnote"),
    [
        ("not spot rates", "One-year forward rates", _),
        ("not spot rates", "Par yield curve", _),
        ("compounding=continuous", "Continuously compounded", _),
        ("compounding=continuous", _, "Note: rates are continuously compounded"),
        ("in months", "Terms in months", _),
    ],
)
def test_a_curve_is_not_read_against_its_remarks(given, reason, title, footnote):
    refused(reason, "MORT_ANNUITY", U, 7, given(remarked(CURVE, title, footnote)))


def test_a_curve_that_keeps_its_title_can_be_used(tmp_path):
    curve = xlmort.read(saved(tmp_path, remarked(CURVE, "Continuously compounded")))
    value = xlmort.annuity(U, 7, curve, compounding="continuous")
    assert value == pytest.approx(1 + 2 / 3 * math.exp(-0.02) + math.exp(-0.06) / 3)


def test_other_titles_are_left_behind(tmp_path):
    assert list(xlmort.read(saved(tmp_path, remarked(CURVE, "Spot rates")))) == CURVE[0]


def test_a_title_of_attained_ages_is_not_lost(given):
    select = [["age", 1, 2, "ultimate"], [60, 0.01, 0.02, 0.03], [61, 0.04, 0.05, 0.06]]
    refused("attained age", "MORT_SURVIVAL", given(remarked(select, "By attained age")), 60, 2)


def test_a_title_of_central_rates_is_not_lost(given, tmp_path):
    with pytest.raises(xlmort.XlmortError, match="m or q"):
        xlmort.survival(xlmort.read(saved(tmp_path, remarked(GRID, "Central rates"))), 65, 1, 1960)
    refused("m or q", "MORT_Q", given(remarked(GRID, "Central death rates")), 65, 1960)


@pytest.mark.parametrize("remarks", [("Men born in", _), (_, "Note: columns are years of birth")])
def test_remarks_that_hint_at_years_of_birth_raise_the_question(given, remarks):
    rows = given(remarked(GRID, *remarks))
    refused("years_of=birth", "MORT_Q", rows, 65, 1961)
    assert call("MORT_Q", rows, 65, 2026, "years_of=birth") == pytest.approx(0.2)


def test_a_generational_projection_by_calendar_year_is_by_calendar_year(given):
    rows = given(remarked(GRID, "Generational projection, by calendar year"))
    assert call("MORT_Q", rows, 65, 1961) == pytest.approx(0.2)


@pytest.mark.parametrize(("title", "year"), [("Deaths by year of birth", "year"), (_, "cohort")])
def test_experience_by_year_of_birth_is_refused(given, title, year):
    refused("Add the age", "MORT_CRUDE", given(remarked([[year, *COLUMNS], *COUNTS], title)))


@pytest.mark.parametrize(
    ("title", "year"),
    [("Annuitant cohort mortality", "year"), ("By year of birth", "calendar year")],
)
def test_experience_by_calendar_year_is_taken_under_such_titles(given, title, year):
    rows = given(remarked([[year, *COLUMNS], *COUNTS], title))
    assert call("MORT_CRUDE", rows)[0][1:] == [1940, 1941]


def test_grids_of_counts_and_scales_by_year_of_birth_are_refused():
    deaths, lives = ([["age by year of birth", 1940, 1941], [60, n, n]] for n in (10, 1000))
    refused("years of birth", "MORT_EXPERIENCE", deaths, lives)
    scale = remarked([["age", 1961, 1962], [7, 0.01, 0.02]], "Improvements by year of birth")
    refused("years of birth", "MORT_IMPROVE", U, 1960, scale, 1962)


def test_a_column_with_no_header_is_not_passed_over_if_it_could_be_rates(given):
    rows = given([["age", "qx", _], *SEXES[1:]])
    refused("no header", "MORT_Q", rows, 90)
    assert call("MORT_Q", rows, 90, _, "column=qx") == 0.5
    assert call("MORT_Q", [["age", "qx", _], [90, 0.5, 1.0], [91, 1, 0.5]], 90) == 0.5


def test_tables_one_below_another_are_named_as_such(given):
    rows = [["age", "qx"], [90, 0.5], [91, 1], ["Females", _], [90, 0.2], [91, 1]]
    refused("one below another", "MORT_Q", given(rows), 90)


@pytest.mark.parametrize(
    "classes", [("all", SEXES), ("sex=M", SEXES, "sex=female", SEXES)], ids=["all", "each"]
)
def test_a_basis_takes_each_sex_from_its_own_column(classes):
    members = [["sex", "age", "pension"], ["M", 90, 100], ["F", 90, 100]]
    header, *rows = call("MORT_VALUE", members, call("MORT_BASIS", *classes), 0)
    assert [row[header.index("reserve")] for row in rows[:2]] == pytest.approx([150, 180])


def test_a_workbook_offers_the_choice_of_qx_or_qy():
    (choice,) = rate_filters(Source("rates", SEXES))
    assert (choice.column, choice.choices) == ("column", ("qx", "qy"))


def test_ilec_exposure_cannot_be_called_central():
    rows = [["age", "Death_Count", "Policies_Exposed", "Amount_Exposed"], [7, 1, 3, 300]]
    refused("is initial", "MORT_AE", rows, U, _, "exposure=central")
    assert xlmort.actual_to_expected(rows, U)["expected"].tolist() == pytest.approx([1])


def test_files_of_deaths_and_lives_by_year_of_birth_are_not_joined(tmp_path):
    paths = []
    for name, count in (("Deaths", 10), ("Population", 1000)):
        rows = [["age", 1940, 1941], [60, count, count], [61, count, count]]
        paths.append(saved(tmp_path, remarked(rows, f"{name} by year of birth"), f"{name}.csv"))
    deaths, _lives = read_files(paths)
    assert "years of birth" in deaths.why_not_joined
