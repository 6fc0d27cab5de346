"""ARIMA against statsmodels' Kalman filter, which shares no method with ours."""

import numpy as np
import pytest
from statsmodels.tsa.statespace.sarimax import SARIMAX
from statsmodels.tsa.stattools import kpss as statsmodels_kpss

from tests.projection.populations import stmomo_kappa
from xlmort.errors import XlmortError
from xlmort.projection.orders import differences_needed, fit_process, kpss
from xlmort.projection.time_series import RANDOM_WALK, Order, fit_arima

ORDERS = [(0, 1, 0), (1, 1, 0), (0, 1, 1), (2, 1, 1), (1, 0, 0), (0, 0, 2), (0, 2, 1), (1, 2, 0)]


def kalman(series, order):
    """The model, and where its constant goes: a level or a trend, as a regressor."""
    regressor = np.arange(len(series) + 20.0)[:, None] ** order.d
    past, ahead = np.split(regressor, [len(series)]) if order.has_constant else (None, None)
    model = SARIMAX(series, past, order=(order.p, order.d, order.q), use_exact_diffuse=True)
    return model, ahead


@pytest.mark.parametrize("gaps", [[], [10, 47, 48], [20, 49, 50]], ids=["whole", "inner", "last"])
@pytest.mark.parametrize("order", [Order(*each) for each in ORDERS], ids=str)
def test_likelihood_optimum_and_forecast_agree_with_a_kalman_filter(order, gaps):
    series = stmomo_kappa()
    if order.d == 0:
        series = np.diff(series, prepend=12)
    series[gaps] = np.nan
    found = fit_arima(series, order)
    model, ahead = kalman(series, order)
    terms = [*[found.constant] * order.has_constant, *found.ar, *found.ma]
    best = np.array([*terms, np.mean(found.residuals**2)])
    # statsmodels counts log(2 pi) / 2 for each diffuse value, and R does not.
    assert model.loglike(best) + order.d * np.log(2 * np.pi) / 2 == pytest.approx(found.loglik)
    for nudge in np.vstack([np.eye(len(best)), -np.eye(len(best))]) * 1e-3:
        assert model.loglike(best + nudge) < model.loglike(best)

    smoothed = model.smooth([*terms, found.sd**2])
    expected = smoothed.get_forecast(20, exog=ahead)
    assert found.mean(20)[-20:] == pytest.approx(expected.predicted_mean, abs=1e-7)
    assert np.linalg.norm(found.responses(20)[-20:], axis=1) == pytest.approx(expected.se_mean)
    filled = smoothed.get_prediction(information_set="smoothed").predicted_mean
    assert found.mean(0)[gaps] == pytest.approx(filled[gaps], abs=1e-6)


def test_a_change_across_a_gap_counts_with_the_variance_of_its_length():
    walk = fit_arima(np.array([0, 1, np.nan, np.nan, 7, 6.0]), RANDOM_WALK)
    assert walk.constant == pytest.approx(1.2)
    assert walk.sd**2 == pytest.approx((0.2**2 + 2.4**2 / 3 + 2.2**2) / 2)


def test_drift_uncertainty_adds_the_variance_of_the_mean_change():
    series = stmomo_kappa()
    variance, ahead = np.diff(series).var(ddof=1), np.arange(1, 31)
    responses = fit_arima(series, RANDOM_WALK).responses(30, drift_uncertainty=True)[-30:]
    assert (responses**2).sum(axis=1) == pytest.approx(variance * (ahead + ahead**2 / 50))


def test_drift_uncertainty_of_an_autoregression_is_that_of_its_estimated_drift():
    found = fit_arima(stmomo_kappa(), Order(1, 1, 0))
    phi, ahead = found.ar[0], np.arange(1, 11)
    error = found.sd / np.sqrt(1 - phi**2 + 49 * (1 - phi) ** 2)
    by_drift = found.responses(10, drift_uncertainty=True)[-10:, 0]
    assert by_drift == pytest.approx(error * np.cumsum(1 - phi**ahead))


def test_two_values_give_a_trend_but_no_volatility():
    walk = fit_arima(np.array([3.0, 1.0]), RANDOM_WALK)
    assert walk.mean(2).tolist() == [3, 1, -1, -3]
    with pytest.raises(XlmortError, match="no volatility"):
        walk.responses(2)


@pytest.mark.filterwarnings("ignore:The test statistic is outside", "ignore::FutureWarning")
def test_kpss_agrees_with_statsmodels():
    changes = np.diff(stmomo_kappa())
    assert kpss(changes) == pytest.approx(statsmodels_kpss(changes, "c", nlags=1)[0])


def test_auto_settles_the_differencing_before_it_looks_at_aic():
    noise = np.random.default_rng(3).normal(size=200)
    assert differences_needed(noise.cumsum() + np.arange(200), 1) == 1
    assert fit_process(noise, "auto").order.d == 0
    # Of R's four fits with d = 1, this has the lowest AIC.
    assert fit_process(stmomo_kappa(), "auto").order == Order(1, 1, 0)


def test_auto_keeps_the_trend_of_a_series_too_short_to_test():
    assert fit_process(np.array([4, 3.1, 1.9, 1]), "auto").mean(1)[-1] == pytest.approx(0)


def test_a_higher_order_never_fits_worse_than_one_nested_in_it():
    """A trend without differencing puts the optimum beside a unit root, where searches stall."""
    series = stmomo_kappa()
    full, *nested = (fit_arima(series, Order(p, 0, q)) for p, q in [(2, 2), (2, 0), (1, 1)])
    assert full.loglik > max(each.loglik for each in nested)
    terms = [full.constant, *full.ar, *full.ma, np.mean(full.residuals**2)]
    assert kalman(series, full.order)[0].loglike(terms) == pytest.approx(full.loglik, abs=1e-4)
