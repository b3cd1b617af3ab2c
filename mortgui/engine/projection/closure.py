"""Rates above the fitted ages: log m(x, t) = level(x) + taper(x) (index(t) + cohort effect(t − x) − usual(x)).

The period index and the cohort effect are the model's at its top age, and `usual` is their sum in recent years. The
level comes from the deaths at the older ages.
"""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from scipy.special import expit, logit

from mortgui.engine.arrays import Floats
from mortgui.engine.models.likelihood import q_of
from mortgui.engine.valuation.life_table import life_expectancy

TOP_AGES = 10
RECENT_YEARS = 5
_NO_IMPROVEMENT_FROM = 110
_SHORTEST_TAPER = 10  # years of age
# The slope of logit m by age may change this many years above the top age. Data soon grow thin, so the bands widen.
_BENDS = np.array([0.0, 2, 5, 10, 15, 20, 30, 40])
_SLOPE_DOUBT = 0.02  # the prior s.d. of each band's slope, about that of the top fitted ages
_CREDIBLE_SLOPES = (0.05, 0.2)
# Real trends move life expectancy at 90 by about 1% a year. A table that moves it by more than this is not usable.
_TEST_AGE, _FASTEST_CHANGE = 90, 0.028
_FIRST_YEARS = 5  # in which a pandemic's excess may be fading
_WILDEST = 300.0  # keeps exp() finite on any heavy-tailed path


@lru_cache
def at_top(n_ages: int) -> Floats:
    """Weights that give a least-squares line's value at the last of these ages; that age alone is too noisy."""
    ages = np.arange(1.0 - n_ages, 1)
    return np.linalg.pinv(np.vander(ages, min(n_ages, 2), increasing=True))[0]


def taper_end(top_age: int) -> int:
    """The age from which mortality no longer changes."""
    return max(_NO_IMPROVEMENT_FROM, top_age + _SHORTEST_TAPER)


@dataclass(frozen=True, eq=False)
class Closure:
    """The arrays start at the age after the top one."""

    top_age: int
    level: Floats
    usual: Floats
    taper: Floats
    ages_with_data: int  # the data that set the level reach this many years above the top age
    slope_replaced: bool  # the fitted rates do not rise credibly with age
    carried: float = 1.0  # the share of the model's changes that reaches these ages, before the taper
    easing: tuple[float, ...] = ()  # added to the index in the first projected years

    @classmethod
    def of(
        cls, top_age: int, count: int, recent: Floats, cohorts: Floats, deaths: Floats, exposure: Floats
    ) -> "Closure":
        """For `count` ages. Each array is ages x recent years: `recent` has the model's log m at the top fitted ages,
        `cohorts` its cohort effects at those and the `count` above, and the counts as many of these as there are."""
        n_top, above = len(recent), np.arange(count + 1.0)
        taper = np.maximum(1 - above / (taper_end(top_age) - top_age), 0)
        driver = at_top(n_top) @ (recent - cohorts[:n_top]) + cohorts[n_top - 1 :]
        usual = _smoothing(taper) @ driver.mean(axis=1)
        deaths, exposure = deaths[:count], exposure[:count]
        change = np.exp(np.clip(taper[:, None] * (driver - usual[:, None]), -5, 5))[1 : len(deaths) + 1]
        held = exposure.sum(axis=1) > 0
        slope = top_slope(recent.mean(axis=1))
        curve = kannisto(usual[0], slope, count, deaths.sum(axis=1), (exposure * change).sum(axis=1))
        reach = int(np.flatnonzero(held)[-1]) + 1 if held.any() else 0
        return cls(top_age, np.log(curve), usual[1:], taper[1:], reach, slope != np.clip(slope, *_CREDIBLE_SLOPES))

    def rates(self, rows: slice, driver: Floats) -> Floats:
        """m at these ages, given index plus cohort effect, ages x paths. It overwrites `driver`."""
        driver -= self.usual[rows, None]
        driver *= self.carried * self.taper[rows, None]
        driver += self.level[rows, None]
        return np.exp(np.minimum(driver, _WILDEST, out=driver), out=driver)

    def tilts(self, gaps: Floats) -> Floats:
        """What refits add to `usual`, ages x refits, if from the top age up their recent cohort effects exceed the
        fit's by `gaps`. A trend in the cohort effect is ill determined, and must not become a slope by age."""
        smooth = _smoothing(np.r_[1.0, self.taper]) @ gaps
        return smooth[1:] - smooth[0]

    def restrained(self, driver: Floats) -> "Closure":
        """Carrying only as much of the central path's changes, ages x years, as leaves a usable table.

        A fast start is eased year by year, so that a passing excess does not cost the lasting trend anything.
        """
        closure = self
        for _ in range(20):
            later = closure._expectancy(driver[:, _FIRST_YEARS:])
            if not (fastest := np.abs(later[1:] / later[:-1] - 1).max()) > _FASTEST_CHANGE:
                break
            closure = replace(closure, carried=closure.carried * 0.99 * _FASTEST_CHANGE / fastest)
        shifts, easing, after = np.linspace(-1, 1, 201), np.zeros(_FIRST_YEARS), later[0]
        for step, expectancy in reversed(list(enumerate(closure._expectancy(driver[:, :_FIRST_YEARS])))):
            after = np.clip(expectancy, after / (1 + _FASTEST_CHANGE), after / (1 - _FASTEST_CHANGE))
            if after != expectancy:
                easing[step] = np.interp(-after, -closure._expectancy(driver[:, [step]] + shifts), shifts)
        return replace(closure, easing=tuple(easing.tolist()))

    def _expectancy(self, driver: Floats) -> Floats:
        rows = slice(max(_TEST_AGE - self.top_age - 1, 0), None)
        q = q_of(self.rates(rows, driver[rows].copy()))
        return life_expectancy(np.vstack([q, np.ones(q.shape[1])]))


