"""The middle of the window: a dock for each open result, as tabs until the user arranges them otherwise."""

from functools import partial

from PySide6.QtCore import QByteArray, QEvent, Qt, Signal
from PySide6.QtWidgets import QMainWindow, QTabBar, QTabWidget, QWidget

from mortgui.analyses import ANALYSES
from mortgui.project.comparison import COMPARISON, COMPARISON_TITLE
from mortgui.report import Report
from mortgui.ui.parts.widgets import application, configure
from mortgui.ui.results.result_dock import ResultDock
from mortgui.ui.results.runner import Status
from mortgui.ui.services import Services

_AREA = Qt.DockWidgetArea.TopDockWidgetArea
_COMPARISON_DESCRIPTION = "What changed since the pinned run, and what that did to the results."


class ViewArea(QMainWindow):
    front_changed = Signal(str)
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
        self.front = ""
        self._comparing = False
        self._compared: tuple[object, Report] | None = None
        self._workspace.opened.connect(self._start_afresh)
        self._runner.changed.connect(self._refresh)
        application().focusChanged.connect(self._focus_moved)

    def bring_forward(self, name: str) -> None:
        if name == COMPARISON:
            self.add_comparison()
        elif name not in self.docks:
            self._workspace.show_views([name])
        if name in self.docks:
            self.docks[name].show()
            self.docks[name].raise_()
            self._set_front(name)

    def add_comparison(self) -> None:
        self._comparing = True
        self._refresh()

    def step(self, by: int) -> None:
        if names := list(self.docks):
            self.bring_forward(names[(names.index(self.front) + by) % len(names)])

    def close_front(self) -> None:
        if self.front:
            self._close(self.front)

    def gather(self) -> None:
        """Puts every view back among the tabs."""
        front, docks = self.front, list(self.docks.values())
        for dock in docks:
            dock.setFloating(False)
            self.addDockWidget(_AREA, dock)
            if dock is not docks[0]:
                self.tabifyDockWidget(docks[0], dock)
        if front:
            self.bring_forward(front)

    def put_beside(self, name: str) -> None:
        """Gives a tabbed view half of the width; a view that stands alone goes back among the tabs."""
        dock = self.docks.get(name)
        others = [each for each in self.docks.values() if each is not dock and not each.isFloating()]
        if dock is None or not others:
            return
        if self.tabifiedDockWidgets(dock):
            self.addDockWidget(_AREA, dock, Qt.Orientation.Horizontal)
            self.resizeDocks([others[0], dock], [self.width() // 2] * 2, Qt.Orientation.Horizontal)
        else:
            dock.setFloating(False)
            self.tabifyDockWidget(others[0], dock)
        self.bring_forward(name)

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.LayoutRequest:
            tidy_tab_bars(self)
        return super().event(event)

    def _start_afresh(self) -> None:
        if self.docks:
            self._preferences.set("views", self.saveState())
            self._preferences.set("views-arranged", " ".join(sorted(self.docks)))
        for name in list(self.docks):
            self._remove(name)
        self._comparing = self._workspace.is_open and bool(self._workspace.project.pinned)
        self._compared = None

    def _refresh(self) -> None:
        names = list(self._workspace.project.shown) if self._workspace.is_open else []
        if self._comparing and self._workspace.is_open and self._workspace.project.pinned:
            names.append(COMPARISON)
        for name in [name for name in self.docks if name not in names]:
            self._remove(name)
        front = self.front if self.docks else ""
        added = [self._add(name) for name in names if name not in self.docks]
        if added and not front and self._preferences.get("views-arranged", "") == " ".join(sorted(names)):
            self.restoreState(self._preferences.get("views", QByteArray()))
        for name, dock in self.docks.items():
            if name == COMPARISON:
                self._present_comparison()
            else:
                result = self._workspace.project.results.get(name)
                dock.present(result.report if result else None, self._runner.status(name))
        if front not in self.docks:
            on_show = [name for name, dock in self.docks.items() if dock.on_show and dock not in added]
            front = next(iter(on_show or self.docks), "")
        if front and (added or front != self.front):
            self.docks[front].raise_()
        self._set_front(front)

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

    def _add(self, name: str) -> ResultDock:
        if name == COMPARISON:
            dock = ResultDock(self, name, COMPARISON_TITLE, _COMPARISON_DESCRIPTION)
        else:
            dock = ResultDock(self, name, ANALYSES[name].title, ANALYSES[name].description)
        neighbour = next((each for each in self.docks.values() if not each.isFloating()), None)
        self.docks[name] = dock
        self.addDockWidget(_AREA, dock)
        if neighbour is not None:
            self.tabifyDockWidget(neighbour, dock)
        dock.show()
        dock.visibilityChanged.connect(partial(self._visibility_changed, name))
        dock.closed.connect(self._close)
        dock.run_asked.connect(self.run_asked)
        dock.remedy_chosen.connect(self.remedy_chosen)
        dock.header.buttons["beside"].clicked.connect(lambda: self.put_beside(name))
        dock.header.buttons["help"].clicked.connect(lambda: self.help_asked.emit(name))
        return dock

    def _remove(self, name: str) -> None:
        dock = self.docks.pop(name)
        self.removeDockWidget(dock)
        dock.setObjectName("")  # until it is deleted, a restored layout would take it for its successor
        dock.deleteLater()

    def _close(self, name: str) -> None:
        if name == COMPARISON:
            self._comparing = False
            self._refresh()
        else:
            self._workspace.close_view(name)

    def _visibility_changed(self, name: str, visible: bool) -> None:
        if not visible or name not in self.docks:
            return
        if name == COMPARISON:
            self._present_comparison()
        # Only a change of tab moves the front; side-by-side views take it by getting the focus.
        if self.front not in self.docks or self.docks[self.front] in self.tabifiedDockWidgets(self.docks[name]):
            self._set_front(name)

    def _focus_moved(self, _: QWidget | None, now: QWidget | None) -> None:
        for name, dock in self.docks.items():
            if now is not None and dock.on_show and dock.isAncestorOf(now):
                self._set_front(name)

    def _set_front(self, name: str) -> None:
        if name != self.front:
            self.front = name
            self.front_changed.emit(name)


def tidy_tab_bars(window: QMainWindow) -> None:
    """Qt makes the docks' tab bars as it needs them, and would cut their titles short rather than scroll."""
    for bar in window.findChildren(QTabBar, options=Qt.FindChildOption.FindDirectChildrenOnly):
        if bar.elideMode() != Qt.TextElideMode.ElideNone:
            bar.setElideMode(Qt.TextElideMode.ElideNone)
            bar.setUsesScrollButtons(True)
            bar.setExpanding(False)
            bar.setDrawBase(False)
            bar.setAccessibleName("Tabs")
