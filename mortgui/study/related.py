"""The other populations that a study draws on: its group, and its reference."""

import hashlib
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations, permutations

from mortgui.engine.data import UNSPECIFIED, Dataset, MortalityData
from mortgui.engine.populations.overlap import contains, is_part_of, name_of, refuse_overlaps, seems_to_contain
from mortgui.engine.populations.pooling import has_ages, years_held
from mortgui.errors import InputError
from mortgui.findings import Finding, doubt
from mortgui.study.selection import REFERENCE_YEARS, Selection
from mortgui.study.study import Study
from mortgui.wording import listed

KEYS = ("selection.group", "selection.group_years", "selection.reference", "selection.reference_years")
_MOST_YEARS_BEHIND = 4
_LIKELY = 2.5  # standard errors


def named_group(study: Study, series: str | None = None) -> tuple[MortalityData, ...]:
    """The members that the user named, at all their ages and years, in the study's series unless another is given."""
    names = dict.fromkeys(study.dataset.choose(name).population for name in study.selection.group or ())
    return tuple(member(study, name, series) for name in names)


def group(study: Study) -> tuple[tuple[MortalityData, ...], list[Finding]]:
    """Li-Lee's members, with an account of how they were chosen. The population itself is always counted once."""
    data, members = study.data, named_group(study)
    notes: list[Finding] = []
    if not members and (other := reference(study)) is not None and other.digest != data.digest:
        return (other,), [_account(f"With no group named, LL's common trend is that of the reference, {other.label}.")]
    if not members:
        members, notes = _all_that_suit(study)
    refuse_overlaps(members)
    for part, whole in permutations(members, 2):
        if part in members and is_part_of(part, whole):
            members = tuple(each for each in members if each is not part)
            text = (
                f"{name_of(whole)}'s deaths evidently include {name_of(part)}'s, which are therefore not added again."
            )
            notes.append(_account(text) if part.digest == data.digest else doubt(text, "LL"))
    if all(each.digest == data.digest for each in members):
        lost = "".join(f" {note}" for note in notes)
        raise InputError(f"LL needs a group: open other populations beside this one, and tick them as its group.{lost}")
    holders = [each for each in members if contains(each, data) or seems_to_contain(each, data, _LIKELY)]
    if not holders:
        members = (data, *members)
    text = f"LL's group is {listed(map(name_of, members))}."
    if holders and all(each.digest != data.digest for each in holders):
        text += f" {name_of(data)} is counted within {name_of(holders[0])}."
    for one, other in combinations(members, 2):
        if seems_to_contain(one, other) or seems_to_contain(other, one):
            twice = f"The deaths of {name_of(one)} and {name_of(other)} rise and fall by chance together, as if one"
            notes.append(doubt(f"{twice} counted the other. If so, leave one out of the group.", "LL"))
    return members, [_account(text), *notes]


def _all_that_suit(study: Study) -> tuple[tuple[MortalityData, ...], list[Finding]]:
    """Every open population with the study's series, ages and years, but for those that another one counts."""
    first, last = study.selection.group_years or study.years
    suited, left = [], []
    for name in study.dataset.everyone.populations:
        try:
            data = member(study, name)
        except InputError:
            left.append(f"{name}, which lacks the series")
            continue
        start, end = years_held(data)
        if name != study.data.population and (start > first or end < min(last, study.years[1]) - _MOST_YEARS_BEHIND):
            left.append(f"{name}, which has only {start}-{end}")
        elif has_ages(data, study.ages):
            suited.append(data)
        else:
            left.append(f"{name}, which lacks some ages")
    kept = [each for each in suited if not any(is_part_of(each, other) for other in suited)]
    left += [f"{name_of(each)}, which is part of another" for each in suited if each not in kept]
    text = "No group is named, so LL takes every open population" + (f" except: {'; '.join(left)}." if left else ".")
    return tuple(kept), [_account(text)] if len(suited) + len(left) > 1 else []


def _account(text: str) -> Finding:
    return Finding(text, "group", "info", "LL")


def reference_years(study: Study, data: MortalityData, years: tuple[int, int]) -> tuple[int, int]:
    """The reference's years for a book fitted to `years`: never later than the book's."""
    start, end = years_held(data)
    if (chosen := study.selection.reference_years) is None:
        last = min(end, years[1])
        return max(start, min(last - REFERENCE_YEARS + 1, years[0])), last
    if chosen[0] < start or chosen[1] > end:
        raise InputError(f"The reference covers {start}-{end}, not {chosen[0]}-{chosen[1]}; choose years within them.")
    return chosen[0], min(chosen[1], years[1])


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
    if not (group or references):
        return Study(dataset)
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
    own = [each for each in dataset if each.population]
    own = own or [replace(each, population="Unnamed population") for each in dataset]
    held |= {(each.population, each.series): each for each in own}
    names = {"group": [named(each) for each in group], "reference": next(iter([named(e) for e in references]), None)}
    series = Dataset(tuple(own)).choose(own[0].population).series
    companions = tuple(each for each in held.values() if each.population and each not in own)
    return Study(replace(dataset, members=tuple(own), companions=companions)).including(
        Selection(series=series).changed(**names)
    )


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


def described(study: Study, li_lee: bool) -> list[tuple[str, str]]:
    """Rows for the assumptions; none unless a group or a reference is named, or Li-Lee chooses a group."""
    rows: list[tuple[str, str]] = []
    try:
        if (other := reference(study)) is not None:
            rows += _rows(study, "Reference population", [other], reference_years(study, other, study.years))
        if members := named_group(study) or (group(study)[0] if li_lee else ()):
            first, last = study.selection.group_years or study.years
            last = min(last, study.years[1], *(years_held(each)[1] for each in members))
            rows += _rows(study, "Group", members, (first, last))
    except InputError as error:
        named = study.selection.group or study.selection.reference
        rows.append(("Other populations", str(error) if named else "none that form a group"))
    return rows


def _rows(study: Study, label: str, members: Sequence[MortalityData], years: tuple[int, int]) -> list[tuple[str, str]]:
    # Every series counts, since the sexes are simulated together.
    names = {study.data.population, *(each.population for each in members)}
    digests = "".join(each.digest for each in study.dataset.everyone if each.population in names)
    return [
        (label, "; ".join(map(name_of, members))),
        (f"{label}'s years", "{}-{}".format(*years)),
        (f"SHA-256 of the {label.lower()}", hashlib.sha256(digests.encode()).hexdigest()),
    ]
