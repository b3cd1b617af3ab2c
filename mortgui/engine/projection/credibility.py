"""Whether a central projection can be believed, by where it leads and by how far it strays from its own history."""

import numpy as np

from mortgui.engine.arrays import Floats
from mortgui.engine.models.result import Fit
from mortgui.engine.projection.rates import Rates
from mortgui.engine.projection.sources import Source

_AGE = 65
# Cohort less period life expectancy at 65, in years; sound models give 0.5 to 3. The least is lower where the past
# shows no improvement.
_LEAST_GAIN, _LEAST_GAIN_IF_STAGNANT, _MOST_GAIN = -0.25, -0.6, 4.4
_STAGNANT = -0.003  # the mean yearly change in log mortality
_YEARS = 20
# Yearly changes in log mortality: the fastest credible fall and rise, outright and beyond that age's own past.
_OUTRIGHT = (-0.08, 0.03)
_BEYOND_THE_PAST = (-0.035, 0.01)


def implausibility(source: Source, central: Rates) -> str:
    """What is hard to believe, to follow the model's name; empty if nothing is. `central` runs to the end of life."""
    past = _past_changes(source.fit)
    return _by_outcome(central, past) or _by_trend(source, past)


def _by_outcome(central: Rates, past: Floats) -> str:
    if central.top_age < _AGE:
        return ""
    age = max(_AGE, central.first_age)
    cohort, period = (float(central.life_expectancy(age, kind)[0]) for kind in (True, False))
    improved = past[age - central.first_age :].mean() < _STAGNANT
    if (_LEAST_GAIN if improved else _LEAST_GAIN_IF_STAGNANT) <= cohort - period <= _MOST_GAIN:
        return ""
    why = "gains far faster than any in the past" if cohort > period else "a lasting rise in mortality"
    return (
        f"gives a cohort life expectancy at {age} of {cohort:.1f} years, against a period figure of {period:.1f}, "
        f"which would take {why}"
    )


def _by_trend(source: Source, past: Floats) -> str:
    fit, central = source.fit, source.central(_YEARS + 1)
    first, last = (central.predictor(slice(0, fit.ages.size), step)[:, 0] for step in (0, _YEARS))
    future = np.clip((last - first) / _YEARS, -5, 5)
    lowest = np.maximum(np.minimum(past, 0) + _BEYOND_THE_PAST[0], _OUTRIGHT[0])
    highest = np.minimum(np.maximum(past, 0) + _BEYOND_THE_PAST[1], _OUTRIGHT[1])
    beyond = np.maximum(future - highest, lowest - future)
    if not beyond.max() > 0:
        return ""
    worst = int(beyond.argmax())
    return (
        f"projects mortality at age {fit.ages[worst]} to change by {np.expm1(future[worst]):+.1%} a year for "
        f"{_YEARS} years, against {np.expm1(past[worst]):+.1%} in the past"
    )


def _past_changes(fit: Fit) -> Floats:
    """By age, the least-squares slope of the fitted log rates over the years that have them."""
    known = fit.m > 0
    middle = (fit.years * known).sum(axis=1) / np.maximum(known.sum(axis=1), 1)
    years = (fit.years - middle[:, None]) * known
    return (years * np.log(np.where(known, fit.m, 1.0))).sum(axis=1) / np.maximum((years * years).sum(axis=1), 1)
