"""Pages filled from the top down. Nothing is painted yet: a page is a list of things to draw."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

from PySide6.QtCore import QLineF, QRectF
from PySide6.QtGui import QColor, QPainter

from mortgui.render.badges import paint_badge
from mortgui.render.charts.marks import pen
from mortgui.render.text import Type, print_font
from mortgui.report import Note
from mortgui.report.palette import LEVEL_NAMES, LIGHT

DOTS_PER_INCH = 96  # every length here is in these dots
SIDE, TOP, BOTTOM = 62, 80, 72

Block = Callable[[QPainter, float], None]  # draws with its top at the given height


class Types:
    def __init__(self) -> None:
        font = print_font()
        self.cover, self.subject = Type(font, 38, bold=True), Type(font, 17)
        self.chapter, self.section = Type(font, 23, bold=True), Type(font, 15, bold=True)
        self.lead, self.body, self.strong = Type(font, 14), Type(font, 12), Type(font, 12, bold=True)
        self.note, self.title, self.small = Type(font, 11), Type(font, 11, bold=True), Type(font, 10)
        self.tables = [(Type(font, pixels), Type(font, pixels, bold=True)) for pixels in (11, 10, 9)]


@dataclass(eq=False)
class Page:
    chapter: str
    subject: str = ""
    number: int = 0
    drawings: list[Callable[[QPainter], None]] = field(default_factory=list)


@dataclass(eq=False)
class Heading:
    """An entry in the contents. `page` and `top` say where the heading stands, once it has been placed."""

    number: str
    title: str
    major: bool
    page: Page = field(default_factory=lambda: Page(""))
    top: float = TOP


@dataclass(frozen=True)
class Link:
    """An area of a page that leads to a heading."""

    page: Page
    area: QRectF
    heading: Heading


class Flow:
    def __init__(self, types: Types, width: float, height: float) -> None:
        self.types = types
        self.left, self.width, self.right = SIDE, width - 2 * SIDE, width - SIDE
        self.page_height = height - TOP - BOTTOM
        self.pages: list[Page] = []
        self.headings: list[Heading] = []
        self._unplaced: list[Heading] = []
        self._used = 0.0
        self._held: list[tuple[float, Block | None]] = []

    @property
    def room(self) -> float:
        return self.page_height - self._used - sum(height for height, _ in self._held)

    @property
    def top(self) -> float:
        """Where the next block goes."""
        return TOP + self._used

    def new_page(self, page: Page | None = None) -> None:
        self.pages.append(page or Page(self.pages[-1].chapter, self.pages[-1].subject))
        self._used = 0.0

    def need(self, height: float) -> None:
        if height > self.room and self._used:
            self.new_page()

    def hold(self, height: float, block: Block | None = None) -> None:
        """Keeps a heading back, to go on the same page as whatever is placed next."""
        self._held.append((height, block))

    def place(self, height: float, block: Block | None = None) -> None:
        self.need(height)
        while self._unplaced:
            heading = self._unplaced.pop(0)
            heading.page, heading.top = self.pages[-1], self.top
            self.headings.append(heading)
        for each, draw in (*self._held, (height, block)):
            if draw is not None:
                self.pages[-1].drawings.append(partial(_at, draw, self.top))
            self._used += each if draw is not None or self._used else 0
        self._held.clear()

    def release(self) -> None:
        """Places any heading that is still held back."""
        if self._held:
            self.place(0)

    def gap(self, height: float) -> None:
        self._used += height

    def chapter(self, number: str, title: str, subject: str = "", listed: bool = True, runs_on: bool = False) -> None:
        """On a new page, unless that would leave the tail of a chapter on the same subject almost alone on one.

        One that `runs_on` takes whatever fair room is left.
        """
        follows = subject and self.pages and self.pages[-1].subject == subject
        if self._used < (0.7 if runs_on else 0.36 if follows else 0) * self.page_height:
            self.pages[-1].chapter = title
            self.gap(30)
        else:
            self.new_page(Page(title, subject))
        self._unplaced += [Heading(number, title, major=True)] if listed else []
        self.text(f"{number}  {title}".strip(), self.types.chapter, LIGHT.heading, after=3)
        self.place(14, lambda painter, top: painter.fillRect(QRectF(self.left, top, 44, 3), QColor(LIGHT.accent)))

    def section(self, number: str, title: str) -> None:
        self._unplaced.append(Heading(number, title, major=False))
        self.hold(10)
        self.hold_text(f"{number}  {title}".strip(), self.types.section, LIGHT.heading, after=7)

    def hold_text(self, text: str, type: Type, colour: str, after: float) -> None:
        lines = type.wrapped(text, self.width)
        self.hold(len(lines) * type.height + after, self._lines(lines, type, colour))

    def text(self, text: str, type: Type, colour: str = LIGHT.ink, after: float = 8) -> None:
        for paragraph in filter(str.strip, text.splitlines()):
            lines = type.wrapped(paragraph, self.width)
            self.need(min(len(lines), 3) * type.height)
            for line in lines:
                self.place(type.height, self._lines([line], type, colour))
            self.gap(after)

    def note(self, note: Note, about: str = "", number: int | None = None) -> None:
        type = self.types.note
        parts = (LEVEL_NAMES[note.level], str(number or ""), about and f"({about})")
        named = "" if note.level == "info" and not about else " ".join(filter(None, parts)) + ": "
        lines = type.wrapped(named + note.text, self.width - 42)
        for start in range(0, len(lines), 30):
            part = lines[start : start + 30]
            self.place(len(part) * type.height + 10, partial(self._draw_note, note.level, part))
        self.gap(5)

    def rule(self, painter: QPainter, y: float, colour: str = LIGHT.border, width: float = 0.6) -> None:
        painter.setPen(pen(colour, width))
        painter.drawLine(QLineF(self.left, y, self.right, y))

    def _lines(self, lines: list[str], type: Type, colour: str) -> Block:
        return lambda painter, top: type.draw_lines(painter, self.left, top, lines, colour)

    def _draw_note(self, level: str, lines: list[str], painter: QPainter, top: float) -> None:
        type = self.types.note
        painter.fillRect(QRectF(self.left, top, self.width, len(lines) * type.height + 10), QColor(LIGHT.tint(level)))
        paint_badge(painter, QRectF(self.left + 9, top + 6, 13, 13), level, LIGHT)
        type.draw_lines(painter, self.left + 30, top + 5, lines, LIGHT.ink)


def _at(block: Block, top: float, painter: QPainter) -> None:
    block(painter, top)
