"""The forecaster against a dense solve, and on data simulated from its own equations."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import minimize

from xlmort.projection.forecaster import tuning
from xlmort.projection.forecaster.dynamics import dynamics_for
from xlmort.projection.forecaster.fitting import fit_forecast
from xlmort.projection.forecaster.forecast import ForecastSettings
from xlmort.projection.forecaster.priors import DEFAULT_PRIORS as PRIORS
from xlmort.projection.forecaster.uncertainty import Uncertainty
from xlmort.tables.experience import Experience


def matern(apart, reach):
    scaled = np.abs(apart) * 3**0.5 / reach
    return (1 + scaled) * np.exp(-scaled)


def by_age(ages, term, priors):
    """A term's size at each age, as the manual gives it."""
    ends = [getattr(priors, f"{term}_young"), 1, getattr(priors, f"{term}_old")]
    return np.exp(np.interp(ages, [20, 65, 100], np.log(ends)))


def simulated_log_m(ages, past, ahead, random, priors=PRIORS):
    """The manual's equations, term by term, with none of the forecaster's matrices."""
    years, places = past + ahead, ages - 25 / np.sqrt(ages + 1)

    def smooth(term):
        correlation = matern(places[:, None] - places, getattr(priors, f"{term}_reach"))
        root = np.linalg.cholesky(correlation + 1e-10 * np.eye(len(ages)))
        size = getattr(priors, f"{term}_sd") * by_age(ages, term, priors)
        return size[:, None] * (root @ random.standard_normal((len(ages), years)))

    def fading(term):
        values, kept = smooth(term), np.exp(-1 / getattr(priors, f"{term}_years"))
        for year in range(1, years):
            values[:, year] = kept * values[:, year - 1] + (1 - kept**2) ** 0.5 * values[:, year]
        return values

    born = np.arange(len(ages) + years - 1)
    apart = np.abs(born[:, None] - born)
    across = priors.cohort_sd**2 * matern(apart, priors.cohort_reach)
    across += priors.neighbours_sd**2 * 0.5 ** (apart / priors.neighbours_reach)
    across += priors.birth_year_sd**2 * (apart == 0)
    lag, kept = np.abs(ages[:, None] - ages), np.exp(-1 / priors.cohort_years)
    along = kept**lag * (1 + lag * (1 - kept**2) / (1 + kept**2))
    field = np.linalg.cholesky(along) @ random.standard_normal((len(ages), len(born)))
    field = field @ np.linalg.cholesky(across).T
    row, column = np.indices((len(ages), years))
    cohort = field[row, column - row + len(ages) - 1] * by_age(ages, "cohort", priors)[:, None]

    phased_in = 1 - np.exp(-np.maximum(np.arange(years) - past + 1, 0) / priors.pace_years)
    long_term = priors.long_term_rate + priors.long_term_sd * random.standard_normal() * phased_in
    falls = (
        np.outer(np.interp(ages, [80, 110], [1, 0]), long_term) + fading("pace") + fading("tilt")
    )
    level = (-4 + 0.1 * (ages - 65))[:, None] + (smooth("walk") - falls).cumsum(axis=1)
    noise = (
        priors.cell_sd * by_age(ages, "cell", priors)[:, None] * random.standard_normal(row.shape)
    )
    return level + cohort + smooth("year") + noise


def simulated(ages, log_m, random, lives=30_000):
    exposure = np.full(log_m.shape, float(lives))
    deaths = random.poisson(exposure * np.exp(log_m)).astype(float)
    return Experience(ages, 1960 + np.arange(log_m.shape[1]), deaths, exposure)


def test_the_surface_is_recovered_and_the_bands_cover():
    ages, random = np.arange(60, 85), np.random.default_rng(7)
    fitted_errors, crude_errors, scores = [], [], []
    for _ in range(120):
        truth = simulated_log_m(ages, 30, 25, random)
        experience = simulated(ages, truth[:, :30], random, 5_000)
        forecast = fit_forecast(experience)
        fitted_errors.append(np.log(forecast.fitted().m) - truth[:, :30])
        crude_errors.append(np.log(experience.deaths / experience.exposure) - truth[:, :30])
        spread = Uncertainty(forecast, 25)
        scores.append((truth[:, 30:] - spread.mean) / spread.sd)
    assert abs(np.mean(fitted_errors)) < 0.002
    assert np.std(fitted_errors) < 0.4 * np.std(crude_errors)
    # Cells of one future move together, so the standard error is that of about 200 trials.
    assert np.mean(np.abs(scores) < 1.2816) == pytest.approx(0.80, abs=0.05)
    assert np.mean(np.abs(scores) < 1.96) == pytest.approx(0.95, abs=0.03)


