"""Line icons in the theme's colours, drawn at any scale."""

from functools import cache

from PySide6.QtCore import QByteArray, Qt
from PySide6.QtGui import QIcon, QPainter, QPixmap
from PySide6.QtSvg import QSvgRenderer

from mortgui.render import theme
from mortgui.resources import resource

_PAGE = "M4.5 2.5h7l4 4v11h-11zM11.5 2.5v4h4"
_PATHS = {
    "open": "M2.5 15.5v-11h5l2 2h6v2.5M2.5 15.5l2.5-6.5h13l-2.5 6.5z",
    "save": "M3.5 3.5h10.5l2.5 2.5v10.5h-13zM6.5 3.5v4h6v-4M6.5 16.5v-5h7v5",
    "run": "M6 3.5l10 6.5l-10 6.5z",
    "cancel": "M5 5h10v10h-10z",
    "pin": "M7 3h6M8 3v5l-2.5 3.5h9l-2.5-3.5v-5M10 11.5v6",
    "excel": "M3 4h14v12h-14zM3 8h14M3 12h14M8 4v12",
    "pdf": _PAGE + "M7.5 10.5h5M7.5 13.5h5",
    "undo": "M7 4l-3.5 3.5l3.5 3.5M3.5 7.5h8.5a4 4 0 0 1 0 8h-4",
    "redo": "M13 4l3.5 3.5l-3.5 3.5M16.5 7.5h-8.5a4 4 0 0 0 0 8h4",
    "help": "M10 2.5a7.5 7.5 0 1 0 0.01 0zM7.8 8a2.2 2.2 0 1 1 3.2 2c-0.7 0.4-1 0.8-1 1.5M10 14v0.1",
    "beside": "M3 4h14v12h-14zM10 4v12",
    "float": "M8 4.5h-4.5v12h12v-4.5M11.5 3.5h5v5M16.5 3.5l-7 7",
    "close": "M5 5l10 10M15 5l-10 10",
    "current": "M4 10.5l4.5 4.5l7.5-9.5",
    "running": "M5 3.5h10l-10 13h10z",
    "not run": "M10 4.5a5.5 5.5 0 1 0 0.01 0z",
    "out of date": "M15.5 12a6 6 0 1 1-1.3-6.2l1.8 1.7M16.5 3v5h-5",
    "cannot run": "M10 3.5a6.5 6.5 0 1 0 0.01 0zM5.5 14.5l9-9",
    "failed": "M10 3.5v8M10 16v0.1",
    "not open": "M10 5.5v9M5.5 10h9",
}
_STATE_COLOURS = {
    "current": "accent",
    "running": "accent",
    "out of date": "warning",
    "cannot run": "error",
    "failed": "error",
}


@cache
def icon(name: str, colour: str, width: float = 1.5) -> QIcon:
    style = f'fill="none" stroke="{colour}" stroke-width="{width}" stroke-linecap="round" stroke-linejoin="round"'
    return _drawn(f'<path d="{_PATHS[name]}" {style}/>')


def state_icon(state: str) -> QIcon:
    """Each state has a shape as well as a colour."""
    return icon(state, getattr(theme.current(), _STATE_COLOURS.get(state, "muted")), 2.4)


def swatch(colour: str, *, dashed: bool) -> QIcon:
    gap = "M8.5 3h3v14h-3z" if dashed else ""
    return _drawn(f'<path d="M2 3h16v14h-16z{gap}" fill="{colour}" fill-rule="evenodd"/>')


def application_icon() -> QIcon:
    return QIcon(str(resource("icon.png")))


def _drawn(shapes: str) -> QIcon:
    svg = f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 20 20">{shapes}</svg>'
    renderer, drawn = QSvgRenderer(QByteArray(svg.encode())), QIcon()
    for size in (14, 20, 28, 40, 60):
        pixmap = QPixmap(size, size)
        pixmap.fill(Qt.GlobalColor.transparent)
        with QPainter(pixmap) as painter:
            renderer.render(painter)
        drawn.addPixmap(pixmap)
    return drawn
