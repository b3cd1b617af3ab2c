"""The rows of a table: which hold data, which head a block, and the age and year of each."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from weakref import WeakKeyDictionary

import numpy as np

from mortgui.engine.arrays import Ints
from mortgui.findings import doubt
from mortgui.importers.counts import hmd
from mortgui.importers.counts.layout.column_roles import Columns
from mortgui.importers.counts.layout.table_start import Head, is_heading_row
from mortgui.importers.files import limits
from mortgui.importers.files.sheet import (
    CellError,
    Cells,
    Mask,
    Sheet,
    Unsuitable,
    distinct,
    letters,
    quoted,
    shown,
)
from mortgui.importers.values import words
from mortgui.importers.values.ages_and_years import Form, Parser, age_of, ages_across, year_of
from mortgui.importers.values.numbers import is_error, is_missing, looks_numeric
from mortgui.wording import counted, runs

_UNREAD = (-1, -1, -1)
_REMEDIES = {
    "age": f"an age from 0 to {limits.OLDEST_AGE}",
    "year": f"a year from {limits.FIRST_YEAR} to {limits.LAST_YEAR}",
}
# Stacked tables share their key column, and parsing it for each would take quadratic time.
_keyed: WeakKeyDictionary[Sheet, dict[tuple[int, Parser], Mask]] = WeakKeyDictionary()


@dataclass
class Body:
    """`rows` hold data; `odd` are the other filled rows, down to `end`.

    Of those, `headings` start a block, and `labelling` are totals and unknown ages, which may carry a block's label.
    """

    rows: Ints
    odd: list[int]
    end: int
    headings: list[int] = field(default_factory=list)
    labelling: list[int] = field(default_factory=list)


def spans(cells: Cells, parse: Parser) -> Ints:
    """A row of (first, last, form) for each cell."""
    different, positions = distinct(cells)
    return np.array([parse(cell) or _UNREAD for cell in different], dtype=np.int64)[positions]


def find_body(head: Head) -> Body:
    """Down to the next table's headings."""
    sheet, parse = head.sheet, year_of if head.age is None else age_of
    known = _keyed.setdefault(sheet, {})
    if (head.key, parse) not in known:
        known[head.key, parse] = spans(sheet.cells[:, head.key], parse)[:, 0] >= 0
    keyed = known[head.key, parse]
    end, odd = len(keyed), []
    for row in (head.body + np.flatnonzero(~keyed[head.body :])).tolist():
        if not sheet.filled[row].any():
            continue
        if row > head.first_data_row and _starts_a_table(head, row):
            end = row
            break
        odd.append(row)
    return Body(head.body + np.flatnonzero(keyed[head.body : end]), odd, end)


def _starts_a_table(head: Head, row: int) -> bool:
    """Not the row for some odd age, whose few deaths would pass for ages across."""
    cells = head.sheet.cells[row].tolist()
    key = shown(cells[head.key])
    if words.is_total(key) or words.is_unknown(key) or (key and is_missing(key)):
        return False
    few = [span.first for span in ages_across(cells).values()]
    if few and head.age is not None and words.role_of(key) != "year" and (len(few) < 5 or few != sorted(few)):
        return False
    return is_heading_row(head.sheet, row) or _renames_columns(head, row)


def _renames_columns(head: Head, row: int) -> bool:
    cells = head.sheet.cells[row].tolist()
    said = [words.meaning(cell) for cell in cells[head.key + 1 :] if isinstance(cell, str)]
    named = sum(bool(each.sex or each.measure) for each in said)
    return named > 1 and cells[head.key] == "" and not any(map(looks_numeric, cells))


def sort_odd_rows(head: Head, body: Body, columns: Columns, notes: list[str]) -> None:
    """Each is data under a merged label, a heading, a total, a note, or a mistake."""
    sheet, last = head.sheet, body.rows[-1]
    values = list(columns.values)
    inner = [c for c in (head.year, *columns.labels.values(), *columns.regions) if c is not None and c > head.key]
    not_labels = {*values, columns.labels.get("sex")}
    stub = [column for column in range(max(head.key + 1, min(values))) if column not in not_labels]
    data = set(body.rows.tolist()) if body.odd else set()
    unknown, skipped = [], []
    for row in body.odd:
        key = sheet.cells[row, head.key]
        labels = [shown(cell) for cell in sheet.cells[row, stub]]
        total = any(words.is_total(text) or _is_subtotal(text) for text in labels)
        total |= key == "" and "sex" in columns.labels and _is_subtotal(shown(sheet.cells[row, columns.labels["sex"]]))
        numbers = any(map(looks_numeric, sheet.cells[row, values]))
        if (
            key == ""
            and not total
            and (row - 1 in data or (row < last and row - 2 in data and not sheet.filled[row - 1].any()))
            and sheet.filled[row, inner].any()
            and sheet.filled[row].sum() > 1
        ):
            data.add(row)
        elif words.is_unknown(shown(key)) and sheet.filled[row, values].any():
            unknown.append(row)
        elif not numbers or (sheet.delimiter == "spaces" and _is_prose(head, row)):
            body.headings += [row] if row < last and not (sheet.filled[row, values].all() and len(values) > 1) else []
        elif words.meaning(shown(key)).sex in ("male", "female") and "sex" not in columns.labels and row < last:
            body.headings.append(row)  # a block's heading that carries its total
        elif total or words.read(shown(key)).has("total", "derived"):  # or a mean age
            continue
        elif key != "" and is_missing(key) and not is_error(key):
            skipped.append(row + 1)
        elif (row < last and (key != "" or {row - 1, row + 1} <= data)) or (
            shown(key)[:1].isdigit() and row - 1 in data
        ):
            raise not_an("year" if head.age is None else "age", sheet, row, head.key)
        else:
            skipped.append(row + 1)
    if len(data) > len(body.rows):
        body.rows = np.array(sorted(data))
    body.labelling = [
        row for row in body.odd if row < last and sheet.filled[row, head.key] and row not in body.headings
    ]
    body.rows = _without_unlabelled(head, columns, _without_subtotals(head, columns, body.rows), notes)
    if unknown:
        notes.append(
            f"{sheet.label}: {counted(len(unknown), 'row')} of unknown age left out, not shared among the ages."
        )
    if skipped:
        text = f"Check {sheet.label}: row {runs(skipped[:20])} has figures but no age or year, and was left out."
        notes.append(doubt(text, sheet.label))


