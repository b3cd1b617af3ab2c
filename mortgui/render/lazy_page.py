"""A scrolling page whose widgets are made only as they come near the screen, a few at a time."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field

from PySide6.QtCore import QEvent, QObject, QRect, Qt, QTimer, Signal
from PySide6.QtGui import QResizeEvent, QShowEvent
from PySide6.QtWidgets import QFrame, QScrollArea, QWidget

_MARGIN, _GAP = 14, 10
_LOOK_AHEAD = 400  # pixels
_LEAST_SHARE = 0.66
_ANY_WIDTH = 100_000
_SECONDS_A_TURN = 0.015
_NARROWEST_TILE = 27  # in heights of the font


@dataclass(eq=False)
class Slot:
    """A place on the page. `height` is a guess until the widget is made. Consecutive tiles share rows.

    One that `gives` way is made a little shorter if that keeps it whole on the first screen.
    """

    make: Callable[[], QWidget]
    height: int
    tile: bool = False
    space_above: int = 0
    gives: bool = False
    widget: QWidget | None = None
    stale: bool = False
    rect: QRect = field(default_factory=QRect)


class LazyPage(QScrollArea):
    moved = Signal()

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.slots: list[Slot] = []
        self._discarded: list[QWidget] = []
        self._anchor = (0, -_MARGIN)  # the slot at the top of the screen, and how far into it
        self._arranging = False
        self._sheet = QWidget()
        self._sheet.installEventFilter(self)
        self.setWidget(self._sheet)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)  # or the width would flip-flop
        self.verticalScrollBar().setSingleStep(30)
        self.verticalScrollBar().valueChanged.connect(self._scrolled)
        self._timer = QTimer(self, singleShot=True, interval=0)
        self._timer.timeout.connect(self._work)

    @property
    def top_slot(self) -> int:
        return self._anchor[0]

    @property
    def busy(self) -> bool:
        return self._timer.isActive()

    def replace(self, slots: list[Slot], top_slot: int | None) -> None:
        """`top_slot` takes the place of the one now at the top of the screen; None starts from the beginning."""
        for slot in self.slots:
            if slot.widget is not None:
                if slot.widget.isAncestorOf(self.focusWidget() or self):
                    self.setFocus()  # or Qt passes the focus on, and scrolls to wherever it lands
                slot.widget.hide()
                self._discarded.append(slot.widget)
        self.slots = slots
        self._anchor = (0, -_MARGIN) if top_slot is None else (top_slot, self._anchor[1])
        self._arrange()
        self._timer.start()

    def scroll_to(self, index: int) -> None:
        self._anchor = (index, -_MARGIN if index == 0 else -_GAP)
        self._arrange()
        self._timer.start()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.LayoutRequest:
            self._arrange()
            self._timer.start()
        return super().eventFilter(watched, event)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arranging = True
        super().resizeEvent(event)
        self._arrange()
        self._timer.start()

    def showEvent(self, event: QShowEvent) -> None:
        self._timer.start()

    def _scrolled(self, top: int) -> None:
        if not self._arranging and self.slots:
            last = len(self.slots) - 1
            index = next((at for at, slot in enumerate(self.slots) if slot.rect.bottom() + _GAP >= top + 1), last)
            self._anchor = (index, top - self.slots[index].rect.top())
            self._timer.start()
            self.moved.emit()

    def _work(self) -> None:
        deadline = time.perf_counter() + _SECONDS_A_TURN
        while time.perf_counter() < deadline:
            if self.isVisible() and (slot := self._next_wanted()) is not None:
                if slot.widget is None:
                    self._make(slot)
                else:
                    self._arrange()
            elif self._discarded:
                self._discarded.pop().deleteLater()
                deadline -= 0.003  # what the deletion will cost when its time comes
            else:
                return
        self._timer.start()

    def _areas(self) -> tuple[QRect, QRect]:
        """The part of the page on the screen, and that part with its vicinity."""
        screen = QRect(0, self.verticalScrollBar().value(), _ANY_WIDTH, self.viewport().height())
        return screen, screen.adjusted(0, -_LOOK_AHEAD, 0, _LOOK_AHEAD)

    def _next_wanted(self) -> Slot | None:
        for area in self._areas():
            for slot in self.slots:
                if slot.rect.intersects(area) and (slot.widget is None or slot.stale):
                    return slot
        return None

    def _make(self, slot: Slot) -> None:
        slot.widget = widget = slot.make()
        widget.setParent(self._sheet)
        widget.ensurePolished()
        self._arrange()
        widget.show()
        earlier = (each.widget for each in reversed(self.slots[: self.slots.index(slot)]) if each.widget is not None)
        previous = next((stops[-1] for stops in map(_tab_stops, earlier) if stops), self)
        for stop in _tab_stops(widget):
            QWidget.setTabOrder(previous, stop)
            previous = stop

    def _arrange(self) -> None:
        self._arranging = True
        width, top = max(self.viewport().width() - 2 * _MARGIN, 120), _MARGIN
        _, vicinity = self._areas()
        for row, columns in self._rows(width):
            each = (width - (columns - 1) * _GAP) // columns
            # Widgets far from the screen keep their old size until they are wanted.
            near = any(slot.rect.intersects(vicinity) for slot in row)
            for slot in row:
                if near and slot.widget is not None:
                    slot.height = _height(slot.widget, each)
            height = max([slot.height for slot in row if slot.widget is not None] or [row[0].height])
            top += row[0].space_above
            if row[0].gives and _LEAST_SHARE * height <= (room := self.viewport().height() - top - _GAP // 2) < height:
                height = room
            for column, slot in enumerate(row):
                slot.stale = not near and (slot.stale or slot.rect.width() != each)
                slot.rect = QRect(_MARGIN + column * (each + _GAP), top, each, height)
                if slot.widget is not None:
                    slot.widget.setGeometry(slot.rect if near else QRect(slot.rect.topLeft(), slot.widget.size()))
            top += height + _GAP
        self._sheet.resize(self.viewport().width(), max(top + _MARGIN - _GAP, self.viewport().height()))
        if self.slots:
            index, offset = self._anchor
            self.verticalScrollBar().setValue(self.slots[min(index, len(self.slots) - 1)].rect.top() + offset)
        self._arranging = False
        self.moved.emit()

    def _rows(self, width: int) -> list[tuple[list[Slot], int]]:
        """The slots of each row, and how many columns the row is divided into."""
        most = max((width + _GAP) // (_NARROWEST_TILE * self.fontInfo().pixelSize() + _GAP), 1)
        runs: list[list[Slot]] = []
        for slot in self.slots:
            if slot.tile and runs and runs[-1][-1].tile:
                runs[-1].append(slot)
            else:
                runs.append([slot])
        rows = []
        for run in runs:
            # Rows as even as may be, and each filled: four charts make a square, five make three and two.
            count = -(-len(run) // most)
            for row in range(count):
                slots = run[-(-row * len(run) // count) : -(-(row + 1) * len(run) // count)]
                rows.append((slots, max(len(slots), 2 if slots[0].tile and most > 3 else 1)))
        return rows


def _height(widget: QWidget, width: int) -> int:
    return widget.heightForWidth(width) if widget.hasHeightForWidth() else widget.sizeHint().height()


def _tab_stops(widget: QWidget) -> list[QWidget]:
    children = widget.findChildren(QWidget)
    return [child for child in children if child.focusPolicy() & Qt.FocusPolicy.TabFocus and not child.focusProxy()]
