"""Tabs that carry a mark for the state of each of their views, in a row that wraps instead of scrolling."""

from collections.abc import Sequence

from PySide6.QtCore import QRect, QSize, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics, QKeyEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QAbstractButton

from mortgui.render import theme
from mortgui.ui.parts.icons import state_icon
from mortgui.ui.parts.widgets import WrappingRow, configure

CLOSED = "not open"


class Tab(QAbstractButton):
    """A step is underlined when chosen, and a view is shaded."""

    def __init__(self, title: str, *, is_step: bool) -> None:
        super().__init__()
        configure(self, checkable=True, accessibleName=title, focusPolicy=Qt.FocusPolicy.TabFocus)
        self.setAttribute(Qt.WidgetAttribute.WA_Hover)
        self.title, self._is_step = title, is_step
        self.states: tuple[str, ...] = ()

    def show_states(self, states: Sequence[str], words: str) -> None:
        self.setAccessibleDescription(words)
        if tuple(states) != self.states:
            self.states = tuple(states)
            self.update()

    def nextCheckState(self) -> None:
        """A click only asks; the bar says which tab is chosen."""

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.click()
        else:
            super().keyPressEvent(event)

    def sizeHint(self) -> QSize:
        words = QFontMetrics(self._font()).horizontalAdvance(self.title)
        marks = len(self.states) * self._mark + 4 * bool(self.states)
        return QSize(words + marks + 2 * self._padding, self.fontMetrics().height() + (13 if self._is_step else 9))

    def paintEvent(self, event: QPaintEvent) -> None:
        colours, area = theme.current(), self.rect()
        shade = 0.16 if self.isChecked() and not self._is_step else 0.08 * self.underMouse()
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QColor(colours.accent) if self.hasFocus() else Qt.PenStyle.NoPen)
            painter.setBrush(QColor(colours.tint("accent", shade)))
            painter.drawRoundedRect(area.adjusted(1, 1, -1, -1), 4, 4)
            if self.isChecked() and self._is_step:
                painter.fillRect(0, area.height() - 3, area.width(), 3, QColor(colours.accent))
            idle = set(self.states) <= {CLOSED}
            painter.setPen(QColor(colours.heading if self.isChecked() else colours.muted if idle else colours.ink))
            painter.setFont(self._font())
            painter.drawText(area.adjusted(self._padding, 0, 0, 0), Qt.AlignmentFlag.AlignVCenter, self.title)
            left = area.width() - self._padding - len(self.states) * self._mark
            for place, state in enumerate(self.states):
                state_icon(state).paint(painter, QRect(left + place * self._mark, 0, self._mark, area.height()))

    @property
    def _padding(self) -> int:
        return 11 if self._is_step else 7

    @property
    def _mark(self) -> int:
        return round(self.fontMetrics().height() * 0.8)

    def _font(self) -> QFont:
        font = self.font()
        font.setWeight(QFont.Weight.DemiBold if self._is_step else QFont.Weight.Normal)
        return font


class TabRow(WrappingRow):
    def __init__(self, tabs: dict[str, Tab]) -> None:
        super().__init__(*tabs.values())
        self.tabs = tabs
