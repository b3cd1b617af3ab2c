"""Generators of paths: from one fit of the age-period-cohort family, or from a P-spline fit."""

from collections.abc import Callable
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.linalg import qr, solve_triangular

from mortgui.engine.arrays import Floats
from mortgui.engine.models.cells import Cells
from mortgui.engine.models.likelihood import rate_of
from mortgui.engine.models.psplines import Smoother, SplineFit, basis
from mortgui.engine.models.result import FactorFit, Fit
from mortgui.engine.models.specification import Smoothing
from mortgui.engine.populations.result import LinkedFit
from mortgui.engine.populations.source import LinkedSource, common_projection, linked_source
from mortgui.engine.projection.settings import MAX_HORIZON, Projection
from mortgui.engine.projection.states import FactorStates, Streams, factor_states, standard_shocks
from mortgui.engine.projection.time_series.dynamics import Dynamics, estimate_dynamics
from mortgui.engine.projection.time_series.period import correlated, correlation, expected_indices
from mortgui.engine.recommended.fitting import RecommendedFit
from mortgui.engine.recommended.source import RecommendedSource
from mortgui.progress import SILENT, Progress


@dataclass(frozen=True, eq=False)
class FactorSource:
    """With a `partner`, the period shocks are correlated with that source's, as their residuals were.

    `draw(streams, steps, paths, progress)` stands in for the standard shocks where other series share them.
    """

    fit: FactorFit
    dynamics: Dynamics
    projection: Projection
    streams: Streams
    partner: "FactorSource | None" = None
    draw: Callable[[Streams, int, int, Progress], Floats] | None = None

    @property
    def notes(self) -> tuple[str, ...]:
        return self.dynamics.notes

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.dynamics.warnings

    def states(self, horizon: int, paths: int, progress: Progress = SILENT) -> FactorStates:
        shocks = self._shocks(horizon, paths, progress)
        return factor_states(self.fit, self.dynamics, self.projection, shocks, self.streams)

    def central(self, horizon: int) -> FactorStates:
        shocks = np.zeros((1 + self._steps(horizon), len(self.dynamics.period.root), 1))
        return factor_states(self.fit, self.dynamics, self.projection, shocks, None)

    def central_rates(self, year: int) -> Floats:
        """m by age in a year of the window, with forecasts for whichever year or cohorts were not fitted."""
        fit, parameters, period = self.fit, self.fit.parameters, self.dynamics.period
        column, ahead = year - int(fit.years[0]), year - period.last_year
        kappa = expected_indices(period, ahead) if ahead > 0 else parameters.kappa[column]
        predictor = parameters.static(np.array([float(year)]))[0] + parameters.loadings @ kappa
        if fit.structure.has_cohort:
            central = self.central(1)
            gamma = np.r_[central.known_gamma, central.future_gamma[:, 0]]
            predictor += parameters.cohort_loading * gamma[fit.cells.cohort_index[:, column]]
        return rate_of(predictor, fit.structure.link)

    def following(self, partner: "Source") -> "FactorSource":
        assert isinstance(partner, FactorSource)
        return replace(self, partner=partner, streams=Streams((*self.streams.entropy, 1)))

    def _steps(self, horizon: int) -> int:
        """The walk starts from the last year that it was estimated on, and runs through any later ones."""
        return int(self.fit.years[-1]) - self.dynamics.period.last_year + horizon

    def _shocks(self, horizon: int, paths: int, progress: Progress) -> Floats:
        if self.draw is not None:
            return self.draw(self.streams, self._steps(horizon), paths, progress)
        shocks = standard_shocks(self.dynamics.period, self.streams, self._steps(horizon), paths, progress)
        if self.partner is None:
            return shocks
        link = self.link_to(self.partner)
        theirs = self.partner._shocks(horizon, paths, progress)
        for row in (0, *range(1 - min(len(shocks), len(theirs)), 0)):
            shocks[row] = correlated(link, theirs[row], shocks[row])
        return shocks

    def link_to(self, partner: "FactorSource") -> Floats:
        mine, theirs = self.dynamics.period, partner.dynamics.period
        return correlation(mine.years, mine.residuals, theirs.years, theirs.residuals)


@dataclass(frozen=True, eq=False)
class SplineStates:
    age_basis: Floats
    year_basis: Floats  # projected years x splines
    coefficients: Floats  # year splines x age splines x paths

    @property
    def nbytes(self) -> int:
        return self.coefficients.nbytes

    def predictor(self, rows: slice, step: int) -> Floats:
        active = np.flatnonzero(self.year_basis[step])
        near = slice(active[0], active[-1] + 1)
        design = self.year_basis[step, near, None] * self.age_basis[rows, None, :]
        return design.reshape(len(design), -1) @ self.coefficients[near].reshape(-1, self.coefficients.shape[2])

    def chunk(self, paths: slice) -> "SplineStates":
        return replace(self, coefficients=self.coefficients[..., paths])


