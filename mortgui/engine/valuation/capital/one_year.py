"""Next year's best estimates, by simulating a year of deaths and refitting (Richards, Currie and Ritchie, 2014)."""

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mortgui.engine.arrays import Floats
from mortgui.engine.data import MortalityData
from mortgui.engine.models.cells import Window, select_cells
from mortgui.engine.models.fitting import fit_cells
from mortgui.engine.models.solving.information import Singular
from mortgui.engine.populations.revision import RevisedSource
from mortgui.engine.populations.source import LinkedSource
from mortgui.engine.projection.rates import Rates, TabulatedRates
from mortgui.engine.projection.simulation import Simulation
from mortgui.engine.projection.sources import FactorSource, Source, source_for
from mortgui.engine.projection.states import Streams
from mortgui.engine.recommended.revision import revised_rates
from mortgui.engine.recommended.source import RecommendedSource
from mortgui.engine.valuation.capital.batched_refits import batched_projections, can_batch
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
    deaths = rng.poisson(np.minimum(exposure * next_m / fading[0, :, None], 1e15)).astype(float)
    if isinstance(simulation.source, RecommendedSource):
        ratios = np.ones((len(next_m), 1)) if start is None else start.ratios[:, None]
        m = revised_rates(simulation.source, deaths, exposure * ratios, projection.horizon)
        m *= ratios * fading[1:, :, None]
        m = np.concatenate([next_m[None], m])
        return Revised(TabulatedRates(m, first, simulation.closure_age, simulation.central))

    def refitted(deaths: Floats, exposure: Floats, progress: Progress) -> Source:
        data = MortalityData(
            fit.ages,
            np.r_[fit.years, simulation.first_year],
            np.column_stack([fit.cells.deaths, deaths]),
            np.column_stack([fit.cells.exposure, exposure]),
        )
        refit = fit_cells(select_cells(data, window, fit.specification.binomial), fit.specification, progress, fit)
        return source_for(refit, projection, progress, simulation.source)

    m, done = np.empty((projection.horizon + 1, *next_m.shape)), np.zeros(simulation.paths, dtype=bool)
    with suppress(InputError, Singular):
        typical = refitted(_trimmed_mean(deaths), _trimmed_mean(exposure), progress.part(0, 0))
        if isinstance(typical, FactorSource) and can_batch(typical):
            done = batched_projections(typical, deaths, exposure, m[1:], progress.part(0, 0.7))
    for path, share in progress.part(0.7 * done.any(), 1).over(np.flatnonzero(~done).tolist()):
        with suppress(InputError):
            central = Simulation(refitted(deaths[:, path], exposure[:, path], share), projection, is_central=True)
            m[1:, :, path] = [central.fitted_rates(step, first, top)[:, 0] for step in range(projection.horizon)]
            done[path] = central.fit.converged
    if done.mean() < 0.5:
        raise InputError(f"Most refits of {fit.name} fail on these data. Choose other ages or years, or another model.")
    m[0] = next_m
    m = m if done.all() else m[:, :, done]
    m[1:] *= fading[1:, :, None]
    lost = tuple(np.flatnonzero(~done).tolist())
    return Revised(TabulatedRates(m, first, simulation.closure_age, simulation.central), lost)


def _trimmed_mean(counts: Floats) -> Floats:
    """Across the paths; heavy-tailed shocks make the plain mean wild."""
    cut = counts.shape[1] // 20
    return np.sort(counts, axis=1)[:, cut : counts.shape[1] - cut].mean(axis=1)


def _next_exposure(simulation: Simulation, next_m: Floats) -> Floats:
    """The latest exposures, a year older and thinned by mortality; the youngest age keeps its own."""
    cells = simulation.fit.cells
    known = cells.exposure > 0
    latest = known.shape[1] - 1 - known[:, ::-1].argmax(axis=1)
    exposure = np.nan_to_num(cells.exposure[np.arange(cells.ages.size), latest])[:, None]
    aged = exposure[:-1] * np.exp(-(next_m[:-1] + next_m[1:]) / 2)
    return np.vstack([np.broadcast_to(exposure[0], next_m[0].shape), aged])
