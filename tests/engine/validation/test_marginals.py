import numpy as np
import pytest

import mortgui as mg
from mortgui.engine.validation.marginals import has_marginals, marginals
from mortgui.progress import SILENT
from tests.simulated import simulated

LEVELS = np.array([0.01, 0.05, 0.5, 0.95, 0.99])


@pytest.mark.parametrize("uncertain", [False, True])
@pytest.mark.parametrize(
    ("model", "options"), [("M1", {"jump_off": "observed"}), ("M2", {}), ("M3A", {}), ("M5", {}), ("M7", {})]
)
def test_marginals_are_those_of_the_simulated_paths(model, options, uncertain):
    fit = mg.fit(simulated(model[:2]), model, years=(1975, 1989), exclude_years=[1989])
    simulation = mg.simulate(fit, 12, 40_000, parameter_uncertainty=uncertain, **options)
    steps = [0, 5, 11]
    paths = np.array([simulation.q_by_age(step, 60, 84) for step in steps])
    outcomes = np.full((12, 25), 0.01)
    outcomes[steps] = np.quantile(paths, 0.2, axis=2)
    assert has_marginals(simulation.source)
    quantiles, chances = marginals(simulation.source, LEVELS, outcomes, SILENT)
    below = (paths[:, :, None] <= quantiles[steps, :, :, None]).mean(axis=3)
    assert (np.abs(below - LEVELS) < 5 * np.sqrt(LEVELS * (1 - LEVELS) / 40_000)).all()
    assert chances[steps] == pytest.approx(0.2, abs=0.01)


def test_other_processes_are_left_to_simulation():
    fit = mg.fit(simulated("M5"), "M5", exclude_years=[1989])
    for options in ({"period_order": (1, 1, 0)}, {"half_life": 2}):
        assert not has_marginals(mg.simulate(fit, 2, 10, **options).source)
