"""Workbooks and DataFrames as sheets."""

import datetime
import io
import math
import numbers
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from mortgui.errors import InputError
from mortgui.findings import doubt
from mortgui.importers.corrections import ImportOptions
from mortgui.importers.files import limits
from mortgui.importers.files.sheet import Cell, Sheet, grid, shown
from mortgui.importers.files.text import text_sheet
from mortgui.importers.files.workbook_extent import Outline, locked, outlines, xls_outlines
from mortgui.importers.values.numbers import ERROR_VALUE, UNCALCULATED
from mortgui.progress import Progress
from mortgui.wording import counted

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _COMPOUND))


def workbook_sheets(path: str, file: str, content: bytes, options: ImportOptions, progress: Progress) -> list[Sheet]:
    import python_calamine as calamine

    if content.startswith(_COMPOUND):
        _check_not_encrypted(file, content)
    with _explained(file):
        outlined = outlines(file, content) if content.startswith(_ZIP) else xls_outlines(file, content)
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
    sheets: list[Sheet] = []
    for about, _ in progress.over(
        [each for each in book.sheets_metadata if each.typ == calamine.SheetTypeEnum.WorkSheet]
    ):
        with _explained(file):
            raw = book.get_sheet_by_name(about.name)
            last_row, last_column = raw.end or (0, 0)
            held = sum(sheet.cells.size for sheet in sheets)
            limits.check_total(f"The sheets of {file}", held + (last_row + 1) * (last_column + 1))
            rows = raw.to_python(skip_empty_area=False)
        cells = grid(file, ([cell if type(cell) is float else _plain(cell) for cell in row] for row in rows))[0]
        sheet = _marked(Sheet(path, file, about.name, cells), outlined.get(about.name, Outline("")))
        if sheet.cells.shape[1] == 1 and len(cells) > 2:  # lines of text pasted into column A
            lines = "\n".join(" ".join(shown(cell).splitlines()) for cell in cells[:, 0])
            sheet = replace(text_sheet(sheet.address, file, lines, options), path=path, name=about.name)
        if about.visible != calamine.SheetVisibleEnum.Visible:
            sheet = replace(sheet, notes=(*sheet.notes, f"{sheet.label} is hidden, and was read."))
        sheets.append(sheet)
    return sheets


def _check_not_encrypted(file: str, content: bytes) -> None:
    def holds(stream: str) -> bool:
        return stream.encode("utf-16-le") in content

    if holds("DRMEncryptedDataSpace") or holds("\tDRMDataSpace"):
        raise InputError(
            f"{file} is encrypted by a sensitivity label, which only Excel can open. Copy the table in Excel and "
            "paste it here or, if you may, save a copy under a label that does not encrypt."
        )
    if holds("EncryptedPackage"):
        raise locked(file)


def _marked(sheet: Sheet, outline: Outline) -> Sheet:
    """With the error values and the uncalculated formulas, which the reader gave as blanks or left out."""
    marks = dict.fromkeys(outline.errors, ERROR_VALUE) | dict.fromkeys(outline.uncalculated, UNCALCULATED)
    if not marks:
        return sheet
    rows, columns = sheet.cells.shape
    shape = np.maximum(np.max(list(marks), axis=0) + 1, (rows, columns))
    limits.check_shape(sheet.label, *shape)
    cells = np.full(shape, "", dtype=object)
    cells[:rows, :columns] = sheet.cells
    for place, mark in marks.items():
        cells[place] = mark
    if not outline.uncalculated:
        return replace(sheet, cells=cells)
    count = len(set(outline.uncalculated))
    text = (
        f"Check {sheet.place(*min(outline.uncalculated))}: the workbook holds no stored value for "
        f"{counted(count, 'formula')}, from this cell on. Open it in Excel and save it, so that they are calculated."
    )
    return replace(sheet, cells=cells, notes=(doubt(text, sheet.label),))


@contextmanager
def _explained(file: str) -> Iterator[None]:
    """Turns whatever a damaged workbook makes the reader raise, a Rust panic included, into a message."""
    from python_calamine import PasswordError

    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except PasswordError:
        raise locked(file) from None
    except BaseException as error:
        raise InputError(
            f"{file} is damaged, or is not a workbook. Download it again, or open it in Excel and save a copy."
        ) from error


def frame_sheet(name: str, frame: Any) -> Sheet:
    limits.check_shape(name, *frame.shape)
    index = frame.index
    unnamed_count = index.names == [None] and list(index) == list(range(len(index)))
    levels = [] if unnamed_count else list(range(index.nlevels))
    depth = frame.columns.nlevels
    columns = [[*[""] * (depth - 1), index.names[level], *index.get_level_values(level)] for level in levels]
    for position, heading in enumerate(frame.columns):
        values = frame.iloc[:, position]
        columns.append([*(heading if depth > 1 else [heading]), *values.astype(object).where(values.notna(), "")])
    return Sheet(name, name, "", grid(name, (list(map(_plain, row)) for row in zip(*columns, strict=True)))[0])


def _plain(value: Any) -> Cell:
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, datetime.date):
        return value.isoformat()[:10]
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        return "" if math.isnan(value) else float(value)
    return "" if value is None else str(value)
