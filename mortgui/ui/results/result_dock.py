"""One result's view: a header to drag it by, a banner when it is not up to date, and the report."""

from typing import TYPE_CHECKING

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QCloseEvent
from PySide6.QtWidgets import QFrame, QPushButton, QWidget

from mortgui.render.parts import label
from mortgui.report import Report
from mortgui.ui.parts.dock import Dock
from mortgui.ui.parts.widgets import column, configure, row
from mortgui.ui.results.pending import Pending
from mortgui.ui.runner import Status

if TYPE_CHECKING:
    from mortgui.render import ReportView

_BUTTONS = {"help": "Manual page (F1)", "beside": "Beside the other views, or back among them"}
_LEADS = {
    "out of date": "Out of date.",
    "running": "Updating; these are the earlier results.",
    "cannot run": "Cannot run with these settings.",
    "failed": "This analysis did not finish.",
}


class Banner(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.text, self.button = label(""), QPushButton("Run this view")
        self.button.setProperty("role", "primary")
        inside = row(self.text, self.button, spacing=12)
        inside.setContentsMargins(10, 4, 6, 4)
        inside.setStretch(0, 1)
        frame = configure(QFrame(), layout=inside)
        frame.setProperty("role", "warning")
        self.setLayout(row(frame, margin=6))
        self.hide()


class Placeholder(QWidget):
    def __init__(self, title: str, description: str) -> None:
        super().__init__()
        self.state, self.button = label("", "muted"), QPushButton("Run this view")
        self.button.setProperty("role", "primary")
        labels = (label(title, "title"), label(description), self.state)
        for each in labels:
            each.setAlignment(Qt.AlignmentFlag.AlignCenter)
        layout = column(*labels, margin=40, spacing=10)
        layout.addWidget(self.button, alignment=Qt.AlignmentFlag.AlignCenter)
        layout.insertStretch(0, 2)
        layout.addStretch(3)
        self.setLayout(layout)


class ResultDock(Dock):
    run_asked = Signal(str)
    closed = Signal(str)
    remedy_chosen = Signal(object)

    def __init__(self, parent: QWidget, name: str, title: str, description: str) -> None:
        super().__init__(parent, title, description, _BUTTONS)
        self.setObjectName(f"view-{name}")
        self.name = name
        self.report: Report | None = None
        self.view: ReportView | None = None
        self.pending: Pending | None = None
        self.on_show = False
        self.status = Status("not run")
        self.banner, self.placeholder = Banner(), Placeholder(title, description)
        self._layout = column(self.banner, self.placeholder, spacing=0)
        self._layout.setStretch(1, 1)
        body = configure(QWidget(self), layout=self._layout, focusPolicy=Qt.FocusPolicy.ClickFocus)
        body.setMinimumWidth(self.fontMetrics().height() * 21)
        self.setWidget(body)
        self._drawing = QTimer(self, singleShot=True, interval=0)
        self._drawing.timeout.connect(self._draw)
        self.visibilityChanged.connect(self._visibility_changed)
        for button in (self.banner.button, self.placeholder.button):
            button.clicked.connect(self._ask_to_run)

    @property
    def drawn(self) -> bool:
        return self.on_show and not self._drawing.isActive() and not (self.view and self.view.page.busy)

    def present(self, report: Report | None, status: Status) -> None:
        report = self.report = status.early or report
        self.status = status
        may_run = status.state in ("not run", "out of date", "failed")
        trouble = f"{_LEADS[status.state]} {status.explanation}" if status.explanation else ""
        if status.state == "out of date" and not trouble:
            trouble = _LEADS[status.state]
        self.banner.text.setText(trouble)
        self.banner.button.setVisible(may_run)
        self.banner.setVisible(report is not None and bool(trouble))
        self.placeholder.state.setText(status.explanation or ("Working…" if status.state == "running" else ""))
        self.placeholder.button.setVisible(may_run)
        self._drawing.start()

    def closeEvent(self, event: QCloseEvent) -> None:
        super().closeEvent(event)
        self.closed.emit(self.name)

    def _visibility_changed(self, visible: bool) -> None:
        self.on_show = visible
        self._drawing.start()

    def _draw(self) -> None:
        # A view that is out of sight is drawn when it comes to the front, which keeps a run of many views smooth.
        if self.on_show and self.report is not (self.view.report if self.view else None):
            self._show_report()
        if self.pending is not None:
            self.pending.show_state(self.status)

    def _show_report(self) -> None:
        if self.view is None:
            from mortgui.render import ReportView

            self.view = ReportView()
            self.pending = Pending(self.view)
            self.view.remedy_chosen.connect(self.remedy_chosen)
            self._layout.addWidget(self.view, 1)
        self.placeholder.setVisible(self.report is None)
        self.view.setVisible(self.report is not None)
        self.view.set_report(self.report)

    def _ask_to_run(self) -> None:
        self.run_asked.emit(self.name)
