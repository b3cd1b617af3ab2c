"""The middle of the window: the bar of steps, over the views or over a step's own page."""

from collections.abc import Mapping

from PySide6.QtCore import Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QStackedWidget, QWidget

from mortgui.project.comparison import COMPARISON
from mortgui.ui.navigation.step_bar import StepBar
from mortgui.ui.navigation.step_page import StepPage
from mortgui.ui.navigation.steps import REPORT, description_of, step_of, steps, title_of
from mortgui.ui.parts.widgets import column
from mortgui.ui.results.views import ViewArea
from mortgui.ui.services import Services

_VIEW_BUTTONS = {"help": "help", "beside": "beside", "float": "float", "close": "close view"}
_REPORT_COMMANDS = {
    "short report": "The overview alone, with its assumptions: a few pages that a board could read.",
    "pdf": "The open views, everything, or the sections that you choose.",
    "excel": "The same as a workbook, with every figure and with charts that you can edit.",
    "scenarios": "Simulated mortality rates, path by path, for a model of your own.",
    "pin": "Keep these results, change any setting, and see what moved.",
    "compare": description_of(COMPARISON),
}


class Navigator(QWidget):
    view_asked = Signal(str)

    def __init__(self, services: Services, views: ViewArea, actions: Mapping[str, QAction]) -> None:
        super().__init__()
        self._workspace, self._views, self._actions = services.workspace, views, actions
        self.bar, self._pages = StepBar(), QStackedWidget()
        self.pages: dict[str, StepPage] = {}
        self._browsed = ""  # the step whose own page is on show
        self._pages.addWidget(views)
        layout = column(self.bar, self._pages, spacing=0)
        layout.setStretch(1, 1)
        self.setLayout(layout)
        for picture, command in _VIEW_BUTTONS.items():
            self.bar.add_button(picture, actions[command])
        self.bar.step_chosen.connect(self.go_to_step)
        self.bar.view_chosen.connect(self.view_asked)
        self.bar.close_asked.connect(views.close_view)
        views.changed.connect(self._refresh)
        views.brought_forward.connect(self._show_views)
        self._workspace.opened.connect(self._show_views)

    def go_to_step(self, step: str) -> None:
        """To its view that was last looked at. Merely passing through a step adds no view to the study."""
        opened = [name for name in self._views.recent if step_of(name) == step and name != COMPARISON]
        if opened and step != REPORT:
            self._views.bring_forward(opened[0])
        elif [title_of(name) for name in steps()[step]] == [step]:
            self.view_asked.emit(steps()[step][0])
        else:
            self._browsed = step
            self._refresh()

    def _show_views(self) -> None:
        self._browsed = ""
        self._refresh()

    def _refresh(self) -> None:
        if not self._workspace.is_open:
            return
        front = "" if self._browsed else self._views.front
        step = step_of(front) if front else self._browsed or "Models"
        pinned = bool(self._workspace.project.pinned)
        statuses = {name: dock.status for name, dock in self._views.docks.items()}
        self.bar.show_place(step, front, statuses, pinned=pinned)
        self._pages.setCurrentWidget(self._views if front else self._page(step))

    def _page(self, step: str) -> StepPage:
        if step not in self.pages:
            commands = {f"view {name}": description_of(name) for name in steps()[step]}
            commands |= _REPORT_COMMANDS if step == REPORT else {}
            offers = {self._actions[name]: text for name, text in commands.items()}
            self._pages.addWidget(self.pages.setdefault(step, StepPage(step, offers)))
        for action, button in self.pages[step].buttons.items():
            button.setEnabled(action.isEnabled())
        return self.pages[step]
