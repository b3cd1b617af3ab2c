"""The recommended model as a generator of paths."""

from dataclasses import dataclass, replace

import numpy as np

from mortgui.engine.arrays import Floats
from mortgui.engine.projection.settings import Projection
from mortgui.engine.projection.states import Streams
from mortgui.engine.recommended.fitting import RecommendedFit
from mortgui.engine.recommended.paths import Normals, RecommendedStates, Singles, central_path, draw_departures
from mortgui.findings import Finding
from mortgui.progress import SILENT, Progress
from mortgui.wording import listed, runs

_SEXES_CORRELATE = 0.9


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
        found = (self._exceptional_years(), self._idle_options())
        return tuple(Finding(text, "projection", "info", self.fit.name) for text in found if text)

    @property
    def warnings(self) -> tuple[str, ...]:
        return ()

    def central(self, horizon: int) -> RecommendedStates:
        rates, gamma = central_path(self.fit.system, self.fit.last.mean, horizon)
        rates += self.remaining_excess(horizon) + np.log1p(-self.extra_improvement) * np.arange(1, horizon + 1)[:, None]
        return RecommendedStates(self.fit, rates, np.r_[self.fit.gamma, gamma])

    def states(self, horizon: int, paths: int, progress: Progress = SILENT) -> RecommendedStates:
        volatility = self.fit.volatility
        ranks = (self.partner or self).streams("volatility").random(paths)
        drawn = volatility.grid[np.searchsorted(np.cumsum(volatility.chances)[:-1], ranks)] / volatility.typical
        scales = np.vstack([np.ones(paths), drawn.T * self.volatility_factor])
        away = draw_departures(self.fit, horizon, self._normals(paths), scales, self.cohort_volatility_factor, progress)
        return replace(self.central(horizon), departures=away)

    def central_rates(self, year: int) -> Floats:
        """m by age in a year of the window, forecast if that year was not fitted."""
        return np.exp(self.fit.system.log_rates(self.fit.states[:, year - int(self.fit.years[0])]))

    def remaining_excess(self, horizon: int) -> Floats:
        """Steps x ages: what is left of the last year's excess."""
        form = self.fit.form
        fading = 0.5 ** (np.arange(1, horizon + 1) / form.excess_half_life)
        return np.outer(form.permanent_excess + (1 - form.permanent_excess) * fading, self.fit.excess[:, -1])

    def following(self, partner: object) -> "RecommendedSource":
        assert isinstance(partner, RecommendedSource)
        return replace(self, partner=partner, streams=Streams((*self.streams.entropy, 1)))

    def link_to(self, partner: object) -> Floats:
        """The correlation of these shocks with the partner's."""
        return np.array([[_SEXES_CORRELATE]])

    def _normals(self, paths: int) -> Normals:
        rng, theirs = self.streams("period"), self.partner._normals(paths) if self.partner else None

        def draw(rows: int) -> Singles:
            own = rng.standard_normal((rows, paths), np.float32)
            return own if theirs is None else _SEXES_CORRELATE * theirs(rows) + (1 - _SEXES_CORRELATE**2) ** 0.5 * own

        return draw

    def _exceptional_years(self) -> str:
        fit, form = self.fit, self.fit.form
        if not fit.volatility.exceptional.size:
            return ""
        text = f"The recommended forecast treats {runs(fit.volatility.exceptional)} as exceptional, not as trend."
        if abs(excess := np.expm1(fit.excess[:, -1].mean())) >= 0.0005:
            period = "year" if form.excess_half_life == 1 else f"{form.excess_half_life:g} years"
            text += (
                f" Mortality in {fit.years[-1]} is put at {excess:+.1%} against its trend; {form.permanent_excess:.0%} "
                f"of that is taken as permanent, and the rest halves every {period}."
            )
        return text

    def _idle_options(self) -> str:
        chosen = self.projection
        idle = {
            "the law of the shocks": chosen.innovations != "normal",
            "the period ARIMA order": chosen.period_order is not None,
            "the look-backs": chosen.period_lookback is not None or chosen.cohort_lookback is not None,
        }
        names = [name for name, is_set in idle.items() if is_set]
        return f"The recommended forecast has its own dynamics, and ignores {listed(names)}." if names else ""
