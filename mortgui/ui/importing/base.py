"""What every import dialog has: a reading in the background, a form of corrections, and a button to import."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QComboBox, QDialog, QFormLayout, QLayout, QLineEdit, QPushButton, QSplitter, QWidget

from mortgui.render.parts import tooltip
from mortgui.ui.jobs import Job, JobQueue
from mortgui.ui.parts.widgets import column, line_label, mind_manners, row, shrinkable


class CorrectionForm(QWidget):
    """Keeps the corrections as typed. The one named 'columns' holds the columns' roles."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.editors: dict[str, QComboBox | QLineEdit] = {}

    def _store(self, name: str) -> dict[str, str]:
        raise NotImplementedError

    def _add_editor(self, form: QFormLayout, name: str, title: str, offer: Mapping[str, str] | str, help: str) -> None:
        editor: QComboBox | QLineEdit
        if isinstance(offer, str):
            editor = QLineEdit(placeholderText=offer)
            editor.editingFinished.connect(lambda: self.enter(name, self._text(name)))
        else:
            editor = QComboBox()
            editor.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
            fill(editor, offer)
            editor.activated.connect(lambda: self.enter(name, self._text(name)))
            mind_manners(editor)
        editor.setAccessibleName(title)
        editor.setToolTip(tooltip(help))
        self.editors[name] = editor
        form.addRow(title, editor)

    def _text(self, name: str) -> str:
        editor = self.editors[name]
        return editor.text().strip() if isinstance(editor, QLineEdit) else editor.currentData()

    def enter(self, name: str, text: str) -> None:
        if text != self._store(name).get(name, ""):
            self._store(name)[name] = text
            self._show()
            self.changed.emit()

    def finish_typing(self) -> None:
        for name, text in [(name, self._text(name)) for name in self.editors]:
            self.enter(name, text)

    def set_role(self, letter: str, role: str) -> None:
        items = (item.strip() for item in self._text("columns").split(","))
        kept = [item for item in items if item and item.split("=")[0].strip().upper() != letter]
        self.enter("columns", ", ".join(sorted([*kept, f"{letter}={role}"] if role else kept)))

    def _show(self) -> None:
        for name, editor in self.editors.items():
            text = self._store(name).get(name, "")
            if isinstance(editor, QLineEdit):
                editor.setText(text)
            else:
                editor.setCurrentIndex(editor.findData(text))


def fill(box: QComboBox, offer: Mapping[str, str]) -> None:
    box.clear()
    for value, text in {"": "Detect", **offer}.items():
        box.addItem(text, value)
    box.view().setMinimumWidth(box.view().sizeHintForColumn(0) + 24)


def form_layout() -> QFormLayout:
    form = QFormLayout()
    form.setContentsMargins(0, 0, 0, 0)
    form.setVerticalSpacing(4)
    form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    return form


class PreviewDialog(QDialog):
    corrections: CorrectionForm

    def __init__(self, title: str, parent: QWidget | None) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self._reading: Job | None = None
        self._queue = JobQueue(self)
        self.status = line_label("", "muted")
        shrinkable(self.status)
        self.import_button = button("Import", self.accept)
        self.import_button.setProperty("role", "primary")

    @property
    def busy(self) -> bool:
        return self._queue.busy

    def _arrange(self, panes: Sequence[QLayout], shares: Sequence[float], *more: QWidget) -> None:
        """Three panes side by side, of which the middle one stretches, and the buttons beneath."""
        splitter = QSplitter(childrenCollapsible=False, handleWidth=12)
        splitter.setStyleSheet("QSplitter::handle { background: transparent; }")
        for layout in panes:
            pane = QWidget()
            pane.setLayout(layout)
            splitter.addWidget(pane)
        splitter.setStretchFactor(1, 1)
        buttons = row(*more)
        buttons.addWidget(self.status, 1)
        buttons.addWidget(self.import_button)
        buttons.addWidget(button("Cancel", self.reject))
        whole = column(margin=12, spacing=10)
        whole.addWidget(splitter, 1)
        whole.addLayout(buttons)
        self.setLayout(whole)
        line, room = self.fontMetrics().height(), self.screen().availableGeometry()
        self.resize(min(line * 88, room.width() - 40), min(line * 47, room.height() - 70))
        splitter.setSizes([round(self.width() * share) for share in shares])

    def _stop_reading(self) -> None:
        if self._reading is not None:
            self._reading.cancel()
            self._reading = None
        self.import_button.setEnabled(False)

    def done(self, result: int) -> None:
        self.corrections.blockSignals(True)  # an editor that loses the focus must not start another reading
        self._reading = None
        self.hide()
        self._queue.shut_down()
        super().done(result)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            super().keyPressEvent(event)
        elif not isinstance(self.focusWidget(), QLineEdit):
            self.accept()


def button(text: str, action: Callable[..., Any]) -> QPushButton:
    made = QPushButton(text)
    made.setAutoDefault(False)
    made.clicked.connect(action)
    return made
