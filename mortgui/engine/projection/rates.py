"""Future rates at any age up to closure, and what is valued on them, given the rates at the fitted ages."""

from collections.abc import Iterator
from copy import copy
from functools import cached_property
from typing import Self

import numpy as np

from mortgui.engine.arrays import Floats, Mask
from mortgui.engine.models.likelihood import q_of
from mortgui.engine.projection.closure import TOP_AGES, Closure, at_top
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
        self._top_indices: dict[int, Floats] = {}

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
            parts.append(self._closed_rates(step, closed_from, open_to))
        if last == self.closure_age:
            parts.append(np.full((1, self.paths), np.inf))
        return parts[0] if len(parts) == 1 else np.concatenate(parts)

    def chunk(self, paths: slice) -> Self:
        """The same rates on some of the paths, so that a large valuation needs little memory."""
        part = copy(self)
        part.paths, part._top_indices = len(range(self.paths)[paths]), {}
        return part

    def reach(self, horizon: int, progress: Progress = SILENT) -> None:
        """Makes ready for this many years."""

    def fitted_rates(self, step: int, first: int, last: int) -> Floats:
        """m within the fitted ages, before closure."""
        raise NotImplementedError

    def cohort_effects(self, step: int, first: int, last: int) -> Floats:
        """Ages x paths, or x 1: the effect on log m at the top fitted age of the cohorts with these ages in a year."""
        return np.zeros((last - first + 1, 1))

    @cached_property
    def closure(self) -> Closure:
        """With no history to go by, it continues the first year's rates."""
        recent = self._log_top_rates(0).mean(axis=1, keepdims=True)
        count, none = self.closure_age - self.top_age - 1, np.empty((0, 1))
        return Closure.of(self.top_age, count, recent, np.zeros((len(recent) + count, 1)), none, none)

    @property
    def _first_top_age(self) -> int:
        return max(self.first_age, self.top_age - TOP_AGES + 1)

    def _log_top_rates(self, step: int) -> Floats:
        return np.log(self.fitted_rates(step, self._first_top_age, self.top_age) + 1e-300)

    def _top_index(self, step: int) -> Floats:
        """log m at the top fitted age on each path, without the cohort effect."""
        if step not in self._top_indices:
            rates, cohorts = self._log_top_rates(step), self.cohort_effects(step, self._first_top_age, self.top_age)
            weights = at_top(len(rates))
            self._top_indices[step] = weights @ rates - weights @ cohorts
        return self._top_indices[step]

    def _older_effects(self, step: int, first: int, last: int) -> Floats:
        """The cohort effects that the closure passes on at these ages."""
        return self.cohort_effects(step, first, last)

    def _closed_rates(self, step: int, first: int, last: int) -> Floats:
        rows = slice(first - self.top_age - 1, last - self.top_age)
        driver, moving = np.zeros((last - first + 1, self.paths)), int(np.count_nonzero(self.closure.taper[rows]))
        if moving:
            np.add(self._top_index(step), self._older_effects(step, first, first + moving - 1), driver[:moving])
        if step < len(self.closure.easing):
            driver += self.closure.easing[step]
        return self.closure.rates(rows, driver)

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
    """Rates given outright, steps x ages x paths: observed ones, or the central paths of many refits.

    Above their ages they take the closure and the cohort effects of `like`, a projection of one path.
    """

    def __init__(self, m: Floats, first_age: int, closure_age: int, like: Rates | None = None) -> None:
        super().__init__(first_age, first_age + m.shape[1] - 1, closure_age, m.shape[2])
        self._m, self._like = m, like
        if like is not None and closure_age > self.top_age + 1:
            self.closure = like.closure

    def chunk(self, paths: slice) -> Self:
        part = super().chunk(paths)
        part._m = self._m[:, :, paths]
        return part

    def on_paths(self, kept: Mask) -> "TabulatedRates":
        return TabulatedRates(self._m[:, :, kept], self.first_age, self.closure_age, self._like)

    def fitted_rates(self, step: int, first: int, last: int) -> Floats:
        return self._m[step, first - self.first_age : last - self.first_age + 1]

    def cohort_effects(self, step: int, first: int, last: int) -> Floats:
        return (self._like.cohort_effects if self._like else super().cohort_effects)(step, first, last)
