"""Dates of death drawn from known rates, for the example and for checking the intervals."""

from collections.abc import Callable

import numpy as np

from mortgui.engine.arrays import Floats, Ints
from mortgui.engine.dates import Dates, anniversary, year_of
from mortgui.engine.experience.exposure import DAYS_A_YEAR


def dates_of_death(
    birth: Dates, start: Dates, last_year: int, force: Callable[[Ints, int], Floats], rng: np.random.Generator
) -> Dates:
    """NaT for those who outlive `last_year`. `force(ages, year)` is each life's rate at its age last birthday."""
    death = np.full(birth.size, np.datetime64("NaT", "D"))
    endurance, born = rng.exponential(size=birth.size), year_of(birth)
    for year in range(int(year_of(start.min())), last_year + 1):
        opens, closes = np.datetime64(f"{year}-01-01"), np.datetime64(f"{year + 1}-01-01")
        birthday = anniversary(birth, year - born)
        for age, since, until in ((year - born - 1, opens, birthday), (year - born, birthday, closes)):
            since, daily = np.maximum(since, start), force(age, year) / DAYS_A_YEAR
            hazard = daily * np.maximum((until - since).astype(float), 0)
            dying = np.isnat(death) & (endurance < hazard)
            death[dying] = since[dying] + (endurance[dying] / daily[dying]).astype(np.int64)
            endurance -= hazard
    return death
