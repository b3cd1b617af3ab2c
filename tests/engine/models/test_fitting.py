from dataclasses import replace
from itertools import product

import numpy as np
import pytest
import statsmodels.api as sm
from scipy import stats

import mortgui as mg
from mortgui.engine.models.bootstrap import bootstrap_fit
from mortgui.engine.models.nesting import likelihood_ratio
from tests.simulated import AGES, data_from, simulated, truth, without_a_maximum

FACTOR_MODELS = ["M1", "M2", "M3", "M5", "M6", "M7", "M8", "M9", "M10", "APCI"]


def fit_of(data, model, **options):
    return mg.fit(data, model, **({"xc": 100} if model == "M8" else {}) | options)


def without_polynomial(values, degree):
    x = np.linspace(-1, 1, len(values))
    return values - np.polyval(np.polyfit(x, values, degree), x)


def jacobian(fit):
    """The dense design matrix, which the engine never builds."""
    p, structure = fit.parameters, fit.structure
    x, t = np.nonzero(fit.cells.used)
    by_age, by_year, by_cohort = (np.eye(each.max() + 1)[each] for each in (x, t, fit.cells.cohort_index[x, t]))
    blocks = [by_age * (t - t.mean())[:, None] ** n for n in range(structure.n_age_terms)]
    blocks += [by_year * loading[x, None] for loading in p.loadings.T]
    blocks += [by_age * p.kappa[t, k, None] for k in structure.free_period]
    if structure.has_cohort:
        blocks.append(by_cohort * p.cohort_loading[x, None])
    if structure.cohort == "free":
        blocks.append(by_age * p.gamma[fit.cells.cohort_index[x, t], None])
    design = np.hstack(blocks)
    design = design[:, design.any(axis=0)]
    return design / np.linalg.norm(design, axis=0)


@pytest.mark.parametrize("model", FACTOR_MODELS)
def test_known_parameters_are_recovered(model):
    m, kappa, gamma = truth(model)
    fit = fit_of(data_from(m, lives=1e11), model)
    assert fit.converged and not fit.warnings
    assert fit.m[fit.cells.used] == pytest.approx(m[fit.cells.used], rel=1e-4)
    # Constraints move polynomials between the effects and rescale them; the rest is the truth.
    for found, known in zip(fit.parameters.kappa.T, kappa.T, strict=True):
        assert abs(np.corrcoef(without_polynomial(found, 2), without_polynomial(known, 2))[0, 1]) > 0.9999
    if fit.structure.has_cohort:
        found, known = (without_polynomial(each[4:-4], 2) for each in (fit.parameters.gamma, gamma))
        assert np.corrcoef(found, known)[0, 1] > 0.9999


def test_indices_and_loadings_come_back_on_the_papers_scale():
    m, kappa, _ = truth("M5")
    assert mg.fit(data_from(m, noise=False), "M5").parameters.kappa == pytest.approx(kappa, abs=1e-8)
    m, kappa, _ = truth("M1")
    found, beta = mg.fit(data_from(m, noise=False), "M1").parameters, 1 - 0.04 * (AGES - AGES.mean())
    assert found.loadings[:, 0] == pytest.approx(beta / beta.sum(), abs=1e-8)
    assert found.kappa == pytest.approx((kappa - kappa.mean()) * beta.sum(), abs=1e-6)


def test_p_splines_recover_a_smooth_surface_better_than_the_raw_rates():
    m = truth("M4")[0]
    data = data_from(m)
    fit = mg.fit(data, "M4")
    assert np.abs(fit.m / m - 1).mean() < np.abs(data.m / m - 1).mean() / 4
    chosen = fit.specification.form
    for by_age, by_year in ((5, 1), (0.2, 1), (1, 5), (1, 0.2)):
        other = mg.fit(data, "M4", age_smoothing=chosen.by_age * by_age, year_smoothing=chosen.by_year * by_year)
        assert other.bic > fit.bic


def test_xc_is_recovered():
    fit = mg.fit(data_from(truth("M8")[0], lives=1e9), "M8", xc="estimate")
    assert fit.structure.xc == pytest.approx(100, abs=0.1)
    assert fit.loglik >= fit.xc_profile[:, 1].max()
    assert fit.n_params == mg.fit(simulated("M8"), "M8").n_params + 1


