"""A row of links to a report's sections. Those that do not fit go into a menu at its end."""

from functools import partial

from PySide6.QtCore import QRectF, QSize, Qt, Signal
from PySide6.QtGui import QIcon, QPainter, QPixmap, QResizeEvent
from PySide6.QtWidgets import QMenu, QToolButton, QWidget

from mortgui.render import theme
from mortgui.render.badges import paint_badge
from mortgui.render.parts import link, without_mnemonic

_MARGIN, _GAP = 9, 4
_MOST_LINKS = 12


class SectionBar(QWidget):
    chosen = Signal(int)

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setAccessibleName("Sections")
        self._sections: list[tuple[str, bool]] = []
        self._links: list[QToolButton] = []
        self._current = 0
        self._more = link("More…", self._open_menu, "All sections")
        self._more.setParent(self)
        self._more.setCheckable(True)

    def set_sections(self, titles: list[str], warned: list[bool]) -> None:
        """A section that holds a warning is marked, so that it is seen without scrolling there."""
        self._sections = list(zip(titles, warned, strict=True))
        while len(self._links) < min(len(titles), _MOST_LINKS):
            button = link("", partial(self._choose, len(self._links)))
            button.setParent(self)
            button.setCheckable(True)
            button.setIconSize(QSize(16, 12))
            button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
            self._links.append(button)
        for button, (title, warns) in zip(self._links, self._sections, strict=False):
            button.setText(without_mnemonic(self.fontMetrics().elidedText(title, Qt.TextElideMode.ElideRight, 220)))
            button.setAccessibleName(f"Go to {title}" + ", which has a warning" * warns)
            button.setIcon(_warning_icon() if warns else QIcon())
        self._arrange()

    def set_current(self, current: int) -> None:
        self._current = current
        for index, button in enumerate(self._links):
            button.setChecked(index == current)
        self._more.setChecked(current >= len(self._links) or self._links[current].isHidden())

    def sizeHint(self) -> QSize:
        return QSize(100, self._more.sizeHint().height() + 10)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange()

    def _arrange(self) -> None:
        height, x = self._more.sizeHint().height(), _MARGIN
        widths = [button.sizeHint().width() + _GAP for button in self._links[: len(self._sections)]]
        all_fit = len(widths) == len(self._sections) and sum(widths) <= self.width() - 2 * _MARGIN
        limit = self.width() - _MARGIN - (0 if all_fit else self._more.sizeHint().width())
        shown = 0
        while shown < len(widths) and x + widths[shown] <= limit:
            self._links[shown].setGeometry(x, 6, widths[shown] - _GAP, height)
            x += widths[shown]
            shown += 1
        for index, button in enumerate(self._links):
            button.setVisible(index < shown)
        self._more.setGeometry(x, 6, self._more.sizeHint().width(), height)
        self._more.setVisible(not all_fit)
        self.set_current(self._current)

    def _choose(self, index: int, _checked: bool = False) -> None:
        if index < len(self._sections):  # a menu can outlast its report
            self.chosen.emit(index)

    def _open_menu(self) -> None:
        self.set_current(self._current)
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        for index, (title, warns) in enumerate(self._sections):
            action = menu.addAction(_warning_icon() if warns else QIcon(), without_mnemonic(title))
            action.triggered.connect(partial(self._choose, index))
        menu.popup(self._more.mapToGlobal(self._more.rect().bottomLeft()))


def _warning_icon() -> QIcon:
    picture = QPixmap(64, 48)
    picture.fill(Qt.GlobalColor.transparent)
    with QPainter(picture) as painter:
        paint_badge(painter, QRectF(4, 0, 48, 48), "warning", theme.current())
    return QIcon(picture)
