"""Survival and life expectancy from rates q, laid out years of age x paths. Deaths are uniform within a year."""

import numpy as np

from mortgui.engine.arrays import Floats


def survival(q: Floats) -> Floats:
    """Row k is the chance of living k more years; there is one more row than in `q`."""
    alive = np.ones((len(q) + 1, *q.shape[1:]))
    np.subtract(1, q, out=alive[1:])
    for year in range(2, len(alive)):
        alive[year] *= alive[year - 1]
    return alive


def life_expectancy(q: Floats) -> Floats:
    """The years lived within the ages given: the complete expectation if the last q is 1."""
    alive = survival(q)
    return alive.sum(axis=0) - (alive[0] + alive[-1]) / 2


def temporary_values(q: Floats, discount: float, weight_on_start: float = 0.0) -> Floats:
    """At every age at once, the value of 1 a year up to the last age: in arrears, or with `weight_on_start` = 1/2
    and no discounting the years lived."""
    values, later = np.empty_like(q), np.zeros_like(q[0])
    for age in reversed(range(len(q))):
        later = values[age] = weight_on_start + discount * (1 - q[age]) * (1 - weight_on_start + later)
    return values


def adjusted(q: Floats, scale: float, years_to_closure: int) -> Floats:
    """Rates multiplied by `scale` and capped at 1. From the closure age on, q stays 1."""
    if scale == 1:
        return q
    scaled = np.minimum(q * scale, 1.0)
    scaled[years_to_closure:] = 1.0
    return scaled
