import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mortgui as mg
from mortgui.engine.valuation.annuity import Annuity
from mortgui.engine.valuation.expectancy_paths import life_expectancies
from mortgui.engine.valuation.life_table import adjusted, life_expectancy, survival
from mortgui.progress import SILENT
from tests.simulated import simulated

FROM_SEVEN = np.array([[1 / 3], [1 / 2], [1.0]])  # l = 30, 20, 10 at ages 7, 8 and 9


@pytest.fixture(scope="module")
def simulation():
    return mg.simulate(mg.fit(simulated("M7"), "M7"), 20, 200, parameter_uncertainty=True)


@pytest.mark.parametrize(
    ("terms", "expected"),
    [
        ({"timing": "advance"}, 2),
        ({}, 1),
        ({"timing": "advance", "frequency": 12}, 2 - 11 / 24),
        ({"frequency": 4}, 1 + 3 / 8),
        ({"timing": "advance", "deferment": 1, "escalation": 0.1}, 1.1 * 2 / 3 + 1.21 / 3),
        ({"interest": [0.5, -0.2]}, 2 / 3 / 1.5 + 1 / 3 / 0.64),
        ({"interest": {1: 0.1, 3: 0.3}}, 2 / 3 / 1.1 + 1 / 3 / 1.44),
        ({"interest": pd.Series([0.5, -0.2])}, 2 / 3 / 1.5 + 1 / 3 / 0.64),
        ({"interest": pd.Series({1: 0.1, 3: 0.3})}, 2 / 3 / 1.1 + 1 / 3 / 1.44),
        ({"mortality": 0.5}, 5 / 6 + 5 / 8),
        ({"term": 1, "timing": "advance", "frequency": 2}, (1 + 5 / 6) / 2),
    ],
)
def test_by_hand(terms, expected):
    assert Annuity(**{"age": 7, "term": None, "interest": 0} | terms).present_values(FROM_SEVEN, 9) == pytest.approx(
        [expected]
    )


@settings(derandomize=True, max_examples=25, deadline=None)
@given(
    age=st.integers(60, 119), split=st.integers(1, 70), interest=st.floats(-0.02, 0.1), escalation=st.floats(0, 0.05),
    frequency=st.sampled_from([1, 4, 12]), timing=st.sampled_from(["advance", "arrears"]),
)  # fmt: skip
def test_temporary_plus_deferred_is_whole_life(simulation, age, split, **terms):
    parts = simulation.annuity(age, split, **terms) + simulation.annuity(age, None, deferment=split, **terms)
    assert parts == pytest.approx(simulation.annuity(age, None, **terms), rel=1e-12)


def test_the_annuity_is_the_discounted_survivor_index(simulation):
    alive = np.cumprod([1 - simulation.q(65 + n)[:, n] for n in range(20)], axis=0).T
    assert simulation.survivor_index(65) == pytest.approx(alive)
    assert simulation.annuity(65, 20, 0.04) == pytest.approx(alive @ 1.04 ** -np.arange(1, 21))


def test_a_flat_curve_is_the_flat_rate(simulation):
    flat = simulation.annuity(65, None, 0.03, frequency=12)
    assert simulation.annuity(65, None, {0.5: 0.03, 30: 0.03}, frequency=12) == pytest.approx(flat, rel=1e-13)


@pytest.mark.parametrize("scale", [1, 0.8, 4])
def test_survival_never_rises_and_everyone_dies(simulation, scale):
    alive = survival(adjusted(simulation.q_by_cohort(65, 56), scale, 55))
    assert (np.diff(alive, axis=0) <= 0).all() and (alive[-1] == 0).all()
    assert -np.diff(alive, axis=0).sum(axis=0) == pytest.approx(np.ones(200), abs=1e-12)


def test_life_expectancy(simulation):
    assert life_expectancy(FROM_SEVEN) == pytest.approx([1.5])
    assert simulation.life_expectancy(70) == pytest.approx(simulation.annuity(70, None, 0) + 0.5)
    for age, years in ((70, 4), (117, 6)):
        period, cohort = life_expectancies(simulation, age, years, SILENT)
        for step in range(years):
            assert period[step] == pytest.approx(simulation.life_expectancy(age, False, step))
            assert cohort[step] == pytest.approx(simulation.life_expectancy(age, True, step))


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        ({"interest": 4}, "0.04 for 4%"),
        ({"term": 0}, "term"),
        ({"timing": "late"}, "arrears or advance"),
        ({"age": 50}, "youngest fitted, 60"),
    ],
)
def test_bad_terms_are_explained(simulation, terms, message):
    with pytest.raises(mg.InputError, match=message):
        simulation.annuity(**terms)
