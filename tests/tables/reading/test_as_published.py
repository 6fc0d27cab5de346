"""Rates in the layouts that their publishers use, and the import of each published file."""

import math

import pandas as pd
import pytest

import xlmort
from tests.shared import shared_cells, shared_path
from tests.tables.reading.published import OTHER, SURVIVORS, U, _, beside, published, refused, saved
from xlmort.cli import main
from xlmort.errors import XlmortError
from xlmort.excel import call


@pytest.mark.parametrize(
    "name",
    [
        "ssa_cohort_male.csv",
        "tgf05.csv",
        "destatis_life_table.csv",
        "eiopa_spot.csv",
        "ilec_sample.xlsx",
    ],
)
def test_import_takes_the_file_as_it_is(name, tmp_path):
    assert main(["import", str(shared_path(OTHER + name)), "-o", str(tmp_path / "out.xlsx")]) == 0
    assert xlmort.read(tmp_path / "out.xlsx").shape == published(name).shape


# Years of birth


def test_the_us_cohort_table_gives_its_own_life_expectancy():
    cells = shared_cells(OTHER + "ssa_cohort_male.csv")
    for table in (cells, published("ssa_cohort_male.csv")):
        assert xlmort.life_expectancy(table, 65, 2025) == pytest.approx(19.25, abs=0.005)
        of_1960 = xlmort.life_expectancy(table, 65, where={"Year": 1960})
        assert of_1960 == pytest.approx(19.25, abs=0.005)


def test_french_survivors_by_generation():
    table = published("tgf05.csv")
    with pytest.raises(XlmortError, match='years_of="birth"'):
        xlmort.life_expectancy(table, 65, 2025)
    found = xlmort.life_expectancy(table, 65, 2025, years_of="birth")
    assert found == pytest.approx(28.995, abs=0.0005)


YEARS = range(1950, 2031)
Q65 = [0.4 if year < 2000 else 0.1 for year in YEARS]


def grid(corner, *titles):
    return [*([title] for title in titles), [corner, *YEARS], [65, *Q65], [66, *[1] * len(YEARS)]]


def listed(header, *titles):
    rows = ([x, y, q if x == 65 else 1] for x in (65, 66) for y, q in zip(YEARS, Q65, strict=True))
    return [*([title] for title in titles), ["age", header, "qx"], *rows]


BY_BIRTH = {
    "corner": grid("year of birth"),
    "two names in the corner": grid("Age \\ Cohort"),
    "French": grid("Génération"),
    "title": grid("age", "Mortality by year of birth"),
    "title of cohorts": grid("q", "Cohort life tables, males"),
    "German title": grid("Alter", "Generationensterbetafel"),
    "label over the years": [["Period and cohort tables"], [_, "Year of birth"], *grid("age")],
    "years down": [list(row) for row in zip(*grid("Birth year"), strict=True)],
    "each column": [["Exact age", *(f"Year of birth {y}" for y in YEARS)], *grid("")[1:]],
    "column": listed("birth_year"),
    "column of cohorts": listed("Cohort"),
    "title over a list": listed("Year", "Generation table"),
}
BY_CALENDAR = {
    "plain": grid("q", "Life expectancy at birth"),
    "our own corner": grid("q (summed over birth cohort)"),
    "model": grid("q", "Lee-Carter with a cohort effect"),
    "said": listed("Calendar year", "Rates for the cohort life tables"),
    "both columns": [
        ["For cohort tables"],
        ["age", "year", "qx", "cohort"],
        *([*row, row[1] - row[0]] for row in listed("year")[1:]),
    ],
}
IN_DOUBT = {
    "both": grid("age", "Period and cohort life tables"),
    "generational": listed("year", "Generational mortality"),
    "a field": [["Cohort", "Pensioners"], *grid("q")],
    "one life": [["Year of birth", 1960], *grid("q")],
    "mention": grid("q", "The pensioner cohort"),
}


@pytest.mark.parametrize("form", [*BY_BIRTH, *BY_CALENDAR])
def test_what_the_years_are_is_read_from_a_range_and_from_a_file(form, tmp_path):
    rows = (BY_BIRTH | BY_CALENDAR)[form]
    for table in (rows, xlmort.read(saved(tmp_path, rows))):
        found = xlmort.life_expectancy(table, 65, 2025)
        assert found == pytest.approx(1.1 if form in BY_BIRTH else 1.4)


