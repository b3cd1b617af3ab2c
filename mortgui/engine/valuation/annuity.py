"""An annuity of 1 a year, valued on any set of mortality paths."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from mortgui.engine.arrays import Floats
from mortgui.engine.valuation.discount import SpotCurve
from mortgui.engine.valuation.life_table import adjusted, survival
from mortgui.errors import InputError
from mortgui.options import Choice, Kind, Number, Whole

_BOUNDS: dict[str, Kind] = {
    "age": Whole(0, 130),
    "term": Whole(1, 200, blank="life"),
    "timing": Choice({"arrears": "In arrears", "advance": "In advance"}),
    "frequency": Whole(1, 365),
    "deferment": Whole(0, 130),
    "escalation": Number(-0.5, 0.5, percent=True),
    "mortality": Number(0, 100, percent=True),
}


@dataclass(frozen=True)
class Annuity:
    """`term` counts the years of payment, after any `deferment`; None is for life. The yearly amount grows by
    `escalation` on each anniversary of the valuation date, in deferment too. `mortality` multiplies q."""

    age: int = 65
    term: int | None = 25
    interest: Any = 0.04  # anything that `SpotCurve.of` takes
    timing: str = "arrears"
    frequency: int = 1
    deferment: int = 0
    escalation: float = 0.0
    mortality: float = 1.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "interest", SpotCurve.of(self.interest))
        for name, kind in _BOUNDS.items():
            try:
                object.__setattr__(self, name, kind.parse(getattr(self, name)))
            except InputError as error:
                raise InputError(f"The annuity's {name}: {error}.") from None

    def years(self, closure_age: int) -> int:
        """The years of age whose rates it needs."""
        whole_life = closure_age - self.age + 1
        return max(whole_life if self.term is None else min(self.deferment + self.term, whole_life), 1)

    def payments(self, years: int) -> Floats:
        """Each year's total, before mortality."""
        year = np.arange(years)
        paying = (year >= self.deferment) & (year < self.deferment + (self.term or years))
        return paying * (1 + self.escalation) ** year

    def within_year(self) -> Floats:
        """When in a year the instalments fall."""
        return (np.arange(self.frequency) + (self.timing == "arrears")) / self.frequency

    def instalment_values(self, years: int) -> Floats:
        """The present value of each instalment, years x instalments, before mortality."""
        times = np.arange(years)[:, None] + self.within_year()
        return self.payments(years)[:, None] / self.frequency * self.interest.discount(times)

    def weights(self, years: int) -> Floats:
        """The value is these weights times the chances of living 0, 1, ... `years` years, because with uniform
        deaths survival is linear within a year."""
        values, within = self.instalment_values(years), self.within_year()
        return np.r_[values @ (1 - within), 0.0] + np.r_[0.0, values @ within]

    def present_values(self, q: Floats, closure_age: int) -> Floats:
        """`q` runs from the annuitant's age, years x paths."""
        return self.weights(len(q)) @ survival(adjusted(q, self.mortality, closure_age - self.age))
