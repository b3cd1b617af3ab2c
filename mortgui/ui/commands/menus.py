"""Every command, with its shortcut and when it is available, and the menus and toolbar that offer them."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from PySide6.QtCore import QObject, QSize, Qt
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMenu, QToolBar, QToolButton

from mortgui.project.comparison import COMPARISON
from mortgui.project.presets import PRESETS
from mortgui.render import theme
from mortgui.render.parts import tooltip, without_mnemonic
from mortgui.ui.panels.analyses import grouped_analyses
from mortgui.ui.parts.icons import icon
from mortgui.ui.parts.widgets import configure

if TYPE_CHECKING:
    from mortgui.ui.window import MainWindow

THEMES: dict[theme.Mode, str] = {"system": "&Follow the system", "light": "&Light", "dark": "&Dark"}

# Toolbar buttons: the command, its icon and its short label. None is a separator.
_TOOLBAR = (
    ("open data", "open", "Open data"), ("save", "save", "Save"), ("undo", "undo", ""), ("redo", "redo", ""), None,
    ("run", "run", "Run"), ("cancel", "cancel", "Cancel"), ("add", "add", "Add analysis"), ("pin", "pin", "Pin run"),
    None, ("excel", "excel", "Excel"), ("pdf", "pdf", "PDF"),
)  # fmt: skip


class Command(NamedTuple):
    name: str
    text: str
    action: Callable[[], object]
    keys: str = ""
    needs_project: bool = True


def _menus(w: "MainWindow") -> dict[str, list[Command | str | None]]:
    """A string names a submenu, and None is a separator."""
    workspace, export = w.services.workspace, w.exporter.export_report
    return {
        "&File": [
            Command("open data", "Open &data…", w.opener.choose_files, "Ctrl+D", False),
            Command("open folder", "Open a &folder of data…", w.opener.choose_folder, "", False),
            Command("paste", "Paste data from the clip&board…", w.opener.paste, "Ctrl+Shift+V", False),
            Command("add data", "Add data to th&is study…", w.opener.add_data, "Ctrl+Shift+D"),
            Command("add folder", "Add a folder to this st&udy…", w.opener.add_folder),
            Command("replace data", "Rep&lace the data and rerun…", w.opener.replace_data),
            Command("template", "Save a blank &template…", w.opener.save_template, "", False),
            Command("example", "Try the si&mulated example", w.opener.open_example, "", False),
            None,
            Command("open project", "&Open project…", w.projects.choose_and_open, "Ctrl+O", False),
            "&Recent projects",
            Command("save", "&Save project", w.projects.save, "Ctrl+S"),
            Command("save as", "Save project &as…", w.projects.save_as, "Ctrl+Shift+S"),
            Command("close", "&Close project", w.projects.close),
            None,
            Command("excel", "Export to &Excel…", partial(export, ".xlsx"), "Ctrl+E"),
            Command("pdf", "Export to &PDF…", partial(export, ".pdf"), "Ctrl+P"),
            Command("json", "Export to &JSON…", partial(export, ".json")),
            Command("scenarios", "Export sce&narios (CSV)…", w.exporter.export_scenarios),
            None,
            Command("quit", "E&xit", w.close, "Ctrl+Q", False),
        ],
        "&Edit": [
            Command("undo", "&Undo", workspace.undo, "Ctrl+Z"),
            Command("redo", "&Redo", workspace.redo, "Ctrl+Y; Ctrl+Shift+Z"),
            None,
            Command("reset", "Reset &all settings to defaults", w.commands.reset_settings),
        ],
        "&Analysis": [
            Command("run", "&Run", w.commands.run_all, "F5; F9; Ctrl+R"),
            Command("run view", "Run this &view only", w.commands.run_view, "Shift+F5"),
            Command("cancel", "&Cancel", w.services.queue.cancel_all, "Ctrl+.", False),
            None,
            "&Add analysis",
            "Papers' &studies",
            None,
            Command("pin", "&Pin this run for comparison", w.commands.pin, "Ctrl+K"),
            Command(
                "compare", "C&ompare with the pinned run", partial(w.views.bring_forward, COMPARISON), "Ctrl+Shift+K"
            ),
            Command("unpin", "&Unpin", w.commands.unpin),
        ],
        "&View": [
            Command("next", "&Next view", partial(w.views.step, 1), "Ctrl+Tab; Ctrl+PgDown"),
            Command("previous", "&Previous view", partial(w.views.step, -1), "Ctrl+Shift+Tab; Ctrl+PgUp"),
            Command(
                "beside", "Move view &beside the others, or back", lambda: w.views.put_beside(w.views.front), "Ctrl+B"
            ),
            Command("close view", "&Close view", w.views.close_front, "Ctrl+W"),
            None,
            "Pan&els",
            Command("reset layout", "Reset &layout", w.reset_layout),
            "&Theme",
        ],
        "&Help": [
            Command("help", "Help on this &view", w.help.show_view_page, "F1", False),
            Command("tutorial", "Ten-minute &tutorial", partial(w.help.show_page, "tutorial"), "", False),
            Command("validation", "Validation &record", partial(w.help.show_page, "validation"), "", False),
            None,
            Command("log", "Show the &log", w.help.show_log, "", False),
            Command("about", "&About MortGUI", w.help.show_about, "", False),
        ],
    }


class Menus(QObject):
    def __init__(self, window: "MainWindow") -> None:
        super().__init__(window)
        self._window, self._workspace = window, window.services.workspace
        self.actions: dict[str, QAction] = {}
        self.submenus: dict[str, QMenu] = {}
        self._needing_project: list[QAction] = []
        for title, entries in _menus(window).items():
            menu = window.menuBar().addMenu(title)
            for entry in entries:
                if entry is None:
                    menu.addSeparator()
                elif isinstance(entry, str):
                    self.submenus[entry.replace("&", "")] = menu.addMenu(entry)
                else:
                    menu.addAction(self._action(entry))
        self._fill_submenus()
        self._build_toolbar()
        self._workspace.changed.connect(self._refresh)
        window.services.queue.changed.connect(self._refresh)
        self._refresh()

    def colour_icons(self) -> None:
        colours = theme.current()
        for name, picture, _ in filter(None, _TOOLBAR):
            on_accent = name == "run" and self._workspace.is_open
            self.actions[name].setIcon(icon(picture, colours.surface if on_accent else colours.ink))

    def _action(self, command: Command) -> QAction:
        action = self.actions[command.name] = QAction(command.text, self._window, iconVisibleInMenu=False)
        action.setShortcuts(QKeySequence.listFromString(command.keys) if command.keys else [])
        action.triggered.connect(lambda: command.action())
        if command.needs_project:
            self._needing_project.append(action)
        return action

    def _fill_submenus(self) -> None:
        window, add = self._window, self.submenus["Add analysis"]
        self.submenus["Recent projects"].aboutToShow.connect(self._list_recent)
        for members in grouped_analyses().values():
            add.addSeparator()
            for each in members:
                opening = partial(window.commands.open_view, each.id)
                action = self._action(Command(f"view {each.id}", without_mnemonic(each.title), opening))
                action.setToolTip(tooltip(each.description))
                add.addAction(action)
        add.setToolTipsVisible(True)
        self.actions["add"] = add.menuAction()
        for name, preset in PRESETS.items():
            command = Command(
                f"preset {name}", without_mnemonic(preset.title) + "…", partial(window.commands.apply_preset, preset)
            )
            self.submenus["Papers' studies"].addAction(self._action(command))
        self._needing_project += [
            self.submenus[name].menuAction() for name in ("Add analysis", "Papers' studies", "Panels")
        ]
        self.submenus["Panels"].addActions([dock.toggleViewAction() for dock in window.panels.docks.values()])
        themes = QActionGroup(self)
        for mode, text in THEMES.items():
            action = self._action(Command(f"theme {mode}", text, partial(window.set_theme, mode), "", False))
            action.setCheckable(True)
            action.setChecked(mode == window.services.preferences.theme)
            self.submenus["Theme"].addAction(themes.addAction(action))

    def _build_toolbar(self) -> None:
        bar = configure(QToolBar("Toolbar"), objectName="toolbar", movable=False, iconSize=QSize(20, 20))
        bar.toggleViewAction().setVisible(False)
        bar.setStyleSheet("QToolButton { padding: 2px 4px; } QToolButton::menu-indicator { image: none; }")
        self._window.addToolBar(bar)
        for entry in _TOOLBAR:
            if entry is None:
                bar.addSeparator()
                continue
            name, _, short = entry
            action = self.actions[name]
            keys = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
            plain = action.text().replace("&", "").rstrip("…")
            action.setToolTip(f"{plain} ({keys})" if keys else plain)
            action.setIconText(short or plain)
            action.setIconVisibleInMenu(False)
            button = configure(QToolButton(), accessibleName=plain, focusPolicy=Qt.FocusPolicy.TabFocus)
            button.setDefaultAction(action)
            button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
            button.setProperty("role", "primary" if name == "run" else "")
            if short:
                button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
            bar.addWidget(button)
        self._workspace.opened.connect(self.colour_icons)
        self.colour_icons()

    def _list_recent(self) -> None:
        menu, recent = self.submenus["Recent projects"], self._window.services.preferences.recent
        menu.clear()
        for path in recent:
            menu.addAction(without_mnemonic(str(path)), partial(self._window.projects.open, path))
        if not recent:
            menu.addAction("None yet").setEnabled(False)

    def _refresh(self) -> None:
        workspace = self._workspace
        enabled = dict.fromkeys(self._needing_project, workspace.is_open)
        for name, steps in (("undo", workspace.undo_steps), ("redo", workspace.redo_steps)):
            enabled[self.actions[name]] = bool(steps)
            self.actions[name].setText(
                f"&{name.capitalize()}" + (f": {without_mnemonic(steps[-1].label)}" if steps else "")
            )
        for name in ("compare", "unpin"):
            enabled[self.actions[name]] = workspace.is_open and bool(workspace.project.pinned)
        enabled[self.actions["cancel"]] = any(job.cancellable for job in self._window.services.queue.jobs)
        for action, state in enabled.items():
            action.setEnabled(state)
