"""The counts of several populations, summed over the same ages and years."""

from collections.abc import Sequence

import numpy as np

from mortgui.engine.arrays import Floats
from mortgui.engine.data import MortalityData
from mortgui.engine.populations.overlap import name_of, refuse_overlaps
from mortgui.errors import InputError
from mortgui.wording import listed


def pooled(
    members: Sequence[MortalityData], ages: tuple[int, int], years: tuple[int, int], *, older: bool = False
) -> MortalityData:
    """A cell is missing wherever any member lacks it, since a sum over fewer members would jump. `older` adds the
    higher ages that they all have, for closure."""
    refuse_overlaps(members)
    if lacking := [f"{name_of(e)} has ages {e.ages[0]}-{_top_age(e)}" for e in members if not has_ages(e, ages)]:
        raise InputError(
            f"Ages {ages[0]}-{ages[1]} are to be fitted, but {listed(lacking)}. Choose ages that they all have."
        )
    if older:
        ages = ages[0], min(map(_top_age, members))
    counts = np.array([counts_over(each, ages, years) for each in members])
    deaths, exposure = counts.sum(axis=0)
    return MortalityData(np.arange(ages[0], ages[1] + 1), np.arange(years[0], years[1] + 1), deaths, exposure)


def counts_over(data: MortalityData, ages: tuple[int, int], years: tuple[int, int]) -> Floats:
    """Deaths and exposure, 2 x ages x years, with NaN in the years that the data lack."""
    rows = slice(ages[0] - data.ages[0], ages[1] - data.ages[0] + 1)
    wanted = np.arange(years[0], years[1] + 1)
    held = np.isin(wanted, data.years)
    counts = np.full((2, ages[1] - ages[0] + 1, wanted.size), np.nan)
    counts[:, :, held] = np.array([data.deaths[rows], data.exposure[rows]])[:, :, wanted[held] - data.years[0]]
    return counts


def has_ages(data: MortalityData, ages: tuple[int, int]) -> bool:
    return bool(data.ages[0] <= ages[0] and ages[1] <= _top_age(data))


def years_held(data: MortalityData) -> tuple[int, int]:
    """The first and the last year that have any rates."""
    held = data.years[np.isfinite(data.m).any(axis=0)]
    years = held if held.size else data.years
    return int(years[0]), int(years[-1])


def _top_age(data: MortalityData) -> int:
    return int(data.ages[-1]) - (data.open_age is not None)
