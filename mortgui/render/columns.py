"""How wide a table's columns are, on the screen and on paper."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from mortgui.report import Table
from mortgui.report.formats import FLAG, format_value

# Qt also wraps after a hyphen. That suits "Doornik-Hansen", but short parts as in "Log-lik." read better whole.
_HEADING_BREAK = re.compile(r"\s+|(?<=[A-Za-z]{4}-)(?=[A-Za-z]{4})")
_MEASURED = 6  # cells in a column; the rest are shorter
_LONGEST_WORD = "n" * 22


@dataclass(frozen=True)
class Need:
    """`least` wraps text and headings but never a number; `cells` wraps only headings; `most` wraps nothing."""

    least: float
    cells: float
    most: float


def cell_text(table: Table, row: int, column: int) -> str:
    text = format_value(table.rows[row][column], table.columns[column].format)
    return FLAG + text if (row, column) in table.flagged else text


def column_needs(
    table: Table, plain: Callable[[str], float], bold: Callable[[str], float], padding: float
) -> list[Need]:
    needs = []
    for index, column in enumerate(table.columns):
        words, numbers = _longest_cells(table, index)
        measure = bold if any(flagged == index for _, flagged in table.flagged) else plain
        rigid = max([*map(measure, numbers), 0.0])
        heading = max([*map(bold, _HEADING_BREAK.split(column.title)), bold(column.title) / 2.4, 0.0])
        whole = max([*map(measure, words), rigid, heading])
        word = max((measure(word) for text in words for word in text.split()), default=0.0)
        wrapped = max(min(word, plain(_LONGEST_WORD)), min(whole, 0.7 * plain(_LONGEST_WORD)) if words else 0)
        least = max(rigid, wrapped, min(heading, plain(_LONGEST_WORD)))
        needs.append(Need(least + padding, whole + padding, max(whole, bold(column.title)) + padding))
    return needs


def fit_columns(needs: list[Need], room: float) -> list[float]:
    """Widths that fill no more than `room`, unless even the least of each is too much."""
    widths = [need.least for need in needs]
    for wishes in ([need.cells for need in needs], [need.most for need in needs]):
        # The smallest wishes are met first, so one column of prose does not make the others wrap.
        wanting = sorted((wish - widths[index], index) for index, wish in enumerate(wishes) if wish > widths[index])
        for served, (extra, index) in enumerate(wanting):
            widths[index] += min(extra, max(room - sum(widths), 0) / (len(wanting) - served))
    return widths


def _longest_cells(table: Table, index: int) -> tuple[list[str], list[str]]:
    words, numbers = [], []
    for row, cells in enumerate(table.rows):
        if isinstance(cells[index], str):
            words.append((len(cells[index]), row))
        elif cells[index] is not None:
            numbers.append((cells[index], row))
    numbers.sort()
    # In a long column the widest number is an extreme, or, in a General format, any of a sample.
    sample = numbers[:: len(numbers) // 12 + 1] + numbers[-1:] if len(numbers) > 60 else numbers
    flagged = [
        (0, row) for row, column in table.flagged if column == index and not isinstance(table.rows[row][index], str)
    ]

    def longest(found: list[tuple[int, int]], count: int) -> list[str]:
        return sorted({cell_text(table, row, index) for _, row in found}, key=len)[-count:]

    return longest(sorted(words)[-40:], 40), longest(sample + flagged, _MEASURED)
