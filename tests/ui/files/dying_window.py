"""Run as a process: opens a project, changes its seed, autosaves, then hangs half-way through saving it."""

import sys
import threading
from pathlib import Path

from PySide6.QtWidgets import QApplication

from mortgui.project import file
from mortgui.ui.app import open_window
from mortgui.ui.preferences import Preferences
from tests.scenarios.user import User


def hang(*_):
    print("saving", flush=True)
    threading.Event().wait(120)


if __name__ == "__main__":
    app = QApplication([])
    user = User(open_window(Preferences(Path(sys.argv[1]))), dialogs=None)
    user.window.projects.open(Path(sys.argv[2]))
    user.wait()
    user.type("projection.seed", "99")
    user.window.autosave.save()
    user.wait()
    file._write_results = hang
    user.window.menus.actions["save"].trigger()
    user.wait()
