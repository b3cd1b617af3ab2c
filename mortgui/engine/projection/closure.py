"""Rates above the fitted ages: Kannisto's straight line in logit m, for each year and path."""

from dataclasses import dataclass

import numpy as np

from mortgui.engine.arrays import Floats

TOP_AGES = 10


@dataclass(frozen=True, eq=False)
class Closure:
    """Where the line is undefined (m ≥ 1) or does not rise, the level rule holds m at its top-age value."""

    top_rate: Floats
    slope: Floats  # 0 under the level rule

    @classmethod
    def of(cls, rates: Floats) -> "Closure":
        """From the rates at the top fitted ages, ages x paths."""
        centred = np.arange(len(rates)) - (len(rates) - 1) / 2
        bounded = np.clip(rates, 1e-300, 1 - 1e-16)
        slope = centred @ np.log(bounded / (1 - bounded)) / (centred @ centred)
        return cls(rates[-1].copy(), np.where((rates.max(axis=0) < 1) & (slope > 0), slope, 0.0))

    @property
    def n_level(self) -> int:
        return int(self.slope.size - np.count_nonzero(self.slope))

    def rates(self, years_above: Floats) -> Floats:
        """Ages x paths; the line passes through the top age's rate, so there is no step."""
        top = self.top_rate
        return top / np.where(self.slope > 0, top + (1 - top) * np.exp(-years_above[:, None] * self.slope) + 1e-300, 1)


def observed_to_closure(deaths: Floats, exposure: Floats, more_ages: int) -> Floats:
    """Observed rates, ages x years, continued along a line through the top ages. The top age's own rate is too
    noisy to start from."""
    exposure = np.where(exposure > 0, exposure, np.nan)
    top = np.clip((deaths + 0.5) / exposure, 1e-9, 0.95)[-TOP_AGES:]
    closure = Closure.of(top)
    level = np.log(top / (1 - top)).mean(axis=0) + closure.slope * (len(top) - 1) / 2
    above = Closure(1 / (1 + np.exp(-level)), closure.slope).rates(np.arange(1.0, more_ages + 1))
    return np.vstack([deaths / exposure, above])
