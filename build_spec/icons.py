"""The program's icon in the formats of Windows and macOS."""

from pathlib import Path

from build_spec.layout import WORK
from mortgui.resources import resource


def write_icon(suffix: str) -> Path:
    """Pillow writes every size that the format, .ico or .icns, expects."""
    from PIL import Image

    path = WORK / f"mortgui{suffix}"
    WORK.mkdir(exist_ok=True)
    with Image.open(resource("icon.png")) as image:
        image.save(path)
    return path
