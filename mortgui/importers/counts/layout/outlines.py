"""Tables whose ages or years head their rows, as in a pivot table or the workbooks of Spain's INE."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from mortgui.importers.files.sheet import Cell, Sheet, shown
from mortgui.importers.values import words
from mortgui.importers.values.ages_and_years import DATED_BAND, age_of, year_of
from mortgui.importers.values.numbers import looks_numeric

_SEARCHED_ROWS = 400
_SEARCHED_COLUMNS = 3


def flattened(sheet: Sheet) -> Sheet:
    """Those ages or years go to a new last column, so that every other cell keeps its address."""
    for column in range(min(sheet.cells.shape[1] - 1, _SEARCHED_COLUMNS)):
        labels = sheet.cells[:_SEARCHED_ROWS, column].tolist()
        for name, is_one, heads in (("Age", _is_age, _age_heads_rows), ("Year", _is_year, _year_heads_rows)):
            rows = [row for row, cell in enumerate(labels) if is_one(cell)]
            if len(rows) > 1 and all(heads(sheet, row, column) for row in rows):
                return _flattened(sheet, column, rows[:2], name, is_one)
    return sheet


def _is_year(cell: Cell) -> bool:
    return year_of(cell) is not None


def _year_heads_rows(sheet: Sheet, row: int, column: int) -> bool:
    """With its total beside it. A year alone on its row is a title, and needs no help."""
    totalled = _has_figures(sheet, row, column) and _has_figures(sheet, row + 1, column)
    return totalled and not _is_age(sheet.cells[row, column]) and _is_age(sheet.cells[row + 1, column])


def _is_age(cell: Cell) -> bool:
    return age_of(cell) not in (None, DATED_BAND)


def _has_figures(sheet: Sheet, row: int, column: int) -> bool:
    return row < len(sheet.cells) and any(map(looks_numeric, sheet.cells[row, column + 1 :]))


def _age_heads_rows(sheet: Sheet, row: int, column: int) -> bool:
    if sheet.filled[row, :column].any() or not _has_figures(sheet, row + 1, column):
        return False
    below = sheet.cells[row + 1, column]
    return not sheet.filled[row, column + 1 :].any() if below == "" else not _is_age(below)


def _flattened(sheet: Sheet, column: int, first: list[int], name: str, is_one: Callable[[Cell], bool]) -> Sheet:
    """`first` are the first two of the heading rows."""
    cells = np.column_stack([sheet.cells, np.full(len(sheet.cells), "", dtype=object)])
    labels = sheet.cells[:, column].tolist()
    inner = set(labels[first[0] : first[1]])  # 'Total' under each age is one of its rows, and not all ages
    outer: Cell = ""
    top = len(labels)
    for row, label in enumerate(labels):
        alone = not sheet.filled[row, column + 1 :].any()
        closes = (alone or label not in inner) and (words.is_total(shown(label)) or words.is_unknown(shown(label)))
        if (row >= first[0] and is_one(label)) or closes:
            outer, cells[row], top = label, "", min(top, row)
        elif _has_figures(sheet, row, column):
            cells[row, -1] = outer
    headings = np.flatnonzero(sheet.filled[:top, column + 1 :].any(axis=1))
    if not headings.size:
        return sheet
    cells[headings[-1], -1] = name
    role = words.role_of(corner := shown(cells[headings[-1], column]))
    if name == "Year" and role != "age":
        cells[headings[-1], column] = "Age"
    elif name == "Age" and role == "age":
        cells[headings[-1], [column, -1]] = "", corner
    return replace(sheet, cells=cells, lengths=None)
