from dataclasses import replace

import numpy as np
import pytest
from statsmodels.tsa.statespace.kalman_smoother import KalmanSmoother

import mortgui as mg
from mortgui.engine.models.cells import Window
from mortgui.engine.projection.states import Streams
from mortgui.engine.recommended.constants import CONSTANTS, SEXES_CORRELATE
from mortgui.engine.recommended.observations import Observations
from mortgui.engine.valuation.capital.one_year import revised_projections
from mortgui.progress import SILENT

AGES, YEARS = np.arange(60, 90), np.arange(1971, 2011)


def true_rates(years=YEARS, ages=AGES, improvement=0.015):
    return 0.015 * np.exp(0.1 * (ages[:, None] - 60) - improvement * (years - years[0]))


def population(factors=None, lives=200_000, years=YEARS, ages=AGES, improvement=0.015, seed=0):
    """Steady improvement, times `factors` in the years that they name."""
    m = true_rates(years, ages, improvement) * [(factors or {}).get(year, 1) for year in years]
    exposure = np.broadcast_to(lives * np.exp(-0.06 * np.maximum(ages - 60, 0))[:, None], m.shape)
    return mg.MortalityData(ages, years, np.random.default_rng(seed).poisson(m * exposure), exposure)


def forecast(data, paths=10, horizon=20, **options):
    return mg.simulate(mg.fit(data, "recommended", **options), horizon, paths)


def central(data, **options):
    return forecast(data, **options).central.m(75)[0]


def kinds(simulation):
    return {note.kind: note for note in simulation.notes}


def test_filter_and_smoother_agree_with_statsmodels():
    fit = mg.fit(population({2000: 1.3}), "recommended", ages=(60, 71), exclude_years=[1990])
    system, seen, found = fit.system, Observations.of(fit.cells, CONSTANTS.roughness), fit.volatility
    transition, noises = system.transition.toarray(), list(map(system.noise, found.excess, found.steps))
    theirs = KalmanSmoother(12, system.size, design=system.design, transition=transition, selection=np.eye(system.size))
    theirs.bind(np.ascontiguousarray(np.where(seen.weights > 0, seen.values, np.nan)))
    theirs["obs_cov"] = np.dstack([np.diag(1 / np.maximum(row, 1e-9)) for row in seen.weights])
    theirs["state_cov"] = np.dstack([*noises[1:], noises[0]])
    mean, covariance = system.prior(seen.rough[0])
    theirs.initialize_known(transition @ mean, transition @ covariance @ transition.T + noises[0])
    smoothed = theirs.smooth()
    assert fit.states == pytest.approx(smoothed.smoothed_state, abs=1e-6)
    assert fit.last.covariance == pytest.approx(smoothed.filtered_state_cov[:, :, -1], abs=1e-7)
    variances = np.einsum("ai,ijt,aj->ta", system.design, smoothed.smoothed_state_cov, system.design)
    assert fit.n_params == pytest.approx((variances * seen.weights).sum(), rel=1e-4)


@pytest.mark.parametrize("ages", [AGES, np.arange(30, 96)])
def test_paths_have_the_mean_and_variance_that_the_system_implies(ages):
    fit = mg.fit(population(ages=ages), "recommended", ages=(ages[0], ages[-1]))
    paths, belief, system = mg.simulate(fit, 30, 20_000), fit.last, fit.system
    for step in range(30):
        belief = belief.advanced(system, system.noise())
        if step in (0, 29):
            drawn = np.log(paths.m_by_age(step, int(ages[0]), int(ages[-1])))
            spread = np.sqrt(np.diag(system.design @ belief.covariance @ system.design.T))
            assert np.abs((drawn.mean(axis=1) - system.design @ belief.mean) / spread).max() < 0.03
            assert drawn.std(axis=1) == pytest.approx(spread, rel=0.03)


def test_it_continues_a_steady_trend_and_tends_to_the_long_run_rate():
    m = forecast(population(improvement=0.025), horizon=150).central.m(75)[0]
    assert m[:5] == pytest.approx(true_rates(np.arange(1971, 2016), improvement=0.025)[15, -5:], rel=0.015)
    assert np.log(m[-1] / m[-2]) == pytest.approx(CONSTANTS.long_run, abs=0.002)


