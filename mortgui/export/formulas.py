"""A table's formulas, with the addresses that its cells and those of earlier tables have in the workbook."""

import re

from xlsxwriter.utility import xl_rowcol_to_cell

from mortgui.report import Table
from mortgui.report.formulas import REFERENCE

Places = dict[str, tuple[str, int]]  # by a table's key, its sheet and the row of its first values


def in_a1_notation(table: Table, places: Places) -> dict[tuple[int, int], str]:
    """Empty if any refers to a table that is not there; the values then stand alone."""
    here = places[table.key][0]

    def address(reference: re.Match[str]) -> str:
        key, row, column, last = reference.groups()
        sheet, top = places[key]
        fixed = key != table.key
        ends = (xl_rowcol_to_cell(top + int(each), int(column), fixed, fixed) for each in (row, last) if each)
        return f"'{sheet}'!" * (sheet != here) + ":".join(ends)

    try:
        return {(row, column): "=" + REFERENCE.sub(address, text) for row, column, text in table.formulas}
    except KeyError:
        return {}
