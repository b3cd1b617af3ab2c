"""Li-Lee for the Netherlands among seven countries, from the counts to simulated life expectancies."""

from functools import partial
from pathlib import Path

import numpy as np

import mortgui as mg
from benchmarks.timing import fastest
from mortgui.engine.data import MortalityData

GROUP = ("BEL", "FRATNP", "GBR_NP", "ISL", "LUX", "NLD", "SWE")
PATHS = 10_000


def _expectancies(countries: list[MortalityData], model: str, **options: object) -> list[np.ndarray]:
    found = []
    for data in countries:
        fit = mg.fit(data, model, (0, 90), (1983, 2019), **options)  # type: ignore[arg-type]
        simulation = mg.simulate(fit, horizon=121, paths=PATHS)
        found += [simulation.life_expectancy(age) for age in (0, 65)]
    return found


def li_lee(hmd: Path) -> str:
    """Each sex is fitted and simulated jointly with the other. The peer is Lee-Carter for each, with no group."""
    everyone = mg.read_all(*(hmd / code for code in GROUP))
    group = [each for each in everyone if each.series != "total"]
    countries = [everyone.choose("NLD", sex) for sex in ("male", "female")]
    seconds, found = fastest(partial(_expectancies, countries, "LL", group=group, group_years=(1970, 2019)), 3)
    alone, _ = fastest(partial(_expectancies, countries, "M1"), 3)
    together = np.corrcoef(found[0], found[2])[0, 1]
    return f"{seconds:.2f} s, {seconds / alone:.1f} times Lee-Carter alone; the sexes' e(0) correlate at {together:.2f}"
