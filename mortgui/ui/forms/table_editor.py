"""The editor of an option that holds an imported table, such as a spot curve."""

from typing import Any

from PySide6.QtWidgets import QApplication

from mortgui.errors import InputError
from mortgui.options import Imported, Option
from mortgui.render.parts import label
from mortgui.ui import dialogs
from mortgui.ui.forms.editors import Editor
from mortgui.ui.jobs import Job
from mortgui.ui.services import Services
from mortgui.ui.widgets import column, row, text_link
from mortgui.wording import counted


class TableEditor(Editor):
    """Enters the table once it has been read, or else the InputError that says why it could not be."""

    wide = True

    def __init__(self, declared: Option, kind: Imported, services: Services) -> None:
        super().__init__()
        self._declared, self._kind, self._services = declared, kind, services
        self._held = label("", "muted")
        self.buttons = {text: text_link(text) for text in ("Import…", "Paste", "Clear")}
        for (text, button), action in zip(self.buttons.items(), (self._import, self._paste, self._clear), strict=True):
            button.setAccessibleName(f"{text.rstrip('…')} {declared.label}")
            button.clicked.connect(action)
        layout = column(self._held, spacing=0)
        buttons = row(*self.buttons.values(), spacing=4)
        buttons.addStretch()
        layout.addLayout(buttons)
        self.setLayout(layout)
        self.setFocusProxy(self.buttons["Import…"])
        self._reading: Job | None = None
        services.workspace.opened.connect(self._abandon)

    def show_value(self, value: Any) -> None:
        held = None if value is None else "\n".join([f"{value.source}: {counted(len(value), 'row')}", *value.notes[:3]])
        self._held.setText(held or "")
        self._held.setVisible(held is not None)
        self.buttons["Clear"].setEnabled(value is not None)

    def _import(self) -> None:
        folder = self._services.preferences.last_folder
        if path := dialogs.choose_file(self, self._declared.label, folder, dialogs.data_kinds()):
            self._read(path)

    def _paste(self) -> None:
        from mortgui.importers import Pasted

        self._read(Pasted(QApplication.clipboard().text()))

    def _clear(self) -> None:
        self._abandon()
        self.entered.emit(None)

    def _read(self, source: Any) -> None:
        def read(_: object) -> Any:
            from mortgui.importers import read_records

            return read_records(self._kind.form, source)

        self._abandon()
        self._reading = self._services.queue.add(
            Job(f"Reading: {self._declared.label}", lambda: read, self._read_ended, "files")
        )

    def _read_ended(self, job: Job) -> None:
        if job.cancelled:
            return
        if job.error is None or isinstance(job.error, InputError):
            self.entered.emit(job.error or job.value)
        else:
            self._services.explain("The table could not be read.", job.error)

    def _abandon(self) -> None:
        if self._reading is not None:
            self._reading.cancel()
