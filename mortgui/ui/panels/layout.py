"""Where the panels are docked: by default, as the user left them, and out of sight while nothing is open."""

from collections.abc import Iterator, Mapping
from itertools import pairwise

from PySide6.QtCore import QByteArray, Qt
from PySide6.QtWidgets import QLayout, QMainWindow, QScrollArea, QTabWidget, QWidget

from mortgui.ui.parts.dock import Dock
from mortgui.ui.parts.widgets import configure
from mortgui.ui.preferences import Preferences

_Area = Qt.DockWidgetArea
_LINES_FOR_THREE_PANELS = 66


class PanelLayout:
    def __init__(self, window: QMainWindow, preferences: Preferences, panels: Mapping[str, QWidget]) -> None:
        self._window, self._preferences = window, preferences
        self.docks: dict[str, Dock] = {}
        for title, panel in panels.items():
            dock = self.docks[title] = configure(Dock(window, title), objectName=title)
            dock.setWidget(panel)
            window.addDockWidget(_Area.LeftDockWidgetArea, dock)
            dock.hide()
        self._shown = False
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
            self._state = self._window.saveState()
            for dock in self.docks.values():
                dock.hide()
        elif not self._window.restoreState(self._state):
            self.reset()

    def remember(self) -> None:
        self._preferences.set("geometry", self._window.saveGeometry())
        self._preferences.set("panels", self._window.saveState() if self._shown else self._state)

    def reset(self) -> None:
        window, line = self._window, self._window.fontMetrics().height()
        data, models, analyses, options, progress = self.docks.values()
        places = [_Area.LeftDockWidgetArea] * 3 + [_Area.RightDockWidgetArea, _Area.BottomDockWidgetArea]
        for dock, area in zip(self.docks.values(), places, strict=True):
            dock.setFloating(False)
            window.addDockWidget(area, dock)
            dock.show()
        if window.height() < _LINES_FOR_THREE_PANELS * line:
            window.tabifyDockWidget(models, analyses)
            models.raise_()
            window.resizeDocks([data, models], [23 * line, window.height() - 28 * line], Qt.Orientation.Vertical)
        else:
            window.resizeDocks([data, models, analyses], [36, 32, 32], Qt.Orientation.Vertical)
        width = max(line * 17, min(line * 23, window.width() // 5))
        window.resizeDocks([data, options], [width, width - 2 * line], Qt.Orientation.Horizontal)
        window.resizeDocks([progress], [max(line * 5, window.height() // 9)], Qt.Orientation.Vertical)

    def order_tabs(self) -> None:
        """Top to bottom within each panel, whatever the order in which its fields were made."""
        for dock in self.docks.values():
            stops = list(_focus_stops(dock.widget()))
            for first, second in pairwise(stops):
                QWidget.setTabOrder(first, second)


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
