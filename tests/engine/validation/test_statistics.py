import numpy as np
import pytest
from scipy import stats

import mortgui as mg
from mortgui.engine.models.solving.constraints import aligned
from mortgui.engine.summaries import density, mixture_quantiles, quantile_error, quantiles
from mortgui.engine.validation.forecast_scores import Metric, exceedances, score_forecasts
from mortgui.engine.validation.hurst import hurst
from mortgui.engine.validation.normality import correlation, moments
from mortgui.engine.validation.rolling_residuals import forecast_error_variance, mortality_residuals
from mortgui.progress import SILENT
from tests.engine.models.test_fitting import jacobian
from tests.simulated import data_from, simulated, truth

RNG = np.random.default_rng


def test_tests_agree_with_scipy():
    values, other = RNG(0).standard_t(5, (2, 60)) + 0.2
    found = moments(np.r_[values, np.nan])
    assert found[1:] == pytest.approx(
        (values.mean(), values.var(ddof=1), stats.skew(values), stats.kurtosis(values) + 3)
    )
    assert found.p_mean == pytest.approx(stats.ttest_1samp(values, 0).pvalue)
    assert found.p_normality == pytest.approx(stats.jarque_bera(values).pvalue)
    assert correlation(values, other).p == pytest.approx(stats.pearsonr(values, other).pvalue)


def test_summaries_agree_with_the_normal_law():
    values = RNG(1).standard_normal((200, 4000))
    assert quantiles(values, [0.005, 0.3, 1]) == pytest.approx(np.quantile(values, [0.005, 0.3, 1], axis=1))
    assert np.mean([quantile_error(row, 0.995) for row in values]) == pytest.approx(
        np.sqrt(0.995 * 0.005 / 4000) / stats.norm.pdf(stats.norm.ppf(0.995)), rel=0.05
    )
    grid, heights = density(values.ravel())
    assert heights == pytest.approx(stats.norm.pdf(grid), abs=0.005)
    mixed = mixture_quantiles([values.ravel(), values.ravel() + 3], np.array([0.25, 0.75]), [0.1, 0.9])
    assert 0.25 * stats.norm.cdf(mixed) + 0.75 * stats.norm.cdf(mixed - 3) == pytest.approx([0.1, 0.9], abs=0.002)


def test_hurst_band_holds_noise_and_not_persistence():
    noise = hurst(RNG(2).standard_normal((3000, 60)))
    assert noise.exponents.mean() == pytest.approx(0.60, abs=0.03)
    assert np.mean(np.abs(noise.exponents - noise.noise_mean) < 1.96 * noise.noise_spread) == pytest.approx(
        0.95, abs=0.015
    )
    mean, _, upper = hurst(RNG(2).standard_normal((30, 60)).cumsum(axis=1)).averaged()
    assert mean > 0.9 > upper
    assert np.isnan(hurst(np.ones((2, 10))).averaged()[0])


@pytest.mark.parametrize("model", ["M1", "M3", "M5", "M7"])
def test_expected_residual_variance_is_one_less_the_leverage(model):
    fit = mg.fit(simulated(model, 12), model, likelihood="binomial" if model in ("M5", "M7") else "poisson")
    cells = fit.cells
    weight = (
        (cells.exposure + cells.deaths / 2) * fit.q * (1 - fit.q) if model in ("M5", "M7") else cells.exposure * fit.m
    )
    basis = np.linalg.svd(jacobian(fit) * np.sqrt(weight[cells.used])[:, None], full_matrices=False)[0][
        :, : fit.n_params
    ]
    expected = np.full(cells.used.shape, np.nan)
    expected[cells.used] = 1 - (basis**2).sum(axis=1)
    assert mortality_residuals(fit).expected_variance == pytest.approx(expected[:, -1], abs=1e-6, nan_ok=True)


def test_forecast_error_variance_by_simulation():
    draws = RNG(3).standard_normal((100_000, 20, 3))
    past = draws[:, :19] - draws[:, :19].mean(axis=1, keepdims=True)
    errors = np.linalg.solve(
        np.linalg.cholesky(past.mT @ past / 19), (draws[:, 19] - draws[:, :19].mean(axis=1))[..., None]
    )
    assert errors[..., 0].var(axis=0) == pytest.approx([forecast_error_variance(19, k) for k in (1, 2, 3)], rel=0.02)


@pytest.mark.parametrize("model", ["M1", "M3", "M6", "M7", "M9", "APCI"])
def test_windows_of_exact_data_align_exactly(model):
    data = data_from(truth(model)[0], noise=False)
    earlier, later = (mg.fit(data, model, years=(first, first + 19)) for first in (1962, 1963))
    found = aligned(later, earlier)
    assert found.kappa[:-1] == pytest.approx(earlier.parameters.kappa[1:], abs=1e-5)
    assert found.gamma[4:-5] == pytest.approx(earlier.parameters.gamma[5:-4], abs=1e-5)


def test_metrics_by_hand():
    q = np.array([0.1, 0.2, 0.5])
    assert Metric("survival").of(q) == pytest.approx([0.36, 0.4, 0.5])
    assert Metric("life-expectancy").of(q)[0] == pytest.approx(0.95 + 0.81 + 0.54)
    assert Metric("annuity", 0.1).of(q)[1] == pytest.approx(0.8 / 1.1 + 0.4 / 1.21)
    assert exceedances(np.tile([1.0, 2, 3], (5, 1)), np.array([0.5, 1.5, 2.5, 3.5, np.nan])) == [1, 2, 1, 4]


@pytest.mark.parametrize("name", ["q", "annuity"])
def test_crps_matches_its_definition(name):
    simulation, metric = mg.simulate(mg.fit(simulated("M6"), "M6"), 3, 3000, jump_off="observed"), Metric(name)
    values = metric.of(simulation.q_by_age(2, 60, 84))
    outcomes = np.tile(np.quantile(values, 0.8, axis=1)[:, None], 3)
    scores, sample = score_forecasts(simulation, metric, outcomes, [5], 0.9, SILENT), values[5]
    expected = np.abs(sample - outcomes[5, 2]).mean() - np.abs(sample[:, None] - sample).mean() / 2
    assert scores.crps[2, 5] == pytest.approx(expected, rel=0.01)
    assert scores.bounds[2, 5] == pytest.approx(np.quantile(sample, [0.05, 0.5, 0.95]), rel=5e-4)
    assert scores.probability[2, 0] == pytest.approx(0.8, abs=0.001)
