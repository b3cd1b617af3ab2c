"""Checks of deaths and exposures before any model sees them. Arrays are ages x years, NaN where left out."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mortgui.engine.arrays import Floats, Ints
from mortgui.engine.data import MortalityData

Mask = NDArray[np.bool_]

# To be reported, a departure must be large, unusual for this population, and beyond Poisson noise.
LEAST_YEAR_DEPARTURE = 0.06
LEAST_COHORT_DEPARTURE = 0.04
LEAST_PANDEMIC_EXCESS = 0.03
STANDARD_DEVIATIONS = 4.0
_YEAR_NEIGHBOURS, _COHORT_NEIGHBOURS, _LEAST_NEIGHBOURS = 12, 8, 5
_LEAST_COHORT_CELLS = 10
_PLAUSIBLE_FACTOR, _PLAUSIBLE_FACTOR_WHEN_YOUNG = 8.0, 60.0


class Misscaling(NamedTuple):
    """Rates are `factor` times those of a typical population; the other fields would put them right, if set."""

    factor: float
    swap: bool = False
    exposure_scale: float = 1.0


@dataclass(frozen=True)
class Observed:
    ages: Ints
    years: Ints
    deaths: Floats
    exposure: Floats

    @classmethod
    def of(cls, data: MortalityData) -> "Observed":
        return cls(data.ages, data.years, data.deaths, data.exposure)

    @property
    def usable(self) -> Mask:
        return np.isfinite(self.deaths) & (self.exposure > 0)

    @property
    def m(self) -> Floats:
        return ratio(self.deaths, self.exposure)

    @property
    def cohorts(self) -> Ints:
        return self.years[None, :] - self.ages[:, None]

    def counts(self) -> tuple[Floats, Floats]:
        """Deaths and exposure, both zero where either is unusable."""
        return np.where(self.usable, self.deaths, 0), np.where(self.usable, self.exposure, 0)


def ratio(top: Floats, bottom: Floats) -> Floats:
    return np.divide(top, bottom, out=np.full(np.shape(top), np.nan), where=bottom > 0)


def improvement_rates(m: Floats, span: int = 1) -> Floats:
    """The yearly rate of fall in m over the `span` years to each year; NaN for the first `span`."""
    rates = np.full(m.shape, np.nan)
    rates[:, span:] = 1 - ratio(np.where(m > 0, m, np.nan)[:, span:], m[:, :-span]) ** (1 / span)
    return rates


def misscaling(data: Observed) -> Misscaling | None:
    """None if the rates are of a size that people have, in any country or century."""
    deaths, exposure = (counts.sum(axis=1) for counts in data.counts())
    held = (deaths > 0) & (exposure > 0)
    old = held & (data.ages >= 50) & (data.ages <= 95)
    used, bound = (old, _PLAUSIBLE_FACTOR) if old.sum() >= 3 else (held, _PLAUSIBLE_FACTOR_WHEN_YOUNG)
    if not used.any():
        return None
    ages, log_rates = data.ages[used], np.log(deaths[used] / exposure[used])
    typical = np.log(np.minimum(0.01 * np.exp(-0.7 * ages) + 5e-4 + 3e-5 * np.exp(0.097 * ages), 0.7))

    def distance(swap: bool, scale: float) -> float:
        return float(np.mean(np.abs((-log_rates if swap else log_rates) - np.log(scale) - typical)))

    if distance(False, 1) < np.log(bound):
        return None
    factor = float(np.exp(np.median(log_rates - typical)))
    best = min([(True, 1.0), (False, 1e3), (False, 1e-3), (False, 1e6), (True, 1e3)], key=lambda fix: distance(*fix))
    return Misscaling(factor, *best) if distance(*best) < np.log(bound) / 1.5 else Misscaling(factor)


def mortality_index(data: Observed) -> tuple[Floats, Floats]:
    """Each year's deaths, and those expected at every age's average rate."""
    deaths, exposure = data.counts()
    average = np.nan_to_num(ratio(deaths.sum(axis=1), exposure.sum(axis=1)))
    return deaths.sum(axis=0), average @ exposure


def outlying_years(data: Observed) -> dict[int, float]:
    """Years far from the trend of those around them, with their excess mortality as a fraction."""
    return _outliers(data.years, *mortality_index(data), _YEAR_NEIGHBOURS, LEAST_YEAR_DEPARTURE)


def pandemic_excess(data: Observed, period: tuple[int, int]) -> dict[int, float]:
    """The years of the period that are clearly above the trend of the ten before it, with their excess."""
    actual, expected = mortality_index(data)
    before = (actual > 0) & (data.years < period[0]) & (data.years >= period[0] - 10)
    during = (actual > 0) & (data.years >= period[0]) & (data.years <= period[1])
    if before.sum() < 3:
        return {}
    levels = np.log(actual[before] / expected[before])
    excess = {}
    for year, deaths, level in zip(data.years[during], actual[during], ratio(actual, expected)[during], strict=True):
        departure = np.log(level) - _robust_line_at(year, data.years[before], levels)
        if departure > max(LEAST_PANDEMIC_EXCESS, 3 / np.sqrt(deaths)):
            excess[int(year)] = float(np.expm1(departure))
    return excess


def suspect_cohorts(data: Observed) -> dict[int, float]:
    """Years of birth out of line with their neighbours, once age and calendar year are allowed for."""
    deaths, exposure = data.counts()
    by_age = np.nan_to_num(ratio(deaths.sum(axis=1), exposure.sum(axis=1)))[:, None] * exposure
    expected = by_age * np.nan_to_num(ratio(deaths.sum(axis=0), by_age.sum(axis=0)))
    first = data.cohorts.min()
    # Infants would swamp their cohort's other ages, and follow a trend of their own.
    counted = data.usable & (data.ages[:, None] >= 5)
    cells, actual, fitted = (
        np.bincount((data.cohorts - first).ravel(), (values * counted).ravel()).astype(np.float64)
        for values in (1.0, deaths, expected)
    )
    # A cohort seen only in a corner of the table shows the misfit there, not its own level.
    actual = np.where(cells >= min(_LEAST_COHORT_CELLS, max(cells.max(), 5)), actual, 0)
    return _outliers(first + np.arange(len(cells)), actual, fitted, _COHORT_NEIGHBOURS, LEAST_COHORT_DEPARTURE)


def _outliers(labels: Ints, actual: Floats, expected: Floats, neighbours: int, least: float) -> dict[int, float]:
    held = (actual > 0) & (expected > 0)
    labels, levels, noise = labels[held], np.log(actual[held] / expected[held]), 1 / np.sqrt(expected[held])
    noise = np.maximum(noise, 1 / np.sqrt(actual[held]))
    if len(labels) <= _LEAST_NEIGHBOURS:
        return {}
    departures = np.empty(len(labels))
    for index, label in enumerate(labels):
        near = np.argsort(np.abs(labels - label), kind="stable")[1 : neighbours + 1]
        departures[index] = levels[index] - _robust_line_at(label, labels[near], levels[near])
    spread = 1.4826 * np.median(np.abs(departures))
    far = np.abs(departures) > np.maximum(least, STANDARD_DEVIATIONS * np.maximum(spread, noise))
    return dict(zip(labels[far].tolist(), np.expm1(departures[far]).tolist(), strict=True))


def _robust_line_at(at: int, x: Ints, y: Floats) -> float:
    """By repeated medians, so that a run of war years does not drag the line after it."""
    apart = ~np.eye(len(x), dtype=bool)
    slopes = ((y[:, None] - y)[apart] / (x[:, None] - x)[apart]).reshape(len(x), -1)
    return float(np.median(y - np.median(np.median(slopes, axis=1)) * (x - at)))


def longest_clear_run(labels: Ints, clear: Mask) -> tuple[int, int] | None:
    edges = np.flatnonzero(np.diff(np.concatenate([[0], clear, [0]]))).reshape(-1, 2)
    if not len(edges):
        return None
    start, stop = edges[np.argmax(edges[:, 1] - edges[:, 0])]
    return int(labels[start]), int(labels[stop - 1])
