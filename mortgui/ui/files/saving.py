"""Opening, saving and closing projects, without ever losing unsaved work."""

import re
from pathlib import Path

from mortgui.project.file import SUFFIX, Project, load_project, save_project
from mortgui.ui.forms.form import finish_typing
from mortgui.ui.jobs import Job
from mortgui.ui.parts import dialogs
from mortgui.ui.services import Services

_KIND = "MortGUI project"


def suggested_path(services: Services, suffix: str) -> Path:
    workspace = services.workspace
    folder = workspace.path.parent if workspace.path else services.preferences.last_folder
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
        if not path.exists():
            self._services.preferences.forget(path)

        def opened(project: Project) -> None:
            read = _stamped(path)
            if self.may_discard():
                # Answering Save may have written this very file, and then the window already shows it.
                if _stamped(path) == read or self._on_disk != _stamped(path):
                    self._on_disk = read
                    self._workspace.open(project, path, saved=True)
                self._services.preferences.remember(path)

        self._services.start(f"Opening {path.name}", lambda _: load_project(path), opened)

    def save(self) -> Job | None:
        self._finish_saving()
        path = self._workspace.path
        if path is None:
            return self.save_as()
        if path.exists() and _stamped(path) != self._on_disk:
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
        return job is not None and job.succeeded

    def _write(self, path: Path) -> Job:
        finish_typing(self._services.window)
        project = self._workspace.project

        def saved(_: None) -> None:
            self._on_disk = _stamped(path)
            self._workspace.mark_saved(project, path)
            self._services.preferences.remember(path)
            self._workspace.said.emit(f"Saved {path}")

        title = f"Saving {path.name}"
        self._saving = self._services.start(title, lambda _: save_project(path, project), saved, cancellable=False)
        return self._saving

    def _finish_saving(self) -> None:
        if self._saving is not None:
            self._services.queue.wait_for(self._saving)


def _stamped(path: Path) -> tuple[Path, int | None]:
    try:
        return path, path.stat().st_mtime_ns
    except OSError:
        return path, None
