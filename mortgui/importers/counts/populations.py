"""Which pieces belong to one population, and what it is called."""

import re
from collections import Counter
from dataclasses import dataclass

import numpy as np

from mortgui.errors import InputError
from mortgui.findings import doubt
from mortgui.importers.counts.cell_runs import Names, Piece, grouped, is_complete
from mortgui.importers.files.sheet import Sheet
from mortgui.importers.values import words
from mortgui.wording import listed

_HINTS = ("sheet", "title", "column", "file", "constant")


@dataclass
class Population:
    """`trail` holds the names by which it was told from the others."""

    pieces: list[Piece]
    trail: tuple[str, ...] = ()
    name: str = ""

    def named(self, level: str) -> list[str]:
        names = {_key(name): name for piece in reversed(self.pieces) if (name := getattr(piece.names, level))}
        return list(reversed(names.values()))


def find_populations(pieces: list[Piece], sheets: list[Sheet], notes: list[str]) -> list[Population]:
    populations = _divided(Population(pieces), Names._fields, notes)
    for population in populations:
        _check_one(population)
        population.name = _name(population)
    titled = Counter(_key(title) for population in populations for title in population.named("title"))
    for population in populations:
        if population.named("sheet") == [population.name]:
            population.name = _in_full(population, sheets, titled)
    repeated = Counter(population.name for population in populations)
    for number, population in enumerate(populations, 1):
        if repeated[population.name] > 1 or (not population.name and len(populations) > 1):
            extra = [name for name in population.trail if name and name not in population.name]
            population.name = ", ".join(filter(None, (population.name, *extra))) or f"Population {number}"
    return populations


def _key(name: str) -> str:
    return "".join(filter(str.isalnum, words.folded(name)))


def _divided(whole: Population, levels: tuple[str, ...], notes: list[str]) -> list[Population]:
    """A name divides the pieces only if it leaves a population whole: 'deaths_final' and 'pop_v2' are not two."""
    if not levels:
        return [whole]
    parts = grouped(whole.pieces, lambda piece: _key(getattr(piece.names, levels[0])))
    complete = [
        part for part in parts if is_complete(part) or (len(part) > 1 and not any(p.said.measure for p in part))
    ]
    stated = levels[0] == "stated" and len(whole.named("stated")) > 1
    if len(parts) == 1 or not complete or (len(complete) == 1 and not stated and not _overlap(parts)):
        return _divided(whole, levels[1:], notes)
    left = [
        f"'{name}'" if (name := getattr(part[0].names, levels[0])) else part[0].sheet.label
        for part in parts
        if part not in complete
    ]
    if left:
        notes.append(f"Left out, for want of matching deaths or exposures: {listed(left[:10])}.")
    divisions = (Population(part, (*whole.trail, getattr(part[0].names, levels[0]))) for part in complete)
    return [population for division in divisions for population in _divided(division, levels[1:], notes)]


def _overlap(parts: list[list[Piece]]) -> bool:
    """Whether two parts give the same measure for the same sex and year."""
    held = [
        {(piece.said.measure, piece.said.sex, year) for piece in part for year in np.unique(piece.years[:, 0]).tolist()}
        for part in parts
    ]
    return sum(map(len, held)) > len(set().union(*held))


def _check_one(population: Population) -> None:
    pieces = population.pieces
    stated = population.named("stated")
    all_state = all(piece.names.stated for piece in pieces)
    for level in ("stated",) if all_state else ("stated", "code"):
        names = population.named(level)
        if len(names) > 1 and is_complete(pieces):
            examples = [next(piece for piece in pieces if getattr(piece.names, level) == name) for name in names[:3]]
            held = [
                f"{p.sheet.label} holds {p.said.measure or 'figures'} for '{getattr(p.names, level)}'" for p in examples
            ]
            raise InputError(
                f"The deaths and the exposures are not of the same population: {listed(held)}. Choose files that "
                "match or, if these do, give them the same population name."
            )
    if not all_state and not (population.named("code") and all(piece.names.code for piece in pieces)):
        doubt = _doubt(population, stated)
        for piece in pieces if doubt else ():
            piece.notes = [*piece.notes, doubt]


def _doubt(population: Population, stated: list[str]) -> str:
    if stated:
        silent = next(piece for piece in population.pieces if not piece.names.stated)
        return doubt(f"Check {silent.sheet.label}: it does not name its population, and was taken to be {stated[0]}.")
    for level in _HINTS:
        names = population.named(level)
        if len(names) > 1 and not set.intersection(*(set(words.tokens(name)) for name in names)):
            return doubt(
                f"Check that {listed([repr(name) for name in names[:4]])} are one population: they were read as one."
            )
    return ""


def _name(population: Population) -> str:
    stated, codes = population.named("stated"), population.named("code")
    if stated or codes:
        return f"{stated[0]} ({codes[0]})" if stated and len(codes) == 1 else (stated or codes)[0]
    if any(population.trail):
        return ", ".join(dict.fromkeys(filter(None, population.trail)))
    for level in _HINTS[:-1]:
        names = population.named(level)
        if len(names) == 1 and len(names[0]) > 1 and all(getattr(piece.names, level) for piece in population.pieces):
            return names[0].upper() if len(names[0]) == 2 else names[0][0].upper() + names[0][1:]
    return ""


def _in_full(population: Population, sheets: list[Sheet], titled: Counter[str]) -> str:
    """'England and Wales (EW)' for sheets named EW, if their titles or a list of contents spell that out.

    `titled` counts the populations under each title: one that several share names none of them.
    """
    short, titles = population.name, population.named("title")
    own = {piece.sheet.name for piece in population.pieces}
    lines = list(titles)
    for sheet in sheets:
        if sheet.path == population.pieces[0].sheet.path:
            listing = enumerate(sheet.cells[:100, :10].tolist())
            lines += [sheet.line(row) for row, cells in listing if own.intersection(cells)]
    full = set()
    if re.fullmatch("[A-Z]{2,4}", short):
        spelt = r"(?: (?:and|of))? ".join(rf"{initial}[a-zà-ÿ]+" for initial in short)
        full = {name for line in lines for name in re.findall(rf"\b{spelt}", re.sub(" ?& ?", " and ", line))}
    if not full and len(titles) == 1 < len(titled) and titled[_key(titles[0])] == 1:
        full = set(titles)
    return f"{name} ({short})" if len(full) == 1 and _key(name := full.pop()) != _key(short) else short