class SplineSource:
    """Future years are missing data, which the penalty fills in. The basis always reaches the longest horizon,
    so that a forecast does not change with the horizon asked for."""

    def __init__(self, fit: SplineFit, streams: Streams, progress: Progress) -> None:
        self.fit, self._streams = fit, streams
        self.notes = (
            "M4's bands come from the covariance of its coefficients. They show uncertainty in the trend alone, "
            "not year-to-year shocks, and its period settings do not apply.",
        )
        self.warnings: tuple[str, ...] = ()
        cells, penalties = _with_future(fit.cells), fit.specification.form
        assert isinstance(penalties, Smoothing) and penalties.by_age and penalties.by_year
        smoother = Smoother(cells, fit.specification.binomial, basis(fit.years, cells.years))
        with np.errstate(all="ignore"):
            surface = smoother.solve(penalties.by_age, penalties.by_year, progress)
        if not surface.converged:
            self.warnings += ("M4's extrapolation did not converge, so its projections are unreliable.",)
        self._predictor = surface.predictor
        future = smoother.year_basis[fit.years.size :]
        first = int(np.flatnonzero(future[0])[0])
        self._year_basis, self._mean = future[:, first:], surface.coefficients[first:]
        # The last block of a Cholesky factor is the factor of those coefficients' marginal precision.
        self._precision_root = np.tril(surface.factor[0][-self._mean.size :, -self._mean.size :])

    @cached_property
    def _root(self) -> Floats:
        """Lower triangular, so that earlier years' coefficients do not depend on later draws."""
        inverse = solve_triangular(self._precision_root, np.eye(self._mean.size), lower=True)
        return qr(inverse, mode="r")[0].T

    def central_rates(self, year: int) -> Floats:
        return rate_of(self._predictor[year - self.fit.years[0]], "log")

    def following(self, partner: "Source") -> "SplineSource":
        """There are no period indices to correlate; the copy merely draws independently of its partner."""
        follower = copy(self)
        follower._streams = Streams((*self._streams.entropy, 1))
        return follower

    def states(self, horizon: int, paths: int, progress: Progress = SILENT) -> SplineStates:
        n_splines = int(np.flatnonzero(self._year_basis[horizon - 1])[-1]) + 1
        size = n_splines * self._mean.shape[1]
        drawn = self._streams("coefficients").standard_normal((size, paths))
        for start in range(0, paths, 10_000):
            progress(start / paths)
            drawn[:, start : start + 10_000] = self._root[:size, :size] @ drawn[:, start : start + 10_000]
        drawn += self._mean[:n_splines].reshape(-1, 1)
        return SplineStates(self.fit.age_basis, self._year_basis, drawn.reshape(n_splines, -1, paths))

    def central(self, horizon: int) -> SplineStates:
        return SplineStates(self.fit.age_basis, self._year_basis, self._mean[:, :, None])


Source = FactorSource | SplineSource | RecommendedSource | LinkedSource


def source_for(
    fit: Fit, projection: Projection, progress: Progress = SILENT, like: Source | None = None, replicate: int = 0
) -> Source:
    streams = Streams.of(fit, projection.seed, replicate)
    if isinstance(fit, RecommendedFit):
        return RecommendedSource(fit, projection, streams)
    if isinstance(fit, LinkedFit):
        like = like if isinstance(like, LinkedSource) else None
        common = source_for(fit.common, common_projection(fit, projection), progress, like and like.common, replicate)
        assert isinstance(common, FactorSource)
        return linked_source(fit, common, projection, streams, progress, like)
    if isinstance(fit, SplineFit):
        return SplineSource(fit, streams, progress)
    assert isinstance(fit, FactorFit)
    dynamics = estimate_dynamics(fit, projection, progress, like.dynamics if isinstance(like, FactorSource) else None)
    return FactorSource(fit, dynamics, projection, streams)


def _with_future(cells: Cells) -> Cells:
    def padded(values: np.ndarray) -> np.ndarray:
        return np.pad(values, ((0, 0), (0, MAX_HORIZON)))

    years = np.arange(cells.years[0], cells.years[-1] + MAX_HORIZON + 1)
    return Cells(cells.ages, years, padded(cells.deaths), padded(cells.exposure), padded(cells.used))
