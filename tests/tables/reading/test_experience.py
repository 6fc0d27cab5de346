"""Untidy experience gives the rates of the clean one, or a message that names the cause."""

import datetime
import random
from decimal import Decimal

import numpy as np
import pytest

from tests.shared import shared_cells
from xlmort.cells.addresses import Address
from xlmort.errors import XlmortError
from xlmort.excel import call
from xlmort.tables.experience import Experience
from xlmort.tables.values import CellError

HEADER = ["year", "age", "sex", "deaths", "exposure"]
AGES, YEARS = range(106, 111), range(2000, 2003)


def deaths(age, year, sex):
    return 1000.0 + 37 * (age - 106) + 5 * (year - 2000) + 200 * (sex == "M")


def exposure(age, year, sex):
    return 40000.25 - 1100 * (age - 106) + 13 * (year - 2000) + 900 * (sex == "F")


def rows(sexes="FM"):
    return [
        [float(year), float(age), sex, deaths(age, year, sex), exposure(age, year, sex)]
        for sex in sexes
        for year in YEARS
        for age in AGES
    ]


def with_totals(label):
    pairs = zip(rows("F"), rows("M"), strict=True)
    return [*rows(), *([f[0], f[1], label, f[3] + m[3], f[4] + m[4]] for f, m in pairs)]


def respelt(column, spelling):
    return [HEADER, *([*row[:column], spelling(row[column]), *row[column + 1 :]] for row in rows())]


def as_text(marks):
    table = str.maketrans(",.", marks)
    return [
        HEADER,
        *(
            [*row[:3], f"{row[3]:,.0f}".translate(table), f"{row[4]:,.2f}".translate(table)]
            for row in rows()
        ),
    ]


MALE_M = [
    ["m", *YEARS],
    *([age, *(deaths(age, y, "M") / exposure(age, y, "M") for y in YEARS)] for age in AGES),
]
SUMS = [sum(row[column] for row in rows()) for column in (3, 4)]
UNTIDY = {
    "clean": [HEADER, *rows()],
    "titles": [["Deaths by age"], ["Extracted", datetime.date(2024, 1, 5)], [], HEADER, *rows()],
    "far down a column": [*[[None] * 5] * 200, HEADER, *rows(), *[[None] * 5] * 200],
    "units": [HEADER, ["-", "(years)", None, "count", "person-years"], *rows()],
    "full-width digits": respelt(0, lambda year: f"\uff12\uff10{year % 100:02.0f}"),
    "blank rows": [HEADER, [""], *rows("F"), [], [" "], *rows("M")],
    "blank columns": [[None, *row[:2], "", *row[2:]] for row in [HEADER, *rows()]],
    "one-word note": [HEADER, *rows(), ["Provisional"]],
    "notes": [HEADER, *rows(), [], ["Source:", "HMD"], ["1. Rounded to units"]],
    "total row": [HEADER, *rows(), ["Total", None, None, *SUMS], [], ["Source: ours"]],
    "total under sex": [HEADER, *rows(), [None, None, "TOTAL:", *SUMS]],
    "unlabelled total": [HEADER, *rows(), [None, None, None, *SUMS]],
    "subtotals": [HEADER, [2000.0, "All ages", "M", 9e3, 9e5], *rows()],
    "column order": [row[::-1] for row in [HEADER, *rows()]],
    "synonyms": [[" Calendar Year", "AGE ", "Gender", "Dx", "Exposure to risk"], *rows()],
    "symbols": [["Year", "x", "Sex", "D(x,t)", "Ex"], *rows()],
    "numbers as text": [HEADER, *([f" {cell} " for cell in row] for row in rows())],
    "thousands": as_text(",."),
    "decimal commas": as_text(".,"),
    "spaced thousands": as_text("\u00a0,"),
    "currency cells": respelt(4, Decimal),
    "numpy integers": respelt(1, np.int64),
    "open age": respelt(1, lambda age: "110+" if age == 110 else age),
    "open age in words": respelt(1, lambda age: "110 and over" if age == 110 else age),
    "sexes": respelt(2, lambda sex: "Female" if sex == "F" else "male"),
    "mixed sexes": [
        HEADER,
        *([*r[:2], ["M", "m", "Male"][n % 3], *r[3:]] for n, r in enumerate(rows("M"))),
    ],
    "shuffled": [HEADER, *random.Random(1).sample(rows(), 30)],
    "with totals": [HEADER, *with_totals("Total")],
}


