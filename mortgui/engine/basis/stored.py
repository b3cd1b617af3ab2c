"""Tables and scales as the values of options, which are `Records` with a row for each rate."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from mortgui.engine.basis.scale import Scale
from mortgui.engine.basis.table import MortalityTable
from mortgui.options.records import Records, texts


def to_records(source: str, held: Sequence[MortalityTable | Scale]) -> Records:
    """Several are told apart by a column of names; their notes begin with, or hold, those names."""
    parts = [_columns(each) for each in held]
    if len(held) == 1:
        return Records(source, parts[0], held[0].notes, {"name": held[0].name, "sex": held[0].series})
    sizes, names = [part["age"].size for part in parts], [each.name for each in held]
    names = [f"{name} ({n})" if names.count(name) > 1 else name for n, name in enumerate(names, 1)]
    columns: dict[str, Any] = {
        "name": np.repeat(texts(names), sizes),
        "sex": np.repeat(texts(each.series for each in held), sizes),
    }
    for key in dict.fromkeys(key for part in parts for key in part):
        columns[key] = np.concatenate([part.get(key, np.full(part["age"].size, np.nan)) for part in parts])
    return Records(source, columns, tuple(dict.fromkeys(note for each in held for note in each.notes)))


def from_records(records: Records) -> list[Any]:
    """The tables, or the scales."""
    held = records.columns
    if "name" not in held:
        return [_one(held, records.about.get("name", records.source), records.about.get("sex", ""), records.notes)]
    names = list(dict.fromkeys(held["name"].tolist()))
    found = []
    for name in names:
        rows = held["name"] == name
        notes = tuple(note for note in records.notes if name in note or not any(each in note for each in names))
        found.append(_one({key: column[rows] for key, column in held.items()}, name, str(held["sex"][rows][0]), notes))
    return found


def _columns(held: MortalityTable | Scale) -> dict[str, Any]:
    ages = held.ages.astype(float)
    if isinstance(held, MortalityTable):
        return {"age": ages, "q": held.q}
    if held.years is None:
        return {"age": ages, "improvement": held.rates}
    years = np.tile(held.years.astype(float), ages.size)
    return {"age": np.repeat(ages, held.years.size), "year": years, "improvement": held.rates.ravel()}


def _one(held: Any, name: str, sex: str, notes: tuple[str, ...]) -> MortalityTable | Scale:
    if "q" in held:
        return MortalityTable(held["age"], held["q"], name, sex, notes)
    if "year" not in held or np.isnan(held["year"]).all():
        return Scale(held["age"], None, held["improvement"], name, sex, notes)
    ages = np.unique(held["age"])
    return Scale(ages, np.unique(held["year"]), held["improvement"].reshape(ages.size, -1), name, sex, notes)
