"""The quantiles that fan charts draw, taken from a simulation so that it need not be kept."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from mortgui.analyses.presentation.drawing import FAN_LEVELS
from mortgui.analyses.presentation.tabulating import percent
from mortgui.engine.arrays import Floats, Ints
from mortgui.engine.models.result import Fit
from mortgui.engine.projection.simulation import Simulation
from mortgui.engine.summaries import quantiles
from mortgui.options import Choice, option
from mortgui.progress import Progress
from mortgui.study.context import Context


def layout_option() -> Any:
    choices = Choice({"overlaid": "Models overlaid", "apart": "Models apart"})
    return option("overlaid", choices, "Layout", "All models on one chart, or a chart for each.")


def fan_caption(levels: Sequence[float] = FAN_LEVELS) -> str:
    return f"Lines are medians. The shaded bands hold 50% and {percent(levels[-1] - levels[0])} of the paths."


@dataclass(frozen=True, eq=False)
class Fans:
    """Each array is levels x years, or levels x cohorts."""

    fit: Fit
    years: Ints
    q: dict[int, Floats]
    cohorts: Ints | None
    gamma: Floats | None


def fans_of(
    context: Context,
    simulation: Simulation,
    ages: Sequence[int],
    progress: Progress,
    levels: Sequence[float] = FAN_LEVELS,
) -> Fans:
    q = {}
    for age, share in progress.part(0, 0.9).over(ages):
        each_year = simulation.q_by_year(simulation.horizon, age, age, share)
        q[age] = np.hstack([quantiles(rates, levels) for rates in each_year])
    context.note_closure(simulation, max(ages), simulation.horizon, progress.part(0.9, 1))
    if not simulation.fit.specification.has_cohort:
        return Fans(simulation.fit, simulation.years, q, None, None)
    cohorts, gamma = simulation.gamma()
    return Fans(simulation.fit, simulation.years, q, cohorts, quantiles(gamma, levels))
