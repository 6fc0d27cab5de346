"""Projected rates against StMoMo's, for every fit in the reference file."""

import pytest

from tests.shared import at, shared_cells, shared_json
from xlmort.excel import call

CASES = ["ew_male_55_89", "ew_male_0_100", "uk_male_0_100", "uk_female_0_100", "iceland_male_40_90"]


@pytest.mark.parametrize("name", CASES)
def test_projected_rates_match_stmomo(name):
    cases = {case["case"]: case for case in shared_json("reference/fits.json")}
    assert sorted(cases) == sorted(CASES)
    case = cases[name]
    data = shared_cells(f"data/{case['file']}")
    selection = f"sex={case['sex']}; " if "sex" in data[0] else ""
    projected = [fit for fit in case["fits"] if "projected" in fit]
    assert len(projected) >= 3
    for expected in projected:
        options = f"{selection}clip={case['clip']}; link={expected['link']}"
        fit = call("MORT_FIT", data, expected["model"], [case["ages"]], [case["years"]], options)
        measure = "q" if expected["link"] == "logit" else "m"
        rates = call("MORT_PROJECT", fit, 50, f"measure={measure}")
        tolerance = 0.001 if expected["model"] in ("LC", "CBD") else 0.01
        for cell in expected["projected"]:
            found = at(rates, cell["age"], cell["year"])
            assert found == pytest.approx(cell["rate"], rel=tolerance), (expected["model"], cell)
