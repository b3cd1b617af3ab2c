from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import mortgui as mg
from mortgui.engine.projection.time_series.period import fit_random_walk
from tests.simulated import AGES, data_from, simulated, truth


def logit(p):
    return np.log(p / (1 - p))


def test_cbd_rates_have_their_closed_form_distribution():
    fit = mg.fit(simulated("M5"), "M5")
    changes, loading = np.diff(fit.parameters.kappa, axis=0), np.array([1, 80 - 72])
    found, ahead = logit(mg.simulate(fit, 20, 40_000).q(80)), np.arange(1, 21)
    spread = np.sqrt(ahead * (loading @ np.cov(changes.T, ddof=0) @ loading))
    centre = loading @ fit.parameters.kappa[-1] + ahead * (loading @ changes.mean(axis=0))
    assert (found.mean(axis=0) - centre) / spread == pytest.approx(0, abs=0.02)
    assert found.std(axis=0) == pytest.approx(spread, rel=0.015)


def test_an_increment_across_a_gap_counts_for_its_years():
    walk = fit_random_walk(np.array([2000, 2001, 2005, 2006]), np.array([[0.0], [-2], [-4], [-6]]))
    assert (walk.drift[0], walk.root[0, 0] ** 2) == pytest.approx((-1, (1 + 4 / 4 + 1) / 3))


def test_parameter_uncertainty_is_the_inverse_wishart_posterior():
    fit = mg.fit(simulated("M7", 15), "M7")
    walk = mg.simulate(fit, 1, 10).source.dynamics.period
    n, covariance = 14, walk.root @ walk.root.T
    drawn = stats.invwishart(n - 1, n * covariance).rvs(60_000, random_state=1)
    noise = np.random.default_rng(1).standard_normal((60_000, 3, 1))
    expected = walk.last + 10 * walk.drift + np.sqrt(10 + 100 / n) * (np.linalg.cholesky(drawn) @ noise)[:, :, 0]
    found = mg.simulate(fit, 10, 60_000, parameter_uncertainty=True).kappa()[-1].T
    for direction in (*np.eye(3), np.linalg.inv(walk.root).sum(axis=0)):
        assert stats.ks_2samp(found @ direction, expected @ direction).statistic < 0.012


OPTIONS = [{}, {"parameter_uncertainty": True}, {"period_order": "1,1,1"}, {"bootstrap": 3}, {"innovations": "nig"}]


@pytest.mark.parametrize("options", OPTIONS)
@pytest.mark.parametrize("model", ["M3A", "M4", "M7"])
def test_paths_depend_on_the_seed_but_not_on_the_horizon(model, options):
    fit = mg.fit(simulated("M7"), model)
    short, long = (mg.simulate(fit, horizon, 40, seed=5, **options) for horizon in (5, 70))
    assert short.q(60) == pytest.approx(long.q(60)[:, :5], rel=1e-10)
    assert short.annuity(60, None) == pytest.approx(long.annuity(60, None), rel=1e-10)
    assert short.q(60).shape == (40, 5)
    assert not np.allclose(short.q(60), mg.simulate(fit, 5, 40, seed=6, **options).q(60))


def test_variants_share_a_fit_and_their_period_shocks():
    fit = mg.fit(simulated("M3"), "M3")
    a, b = (mg.simulate(fit, 30, 2000, variant=name) for name in ("M3A", "M3B"))
    assert [str(each.source.dynamics.cohort.process) for each in (a, b)] == ["ARIMA(0,2,1)", "ARIMA(1,1,0) with drift"]
    assert np.array_equal(a.annuity(70, 15), b.annuity(70, 15))  # this cohort's effect is already known
    assert a.q(60)[:, -1].std() > b.q(60)[:, -1].std()


@pytest.mark.parametrize(
    ("model", "options", "process"),
    [
        ("M2", {}, "ARIMA(1,1,0) with drift"), ("M6", {"cohort_trend": "none"}, "ARIMA(1,1,0)"),
        ("M7", {}, "AR(1) about a mean"), ("M8", {}, "AR(1) about a mean"), ("M8A", {}, "AR(1) about a line"),
        ("M9", {}, "AR(1) about a mean"), ("M10", {"cohort_order": (2, 0, 1)}, "ARIMA(2,0,1) about a mean"),
    ],
)  # fmt: skip
def test_cohort_processes_are_the_papers(model, options, process):
    assert str(mg.simulate(mg.fit(simulated("M7"), model), 1, 10, **options).source.dynamics.cohort.process) == process


def test_each_cell_takes_its_own_cohort():
    fit = mg.fit(simulated("M3"), "M3", exclude_cohorts=[1915])
    simulation, p = mg.simulate(fit, 10, 20), fit.parameters
    born, future = simulation.gamma()
    assert (born[0], born[-1]) == (1926, 1939)  # 1926-1929 were seen too seldom, and are simulated

    def implied_gamma(age, step):
        return 25 * (np.log(simulation.m(age)[:, step]) - p.age_terms[0, age - 60]) - simulation.kappa()[step, 0]

    assert implied_gamma(62, 3) == pytest.approx(future[list(born).index(1993 - 62)])
    assert implied_gamma(80, 3) == pytest.approx(p.gamma[fit.cells.cohorts == 1913][0])
    neighbours = p.gamma[np.isin(fit.cells.cohorts, [1914, 1916])]
    assert implied_gamma(80, 5) == pytest.approx(neighbours.mean(), abs=0.3)


