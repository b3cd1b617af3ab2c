"""Tables whose ages head their rows, as in a pivot table or the workbooks of Spain's INE."""

from dataclasses import replace

import numpy as np

from mortgui.importers.files.sheet import Cell, Sheet, shown
from mortgui.importers.values import words
from mortgui.importers.values.ages_and_years import DATED_BAND, age_of
from mortgui.importers.values.numbers import looks_numeric

_SEARCHED_ROWS = 400
_SEARCHED_COLUMNS = 3


def with_ages_on_every_row(sheet: Sheet) -> Sheet:
    """The ages go to a new last column, so that every other cell keeps its address."""
    for column in range(min(sheet.cells.shape[1] - 1, _SEARCHED_COLUMNS)):
        rows = [row for row, cell in enumerate(sheet.cells[:_SEARCHED_ROWS, column].tolist()) if _is_age(cell)]
        if len(rows) > 1 and all(_heads_rows(sheet, row, column) for row in rows):
            return _flattened(sheet, column, rows[0])
    return sheet


def _is_age(cell: Cell) -> bool:
    return age_of(cell) not in (None, DATED_BAND)


def _has_figures(sheet: Sheet, row: int, column: int) -> bool:
    return row < len(sheet.cells) and any(map(looks_numeric, sheet.cells[row, column + 1 :]))


def _heads_rows(sheet: Sheet, row: int, column: int) -> bool:
    if sheet.filled[row, :column].any() or not _has_figures(sheet, row + 1, column):
        return False
    below = sheet.cells[row + 1, column]
    return not sheet.filled[row, column + 1 :].any() if below == "" else not _is_age(below)


def _flattened(sheet: Sheet, column: int, first: int) -> Sheet:
    cells = np.column_stack([sheet.cells, np.full(len(sheet.cells), "", dtype=object)])
    labels = sheet.cells[:, column].tolist()
    # 'Total' under each age is one of its rows; above the first, it stands for all ages.
    inner = {labels[row + 1] for row in range(first, len(labels) - 1) if _is_age(labels[row])}
    inner |= set(labels[first : next(row for row in range(first + 1, len(labels)) if _is_age(labels[row]))])
    age: Cell = ""
    top = len(labels)
    for row, label in enumerate(labels):
        alone = not sheet.filled[row, column + 1 :].any()
        closes = (alone or label not in inner) and (words.is_total(shown(label)) or words.is_unknown(shown(label)))
        if (row >= first and _is_age(label)) or closes:
            age, cells[row], top = label, "", min(top, row)
        elif _has_figures(sheet, row, column):
            cells[row, -1] = age
    headings = np.flatnonzero(sheet.filled[:top, column + 1 :].any(axis=1))
    if not headings.size:
        return sheet
    cells[headings[-1], -1] = "Age"
    if words.role_of(corner := shown(cells[headings[-1], column])) == "age":
        cells[headings[-1], [column, -1]] = "", corner
    return replace(sheet, cells=cells, lengths=None)
