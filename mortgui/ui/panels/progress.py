"""The Progress panel: a row for each job, and under them the latest messages."""

import time
from pathlib import Path

from PySide6.QtCore import QSize, QTimer, QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QProgressBar, QWidget

from mortgui.render.parts import label, link
from mortgui.ui.jobs import Job
from mortgui.ui.parts.widgets import Panel, column, configure, line_label, row, shrinkable
from mortgui.ui.services import Services

_MESSAGES_KEPT = 20
_BAR_STEPS = 1000


class JobRow(QWidget):
    def __init__(self, job: Job) -> None:
        super().__init__()
        self._job = job
        title, self.stage, self.elapsed = (
            line_label(job.title),
            line_label(role="muted"),
            line_label(),
        )
        self.bar = configure(
            QProgressBar(), maximum=_BAR_STEPS, textVisible=False, maximumHeight=8, accessibleName=job.title
        )
        self.cancel = link("Cancel")
        self.cancel.setAccessibleName(f"Cancel {job.title}")
        self.cancel.setEnabled(job.cancellable)
        self.cancel.clicked.connect(self._cancel)
        self.elapsed.setMinimumWidth(self.fontMetrics().horizontalAdvance("000.0 s"))
        layout = row(spacing=12)
        for widget, share in ((title, 3), (self.stage, 5), (self.bar, 3)):
            shrinkable(widget)
            layout.addWidget(widget, share)
        layout.addWidget(self.elapsed)
        layout.addWidget(self.cancel)
        self.setLayout(layout)
        self.refresh()

    def refresh(self) -> None:
        job = self._job
        self.stage.setText("Cancelling…" if job.cancelled else "Waiting" if job.started is None else job.stage)
        self.bar.setValue(round(job.fraction * _BAR_STEPS))
        self.elapsed.setText("" if job.started is None else f"{job.seconds:.1f} s")

    def _cancel(self) -> None:
        self._job.cancel()


class Message(QWidget):
    def __init__(self, text: str, file: Path | None) -> None:
        super().__init__()
        self.text, self._file = text, file
        layout = row(line_label(time.strftime("%H:%M"), "muted"), label(text), spacing=12)
        layout.setStretch(1, 1)
        if file is not None:
            button = link("Open")
            button.setAccessibleName(f"Open {file.name}")
            button.clicked.connect(self._open)
            layout.addWidget(button)
        self.setLayout(layout)

    def _open(self) -> None:
        QDesktopServices.openUrl(QUrl.fromLocalFile(str(self._file)))


class ProgressPanel(Panel):
    def __init__(self, services: Services) -> None:
        super().__init__()
        self._queue = services.queue
        self.rows: dict[Job, JobRow] = {}
        self.messages: list[Message] = []
        self._jobs, self._log = column(spacing=0), column(spacing=2)
        self.body.setContentsMargins(10, 4, 10, 4)
        self.body.setSpacing(2)
        self.body.addLayout(self._jobs)
        self.body.addLayout(self._log)
        self._timer = QTimer(self, interval=100)
        self._timer.timeout.connect(self._tick)
        self._queue.changed.connect(self._list_jobs)
        services.workspace.said.connect(self.say)
        services.workspace.exported.connect(self._exported)

    def minimumSizeHint(self) -> QSize:
        return QSize(super().minimumSizeHint().width(), self.fontMetrics().height() * 2)

    def say(self, text: str, file: Path | None = None) -> None:
        self.messages.insert(0, Message(text, file))
        self._log.insertWidget(0, self.messages[0])
        if len(self.messages) > _MESSAGES_KEPT:
            self.messages.pop().deleteLater()

    def _exported(self, file: Path) -> None:
        self.say(f"Saved {file}", file)

    def _list_jobs(self) -> None:
        for job in [job for job in self.rows if job not in self._queue.jobs]:
            ended = self.rows.pop(job)
            ended.hide()
            ended.deleteLater()
        for job in self._queue.jobs:
            if job.listed and job not in self.rows:
                self.rows[job] = JobRow(job)
                self._jobs.addWidget(self.rows[job])
        if not self.rows:
            self._timer.stop()
        elif not self._timer.isActive():
            self._timer.start()

    def _tick(self) -> None:
        for each in self.rows.values():
            each.refresh()
