"""One measure of one population, laid out by age and year."""

from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from mortgui.engine.arrays import Floats, Ints
from mortgui.findings import doubt
from mortgui.importers.counts.pieces import Piece, grouped
from mortgui.importers.files.sheet import CellError, Mask, Sheet, distinct, letters, quoted, shown
from mortgui.importers.values import words
from mortgui.importers.values.ages_and_years import Form
from mortgui.importers.values.numbers import is_yes_or_no
from mortgui.wording import counted, runs

_MULTIPLES = {1e2: "hundreds", 1e3: "thousands", 1e6: "millions"}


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

    def older(self, years: int) -> "Surface":
        """With this many years added to each age."""
        kept = self.ages + years >= 0
        open_age = None if self.open_age is None else self.open_age + years
        return Surface(self.ages[kept] + years, self.years, self.values[kept], self.closing[kept], open_age)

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
    said, label = piece.said, piece.sheet.label
    is_rate = said.measure in ("rates", "probabilities")
    if said.measure == "deaths" and (flags := _flags(piece)) is not None:
        return flags
    values = piece.numbers.read(piece.rows, piece.columns, notes, percent=is_rate)
    if piece.individual and said.measure == "deaths":
        values[~piece.sheet.filled[piece.rows, piece.columns]] = 0
    if is_rate and said.per not in (None, 1):
        different, positions = distinct(piece.sheet.cells[piece.rows, piece.columns])
        signed = np.array([shown(cell).endswith("%") for cell in different])[positions]
        notes.append(f"{label}: the death rates were read as per {said.per:,.0f}.")
        return np.where(signed, values, values / (said.per or 1))
    scale = said.scale or 1
    if piece.scale_shared and scale > 1:
        # 'In thousands' over both: deaths that are all whole numbers are seldom in thousands.
        scale = 1 if said.measure == "deaths" and not np.nansum(values % 1) else scale
        unit = "units" if scale == 1 else _MULTIPLES.get(scale, f"{scale:,.0f}s")
        text = f"Check {label}: it gives one unit for the whole table. The {said.measure} column was read in {unit}."
        notes.append(doubt(text, label))
    elif scale in _MULTIPLES:
        notes.append(f"{label}: the counts were read as {_MULTIPLES[scale]}, and multiplied by {scale:,.0f}.")
    elif scale != 1:
        change = f"divided by {1 / scale:g}" if scale < 1 else f"multiplied by {scale:g}"
        reading = f"exposures were {change} to give years" if scale % 1 else f"counts were {change}"
        notes.append(f"{label}: the {reading}.")
    return values * scale


def _flags(piece: Piece) -> Floats | None:
    """Among policies, a death may be Y or N, and a blank means none."""
    if not piece.individual and not is_yes_or_no(piece.sheet.cells[piece.rows[0], piece.columns[0]]):
        return None
    different, positions = distinct(piece.sheet.cells[piece.rows, piece.columns])
    if not all(cell == "" or is_yes_or_no(cell) or shown(cell) in ("0", "1") for cell in different):
        return None
    return np.array([shown(cell) == "1" or words.read(shown(cell)).has("yes") for cell in different], float)[positions]


def _parts_of_a_year(pieces: list[Piece]) -> int:
    """How many quarters or months make up a year of these figures; 1 if they are for whole years."""
    days = {piece.day or "" for piece in pieces}
    parts = 4 if all(day[:1] == "Q" for day in days) else 12 if all(day[:1] == "M" for day in days) else 1
    if parts == 1 and len(days) in (4, 12) and all(piece.split_by_day for piece in pieces):
        return len(days)
    if len(days) < parts:
        piece, unit = pieces[0], "quarter" if parts == 4 else "month"
        problem = (
            f"the figures are for {quoted(piece.dated_as)}, and only {counted(len(days), unit)} of each year "
            f"{'is' if len(days) == 1 else 'are'} there. Give every {unit}, or whole years."
        )
        raise CellError(piece.sheet, piece.rows[0], piece.columns[0], problem)
    return parts


def _added_up(pieces: list[Piece], notes: list[str]) -> Surface:
    first, *others = (lay_out(part, notes) for part in grouped(pieces, lambda piece: piece.day))
    ages, years = (reduce(np.intersect1d, [getattr(s, axis) for s in (first, *others)]) for axis in ("ages", "years"))
    if not ages.size or not years.size:
        raise CellError(pieces[0].sheet, pieces[0].rows[0], pieces[0].columns[0], "no year has all its parts.")
    values = np.sum([part.on(ages, years) for part in (first, *others)], axis=0)
    parts = "quarters" if len(others) == 3 else "months"
    notes.append(f"{pieces[0].sheet.label}: the {parts} were added up, for the years that have them all.")
    return Surface(ages, years, values, values, first.open_age if first.open_age in ages else None)


def lay_out(pieces: list[Piece], notes: list[str], *, flow: bool = False) -> Surface:
    """A `flow` builds up over the year, as deaths and years lived do, so that its quarters add up."""
    if flow and _parts_of_a_year(pieces) > 1:
        return _added_up(pieces, notes)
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
            text = f"Check {label}: it has no figures for {what} {runs(absent)}, which count as missing."
            notes.append(doubt(text, label))
    return Surface(ages, years, values, closing, top if (is_open & ~lower).any() else None)


def _placed(cells: _Cells, chosen: Mask, ages: Ints, years: Ints, notes: list[str]) -> Floats:
    index = np.flatnonzero(chosen)
    place = (cells.age - ages[0]) * len(years) + cells.year - years[0]
    size = len(ages) * len(years)
    summed = all(piece.individual and piece.said.measure in ("deaths", "exposure") for piece in cells.pieces)
    summed = summed and len({piece.columns[0] for piece in cells.pieces}) == 1  # two columns are two versions
    if np.bincount(place[index]).max(initial=0) > 1 and not summed:
        index = _without_repeats(cells, index, place * (cells.cohort.max() + 1) + cells.cohort, notes)
    counts = np.bincount(place[index], minlength=size).reshape(len(ages), -1)
    values = np.bincount(place[index], cells.values[index], size).reshape(len(ages), -1).astype(np.float64)
    values[counts == 0] = np.nan
    if counts.max() > 1 and not summed:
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
        if cells.at(second)[:2] == (sheet, row):
            raise CellError(
                *cells.at(second),
                f"columns {letters(column)} and {letters(cells.columns[second])} could each be the "
                f"{cells.pieces[0].said.measure or 'figures'}: age {cells.age[second]} in {cells.year[second]} appears "
                f"twice, as {cells.text(first)} and {cells.text(second)}. Set the role of one of them to ignore.",
            )
        raise CellError(
            *cells.at(second),
            f"age {cells.age[second]} in {cells.year[second]} appears twice, as {cells.text(second)} here and as "
            f"{cells.text(first)} in {sheet.place(row, column)}. Remove one or, if they are for different sexes, "
            "measures or populations, label them or set their roles or names. Rows for single policies are added up "
            "if a column is headed Policy or ID.",
        )
    if repeat.size:
        label = cells.at(index[repeat[0]])[0].label
        text = f"Check {label}: {counted(repeat.size, 'repeated figure')} agreed with the first, and counted once."
        notes.append(doubt(text, label))
    return np.delete(index, repeat)
