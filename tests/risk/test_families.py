"""What we ask of statsmodels. Every family and link is checked in tests/against_r."""

import json
import subprocess
import sys

import numpy as np
import pytest

from tests.shared import PROJECT
from xlmort.errors import XlmortError
from xlmort.excel import call
from xlmort.risk import glm_solver
from xlmort.risk.glm import fit_glm

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize("unit", [1e-12, 1, 1e12])
@pytest.mark.parametrize("family", ["gamma", "gaussian", "inverse gaussian"])
def test_each_class_gets_its_mean_whatever_the_units(family, unit):
    data = {"y": np.array([1, 3, 10, 14, 18]) * unit, "group": list("aabbb")}
    fit = fit_glm("y ~ group", data, family=family, exposure=None)
    assert fit.model.predict(data) / unit == pytest.approx([2, 2, 14, 14, 14], rel=1e-10)


def test_a_fit_that_runs_out_of_iterations_is_refused(monkeypatch):
    data = {"x": [1, 2, 3, 4], "deaths": [2, 3, 9, 11], "exposure": [90] * 4}
    needed = fit_glm("deaths ~ x", data).iterations
    monkeypatch.setattr(glm_solver, "_ITERATIONS", (needed, needed))
    assert fit_glm("deaths ~ x", data).iterations == needed
    monkeypatch.setattr(glm_solver, "_ITERATIONS", (needed - 1, needed - 1))
    with pytest.raises(XlmortError, match="does not converge"):
        fit_glm("deaths ~ x", data)


def test_a_stored_model_predicts_without_loading_statsmodels():
    lives = [["x", "deaths", "exposure"], [1, 2, 90], [2, 3, 90], [3, 5, 90]]
    code = (
        "import json, sys; from xlmort.excel import call; "
        "call('MORT_PREDICT', *json.loads(sys.argv[1])); "
        "sys.exit(bool({'pandas', 'statsmodels'} & set(sys.modules)))"
    )
    arguments = json.dumps([call("MORT_GLM", lives, "deaths ~ x"), lives])
    assert subprocess.run([sys.executable, "-c", code, arguments], cwd=PROJECT).returncode == 0
