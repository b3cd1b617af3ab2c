"""Sorting a table's rows by sex, measure and population."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mortgui.engine.arrays import Ints
from mortgui.findings import Finding, doubt
from mortgui.importers.corrections import MEASURES
from mortgui.importers.counts.layout.column_roles import Columns
from mortgui.importers.counts.layout.data_rows import Body, filled_down
from mortgui.importers.counts.layout.qualifying_columns import unit_meaning
from mortgui.importers.counts.layout.table_start import Head
from mortgui.importers.files import limits
from mortgui.importers.files.sheet import CellError, Cells, distinct, letters, quoted, shown
from mortgui.importers.values import words
from mortgui.importers.values.numbers import is_yes_or_no
from mortgui.importers.values.sexes import read_sexes
from mortgui.importers.values.words import Meaning
from mortgui.wording import listed

UNUSED = "unused"

_LEAST_ROWS_PER_POPULATION = 4
_FOOTNOTE = re.compile(r"(?<=\w)( ?[*†¹²³⁴⁵⁶⁷⁸⁹⁾]+| \d\)| ?[(\[]([a-z]|(note )?\d)[)\]])+$")


class RowGroup(NamedTuple):
    """`members` are positions among the table's rows; `constant` is text that every row of the table carries.

    `label` is the text behind `said`, and `unit` what the columns of units say. `summed` rows are policies.
    """

    members: Ints
    block: int
    said: Meaning
    label: str
    unit: Meaning
    region: str
    constant: str
    summed: bool


@dataclass
class RowSorter:
    """`rows` are those of the body that are read, and `keys` number their ages, years and days."""

    head: Head
    columns: Columns
    body: Body
    rows: Ints
    keys: Ints
    notes: list[str]

    def groups(self) -> Iterator[RowGroup]:
        blocks = np.searchsorted(self.body.headings, self.rows)
        (sexes, sex_of), (measures, measure_of), (units, unit_of) = self._sexes(), self._measures(), self._units()
        individuals = _holds_individuals(self.head, self.columns, self.rows)
        groups = _crossed(_crossed(_crossed(blocks, sex_of), measure_of), unit_of)
        groups, regions, constant = self._populations(groups, individuals=individuals)
        summed = self._is_summed(groups, individuals=individuals)
        if groups.max() >= limits.SERIES:
            problem = f"the table holds over {limits.SERIES:,} series. Keep those you need."
            raise CellError(self.head.sheet, self.rows[0], self.head.key, problem)
        for members in np.split(np.argsort(groups, kind="stable"), np.cumsum(np.bincount(groups))[:-1]):
            first = members[0]
            sex, (label, said) = sexes[sex_of[first]], measures[measure_of[first]]
            if sex or "sex" not in self.columns.labels:
                region = ", ".join(names[positions[first]] for names, positions in regions)
                said = Meaning(sex=sex).over(said)
                yield RowGroup(
                    members, int(blocks[first]), said, label, units[unit_of[first]], region, constant, summed
                )

    def _labels(self, column: int, notes: list[str]) -> Cells:
        return filled_down(self.head.sheet, self.rows, column, notes, self.body.labelling)

    def _sexes(self) -> tuple[list[str | None], Ints]:
        sheet, column = self.head.sheet, self.columns.labels.get("sex")
        if column is None:
            return [None], np.zeros_like(self.rows)
        sexes, positions = read_sexes(sheet, self.rows, column, self.notes, cells=self._labels(column, self.notes))
        if None in sexes:
            self.notes.append(f"{sheet.label}: rows of unknown sex were left out.")
        different = list(dict.fromkeys(sexes))  # 'M' and 'Male' are one
        return different, np.array(list(map(different.index, sexes)))[positions]

    def _measures(self) -> tuple[list[tuple[str, Meaning]], Ints]:
        if "measure" not in self.columns.labels:
            return [("", Meaning())], np.zeros_like(self.rows)
        different, positions = distinct(self._labels(self.columns.labels["measure"], self.notes))
        said = {label: words.with_letter(words.without_code(label), {}) for label in map(shown, different)}
        if unread := [quoted(label) for label, each in said.items() if each.measure not in MEASURES]:
            where = self.head.sheet.label
            self.notes.append(doubt(f"Check {where}: rows labelled {listed(unread[:5])} were left out.", where))
        labels = map(shown, different)
        return [(label, said[label]._replace(measure=said[label].measure or "derived")) for label in labels], positions

    def _units(self) -> tuple[list[Meaning], Ints]:
        units, positions = [Meaning()], np.zeros_like(self.rows)
        for column in self.columns.units:
            different, own = distinct(self._labels(column, []))
            said = [unit_meaning(shown(label), self.head.own_heading(column)) for label in different]
            pairs, positions = np.unique(positions * len(said) + own, return_inverse=True)
            units = [units[pair // len(said)].over(said[pair % len(said)]) for pair in pairs.tolist()]
        return units, np.array(list(map(units.index, units)))[positions]

    def _populations(self, groups: Ints, *, individuals: bool) -> tuple[Ints, list[tuple[list[str], Ints]], str]:
        """Any other column divides the rows only if, without it, ages and years would come twice."""
        head, sheet, rows = self.head, self.head.sheet, self.rows
        regions: list[tuple[list[str], Ints]] = []
        constants, unused = [], []
        first = {column: shown(sheet.cells[rows[0], column]) for column in self.columns.regions}
        for column in [*sorted(first, key=lambda c: (first[c].isdigit(), -len(first[c]))), *self.columns.others]:
            is_region = column in first
            different, positions = distinct(self._labels(column, self.notes if is_region else []))
            if is_region:
                different, merged = distinct(np.array([_FOOTNOTE.sub("", shown(each)) for each in different], object))
                positions = merged[positions]
            finer = _crossed(groups, positions)
            if is_region:
                divides = not regions or finer.max() > groups.max()
            else:
                sizeable = np.bincount(positions).min() >= (1 if head.across else _LEAST_ROWS_PER_POPULATION)
                divides = sizeable and not individuals and self._cells(finer) > 1.2 * self._cells(groups)
            if divides:
                groups = finer
                regions.append((_names(different, head.own_heading(column)), positions))
            elif len(different) == 1 and isinstance(different[0], str):
                constants.append(words.meaning(different[0]).rest)
            elif not is_region:
                unused.append(quoted(head.own_heading(column)) if head.own_heading(column) else letters(column))
        if unused:
            self.notes.append(Finding(f"{sheet.label}: did not use column {listed(unused[:8])}.", UNUSED, "info"))
        return groups, regions, " ".join(filter(None, constants))

    def _cells(self, groups: Ints) -> int:
        return int(_crossed(groups, self.keys).max())

    def _is_summed(self, groups: Ints, *, individuals: bool) -> bool:
        if self.head.across or self._cells(groups) + 1 == len(self.rows):
            return False
        named = (distinct(self.head.sheet.cells[self.rows, column])[1] for column in self.columns.identifiers)
        told_apart = any(self._cells(_crossed(groups, names)) + 1 == len(self.rows) for names in named)
        if not individuals and (not told_apart or "cohort" in self.columns.labels):
            return False
        label = self.head.sheet.label
        text = f"{label}: its {len(self.rows):,} rows were taken for policies or lives, and added up by age and year."
        self.notes.append(text if individuals and self.columns.identifiers else doubt(f"Check {text}", label))
        return True


def _holds_individuals(head: Head, columns: Columns, rows: Ints) -> bool:
    """Whether each row is one life's, who died or did not; unless it is identified, within at most a year."""
    held = {said.measure: column for column, said in columns.values.items() if said.weight != "amounts"}
    if head.across or not {"deaths", "exposure"} <= set(held):
        return False
    deaths, exposures = (map(shown, distinct(head.sheet.cells[rows, held[m]])[0]) for m in ("deaths", "exposure"))
    if not all(re.fullmatch(r"([01]([.,]0+)?)?", cell) or is_yes_or_no(cell) for cell in deaths):
        return False
    year = 1.01 / (columns.values[held["exposure"]].scale or 1)
    plain = (cell.replace(",", ".") for cell in exposures if re.fullmatch(r"\d*[.,]?\d+", cell))
    return bool(columns.identifiers) or all(float(cell) <= year for cell in plain)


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
