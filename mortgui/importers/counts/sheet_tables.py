"""From a sheet to the pieces that its tables hold."""

from dataclasses import dataclass, field
from pathlib import PurePosixPath
from typing import Any

import numpy as np

from mortgui.engine.arrays import Ints
from mortgui.findings import doubt
from mortgui.importers.corrections import MEASURES, ImportOptions, split_roles
from mortgui.importers.counts import hmd
from mortgui.importers.counts.cell_runs import Names, Piece, grouped
from mortgui.importers.counts.column_roles import LIFE_TABLE, Columns, classify, given_meaning
from mortgui.importers.counts.data_rows import (
    Body,
    check_lengths,
    filled_down,
    find_body,
    not_an,
    single_only,
    sort_odd_rows,
    spans,
)
from mortgui.importers.counts.row_labels import RowGroup, row_groups
from mortgui.importers.counts.table_start import Head, find_head
from mortgui.importers.counts.titles import Title, name_meaning
from mortgui.importers.files.sheet import CellError, Sheet, Unsuitable, distinct, shown
from mortgui.importers.values import words
from mortgui.importers.values.ages_and_years import (
    Form,
    Span,
    age_of,
    heading_age,
    heading_year,
    turn_of_year,
    year_of,
    year_within,
)
from mortgui.importers.values.numbers import NumberReader, looks_numeric
from mortgui.importers.values.words import Meaning

SEVERAL_YEARS = "Several years are needed to fit a trend: add a column headed Year, or put the years across the top."
_BY_COHORT = f"the figures are by year of birth (cohort), and the models need calendar years. {hmd.INSTEAD}"


@dataclass
class Findings:
    """What the sheets hold. A problem is `serious` if its table is clearly meant to be read."""

    pieces: list[Piece] = field(default_factory=list)
    heads: list[tuple[Head, Ints, list[tuple[str, int]]]] = field(default_factory=list)  # with rows and label columns
    problems: list[CellError] = field(default_factory=list)
    serious: list[CellError] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


