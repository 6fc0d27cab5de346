"""Loess, Whittaker-Henderson and the graduation tests against independent calculations."""

import itertools

import numpy as np
import pytest
from scipy import optimize, stats

from xlmort.experience.adherence import adherence, chance_of_so_few_runs
from xlmort.experience.loess import Loess
from xlmort.experience.whittaker import Whittaker

AGES = np.arange(40.0, 80)


def noisy(shape=(40,), seed=1):
    random = np.random.default_rng(seed)
    exposure = random.uniform(200, 4000, shape)
    place = np.indices(shape)
    log_rate = -6 + 3 * place[0] / shape[0] + 0.4 * np.sin(place / 3).sum(axis=0)
    return random.poisson(exposure * np.exp(log_rate)).astype(float), exposure


def tricube(age, neighbours):
    distance = np.abs(AGES - age)
    return np.clip(1 - (distance / np.sort(distance)[neighbours - 1]) ** 3, 0, None) ** 3


@pytest.mark.parametrize("degree", [1, 2])
@pytest.mark.parametrize("repeats", [1, 2, 9])
def test_loess_of_a_line_is_the_line_with_or_without_ties(degree, repeats):
    x = np.repeat(np.arange(20.0), repeats)
    fit = Loess(0.4, degree, log=False, weighted=False).smooth(x, x, np.ones(len(x)))
    assert fit.rates == pytest.approx(x, abs=1e-9)


def test_loess_widens_a_window_that_holds_only_ties():
    x = np.array([*[0.0] * 12, *range(1, 9)])
    fit = Loess(0.4, 2, log=False, weighted=False).smooth(x, x, np.ones(20))
    assert fit.rates == pytest.approx(x, abs=1e-9)


@pytest.mark.parametrize("degree", [0, 1, 2])
def test_weighted_loess_is_local_weighted_least_squares(degree):
    deaths, exposure = noisy()
    fit = Loess(0.45, degree, log=False).smooth(AGES, deaths, exposure)
    for n, age in enumerate(AGES):
        weights = np.sqrt(tricube(age, 18) * exposure)
        rate, leverage = (
            np.polyfit(AGES - age, y, degree, w=weights)[-1]
            for y in (deaths / exposure, age == AGES)
        )
        assert (fit.rates[n], fit.leverage[n]) == pytest.approx((rate, leverage), rel=1e-8)


@pytest.mark.parametrize("degree", [0, 1, 2])
def test_default_loess_is_a_local_poisson_glm(degree):
    from statsmodels.genmod.families import Poisson
    from statsmodels.genmod.generalized_linear_model import GLM

    deaths, exposure = noisy()
    deaths[[0, 5]] = 0
    rates = Loess(0.45, degree).smooth(AGES, deaths, exposure).rates
    for n in (0, 5, 20, 39):
        weights = tricube(AGES[n], 18)
        near = weights > 0
        design = np.vander(AGES[near] - AGES[n], degree + 1)
        glm = GLM(
            deaths[near], design, Poisson(), exposure=exposure[near], var_weights=weights[near]
        )
        assert rates[n] == pytest.approx(np.exp(glm.fit(tol=1e-12).params[-1]), rel=1e-7)


@pytest.mark.parametrize("smoother", [Loess(), Loess(0.1), Whittaker(), Whittaker(3)])
def test_a_handful_of_deaths_still_gives_usable_rates(smoother):
    random = np.random.default_rng(2)
    for _ in range(40):
        exposure = random.exponential(10 ** random.uniform(0, 2), 40) * (random.random(40) < 0.9)
        deaths = random.poisson(exposure * np.exp(0.1 * AGES - 11)).astype(float)
        rates = smoother.smooth(AGES, deaths, exposure).rates
        assert ((rates >= 0) & np.isfinite(rates)).all()
        assert rates @ exposure == pytest.approx(deaths.sum(), rel=0.5)


