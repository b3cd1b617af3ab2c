"""From however age was counted to age last birthday.

Age next birthday is a year's difference. Age nearest birthday and age reached in the year are half a year's: their
rates are for exact age x, and the models' for x + 1/2. Sharing each count between two ages would halve its variance
and blur the cohorts, so the deaths stay as counted and the exposure is scaled.
"""

from dataclasses import replace

import numpy as np

from mortgui.engine.arrays import Floats, Ints
from mortgui.findings import Finding, doubt
from mortgui.importers.counts.pieces import Piece, grouped
from mortgui.importers.counts.series.age_year_grid import Surface

BY_COHORT = ("reached", "end-of-year", "start-of-year")
HALF_A_YEAR_YOUNGER = ("nearest", *BY_COHORT)
YOUNGEST_MOVED = 2  # below it, infant deaths make the rate change too fast to be moved

_NAMES = {
    "last": "age last birthday",
    "next": "age next birthday",
    "nearest": "age nearest birthday",
    "reached": "age reached in the year",
    "end-of-year": "age at the end of the year",
    "start-of-year": "age at the start of the year",
}
_NEIGHBOURS = 5
_USUAL_GROWTH = 0.1


def as_counted(piece: Piece) -> Piece:
    """A population by age on 1 January was counted on that day, by age last birthday."""
    said = piece.said
    if said.measure == "exposure" and said.ages in ("start-of-year", "end-of-year") and said.basis in (None, said.ages):
        return replace(piece, said=said._replace(basis=said.ages, ages="last"))
    return piece


def by_one_definition(pieces: list[Piece], notes: list[str]) -> list[Piece]:
    """Of figures given under several definitions, those that need the least converting."""
    held = {_stated(group[0]): group for group in grouped(pieces, _stated)}
    best = next(name for name in _NAMES if name in held)
    if len(held) > 1:
        label = pieces[0].sheet.label
        notes.append(doubt(f"Check {label}: age is counted in several ways; only {_NAMES[best]} was read.", label))
    return held[best]


def _stated(piece: Piece) -> str:
    return piece.said.ages if piece.said.ages in _NAMES else "last"


def definition_of(piece: Piece, partner: Piece) -> str:
    """A table that does not say is taken to agree with its partner, but a head count is by age last birthday."""
    own, other = piece.said.ages, _stated(partner)
    if own in _NAMES:
        return own
    if own:  # by year of birth, which is all one with the age reached if the partner is by that
        return "reached" if other in BY_COHORT else "last"
    head_count = piece.said.measure == "exposure" and piece.said.basis not in ("exposure", "initial")
    return "last" if head_count and other in BY_COHORT else other


def relabelled(surface: Surface, definition: str) -> Surface:
    """By age last birthday, or else half a year younger than that."""
    return surface.older({"next": -1, "start-of-year": 1}.get(definition, 0))


def moved_half_a_year(ages: Ints, deaths: Floats, exposure: Floats, open_age: int | None) -> Floats:
    """The exposure that gives each age the rate of half a year later, by the slope of the log rates around it."""
    both = np.isfinite(deaths) & (exposure > 0)
    died, lived = np.where(both, deaths, 0).sum(axis=1), np.where(both, exposure, 0).sum(axis=1)
    usable = (died > 0) & (ages != open_age)
    log_rates = np.log(died[usable] / lived[usable])
    slopes = np.full(len(ages), _USUAL_GROWTH)
    for index, age in enumerate(ages):
        distance = ages[usable] - age - 0.25
        near = np.abs(distance) < _NEIGHBOURS + 0.5
        if near.sum() > 1:
            slopes[index] = np.polyfit(distance[near], log_rates[near], 1, w=np.sqrt(died[usable][near]))[0]
    return exposure * np.exp(-np.clip(slopes, -0.3, 0.2).round(6) / 2)[:, None]


def conversion_note(held: dict[str, list[Piece]], definitions: dict[str, str]) -> Finding | None:
    if set(definitions.values()) == {"last"}:
        return None
    first = {measure: pieces[0] for measure, pieces in held.items()}
    stated = {
        measure: f"{'' if piece.said.ages in _NAMES else 'taken to be '}by {_NAMES[definitions[measure]]}"
        for measure, piece in first.items()
    }
    read = "; ".join(f"{measure} in {first[measure].sheet.label}, {how}" for measure, how in stated.items())
    events, *_, other = sorted(definitions, key=lambda measure: measure == "exposure")
    steps = []
    if "next" in definitions.values():
        steps.append("A year was taken off each age next birthday.")
    if definitions[events] == "start-of-year":
        steps.append("A year was added to each age at the start of the year.")
    if definitions[events] in BY_COHORT and definitions[other] not in BY_COHORT:
        steps.append("The deaths were paired with the lives born in the same year.")
    if definitions[events] in HALF_A_YEAR_YOUNGER:
        steps.append(
            "The deaths were kept and the exposures scaled, to move the rates on by half a year of age; "
            f"no age below {YOUNGEST_MOVED} is kept."
        )
    subject = next(first[measure].sheet.label for measure, name in definitions.items() if name != "last")
    text = f"{read}. These were converted to age last birthday. {' '.join(steps)}".strip()
    if all(first[measure].ages_given for measure, name in definitions.items() if name != "last"):
        return Finding(f"The age definition was set: {text}", level="info", subject=subject)
    return doubt(f"Check the age definition: {text} To confirm or change this, set the age definition.", subject)