@pytest.mark.parametrize(("model", "likelihood"), list(product(["M3", "M7", "APCI"], ["poisson", "binomial"])))
def test_agrees_with_a_dense_glm(model, likelihood):
    data = simulated(model, n_years=12, lives=3000)
    deaths = data.deaths.copy()
    deaths[3, 4], deaths[10, 5] = np.nan, 0
    fit = mg.fit(
        replace(data, deaths=deaths), model, likelihood=likelihood, exclude_years=[1966], exclude_cohorts=[1890]
    )
    d, e = deaths[fit.cells.used], data.exposure[fit.cells.used]
    design = np.linalg.svd(jacobian(fit), full_matrices=False)[0][:, : fit.n_params]
    if likelihood == "binomial":
        link = sm.families.links.Logit() if model == "M7" else sm.families.links.CLogLog()
        peer = sm.GLM(np.column_stack([d, e - d / 2]), design, sm.families.Binomial(link)).fit(tol=1e-12)
        assert fit.q[fit.cells.used] == pytest.approx(peer.fittedvalues, rel=1e-5)
        assert (fit.deviance, fit.loglik) == pytest.approx((peer.deviance, peer.llf), abs=1e-5)
    else:
        assert fit.loglik == pytest.approx(stats.poisson.logpmf(d, e * fit.m[fit.cells.used]).sum(), abs=1e-6)
        if model != "M7":
            assert fit.deviance == pytest.approx(sm.GLM(d, design, sm.families.Poisson(), exposure=e).fit().deviance)


@pytest.mark.parametrize("model", FACTOR_MODELS)
def test_parameter_count_is_the_rank(model):
    fit = fit_of(simulated(model, 14), model, exclude_years=[1965])
    assert fit.n_params == np.linalg.matrix_rank(jacobian(fit), tol=1e-8) - (model == "M2")


@pytest.mark.parametrize("age_term", ["none", "static", "trend"])
@pytest.mark.parametrize("cohort_term", ["none", "level", "fading", "free"])
def test_custom_parameter_count_is_the_rank(age_term, cohort_term):
    data = simulated("M9", 14, lives=1e7)
    for terms in ("level", "level,slope,curve", "level,young,young-curve", "free", "level,free", "free,second-free"):
        fit = mg.fit(data, "custom", age_term=age_term, period_terms=terms, cohort_term=cohort_term)
        structure = fit.structure
        if fit.converged:
            binding = len(structure.cohort_constraints(fit.ages)) - structure.cohort_degree(fit.ages) - 1
            assert fit.n_params == np.linalg.matrix_rank(jacobian(fit), tol=1e-10) - binding, terms
        else:
            assert not structure.is_linear and "did not converge" in fit.warnings[0]


def test_a_custom_model_can_be_a_named_one():
    data = simulated("M7")
    custom = mg.fit(data, "custom", link="logit", age_term="none", period_terms=["level", "slope", "curve"])
    named = mg.fit(data, "M7")
    assert (custom.n_params, custom.loglik) == pytest.approx((named.n_params, named.loglik))


@pytest.mark.parametrize(
    ("model", "kappa_degree", "gamma_degree"),
    [
        ("M2", 0, 1),
        ("M6", -1, 1),
        ("M7", -1, 2),
        ("M8", -1, 0),
        ("M9", 0, 2),
        ("M10", 0, 2),
        ("APCI", 1, 2),
        ("M3", 0, 0),
    ],
)
def test_constraints_hold(model, kappa_degree, gamma_degree):
    fit = fit_of(simulated(model), model, exclude_years=[1970], exclude_cohorts=[1900])
    for values, labels, degree in (
        (fit.parameters.kappa, fit.years, kappa_degree),
        (fit.parameters.gamma, fit.cells.cohorts, gamma_degree),
    ):
        for power in range(degree + 1):
            assert (labels / 30 - 65) ** power @ np.nan_to_num(values) == pytest.approx(0, abs=1e-8)
    assert np.isnan(fit.m[:, 10]).all() and np.isnan(fit.parameters.gamma[fit.cells.cohorts == 1900])


