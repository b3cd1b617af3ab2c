"""Rates by age anywhere in a sheet: columns beside the ages, a grid by year, or a row for each age, sex and year."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mortgui.engine.arrays import Floats, Ints
from mortgui.errors import InputError
from mortgui.importers.corrections import ImportOptions
from mortgui.importers.files.sheet import Cell, CellError, Cells, Sheet, letters, shown
from mortgui.importers.tables.part import Part, sex_in
from mortgui.importers.tables.published import gridded
from mortgui.importers.values import words
from mortgui.importers.values.ages_and_years import Form, age_of, year_of
from mortgui.importers.values.numbers import NumberReader, is_missing, looks_numeric

_OLDEST = 150
_LARGEST = 2_000_000
_HEADING_ROWS = 3
_LONGEST_NAME = 60
_MOST_PARTS = 5000
_FEWEST_UNHEADED_AGES = 5
_AND_UNDER = re.compile(r"(?:≤|<=) ?(\d+)|(\d+) ?(?:and|or|&) (?:under|younger|below|less)", re.IGNORECASE)
_PLAIN_HEADING = re.compile(r"q_?x?|rates?|improvements?|values?|(column|row) \w+", re.IGNORECASE)
_AGE_RANGE = -1.0  # stands for a band of ages, so that a table in bands is found and then refused


@dataclass(frozen=True, eq=False)
class _Run:
    """Ages down one column of `cells`, which are the sheet's own or, for ages across, their transpose."""

    sheet: Sheet
    cells: Cells
    across: bool
    column: int
    rows: Ints
    ages: Floats

    @property
    def is_headed(self) -> bool:
        said = words.tokens(self.heading(self.column) or self._texts(self.heading_rows[-2:-1], self.column))
        return len(said) <= 6 and bool(words.AGE.intersection(said) or said in (("x",), ("y",)))

    def heading(self, column: int) -> str:
        return self._texts(self.heading_rows[-1:], column)

    @cached_property
    def rows_above(self) -> list[int]:
        """The filled rows right above, back to any table before this one."""
        rows: list[int] = []
        for row in range(self.rows[0] - 1, max(self.rows[0] - 8, -1), -1):
            if not np.isnan(_age(self.cells[row, self.column])):
                break
            rows += [row] * bool((self.cells[row] != "").any())
        return rows[::-1]

    @cached_property
    def heading_rows(self) -> list[int]:
        """Those with anything to the right of the ages. In text split at spaces, a title has that too."""
        rows = [row for row in self.rows_above if (self.cells[row, self.column + 1 :] != "").any()]
        rows = rows or [row for row in self.rows_above[-1:] if (self.cells[row] != "").sum() > 1]
        return rows[-1 if self.sheet.delimiter == "spaces" else -_HEADING_ROWS :]

    def broken_at(self, column: int) -> str:
        """The place of a mistyped age that cuts the run short, if there is one."""
        if (row := int(self.rows[-1]) + 1) == len(self.cells):
            return ""
        label, value = shown(self.cells[row, self.column]), self.cells[row, column]
        if not looks_numeric(value) or _year(value) or re.search("(?i)total|sum|mean|average|all", label):
            return ""
        return self.sheet.place(*((self.column, row) if self.across else (row, self.column)))

    def _texts(self, rows: list[int], column: int) -> str:
        return " ".join(shown(self.cells[row, column]) for row in rows)

    def numbers(self, columns: list[int], options: ImportOptions, notes: list[str]) -> Floats:
        rows, places = np.repeat(self.rows, len(columns)), np.tile(columns, self.rows.size)
        if self.across:
            rows, places = places, rows
        samples = [(np.unique(rows), int(column)) for column in np.unique(places)]
        mark = options.value_for("decimal", self.sheet.address)
        reader = NumberReader(self.sheet, mark, "missing", samples, three_decimals=True)
        return reader.read(rows, places, notes, percent=True).reshape(self.rows.size, -1)


