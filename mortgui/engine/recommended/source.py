"""The recommended model as a generator of paths."""

from dataclasses import dataclass, replace

import numpy as np

from mortgui.engine.arrays import Floats
from mortgui.engine.projection.settings import Projection
from mortgui.engine.projection.states import Streams
from mortgui.engine.recommended.constants import SEXES_CORRELATE
from mortgui.engine.recommended.findings import history_notes, idle_options
from mortgui.engine.recommended.fitting import RecommendedFit
from mortgui.engine.recommended.paths import Draws, RecommendedStates, central_path
from mortgui.errors import InputError
from mortgui.progress import SILENT, Progress


@dataclass(frozen=True, eq=False)
class RecommendedSource:
    """With a `partner`, the shocks are correlated with that source's. The last three fields are stresses."""

    fit: RecommendedFit
    projection: Projection
    streams: Streams
    partner: "RecommendedSource | None" = None
    extra_improvement: float = 0.0
    volatility_factor: float = 1.0
    cohort_volatility_factor: float = 1.0

    @property
    def notes(self) -> tuple[str, ...]:
        return (*history_notes(self.fit), *idle_options(self.fit, self.projection))

    @property
    def warnings(self) -> tuple[str, ...]:
        return ()

    def central(self, horizon: int) -> RecommendedStates:
        rates, gamma = central_path(self.fit.system, self.fit.last.mean, horizon)
        rates += self.remaining_excess(horizon) + np.log1p(-self.extra_improvement) * np.arange(1, horizon + 1)[:, None]
        return RecommendedStates(self.fit, rates, np.r_[self.fit.gamma, gamma])

    def states(self, horizon: int, paths: int, progress: Progress = SILENT) -> RecommendedStates:
        return replace(self.central(horizon), departures=self._draws(paths).departures(horizon, progress))

    def central_rates(self, year: int) -> Floats:
        """m by age in a year of the window, forecast if that year was not fitted."""
        return np.exp(self.fit.system.design @ self.fit.states[:, year - int(self.fit.years[0])])

    def remaining_excess(self, horizon: int) -> Floats:
        """Steps x ages: what is left of the last year's excess."""
        form = self.fit.form
        fading = 0.5 ** (np.arange(1, horizon + 1) / form.excess_half_life)
        return np.outer(form.permanent_excess + (1 - form.permanent_excess) * fading, self.fit.excess[:, -1])

    def following(self, partner: object) -> "RecommendedSource":
        if not (isinstance(partner, RecommendedSource) and np.array_equal(partner.fit.ages, self.fit.ages)):
            raise InputError("Two recommended forecasts move together only if they are fitted to the same ages.")
        return replace(self, partner=partner, streams=Streams((*self.streams.entropy, 1)))

    def link_to(self, partner: object) -> Floats:
        """The correlation of these shocks with the partner's."""
        return np.array([[SEXES_CORRELATE]])

    def _draws(self, paths: int) -> Draws:
        """Each path has its own volatilities, from their posterior."""
        volatility, ranks = self.fit.volatility, (self.partner or self).streams("volatility").random(paths)
        drawn = volatility.grid[np.searchsorted(np.cumsum(volatility.chances)[:-1], ranks)] / volatility.typical
        scales = np.vstack([drawn.T * self.volatility_factor, np.full(paths, self.cohort_volatility_factor)])
        return Draws(self.fit, scales, self.streams("period"), self.partner._draws(paths) if self.partner else None)
