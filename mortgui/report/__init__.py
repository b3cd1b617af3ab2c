"""A result as plain data, which the screen, Excel, PDF and JSON each walk. It knows nothing of mortality."""

from mortgui.report.chart import INK, MUTED, Axis, Bars, Chart, Fan, HeatMap, Layer, Line, Points, Rule
from mortgui.report.document import Assumption, Document, Item, KeyFigure, Name, Note, Remedy, Report, Section
from mortgui.report.table import Cell, Column, Table

__all__ = [
    "INK", "MUTED", "Assumption", "Axis", "Bars", "Cell", "Chart", "Column", "Document", "Fan", "HeatMap",
    "Item", "KeyFigure", "Layer", "Line", "Name", "Note", "Points", "Remedy", "Report", "Rule", "Section", "Table",
]  # fmt: skip