def grid_parts(sheet: Sheet, wanted: str, options: ImportOptions) -> list[Part]:
    if sheet.cells.size > _LARGEST:
        raise InputError(f"{sheet.label} is too large to be a {wanted}; give the range of cells that holds it.")
    found = [list(_runs(sheet, across)) for across in (False, True)]
    headed = [[run for run in runs if run.is_headed] for runs in found]
    steady = [[run for run in runs if _counts_up(run.ages)] for runs in found]
    runs = next((each for each in (*headed, *steady) if each), [])
    return [part for run in runs for part in _parts(run, runs, wanted, options)]


def _age(cell: Cell) -> float:
    if not isinstance(cell, str):
        return cell if 0 <= cell <= _OLDEST and cell % 1 == 0 else np.nan
    if cell.isdecimal():
        return _age(float(cell))
    if not cell or re.fullmatch(r"-?\d*[.,]\d*[1-9]\d*", cell):
        return np.nan
    if match := _AND_UNDER.fullmatch(cell):
        return float(match[1] or match[2])
    span = age_of(cell)
    return np.nan if span is None else _AGE_RANGE if span.form == Form.GROUP else span.first


def _counts_up(ages: Floats) -> bool:
    return ages.size >= _FEWEST_UNHEADED_AGES and np.mean(np.diff(ages) == 1) > 0.8


def _runs(sheet: Sheet, across: bool) -> Iterator[_Run]:
    """A blank row does not end a run if the ages go on rising after it."""
    cells, filled = (sheet.cells.T, sheet.filled.T) if across else (sheet.cells, sheet.filled)
    used = np.flatnonzero(filled.any(axis=1))
    for column in np.flatnonzero(filled.sum(axis=0) > 1).tolist():
        ages = np.array([_age(cell) for cell in cells[used, column].tolist()])
        places = np.flatnonzero(~np.isnan(ages))
        restarts = (np.diff(used[places]) > 1) & (np.diff(ages[places]) < 0)
        for run in np.split(places, np.flatnonzero((np.diff(places) > 1) | restarts) + 1):
            if run.size > 1:
                yield _Run(sheet, cells, across, column, used[run], ages[run])


def _parts(run: _Run, runs: list[_Run], wanted: str, options: ImportOptions) -> Iterator[Part]:
    beside = [each.column for each in runs if each.rows[0] <= run.rows[-1] and run.rows[0] <= each.rows[-1]]
    first = 0 if run.column == min(beside) else run.column
    last = min((column for column in beside if column > run.column), default=run.cells.shape[1])
    values, labels, year_column = [], [], None
    for column in range(first, last):
        held = [cell for cell in run.cells[run.rows, column].tolist() if not is_missing(cell)]
        if column == run.column or not held:
            continue
        if words.YEAR.intersection(words.tokens(run.heading(column))) and all(map(_year, held)):
            year_column = column
        elif 2 * sum(map(looks_numeric, held)) < len(held):
            labels.append(column)
        elif column > run.column or run.is_headed:
            values.append(column)
    titles, repeated = _titles(run, first), np.unique(run.ages).size < run.ages.size
    title = " ".join(titles)
    short = ", ".join(line for line in titles if len(line) <= _LONGEST_NAME) or title[:_LONGEST_NAME]
    sheet_name = run.sheet.name if _is_telling(run.sheet.name) and run.sheet.name not in short else ""
    if year_column is not None and wanted == "table":
        labels, year_column = [*labels, year_column], None
    if not repeated:  # then a label is a remark, unless it is the same all the way down
        labels = [column for column in labels if len(set(run.cells[run.rows, column])) == 1 and run.heading(column)]
        labels = [column for column in labels if sex_in(shown(run.cells[run.rows[0], column]))]
    keys = np.array([" ".join(shown(cell) for cell in row).strip() for row in run.cells[:, labels][run.rows]])
    if len(set(keys)) * len(values) > _MOST_PARTS:
        raise InputError(f"{run.sheet.label} is not laid out as a {wanted}; give the range of cells that holds one.")
    for key in dict.fromkeys(keys.tolist()):
        own = replace(run, rows=run.rows[keys == key], ages=run.ages[keys == key])
        for columns, years in _column_groups(run, values, wanted):
            heading = "" if years else _heading(run, columns[0])
            names: tuple[str, ...] = (sheet_name, short, key)
            names += (heading,) * (len(values) > 1 or not _PLAIN_HEADING.fullmatch(heading))
            name = ", ".join(dict.fromkeys(filter(None, names))) or _file_name(run.sheet)
            sex = sex_in(key, heading, title, run.sheet.name, run.sheet.stem)
            part = Part(
                name,
                own.ages,
                series=sex,
                heading=f"{title * (len(values) == 1 or bool(years))} {heading}".strip() or name,
            )
            if place := run.broken_at(columns[0]):
                part = replace(part, refusal=f"has a rate with no age that can be read, at {place}")
            yield _filled(part, own, columns, years, year_column if repeated else None, options)


