"""The menus that offer the commands, and when each command is available."""

from functools import partial

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMenu, QMenuBar

from mortgui.render.parts import tooltip, without_mnemonic
from mortgui.ui.commands.catalogue import THEMES, Command, Doers, Menu, menus


class Menus(QObject):
    def __init__(self, bar: QMenuBar, doers: Doers) -> None:
        super().__init__(doers.services.window)
        self._services, self._projects = doers.services, doers.projects
        self.actions: dict[str, QAction] = {}
        self.submenus: dict[str, QMenu] = {}
        self._needing_project: list[QAction] = []
        for menu in menus(doers):
            self._add(bar, menu)
        self.submenus["Recent projects"].aboutToShow.connect(self._list_recent)
        self.submenus["Panels"].addActions([dock.toggleViewAction() for dock in doers.panels.docks.values()])
        themes = QActionGroup(self)
        for mode in THEMES:
            action = themes.addAction(self.actions[f"theme {mode}"])
            action.setCheckable(True)
            action.setChecked(mode == self._services.preferences.theme)
        self._services.workspace.changed.connect(self._refresh)
        self._services.queue.changed.connect(self._refresh)
        self._refresh()

    def _add(self, parent: QMenuBar | QMenu, declared: Menu) -> None:
        menu = self.submenus[declared.title.replace("&", "")] = parent.addMenu(declared.title)
        menu.setToolTipsVisible(any(isinstance(entry, Command) and entry.tip for entry in declared.entries))
        if declared.needs_project:
            self._needing_project.append(menu.menuAction())
        for entry in declared.entries:
            if entry is None:
                menu.addSeparator()
            elif isinstance(entry, Menu):
                self._add(menu, entry)
            else:
                menu.addAction(self._action(entry))

    def _action(self, command: Command) -> QAction:
        action = self.actions[command.name] = QAction(command.text, self._services.window, iconVisibleInMenu=False)
        action.setShortcuts(QKeySequence.listFromString(command.keys) if command.keys else [])
        action.setToolTip(tooltip(command.tip))
        action.triggered.connect(lambda: command.action())
        if command.needs_project:
            self._needing_project.append(action)
        return action

    def _list_recent(self) -> None:
        menu, recent = self.submenus["Recent projects"], self._services.preferences.recent
        menu.clear()
        for path in recent:
            menu.addAction(without_mnemonic(str(path)), partial(self._projects.open, path))
        if not recent:
            menu.addAction("None yet").setEnabled(False)

    def _refresh(self) -> None:
        workspace = self._services.workspace
        enabled = dict.fromkeys(self._needing_project, workspace.is_open)
        for name, steps in (("undo", workspace.undo_steps), ("redo", workspace.redo_steps)):
            enabled[self.actions[name]] = bool(steps)
            self.actions[name].setText(
                f"&{name.capitalize()}" + (f": {without_mnemonic(steps[-1].label)}" if steps else "")
            )
        for name in ("compare", "unpin"):
            enabled[self.actions[name]] = workspace.is_open and bool(workspace.project.pinned)
        enabled[self.actions["cancel"]] = any(job.cancellable for job in self._services.queue.jobs)
        for action, state in enabled.items():
            action.setEnabled(state)
