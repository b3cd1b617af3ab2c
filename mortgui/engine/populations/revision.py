"""Next year's best estimates for a model of several populations.

The age and cohort effects are held. Next year's indices are simulated, every drift and the departure's autoregression
are re-estimated with that year added, and the central projection starts afresh from it.
"""

from dataclasses import dataclass, fields, replace

import numpy as np

from mortgui.engine.arrays import Floats
from mortgui.engine.populations.source import LinkedSource, LinkedStates
from mortgui.engine.projection.time_series.period import RandomWalk
from mortgui.errors import InputError
from mortgui.progress import SILENT, Progress


@dataclass(frozen=True, eq=False)
class RevisedSource(LinkedSource):
    """Each path is one simulated year, and then the best estimate that it leads to."""

    @classmethod
    def of(cls, source: LinkedSource) -> "RevisedSource":
        return cls(*(getattr(source, each.name) for each in fields(source)))

    def states(self, horizon: int, paths: int, progress: Progress = SILENT) -> LinkedStates:
        walk = self.common.dynamics.period
        if not isinstance(walk, RandomWalk):
            raise InputError(f"{self.fit.name}'s one-year measure needs a random walk. Clear the period ARIMA order.")
        year, central = super().states(1, paths, progress), self.central(horizon)
        span = walk.span + int(self.fit.years[-1]) + 1 - walk.last_year
        surprise = year.common.kappa[0] - central.common.kappa[0]
        trend = central.common.kappa + surprise * (1 + np.arange(horizon) / span)[:, None, None]
        cohorts = central.common.future_gamma
        cohorts = np.broadcast_to(cohorts, (len(cohorts), paths)) if cohorts.size else cohorts
        common = replace(central.common, kappa=trend, future_gamma=cohorts)
        return replace(central, common=common, kappa=self._revised(year.kappa[0], central.kappa[0], horizon))

    def _revised(self, seen: Floats, expected: Floats, horizon: int) -> Floats:
        """Recursive least squares, with the covariance of the shocks held."""
        process, rows = self.process, self.fit.rows
        free_rows, free_columns = np.nonzero(process.free)
        design = (np.array(rows)[:, None] == free_rows) * np.r_[1.0, process.last][free_columns]
        variance = process.covariance[np.ix_(rows, rows)] + design @ process.doubt @ design.T
        coefficients = np.repeat(process.coefficients[:, :, None], seen.shape[1], axis=2)
        coefficients[process.free] += process.doubt @ design.T @ np.linalg.solve(variance, seen - expected)
        constant, matrix = coefficients[rows, 0], coefficients[rows, 1:][:, rows]
        kappa = np.empty((horizon, *seen.shape))
        kappa[0] = seen
        for step in range(1, horizon):
            kappa[step] = np.clip(constant + np.einsum("ijp,jp->ip", matrix, kappa[step - 1]), -1e30, 1e30)
        return kappa
