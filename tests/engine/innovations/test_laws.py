import numpy as np
import pytest
from scipy import integrate, stats

from mortgui.engine.innovations import Law
from mortgui.engine.innovations.mixing import Mixing, log_integral

SHAPES = {
    "normal": None,
    "t": Mixing.with_unit_mean(-6, 0),
    "nig": Mixing.with_unit_mean(-0.5, 0.8),
    "hyperbolic": Mixing.with_unit_mean(1.5, 0.6),
    "vg": Mixing.with_unit_mean(2.5, 0),
    "ghyp": Mixing.with_unit_mean(-1.7, 1.3),
}
every_shape = pytest.mark.parametrize("mixing", SHAPES.values(), ids=SHAPES)


def univariate(mixing, skew=0.4):
    return Law(np.array([0.3]), np.array([[2.25]]), np.array([skew]), mixing)


def bivariate(mixing):
    return Law(np.array([0.3, -0.2]), np.array([[1.0, -0.4], [-0.4, 0.6]]), np.array([0.3, -0.1]), mixing)


def as_scipy(mixing):
    delta, beta = 1.5 * np.sqrt(mixing.chi), 0.4 / 2.25
    alpha = np.sqrt(mixing.psi / 2.25 + beta**2)
    return stats.genhyperbolic(mixing.lam, alpha * delta, beta * delta, loc=0.3, scale=delta)


@pytest.mark.parametrize("name", ["nig", "hyperbolic", "ghyp"])
def test_one_dimension_agrees_with_scipy(name):
    law, expected = univariate(SHAPES[name]), as_scipy(SHAPES[name])
    x, levels = np.linspace(-15, 15, 61), [0.005, 0.3, 0.995]
    assert law.log_density(x[:, None]) == pytest.approx(expected.logpdf(x), abs=1e-10)
    assert expected.cdf(law.quantiles(0, levels)) == pytest.approx(levels, abs=1e-6)
    assert (law.mean[0], law.covariance[0, 0]) == pytest.approx(expected.stats("mv"))


@pytest.mark.parametrize("freedom", [2.05, 5, 200])
def test_the_symmetric_t_agrees_with_scipy(freedom):
    dispersion = np.array([[1.0, 0.3, 0.1], [0.3, 2.0, -0.5], [0.1, -0.5, 1.5]])
    law = Law(np.ones(3), dispersion, np.zeros(3), Mixing.with_unit_mean(-freedom / 2, 0))
    shape = dispersion * (freedom - 2) / freedom
    points, levels = np.random.default_rng(1).normal(0, 3, (20, 3)), [0.005, 0.6]
    assert law.log_density(points) == pytest.approx(stats.multivariate_t(np.ones(3), shape, freedom).logpdf(points))
    assert law.quantiles(1, levels) == pytest.approx(stats.t(freedom, 1, shape[1, 1] ** 0.5).ppf(levels), abs=1e-5)


def test_variance_gamma_with_unit_shape_is_laplace():
    law, x = univariate(Mixing.with_unit_mean(1, 0), skew=0.0), np.array([-4, 0.3, 0.31, 7])
    assert law.log_density(x[:, None]) == pytest.approx(stats.laplace(0.3, 1.5 / 2**0.5).logpdf(x))


@every_shape
def test_density_integrates_to_one_and_has_the_moments_of_the_sampler(mixing):
    law, axis = bivariate(mixing), np.linspace(-4.5, 4.5, 201)
    first, second = np.meshgrid(axis, axis)
    points = np.sinh(np.column_stack([first.ravel(), second.ravel()]))
    mass = np.exp(law.log_density(points)) * (np.cosh(first) * np.cosh(second)).ravel() * (axis[1] - axis[0]) ** 2
    centred = points - law.mean
    assert mass.sum() == pytest.approx(1, abs=1e-4)
    assert mass @ points == pytest.approx(law.mean, abs=1e-4)
    assert centred.T * mass @ centred == pytest.approx(law.covariance, abs=1e-3)

    draws = law.sample(np.random.default_rng(2), 400_000) - law.mean
    for power in (1, 2, 3):
        error = (draws**power).std(axis=0) / np.sqrt(len(draws))
        assert (np.abs((draws**power).mean(axis=0) - mass @ centred**power) < 4 * error).all()


@every_shape
def test_quantiles_and_marginals_match_the_sampler(mixing):
    law, levels = bivariate(mixing), np.array([0.005, 0.5, 0.995])
    draws = law.sample(np.random.default_rng(3), 200_000)[:, 1]
    quantiles = law.quantiles(1, levels)
    below = (draws[:, None] < quantiles).mean(axis=0)
    assert (np.abs(below - levels) < 4 * np.sqrt(levels * (1 - levels) / len(draws))).all()
    x = np.linspace(quantiles[0], quantiles[2], 2001)
    assert np.trapezoid(np.exp(law.marginal(1).log_density(x[:, None])), x) == pytest.approx(0.99, abs=1e-5)


def test_a_skewed_t_with_few_degrees_of_freedom_has_no_variance():
    assert np.isinf(bivariate(Mixing.with_unit_mean(-1.9, 0)).covariance).all()


def test_the_integral_is_right_where_the_bessel_function_overflows():
    order, chi, psi = -100.0, 200.0, 1e-5
    expected = integrate.quad(lambda w: w ** (order - 1) * np.exp(100 - (chi / w + psi * w) / 2), 0.3, 4)[0]
    assert log_integral(order, chi, psi) == pytest.approx(np.log(expected) - 100, abs=1e-8)
