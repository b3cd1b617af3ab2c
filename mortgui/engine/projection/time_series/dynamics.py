"""The time-series processes behind one fit's period indices and cohort effect."""

from dataclasses import dataclass, replace

import numpy as np

from mortgui.engine.arrays import Floats, Ints
from mortgui.engine.innovations import choose_law
from mortgui.engine.models.result import FactorFit
from mortgui.engine.models.structure import Structure
from mortgui.engine.projection.settings import Projection
from mortgui.engine.projection.time_series import arima_paths
from mortgui.engine.projection.time_series.arima import Arima, Process, fit_arima
from mortgui.engine.projection.time_series.period import PeriodProcess, RandomWalk, fit_period_arima, fit_random_walk
from mortgui.errors import InputError
from mortgui.progress import SILENT, Progress


@dataclass(frozen=True, eq=False)
class Dynamics:
    """`cohort.series` runs up to the cohort born in `last_cohort`."""

    period: PeriodProcess
    cohort: Arima | None = None
    last_cohort: int = 0
    extra_drift: Floats | None = None  # added to the indices in each projected year
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def cohort_process(structure: Structure, ages: Ints, projection: Projection) -> Process:
    """By default AR(1) where the constraints leave γ neither trend nor curvature, and for M8; otherwise in its
    differences."""
    stationary = structure.cohort == "fading" or structure.cohort_degree(ages) >= 2
    return Process.of(projection.cohort_order or (1, 0 if stationary else 1, 0), projection.cohort_trend)


def cohort_series(fit: FactorFit, lookback: int | None) -> tuple[Floats, int]:
    """γ up to the last fitted cohort, and that cohort. It reaches back to any gap that a projection will need."""
    cohorts, gamma = fit.cells.cohorts, fit.parameters.gamma
    known = np.flatnonzero(np.isfinite(gamma))
    first = known[0] if lookback is None else known[-lookback:][0]
    needed_gaps = np.flatnonzero(np.isnan(gamma[:first]) & (cohorts[:first] > fit.years[-1] - fit.ages[-1]))
    series = gamma[: known[-1] + 1].copy()
    if needed_gaps.size and first == known[0]:
        first = needed_gaps[0]
    return series[first:], int(cohorts[known[-1]])


def estimate_dynamics(
    fit: FactorFit, projection: Projection, progress: Progress = SILENT, like: Dynamics | None = None
) -> Dynamics:
    """A refit takes the shape of its shocks from `like`, the dynamics of the fit that it resamples."""
    try:
        dynamics = _period_dynamics(fit, projection, progress, like)
        if not fit.specification.has_cohort:
            return dynamics
        series, last_cohort = cohort_series(fit, projection.cohort_lookback)
        process = cohort_process(fit.structure, fit.ages, projection)
        cohort = fit_arima(series, process, progress)
    except InputError as error:
        raise InputError(f"{fit.name} cannot be projected. {error}") from None
    warnings = dynamics.warnings
    if projection.parameter_uncertainty and arima_paths.needs_reset(cohort):
        warnings += (
            f"{fit.name}'s cohort autoregression was estimated at {cohort.ar[0]:.4f}, on the edge of its range, "
            f"and was set to {arima_paths.RESET_TO} for drawing parameters.",
        )
    return replace(dynamics, cohort=cohort, last_cohort=last_cohort, warnings=warnings)


def _period_dynamics(fit: FactorFit, projection: Projection, progress: Progress, like: Dynamics | None) -> Dynamics:
    kept = fit.cells.years_used
    if projection.period_lookback is not None:
        kept = kept & (fit.years > fit.years[kept][-1] - projection.period_lookback)
    years, kappa = fit.years[kept], fit.parameters.kappa[kept]
    walk = fit_random_walk(years, kappa)
    if projection.period_order is not None:
        if projection.innovations != "normal":
            raise InputError(
                "Heavy-tailed shocks drive the random walk only. Choose normal shocks, or clear the period ARIMA order."
            )
        return Dynamics(fit_period_arima(years, kappa, Process.of(projection.period_order), progress))
    if like is not None and isinstance(like.period, RandomWalk):
        return Dynamics(replace(walk, tails=like.period.tails))
    if projection.innovations == "normal":
        return Dynamics(walk)
    chosen = choose_law(walk.increments, projection.innovations, progress)
    notes = [f"Law of {fit.name}'s period shocks: {chosen.label}."]
    if chosen.name != "normal":
        walk = walk.with_law(chosen.law)
        notes.append("With heavy-tailed shocks, rely on medians and quantiles: projected rates may have no mean.")
        if projection.parameter_uncertainty:
            notes.append(
                "With heavy-tailed shocks, parameter uncertainty covers drift and covariance, drawn as for normal "
                "shocks; the shape of the law stays at its estimate."
            )
    return Dynamics(walk, notes=tuple(notes), warnings=tuple(f"{fit.name}: {note}" for note in chosen.notes))
