"""Simulated futures of the recommended model, kept as departures from its central projection."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mortgui.engine.arrays import Floats, Ints
from mortgui.engine.recommended.fitting import RecommendedFit
from mortgui.engine.recommended.system import System
from mortgui.progress import Progress

# Departures are small, so single precision loses nothing that matters and halves the memory.
Singles = NDArray[np.float32]
Normals = Callable[[int], Singles]  # that many rows of standard normal draws, a column for each path


class Departures(NamedTuple):
    level: Singles  # ages x paths, at the start
    period: Singles  # steps x shapes x paths
    passing: Singles  # steps x paths, the common passing shock
    cohort: Singles  # cohorts x paths, from the oldest in the first projected year


@dataclass(frozen=True, eq=False)
class RecommendedStates:
    fit: RecommendedFit
    centre: Floats  # steps x ages
    gamma: Floats  # the central cohort effect, from the window's first cohort
    departures: Departures | None = None

    @property
    def nbytes(self) -> int:
        return self.centre.nbytes + sum(part.nbytes for part in self.departures or ())

    def predictor(self, rows: slice, step: int) -> Floats:
        system, away = self.fit.system, self.departures
        if away is None:
            return self.centre[step, rows, None].copy()
        total = system.shapes[rows].astype(np.float32) @ away.period[step]
        total += away.level[rows]
        total += away.passing[step]
        cohorts = away.cohort[step : step + system.ages.size][::-1]
        total += system.cohort_loading[rows, None].astype(np.float32) * cohorts[rows]
        return self.centre[step, rows, None] + total

    def cohort_effects(self, births: Ints) -> Floats:
        """Births x paths, at the top fitted age."""
        places = births - self.fit.cells.cohorts[0]
        effects = self.gamma.take(places, mode="clip")[:, None]
        if self.departures is not None:
            effects = effects + self.departures.cohort[np.maximum(places - self.fit.years.size, 0)]
        return self.fit.system.cohort_loading[-1] * effects

    def chunk(self, paths: slice) -> "RecommendedStates":
        away = self.departures
        return replace(self, departures=away and Departures(*(part[..., paths] for part in away)))


def central_path(system: System, state: Floats, horizon: int) -> tuple[Floats, Floats]:
    """Log rates in each coming year, steps x ages (x paths, if `state` has them), and each new cohort's effect."""
    rates, gamma = [], []
    for _ in range(horizon):
        state = system.advanced(state)
        rates.append(system.log_rates(state))
        gamma.append(state[system.cohort.start])
    return np.array(rates), np.array(gamma)


def draw_departures(
    fit: RecommendedFit, horizon: int, normals: Normals, scales: Floats, cohort_scale: float, progress: Progress
) -> Departures:
    """`scales` multiplies the start's uncertainty, and the passing, lasting and turning shocks: 4 x paths."""
    system, paths = fit.system, scales.shape[1]
    n, k = system.shapes.shape
    start_scale, passing_scale, lasting_scale, turning_scale = scales.astype(np.float32)

    def column(values: Floats) -> Singles:
        return values[:, None].astype(np.float32)

    variances, directions = np.linalg.eigh(fit.last.covariance)
    # The symmetric root, so that two populations' like states answer to the same draws.
    root = (directions * np.sqrt(np.maximum(variances, 0))) @ directions.T
    start = root.astype(np.float32) @ normals(system.size)
    start *= start_scale
    period, passing = np.empty((horizon, k, paths), np.float32), np.empty((horizon, paths), np.float32)
    cohort = np.empty((n + 1 + horizon, paths), np.float32)
    cohort[: n + 1] = start[system.cohort][::-1]
    level, departure, long_run = start[system.level].copy(), start[system.departure].copy(), start[-1].copy()
    del start
    lasting, turning = column(system.lasting_sizes) * lasting_scale, column(system.turning_sizes) * turning_scale
    moved = np.zeros((k, paths), np.float32)
    for step in range(horizon):
        progress(step / horizon)
        shocks = normals(2 * k + 2)
        moved += departure + lasting * shocks[:k]
        moved[0] += long_run
        period[step] = moved
        departure = column(system.persistence) * departure + turning * shocks[k : 2 * k]
        passing[step] = float(system.passing_sizes[0]) * passing_scale * shocks[-2]
        born = n + 1 + step
        cohort[born] = system.cohort_ar[0] * cohort[born - 1] + system.cohort_ar[1] * cohort[born - 2]
        cohort[born] += system.constants.cohort * cohort_scale * shocks[-1]
    return Departures(level, period, passing, cohort[2:])
