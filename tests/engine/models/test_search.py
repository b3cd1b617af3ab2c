import numpy as np
import pytest

import mortgui as mg
from benchmarks.sweeps import gain_from_other_starts
from tests.simulated import AGES, data_from


def test_lee_carter_passes_over_a_lower_maximum(hmd):
    fit = mg.fit(hmd("NLD"), "M1", (60, 89), (1962, 1981), min_cohort_cells=5)
    assert fit.converged and fit.loglik == pytest.approx(-3048.395, abs=0.001)


@pytest.mark.parametrize(
    ("code", "sex", "years", "model", "options"),
    [
        ("ESP", "male", (1928, 1937), "M1", {}),
        ("ISL", "male", (1955, 1964), "M1", {}),
        ("ISL", "female", (1941, 1960), "M2", {"cohort_loading": "one"}),
        ("ISL", "female", (1941, 1960), "M2", {}),
    ],
)
def test_no_other_start_does_better_where_there_are_several_maxima(hmd, code, sex, years, model, options):
    fit = mg.fit(hmd(code, sex), model, (60, 89), years, min_cohort_cells=5, **options)
    assert fit.converged and gain_from_other_starts(fit, np.random.default_rng(1), 6) < 0.01


def test_the_stronger_of_two_patterns_is_found_though_the_weaker_looks_like_a_trend():
    young, years = (AGES < 72)[:, None], np.linspace(-1, 1, 20)
    m = 0.03 * np.exp(np.where(young, -0.05 * years, 0.12 * np.cos(3 * np.pi * years)))
    loading = np.abs(mg.fit(data_from(m), "M1").parameters.loadings[:, 0])
    assert loading[~young[:, 0]].min() > 3 * loading[young[:, 0]].max()
