"""Long work, off the window's thread. A worker touches no Qt object: the window polls it."""

import gc
import logging
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal

from PySide6.QtCore import QCoreApplication, QEventLoop, QObject, Qt, QTimer, Signal

from mortgui.errors import OUT_OF_MEMORY, Cancelled, InputError
from mortgui.progress import Progress

log = logging.getLogger(__name__)

Work = Callable[[Progress], Any]
Lane = Literal["compute", "files", "window"]

# Saving has a lane of its own, so that it keeps its order and never waits behind a long analysis.
_AT_ONCE: dict[Lane, int] = {"compute": 2, "files": 1, "window": 1}
_POLL_MS = 15
_STEPS_SECONDS = 0.015
_GIVE_WAY = (0.025, 0.25)  # seconds since the last poll


@dataclass(eq=False)
class Job:
    """`prepare` runs on the window's thread when the job's turn comes, and returns the work for the worker.

    In the window lane the work returns an iterator instead, which is advanced a step at a time between events.
    `then` is called on the window's thread however the job ends. The job waits for those in `after` to end, and
    for the one that it is `behind` to end or to `offer` a first result.
    """

    title: str
    prepare: Callable[[], Work]
    then: Callable[["Job"], None] = lambda job: None
    lane: Lane = "compute"
    after: tuple["Job", ...] = ()
    cancellable: bool = True
    listed: bool = True
    behind: "Job | None" = None

    fraction: float = 0.0
    stage: str = ""
    started: float | None = None
    ended: float | None = None
    cancelled: bool = False
    value: Any = None
    early: Any = None
    error: BaseException | None = None
    _offered: Any = field(default=None, repr=False)
    _polled: float = field(default=0.0, repr=False)
    _thread: threading.Thread | None = field(default=None, repr=False)

    @property
    def succeeded(self) -> bool:
        return self.ended is not None and self.error is None and not self.cancelled

    @property
    def seconds(self) -> float:
        return 0.0 if self.started is None else (self.ended or time.monotonic()) - self.started

    def cancel(self) -> None:
        if self.cancellable:
            self.cancelled = True

    def offer(self, early: Any) -> None:
        """For the worker: a partial result, which becomes `early` at the next poll."""
        self._offered = early

    def _report(self, fraction: float, stage: str) -> None:
        if self.cancelled:
            raise Cancelled
        self.fraction, self.stage = fraction, stage
        # A late poll means that the window is busy drawing, which it does far sooner with Python to itself.
        while self.lane == "compute" and _GIVE_WAY[0] < time.monotonic() - self._polled < _GIVE_WAY[1]:
            time.sleep(0.005)

    def _start(self) -> None:
        self.started = time.monotonic()
        self._attempt(self._start_steps if self.lane == "window" else self._start_thread)

    def _start_steps(self) -> None:
        self.value = self.prepare()(Progress(self._report))

    def _start_thread(self) -> None:
        self._thread = threading.Thread(target=self._run, args=(self.prepare(),), name=f"job: {self.title}")
        self._thread.start()

    def _run(self, work: Work) -> None:
        def compute() -> None:
            self.value = work(Progress(self._report))

        self._attempt(compute)
        self.ended = time.monotonic()

    def _step(self) -> None:
        def advance() -> None:
            if self.cancelled:
                self.value.close()
            pause_at = time.monotonic() + _STEPS_SECONDS
            for _ in self.value:
                if time.monotonic() > pause_at:
                    return
            self.ended = time.monotonic()

        self._attempt(advance)

    def _attempt(self, action: Callable[[], None]) -> None:
        try:
            action()
        except Cancelled:
            self.cancelled, self.ended = True, time.monotonic()
        except MemoryError:
            self.error, self.ended = InputError(OUT_OF_MEMORY), time.monotonic()
        except Exception as error:
            if not isinstance(error, InputError):
                log.exception("%s failed", self.title)
            # Without the traceback, whose frames would keep the job's arrays alive.
            self.error, self.ended = error.with_traceback(None), time.monotonic()


class JobQueue(QObject):
    changed = Signal()
    offered = Signal()  # a job has a new `early` result
    _ended = Signal(object)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.jobs: list[Job] = []
        self._delivering: set[Job] = set()
        self._timer = QTimer(self, interval=_POLL_MS)
        self._timer.timeout.connect(self._poll)
        # Queued, so that polling goes on while a job's ending shows a dialog.
        self._ended.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    @property
    def busy(self) -> bool:
        return bool(self.jobs)

    def add(self, job: Job) -> Job:
        self.jobs.append(job)
        self._timer.start()
        self.changed.emit()
        return job

    def cancel_all(self) -> None:
        for job in self.jobs:
            job.cancel()

    def wait_for(self, job: Job) -> None:
        """Returns when the job has ended. The window repaints meanwhile, but takes no input."""
        # Not a nested event loop, which would refuse to run once the application has been told to quit.
        while job in self.jobs:
            time.sleep(0.002)
            QCoreApplication.processEvents(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)

    def shut_down(self) -> None:
        """Cancels what can be cancelled, and lets saves finish."""
        while self.jobs:
            self.cancel_all()
            self.wait_for(self.jobs[0])

    def _poll(self) -> None:
        for job in list(self.jobs):
            job._polled = time.monotonic()
            if job.ended is None:
                self._advance(job)
            if job.ended is None and job.early is not job._offered:
                job.early = job._offered
                self.offered.emit()
            if job.ended is not None and job not in self._delivering:
                self._delivering.add(job)
                self._ended.emit(job)

    def _advance(self, job: Job) -> None:
        if job.started is not None:
            if job.lane == "window":
                job._step()
        elif job.cancelled:
            job.ended = time.monotonic()
        elif self._may_start(job):
            job._start()

    def _may_start(self, job: Job) -> bool:
        running = sum(each.lane == job.lane and each.started is not None and each.ended is None for each in self.jobs)
        held = job.behind is not None and job.behind in self.jobs and job.behind.early is None
        return running < _AT_ONCE[job.lane] and not held and not any(earlier in self.jobs for earlier in job.after)

    def _deliver(self, job: Job) -> None:
        if job._thread is not None:
            job._thread.join()
        self.jobs.remove(job)
        self._delivering.remove(job)
        if not self.jobs:
            self._timer.stop()
        self.changed.emit()  # first, or the job would stay listed behind any dialog that its ending shows
        job.then(job)


class Collector(QObject):
    """Collects garbage on the window's thread alone: a chart freed by a worker's collection would crash Qt."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        gc.disable()
        timer = QTimer(self, interval=250)
        timer.timeout.connect(self._collect)
        timer.start()

    def _collect(self) -> None:
        due = [count > limit for count, limit in zip(gc.get_count(), gc.get_threshold(), strict=True)]
        if due[0]:
            gc.collect(2 if due[2] else 1 if due[1] else 0)