@pytest.mark.parametrize("form", IN_DOUBT)
def test_years_in_doubt_are_refused_until_the_user_says(form, tmp_path):
    for table in (IN_DOUBT[form], xlmort.read(saved(tmp_path, IN_DOUBT[form]))):
        with pytest.raises(XlmortError, match="years_of"):
            xlmort.life_expectancy(table, 65, 2025)
        assert xlmort.life_expectancy(table, 65, 2025, years_of="birth") == pytest.approx(1.1)
        assert xlmort.life_expectancy(table, 65, 2025, years_of="calendar") == pytest.approx(1.4)


def test_a_frame_pivoted_by_cohort():
    rows = listed("cohort")
    frame = pd.DataFrame(rows[1:], columns=rows[0]).pivot(
        index="age", columns="cohort", values="qx"
    )
    assert xlmort.life_expectancy(frame, 65, 2025) == pytest.approx(1.1)


def test_a_table_by_year_of_birth_is_closed_along_each_generation():
    def force(age, born):
        return 1 / (1 + math.exp(-(math.log(0.05 - born % 10 / 100) + 0.13 * (age - 80))))

    rows = ([x, *(force(x, born) for born in (1940, 1941, 1942))] for x in range(80, 96))
    closed = xlmort.close([["m by cohort", 1940, 1941, 1942], *rows])
    assert xlmort.q(closed, 110, 2051) == pytest.approx(1 - math.exp(-force(110, 1941)))
    with pytest.raises(XlmortError, match="born in 1940-1942"):
        xlmort.life_expectancy(closed, 80, 2025)


def test_central_rates_by_year_of_birth():
    table = [["mx by year of birth", 1960, 1961], [65, 0.5, 0.4]]
    assert call("MORT_Q", table, 65, 2026) == pytest.approx(1 - math.exp(-0.4))


def test_years_of_birth_that_cannot_be_used_are_refused():
    refused("is headed", "MORT_EX", grid("year of birth"), 65, 2025, "years_of=calendar")
    refused("does not vary by year", "MORT_EX", U, 5, None, "years_of=birth")
    scale = [["cohort", 1960, 1961], [5, 0.01, 0.01]]
    refused("years of birth", "MORT_IMPROVE", U, 1960, scale, 1961)


# Several columns


@pytest.mark.parametrize("header", [("qx", "qy"), ("q(x)", "q(y)"), ("Male", "Female")])
def test_sexes_side_by_side_each_serve_their_own_members(header):
    table = beside(*header)
    members = [["sex", "age", "pension"], ["M", 90, 100], ["F", 90, 100]]
    assert xlmort.value(members, table, 0, output="policies")["reserve"].tolist() == pytest.approx(
        [150, 180]
    )
    assert [call("MORT_Q", table, 90, None, f"sex={sex}") for sex in "MF"] == [0.5, 0.2]
    refused("sex=female", "MORT_Q", table, 90)


@pytest.mark.parametrize("other", ["q smoker", "Smoker", "Female", "qx 2030", "Select"])
def test_a_column_that_could_be_the_rates_is_not_passed_over(other):
    refused("several columns", "MORT_Q", beside("qx", other), 90)
    assert call("MORT_Q", beside("qx", other), 90, None, f"column={other}") == 0.2


@pytest.mark.parametrize("other", ["ax", "A(x)", "mx", "q lower", "se", "improvement", "dx"])
def test_columns_known_to_be_something_else_are_no_bar(other):
    assert call("MORT_Q", beside("qx", other), 90) == 0.5


def test_survivors_under_their_own_name():
    assert call("MORT_EX", SURVIVORS, 0, None, "column=T1") == pytest.approx(1.3)
    assert call("MORT_EX", [row[:2] for row in SURVIVORS], 0) == pytest.approx(1.3)
    of_one = [SURVIVORS[0], *([x, a / 1e5, b / 1e5] for x, a, b in SURVIVORS[1:])]
    assert call("MORT_EX", of_one, 0, None, "column=T1") == pytest.approx(1.3)
    refused("Remove per", "MORT_EX", SURVIVORS, 0, None, "column=T1; per=100000")
    refused("head them lx", "MORT_EX", [SURVIVORS[0], *SURVIVORS[2:]], 1, None, "column=T1")
    by_sex = [["x", "lx", "ly"], *SURVIVORS[1:]]
    assert call("MORT_EX", by_sex, 0, None, "sex=F") == pytest.approx(1.5)


