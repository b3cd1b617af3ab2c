"""What the frozen program leaves out, and the notices for what it takes in."""

import re
import subprocess
import sys
from collections.abc import Iterable
from pathlib import Path

from build_spec.layout import ROOT, WORK
from mortgui.resources import NOTICES_FILE
from mortgui.resources.notices import installed_notices, notice

SHIPPED_FILES = "mortgui/resources/files"

# Optional imports of our libraries. readline is under the GPL.
EXCLUDED_MODULES = [
    "readline", "tkinter", "curses", "sqlite3", "ssl", "PIL", "setuptools", "pytest", "hypothesis",
    "mypy", "pygments", "rich", "lxml", "pandas.io.formats.style",
    "PySide6.QtNetwork", "PySide6.QtDBus", "PySide6.QtUiTools", "pyqtgraph.examples", "pyqtgraph.opengl",
]  # fmt: skip

_QT_PLUGIN = re.compile(r"PySide6/(Qt/)?plugins/")
_USED_QT_PLUGIN = re.compile(
    r"/(lib)?(q(xcb|windows|cocoa|offscreen|xdgdesktopportal|svg|svgicon|ico|icns|jpeg|modernwindowsstyle|macstyle)"
    r"|(compose|ibus)platforminputcontextplugin)\.(so|dll|dylib)$"
)
_UNUSED_QT = re.compile(
    r"Qt6?(Network|Qml|Quick|Pdf|VirtualKeyboard|Wayland|WlShell|EglF[Ss])|/translations/|opengl32sw"
)
_SYSTEM_FOLDERS = ("/lib/", "/lib64/", "/usr/lib/", "/usr/lib64/")
# Python's own needs, whose versions differ between distributions, and the X helpers that desktops often lack.
# The rest (fonts, GLib, X itself, the C++ library) must be the user's own, to match their settings and drivers.
_CARRIED_SYSTEM_LIBRARY = re.compile(
    r"lib(python|ffi|bz2|lzma|crypto|mpdec|uuid|xcb-(cursor|icccm|image|keysyms|render-util|util))"
)


def is_wanted(destination: str, source: str) -> bool:
    name = Path(destination).as_posix()
    if _QT_PLUGIN.search(name):
        return bool(_USED_QT_PLUGIN.search(name))
    if _is_system_library(source):
        return bool(_CARRIED_SYSTEM_LIBRARY.match(name))
    return not _UNUSED_QT.search(name)


def _is_system_library(source: str) -> bool:
    path = Path(source)
    shared = path.name.startswith("lib") and "site-packages" not in path.parts
    return sys.platform == "linux" and shared and source.startswith(_SYSTEM_FOLDERS)


def write_notices(binaries: Iterable[str]) -> Path:
    """The notices of the Python libraries, and Debian's copyright file for each system library carried."""
    packages = sorted({_debian_package(source) for source in binaries if _is_system_library(source)})
    system = [notice(package, [Path("/usr/share/doc", package, "copyright")]) for package in packages]
    path = WORK / NOTICES_FILE
    path.write_text("\n".join([installed_notices(), *system]), encoding="utf-8")
    return path


def _debian_package(library: str) -> str:
    # The same file may be listed under /lib or /usr/lib.
    pattern = "*/" + "/".join(Path(library).parts[-2:])
    return subprocess.check_output(["dpkg-query", "--search", pattern], text=True).split(":")[0]


def program_modules() -> list[str]:
    """All of them, since the public interface and the analyses are imported on demand."""
    paths = (path.relative_to(ROOT).with_suffix("") for path in (ROOT / "mortgui").rglob("*.py"))
    return [".".join(path.parts).removesuffix(".__init__") for path in paths if path.name != "__main__"]


def program_files() -> list[tuple[str, str]]:
    files = (path for path in (ROOT / "mortgui").rglob("*") if path.is_file() and path.suffix not in (".py", ".pyc"))
    data = [(str(path), str(path.parent.relative_to(ROOT))) for path in files]
    return [*data, (str(ROOT / "docs"), "mortgui/resources/manual"), (str(ROOT / "resources"), SHIPPED_FILES)]
