"""Starting the application."""

import gc
import sys
from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QEvent, QObject, QTimer
from PySide6.QtGui import QFileOpenEvent
from PySide6.QtWidgets import QApplication
from threadpoolctl import threadpool_limits

from mortgui.render import theme
from mortgui.ui.crashes import catch_unexpected_errors, start_logging
from mortgui.ui.icons import application_icon
from mortgui.ui.jobs import Collector
from mortgui.ui.preferences import Preferences, default_folder
from mortgui.ui.widgets import application
from mortgui.ui.window import MainWindow
from mortgui.version import VERSION

# With Python's default of 5 ms, a worker running pure Python stalls the window for over 100 ms.
_SWITCH_SECONDS = 0.0005


class _FinderFiles(QObject):
    """macOS delivers a double-clicked file as an event, not as an argument."""

    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self._window = window

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QFileOpenEvent):
            self._window.opener.open_paths([Path(event.file())])
        return False


def open_window(preferences: Preferences) -> MainWindow:
    theme.apply(application(), preferences.theme)
    window = MainWindow(preferences)
    window.show()
    return window


def prepare_application() -> QApplication:
    app = application() if QApplication.instance() else QApplication(sys.argv[:1])
    app.setApplicationName("MortGUI")
    app.setApplicationVersion(VERSION)
    app.setDesktopFileName("mortgui")
    app.setWindowIcon(application_icon())
    sys.setswitchinterval(_SWITCH_SECONDS)
    threadpool_limits(1)
    Collector(app)
    return app


def launch(files: Sequence[Path], example: bool) -> int:
    app = prepare_application()
    preferences = Preferences(default_folder())
    start_logging(preferences.folder)
    catch_unexpected_errors()
    window = open_window(preferences)
    if sys.platform == "darwin":
        app.installEventFilter(_FinderFiles(window))

    def begin() -> None:
        gc.freeze()  # what exists by now lives for ever, and need not slow each collection
        window.autosave.offer_recovery()
        if files:
            window.opener.open_paths([Path(file) for file in files])
        elif example and not window.services.workspace.is_open:
            window.opener.open_example()

    QTimer.singleShot(0, begin)
    return app.exec()
