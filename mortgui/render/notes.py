"""Notes beside the results. Folded, they take one line: the gravest, with its remedy and a count of the rest."""

from collections import Counter
from collections.abc import Sequence

from PySide6.QtCore import QRectF, Qt, Signal
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QFrame, QHBoxLayout, QLabel, QPushButton, QSizePolicy, QVBoxLayout, QWidget

from mortgui.render import theme
from mortgui.render.badges import paint_badge
from mortgui.render.parts import label, link, tooltip, without_mnemonic
from mortgui.report import Note
from mortgui.report.palette import LEVEL_NAMES
from mortgui.wording import counted

_SEVERITY = ("error", "warning", "info")


class NoteList(QWidget):
    """More notes than `most_open` start folded."""

    remedy_chosen = Signal(object)

    def __init__(self, notes: Sequence[Note], parent: QWidget | None = None, most_open: int = 4) -> None:
        super().__init__(parent)
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(0, 0, 0, 0)
        self._column.setSpacing(4)
        self._open: list[QWidget] = []
        if len(notes) <= most_open:
            for note in notes:
                self._add(note, label(note.text))
            return
        self._notes = sorted(notes, key=lambda note: (_SEVERITY.index(note.level), note.remedy is None))
        levels = Counter(note.level for note in self._notes)
        counts = ", ".join(counted(count, LEVEL_NAMES[level].lower()) for level, count in levels.items())
        self._line = self._add(self._notes[0], _OneLine(self._notes[0].text), link(f"Show {counts}", self.toggle))

    def toggle(self) -> None:
        if not self._open:
            first, *rest = self._notes
            self._open = [self._add(first, label(first.text), link("Fold", self.toggle))]
            self._open += [self._add(note, label(note.text)) for note in rest]
        unfold = not self._line.isHidden()
        self._line.setVisible(not unfold)
        for row in self._open:
            row.setVisible(unfold)

    def _add(self, note: Note, text: QWidget, *after: QWidget) -> QWidget:
        frame = QFrame()
        frame.setProperty("role", note.level)
        frame.setAccessibleName(f"{LEVEL_NAMES[note.level]}: {note.text}")
        row = QHBoxLayout(frame)
        row.setContentsMargins(9, 3, 6, 3)
        row.setSpacing(8)
        row.addWidget(_Badge(note.level))
        row.addWidget(text, 1)
        remedy = note.remedy
        while remedy is not None:
            button = QPushButton(without_mnemonic(remedy.label))
            button.clicked.connect(lambda _=False, chosen=remedy: self.remedy_chosen.emit(chosen))
            row.addWidget(button, 0, Qt.AlignmentFlag.AlignVCenter)
            remedy = remedy.otherwise
        for widget in after:
            row.addWidget(widget, 0, Qt.AlignmentFlag.AlignVCenter)
        self._column.addWidget(frame)
        return frame


class _OneLine(QLabel):
    def __init__(self, text: str) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setText(" ".join(text.split()))
        self.setToolTip(tooltip(text))
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)

    def paintEvent(self, event: QPaintEvent) -> None:
        text = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, self.width())
        with QPainter(self) as painter:
            painter.drawText(self.rect(), Qt.AlignmentFlag.AlignVCenter, text)


class _Badge(QWidget):
    def __init__(self, level: str) -> None:
        super().__init__()
        self._level = level
        self.setFixedSize(16, 16)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            paint_badge(painter, QRectF(self.rect()), self._level, theme.current())
