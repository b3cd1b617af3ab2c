"""The first page."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter

from mortgui.render.charts.marks import pen, translucent
from mortgui.render.pdf.flow import SIDE, Types
from mortgui.report import Document
from mortgui.report.front_matter import FrontMatter
from mortgui.report.palette import DARK, LIGHT
from mortgui.version import VERSION


def paint_cover(
    document: Document, front: FrontMatter, types: Types, width: float, height: float, painter: QPainter
) -> None:
    banner, room = 0.6 * height, width - 2 * SIDE
    painter.fillRect(QRectF(-1, -1, width + 2, banner + 1), QColor(LIGHT.heading))
    _ornament(painter, QRectF(0, 0.5 * banner, width + 1, 0.46 * banner))
    fitting = (type for type in (types.cover, types.chapter) if len(type.wrapped(document.title, room)) <= 3)
    type = next(fitting, types.section)
    title = type.wrapped(document.title, room)[:8]
    type.draw_lines(painter, SIDE, 0.17 * banner, title, LIGHT.surface)
    subjects = types.subject.wrapped("\n".join(front.subjects), room)[:4]
    types.subject.draw_lines(painter, SIDE, 0.17 * banner + len(title) * type.height + 10, subjects, DARK.heading)

    y = banner + 56
    for name, value in (("Prepared by", document.author), ("Date", front.date), ("Software", f"MortGUI {VERSION}")):
        if lines := types.lead.wrapped(value, room - 110)[:4]:
            types.body.draw(painter, SIDE, y + types.lead.height / 2, name, LIGHT.muted)
            types.lead.draw_lines(painter, SIDE + 110, y, lines, LIGHT.ink)
            y += len(lines) * types.lead.height + 10


def _ornament(painter: QPainter, rect: QRectF) -> None:
    """The outline of a fan, with no axes, so that nobody takes it for a result."""
    along = np.linspace(0, 1, 240)
    x = rect.left() + along * rect.width()
    middle = rect.top() + rect.height() * (0.1 + 0.55 * (1 - np.exp(-1.3 * along)) / (1 - np.exp(-1.3)))
    spread = 0.35 * rect.height() * np.clip((along - 0.3) / 0.7, 0, 1) ** 0.75
    for share in (1, 0.72, 0.46, 0.22):
        outline = np.concatenate([middle - share * spread, (middle + share * spread)[::-1]])
        painter.fillPath(pg.arrayToQPath(np.concatenate([x, x[::-1]]), outline), translucent(DARK.accent, 0.16))
    painter.strokePath(pg.arrayToQPath(x, middle), pen(DARK.heading, 1.5))
