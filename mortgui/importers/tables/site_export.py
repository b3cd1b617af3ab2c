"""The CSV that mort.soa.org exports, also after it has been saved as a workbook."""

from itertools import pairwise

from mortgui.importers.files.sheet import Sheet, shown
from mortgui.importers.tables.part import Part
from mortgui.importers.tables.published import Block, published_parts

_GRID = "Row\\Column"


def is_site_export(sheet: Sheet) -> bool:
    return str(sheet.cells[0, 0]).startswith("Table Name") and sheet.cells.shape[1] > 1 and _GRID in sheet.cells[:, 0]


def site_parts(sheet: Sheet, wanted: str) -> list[Part]:
    rows = [[shown(cell) for cell in row] for row in sheet.cells]
    starts = [number for number, row in enumerate(rows) if row[0].startswith("Table #")]
    blocks = [_block(rows[start:end]) for start, end in pairwise([*starts, len(rows)])]
    name, content = (_field(rows, key)[0] for key in ("Table Name", "Content Type"))
    return published_parts(sheet.label, wanted, name, content, blocks)


def _block(rows: list[list[str]]) -> Block:
    axes = [name for name in _field(rows, "AxisName") if name]
    top = next((number for number, row in enumerate(rows) if row[0] == _GRID), len(rows) - 1)
    keys = [key for key in rows[top][1:] if key]
    keys = keys if len(keys) > 1 else [""]
    cells = [(row[0], *cell) for row in rows[top + 1 :] if row[0] for cell in zip(keys, row[1:], strict=False)]
    return Block(_field(rows, "Table Description")[0], axes, _field(rows, "Scaling Factor")[0], cells)


def _field(rows: list[list[str]], key: str) -> list[str]:
    return next((row[1:] for row in rows if row[0].rstrip(": ").endswith(key)), [""])
