import gc
import tracemalloc
import warnings

import pytest

from mortgui.engine import arrays
from mortgui.errors import InputWarning
from mortgui.example_data import example_dataset
from mortgui.options import Settings
from mortgui.project import memory
from mortgui.project.keys import apply_changes
from mortgui.project.running import run_analysis
from mortgui.study.cache import Cache
from mortgui.study.study import Study

PATHS = 4000
ONE_SIMULATION = 8 * PATHS * 150 * 4  # bytes: M7 has three period indices and a cohort effect


def study(paths, **changes):
    settings = {"models.chosen": "M7", "projection.paths": paths, "projection.horizon": 150} | changes
    return Study(example_dataset(), apply_changes(Settings(), settings.items()))


@pytest.mark.parametrize("name", ["fans", "pandemic", "sensitivity"])
def test_a_view_holds_one_simulation_at_a_time(name, monkeypatch):
    monkeypatch.setattr(arrays, "_BLOCK_VALUES", PATHS)
    changes = {"sensitivity.volatilities": "2", "projection.parameter_uncertainty": True}
    cache = Cache(ONE_SIMULATION // 3)
    run_analysis(study(10, **changes), name, cache)
    gc.collect()
    tracemalloc.start()
    try:
        run_analysis(study(PATHS, **changes), name, cache)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 1.6 * ONE_SIMULATION
    assert peak < memory.bytes_needed(study(PATHS), name) - memory.bytes_needed(study(PATHS), "data")


def test_a_large_need_is_stated_before_the_work_starts():
    assert not memory.large_need(Study(example_dataset()), memory.ANALYSES)
    with pytest.raises(InputWarning, match=r"Fan charts needs up to about 1\.\d GB"), warnings.catch_warnings():
        warnings.simplefilter("error")
        run_analysis(study(200_000), "fans")
