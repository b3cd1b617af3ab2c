"""The bar above the results: a row of the steps of the work, and under it the views of the chosen step."""

from collections.abc import Mapping
from functools import partial

from PySide6.QtCore import QEvent, QSize, Qt, Signal
from PySide6.QtGui import QAction, QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QToolButton, QWidget

from mortgui.project.comparison import COMPARISON
from mortgui.render import theme
from mortgui.render.parts import tooltip
from mortgui.ui.navigation.steps import description_of, in_order, step_of, steps, title_of
from mortgui.ui.navigation.tabs import CLOSED, Tab, TabRow
from mortgui.ui.parts.icons import icon
from mortgui.ui.parts.widgets import column, configure, row
from mortgui.ui.runner import Status

_STATE_WORDS = {"current": "up to date", CLOSED: "not open; click to add it to the study"}


class StepBar(QWidget):
    step_chosen = Signal(str)
    view_chosen = Signal(str)
    close_asked = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.steps = TabRow({step: Tab(step, is_step=True) for step in steps()})
        self.views = TabRow({name: Tab(title_of(name), is_step=False) for name in in_order()})
        self.buttons: dict[str, QToolButton] = {}  # for the view in front, by the name of their icon
        self._closers: dict[str, QAction] = {}
        for step, tab in self.steps.tabs.items():
            tab.clicked.connect(partial(self._ask_for_step, step))
        for name, tab in self.views.tabs.items():
            tab.clicked.connect(partial(self._ask_for_view, name))
            tab.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
            self._closers[name] = tab.addAction("Close this view", partial(self.close_asked.emit, name))
        self._top = row(self.steps, spacing=0)
        self._top.setStretch(0, 1)
        layout = column(self.views, spacing=2)
        layout.insertLayout(0, self._top)
        layout.setContentsMargins(4, 0, 4, 3)
        self.setLayout(layout)

    def add_button(self, picture: str, action: QAction) -> None:
        keys = action.shortcut().toString()
        tip = action.text().replace("&", "") + f" ({keys})" * bool(keys)
        button = self.buttons[picture] = configure(
            QToolButton(), toolTip=tip, accessibleName=tip, iconSize=QSize(14, 14), focusPolicy=Qt.FocusPolicy.NoFocus
        )
        button.clicked.connect(action.trigger)
        self._top.addWidget(button, alignment=Qt.AlignmentFlag.AlignTop)
        self._colour_icons()

    def show_place(self, step: str, front: str, statuses: Mapping[str, Status], *, pinned: bool) -> None:
        """`statuses` are those of the open views. `front` is blank while the step's own page is on show."""
        members = {each: [name for name in in_order() if step_of(name) == each] for each in self.steps.tabs}
        for each, tab in self.steps.tabs.items():
            states = {name: statuses[name].state for name in members[each] if name in statuses}
            words = [f"{title_of(name)}: {_STATE_WORDS.get(state, state)}" for name, state in states.items()]
            tab.show_states(list(states.values()), "; ".join(words))
            tab.setToolTip("".join(map(tooltip, words)))
            tab.setChecked(each == step)
        offered = [name for name in members.get(step, ()) if pinned or name != COMPARISON]
        for name, tab in self.views.tabs.items():
            state, explanation = statuses[name][:2] if name in statuses else (CLOSED, "")
            words = [f"{_STATE_WORDS.get(state, state).capitalize()}. {explanation}".strip(), description_of(name)]
            tab.show_states([state], words[0])
            tab.setToolTip("".join(map(tooltip, words)))
            tab.setChecked(name == front)
            tab.setVisible(name in offered)
            self._closers[name].setEnabled(name in statuses)
        self.views.setVisible(bool(front) and [title_of(name) for name in offered] != [step])
        for button in self.buttons.values():
            button.setEnabled(bool(front))
        self.steps.arrange()
        self.views.arrange()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.current().border))
            painter.fillRect(self.rect().adjusted(0, 0, 0, -1), QColor(theme.current().surface))

    def changeEvent(self, event: QEvent) -> None:
        if event.type() in (QEvent.Type.PaletteChange, QEvent.Type.StyleChange):
            self._colour_icons()
        super().changeEvent(event)

    def _colour_icons(self) -> None:
        for picture, button in self.buttons.items():
            button.setIcon(icon(picture, theme.current().muted))

    def _ask_for_step(self, step: str, _checked: bool = False) -> None:
        self.step_chosen.emit(step)

    def _ask_for_view(self, name: str, _checked: bool = False) -> None:
        self.view_chosen.emit(name)