def test_m3_is_tilted_to_the_mean_log_rate():
    data = simulated("M3")
    fit = mg.fit(data, "M3", min_cohort_cells=1)
    assert np.polyfit(AGES, fit.parameters.age_terms[0] - np.log(data.m).mean(axis=1), 1)[0] == pytest.approx(
        0, abs=1e-4
    )


def test_classic_estimators():
    data = simulated("M1", lives=5000)
    fit = mg.fit(data, "M1", estimator="svd")
    first = np.linalg.svd(np.log(data.m) - np.log(data.m).mean(axis=1, keepdims=True))[0][:, 0]
    assert fit.parameters.loadings[:, 0] == pytest.approx(first / first.sum())
    assert (fit.m * data.exposure).sum(axis=0) == pytest.approx(data.deaths.sum(axis=0))
    slopes = np.polyfit(AGES - AGES.mean(), np.log(data.q / (1 - data.q)), 1)
    assert mg.fit(data, "M5", estimator="least-squares").parameters.kappa == pytest.approx(slopes[::-1].T)
    with_zero = replace(data, deaths=np.where(np.arange(data.deaths.size).reshape(25, -1) == 40, 0, data.deaths))
    assert "1 cell without deaths" in mg.fit(with_zero, "M1", estimator="svd").warnings[0]


def test_excluded_cells_cannot_reach_the_fit():
    data = simulated("M7")
    spoilt = np.where((data.years == 1975) | (data.years - AGES[:, None] == 1900), 3 * data.deaths, data.deaths)
    for model in ("M4", "M7"):
        fits = (
            mg.fit(each, model, exclude_years=[1975], exclude_cohorts=[1900])
            for each in (data, replace(data, deaths=spoilt))
        )
        one, other = (mg.simulate(fit, 10, 50).q(84) for fit in fits)
        assert one == pytest.approx(other, rel=1e-9)


def test_a_likelihood_without_a_maximum_is_not_called_converged():
    fit = mg.fit(without_a_maximum(), "M1")
    assert not fit.converged and "did not converge" in fit.warnings[0]


def test_dropped_cells_are_reported():
    data = simulated("M5")
    exposure = data.exposure.copy()
    exposure[2, 7] = 0
    fit = mg.fit(replace(data, exposure=exposure, open_age=84), "M6", ages=(60, 84))
    assert fit.n_cells == 25 * 30 - 21
    assert "1 cell with missing counts or no exposure (ages 62, years 1967)" in fit.warnings[0]
    assert "84 and over" in fit.warnings[1] and "20 cells" in fit.cells.notes[0]


def test_which_models_are_nested():
    data = simulated("M6")
    fits = {model: mg.fit(data, model, min_cohort_cells=5) for model in FACTOR_MODELS}
    nested = {(a, b) for a, b in product(fits, fits) if likelihood_ratio(fits[a], fits[b])}
    from_m3 = {("M3", other) for other in ("M2", "M9", "M10", "APCI")}
    assert nested == {("M1", "M2"), ("M5", "M6"), ("M5", "M7"), ("M5", "M8"), ("M6", "M7"), *from_m3}
    test = likelihood_ratio(fits["M6"], fits["M7"])
    assert (test.degrees, test.p) == (29, pytest.approx(stats.chi2.sf(fits["M6"].deviance - fits["M7"].deviance, 29)))
    assert likelihood_ratio(mg.fit(data, "M5"), fits["M6"]) is None  # other cells


@pytest.mark.parametrize("likelihood", ["poisson", "binomial"])
def test_bootstrap_spread_is_the_standard_error(likelihood):
    data = simulated("M5", 8)
    fit = mg.fit(data, "M5", likelihood=likelihood)
    refits = bootstrap_fit(fit, 300, seed=1).refits
    design = np.column_stack([np.ones(AGES.size), AGES - AGES.mean()])
    d, e = data.deaths[:, 0], data.exposure[:, 0]
    errors = sm.GLM(np.column_stack([d, e - d / 2]), design, sm.families.Binomial()).fit().bse
    assert np.std([each.parameters.kappa[0] for each in refits], axis=0) == pytest.approx(errors, rel=0.12)
