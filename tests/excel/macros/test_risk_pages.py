"""Each button of the Risk group, from the ribbon's XML to the calculated cells of its new sheet."""

import math
import re

import pytest

from tests.excel.macros.pressing import excel_with, page_from, uk_rows
from tests.shared import records, shared_cells, shared_json
from xlmort.calculator.access import get_values
from xlmort.excel import call
from xlmort.risk.simulated_lives import simulate_lives
from xlmort.tables.rows import columns_to_cells

pytestmark = pytest.mark.slow

LIVES = columns_to_cells(simulate_lives(800))
CARD = [
    ["factor", "class", "weight"],
    ["Age", "70-75", 0.121],
    [None, "76-79", 0.199],
    ["Gender", "Female", 0.619],
    [None, "Male", 1],
]


def test_tree_and_scorecard_then_score_lives_without_the_cursor_being_moved():
    """Every formula here also runs through the VBA."""
    excel = excel_with(LIVES)
    excel.press("Tree and scorecard")
    for _ in ("interactions", "GLM", "scorecard"):
        # Unlike Excel, the host calculates from left to right, past spills not yet made.
        excel.book.ActiveSheet.EnableCalculation = True
        excel.app.Calculate()
    excel.press("Score lives")
    assert excel.messages == []
    assert excel.sheet_names[2:] == ["Tree and scorecard", "Score lives"]
    book = excel.calculated()
    assert book.errors() == []
    assert get_values(book, "TopFactor") == [["age"]]
    ((fitted,),), ((tested,),) = (get_values(book, f"Lives{role}") for role in ("Fitted", "Tested"))
    assert fitted + tested == 800
    by_the_glm = call("MORT_PREDICT", get_values(book, "Glm"), get_values(book, "Applicants"))
    assert get_values(book, "Scores")[1:] == [pytest.approx(row) for row in by_the_glm[1:]]


def test_score_lives_from_a_typed_scorecard():
    page = page_from("Score lives", CARD)
    assert page("Applicants")[:3] == [["Age", "Gender"], ["70-75", "Female"], ["76-79", "Male"]]
    assert page("Scores")[1:3] == [[pytest.approx(0.121 * 0.619)], [pytest.approx(0.199)]]


def test_score_lives_from_lives_with_deaths_starts_at_their_crude_rates():
    lives = [["plan", "deaths", "exposure"], ["'=A", 1, 100], ["@B", 6, 150], ["'=A", 3, 300]]
    page = page_from("Score lives", lives)
    assert page("Scores")[1:] == [[pytest.approx(rate)] for rate in (0.01, 0.04, 0.01)]
    assert page("LifeRows") == [[4], [5], [6]]
    assert page("MeanScore") == [[pytest.approx(0.02)]]


def test_score_lives_from_lives_alone_starts_with_no_effect():
    page = page_from("Score lives", [["age", "sex"], [50, "F"], [61, "M"], [70, None]])
    assert page("Scores") == [["score"], [1], [1], [1]]
    assert [row[1] for row in page("Scorecard")[2:6]] == ["per unit from 61", "F", "M", "(blank)"]


@pytest.mark.parametrize("label", ["Tree and scorecard", "Score lives"])
def test_neither_button_rates_on_a_sensitive_column(label):
    page = page_from(label, [["Ethnicity" if x == "sex" else x for x in LIVES[0]], *LIVES[1:]])
    assert "smoker" in str(page("Scorecard"))
    assert "Ethnicity" not in str(page("Scorecard"))
    assert re.search("Set aside as sensitive[^.]*: Ethnicity. To rate", str(page("A1:G90")))


def test_causes_of_death_gives_the_accuracy_of_r():
    page = page_from("Causes of death", shared_cells("data/usa_causes.csv"))
    in_r = shared_json("reference/statistics.json")["knn"]["accuracy"]
    assert page("AccuracyByK")[0] == [pytest.approx(in_r)]
    _, *confusion = page("Confusion")
    assert [sum(row[1:]) for row in confusion] == [3 * 9] * 6
    right = sum(row[number] for number, row in enumerate(confusion, 1))
    assert page("BestAccuracy") == [[pytest.approx(right / 162)]]


def test_neural_surface_follows_the_test_year():
    page = page_from("Neural surface", uk_rows())
    last = [row for row in records(uk_rows()) if (row["year"], row["sex"]) == (2022, "M")]
    crude = [row["deaths"] / row["exposure"] for row in last]
    assert [rate for (rate,) in page("TestedObserved")] == pytest.approx(crude)
    assert [math.log(rate) for (rate,) in page("TestedNetwork")] == pytest.approx(
        [*map(math.log, crude)], abs=0.25
    )
    assert page("BestEpochNumber") == page("EpochChosen")


@pytest.mark.parametrize(
    ("label", "rows", "message"),
    [
        ("Tree and scorecard", CARD, "no column headed deaths"),
        ("Tree and scorecard", [["deaths", "exposure"], [1, 9], [2, 8]], "can be a risk factor"),
        ("Score lives", [*CARD, [None, "Other", None]], "no weight above zero"),
        ("Causes of death", LIVES[:9], "no column is headed cause"),
        (
            "Neural surface",
            [["year", "age", "deaths", "exposure"], [2020, 60, 1, 9]],
            "three years",
        ),
    ],
)
def test_an_unsuitable_selection_gets_one_message_and_no_sheet(label, rows, message):
    excel = excel_with(rows)
    excel.press(label)
    assert len(excel.messages) == 1
    assert message in str(excel.messages[0])
    assert excel.sheet_names[-1] == "Bob's data"
