"""From whichever kinds of exposure a population has to the one that is used."""

from dataclasses import dataclass, replace

import numpy as np

from mortgui.findings import doubt
from mortgui.importers.counts.pieces import Piece, grouped
from mortgui.importers.counts.series.age_definitions import BY_COHORT, HALF_A_YEAR_YOUNGER, relabelled
from mortgui.importers.counts.series.age_year_grid import Surface, lay_out
from mortgui.importers.files.sheet import quoted

# Of several kinds of exposure, the one that needs the fewest assumptions comes first.
_BASES = ("central", "exposure", "initial", None, "start-of-year", "end-of-year")
_ENDS = ("start-of-year", "end-of-year")
_FIRST_DAYS = {"Q1": "start-of-year", "M01": "start-of-year", "Q3": "central", "M07": "central"}
_NEARLY_ALL = 0.8
_CONVERSIONS = {
    None: "The population counts were taken as mid-year, and used as central exposure. If they are for the start or "
    "the end of the year, set the exposure type.",
    "initial": "Initial exposure was converted to central by subtracting half the deaths.",
    "start-of-year": "Central exposure is the mean of the population at the start of the year and at the start of "
    "the next, {}.",
    "end-of-year": "Central exposure is the mean of the population at the end of the year and at the end of the one "
    "before, {}.",
}


@dataclass
class Exposures:
    """`definition` is how their ages are counted, and `wanted` how those of the `partner` are."""

    pieces: list[Piece]
    definition: str
    partner: Piece
    wanted: str
    notes: list[str]

    def laid_out(self, chosen: str | None) -> tuple[Surface, str | None]:
        """The exposure and its type. Initial exposure is left as it is, since it takes the deaths to convert it."""
        kinds = {self._kind(group[0]): group for group in grouped(self.pieces, self._kind)}
        if not chosen and set(kinds) == set(_ENDS):
            opening, closing = (self._head_count(kinds[end], end) for end in _ENDS)
            if np.array_equal(opening.years, closing.years) and np.isin(opening.ages, closing.ages).any():
                self.notes.append("Central exposure is the mean of the counts at the start and the end of each year.")
                return self._mean(opening, closing), "central"
        best = chosen if chosen and chosen in kinds else _best(kinds)
        self._note_choice(kinds, best, settled=chosen is not None)
        basis = chosen or (best if best in _BASES else "central")
        if basis in _CONVERSIONS:
            who = "for those born in the same year" if self._along_cohorts else "at the same age"
            self.notes.append(_CONVERSIONS[basis].format(who))
        if basis not in _ENDS:
            surface = relabelled(lay_out(kinds[best], self.notes, flow=best == "exposure"), self.definition)
            return self._matched(surface, younger=self.definition in HALF_A_YEAR_YOUNGER), basis
        counts = self._head_count(kinds[best], basis)
        years = counts.years[:-1] if basis == "start-of-year" else counts.years[1:]
        opening = replace(counts, years=years, values=counts.values[:, :-1])
        return self._mean(opening, replace(counts, years=years, values=counts.closing[:, 1:])), basis

    def _kind(self, piece: Piece) -> str | None:
        if piece.closes_a_year:
            return "start-of-year"
        if piece.said.basis and (piece.said.basis == "exposure" or not piece.split_by_day):
            return piece.said.basis
        # A date that the deaths carry too is only a way of writing the year.
        if piece.day == self.partner.day and not piece.split_by_day:
            return None
        return _FIRST_DAYS.get(piece.day or "", piece.day)

    def _note_choice(self, kinds: dict[str | None, list[Piece]], best: str | None, *, settled: bool) -> None:
        piece = kinds[best][0]
        label, first = piece.sheet.label, piece.sheet.place(piece.rows[0], piece.columns[0])
        if len(kinds) > 1:
            counted = f" counted at {quoted(piece.dated_as)}," if piece.split_by_day else ""
            text = f"Check the exposures: there are several kinds, and only those{counted} from {first} on were used."
            self.notes.append(doubt(text, label))
        if piece.day and not settled and not piece.said.basis and best is not None and piece.day not in _BASES:
            period = "quarter" if piece.day[0] == "Q" else "month"
            reading = f"as the first day of that {period}" if best in _BASES else "for the middle of the year"
            text = f"Check {label}: {quoted(piece.dated_as)} was taken {reading}. If not, set the exposure type."
            self.notes.append(doubt(text, label))

    def _head_count(self, pieces: list[Piece], day: str) -> Surface:
        """By age last birthday on the day, unless it is by age nearest."""
        years_since = {"next": -1}
        years_since |= {"reached": -1, "end-of-year": -1} if day == "start-of-year" else {"start-of-year": 1}
        return lay_out(pieces, self.notes).older(years_since.get(self.definition, 0))

    @property
    def _along_cohorts(self) -> bool:
        return self.wanted in BY_COHORT and self.definition != "nearest"

    def _mean(self, opening: Surface, closing: Surface) -> Surface:
        if self._along_cohorts:
            return _mean(opening.older(1), closing)
        return self._matched(_mean(opening, closing), younger=self.definition == "nearest")

    def _matched(self, surface: Surface, *, younger: bool) -> Surface:
        """Lives, unlike deaths, can be shared between two ages."""
        if younger == (self.wanted in HALF_A_YEAR_YOUNGER):
            return surface
        self.notes.append("Each exposure is the mean of those at two adjacent ages, to match the ages of the deaths.")
        return _mean(surface, surface.older(-1 if younger else 1))


def _best(kinds: dict[str | None, list[Piece]]) -> str | None:
    """Not a census that stands beside the yearly counts."""
    years = {kind: len(np.unique(np.concatenate([p.years[:, 0] for p in group]))) for kind, group in kinds.items()}
    full = [kind for kind in kinds if years[kind] >= min(_NEARLY_ALL * max(years.values()), max(years.values()) - 1)]
    return min(full, key=lambda kind: (years[kind] < 2, _BASES.index(kind) if kind in _BASES else len(_BASES)))


def _mean(one: Surface, other: Surface) -> Surface:
    """Over the ages that they share. An open group never meets a single age."""
    open_age = one.open_age if one.open_age == other.open_age else None
    ages = np.intersect1d(one.ages, other.ages)
    ages = ages if open_age else ages[(ages != one.open_age) & (ages != other.open_age)]
    values = (one.values[ages - one.ages[0]] + other.values[ages - other.ages[0]]) / 2
    return Surface(ages, one.years, values, values, open_age)
