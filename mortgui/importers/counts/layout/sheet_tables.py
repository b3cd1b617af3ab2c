"""From a sheet to the pieces that its tables hold."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from mortgui.engine.arrays import Ints
from mortgui.importers.corrections import MEASURES, ImportOptions
from mortgui.importers.counts import hmd
from mortgui.importers.counts.layout.axes import Axes, read_across, read_axes
from mortgui.importers.counts.layout.column_roles import BY_COHORT, LIFE_TABLE, Columns, classify
from mortgui.importers.counts.layout.data_rows import Body, find_body, sort_odd_rows
from mortgui.importers.counts.layout.meanings import Describer
from mortgui.importers.counts.layout.no_table import no_figures, why_no_table
from mortgui.importers.counts.layout.row_labels import RowGroup, RowSorter
from mortgui.importers.counts.layout.table_start import Head, find_head
from mortgui.importers.counts.layout.titles import Title
from mortgui.importers.counts.pieces import Piece, grouped
from mortgui.importers.files.sheet import CellError, Sheet, Unsuitable, distinct, shown
from mortgui.importers.files.text import check_fields
from mortgui.importers.values import words
from mortgui.importers.values.ages_and_years import Form, Span, age_of, year_of, year_within
from mortgui.importers.values.numbers import NumberReader, looks_numeric
from mortgui.importers.values.words import Meaning

SEVERAL_YEARS = "Several years are needed to fit a trend: add a column headed Year, or put the years across the top."
_FOOTNOTE_ROWS = 30


@dataclass
class Findings:
    """What the sheets hold. A problem is `serious` if its table is clearly meant to be read."""

    pieces: list[Piece] = field(default_factory=list)
    heads: list[tuple[Head, Ints, list[tuple[str, int]]]] = field(default_factory=list)  # with rows and label columns
    problems: list[CellError] = field(default_factory=list)
    tableless: list[CellError] = field(default_factory=list)  # of sheets that never claimed to hold a table
    serious: list[CellError] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


class SheetReader:
    def __init__(self, sheet: Sheet, options: ImportOptions, initials: dict[str, str], findings: Findings) -> None:
        self.sheet, self.options, self.initials, self.findings = sheet, options, initials, findings
        self.describer = Describer(sheet, options, initials)
        self.numbers = NumberReader(sheet, self.describer.option("decimal"), self.describer.option("dash"))
        self.title = Title()
        self.remarks: list[str] = []

    def read(self) -> None:
        start, earlier = 0, len(self.findings.pieces)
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
            self._read_titles(range(min(len(self.sheet.cells), 5)))
            kind = self.title.other_table or words.other_table(self.sheet.stem)
            claimed = self.describer.roles or self._is_labelled(Head(self.sheet, [0], 1))
            problem = why_no_table(self.sheet, kind, self.describer.roles)
            (self.findings.problems if claimed else self.findings.tableless).append(problem)
            return None
        if sum(any(map(looks_numeric, row[1:])) for row in self.sheet.cells[unread : unread + 50]) > 5:
            self.findings.notes.append(self.describer.check(f"the figures from row {unread + 1} on were not read."))
        self.remarks += map(self.sheet.line, range(start, min(start + _FOOTNOTE_ROWS, unread)))
        pieces = self.findings.pieces[earlier:]
        if doubts := list(self.describer.remark_doubts(self.remarks, pieces)):
            for piece in pieces:
                piece.notes = [*piece.notes, *doubts]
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
                line = self.sheet.line(row)
                self.title = self.title.then(line)
                self.remarks += [line] * words.is_remark(line)

    def _is_labelled(self, head: Head) -> bool:
        headings = (words.with_letter(head.own_heading(column), {}) for column in range(self.sheet.cells.shape[1]))
        names = self.describer
        said = (names.given, self.title.said, names.sheet_says, names.file_says, *headings)
        return any(each.measure in MEASURES for each in said) or not self.sheet.name

    def _pieces(self, head: Head, body: Body) -> list[Piece]:
        sheet, notes = self.sheet, [*self.sheet.notes, *head.notes]
        columns = classify(head, body.rows, body.odd)
        self._check_kind(head, columns)
        across = read_across(head, columns, body.rows)
        if not columns.values:
            raise no_figures(head)
        sort_odd_rows(head, body, columns, notes)
        check_fields(sheet, head.rows, body.rows)
        axes = read_axes(head, columns, body, across, notes)
        labels = [*columns.labels.items(), *(("region", column) for column in columns.regions)]
        self.findings.heads.append((head, axes.rows, labels))
        self.numbers.columns += [(axes.rows, column) for column in columns.values]
        notes += self.describer.label_doubts(head, columns)
        titles = [self.title]
        for row in body.headings:
            totalled = any(map(looks_numeric, sheet.cells[row, list(columns.values)]))
            self.title = self.title.then(shown(sheet.cells[row, head.key]) if totalled else sheet.line(row))
            titles.append(self.title)
        pieces = [
            piece
            for group in RowSorter(head, columns, body, axes.rows, axes.keys, notes).groups()
            for piece in self._of_group(head, columns, axes, group, titles[group.block], notes)
            if piece.said.measure not in ("derived", "mixed")
        ]
        if not any(piece.said.scale or piece.said.measure in ("rates", "probabilities") for piece in pieces):
            self.numbers.grouping = _thousands_separator(head)
        return pieces

    def _of_group(
        self, head: Head, columns: Columns, axes: Axes, group: RowGroup, title: Title, notes: list[str]
    ) -> Iterator[Piece]:
        describer, own = self.describer, group.members
        rows, cohorts = axes.rows[own], None
        if "cohort" in columns.labels and not group.summed:
            cohorts = distinct(self.sheet.cells[rows, columns.labels["cohort"]])[1]
        for column, chosen in _alike(columns.values, together=bool(head.across)):
            said, inside = describer.meaning(head, column, group, title, notes), column.over(group.said)
            heading = columns.headings.get(chosen[0], "")
            piece = Piece(
                self.numbers, said, describer.names(column, group, title),
                np.repeat(rows, len(chosen)), np.tile(chosen, len(own)),
                np.repeat(axes.ages[own], len(chosen), axis=0), np.repeat(axes.years[own], len(chosen), axis=0),
                None if cohorts is None else np.repeat(cohorts, len(chosen)), head.dated, notes,
                heading=heading if column.rest or column.odd else group.label,
                caption=describer.caption(inside, title), region=group.region,
                individual=group.summed, unit_given=bool(describer.option("counts_in")),
                ages_given=bool(describer.option("age_definition")),
            )  # fmt: skip
            stated = inside.scale or title.said.measure or (group.unit.scale and len(columns.values) == 1)
            piece.scale_shared = bool(said.scale and inside.measure and not stated and not piece.unit_given)
            if head.age is None or head.year is None:
                along = [axes.across.get(each) or self._year_around(head, title, notes) for each in chosen]
                setattr(piece, "ages" if head.age is None else "years", np.tile(np.array(along), (len(own), 1)))
            yield from axes.by_day(piece, own, chosen)

    def _check_kind(self, head: Head, columns: Columns) -> None:
        if self.describer.given.measure or head.given:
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
        births_down = head.year is None and "cohort" in columns.labels and not _in_one_year(head, columns)
        by_title = (self.title.by_cohort or hmd.is_cohort_file(self.sheet.path)) and "cohort" not in columns.labels
        if by_title or births_across or births_down:
            raise Unsuitable(self.sheet, row, head.key, BY_COHORT)

    def _year_around(self, head: Head, title: Title, notes: list[str]) -> Span:
        year = year_within(self.sheet.name) or title.year or year_within(self.sheet.stem)
        if year is None or year.form != Form.SINGLE:
            problem = "the years are grouped" if year else "the table has no years"
            raise Unsuitable(self.sheet, head.first_data_row, head.key, f"{problem}. {SEVERAL_YEARS}")
        notes.append(
            f"{self.sheet.file}: the year of each table was taken from its title, or its sheet's or file's name."
        )
        return year


def _in_one_year(head: Head, columns: Columns) -> bool:
    """Whether the year of birth only repeats the age, as in a population pyramid."""
    rows = head.sheet.cells[head.first_data_row : head.first_data_row + 20]
    pairs = ((age_of(row[head.key]), year_of(row[columns.labels["cohort"]])) for row in rows)
    years = [age.first + born.first for age, born in pairs if age and born]
    return not head.across and len(years) > 1 and max(years) - min(years) <= 1


def _thousands_separator(head: Head) -> str:
    """In the language of the headings; '' if there are none to judge by."""
    text = " ".join(map(head.sheet.line, range(max(head.body - 8, 0), head.body + 1)))
    if re.search(r"(?i)\b(age|year|death|exposure)s?\b", text):
        return ","
    return "." if words.read(text).has("age", "year", "deaths", "population") else ""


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