@pytest.mark.parametrize("form", UNTIDY)
def test_untidy_forms_give_the_same_rates(form):
    assert call("MORT_CRUDE", UNTIDY[form], "sex=M; measure=m") == MALE_M


def notes(table, options=None):
    return str(call("MORT_GET", call("MORT_FIT", table, "LC", None, None, options), "notes"))


def test_rows_set_aside_are_noted():
    assert "'Total' was not read" in notes(UNTIDY["total row"], "sex=M")
    assert "1 row(s) of totals over age" in notes(UNTIDY["subtotals"], "sex=M")


def test_rows_of_one_age_and_year_are_summed_and_the_result_says_over_what():
    crude = call("MORT_CRUDE", UNTIDY["clean"], "measure=m")
    assert crude[0][0] == "m (summed over sex)"
    assert crude[1][1] == pytest.approx(2200 / 80900.5)
    assert call("MORT_Q", crude, 106, 2000, "measure=m") == pytest.approx(2200 / 80900.5)
    assert "summed over: sex" in notes(UNTIDY["clean"])
    assert "no column tells them apart" in notes([HEADER, *rows("M"), *rows("M")])


@pytest.mark.parametrize("label", ["Total", "T", "Both sexes", "Persons", "M+F", "Gesamt", 0.0])
@pytest.mark.parametrize("header", ["sex", None])
def test_totals_are_never_added_to_their_parts(label, header):
    table = [["year", "age", header, "deaths", "exposure"], *with_totals(label)]
    with pytest.raises(XlmortError, match="count lives twice"):
        call("MORT_CRUDE", table)


def test_a_third_class_that_is_no_total_is_summed():
    crude = call("MORT_CRUDE", [HEADER, *rows("FMX")], "measure=m")
    assert crude[1][1] == pytest.approx(3200 / 120900.75)


def test_exposure_repeated_for_each_cause_is_not_summed():
    table = [[*HEADER, "Cause"], *([*row, cause] for row in rows() for cause in ("heart", "other"))]
    with pytest.raises(XlmortError, match="repeats the same exposure.*Cause=heart"):
        call("MORT_CRUDE", table)


@pytest.mark.parametrize("missing", [None, "", ".", "NA", "n/a"])
def test_missing_deaths_are_noted_and_zero_deaths_are_data(missing):
    table = [HEADER, *rows("M")]
    table[2][3], table[3][3] = missing, 0.0
    crude = call("MORT_CRUDE", table)
    assert crude[2][1].code == "#N/A"
    assert "age 107 in 2000" in crude[2][1].reason
    assert crude[3][1] == 0
    table[3][3] = 1000.0
    assert "missing deaths or exposure" in notes(table)


@pytest.mark.parametrize(
    ("column", "cell", "reason"),
    [
        (3, CellError("#N/A"), "#N/A"),
        (3, "#DIV/0!", "#DIV/0!"),
        (3, -2146826246, "#N/A"),
        (3, -1.0, "negative"),
        (3, True, "not a number"),
        (3, "<5", "not a number"),
        (3, "1,234", "decimal comma or a thousands"),
        (3, 10**400, "not a number"),
        (4, float("nan"), "not a number"),
        (4, datetime.time(3), "not a number"),
        (1, "1-4", "is a band"),
        (1, datetime.datetime(2024, 4, 1), "band such as 1-4"),
        (1, 45383.0, "band such as 1-4"),
        (1, "95+", "open age group"),
        (1, 60.5, "not a whole age"),
        (1, None, "a blank is not a whole age"),
        (0, "2000-2004", "is a band"),
    ],
)
@pytest.mark.parametrize("row", [2, 15])
def test_a_bad_cell_is_named(column, cell, reason, row):
    table = [HEADER, *rows("M")]
    table[row][column] = cell
    with pytest.raises(XlmortError, match=f"Data!{'BCDEF'[column]}{row + 3} .*{reason}"):
        call("MORT_CRUDE", table, origins=[Address("Data", 3, 2)])


def grouped(ages, years=YEARS):
    return [HEADER, *([year, age, "M", 10.0, 1000.0] for year in years for age in ages)]


