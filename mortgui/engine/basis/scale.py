"""An improvement scale: the yearly fall in q at each age."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mortgui.engine.arrays import Floats, Ints
from mortgui.engine.basis.table import consecutive
from mortgui.errors import InputError


@dataclass(frozen=True, eq=False, repr=False)
class Scale:
    """`rates` are ages x years, and the column of year t takes q from t - 1 to t. Without `years`, by age alone.

    Other years use the nearest column, and younger ages the first row. Older ages do not improve.
    """

    ages: Ints
    years: Ints | None
    rates: Floats
    name: str = "the scale"
    series: str = ""
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "ages", consecutive(self.ages, "ages of a scale"))
        if self.years is not None:
            object.__setattr__(self, "years", consecutive(self.years, "years of a scale"))
        object.__setattr__(self, "rates", np.array(self.rates, dtype=float))
        shape = self.ages.shape if self.years is None else (self.ages.size, self.years.size)
        if self.rates.shape != shape or not np.all(np.abs(self.rates) < 1):
            raise InputError("A scale needs a rate between -100% and 100% for each of its ages and years.")

    def __repr__(self) -> str:
        years = "" if self.years is None else f", {self.years[0]}-{self.years[-1]}"
        return f"<Scale: {self.name}, ages {self.ages[0]}-{self.ages[-1]}{years}>"

    @classmethod
    def flat(cls, rate: float) -> "Scale":
        return cls(np.arange(151), None, np.full(151, rate), f"{rate * 100:g}% a year" if rate else "no improvements")

    def factors(self, ages: Ints, year: int, base_year: int) -> Floats:
        """q in `year` over q in `base_year`."""
        rows = np.clip(ages - self.ages[0], 0, self.ages.size - 1)
        change = self._log_level(year)[rows] - self._log_level(base_year)[rows]
        return np.exp(np.where(ages > self.ages[-1], 0.0, change))

    @cached_property
    def _log_steps(self) -> Floats:
        return np.log1p(-self.rates.reshape(self.ages.size, -1))

    def _log_level(self, year: int) -> Floats:
        steps, count = self._log_steps, year - (0 if self.years is None else int(self.years[0]) - 1)
        within = min(max(count, 0), steps.shape[1])
        return steps[:, :within].sum(axis=1) + (count - within) * steps[:, 0 if count < 0 else -1]