def _filled(
    part: Part, run: _Run, columns: list[int], years: list[int], year_column: int | None, options: ImportOptions
) -> Part:
    if part.refusal:
        return part
    if (run.ages == _AGE_RANGE).any():
        return replace(part, refusal="has ages in groups, and single years of age are needed")
    notes: list[str] = []
    try:
        values = run.numbers(columns, options, notes)
    except CellError as error:
        return replace(part, refusal=f"cannot be read. {str(error).rstrip('.')}")
    cells = run.cells[:, columns][run.rows].ravel().tolist()
    top = age_of(run.cells[run.rows[np.argmax(run.ages)], run.column])
    part = replace(part, notes=tuple(notes), open_ended=top is not None and top.form == Form.OPEN)
    if any(isinstance(cell, str) and cell.endswith("%") for cell in cells):
        part = replace(part, heading=part.heading.replace("%", ""))  # the cells have said so already
    if years:
        return gridded(part, np.repeat(run.ages, len(years)), np.tile(years, run.ages.size), values.ravel())
    if year_column is not None:
        each_year = np.array([_year(cell) for cell in run.cells[run.rows, year_column]], dtype=float)
        return gridded(part, run.ages, each_year, values[:, 0])
    return replace(part, values=values[:, 0])


def _column_groups(run: _Run, columns: list[int], wanted: str) -> list[tuple[list[int], list[int]]]:
    """(columns, their years): a scale's years belong together, and any other column stands alone."""
    years = [_year(run.heading(column)) for column in columns]
    if wanted != "scale" or sum(map(bool, years)) < 2:
        return [([column], []) for column in columns]
    return [([column for column, year in zip(columns, years, strict=True) if year], list(filter(None, years)))]


def _year(cell: Cell) -> int:
    span = year_of(re.sub(r"(?i) *(and|or|&) (later|after|beyond|over)$| onwards?$", "", shown(cell)))
    return 0 if span is None or span.first != span.last else span.first


def _heading(run: _Run, column: int) -> str:
    """A heading merged across columns is held by the first of them."""
    texts = []
    for row in run.heading_rows:
        line = [shown(cell) for cell in run.cells[row, run.column + 1 : column + 1]] or [shown(run.cells[row, column])]
        texts.append(line[-1] if row == run.heading_rows[-1] else next(filter(None, reversed(line)), ""))
    place = f"row {column + 1}" if run.across else f"column {letters(column)}"
    return " ".join(" ".join(texts).split())[:120] or place


def _titles(run: _Run, first: int) -> list[str]:
    """What stands above the ages or to their left, besides the headings of those columns."""
    lines = []
    for row in run.rows_above[-_HEADING_ROWS - 1 :]:
        is_heading = row in run.heading_rows
        if not is_heading or row != run.heading_rows[-1]:
            texts = map(shown, run.cells[row, first : run.column + 1 if is_heading else None])
            lines.append(" ".join(" ".join(text for text in texts if words.tokens(text) != ("age",)).split()))
    return list(filter(None, lines))


def _is_telling(sheet_name: str) -> bool:
    return not re.fullmatch(r"(sheet|feuil|tabelle|hoja|blad) ?\d*", sheet_name, re.IGNORECASE)


def _file_name(sheet: Sheet) -> str:
    return re.sub(r"\.(csv|tsv|txt|xls[xmb]?|ods)$", "", sheet.file, flags=re.IGNORECASE)
