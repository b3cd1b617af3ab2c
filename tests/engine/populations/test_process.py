import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.stats import multivariate_normal

from mortgui.engine.populations.process import estimate
from mortgui.errors import InputError

YEARS = np.arange(1960, 2020)


def autoregression(matrix, constant, root, seed, count=YEARS.size):
    rng, values = np.random.default_rng(seed), [np.zeros(len(root))]
    for _ in range(count - 1):
        values.append(constant + np.array(matrix) @ values[-1] + np.array(root) @ rng.standard_normal(len(root)))
    return np.array(values)


def test_a_vector_autoregression_agrees_with_statsmodels():
    from statsmodels.tsa.api import VAR

    series = autoregression([[0.6, -0.3], [0.1, 0.7]], [0.2, -0.1], [[1, 0], [0.4, 0.5]], 1)
    process, theirs = estimate(YEARS, series), VAR(series).fit(1)
    np.testing.assert_allclose(process.coefficients, theirs.params.T)
    np.testing.assert_allclose(process.covariance, theirs.sigma_u_mle)
    assert process.persistence([0, 1]) == pytest.approx(1 / np.abs(theirs.roots).min())


@pytest.mark.parametrize("intercept", [True, False])
def test_a_longer_walk_and_a_gap_give_the_maximum_of_the_likelihood(intercept):
    series = autoregression([[1, 0], [0, 0.8]], [-1, 0.3], [[1, 0], [0.6, 0.5]], 2)
    series[:20, 1] = series[40:42] = np.nan

    def minus_loglik(p):
        root = np.array([[p[3], 0], [p[4], p[5]]])
        known, total = np.flatnonzero(np.isfinite(series[:, 0])), 0.0
        gaps = np.diff(known)
        walk = np.diff(series[known, 0]) - gaps * p[0]
        own = series[known[1:], 1] - p[1] * intercept - p[2] * series[known[:-1], 1]
        both = np.isfinite(own) & (gaps == 1)
        total += multivariate_normal(cov=root @ root.T).logpdf(np.column_stack([walk, own])[both]).sum()
        return -total - multivariate_normal(cov=p[3] ** 2).logpdf(walk[~both] / np.sqrt(gaps[~both])).sum()

    best = minimize(minus_loglik, [-1, 0.3, 0.8, 1, 0.6, 0.5], method="SLSQP", tol=1e-12).x
    process = estimate(YEARS, series, walks=1, intercept=intercept)
    np.testing.assert_allclose(process.coefficients, [[best[0], 1, 0], [best[1] * intercept, 0, best[2]]], atol=1e-4)
    np.testing.assert_allclose(process.root[np.tril_indices(2)], best[3:], atol=1e-4)


def test_drawn_parameters_widen_the_paths_and_still_settle():
    process = estimate(YEARS[:15], autoregression([[0.8]], [0.2], [[1]], 3, 15))
    shocks = np.random.default_rng(0).standard_normal((100, 1, 4000))
    certain, drawn = (
        np.array(list(process.departures(iter(shocks), 4000, rng)))[-1, 0] for rng in (None, np.random.default_rng(1))
    )
    constant, persistence = process.coefficients[0]
    assert certain.mean() == pytest.approx(constant / (1 - persistence), abs=0.1)
    assert certain.var() == pytest.approx(process.covariance[0, 0] / (1 - persistence**2), rel=0.07)
    assert 1.2 * certain.std() < drawn.std() < 6 * certain.std()


def test_series_that_cannot_be_estimated_are_refused():
    with pytest.raises(InputError, match="at least 6 consecutive years, and these data give 5"):
        estimate(YEARS[:5], np.random.default_rng(0).standard_normal((5, 2)))
    with pytest.raises(InputError, match="too little independent variation"):
        estimate(YEARS, np.zeros((YEARS.size, 1)))
