"""The commonest commands as buttons."""

from collections.abc import Mapping

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QToolBar, QToolButton

from mortgui.render import theme
from mortgui.ui.parts.icons import icon
from mortgui.ui.parts.widgets import configure
from mortgui.ui.workspace import Workspace

# The command, its icon and its short label. None is a separator.
_BUTTONS = (
    ("open data", "open", "Open data"), ("save", "save", "Save"), ("undo", "undo", ""), ("redo", "redo", ""), None,
    ("run", "run", "Run"), ("cancel", "cancel", "Cancel"), ("pin", "pin", "Pin run"), None,
    ("excel", "excel", "Excel"), ("pdf", "pdf", "PDF"), None,
)  # fmt: skip


class Toolbar(QToolBar):
    def __init__(self, actions: Mapping[str, QAction], workspace: Workspace) -> None:
        super().__init__("Toolbar")
        configure(self, objectName="toolbar", movable=False, iconSize=QSize(20, 20))
        self._actions, self._workspace = actions, workspace
        self.toggleViewAction().setVisible(False)
        self.setStyleSheet("QToolButton { padding: 2px 4px; }")
        for entry in _BUTTONS:
            if entry is None:
                self.addSeparator()
            else:
                self._add(entry[0], entry[2])
        workspace.opened.connect(self.colour_icons)
        self.colour_icons()

    def colour_icons(self) -> None:
        colours = theme.current()
        for name, picture, _ in filter(None, _BUTTONS):
            on_accent = name == "run" and self._workspace.is_open
            self._actions[name].setIcon(icon(picture, colours.surface if on_accent else colours.ink))

    def _add(self, name: str, short: str) -> None:
        action = self._actions[name]
        keys = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
        plain = action.text().replace("&", "").rstrip("…")
        action.setToolTip(f"{plain} ({keys})" if keys else plain)
        action.setIconText(short or plain)
        button = configure(QToolButton(), accessibleName=plain, focusPolicy=Qt.FocusPolicy.TabFocus)
        button.setDefaultAction(action)
        button.setProperty("role", "primary" if name == "run" else "")
        if short:
            button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.addWidget(button)
