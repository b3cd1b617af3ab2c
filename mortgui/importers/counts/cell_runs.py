"""Pieces: runs of cells that share a measure, a sex and a population."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

import numpy as np

from mortgui.engine.arrays import Ints
from mortgui.importers.files.sheet import Sheet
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
    day: str | None  # the type of exposure that the dates standing for its years suggest
    notes: list[str]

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
