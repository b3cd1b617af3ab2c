"""Li-Lee above the fitted ages, in the two ways of the Dutch tables."""

from typing import NamedTuple

import numpy as np
from scipy.special import expit, logit

from mortgui.engine.arrays import Floats
from mortgui.engine.populations.result import LinkedFit
from mortgui.errors import InputError

TOP_AGES = 11  # 80-90, when the fit ends at 90
_LEVEL_GONE_AT = 120
_OLDEST = 130
_WILDEST = 10  # β above the fitted ages, over its largest within them

NOTES = {
    "yearly": "Above age {top}, LL follows Kannisto's line through each year's top eleven ages, as in AG2020, and "
    "q = 1 at {end}. That can make mortality rise with time above about age 103.",
    "parameters": "Above age {top}, LL's parameters are extended once, as in AG2022, and q = 1 at {end}.",
}


class OlderAges(NamedTuple):
    """log m = level + loadings @ (K, κ), from the age after the top one."""

    level: Floats
    loadings: Floats


def yearly(top_rates: Floats, years_above: Floats) -> Floats:
    """m, ages x paths, on the least-squares line of logit m through one year's top ages (AG2020)."""
    return expit(_along_line(logit(np.clip(top_rates, 1e-300, 1 - 1e-12)), years_above))


def older_ages(fit: LinkedFit) -> OlderAges:
    """The parameters closed once (AG2022): ln B along its line, α down to 0 at 120, and A and β so that the last
    year's rates are those of `yearly`."""
    top, column = int(fit.ages[-1]), int(np.flatnonzero(fit.cells.years_used)[-1]) - fit.years.size
    above, common, own = np.arange(1.0, max(_OLDEST - top, 1) + 1), fit.common.parameters, fit.parameters
    if common.loadings[-TOP_AGES:].min() <= 0:
        raise _cannot("the group's mortality does not fall at all of the top fitted ages")
    trend = np.exp(_along_line(np.log(common.loadings[-TOP_AGES:, 0]), above))
    group, country = (np.log(yearly(each.m[-TOP_AGES:, column], above)) for each in (fit.common, fit))
    level = fit.level[-1] * np.maximum(1 - above / max(_LEVEL_GONE_AT - top, 1), 0)
    gap, kappa = country - group - level, own.kappa[column, 0]
    if not np.abs(gap).max() <= _WILDEST * np.abs(own.loadings).max() * abs(kappa):
        raise _cannot("κ is nearly 0 in the last year, and β would have to be huge")
    return OlderAges(group - trend * common.kappa[column, 0] + level, np.column_stack([trend, gap / kappa]))


def _along_line(values: Floats, years_above: Floats) -> Floats:
    line = np.linalg.pinv(np.vander(np.arange(1.0 - len(values), 1), 2))
    return np.vander(years_above, 2) @ (line @ values)


def _cannot(reason: str) -> InputError:
    return InputError(f"LL's parameters cannot be closed as in AG2022: {reason}. Choose another closure for LL.")
