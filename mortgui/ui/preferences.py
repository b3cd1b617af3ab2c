"""What the window remembers between runs, in one folder with its log and its recovery files."""

import os
from pathlib import Path
from typing import Any, get_args

from PySide6.QtCore import QSettings, QStandardPaths

from mortgui.files import is_folder
from mortgui.render.theme import Mode

HOME_VARIABLE = "MORTGUI_HOME"

_RECENT_FILES = 8


def default_folder() -> Path:
    standard = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.GenericDataLocation)
    return Path(os.environ.get(HOME_VARIABLE) or Path(standard) / "MortGUI")


class Preferences:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._settings = QSettings(str(folder / "preferences.ini"), QSettings.Format.IniFormat)

    def get(self, key: str, default: Any) -> Any:
        """The default also stands in for a value of the wrong type, from a damaged file."""
        value = self._settings.value(key)
        if isinstance(default, list) and isinstance(value, str):  # an ini file cannot tell a list of one from text
            return [value]
        return value if isinstance(value, type(default)) else default

    def set(self, key: str, value: Any) -> None:
        self._settings.setValue(key, value)
        self._settings.sync()

    @property
    def theme(self) -> Mode:
        mode = self.get("theme", "system")
        return mode if mode in get_args(Mode) else "system"

    @property
    def recent(self) -> list[Path]:
        return [Path(name) for name in self.get("recent", [])]

    def remember(self, project: Path) -> None:
        paths = dict.fromkeys([project.absolute(), *self.recent])
        self.set("recent", [str(path) for path in paths][:_RECENT_FILES])
        self.last_folder = project.absolute().parent

    def forget(self, project: Path) -> None:
        self.set("recent", [str(path) for path in self.recent if path != project.absolute()])

    def view_left(self, version: str) -> str:
        """The view on which this version of a project was closed; choosing a view is no reason to save."""
        entries = (entry.partition(" ") for entry in self.get("views-left", []))
        return next((view for view, _, each in entries if each == version), "")

    def leave_view(self, version: str, view: str) -> None:
        self.set("views-left", [f"{view} {version}", *self.get("views-left", [])][: 4 * _RECENT_FILES])

    @property
    def last_folder(self) -> Path:
        documents = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation)
        folder = self.get("folder", documents)
        return Path(folder if is_folder(folder) else documents)

    @last_folder.setter
    def last_folder(self, folder: Path) -> None:
        self.set("folder", str(folder))
