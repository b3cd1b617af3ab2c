"""The import dialog: the sheets, their cells, the corrections and the result."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import (
    QListWidget,
    QListWidgetItem,
    QWidget,
)

from mortgui.engine.data import Dataset
from mortgui.errors import InputError
from mortgui.importers import ImportOptions, write_template
from mortgui.importers.counts.reading import Survey, survey
from mortgui.importers.files.sheet import CellError, Sheet
from mortgui.render.parts import label, link, tooltip
from mortgui.ui.importing.base import PreviewDialog, button
from mortgui.ui.importing.clipboard import pasted_range
from mortgui.ui.importing.corrections import Corrections
from mortgui.ui.importing.grid import COLOURS, RawGrid, legend_chip
from mortgui.ui.importing.preview import Preview
from mortgui.ui.jobs import Job
from mortgui.ui.parts import dialogs
from mortgui.ui.parts.widgets import Panel, WrappingRow, column, line_label, row, shrinkable


class ImportDialog(PreviewDialog):
    """`dataset` is set once the dialog is accepted, with the previewed series first."""

    corrections: Corrections

    def __init__(self, sources: Sequence[Any], parent: QWidget | None = None, sheets: Sequence[Sheet] = ()) -> None:
        """`sheets` are the sources' own, if they have been loaded already."""
        super().__init__("Import deaths and exposures", parent)
        self.dataset: Dataset | None = None
        self._batches = [list(sources)]
        self._survey = Survey(sheets)
        self._loaded_with: object = self._loading(ImportOptions())

        self.sheets, self.grid, self.corrections, self.preview = QListWidget(), RawGrid(), Corrections(), Preview()
        self.undo_button = button("Remove last added", self._remove_last)
        self.range_button = link("Read only the selected cells", self._use_selection)
        self._sheet_title = line_label("", "strong")
        self._chips = {kind: legend_chip(kind) for kind in COLOURS}
        self._lay_out()

        self.sheets.currentRowChanged.connect(self._show_sheet)
        self.sheets.itemChanged.connect(self._tick)
        self.grid.role_chosen.connect(self.corrections.set_role)
        self.corrections.changed.connect(self._read)
        self._show_sheet()
        self._read()

    def _lay_out(self) -> None:
        self.sheets.setAccessibleName("Files and sheets to read")
        self.sheets.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.sheets.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        form = Panel()
        form.body.setContentsMargins(0, 0, 0, 0)
        form.body.addWidget(self.corrections)
        left = column(label("Files and sheets", "strong"))
        left.addWidget(self.sheets, 3)
        left.addWidget(form, 5)
        above = row(self._sheet_title, self.range_button)
        above.setStretch(0, 1)
        middle = column(self.grid, WrappingRow(*self._chips.values(), spacing=4))
        middle.insertLayout(0, above)
        shrinkable(self._sheet_title)
        self._arrange(
            (left, middle, column(self.preview)),
            (0.21, 0.47, 0.32),
            button("Add files…", self._add_files),
            button("Paste a range", self.paste),
            self.undo_button,
            button("Blank template…", self._save_template),
        )

    def add(self, sources: Sequence[Any]) -> None:
        self._batches.append(list(sources))
        self._read()

    def paste(self) -> None:
        if pasted := pasted_range():
            self.add([pasted])
        else:
            self.status.setText("The clipboard holds no table. Copy one with its headings, then paste.")

    def accept(self) -> None:
        self.corrections.finish_typing()
        found, first = self.preview.dataset, self.preview.member
        if self._reading is None and found and first:
            members = sorted(found, key=lambda member: (member.population != first.population, member is not first))
            self.dataset = Dataset(tuple(members))
            super().accept()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Paste):
            self.paste()
        else:
            super().keyPressEvent(event)

    def _read(self) -> None:
        self._stop_reading()
        self.undo_button.setVisible(len(self._batches) > 1)
        try:
            options = self.corrections.options()
        except InputError as error:
            self.status.clear()
            self.preview.show_error(str(error))
            return
        sources = [source for batch in self._batches for source in batch]
        loading = self._loading(options)
        sheets = self._survey.sheets if loading == self._loaded_with else ()
        work = partial(survey, sources, options, sheets=sheets)
        self.status.setText("Reading…")
        self._reading = self._queue.add(Job("Reading the data", lambda: work, partial(self._show, loading), "files"))

    def _loading(self, options: ImportOptions) -> object:
        """What the raw cells depend on."""
        return len(self._batches), options.encoding, options.delimiter

    def _show(self, loading: object, job: Job) -> None:
        if job is not self._reading:
            return
        self._reading = None
        self.status.clear()
        failure = InputError(f"Reading failed unexpectedly ({job.error!r}). Save the table alone as .xlsx and retry.")
        self._survey, self._loaded_with = job.value if job.succeeded else Survey(error=failure), loading
        addresses = [sheet.address for sheet in self._survey.sheets]
        if addresses and self.corrections.keep_only(addresses):
            self._read()
            return
        self._list_sheets()
        if self._survey.dataset is None:
            self.preview.show_error(str(self._survey.error))
        else:
            self.preview.show_dataset(self._survey.dataset)
            self.import_button.setEnabled(True)

    def _list_sheets(self) -> None:
        found, current = self._survey, self.sheets.currentItem()
        held: dict[str, dict[str, None]] = {}
        for piece in found.findings.pieces:
            held.setdefault(piece.sheet.address, {})[piece.said.measure or "unlabelled"] = None
        # Once the user is working on a sheet it stays in front; at first, the one at fault or the first with data.
        wanted = [current.data(Qt.ItemDataRole.UserRole)] if current else []
        wanted += [found.error.address] if isinstance(found.error, CellError) else []
        addresses = [sheet.address for sheet in found.sheets]
        several_files = len({sheet.path for sheet in found.sheets}) > 1
        self.sheets.blockSignals(True)
        self.sheets.clear()
        for sheet in found.sheets:
            name = f"{sheet.name} ({sheet.file})" if sheet.name and several_files else sheet.name or sheet.file
            item = QListWidgetItem(f"{name} – {', '.join(held[sheet.address])}" if sheet.address in held else name)
            item.setData(Qt.ItemDataRole.UserRole, sheet.address)
            item.setToolTip(tooltip(sheet.label))
            ignored = sheet.address in self.corrections.ignored
            item.setCheckState(Qt.CheckState.Unchecked if ignored else Qt.CheckState.Checked)
            if sheet.address not in held:
                item.setForeground(self.palette().placeholderText())
            self.sheets.addItem(item)
        self.sheets.setCurrentRow(next((addresses.index(each) for each in (*wanted, *held) if each in addresses), 0))
        self.sheets.blockSignals(False)
        self._show_sheet()

    def _show_sheet(self) -> None:
        index = self.sheets.currentRow()
        sheet: Sheet | None = self._survey.sheets[index] if index >= 0 else None
        self._sheet_title.setText(sheet.label if sheet else "")
        self.grid.show_sheet(sheet, self._survey.findings, self._survey.error)
        self.corrections.show_sheet(sheet.address if sheet else "")
        self.range_button.setEnabled(sheet is not None)
        kinds = self.grid.cells.kinds() if self.grid.cells else []
        for kind, chip in self._chips.items():
            chip.setVisible(kind in kinds)

    def _tick(self, item: QListWidgetItem) -> None:
        self.corrections.ignored ^= {item.data(Qt.ItemDataRole.UserRole)}
        self._read()

    def _use_selection(self) -> None:
        if cell_range := self.grid.selected_range():
            self.corrections.enter("range", cell_range)
        else:
            self.status.setText("First select the table in the grid, with its headings.")

    def _folder(self) -> Path:
        paths = [Path(source) for source in self._batches[0] if isinstance(source, str | Path)]
        return paths[0].absolute().parent if paths else Path.home()

    def _add_files(self) -> None:
        if paths := dialogs.choose_files(self, "Add deaths or exposures", self._folder(), dialogs.data_kinds()):
            self.add(paths)

    def _remove_last(self) -> None:
        self._batches.pop()
        self._loaded_with = None
        self._read()

    def _save_template(self) -> None:
        suggested = self._folder() / "Deaths and exposures.xlsx"
        if path := dialogs.choose_destination(self, "Save a blank template", suggested, "Excel workbook"):

            def saved(job: Job) -> None:
                if job.error:
                    dialogs.explain(self, "The template was not saved.", str(job.error))
                else:
                    self.status.setText(f"Saved {path.name}. Fill it in, then open it.")

            self._queue.add(Job("Saving", lambda: lambda _: write_template(path), saved, "files", cancellable=False))
