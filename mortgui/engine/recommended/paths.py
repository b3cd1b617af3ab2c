"""Simulated futures of the recommended model, kept as departures from its central projection."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from mortgui.engine.arrays import Floats, Ints
from mortgui.engine.recommended.constants import SEXES_CORRELATE
from mortgui.engine.recommended.fitting import RecommendedFit
from mortgui.engine.recommended.system import System
from mortgui.progress import Progress

# Departures are small, so single precision loses nothing that matters and halves the memory.
Singles = NDArray[np.float32]


class Departures(NamedTuple):
    level: Singles  # ages x paths, at the start
    period: NDArray[np.floating]  # steps x shapes x paths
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
        total = system.shapes[rows].astype(np.float32) @ away.period[step].astype(np.float32, copy=False)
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
        state = system.transition @ state
        rates.append(system.design @ state)
        gamma.append(state[system.cohort.start])
    return np.array(rates), np.array(gamma)


class Draws:
    """One population's departures, drawn a year at a time so that a longer horizon extends the same paths.

    `scales` multiplies the passing, lasting, turning and cohort shocks of each path.
    """

    def __init__(self, fit: RecommendedFit, scales: Floats, rng: np.random.Generator, leader: Self | None) -> None:
        self._system, self._rng, self._leader, self._paths = fit.system, rng, leader, scales.shape[1]
        system, (passing, lasting, turning, cohort) = fit.system, scales
        sizes = [system.lasting_sizes[:, None] * lasting, system.turning_sizes[:, None] * turning]
        sizes += [system.passing_sizes[:, None] * passing, system.constants.cohort * cohort]
        self._sizes = np.vstack(sizes, dtype=np.float32)
        self._persistence = system.persistence[:, None].astype(np.float32)
        variances, directions = np.linalg.eigh(fit.last.covariance)
        # The symmetric root, so that the same state of two populations answers to the same draw.
        self._root = ((directions * np.sqrt(np.maximum(variances, 0))) @ directions.T).astype(np.float32)

    def departures(self, horizon: int, progress: Progress) -> Departures:
        (n, k), (first, second) = self._system.shapes.shape, self._system.cohort_ar
        # Half precision, good to 0.1% of a departure, keeps the many shapes of a wide range of ages within memory.
        period = np.empty((horizon, k, self._paths), np.float32 if k <= 4 else np.float16)
        passing = np.empty((horizon, self._paths), np.float32)
        cohort = np.empty((n + 1 + horizon, self._paths), np.float32)
        level = self._start(cohort[: n + 1])
        for step in range(horizon):
            progress(step / horizon)
            shocks = self._advance()
            # The shapes by age serve lasting and passing shocks alike; the common passing shock has no taper.
            period[step, 0], passing[step], born = self._moved[0], shocks[2 * k], n + 1 + step
            period[step, 1:] = self._moved[1:] + shocks[2 * k + 1 : -1]
            cohort[born] = first * cohort[born - 1] + second * cohort[born - 2] + shocks[-1]
        return Departures(level, period, passing, cohort[2:])

    def _start(self, cohort: Singles | None = None) -> Singles:
        """Draws today's state. It returns the level, and fills in `cohort`."""
        if self._leader:
            self._leader._start()
        system, normals = self._system, self._draw(self._system.size)
        if cohort is not None:
            np.matmul(self._root[system.cohort][::-1].copy(), normals, out=cohort)
        self._departure = self._root[system.departure] @ normals
        self._moved = np.zeros_like(self._departure)
        return self._root[system.level] @ normals

    def _advance(self) -> Singles:
        """Moves the level on by a year, and returns the year's shocks."""
        if self._leader:
            # A follower's distance from its leader's path fades, so that the two cannot drift apart without limit.
            self._moved -= (1 - self._system.constants.persistence) * (self._moved - self._leader._moved)
            self._leader._advance()
        shocks, k = self._sizes * self._draw(len(self._sizes)), len(self._moved)
        self._moved += self._departure + shocks[:k]
        self._departure = self._persistence * self._departure + shocks[k : 2 * k]
        return shocks

    def _draw(self, rows: int) -> Singles:
        self._normals: Singles = self._rng.standard_normal((rows, self._paths), np.float32)
        if self._leader:
            self._normals *= (1 - SEXES_CORRELATE**2) ** 0.5
            self._normals += SEXES_CORRELATE * self._leader._normals
        return self._normals
