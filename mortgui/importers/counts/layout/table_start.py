"""Finding where a table starts, and which way its ages and years run."""

from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import takewhile

import numpy as np

from mortgui.errors import InputError
from mortgui.findings import doubt
from mortgui.importers.corrections import ImportOptions, split_roles
from mortgui.importers.counts.layout.flat_files import flat_file_roles
from mortgui.importers.files.sheet import Cell, Sheet, column_number, letters, quoted, shown
from mortgui.importers.values import words
from mortgui.importers.values.ages_and_years import (
    DATED_BAND,
    Form,
    Parser,
    Span,
    age_of,
    ages_across,
    year_of,
    years_across,
)
from mortgui.importers.values.numbers import is_missing, looks_numeric

_SEARCHED_ROWS = 300
_ATTEMPTS = 40
_SAMPLE_ROWS = 40
_HEADING_ROWS = 4


@dataclass
class Head:
    """The top of a table. `rows` are its heading rows; `across` holds the ages or years that run along one."""

    sheet: Sheet
    rows: list[int]
    first_data_row: int
    given: dict[int, str] = field(default_factory=dict)
    age: int | None = None
    year: int | None = None
    across: dict[int, Span] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    @property
    def key(self) -> int:
        """The column that tells rows of data from the rest."""
        key = self.year if self.age is None else self.age
        assert key is not None
        return key

    @property
    def body(self) -> int:
        return self.rows[-1] + 1 if self.rows else self.first_data_row

    @property
    def dated(self) -> bool:
        return self.year is not None or bool(self.across)

    def own_heading(self, column: int) -> str:
        return " ".join(shown(cell) for cell in self.sheet.cells[self.rows, column] if cell != "")

    def source(self, row: int, column: int) -> int:
        """The column whose cell in this heading row covers `column`, as a merged cell does."""
        filled = self.sheet.filled
        above, below = [r for r in self.rows if r < row], [r for r in self.rows if r > row]
        start = column
        while start > 0 and not filled[row, start] and filled[below, start].any() and not filled[above, start].any():
            start -= 1
        return start if start not in (self.age, self.year) else column

    def headings_over(self, column: int) -> list[str]:
        cells = (self.sheet.cells[row, self.source(row, column)] for row in self.rows)
        return [shown(cell) for cell in cells if cell != ""]

    def sample(self, column: int) -> list[Cell]:
        rows = slice(self.first_data_row, self.first_data_row + _SAMPLE_ROWS)
        keyed = self.sheet.filled[rows].sum(axis=1) > 1
        return [cell for cell in self.sheet.cells[rows, column][keyed] if cell != ""]


def find_head(sheet: Sheet, start: int, options: ImportOptions) -> Head | None:
    """The first table at or below row `start`."""
    window = sheet.filled[start : start + _SEARCHED_ROWS * 10]
    rows = (start + np.flatnonzero(window.any(axis=1))[:_SEARCHED_ROWS]).tolist()
    orientation = options.value_for("orientation", sheet.address)
    roles = split_roles(options.value_for("roles", sheet.address) or "")
    attempts = 0
    for index, row in enumerate(rows):
        cells = sheet.cells[row][sheet.filled[row]]
        if len(cells) < 2 or not any(age_of(cell) or year_of(cell) for cell in (*cells[:20], cells[-1])):
            continue
        if index and _numbers_the_columns(sheet, row, rows[index - 1]):
            return find_head(sheet.without_row(row), start, options)
        head = Head(sheet, heading_rows(sheet, rows[:index]), row)
        head.given = given_roles(head, roles)
        if _orient(head, orientation) and _has_figures(head):
            check_roles(head, roles)
            return head
        attempts += 1
        if attempts == _ATTEMPTS:
            break
    return None


def _numbers_the_columns(sheet: Sheet, row: int, above: int) -> bool:
    """A row of 1, 2, 3, ... under the headings, which would pass for age 1."""
    labels = [shown(cell).strip("()") for cell in sheet.cells[row][sheet.filled[row]]]
    counts = len(labels) > 3 and labels == [str(number + 1) for number in range(len(labels))]
    return counts and is_heading_row(sheet, above) and bool((sheet.filled[above] <= sheet.filled[row]).all())


def _has_figures(head: Head) -> bool:
    """Not a date or a number that happens to stand among the titles."""
    parse = year_of if head.age is None else age_of
    keys = head.sample(head.key)
    read = sum(parse(cell) is not None for cell in keys)
    cells = head.sheet.cells[head.first_data_row].tolist()
    others = [cell for column, cell in enumerate(cells) if column not in (head.age, head.year)]
    figures = any(looks_numeric(cell) or is_missing(cell) for cell in others)
    starts = head.age is None or age_of(cells[head.age]) != DATED_BAND
    return figures and starts and read >= max(2, len(keys) / 3)


