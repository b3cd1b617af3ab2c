"""Finding a curve on a sheet: terms down or across, with or without headings, or as EIOPA lays them out."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from mortgui.findings import doubt
from mortgui.importers.files.sheet import Cell, Sheet, column_number, quoted, shown
from mortgui.importers.records.columns.field import span_in_years
from mortgui.importers.records.corrections import RecordOptions
from mortgui.importers.records.headings import CURVES, role_of
from mortgui.importers.records.layout import is_figure, top_rows
from mortgui.importers.records.roles import CURVE
from mortgui.importers.records.table import Turned
from mortgui.importers.values.dates import is_date
from mortgui.importers.values.numbers import looks_numeric

_EIOPA_ROWS = {"llp", "ufr"}
_SEARCHED_COLUMNS = 30
_NUMBERED = re.compile(r"(\D*?)[ _]?(\d{1,3}(?:\.\d+)?(?:[ -]?[A-Za-z]+)??)((?:[ _]\D*)?)")


class Place(NamedTuple):
    """`sure` is whether anything but the numbers says that this is a curve."""

    sheet: Sheet
    heading_rows: list[int]
    term: int
    start: int
    titles: list[str]
    sure: bool = True
    eiopa: bool = False
    basis_elsewhere: str = ""  # another sheet's line about compounding


def find_curve(sheet: Sheet, options: RecordOptions) -> Place | None:
    named = [name for name, role in options.roles or () if role.lower().startswith("term")]
    given = [column_number(name) for name in named if re.fullmatch("[A-Z]{1,2}", name)]
    if given and given[0] < sheet.cells.shape[1]:
        return _eiopa(sheet) or _loose(sheet, given)
    columns = range(min(sheet.cells.shape[1], _SEARCHED_COLUMNS))
    return _eiopa(sheet) or _headed(sheet) or _across(sheet) or _numbered(sheet) or _loose(sheet, columns)


def _term(cell: Cell) -> float:
    """Roughly, for telling a run of terms from other figures."""
    if looks_numeric(cell) and re.fullmatch(r"\d+([.,]\d+)?", shown(cell)):
        return float(shown(cell).replace(",", "."))
    return span_in_years(cell)


def _place(sheet: Sheet, heading_rows: list[int], term: int, start: int, **rest: Any) -> Place:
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
        numbered = _numbered_headings(sheet.cells[row])
        terms = [(left, column) for left, column in terms if column not in numbered]
        # 'Term' before 'Year', and 'Years' before 'Months'.
        said = {column: CURVES.read(shown(sheet.cells[row, column])) for _, column in terms}
        for *_, column in sorted((n, not said[c].has("term"), -(said[c].period or 1), c) for n, c in terms):
            beneath = range(row + 1, min(row + 5, len(sheet.cells)))
            first = next((each for each in beneath if any(map(is_figure_or_term, sheet.cells[each]))), None)
            # 'years:' heads the row of terms beside it, and not the dates beneath.
            beside = any(not np.isnan(_term(cell)) for cell in sheet.cells[row])
            if first is not None and not (beside and np.isnan(_term(sheet.cells[first, column]))):
                units = [each for each in range(row + 1, first) if sheet.filled[each].any()]
                if not any(_heads_a_curve(sheet.cells[each, :_SEARCHED_COLUMNS].tolist()) for each in units):
                    return _place(sheet, [row, *units], column, first)
    return None


def _heads_a_curve(cells: Sequence[Cell]) -> bool:
    """As 'Term, Rate' does, beneath settings such as 'Compounding, Annual' whose words could head terms."""
    named = {use.role for cell in cells if (use := role_of(shown(cell), CURVE, CURVES))}
    return "term" in named and not named.isdisjoint(("rate", "discount factor"))


def _numbered_headings(cells: Sequence[Cell]) -> dict[int, tuple[str, str]]:
    """By column, the term in each of 'SVENY01, SVENY02' or '1Y spot, 2Y spot', and the words that they share."""
    found = {}
    for column, cell in enumerate(cells):
        if isinstance(cell, str) and np.isnan(_term(cell)) and (match := _NUMBERED.fullmatch(cell)):
            word, _, rest = match[3].strip(" _").partition(" ")
            whole = not np.isnan(_term(f"{match[2]} {word}"))  # '1 year spot'
            term, after = (f"{match[2]} {word}".strip(), rest) if whole else (match[2], match[3])
            if not np.isnan(_term(term)):
                found[column] = term, f"{match[1]} {after}".strip(" _")
    return found if len(found) > 1 and len({shared for _, shared in found.values()}) == 1 else {}


def _numbered(sheet: Sheet) -> Place | None:
    for row in top_rows(sheet)[:30]:
        if found := _numbered_headings(sheet.cells[row]):
            cells, first = sheet.cells.copy(), min(found)
            cells[row, list(found)] = [term for term, _ in found.values()]
            term, shared = found[first]
            notes = list(sheet.notes)
            if CURVES.read(shared).leftover or looks_numeric(term):
                text = f"Check the headings: {quoted(sheet.cells[row, first])} was read as the figure for term {term}."
                notes.append(doubt(text, sheet.file))
            place = _across(replace(sheet, cells=cells, notes=tuple(notes)))
            return place and place._replace(titles=[*place.titles, shared])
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
        # Rates rise with the term too, but stand beside their date, their currency or the word for them.
        rates = label.has("currency", "rate", "spot") and _is_under_headings(sheet, row, filled[first:].tolist())
        rising &= label.has("period", "term") or not (rates or any(map(is_date, sheet.cells[row, filled[:first]])))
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


def _is_under_headings(sheet: Sheet, row: int, columns: Sequence[int]) -> bool:
    return row > 0 and bool(sheet.filled[row - 1, columns].all())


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
