"""The licences of the libraries that MortGUI runs on, read from the copies that are installed."""

import platform
import re
import sysconfig
from collections.abc import Iterable
from importlib import metadata
from pathlib import Path

from mortgui.resources import resource

LIBRARIES = (
    "PySide6-Essentials", "shiboken6", "pyqtgraph", "numpy", "scipy", "pandas", "openpyxl", "XlsxWriter",
    "python-calamine", "threadpoolctl", "colorama", "et-xmlfile", "python-dateutil", "tzdata", "statsmodels",
    "formulaic", "interface-meta", "narwhals", "packaging", "patsy", "typing-extensions", "wrapt",
)  # fmt: skip

_LICENCE_FILE = re.compile(r"licen[cs]e|copying|notice", re.IGNORECASE)
_INTRODUCTION = """\
MortGUI is free software under the MIT licence. It runs on the libraries below, each under its own licence.

Qt and Qt for Python (PySide6, shiboken6) are used unchanged, under the GNU Lesser General Public License,
version 3. They are separate files, which you may replace with other builds. Their source code is published
at https://code.qt.io, and the notices of the code inside Qt at https://doc.qt.io/qt-6/licenses-used-in-qt.html.
"""


def installed_notices() -> str:
    libraries = _installed()
    summary = "\n".join(f"  {_title(library)}" for library in libraries)
    sections = [notice(_title(library), files) for library in libraries if (files := _licence_files(library))]
    python = notice(f"Python {platform.python_version()} (PSF-2.0)", _python_licence())
    # Qt's wheels name their licence but do not include it. The LGPL is a set of additions to the GPL.
    qt = notice("Qt and Qt for Python", sorted(resource("licences").glob("*.txt"), reverse=True))
    return "\n".join([_INTRODUCTION, summary, "", python, *sections, qt])


def notice(title: str, files: Iterable[Path]) -> str:
    rule = "=" * 78
    texts = dict.fromkeys(file.read_text(encoding="utf-8", errors="replace").strip() for file in files)
    return "\n\n".join([f"{rule}\n{title}\n{rule}", *texts]) + "\n"


def _installed() -> list[metadata.Distribution]:
    return [library for name in LIBRARIES for library in list(metadata.distributions(name=name))[:1]]


def _title(library: metadata.Distribution) -> str:
    stated = library.metadata.get_all("License-Expression") or library.metadata.get_all("License") or [""]
    # Some libraries put the whole text in the field that is meant for its name.
    named = stated[0] and "\n" not in stated[0]
    return f"{library.name} {library.version}" + (f" ({stated[0]})" if named else "")


def _licence_files(library: metadata.Distribution) -> list[Path]:
    recorded = (
        Path(str(file.locate()))
        for file in library.files or ()
        if file.parts[0].endswith(".dist-info") and _LICENCE_FILE.search("/".join(file.parts[1:]))
    )
    return [path for path in recorded if path.is_file()]


def _python_licence() -> list[Path]:
    library = Path(sysconfig.get_path("stdlib"))
    return [path for path in (library / "LICENSE.txt", library.parent / "LICENSE.txt") if path.is_file()][:1]
