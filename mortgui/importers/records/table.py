"""A table of records being read: its rows, each column's use, and what had to be assumed."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mortgui.engine.arrays import Ints
from mortgui.findings import doubt
from mortgui.importers.files.sheet import Mask, Sheet, letters, quoted
from mortgui.importers.records.corrections import RecordOptions
from mortgui.importers.records.roles import IGNORE, Roles, Use
from mortgui.importers.values.vocabulary import Vocabulary
from mortgui.wording import runs

Columns = dict[str, NDArray[Any]]
Answer = tuple[str, str]  # a correction, and the value or the further item that it is given


class Turned(Sheet):
    """A sheet whose rows are the file's columns, so that terms that run across can be read as if they ran down."""

    def place(self, row: int, column: int) -> str:
        return super().place(column, row)


@dataclass(eq=False)
class RecordTable:
    """`titles` are the lines of text about the table. `uses` ends up with the units that were applied."""

    sheet: Sheet
    heading_rows: list[int]
    headings: list[str]
    titles: list[str]
    rows: Ints
    uses: dict[int, Use]
    roles: Roles
    vocabulary: Vocabulary
    options: RecordOptions
    notes: list[str] = field(default_factory=list)
    left_out: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    series: list[str] = field(default_factory=list)  # the curves that there are to choose from
    offers: dict[str, Answer] = field(default_factory=dict)  # the ways past a refusal, by their buttons
    _answers: dict[str, int | Answer] = field(default_factory=dict)

    def columns(self, *roles: str) -> list[int]:
        return [column for column, use in sorted(self.uses.items()) if use.role in roles]

    def name(self, column: int) -> str:
        return quoted(self.headings[column]) if self.headings[column] else f"column {letters(column)}"

    def doubt(self, text: str, settled_by: int | Answer | None = None, subject: str = "") -> None:
        """`settled_by` is a column whose use the user can confirm, or the correction that confirms the guess."""
        self.notes.append(finding := doubt(text, subject or self.sheet.file))
        if settled_by is not None:
            self._answers[finding] = settled_by

    def setting(self, column: int, use: str) -> Answer:
        """The correction that gives a column this use. Where terms run across, columns have no letters."""
        return "roles", use if isinstance(self.sheet, Turned) else f"{letters(column)}={use}"

    def answers(self) -> dict[str, Answer]:
        """For each doubt, the correction by which the user agrees with what was done."""
        return {
            text: self.setting(by, self.uses.get(by, Use(IGNORE)).text) if isinstance(by, int) else by
            for text, by in self._answers.items()
        }

    def keep(self, kept: Mask) -> None:
        self.left_out = np.union1d(self.left_out, self.rows[~kept])
        self.rows = self.rows[kept]


def row_list(rows: Ints | Sequence[int], most: int = 12) -> str:
    """'rows 3, 7-9', as the user's spreadsheet numbers them."""
    more = f" and {len(rows) - most:,} more" * (len(rows) > most)
    return f"row{'s' * (len(rows) > 1)} {runs(np.sort(rows)[:most] + 1)}{more}"
