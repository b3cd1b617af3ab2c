"""A pasted range. Excel's plain text holds the digits displayed; its 'XML Spreadsheet' holds the values."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from xml.etree import ElementTree

import numpy as np

from mortgui.findings import Finding
from mortgui.importers.corrections import ImportOptions
from mortgui.importers.files import limits
from mortgui.importers.files.sheet import Cell, Sheet, grid, letters
from mortgui.importers.files.text import text_sheet
from mortgui.importers.values.numbers import ERROR_VALUE
from mortgui.wording import listed

ROUNDED = "rounded"

_SS = "{urn:schemas-microsoft-com:office:spreadsheet}"
_DISPLAYED = re.compile(r"[-(£$€ ]*([\d.,'’ \u00a0\u202f]*?\d)(?:[.,](\d+))?(E[-+]\d+)?[)£$€ \u00a0]*(%?)")
_MATERIAL = 0.001  # of a typical figure in the column
_SAMPLE = 500


@dataclass(frozen=True)
class Pasted:
    """A range copied from a spreadsheet, or any other delimited text. `xml` is the same range as Excel keeps it."""

    text: str
    name: str = "Pasted range"
    xml: bytes = b""


def pasted_sheet(pasted: Pasted, name: str, options: ImportOptions) -> Sheet:
    limits.check_bytes(name, len(pasted.text))
    text = pasted.text.lstrip("\ufeff")
    if pasted.xml and "\t" in text and len(pasted.xml) <= limits.FILE_BYTES:
        displayed = text_sheet(name, name, text, options.changed(delimiter="tab"))
        if (exact := _with_values(displayed, pasted.xml)) is not None:
            return exact
    sheet = text_sheet(name, name, text, options)
    return replace(sheet, notes=tuple(_rounding(sheet))) if sheet.delimiter == "tab" else sheet


def _with_values(displayed: Sheet, xml: bytes) -> Sheet | None:
    """None unless the two are the same range: the text leaves out rows that a filter hides."""
    try:
        table = ElementTree.fromstring(xml.rstrip(b"\0")).find(f"{_SS}Worksheet/{_SS}Table")
        values = {} if table is None else dict(_values(table))
    except (ElementTree.ParseError, ValueError, LookupError):
        return None
    rows, columns = np.flatnonzero(displayed.filled.any(axis=1)).max(initial=0) + 1, displayed.cells.shape[1]
    filled = set(zip(*(axis.tolist() for axis in np.nonzero(displayed.filled)), strict=True))
    if not filled <= values.keys() or any(row >= rows or column >= columns for row, column in values):
        return None
    cells = displayed.cells.tolist()
    for (row, column), value in values.items():
        if isinstance(value, float) and cells[row][column].endswith("%"):
            value = _as_per_cent(value)
        cells[row][column] = value
    return Sheet(displayed.path, displayed.file, "", grid(displayed.file, cells)[0])


def _values(table: ElementTree.Element) -> Iterator[tuple[tuple[int, int], Cell]]:
    row = 0
    for line in table.iterfind(f"{_SS}Row"):
        row, column = int(line.get(f"{_SS}Index", row + 1)), 0
        for cell in line.iterfind(f"{_SS}Cell"):
            column = int(cell.get(f"{_SS}Index", column + 1))
            data = cell.find(f"{_SS}Data")
            if data is not None and (text := "".join(data.itertext()).strip()):
                yield (row - 1, column - 1), _value(data.get(f"{_SS}Type"), text)
            column += int(cell.get(f"{_SS}MergeAcross", 0))
        row += int(line.get(f"{_SS}Span", 0))


def _value(kind: str | None, text: str) -> Cell:
    if kind == "Number":
        return number if math.isfinite(number := float(text)) else ERROR_VALUE
    if kind == "Boolean":
        return str(text == "1")
    return {"DateTime": text[:10], "Error": ERROR_VALUE}.get(kind or "", text)


def _as_per_cent(fraction: float) -> str:
    """The sign says what the unit is. Four decimals at least, since 3.125 could be thousands."""
    return np.format_float_positional(float(f"{fraction * 100:.15g}"), min_digits=4) + "%"


def _rounding(sheet: Sheet) -> Iterator[Finding]:
    errors = {
        column: error
        for column in range(sheet.cells.shape[1])
        if (error := _rounding_error(sheet.cells[:_SAMPLE, column].tolist()))
    }
    if errors:
        columns = listed(map(letters, errors)) if len(errors) < 6 else f"{letters(min(errors))}-{letters(max(errors))}"
        yield Finding(
            f"{sheet.label}: the figures in column {columns} look rounded, and the clipboard held only the digits "
            "displayed. For the full values, open the workbook, or show more decimals and copy again.",
            ROUNDED, "warning" if max(errors.values()) > _MATERIAL else "info", sheet.label,
        )  # fmt: skip


def _rounding_error(cells: list[str]) -> float:
    """The relative error if the column has a fixed number of decimals, as a number format gives; otherwise 0."""
    found = [match for cell in cells if (match := _DISPLAYED.fullmatch(cell))]
    formatted = [match for match in found if match[2] or match[3] or match[4]]
    if len(formatted) < max(2, len(found) - 1):  # a year may head the column
        return 0.0
    if len({len(match[2] or "") for match in formatted}) > 1:
        return 0.0
    if not any(match[3] or match[4] or int(match[2]) for match in formatted):
        return 0.0  # whole numbers, written as 12.0
    digits = [float(re.sub(r"\D", "", match[1] + (match[2] or ""))[:17]) for match in formatted]
    typical = float(np.median(digits))
    return 0.5 / typical if 0 < typical < 1e9 else 0.0
