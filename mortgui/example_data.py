"""The built-in example. It is simulated, by tools/make_example.py."""

from functools import cache

import numpy as np

from mortgui.engine.data import Dataset, MortalityData
from mortgui.resources import resource

_SOURCE = "Built-in example (simulated, not a real population)"
_SEXES = ("male", "female")
_COMPANIONS = {
    "north": "Simulated North",
    "south": "Simulated South",
    "west": "Simulated West",
    "book": "Simulated book",
}


@cache
def example_dataset() -> Dataset:
    """One country. Its neighbours and a pension book come as companions, to try the models of several populations."""
    with np.load(resource("example.npz"), allow_pickle=False) as stored:
        ages, years = stored["ages"], stored["years"]
        country = [np.array([stored[f"{sex}_deaths"], stored[f"{sex}_exposure"]]) for sex in _SEXES]
        others = {name: [stored[f"{key}_{sex}"] for sex in _SEXES] for key, name in _COMPANIONS.items()}

    def series(name: str, by_sex: list[np.ndarray]) -> list[MortalityData]:
        # A smaller table holds the oldest ages and the latest years.
        return [
            MortalityData(
                ages[-len(deaths) :], years[-deaths.shape[1] :], deaths, exposure, name, sex, _SOURCE, simulated=True
            )
            for sex, (deaths, exposure) in zip((*_SEXES, "total"), (*by_sex, by_sex[0] + by_sex[1]), strict=True)
        ]

    companions = (each for name, by_sex in others.items() for each in series(name, by_sex))
    return Dataset(tuple(series("Simulated example", country)), tuple(companions))
