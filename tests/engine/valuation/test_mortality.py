import pytest

import mortgui as mg
from tests.simulated import simulated


@pytest.mark.parametrize(("model", "settings"), [("M1", {}), ("M7", {}), ("M4", {}), ("M5", {"bootstrap": 10})])
def test_a_chunk_has_the_same_rates_as_its_paths_of_the_whole(model, settings):
    whole = mg.simulate(mg.fit(simulated("M7"), model), 5, 50, **settings)
    chunk = whole.chunk(slice(13, 37))
    assert chunk.paths == 24
    assert chunk.q_by_age(30, 60, 120) == pytest.approx(whole.q_by_age(30, 60, 120)[:, 13:37], rel=1e-12)
