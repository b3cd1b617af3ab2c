"""Future rates at any age up to closure, and what is valued on them, given the rates at the fitted ages."""

from collections.abc import Iterator
from copy import copy
from typing import Self

import numpy as np

from mortgui.engine.arrays import Floats
from mortgui.engine.models.likelihood import q_of
from mortgui.engine.projection.closure import TOP_AGES, Closure
from mortgui.engine.valuation.annuity import Annuity
from mortgui.engine.valuation.life_table import life_expectancy
from mortgui.errors import InputError
from mortgui.options import Whole
from mortgui.progress import SILENT, Progress


class Rates:
    """Step 0 is the first future year. The `_by_` methods put paths last."""

    def __init__(self, first_age: int, top_age: int, closure_age: int, paths: int) -> None:
        if closure_age <= first_age:
            raise InputError(f"The closure age must be above the youngest fitted age, {first_age}.")
        self.first_age, self.top_age, self.closure_age, self.paths = first_age, top_age, closure_age, paths
        self._closures: dict[int, Closure] = {}

    def value(self, annuity: Annuity, progress: Progress = SILENT) -> Floats:
        q = self.q_by_cohort(annuity.age, annuity.years(self.closure_age), progress=progress)
        return annuity.present_values(q, self.closure_age)

    def life_expectancy(self, age: int, cohort: bool = True, step: int = 0) -> Floats:
        """Complete, on each path, at the start of the year `step` years after the first."""
        if cohort:
            return life_expectancy(self.q_by_cohort(age, self.closure_age - self._checked(age) + 1, step))
        return life_expectancy(self.q_by_age(step, age, self.closure_age))

    def q_by_cohort(self, age: int, years: int, start: int = 0, progress: Progress = SILENT) -> Floats:
        """Years x paths, for those aged `age` at step `start`."""
        age = self._checked(age)
        alive = min(years, self.closure_age - age)
        self.reach(start + alive, progress)
        q = np.ones((years, self.paths))
        for year in range(alive):
            progress(year / alive)
            q[year] = self.q_by_age(start + year, age + year, age + year)[0]
        return q

    def q_by_year(self, years: int, first: int, last: int, progress: Progress = SILENT) -> Iterator[Floats]:
        """Each year's rates in turn, ages x paths."""
        self.reach(years, progress)
        return (self.q_by_age(step, first, last) for step, _ in progress.over(range(years)))

    def q_by_age(self, step: int, first: int, last: int) -> Floats:
        return q_of(self.m_by_age(step, first, last))

    def m_by_age(self, step: int, first: int, last: int) -> Floats:
        """Ages x paths in one year; infinite at the closure age, where q = 1."""
        first, last = self._checked(first), self._checked(last)
        open_to = min(last, self.closure_age - 1)
        fitted_to, closed_from = min(open_to, self.top_age), max(first, self.top_age + 1)
        parts = [self.fitted_rates(step, first, fitted_to)] if first <= fitted_to else []
        if closed_from <= open_to:
            parts.append(self._closure(step).rates(np.arange(closed_from, open_to + 1.0) - self.top_age))
        if last == self.closure_age:
            parts.append(np.full((1, self.paths), np.inf))
        return parts[0] if len(parts) == 1 else np.concatenate(parts)

    def level_rule_share(self, steps: range, progress: Progress = SILENT) -> float:
        """The share of these years and paths in which closure falls back on the level rule."""
        self.reach(steps.stop, progress)
        return sum(self._closure(step).n_level for step, _ in progress.over(steps)) / max(len(steps) * self.paths, 1)

    def chunk(self, paths: slice) -> Self:
        """The same rates on some of the paths, so that a large valuation needs little memory."""
        part = copy(self)
        part.paths, part._closures = len(range(self.paths)[paths]), {}
        return part

    def reach(self, horizon: int, progress: Progress = SILENT) -> None:
        """Makes ready for this many years."""

    def fitted_rates(self, step: int, first: int, last: int) -> Floats:
        """m within the fitted ages, before closure."""
        raise NotImplementedError

    def _closure(self, step: int) -> Closure:
        if step not in self._closures:
            first = max(self.first_age, self.top_age - TOP_AGES + 1)
            self._closures[step] = Closure.of(self.fitted_rates(step, first, self.top_age))
        return self._closures[step]

    def _checked(self, age: int) -> int:
        if type(age) is int and self.first_age <= age <= self.closure_age:
            return age
        try:
            return int(Whole(self.first_age, self.closure_age).parse(age))
        except InputError:
            raise InputError(
                f"Age {age} is not a whole age from the youngest fitted, {self.first_age}, to the closure age, "
                f"{self.closure_age}. Choose another age, or fit younger ages."
            ) from None


class TabulatedRates(Rates):
    """Rates given outright, steps x ages x paths: observed ones, or the central paths of many refits."""

    def __init__(self, m: Floats, first_age: int, closure_age: int) -> None:
        super().__init__(first_age, first_age + m.shape[1] - 1, closure_age, m.shape[2])
        self._m = m

    def chunk(self, paths: slice) -> Self:
        part = super().chunk(paths)
        part._m = self._m[:, :, paths]
        return part

    def fitted_rates(self, step: int, first: int, last: int) -> Floats:
        return self._m[step, first - self.first_age : last - self.first_age + 1]
