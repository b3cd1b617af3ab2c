"""Finding a table of people on a sheet: its headings, the use of each column, and its rows."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from mortgui.errors import InputError
from mortgui.importers.files.sheet import Cell, CellError, Sheet, distinct, letters, quoted, shown
from mortgui.importers.files.text import check_fields
from mortgui.importers.records.corrections import RecordOptions
from mortgui.importers.records.headings import PEOPLE, given_units, given_uses, read_heading, role_of
from mortgui.importers.records.roles import IGNORE, Roles, Use, title_of
from mortgui.importers.records.table import RecordTable, row_list
from mortgui.importers.values import words
from mortgui.importers.values.dates import is_date
from mortgui.importers.values.numbers import looks_numeric
from mortgui.wording import listed

SEARCHED_ROWS = 100
_CONVINCING = 2.5  # roles in a row of headings
_UNITS = ("period", "scale", "currency", "per", "span", "gross", "type", "sex", "exact", "last_birthday")
_LABELS = ("id", "group")  # a wrong guess at these changes no figure


class Headings(NamedTuple):
    rows: list[int]
    texts: list[str]
    uses: dict[int, Use]

    @property
    def score(self) -> float:
        """Each different role counts once, and less if its heading is not wholly understood."""
        whole = {use.role for use in self.uses.values() if not use.leftover}
        return len(whole) + 0.6 * len({use.role for use in self.uses.values()} - whole)


def is_figure(cell: Cell) -> bool:
    return (looks_numeric(cell) or is_date(cell)) and not re.fullmatch(r"\D*000\D*", shown(cell))


def top_rows(sheet: Sheet) -> list[int]:
    return np.flatnonzero(sheet.filled[: SEARCHED_ROWS * 10].sum(axis=1) > 1)[:SEARCHED_ROWS].tolist()


def find_headings(sheet: Sheet, roles: Roles) -> Headings:
    """The row that is best understood, with the rows of units or groups beside it. Failing that, the widest."""
    best = Headings([], [""] * sheet.cells.shape[1], {})
    text_rows: list[int] = []
    for row in top_rows(sheet):
        if any(map(is_figure, sheet.cells[row])):
            if best.score >= _CONVINCING:
                break
        elif row not in best.rows:
            text_rows.append(row)
            for found in (_headings(sheet, each, roles) for each in _with_neighbours(sheet, row)):
                if found.score > best.score or (found.score == best.score and set(best.rows) < set(found.rows)):
                    best = found
    if best.score >= 2 or not text_rows:
        return best
    return _headings(sheet, [max(text_rows, key=lambda row: sheet.filled[row].sum())], roles)


def _with_neighbours(sheet: Sheet, row: int) -> Iterator[list[int]]:
    def is_text(other: int) -> bool:
        inside = 0 <= other < len(sheet.cells) and sheet.filled[other, sheet.filled[row].argmax() + 1 :].any()
        return bool(inside) and not any(map(is_figure, sheet.cells[other]))

    rows = [row]
    if is_text(row + 1) and not PEOPLE.read(sheet.line(row + 1)).beyond(*_UNITS):
        rows.append(row + 1)
    yield rows
    if is_text(row - 1):
        yield [row - 1, *rows]


def _headings(sheet: Sheet, rows: list[int], roles: Roles) -> Headings:
    cells = [[shown(cell) for cell in sheet.cells[row]] for row in rows]
    for column in range(1, len(cells[0])) if len(rows) > 1 else ():
        # 'Spouse' stands over all the columns that it is merged across.
        if not cells[0][column] and cells[1][column] and not PEOPLE.read(cells[0][column - 1]).beyond("spouse"):
            cells[0][column] = cells[0][column - 1]
    texts = [" ".join(" ".join(parts).split()) for parts in zip(*cells, strict=True)]
    uses = {column: role_of(text, roles, PEOPLE) for column, text in enumerate(texts) if text}
    return Headings(rows, texts, {column: use for column, use in uses.items() if use})


def people_table(sheet: Sheet, found: Headings, roles: Roles, options: RecordOptions) -> RecordTable:
    """With every column that might be used. `settle_uses` narrows them, and `find_rows` the rows."""
    given = given_uses(options, found.texts, roles, strict=True)
    taken = {use.role for use in given.values() if use.role != "group"}
    units = given_units(options, roles)
    uses = {c: use._replace(units=units.get(use.role, ())) for c, use in found.uses.items() if use.role not in taken}
    start = found.rows[-1] + 1 if found.rows else 0
    rows = start + np.flatnonzero(sheet.filled[start:].any(axis=1))
    titles = [line for row in range(found.rows[0] if found.rows else 0) if (line := sheet.line(row))]
    return RecordTable(
        sheet, found.rows, found.texts, titles, rows, uses | given, roles, PEOPLE, options, list(sheet.notes)
    )


def settle_uses(table: RecordTable, required: Sequence[Sequence[str]], advice: str) -> None:
    """One column for each role. A heading that is partly understood serves only if a required role has no other."""
    partial = {column: use for column, use in table.uses.items() if use.leftover}
    table.uses = {column: use for column, use in table.uses.items() if column not in partial}
    for either in required:
        if not table.columns(*either):
            table.uses |= {column: use for column, use in partial.items() if use.role in either}
    if absent := [listed(map(title_of, either), "or") for either in required if not table.columns(*either)]:
        others = [quoted(text) for column, text in enumerate(table.headings) if text and column not in table.uses]
        seen = f" Not understood as that: {listed(others[:8])}." if others else ""
        problem = f"no column is headed {', nor '.join(absent)}.{seen} {advice} Head them so, or set their roles."
        raise CellError(table.sheet, [0, *table.heading_rows][-1], 0, problem)
    for name in dict.fromkeys(use.role for use in table.uses.values() if use.role not in (IGNORE, "group")):
        _keep_one(table, name)
    for column, use in partial.items():
        left = f"{quoted(' '.join(use.leftover))} in its heading is not understood"
        if column in table.uses:
            table.doubt(f"Check {table.name(column)}: it was read as the {title_of(use.role)}, but {left}.", column)
        elif use.role not in _LABELS and table.sheet.filled[table.rows, column].any():
            table.doubt(
                f"Check {table.name(column)}: it was not used. It may be the {title_of(use.role)}, but {left}.", column
            )
            table.uses[column] = Use(IGNORE)


def _keep_one(table: RecordTable, name: str) -> None:
    columns = table.columns(name)
    if len(columns) == 1 or table.uses[columns[0]].given:
        return
    filled = [column for column in columns if table.sheet.filled[table.rows, column].any()] or columns[:1]
    exact = [column for column in filled if table.headings[column].casefold() == name]
    if name in ("id", "status", "reason"):
        exact = [column for column in filled if read_heading(table.headings[column], PEOPLE).has(name)][:1] or filled[
            :1
        ]
    if len(chosen := exact or filled) > 1:
        headings = listed([table.name(column) for column in chosen[:6]])
        add = " To add them up, set each." * table.roles[name].several
        example = f"{letters(chosen[0])}={name}"
        problem = f"{headings} could each be the {title_of(name)}. Set the right one's role, as in {example}."
        raise CellError(table.sheet, table.heading_rows[-1], chosen[1], problem + add)
    table.uses = {column: use for column, use in table.uses.items() if column not in columns or column in chosen}


def find_rows(table: RecordTable, keys: Sequence[str]) -> None:
    """Every filled row but totals, repeated headings and lines of text. A record has a figure in one of `keys`."""
    sheet, rows = table.sheet, table.rows
    keyed = np.zeros(len(rows), bool)
    for column in table.columns(*keys):
        different, positions = distinct(sheet.cells[rows, column])
        keyed |= np.array([bool(re.match(r"\W*(\w+\W+)?\d", shown(cell))) for cell in different], bool)[positions]
    # A total may have a sum in every column, but has no sex, or else comes last.
    ordinary = keyed & sheet.filled[rows][:, table.columns("sex")].all(axis=1) & (sheet.filled.sum(axis=1)[rows] > 1)
    ordinary[-1:] = False
    used = [column for column, use in table.uses.items() if use.role != IGNORE]
    totals = []
    for index in np.flatnonzero(~ordinary).tolist():
        kind = _kind_of_row(table, rows[index], used, keyed=bool(keyed[index]), last=index == len(rows) - 1)
        ordinary[index] = kind == "record"
        totals += [rows[index]] * (kind == "total")
        if kind == "text":
            _mind_text(table, rows[index], among_records=bool(keyed[index:].any()))
    if totals:
        table.notes.append(f"Left out as a total or a note: {row_list(totals)}.")
    if not ordinary.any():
        raise InputError(f"{sheet.label} has headings but no rows of figures. Add them.")
    table.rows = rows[ordinary]
    check_fields(sheet, table.heading_rows, table.rows)


def _kind_of_row(table: RecordTable, row: int, used: list[int], *, keyed: bool, last: bool) -> str:
    sheet, cells = table.sheet, table.sheet.cells[row]
    if any((cells == sheet.cells[heading]).all() for heading in table.heading_rows):
        return "headings"
    figures, alone = any(map(is_figure, cells[used])), sheet.filled[row].sum() == 1
    if not figures and (alone or not sheet.filled[row, used].any() or words.is_remark(sheet.line(row))):
        return "text"
    says_total = words.is_total if keyed else words.mentions_total
    labels = table.columns("group", "status", "reason", "sex") if keyed else []
    if any(says_total(shown(cell)) for column, cell in enumerate(cells) if column not in labels):
        return "total"
    if not sheet.filled[row, table.columns("sex")].any() and any(map(_is_an_average, cells)):
        return "total"
    if not keyed and ((alone and last) or words.is_remark(sheet.line(row))):
        return "total"
    return "record" if figures or keyed or sheet.filled[row, used].sum() > 1 else "text"


def _is_an_average(cell: Cell) -> bool:
    said = words.read(shown(cell))
    return said.has("central") and not said.beyond("central", "filler")


def _mind_text(table: RecordTable, row: int, *, among_records: bool) -> None:
    if among_records:
        table.doubt(f"Check row {row + 1}: it holds only text, and was left out. Nothing that it says was applied.")
    else:
        table.titles.append(table.sheet.line(row))
