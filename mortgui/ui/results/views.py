"""A dock for each open result. The main place shows one at a time, and any can be docked beside it or floated."""

from functools import partial

from PySide6.QtCore import QByteArray, Qt, QTimer, Signal
from PySide6.QtWidgets import QMainWindow, QTabWidget, QWidget

from mortgui.project.comparison import COMPARISON
from mortgui.report import Report
from mortgui.ui.navigation.steps import description_of, in_order, step_of, title_of
from mortgui.ui.parts.widgets import application, configure
from mortgui.ui.results.result_dock import ResultDock
from mortgui.ui.runner import OVERVIEW, Status
from mortgui.ui.services import Services

_MAIN, _BESIDE = Qt.DockWidgetArea.LeftDockWidgetArea, Qt.DockWidgetArea.RightDockWidgetArea
_ABOVE, _BELOW = Qt.DockWidgetArea.TopDockWidgetArea, Qt.DockWidgetArea.BottomDockWidgetArea
_LAYOUT_VERSION = 2


class ViewArea(QMainWindow):
    changed = Signal()  # the open views, their states, or the one in front
    front_changed = Signal(str)
    brought_forward = Signal(str)  # on request, even if it was in front already
    run_asked = Signal(str)
    help_asked = Signal(str)
    remedy_chosen = Signal(object)

    def __init__(self, services: Services) -> None:
        super().__init__()
        configure(self, dockNestingEnabled=True, animated=False, objectName="views")
        self.setWindowFlags(Qt.WindowType.Widget)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.PreventContextMenu)
        self.setTabPosition(Qt.DockWidgetArea.AllDockWidgetAreas, QTabWidget.TabPosition.North)
        self._workspace, self._runner = services.workspace, services.runner
        self._preferences = services.preferences
        self.docks: dict[str, ResultDock] = {}
        self.recent: list[str] = []  # the open views, the last looked at first
        self.front = ""
        self._comparing = False
        self._compared: tuple[object, Report] | None = None
        self._dragged: object = None
        self._settling = QTimer(self, singleShot=True)
        self._settling.timeout.connect(self._settle)
        self._workspace.opened.connect(self._start_afresh)
        self._runner.changed.connect(self._refresh)
        application().focusChanged.connect(self._focus_moved)

    def bring_forward(self, name: str) -> None:
        if name == COMPARISON:
            self.add_comparison()
        elif name not in self.docks:
            self._workspace.show_views([name])
        if name in self.docks:
            self._set_front(name)
            self.docks[name].raise_()
            self.brought_forward.emit(name)

    def add_comparison(self) -> None:
        self._comparing = True
        self._refresh()

    def step(self, by: int) -> None:
        if names := [name for name in in_order() if name in self.docks]:
            self.bring_forward(names[(names.index(self.front) + by) % len(names)])

    def close_view(self, name: str = "") -> None:
        if (name := name or self.front) == COMPARISON:
            self._comparing = False
            self._refresh()
        elif name:
            self._workspace.close_view(name)

    def gather(self) -> None:
        """Puts every view back in the main place."""
        for dock in self.docks.values():
            dock.setFloating(False)
            self.addDockWidget(_MAIN, dock)
        self._arrange()

    def put_beside(self, name: str = "") -> None:
        """Gives a view half of the width, or returns it to the main place."""
        if (dock := self.docks.get(name := name or self.front)) is None:
            return
        others = [self.docks[each] for each in self._in_main_place() if each != name]
        leaves = name in self._in_main_place() and bool(others)
        dock.setFloating(False)
        self.addDockWidget(_BESIDE if leaves else _MAIN, dock)
        self.bring_forward(name)
        if leaves:
            self.resizeDocks([others[0], dock], [self.width() // 2] * 2, Qt.Orientation.Horizontal)

    def float_front(self) -> None:
        if self.front:
            self.docks[self.front].toggle_floating()
            self._arrange()

    def _in_main_place(self) -> list[str]:
        docked = (name for name in self.recent if not self.docks[name].isFloating())
        return [name for name in docked if self.dockWidgetArea(self.docks[name]) == _MAIN]

    def _arrange(self) -> None:
        """The bar of steps names the view that is alone, which therefore needs no header of its own."""
        main = self._in_main_place()
        alone = all(dock.isFloating() for name, dock in self.docks.items() if name not in main)
        for name in self.recent:
            self.docks[name].show_header(not (alone and name in main))
            self.docks[name].setVisible(name not in main[1:])

    def _moved(self) -> None:
        if application().mouseButtons() != Qt.MouseButton.NoButton:
            self._dragged = self.sender()
        self._settling.start(0)

    def _settle(self) -> None:
        if application().mouseButtons() != Qt.MouseButton.NoButton:  # Qt must be left to finish the drag
            self._settling.start(50)
            return
        dragged, self._dragged = self._dragged, None
        sharing = [self.docks[name] for name in self._in_main_place() if not self.docks[name].isHidden()]
        if len(sharing) == 2 and dragged in sharing:
            self._keep_apart(*sorted(sharing, key=lambda dock: dock is not dragged))
        self._arrange()

    def _keep_apart(self, dropped: ResultDock, other: ResultDock) -> None:
        """A view dropped at an edge of the main place stays at an edge. One dropped on top of it takes it over."""
        if other not in self.tabifiedDockWidgets(dropped):
            offset = dropped.geometry().center() - other.geometry().center()
            level = abs(offset.x()) >= abs(offset.y())
            self.addDockWidget(_BESIDE if level else _BELOW if offset.y() > 0 else _ABOVE, dropped)
            room, way = (self.width(), Qt.Orientation.Horizontal) if level else (self.height(), Qt.Orientation.Vertical)
            self.resizeDocks([other, dropped], [room // 2] * 2, way)

    def _start_afresh(self) -> None:
        if self.docks:
            self._preferences.set("views", self.saveState(_LAYOUT_VERSION))
            self._preferences.set("views-arranged", " ".join(sorted(self.docks)))
        for name in list(self.docks):
            self._remove(name)
        self._comparing = self._workspace.is_open and bool(self._workspace.project.pinned)
        self._compared = None

    def _refresh(self) -> None:
        names = list(self._workspace.project.shown) if self._workspace.is_open else []
        if self._comparing and self._workspace.is_open and self._workspace.project.pinned:
            names.append(COMPARISON)
        afresh, before = not self.docks, set(self.docks)
        for name in before.difference(names):
            self._remove(name)
        for name in (name for name in names if name not in before):
            self._add(name)
        if afresh and names and self._preferences.get("views-arranged", "") == " ".join(sorted(names)):
            self.restoreState(self._preferences.get("views", QByteArray()), _LAYOUT_VERSION)
        for name, dock in self.docks.items():
            if name == COMPARISON:
                self._present_comparison()
            else:
                result = self._workspace.project.results.get(name)
                dock.present(result.report if result else None, self._runner.status(name))
        if afresh or before != set(names):
            neighbours = [name for name in self.recent if step_of(name) == step_of(self.front)]
            wanted = [self._workspace.front, OVERVIEW] if afresh else [self.front, *neighbours]
            self._set_front(next((name for name in (*wanted, *self.recent) if name in self.docks), ""))
        else:
            self.changed.emit()

    def _present_comparison(self) -> None:
        project, dock = self._workspace.project, self.docks[COMPARISON]
        inputs = (project.pinned, project.current_results())
        if dock.on_show and (self._compared is None or self._compared[0] != inputs):
            self._compared = inputs, project.comparison()
        behind = [name for name in project.pinned if name in project.shown and not project.is_current(name)]
        status = Status("out of date", "Run to see the effect of your changes.") if behind else Status("current")
        if behind and all(self._runner.status(name).state == "running" for name in behind):
            status = Status("running")
        dock.present(self._compared[1] if self._compared else None, status)

    def _add(self, name: str) -> None:
        dock = self.docks[name] = ResultDock(self, name, title_of(name), description_of(name))
        self.recent.append(name)
        dock.hide()
        self.addDockWidget(_MAIN, dock)
        dock.visibilityChanged.connect(partial(self._visibility_changed, name))
        dock.dockLocationChanged.connect(self._moved)
        dock.topLevelChanged.connect(self._moved)
        dock.closed.connect(self.close_view)
        dock.run_asked.connect(self.run_asked)
        dock.remedy_chosen.connect(self.remedy_chosen)
        dock.header.buttons["beside"].clicked.connect(lambda: self.put_beside(name))
        dock.header.buttons["help"].clicked.connect(lambda: self.help_asked.emit(name))

    def _remove(self, name: str) -> None:
        dock = self.docks.pop(name)
        self.recent.remove(name)
        self.removeDockWidget(dock)
        dock.setObjectName("")  # until it is deleted, a restored layout would take it for its successor
        dock.deleteLater()

    def _visibility_changed(self, name: str, visible: bool) -> None:
        if visible and name == COMPARISON and name in self.docks:
            self._present_comparison()

    def _focus_moved(self, _: QWidget | None, now: QWidget | None) -> None:
        for name, dock in self.docks.items():
            if now is not None and name != self.front and dock.on_show and dock.isAncestorOf(now):
                self._take_front(name)

    def _set_front(self, name: str) -> None:
        # Hiding a view passes its focus on, perhaps to another view, which must not take the front by that.
        if (focused := application().focusWidget()) is not None and name != self.front and self.isAncestorOf(focused):
            focused.clearFocus()
        self._take_front(name)
        self._arrange()

    def _take_front(self, name: str) -> None:
        self.recent.sort(key=lambda each: each != name)
        self._workspace.front = name
        if name != self.front:
            self.front = name
            self.front_changed.emit(name)
        self.changed.emit()
