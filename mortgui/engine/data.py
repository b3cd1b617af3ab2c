"""Deaths and exposures, for one population and for many."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mortgui.engine.arrays import Floats, Ints
from mortgui.errors import InputError
from mortgui.options import Records
from mortgui.wording import listed

SERIES = ("male", "female", "total")
UNSPECIFIED = "unspecified"  # the series of a table that does not say whose deaths it counts
LIVES = "Lives"  # the name of a population that has none, beside its amounts


def by_amounts(population: str) -> str:
    """The name of a population's deaths and exposures when they are weighted by amounts of money."""
    return "By amounts" if population in ("", LIVES) else f"{population}, by amounts"


@dataclass(frozen=True, eq=False, repr=False)
class MortalityData:
    """Deaths and central exposure, ages x years, on consecutive single ages and years. NaN is missing.

    `open_age` is the top age if it stands for that age and over. `notes` say what was assumed in reading.
    """

    ages: Ints
    years: Ints
    deaths: Floats
    exposure: Floats
    population: str = ""
    series: str = UNSPECIFIED
    source: str = ""
    open_age: int | None = None
    notes: tuple[str, ...] = ()
    simulated: bool = False

    def __post_init__(self) -> None:
        for name in ("ages", "years"):
            axis = np.asarray(getattr(self, name))
            if axis.ndim != 1 or not axis.size or np.any(np.diff(axis) != 1) or axis[0] % 1:
                raise InputError(f"The {name} must be consecutive whole numbers; fill any gap with NaN.")
            self._freeze(name, axis.astype(np.int64))
        for name in ("deaths", "exposure"):
            counts = np.array(getattr(self, name), dtype=np.float64, order="C")
            if counts.shape != (self.ages.size, self.years.size):
                raise InputError(f"The {name} must have a row for each age and a column for each year.")
            if np.any(counts < 0) or np.any(np.isinf(counts)):
                raise InputError(f"The {name} hold a negative or infinite value; use NaN for missing.")
            self._freeze(name, counts)

    def _freeze(self, name: str, values: np.ndarray) -> None:
        values.flags.writeable = False
        object.__setattr__(self, name, values)

    def __repr__(self) -> str:
        extent = f"ages {self.ages[0]}-{self.ages[-1]}, {self.years[0]}-{self.years[-1]}"
        return f"<MortalityData: {self.label}, {extent}>"

    @property
    def label(self) -> str:
        """'England and Wales, males'."""
        who = {"male": "males", "female": "females", "total": "both sexes"}.get(self.series, "")
        return ", ".join(part for part in (self.population or "Unnamed population", who) if part)

    @cached_property
    def m(self) -> Floats:
        """Observed death rates; NaN where either count is missing or there is no exposure."""
        rates = np.full(self.deaths.shape, np.nan)
        np.divide(self.deaths, self.exposure, out=rates, where=self.exposure > 0)
        rates.flags.writeable = False
        return rates

    @property
    def q(self) -> Floats:
        return -np.expm1(-self.m)

    @cached_property
    def digest(self) -> str:
        """SHA-256 of the numbers, whatever file they came from."""
        digest = hashlib.sha256()
        for values in (self.ages, self.years, self.deaths, self.exposure):
            digest.update(np.nan_to_num(values, nan=-1.0).astype("<f8").tobytes())
        return digest.hexdigest()


@dataclass(frozen=True, eq=False)
class Dataset:
    """Everything that one import held: each population, in each series.

    `companions` are further populations, such as the example's neighbours, that count only once they are named.
    `records` are the members' spells, if the deaths and exposures were counted from those.
    """

    members: tuple[MortalityData, ...]
    companions: tuple[MortalityData, ...] = ()
    records: Records | None = None

    def __iter__(self) -> Iterator[MortalityData]:
        return iter(self.members)

    def __len__(self) -> int:
        return len(self.members)

    @property
    def populations(self) -> list[str]:
        return list(dict.fromkeys(member.population for member in self.members))

    @property
    def everyone(self) -> "Dataset":
        return Dataset(self.members + self.companions)

    def series_of(self, population: str) -> list[str]:
        return [member.series for member in self.everyone if member.population == population]

    def choose(self, population: str | None = None, series: str | None = None) -> MortalityData:
        """One member. Left open, the series is the males if there are any, and otherwise the first."""
        name = self._population(population)
        members = {member.series: member for member in self.everyone if member.population == name}
        if series is None:
            return members.get("male") or next(iter(members.values()))
        chosen = members.get(series.strip().lower())
        if chosen is None and series.strip().lower() in SERIES:
            chosen = members.get(UNSPECIFIED)
        if chosen is None:
            raise InputError(f"The data have no series '{series}'; choose {listed(members, 'or')}.")
        return chosen

    def _population(self, wanted: str | None) -> str:
        names = self.populations
        if wanted is None:
            matches = names
        else:
            text = wanted.strip().casefold()
            own, names = names, self.everyone.populations
            matches = [name for name in names if name.casefold() == text]
            matches = matches or [name for name in names if name.casefold().endswith(f"({text})")]
            matches = matches or [name for name in own if text in name.casefold()]
            matches = matches or [name for name in names if text in name.casefold()]
        # Amounts are only ever a second view of the same lives.
        matches = [name for name in matches if name not in map(by_amounts, matches)]
        if len(matches) == 1:
            return matches[0]
        choices = listed([f"'{name}'" for name in matches or names], "or")
        problem = "hold several populations" if matches else f"have no population '{wanted}'"
        raise InputError(f"The data {problem}; choose the population: {choices}.")
