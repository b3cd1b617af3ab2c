"""Experience as a data set of deaths and exposures, and such a data set as experience."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from math import prod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mortgui.engine.arrays import Ints
from mortgui.engine.data import UNSPECIFIED, Dataset, MortalityData, by_amounts
from mortgui.engine.experience.exposure import is_grouped, study_dates, tabulate
from mortgui.errors import InputError
from mortgui.findings import doubt
from mortgui.importers.counts.reading import survey
from mortgui.importers.files.sheet import Sheet
from mortgui.importers.records.corrections import RecordOptions
from mortgui.importers.records.table import RecordTable
from mortgui.importers.values.vocabulary import Vocabulary
from mortgui.options import Records
from mortgui.options.records import labelled, texts
from mortgui.wording import listed

_SEXES = {"male": 0.0, "female": 1.0}
_OF_AMOUNTS = (
    "Check the population: these are amounts of money, not numbers of lives. The rates are weighted by amount, "
    "but a fit takes each unit for a death, and so understates the uncertainty."
)
_AGES = Vocabulary("common")


def is_asked_for(options: RecordOptions) -> bool:
    return any(role.split()[-1:] in (["deaths"], ["exposure"]) for _, role in options.roles or ())


def has_counts(table: RecordTable) -> bool:
    return not table.columns("birth") and any(_AGES.read(heading).has("age") for heading in table.headings)


def counts(source: Any, options: RecordOptions, sheets: Sequence[Sheet]) -> Records:
    """Deaths and exposures that are grouped by age and year already."""
    typed = options.typed()
    if (year := (options.start or "")[:4]) and year == (options.end or "")[:4] and len(sheets) == 1:
        sheets = [replace(sheets[0], name=sheets[0].name or year)]  # which dates a table that has no column of years
    found = survey([source], options.of_the_file.changed(roles=typed.get("roles")), sheets=sheets, least_years=1)
    if found.dataset is None:
        raise InputError(
            f"{sheets[0].file} has no dates of birth and start dates, so it was read as deaths and exposures by age "
            f"and year. {found.error}"
        )
    dataset = found.dataset
    lives = [name for name in dataset.populations if name not in map(by_amounts, dataset.populations)]
    used = [
        data
        for data in dataset
        if data.population in lives
        and (data.series in _SEXES or set(_SEXES).isdisjoint(dataset.series_of(data.population)))
    ]
    amounts = {(data.population, data.series): data for data in dataset}
    parts = [_rows(data, amounts.get((by_amounts(data.population), data.series))) for data in used]
    columns = {
        name: np.concatenate([part[name] for part in parts]) for name in parts[0] if all(name in p for p in parts)
    }
    if len(lives) == 1:
        del columns["group:Population"]
    if np.isnan(columns["sex"]).any():
        del columns["sex"]
    notes = tuple(dict.fromkeys(note for data in used for note in data.notes))
    about: dict[str, str] = {name: typed[name] for name in ("start", "end") if name in typed}
    return Records(sheets[0].file, columns, notes, about, corrections=typed)


def _rows(lives: MortalityData, amounts: MortalityData | None) -> dict[str, NDArray[Any]]:
    age, year = np.nonzero(~np.isnan(lives.deaths) & ~np.isnan(lives.exposure))
    rows = {
        "year": lives.years[year].astype(float),
        "age": lives.ages[age].astype(float),
        "sex": np.full(len(age), _SEXES.get(lives.series, np.nan)),
        "deaths": lives.deaths[age, year],
        "exposure": lives.exposure[age, year],
        "group:Population": texts([lives.population] * len(age)),
    }
    if amounts and np.array_equal(amounts.ages, lives.ages) and np.array_equal(amounts.years, lives.years):
        weighted = {"amount_deaths": amounts.deaths[age, year], "amount_exposure": amounts.exposure[age, year]}
        rows |= {} if np.isnan(list(weighted.values())).any() else weighted
    return rows


def as_dataset(records: Records, by: str | None = None) -> Dataset:
    """Each sex and both, by lives and then by amounts. With `by`, each of that column's groups is a population."""
    held = records.columns
    populations, codes = _populations(records, by)
    cells = tabulate(records, codes=2 * codes + held.get("sex", np.zeros(len(records))).astype(np.int64))
    counted = "Exposure was counted day by day from {} to {}, by age last birthday.".format(*study_dates(records))
    notes = records.notes if is_grouped(records) else (*records.notes, counted)
    measures: list[tuple[Any, ...]] = [(str, cells.deaths, cells.exposure, notes)]
    if cells.amount_deaths is not None and cells.amount_exposure is not None:
        measures.append((by_amounts, cells.amount_deaths, cells.amount_exposure, (*notes, doubt(_OF_AMOUNTS))))
    ages, years = (np.arange(each.min(), each.max() + 1) for each in (cells.age, cells.year))
    at, shape = (cells.age - ages[0]) * len(years) + cells.year - years[0], (len(ages), len(years))
    members = []
    for (named, deaths, exposure, said), (number, population) in product(measures, enumerate(populations)):
        male, female = cells.code == 2 * number, cells.code == 2 * number + 1
        series = {"male": male, "female": female, "total": (male | female) & male.any() & female.any()}
        for sex, rows in (series if "sex" in held else {UNSPECIFIED: male}).items():
            if rows.any():
                died, lived = (
                    np.bincount(at[rows], each[rows], prod(shape)).reshape(shape).astype(float)
                    for each in (deaths, exposure)
                )
                members.append(
                    MortalityData(ages, years, died, lived, named(population), sex, records.source, None, said)
                )
    return Dataset(tuple(members), records=records)


def _populations(records: Records, by: str | None) -> tuple[list[str], Ints]:
    groups = {name.removeprefix("group:").casefold(): name for name in records.columns if name.startswith("group:")}
    if by is None and not (is_grouped(records) and groups):
        file = records.source.partition(", sheet")[0]
        return [file.rpartition(".")[0] or file], np.zeros(len(records), np.int64)
    if (key := next(iter(groups)) if by is None else by.casefold()) not in groups:
        known = listed([f"'{name.removeprefix('group:')}'" for name in groups.values()] or ["none"], "or")
        raise InputError(f"The records have no group '{by}'; they have {known}.")
    names, codes = labelled(records.columns[groups[key]])
    return [name or "Blank" for name in names], codes
