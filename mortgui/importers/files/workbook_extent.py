"""What must be known of a workbook before its reader sees it.

The reader fills the rectangle out to each sheet's farthest cell, whatever memory that takes, and a sheet's declared
size cannot be trusted. It also gives an error value, and a formula that was never calculated, as a blank.
"""

import io
import re
import struct
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product
from pathlib import PurePosixPath
from typing import IO
from xml.etree import ElementTree
from xml.parsers import expat

from mortgui.errors import InputError
from mortgui.importers.files import limits
from mortgui.importers.files.sheet import column_number, letters
from mortgui.importers.files.xls_records import xls_cells

_FILLED_CELL = re.compile(rb'c r="([A-Z]{1,3})(\d+)"[^>/]*>')
_ERROR_CELL = re.compile(rb'c r="([A-Z]{1,3})(\d+)"[^>/]* t="e"')
_FORMULA_CELL = re.compile(
    rb'c r="([A-Z]{1,3})(\d+)"([^>/]*)>\s*<(?:\w+:)?f\b(?:[^>]*/>|[^<]*<[^>]*>)\s*'
    rb"(?:<(?:\w+:)?v>([^<]*)<|<(?:\w+:)?v ?/>|</)"
)
_RECALCULATES = re.compile(rb'fullCalcOnLoad="(1|true)"')
_XLS_CELLS = 8_000_000  # of a mostly empty .xls: the reader holds every sheet at once, and then copies each
# The types of record in an .xlsb file.
_ROW, _SHEET_NAME, _VALUES, _ERRORS = 0, 156, range(2, 12), (3, 11)


@dataclass
class Outline:
    """`errors` and `uncalculated` hold the (row, column) of error values, and of formulas with no result.

    Some programs store 0 for every formula: those are `zeros`, and `calculated` is whether any has another result.
    """

    label: str
    rows: int = 0
    columns: int = 0
    errors: list[tuple[int, int]] = field(default_factory=list)
    uncalculated: list[tuple[int, int]] = field(default_factory=list)
    zeros: list[tuple[int, int]] = field(default_factory=list)
    calculated: bool = False

    def reach(self, rows: int, columns: int) -> None:
        if rows > self.rows or columns > self.columns:
            self.rows, self.columns = max(rows, self.rows), max(columns, self.columns)
            limits.check_shape(self.label, self.rows, self.columns)


def locked(file: str) -> InputError:
    return InputError(f"{file} is protected by a password. Open it in Excel and save a copy without one.")


def outlines(file: str, content: bytes) -> dict[str, Outline]:
    """By sheet name. Refuses a workbook that is past the limits."""
    found: dict[str, Outline] = defaultdict(lambda: Outline(f"A sheet of {file}"))
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        limits.check_bytes(file, sum(member.file_size for member in archive.infolist()), unpacked=True)
        names = _sheet_names(archive)
        for member in archive.namelist():
            part = PurePosixPath(member)
            with archive.open(member) as stream:
                if member == "content.xml":
                    if b"encryption-data" in archive.read("META-INF/manifest.xml"):
                        raise locked(file)
                    _OpenDocument(found).scan(stream)
                elif part.parent.name == "worksheets" and part.suffix in (".xml", ".bin"):
                    scan = _scan_xml if part.suffix == ".xml" else _scan_binary
                    scan(stream, found[names.get(part.name, member)])
        if "xl/workbook.xml" in archive.namelist() and _RECALCULATES.search(archive.read("xl/workbook.xml")):
            for sheet in () if any(each.calculated for each in found.values()) else found.values():
                sheet.uncalculated += sheet.zeros
    limits.check_total(f"The sheets of {file}", sum(sheet.rows * sheet.columns for sheet in found.values()))
    return dict(found)


def xls_outlines(file: str, content: bytes) -> dict[str, Outline]:
    found: dict[str, Outline] = defaultdict(lambda: Outline(f"A sheet of {file}"))
    filled = 0
    for name, row, column, failed in xls_cells(content):
        filled += 1
        found[name].reach(row + 1, column + 1)
        if failed:
            found[name].errors.append((row, column))
    areas = {name: sheet.rows * sheet.columns for name, sheet in found.items()}
    if sum(areas.values()) > max(_XLS_CELLS, 100 * filled):
        name = max(areas, key=areas.__getitem__)
        rows, columns = found[name].rows, found[name].columns
        raise InputError(
            f"{file}, sheet '{name}' spans {rows:,} rows and {columns:,} columns, out to cell {letters(columns - 1)}"
            f"{rows}, and its sheets would fill {sum(areas.values()):,} cells, nearly all empty. Delete the stray "
            "cells far from the tables, or copy the tables to a new workbook."
        )
    limits.check_total(f"The sheets of {file}", sum(areas.values()))
    return dict(found)


