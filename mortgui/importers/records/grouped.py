"""Experience as a data set of deaths and exposures, and such a data set as experience."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from mortgui.engine.data import UNSPECIFIED, Dataset, MortalityData
from mortgui.engine.experience.exposure import Cells, study_dates, tabulate
from mortgui.errors import InputError
from mortgui.importers.counts.reading import survey
from mortgui.importers.files.sheet import Sheet
from mortgui.importers.records.corrections import RecordOptions
from mortgui.importers.records.table import RecordTable
from mortgui.importers.values.vocabulary import Vocabulary
from mortgui.options import Records
from mortgui.options.records import labelled, texts
from mortgui.wording import listed

_SEXES = {"male": 0.0, "female": 1.0}
_AGES = Vocabulary("common")


def is_asked_for(options: RecordOptions) -> bool:
    return any(role.split()[-1:] in (["deaths"], ["exposure"]) for _, role in options.roles or ())


def has_counts(table: RecordTable) -> bool:
    return not table.columns("birth") and any(_AGES.read(heading).has("age") for heading in table.headings)


def counts(source: Any, options: RecordOptions, sheets: Sequence[Sheet]) -> Records:
    """Deaths and exposures that are grouped by age and year already."""
    typed = options.typed()
    found = survey([source], options.of_the_file.changed(roles=typed.get("roles")), sheets=sheets)
    if found.dataset is None:
        raise InputError(
            f"{sheets[0].file} has no dates of birth and start dates, so it was read as deaths and exposures by age "
            f"and year. {found.error}"
        )
    dataset, parts = found.dataset, []
    for data in dataset:
        if data.series in _SEXES or not set(_SEXES) & set(dataset.series_of(data.population)):
            age, year = np.nonzero(~np.isnan(data.deaths) & ~np.isnan(data.exposure))
            parts.append({
                "year": data.years[year].astype(float), "age": data.ages[age].astype(float),
                "sex": np.full(len(age), _SEXES.get(data.series, np.nan)),
                "deaths": data.deaths[age, year], "exposure": data.exposure[age, year],
                "group:Population": texts([data.population] * len(age)),
            })  # fmt: skip
    columns = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    if len(dataset.populations) == 1:
        del columns["group:Population"]
    if np.isnan(columns["sex"]).any():
        del columns["sex"]
    notes = tuple(dict.fromkeys(note for data in dataset for note in data.notes))
    about = {name: typed[name] for name in ("start", "end") if name in typed}
    return Records(sheets[0].file, columns, notes, about, corrections=typed)


def as_dataset(records: Records, by: str | None = None) -> Dataset:
    """Lives for each sex and both. `by` is a group's heading, each of whose values becomes a population."""
    held, name = records.columns, records.source.partition(", sheet")[0].rpartition(".")[0] or records.source
    groups = {key.removeprefix("group:").casefold(): key for key in held if key.startswith("group:")}
    if by is not None and by.casefold() not in groups:
        known = listed([f"'{key.removeprefix('group:')}'" for key in groups.values()] or ["none"], "or")
        raise InputError(f"The records have no group '{by}'; they have {known}.")
    populations, codes = labelled(held[groups[by.casefold()]]) if by else ([name], np.zeros(len(records), np.int64))
    cells = tabulate(records, codes=2 * codes + held.get("sex", np.zeros(len(records))).astype(np.int64))
    first, last = study_dates(records)
    notes = (*records.notes, f"Exposure was counted day by day from {first} to {last}, by age last birthday.")
    members = []
    for number, population in enumerate(populations):
        male, female = cells.code == 2 * number, cells.code == 2 * number + 1
        series = {"male": male, "female": female} | ({"total": male | female} if male.any() and female.any() else {})
        for sex, rows in (series if "sex" in held else {UNSPECIFIED: male}).items():
            if rows.any():
                ages, years, deaths, exposure = _surfaces(cells, rows)
                members.append(
                    MortalityData(
                        ages, years, deaths, exposure, population or "Blank", sex, records.source, None, notes
                    )
                )
    return Dataset(tuple(members), records=records)


def _surfaces(cells: Cells, rows: Any) -> tuple[Any, ...]:
    ages, years = (np.arange(each.min(), each.max() + 1) for each in (cells.age, cells.year))
    at = (cells.age[rows] - ages[0]) * len(years) + cells.year[rows] - years[0]
    sums = (np.bincount(at, each[rows], len(ages) * len(years)) for each in (cells.deaths, cells.exposure))
    return ages, years, *(each.reshape(len(ages), len(years)) for each in sums)
