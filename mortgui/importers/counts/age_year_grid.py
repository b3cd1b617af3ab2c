"""One measure of one population, laid out by age and year."""

from dataclasses import dataclass, replace

import numpy as np

from mortgui.engine.arrays import Floats, Ints
from mortgui.findings import doubt
from mortgui.importers.counts.cell_runs import Piece
from mortgui.importers.files.sheet import CellError, Mask, Sheet, quoted
from mortgui.importers.values.ages_and_years import Form
from mortgui.wording import counted, runs


@dataclass(frozen=True)
class Surface:
    """`closing` differs from `values` where the territory changed: it is the count that ends the year before."""

    ages: Ints
    years: Ints
    values: Floats
    closing: Floats
    open_age: int | None

    def on(self, ages: Ints, years: Ints) -> Floats:
        return self.values[np.ix_(ages - self.ages[0], years - self.years[0])]

    def closed_at(self, age: int) -> "Surface":
        """With the ages from `age` up added into one open group."""
        keep = age - self.ages[0]
        values = np.vstack([self.values[:keep], self.values[keep:].sum(axis=0)])
        return replace(self, ages=self.ages[: keep + 1], values=values, closing=values, open_age=age)


class _Cells:
    """The pieces end to end."""

    def __init__(self, pieces: list[Piece], notes: list[str]) -> None:
        self.pieces = pieces
        self.owner = np.repeat(np.arange(len(pieces)), [len(piece.rows) for piece in pieces])
        self.rows = np.concatenate([piece.rows for piece in pieces])
        self.columns = np.concatenate([piece.columns for piece in pieces])
        self.age, _, self.age_form = np.concatenate([piece.ages for piece in pieces]).T
        self.year, _, self.year_form = np.concatenate([piece.years for piece in pieces]).T
        self.values = np.concatenate([_values(piece, notes) for piece in pieces])
        self.cohort = np.concatenate([np.zeros_like(p.rows) if p.cohorts is None else p.cohorts for p in pieces])

    def at(self, index: int) -> tuple[Sheet, int, int]:
        return self.pieces[self.owner[index]].sheet, self.rows[index], self.columns[index]

    def text(self, index: int) -> str:
        sheet, row, column = self.at(index)
        return quoted(sheet.cells[row, column])


def _values(piece: Piece, notes: list[str]) -> Floats:
    notes += piece.notes
    is_rate = piece.said.measure in ("rates", "probabilities")
    values = piece.numbers.read(piece.rows, piece.columns, notes, percent=is_rate)
    scale = piece.said.scale or 1
    if scale != 1:
        if is_rate:
            reading = f"death rates were read as per {scale:,.0f}"
        elif scale > 1:
            reading = (
                f"counts were read as {'thousands' if scale < 1e6 else 'millions'}, and multiplied by {scale:,.0f}"
            )
        else:
            reading = f"exposures were divided by {1 / scale:g} to give years"
        notes.append(f"{piece.sheet.label}: the {reading}.")
    return values / scale if is_rate else values * scale


def lay_out(pieces: list[Piece], notes: list[str]) -> Surface:
    cells = _Cells(pieces, notes)
    label = pieces[0].sheet.label
    if (cells.values < 0).any():
        first = int(np.argmax(cells.values < 0))
        problem = f"{cells.text(first)} is negative, which no count or rate can be. Correct it, or blank it if missing."
        raise CellError(*cells.at(first), problem)
    rest = cells.age_form == Form.REST
    cells.age[rest] = cells.age[~rest].max(initial=-1) + 1
    is_open = rest | (cells.age_form == Form.OPEN)
    top = int(cells.age.max())
    lower = is_open & (cells.age < top)
    if lower.any():
        notes.append(f"{label}: open age groups below the top age ({runs(cells.age[lower])} and over) were left out.")
    ages = np.arange(cells.age.min(), top + 1)
    years = np.arange(cells.year.min(), cells.year.max() + 1)
    closes = cells.year_form == Form.CLOSES
    values = closing = _placed(cells, ~lower & ~closes, ages, years, notes)
    if closes.any():
        closing = np.where(
            np.isin(years, cells.year[closes]), _placed(cells, ~lower & closes, ages, years, notes), values
        )
        notes.append(
            f"The territory changed in {runs(cells.year[closes])}; each year uses counts for its own territory."
        )
    if rest.any() and len(ages) > 1:
        values[-1, np.isnan(values[-2])] = np.nan  # in those years the open group starts lower down
    for what, axis, held in (("age", ages, cells.age), ("year", years, cells.year)):
        absent = axis[np.bincount(held - axis[0], minlength=len(axis)) == 0]
        if absent.size:
            notes.append(doubt(f"Check {label}: it has no figures for {what} {runs(absent)}, which count as missing."))
    return Surface(ages, years, values, closing, top if (is_open & ~lower).any() else None)


def _placed(cells: _Cells, chosen: Mask, ages: Ints, years: Ints, notes: list[str]) -> Floats:
    index = np.flatnonzero(chosen)
    place = (cells.age - ages[0]) * len(years) + cells.year - years[0]
    size = len(ages) * len(years)
    if np.bincount(place[index]).max(initial=0) > 1:
        index = _without_repeats(cells, index, place * (cells.cohort.max() + 1) + cells.cohort, notes)
    counts = np.bincount(place[index], minlength=size).reshape(len(ages), -1)
    values = np.bincount(place[index], cells.values[index], size).reshape(len(ages), -1).astype(np.float64)
    values[counts == 0] = np.nan
    if counts.max() > 1:
        if counts.max() > 2 or cells.pieces[0].said.measure in ("rates", "probabilities"):
            problem = "rows for different cohorts cannot be added up here. Give one row for each age and year."
            raise CellError(*cells.at(index[np.argmax(counts.ravel()[place[index]])]), problem)
        values[:-1][counts[:-1] == 1] = np.nan
        notes.append(
            f"{cells.pieces[0].sheet.label}: the two Lexis triangles of each age and year were added together."
        )
    return values


def _without_repeats(cells: _Cells, index: Ints, keys: Ints, notes: list[str]) -> Ints:
    index = index[np.lexsort((np.isnan(cells.values[index]), keys[index]))]
    repeat = np.flatnonzero(np.diff(keys[index]) == 0) + 1
    later, earlier = cells.values[index[repeat]], cells.values[index[repeat - 1]]
    conflicts = repeat[~np.isnan(later) & (later != earlier)]
    if conflicts.size:
        at = conflicts[np.argmin(index[conflicts])]
        first, second = index[at - 1], index[at]
        sheet, row, column = cells.at(first)
        raise CellError(
            *cells.at(second),
            f"age {cells.age[second]} in {cells.year[second]} appears twice, as {cells.text(second)} here and as "
            f"{cells.text(first)} in {sheet.place(row, column)}. Remove one or, if they are for different sexes, "
            "measures or populations, label them or set their roles or names.",
        )
    if repeat.size:
        label = cells.at(index[repeat[0]])[0].label
        notes.append(f"{label}: {counted(repeat.size, 'repeated figure')} agreed with the first, and counted once.")
    return np.delete(index, repeat)
