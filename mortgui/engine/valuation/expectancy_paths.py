"""Period and cohort life expectancy for each of several future years, in one pass over the rates."""

import numpy as np

from mortgui.engine.arrays import Floats
from mortgui.engine.projection.rates import Rates
from mortgui.engine.valuation.life_table import life_expectancy
from mortgui.progress import Progress


def life_expectancies(rates: Rates, age: int, years: int, progress: Progress) -> tuple[Floats, Floats]:
    """(period, cohort), each years x paths, for those aged `age` at the start of each year."""
    span = rates.closure_age - age
    rates.reach(years + span - 1, progress)
    period = np.empty((years, rates.paths))
    alive, cohort = np.ones_like(period), np.full_like(period, 0.5)
    for step, _ in progress.over(range(years + span - 1)):
        # Those who started in year s have now aged step − s years.
        first, last = max(0, step - span + 1), min(step, years - 1)
        oldest = rates.closure_age if step < years else age + step - first
        q = rates.q_by_age(step, age + step - last, oldest)
        if step < years:
            period[step] = life_expectancy(q)
        alive[first : last + 1] *= 1 - q[: last - first + 1][::-1]
        cohort[first : last + 1] += alive[first : last + 1]
    return period, cohort
