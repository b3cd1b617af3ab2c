"""Which pieces belong to one population, and what it is called."""

import re
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from mortgui.engine.data import LIVES, by_amounts
from mortgui.errors import InputError
from mortgui.findings import doubt
from mortgui.importers.corrections import ImportOptions
from mortgui.importers.counts.pieces import Names, Piece, grouped, is_complete
from mortgui.importers.files.sheet import CellError, Sheet
from mortgui.importers.values import words
from mortgui.wording import listed

_HINTS = ("sheet", "title", "column", "file", "constant")


@dataclass
class Population:
    """`trail` holds the names by which it was told from the others."""

    pieces: list[Piece]
    trail: tuple[str, ...] = ()
    name: str = ""
    by_amounts: bool = False
    told_by_column: bool = False
    notes: list[str] = field(default_factory=list)

    def named(self, level: str) -> list[str]:
        names = {_key(name): name for piece in reversed(self.pieces) if (name := getattr(piece.names, level))}
        return list(reversed(names.values()))


def find_populations(
    pieces: list[Piece], sheets: list[Sheet], options: ImportOptions, notes: list[str]
) -> list[Population]:
    """Those counted in lives, and then those weighted by amounts."""
    pieces = _as_named(pieces, options)
    amounts = [piece for piece in pieces if piece.said.weight == "amounts"]
    if not amounts:
        return _named(pieces, sheets, notes)
    lives = [piece for piece in pieces if piece.said.weight != "amounts"]
    first = amounts[0]
    if not is_complete(amounts):
        if is_complete(lives):
            notes.append(f"Left out, for want of matching deaths or exposures: the amounts in {first.sheet.label}.")
        elif lives:
            raise CellError(
                first.sheet, first.rows[0], first.columns[0],
                f"the {first.said.measure or 'figures'} column is of amounts of money, but the rest counts lives. "
                "Give both deaths and exposures in lives, or both in amounts.",
            )  # fmt: skip
        return _named(lives or amounts, sheets, notes)
    found = _named(lives, sheets, notes) if lives else []
    for population in found:
        population.name = population.name or LIVES
    for population in _named(amounts, sheets, notes):
        label = population.pieces[0].sheet.label
        text = (
            f"Check {label}: these are amounts of money, not numbers of lives. The rates are weighted by amount, "
            "but a fit takes each unit for a death, and so understates the uncertainty."
        )
        population.notes.append(doubt(text, label))
        found.append(replace(population, name=by_amounts(population.name), by_amounts=True))
    return found


def _as_named(pieces: list[Piece], options: ImportOptions) -> list[Piece]:
    """A name given to one sheet goes to its whole population, unless it is there to tell two copies apart."""
    given = {piece: options.value_for("name", piece.sheet.address) for piece in pieces} if options.name else {}
    if any(given.values()) and not all(given.values()):
        for population in _divided(Population(pieces), Names._fields, []):
            names = {given[piece] for piece in population.pieces} - {None}
            parts = grouped((piece for piece in population.pieces if piece.said.weight != "amounts"), given.get)
            with suppress(InputError):  # tables that name different populations must each be renamed
                _check_stated(population)
                if len(names) == 1 and not _overlap(parts):
                    given |= dict.fromkeys(population.pieces, names.pop())

    one_folder = len({piece.names.folder for piece in pieces}) == 1

    def renamed(piece: Piece) -> Piece:
        stated = ", ".join(filter(None, (given[piece], piece.region)))
        folder = piece.names.folder if one_folder else ""
        return replace(piece, names=Names(folder=folder, stated=stated, column=piece.names.column))

    return [renamed(piece) if given.get(piece) else piece for piece in pieces]


def _named(pieces: list[Piece], sheets: list[Sheet], notes: list[str]) -> list[Population]:
    populations = _divided(Population(pieces), Names._fields, notes)
    by_column = len({_key(each.pieces[0].names.column) for each in populations}) > 1
    for population in populations:
        _check_stated(population)
        _check_hints(population)
        population.name, population.told_by_column = _name(population), by_column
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
    complete = [part for part in parts if is_complete(part) or _is_unlabelled_pair(part)]
    stated = levels[0] == "stated" and len(whole.named("stated")) > 1
    if len(parts) == 1 or not complete or (len(complete) == 1 and not stated and not _overlap(parts)):
        return _divided(whole, levels[1:], notes)
    left = [
        f"'{name}'" if (name := getattr(part[0].names, levels[0])) else part[0].sheet.label
        for part in parts
        if part not in complete
    ]
    if left:
        text = f"Left out, for want of matching deaths or exposures: {listed(left[:10])}."
        label = next(part for part in parts if part not in complete)[0].sheet.label
        notes.append(doubt(f"Check {label}. {text}", label) if levels[0] == "column" else text)
    divisions = (Population(part, (*whole.trail, getattr(part[0].names, levels[0]))) for part in complete)
    return [population for division in divisions for population in _divided(division, levels[1:], notes)]


def _is_unlabelled_pair(pieces: list[Piece]) -> bool:
    kinds = {(piece.said.sex, piece.split_by_day and piece.day, piece.region) for piece in pieces}
    return len(pieces) > len(kinds) and not any(piece.said.measure for piece in pieces)


def _overlap(parts: list[list[Piece]]) -> bool:
    """Whether two parts give the same measure for the same sex and year."""
    held = [
        {(piece.said.measure, piece.said.sex, year) for piece in part for year in np.unique(piece.years[:, 0]).tolist()}
        for part in parts
    ]
    return sum(map(len, held)) > len(set().union(*held))


def _check_stated(population: Population) -> None:
    pieces = population.pieces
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


def _check_hints(population: Population) -> None:
    pieces, stated = population.pieces, population.named("stated")
    if all(piece.names.stated for piece in pieces) or all(piece.names.code for piece in pieces):
        return
    if stated:
        label = next(piece for piece in pieces if not piece.names.stated).sheet.label
        text = f"Check {label}: it does not name its population, and was taken to be {stated[0]}."
        population.notes.append(doubt(text, label))
        return
    for level in _HINTS:
        names = population.named(level)
        if len(names) > 1 and not set.intersection(*(set(words.tokens(name)) for name in names)):
            text = f"Check that {listed(map(repr, names[:4]))} are one population: they were read as one."
            population.notes.append(doubt(text, pieces[0].sheet.label))
            return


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
