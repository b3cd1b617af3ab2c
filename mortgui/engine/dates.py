"""Birthdays and exact ages, for whole columns of dates. A 29 February birthday falls on 1 March in other years."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from mortgui.engine.arrays import Floats, Ints

Dates = NDArray[np.datetime64]


def year_of(dates: Any) -> Ints:
    return np.asarray(dates).astype("datetime64[Y]").astype(np.int64) + 1970


def anniversary(dates: Dates, years: Any) -> Dates:
    """The same day of the same month, a whole number of years on."""
    months = dates.astype("datetime64[M]")
    return (months + 12 * years).astype("datetime64[D]") + (dates - months)


def years_between(first: Any, second: Any) -> Floats:
    """Whole years to the last anniversary, and the share of the days to the next. NaN where a date is missing."""
    first, second = np.broadcast_arrays(first, second)
    missing = np.isnat(first) | np.isnat(second)
    whole = np.where(missing, 0, year_of(second) - year_of(first))
    whole -= anniversary(first, whole) > second
    last = anniversary(first, whole)
    return whole + (second - last) / (anniversary(first, whole + 1) - last)
