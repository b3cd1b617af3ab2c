"""A base table: one year's mortality rates by age."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from mortgui.engine.arrays import Floats, Ints
from mortgui.engine.projection.closure import kannisto, top_slope
from mortgui.errors import InputError
from mortgui.findings import Finding

SLOPE_AGES = 10
USUAL_CLOSURE_AGE = 120
_SOUND_LAST_AGE = 90


def consecutive(values: Any, name: str) -> Ints:
    axis = np.asarray(values)
    if axis.ndim != 1 or not axis.size or np.any(np.diff(axis) != 1) or axis[0] % 1:
        raise InputError(f"The {name} must be consecutive whole numbers.")
    return axis.astype(np.int64)


@dataclass(frozen=True, eq=False, repr=False)
class MortalityTable:
    """`q` is the chance of dying within a year at each of `ages`. `series` is the sex, if the source says."""

    ages: Ints
    q: Floats
    name: str = "the table"
    series: str = ""
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "ages", consecutive(self.ages, "ages of a table"))
        object.__setattr__(self, "q", np.array(self.q, dtype=float))
        if self.q.shape != self.ages.shape or not np.all((self.q >= 0) & (self.q <= 1)):
            raise InputError("A table needs a rate from 0 to 1 at each of its ages.")

    def __repr__(self) -> str:
        return f"<MortalityTable: {self.name}, ages {self.first_age}-{self.last_age}>"

    @property
    def first_age(self) -> int:
        return int(self.ages[0])

    @property
    def last_age(self) -> int:
        return int(self.ages[-1])

    def continuing(self, younger: "MortalityTable", from_age: int | None = None) -> "MortalityTable":
        """This table from `from_age`, by default its first, and `younger` below that."""
        join = self.first_age if from_age is None else from_age
        if not self.first_age <= join <= self.last_age:
            raise InputError(f"{self.name} covers ages {self.first_age}-{self.last_age}, so cannot start at {join}.")
        if not younger.first_age < join <= younger.last_age + 1:
            raise InputError(
                f"{younger.name} covers ages {younger.first_age}-{younger.last_age}, so it cannot lead up to "
                f"{self.name} at age {join}. Give the age at which the tables change, or another table."
            )
        q = np.r_[younger.q[younger.ages < join], self.q[self.ages >= join]]
        name = f"{self.name}, with {younger.name} below age {join}"
        return MortalityTable(younger.first_age + np.arange(q.size), q, name, self.series, self.notes + younger.notes)

    def closed(self, closure_age: int) -> "MortalityTable":
        """Ending with q = 1 at the closure age. A table that stops short is extended as a model's rates are."""
        if closure_age <= self.first_age:
            raise InputError(f"The closure age must be above the first age of {self.name}, {self.first_age}.")
        q, note = np.ones(closure_age - self.first_age + 1), None
        kept = min(self.q.size, q.size - 1)
        q[:kept] = self.q[:kept]
        if self.q[-1] < 1 and self.last_age < closure_age - 1:
            if self.q.size < 2 or self.q[-SLOPE_AGES:].max() == 1:
                raise InputError(f"{self.name} stops at age {self.last_age}, and cannot be extended; end it with 1.")
            log_m, no_data = np.log(-np.log1p(-self.q[-SLOPE_AGES:]) + 1e-300), np.zeros(0)
            q[kept:-1] = -np.expm1(-kannisto(log_m[-1], top_slope(log_m), q.size - 1 - kept, no_data, no_data))
            note = Finding(
                f"{self.name} stops at age {self.last_age}. Above that its rates are extended from its last ten ages "
                f"(Kannisto); q = 1 at {closure_age}.",
                "closure",
                "info" if self.last_age >= _SOUND_LAST_AGE else "warning",
                self.name,
            )
        elif self.last_age > closure_age and self.q[kept] < 1 and closure_age < USUAL_CLOSURE_AGE:
            text = f"{self.name} runs to age {self.last_age}, but q = 1 at the closure age, {closure_age}."
            note = Finding(text, "closure", "info", self.name)
        notes = (*self.notes, note) if note else self.notes
        return replace(self, ages=self.first_age + np.arange(q.size), q=q, notes=notes)

    def down_to(self, age: int) -> "MortalityTable":
        """Continued to a younger age along the slope of its first ten ages."""
        if age >= self.first_age:
            return self
        m = -np.log1p(-np.minimum(self.q[:SLOPE_AGES], 1 - 1e-12))
        younger = -np.expm1(-m[0] * gompertz_ratios(m, self.first_age - age))
        text = (
            f"{self.name} starts at age {self.first_age}. Below that its rates follow the slope of its first ten ages "
            "(Gompertz); give a table for younger ages if they matter."
        )
        notes = (*self.notes, Finding(text, "younger-ages", "info", self.name))
        return replace(self, ages=np.arange(age, self.last_age + 1), q=np.r_[younger, self.q], notes=notes)


def gompertz_ratios(m: Floats, count: int) -> Floats:
    """The rates at the `count` ages below the first of `m`, as multiples of that first, youngest first."""
    m = m[:SLOPE_AGES]
    known = np.flatnonzero(m > 0)
    slope = np.polyfit(known, np.log(m[known]), 1)[0] if known.size > 1 else 0.0
    return np.exp(max(slope, 0.0) * np.arange(-count, 0))