def _sheet_names(archive: zipfile.ZipFile) -> dict[str, str]:
    """By the name of the file that holds the sheet."""
    names: dict[str, str] = {}
    book = next((name for name in ("workbook.xml", "workbook.bin") if f"xl/{name}" in archive.namelist()), None)
    if book is None:
        return names
    with archive.open(f"xl/{book}") as stream:
        if book.endswith(".xml"):
            for sheet in ElementTree.parse(stream).iterfind(".//{*}sheet"):
                names |= {value: sheet.attrib["name"] for key, value in sheet.items() if key.endswith("}id")}
        else:
            for body in (body for kind, body in _records(stream) if kind == _SHEET_NAME):
                end = 12 + 2 * struct.unpack_from("<I", body, 8)[0]
                names[body[12:end].decode("utf-16-le")] = body[end + 4 :].decode("utf-16-le")
    links = ElementTree.fromstring(archive.read(f"xl/_rels/{book}.rels"))
    return {PurePosixPath(link.attrib["Target"]).name: names[key] for link in links if (key := link.get("Id")) in names}


def _scan_xml(stream: IO[bytes], outline: Outline) -> None:
    tail = b""
    while chunk := stream.read(limits.MEGABYTE):
        text, tail = tail + chunk, chunk[-10_000:]
        if cells := _FILLED_CELL.findall(text):
            columns = (column_number(name.decode()) + 1 for name in {cell[0] for cell in cells})
            outline.reach(int(cells[-1][1]), max(columns))
        if b' t="e"' in text:
            outline.errors += [(int(row) - 1, column_number(name.decode())) for name, row in _ERROR_CELL.findall(text)]
        if b"<f" in text or b":f" in text:
            for name, row, attributes, value in _FORMULA_CELL.findall(text):
                if value == b"0" or (not value and b't="str"' not in attributes):
                    place = int(row) - 1, column_number(name.decode())
                    (outline.zeros if value else outline.uncalculated).append(place)
                else:
                    outline.calculated = True


def _scan_binary(stream: IO[bytes], outline: Outline) -> None:
    row = 0
    for kind, body in _records(stream):
        if kind == _ROW:
            row = int.from_bytes(body[:4], "little")
        elif kind in _VALUES:
            column = int.from_bytes(body[:4], "little")
            outline.reach(row + 1, column + 1)
            if kind in _ERRORS:
                outline.errors.append((row, column))


def _records(stream: IO[bytes]) -> Iterator[tuple[int, bytes]]:
    """Each has its type and then its size, written seven bits to a byte."""
    read = io.BufferedReader(stream).read  # type: ignore[type-var]

    def number() -> int:
        value = 0
        for shift in (0, 7, 14, 21):
            byte = read(1)
            if not byte:
                return -1
            value |= (byte[0] & 0x7F) << shift
            if byte[0] < 0x80:
                break
        return value

    while (kind := number()) >= 0:
        yield kind, read(number())


class _OpenDocument:
    """Rows and cells have no addresses, and each may stand for many repeats."""

    def __init__(self, found: dict[str, Outline]) -> None:
        self.found, self.name = found, ""
        self.rows = self.columns = range(0)
        self.unvalued: list[tuple[int, int]] = []

    def scan(self, stream: IO[bytes]) -> None:
        parser = expat.ParserCreate()
        parser.StartElementHandler = self._element
        parser.EndElementHandler = self._end
        parser.ParseFile(stream)

    def _end(self, tag: str) -> None:
        if self.unvalued and tag == "table:table-cell":  # a formula that gives "" has a paragraph, which ends first
            self.found[self.name].uncalculated += self.unvalued
        self.unvalued = []

    def _element(self, tag: str, attributes: dict[str, str]) -> None:
        def following(before: range, axis: str) -> range:
            return range(before.stop, before.stop + int(attributes.get(f"table:number-{axis}-repeated", 1)))

        if tag == "table:table":
            self.name, self.rows = attributes.get("table:name", ""), range(0)
        elif tag == "table:table-row":
            self.rows, self.columns = following(self.rows, "rows"), range(0)
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            self.columns = following(self.columns, "columns")
            if "office:value-type" in attributes:
                self.found[self.name].reach(self.rows.stop, self.columns.stop)
            elif "table:formula" in attributes:
                self.found[self.name].reach(self.rows.stop, self.columns.stop)
                self.unvalued = list(product(self.rows, self.columns))
            if attributes.get("calcext:value-type") == "error":
                self.found[self.name].errors += product(self.rows, self.columns)
