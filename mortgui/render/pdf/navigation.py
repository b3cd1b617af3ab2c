"""Bookmarks and clickable contents, which Qt does not write. They are appended, so no byte of Qt's file moves."""

import re
from collections.abc import Sequence

from mortgui.render.pdf.flow import DOTS_PER_INCH, Heading, Link

_POINTS_PER_DOT = 72 / DOTS_PER_INCH
_REFERENCE = r"(\d+) 0 R"


def with_navigation(pdf: bytes, contents: Sequence[Link], page_height: float) -> bytes:
    """The file as it is if it is not laid out as expected: a PDF without bookmarks is still a whole report."""
    try:
        update = _Update(pdf)
        _Navigation(update, page_height).add(contents)
    except (LookupError, ValueError):
        return pdf
    return update.finished()


class _Update:
    """New and replaced objects, in what the PDF standard calls an incremental update."""

    def __init__(self, pdf: bytes) -> None:
        self._pdf = pdf
        self._table = int(pdf.rpartition(b"startxref")[2].split()[0])
        table, self.trailer = pdf[self._table :].decode("latin-1").split("startxref")[0].split("trailer")
        self._offsets = [int(offset) for offset in re.findall(r"(\d{10}) \d{5} [fn]", table)]
        self.objects: dict[int, str] = {}
        self._size = len(self._offsets)

    def read(self, number: int) -> str:
        start = self._offsets[number]
        return self._pdf[start : self._pdf.index(b"endobj", start)].decode("latin-1").split(f"{number} 0 obj", 1)[1]

    def reserve(self) -> int:
        self._size += 1
        return self._size - 1

    def finished(self) -> bytes:
        body, table = "\n", "xref\n0 1\n0000000000 65535 f \n"
        for number, text in sorted(self.objects.items()):
            table += f"{number} 1\n{len(self._pdf) + len(body):010} 00000 n \n"
            body += f"{number} 0 obj\n{text.strip()}\nendobj\n"
        trailer = re.sub(r"/Size \d+", f"/Size {self._size} /Prev {self._table}", self.trailer)
        ending = f"trailer{trailer}startxref\n{len(self._pdf) + len(body)}\n%%EOF\n"
        return self._pdf + (body + table + ending).encode("latin-1")


class _Navigation:
    def __init__(self, update: _Update, page_height: float) -> None:
        self._update, self._height = update, page_height
        self._root = _referred(update.trailer, "Root")
        kids = update.read(_referred(update.read(self._root), "Pages"))
        self._pages = [int(number) for number in re.findall(_REFERENCE, kids)]

    def add(self, contents: Sequence[Link]) -> None:
        update = self._update
        chapters: dict[Heading, list[Heading]] = {}
        annotations: dict[int, list[str]] = {}
        for link in contents:
            if link.heading.major:
                chapters[link.heading] = []
            else:
                chapters[next(reversed(chapters))].append(link.heading)
            page = update.read(self._pages[link.page.number - 1])
            annotations.setdefault(_referred(page, "Annots"), []).append(f"{self._annotation(link)} 0 R")
        update.objects |= {number: f"[ {' '.join(each)} ]" for number, each in annotations.items()}
        outline = update.reserve()
        update.objects[outline] = f"<< /Type /Outlines {self._bookmarks(outline, chapters)} /Count {len(chapters)} >>"
        opening = f"<<\n/Outlines {outline} 0 R\n/PageMode /UseOutlines"
        update.objects[self._root] = update.read(self._root).replace("<<", opening, 1)

    def _annotation(self, link: Link) -> int:
        number, area = self._update.reserve(), link.area
        corners = f"{self._point(area.left(), area.bottom())} {self._point(area.right(), area.top())}"
        members = f"/Type /Annot /Subtype /Link /Rect [{corners}] /Border [0 0 0] {self._to(link.heading)}"
        self._update.objects[number] = f"<< {members} >>"
        return number

    def _bookmarks(self, parent: int, family: dict[Heading, list[Heading]]) -> str:
        """Writes one level, and returns what its parent says of it."""
        numbers = [self._update.reserve() for _ in family]
        for place, (number, (heading, children)) in enumerate(zip(numbers, family.items(), strict=True)):
            title = " ".join(f"{heading.number} {heading.title}".split()).encode("utf-16-be", "replace").hex()
            members = [f"/Title <feff{title}> /Parent {parent} 0 R", self._to(heading)]
            members += [f"/Prev {each} 0 R" for each in numbers[:place][-1:]]
            members += [f"/Next {each} 0 R" for each in numbers[place + 1 :][:1]]
            if children:  # a negative count starts folded
                members += [self._bookmarks(number, {child: [] for child in children}), f"/Count -{len(children)}"]
            self._update.objects[number] = f"<< {' '.join(members)} >>"
        return f"/First {numbers[0]} 0 R /Last {numbers[-1]} 0 R"

    def _to(self, heading: Heading) -> str:
        return f"/Dest [{self._pages[heading.page.number - 1]} 0 R /XYZ {self._point(0, heading.top - 12)} null]"

    def _point(self, across: float, down: float) -> str:
        return f"{across * _POINTS_PER_DOT:.1f} {(self._height - down) * _POINTS_PER_DOT:.1f}"


def _referred(text: str, key: str) -> int:
    return int(re.findall(rf"/{key} {_REFERENCE}", text)[0])
