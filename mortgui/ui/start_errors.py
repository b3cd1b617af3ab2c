"""Telling the user why the program did not start, when there is no console to tell it on."""

import contextlib
import subprocess
import sys

_APPLE_SCRIPT = ("on run argv", 'display alert "MortGUI" message (item 1 of argv) as critical', "end run")
_MB_ICONERROR = 0x10


def show_start_error(headline: str, detail: str, technical: str = "") -> None:
    """Qt may be the very thing that failed to load, so the system's own dialog stands by."""
    try:
        from PySide6.QtWidgets import QApplication

        from mortgui.ui.parts import dialogs

        _application = QApplication.instance() or QApplication(sys.argv[:1])
        dialogs.explain(None, headline, detail, technical)
    except Exception:
        _show_natively(f"{headline}\n\n{detail}\n\n{technical[-1000:]}".strip())


def _show_natively(text: str) -> None:
    if sys.platform == "win32":
        import ctypes

        ctypes.windll.user32.MessageBoxW(None, text, "MortGUI", _MB_ICONERROR)
    elif sys.platform == "darwin":
        with contextlib.suppress(OSError):
            subprocess.run(["osascript", *(part for line in _APPLE_SCRIPT for part in ("-e", line)), text])
