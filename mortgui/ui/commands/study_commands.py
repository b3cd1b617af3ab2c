"""What the Edit and Analysis menus do to the open study."""

import time
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import QObject, QTimer

from mortgui.analyses import ANALYSES
from mortgui.errors import InputError
from mortgui.findings import CHOOSE_A_FILE
from mortgui.options import Imported
from mortgui.project.comparison import COMPARISON
from mortgui.project.keys import GROUPS, apply_changes
from mortgui.project.presets import STANDARD, Preset, apply_preset, new_project
from mortgui.report import Remedy
from mortgui.study.selection import Selection
from mortgui.study.study import Study
from mortgui.ui.forms.form import OptionsForm, accept_typing, finish_typing
from mortgui.ui.forms.table_editor import TableEditor
from mortgui.ui.jobs import Job
from mortgui.ui.parts import dialogs
from mortgui.ui.results.views import ViewArea
from mortgui.ui.runner import OVERVIEW
from mortgui.ui.services import Services
from mortgui.wording import counted, listed

_PRESET_ADVICE = "Your population, series and exclusions stay. Other settings are replaced; Edit > Undo restores them."


class StudyCommands(QObject):
    def __init__(self, services: Services, views: ViewArea) -> None:
        super().__init__(services.window)
        self._services, self._workspace, self._views = services, services.workspace, views
        self._run: list[Job] = []
        self._run_began = 0.0
        self._blocked = ""
        services.queue.changed.connect(self._report_run)
        views.run_asked.connect(self.run_view)
        views.remedy_chosen.connect(self.apply_remedy)

    def run_all(self) -> None:
        project = self._workspace.project
        answers = [name for name in (OVERVIEW, "fans") if name in project.shown]
        if self._views.front == "data" and set(project.results) <= {"data"} and answers:
            QTimer.singleShot(0, self, partial(self._views.bring_forward, answers[0]))  # two short pauses, not one long
        self._start(list(project.shown))

    def run_view(self, name: str = "") -> None:
        project, name = self._workspace.project, name or self._views.front
        if name:
            self._start([each for each in project.pinned if each in project.shown] if name == COMPARISON else [name])

    def open_view(self, name: str) -> None:
        """A quick analysis that has never been run starts by itself; a slow one waits, so its options can be set."""
        self._views.bring_forward(name)
        quick = name != COMPARISON and (not ANALYSES[name].slow or ANALYSES[name].only_asks(self._workspace.study))
        if quick and self._services.runner.status(name).state == "not run" and self._services.agree_to_memory([name]):
            self._services.runner.run([name])

    def open_every_view(self) -> None:
        self._workspace.show_views(ANALYSES)
        self._workspace.said.emit("Every view is open. Press Run.")

    def apply_remedy(self, remedy: Remedy) -> None:
        if wanted := [key for key, value in remedy.changes if value == CHOOSE_A_FILE]:
            self._import_for(wanted[0], remedy.label)
        else:
            self._apply(remedy.label, remedy.changes)

    def _import_for(self, key: str, label: str) -> None:
        """By the option's own editor, so that the file is read and previewed as it is from the Options panel."""
        group, _, name = key.partition(".")
        declared = {each.name: each for each in GROUPS[group].declared()}.get(name) if group in GROUPS else None
        if declared is not None and isinstance(declared.kind, Imported):
            editor = TableEditor(declared, declared.kind, self._services)
            editor.setParent(self._services.window)
            editor.hide()
            editor.entered.connect(lambda records: self._apply(label.rstrip("…"), [(key, records)]))
            editor.entered.connect(editor.deleteLater)
            editor.buttons["Import…"].click()

    def _apply(self, label: str, changes: Iterable[tuple[str, Any]]) -> None:
        study = self._workspace.study
        try:
            settings = apply_changes(study.settings, changes)
        except InputError as error:
            self._services.explain(f"Could not apply '{label}'.", error)
            return
        self._workspace.change(label, replace(study, settings=settings))
        self._workspace.said.emit(f"Applied '{label}'. Edit > Undo takes it back.")
        # A slow view that is not in front keeps its banner, rather than being started unasked.
        shown = self._workspace.project.shown
        self._start([name for name in shown if name == self._views.front or not ANALYSES[name].slow])

    def apply_preset(self, preset: Preset) -> None:
        finish_typing(self._services.window)
        if found := self._workspace.study.problems().keys() & {"selection.population", "selection.series"}:
            dialogs.explain(
                self._services.window, "Choose whose data to study first.", self._workspace.problems[min(found)]
            )
            return
        study, caveats = apply_preset(preset, self._workspace.study)
        study = new_project(study).study if preset is STANDARD else study
        detail = "\n\n".join([preset.description, *caveats, _PRESET_ADVICE])
        if (
            dialogs.ask(self._services.window, f"Set up {preset.title}?", detail, ("Set up and run", "Cancel"))
            == "Cancel"
        ):
            return
        self._workspace.change(preset.title, study)
        self._workspace.update(replace(self._workspace.project, views=preset.analyses))
        self._workspace.said.emit(" ".join([f"Set up {preset.title}.", *caveats]))
        self._views.bring_forward(preset.analyses[0])
        self._start(list(preset.analyses))

    def reset_settings(self) -> None:
        """Everything but the choice of population and series, which is what the study is of."""
        study = self._workspace.study
        subject = Selection(population=study.selection.population, series=study.selection.series)
        self._workspace.change("Reset all settings", new_project(Study(study.dataset).including(subject)).study)
        for form in self._services.window.findChildren(OptionsForm):
            form.discard_typing()

    def pin(self) -> None:
        project = self._workspace.project
        if not (current := project.current_results()):
            dialogs.explain(
                self._services.window, "There is nothing to pin yet.", "Press Run, and then pin the results."
            )
            return
        if project.pinned and project.pinned != current:
            detail = "The results that were pinned earlier will be lost."
            if dialogs.ask(self._services.window, "Replace the pinned run?", detail, ("Replace", "Cancel")) == "Cancel":
                return
        self._workspace.update(replace(self._workspace.project, pinned=current))
        self._views.add_comparison()
        self._workspace.said.emit(
            f"Pinned {counted(len(current), 'result')}. Change any setting and run: "
            "the Pinned and current view, under Report, shows what moved."
        )

    def unpin(self) -> None:
        self._workspace.update(replace(self._workspace.project, pinned={}))

    def _start(self, names: list[str]) -> None:
        if not accept_typing(self._services.window):
            return
        runner, self._blocked = self._services.runner, ""
        if not self._services.agree_to_memory(names):
            return
        self._run_began = self._run_began if self._run else time.monotonic()
        self._run += [job for job in runner.run(names) if job not in self._run]
        if blocked := [name for name in names if runner.status(name).state == "cannot run"]:
            reasons = " ".join(dict.fromkeys(runner.status(name).explanation for name in blocked))
            which = (
                listed(ANALYSES[name].title for name in blocked) if len(blocked) <= 3 else f"{len(blocked)} analyses"
            )
            self._blocked = f"{which} cannot run. {reasons}"
            self._workspace.said.emit(self._blocked)
        elif not self._run:
            self._workspace.said.emit("The results are up to date." if names else "Open a view to run.")

    def _report_run(self) -> None:
        if not self._run or any(job in self._services.queue.jobs for job in self._run):
            return
        jobs, self._run = self._run, []
        done = counted(sum(job.succeeded for job in jobs), "analysis", "analyses")
        words = [f"Finished {done} in {time.monotonic() - self._run_began:.1f} s."]
        if failed := [job.title for job in jobs if job.error is not None]:
            words.append(f"Failed: {listed(failed)}; each view says why.")
        if cancelled := sum(job.cancelled for job in jobs):
            words.append(f"{cancelled} cancelled.")
        self._workspace.said.emit(" ".join([*words, self._blocked]).strip())
