"""The other populations that a study draws on: its group, and its reference."""

import hashlib
from collections.abc import Sequence
from dataclasses import replace

from mortgui.engine.data import UNSPECIFIED, Dataset, MortalityData
from mortgui.engine.populations.overlap import name_of, refuse_overlaps
from mortgui.errors import InputError
from mortgui.study.selection import Selection
from mortgui.study.study import Study
from mortgui.wording import listed

KEYS = ("selection.group", "selection.group_years", "selection.reference", "selection.reference_years")


def named_group(study: Study, series: str | None = None) -> tuple[MortalityData, ...]:
    """The members that the user named, at all their ages and years, in the study's series unless another is given."""
    names = dict.fromkeys(study.dataset.choose(name).population for name in study.selection.group or ())
    return tuple(member(study, name, series) for name in names)


def reference(study: Study) -> MortalityData | None:
    name = study.selection.reference
    return None if name is None else member(study, name)


def member(study: Study, name: str, series: str | None = None) -> MortalityData:
    """Another open population. The study's corrections reach it only if it came from the same source."""
    population = study.dataset.choose(name).population
    held = study.dataset.series_of(population)
    wanted = series or study.data.series
    if wanted == UNSPECIFIED:
        wanted = (study.selection.series or "").strip().lower() or UNSPECIFIED
    if wanted == UNSPECIFIED and wanted not in held:
        wanted = held[0] if len(held) == 1 else "total"
    if wanted not in held and (series is not None or UNSPECIFIED not in held):
        raise InputError(f"{population} has no series '{wanted}', only {listed(held)}.")
    data = study.dataset.choose(population, wanted)
    return study.corrected(data) if data.source == study.data.source else data


def among(dataset: Dataset, group: Sequence[MortalityData], references: Sequence[MortalityData]) -> Study:
    """A study of `dataset` that names these others, for a script that hands them over as data."""
    held = {(each.population, each.series): each for each in dataset.everyone}

    def named(data: MortalityData) -> str:
        """Different data under one name, as when none has a name, are told apart by a number."""
        stem = data.population or "Unnamed population"
        for name in (stem, *(f"{stem} {number}" for number in range(2, len(held) + 3))):
            if held.setdefault((name, data.series), replace(data, population=name)).digest == data.digest:
                break
        return name

    if len({each.population for each in references}) > 1:
        raise InputError("Give one population as the reference, such as read_all(...).choose(name).")
    own = [each for each in dataset if each.population or not (group or references)]
    own = own or [replace(each, population="Unnamed population") for each in dataset]
    held |= {(each.population, each.series): each for each in own}
    names = {"group": [named(each) for each in group], "reference": next(iter([named(e) for e in references]), None)}
    companions = tuple(each for each in held.values() if each.population and each not in own)
    return Study(Dataset(tuple(own), companions)).including(Selection().changed(**names))


def problems(study: Study) -> dict[str, str]:
    """By 'group.option'."""
    found = {}
    try:
        refuse_overlaps(named_group(study))
    except InputError as error:
        found["selection.group"] = str(error)
    try:
        reference(study)
    except InputError as error:
        found["selection.reference"] = str(error)
    return found


def described(study: Study) -> list[tuple[str, str]]:
    """Rows for the assumptions; none unless a group or a reference is in use."""
    rows: list[tuple[str, str]] = []
    try:
        if members := named_group(study):
            rows += _rows(study, "Group", members, study.selection.group_years)
        if (other := reference(study)) is not None:
            rows += _rows(study, "Reference population", [other], study.selection.reference_years)
    except InputError as error:
        rows.append(("Other populations", str(error)))
    return rows


def _rows(
    study: Study, label: str, members: Sequence[MortalityData], years: tuple[int, int] | None
) -> list[tuple[str, str]]:
    # Every series counts, since the sexes are simulated together.
    names = {study.data.population, *(each.population for each in members)}
    digests = "".join(each.digest for each in study.dataset.everyone if each.population in names)
    rows = [(label, "; ".join(map(name_of, members)))]
    rows += [(f"{label}: years", "{}-{}".format(*years))] if years else []
    return [*rows, (f"SHA-256 of the {label.lower()}", hashlib.sha256(digests.encode()).hexdigest())]