def test_paths_are_smooth_across_ages_even_with_few_deaths():
    paths = forecast(population(lives=600), 500)
    for step in (0, 19):
        slopes = np.diff(np.log(paths.m_by_age(step, 60, 89)), axis=0)
        assert np.quantile(slopes, 0.001) > 0 and np.abs(np.diff(slopes, axis=0)).max() < 0.04


def test_few_deaths_do_not_bias_the_level():
    fits = [mg.fit(population(lives=60, seed=seed), "recommended") for seed in range(4)]
    assert np.mean([(fit.cells.deaths == 0).mean() for fit in fits]) > 0.15
    assert np.mean([np.log(fit.m / true_rates()) for fit in fits]) == pytest.approx(0, abs=0.025)


@pytest.mark.parametrize(
    "shock", [{2010: 1.15}, {2009: 1.15, 2010: 1.12}, {2008: 1.2, 2009: 1.25, 2010: 1.1}, {2005: 1.3}, {1971: 1.4}]
)
def test_a_pandemic_in_any_year_leaves_the_trend_alone(shock):
    unseen = central(population(), exclude_years=list(shock))
    assert central(population(shock))[6:] == pytest.approx(unseen[6:], rel=0.02)


def test_the_covid_years_are_set_apart_however_mild():
    years = np.arange(1983, 2023)
    mild = population({2020: 1.02, 2021: 1.03, 2022: 1.04}, years=years)
    assert central(mild)[6:] == pytest.approx(central(population(years=years))[6:], rel=0.005)
    assert "2020-2022 as exceptional" in kinds(forecast(mild))["excess"]


def test_the_user_says_how_much_of_an_excess_stays():
    data = population({2010: 1.2})
    none, half, whole = (central(data, permanent_excess=share) for share in (0, 0.5, 1))
    assert (whole[-1] / none[-1], half[-1] / none[-1]) == pytest.approx((1.2, 1.2**0.5), rel=0.01)
    assert central(data, excess_half_life=3)[2] == pytest.approx(half[2] / 1.2 ** (0.5**3 / 2), rel=0.002)
    assert central(population(), permanent_excess=1) == pytest.approx(central(population()))


def test_an_incomplete_last_year_is_not_taken_for_improvement():
    paths = forecast(population({2010: 0.7}))
    assert paths.central.m(75)[0, 8:] == pytest.approx(central(population())[8:], rel=0.02)
    assert kinds(paths)["excess"].level == "warning" and "below its trend" in kinds(paths)["excess"]


@pytest.mark.parametrize("factor", [0.75, 1.4])
def test_a_lasting_step_moves_the_level_and_not_the_trend(factor):
    paths = forecast(population(dict.fromkeys(range(2001, 2011), factor)))
    assert paths.central.m(75)[0] == pytest.approx(factor * central(population()), rel=0.04)
    assert "new level in 2001" in kinds(paths)["step"]


def test_nothing_outside_the_window_is_used():
    whole = population(ages=np.arange(40, 100))
    cut = mg.MortalityData(AGES, YEARS[10:30], whole.deaths[20:50, 10:30], whole.exposure[20:50, 10:30])
    assert np.array_equal(central(whole, ages=(60, 89), years=(1981, 2000)), central(cut))


def test_excluded_cells_count_for_nothing():
    data = population()
    spoilt = np.where((YEARS - AGES[:, None] == 1930) | (YEARS == 2009), 3, 1) * data.deaths
    options = {"exclude_years": [2009], "exclude_cohorts": [1930]}
    assert central(replace(data, deaths=spoilt), **options) == pytest.approx(central(data, **options))


def test_a_cohort_keeps_its_advantage():
    data = population()
    golden = np.exp(-0.1 * np.exp(-0.5 * ((YEARS - AGES[:, None] - 1938) / 4) ** 2))
    ratio = central(replace(data, deaths=data.deaths * golden)) / central(data)
    assert abs(2011 + ratio.argmin() - (1938 + 75)) <= 1 and ratio.min() < 0.95


