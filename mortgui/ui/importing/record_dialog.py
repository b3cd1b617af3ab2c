"""The preview of members, a curve or experience: the cells, the corrections, and the rows as understood."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QPushButton, QWidget

from mortgui.errors import InputError
from mortgui.findings import Remedy
from mortgui.importers.files.sheet import CellError
from mortgui.importers.records.reading import ROLES, Survey, survey
from mortgui.options import Records
from mortgui.render.notes import NoteList
from mortgui.render.parts import label, link
from mortgui.report import Note
from mortgui.ui.forms.records_dialog import rows_view
from mortgui.ui.importing.base import PreviewDialog
from mortgui.ui.importing.record_corrections import RecordCorrections, RecordGrid
from mortgui.ui.jobs import Job
from mortgui.ui.parts.widgets import Panel, column, line_label, row, shrinkable
from mortgui.wording import counted

_TITLES = {"members": "Import members", "curve": "Import a spot curve", "experience": "Import experience"}


class RecordDialog(PreviewDialog):
    """Starts from a first survey of the source. `records` is set once the dialog is accepted."""

    corrections: RecordCorrections

    def __init__(self, form: str, source: Any, first: Survey, parent: QWidget | None = None) -> None:
        super().__init__(_TITLES[form], parent)
        self.records: Records | None = None
        self.notes: list[Note] = []
        self._form, self._source, self._survey = form, source, first
        self.grid, self.corrections = RecordGrid(ROLES[form]), RecordCorrections(form, first.options.typed())
        self.heading = label("", "strong")
        self._sheet_title, self._rows_title = line_label("", "strong"), line_label("", "strong")
        self.rows: QWidget = QWidget()
        self._note_list = QWidget()
        self._lay_out()
        self.grid.role_chosen.connect(self.corrections.set_role)
        self.corrections.changed.connect(self._read)
        self._show()

    @classmethod
    def ask(cls, form: str, source: Any, first: Survey, parent: QWidget) -> Records | None:
        dialog = cls(form, source, first, parent)
        records = dialog.records if dialog.exec() else None
        dialog.deleteLater()
        return records

    def _lay_out(self) -> None:
        form, self._findings = Panel(), Panel()
        for panel, widgets in ((form, [self.corrections]), (self._findings, [self.heading, self._note_list])):
            panel.body.setContentsMargins(0, 0, 0, 0)
            for widget in widgets:
                panel.body.addWidget(widget)
        shrinkable(self._sheet_title)
        above = row(self._sheet_title, link("Read only the selected cells", self._use_selection))
        above.setStretch(0, 1)
        self._middle = column()
        self._middle.addLayout(above)
        self._middle.addWidget(self.grid, 5)
        self._middle.addWidget(self._rows_title)
        self._middle.addWidget(self.rows, 4)
        self._arrange((column(form), self._middle, column(self._findings)), (0.19, 0.56, 0.25))

    def accept(self) -> None:
        self.corrections.finish_typing()
        if self._reading is None and self.import_button.isEnabled():
            self.records = self._survey.records
            super().accept()

    def _read(self) -> None:
        self._stop_reading()
        try:
            options = self.corrections.options()
        except InputError as error:
            self.status.clear()
            self._show_notes([Note(str(error), "error")])
            return
        before = self._survey.options
        same_cells = (options.encoding, options.delimiter) == (before.encoding, before.delimiter)
        work = partial(survey, self._form, self._source, options, sheets=self._survey.sheets if same_cells else ())
        self.status.setText("Reading…")
        self._reading = self._queue.add(Job("Reading the table", lambda: work, self._was_read, "files"))

    def _was_read(self, job: Job) -> None:
        if job is self._reading:
            self._reading = None
            self.status.clear()
            failure = InputError(f"Reading failed unexpectedly ({type(job.error).__name__}). Try the table alone.")
            self._survey = job.value if job.succeeded else Survey(self._survey.options, error=failure)
            self._show()

    def _show(self) -> None:
        found, table = self._survey, self._survey.table
        wanted = table.sheet.address if table else found.error.address if isinstance(found.error, CellError) else ""
        named = [each for each in found.sheets if each.address == wanted or each.name in (found.options.sheet or ())]
        sheet = next(iter([*named, *found.sheets]), None)
        self._sheet_title.setText(sheet.label if sheet else "")
        across = self.grid.horizontalScrollBar().value()
        self.grid.table = table
        self.grid.show_sheet(sheet, table, found.error)
        if not isinstance(found.error, CellError):
            self.grid.horizontalScrollBar().setValue(across)
        self.corrections.offer(found)
        self._show_rows(found.records)
        self._show_notes(_notes(found))
        unsettled = sum(note.level == "warning" for note in self.notes)
        self.heading.setText(_summary(found.records) if found.records else "This cannot be imported yet")
        self.import_button.setText(f"Import with {counted(unsettled, 'warning')}" if unsettled else "Import")
        self.import_button.setEnabled(found.records is not None)

    def _show_rows(self, records: Records | None) -> None:
        rows, title = rows_view(self._form, records) if records else (QWidget(), "")
        self._rows_title.setText(title)
        self.rows = _swapped(self._middle, self.rows, rows)
        for widget in (self._rows_title, self.rows):
            widget.setVisible(records is not None)

    def _show_notes(self, notes: Sequence[Note]) -> None:
        """Each has its answers beneath it, since the pane is narrow."""
        self.notes, content = list(notes), QWidget()
        layout = column()
        for note in notes:
            layout.addWidget(NoteList([Note(note.text, note.level)]))
            answers, remedy = row(), note.remedy
            while remedy is not None:
                answer = QPushButton(remedy.label, autoDefault=False)
                answer.clicked.connect(partial(self._answer, remedy))
                answers.addWidget(answer, 0, Qt.AlignmentFlag.AlignLeft)
                remedy = remedy.otherwise
            if answers.count():
                answers.addStretch()
                layout.addLayout(answers)
        content.setLayout(layout)
        self._note_list = _swapped(self._findings.body, self._note_list, content)

    def _answer(self, remedy: Remedy, *_: object) -> None:
        self.corrections.answer(*remedy.changes[0])

    def _use_selection(self) -> None:
        if cell_range := self.grid.selected_range():
            self.corrections.enter("range", cell_range)
        else:
            self.status.setText("First select the table in the grid, with its headings.")


def _swapped(layout: Any, old: QWidget, new: QWidget) -> QWidget:
    layout.replaceWidget(old, new)
    old.hide()
    old.deleteLater()
    return new


def _notes(found: Survey) -> list[Note]:
    if found.records is None:
        remedy = None
        for text, answer in reversed(found.table.offers.items() if found.table else {}.items()):
            remedy = Remedy(text, (answer,), remedy)
        return [Note(str(found.error), "error", remedy)]
    answers = found.table.answers() if found.table else {}
    notes = [
        Note(str(note), Note.of(note).level, Remedy("That is right", (answers[note],)) if note in answers else None)
        for note in found.records.notes
    ]
    return sorted(notes, key=lambda note: note.level == "info")


def _summary(records: Records) -> str:
    held = records.columns
    if "term" in held:
        return f"{counted(len(records), 'spot rate')}, for {held['term'][0]:.3g} to {held['term'][-1]:.3g} years"
    if "count" in held:
        lives, total = round(held["count"].sum()), held["count"] @ held["amount"]
        return f"{counted(lives, 'member')}, with pensions of {total:,.0f} a year"
    deaths = counted(round(np.sum(held["died" if "died" in held else "deaths"])), "death")
    return f"{counted(len(records), 'record' if 'died' in held else 'cell')}, with {deaths}"
