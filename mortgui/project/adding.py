"""Adding further populations to a study, which goes on being a study of the same one."""

from dataclasses import replace
from itertools import count
from typing import Literal, NamedTuple

from mortgui.engine.data import Dataset, MortalityData
from mortgui.errors import InputError
from mortgui.study.study import Study
from mortgui.wording import listed

OnClash = Literal["keep both", "replace"]

_MOST_NAMED = 4


class Addition(NamedTuple):
    study: Study
    account: str  # what was added, renamed, replaced or left out


def clashes(held: Dataset, added: Dataset) -> list[MortalityData]:
    """The added members that have the population and series of one that is held, and other numbers."""
    digests = {_key(member): member.digest for member in held}
    return [member for member in added if digests.get(_key(member), member.digest) != member.digest]


def with_more_data(study: Study, added: Dataset, on_clash: OnClash = "keep both") -> Addition:
    """A further series of an open population joins it. With "keep both", a population that clashes is renamed."""
    members = {_key(member): member for member in study.dataset}
    names = _names(study.dataset, added, on_clash)
    outcomes: dict[str, list[str]] = {"Added": [], "Replaced": [], "Already open": []}
    for given in added:
        member = replace(given, population=names[given.population])
        earlier = members.get(_key(member))
        outcome = "Added" if earlier is None else "Already open" if earlier.digest == member.digest else "Replaced"
        if outcome != "Already open":
            members[_key(member)] = member
        whole = outcome == "Added" and member.population not in study.dataset.populations
        outcomes[outcome].append(member.population if whole else member.label)
    account = " ".join(f"{outcome}: {named_briefly(labels)}." for outcome, labels in outcomes.items() if labels)
    if not (outcomes["Added"] or outcomes["Replaced"]):
        return Addition(study, account)
    return Addition(_still_of_the_same(study, Dataset(tuple(members.values()), study.dataset.companions)), account)


def named_briefly(labels: list[str]) -> str:
    """Labels hold commas, so semicolons part them."""
    labels = list(dict.fromkeys(labels))
    more = len(labels) - _MOST_NAMED
    return listed(["; ".join(labels[:_MOST_NAMED]), *[f"{more} more"] * (more > 0)])


def _key(member: MortalityData) -> tuple[str, str]:
    return member.population.casefold(), member.series


def _names(held: Dataset, added: Dataset, on_clash: OnClash) -> dict[str, str]:
    """The name that each added population goes by."""
    spellings = {name.casefold(): name for name in held.populations}
    clashing = {member.population for member in clashes(held, added)} if on_clash == "keep both" else set()
    taken, names = {*spellings, *(name.casefold() for name in added.populations)}, {}
    for name in added.populations:
        if name in clashing or not (name or name in spellings):
            stem = name or next(member.source for member in added if not member.population) or "Added population"
            numbered = (stem if number == 1 else f"{stem} ({number})" for number in count(1))
            names[name] = next(each for each in numbered if each.casefold() not in taken)
            taken.add(names[name].casefold())
        else:
            names[name] = spellings.get(name.casefold(), name)
    return names


def _still_of_the_same(study: Study, dataset: Dataset) -> Study:
    """An abbreviated name, or a series left blank, could come to mean one of the newcomers."""
    larger = replace(study, dataset=dataset)
    try:
        before = study.data
    except InputError:
        return larger
    try:
        if _key(larger.data) == _key(before):
            return larger
    except InputError:
        pass
    return larger.including(study.selection.changed(population=before.population, series=before.series))
