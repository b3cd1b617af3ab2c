"""The open project, with its undo history. Panels change it and listen to it, and know nothing of each other."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QObject, Signal

from mortgui.errors import InputError
from mortgui.options import Options
from mortgui.project.project import Project
from mortgui.project.running import problems
from mortgui.study.study import Study

_UNDO_STEPS = 200


class Step(NamedTuple):
    label: str
    study: Study


class Workspace(QObject):
    opened = Signal()  # another project, or none
    study_changed = Signal()
    changed = Signal()  # anything at all, after the two above
    said = Signal(str)
    exported = Signal(Path)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.path: Path | None = None
        self.front = ""  # the view being looked at, which is saved but is no change worth a prompt
        self.problems: dict[str, str] = {}
        self.undo_steps: list[Step] = []
        self.redo_steps: list[Step] = []
        self._project: Project | None = None
        self._saved: Project | None = None

    @property
    def is_open(self) -> bool:
        return self._project is not None

    @property
    def project(self) -> Project:
        if self._project is None:
            raise RuntimeError("no project is open")
        return self._project

    @property
    def to_save(self) -> Project:
        return replace(self.project, front=self.front)

    @property
    def study(self) -> Study:
        return self.project.study

    @property
    def name(self) -> str:
        if self.path:
            return self.path.stem
        try:
            return self.study.data.population or "Untitled"
        except InputError:
            return "Untitled"

    @property
    def modified(self) -> bool:
        now, saved = self._project, self._saved
        if now is None or saved is None:
            return now is not None
        # Merely running the example is not work worth a prompt.
        new_results = self.path is not None and now.results is not saved.results
        return now.study is not saved.study or now.pinned is not saved.pinned or new_results

    def open(self, project: Project | None, path: Path | None = None, *, saved: bool = False) -> None:
        self._project, self._saved, self.path = project, project if saved else None, path
        self.undo_steps, self.redo_steps, self.front = [], [], project.front if project else ""
        self._find_problems()
        self.opened.emit()
        self.changed.emit()

    def mark_saved(self, project: Project, path: Path) -> None:
        self._saved, self.path = project, path
        self.changed.emit()

    def update(self, project: Project) -> None:
        """Takes new results, views or pins, which are outside the undo history."""
        self._project = project
        self._find_problems()
        self.changed.emit()

    def show_views(self, names: Iterable[str]) -> None:
        self.update(replace(self.project, views=tuple(dict.fromkeys([*self.project.shown, *names]))))

    def close_view(self, name: str) -> None:
        self.update(replace(self.project, views=tuple(each for each in self.project.shown if each != name)))

    def set_options(self, label: str, *groups: Options) -> None:
        self.change(label, self.study.including(*groups))

    def change(self, label: str, study: Study) -> None:
        if study.dataset is self.study.dataset and study.settings == self.study.settings:
            return
        self.undo_steps = [*self.undo_steps[1 - _UNDO_STEPS :], Step(label, self.study)]
        self.redo_steps = []
        self._set_study(study)

    def undo(self) -> None:
        self._move(self.undo_steps, self.redo_steps)

    def redo(self) -> None:
        self._move(self.redo_steps, self.undo_steps)

    def _move(self, source: list[Step], target: list[Step]) -> None:
        if source:
            step = source.pop()
            target.append(Step(step.label, self.study))
            self._set_study(step.study)

    def _set_study(self, study: Study) -> None:
        self._project = replace(self.project, study=study)
        self._find_problems()
        self.study_changed.emit()
        self.changed.emit()

    def _find_problems(self) -> None:
        self.problems = problems(self.study, self.project.shown) if self.is_open else {}
