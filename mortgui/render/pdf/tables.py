"""Tables on paper: headings repeat on every page, and a wide table is split with its key columns repeated."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import accumulate

from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter

from mortgui.render.columns import Need, cell_text, column_needs, fit_columns
from mortgui.render.pdf.flow import Flow
from mortgui.render.text import LEFT, RIGHT, Type
from mortgui.report import Table
from mortgui.report.palette import LIGHT

_PAD_ACROSS, _PAD_DOWN = 5, 2.5
_MOST_LINES = 30  # of one row on one page
_KEPT_WHOLE = 0.4  # of a page

Lines = list[list[str]]  # for each cell of a row


def place_table(flow: Flow, table: Table, title: str, shares: Sequence[float] = ()) -> Iterator[None]:
    """`shares` of the page's width fix the columns, so that tables line up. Yields now and then."""
    plain, bold = flow.types.tables[0]
    if shares:
        parts = [(list(range(len(shares))), [share * flow.width for share in shares])]
    else:
        plain, bold, needs = _largest_type_that_fits(flow, table)
        parts = [(each, _widths([needs[n] for n in each], flow.width)) for each in _split(table, needs, flow.width)]
    footnotes = [line for text in table.footnotes for line in flow.types.small.wrapped(text, flow.width)]
    for number, (columns, widths) in enumerate(parts, 1):
        named = f"{title} (part {number} of {len(parts)})" if len(parts) > 1 else title
        below = len(footnotes) * flow.types.small.height * (number == len(parts))
        yield from _Part(flow, table, columns, widths, plain, bold).place(named, below)
        flow.gap(5 if number == len(parts) else 14)
    flow.text("\n".join(table.footnotes), flow.types.small, LIGHT.muted, after=0)
    flow.gap(14)


def _largest_type_that_fits(flow: Flow, table: Table) -> tuple[Type, Type, list[Need]]:
    plain, bold = flow.types.tables[0]
    needs = column_needs(table, plain.width, bold.width, 0)
    least = sum(need.least for need in needs)
    room = flow.width - (2 * _PAD_ACROSS + 1) * len(needs)
    fitting = (pair for pair in flow.types.tables if least * pair[0].pixels / plain.pixels <= room)
    plain, bold = next(fitting, flow.types.tables[1])
    return plain, bold, column_needs(table, plain.width, bold.width, 2 * _PAD_ACROSS + 1)


def _split(table: Table, needs: list[Need], room: float) -> list[list[int]]:
    if sum(need.least for need in needs) <= room or len(needs) < 2:
        return [list(range(len(needs)))]
    keys = list(range(table.key_columns))
    keys = keys if sum(needs[key].least for key in keys) < room / 2 else keys[:1]

    def parts_within(limit: float) -> list[list[int]]:
        parts = [keys.copy()]
        for index in range(len(keys), len(needs)):
            if len(parts[-1]) > len(keys) and sum(needs[each].least for each in (*parts[-1], index)) > limit:
                parts.append(keys.copy())
            parts[-1].append(index)
        return parts

    # The narrowest limit that needs no more parts, so that the last is not left with one column.
    fewest = len(parts_within(room))
    return next(parts for step in range(10, 21) if len(parts := parts_within(room * step / 20)) <= fewest)


def _widths(needs: list[Need], room: float) -> list[float]:
    widths = fit_columns(needs, room)
    spare = room - sum(widths)
    if spare < 0:
        return [width * room / sum(widths) for width in widths]
    return [width + spare / len(widths) for width in widths]


class _Part:
    def __init__(
        self, flow: Flow, table: Table, columns: list[int], widths: list[float], plain: Type, bold: Type
    ) -> None:
        self._flow, self._table, self._columns, self._widths = flow, table, columns, widths
        self._plain, self._bold = plain, bold
        self._lefts = list(accumulate(widths, initial=flow.left))
        self._sides = [LEFT if table.is_text(column) else RIGHT for column in columns]

    def place(self, title: str, below: float) -> Iterator[None]:
        flow = self._flow
        header = [
            self._wrap(self._table.columns[column].title, self._bold, at) for at, column in enumerate(self._columns)
        ]
        rows: list[tuple[int, Lines]] = []
        for row in range(len(self._table.rows)):
            cells = [
                self._wrap(cell_text(self._table, row, column), self._type_of(row, column), at)
                for at, column in enumerate(self._columns)
            ]
            starts = range(0, max([1, *map(len, cells)]), _MOST_LINES)
            rows += [(row, [lines[start : start + _MOST_LINES] for lines in cells]) for start in starts]
            if row % 50 == 49:
                yield
        heights = [self._height(lines) for _, lines in rows]
        above = (
            self._height(header) + 4 + len(flow.types.title.wrapped(title, flow.width)) * flow.types.title.height + 4
        )
        whole = above + sum(heights) + below + 5
        flow.need(whole if whole < _KEPT_WHOLE * flow.page_height else above + sum(heights[:4]))
        self._head(title, header)
        for index, (row, lines) in enumerate(rows):
            # The last two rows stay together, and with the notes beneath them.
            wanted = sum(heights[index:]) + min(below, 100) + 5 if index >= len(rows) - 2 else heights[index]
            if index and wanted > flow.room:
                flow.new_page()
                self._head(f"{title} (continued)", header)
            flow.place(heights[index], partial(self._draw_row, row, lines))
        flow.place(0, partial(flow.rule, colour=LIGHT.heading, width=0.8))

    def _head(self, title: str, header: Lines) -> None:
        self._flow.hold_text(title, self._flow.types.title, LIGHT.heading, after=4)
        self._flow.hold(self._height(header) + 4, partial(self._draw_header, header))

    def _type_of(self, row: int, column: int) -> Type:
        return self._bold if (row, column) in self._table.flagged else self._plain

    def _wrap(self, text: str, type: Type, at: int) -> list[str]:
        return type.wrapped(text, self._widths[at] - 2 * _PAD_ACROSS)

    def _height(self, cells: Lines) -> float:
        return max([1, *map(len, cells)]) * self._plain.height + 2 * _PAD_DOWN

    def _draw_cell(self, painter: QPainter, at: int, top: float, lines: list[str], type: Type, colour: str) -> None:
        x = self._lefts[at] + _PAD_ACROSS + self._sides[at] * (self._widths[at] - 2 * _PAD_ACROSS)
        type.draw_lines(painter, x, top, lines, colour, self._sides[at])

    def _draw_header(self, header: Lines, painter: QPainter, top: float) -> None:
        height = self._height(header) + 4
        painter.fillRect(QRectF(self._flow.left, top, self._flow.width, height), QColor(LIGHT.heading))
        for at, lines in enumerate(header):
            first = top + height - _PAD_DOWN - 2 - len(lines) * self._bold.height
            self._draw_cell(painter, at, first, lines, self._bold, LIGHT.surface)

    def _draw_row(self, row: int, cells: Lines, painter: QPainter, top: float) -> None:
        height = self._height(cells)
        if row % 2:
            painter.fillRect(QRectF(self._flow.left, top, self._flow.width, height), QColor(LIGHT.window))
        for at, (column, lines) in enumerate(zip(self._columns, cells, strict=True)):
            flagged = (row, column) in self._table.flagged
            if flagged:
                painter.fillRect(QRectF(self._lefts[at], top, self._widths[at], height), QColor(LIGHT.tint("error")))
            colour = LIGHT.error if flagged else LIGHT.ink
            self._draw_cell(painter, at, top + _PAD_DOWN, lines, self._type_of(row, column), colour)