def test_childrens_rates_per_1000_are_not_survivors():
    table = [["age", "Boys", "Girls"], [0, 100, 90], [1, 20, 18], [2, 9, 8]]
    assert call("MORT_Q", table, 1, None, "column=Boys; per=1000") == 0.02


# Select tables

SELECT = [[60, 0.01, 0.02, 0.03], [61, 0.04, 0.05, 0.06], [62, 1, 1, 1]]


@pytest.mark.parametrize(
    ("header", "survival"),
    [
        (["age", 1, 2, "ultimate"], 0.9702),
        (["Age", "Duration 0", "Duration 1", "Ult."], 0.9702),
        (["Issue age", 1, 2, "q(x)"], 0.9702),
        (["attained age", 1, 2, "ultimate"], 0.9405),
        (["q select by attained age", 0, 1, "2+"], 0.9405),
        (["x", "q[x]", "q[x-1]+1", "qx"], 0.9405),
    ],
)
def test_select_tables(header, survival, tmp_path):
    rows = [["A select table"], header, *SELECT]
    for table in (rows, xlmort.read(saved(tmp_path, rows))):
        assert xlmort.survival(table, 60, 2) == pytest.approx(survival)


@pytest.mark.parametrize(
    "table",
    [
        [["[x]", "q[x]", "q[x]+1", "q(x+2)"], *SELECT],
        [["Iss. Age", 1, 2, "Ult.", "Att. Age"], *([*row, row[0] + 2] for row in SELECT)],
    ],
)
def test_an_ultimate_rate_that_follows_on_along_its_row(table):
    assert xlmort.survival(table, 60, 4) == pytest.approx(0.99 * 0.98 * 0.97 * 0.94)


@pytest.mark.parametrize(
    "top",
    [
        [["Age x", "Duration 0", "Duration 1", "Durations 2+"]],
        [["Issue age", 1, 2, "Ultimate"]],
        [["By attained age"], ["age", 1, 2, "ultimate"]],
    ],
)
def test_select_tables_that_could_be_laid_out_two_ways_are_refused(top):
    refused("not clear at what ages", "MORT_Q", [*top, *SELECT], 60)


def test_durations_without_ultimate_rates_are_not_calendar_years():
    refused("'ultimate' last", "MORT_Q", [["issue age", 1, 2, 3], *SELECT], 60, 1)


def test_listed_select_rates_for_two_sexes_do_not_take_the_first():
    table = [["age", "duration", "qx", "qy"], [60, 1, 0.1, 0.05], [61, "ultimate", 0.2, 0.1]]
    refused("no other like it", "MORT_Q", table, 60)


def test_select_tables_by_class():
    rows = [["M", *row] for row in SELECT] + [["F", x, *(q / 2 for q in r)] for x, *r in SELECT]
    table = [["sex", "age", 1, 2, "ultimate"], *rows]
    assert xlmort.survival(table, 60, 2, where={"sex": "F"}) == pytest.approx(0.995 * 0.99)


# Stacked headers


def test_the_german_life_table():
    table = published("destatis_life_table.csv")
    assert [xlmort.q(table, 65, where={"sex": sex}) for sex in "MF"] == [0.01543007, 0.00829459]


PAIRS = [[60, 0.1, 1000, 0.05, 1000], [61, 0.2, 900, 0.15, 950], [62, 1, 720, 1, 807.5]]
STACKED = {
    "sexes above": [[_, "Men", _, "Women", _], ["x", "qx", "lx", "qx", "lx"], *PAIRS],
    "age above": [["Table 1"], ["Age", "Men", _, "Women"], [_, "qx", "lx", "qx", "lx"], *PAIRS],
    "measures above": [
        [_, "q(x)", _, "l(x)", _],
        ["Age", "M", "F", "M", "F"],
        *([x, a, c, b, d] for x, a, b, c, d in PAIRS),
    ],
    "in words": [
        ["Âge x", "Sexe masculin", _, "Sexe féminin", _],
        [_, *["Quotient de mortalité Q(x, x+1)", "Survivants S(x)"] * 2],
        *PAIRS,
    ],
    "flags": [
        [_, "männlich", _, _, _, "weiblich"],
        [_, *["Sterbewahrscheinlichkeit [q(x)]", _, "Überlebende [l(x)]", _] * 2],
        ["2022/24"],
        *([f"{x} Jahre", a, "e", b, "e", c, "p", d, "e"] for x, a, b, c, d in PAIRS),
    ],
    "two tables": [
        ["Males", _, _, _, "Females"],
        ["age", "qx", "lx", _, "age", "qx", "lx"],
        *([x, a, b, _, x, c, d] for x, a, b, c, d in PAIRS),
    ],
}


