"""A chart as a picture to paste or save: always light, with its title and caption."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QBuffer, QRectF, QSize
from PySide6.QtGui import QColor, QImage, QPaintDevice, QPainter
from PySide6.QtSvg import QSvgGenerator

from mortgui.errors import InputError
from mortgui.files import atomic_write
from mortgui.render.charts.figure import Figure, figure_height
from mortgui.render.text import Type, print_font
from mortgui.report import Chart
from mortgui.report.palette import LIGHT
from mortgui.report.scales import Scale

_WIDTH, _MARGIN, _PLOT_HEIGHT = 720, 16, 320
_SHARPNESS = 3


class Picture:
    """`scales` are the zoom to show. `source` is a footnote saying whose data these are."""

    def __init__(self, chart: Chart, scales: tuple[Scale, Scale] | None = None, source: str = "") -> None:
        self._title = chart.title
        self._strong, self._plain = Type(print_font(), 15, bold=True), Type(print_font(), 12)
        width = _WIDTH - 2 * _MARGIN
        self._heading = self._strong.wrapped(chart.title, width)
        self._footing = self._plain.wrapped("\n".join(filter(None, (chart.caption, source))), width)
        top = _MARGIN + len(self._heading) * self._strong.height + 6
        self._area = QRectF(_MARGIN, top, width, figure_height(chart, self._plain, width, _PLOT_HEIGHT))
        self._figure = Figure(chart, self._plain, self._area, scales)
        self._size = QSize(_WIDTH, round(self._area.bottom() + len(self._footing) * self._plain.height + _MARGIN + 4))

    def image(self) -> QImage:
        image = QImage(self._size * _SHARPNESS, QImage.Format.Format_RGB32)
        image.setDevicePixelRatio(_SHARPNESS)
        self._paint(image)
        dots_per_metre = round(96 * _SHARPNESS / 0.0254)  # so that it pastes at its natural size
        image.setDotsPerMeterX(dots_per_metre)
        image.setDotsPerMeterY(dots_per_metre)
        return image

    def save(self, path: Path) -> None:
        writers: dict[str, Callable[[QBuffer], None]] = {".png": self._write_png, ".svg": self._write_svg}
        if path.suffix.lower() not in writers:
            raise InputError(f"Cannot save a chart as '{path.name}': end the name with .png or .svg.")
        buffer = QBuffer()
        writers[path.suffix.lower()](buffer)
        with atomic_write(path) as file:
            file.write(buffer.data().data())

    def _write_png(self, buffer: QBuffer) -> None:
        self.image().save(buffer, "PNG")  # type: ignore[call-overload]

    def _write_svg(self, buffer: QBuffer) -> None:
        svg = QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)  # the default profile cannot clip
        svg.setOutputDevice(buffer)
        svg.setResolution(96)
        svg.setSize(self._size)
        svg.setViewBox(QRectF(0, 0, self._size.width(), self._size.height()))
        svg.setTitle(self._title)
        svg.setDescription("Drawn by MortGUI")
        self._paint(svg)

    def _paint(self, device: QPaintDevice) -> None:
        with QPainter(device) as painter:
            painter.fillRect(0, 0, self._size.width(), self._size.height(), QColor(LIGHT.surface))
            self._strong.draw_lines(painter, _MARGIN, _MARGIN, self._heading, LIGHT.heading)
            self._figure.paint(painter, LIGHT)
            self._plain.draw_lines(painter, _MARGIN, self._area.bottom() + 6, self._footing, LIGHT.muted)
