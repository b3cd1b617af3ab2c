import numpy as np
import pytest
from scipy import stats

from mortgui.engine.innovations import Law, LawFit, Unsound, best_by_bic, choose_law, fit_laws
from mortgui.engine.innovations.mixing import Mixing
from mortgui.errors import InputError


def student(count, dimension, seed=1):
    rng = np.random.default_rng(seed)
    return rng.standard_normal((count, dimension)) / np.sqrt(rng.chisquare(4, (count, 1)) / 4)


def spiked(dimension, seed=1):
    sample = student(40, dimension, seed)
    sample[:6] *= 1e-4
    return sample


@pytest.mark.parametrize(
    ("name", "lam", "alpha_bar"),
    [("t", -3, 0), ("nig", -0.5, 0.8), ("hyperbolic", 1.5, 1.0), ("vg", 2.5, 0), ("ghyp", -1.5, 0.6)],
)
def test_known_parameters_are_recovered(name, lam, alpha_bar):
    dispersion, skew = np.array([[1.0, -0.4], [-0.4, 0.6]]), np.array([0.3, -0.2])
    truth = Law(np.array([-1.0, 2.0]), dispersion, skew, Mixing.with_unit_mean(lam, alpha_bar))
    sample = truth.sample(np.random.default_rng(4), 10_000)
    fit = choose_law(sample, f"{name}-skewed")
    assert fit.law.location == pytest.approx(truth.location, abs=0.08)
    assert fit.law.skew == pytest.approx(skew, abs=0.08)
    assert fit.law.dispersion == pytest.approx(dispersion, rel=0.08)
    assert (fit.law.mixing.lam, fit.law.mixing.alpha_bar) == pytest.approx((lam, alpha_bar), rel=0.25)
    assert 0 < 2 * (fit.loglik - truth.log_density(sample).sum()) < stats.chi2(fit.n_params).ppf(0.999)


def test_the_t_fit_agrees_with_scipy():
    sample = student(200, 1)
    freedom, location, scale = stats.t.fit(sample[:, 0])
    fit = choose_law(sample, "t")
    assert fit.law.mixing.degrees_of_freedom == pytest.approx(freedom, rel=1e-3)
    assert fit.loglik == pytest.approx(stats.t.logpdf(sample, freedom, location, scale).sum(), abs=1e-5)
    assert "no mean" in fit.notes[0]


def test_every_scalar_is_counted():
    sample = student(300, 3)
    fits = fit_laws(sample)
    assert [fits[name].n_params for name in ("normal", "t", "nig-skewed", "ghyp", "ghyp-skewed")] == [9, 10, 13, 11, 14]
    normal = stats.multivariate_normal(sample.mean(axis=0), np.cov(sample.T, bias=True)).logpdf(sample).sum()
    assert (fits["normal"].aic, fits["normal"].bic) == pytest.approx((18 - 2 * normal, 9 * np.log(300) - 2 * normal))
    statistic = 2 * (fits["nig-skewed"].loglik - normal)
    expected = (statistic, 4, stats.chi2(4).sf(statistic))
    assert fits["nig-skewed"].likelihood_ratio(fits["normal"]) == pytest.approx(expected, rel=1e-6, abs=0)


def test_a_law_fitted_alone_is_the_one_in_the_ranking():
    sample = student(50, 2)
    for name, fit in fit_laws(sample).items():
        if isinstance(fit, LawFit):
            assert choose_law(sample, name).loglik == fit.loglik


def test_units_do_not_matter():
    sample, change = student(60, 2), np.array([[100.0, 0.0], [3.0, 1e-4]])
    plain, changed = choose_law(sample, "nig-skewed"), choose_law(sample @ change.T + 5, "nig-skewed")
    assert changed.loglik == pytest.approx(plain.loglik - 60 * np.log(1e-2), abs=1e-4)
    assert changed.law.mean == pytest.approx(change @ plain.law.mean + 5, rel=1e-4)


@pytest.mark.parametrize("dimension", [1, 3, 7])
def test_best_is_heavy_tailed_only_when_the_data_are(dimension):
    heavy = choose_law(student(200, dimension), "best")
    assert heavy.law.mixing is not None
    assert heavy.law.sample(np.random.default_rng(1), 5).shape == (5, dimension)
    assert choose_law(np.random.default_rng(5).standard_normal((200, dimension)), "best").name == "normal"


def test_too_few_increments_leave_only_the_normal():
    sample = student(12, 2)
    assert [name for name, fit in fit_laws(sample).items() if isinstance(fit, LawFit)] == ["normal"]
    assert choose_law(sample, "best").name == "normal"
    with pytest.raises(InputError, match="12 yearly changes are too few"):
        choose_law(sample, "nig")


def test_a_spike_is_never_ranked():
    sample = spiked(2)
    fits = fit_laws(sample)
    assert all(isinstance(fits[name], Unsound) for name in ("vg", "vg-skewed", "ghyp", "ghyp-skewed"))
    assert best_by_bic(fits).name in ("t", "nig", "hyperbolic")
    with pytest.raises(InputError, match="unbounded"):
        choose_law(sample, "vg")


@pytest.mark.parametrize("seed", range(12))
def test_a_search_that_stalls_on_its_way_up_a_spike_is_not_taken_for_a_maximum(seed):
    sample = spiked(2)
    # Noise at the level of rounding stands in for other processors: it decides where a single optimiser stalls.
    sample *= 1 + 1e-12 * np.random.default_rng(seed).standard_normal(sample.shape)
    with pytest.raises(InputError, match="unbounded"):
        choose_law(sample, "ghyp")


def test_a_wild_trial_step_does_not_confirm_a_stalled_search():
    with pytest.raises(InputError, match="unbounded"):
        choose_law(spiked(3, seed=44), "ghyp-skewed")


def test_a_fit_that_no_second_optimiser_confirms_is_refused(monkeypatch):
    monkeypatch.setattr("mortgui.engine.innovations.likelihood._MOST_TURNS", 1)
    with pytest.raises(InputError, match="did not converge"):
        choose_law(student(200, 1), "t")


def test_a_one_sided_law_is_refused():
    with pytest.raises(InputError, match="one-sided"):
        choose_law(np.random.default_rng(1).exponential(size=(50, 1)), "nig-skewed")


def test_a_strong_skew_is_pointed_out():
    truth = Law(np.zeros(1), np.eye(1), np.array([4.0]), Mixing.with_unit_mean(-0.5, 2))
    assert "opposite tail" in choose_law(truth.sample(np.random.default_rng(1), 2000), "nig-skewed").notes[0]


def test_a_pandemic_holds_the_t_at_its_limit_and_says_so():
    sample = np.random.default_rng(1).standard_normal((30, 1))
    sample[[10, 11], 0] = 40, -38
    assert "lower limit" in choose_law(sample, "t").notes[-1]


def test_light_tails_give_a_nearly_normal_law_and_say_so():
    assert "all but normal" in choose_law(np.linspace(-1, 1, 40)[:, None], "nig").notes[0]


@pytest.mark.parametrize(
    ("increments", "name", "message"),
    [
        (student(2, 2), "best", "at least 3"),
        (np.full((30, 1), 0.1), "normal", "same amount"),
        (student(30, 1) * [1, 2], "t", "in step"),
        (np.full((30, 1), np.nan), "t", "missing"),
        (student(30, 1), "cauchy", "no law"),
    ],
)
def test_bad_input_is_explained(increments, name, message):
    with pytest.raises(InputError, match=message):
        choose_law(increments, name)
