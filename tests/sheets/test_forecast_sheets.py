"""The Backtest and Capital sheets of the annuity workbook."""

import pytest

from tests.shared import records
from tests.sheets.test_annuity_workbook import recalculated, with_inputs
from xlmort.calculator.access import get_values
from xlmort.sheets.file_writer import build
from xlmort.sheets.layout import Workbook
from xlmort.sheets.page import Page
from xlmort.tables.values import CellError

pytestmark = pytest.mark.slow


def column(book, name):
    return [cell for (cell,) in get_values(book, name)]


def test_capital_and_model_risk_follow_the_inputs_of_the_other_sheets():
    book = recalculated(
        **{"Model": "APC", "Sex": "F", "Years": "1990-2022", "Age": 70, "ValuationYear": 2023},
        **{"Interest": 0.03, "Escalation": 0.02, "MortalityFall": 0.1, "Confidence": 0.9},
        **{"Closure": "Coale-Kisker", "OldestAge": 115, "CapitalPaths": 50, "Paths": 50},
        **{"Origins": 4, "YearsTested": 3, "Tested_1": "M6", "Tested_2": "M6"},
        **{"FurtherModels": "LC", "Models": "LC"},
    )
    for name, same in {
        "CapitalBase": "AnnuityValue",
        "StressCapital": "LongevityCost",
        "CapitalYear": "ValuationYear",
    }.items():
        assert column(book, name) == pytest.approx(column(book, same)), name
    assert dict(get_values(book, "ValueAtRisk"))["level"] == 0.9

    risk = {row["model"]: row for row in records(get_values(book, "ModelRisk"))}
    assert list(risk) == ["M6", "APC", "PLAT", "LC", "ENSEMBLE"]
    assert [risk["APC"]["annuity"]] == pytest.approx(column(book, "AnnuityValue"))
    assert column(book, "ModelValues")[1] == pytest.approx(97_000), "the price less charges"
    gap = risk["ENSEMBLE"]["annuity"] / risk["APC"]["annuity"] - 1
    assert column(book, "Headline_EnsembleGap") == [pytest.approx(gap)]
    for row in records(get_values(book, "ErrorsByModel"))[:-1]:
        assert row["rmse"] == pytest.approx(risk[row["model"]]["rmse"])

    assert column(book, "Tested_horizon_1") == [1, 2, 3]
    assert set(column(book, "Weight_2")) == {0}, "a model chosen twice has one weight"
    from_block = get_values(book, "Ensemble")
    top = next(n for n, row in enumerate(from_block) if row[:2] == ["table", "model_weights"])
    assert from_block[top + 1][4] == "LC"
    assert column(book, "FurtherWeight")[0] == pytest.approx(from_block[top + 2][4], abs=1e-9)


def test_a_failed_backtest_leaves_errors_and_no_zeros():
    book = with_inputs(Origins=99)
    for name in ("LowestError", "BestForecaster", "ModelSpread", "EnsembleGap"):
        assert isinstance(column(book, name)[0], CellError), name


@pytest.mark.parametrize(
    ("notes", "shown"), [([], ""), (["Too few.", "A note."], "Notes: Too few. A note.")]
)
def test_every_note_that_ends_a_table_is_shown(notes, shown):
    page = Page("S", "Title", "Explanation")
    rows = [["statistic", "value"], ["mean", 1.5], *(["note", each] for each in notes)]
    page.input_table("Statistics", "Statistics", rows, ["@", "@"])
    page.closing_notes("Statistics", name="Shown")
    assert column(build(Workbook("Title", [page.sheet()])).book, "Shown") == [shown]