def test_the_posterior_is_that_of_a_dense_solve():
    ages, past, ahead, random = np.arange(70, 76), 8, 4, np.random.default_rng(2)
    experience = simulated(ages, simulated_log_m(ages, past, 0, random), random, 150)
    experience.exposure[2, 3] = experience.deaths[2, 3] = 0
    forecast = fit_forecast(experience, ForecastSettings(exclude=(1965,)))
    dynamics = dynamics_for(70, 75, PRIORS)

    # log m as a linear function of independent standard normals.
    state, loadings = np.linalg.cholesky(dynamics.first_covariance), []
    surprise = dynamics.surprise_root(forecast.volatility)
    for _ in range(past + ahead):
        loadings.append(dynamics.log_m(state))
        state = np.hstack([dynamics.transition @ state, surprise])
    width = loadings[-1].shape[1]
    smooth = np.vstack([np.pad(each, [(0, 0), (0, width - each.shape[1])]) for each in loadings])
    noise = np.kron(np.eye(past + ahead), np.linalg.cholesky(dynamics.noise_covariance))
    whole, seen = np.hstack([smooth, noise]), past * len(ages)
    trend = np.log1p(-PRIORS.long_term_rate) * (np.arange(past + ahead) - past + 1)
    mean = (dynamics.log_m(dynamics.first_mean) + trend[:, None]).ravel()
    used = np.repeat(experience.years != 1965, len(ages))
    deaths, exposure = (each.T.ravel() * used for each in (experience.deaths, experience.exposure))

    def expected(z):
        return exposure * np.exp(mean[:seen] + whole[:seen] @ z)

    def curvature(z):
        return np.eye(len(z)) + whole[:seen].T * expected(z) @ whole[:seen]

    mode = minimize(
        lambda z: z @ z / 2 + expected(z).sum() - deaths @ whole[:seen] @ z,
        np.zeros(whole.shape[1]),
        jac=lambda z: z + (expected(z) - deaths) @ whole[:seen],
        hess=curvature,
        method="trust-exact",
    ).x
    later = whole[seen:]
    spread = Uncertainty(forecast, ahead)
    assert spread.mean.T.ravel() == pytest.approx(mean[seen:] + later @ mode, abs=1e-4)
    variance = np.diag(later @ np.linalg.solve(curvature(mode), later.T))
    doubt = (
        PRIORS.long_term_sd * (1 - np.exp(-np.arange(1, ahead + 1) / PRIORS.pace_years)).cumsum()
    )
    variance = variance + np.repeat(doubt**2, len(ages))
    assert spread.sd.T.ravel() == pytest.approx(np.sqrt(variance), rel=1e-3)


@pytest.fixture(scope="module")
def forecast():
    ages, random = np.arange(60, 85), np.random.default_rng(3)
    return fit_forecast(simulated(ages, simulated_log_m(ages, 30, 0, random), random))


def paths_of(spread, paths, seed=1):
    return np.dstack([each.log_m for each in spread.simulate(paths, seed)]).transpose(1, 0, 2)


def test_paths_have_the_closed_forms_spread_and_move_together(forecast):
    spread = Uncertainty(forecast, 30)
    paths = paths_of(spread, 4000)
    assert np.abs((paths.mean(axis=2) - spread.mean) / spread.sd).max() < 0.06
    assert paths.std(axis=2) == pytest.approx(spread.sd, rel=0.05)
    assert np.corrcoef(paths[5, 20], paths[10, 20])[0, 1] > 0.8
    assert np.corrcoef(paths[5, 20], paths[5, 25])[0, 1] > 0.8
    assert paths_of(Uncertainty(forecast, 10), 300) == pytest.approx(paths[:, :10, :300])


def test_a_years_news_revises_the_projection_as_a_refit_would(forecast):
    """In variance: what is resolved next year, and what then remains, make up the whole."""
    spread = Uncertainty(forecast, 15)
    revised = np.dstack([each.log_m for each in spread.revised(4000, 1)])[-1]
    old = forecast.experience
    last = old.exposure[:, -1:]
    longer = Experience(
        old.ages,
        np.append(old.years, old.years[-1] + 1),
        np.hstack([old.deaths, last * np.exp(spread.mean[:, :1])]),
        np.hstack([old.exposure, last]),
    )
    sure = replace(PRIORS, long_term_sd=1e-4)
    then = replace(fit_forecast(longer), volatility=forecast.volatility, priors=sure)
    remaining = Uncertainty(then, 14).sd[:, -1] ** 2
    whole = Uncertainty(replace(forecast, priors=sure), 15).sd[:, -1] ** 2
    assert revised.var(axis=1) == pytest.approx(whole - remaining, rel=0.1)
    assert revised.mean(axis=1) == pytest.approx(spread.mean[:, -1], abs=0.003)


def test_tuning_moves_towards_the_priors_that_made_the_data(monkeypatch):
    monkeypatch.setattr(tuning, "AGE_SPANS", ((55, 66),))
    truth = replace(tuning.START, year_sd=0.03, long_term_rate=0.025)
    ages, random = np.arange(55, 80), np.random.default_rng(5)
    populations = [
        simulated(ages, simulated_log_m(ages, 30, 0, random, truth), random, 1e6) for _ in range(4)
    ]
    with pytest.warns(UserWarning, match="NOT CONVERGED after 2 round"):
        tuned = tuning.tune(populations, 2000, 2)
    rises = {name: value / getattr(tuning.START, name) for name, value in vars(tuned).items()}
    assert max((name for name in rises if name.endswith("_sd")), key=rises.get) == "year_sd"
    assert tuned.long_term_rate == pytest.approx(0.025, abs=0.007)


@pytest.mark.parametrize(
    ("reported", "named"), [([1], None), ([0.93], "2019"), ([0], "2019"), ([0, 0], "2018-2019")]
)
def test_last_years_that_are_short_of_deaths_are_doubted(reported, named):
    ages, years = np.arange(60, 80), np.arange(1995, 2020)
    exposure = np.full((len(ages), len(years)), 1e5)
    deaths = exposure * np.exp(-4.5 + 0.1 * (ages[:, None] - 60) - 0.02 * (years - 1995))
    deaths[:, -len(reported) :] *= reported
    year, age = (each.ravel() for each in np.meshgrid(years, ages))
    experience = Experience.summed(year, age, deaths.ravel(), exposure.ravel())
    fitted = fit_forecast(experience)
    doubts = [note for note in fitted.notes if "not all reported" in note]
    if named is None:
        assert not doubts
    else:
        assert f'"exclude={named}"' in doubts[0]
        assert not fit_forecast(experience, ForecastSettings(exclude=(2018, 2019))).notes
