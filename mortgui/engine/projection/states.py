"""Simulated paths of the state variables, from which any cell's predictor follows."""

import zlib
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from mortgui.engine.arrays import Floats, Ints
from mortgui.engine.models.result import FactorFit, Fit
from mortgui.engine.projection.closure import TOP_AGES, at_top
from mortgui.engine.projection.settings import Projection
from mortgui.engine.projection.time_series import arima_paths
from mortgui.engine.projection.time_series.dynamics import Dynamics
from mortgui.engine.projection.time_series.period import PeriodProcess, RandomWalk, expected_indices
from mortgui.progress import Progress


class States(Protocol):
    @property
    def nbytes(self) -> int: ...

    def predictor(self, rows: slice, step: int) -> Floats:
        """Ages x paths, for these rows of the fitted ages, `step` years after the first projected year."""

    def chunk(self, paths: slice) -> "States":
        """A view of some of the paths."""


def cohort_effects(states: States, births: Ints) -> Floats:
    """Cohorts x paths, or x 1: the effect on the predictor at the top fitted age of those born in these consecutive
    years. States that have one offer it as a method of this name."""
    own = getattr(states, "cohort_effects", None)
    return np.zeros((births.size, 1)) if own is None else own(births)


@dataclass(frozen=True)
class Streams:
    """A random stream for each purpose, drawn year by year, so that a longer horizon extends the same paths.

    They derive from the seed, the model and the window alone. Variants of a model share their shocks.
    """

    entropy: tuple[int, ...]

    @classmethod
    def of(cls, fit: Fit, seed: int, *more: int) -> "Streams":
        years = fit.years[fit.cells.years_used]
        return cls((seed, zlib.crc32(fit.name.encode()), int(years[0]), int(years[-1]), *more))

    def __call__(self, purpose: str) -> np.random.Generator:
        return np.random.Generator(np.random.SFC64([zlib.crc32(purpose.encode()), *self.entropy]))


def standard_shocks(period: PeriodProcess, streams: Streams, steps: int, paths: int, progress: Progress) -> Floats:
    """(1 + steps) x indices x paths. Row 0, always normal, is for drawing the drift."""
    rng, shocks = streams("period"), np.empty((1 + steps, len(period.root), paths))
    tails = period.tails if isinstance(period, RandomWalk) else None
    for step, row in enumerate(shocks):
        progress(step / len(shocks))
        if step and tails is not None:
            row[:] = tails.shocks(rng, paths)
        else:
            rng.standard_normal(out=row)
    return shocks


@dataclass(frozen=True, eq=False)
class FactorStates:
    fit: FactorFit
    kappa: Floats  # steps x indices x paths
    known_gamma: Floats  # from the window's first cohort to the last fitted one, gaps interpolated
    future_gamma: Floats  # later cohorts x paths

    @property
    def nbytes(self) -> int:
        return self.kappa.nbytes + self.future_gamma.nbytes

    def predictor(self, rows: slice, step: int) -> Floats:
        fit, parameters = self.fit, self.fit.parameters
        loadings = parameters.loadings[rows]
        total = loadings @ self.kappa[step] if loadings.shape[1] > 1 else loadings * self.kappa[step]
        level = parameters.static(np.array([fit.years[-1] + 1.0 + step]))[0, rows]
        if self.known_gamma.size:
            # The youngest ages are the latest cohorts, so the simulated ones come first.
            cohorts = fit.years.size + fit.ages.size - 1 + step - np.arange(rows.start, rows.stop)
            loading, n_future = parameters.cohort_loading[rows], int((cohorts >= self.known_gamma.size).sum())
            level[n_future:] += loading[n_future:] * self.known_gamma[cohorts[n_future:]]
            for row in range(n_future):
                total[row] += loading[row] * self.future_gamma[cohorts[row] - self.known_gamma.size]
        total += level[:, None]
        return total

    def cohort_effects(self, births: Ints) -> Floats:
        if not self.known_gamma.size:
            return np.zeros((births.size, 1))
        places = np.maximum(births - self.fit.cells.cohorts[0], 0)
        loadings = self.fit.parameters.cohort_loading[-TOP_AGES:]
        known = places < self.known_gamma.size
        effects = self.known_gamma[places[known], None]
        if not known.all():
            future = self.future_gamma[places[~known] - self.known_gamma.size]
            effects = np.vstack([np.broadcast_to(effects, (len(effects), future.shape[1])), future])
        effects *= at_top(loadings.size) @ loadings
        return effects

    def chunk(self, paths: slice) -> "FactorStates":
        return replace(self, kappa=self.kappa[..., paths], future_gamma=self.future_gamma[..., paths])


