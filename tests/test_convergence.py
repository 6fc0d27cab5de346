"""No iteration returns unconverged in silence. Each is forced to, by being given too few steps."""

import numpy as np
import pytest

from tests.against_r import simulated
from xlmort import newton
from xlmort.errors import XlmortError
from xlmort.excel import call
from xlmort.experience import calibration, composite_link, loess, whittaker
from xlmort.models import apci, solver
from xlmort.models.fit import fit
from xlmort.projection.forecaster import posterior, uncertainty
from xlmort.projection.forecaster.fitting import fit_forecast
from xlmort.projection.forecaster.forecast import ForecastSettings
from xlmort.risk.trees import interactions
from xlmort.tables.experience import Experience

AGES, YEARS = simulated.AGES, simulated.YEARS
DEATHS, EXPOSURE = np.array(simulated.experience()[1:]).T[2:].reshape(2, len(AGES), len(YEARS))
EXPERIENCE = Experience(AGES, YEARS, DEATHS, EXPOSURE)
CURVE = AGES * 1.0, DEATHS[:, 0], EXPOSURE[:, 0]
BANDS = composite_link.Bands(AGES[::5], AGES[::5] + 4)


def calibrate():
    calibration.calibrate(AGES, AGES, DEATHS[:, 0], 0.03 * EXPOSURE[:, 0])


def ungroup():
    composite_link.smooth_curves(BANDS, BANDS.totals(DEATHS.T), EXPOSURE.T)


def revise():
    next(uncertainty.Uncertainty(fit_forecast(EXPERIENCE), 2).revised(10, 1))


def fit_main_effects():
    groupings = [np.array([0, 0, 1, 1]), np.array([0, 1, 0, 1])]
    interactions._multiplicative_fit(np.arange(5.0, 9), np.array([1e3, 1, 1, 1e3]), groupings)


@pytest.mark.parametrize(
    ("module", "limit", "work", "said"),
    [
        (calibration, "_MOST_STEPS", calibrate, "ratio .* did not converge"),
        (composite_link, "_MOST_STEPS", ungroup, "single ages .* did not converge"),
        (loess, "_MOST_STEPS", lambda: loess.Loess().smooth(*CURVE), "Loess did not converge"),
        (whittaker, "_MOST_STEPS", lambda: whittaker.Whittaker().smooth(*CURVE), "Henderson did"),
        (
            whittaker,
            "_MOST_TRIALS",
            lambda: whittaker.Whittaker().smooth_surface(DEATHS, EXPOSURE),
            "lambdas did not converge",
        ),
        (apci, "_MOST_STEPS", lambda: apci.fit_apci(EXPERIENCE), "APCI fit did not converge"),
        (interactions, "_MOST_STEPS", fit_main_effects, "main effects.* did not converge"),
        (posterior, "_MOST_STEPS", lambda: fit_forecast(EXPERIENCE), "No smooth surface"),
        (uncertainty, "_MOST_STEPS", revise, "revision .* did not converge"),
    ],
)
def test_too_few_steps_are_an_error(monkeypatch, module, limit, work, said):
    work()
    monkeypatch.setattr(module, limit, 1)
    with pytest.raises(XlmortError, match=said):
        work()


def test_a_mortality_model_says_that_it_stopped_short(monkeypatch):
    monkeypatch.setattr(solver, "MOST_STEPS", 1)
    stopped = fit(EXPERIENCE, "LC")
    assert not stopped.converged
    assert "NOT CONVERGED" in stopped.notes[0]


def test_halving_finds_minima_that_whole_steps_would_fly_from():
    """From beyond 1, a whole Newton step on sqrt(1 + x^2) goes from x to -x^3."""

    def solve(x, _):
        return -x * (1 + x**2), np.abs(x).max() < 1e-6, None

    def evaluate(x):
        return np.sqrt(1 + x[:, 0] ** 2), None

    start, failure = np.array([[0.5], [30.0]]), XlmortError("No.")
    found, cost, _ = newton.descend(start, evaluate, solve, most_steps=30, failure=failure)
    assert (found.ravel(), cost) == (pytest.approx([0, 0]), pytest.approx([1, 1]))


def test_a_ratio_from_billions_of_deaths_is_not_lost_in_rounding():
    expected = 1e8 * 1.1 ** (AGES - 60)
    found = calibration.calibrate(AGES, AGES, 1.25 * expected, expected)
    assert found.factor == pytest.approx(1.25, rel=1e-5)


def test_deaths_in_only_the_last_band_keep_their_total_and_get_a_note():
    cells = [["age", "deaths", "exposure"]]
    cells += ([f"{age}-{age + 4}", 3 * (age == 65), 50] for age in range(0, 70, 5))
    assert sum(row[1] for row in call("MORT_UNGROUP", cells)[-5:]) == pytest.approx(3)
    assert "only in the first or last band" in str(call("MORT_UNGROUP", cells, "output=notes"))


@pytest.mark.parametrize(
    "work",
    [
        lambda: fit(EXPERIENCE, "LC", exclude=[2030]),
        lambda: apci.fit_apci(EXPERIENCE, year_weights={2030: 0.5}),
        lambda: fit_forecast(EXPERIENCE, ForecastSettings(exclude=(2030,))),
    ],
)
def test_every_fit_refuses_to_weight_a_year_that_it_lacks(work):
    with pytest.raises(XlmortError, match="years 2030 are not among those fitted, 1990-2019"):
        work()
