"""The ways in for data: files, folders, the clipboard and the example. A failed import changes nothing."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal

from mortgui.engine.data import Dataset
from mortgui.progress import Progress
from mortgui.project.adding import clashes, named_briefly, with_more_data
from mortgui.project.file import SUFFIX
from mortgui.project.keys import with_own_records
from mortgui.project.presets import new_project
from mortgui.project.project import with_new_data
from mortgui.study.study import Study
from mortgui.ui.files.saving import ProjectFiles
from mortgui.ui.parts import dialogs
from mortgui.ui.services import Services


class DataOpener(QObject):
    run_asked = Signal()

    def __init__(self, services: Services, projects: ProjectFiles) -> None:
        super().__init__(services.window)
        self._services, self._workspace, self._projects = services, services.workspace, projects

    def open_paths(self, paths: Sequence[Path]) -> None:
        """Whatever was dropped on the window or named on the command line."""
        if project := next((path for path in paths if path.suffix.lower() == SUFFIX), None):
            self._projects.open(project)
        elif paths:
            self._read(paths, self._start_study)

    def choose_files(self) -> None:
        self.open_paths(self._chosen_files("Open data: choose deaths and exposures together"))

    def choose_folder(self) -> None:
        if folder := self._chosen_folder("Open a folder of data"):
            self.open_paths([folder])

    def paste(self) -> None:
        from mortgui.ui.importing.clipboard import pasted_range

        if pasted := pasted_range():
            self._read([pasted], self._start_study)
        else:
            advice = "In your spreadsheet, select the table with its headings, copy it, and then paste here."
            dialogs.explain(self._services.window, "There is no table on the clipboard.", advice)

    def replace_data(self) -> None:
        if paths := self._chosen_files("Replace the data, keeping every setting"):
            self._read(paths, self._replace)

    def add_data(self) -> None:
        if paths := self._chosen_files("Add populations to this study"):
            self._read(paths, self._add)

    def add_folder(self) -> None:
        if folder := self._chosen_folder("Add a folder of populations to this study"):
            self._read([folder], self._add)

    def open_example(self) -> None:
        def make(_: object) -> Dataset:
            from mortgui.example_data import example_dataset

            return example_dataset()

        def made(dataset: Dataset) -> None:
            if self._projects.may_discard():
                self._workspace.open(new_project(Study(dataset)), saved=True)
                self.run_asked.emit()

        self._services.start("Opening the simulated example", make, made)

    def save_template(self) -> None:
        from mortgui.importers import write_template

        services = self._services
        suggested = services.preferences.last_folder / "Deaths and exposures.xlsx"
        if path := dialogs.choose_destination(services.window, "Save a blank template", suggested, "Excel workbook"):
            services.start(
                "Saving the template", lambda _: write_template(path), lambda _: self._workspace.exported.emit(path)
            )

    def _chosen_files(self, title: str) -> list[Path]:
        services = self._services
        return dialogs.choose_files(services.window, title, services.preferences.last_folder, dialogs.data_kinds())

    def _chosen_folder(self, title: str) -> Path | None:
        return dialogs.choose_folder(self._services.window, title, self._services.preferences.last_folder)

    def _read(self, sources: Sequence[Any], use: Callable[[Dataset], None]) -> None:
        from mortgui.importers import read_if_certain
        from mortgui.importers.opening import Glimpse, glimpse
        from mortgui.importers.records.corrections import RecordOptions
        from mortgui.importers.records.grouped import as_dataset
        from mortgui.importers.records.reading import Survey, survey
        from mortgui.ui.importing.record_dialog import RecordDialog

        def read(progress: Progress) -> Dataset | Survey | Glimpse:
            if (dataset := read_if_certain(*sources, progress=progress)) is not None:
                return dataset
            seen = glimpse(sources)
            return (
                survey("experience", sources[0], RecordOptions(), progress, seen.sheets) if seen.holds_spells else seen
            )

        def ended(found: Dataset | Survey | Glimpse) -> None:
            if isinstance(found, Survey):
                if (records := RecordDialog.ask("experience", sources[0], found, self._services.window)) is not None:
                    self._services.start("Counting the exposure", lambda _: as_dataset(records), ended)
            elif (dataset := self._preview(sources, found.sheets) if isinstance(found, Glimpse) else found) is not None:
                if isinstance(sources[0], Path):
                    self._services.preferences.last_folder = sources[0].absolute().parent
                use(dataset)

        self._services.start("Reading the data", read, ended)

    def _preview(self, sources: Sequence[Any], sheets: Sequence[Any]) -> Dataset | None:
        from mortgui.ui.importing import ImportDialog

        dialog = ImportDialog(sources, self._services.window, sheets)
        dataset = dialog.dataset if dialog.exec() else None
        dialog.deleteLater()
        return dataset

    def _start_study(self, dataset: Dataset) -> None:
        if self._projects.may_discard():
            self._workspace.open(replace(new_project(_as_previewed(Study(dataset))), front="data"))
            self._workspace.said.emit("Check the ages and years on the left, then press Run.")
            self._services.runner.run(["data"])

    def _add(self, dataset: Dataset) -> None:
        if not self._workspace.is_open:
            return
        answer = "Keep both"
        if clashing := clashes(self._workspace.study.dataset, dataset):
            answer = dialogs.ask(
                self._services.window,
                f"The study already has other figures for {named_briefly([each.label for each in clashing])}.",
                "Keep both gives the new ones a name of their own. Replace puts them in place of the old.",
                ("Keep both", "Replace", "Cancel"),
            )
        if answer != "Cancel":
            study, account = with_more_data(
                self._workspace.study, dataset, "replace" if answer == "Replace" else "keep both"
            )
            self._workspace.change("Add data", study)
            self._workspace.said.emit(account)

    def _replace(self, dataset: Dataset) -> None:
        if not self._workspace.is_open:
            return
        self._workspace.change("Replace the data", _as_previewed(with_new_data(self._workspace.study, dataset)))
        study = self._workspace.study
        if not study.problems():
            self._workspace.said.emit("The data are now {}, {}-{}.".format(study.data.label, *study.years))
        self.run_asked.emit()


def _as_previewed(study: Study) -> Study:
    """The preview puts first the series that the user chose there. A scheme's records come with its data."""
    study = replace(study, settings=with_own_records(study.settings, study.dataset))
    first = study.dataset.members[0]
    if first is study.dataset.choose(first.population):
        return study
    population = first.population if len(study.dataset.populations) > 1 else None
    return study.including(study.selection.changed(population=population, series=first.series))
