"""Why a sheet gave no table."""

import numpy as np

from mortgui.importers.counts import hmd
from mortgui.importers.counts.layout.column_roles import BY_COHORT, LIFE_TABLE
from mortgui.importers.counts.layout.data_rows import not_an
from mortgui.importers.counts.layout.table_start import Head, check_roles, given_roles, is_heading_row
from mortgui.importers.files.sheet import CellError, Sheet, Unsuitable, letters, quoted, shown
from mortgui.importers.values import words
from mortgui.importers.values.ages_and_years import age_of, ages_across, year_of, years_across
from mortgui.importers.values.numbers import is_missing, looks_numeric

_SEARCHED_ROWS = 30


def why_no_table(sheet: Sheet, other_table: str | None, roles: dict[str, str]) -> CellError:
    """`other_table` is what its title says that it holds instead."""
    headings = (shown(cell) for cell in sheet.cells[:_SEARCHED_ROWS].ravel() if len(shown(cell)) < 30)
    if not sheet.filled.any():
        problem = "there is nothing in it. If it holds formulas, open it in Excel and save it again."
    elif other_table == "a life table" and not roles:
        problem = LIFE_TABLE
    elif other_table and not roles:
        problem = f"this holds {other_table}, not deaths by age. {hmd.INSTEAD}"
    elif not roles and any(words.role_of(heading) == "cohort" for heading in headings):
        problem = BY_COHORT
    elif fault := _fault(sheet, roles):
        return fault
    else:
        problem = (
            "no table by age and year was found. Head the columns Year, Age, Deaths and Exposure, or put ages "
            "down the side and years across the top, or set the range and the roles of the columns."
        )
    return Unsuitable(sheet, 0, 0, problem)


def no_figures(head: Head) -> Unsuitable:
    row = head.first_data_row
    column = max(set(np.flatnonzero(head.sheet.filled[row]).tolist()) - {head.age, head.year}, default=head.key)
    problem = (
        f"no column of deaths, exposures or rates was found; the last is headed {quoted(head.own_heading(column))} and "
        f"begins with {quoted(head.sheet.cells[row, column])}. Set the roles."
    )
    return Unsuitable(head.sheet, row, column, problem)


def _fault(sheet: Sheet, roles: dict[str, str]) -> CellError | None:
    """What is wrong with the likeliest table: there always is one if the user has set roles."""
    wide = np.flatnonzero(sheet.filled.sum(axis=1) > 1).tolist()
    if not wide:
        row, column = np.argwhere(sheet.filled)[-1]
        problem = f"{quoted(sheet.cells[row, column])} stands alone on its row. Set the delimiter, or a wider range."
        return CellError(sheet, row, column, problem) if roles else None
    top = next((row for row in wide[:_SEARCHED_ROWS] if is_heading_row(sheet, row)), None)
    if top is None and not roles:
        return None
    if top is None and not any(map(looks_numeric, sheet.cells[wide[0]])):
        top = wide[0]
    rows = [row for row in wide if top is None or row > top]
    head = Head(sheet, [] if top is None else [top], rows[0] if rows else wide[0])
    check_roles(head, roles)
    if not rows:
        return Unsuitable(sheet, wide[-1], 0, "there are headings, but no rows of figures under them.")
    if not roles and sum(any(map(looks_numeric, sheet.cells[row])) for row in rows[:5]) < min(len(rows), 3):
        return None  # a page of notes
    return _at_fault(head, given_roles(head, roles), rows)


def _at_fault(head: Head, given: dict[int, str], rows: list[int]) -> CellError:
    sheet, first = head.sheet, rows[0]
    columns = np.flatnonzero(sheet.filled[rows].any(axis=0)).tolist()
    headed = {words.role_of(head.own_heading(column)): column for column in reversed(columns) if column not in given}
    named = headed | {role: column for column, role in given.items()}
    top = sheet.cells[head.rows[0]].tolist() if head.rows else []
    if years_across(top):
        named.setdefault("age", max(min(years_across(top)) - 1, 0))
    elif ages_across(top):
        named = {"year": named.get("year", max(min(ages_across(top)) - 1, 0))}
    elif "age" not in named:
        problem = (
            f"no column holds ages: column {letters(columns[0])} begins with {quoted(sheet.cells[first, columns[0]])}. "
            "Single years of age are needed; if a column has them, set its role to age."
        )
        return Unsuitable(sheet, first, columns[0], problem)
    for what, parse in (("age", age_of), ("year", year_of)):
        for row in rows[:_SEARCHED_ROWS] if what in named else ():
            cell = sheet.cells[row, named[what]]
            if not (parse(cell) or words.is_total(shown(cell)) or (cell == "" and row > first)):
                return not_an(what, sheet, row, named[what])
    figures = [column for column in columns if column not in (named.get("age"), named.get("year"))]
    if not figures:
        return CellError(sheet, first, columns[-1], "there is no column of figures beside the ages and years.")
    cell = sheet.cells[first, figures[-1]]
    if not looks_numeric(cell) and not is_missing(cell):
        return CellError(sheet, first, figures[-1], f"{quoted(cell)} is not a number. Correct it, or set the range.")
    problem = "there are too few rows, or their ages and years do not run as the layout that was set says."
    return Unsuitable(sheet, first, columns[0], f"{problem} At least two ages and two years are needed.")
