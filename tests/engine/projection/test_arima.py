import warnings

import numpy as np
import pytest
from statsmodels.tsa.arima.model import ARIMA
from statsmodels.tsa.arima_process import arma_generate_sample

from mortgui.engine.projection.time_series import arima_paths
from mortgui.engine.projection.time_series.arima import Process, fit_ar1, fit_arima, fit_orders
from mortgui.engine.projection.time_series.second_opinion import peer_bic
from mortgui.errors import InputError
from tests.simulated import ar1


def series(d, size=90):
    values = (
        arma_generate_sample([1, -0.5, 0.2], [1, 0.4], size, distrvs=np.random.default_rng(3).standard_normal) + 0.3
    )
    for _ in range(d):
        values = values.cumsum()
    return values


@pytest.mark.parametrize("gaps", [(), (20, 21, 70)])
@pytest.mark.parametrize(
    ("process", "trend"),
    [
        (Process(2, 0, 1), "c"),
        (Process(1, 0, 0, "line"), "ct"),
        (Process(0, 1, 2), "t"),
        (Process(1, 2, 1, "none"), "n"),
    ],
)
def test_likelihood_and_forecasts_match_statsmodels(process, trend, gaps):
    values = series(process.d)
    values[list(gaps)] = np.nan
    ours = fit_arima(values, process)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        peer = ARIMA(values, order=(process.p, process.d, process.q), trend=trend).fit(method_kwargs={"maxiter": 500})
    assert ours.loglik == pytest.approx(peer.llf, abs=0.01)
    assert np.r_[ours.ar, ours.ma] == pytest.approx(np.r_[peer.arparams, peer.maparams], abs=0.01)
    rng, forecast = np.random.default_rng(0), peer.get_forecast(12)
    paths = arima_paths.continue_series(ours, arima_paths.certain(ours), rng.standard_normal((12, 40_000)), rng)
    assert (paths.mean(axis=1) - forecast.predicted_mean) / forecast.se_mean == pytest.approx(0, abs=0.03)
    assert paths.std(axis=1) == pytest.approx(forecast.se_mean, rel=0.02)
    assert ours.series[list(gaps)] == pytest.approx(peer.smoother_results.smoothed_forecasts[0, list(gaps)], abs=0.02)


def test_the_likelihood_never_falls_as_the_order_grows():
    fits = fit_orders(series(0, 50), Process(3, 0, 3))
    assert len(fits) == 16
    for (p, q), fit in fits.items():
        assert all(fit.loglik >= fits[smaller].loglik - 1e-8 for smaller in ((p - 1, q), (p, q - 1)) if smaller in fits)


def test_ar1_posterior_is_the_papers():
    arima, rng = fit_arima(ar1(np.random.default_rng(1), 30, 0.85, 1.0), Process(1, 0, 0)), np.random.default_rng(2)
    draws = arima_paths.posterior(arima, rng, rng.standard_normal(200_000))
    grid, estimate, n = np.linspace(-1, 1, 20_001), arima.ar[0], 30
    density = (grid**2 - 2 * grid * estimate + 1) ** (-(n - 1) / 2)
    expected = np.interp([0.05, 0.5, 0.95], density.cumsum() / density.sum(), grid)
    assert np.quantile(draws.ar, [0.05, 0.5, 0.95]) == pytest.approx(expected, abs=0.003)
    chi_square = (n - 1) * arima.sigma**2 * (1 + (draws.ar[0] - estimate) ** 2 / (1 - estimate**2)) / draws.sigma**2
    assert (chi_square.mean(), chi_square.var()) == pytest.approx((n - 1, 2 * (n - 1)), rel=0.02)
    assert np.std((draws.mean - arima.mean) * (1 - draws.ar[0]) * np.sqrt(n - 1) / draws.sigma) == pytest.approx(
        1, rel=0.01
    )


def test_drawn_coefficients_of_other_orders_are_stationary_with_the_usual_errors():
    values, rng = series(0, 400), np.random.default_rng(0)
    draws = arima_paths.posterior(fit_arima(values, Process(2, 0, 1)), rng, rng.standard_normal(3000))
    assert max(np.abs(np.roots(np.r_[1, -ar])).max() for ar in draws.ar.T) < 1 and np.abs(draws.ma).max() < 1
    errors = ARIMA(values, order=(2, 0, 1)).fit(cov_type="approx").bse
    assert [draws.mean.std(), *draws.ar.std(axis=1), draws.ma.std()] == pytest.approx(errors[:4], rel=0.15)


def test_an_estimate_on_the_edge_is_reset():
    arima, rng = fit_arima(np.arange(80.0) ** 2, Process(1, 0, 0)), np.random.default_rng(0)
    assert arima_paths.needs_reset(arima)
    assert np.median(arima_paths.posterior(arima, rng, rng.standard_normal(5000)).ar) == pytest.approx(0.975, abs=0.005)


def test_too_short_a_series_is_explained():
    with pytest.raises(InputError, match=r"ARIMA\(2,1,2\) with drift needs at least 9 values, and there are 6"):
        fit_arima(series(1, 6), Process(2, 1, 2))


@pytest.mark.parametrize("gaps", [(), (20, 21)])
@pytest.mark.parametrize("process", [Process(1, 0, 1), Process(1, 1, 0), Process(0, 2, 1, "none")])
def test_the_second_opinion_is_on_our_scale(process, gaps):
    values = 1e-3 * series(process.d) + 5
    values[list(gaps)] = np.nan
    ours = fit_arima(values, process)
    assert peer_bic(values, ours) == pytest.approx(ours.bic, abs=0.05)


@pytest.mark.parametrize("trend", ["none", "constant"])
def test_the_quick_ar1_is_the_general_maximum(trend):
    values = series(0) + 0.3
    quick = fit_arima(values, Process(1, 0, 0, trend))
    general = fit_arima(np.r_[values, np.nan], Process(1, 0, 0, trend))
    assert (quick.ar[0], quick.mean) == pytest.approx((general.ar[0], general.mean), abs=1e-5)
    assert fit_ar1(values[None], trend == "constant")[1] == pytest.approx(quick.mean)
