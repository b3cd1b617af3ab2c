"""The built-in example. It is simulated, by tools/make_example.py."""

from functools import cache

import numpy as np

from mortgui.engine.data import Dataset, MortalityData
from mortgui.resources import resource


@cache
def example_dataset() -> Dataset:
    with np.load(resource("example.npz"), allow_pickle=False) as stored:
        ages, years = stored["ages"], stored["years"]
        counts = {sex: np.array([stored[f"{sex}_deaths"], stored[f"{sex}_exposure"]]) for sex in ("male", "female")}
    counts["total"] = counts["male"] + counts["female"]
    source = "Built-in example (simulated, not a real population)"
    return Dataset(
        tuple(
            MortalityData(ages, years, deaths, exposure, "Simulated example", series, source, simulated=True)
            for series, (deaths, exposure) in counts.items()
        )
    )