@pytest.mark.parametrize(
    ("table", "options", "reason"),
    [
        ([["year", "age", "sex", "exposure", "deaths"], *rows()], "sex=M", "swapped"),
        ([["year", "age", "sex", "exposure", "deaths"], *rows()], "exposure=initial", "exceeds"),
        (grouped([0, 1, 5, 10, 15, 20]), "", "ages run 0, 1, 5, 10, 15, so they look like bands"),
        (grouped([0, 1, 5, 10, 15, 20]), "ages=0-1", "bands"),
        (grouped([*range(60, 86), 90, 95, 100]), "", "bands"),
        (grouped([60, 62, 64]), "", "bands"),
        (grouped([60, 61], [1990, 1995, 2000]), "", "years run 1990, 1995, 2000"),
        (rows(), "", "no column headed year, age, deaths, exposure"),
        ([["year", "age", "sex", "deaths", "count"], *rows()], "", "no column headed exposure"),
        ([["year", "age", "Dx", "D", "Ex"], *rows()], "", "'Dx' and 'D' both mean 'deaths'"),
        ([HEADER, [None, None, None, None, "thousands"], *rows()], "", "row 2"),
        ([HEADER], "", "no rows below the header"),
        (UNTIDY["clean"], "sex=X", "no row has sex=X. The column holds: F, M"),
        (UNTIDY["clean"], "sexx=M", "Did you mean 'sex'"),
        (UNTIDY["clean"], "ages=55-89", "do not cover 55-89"),
    ],
)
def test_what_cannot_be_read_is_refused(table, options, reason):
    with pytest.raises(XlmortError, match=reason):
        call("MORT_CRUDE", table, options)


def test_real_age_bands_are_refused():
    with pytest.raises(XlmortError, match="bands"):
        call("MORT_FIT", shared_cells("data/usa_causes.csv"), "LC", None, None, "cause=digestive")


def test_single_ages_below_the_bands_can_be_used():
    crude = call("MORT_CRUDE", grouped([*range(60, 86), 90, 95, "100+"]), "ages=60-84; measure=m")
    assert crude[-1] == [84, 0.01, 0.01, 0.01]


@pytest.mark.parametrize("ages", ["107-108", "107 108", "107, 108", "107 to 108"])
def test_filters_take_lists_and_spans(ages):
    table = respelt(1, lambda age: f"{age:.1f}" if age == 107 else age)
    assert call("MORT_CRUDE", table, f"gender=male; age={ages}; measure=m")[1:] == MALE_M[2:4]


def test_initial_exposure_loses_half_the_deaths():
    table = [HEADER, [2000, 60, "M", 10, 105]]
    assert call("MORT_CRUDE", table, "exposure=initial")[1][1] == pytest.approx(1 - np.exp(-0.1))


def grid(values, corner=None, ages=AGES, years=YEARS):
    return [[corner, *years], *([age, *(values(age, y, "M") for y in years)] for age in ages)]


def transposed(cells):
    return [list(row) for row in zip(*cells, strict=True)]


@pytest.mark.parametrize(
    "died",
    [
        grid(deaths),
        grid(deaths, "Deaths", AGES[::-1], YEARS[::-1]),
        transposed(grid(deaths, "Year")),
        [["Deaths, males"], [], *grid(deaths, "Age"), ["Total", 1, 2, 3], ["Source: ours"]],
        [[*row, 5.0 if number else "Total"] for number, row in enumerate(grid(deaths))],
    ],
)
def test_grids_become_rows(died):
    table = call("MORT_EXPERIENCE", died, grid(exposure))
    assert table == [[*row[:2], *row[3:]] for row in [HEADER, *rows("M")]]


@pytest.mark.parametrize(
    ("died", "lived", "reason"),
    [
        (grid(exposure), grid(deaths), "swapped"),
        (grid(deaths), grid(deaths), "same numbers"),
        (grid(deaths, "qx"), grid(exposure), "corner says 'qx'"),
        (grid(deaths), grid(exposure, ages=range(105, 110)), "106-110, but exposures has 105-109"),
        (grid(deaths), grid(exposure, years=range(2001, 2004)), "do not line up.*years"),
        (grid(deaths)[1:], grid(exposure)[1:], "not a whole year"),
        (grid(deaths, years=[2000, 2000]), grid(exposure), "column 3: 2000 appears twice"),
        (transposed(grid(lambda x, y, _: 109 - x)), grid(exposure), "row 2, column 6: -1 is neg"),
    ],
)
def test_wrong_grids_are_caught(died, lived, reason):
    with pytest.raises(XlmortError, match=reason):
        call("MORT_EXPERIENCE", died, lived)


