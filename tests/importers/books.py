"""Workbooks of the kinds that no library here writes, with only the parts that a reader needs.

Each takes {sheet: {(row, column): value}}, where the value ERROR stands for #DIV/0!.
"""

import struct
import zipfile
from itertools import accumulate, groupby

from mortgui.importers import Pasted

ERROR = "#DIV/0!"
_PACKAGE = "http://schemas.openxmlformats.org/package/2006"
_OFFICE = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


def cells_of(rows):
    return {(i, j): cell for i, row in enumerate(rows) for j, cell in enumerate(row) if cell != ""}


def _zipped(path, parts):
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return path


def _by_row(cells):
    return groupby(sorted(cells), key=lambda place: place[0])


def _record(kind, body=b""):
    def number(value):
        return bytes([value]) if value < 128 else bytes([value & 127 | 128]) + number(value >> 7)

    return number(kind) + number(len(body)) + body


def _wide(text):
    return struct.pack("<I", len(text)) + text.encode("utf-16-le")


def _links(targets):
    links = (
        f'<Relationship Id="rId{number}" Type="{_OFFICE}/{kind}" Target="{target}"/>'
        for number, (kind, target) in enumerate(targets)
    )
    return f'<Relationships xmlns="{_PACKAGE}/relationships">{"".join(links)}</Relationships>'


def _binary_sheet(cells):
    content = _record(129) + _record(148, bytes(16)) + _record(145)  # it declares its size as one cell
    for row, places in _by_row(cells):
        content += _record(0, struct.pack("<IIH", row, 0, 300) + bytes(7))
        for place in places:
            value, start = cells[place], struct.pack("<II", place[1], 0)
            if value == ERROR:
                content += _record(3, start + b"\x07")
            elif isinstance(value, str):
                content += _record(6, start + _wide(value))
            else:
                content += _record(5, start + struct.pack("<d", value))
    return content + _record(146) + _record(130)


def write_xlsb(path, sheets):
    listed = b"".join(
        _record(156, struct.pack("<II", 0, number + 1) + _wide(f"rId{number}") + _wide(name))
        for number, name in enumerate(sheets)
    )
    files = {f"worksheets/sheet{number}.bin": cells for number, cells in enumerate(sheets.values())}
    types = (
        f'<Types xmlns="{_PACKAGE}/content-types">'
        '<Default Extension="bin" ContentType="application/vnd.ms-excel.sheet.binary.macroEnabled.main"/>'
        '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/></Types>'
    )
    parts = {
        "[Content_Types].xml": types,
        "_rels/.rels": _links([("officeDocument", "xl/workbook.bin")]),
        "xl/workbook.bin": _record(131) + _record(143) + listed + _record(144) + _record(132),
        "xl/_rels/workbook.bin.rels": _links(("worksheet", file) for file in files),
    }
    return _zipped(path, parts | {f"xl/{file}": _binary_sheet(cells) for file, cells in files.items()})


def _open_table(name, cells):
    text, next_row = f'<table:table table:name="{name}">', 0
    for row, places in _by_row(cells):
        gap = f'<table:table-row table:number-rows-repeated="{row - next_row}"><table:table-cell/></table:table-row>'
        text += gap * (row > next_row) + "<table:table-row>"
        next_row, next_column = row + 1, 0
        for _, column in places:
            blanks = column - next_column
            text += f'<table:table-cell table:number-columns-repeated="{blanks}"/>' * (blanks > 0)
            value = cells[row, column]
            held = "table:formula" if isinstance(value, str) else 'office:value-type="float" office:value'
            text += f'<table:table-cell {held}="{value}"/>'
            next_column = column + 1
        text += "</table:table-row>"
    return text + "</table:table>"


def write_ods(path, sheets, manifest="<manifest:manifest/>"):
    """Of numbers, and of formulas with no result."""
    tables = "".join(_open_table(name, cells) for name, cells in sheets.items())
    parts = {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": manifest,
        "content.xml": f"<office:document-content>{tables}</office:document-content>",
    }
    return _zipped(path, parts)


def copied(rows, displayed=str):
    """A range as Excel puts it on the clipboard. In the XML, a blank cell is skipped by numbering the next."""

    def cell(column, value):
        kind = "String" if isinstance(value, str) else "Number"
        return f'<Cell ss:Index="{column + 1}"><Data ss:Type="{kind}">{value}</Data></Cell>' * (value != "")

    table = "".join(f"<Row>{''.join(cell(*each) for each in enumerate(row))}</Row>" for row in rows)
    space = "urn:schemas-microsoft-com:office:spreadsheet"
    xml = f'<Workbook xmlns="{space}" xmlns:ss="{space}"><Worksheet><Table>{table}</Table></Worksheet></Workbook>\r\n\0'
    text = "".join("\t".join(str(displayed(value)) for value in row) + "\r\n" for row in rows)
    return Pasted(text, xml=xml.encode())


def write_xls(path, sheets):
    """Of numbers only, in a compound file of one table sector, one directory sector and the stream."""

    def record(kind, body=b""):
        return struct.pack("<HH", kind, len(body)) + body

    def substream(kind, records):
        return record(0x809, struct.pack("<HH12x", 0x600, kind)) + b"".join(records) + record(0x0A)

    def listing(starts):
        pairs = zip(starts, sheets, strict=False)
        return substream(5, (record(0x85, struct.pack("<IHBB", at, 0, len(n), 0) + n.encode()) for at, n in pairs))

    def entry(name, kind, child, start, size):
        named = struct.pack("<64sHBB", name.encode("utf-16-le"), 2 * len(name) + 2, kind, 1)
        return named + struct.pack("<3i36xiQ", -1, -1, child, start, size)

    parts = [
        substream(16, (record(0x203, struct.pack("<HHHd", *place, 0, cells[place])) for place in sorted(cells)))
        for cells in sheets.values()
    ]
    starts = accumulate(map(len, parts), initial=len(listing([0] * len(parts))))
    stream = (listing(starts) + b"".join(parts)).ljust(4096, b"\0")
    header = bytes.fromhex("d0cf11e0a1b11ae1") + struct.pack("<16x5H10x", 62, 3, 0xFFFE, 9, 6)
    header += struct.pack("<9i", 1, 1, 0, 4096, -2, 0, -2, 0, 0)
    table = struct.pack("<10i", -3, -2, *range(3, 10), -2)
    directory = entry("Root Entry", 5, 1, -2, 0) + entry("Workbook", 2, -1, 2, 4096)
    path.write_bytes(header.ljust(512, b"\xff") + table.ljust(512, b"\xff") + directory.ljust(512, b"\0") + stream)
    return path