def _is_subtotal(label: str) -> bool:
    """As a pivot table writes it: '2019 Total', 'Male Total'."""
    terms = words.read(label).terms
    return len(terms) > 1 and "total" in terms[-1].concepts | terms[0].concepts and not words.is_total(label)


def _without_subtotals(head: Head, columns: Columns, rows: Ints) -> Ints:
    """A row marked as a total among the notes, as CDC WONDER's are, leaves blank the label that it sums over."""
    labels = [c for c in (head.year, head.age, *columns.labels.values(), *columns.regions) if c is not None]
    labels += [column for column in columns.others if head.sheet.filled[rows[0], column]]
    for column in (*columns.remarks, *(other for other in columns.others if other not in labels)):
        different, positions = distinct(head.sheet.cells[rows, column])
        marked = np.array([words.is_total(shown(cell)) for cell in different])[positions]
        if marked.any() and not marked.all():
            rows = rows[~marked | head.sheet.filled[rows][:, labels].all(axis=1)]
    return rows


def _without_unlabelled(head: Head, columns: Columns, rows: Ints, notes: list[str]) -> Ints:
    """Where a label is repeated on row after row, a blank is no ditto mark: it is a total, or it is not known."""
    sheet = head.sheet
    for column in (*(c for role, c in columns.labels.items() if role in ("sex", "measure")), *columns.regions):
        filled = sheet.filled[rows, column]
        labels = sheet.cells[rows[filled], column] if 0.5 < filled.mean() < 1 else np.array([])
        if labels.size and (filled[1:] & filled[:-1]).mean() > 0.25 and len(set(labels.tolist())) > 1:
            where = f"{counted(int((~filled).sum()), 'row')} from row {rows[~filled][0] + 1} on"
            text = f"Check {sheet.label}: column {letters(column)} is blank in {where}, left out as totals."
            notes.append(doubt(text, sheet.label))
            rows = rows[filled]
    return rows


def _is_prose(head: Head, row: int) -> bool:
    cells = head.sheet.cells[row][head.sheet.filled[row]]
    return 2 * sum(map(looks_numeric, cells)) < len(cells) and not looks_numeric(cells[0])


def not_an(what: str, sheet: Sheet, row: int, column: int) -> CellError:
    cell = sheet.cells[row, column]
    problem = f"the {what} is blank" if cell == "" else f"{quoted(cell)} is not {_REMEDIES[what]}"
    if what == "year" and re.fullmatch(r"[1-5]\d{4}", shown(cell)):
        problem += ", and may be a date that has lost its format"
    return CellError(sheet, row, column, f"{problem}. Correct it, or set a range that leaves it out.")


def filled_down(sheet: Sheet, rows: Ints, column: int, notes: list[str], also: Sequence[int] = ()) -> Cells:
    """A label that is merged down, or written only where it changes, applies until the next. It may be on `also`."""
    if sheet.filled[rows, column].all():
        return sheet.cells[rows, column]
    notes.append(f"{sheet.label}: blank labels in column {letters(column)} were taken from the row above.")
    sources = np.union1d(rows, np.array(also, np.int64))
    latest = np.maximum.accumulate(np.where(sheet.filled[sources, column], np.arange(len(sources)), 0))
    return sheet.cells[sources[latest[np.searchsorted(sources, rows)]], column]


def single_only(what: str, sheet: Sheet, found: Ints, rows: Ints, columns: Ints) -> Mask:
    """Which of these ages or years to read. Groups pass only as subtotals of single ones that are there too."""
    grouped = found[:, 2] == Form.GROUP
    singles = np.unique(found[~grouped & (found[:, 2] != Form.REST), 0])
    remedy = f"The models need single {what}s. {hmd.INSTEAD}"
    for first, last in np.unique(found[grouped, :2], axis=0).tolist() if grouped.any() else ():
        if not np.isin(np.arange(first, last + 1), singles).all():
            at = np.argmax(grouped & (found[:, 0] == first) & (found[:, 1] == last))
            cell = quoted(sheet.cells[rows[at], columns[at]])
            date = ", which a spreadsheet has turned into a date" if what == "age" and last > limits.OLDEST_AGE else ""
            if last == first + 1:
                remedy = f"If each spans just one year, label it with one number, such as {first}. {remedy}"
            raise Unsuitable(sheet, rows[at], columns[at], f"the {what}s are grouped ({cell}{date}). {remedy}")
    steps = np.diff(singles)
    if len(steps) > 1 and np.median(steps) >= 2:
        wide = int(np.argmax(steps > 1))
        at = np.argmax(found[:, 0] == singles[wide + 1])
        problem = f"the {what}s are grouped, or go in steps ({singles[wide]}, then {singles[wide + 1]}). {remedy}"
        raise Unsuitable(sheet, rows[at], columns[at], problem)
    return ~grouped
