"""Next year's best estimates, by simulating a year of deaths and refitting (Richards, Currie and Ritchie, 2014)."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mortgui.engine.arrays import Floats
from mortgui.engine.data import MortalityData
from mortgui.engine.models.cells import Window, select_cells
from mortgui.engine.models.fitting import fit_cells
from mortgui.engine.populations.revision import RevisedSource
from mortgui.engine.populations.source import LinkedSource
from mortgui.engine.projection.rates import Rates, TabulatedRates
from mortgui.engine.projection.simulation import Simulation
from mortgui.engine.projection.sources import source_for
from mortgui.engine.projection.states import Streams
from mortgui.engine.recommended.revision import revised_rates
from mortgui.engine.recommended.source import RecommendedSource
from mortgui.errors import InputError
from mortgui.progress import Progress


class Revised(NamedTuple):
    rates: Rates  # a path for each refit: the simulated year, then the refit's central projection
    lost: tuple[int, ...] = ()  # the paths whose refits failed

    @property
    def failures(self) -> int:
        return len(self.lost)


def revised_projections(simulation: Simulation, window: Window, years: int, progress: Progress) -> Revised:
    """One refit for each path of `simulation`, projected to `years` years from today."""
    if isinstance(simulation.source, LinkedSource):
        return Revised(Simulation(RevisedSource.of(simulation.source), replace(simulation.projection, horizon=years)))
    fit, first, top = simulation.fit, simulation.first_age, simulation.top_age
    projection = replace(simulation.projection, horizon=max(years - 1, 1), parameter_uncertainty=False, excess=None)
    window = replace(window, years=(window.years[0], window.years[1] + 1))
    next_m = simulation.fitted_rates(0, first, top)
    exposure = _next_exposure(simulation, next_m)
    rng = Streams.of(fit, projection.seed)("deaths")
    # A fading excess is expected, so it is kept out of the refit's data and put back into its projection.
    start = simulation.jump_off
    fading = np.array([start.fading(step) if start else np.ones(len(next_m)) for step in range(projection.horizon + 1)])
    deaths = rng.poisson(np.minimum(exposure * next_m / fading[0, :, None], 1e15))
    if isinstance(simulation.source, RecommendedSource):
        ratios = np.ones((len(next_m), 1)) if start is None else start.ratios[:, None]
        m = revised_rates(simulation.source, deaths, exposure * ratios, projection.horizon)
        m *= ratios * fading[1:, :, None]
        return Revised(TabulatedRates(np.concatenate([next_m[None], m]), first, simulation.closure_age))
    paths, lost = [], set(range(simulation.paths))
    for path, share in progress.over(range(simulation.paths)):
        data = MortalityData(
            fit.ages,
            np.r_[fit.years, simulation.first_year],
            np.column_stack([fit.cells.deaths, deaths[:, path]]),
            np.column_stack([fit.cells.exposure, exposure[:, path]]),
        )
        try:
            refit = fit_cells(select_cells(data, window, fit.specification.binomial), fit.specification, share, fit)
            central = Simulation(source_for(refit, projection, share, simulation.source), projection, is_central=True)
        except InputError:
            continue
        if refit.converged:
            later = [central.fitted_rates(step, first, top)[:, 0] for step in range(projection.horizon)]
            paths.append([next_m[:, path], *(later * fading[1:])])
            lost.remove(path)
    if len(paths) < simulation.paths / 2:
        raise InputError(f"Most refits of {fit.name} fail on these data. Choose other ages or years, or another model.")
    m = np.ascontiguousarray(np.moveaxis(np.array(paths), 0, -1))
    return Revised(TabulatedRates(m, first, simulation.closure_age, simulation.central), tuple(sorted(lost)))


def _next_exposure(simulation: Simulation, next_m: Floats) -> Floats:
    """The latest exposures, a year older and thinned by mortality; the youngest age keeps its own."""
    cells = simulation.fit.cells
    known = cells.exposure > 0
    latest = known.shape[1] - 1 - known[:, ::-1].argmax(axis=1)
    exposure = np.nan_to_num(cells.exposure[np.arange(cells.ages.size), latest])[:, None]
    aged = exposure[:-1] * np.exp(-(next_m[:-1] + next_m[1:]) / 2)
    return np.vstack([np.broadcast_to(exposure[0], next_m[0].shape), aged])
