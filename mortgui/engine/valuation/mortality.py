"""All that valuation knows of mortality: q by age, calendar year and path, for one kind of life."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Protocol

import numpy as np

from mortgui.engine.arrays import Floats, Ints
from mortgui.progress import SILENT, Progress

if TYPE_CHECKING:
    from mortgui.engine.projection.rates import Rates


class Mortality(Protocol):
    """A basis or a model's projection. Sources that are valued together share their paths, or have only one."""

    @property
    def first_age(self) -> int: ...

    @property
    def closure_age(self) -> int: ...

    @property
    def paths(self) -> int: ...

    def q_in(self, year: int, first: int, last: int) -> Floats:
        """Ages x paths in a calendar year; 1 at the closure age."""

    def chunk(self, paths: slice) -> "Mortality":
        """The same rates on some of the paths."""


class _OverRates:
    rates: "Rates | Mortality"

    @property
    def closure_age(self) -> int:
        return self.rates.closure_age

    @property
    def paths(self) -> int:
        return self.rates.paths


@dataclass(frozen=True, eq=False)
class Projected(_OverRates):
    """A model's own rates, from `first_year` on."""

    rates: "Rates"
    first_year: int

    @property
    def first_age(self) -> int:
        return self.rates.first_age

    def q_in(self, year: int, first: int, last: int) -> Floats:
        assert year >= self.first_year
        return self.rates.q_by_age(year - self.first_year, first, last)

    def chunk(self, paths: slice) -> "Projected":
        return replace(self, rates=self.rates.chunk(paths))


@dataclass(frozen=True, eq=False)
class FromBirth(_OverRates):
    """The same rates, with those of the first age standing in below it."""

    rates: Mortality
    first_age = 0

    def q_in(self, year: int, first: int, last: int) -> Floats:
        ages = np.maximum(np.arange(first, last + 1), self.rates.first_age)
        q = self.rates.q_in(year, int(ages[0]), int(ages[-1]))
        return q if len(q) == ages.size else q[ages - ages[0]]

    def chunk(self, paths: slice) -> "FromBirth":
        return FromBirth(self.rates.chunk(paths))


def survival_of(
    mortality: Mortality, ages: Ints, start: float, years: int, scale: float | Floats = 1.0, progress: Progress = SILENT
) -> Floats:
    """(1 + years) x ages x paths: the chance that a life of each of these rising ages at `start` lives 0, 1... years.

    `start` is 2021 at the start of 2021. From within a year, each year of age meets the rates of two calendar years, in
    proportion. `scale` multiplies every q but the closure age's, and may be given as years x paths.
    """
    year, late = int(start // 1), start % 1
    scales = np.broadcast_to(scale, (years, np.shape(scale)[-1] if np.ndim(scale) else 1))
    alive = np.zeros((1 + years, ages.size, max(mortality.paths, scales.shape[1])))
    alive[0], youngest, oldest = 1, int(ages[0]), mortality.closure_age - 1
    following = None
    for step in range(min(years, oldest - youngest + 1)):
        progress(step / years)
        living = int(np.searchsorted(ages, oldest - step, side="right"))
        first, last = youngest + step, min(int(ages[-1]) + step, oldest)
        q = mortality.q_in(year + step, first, last) if following is None else following[1:]
        if late:
            following = mortality.q_in(year + step + 1, first, min(last + 1, oldest))
            q = q + late * (following[: len(q)] - q)
        if living < len(q):
            q = q[ages[:living] - youngest]
        if (scales[step] != 1).any():
            q = np.minimum(q * scales[step], 1)
        np.subtract(1, q, out=alive[step + 1, :living])
        alive[step + 1, :living] *= alive[step, :living]
    return alive
