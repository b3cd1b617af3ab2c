"""A warning for a central projection that has run away from its own history."""

import numpy as np

from mortgui.engine.arrays import Floats
from mortgui.engine.models.result import Fit
from mortgui.engine.projection.sources import Source
from mortgui.findings import IMPLAUSIBLE, Finding

_YEARS = 20
# Yearly changes in log mortality: the fastest credible fall and rise, outright and beyond that age's own past.
_OUTRIGHT = (-0.08, 0.03)
_BEYOND_THE_PAST = (-0.035, 0.01)


def trend_warnings(source: Source) -> tuple[str, ...]:
    fit, central = source.fit, source.central(_YEARS + 1)
    first, last = (central.predictor(slice(0, fit.ages.size), step)[:, 0] for step in (0, _YEARS))
    future = np.clip((last - first) / _YEARS, -5, 5)
    past = _past_changes(fit)
    lowest = np.maximum(np.minimum(past, 0) + _BEYOND_THE_PAST[0], _OUTRIGHT[0])
    highest = np.minimum(np.maximum(past, 0) + _BEYOND_THE_PAST[1], _OUTRIGHT[1])
    beyond = np.maximum(future - highest, lowest - future)
    if not beyond.max() > 0:
        return ()
    worst = int(beyond.argmax())
    text = (
        f"{fit.name} projects mortality at age {fit.ages[worst]} to change by {np.expm1(future[worst]):+.1%} a year "
        f"for {_YEARS} years, against {np.expm1(past[worst]):+.1%} in the past. That is hard to believe: check its "
        "fan and its effects before you rely on it."
    )
    return (Finding(text, IMPLAUSIBLE, subject=fit.name),)


def _past_changes(fit: Fit) -> Floats:
    """By age, the least-squares slope of the fitted log rates over the years that have them."""
    known = fit.m > 0
    middle = (fit.years * known).sum(axis=1) / np.maximum(known.sum(axis=1), 1)
    years = (fit.years - middle[:, None]) * known
    return (years * np.log(np.where(known, fit.m, 1.0))).sum(axis=1) / np.maximum((years * years).sum(axis=1), 1)
