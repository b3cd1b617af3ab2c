"""The editor of an option that holds an imported table, such as a spot curve."""

from typing import Any

from mortgui.options import Imported, Option, Records
from mortgui.progress import Progress
from mortgui.render.parts import label
from mortgui.ui.forms.editors import Editor
from mortgui.ui.forms.records_dialog import RecordsDialog
from mortgui.ui.jobs import Job
from mortgui.ui.parts import dialogs
from mortgui.ui.parts.widgets import column, row, text_link
from mortgui.ui.services import Services
from mortgui.wording import counted


class TableEditor(Editor):
    wide = True

    def __init__(self, declared: Option, kind: Imported, services: Services) -> None:
        super().__init__()
        self._declared, self._kind, self._services = declared, kind, services
        self._records: Records | None = None
        self._about, self.show_rows = label("", "muted"), text_link("Show")
        self.show_rows.clicked.connect(self._show_rows)
        self.buttons = {text: text_link(text) for text in ("Import…", "Paste", "Clear")}
        for (text, button), action in zip(self.buttons.items(), (self._import, self._paste, self._clear), strict=True):
            button.setAccessibleName(f"{text.rstrip('…')} {declared.label}")
            button.clicked.connect(action)
        layout = column(self._about, self.show_rows, spacing=0)
        buttons = row(*self.buttons.values(), spacing=4)
        buttons.addStretch()
        layout.addLayout(buttons)
        self.setLayout(layout)
        self.setFocusProxy(self.buttons["Import…"])
        self._reading: Job | None = None
        services.workspace.opened.connect(self._abandon)

    def show_value(self, value: Any) -> None:
        from mortgui.importers.forms import FORMS, form_name

        self._records = value
        self._about.setText(FORMS[form_name(self._kind.form)].wanted if value is None else value.source)
        self.show_rows.setVisible(value is not None)
        self.buttons["Clear"].setEnabled(value is not None)
        if value is not None:
            notes = f" and {counted(len(value.notes), 'note')}" if value.notes else ""
            self.show_rows.setText(f"Show {counted(len(value), 'row')}{notes}")

    def _show_rows(self) -> None:
        if self._records is not None:
            dialog = RecordsDialog(self._declared.label, self._kind.form, self._records, self.window())
            dialog.exec()
            dialog.deleteLater()

    def _import(self) -> None:
        folder = self._services.preferences.last_folder
        if path := dialogs.choose_file(self, self._declared.label, folder, dialogs.data_kinds()):
            self._read(path)

    def _paste(self) -> None:
        from mortgui.importers import Pasted
        from mortgui.ui.importing.clipboard import pasted_range

        self._read(pasted_range() or Pasted(""))

    def _clear(self) -> None:
        self._abandon()
        self.entered.emit(None)

    def _read(self, source: Any) -> None:
        from mortgui.importers.forms import form_name, has_preview, read_records
        from mortgui.importers.records.corrections import RecordOptions
        from mortgui.importers.records.reading import Survey, survey
        from mortgui.ui.importing.record_dialog import RecordDialog

        form, earlier = form_name(self._kind.form), self._records

        def read(progress: Progress) -> Any:
            if has_preview(form):
                return survey(form, source, RecordOptions(), progress, like=earlier)
            return read_records(form, source)

        def ended(found: Survey | Records) -> None:
            records = RecordDialog.ask(form, source, found, self.window()) if isinstance(found, Survey) else found
            if records is not None:
                self.entered.emit(records)

        self._abandon()
        self._reading = self._services.start(f"Reading the {self._declared.label.lower()}", read, ended)

    def _abandon(self) -> None:
        if self._reading is not None:
            self._reading.cancel()
