"""The spare end of the toolbar: the latest message, and how far the jobs have got while there are any."""

import time
from pathlib import Path

from PySide6.QtCore import QTimer, QUrl, Signal
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QProgressBar, QSizePolicy, QWidget

from mortgui.render.parts import link
from mortgui.ui.jobs import Job
from mortgui.ui.parts.widgets import ElidedLabel, configure, row
from mortgui.ui.services import Services

_BAR_STEPS = 1000
_FRESH_SECONDS = 0.5


class StatusLine(QWidget):
    details_asked = Signal()

    def __init__(self, services: Services) -> None:
        super().__init__()
        self._queue, self._workspace = services.queue, services.workspace
        self._batch: list[Job] = []  # since the queue was last empty
        self._file: Path | None = None
        self._said_at = 0.0
        self.message, self.activity = ElidedLabel(lines=2), ElidedLabel(lines=2)
        self.message.setProperty("role", "")
        self.bar = configure(
            QProgressBar(),
            maximum=_BAR_STEPS,
            textVisible=False,
            fixedHeight=8,
            fixedWidth=90,
            accessibleName="Progress",
        )
        self.open_file = link("Open", self._open, "Open the file")
        self.details = link("Details", self.details_asked.emit, "Each job, and the earlier messages")
        layout = row(spacing=8)
        for widget, share in ((self.message, 3), (self.open_file, 0), (self.activity, 2), (self.bar, 0)):
            layout.addWidget(widget, share)
        layout.addWidget(self.details)
        layout.setContentsMargins(4, 0, 0, 0)
        self.setLayout(layout)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self._timer = QTimer(self, interval=100)
        self._timer.timeout.connect(self._refresh)
        self._queue.changed.connect(self._jobs_changed)
        self._workspace.opened.connect(self._clear)
        self._workspace.said.connect(self._say)
        self._workspace.exported.connect(self._exported)
        self._clear()

    def _say(self, text: str, file: Path | None = None) -> None:
        self._file, self._said_at = file, time.monotonic()
        self.message.show_text(text)
        self.open_file.setVisible(file is not None)
        self._refresh()

    def _clear(self) -> None:
        self._say("")

    def _exported(self, file: Path) -> None:
        self._say(f"Saved {file}", file)

    def _open(self) -> None:
        QDesktopServices.openUrl(QUrl.fromLocalFile(str(self._file)))

    def _jobs_changed(self) -> None:
        jobs = [job for job in self._queue.jobs if job.listed]
        if jobs and not self._batch:
            if time.monotonic() - self._said_at > _FRESH_SECONDS:  # or else it is about these jobs
                self._clear()
            self._timer.start()
        self._batch = list(dict.fromkeys([*self._batch, *jobs])) if jobs else []
        self._refresh()

    def _refresh(self) -> None:
        left = [job for job in self._batch if job in self._queue.jobs]
        self.activity.setVisible(bool(left))
        self.bar.setVisible(bool(left))
        self.message.setVisible(bool(self.message.text()) or not left)
        self.details.setVisible(self._workspace.is_open)
        if not left:
            self._timer.stop()
            return
        job = next((each for each in left if each.started is not None), left[0])
        stage = "cancelling" if job.cancelled else job.stage
        words = [job.title + f": {stage}" * bool(stage), f"{job.seconds:.0f} s"]
        self.activity.show_text(", ".join(words + [f"and {len(left) - 1} more"] * (len(left) > 1)))
        done = len(self._batch) - len(left) + sum(each.fraction for each in left)
        self.bar.setValue(round(_BAR_STEPS * done / len(self._batch)))
