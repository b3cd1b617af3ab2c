from dataclasses import replace

import numpy as np
import pytest
from scipy.special import expit

import mortgui as mg
from mortgui.engine.data import MortalityData
from mortgui.engine.projection.observed import observed_rates
from mortgui.engine.valuation.life_table import life_expectancy

AGES, YEARS = np.arange(60, 106), np.arange(1980, 2020)
KANNISTO = expit((AGES - 102) * 0.12)[:, None]


def population(m):
    exposure = np.broadcast_to(1e9 * np.exp(-0.15 * (AGES - 60))[:, None], m.shape)
    return MortalityData(AGES, YEARS, np.random.default_rng(0).poisson(m * exposure), exposure)


def improving(yearly=0.02):
    return KANNISTO * np.exp(-yearly * np.outer(np.clip((110 - AGES) / 21, 0, 1), YEARS - 2019))


def up_to_89(data):
    return replace(data, ages=AGES[:30], deaths=data.deaths[:30], exposure=data.exposure[:30])


def central_m(data, model, years=40):
    """Ages 60-119 x years."""
    central = mg.simulate(mg.fit(data, model), paths=10).central
    return np.hstack([central.m_by_age(step, 60, 119) for step in range(years)])


def test_without_older_data_a_kannisto_curve_continues():
    m = central_m(up_to_89(population(np.tile(KANNISTO, YEARS.size))), "M3")
    assert m[30:46, 0] == pytest.approx(KANNISTO[30:, 0], rel=0.01)


@pytest.mark.parametrize("model", ["M1", "M3", "M4", "M5", "M7"])
def test_older_data_set_the_level(model):
    lighter = improving() * np.interp(AGES, [89, 99], [1, 0.75])[:, None]
    expected = lighter[32:, -1] ** 2 / lighter[32:, -2]
    assert central_m(population(lighter), model, 1)[32:46, 0] == pytest.approx(expected, rel=0.015)


def test_an_open_age_group_is_not_taken_for_a_single_age():
    data = population(improving())
    deaths, exposure = (np.vstack([each[:30], each[30:].sum(axis=0)]) for each in (data.deaths, data.exposure))
    grouped = MortalityData(AGES[:31], YEARS, deaths, exposure, open_age=90)
    assert central_m(grouped, "M1") == pytest.approx(central_m(up_to_89(data), "M1"))


def test_improvement_tapers_to_nothing():
    improvement = -np.diff(np.log(central_m(population(improving()), "M1")), axis=1)[:, 10]
    assert improvement[29:] == pytest.approx(0.02 * np.clip((110 - np.arange(89, 120)) / 21, 0, 1), abs=2e-5)


@pytest.mark.parametrize("model", ["M3", "M7", "M9"])
def test_a_cohorts_effect_stays_with_it_and_fades(model):
    marked = improving() * np.where(YEARS - AGES[:, None] == 1940, 1.1, 1)
    extra = np.log(central_m(population(marked), model) / central_m(population(improving()), model))
    ages = np.arange(90, 112)
    own = extra[ages - 60, ages + 1940 - 2020]
    assert own == pytest.approx(np.log(1.1) * np.clip((110 - ages) / 21, 0, 1), abs=0.008)
    extra[ages - 60, ages + 1940 - 2020] = 0
    # Once the fitted cohorts have passed 89, the marked one has also changed the model's own trend.
    assert np.abs(extra[30:, :25]).max() < 0.008


def test_each_path_joins_without_a_step_and_ends_at_one():
    simulation = mg.simulate(mg.fit(mg.example(), "M5"), 30, 200, closure_age=110, bootstrap=4)
    rises = np.diff(np.log(simulation.m_by_age(29, 88, 90)), axis=0)
    assert rises[1] == pytest.approx(rises[0], abs=0.06) and rises.min() > 0
    assert (simulation.q(110) == 1).all() and (simulation.q(109) < 1).all()


def test_chunks_close_as_the_whole_does():
    simulation = mg.simulate(mg.fit(mg.example(), "M3"), 50, 40, bootstrap=3)
    assert simulation.chunk(slice(5, 30)).m_by_age(45, 85, 119) == pytest.approx(
        simulation.m_by_age(45, 85, 119)[:, 5:30]
    )


def test_rates_that_fall_with_age_are_not_continued_in_silence():
    falling = up_to_89(population(np.vstack([improving()[29::-1], improving()[30:]])))
    simulation = mg.simulate(mg.fit(falling, "M5"), 5, 20)
    assert "rough guess" in simulation.closure_warnings(5)[0]
    assert (np.diff(simulation.central.m_by_age(0, 90, 119)[:, 0]) > 0).all()


def test_observed_life_expectancy_uses_each_years_older_deaths():
    m = improving() * np.interp(AGES, [89, 99], [1, 0.75])[:, None]
    found = observed_rates(population(m), (60, 89), (1980, 2019), 106).life_expectancy(65, cohort=False)
    assert found == pytest.approx(life_expectancy(np.vstack([-np.expm1(-m[5:]), np.ones(YEARS.size)])), abs=0.01)


@pytest.mark.parametrize("code", ["BEL", "GBRTENW", "ISL", "JPN", "NZL_MA", "USA"])
def test_life_expectancy_at_90_never_jumps(hmd, code):
    for model in ("M1", "M2", "M3", "M5", "M6", "M7"):
        central = mg.simulate(mg.fit(hmd(code, "female"), model), paths=10).central
        expectancy = life_expectancy(np.hstack(list(central.q_by_year(61, 90, 120))))
        assert np.abs(expectancy[1:] / expectancy[:-1] - 1).max() < 0.03, model
        assert any(each.kind == "closure" for each in central.closure_warnings(61)) == (central.closure.carried < 1)


def test_leaving_a_pandemic_is_eased_without_slowing_the_trend(hmd):
    central = mg.simulate(mg.fit(hmd("BEL"), "recommended", years=(1971, 2020)), paths=10).central
    expectancy = life_expectancy(np.hstack(list(central.q_by_year(10, 90, 120))))
    assert central.closure.carried == 1 and np.abs(expectancy[1:] / expectancy[:-1] - 1).max() < 0.03


def test_an_observed_jump_off_does_not_correct_the_older_ages_twice():
    m = improving() * np.interp(AGES, [60, 78, 89], [1, 1, 1.25])[:, None]
    central = mg.simulate(mg.fit(population(m), "M5"), paths=10, jump_off="observed").central
    assert central.m_by_age(0, 92, 105)[:, 0] == pytest.approx(m[32:, -1] ** 2 / m[32:, -2], rel=0.02)


def test_a_refits_trend_in_the_cohort_effect_is_no_slope_by_age(hmd):
    paths = mg.simulate(mg.fit(hmd("SWE"), "M2", years=(1985, 2019)), 1, 200, bootstrap=8)
    m = paths.m_by_age(0, 89, 119)
    spread = np.log(m).std(axis=1)
    assert spread[6:].max() < spread[0]
    assert paths.chunk(slice(30, 170)).chunk(slice(5, 90)).m_by_age(0, 89, 119) == pytest.approx(m[:, 35:120])
