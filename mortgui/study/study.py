"""A study: the data and every setting, as one immutable value."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from mortgui.engine.data import Dataset, MortalityData
from mortgui.errors import InputError
from mortgui.options import Options, Settings
from mortgui.study.catalogue import MODELS, ModelsOptions
from mortgui.study.selection import DEFAULT_AGES, DEFAULT_YEARS, Selection


@dataclass(frozen=True, eq=False)
class Study:
    dataset: Dataset
    settings: Settings = field(default_factory=Settings)

    def including(self, *groups: Options) -> "Study":
        return replace(self, settings=self.settings.including(*groups))

    @property
    def selection(self) -> Selection:
        return self.settings.of(Selection)

    @property
    def models(self) -> tuple[str, ...]:
        return self.settings.of(ModelsOptions).chosen

    @property
    def one_model_per_family(self) -> list[str]:
        """Of variants that share a fit, the last chosen."""
        return list({MODELS[model].family: model for model in self.models}.values())

    @cached_property
    def data(self) -> MortalityData:
        """The chosen population and series, at all its ages and years."""
        chosen = self.selection
        population = self.dataset.populations[0] if chosen.population is None else chosen.population
        return self.corrected(self.dataset.choose(population, chosen.series))

    def corrected(self, data: MortalityData) -> MortalityData:
        """The data after the remedies that the user has chosen."""
        chosen = self.selection
        if not (chosen.swap or chosen.drop_excess_deaths or chosen.exposure_scale != 1):
            return data
        deaths, exposure = (data.exposure, data.deaths) if chosen.swap else (data.deaths, data.exposure)
        exposure = exposure * chosen.exposure_scale
        if chosen.drop_excess_deaths:
            deaths = np.where(deaths > exposure, np.nan, deaths)
        return replace(data, deaths=deaths, exposure=exposure)

    @property
    def ages(self) -> tuple[int, int]:
        return self.selection.ages or default_ages(self.data)

    @property
    def years(self) -> tuple[int, int]:
        return self.selection.years or default_years(self.data)

    def subject(self, whose: str) -> str:
        return "{}, ages {}-{}, {}-{}".format(whose or "Unnamed population", *self.ages, *self.years)

    def problems(self) -> dict[str, str]:
        """What stops any analysis from running, by 'group.option'."""
        try:
            self.dataset.choose(self.selection.population or self.dataset.populations[0])
        except InputError as error:
            return {"selection.population": str(error)}
        try:
            data = self.data
        except InputError as error:
            return {"selection.series": str(error)}
        found = {}
        for name, (first, last), held in (("ages", self.ages, data.ages), ("years", self.years, data.years)):
            if first < held[0] or last > held[-1]:
                found[f"selection.{name}"] = (
                    f"The data cover {name} {held[0]}-{held[-1]}, not {first}-{last}; choose {name} within them."
                )
        return found


def default_ages(data: MortalityData) -> tuple[int, int]:
    """60-89 as far as the data go, short of an open top age; all ages if the data barely reach that band."""
    first, last = int(data.ages[0]), int(data.ages[-1])
    if data.open_age == last and last > first:
        last -= 1
    low, high = max(first, DEFAULT_AGES[0]), min(last, DEFAULT_AGES[1])
    return (low, high) if high - low >= 4 else (first, last)


def default_years(data: MortalityData) -> tuple[int, int]:
    """The last 50 years that hold any rates."""
    held = data.years[np.isfinite(data.m).any(axis=0)]
    years = held if held.size else data.years
    return max(int(years[0]), int(years[-1]) - DEFAULT_YEARS + 1), int(years[-1])