def test_look_backs():
    fit = mg.fit(simulated("M7"), "M7")
    dynamics = mg.simulate(fit, 1, 10, period_lookback=11, cohort_lookback=20).source.dynamics
    assert dynamics.period.drift == pytest.approx((fit.parameters.kappa[-1] - fit.parameters.kappa[-11]) / 10)
    assert dynamics.cohort.series == pytest.approx(fit.parameters.gamma[-24:-4])


def test_period_arima_of_order_0_1_0_is_the_random_walk():
    fit = mg.fit(simulated("M5"), "M5", exclude_years=[1988, 1989])
    assert mg.simulate(fit, 9, 50, period_order=(0, 1, 0)).q(70) == pytest.approx(mg.simulate(fit, 9, 50).q(70))


def test_observed_jump_off():
    data = simulated("M6", lives=5000)
    deaths = data.deaths.copy()
    deaths[10, -1] = 0
    fit = mg.fit(replace(data, deaths=deaths), "M6")
    fitted, observed = (mg.simulate(fit, 5, 20, jump_off=each) for each in ("fitted", "observed"))
    assert observed.m(75) / fitted.m(75) == pytest.approx(np.full((20, 5), data.m[15, -1] / fit.m[15, -1]))
    assert observed.m(70) == pytest.approx(fitted.m(70)) and "Age 70 has no deaths" in observed.warnings[0]
    assert np.ptp(observed.m(60) / fitted.m(60)) < 1e-12  # a dropped cohort still has a ratio
    assert not np.allclose(observed.m(60), fitted.m(60))


@pytest.mark.parametrize("model", ["M2", "M4", "M5", "M6", "APCI"])
def test_a_pandemic_excess_fades_to_the_earlier_trend(model):
    m = truth("M4")[0] * np.exp(np.random.default_rng(0).normal(0, 0.002, 30).cumsum() * (model != "M4"))
    m[:, -2:] *= 1.25
    fit = mg.fit(data_from(m, 2e7), model, exclude_years=[1988, 1989])
    fading, trend = mg.simulate(fit, 40, 10, half_life=3), mg.simulate(fit, 40, 10)
    for age in (62, 80):
        excess = np.log(fading.central.m(age)[0] / trend.central.m(age)[0])
        assert excess == pytest.approx(excess[0] * 0.5 ** (np.arange(40) / 3))
        latest = trend.source.central_rates(1989)[age - 60] * np.exp(excess[0] * 0.5 ** (-1 / 3))
        assert latest == pytest.approx(m[age - 60, -1], rel=0.02)
    assert "that excess halves every 3 years" in fading.notes[-1]


def test_the_half_life_runs_between_excluding_and_starting_from_the_latest_rates():
    data = simulated("M5", lives=1e9)
    fit = mg.fit(data, "M5", exclude_years=[1987, 1988, 1989])
    assert mg.simulate(fit, 9, 50, half_life=0.1).q(70)[:, 2:] == pytest.approx(mg.simulate(fit, 9, 50).q(70)[:, 2:])
    lasting = mg.simulate(fit, 1, 20_000, half_life=100, jump_off="observed")
    walk, found = lasting.source.dynamics.period, logit(lasting.q(72)[:, 0])
    assert found.std() == pytest.approx(walk.root[0, 0], rel=0.02)  # one year's shock, not four
    assert found.mean() == pytest.approx(logit(data.q[12, -1]) + walk.drift[0], abs=0.002)


def test_an_excluded_cohort_cannot_reach_the_jump_off():
    data = simulated("M7")
    spoilt = replace(data, deaths=np.where(data.years - AGES[:, None] == 1915, 3 * data.deaths, data.deaths))
    for years, options in (([], {}), ([1989], {"half_life": 2})):
        fits = (mg.fit(each, "M7", exclude_cohorts=[1915], exclude_years=years) for each in (data, spoilt))
        one, other = (mg.simulate(fit, 5, 10, jump_off="observed", **options) for fit in fits)
        assert one.q(74) == pytest.approx(other.q(74)) and "Age 74 has no deaths" in other.warnings[0]


def test_the_bootstrap_widens_the_fan_of_a_small_population():
    fit = mg.fit(simulated("M1", lives=1500), "M1")
    plain, resampled = (mg.simulate(fit, 20, 4000, bootstrap=n).q(84)[:, -1] for n in (0, 80))
    assert np.log(resampled).std() > 1.1 * np.log(plain).std()


def test_p_spline_bands_continue_the_fit():
    m = truth("M4", 31)[0]
    fit = mg.fit(data_from(m[:, :30]), "M4")
    found = mg.simulate(fit, 30, 4000).m(72)
    assert np.median(found[:, 0]) == pytest.approx(m[12, -1], rel=0.01)
    assert (np.diff(np.log(found).std(axis=0)) > 0).all()


def test_the_sexes_move_together_and_keep_their_own_distributions():
    male, female = (
        mg.simulate(mg.fit(mg.example(sex), "M5", years=(1975, 2019)), 10, 20_000) for sex in ("male", "female")
    )
    joined = female.moving_with(male)
    past = np.corrcoef(np.vstack([each.source.dynamics.period.increments.T for each in (male, female)]))
    assert np.corrcoef(np.vstack([male.kappa()[-1], joined.kappa()[-1]])) == pytest.approx(past, abs=0.025)
    assert joined.kappa()[-1].std(axis=1) == pytest.approx(female.kappa()[-1].std(axis=1), rel=0.025)
