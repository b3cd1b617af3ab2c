"""The cells of an .xls workbook, found without loading it: a compound file that holds a stream of BIFF records."""

import struct
from collections.abc import Iterator

import numpy as np

_LAST_SECTOR = 0xFFFFFFFA
_SMALL_SECTOR, _SMALL_STREAM, _ENTRY = 64, 4096, 128
_SHEET_NAME, _END, _PASSWORD = 0x85, 0x0A, 0x2F
_FORMULA, _BOOLEAN_OR_ERROR, _SEVERAL_NUMBERS = 0x06, 0x205, 0xBD
_CELLS = {_FORMULA, _BOOLEAN_OR_ERROR, _SEVERAL_NUMBERS, 0x203, 0x204, 0x27E, 0xFD, 0xD6}


def xls_cells(content: bytes) -> Iterator[tuple[str, int, int, bool]]:
    """The sheet, row and column of each filled cell, and whether it holds an error. Nothing if it is encrypted."""
    stream = _workbook_stream(content)
    sheets = {}
    for kind, body in _records(stream, 0):
        if kind == _PASSWORD:
            return
        if kind == _SHEET_NAME:
            width = 1 + (body[7] == 1)
            name = body[7:] if body[7] > 1 else body[8 : 8 + width * body[6]]  # Excel 95 has no byte for the width
            sheets[int.from_bytes(body[:4], "little")] = name.decode("utf-16-le" if width == 2 else "latin-1")
    for start, sheet in sheets.items():
        for kind, body in _records(stream, start):
            if kind in _CELLS:
                row, column = struct.unpack_from("<HH", body)
                if kind == _SEVERAL_NUMBERS:
                    column = int.from_bytes(body[-2:], "little")
                failed = kind == _FORMULA and body[6] == 2 and body[12:14] == b"\xff\xff"
                yield sheet, row, column, failed or (kind == _BOOLEAN_OR_ERROR and body[7] == 1)


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    while at + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, at)
        if kind == _END:
            return
        yield kind, stream[at + 4 : at + 4 + size]
        at += 4 + size


def _workbook_stream(content: bytes) -> bytes:
    size = 1 << struct.unpack_from("<H", content, 30)[0]
    directory_start, _, _, small_table_start, _, more_start, more_count = struct.unpack_from("<7I", content, 48)
    sectors = content[size:]
    table_sectors = _numbers(content[76:512])
    for _ in range(min(more_count, len(sectors) // size)):
        *more, more_start = _numbers(sectors[more_start * size : (more_start + 1) * size])
        table_sectors += more
    table_sectors = [at for at in table_sectors if at < _LAST_SECTOR][: len(sectors) // size]
    table = _numbers(b"".join(sectors[at * size : (at + 1) * size] for at in table_sectors))
    directory = _chain(sectors, size, table, directory_start)
    entries = [directory[at : at + _ENTRY] for at in range(0, len(directory) - _ENTRY + 1, _ENTRY)]
    places = {
        entry[:64].decode("utf-16-le", "replace").split("\0")[0].lower(): struct.unpack_from("<II", entry, 116)
        for entry in reversed(entries)
    }
    start, length = places.get("workbook") or places["book"]
    if length >= _SMALL_STREAM:
        return _chain(sectors, size, table, start)[:length]
    small_sectors = _chain(sectors, size, table, struct.unpack_from("<I", entries[0], 116)[0])
    small_table = _numbers(_chain(sectors, size, table, small_table_start))
    return _chain(small_sectors, _SMALL_SECTOR, small_table, start)[:length]


def _numbers(content: bytes) -> list[int]:
    return np.frombuffer(content, "<u4", len(content) // 4).tolist()


def _chain(sectors: bytes, size: int, following: list[int], at: int) -> bytes:
    parts = {}
    while at < len(following) and at not in parts:
        parts[at] = sectors[at * size : (at + 1) * size]
        at = following[at]
    return b"".join(parts.values())
