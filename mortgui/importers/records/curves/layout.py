"""Finding a curve on a sheet: terms down or across, with or without headings, or as EIOPA lays them out."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from mortgui.importers.files.sheet import Cell, Sheet, column_number, shown
from mortgui.importers.records.columns.field import span_in_years
from mortgui.importers.records.corrections import RecordOptions
from mortgui.importers.records.headings import CURVES, role_of
from mortgui.importers.records.layout import is_figure, top_rows
from mortgui.importers.records.roles import CURVE
from mortgui.importers.records.table import Turned
from mortgui.importers.values.numbers import looks_numeric

_EIOPA_ROWS = {"llp", "ufr"}
_SEARCHED_COLUMNS = 30


class Place(NamedTuple):
    """`sure` is whether anything but the numbers says that this is a curve."""

    sheet: Sheet
    heading_rows: list[int]
    term: int
    start: int
    titles: list[str]
    sure: bool = True
    eiopa: bool = False


def find_curve(sheet: Sheet, options: RecordOptions) -> Place | None:
    named = [name for name, role in options.roles or () if role.lower().startswith("term")]
    given = [column_number(name) for name in named if re.fullmatch("[A-Z]{1,2}", name)]
    if given and given[0] < sheet.cells.shape[1]:
        return _eiopa(sheet) or _loose(sheet, given)
    columns = range(min(sheet.cells.shape[1], _SEARCHED_COLUMNS))
    return _eiopa(sheet) or _headed(sheet) or _across(sheet) or _loose(sheet, columns)


def _term(cell: Cell) -> float:
    """Roughly, for telling a run of terms from other figures."""
    if looks_numeric(cell) and re.fullmatch(r"\d+([.,]\d+)?", shown(cell)):
        return float(shown(cell).replace(",", "."))
    return span_in_years(cell)


def _place(sheet: Sheet, heading_rows: list[int], term: int, start: int, **rest: bool) -> Place:
    titles = [line for row in range([*heading_rows, start][0]) if (line := sheet.line(row))]
    return Place(sheet, heading_rows, term, start, titles, **rest)


def _eiopa(sheet: Sheet) -> Place | None:
    """Currencies across the top, then rows of parameters, then the terms beneath the parameters' names."""
    for column in range(min(sheet.cells.shape[1], 4)):
        labels = [shown(cell).lower() for cell in sheet.cells[:30, column]]
        terms = [row for row, label in enumerate(labels) if label.isdecimal()]
        if terms and _EIOPA_ROWS.issubset(labels[: terms[0]]):
            first = next(row for row in range(terms[0]) if sheet.filled[row, column + 1 :].any())
            return _place(sheet, [first], column, terms[0], eiopa=True)
    return None


def _headed(sheet: Sheet) -> Place | None:
    rows = top_rows(sheet)
    for row in rows[:30]:
        uses = {c: role_of(shown(cell), CURVE, CURVES) for c, cell in enumerate(sheet.cells[row, :_SEARCHED_COLUMNS])}
        terms = [(len(use.leftover), c) for c, use in uses.items() if use and use.role == "term"]
        terms = [(left, column) for left, column in terms if np.isnan(_term(sheet.cells[row, column]))]
        # 'Term' before 'Year', and 'Years' before 'Months'.
        said = {column: CURVES.read(shown(sheet.cells[row, column])) for _, column in terms}
        for *_, column in sorted((n, not said[c].has("term"), -(said[c].period or 1), c) for n, c in terms):
            beneath = range(row + 1, min(row + 5, len(sheet.cells)))
            first = next((each for each in beneath if any(map(is_figure_or_term, sheet.cells[each]))), None)
            # 'years:' heads the row of terms beside it, and not the dates beneath.
            beside = any(not np.isnan(_term(cell)) for cell in sheet.cells[row])
            if first is not None and not (beside and np.isnan(_term(sheet.cells[first, column]))):
                units = [each for each in range(row + 1, first) if sheet.filled[each].any()]
                return _place(sheet, [row, *units], column, first)
    return None


def is_figure_or_term(cell: Cell) -> bool:
    return is_figure(cell) or not np.isnan(span_in_years(cell))


def _across(sheet: Sheet) -> Place | None:
    rows = top_rows(sheet)
    runs: dict[int, int] = {}
    for row in rows:
        filled = np.flatnonzero(sheet.filled[row])
        terms = [_term(cell) for cell in sheet.cells[row, filled]]
        first = int(np.argmin(np.isnan(terms)))
        label = CURVES.read(" ".join(map(shown, sheet.cells[row, filled[:first]])))
        rising = len(terms) - first > 1 and all(a < b for a, b in pairwise(terms[first:])) and terms[first] < 1000
        cornered = first > 0 or filled[0] > sheet.filled[rows[-1]].argmax() or (len(rows) == 2 and len(terms) > 2)
        if rising and cornered and row != rows[-1] and (not runs or label.has("period", "term")):
            runs[row] = int(filled[first])
            if label.period == 1:  # 'years:' beneath 'months:'
                runs = {row: runs[row]}
        elif any(map(is_figure_or_term, sheet.cells[row, filled[1:]])) and (
            runs or len(filled) > 2 or first == 0 == np.isnan(terms[0])
        ):
            break
    if not runs:
        return None
    row, column = next(iter(runs.items()))
    cells = sheet.cells.copy()
    cells[:row] = ""
    titles = [sheet.line(above) for above in range(row) if not any(map(looks_numeric, sheet.cells[above]))]
    turned = Turned(sheet.path, sheet.file, sheet.name, cells.T, sheet.delimiter, None, sheet.notes)
    return Place(turned, list(range(column)), row, column, [title for title in titles if title])


def _loose(sheet: Sheet, columns: Sequence[int]) -> Place | None:
    """The first column of numbers that has others beside it."""
    rows = top_rows(sheet)
    for column in columns:
        body = [
            row
            for row in rows
            if not np.isnan(_term(sheet.cells[row, column]))
            and any(map(looks_numeric, np.delete(sheet.cells[row, : column + _SEARCHED_COLUMNS], column)))
        ]
        if body:
            above = [row for row in range(body[0]) if np.delete(sheet.filled[row], range(column + 1)).any()]
            above = above or [row for row in rows if row < body[0]]
            return _place(sheet, above[-1:], column, body[0], sure=False)
    return None
