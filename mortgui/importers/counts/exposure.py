"""From whichever kinds of exposure a population has to the one that is used."""

from dataclasses import replace

import numpy as np

from mortgui.findings import doubt
from mortgui.importers.counts.age_year_grid import Surface, lay_out
from mortgui.importers.counts.cell_runs import Piece, grouped
from mortgui.importers.values.ages_and_years import Form

# Of several kinds of exposure, the one that needs the fewest assumptions comes first.
_BASES = ("central", "exposure", "initial", None, "start-of-year", "end-of-year")
_CONVERSIONS = {
    None: "The population counts were taken as mid-year, and used as central exposure. If they are for the start or "
    "the end of the year, set the exposure type.",
    "initial": "Initial exposure was converted to central by subtracting half the deaths.",
    "start-of-year": "Central exposure is the mean of the population at the start of the year and at the start of "
    "the next, at the same age.",
    "end-of-year": "Central exposure is the mean of the population at the end of the year and at the end of the one "
    "before, at the same age.",
}


def lay_out_exposure(
    pieces: list[Piece], partner: Piece, chosen: str | None, notes: list[str]
) -> tuple[Surface, str | None]:
    """The exposure and its type. Initial exposure is left as it is, since it takes the deaths to convert it."""

    def type_of(piece: Piece) -> str | None:
        if (piece.years[:, 2] == Form.CLOSES).any():
            return "start-of-year"
        # A date that the deaths carry too is only a way of writing the year.
        return piece.said.basis or (None if piece.day == partner.day else piece.day)

    kinds = {type_of(group[0]): group for group in grouped(pieces, type_of)}
    if not chosen and set(kinds) == {"start-of-year", "end-of-year"}:
        one, other = (lay_out(group, notes) for group in kinds.values())
        if np.array_equal(one.ages, other.ages) and np.array_equal(one.years, other.years):
            notes.append("Central exposure is the mean of the counts at the start and at the end of each year.")
            return replace(one, values=(one.values + other.values) / 2), "central"
    best = chosen if chosen and chosen in kinds else min(kinds, key=_BASES.index)
    if len(kinds) > 1:
        piece = kinds[best][0]
        first = piece.sheet.place(piece.rows[0], piece.columns[0])
        notes.append(doubt(f"Check the exposures: there are several kinds, and only those from {first} on were used."))
    basis = chosen or best
    surface = _averaged(lay_out(kinds[best], notes), basis)
    notes += [_CONVERSIONS[basis]] if basis in _CONVERSIONS else []
    return surface, basis


def _averaged(population: Surface, basis: str | None) -> Surface:
    if basis not in ("start-of-year", "end-of-year"):
        return population
    mean = (population.values[:, :-1] + population.closing[:, 1:]) / 2
    years = population.years[:-1] if basis == "start-of-year" else population.years[1:]
    return replace(population, years=years, values=mean, closing=mean)
