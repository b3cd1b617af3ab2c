"""A grid of raw cells, whatever kind of file it came from."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count
from pathlib import PurePosixPath
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mortgui.engine.arrays import Ints
from mortgui.errors import InputError
from mortgui.importers.files import limits

Cell = str | float  # text is stripped, and a blank is ""
Cells = NDArray[np.object_]
Mask = NDArray[np.bool_]

_BLOCK = 300_000  # cells; sharing takes time, which a smaller file is not worth


class CellError(InputError):
    """Trouble that the preview can point at."""

    def __init__(self, sheet: "Sheet", row: int, column: int, problem: str) -> None:
        super().__init__(f"{sheet.place(row, column)}: {problem}")
        self.address, self.row, self.column = sheet.address, int(row), int(column)
        self.label = sheet.label


class Unsuitable(CellError):
    """A sound table of the wrong kind. It stops an import only if nothing else can be used."""


@dataclass(frozen=True, eq=False)
class Sheet:
    """`path` has forward slashes; `file` is as much of its end as tells it from the other files.

    For text, `lengths` is the number of fields on each line, and `delimiter` what separated them.
    """

    path: str
    file: str
    name: str
    cells: Cells
    delimiter: str | None = None
    lengths: Ints | None = None
    notes: tuple[str, ...] = ()

    @property
    def address(self) -> str:
        return f"{self.path}/{self.name}" if self.name else self.path

    @property
    def label(self) -> str:
        return f"{self.file}, sheet '{self.name}'" if self.name else self.file

    @property
    def stem(self) -> str:
        return PurePosixPath(self.path.removesuffix(".gz")).stem

    @cached_property
    def filled(self) -> Mask:
        return np.asarray(self.cells != "")

    def place(self, row: int, column: int) -> str:
        line = f" (line {row + 1})" if self.delimiter else ""
        return f"{self.label}, cell {letters(column)}{row + 1}{line}"

    def line(self, row: int) -> str:
        return " ".join(shown(cell) for cell in self.cells[row][self.filled[row]])

    def within(self, rows: slice, columns: slice) -> "Sheet":
        """The sheet with every other cell blank, so that addresses stay as the user sees them."""
        cells = np.full(self.cells.shape, "", dtype=object)
        cells[rows, columns] = self.cells[rows, columns]
        return replace(self, cells=cells, lengths=self.lengths if self.delimiter == "spaces" else None)

    def without_row(self, row: int) -> "Sheet":
        cells = self.cells.copy()
        cells[row] = ""
        return replace(self, cells=cells)

    def cropped(self, cell_range: str) -> "Sheet":
        corners = re.findall(r"([A-Z]+)(\d+)", cell_range)
        left, right = sorted(column_number(column) for column, _ in corners)
        top, bottom = sorted(int(row) for _, row in corners)
        return self.within(slice(top - 1, bottom), slice(left, right + 1))


def grid(name: str, rows: Iterable[list], *, strip: bool = False) -> tuple[Cells, Ints]:
    """The rows padded to one width, and their own lengths. Stops as soon as they are past the limits.

    With `strip`, the cells are text, and equal ones share one string: a long file then takes a third of the memory.
    """
    flat: list[Cell] = []
    counts: list[int] = []
    done = 0

    def tidy() -> int:
        if strip:
            block: list[Any] = flat[done:]
            stripped = {cell: cell.strip() for cell in set(block)}
            flat[done:] = map(stripped.__getitem__, block)
        return len(flat)

    for row in rows:
        flat += row
        counts.append(len(row))
        if len(flat) > done + _BLOCK and (done := tidy()) > limits.CELLS:
            break
    flat[done:] = map(str.strip, flat[done:]) if strip else flat[done:]  # type: ignore[arg-type]
    limits.check_shape(name, len(counts), max(counts, default=0))
    lengths = np.array(counts or [0])
    cells = np.empty((len(lengths), max(lengths.max(), 1)), dtype=object)
    cells[:] = ""
    cells[np.arange(cells.shape[1]) < lengths[:, None]] = np.fromiter(flat, object, len(flat))
    return cells, lengths


def distinct(cells: Cells) -> tuple[list[Cell], Ints]:
    """The different values, and each cell's position among them, so that each is interpreted once."""
    if len(cells) > _BLOCK:  # enough to repay loading pandas
        import pandas as pd

        codes, different = pd.factorize(cells)
        return different.tolist(), codes.astype(np.int64, copy=False)
    values = cells.tolist()
    positions = dict(zip(dict.fromkeys(values), count()))
    return list(positions), np.fromiter(map(positions.__getitem__, values), np.int64, len(values))


def shown(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def quoted(cell: Cell) -> str:
    text = " ".join(shown(cell).split())
    return f"'{text}'" if len(text) <= 60 else f"'{text[:57]}...'"


def letters(column: int) -> str:
    before, last = divmod(int(column), 26)
    return (letters(before - 1) if before else "") + chr(ord("A") + last)


def column_number(name: str) -> int:
    return sum((ord(letter) - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(name))) - 1
