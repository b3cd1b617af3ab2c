import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import mortgui as mg
from tools import make_example


def test_importing_the_package_loads_nothing_heavy():
    script = (
        "import sys, mortgui; early = 'numpy' in sys.modules; mortgui.fit; "
        "print(early, [name for name in ('PySide6', 'pandas', 'scipy.stats') if name in sys.modules])"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=Path(__file__).parents[1], capture_output=True, text=True, check=True
    )
    assert done.stdout.strip() == "False []"


def test_the_example_is_what_its_script_makes_and_looks_like_a_country():
    made = make_example.simulate()
    for sex, (low, high) in (("male", (77, 82)), ("female", (82, 87))):
        data = mg.example(sex)
        assert data.simulated and "simulated" in data.label.lower()
        assert data.exposure == pytest.approx(made[f"{sex}_exposure"]) and data.deaths == pytest.approx(
            made[f"{sex}_deaths"]
        )
        expectancy = np.exp(-data.m.cumsum(axis=0)).sum(axis=0) + 0.5
        assert low < expectancy[-6] < high and expectancy[0] < expectancy[-6] - 7
        assert expectancy[-5] < expectancy[-6] - 0.5  # 2020
    assert (data.ages[[0, -1]].tolist(), data.years[[0, -1]].tolist()) == ([0, 100], [1965, 2024])


def test_defaults_and_shapes():
    fit = mg.fit(mg.example(), "m7")
    assert (fit.ages[[0, -1]].tolist(), fit.years[[0, -1]].tolist(), fit.m.shape) == ([60, 89], [1975, 2024], (30, 50))
    assert (fit.n_cells, mg.fit(mg.example(), "M5").n_cells) == (1480, 1500)
    simulation = mg.simulate(fit, paths=30)
    assert simulation.q(75).shape == simulation.survivor_index(65).shape == (30, 50) and simulation.years[0] == 2025


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda d: mg.fit(d, "M11"), "Model 'M11' is not known"),
        (lambda d: mg.fit(d, "M7", ages=(60, 120)), "The data cover ages 0-100"),
        (lambda d: mg.fit(d, "M7", xc=110), "M7 has no option 'xc'"),
        (lambda d: mg.fit(d, "M7", likelihood="normal"), "poisson or binomial"),
        (lambda d: mg.fit("deaths.txt", "M7"), "read a file or table first"),
        (lambda d: mg.fit(d, "custom", period_terms=[]), "at least one period term"),
        (lambda d: mg.simulate(mg.fit(d, "M5"), paths=0), "Paths"),
        (lambda d: mg.simulate(mg.fit(d, "M5"), variant="M2A"), "not a variant of M5"),
        (lambda d: mg.simulate(mg.fit(d, "M5"), period_order=(1, 1, 0), innovations="t"), "random walk only"),
        (lambda d: mg.simulate(mg.fit(d, "M7", years=(2020, 2023), min_cohort_cells=1)), "too short to project"),
        (lambda d: mg.simulate(mg.fit(d, "M5"), half_life=2), "fit with the last years in exclude_years"),
        (lambda d: mg.simulate(mg.fit(d, "M3A"), cohort_order=(1, 0, 0)), "process of its own"),
        (lambda d: mg.analyse("capital", d, age=80), "no option 'age'. Those of capital are at_ages"),
        (lambda d: mg.analyse("annuity", d, rate=0.03), "no option 'rate'"),
        (lambda d: mg.MortalityData([1, 3], [2000], [[1], [1]], [[5], [5]]), "consecutive"),
        (lambda d: mg.MortalityData([1], [2000], [[-1]], [[5]]), "negative"),
    ],
)
def test_bad_input_is_explained(call, message):
    with pytest.raises(mg.InputError, match=message):
        call(mg.example())


def test_several_populations_call_for_a_choice():
    both = [replace(mg.example(), population=name) for name in ("North", "South")]
    with pytest.raises(mg.InputError, match="choose the population: 'North' or 'South'"):
        mg.analyse("fit", both, ["M5"])
    assert mg.analyse("fit", both, ["M5"], population="south").subject.startswith("South")
