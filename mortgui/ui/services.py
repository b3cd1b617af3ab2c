"""What every part of one window works with."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

from PySide6.QtWidgets import QWidget

from mortgui.errors import InputError
from mortgui.project.memory import large_need
from mortgui.ui.crashes import report_crash
from mortgui.ui.jobs import Job, JobQueue, Lane, Work
from mortgui.ui.parts import dialogs
from mortgui.ui.preferences import Preferences
from mortgui.ui.runner import Runner
from mortgui.ui.workspace import Workspace


@dataclass(frozen=True)
class Services:
    window: QWidget
    preferences: Preferences
    workspace: Workspace
    queue: JobQueue
    runner: Runner
    _agreed: set[str] = field(default_factory=set)

    def start(
        self, title: str, work: Work, done: Callable[[Any], None], *, lane: Lane = "files", cancellable: bool = True
    ) -> Job:
        """Runs the work as a job, and passes its value to `done`. A failure is explained in a dialog."""

        def then(job: Job) -> None:
            if job.succeeded:
                done(job.value)
            elif job.error is not None:
                self.explain(f"{title} did not succeed.", job.error)

        return self.queue.add(Job(title, lambda: work, then, lane, cancellable=cancellable))

    def agree_to_memory(self, names: Iterable[str]) -> bool:
        """True unless running these would take a lot of memory, and the user would rather not."""
        due = [name for name in names if self.runner.status(name).state in ("not run", "out of date", "failed")]
        if (need := large_need(self.workspace.study, due)) and need not in self._agreed:
            if dialogs.ask(self.window, "This run needs a lot of memory.", need, ("Run", "Cancel")) == "Cancel":
                return False
            self._agreed.add(need)
        return True

    def explain(self, headline: str, error: BaseException) -> None:
        if isinstance(error, InputError):
            dialogs.explain(self.window, headline, str(error))
        else:
            report_crash(self.window, error)
