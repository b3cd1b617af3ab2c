"""Workbooks and DataFrames as sheets."""

import datetime
import io
import math
import numbers
import re
import zipfile
from dataclasses import replace
from typing import IO, Any

from mortgui.errors import InputError
from mortgui.importers import limits
from mortgui.importers.options import ImportOptions
from mortgui.importers.sheet import Cell, Sheet, column_number, grid, shown
from mortgui.importers.text import text_sheet
from mortgui.progress import Progress

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_FILLED_CELL = re.compile(rb'c r="([A-Z]{1,3})(\d+)"[^>/]*>')


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _COMPOUND))


def workbook_sheets(path: str, file: str, content: bytes, options: ImportOptions, progress: Progress) -> list[Sheet]:
    import python_calamine as calamine

    locked = InputError(f"{file} is protected by a password. Open it in Excel and save a copy without one.")
    if content.startswith(_COMPOUND) and "EncryptedPackage".encode("utf-16-le") in content:
        raise locked
    sheets = []
    for_workbook = _Guard(file, locked, calamine.PasswordError)
    with for_workbook:
        if content.startswith(_ZIP):
            _check_size(file, content)
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
    names = [each.name for each in book.sheets_metadata if each.typ == calamine.SheetTypeEnum.WorkSheet]
    hidden = {each.name for each in book.sheets_metadata if each.visible != calamine.SheetVisibleEnum.Visible}
    for name, _ in progress.over(names):
        with for_workbook:
            raw = book.get_sheet_by_name(name)
            last_row, last_column = raw.end or (0, 0)
            limits.check_shape(f"{file}, sheet '{name}',", last_row + 1, last_column + 1)
            rows = raw.to_python(skip_empty_area=False)
        cells = grid(file, [[cell if type(cell) is float else _plain(cell) for cell in row] for row in rows])
        sheet = Sheet(path, file, name, cells)
        if cells.shape[1] == 1 and len(cells) > 2:  # lines of text pasted into column A
            lines = "\n".join(" ".join(shown(cell).splitlines()) for cell in cells[:, 0])
            sheet = replace(text_sheet(sheet.address, file, lines, options), path=path, name=name)
        sheets.append(replace(sheet, notes=(f"{sheet.label} is hidden, and was read.",)) if name in hidden else sheet)
    return sheets


class _Guard:
    """Turns whatever a damaged workbook makes the reader raise, a Rust panic included, into a message."""

    def __init__(self, file: str, locked: InputError, password_error: type) -> None:
        self.file, self.locked, self.password_error = file, locked, password_error

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        if isinstance(error, self.password_error):
            raise self.locked from None
        if error and not isinstance(error, InputError | KeyboardInterrupt | SystemExit | MemoryError):
            raise InputError(
                f"{self.file} is damaged, or is not a workbook. Download it again, or open it in Excel and save a copy."
            ) from error


def _check_size(file: str, content: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        limits.check_bytes(file, sum(member.file_size for member in archive.infolist()), unpacked=True)
        for member in archive.namelist():
            if re.search(r"worksheets/[^/]+\.xml$", member):
                with archive.open(member) as stream:
                    limits.check_shape(f"A sheet of {file}", *_extent(stream))


def _extent(stream: IO[bytes]) -> tuple[int, int]:
    """The reader fills the rectangle out to the farthest cell, and a sheet's declared size cannot be trusted."""
    rows, columns, tail = 0, 0, b""
    while chunk := stream.read(limits.MEGABYTE):
        if cells := _FILLED_CELL.findall(tail + chunk):
            rows = max(rows, int(cells[-1][1]))
            columns = max(columns, *(column_number(name.decode()) + 1 for name in {cell[0] for cell in cells}))
        tail = chunk[-200:]
    return rows, columns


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
    return Sheet(name, name, "", grid(name, [list(map(_plain, row)) for row in zip(*columns, strict=True)]))


def _plain(value: Any) -> Cell:
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, datetime.date):
        return value.isoformat()[:10]
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        return "" if math.isnan(value) else float(value)
    return "" if value is None else str(value)
