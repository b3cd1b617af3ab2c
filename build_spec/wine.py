"""Installs and removes the Windows installer under Wine, around a stand-in for the program.

python -m build_spec.check wine    needs Debian's nsis, wine, wine64 and xvfb

The installer is compiled for 64 bits, since Debian's Wine runs no 32-bit program without a second architecture.
"""

import os
import shutil
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

from build_spec.layout import ROOT, WINDOWS_COMMAND, WINDOWS_INSTALLER
from build_spec.windows import compile_installer
from mortgui.resources import NOTICES_FILE
from mortgui.version import VERSION
from tasks import say

_PATIENCE = 60
_TARGET = "-XTarget amd64-unicode"
_UNINSTALL_KEY = r"HKCU\Software\Microsoft\Windows\CurrentVersion\Uninstall\MortGUI"
_FILE_TYPE_KEY = r"HKCU\Software\Classes\.mort"
_OPEN_KEY = r"HKCU\Software\Classes\MortGUI.Project\shell\open\command"
# It marks that it has started, and stays open for as long as C:\stay exists.
_STAND_IN = r"""
SilentInstall silent
RequestExecutionLevel user
OutFile MortGUI.exe
Section
  FileOpen $0 "C:\started" w
  FileClose $0
  Sleep 200
  IfFileExists "C:\stay" -1
SectionEnd
"""


class _Wine:
    def __init__(self, prefix: Path, display: str) -> None:
        self.drive = prefix / "drive_c"
        settings = {"WINEPREFIX": str(prefix), "WINEDEBUG": "-all", "WINEDLLOVERRIDES": "mscoree,mshtml="}
        # Wine links its desktop and menus to those in the home folder.
        self._environment = os.environ | settings | {"DISPLAY": display, "HOME": str(prefix.parent)}

    def run(self, *command: str | Path) -> int:
        quiet = subprocess.DEVNULL
        return subprocess.run(["wine", *command], env=self._environment, stdout=quiet, stderr=quiet).returncode

    def registry_holds(self, key: str, text: str = "") -> bool:
        answer = subprocess.run(["wine", "reg", "query", key], env=self._environment, capture_output=True)
        return answer.returncode == 0 and text.encode() in answer.stdout

    def stop(self) -> None:
        for flag in ("--kill", "--wait"):
            subprocess.run(["wineserver", flag], env=self._environment)


def check_under_wine(scratch: Path, display: str) -> None:
    installer, wine = _stand_in_installer(scratch), _Wine(scratch / "wine", display)
    try:
        wine.run("wineboot", "--init")
        _exercise(wine, installer)
    finally:
        wine.stop()


def _stand_in_installer(scratch: Path) -> Path:
    folder = scratch / "program"
    (folder / "_internal").mkdir(parents=True)
    subprocess.run(["makensis", "-V2", _TARGET, "-"], input=_STAND_IN, text=True, cwd=folder, check=True)
    shutil.copy(folder / "MortGUI.exe", folder / f"{WINDOWS_COMMAND}.exe")
    for name in ("LICENSE.txt", NOTICES_FILE, "_internal/library.dll"):
        shutil.copy(ROOT / "LICENSE", folder / name)
    compile_installer(folder, scratch / WINDOWS_INSTALLER.name, _TARGET)
    return scratch / WINDOWS_INSTALLER.name


def _exercise(wine: _Wine, installer: Path) -> None:
    _expect("installs silently", lambda: wine.run(installer, "/S") == 0)
    (folder,) = wine.drive.glob("users/*/AppData/Local/Programs/MortGUI")
    _expect("makes both shortcuts", lambda: len(_shortcuts(wine)) == 2)
    _expect("registers for removal", lambda: wine.registry_holds(_UNINSTALL_KEY, VERSION))

    # Wine 8 ignores a user's own file types, so a double click cannot be tried.
    _expect("claims .mort files", lambda: wine.registry_holds(_OPEN_KEY, r'MortGUI\MortGUI.exe" "%1"'))

    stay = wine.drive / "stay"
    stay.touch()
    wine.run("start", "/unix", folder / "MortGUI.exe")
    _expect("leaves a program that starts", (wine.drive / "started").exists)
    old = folder / "_internal" / "old.dll"
    old.touch()
    _expect("refuses to replace a running program", lambda: wine.run(installer, "/S") != 0 and old.exists())
    stay.unlink()
    _expect("upgrades, clearing the old files", lambda: wine.run(installer, "/S") == 0 and not old.exists())

    kept = folder / "a study.mort"
    kept.touch()
    wine.run(folder / "Uninstall.exe", "/S")
    _expect("uninstalls, keeping a project saved in its folder", lambda: list(folder.iterdir()) == [kept])
    _expect("removes its shortcuts", lambda: not _shortcuts(wine))
    _expect("removes its keys", lambda: not any(map(wine.registry_holds, (_UNINSTALL_KEY, _FILE_TYPE_KEY, _OPEN_KEY))))


def _shortcuts(wine: _Wine) -> list[Path]:
    places = ("Desktop", "AppData/Roaming/Microsoft/Windows/Start Menu/Programs")
    return [link for place in places for link in wine.drive.glob(f"users/*/{place}/MortGUI.lnk")]


def _expect(behaviour: str, holds: Callable[[], bool]) -> None:
    """With patience, since the uninstaller and `start` return at once."""
    deadline = time.monotonic() + _PATIENCE
    while not holds():
        if time.monotonic() > deadline:
            sys.exit(f"Failed: the installer {behaviour}.")
        time.sleep(1)
    say(f"The installer {behaviour}.")
