"""Whether one population's deaths are counted in another's, told from the chance variation that they then share.

Differencing log rates by age, year and cohort leaves only that variation. If a part is inside a whole, the covariance
of the two is the whole's own variance; otherwise it is 0.
"""

from typing import NamedTuple

import numpy as np

from mortgui.engine.arrays import Floats
from mortgui.engine.data import MortalityData

_FEWEST_DEATHS, _FEWEST_CELLS = 20, 100
_OLDEST = 89  # above it, exposures are often derived from the deaths
_NEIGHBOURS = 3  # differences share cells, which inflates the variance of their sum about this much
_KNOWN: dict[tuple[str, str], "Evidence"] = {}


class Evidence(NamedTuple):
    ratio: float = 0.0  # the covariance over the whole's variance
    error: float = np.inf
    size: float = 0.0  # the whole's deaths over the part's

    def shows_inside(self, standard_errors: float) -> bool:
        fits = abs(self.ratio - 1) < 0.1 + 3 * self.error
        return self.size > 0.95 and fits and self.ratio > max(standard_errors * self.error, 0.5)


def evidence(whole: MortalityData, part: MortalityData) -> Evidence:
    if (key := (whole.digest, part.digest)) not in _KNOWN:
        _KNOWN[key] = _measured(whole, part)
    return _KNOWN[key]


def _measured(whole: MortalityData, part: MortalityData) -> Evidence:
    ages, years = np.intersect1d(whole.ages[whole.ages <= _OLDEST], part.ages), np.intersect1d(whole.years, part.years)
    found = []
    for data in (whole, part):
        cells = np.ix_(ages - data.ages[0], years - data.years[0])
        deaths = np.where(data.deaths[cells] >= _FEWEST_DEATHS, data.deaths[cells], np.nan)
        found += [_differenced(np.log(deaths / deaths * data.m[cells]), -1), _differenced(1 / deaths, 1)]
    known = np.isfinite(sum(found))
    if known.sum() < _FEWEST_CELLS:
        return Evidence()
    outer, outer_variance, inner, inner_variance = (each[known] for each in found)
    products, expected = inner * outer / inner_variance, (inner**2 * outer_variance / inner_variance**2).sum()
    if not expected > 0:
        return Evidence()
    error = np.sqrt(_NEIGHBOURS * (products**2).sum()) / expected
    return Evidence(products.sum() / expected, error, float(np.median(inner_variance / outer_variance)))


def _differenced(values: Floats, sign: int) -> Floats:
    values = values[1:] + sign * values[:-1]
    values = values[:, 1:] + sign * values[:, :-1]
    return values[1:, 1:] + sign * values[:-1, :-1]