def is_heading_row(sheet: Sheet, row: int) -> bool:
    cells = sheet.cells[row].tolist()
    texts = [cell for cell in cells if isinstance(cell, str) and cell]
    if any(map(words.is_total, texts[:1])) and any(map(looks_numeric, cells)):
        return False
    if any(words.is_unknown(shown(cell)) for cell in takewhile(lambda cell: not looks_numeric(cell), cells[:4])):
        return False
    if years_across(cells) or ages_across(cells):
        return True
    if sheet.filled[row].sum() < 2 or any(looks_numeric(cell) and not year_of(cell) for cell in cells):
        return False
    if sheet.delimiter == "spaces" and words.meaning(sheet.line(row)).rest.count(" ") > 1:
        return _names_axis(texts[0]) and any(map(_names_axis, texts[1:3]))  # a sentence, cut into words
    return any(map(_names_axis, texts))


def _names_axis(text: str) -> bool:
    return len(text) < 50 and words.role_of(text) in ("age", "year", "cohort") and not words.is_total(text)


def heading_rows(sheet: Sheet, above: list[int]) -> list[int]:
    """Of the filled rows above the data, those that head its columns rather than title the whole."""
    found: list[int] = []
    for row in reversed(above):
        cells = sheet.cells[row][sheet.filled[row]].tolist()
        first = shown(cells[0])
        heads = is_heading_row(sheet, row) and not _totals_a_sex(sheet, row, first)
        wordy = len(cells) > 1 and not any(map(looks_numeric, cells)) and not all(map(is_missing, cells[2:] or ["a"]))
        if not found:
            corner = len(cells) == 1 and _is_label_heading(first)
            if heads or corner or (wordy and not (sheet.delimiter == "spaces" and len(cells) < _width(sheet, above))):
                found.append(row)
            continue
        indented = np.argmax(sheet.filled[row]) > np.argmax(sheet.filled[found[0] : above[-1] + 2].any(axis=0))
        # 'Sex: female' above a full row of headings is a title, but 'Sex' above a row of years heads the columns.
        below = sheet.cells[found[-1]].tolist()
        spans = heads or below[np.argmax(sheet.filled[row])] == "" or bool(years_across(below) or ages_across(below))
        in_place = indented or (spans and _is_label_heading(first) and sheet.delimiter != "spaces")
        settled = any(is_heading_row(sheet, each) and sheet.filled[each].sum() > 1 for each in found)
        adjacent = row == found[-1] - 1 or not settled
        if not (adjacent and ((heads and not settled) or ((heads or wordy) and in_place))):
            break
        found.append(row)
    return found[:_HEADING_ROWS][::-1]


def _totals_a_sex(sheet: Sheet, row: int, first: str) -> bool:
    """Under a row of years, as in a pivot table, a sex's few deaths would pass for ages across."""
    return row > 0 and bool(words.meaning(first).sex and years_across(sheet.cells[row - 1].tolist()))


def _width(sheet: Sheet, above: list[int]) -> int:
    return int(sheet.filled[above[-1] + 1 : above[-1] + 4].sum(axis=1).max())


def _is_label_heading(text: str) -> bool:
    said = words.meaning(text)
    return words.role_of(text) in ("age", "year", "sex", "region", "measure") and not (said.measure or said.sex)


def given_roles(head: Head, roles: dict[str, str]) -> dict[int, str]:
    found = {name: _column_named(head, name) for name in roles if name}
    given = {column: roles[name] for name, column in found.items() if column is not None}
    return flat_file_roles(head.sheet) | given if head.rows == [0] else given


def check_roles(head: Head, roles: dict[str, str]) -> None:
    for name in filter(None, roles):
        if _column_named(head, name) is None:
            raise InputError(f"{head.sheet.label} has no column '{name}'; give a column's letter or its heading.")


def _column_named(head: Head, name: str) -> int | None:
    """A capital letter is a column's letter if the sheet is that wide, and otherwise its heading."""
    width = head.sheet.cells.shape[1]
    lettered = column_number(name.upper()) if name.isascii() and name.isalpha() else width
    if name.isupper() and lettered < width:
        return lettered
    headed = (column for column in range(width) if words.folded(head.own_heading(column)) == words.folded(name))
    return next(headed, lettered if lettered < width else None)


