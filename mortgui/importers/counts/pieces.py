"""Pieces: runs of cells that share a measure, a sex and a population."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeVar

import numpy as np

from mortgui.engine.arrays import Ints
from mortgui.importers.files.sheet import Mask, Sheet
from mortgui.importers.values.ages_and_years import Form
from mortgui.importers.values.numbers import NumberReader
from mortgui.importers.values.words import Meaning

T = TypeVar("T")


class Names(NamedTuple):
    """Everything that might say whose figures these are. Only `stated` is sure to name a population."""

    code: str = ""
    folder: str = ""
    stated: str = ""
    column: str = ""
    file: str = ""
    sheet: str = ""
    title: str = ""
    constant: str = ""


@dataclass(eq=False)
class Piece:
    """Cell i is at (rows[i], columns[i]); `ages` and `years` hold its (first, last, form)."""

    numbers: NumberReader
    said: Meaning
    names: Names
    rows: Ints
    columns: Ints
    ages: Ints
    years: Ints
    cohorts: Ints | None
    dated: bool
    notes: list[str]
    heading: str = ""  # as typed, unless the user has set the column's role
    caption: str = ""  # the title or the name that gave its measure, if no heading did
    region: str = ""
    individual: bool = False  # its rows are policies, to be added up
    scale_shared: bool = False  # its unit was stated for the whole table, and not for this measure
    unit_given: bool = False
    ages_given: bool = False
    day: str | None = None  # the part of the year that it is for, as from `part_of_year`
    dated_as: str = ""  # the first such label
    split_by_day: bool = False  # its table has several days in a year

    def only(self, cells: Mask) -> "Piece":
        return replace(
            self, rows=self.rows[cells], columns=self.columns[cells], ages=self.ages[cells], years=self.years[cells],
            cohorts=None if self.cohorts is None else self.cohorts[cells],
        )  # fmt: skip

    @property
    def closes_a_year(self) -> bool:
        return bool((self.years[:, 2] == Form.CLOSES).any())

    @property
    def sheet(self) -> Sheet:
        return self.numbers.sheet

    @property
    def area(self) -> int:
        """The cells that it takes up once the gaps between its ages and its years are filled."""
        return int((np.ptp(self.ages[:, 0]) + 1) * (np.ptp(self.years[:, 0]) + 1))


def is_complete(pieces: Iterable[Piece]) -> bool:
    measures = [piece.said.measure for piece in pieces]
    counts = {"deaths", "exposure"}.intersection(measures)
    return bool(counts) and len(set(measures)) > 1


def grouped(items: Iterable[T], key: Callable[[T], object]) -> list[list[T]]:
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return list(groups.values())
