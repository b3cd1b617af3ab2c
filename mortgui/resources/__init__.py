"""Finding the files that ship with the program: icons, the example data, the manual and the licence notices."""

from pathlib import Path

_FOLDER = Path(__file__).resolve().parent

NOTICES_FILE = "THIRD-PARTY-NOTICES.txt"


def resource(name: str) -> Path:
    return _shipped("files", "resources") / name


def manual_folder() -> Path:
    return _shipped("manual", "docs")


def _shipped(copy: str, original: str) -> Path:
    """Wheels and frozen builds carry a copy inside this package; a checkout has the original at its top level."""
    return _FOLDER / copy if (_FOLDER / copy).is_dir() else _FOLDER.parents[1] / original


def licence_notices() -> str:
    """Plain text. A frozen build has no package metadata to read, so its notices are written when it is built."""
    written = resource(NOTICES_FILE)
    if written.is_file():
        return written.read_text(encoding="utf-8")
    from mortgui.resources.notices import installed_notices

    return installed_notices()
