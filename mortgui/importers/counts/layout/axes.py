"""The age, the year and the part of the year that each figure of a table is for."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from mortgui.engine.arrays import Ints
from mortgui.importers.counts.layout.column_roles import Columns
from mortgui.importers.counts.layout.data_rows import Body, filled_down, not_an, single_only, spans
from mortgui.importers.counts.layout.qualifying_columns import dated
from mortgui.importers.counts.layout.table_start import Head
from mortgui.importers.counts.pieces import Piece
from mortgui.importers.files.sheet import Cell, distinct, shown
from mortgui.importers.values import words
from mortgui.importers.values.ages_and_years import (
    Form,
    Parser,
    Span,
    age_of,
    heading_age,
    heading_year,
    part_of_year,
    year_of,
)
from mortgui.wording import counted


@dataclass
class Axes:
    """`ages` and `years` are those of the `rows`, or zeros for the one that runs `across`.

    `dates` are the different labels of the years that run down, and `date_of` each row's.
    """

    head: Head
    rows: Ints
    ages: Ints
    years: Ints
    across: dict[int, Span]
    dates: list[Cell]
    date_of: Ints

    @property
    def keys(self) -> Ints:
        """The same for rows of the same age, year and day."""
        days = list(map(part_of_year, self.dates))
        keys = (self.ages[:, 0] * 8 + self.ages[:, 2]) * 30_000 + self.years[:, 0] * 8 + self.years[:, 2]
        return keys * len(days) + np.array(list(map(days.index, days)))[self.date_of] if any(days) else keys

    def by_day(self, piece: Piece, members: Ints, columns: list[int]) -> Iterator[Piece]:
        """Counts on 1 January and on 1 July are two pieces. With one day to each year, the usual one stands for all."""
        if self.head.year is None:
            dates = [next(filter(part_of_year, self.head.headings_over(column)), "") for column in columns]
            date_of = np.tile(np.arange(len(columns)), len(members))
            yield from _by_day(piece, list(dates), date_of)
        else:
            yield from _by_day(piece, self.dates, np.repeat(self.date_of[members], len(columns)))


def _by_day(piece: Piece, dates: list[Cell], date_of: Ints) -> Iterator[Piece]:
    days = list(map(part_of_year, dates))
    if not any(days):
        yield piece
        return
    used, first = np.unique(date_of, return_index=True)
    held = {(days[date], year) for date, year in zip(used.tolist(), piece.years[first, 0].tolist(), strict=True)}
    several = len(held) > len({year for _, year in held})
    tally = Counter(days[date] for date in used.tolist())
    for day in tally if several else [tally.most_common(1)[0][0]]:
        part = piece.only(np.array([each == day for each in days])[date_of]) if several else piece
        yield replace(part, day=day, dated_as=shown(dates[days.index(day)]), split_by_day=several)


def read_across(head: Head, columns: Columns, rows: Ints) -> dict[int, Span]:
    """The age or year of each column of figures. Columns that are subtotals of others are dropped."""
    sheet = head.sheet
    parse: Parser
    what, parse = ("year", year_of) if head.age is None else ("age", age_of)
    single_only(what, sheet, spans(sheet.cells[rows, head.key], parse), rows, np.full(len(rows), head.key))
    if not head.dated:
        for column in range(sheet.cells.shape[1]):
            plain = words.tokens(heading := head.own_heading(column)) and not words.qualifiers(heading, "year")
            is_year = head.given.get(column, plain and words.role_of(heading)) == "year"
            if is_year and column not in columns.values and sheet.filled[rows[0], column]:
                raise not_an("year", sheet, rows[0], column)
        years = {column: heading_year(" ".join(head.headings_over(column))) for column in columns.values}
        return {column: span for column, span in years.items() if span}
    if head.across:
        what, parse = ("age", heading_age) if head.age is None else ("year", heading_year)
        first, places = min(head.across), np.array(list(head.across))
        row = next(row for row in head.rows if parse(sheet.cells[row, first]))
        found = np.array(list(head.across.values()))
        single = places[single_only(what, sheet, found, np.full(len(places), row), places)]
        columns.values = {column: said for column, said in columns.values.items() if column in single}
        for column in range(first, min(max(head.across) + 2, sheet.cells.shape[1])):
            if column not in head.across and column not in head.given and shown(sheet.cells[row, column])[:1].isdigit():
                raise not_an(what, sheet, row, column)
    return head.across


def read_axes(head: Head, columns: Columns, body: Body, across: dict[int, Span], notes: list[str]) -> Axes:
    """Keeps the rows of single ages and years."""
    sheet, rows = head.sheet, body.rows
    keep = np.ones(len(rows), dtype=bool)
    found, dates, date_of = [], list[Cell](), np.zeros_like(rows)
    for what, column, parse in (("age", head.age, age_of), ("year", head.year, year_of)):
        if column is None:
            found.append(np.zeros((len(rows), 3), np.int64))
            continue
        cells = filled_down(sheet, rows, column, notes, body.labelling)
        each = spans(cells, parse)
        read = each[:, 0] >= 0
        unknown = [index for index in np.flatnonzero(~read).tolist() if not words.mentions_total(shown(cells[index]))]
        for index in unknown:
            if not words.is_unknown(shown(cells[index])):
                raise not_an(what, sheet, rows[index], column)
        if unknown:
            notes.append(f"{sheet.label}: {counted(len(unknown), 'row')} of unknown {what} left out.")
        keep &= read
        keep[read] &= single_only(what, sheet, each[read], rows[read], np.full(read.sum(), column))
        found.append(each)
        if what == "year":
            dates, date_of = distinct(cells)
    if columns.day is not None:
        parts, part_of = distinct(sheet.cells[rows, columns.day])
        pairs, date_of = np.unique(date_of * len(parts) + part_of, return_inverse=True)
        heading = head.own_heading(columns.day)
        dates = [dated(dates[pair // len(parts)], parts[pair % len(parts)], heading) for pair in pairs.tolist()]
    if "open" in columns.labels:
        flags, positions = distinct(sheet.cells[rows, columns.labels["open"]])
        is_open = np.array([shown(flag).lower() in ("true", "1", "yes") for flag in flags])
        found[0][is_open[positions], 2] = Form.OPEN
    if not keep.any():
        raise not_an("year", sheet, rows[0], head.key)
    return Axes(head, rows[keep], found[0][keep], found[1][keep], across, dates, date_of[keep])
