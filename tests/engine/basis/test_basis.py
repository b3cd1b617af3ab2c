from functools import cache

import numpy as np
import pytest

import mortgui as mg
from mortgui.engine.basis.convergence import AGES as SCALE_AGES
from mortgui.engine.basis.convergence import converging, recent_rates

AGES = np.arange(50, 121)
TABLE = mg.MortalityTable(AGES, np.r_[np.minimum(0.003 * 1.1 ** (AGES[:-1] - 50), 0.6), 1], "Invented")


@cache
def simulation():
    return mg.simulate(mg.fit(mg.example(), "M7", years=(1990, 2019), exclude_years=[2005]), paths=50)


def test_a_scale_is_applied_a_column_at_a_time_in_both_directions():
    scale = mg.Scale([60, 61], [2021, 2022], [[0.01, 0.02], [0.03, -0.04]])
    basis, q = mg.Basis(TABLE, 2020, scale), dict(zip(AGES.tolist(), TABLE.q, strict=True))
    assert basis.q(60, 2020) == q[60] and basis.q(62, 2030) == q[62]
    assert basis.q(61, 2024) == pytest.approx(q[61] * 0.97 * 1.04**3)
    assert basis.q(55, 2022) == pytest.approx(q[55] * 0.99 * 0.98)
    assert basis.q(60, 2018) == pytest.approx(q[60] / 0.99**2)


def test_the_percentage_is_capped_and_leaves_the_closing_rate():
    assert mg.Basis(TABLE, percent=2).q(119, 2020) == 1 == mg.Basis(TABLE, 2000, 0.02, 0.5).q(120, 2050)
    rated = mg.Basis(TABLE, 2020, 0.01, 0.9, age_rating=-2)
    assert rated.q(67, 2022) == pytest.approx(0.9 * TABLE.q[15] * 0.99**2) and rated.closure_age == 122


def test_a_level_table_has_closed_forms():
    basis, ratio = mg.Basis(mg.MortalityTable(AGES, np.r_[np.full(70, 0.1), 1])), 0.9 / 1.04
    assert basis.life_expectancy(60, 2020) == pytest.approx(9 * (1 - 0.9**60) + 0.5)
    assert basis.annuity(60, 2020, interest=0.04, timing="advance") == pytest.approx((1 - ratio**61) / (1 - ratio))


def test_a_table_that_stops_short_is_extended_and_says_so():
    short = mg.MortalityTable(AGES[:31], TABLE.q[:31], "Employees")
    basis = mg.Basis(short)
    rates = [basis.q(age, 2020) for age in range(80, 121)]
    assert rates[0] == TABLE.q[30] and np.all(np.diff(rates) > 0) and rates[5] == pytest.approx(TABLE.q[35], rel=0.03)
    assert "stops at age 80" in basis.notes[0] and basis.notes[0].level == "warning"


def test_a_models_improvements_come_path_by_path():
    basis, paths, fit = mg.Basis(TABLE, 2012, simulation()), simulation(), simulation().fit
    assert basis.q(70, 2012) == pytest.approx(np.full(50, TABLE.q[20]))
    assert basis.q(70, 2030) == pytest.approx(TABLE.q[20] * paths.q(70)[:, 10] / fit.q[10, 22])
    assert basis.q(55, 2030) / TABLE.q[5] == pytest.approx(basis.q(60, 2030) / TABLE.q[10], rel=0.005)
    assert (basis.q(70, 2005) ** 2)[0] == pytest.approx((basis.q(70, 2004) * basis.q(70, 2006))[0], rel=0.02)
    values = basis.annuity(65, 2021)
    assert values.shape == (50,) and np.quantile(values, 0.1) < basis.central.annuity(65, 2021) < np.quantile(
        values, 0.9
    )
    assert basis.chunk(slice(10, 20)).annuity(65, 2021) == pytest.approx(values[10:20])


def test_borrowed_shocks_leave_the_best_estimate_alone():
    fixed, shaken, paths = mg.Basis(TABLE, 2012, 0.01), mg.Basis(TABLE, 2012, 0.01, shocks=simulation()), simulation()
    assert shaken.central.annuity(65, 2021) == fixed.annuity(65, 2021)
    assert shaken.q(70, 2030) == pytest.approx(fixed.q(70, 2030) * paths.q(70)[:, 10] / paths.central.q(70)[0, 10])
    assert np.all(shaken.q(70, 2015) == fixed.q(70, 2015))


@pytest.mark.parametrize(
    ("attempt", "cause"),
    [
        (lambda: mg.Basis(TABLE, improvements=0.01), "base year"),
        (lambda: mg.Basis(TABLE, 2020, 1.5), "write 3% or 0.03"),
        (lambda: mg.Basis(TABLE, percent=95), "percentage"),
        (lambda: mg.Basis("t3534.xml"), "read_table"),
        (lambda: mg.Basis(TABLE).q(45, 2020), "none for 45"),
        (lambda: mg.Basis(TABLE).annuity(45, 2020), "none for 45"),
        (lambda: mg.Basis(TABLE).annuity(65, 2020, spouse=mg.Basis(TABLE), spouse_age=62), "spouse_share"),
        (lambda: mg.Basis(TABLE, 1980, simulation()), "fitted from 1990"),
        (lambda: mg.Basis(TABLE, younger=mg.MortalityTable([20, 21], [0.001, 0.001])), "cannot lead up to"),
    ],
)
def test_mistakes_are_named(attempt, cause):
    with pytest.raises(mg.InputError, match=cause):
        attempt()


def test_recent_rates_recover_a_known_improvement_and_converge():
    ages, years = np.arange(20, 100), np.arange(1990, 2020)
    true = 0.03 - 0.0002 * ages
    q = 0.0005 * np.exp(0.08 * (ages[:, None] - 20)) * (1 - true[:, None]) ** (years - 1990)
    exposure = np.full(q.shape, 1e6)
    deaths = np.random.default_rng(1).poisson(-exposure * np.log1p(-q)).astype(float)
    deaths[:, 15] *= 2
    recent = recent_rates(mg.MortalityData(ages, years, deaths, exposure), np.delete(years, 15))
    assert recent.years[-1] == 2017 and recent.rates[30:75, -1] == pytest.approx(true[30:75], abs=0.003)
    assert not recent.rates[SCALE_AGES >= 115].any()
    scale = converging(recent, 0.015, "85-110")
    assert scale.rates[[40, 65, 75, 90], -1] == pytest.approx([0.015, 0.015, 0.009, 0])