def test_a_longer_horizon_and_a_chunk_keep_the_same_paths():
    short, long = forecast(population(), 50, 5), forecast(population(), 50, 40)
    assert np.array_equal(short.q(80), long.q(80)[:, :5])
    assert long.chunk(slice(10, 30)).q(95) == pytest.approx(long.q(95)[10:30], rel=1e-5)


def test_the_sexes_move_together_and_do_not_drift_apart():
    men, women = (forecast(population(improvement=rate), 2000, 150) for rate in (0.01, 0.025))
    joined = women.moving_with(men)
    his, hers = np.log(men.m(75)), np.log(joined.m(75))
    assert np.corrcoef(his[:, 0], hers[:, 0])[0, 1] == pytest.approx(SEXES_CORRELATE, abs=0.04)
    assert hers[:, 20].std() == pytest.approx(np.log(women.m(75))[:, 20].std(), rel=0.1)
    gap = his - hers
    assert gap[:, 149].std() < 1.1 * gap[:, 100].std() and abs(gap[:, 149].mean() - gap[:, 100].mean()) < 0.08


def test_one_step_of_the_filter_is_a_full_refit():
    data = population()
    paths = forecast(data, 12, 1)
    revised = revised_projections(paths, Window((60, 89), (1971, 2010)), 11, SILENT).rates
    m = paths.fitted_rates(0, 60, 89)
    exposure = np.vstack([np.full(12, data.exposure[0, -1]), data.exposure[:-1, -1:] * np.exp(-(m[:-1] + m[1:]) / 2)])
    deaths = Streams.of(paths.fit, 1)("deaths").poisson(exposure * m)
    refitted = [
        central(mg.MortalityData(AGES, np.r_[YEARS, 2011], np.c_[data.deaths, more], np.c_[data.exposure, lives]))[9]
        for more, lives in zip(deaths.T, exposure.T, strict=True)
    ]
    stepped = revised.m_by_age(10, 75, 75)[0]
    assert np.std(np.log(stepped / refitted)) < 0.2 * np.std(np.log(refitted))
    assert stepped.mean() == pytest.approx(np.mean(refitted), rel=0.003)


def test_options_that_mean_nothing_for_it_change_nothing_and_say_so():
    fit = mg.fit(population(), "recommended")
    other = mg.simulate(fit, 5, 20, bootstrap=5, innovations="t", parameter_uncertainty=True)
    assert np.array_equal(other.q(70), mg.simulate(fit, 5, 20).q(70))
    assert "law of the shocks" in kinds(other)["idle option"]
    assert any(note.kind == "bootstrap" for note in other.estimation_warnings)


def test_too_little_data_is_refused_and_a_short_history_is_noted():
    with pytest.raises(mg.InputError, match="at least 5 years"):
        mg.fit(population(), "recommended", years=(2007, 2010))
    with pytest.raises(mg.InputError, match="100 deaths"):
        mg.fit(population(lives=1), "recommended")
    assert "short history" in kinds(forecast(population(), years=(2001, 2010)))


def test_a_stress_adds_exactly_its_improvement():
    report = mg.analyse("sensitivity", population(), ["recommended"], paths=50, at_ages=[75], volatilities=[0.5])
    before, after = report.charts[0].layers[:2]
    assert np.log1p(-after.y[1, 9]) / np.log1p(-before.y[1, 9]) == pytest.approx(0.99**10, rel=1e-3)
    spreads = report.tables["sensitivity"].column("S.d.")
    assert spreads[2] < 0.9 * spreads[0]


def test_it_is_not_marked_down_for_checks_that_do_not_apply():
    shared = {"models": ["recommended", "M1"], "paths": 50}
    tests = mg.analyse("gof", mg.example(), **shared, years=(1985, 2014))
    card = mg.analyse("plausibility", mg.example(), **shared, years=(1985, 2014), using=[tests]).tables["scorecard"]
    ours, theirs = card.column("Plausibility flags")
    assert card.column("BIC")[0] is None and card.column("Tests failed")[0] is None
    assert ours <= theirs and card.column("Mean rank")[0] == 1
