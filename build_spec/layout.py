"""Where the build puts things, and what it calls them."""

import platform
import shutil
from pathlib import Path

from mortgui.resources import NOTICES_FILE
from mortgui.version import VERSION

SPEC = Path(__file__).resolve().parent
ROOT = SPEC.parent
WORK = ROOT / "build"
DIST = ROOT / "dist"

FROZEN = WORK / "frozen"
FOLDER = FROZEN / "mortgui"
APP = FROZEN / "MortGUI.app"

DEB = DIST / f"mortgui-{VERSION}-{platform.machine()}.deb"
ARCHIVE = DIST / f"mortgui-{VERSION}-linux-{platform.machine()}.tar.gz"
WINDOWS_INSTALLER = DIST / f"MortGUI-{VERSION}-setup.exe"
DISK_IMAGE = DIST / f"MortGUI-{VERSION}-{platform.machine()}.dmg"

# A Windows program has a console or has none, so the command line there is a second program.
WINDOWS_COMMAND = "mortgui-cli"


def copy_licences(folder: Path) -> None:
    """Beside the program, where they can be read without starting it."""
    shutil.copy(ROOT / "LICENSE", folder / "LICENSE.txt")
    shutil.copy(WORK / NOTICES_FILE, folder)