def factor_states(
    fit: FactorFit, dynamics: Dynamics, projection: Projection, shocks: Floats, streams: Streams | None
) -> FactorStates:
    """The paths that these period shocks give. Without `streams` nothing else is random."""
    period, uncertain, last_year = dynamics.period, projection.parameter_uncertainty, int(fit.years[-1])
    kappa = period.paths(shocks, streams("period parameters") if streams else None, uncertain)
    if projection.excess is not None and (measured := projection.excess.measured_in(fit.cells)) is not None:
        # That year's rates are known, so a path's distance from the central trend then is part of the excess.
        reached = measured - period.last_year
        distance = kappa[reached - 1] - expected_indices(period, reached)[:, None]
        for years_on, row in enumerate(kappa[reached:], 1):
            row -= projection.excess.persistence**years_on * distance
    kappa = kappa[last_year - period.last_year :]
    if dynamics.extra_drift is not None:
        kappa += np.outer(np.arange(1, len(kappa) + 1), dynamics.extra_drift)[:, :, None]
    if dynamics.cohort is None:
        return FactorStates(fit, kappa, np.empty(0), np.empty(0))
    count = last_year + len(kappa) - int(fit.ages[0]) - dynamics.last_cohort
    future = cohort_paths(dynamics, count, int(shocks.shape[2]), streams, uncertain)
    return FactorStates(fit, kappa, _known_gamma(fit, dynamics.last_cohort, dynamics.cohort.series), future)


def cohort_paths(dynamics: Dynamics, count: int, paths: int, streams: Streams | None, uncertain: bool) -> Floats:
    """The effects of the next `count` cohorts after the last fitted one, cohorts x paths."""
    cohort = dynamics.cohort
    assert cohort is not None
    draws, rng, shocks = arima_paths.certain(cohort), None, np.zeros((count, paths))
    if streams is not None:
        rng = streams("cohort parameters")
        streams("cohort").standard_normal(out=shocks)
        if uncertain:
            draws = arima_paths.posterior(cohort, rng, rng.standard_normal(paths))
    return arima_paths.continue_series(cohort, draws, shocks, rng)


def _known_gamma(fit: FactorFit, last_cohort: int, series: Floats) -> Floats:
    gamma = fit.parameters.gamma[: last_cohort - fit.cells.cohorts[0] + 1].copy()
    gamma[-series.size :] = series
    # Gaps from before the look-back lie outside the process, and are bridged by a straight line.
    known = np.flatnonzero(np.isfinite(gamma))
    return np.interp(np.arange(gamma.size), known, gamma[known])


@dataclass(frozen=True, eq=False)
class PooledStates:
    """The paths of several bootstrap refits, side by side."""

    parts: tuple[States, ...]
    sizes: tuple[int, ...]  # the paths of each

    @property
    def nbytes(self) -> int:
        return sum(part.nbytes for part in self.parts)

    def predictor(self, rows: slice, step: int) -> Floats:
        return np.concatenate([part.predictor(rows, step) for part in self.parts], axis=1)

    def cohort_effects(self, births: Ints) -> Floats:
        parts = zip(self.parts, self.sizes, strict=True)
        return np.hstack([np.broadcast_to(cohort_effects(part, births), (births.size, size)) for part, size in parts])

    def chunk(self, paths: slice) -> "PooledStates":
        ends = np.cumsum((0, *self.sizes))
        cuts = np.clip(ends, *paths.indices(int(ends[-1]))[:2])
        kept = np.flatnonzero(np.diff(cuts))
        parts = tuple(self.parts[n].chunk(slice(cuts[n] - ends[n], cuts[n + 1] - ends[n])) for n in kept)
        return PooledStates(parts, tuple(np.diff(cuts)[kept].tolist()))
