"""Paths of a population: those of the common trend, and its own departure on top."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice, repeat
from typing import TYPE_CHECKING

import numpy as np

from mortgui.engine.arrays import Floats, Ints
from mortgui.engine.models.cells import Cells
from mortgui.engine.models.likelihood import predictor_of, rate_of
from mortgui.engine.populations.closures import OlderAges, older_ages
from mortgui.engine.populations.process import Process
from mortgui.engine.populations.result import LinkedFit, concerning, unsettled
from mortgui.engine.projection.settings import Excess, Projection
from mortgui.engine.projection.states import FactorStates, Streams
from mortgui.engine.projection.time_series.dynamics import Dynamics, estimate_dynamics
from mortgui.engine.projection.time_series.period import RandomWalk, Tails, correlated, correlation, fit_random_walk
from mortgui.errors import InputError
from mortgui.findings import IMPLAUSIBLE, Finding
from mortgui.progress import SILENT, Progress

if TYPE_CHECKING:
    from mortgui.engine.projection.sources import FactorSource, Source

COHORT_ORDER = (1, 1, 0)  # of the reference, unless another is chosen
_MOST_BYTES = 400_000_000  # of paths kept; a view may hold three such sets


@dataclass(frozen=True, eq=False)
class LinkedStates:
    fit: LinkedFit
    common: FactorStates
    kappa: Floats  # steps x the departure's indices x paths
    older: OlderAges | None = None  # serves the rows after the fitted ages

    @property
    def nbytes(self) -> int:
        return self.common.nbytes + self.kappa.nbytes

    def predictor(self, rows: slice, step: int) -> Floats:
        if self.older is not None and rows.start >= (fitted := self.fit.ages.size):
            level, loadings = (each[rows.start - fitted : rows.stop - fitted] for each in self.older)
            return level[:, None] + loadings @ np.vstack([self.common.kappa[step], self.kappa[step]])
        total = self.common.predictor(rows, step)
        total += self.fit.level[rows, None]
        total += np.dot(self.fit.parameters.loadings[rows], self.kappa[step])
        return total

    def cohort_effects(self, births: Ints) -> Floats:
        return self.common.cohort_effects(births)

    def chunk(self, paths: slice) -> "LinkedStates":
        return replace(self, common=self.common.chunk(paths), kappa=self.kappa[..., paths])


@dataclass(frozen=True, eq=False)
class LinkedSource:
    """`common` alone gives the paths of the group or the reference, on the same random numbers."""

    fit: LinkedFit
    common: "FactorSource"
    process: Process
    projection: Projection
    streams: Streams
    tails: Tails | None = None  # of the walks in `process`
    older: OlderAges | None = None
    partner: "LinkedSource | None" = None  # the book's other sex

    @property
    def notes(self) -> tuple[str, ...]:
        certain = self.fit.method is None and not self.projection.parameter_uncertainty
        text = f"{self.fit.name}'s paths take its estimates as known. Tick Parameter uncertainty to add that risk."
        return self.common.notes + (text,) * certain

    @property
    def warnings(self) -> tuple[str, ...]:
        found = concerning(self.fit.name, self.common.warnings)
        if self.projection.period_lookback is not None and (text := unsettled(self.fit, self.process)):
            found += (Finding(f"Over the look-back, {text}", IMPLAUSIBLE, subject=self.fit.name),)
        if self.fit.method is not None and self.projection.period_order is not None:
            text = f"{self.fit.name}'s common trend is always a random walk; the period ARIMA order does not apply."
            found += (Finding(text, "fit", subject=self.fit.name),)
        return found

    def states(self, horizon: int, paths: int, progress: Progress = SILENT) -> LinkedStates:
        self._check_size(horizon)
        common = self.common.states(horizon, paths, progress.part(0, 0.6))
        own = self._departure_shocks(paths)
        shared = islice(_standard(self.streams("period"), self.process.walks, paths, self.tails), 1, None)
        rng = self.streams("departure parameters") if self.projection.parameter_uncertainty else None
        departures = self.process.departures(map(np.vstack, zip(shared, own, strict=False)), paths, rng)
        return LinkedStates(
            self.fit, common, self._kappa(departures, horizon, paths, progress.part(0.6, 1)), self.older
        )

    def central(self, horizon: int) -> LinkedStates:
        return LinkedStates(
            self.fit, self.common.central(horizon), self._expected(self._lead + horizon)[self._lead :], self.older
        )

    def central_rates(self, year: int) -> Floats:
        """m by age in a year of the window, with forecasts for whichever year or cohorts were not fitted."""
        fit, ahead = self.fit, year - self.process.last_year
        kappa = self._expected(ahead)[-1, :, 0] if ahead > 0 else fit.parameters.kappa[year - fit.years[0]]
        common = predictor_of(self.common.central_rates(year), fit.link)
        return rate_of(common + fit.level + fit.parameters.loadings @ kappa, fit.link)

    def following(self, partner: "Source") -> "LinkedSource":
        """Li-Lee's sexes already move together. A book's sexes follow each other in the reference and the departure."""
        assert isinstance(partner, LinkedSource)
        if self.fit.partner is not None and partner.fit.partner is not None:
            return self
        streams = Streams((*self.streams.entropy, 1))
        if self.process.walks:
            return replace(self, common=replace(self.common, streams=streams), streams=streams)
        return replace(self, common=self.common.following(partner.common), streams=streams, partner=partner)

    def link_to(self, partner: "LinkedSource") -> Floats:
        """The correlation of the common trend's shocks with the partner's."""
        if not self.process.walks:
            return self.common.link_to(partner.common)
        if self.fit.partner is None or partner.fit.partner is None:
            return np.zeros((1, 1))
        return (_share(self.process, 0) @ _share(self.process, 1)).reshape(1, 1)

    @property
    def own_rows(self) -> list[int]:
        """This population's, among the departures in the process."""
        return [row - self.process.walks for row in self.fit.rows]

    @property
    def _lead(self) -> int:
        """The process starts from the last year that it was estimated on, and runs through any later ones."""
        return int(self.fit.years[-1]) - self.process.last_year

    def _departure_shocks(self, paths: int) -> Iterator[Floats]:
        """Were a book's sexes to depart independently, they would offset each other and flatter a hedge."""
        own = _standard(self.streams("departure"), len(self.process.root) - self.process.walks, paths)
        if self.partner is None or self.partner.process.last_year != self.process.last_year:
            return own
        (my_years, mine), (their_years, theirs) = (
            each.process.residuals(each.fit.years, each.fit.parameters.kappa) for each in (self, self.partner)
        )
        link = correlation(my_years, mine, their_years, theirs)
        return map(partial(correlated, link), self.partner._departure_shocks(paths), own)

    def _check_size(self, horizon: int) -> None:
        fit = self.fit
        each = 8 * (len(fit.common_index_names) + fit.common.structure.has_cohort) + 4 * len(fit.index_names)
        if self.projection.paths > (most := _MOST_BYTES // (each * horizon)):
            raise InputError(
                f"{fit.name} would need too much memory for {self.projection.paths:,} paths over {horizon} years. "
                f"Use at most {most // 1000 * 1000:,} paths."
            )

    def _expected(self, steps: int) -> Floats:
        departures = self.process.departures(repeat(np.zeros((len(self.process.root), 1)), steps), 1, None)
        return np.array(list(departures))[:, self.own_rows]

    def _kappa(self, departures: Iterator[Floats], horizon: int, paths: int, progress: Progress) -> Floats:
        rows, lead, excess = self.own_rows, self._lead, self.projection.excess
        # Single precision is ample for a departure, and the largest runs would not fit in memory without it.
        kappa = np.empty((lead + horizon, len(rows), paths), dtype=np.float32)
        for step, values in zip(range(len(kappa)), departures, strict=False):
            progress(step / len(kappa))
            kappa[step] = values[rows]
        if excess is not None and (measured := excess.measured_in(self.fit.cells)) is not None:
            # That year's rates are known, so a path's distance from the central one then is part of the excess.
            reached = measured - self.process.last_year
            distance = kappa[reached - 1] - self._expected(reached)[-1]
            carried = excess.persistence * self.process.coefficients[:, 1:][np.ix_(self.fit.rows, self.fit.rows)]
            for row in kappa[reached:]:
                row -= (distance := carried @ distance)
        return kappa[lead:]


@dataclass(frozen=True)
class _MeasuredWith(Excess):
    """The common trend's paths are tied down in the year in which the population's own excess is measured."""

    year: int | None = None

    def measured_in(self, cells: Cells) -> int | None:
        return self.year


def common_projection(fit: LinkedFit, projection: Projection) -> Projection:
    if (excess := projection.excess) is not None:
        excess = _MeasuredWith(excess.first_year, excess.half_life, excess.skipped, excess.measured_in(fit.cells))
    if fit.method is not None:
        return replace(projection, excess=excess, period_order=None, innovations="normal")
    return replace(projection, excess=excess, cohort_order=projection.cohort_order or COHORT_ORDER)


def linked_source(
    fit: LinkedFit,
    common: "FactorSource",
    projection: Projection,
    streams: Streams,
    progress: Progress,
    like: LinkedSource | None,
) -> LinkedSource:
    """`common` is that of `fit.common` under `common_projection`. A refit takes the shape of its shocks from `like`."""
    process = fit.process if projection.period_lookback is None else fit.process_over(projection.period_lookback)
    if fit.method is None:
        return LinkedSource(fit, common, process, projection, streams)
    dynamics = common.dynamics
    tails = like.tails if like else None
    if like is None and projection.innovations != "normal":
        both = replace(fit.common.parameters, kappa=np.hstack([each.common.parameters.kappa for each in fit.sexes]))
        dynamics = estimate_dynamics(
            replace(fit.common, parameters=both), replace(projection, period_order=None), progress
        )
        assert isinstance(dynamics.period, RandomWalk)
        tails = dynamics.period.tails
    walk = _own_walk(fit, process, projection.period_lookback, tails)
    common = replace(
        common,
        dynamics=Dynamics(walk, notes=dynamics.notes, warnings=dynamics.warnings),
        streams=streams,
        draw=partial(_own_shocks, _share(process, fit.place), tails),
    )
    older = older_ages(fit) if fit.method.closure == "parameters" else None
    return LinkedSource(fit, common, process, projection, streams, tails, older)


def _own_walk(fit: LinkedFit, process: Process, lookback: int | None, tails: Tails | None) -> RandomWalk:
    """This sex's K, with the drift and the volatility of the joint estimate."""
    years, trend, place = fit.common.years, fit.common.parameters.kappa, fit.place
    kept = np.isfinite(trend[:, 0]) & (years <= process.last_year) & (years > process.last_year - (lookback or 9999))
    drift = process.coefficients[place, :1] + (tails.offset[place] if tails else 0.0)
    root = np.sqrt(process.covariance[place, place]).reshape(1, 1)
    return replace(fit_random_walk(years[kept], trend[kept]), drift=drift, root=root)


def _share(process: Process, place: int) -> Floats:
    """One walk's standard shock, as a sum of the independent shocks behind them all."""
    row = process.root[place, : process.walks]
    return row / np.linalg.norm(row)


def _standard(rng: np.random.Generator, size: int, paths: int, tails: Tails | None = None) -> Iterator[Floats]:
    """Endless shocks, size x paths. The first, always normal, is for drawing the drift."""
    yield rng.standard_normal((size, paths))
    while True:
        yield rng.standard_normal((size, paths)) if tails is None else tails.shocks(rng, paths)


def _own_shocks(
    share: Floats, tails: Tails | None, streams: Streams, steps: int, paths: int, progress: Progress
) -> Floats:
    shocks = np.empty((1 + steps, 1, paths))
    for step, joint in zip(range(len(shocks)), _standard(streams("period"), share.size, paths, tails), strict=False):
        progress(step / len(shocks))
        shocks[step] = share @ joint
    return shocks
