"""Which cells of the data a fit uses, and what was dropped on the way."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mortgui.engine.arrays import Floats, Ints, Mask
from mortgui.engine.data import MortalityData
from mortgui.errors import InputError
from mortgui.wording import counted, runs

MIN_YEARS = 3


@dataclass(frozen=True)
class Window:
    ages: tuple[int, int]
    years: tuple[int, int]
    exclude_years: tuple[int, ...] = ()
    exclude_cohorts: tuple[int, ...] = ()
    min_cohort_cells: int = 0  # 0 drops no cohort; from 1 up, cohorts without deaths go too


class Older(NamedTuple):
    """Counts at the single ages above a window, ages x its years; zero where there are none to trust."""

    deaths: Floats
    exposure: Floats


@dataclass(frozen=True, eq=False)
class Cells:
    """The window's counts, ages x years, as observed; `used` marks those in the likelihood."""

    ages: Ints
    years: Ints
    deaths: Floats
    exposure: Floats
    used: Mask
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    excluded_cohorts: tuple[int, ...] = ()
    older: Older | None = None

    @property
    def trusted(self) -> Mask:
        """Cells with sound counts, whether or not their year is fitted or their cohort seen often enough."""
        excluded = np.isin(self.cohorts, self.excluded_cohorts)[self.cohort_index]
        return (self.exposure > 0) & (self.deaths >= 0) & ~excluded

    @cached_property
    def cohort_index(self) -> Ints:
        return _cohort_index(self.ages.size, self.years.size)

    @property
    def cohorts(self) -> Ints:
        return np.arange(self.years[0] - self.ages[-1], self.years[-1] - self.ages[0] + 1)

    @cached_property
    def years_used(self) -> Mask:
        return np.asarray(self.used.any(axis=0))

    @cached_property
    def cohorts_used(self) -> Mask:
        return np.bincount(self.cohort_index[self.used], minlength=self.cohorts.size) > 0

    @cached_property
    def m(self) -> Floats:
        rates = np.full(self.deaths.shape, np.nan)
        return np.divide(self.deaths, self.exposure, out=rates, where=self.exposure > 0)


def select_cells(data: MortalityData, window: Window, binomial: bool = False) -> Cells:
    rows, columns = _span(data.ages, window.ages, "ages"), _span(data.years, window.years, "years")
    ages, years = data.ages[rows], data.years[columns]
    deaths, exposure = data.deaths[rows, columns], data.exposure[rows, columns]
    index = _cohort_index(ages.size, years.size)
    first_cohort = int(years[0] - ages[-1])
    notes, warnings = [], []

    wanted = np.ones(deaths.shape, dtype=bool)
    if window.exclude_years:
        excluded = np.isin(years, window.exclude_years)
        wanted[:, excluded] = False
        if excluded.any():
            notes.append(f"Excluded years: {runs(years[excluded])}.")
    if window.exclude_cohorts:
        excluded = np.isin(index + first_cohort, window.exclude_cohorts)
        wanted &= ~excluded
        if excluded.any():
            notes.append(f"Excluded cohorts: {runs(index[excluded] + first_cohort)}.")

    used = wanted & (exposure > 0) & (deaths >= 0)

    def drop(cells: Mask, reason: str) -> None:
        if cells.any():
            where = f"ages {_extent(ages[cells.any(axis=1)])}, years {_extent(years[cells.any(axis=0)])}"
            warnings.append(f"Dropped {counted(int(cells.sum()), 'cell')} {reason} ({where}).")
            used[cells] = False

    drop(wanted & ~used, "with missing counts or no exposure")
    if binomial:
        drop(used & (deaths > 2 * exposure), "with more deaths than initial exposure")
    if window.min_cohort_cells:
        sparse = (np.bincount(index.ravel(), used.ravel()) < window.min_cohort_cells)[index] & used
        if sparse.any():
            notes.append(
                f"Dropped {counted(int(sparse.sum()), 'cell')} of cohorts seen fewer than "
                f"{window.min_cohort_cells} times (born {runs((index[sparse] + first_cohort).tolist())})."
            )
            used &= ~sparse
    # A year or cohort without a single death has no finite estimate.
    has_deaths = used & (deaths > 0)
    if np.count_nonzero(has_deaths) < np.count_nonzero(used):
        drop(used & ~has_deaths.any(axis=0), "of years without any death")
        if window.min_cohort_cells:
            deathless = np.bincount(index.ravel(), has_deaths.ravel()) == 0
            drop(used & deathless[index], "of cohorts without any death")
    if data.open_age == ages[-1]:
        warnings.append(
            f"Age {ages[-1]} stands for {ages[-1]} and over, but is fitted as a single age. "
            f"End the ages at {ages[-1] - 1} to avoid this."
        )
    older = older_counts(data, int(ages[-1]), columns, window.exclude_cohorts)
    cells = Cells(ages, years, deaths, exposure, used, tuple(notes), tuple(warnings), window.exclude_cohorts, older)
    if (left := int(cells.years_used.sum())) < MIN_YEARS:
        rule = f" and cohorts seen fewer than {window.min_cohort_cells} times" if window.min_cohort_cells > 1 else ""
        raise InputError(
            f"The window is too small: ages {ages[0]}-{ages[-1]} in {years[0]}-{years[-1]} leave "
            f"{counted(left, 'year')} to fit after dropping missing cells, exclusions{rule}. Choose more years or ages."
        )
    return cells


def older_counts(data: MortalityData, top_age: int, columns: slice, exclude_cohorts: tuple[int, ...] = ()) -> Older:
    rows = slice(top_age + 1 - data.ages[0], None if data.open_age is None else -1)
    sound = np.isfinite(data.m[rows, columns])
    if exclude_cohorts:
        sound &= ~np.isin(data.years[columns] - data.ages[rows, None], exclude_cohorts)
    return Older(*(np.where(sound, counts[rows, columns], 0.0) for counts in (data.deaths, data.exposure)))


def _cohort_index(n_ages: int, n_years: int) -> Ints:
    return np.arange(n_ages - 1, -1, -1)[:, None] + np.arange(n_years)


def _span(held: Ints, wanted: tuple[int, int], name: str) -> slice:
    first, last = wanted
    if not held[0] <= first <= last <= held[-1]:
        raise InputError(f"The data cover {name} {held[0]}-{held[-1]}, not {first}-{last}; choose {name} within them.")
    return slice(first - held[0], last - held[0] + 1)


def _extent(values: Ints) -> str:
    text = runs(values)
    return text if len(text) <= 40 else f"between {values[0]} and {values[-1]}"
