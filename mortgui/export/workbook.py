"""A document as an Excel workbook."""

import io
from pathlib import Path

import xlsxwriter

from mortgui.export.report_sheets import ReportSheets
from mortgui.export.sheets import BODY, HEADER, RULED, SMALL, TITLE, Book, Sheet, cleaned, height_of
from mortgui.files import atomic_write
from mortgui.progress import SILENT, Progress
from mortgui.report import Document
from mortgui.report.front_matter import FrontMatter, front_matter_of
from mortgui.report.naming import spelled_out_document
from mortgui.report.palette import LIGHT
from mortgui.version import VERSION


def write_workbook(document: Document, path: Path, progress: Progress = SILENT) -> None:
    with atomic_write(path) as file:
        # In memory, so that a full disk is reported by atomic_write and leaves no temporary files.
        memory, font = io.BytesIO(), {key: BODY[key] for key in ("font_name", "font_size")}
        workbook = xlsxwriter.Workbook(memory, {"in_memory": True, "default_format_properties": font})
        workbook.set_properties({"title": cleaned(document.title), "author": cleaned(document.author)})
        workbook.set_size(2400, 1400)
        workbook.set_tab_ratio(85)
        _fill(Book(workbook, spelled_out_document(document, cells=False)), progress.part(0, 0.6))
        progress.part(0.6, 1, "Saving the workbook")()
        workbook.close()
        progress(1)
        file.write(memory.getbuffer())


def _fill(book: Book, progress: Progress) -> None:
    front = front_matter_of(book.document)
    contents = Sheet(book, book.reserve("Contents"), [270, 650, 80])
    assumptions, methods = book.reserve("Assumptions"), book.reserve("Methods")
    parts = [
        ReportSheets(book, report, title, contents.name, share)
        for report, (title, share) in zip(
            book.document.reports, progress.over(front.titles, "Workbook: {}"), strict=True
        )
    ]
    _assumptions(Sheet(book, assumptions, [200, 280, 520]), front, contents.name)
    _methods(Sheet(book, methods, [1000]), front, contents.name)
    _contents(contents, front, parts)
    _entry(contents, assumptions, assumptions, "Data, exclusions, options, seed, version and warnings.")
    _entry(contents, methods, methods, "How each result is computed, with references.")


def _contents(sheet: Sheet, front: FrontMatter, parts: list[ReportSheets]) -> None:
    document = sheet.book.document
    sheet.paragraph(document.title, TITLE, {"font_size": 22})
    sheet.paragraph("\n".join(front.subjects), {"font_size": 11})
    credits = filter(None, (document.author, front.date, f"MortGUI {VERSION}"))
    sheet.paragraph("  ·  ".join(credits), {"font_color": LIGHT.muted})
    sheet.gap()
    for note in (*front.conflicts, *front.shared_notes):
        sheet.note(note)
    sheet.gap(6)
    for column, title in enumerate(("Sheet", "Finding", "Warnings")):
        sheet.put(sheet.row, column, title, sheet.book.format(HEADER, {"align": "center"} if column == 2 else {}))
    sheet.advance(22)
    for title, report, part in zip(front.titles, document.reports, parts, strict=True):
        _entry(sheet, title, part.main.name, report.summary, len(report.warnings))
        for name, description in part.extras:
            sheet.link(0, name, name, "A1", {"align": "left", "indent": 2, "font_size": 8})
            sheet.put(sheet.row, 1, description, sheet.book.format(SMALL))
            sheet.advance(17)


def _entry(sheet: Sheet, title: str, target: str, finding: str, warnings: int = 0) -> None:
    ruled = {"top": 1, "top_color": RULED["bottom_color"], "text_wrap": True}
    sheet.link(0, title, target, "A1", ruled, {"bold": True})
    sheet.put(sheet.row, 1, finding, sheet.book.format(ruled))
    count = sheet.book.format(ruled, {"align": "center", "bold": True, "font_color": LIGHT.warning})
    sheet.put(sheet.row, 2, warnings or None, count)
    sheet.advance(max(height_of(title, sheet.widths[0], 11), height_of(finding, sheet.widths[1])) + 8)


def _open(sheet: Sheet, contents: str) -> None:
    sheet.cells.set_tab_color(LIGHT.muted)
    sheet.paragraph(sheet.name, TITLE)
    sheet.cells.freeze_panes(1, 0)
    sheet.link_line("Back to contents", contents)


def _assumptions(sheet: Sheet, front: FrontMatter, contents: str) -> None:
    _open(sheet, contents)
    for note in front.conflicts:
        sheet.note(note)
    sheet.heading(front.assumptions.title)
    sheet.table(front.assumptions)
    sheet.heading("Warnings")
    for note, scope in front.warnings:
        sheet.note(note, scope)
    if not front.warnings:
        sheet.paragraph("None.")


def _methods(sheet: Sheet, front: FrontMatter, contents: str) -> None:
    _open(sheet, contents)
    for title, report in zip(front.titles, sheet.book.document.reports, strict=True):
        if report.method or report.references:
            sheet.heading(title)
            sheet.paragraph(report.method)
            sheet.paragraph("\n".join(report.references), SMALL)
    if front.key.rows:
        sheet.heading(front.key.title)
        sheet.paragraph("\n".join(f"{name}: {meaning}" for name, meaning in front.key.rows))
