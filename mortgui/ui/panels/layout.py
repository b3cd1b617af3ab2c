"""Where the panels are docked: by default, as the user left them, and out of sight while nothing is open."""

from collections.abc import Iterator, Mapping
from itertools import pairwise

from PySide6.QtCore import QByteArray, Qt, QTimer
from PySide6.QtWidgets import QLayout, QMainWindow, QScrollArea, QTabBar, QTabWidget, QWidget

from mortgui.ui.parts.dock import Dock
from mortgui.ui.parts.widgets import configure
from mortgui.ui.preferences import Preferences

_Area = Qt.DockWidgetArea
_ROOMY_LINES = (108, 56)  # the window's width and height, in lines of text
_VERSION = 2


class PanelLayout:
    def __init__(self, window: QMainWindow, preferences: Preferences, panels: Mapping[str, QWidget]) -> None:
        self._window, self._preferences = window, preferences
        self.docks: dict[str, Dock] = {}
        for title, panel in panels.items():
            dock = self.docks[title] = configure(Dock(window, title), objectName=title)
            dock.setWidget(panel)
            window.addDockWidget(_Area.LeftDockWidgetArea, dock)
            dock.hide()
        self._ordering = QTimer(window, singleShot=True, interval=0)
        self._ordering.timeout.connect(self._order_tabs)
        self._shown = False
        self._put_away: QByteArray | None = None
        self._state = preferences.get("panels", QByteArray())
        window.setCorner(Qt.Corner.BottomLeftCorner, _Area.LeftDockWidgetArea)
        window.setTabPosition(_Area.AllDockWidgetAreas, QTabWidget.TabPosition.North)
        if not window.restoreGeometry(preferences.get("geometry", QByteArray())):
            free = window.screen().availableGeometry()
            window.resize(min(free.width(), 1680), min(free.height(), 1020))
            if free.width() < 1680:
                window.setWindowState(Qt.WindowState.WindowMaximized)

    def set_shown(self, shown: bool) -> None:
        if shown == self._shown:
            return
        self._shown = shown
        if not shown:
            self._state = self._saved()
            for dock in self.docks.values():
                dock.hide()
        elif not self._window.restoreState(self._state, _VERSION):
            self.reset()

    def remember(self) -> None:
        self._preferences.set("geometry", self._window.saveGeometry())
        self._preferences.set("panels", self._saved() if self._shown else self._state)

    def reset(self) -> None:
        """The settings are three tabs in one column, unless the screen has room to spare. Progress is put away."""
        window, line = self._window, self._window.fontMetrics().height()
        data, models, options, progress = self.docks.values()
        roomy = window.width() >= _ROOMY_LINES[0] * line and window.height() >= _ROOMY_LINES[1] * line
        left = _Area.LeftDockWidgetArea
        places = [left, left, _Area.RightDockWidgetArea if roomy else left, _Area.BottomDockWidgetArea]
        for dock, area in zip(self.docks.values(), places, strict=True):
            dock.setFloating(False)
            window.addDockWidget(area, dock)
            dock.setVisible(dock is not progress)
        if roomy:
            window.resizeDocks([data, models], [1, 1], Qt.Orientation.Vertical)
        else:
            window.tabifyDockWidget(data, models)
            window.tabifyDockWidget(models, options)
            data.raise_()
        width = max(line * 16, min(line * 21, window.width() // 5))
        window.resizeDocks([data, options], [width, width], Qt.Orientation.Horizontal)
        self._put_away = None

    def toggle(self) -> None:
        """Gives the results the whole window, or brings the panels back."""
        if any(dock.isVisible() for dock in self.docks.values()):
            self._put_away = self._window.saveState(_VERSION)
            for dock in self.docks.values():
                dock.hide()
        elif self._put_away is None or not self._window.restoreState(self._put_away, _VERSION):
            self.reset()
        else:
            self._put_away = None

    def toggle_progress(self) -> None:
        dock, line = self.docks["Progress"], self._window.fontMetrics().height()
        dock.setVisible(not dock.isVisible())
        self._window.resizeDocks([dock], [9 * line], Qt.Orientation.Vertical)

    def bring_up(self, title: str) -> None:
        """Among the tabs, if it is one."""
        if not self.docks[title].isFloating():
            self.docks[title].raise_()

    def _saved(self) -> QByteArray:
        hidden = not any(dock.isVisible() for dock in self.docks.values())
        return self._put_away if hidden and self._put_away is not None else self._window.saveState(_VERSION)

    def order_tabs(self) -> None:
        self._ordering.start()

    def _order_tabs(self) -> None:
        """Top to bottom within each panel, whatever the order in which its fields were made."""
        for dock in self.docks.values():
            stops = list(_focus_stops(dock.widget()))
            for first, second in pairwise(stops):
                QWidget.setTabOrder(first, second)


def tidy_tab_bars(window: QMainWindow) -> None:
    """Qt makes the docks' tab bars as it needs them, and would cut their titles short."""
    for bar in window.findChildren(QTabBar, options=Qt.FindChildOption.FindDirectChildrenOnly):
        if bar.elideMode() != Qt.TextElideMode.ElideNone:
            configure(bar, elideMode=Qt.TextElideMode.ElideNone, usesScrollButtons=True, expanding=False)
            configure(bar, drawBase=False, accessibleName="Panels")


def _focus_stops(part: QWidget | QLayout | None) -> Iterator[QWidget]:
    if isinstance(part, QLayout):
        for member in _members(part):
            yield from _focus_stops(member)
    elif isinstance(part, QScrollArea):
        yield from _focus_stops(part.widget())
    elif part is not None and part.focusPolicy() & Qt.FocusPolicy.TabFocus:
        yield part
    elif part is not None:
        yield from _focus_stops(part.layout())


def _members(layout: QLayout) -> list[QWidget | QLayout]:
    # Never itemAt: PySide keeps its wrapper of an item after Qt has freed it, and crashes when the address is reused.
    holder = layout.parentWidget()
    candidates = [*layout.children(), *(holder.children() if holder else ())]
    places = {layout.indexOf(each): each for each in candidates if isinstance(each, QWidget | QLayout)}
    return [places[place] for place in sorted(places) if place >= 0]
