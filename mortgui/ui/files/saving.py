"""Opening, saving and closing projects, without ever losing unsaved work."""

import re
from dataclasses import replace
from pathlib import Path

from mortgui.errors import InputError
from mortgui.files import clear_stray_drafts, exists, is_folder
from mortgui.project.file import SUFFIX, Project, load_project, save_project
from mortgui.ui.forms.form import finish_typing
from mortgui.ui.jobs import Job
from mortgui.ui.parts import dialogs
from mortgui.ui.services import Services

_KIND = "MortGUI project"


def suggested_path(services: Services, suffix: str) -> Path:
    workspace = services.workspace
    reachable = workspace.path is not None and is_folder(workspace.path.parent)
    folder = workspace.path.parent if workspace.path and reachable else services.preferences.last_folder
    return folder / (re.sub(r'[<>:"/\\|?*\x00-\x1f]', "", workspace.name)[:100].strip() + suffix)


class ProjectFiles:
    def __init__(self, services: Services) -> None:
        self._services, self._workspace = services, services.workspace
        self._saving: Job | None = None
        self._on_disk: tuple[Path, int | None] | None = None  # the file as this window last read or wrote it

    def choose_and_open(self) -> None:
        folder = self._services.preferences.last_folder
        if path := dialogs.choose_file(self._services.window, "Open project", folder, f"{_KIND} (*{SUFFIX})"):
            self.open(path)

    def open(self, path: Path) -> None:
        if is_folder(path.parent) and not exists(path):  # a share that is lost may come back
            self._services.preferences.forget(path)

        def load(_: object) -> Project:
            clear_stray_drafts(path.parent)
            return load_project(path)

        def opened(project: Project) -> None:
            read = _stamped(path)
            if self.may_discard():
                # Answering Save may have written this very file, and then the window already shows it.
                if _stamped(path) == read or self._on_disk != _stamped(path):
                    self._on_disk = read
                    front = self._services.preferences.view_left(_version(read)) or project.front
                    self._workspace.open(replace(project, front=front), path, saved=True)
                self._services.preferences.remember(path)

        self._services.start(f"Opening {path.name}", load, opened)

    def save(self) -> Job | None:
        self._finish_saving()
        path = self._workspace.path
        if path is None:
            return self.save_as()
        if exists(path) and _stamped(path) != self._on_disk:
            detail = "It may have been saved from another window. Saving here replaces that version."
            answers = ("Save as…", "Replace", "Cancel")
            answer = dialogs.ask(self._services.window, f"{path.name} may have changed on disk.", detail, answers)
            if answer != "Replace":
                return None if answer == "Cancel" else self.save_as()
        return self._write(path)

    def save_as(self) -> Job | None:
        path = dialogs.choose_destination(
            self._services.window, "Save project", suggested_path(self._services, SUFFIX), _KIND
        )
        return None if path is None else self._write(path)

    def close(self) -> None:
        if self.may_discard():
            self._workspace.open(None)

    def may_discard(self) -> bool:
        """True once the open project is saved, or the user has said that it need not be."""
        if not self._saved_or_given_up():
            return False
        if self._on_disk is not None and self._on_disk[0] == self._workspace.path:
            self._services.preferences.leave_view(_version(self._on_disk), self._workspace.front)
        return True

    def rescue(self, error: Exception) -> bool:
        """After a failure on the way out: True only if the user would rather leave than save."""
        if not self._workspace.is_open:
            return True
        detail = f"{str(error) or type(error).__name__}\n\nYour study is still open, and can be saved somewhere else."
        answers = ("Save as…", "Exit without saving", "Cancel")
        answer = dialogs.ask(self._services.window, "MortGUI could not close safely.", detail, answers)
        if answer == "Save as…":
            self.save_as()
        return answer == "Exit without saving"

    def _saved_or_given_up(self) -> bool:
        finish_typing(self._services.window)
        self._finish_saving()
        if not self._workspace.modified:
            return True
        answer = dialogs.ask(
            self._services.window,
            f"Save the changes to {self._workspace.name}?",
            "Otherwise they will be lost.",
            ("Save", "Don't save", "Cancel"),
        )
        if answer != "Save":
            return answer != "Cancel"
        job = self.save()
        self._finish_saving()
        # A save that failed may have been followed by one somewhere else.
        return job is not None and self._saving is not None and self._saving.succeeded

    def _write(self, path: Path) -> Job:
        finish_typing(self._services.window)
        project = self._workspace.to_save

        def ended(job: Job) -> None:
            if job.error is not None:
                self._offer_another_place(path, job.error)
                return
            self._on_disk = _stamped(path)
            self._workspace.mark_saved(project, path)
            self._services.preferences.remember(path)
            self._workspace.said.emit(f"Saved {path}")

        job = Job(f"Saving {path.name}", lambda: lambda _: save_project(path, project), ended, "files")
        job.cancellable, self._saving = False, job
        return self._services.queue.add(job)

    def _offer_another_place(self, path: Path, error: BaseException) -> None:
        reason = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
        question, detail = f"{path.name} was not saved.", f"{reason}\n\nYour study is still open."
        if dialogs.ask(self._services.window, question, detail, ("Save as…", "Cancel")) != "Cancel":
            self.save_as()

    def _finish_saving(self) -> None:
        while self._saving is not None and self._saving in self._services.queue.jobs:
            self._services.queue.wait_for(self._saving)


def _version(stamped: tuple[Path, int | None]) -> str:
    return f"{stamped[1]} {stamped[0].absolute()}"


def _stamped(path: Path) -> tuple[Path, int | None]:
    try:
        return path, path.stat().st_mtime_ns
    except OSError:
        return path, None
