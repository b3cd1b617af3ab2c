"""Tables: raw values, with a format for each column."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import chain
from types import NoneType
from typing import TYPE_CHECKING, Any

from mortgui.report.formulas import Live, is_formula

if TYPE_CHECKING:
    import pandas as pd

Cell = float | int | str | None


@dataclass(frozen=True)
class Column:
    """`format` is a spreadsheet number format: '0', '#,##0', '0.000', '0.00%', '0.00E+00', or '@' for text.

    'General' shows six significant figures, for columns whose values differ in scale.
    """

    title: str
    format: str = "@"
    help: str = ""


@dataclass(frozen=True)
class Table:
    """Rows of raw values; None is a blank cell, and NaN and infinity become None.

    `flagged` holds the (row, column) of cells that fail a test; every output marks them by more than colour,
    and `caption` says what the mark means. A `detail` table is bulk data: the window folds it away and the
    PDF points to the workbook for it. `key` names the table for scripts, and is unique in its report.

    A cell given as a `Live` number keeps its value in `rows`, and its (row, column, formula) goes to `formulas`.
    """

    key: str
    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Any]]
    caption: str = ""
    flagged: Collection[tuple[int, int]] = ()
    detail: bool = False
    formulas: Sequence[tuple[int, int, str]] = ()

    def __post_init__(self) -> None:
        given, formulas = list(map(tuple, self.rows)), list(self.formulas)
        if Live in (types := set(map(type, chain.from_iterable(given)))):
            cells = ((r, c, each) for r, row in enumerate(given) for c, each in enumerate(row))
            formulas += [(r, c, each.formula) for r, c, each in cells if isinstance(each, Live)]
        if not all(is_formula(text) for *_, text in formulas):
            raise ValueError(f"a formula of table '{self.key}' is not arithmetic")
        object.__setattr__(self, "formulas", tuple(formulas))
        # A scheme's members make a million cells, which are quicker to look over than to convert.
        floats = filter(float.__instancecheck__, chain.from_iterable(given))
        is_plain = types <= {float, int, str, NoneType} and math.isfinite(sum(floats))
        rows = tuple(given if is_plain else (tuple(map(_plain, row)) for row in given))
        if set(map(len, rows)) - {len(self.columns)}:
            raise ValueError(f"every row of table '{self.key}' needs {len(self.columns)} cells")
        object.__setattr__(self, "columns", tuple(self.columns))
        object.__setattr__(self, "rows", rows)
        object.__setattr__(self, "flagged", frozenset((int(r), int(c)) for r, c in self.flagged))

    def column(self, title: str) -> list[Any]:
        index = [column.title for column in self.columns].index(title)
        return [row[index] for row in self.rows]

    def is_text(self, index: int) -> bool:
        """Whether the column reads from the left, as words do."""
        cells = [row[index] for row in self.rows if row[index] is not None]
        return all(isinstance(cell, str) for cell in cells) if cells else self.columns[index].format == "@"

    @property
    def footnotes(self) -> list[str]:
        """For outputs without tooltips: the caption, then what each column means."""
        titles: dict[str, list[str]] = {}
        for column in self.columns:
            if column.help:
                titles.setdefault(column.help, []).append(column.title)
        meanings = " ".join(f"{', '.join(names)} – {help.rstrip('.')}." for help, names in titles.items())
        return [text for text in (self.caption, meanings) if text]

    @property
    def key_columns(self) -> int:
        """How many leading columns it takes to tell the rows apart, to keep in view beside the others."""
        counts = range(1, min(len(self.columns), 4))
        return next((n for n in counts if len({tuple(row[:n]) for row in self.rows}) == len(self.rows)), 1)

    def to_frame(self) -> "pd.DataFrame":
        import pandas as pd

        return pd.DataFrame(list(self.rows), columns=[column.title for column in self.columns])


def _plain(value: Any) -> Cell:
    value = value.value if isinstance(value, Live) else value
    value = value.item() if hasattr(value, "item") else value
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value
