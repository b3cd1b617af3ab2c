"""An unexpected error goes to the log and to a dialog, and the study carries on."""

import faulthandler
import logging
import sys
import threading
import traceback
from logging.handlers import RotatingFileHandler
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication, QWidget

from mortgui.errors import OUT_OF_MEMORY
from mortgui.ui.parts import dialogs
from mortgui.version import VERSION

LOG_NAME = "mortgui.log"

log = logging.getLogger("mortgui")
_showing = threading.Lock()


def start_logging(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        handler = RotatingFileHandler(folder / LOG_NAME, maxBytes=1_000_000, backupCount=1, encoding="utf-8")
        faulthandler.enable((folder / "crash.log").open("a"))
    except OSError:
        return  # a read-only profile is no reason not to start; errors still get their dialog
    handler.setFormatter(logging.Formatter(f"%(asctime)s MortGUI {VERSION} %(levelname)s %(message)s"))
    log.addHandler(handler)


def catch_unexpected_errors() -> None:
    sys.excepthook = _unexpected


def _unexpected(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
    log.error("Unexpected error", exc_info=(kind, error, trace))
    if threading.current_thread() is threading.main_thread() and not _showing.locked():
        # Later, because the error may have come from the middle of painting.
        QTimer.singleShot(0, lambda: report_crash(QApplication.activeWindow(), error))


def report_crash(parent: QWidget | None, error: BaseException) -> None:
    """One dialog at a time, however often the error repeats."""
    if not _showing.acquire(blocking=False):
        return
    try:
        if isinstance(error, MemoryError):
            dialogs.explain(parent, "That could not be finished.", OUT_OF_MEMORY)
            return
        dialogs.explain(
            parent,
            "Something went wrong in MortGUI.",
            "Your study is unharmed, and you can save it and carry on. The details are in the log: "
            "choose Help > Show the log, and send it with any report of this fault.",
            "".join(traceback.format_exception(error)),
        )
    finally:
        _showing.release()
