"""Sorting a table's rows by sex, measure and population."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mortgui.engine.arrays import Ints
from mortgui.findings import doubt
from mortgui.importers.corrections import MEASURES
from mortgui.importers.counts.column_roles import Columns
from mortgui.importers.counts.data_rows import filled_down
from mortgui.importers.counts.table_start import Head
from mortgui.importers.files import limits
from mortgui.importers.files.sheet import CellError, Sheet, distinct, letters, quoted, shown
from mortgui.importers.values import sexes, words
from mortgui.importers.values.words import Meaning
from mortgui.wording import listed

_LEAST_ROWS_PER_POPULATION = 4


class RowGroup(NamedTuple):
    """`members` are positions among the table's rows; `constant` is text that every row of the table carries."""

    members: Ints
    block: int
    said: Meaning
    region: str
    constant: str


def read_sexes(sheet: Sheet, rows: Ints, column: int, notes: list[str], *, fill: bool) -> tuple[list[str | None], Ints]:
    """Each different label's sex (None if it says 'unknown'), and each row's label."""
    cells = filled_down(sheet, rows, column, notes) if fill else None
    return sexes.read_sexes(sheet, rows, column, notes, cells=cells)


def row_groups(
    head: Head, columns: Columns, rows: Ints, blocks: Ints, keys: Ints, notes: list[str]
) -> Iterator[RowGroup]:
    """`blocks` numbers the headed block that each row is in, and `keys` its age and year."""
    sheet = head.sheet
    groups = blocks
    sexes: list[str | None] = [None]
    measures = [Meaning()]
    sex_of = measure_of = np.zeros(len(rows), np.int64)
    if "sex" in columns.labels:
        sexes, sex_of = read_sexes(sheet, rows, columns.labels["sex"], notes, fill=True)
        if None in sexes:
            notes.append(f"{sheet.label}: rows of unknown sex were left out.")
    if "measure" in columns.labels:
        different, measure_of = distinct(filled_down(sheet, rows, columns.labels["measure"], notes))
        said = (words.with_letter(words.without_code(shown(label)), {}) for label in different)
        measures = [each._replace(measure=each.measure or "derived") for each in said]
        if unread := [
            quoted(label) for label, each in zip(different, measures, strict=True) if each.measure not in MEASURES
        ]:
            notes.append(doubt(f"Check {sheet.label}: rows labelled {listed(unread[:5])} were left out."))
    groups = _crossed(_crossed(groups, sex_of), measure_of)
    regions: list[tuple[list[str], Ints]] = []
    constants, unused = [], []
    for column in [*sorted(columns.regions, key=lambda c: -len(shown(sheet.cells[rows[0], c]))), *columns.others]:
        is_region = column in columns.regions
        different, positions = distinct(filled_down(sheet, rows, column, notes if is_region else []))
        finer = _crossed(groups, positions)
        if is_region:
            divides = not regions or finer.max() > groups.max()
        else:
            sizeable = np.bincount(positions).min() >= (1 if head.across else _LEAST_ROWS_PER_POPULATION)
            divides = sizeable and _crossed(finer, keys).max() > 1.2 * _crossed(groups, keys).max()
        if divides:
            groups = finer
            regions.append((_names(different, head.own_heading(column)), positions))
        elif len(different) == 1 and isinstance(different[0], str):
            constants.append(words.meaning(different[0]).rest)
        elif not is_region:
            unused.append(quoted(head.own_heading(column)) if head.own_heading(column) else letters(column))
    if unused:
        notes.append(f"{sheet.label}: did not use column {listed(unused[:8])}.")
    if groups.max() >= limits.SERIES:
        raise CellError(
            sheet, rows[0], head.key, f"the table holds over {limits.SERIES:,} series. Keep those you need."
        )
    for members in np.split(np.argsort(groups, kind="stable"), np.cumsum(np.bincount(groups))[:-1]):
        first = members[0]
        sex = sexes[sex_of[first]]
        if sex or "sex" not in columns.labels:
            region = ", ".join(names[positions[first]] for names, positions in regions)
            said_here = Meaning(sex=sex).over(measures[measure_of[first]])
            yield RowGroup(members, int(blocks[first]), said_here, region, " ".join(filter(None, constants)))


def _crossed(first: Ints, second: Ints) -> Ints:
    """Numbers the combinations that occur, from 0."""
    if not first.any() and not second.any():
        return first
    return np.unique(first * (second.max() + 1) + second, return_inverse=True)[1]


def _names(labels: list, heading: str) -> list[str]:
    full = [" ".join(shown(label).split()) for label in labels]
    short = [re.sub(r"^\d+ (?=\D)", "", words.without_code(name)) for name in full]
    names = short if len(set(short)) == len(set(full)) else full
    return [f"{heading} {name}".strip() if name.isdigit() else name for name in names]
