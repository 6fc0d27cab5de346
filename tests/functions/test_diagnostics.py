import math

import numpy as np
import pytest

from tests.shared import at, records, shared_cells, shared_json
from xlmort import XlmortError
from xlmort.excel import call
from xlmort.tables.values import CellError


@pytest.fixture
def england():
    return shared_cells("data/england_wales_male.csv")


@pytest.mark.parametrize("criterion", ["aic", "bic"])
def test_the_comparison_ranks_as_stmomos_figures_do(england, criterion):
    fits = [each for each in shared_json("reference/fits.json")[0]["fits"] if each["link"] == "log"]
    models = [[each["model"]] for each in fits]
    table = records(
        call("MORT_COMPARE", england, models, "55-89", None, f"clip=3; rank={criterion}")
    )
    for rank, (row, expected) in enumerate(
        zip(table, sorted(fits, key=lambda each: each[criterion]), strict=True), 1
    ):
        assert (row["model"], row["rank"], row["nobs"]) == (expected["model"], rank, 1773)
        assert row[criterion] == pytest.approx(expected[criterion], abs=0.02)
        assert row["dispersion"] == pytest.approx(expected["deviance"] / (1773 - expected["npar"]))


def test_one_failing_model_does_not_sink_the_table(england):
    for row in england:
        if row[1] == 56:
            row[3] = 0.0
    good, failed = records(call("MORT_COMPARE", england, "LC CBD", "55-89"))
    assert (good["model"], good["rank"], failed["model"]) == ("CBD", 1, "LC")
    assert isinstance(failed["aic"], CellError)
    assert "no deaths in any year at ages 56" in failed["note"]


def test_an_unconverged_model_is_not_ranked():
    data, options = shared_cells("data/iceland.csv"), "sex=M; clip=3; constraint=usual"
    _, last = records(call("MORT_COMPARE", data, "RH LC", "40-90", "1980-2019", options))
    assert (last["model"], last["converged"]) == ("RH", False)
    assert isinstance(last["rank"], CellError)


def test_residuals_follow_from_stmomos_parameters(england):
    reference = shared_json("reference/fits.json")[0]["fits"][0]
    a, (b,), (k,) = (reference["parameters"][name] for name in ("ax", "bx", "kt"))
    dispersion = reference["deviance"] / (reference["nobs"] - reference["npar"])
    block = call("MORT_FIT", england, "LC", "55-89", None, "clip=3")
    grid = call("MORT_RESIDUALS", block, england)
    for year, age, _, deaths, exposure in england[1:]:
        if age in (60, 77) and year in (1961, 1990, 2011):
            x, t = int(age) - 55, int(year) - 1961
            expected = exposure * math.exp(a[x] + b[x] * k[t])
            deviance = 2 * (deaths * math.log(deaths / expected) - deaths + expected)
            residual = math.copysign(math.sqrt(deviance / dispersion), deaths - expected)
            assert at(grid, age, year) == pytest.approx(residual, abs=1e-3)
    assert at(grid, 55, 2011).code == "#N/A"


@pytest.mark.parametrize("by", ["age", "year", "cohort"])
def test_summaries_agree_with_the_cells(england, by):
    block = call("MORT_FIT", england, "APC", "55-89", None, "clip=3")
    cells = records(call("MORT_RESIDUALS", block, england, "by=cell"))
    summary = records(call("MORT_RESIDUALS", block, england, f"by={by}"))
    assert sum(row["cells"] for row in summary) == len(cells) == 1773
    for row in summary[::9]:
        residuals = [cell["residual"] for cell in cells if cell[by] == row[by]]
        assert row["mean"] == pytest.approx(np.mean(residuals), abs=1e-12)
        # APC has a level for each age, year and cohort, so its deaths add up within each.
        assert row["expected"] == pytest.approx(row["deaths"])


def test_residuals_use_the_fits_own_filter_and_refuse_other_data():
    uk = shared_cells("data/uk.csv")
    block = call("MORT_FIT", uk, "CBD", "60-70", "2000-2010", "sex=F")
    assert len(call("MORT_RESIDUALS", block, uk)) == 12
    with pytest.raises(XlmortError, match="not the data that the model was fitted to"):
        call("MORT_RESIDUALS", block, uk, "sex=M")