@pytest.mark.parametrize("form", STACKED)
def test_stacked_headers(form):
    assert [call("MORT_Q", STACKED[form], 61, None, f"sex={sex}") for sex in "MF"] == [0.2, 0.15]
    refused("several columns", "MORT_Q", STACKED[form], 61)


def test_a_stacked_column_is_chosen_by_its_parts(tmp_path):
    rows = [
        ["Pension plan rates"],
        [_, "Total Dataset; Males", _, _, "Total Dataset; Females", _],
        ["Age", "Employee", "Healthy Annuitant", _, "Employee", "Healthy Annuitant"],
        [60, 0.1, 0.2, _, 0.3, 0.4],
        [61, 1, 1, _, 1, 1],
    ]
    for table in (rows, xlmort.read(saved(tmp_path, rows))):
        assert xlmort.q(table, 60, column="Healthy Annuitant", where={"sex": "F"}) == 0.4
        assert xlmort.q(table, 60, column="Male Healthy Annuitant") == 0.2
        for unclear in ("Employee", "Male Annuitant"):
            with pytest.raises(XlmortError, match=r"several columns|no column"):
                xlmort.q(table, 60, column=unclear)


def test_headers_in_the_middle_of_their_groups_are_not_guessed():
    rows = [[_, _, "Men", _, "Women"], ["x", "qx", "lx", "qx", "lx"], *PAIRS]
    refused("several columns", "MORT_Q", rows, 61, None, "sex=M")


def test_a_fault_below_stacked_headers_is_named_where_it_is():
    rows = [*STACKED["age above"], [63, "none", 0, 1, 0]]
    refused("row 7, column 2", "MORT_Q", rows, 61, None, "sex=M")


# First ages, and years in steps


@pytest.mark.parametrize("first", ["<= 20", "≤ 20", "20 and under"])
def test_a_first_row_serves_every_age_up_to_its_own(first):
    table = [[_, 2020, 2021], [first, 0.1, 0.09], [21, 0.2, 0.19], [22, 1, 1]]
    assert call("MORT_Q", table, [[0], [20], [21]], 2021) == [[0.09], [0.09], [0.19]]
    assert call("MORT_Q", [["age", "q"], *(row[:2] for row in table[1:])], 7) == 0.1


def test_a_rate_for_a_whole_first_band_does_not_serve_each_age():
    refused("in bands", "MORT_Q", [["age", "q"], ["<5", 0.005], [5, 1e-4], [6, 1e-4]], 3)


def test_five_year_periods_are_interpolated_on_request():
    periods = ["2020-2025", "2025-2030", "2030-2035"]
    table = [["m", *periods], *([age, 0.32, 0.01, 0.01] for age in (65, 66, 67))]
    refused("interpolate=true", "MORT_SURVIVAL", table, 65, 3, 2022)
    found = call("MORT_SURVIVAL", table, 65, 3, 2022, "interpolate")
    assert found == pytest.approx(math.exp(-0.32 - 0.16 - 0.08))


def test_abridged_rates_in_five_year_periods():
    rows = [
        [period, "Male", band, m]
        for period, m in (("2020-2025", 0.032), ("2025-2030", 0.001))
        for band in ("60-64", "65-69", "70-74")
    ]
    rows += [["2030-2035", *row[1:]] for row in rows[3:]]
    table = [["Time", "Sex", "AgeGrp", "mx"], *rows]
    expected = pytest.approx(1 - math.exp(-0.016), rel=1e-4)
    assert xlmort.q(xlmort.ungroup(table, interpolate=True), 66, 2023) == expected
    assert xlmort.q(xlmort.ungroup(table), 66, 2023, interpolate=True) == expected