def _smoothing(taper: Floats) -> Floats:
    """A matrix that smooths over the ages from the top one, so that the cohorts lately at each leave no mark on it."""
    curves = np.vander(np.linspace(0, 1, taper.size), min(taper.size, 3))
    return curves @ np.linalg.lstsq(curves * taper[:, None], np.diag(taper))[0]


def top_slope(log_rates: Floats) -> float:
    """Of logit m by age, by least squares."""
    centred = np.arange(len(log_rates)) - (len(log_rates) - 1) / 2
    return float(centred @ logit(np.exp(np.clip(log_rates, -30, -0.05))) / max(centred @ centred, 0.5))


def kannisto(log_top: float, slope: float, count: int, deaths: Floats, exposure: Floats) -> Floats:
    """m at `count` ages above the top one. Its logit rises from the top age's at `slope`, bending as far as the
    deaths at the first of those ages demand (a Poisson likelihood, with a normal prior on each band's slope)."""
    top = np.exp(np.clip(log_top, -30, 30))
    ceiling = max(1.0, 1.25 * top)
    widths = np.diff(_BENDS, append=np.inf)
    design = np.clip(np.arange(1.0, count + 1)[:, None] - _BENDS, 0, widths)
    start, prior = logit(top / ceiling), float(np.clip(slope, *_CREDIBLE_SLOPES))
    slopes, seen = np.full(_BENDS.size, prior), design[: len(deaths)]
    for _ in range(30 if exposure.any() else 0):
        share = expit(start + seen @ slopes)
        expected, gradient = exposure * ceiling * share, seen * (1 - share)[:, None]
        information = (gradient.T * expected) @ gradient + np.eye(slopes.size) / _SLOPE_DOUBT**2
        step = np.linalg.solve(information, (deaths - expected) @ gradient - (slopes - prior) / _SLOPE_DOUBT**2)
        slopes += step / max(1, np.abs(step).max() / 0.05)
        if np.abs(step).max() < 1e-8:
            break
    # Overstated ages make recorded rates fall among centenarians; a table must not follow them down.
    return ceiling * expit(start + design @ np.maximum(slopes, _CREDIBLE_SLOPES[0] / 2))
