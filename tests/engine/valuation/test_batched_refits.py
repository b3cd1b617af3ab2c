from dataclasses import replace

import numpy as np
import pytest

import mortgui as mg
from mortgui.engine.models.cells import Window
from mortgui.engine.valuation.capital import one_year
from mortgui.progress import SILENT
from tests.simulated import simulated

CASES = [(model, {}, {}) for model in ("M1", "M2", "M3", "M5", "M6", "M7", "M8", "M9", "APCI")] + [
    ("M7", {"likelihood": "binomial", "exclude_years": (1980, 1989)}, {"period_lookback": 12, "cohort_lookback": 20}),
    ("M6", {}, {"cohort_trend": "none", "innovations": "t"}),
]


def both_ways(fit, projection, monkeypatch, paths=10):
    """The batched and the one-by-one rates, and how many paths the batch settled."""
    years = fit.years[~fit.cells.years_used].tolist()
    window = Window((fit.ages[0], fit.ages[-1]), (fit.years[0], fit.years[-1]), tuple(years), min_cohort_cells=5)
    simulation, settled, batch = mg.simulate(fit, 1, paths, **projection), [], one_year.batched_projections
    monkeypatch.setattr(one_year, "batched_projections", lambda *given: settled.append(batch(*given)) or settled[0])
    found = [one_year.revised_projections(simulation, window, 40, SILENT)]
    monkeypatch.setattr(one_year, "can_batch", lambda _: False)
    found.append(one_year.revised_projections(simulation, window, 40, SILENT))
    assert found[0].lost == found[1].lost
    return *(np.array([each.rates.m_by_age(step, 60, 100) for step in range(40)]) for each in found), settled[0].sum()


@pytest.mark.parametrize(("model", "fitting", "projection"), CASES)
def test_a_batch_gives_what_refitting_one_by_one_does(model, fitting, projection, monkeypatch):
    fit = mg.fit(simulated(model), model, min_cohort_cells=5, **fitting)
    together, singly, settled = both_ways(fit, projection, monkeypatch)
    assert settled == 10 and together == pytest.approx(singly, rel=1e-4)


def test_a_shrunk_cohort_loading_is_batched_too(hmd, monkeypatch):
    fit = mg.fit(hmd("SWE"), "M2", years=(1990, 2009))
    together, singly, settled = both_ways(fit, {}, monkeypatch)
    assert fit.shrinkage and settled and together == pytest.approx(singly, rel=1e-4)


def test_paths_that_the_batch_cannot_settle_are_refitted_singly(monkeypatch):
    data = simulated("M5", lives=8)
    fit = mg.fit(replace(data, exposure=data.exposure * np.r_[np.ones(29), 0.25]), "M5", min_cohort_cells=5)
    together, singly, settled = both_ways(fit, {}, monkeypatch, 30)
    assert settled < 30 and together == pytest.approx(singly, rel=1e-3)
