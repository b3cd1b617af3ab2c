"""The files that ship with the program: icons, the example data, the manual and the licence notices."""

from pathlib import Path

_FOLDER = Path(__file__).resolve().parent

NOTICES_FILE = "THIRD-PARTY-NOTICES.txt"


def resource(name: str) -> Path:
    return _FOLDER / name


def manual_folder() -> Path:
    """Wheels and frozen builds carry a copy of docs/; a checkout has the original."""
    shipped = resource("manual")
    return shipped if shipped.is_dir() else _FOLDER.parents[1] / "docs"


def licence_notices() -> str:
    """Plain text. A frozen build has no package metadata to read, so its notices are written when it is built."""
    written = resource(NOTICES_FILE)
    if written.is_file():
        return written.read_text(encoding="utf-8")
    from mortgui.resources.notices import installed_notices

    return installed_notices()