def _orient(head: Head, orientation: str | None) -> bool:
    """Sets the age and year columns, if the row taken for the first of the data can be that."""
    cells = head.sheet.cells
    row = cells[head.first_data_row].tolist()
    years = _heading_axis(head, years_across, 1 if orientation == "ages-down" else 2)
    ages = _heading_axis(head, ages_across, 1 if orientation == "ages-across" else 3)
    if not ages and years_across(row):
        return False
    if not years and ages_across(row, 3) and not _named(head, "age", age_of, strict=True):
        return False
    head.age, head.year = _named(head, "age", age_of), _named(head, "year", year_of)
    if years and orientation in (None, "ages-down"):
        head.across, head.year = years, None
        head.age = _unnamed(head, "ages", age_of, range(min(years) - 1, -1, -1)) if head.age is None else head.age
        return head.age is not None
    if ages and orientation in (None, "ages-across"):
        head.across, head.age = ages, None
        head.year = _unnamed(head, "years", year_of, range(min(ages) - 1, -1, -1)) if head.year is None else head.year
        return head.year is not None
    if orientation not in (None, "long"):
        return False
    if head.year is None:
        head.year = _unnamed(head, "years", year_of, range(min(len(row), 4)))
    if head.age is None and head.year is not None:
        head.age = _unnamed(head, "ages", age_of, range(min(len(row) - 1, head.year + 3)), repeats=True)
    return head.age is not None


def _heading_axis(head: Head, across: Callable[..., dict[int, Span]], least: int) -> dict[int, Span]:
    for row in head.rows:
        if spans := across(head.sheet.cells[row].tolist(), least):
            sources = {column: head.source(row, column) for column in range(head.sheet.cells.shape[1])}
            return {column: spans[source] for column, source in sources.items() if source in spans}
    return {}


def _named(head: Head, role: str, parse: Parser, *, strict: bool = False) -> int | None:
    """The column that the user or its heading gives this role. The plainest heading wins."""
    row = head.sheet.cells[head.first_data_row]
    candidates = [column for column, given in head.given.items() if given == role]
    if not candidates:
        headings = {column: head.own_heading(column) for column in range(len(row)) if column not in head.given}
        candidates = [column for column, heading in headings.items() if words.role_of(heading) == role]
        candidates.sort(key=lambda column: _obscurity(headings[column], role))
    if strict:
        candidates = [column for column in candidates if head.sheet.filled[head.rows[-1:]].sum() > 1]
    above = head.sheet.cells[max(head.first_data_row - 1, head.body)]  # a block's total may carry its year
    return next((c for c in candidates if parse(above[c] if row[c] == "" and role == "year" else row[c])), None)


def _obscurity(heading: str, role: str) -> tuple[bool, ...]:
    """'Age' before 'AgeStart', that before 'AgeId', and all before 'Age at entry'."""
    said = words.read(heading)
    qualified = bool(words.meaning(heading).measure), bool(words.qualifiers(heading, role))
    return *qualified, said.has("code"), said.has("end-of-year"), said.has("start-of-year", "central")


def _unnamed(head: Head, what: str, parse: Parser, columns: range, *, repeats: bool = False) -> int | None:
    """A column known only by what it holds."""
    for column in columns:
        heading = head.own_heading(column)
        said, role = words.meaning(heading), words.role_of(heading)
        claimed = role in ("cohort", "sex", "region", "value") or (not head.across and (said.measure or said.sex))
        if claimed or column in head.given or column in (head.age, head.year):
            continue
        sample = head.sample(column)
        spans = [span for cell in sample if (span := parse(cell))]
        if not parse(head.sheet.cells[head.first_data_row, column]) or len(spans) < max(2, 0.6 * len(sample)):
            continue
        firsts = sorted({span.first for span in spans})
        orderly = firsts[-1] - firsts[0] < 2 * len(firsts) or any(span.form == Form.GROUP for span in spans)
        counts_rows = repeats and not heading and column == 0 and firsts[:2] == [1, 2]
        if (orderly or head.across or what == "years") and not counts_rows:
            if role not in ("age", "year"):
                head.notes.append(_taken_by_values(head, column, what))
            return column
    return None


def _taken_by_values(head: Head, column: int, what: str) -> str:
    """'Eintrittsalter' holds ages, but not those at death. The corner of a matrix may say anything."""
    label, heading = head.sheet.label, head.own_heading(column)
    unknown = {words.folded(word) for word in words.read(heading).leftover if word.isalpha() and len(word) > 3}
    if head.across:
        unknown = {word for word in unknown if word.endswith(tuple(w for w in words.AGE | words.YEAR if len(w) > 3))}
    if not unknown - {"unnamed", "column", "index"}:
        return f"Column {letters(column)} of {label} was taken for {what} by its values."
    return doubt(
        f"Check {label}: column {letters(column)} was taken for {what} by its values, but its heading "
        f"{quoted(heading)} was not understood. If that is right, set the column's role to {what[:-1]}.",
        label,
    )
