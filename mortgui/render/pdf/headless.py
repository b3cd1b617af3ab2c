"""Qt and its fonts for a process that has no window."""

import os
import sys
from pathlib import Path

from PySide6.QtGui import QFontDatabase, QGuiApplication
from PySide6.QtWidgets import QApplication

from mortgui.errors import InputError

_WINDOWS_FONTS = ("segoeui.ttf", "segoeuib.ttf", "seguisym.ttf", "arial.ttf", "arialbd.ttf")


def ensure_qt() -> None:
    application = QApplication.instance()
    if application is None:
        # Windows' own platform needs no screen and, unlike the offscreen one, knows the system's fonts.
        application = QApplication(["mortgui", "-platform", "windows" if sys.platform == "win32" else "offscreen"])
    if not isinstance(application, QGuiApplication):
        raise InputError("A PDF cannot be drawn in a program that runs a QCoreApplication. Use a QApplication.")
    if not QFontDatabase.families() and "WINDIR" in os.environ:
        for name in _WINDOWS_FONTS:
            QFontDatabase.addApplicationFont(str(Path(os.environ["WINDIR"], "Fonts", name)))
    if not QFontDatabase.families():
        raise InputError("A PDF needs a font, and none is installed. Install one, such as DejaVu Sans or Liberation.")
