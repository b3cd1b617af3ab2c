"""Unsaved work is copied to a recovery file. Each window locks its own, so only a dead window's is offered."""

import contextlib
import time
import uuid
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer

from mortgui.files import clear_stray_drafts, exists
from mortgui.project.file import SUFFIX, Project, load_project, save_project
from mortgui.ui.jobs import Job, Work
from mortgui.ui.parts import dialogs
from mortgui.ui.services import Services

_EVERY_MS = 20_000
_PARTS = (SUFFIX, ".txt", ".lock")


class RecoveryFile:
    """A project, a note of its name and of where it belongs, and a lock held while its window lives."""

    def __init__(self, project: Path) -> None:
        self.project = project
        self._note = project.with_suffix(".txt")
        self.lock = QLockFile(str(project.with_suffix(".lock")))
        self.lock.setStaleLockTime(0)  # stale only when its process has gone, however old

    def take_over(self) -> bool:
        """True unless a living window holds it.

        Qt never frees a lock that is empty or names another computer, as on pooled desktops. But it removes one on
        request only if the system's own lock on it is free, which is the real test of whether its window lives.
        """
        if self.lock.tryLock(0) or (self.lock.removeStaleLockFile() and self.lock.tryLock(0)):
            return True
        return self.lock.error() != QLockFile.LockError.LockFailedError  # no lock can be made, as on a full disk

    def write(self, project: Project, name: str, origin: Path | None) -> None:
        self._note.write_text(f"{origin or ''}\n{name}", encoding="utf-8", errors="replace")
        save_project(self.project, project)

    def described(self) -> tuple[str, Path | None]:
        try:
            origin, _, name = self._note.read_text(encoding="utf-8", errors="replace").partition("\n")
        except OSError:
            origin = name = ""
        return name or "a study", Path(origin) if origin else None

    def delete(self) -> None:
        for path in (self.project, self._note):
            with contextlib.suppress(OSError):
                path.unlink()


class Autosave(QObject):
    def __init__(self, services: Services) -> None:
        super().__init__(services.window)
        self._services, self._workspace = services, services.workspace
        self._folder = services.preferences.folder / "recovery"
        self._file = RecoveryFile(self._folder / f"{uuid.uuid4().hex}{SUFFIX}")
        self._held: Project | None = None
        self._warned = False
        self._timer = QTimer(self, interval=_EVERY_MS)
        self._timer.timeout.connect(self.save)
        self._timer.start()
        self._workspace.opened.connect(self._discard)
        self._workspace.changed.connect(self._discard_if_saved)

    def save(self) -> None:
        workspace, file = self._workspace, self._file
        if not workspace.modified or workspace.project is self._held:
            return
        with contextlib.suppress(OSError):
            self._folder.mkdir(parents=True, exist_ok=True)
        if not (file.lock.isLocked() or file.lock.tryLock(0)):
            self._warn(f"The folder {self._folder} cannot be written to.")
            return
        self._held = workspace.project
        project, name, origin = workspace.to_save, workspace.name, workspace.path
        self._in_turn(lambda _: file.write(project, name, origin))

    def offer_recovery(self) -> None:
        """Also clears away what dead windows left that holds no work."""
        clear_stray_drafts(self._folder)
        paths: set[Path] = set()
        with contextlib.suppress(OSError):
            paths = {path.with_suffix(SUFFIX) for path in self._folder.iterdir() if path.suffix in _PARTS}
        for path in sorted(paths - {self._file.project}, key=lambda each: (exists(each), -_modified(each))):
            orphan = RecoveryFile(path)
            if orphan.take_over():
                if not exists(path):
                    orphan.delete()
                elif self._offer(orphan):
                    return
                orphan.lock.unlock()

    def stop(self) -> None:
        """For a clean exit, once no job is running."""
        self._timer.stop()
        self._file.delete()
        self._file.lock.unlock()

    def _offer(self, orphan: RecoveryFile) -> bool:
        name, origin = orphan.described()
        when = time.strftime("%d %B %Y at %H:%M", time.localtime(_modified(orphan.project)))
        detail = f"MortGUI did not close properly. Your unsaved work was last copied on {when}."
        answer = dialogs.ask(
            self._services.window, f"Recover {name}?", detail, ("Recover", "Discard", "Ask me next time")
        )
        if answer == "Discard":
            orphan.delete()
        if answer != "Recover":
            return False
        job = self._services.start(f"Recovering {name}", lambda _: load_project(orphan.project), lambda _: None)
        self._services.queue.wait_for(job)
        if job.succeeded:
            self._workspace.open(job.value, origin)
            # The orphan becomes this window's own file, so that the work is never without a copy.
            self._file, self._held = orphan, job.value
        return job.succeeded

    def _discard_if_saved(self) -> None:
        if not self._workspace.modified:
            self._discard()

    def _discard(self) -> None:
        if self._held is not None:
            self._held, file = None, self._file
            self._in_turn(lambda _: file.delete())

    def _in_turn(self, work: Work) -> None:
        self._services.queue.add(Job("Autosave", lambda: work, self._ended, "files", cancellable=False, listed=False))

    def _ended(self, job: Job) -> None:
        if job.error is not None:
            self._held = None
            self._warn(str(job.error))

    def _warn(self, reason: str) -> None:
        if not self._warned:
            self._warned = True
            self._workspace.said.emit(f"Autosave is not working, so save your project often. {reason}")


def _modified(path: Path) -> float:
    try:
        return path.stat().st_mtime
    except OSError:
        return 0.0
