"""A report's key figures, as a row of tiles that wraps."""

from collections.abc import Sequence

from PySide6.QtCore import QSize
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QFrame, QSizePolicy, QVBoxLayout, QWidget

from mortgui.render.parts import label, tooltip
from mortgui.report import KeyFigure

_GAP = 8
_NARROWEST = 11.5  # in heights of the font


class KeyFigures(QWidget):
    def __init__(self, figures: Sequence[KeyFigure], parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._tiles = [_tile(figure, self) for figure in figures]
        policy = QSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        policy.setHeightForWidth(True)
        self.setSizePolicy(policy)

    def heightForWidth(self, width: int) -> int:
        columns, size = self._grid(width)
        return -(-len(self._tiles) // columns) * (size.height() + _GAP) - _GAP

    def resizeEvent(self, event: QResizeEvent) -> None:
        columns, size = self._grid(self.width())
        for index, tile in enumerate(self._tiles):
            row, column = divmod(index, columns)
            tile.setGeometry(column * (size.width() + _GAP), row * (size.height() + _GAP), size.width(), size.height())

    def _grid(self, width: int) -> tuple[int, QSize]:
        """The number of columns that makes the rows most even, and the size of a tile."""
        most = max(int((width + _GAP) // (_NARROWEST * self.fontInfo().pixelSize() + _GAP)), 1)
        rows = -(-len(self._tiles) // most)
        columns = max(-(-len(self._tiles) // rows), min(most, 3))
        each = (width - (columns - 1) * _GAP) // columns
        return columns, QSize(each, max(tile.heightForWidth(each) for tile in self._tiles))


def _tile(figure: KeyFigure, parent: QWidget) -> QFrame:
    tile = QFrame(parent)
    tile.setProperty("role", "card")
    tile.setAccessibleName(f"{figure.label}: {figure.shown}")
    tile.setToolTip(tooltip(figure.detail))
    column = QVBoxLayout(tile)
    column.setContentsMargins(10, 5, 6, 5)
    column.setSpacing(0)
    column.addWidget(label(figure.label, "small"))
    column.addStretch()
    column.addWidget(label(figure.shown, "figure"))
    column.addWidget(label(f"90%: {figure.shown_interval}" if figure.interval else figure.detail, "small"))
    tile.ensurePolished()
    return tile
