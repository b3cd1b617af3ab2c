"""What goes on which page: cover, contents, summary, a chapter for each report, methods and assumptions.

Each finding is printed once. A report on its own needs no summary, and a short one no contents.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain, count, groupby
from operator import itemgetter
from statistics import mode

from PySide6.QtCore import QLineF, QRectF
from PySide6.QtGui import QPainter

from mortgui.findings import FAILED, IMPLAUSIBLE, UNCONVERGED
from mortgui.render.charts.figure import Figure, figure_height
from mortgui.render.charts.marks import pen
from mortgui.render.pdf.cover import paint_cover
from mortgui.render.pdf.flow import BOTTOM, TOP, Flow, Heading, Link, Page, Types
from mortgui.render.pdf.tables import place_table
from mortgui.render.text import RIGHT
from mortgui.report import Chart, Column, Document, Item, Note, Report, Table
from mortgui.report.front_matter import figures_table, front_matter_of, in_one_wording
from mortgui.report.naming import spelled_out_document
from mortgui.report.palette import LIGHT
from mortgui.version import VERSION
from mortgui.wording import listed

_GUTTER = 22
_ENTRY_HEIGHT = 18
_PLOT_HEIGHT, _WIDE_PLOT_HEIGHT = 155, 210
_MOST_PAGES_WITHOUT_CONTENTS = 7


class Composition:
    def __init__(self, document: Document, width: float, height: float) -> None:
        self._document, self._size = spelled_out_document(in_one_wording(document)), (width, height)
        self._front = front_matter_of(self._document)
        self._alone = len(document.reports) == 1
        self._printed: set[Note] = set()
        self._numbers: dict[Note, int] = {}  # of the warnings in the summary
        self._types = Types()
        self._flow = Flow(self._types, width, height)
        self.pages: list[Page] = []
        self.links: list[Link] = []

    def lay_out(self) -> Iterator[float]:
        """Fills `pages` and `links`, yielding the fraction done."""
        reports = self._document.reports
        if not self._alone:
            for _ in self._summary():
                yield 0.0
        for number, (title, report) in enumerate(zip(self._front.titles, reports, strict=True), 1):
            for _ in self._chapter(number, title, report):
                yield (number - 1) / len(reports)
        for _ in chain(self._methods(), self._assumptions()):
            yield 1.0
        cover = Page("", drawings=[partial(paint_cover, self._document, self._front, self._types, *self._size)])
        short = self._alone and len(self._flow.pages) <= _MOST_PAGES_WITHOUT_CONTENTS
        self.pages = [cover, *([] if short else self._contents()), *self._flow.pages]
        for number, page in enumerate(self.pages[1:], 2):
            page.number = number
            page.drawings.append(partial(self._draw_margins, page))

    def _summary(self) -> Iterator[None]:
        flow, types, front, reports = self._flow, self._types, self._front, self._document.reports
        flow.chapter("", "Summary of findings")
        usual = mode([report.subject for report in reports] or [""])
        flow.text(usual, types.note, LIGHT.muted)
        for note in (*front.conflicts, *(note for note in front.shared_notes if note.level == "info")):
            self._note(note)
        if front.results.rows:
            yield from place_table(flow, front.results, front.results.title)
        for number, (title, report) in enumerate(zip(front.titles, reports, strict=True), 1):
            flow.hold(6)
            flow.hold_text(f"{number}  {title}", types.strong, LIGHT.heading, after=2)
            if report.subject != usual:
                flow.hold_text(report.subject, types.small, LIGHT.muted, after=2)
            flow.text(report.summary, types.body, after=3)
        flow.release()
        if front.warnings:
            flow.section("", "Warnings")
        for number, (note, scope) in enumerate(front.warnings, 1):
            self._numbers[note] = number
            self._note(note, scope, number)
        if repeated := [(note, scope) for note, scope in front.repeated_notes if note not in self._printed]:
            flow.section("", "Notes that several analyses share")
        for note, scope in repeated:
            self._note(note, scope)
        yield from self._key()

    def _key(self) -> Iterator[None]:
        if (key := self._front.key).rows:
            self._flow.hold(10)
            yield from place_table(self._flow, key, key.title, shares=(0.3, 0.7))

    def _chapter(self, number: int, title: str, report: Report) -> Iterator[None]:
        flow = self._flow
        self._prefix, self._figures, self._tables = "" if self._alone else f"{number}.", count(1), count(1)
        flow.chapter(self._prefix.rstrip("."), title, report.subject)
        flow.text(report.subject, self._types.note, LIGHT.muted)
        flow.text(report.summary, self._types.lead, LIGHT.heading, after=10)
        if cited := [self._cited(note) for note in report.warnings if note in self._numbers]:
            flow.note(Note(f"see {listed(cited)} in the summary.", "warning"))
        yield from self._items([note for note in report.notes if note.level != "info"])
        if report.figures:
            yield from place_table(flow, table := figures_table(report.figures), table.title)
        sections = count(1)
        for section in report.sections:
            shown = [item for item in section.items if self._is_printed_here(item)]
            if section.title and shown:
                flow.section(f"{self._prefix}{next(sections)}", section.title)
            yield from self._items(shown)
        if asides := [note for note in report.notes if note not in self._printed]:
            flow.hold(6)
            flow.hold_text("Notes", self._types.title, LIGHT.heading, after=4)
            yield from self._items(asides)
        yield

    def _is_printed_here(self, item: Item) -> bool:
        return item not in self._printed if isinstance(item, Note) else not (isinstance(item, Table) and item.detail)

    def _cited(self, note: Note) -> str:
        about = " ".join(
            filter(None, (note.subject, note.kind if note.kind in (IMPLAUSIBLE, UNCONVERGED, FAILED) else ""))
        )
        return f"no. {self._numbers[note]}" + f" ({about})" * bool(about)

    def _note(self, note: Note, scope: str = "", number: int | None = None) -> None:
        if note not in self._printed:
            self._printed.add(note)
            self._flow.note(note, scope, number)

    def _items(self, items: Sequence[Item]) -> Iterator[None]:
        waiting = list(items)
        while waiting:
            item = waiting.pop(0)
            if isinstance(item, Note):
                self._note(item)
            elif isinstance(item, Table):
                yield from self._table(item)
            elif not item.wide and waiting and isinstance(partner := waiting[0], Chart) and not partner.wide:
                self._chart_row([item, partner])
                waiting.pop(0)
            else:
                self._chart_row([item])
            yield

    def _table(self, table: Table) -> Iterator[None]:
        self._flow.hold(4)
        yield from place_table(self._flow, table, f"Table {self._prefix}{next(self._tables)}  {table.title}")

    def _chart_row(self, charts: list[Chart]) -> None:
        flow, title_type, small = self._flow, self._types.title, self._types.small
        width = (flow.width - _GUTTER * (len(charts) - 1)) / len(charts)
        titles = [title_type.wrapped(f"Figure {self._prefix}{next(self._figures)}  {c.title}", width) for c in charts]
        if len({chart.caption for chart in charts}) == 1:
            captions = [small.wrapped(charts[0].caption, flow.width)] + [[]] * (len(charts) - 1)
        else:
            captions = [small.wrapped(chart.caption, width) for chart in charts]
        above = max(map(len, titles)) * title_type.height + 4
        below = max(map(len, captions)) * small.height + 3
        plot_height = _WIDE_PLOT_HEIGHT if len(charts) == 1 and (charts[0].wide or charts[0].heat_map) else _PLOT_HEIGHT
        height = max(figure_height(chart, small, width, plot_height) for chart in charts)
        height = min(height, flow.page_height - above - below - 60)
        if 0 < above + height + below + 4 - flow.room < 30:  # a little shorter, rather than leave a hole
            height = flow.room - above - below - 4.5

        def draw(index: int, painter: QPainter, top: float) -> None:
            left = flow.left + index * (width + _GUTTER)
            title_type.draw_lines(painter, left, top, titles[index], LIGHT.heading)
            Figure(charts[index], small, QRectF(left, top + above, width, height)).paint(painter, LIGHT)
            small.draw_lines(painter, left, top + above + height + 3, captions[index], LIGHT.muted)

        flow.hold(4)
        for index in range(len(charts) - 1):
            flow.hold(0, partial(draw, index))
        flow.place(above + height + below, partial(draw, len(charts) - 1))
        flow.gap(12)

    def _methods(self) -> Iterator[None]:
        flow, types, reports = self._flow, self._types, self._document.reports
        cited = list(dict.fromkeys(reference for report in reports for reference in report.references))
        if not (cited or any(report.method for report in reports)):
            return
        flow.chapter("", "Methods", runs_on=self._alone)
        for title, report in zip(self._front.titles, reports, strict=True):
            if report.method or report.references:
                flow.hold(6)
                flow.hold_text(title, types.strong, LIGHT.heading, after=3)
                numbers = ", ".join(map(str, sorted({cited.index(each) + 1 for each in report.references})))
                flow.text(f"{report.method.rstrip()} [{numbers}]" if numbers else report.method, types.body, after=6)
        if self._alone:
            yield from self._key()
        if cited:
            flow.section("", "References")
            for number, reference in enumerate(cited, 1):
                flow.text(f"[{number}]  {reference}", types.note, after=4)

    def _assumptions(self) -> Iterator[None]:
        table = self._front.assumptions
        if not table.rows:
            return
        self._flow.chapter("", "Assumptions", runs_on=self._alone)
        if self._alone:  # a paragraph for each group, to keep a short report short
            paragraphs = [
                (group, ".  ".join(f"{label}: {value}" for _, label, value in own) + ".")
                for group, own in groupby(table.rows, itemgetter(0))
            ]
            brief = replace(table, columns=(table.columns[0], Column("Assumptions")), rows=paragraphs)
            yield from place_table(self._flow, brief, table.title, shares=(0.22, 0.78))
            return
        groups = [None, *(row[0] for row in table.rows)]
        rows = [(row[0] if row[0] != above else "", *row[1:]) for above, row in zip(groups, table.rows, strict=False)]
        yield from place_table(self._flow, replace(table, rows=rows), table.title, shares=(0.25, 0.3, 0.45))

    def _contents(self) -> list[Page]:
        flow = Flow(self._types, *self._size)
        flow.chapter("", "Contents", listed=False)
        for heading in self._flow.headings:
            flow.gap(5 * heading.major)
            flow.place(_ENTRY_HEIGHT, partial(self._draw_entry, heading))
            area = QRectF(flow.left, flow.top - _ENTRY_HEIGHT, flow.width, _ENTRY_HEIGHT)
            self.links.append(Link(flow.pages[-1], area, heading))
        return flow.pages

    def _draw_entry(self, heading: Heading, painter: QPainter, top: float) -> None:
        flow, y = self._flow, top + _ENTRY_HEIGHT / 2
        type, colour = (self._types.strong, LIGHT.heading) if heading.major else (self._types.note, LIGHT.ink)
        number_left, title_left = (flow.left, flow.left + 26) if heading.major else (flow.left + 26, flow.left + 62)
        title = type.elided(" ".join(heading.title.split()), flow.right - title_left - 50)
        type.draw(painter, number_left, y, heading.number, colour)
        type.draw(painter, title_left, y, title, colour)
        type.draw(painter, flow.right, y, str(heading.page.number), colour, RIGHT)
        painter.setPen(pen(LIGHT.border, 0.8, "dot"))
        painter.drawLine(QLineF(title_left + type.width(title) + 6, y + 4, flow.right - 26, y + 4))

    def _draw_margins(self, page: Page, painter: QPainter) -> None:
        flow, type = self._flow, self._types.small
        head, foot = TOP - 36, self._size[1] - BOTTOM + 32
        source = "  ·  ".join(filter(None, (f"MortGUI {VERSION}", page.subject)))
        for y, left, right in (
            (head, self._document.title, page.chapter),
            (foot, source, f"Page {page.number} of {len(self.pages)}"),
        ):
            right = type.elided(" ".join(right.split()), 0.45 * flow.width)
            left = type.elided(" ".join(left.split()), flow.width - type.width(right) - 20)
            type.draw(painter, flow.left, y, left, LIGHT.muted)
            type.draw(painter, flow.right, y, right, LIGHT.muted, RIGHT)
        flow.rule(painter, head + 11)
        flow.rule(painter, foot - 11)