def test_grids_keep_their_gaps_and_open_ages():
    died = [[None, 2000], [94, "."], ["95+", 30]]
    table = call("MORT_EXPERIENCE", died, [[None, 2000], [94, 50], [95, 100]])
    assert table[1:] == [[2000, 94, "NA", 50], [2000, "95+", 30, 100]]


@pytest.mark.parametrize(
    ("header", "sexes"),
    [
        ("Jahr Alter Geschlecht Gestorbene Bev\u00f6lkerung", "m\u00e4nnlich weiblich"),
        ("Ann\u00e9e \u00c2ge Sexe D\u00e9c\u00e8s Population", "Hommes Femmes"),
        ("A\u00f1o Edad Sexo Defunciones Poblaci\u00f3n", "Hombres Mujeres"),
        ("Anno Et\u00e0 Sesso Decessi Popolazione", "maschi femmine"),
        ("Jaar Leeftijd Geslacht Overledenen Bevolking", "M V"),
        ("Ano Idade Sexo \u00d3bitos Popula\u00e7\u00e3o", "H M"),
        ("Time AgeGrp Sex_Code Deaths_(count) Mid-year_population", "M F"),
    ],
)
def test_other_publishers_headers_and_sexes(header, sexes):
    spelling = dict(zip("MF", sexes.split(), strict=True))
    body = [[*row[:2], spelling[row[2]], *row[3:]] for row in rows()]
    assert call("MORT_CRUDE", [header.split(), *body], "sex=male; measure=m") == MALE_M


@pytest.mark.parametrize(
    "table",
    [
        respelt(1, lambda age: f"{age:g} years"),
        respelt(0, lambda year: "2002 (provisional)" if year == 2002 else year),
        [HEADER, *rows("F"), ["2000 Total", None, None, 5, 9], *rows("M")],
        [HEADER, *rows("F"), [2000, None, "F Total", 5, 9], *rows("M")],
        [HEADER, *rows(), [2000, "Not Stated", "M", "Suppressed", "Not Applicable"]],
        [HEADER, *rows(), [], ["Footnotes:"], [1, "Provisional"], [2, "As of 2023"], ["Cite us"]],
        [[*row[:2], *row[1:]] for row in [HEADER, *rows()]],
    ],
)
def test_what_publishers_add(table):
    assert call("MORT_CRUDE", table, "sex=M; measure=m") == MALE_M


@pytest.mark.parametrize(
    ("header", "row"),
    [
        (["d(x)", "e(x)"], lambda age: [20, 70 - 0.98 * age]),
        (["dx", "ex", "lx"], lambda age: [2, 60, 1000]),
        (["Deaths", "Person-years", "Survivors", "Life expectancy"], lambda age: [2, 900, 901, 60]),
        (["Dx", "Ex", "Nx", "Cx"], lambda age: [2, 900, 901, 60]),
    ],
)
def test_a_life_table_is_not_experience(header, row):
    table = [["year", "age", *header], *([2000, age, *row(age)] for age in range(1, 15))]
    with pytest.raises(XlmortError, match="this is a life table"):
        call("MORT_CRUDE", table)


def test_thin_experience_headed_dx_and_ex_is_still_experience():
    table = [["year", "x", "Dx", "Ex"], *([2000, age, 1, 100 - age * 3] for age in range(1, 15))]
    assert call("MORT_CRUDE", table, "measure=m")[1] == [1, 1 / 97]


def test_numbers_of_bands_are_not_taken_for_ages():
    table = [["year", "Age group", "deaths", "exposure"], *([2000, n, 1, 9] for n in range(1, 9))]
    with pytest.raises(XlmortError, match="could be ages or the numbers of bands"):
        call("MORT_CRUDE", table)


def test_rows_given_from_python_have_the_same_safeguards():
    year, age, _, died, lived = zip(*with_totals("Total"), strict=True)
    with pytest.raises(XlmortError, match="count lives twice"):
        Experience.from_rows(year, age, died, lived)
    with pytest.raises(XlmortError, match="swapped"):
        Experience.from_rows(year[:30], age[:30], lived[:30], died[:30])
    assert Experience.from_rows(year[:30], age[:30], died[:30], lived[:30]).deaths[0, 0] == 2200