def dense_whittaker(deaths, exposure, order, lambdas):
    """Log rates, leverages and the negative log marginal likelihood, with full matrices."""
    eyes = [np.eye(size) for size in deaths.shape]
    down, across = (np.diff(eye, order, axis=0) for eye in eyes)
    penalty = lambdas[0] * np.kron(down.T @ down, eyes[1])
    penalty += lambdas[1] * np.kron(eyes[0], across.T @ across)
    d, e = deaths.ravel(), exposure.ravel()
    eta = np.log((d + 0.5) / (e + 1))
    for _ in range(15):
        mu = e * np.exp(eta)
        eta = np.linalg.solve(np.diag(mu) + penalty, mu * eta + d - mu)
    hessian = np.diag(mu) + penalty
    free = order * min(order, deaths.shape[1])
    prior = np.log(np.linalg.eigvalsh(penalty)[free:]).sum()
    cost = (mu - d * eta).sum() + (eta @ penalty @ eta + np.linalg.slogdet(hessian)[1] - prior) / 2
    return eta, np.diag(np.linalg.inv(hessian)) * mu, cost


@pytest.mark.parametrize("order", [1, 2, 3])
@pytest.mark.parametrize("shape", [(40, 1), (15, 7), (6, 14)])
def test_whittaker_solves_the_penalised_likelihood(order, shape):
    deaths, exposure = noisy(shape)
    deaths[3, 0] = exposure[3, 0] = 0
    fit = Whittaker(order, 50, 300).smooth_surface(deaths, exposure)
    log_rates, leverage, _ = dense_whittaker(deaths, exposure, order, (50, 300))
    assert np.log(fit.rates).ravel() == pytest.approx(log_rates, abs=1e-7)
    assert fit.leverage.ravel() == pytest.approx(leverage, abs=1e-6)
    assert (fit.rates * exposure).sum() == pytest.approx(deaths.sum())


@pytest.mark.parametrize("shape", [(40, 1), (9, 8)])
def test_whittaker_chooses_the_greatest_marginal_likelihood(shape):
    deaths, exposure = noisy(shape)
    chosen = Whittaker().smooth_surface(deaths, exposure).settings
    logs = np.log([chosen["lambda"], chosen.get("lambda_year", 1)])

    def cost(logs):
        return dense_whittaker(deaths, exposure, 2, np.exp(logs))[2]

    best = optimize.minimize(cost, [3, 3], bounds=[(-4, 14)] * 2, options={"eps": 1e-4})
    assert cost(logs) == pytest.approx(best.fun, abs=0.02)


def test_graduation_tests_by_hand():
    # The first two ages merge to 12 against 9; deviations are then 1, 2, -1, 1, -2, 1.
    deaths = np.array([2.0, 10, 24, 20, 42, 35, 72])
    expected = np.array([3.0, 6, 16, 25, 36, 49, 64])
    tests = adherence(deaths, expected, parameters=2)
    assert (tests.cells, tests.chi_square, tests.df) == (6, 12, 4)
    assert tests.chi_square_p == pytest.approx(stats.chi2.sf(12, 4))
    assert (tests.positives, tests.runs) == (4, 3)
    assert tests.signs_p == pytest.approx(stats.binomtest(4, 6).pvalue)
    assert adherence(deaths[:1], expected[:1], 1) is None


@pytest.mark.parametrize("runs", [1, 2, 3, 4])
def test_the_runs_test_counts_every_arrangement(runs):
    arrangements = list(itertools.combinations(range(11), 6))
    so_few = sum(sum(n - 1 not in places for n in places) <= runs for places in arrangements)
    assert chance_of_so_few_runs(runs, 6, 5) == pytest.approx(so_few / len(arrangements))


def test_loess_does_not_plunge_across_young_ages_without_deaths():
    ages, exposure = np.arange(26.0, 80), np.full(54, 300.0)
    truth = 0.0045 * np.exp(0.095 * (ages - 60))
    random = np.random.default_rng(3)
    youngest = [
        Loess().smooth(ages, random.poisson(exposure * truth).astype(float), exposure).rates[0]
        for _ in range(50)
    ]
    # Some 90 deaths, hardly any of them under 40, still give the right order of size.
    assert np.quantile(youngest, 0.1) > truth[0] / 10
