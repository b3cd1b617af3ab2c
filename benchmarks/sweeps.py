"""`python -m benchmarks.sweeps [starts] [flags]`: checks over every population under MORTGUI_SHARED, in minutes.

starts  Does any other starting point reach a higher maximum than the fit reports?
flags   Is every absurd projection flagged, how many others are, and how far does life expectancy at 90 jump?
"""

import os
import sys
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

import mortgui as mg
from mortgui.engine.data import Dataset, MortalityData
from mortgui.engine.models.parameters import Problem
from mortgui.engine.models.result import FactorFit
from mortgui.engine.models.solving.information import Singular
from mortgui.engine.models.solving.newton import least_squares_start, solution_at, solve_bilinear
from mortgui.engine.valuation.life_table import life_expectancy
from mortgui.findings import IMPLAUSIBLE
from mortgui.progress import SILENT
from mortgui.study.catalogue import ModelsOptions
from mortgui.study.context import Context
from mortgui.study.study import Study

# A name, the model and its options, and the years between the ends of its windows.
_FREE_LOADINGS: list[tuple[str, str, dict[str, Any], int]] = [
    ("M1", "M1", {}, 1),
    ("M2, cohort loading 1", "M2", {"cohort_loading": "one"}, 5),
    ("M2", "M2", {}, 20),
    ("Two free loadings", "custom", {"period_terms": "free, second-free", "cohort_term": "none"}, 20),
]
_PROJECTED = ("recommended", "M1", "M2A", "M2B", "M3A", "M3B", "M4", "M5", "M6", "M7", "M8B", "M9", "M10", "APCI")


def _series() -> Iterator[MortalityData]:
    for folder in sorted((Path(os.environ["MORTGUI_SHARED"]) / "data" / "hmd").iterdir()):
        yield from (each for each in mg.read_all(folder) if each.series != "total")


def gain_from_other_starts(fit: FactorFit, rng: np.random.Generator, starts: int = 4) -> float:
    """The most that random loadings add to the (penalised) log-likelihood, at a maximum that the fit would accept."""
    problem, gain = Problem(fit.structure, fit.cells, False), 0.0
    own = problem.compressed(fit.parameters)
    if fit.shrinkage:
        scale = own.cohort_loading.mean()
        own = type(own)(own.age_terms, own.loadings, own.kappa, own.cohort_loading / scale, own.gamma * scale, 0)
    reported = solution_at(problem, own, fit.shrinkage).objective
    for _ in range(starts):
        loadings, cohort = fit.structure.loadings(fit.ages).copy(), fit.structure.cohort_loading(fit.ages)
        for k in fit.structure.free_period:
            loadings[:, k] = np.polyval(rng.normal(size=3), np.linspace(-1, 1, fit.ages.size))
        if fit.structure.cohort == "free":
            cohort = 1 + rng.uniform(-0.8, 0.8) * np.linspace(-1, 1, fit.ages.size)
        with suppress(Singular), np.errstate(all="ignore"):
            start = least_squares_start(problem, loadings, cohort)[0].parameters
            other = solve_bilinear(problem, start, SILENT, fit.shrinkage, 60)
            loading = other.parameters.cohort_loading
            if other.converged and (fit.structure.cohort != "free" or (loading / loading.mean()).min() > 0.1):
                gain = max(gain, other.objective - reported)
    return gain


def starts(series: list[MortalityData]) -> None:
    rng = np.random.default_rng(0)
    for name, model, options, stride in _FREE_LOADINGS:
        tally: Counter[str] = Counter()
        for data in series:
            for end in range(int(data.years[-1]), max(int(data.years[0]) + 18, 1919), -stride):
                with suppress(mg.InputError):
                    fit = mg.fit(data, model, (60, 89), (end - 19, end), min_cohort_cells=5, **options)
                    assert isinstance(fit, FactorFit)
                    tally["windows"] += 1
                    if not fit.converged:
                        tally["said not to converge"] += 1
                    elif (gain := gain_from_other_starts(fit, rng)) > 0.01:
                        tally["beaten"] += 1
                        print(f"  {name}, {data.label}, {end - 19}-{end}: beaten by {gain:.2f}")
        print(f"{name}: {dict(tally)}", flush=True)


def flags(series: list[MortalityData]) -> None:
    """Absurd: cohort life expectancy at 65 over 1 year below, or over 5 above, M1's period figure."""
    tallies: dict[str, Counter[str]] = {model: Counter() for model in _PROJECTED}
    largest_jump = 0.0
    for data in series:
        context = Context(Study(Dataset((data,))).including(ModelsOptions(_PROJECTED))).projecting(paths=400)
        period = np.median(context.simulation("M1").life_expectancy(65, cohort=False))
        for model, tally in tallies.items():
            simulation = context.simulation(model)
            absurd = not -1 <= np.median(simulation.life_expectancy(65)) - period <= 5
            flag = next((note for note in context.notes if (note.kind, note.subject) == (IMPLAUSIBLE, model)), None)
            tally["absurd"] += absurd
            tally["absurd, not flagged"] += absurd and flag is None
            tally["flagged, not absurd"] += flag is not None and not absurd
            tally["cured by a shorter history"] += bool(flag and flag.remedy and flag.remedy.otherwise)
            at_90 = life_expectancy(np.hstack(list(simulation.central.q_by_year(61, 90, 120))))
            largest_jump = max(largest_jump, np.abs(at_90[1:] / at_90[:-1] - 1).max())
    for model, tally in tallies.items():
        print(f"{model}, of {len(series)}: {dict(tally)}")
    print(f"Largest yearly change in life expectancy at 90: {largest_jump:.2%}")


if __name__ == "__main__":
    with threadpool_limits(1):
        everyone = list(_series())
        for sweep in (starts, flags):
            if sweep.__name__ in sys.argv[1:] or not sys.argv[1:]:
                sweep(everyone)
