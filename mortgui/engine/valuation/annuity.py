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

    def within_year(self) -> Floats:
        """When in a year the instalments fall."""
        return (np.arange(self.frequency) + (self.timing == "arrears")) / self.frequency

    def instalment_values(self, years: int) -> Floats:
        """The present value of each instalment, years x instalments, before mortality."""
        times = np.arange(years)[:, None] + self.within_year()
        payments = yearly_payments(years, np.array(self.deferment), np.array(self.escalation), self.term)
        return payments[:, None] / self.frequency * self.interest.discount(times)

    def present_values(self, q: Floats, closure_age: int) -> Floats:
        """`q` runs from the annuitant's age, years x paths."""
        weights = survival_weights(self.instalment_values(len(q)), self.within_year())
        return weights @ survival(adjusted(q, self.mortality, closure_age - self.age))


def yearly_payments(years: int, deferment: Floats, escalation: Floats, term: int | None = None) -> Floats:
    """Each year's total before mortality, along the last axis, for one annuity or for an array of them."""
    since_start = np.arange(years) - deferment[..., None]
    return ((since_start >= 0) & (since_start < (term or years))) * (1 + escalation[..., None]) ** np.arange(years)


def survival_weights(values: Floats, within_year: Floats) -> Floats:
    """Turns amounts due at these points of each year into weights on the chances of living 0, 1, 2... years.
    With uniform deaths, survival is linear within a year."""
    weights = np.zeros((*values.shape[:-2], values.shape[-2] + 1))
    weights[..., :-1] = values @ (1 - within_year)
    weights[..., 1:] += values @ within_year
    return weights
