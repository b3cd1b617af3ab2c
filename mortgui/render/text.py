"""Plain text measured and drawn the same way on a screen, an image and a page."""

from functools import lru_cache

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QFont, QFontDatabase, QFontInfo, QFontMetricsF, QPainter, QTextLayout, QTextOption

LEFT, CENTRE, RIGHT = 0.0, 0.5, 1.0

_PRINT_FAMILIES = ("Segoe UI", "Arial", "Liberation Sans", "Helvetica", "DejaVu Sans")


def print_font() -> QFont:
    """The face of exports, which does not depend on the desktop's settings."""
    installed = [family for family in _PRINT_FAMILIES if QFontDatabase.hasFamily(family)]
    return QFont(installed) if installed else QFont()


class Type:
    """A font sized in pixels and unhinted, so that its measurements hold at any resolution."""

    def __init__(self, font: QFont, pixels: int | None = None, bold: bool = False) -> None:
        self.pixels = pixels or QFontInfo(font).pixelSize()
        self.font = QFont(font)
        self.font.setPixelSize(self.pixels)
        self.font.setBold(bold)
        self.font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
        # Ligatures would make 'fit' unsearchable in a PDF.
        self.font.setFeature(QFont.Tag("liga"), 0)
        self._metrics = QFontMetricsF(self.font)
        self.height = round(self.pixels * 1.38)
        self.width = lru_cache(maxsize=4096)(self._metrics.horizontalAdvance)

    def elided(self, text: str, width: float) -> str:
        if self.width(text) <= width:
            return text
        return self._metrics.elidedText(text, Qt.TextElideMode.ElideRight, width)

    def wrapped(self, text: str, width: float) -> list[str]:
        """Breaks between words where it can, and inside one only if it is longer than a line."""
        return [line for paragraph in text.splitlines() for line in self._lines(paragraph, width)]

    def draw(self, painter: QPainter, x: float, y: float, text: str, colour: str, align: float = LEFT) -> None:
        """`y` is the middle of the line."""
        painter.setFont(self.font)
        painter.setPen(QColor(colour))
        painter.drawText(QPointF(x - align * self.width(text), y + 0.35 * self.pixels), text)

    def draw_lines(
        self, painter: QPainter, x: float, top: float, lines: list[str], colour: str, align: float = LEFT
    ) -> None:
        for index, line in enumerate(lines):
            self.draw(painter, x, top + (index + 0.5) * self.height, line, colour, align)

    def _lines(self, paragraph: str, width: float) -> list[str]:
        if self.width(paragraph) <= width + 0.01:
            return [paragraph]
        layout = QTextLayout(paragraph, self.font)
        option = QTextOption()
        option.setWrapMode(QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)
        layout.setTextOption(option)
        units = paragraph.encode("utf-16-le", "replace")  # Qt counts in these
        lines = []
        layout.beginLayout()
        while (line := layout.createLine()).isValid():
            line.setLineWidth(width + 0.5)
            start, end = 2 * line.textStart(), 2 * (line.textStart() + line.textLength())
            lines.append(units[start:end].decode("utf-16-le", "replace").rstrip())
        layout.endLayout()
        return lines
