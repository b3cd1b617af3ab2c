"""Starting the application."""

import gc
import importlib
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QEvent, QEventLoop, QObject, QTimer
from PySide6.QtGui import QFileOpenEvent
from PySide6.QtWidgets import QApplication
from threadpoolctl import threadpool_limits

from mortgui.project.project import Project
from mortgui.render import theme
from mortgui.ui.crashes import catch_unexpected_errors, start_logging
from mortgui.ui.jobs import Collector
from mortgui.ui.parts.icons import application_icon
from mortgui.ui.parts.widgets import application
from mortgui.ui.preferences import Preferences, default_folder
from mortgui.ui.window import MainWindow
from mortgui.version import VERSION

# With Python's default of 5 ms, a worker running pure Python stalls the window for over 100 ms.
# Windows rounds anything under 1 ms to nothing, and then waiting threads spin.
_SWITCH_SECONDS = {"win32": 0.001}
_USUAL_SWITCH_SECONDS = 0.0005
_SELF_TEST_SECONDS = 60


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
    # Unless it has seen the arguments, Qt on macOS opens each file a second time, as an event.
    app = application() or QApplication(sys.argv if sys.platform == "darwin" else sys.argv[:1])
    app.setApplicationName("MortGUI")
    app.setApplicationVersion(VERSION)
    app.setDesktopFileName("mortgui")
    app.setWindowIcon(application_icon())
    sys.setswitchinterval(_SWITCH_SECONDS.get(sys.platform, _USUAL_SWITCH_SECONDS))
    threadpool_limits(1)
    Collector(app)
    return app


def warm_up() -> None:
    """Once the window is on the screen, loads what would otherwise stall it and slow the first run."""
    application().processEvents(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
    for module in ("mortgui.render.report_view", "scipy.optimize"):
        importlib.import_module(module)
    from mortgui.render.charts.canvas import chart_type

    chart_type().width("0")  # loads the charts' font
    gc.freeze()  # what exists by now lives for ever, and need not slow each collection


def show_briefly(project: Project) -> None:
    """For a self-test: draws each of the project's views in the real window, away from the user's preferences."""
    app = application() or QApplication(sys.argv[:1])
    errors: list[BaseException] = []
    usual, sys.excepthook = sys.excepthook, lambda kind, error, trace: errors.append(error)
    try:
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            window = open_window(Preferences(Path(folder)))
            window.services.workspace.open(project, saved=True)
            for name, dock in window.views.docks.items():
                window.views.bring_forward(name)
                deadline = time.monotonic() + _SELF_TEST_SECONDS
                while not (dock.drawn or errors):
                    if time.monotonic() > deadline:
                        raise RuntimeError(f"the view '{name}' was never drawn")
                    app.processEvents()
                window.grab()
            window.close()
    finally:
        sys.excepthook = usual
    if errors:
        raise errors[0]


def launch(files: Sequence[Path], example: bool) -> int:
    app = prepare_application()
    preferences = Preferences(default_folder())
    start_logging(preferences.folder)
    catch_unexpected_errors()
    window = open_window(preferences)
    if sys.platform == "darwin":
        app.installEventFilter(_FinderFiles(window))

    def begin() -> None:
        warm_up()
        window.autosave.offer_recovery()
        if files:
            window.opener.open_paths([Path(file) for file in files])
        elif example and not window.services.workspace.is_open:
            window.opener.open_example()

    QTimer.singleShot(0, begin)
    return app.exec()