class SheetReader:
    def __init__(self, sheet: Sheet, options: ImportOptions, initials: dict[str, str], findings: Findings) -> None:
        self.sheet, self.options, self.initials, self.findings = sheet, options, initials, findings
        self.given = given_meaning(split_roles(self._option("roles") or "").get("", ""))
        self.sheet_says, self.file_says = name_meaning(sheet.name, initials), name_meaning(sheet.stem, initials)
        self.numbers = NumberReader(sheet, self._option("decimal"), self._option("dash"))
        self.title = Title()

    def _option(self, name: str) -> Any:
        return self.options.value_for(name, self.sheet.address)

    def read(self) -> None:
        start = 0
        while head := find_head(self.sheet, start, self.options):
            if not start and (split := _second_panel(head)):
                return self._read_panels(head, split)
            self._read_titles(range(start, head.body), head)
            corner = words.meaning(head.own_heading(head.key))
            if head.across and (corner.measure or corner.sex):
                self.title = self.title.then(head.own_heading(head.key))
            body = find_body(head)
            try:
                self.findings.pieces += self._pieces(head, body)
            except CellError as error:
                self.findings.problems.append(error)
                if not isinstance(error, Unsuitable) and head.dated and self._is_labelled(head):
                    self.findings.serious.append(error)
            start = int(body.rows[-1]) + 1
            while start < body.end and any(map(looks_numeric, self.sheet.cells[start, head.key + 1 :])):
                start += 1  # totals under the table are not the next one's title
            unread = body.end
        if not start:
            self.findings.problems.append(self._no_table())
        elif sum(any(map(looks_numeric, row[1:])) for row in self.sheet.cells[unread : unread + 50]) > 5:
            self.findings.notes.append(
                doubt(f"Check {self.sheet.label}: the figures from row {unread + 1} on were not read.")
            )
        return None

    def _read_panels(self, head: Head, split: int) -> None:
        """Tables side by side, each with its own ages. A title over the first alone serves both."""
        top = head.rows[0]
        for columns in (slice(split), slice(split, None)):
            panel = SheetReader(self.sheet.within(slice(None), columns), self.options, self.initials, self.findings)
            panel.title = self.title
            for row in range(top):
                if not self.sheet.filled[row, columns].any():
                    panel.title = panel.title.then(self.sheet.line(row))
            panel.read()

    def _read_titles(self, rows: range, head: Head | None = None) -> None:
        for row in rows:
            if head is None or row not in head.rows:
                self.title = self.title.then(self.sheet.line(row))

    def _is_labelled(self, head: Head) -> bool:
        headings = (words.with_letter(head.own_heading(column), {}) for column in range(self.sheet.cells.shape[1]))
        said = (self.given, self.title.said, self.sheet_says, self.file_says, *headings)
        return any(each.measure in MEASURES for each in said) or not self.sheet.name

    def _no_table(self) -> Unsuitable:
        sheet = self.sheet
        top = range(min(len(sheet.cells), 30))
        self._read_titles(top[:5])
        kind = self.title.other_table or words.other_table(sheet.stem)
        headings = (shown(cell) for row in top for cell in sheet.cells[row] if len(shown(cell)) < 30)
        if not sheet.filled.any():
            problem = "there is nothing in it. If it holds formulas, open it in Excel and save it again."
        elif kind:
            problem = LIFE_TABLE if kind == "a life table" else f"this holds {kind}, not deaths by age. {hmd.INSTEAD}"
        elif any(words.role_of(heading) == "cohort" for heading in headings):
            problem = _BY_COHORT
        else:
            problem = (
                "no table by age and year was found. Head the columns Year, Age, Deaths and Exposure, or put ages "
                "down the side and years across the top, or set the range and the roles of the columns."
            )
        return Unsuitable(sheet, 0, 0, problem)

    def _pieces(self, head: Head, body: Body) -> list[Piece]:
        sheet, notes = self.sheet, [*self.sheet.notes, *head.notes]
        columns = classify(head, body.rows)
        self._check_kind(head, columns)
        single_only(
            "year" if head.age is None else "age", sheet, *self._axis(head.key, head.age is not None, body.rows)
        )
        across = self._across(head, columns)
        if not columns.values:
            raise Unsuitable(sheet, head.first_data_row, head.key, "no column of figures was found. Set the roles.")
        sort_odd_rows(head, body, columns, notes)
        check_lengths(head, body.rows)
        rows, ages, years = self._row_keys(head, columns, body.rows, notes)
        self.findings.heads.append((head, rows, [*columns.labels.items(), *(("region", c) for c in columns.regions)]))
        self.numbers.columns += [(rows, column) for column in columns.values]
        titles = [self.title]
        for row in body.headings:
            totalled = any(map(looks_numeric, sheet.cells[row, list(columns.values)]))
            self.title = self.title.then(shown(sheet.cells[row, head.key]) if totalled else sheet.line(row))
            titles.append(self.title)
        cohorts = None
        keys = (ages[:, 0] * 8 + ages[:, 2]) * 30_000 + years[:, 0] * 8 + years[:, 2]
        if "cohort" in columns.labels:
            cohorts = distinct(sheet.cells[rows, columns.labels["cohort"]])[1]
        pieces = []
        for group in row_groups(head, columns, rows, np.searchsorted(body.headings, rows), keys, notes):
            title, own = titles[group.block], group.members
            for said, chosen in _alike(columns.values, together=bool(head.across)):
                piece = Piece(
                    self.numbers, self._meaning(head, said, group, title, notes), self._names(said, group, title),
                    np.repeat(rows[own], len(chosen)), np.tile(chosen, len(own)),
                    np.repeat(ages[own], len(chosen), axis=0), np.repeat(years[own], len(chosen), axis=0),
                    None if cohorts is None else np.repeat(cohorts[own], len(chosen)), head.dated,
                    _day(head, rows[own[0]], chosen[0]), notes,
                )  # fmt: skip
                if head.age is None or head.year is None:
                    along = [across.get(column) or self._year_around(head, title, notes) for column in chosen]
                    setattr(piece, "ages" if head.age is None else "years", np.tile(np.array(along), (len(own), 1)))
                pieces.append(piece)
        return [piece for piece in pieces if piece.said.measure not in ("derived", "mixed")]

    def _check_kind(self, head: Head, columns: Columns) -> None:
        if self.given.measure or head.given:
            return
        row = head.rows[-1] if head.rows else head.first_data_row
        counts = any(said.measure == "exposure" for said in columns.values.values())
        kind = self.title.other_table or (None if self.title.said.measure else words.other_table(self.sheet.stem))
        if kind == "a life table" and not counts and self.title.said.measure != "exposure":
            raise Unsuitable(self.sheet, row, head.key, LIFE_TABLE)
        if kind and not self.title.said.measure and not any(said.measure for said in columns.values.values()):
            raise Unsuitable(self.sheet, row, head.key, f"this holds {kind}, not deaths or exposures. {hmd.INSTEAD}")
        above = (shown(cell) for cell in self.sheet.cells[max(0, row - 2) : row + 1].ravel())
        births_across = head.across and any(len(text) < 30 and words.role_of(text) == "cohort" for text in above)
        births_down = head.year is None and "cohort" in columns.labels
        by_title = (self.title.by_cohort or hmd.is_cohort_file(self.sheet.path)) and "cohort" not in columns.labels
        if by_title or births_across or births_down:
            raise Unsuitable(self.sheet, row, head.key, _BY_COHORT)

    def _axis(self, column: int, is_age: bool, rows: Ints) -> tuple[Ints, Ints, Ints]:
        return spans(self.sheet.cells[rows, column], age_of if is_age else year_of), rows, np.full(len(rows), column)

    def _across(self, head: Head, columns: Columns) -> dict[int, Span]:
        """The age or year of each column of figures. Columns that are subtotals of others are dropped."""
        if not head.dated:
            return {
                column: span
                for column in columns.values
                if (span := heading_year(" ".join(head.headings_over(column))))
            }
        if head.across:
            what, parse = ("age", heading_age) if head.age is None else ("year", heading_year)
            first, places = min(head.across), np.array(list(head.across))
            row = next(row for row in head.rows if parse(self.sheet.cells[row, first]))
            found = np.array(list(head.across.values()))
            single = places[single_only(what, self.sheet, found, np.full(len(places), row), places)]
            columns.values = {column: said for column, said in columns.values.items() if column in single}
            for column in range(first, max(head.across) + 2):
                heading = shown(self.sheet.cells[row, column]) if column < self.sheet.cells.shape[1] else ""
                if column not in head.across and column not in head.given and heading[:1].isdigit():
                    raise not_an(what, self.sheet, row, column)
        return head.across

    def _row_keys(self, head: Head, columns: Columns, rows: Ints, notes: list[str]) -> tuple[Ints, Ints, Ints]:
        """The rows of single ages and years, with those; zeros for the one that does not run down."""
        keep = np.ones(len(rows), dtype=bool)
        found = []
        for what, column, parse in (("age", head.age, age_of), ("year", head.year, year_of)):
            if column is None:
                found.append(np.zeros((len(rows), 3), np.int64))
                continue
            cells = filled_down(self.sheet, rows, column, notes)
            each = spans(cells, parse)
            read = each[:, 0] >= 0
            for index in np.flatnonzero(~read):
                if not words.is_total(shown(cells[index])):
                    raise not_an(what, self.sheet, rows[index], column)
            keep &= read
            keep[read] &= single_only(what, self.sheet, each[read], rows[read], np.full(read.sum(), column))
            found.append(each)
        if "open" in columns.labels:
            flags, positions = distinct(self.sheet.cells[rows, columns.labels["open"]])
            is_open = np.array([shown(flag).lower() in ("true", "1", "yes") for flag in flags])
            found[0][is_open[positions], 2] = Form.OPEN
        if not keep.any():
            raise not_an("year", self.sheet, rows[0], head.key)
        return rows[keep], found[0][keep], found[1][keep]

    def _year_around(self, head: Head, title: Title, notes: list[str]) -> Span:
        year = year_within(self.sheet.name) or title.year or year_within(self.sheet.stem)
        if year is None or year.form != Form.SINGLE:
            problem = "the years are grouped" if year else "the table has no years"
            raise Unsuitable(self.sheet, head.first_data_row, head.key, f"{problem}. {SEVERAL_YEARS}")
        notes.append(
            f"{self.sheet.file}: the year of each table was taken from its title, or its sheet's or file's name."
        )
        return year

    def _meaning(self, head: Head, column: Meaning, group: RowGroup, title: Title, notes: list[str]) -> Meaning:
        inside = column.over(group.said)
        for aspect in ("measure", "sex"):
            titled, named = getattr(title.said, aspect), getattr(self.sheet_says, aspect)
            if titled and named and titled != named and not (getattr(inside, aspect) or getattr(self.given, aspect)):
                notes.append(
                    doubt(
                        f"Check {self.sheet.label}: its name says {named}, but it was read as its title says: {titled}."
                    )
                )
        if title.by_birth_year:
            notes.append(
                doubt(f"Check {self.sheet.label}: its title speaks of year of birth, but ages were read as given.")
            )
        said = inside.over(title.said).over(self.sheet_says).over(self.file_says)
        # A column's own role beats the table's, which beats the headings.
        said = said if head.given and inside.measure else Meaning(self.given.measure).over(said)
        said = said._replace(sex=inside.sex or self.given.sex or said.sex)
        if said.measure in ("rates", "probabilities"):
            return said._replace(scale=self._option("rates_per") or said.scale)
        own_scale = inside.scale or (None if inside.measure else said.scale)
        return said._replace(scale=own_scale)

    def _names(self, column: Meaning, group: RowGroup, title: Title) -> Names:
        if name := self._option("name"):
            return Names(stated=", ".join(filter(None, (name, group.region))), column=column.rest)
        folder = PurePosixPath(self.sheet.path).parent.name
        return Names(
            "" if group.region else hmd.code(self.sheet.path), words.meaning(folder).rest,
            group.region or title.population, column.rest or group.said.rest, self.file_says.rest,
            self.sheet_says.rest, title.said.rest, group.constant,
        )  # fmt: skip


def _day(head: Head, row: int, column: int) -> str | None:
    labels = head.sheet.cells[head.rows, column] if head.year is None else [head.sheet.cells[row, head.year]]
    return next(filter(None, map(turn_of_year, labels)), None)


def _alike(values: dict[int, Meaning], *, together: bool) -> list[tuple[Meaning, list[int]]]:
    if not together:
        return [(said, [column]) for column, said in values.items()]
    return [(values[alike[0]], alike) for alike in grouped(values, values.get)]


def _second_panel(head: Head) -> int | None:
    """The column at which a second table starts, beside the first."""
    sheet, row = head.sheet, head.first_data_row
    if not head.rows:
        return None
    used = sheet.filled[head.rows[0] : row + 20].any(axis=0)
    heading, parse = head.own_heading(head.key), year_of if head.age is None else age_of
    for column in range(head.key + 2, sheet.cells.shape[1] - 1):
        same_heading = words.folded(head.own_heading(column)) == words.folded(heading)
        if (
            same_heading
            and parse(sheet.cells[row, column])
            and (heading or head.sample(column) == head.sample(head.key))
        ):
            return column - (head.key - int(np.argmax(used)))
    return None
