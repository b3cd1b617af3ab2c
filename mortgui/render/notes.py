"""Notes beside the results. A long run of them folds, and the fold says how many warnings it holds."""

from collections import Counter
from collections.abc import Sequence

from PySide6.QtCore import QRectF, Qt, Signal
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QFrame, QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from mortgui.render import theme
from mortgui.render.badges import paint_badge
from mortgui.render.parts import label, link, without_mnemonic
from mortgui.report import Note
from mortgui.report.palette import LEVEL_NAMES
from mortgui.wording import counted, listed

_SHOWN = 3
_SEVERITY = ("error", "warning", "info")


class NoteList(QWidget):
    remedy_chosen = Signal(object)

    def __init__(self, notes: Sequence[Note], parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(0, 0, 0, 0)
        self._column.setSpacing(4)
        self._extra: list[QWidget] = []
        self._folded: list[Note] = []
        if len(notes) > _SHOWN + 1:
            ranked = sorted(notes, key=lambda note: _SEVERITY.index(note.level))
            notes, self._folded = ranked[:_SHOWN], ranked[_SHOWN:]
        for note in notes:
            self._add(note)
        if self._folded:
            levels = Counter(note.level for note in self._folded)
            self._more = "Show " + listed(
                counted(n, f"more {LEVEL_NAMES[level].lower()}") for level, n in levels.items()
            )
            self._fold = link(self._more, self.toggle)
            row = QHBoxLayout()
            row.setContentsMargins(10, 0, 0, 0)
            row.addWidget(_Badge(self._folded[0].level))
            row.addWidget(self._fold)
            row.addStretch()
            self._column.addLayout(row)

    def toggle(self) -> None:
        unfold = not self._extra or self._extra[0].isHidden()
        self._extra = self._extra or [self._add(note) for note in self._folded]
        for row in self._extra:
            row.setVisible(unfold)
        self._fold.setText("Show fewer" if unfold else self._more)

    def _add(self, note: Note) -> QWidget:
        frame = QFrame()
        frame.setProperty("role", note.level)
        frame.setAccessibleName(f"{LEVEL_NAMES[note.level]}: {note.text}")
        row = QHBoxLayout(frame)
        row.setContentsMargins(9, 5, 8, 5)
        row.setSpacing(8)
        row.addWidget(_Badge(note.level))
        row.addWidget(label(note.text), 1)
        if note.remedy is not None:
            button = QPushButton(without_mnemonic(note.remedy.label))
            button.clicked.connect(lambda: self.remedy_chosen.emit(note.remedy))
            row.addWidget(button, 0, Qt.AlignmentFlag.AlignVCenter)
        self._column.addWidget(frame)
        return frame


class _Badge(QWidget):
    def __init__(self, level: str) -> None:
        super().__init__()
        self._level = level
        self.setFixedSize(16, 16)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            paint_badge(painter, QRectF(self.rect()), self._level, theme.current())
