"""A rectangle of cells as a spreadsheet pastes it: numbers at full precision, and text as text."""

import csv
import io
from collections.abc import Sequence
from html import escape

from mortgui.report import Cell

Cells = Sequence[Sequence[Cell]]

_AS_TEXT = r"""style='mso-number-format:"\@"' sdnum="1033;0;@" """.strip()  # for Excel, then LibreOffice


def cells_as_text(rows: Cells, decimal_point: str = ".") -> str:
    """Tab-separated. Plain text has no types, so what would be taken for a formula gains an apostrophe."""

    def shown(cell: Cell) -> str:
        if isinstance(cell, str):
            return "'" + cell if cell.lstrip().startswith(("=", "+", "-", "@")) else cell
        return _number(cell, decimal_point)

    text = io.StringIO()
    csv.writer(text, dialect="excel-tab", lineterminator="\n").writerows(map(shown, row) for row in rows)
    return text.getvalue()


def cells_as_html(rows: Cells, decimal_point: str = ".") -> str:
    """The form that spreadsheets prefer. It types each cell, so that '007' and '1-5' are not converted."""

    def shown(cell: Cell) -> str:
        if isinstance(cell, str):
            return f"<td {_AS_TEXT}>{escape(cell)}</td>"
        return f"<td>{_number(cell, decimal_point)}</td>"

    body = "".join(f"<tr>{''.join(map(shown, row))}</tr>" for row in rows)
    return f'<html><head><meta charset="utf-8"></head><body><table>{body}</table></body></html>'


def _number(value: float | None, decimal_point: str) -> str:
    return "" if value is None else repr(value).removesuffix(".0").upper().replace(".", decimal_point)
