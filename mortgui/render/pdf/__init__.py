"""A document as a PDF with vector charts and selectable text."""

import os
import re
from collections.abc import Callable, Generator
from contextlib import closing
from functools import partial

from PySide6.QtCore import QBuffer, QMarginsF
from PySide6.QtGui import QPageSize, QPainter, QPdfWriter

from mortgui.files import atomic_write
from mortgui.progress import SILENT, Progress
from mortgui.render.pdf.composition import Composition
from mortgui.render.pdf.flow import DOTS_PER_INCH
from mortgui.render.pdf.headless import ensure_qt
from mortgui.render.pdf.navigation import with_navigation
from mortgui.report import Document
from mortgui.version import VERSION

__all__ = ["pdf_steps", "write_pdf"]

_LAYOUT_SHARE = 0.15


def write_pdf(document: Document, path: str | os.PathLike[str], progress: Progress = SILENT) -> None:
    with closing(pdf_steps(document, path)) as steps:
        for fraction, stage in steps:
            progress.part(0, 1, stage)(fraction)


def pdf_steps(document: Document, path: str | os.PathLike[str]) -> Generator[tuple[float, str], None, None]:
    """Yields (fraction done, stage) after each small piece of work. Closing it early writes nothing."""
    ensure_qt()
    with atomic_write(path) as file:
        memory = QBuffer()
        memory.open(QBuffer.OpenModeFlag.WriteOnly)
        writer = _writer(document, memory)
        composition = Composition(document, writer.width(), writer.height())
        for done in composition.lay_out():
            yield _LAYOUT_SHARE * done, "Laying out the pages"
        pages = composition.pages
        with QPainter(writer) as painter:
            for index, page in enumerate(pages):
                steps: list[Callable[[], object]] = [writer.newPage] if index else []
                steps += [partial(draw, painter) for draw in page.drawings]
                for at, step in enumerate(steps):
                    step()
                    done = (index + at / len(steps)) / len(pages)
                    yield _LAYOUT_SHARE + (1 - _LAYOUT_SHARE) * done, f"Page {index + 1} of {len(pages)}"
        yield 1.0, "Saving the PDF"
        pdf = _with_real_spaces(bytes(memory.data().data()))
        file.write(with_navigation(pdf, composition.links, writer.height()))


def _with_real_spaces(pdf: bytes) -> bytes:
    """Qt maps a font's space back to a tab, which spoils copying and searching. The mend moves no byte."""

    def mend(table: re.Match[bytes]) -> bytes:
        return re.sub(rb"(?m)^(<\w{4}> <\w{4}> .*?)<0009>", rb"\1<0020>", table[0])

    return re.sub(rb"(?s)beginbfrange\n.*?endbfrange", mend, pdf)


def _writer(document: Document, memory: QBuffer) -> QPdfWriter:
    writer = QPdfWriter(memory)
    writer.setResolution(DOTS_PER_INCH)
    writer.setPageSize(QPageSize(getattr(QPageSize.PageSizeId, document.paper)))
    writer.setPageMargins(QMarginsF())
    writer.setTitle(document.title)
    writer.setAuthor(document.author)
    writer.setCreator(f"MortGUI {VERSION}")
    return writer
