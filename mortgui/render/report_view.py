"""A whole report on the screen."""

from collections.abc import Iterable
from functools import partial
from itertools import groupby

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QSizePolicy, QVBoxLayout, QWidget

from mortgui.render.charts.chart_view import ChartView
from mortgui.render.key_figures import KeyFigures
from mortgui.render.lazy_page import LazyPage, Slot
from mortgui.render.notes import NoteList
from mortgui.render.parts import label
from mortgui.render.section_bar import SectionBar
from mortgui.render.table_view import TableCard
from mortgui.report import Chart, Item, Note, Report, Table
from mortgui.report.naming import spelled_out


class ReportView(QWidget):
    remedy_chosen = Signal(object)

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.report: Report | None = None
        self._starts: list[tuple[str, int]] = []
        self.enlarged: ChartView | None = None
        self._bar = SectionBar()
        self._bar.chosen.connect(self.jump_to)
        self.page = LazyPage()
        self.page.moved.connect(self._follow)
        self._column = column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(self._bar)
        column.addWidget(self.page, 1)
        self._bar.hide()

    def set_report(self, report: Report | None) -> None:
        """A newer report of the same analysis keeps the reader's place."""
        same = report is not None and self.report is not None and report.id == self.report.id
        place = self._starts[self._section_at_top()] if same else None
        enlarged = self.enlarged.chart.title if same and self.enlarged else None
        self.restore()
        self.report, self._starts = report, []
        slots: list[Slot] = []
        warned: list[bool] = []
        if report is not None:
            report = spelled_out(report)
            self.setAccessibleName(report.title)
            self._starts.append(("Summary", 0))
            warned.append(_warns(report.notes))
            slots.append(Slot(partial(_headline, report), 50))
            if report.figures:
                slots.append(Slot(partial(KeyFigures, report.figures), 76))
            if report.notes:
                slots.append(Slot(partial(self._note_list, list(report.notes), 0), 30))
            for section in (section for section in report.sections if section.items):
                if section.title:
                    self._starts.append((section.title, len(slots)))
                    warned.append(_warns(section.items))
                    slots.append(Slot(partial(label, section.title, "heading"), 22, space_above=8))
                slots += self._slots(section.items, report.subject)
        self._bar.set_sections([title for title, _ in self._starts], warned)
        self._bar.setVisible(len(self._starts) > 2)
        top = None
        if place is not None:
            title, old_start = place
            top = min(dict(self._starts).get(title, old_start) + self.page.top_slot - old_start, len(slots) - 1)
        self.page.replace(slots, top)
        if report is not None and (chart := next((c for c in report.charts if c.title == enlarged), None)):
            self.enlarge(chart)

    def enlarge(self, chart: Chart) -> None:
        """Fills the view with one chart, until `restore`."""
        self.restore()
        self.enlarged = view = ChartView(chart, self, self.report.subject if self.report else "")
        view.enlarge.setText("Back to the page")
        view.enlarge.setToolTip("Esc")
        view.enlarge.show()
        view.enlarge_asked.connect(self.restore)
        view.canvas.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self._bar.hide()
        self.page.hide()
        self._column.addWidget(view, 1)
        view.canvas.setFocus()

    def restore(self) -> None:
        if self.enlarged is not None:
            self.enlarged.hide()
            self.enlarged.deleteLater()
            self.enlarged = None
            self._bar.setVisible(len(self._starts) > 2)
            self.page.show()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape and self.enlarged is not None:
            self.restore()
        else:
            super().keyPressEvent(event)

    def jump_to(self, section: int) -> None:
        """0 is the summary."""
        self.page.scroll_to(self._starts[section][1])

    def _section_at_top(self) -> int:
        return max((at for at, (_, start) in enumerate(self._starts) if start <= self.page.top_slot), default=0)

    def _follow(self) -> None:
        self._bar.set_current(self._section_at_top())

    def _slots(self, items: Iterable[Item], source: str) -> list[Slot]:
        slots = []
        for are_notes, run in groupby(items, lambda item: isinstance(item, Note)):
            if are_notes:
                notes = [note for note in run if isinstance(note, Note)]
                slots.append(Slot(partial(self._note_list, notes), 34 * min(len(notes), 4)))
                continue
            for item in run:
                if isinstance(item, Chart):
                    slots.append(Slot(partial(self._chart_view, item, source), 360, tile=not item.wide, gives=True))
                elif isinstance(item, Table):
                    height = 40 if item.detail else 100 + 25 * min(len(item.rows), 18)
                    slots.append(Slot(partial(TableCard, item), height))
        return slots

    def _chart_view(self, chart: Chart, source: str) -> ChartView:
        view = ChartView(chart, None, source)
        view.enlarge.show()
        view.enlarge_asked.connect(lambda: self.enlarge(view.canvas.chart))
        return view

    def _note_list(self, notes: list[Note], most_open: int = 4) -> NoteList:
        widget = NoteList(notes, most_open=most_open)
        widget.remedy_chosen.connect(self.remedy_chosen)
        return widget


def _warns(items: Iterable[Item]) -> bool:
    return any(isinstance(item, Note) and item.level != "info" for item in items)


def _headline(report: Report) -> QWidget:
    widget = QWidget()
    column = QVBoxLayout(widget)
    column.setContentsMargins(0, 0, 0, 0)
    column.setSpacing(3)
    column.addWidget(label(report.summary, "summary"))
    if report.subject:
        column.addWidget(label(report.subject, "muted"))
    return widget
