"""One report in a workbook: a sheet to read, then sheets for its long tables, heat maps and chart data."""

from itertools import groupby, zip_longest

import numpy as np
from xlsxwriter.utility import xl_rowcol_to_cell

from mortgui.errors import InputError
from mortgui.export.formulas import Places
from mortgui.export.native_charts import HEADER_ROW, TITLE_ROW, NativeChart, columns_needed
from mortgui.export.sheets import (
    HEADER,
    MOST_COLUMNS,
    MOST_ROWS,
    PAGE_PIXELS,
    ROW_PIXELS,
    SMALL,
    STRONG,
    TITLE,
    Book,
    Sheet,
    cleaned,
    column_pixels,
    text_pixels,
)
from mortgui.progress import Progress
from mortgui.report import Chart, HeatMap, Item, Note, Report, Table
from mortgui.report.chart_data import axis_cell, chart_table
from mortgui.report.formats import format_value
from mortgui.report.palette import LIGHT
from mortgui.wording import counted

_CHART_ROWS = 16
_MUTED = {"font_color": LIGHT.muted}
_UNPRINTED = "To print these numbers, clear the print area."
_LONGEST_INLINE, _WIDEST_INLINE = 45, 1.6 * PAGE_PIXELS
# Paler than on the screen, so that the numbers can be read on top.
_SHADES = {True: ("#5b9bd0", "#f7f7f5", "#e0705c"), False: ("#9b8ac4", "#62c0b4", "#fdea5a")}


class ReportSheets:
    """`extras` lists the sheets after the first, each with a description."""

    def __init__(self, book: Book, report: Report, title: str, contents: str, progress: Progress) -> None:
        self._book, self._report, self._title, self._progress = book, report, title, progress
        self.extras: list[tuple[str, str]] = []
        self._data: Sheet | None = None
        self._maps: Sheet | None = None
        self._data_column = 0
        self._places: Places = {}
        # Stacked tables share their columns, so one table's prose must wrap rather than stretch the others.
        inline = [
            column_pixels(table, 210, book.speller.marked) for table in report.tables.values() if _fits_inline(table)
        ]
        if report.figures:
            inline.append([210, *[max(text_pixels(each.shown) for each in report.figures) + 8] * 3])
        self._section = ""
        widths = [max(each) for each in zip_longest(*inline, fillvalue=0)]
        self.main = sheet = Sheet(book, book.reserve(title), widths)
        sheet.cells.set_tab_color(LIGHT.heading)
        sheet.paragraph(title, TITLE)
        sheet.cells.freeze_panes(1, 0)
        sheet.paragraph(report.subject, _MUTED)
        sheet.link_line("Back to contents", contents)
        sheet.gap()
        sheet.paragraph(report.summary, {"font_size": 11, "font_color": LIGHT.heading})
        sheet.gap(8)
        if report.figures:
            sheet.figures(report.figures)
            sheet.gap()
        self._write(list(report.notes))
        for section, _ in progress.over([section for section in report.sections if section.items]):
            self._section = section.title
            if section.title:
                sheet.heading(section.title, _pixels_needed(section.items[0]))
            self._write(list(section.items))

    def _write(self, items: list[Item]) -> None:
        for paired, run in groupby(items, lambda item: isinstance(item, Chart) and not (item.wide or item.heat_map)):
            members = list(run)
            if paired:
                charts = [item for item in members if isinstance(item, Chart)]
                for start in range(0, len(charts), 2):
                    self._chart_row(charts[start : start + 2])
                continue
            for item in members:
                if isinstance(item, Note):
                    self.main.note(item)
                elif isinstance(item, Table):
                    self._table(item)
                elif item.heat_map is not None:
                    self._heat_map(item, item.heat_map)
                else:
                    self._chart_row([item])

    def _extra(self, name: str, title: str, widths: list[int], description: str) -> Sheet:
        """Three rows say what the sheet is and lead back to the notes that qualify it."""
        sheet = Sheet(self._book, name, widths, scrolls=True)
        self.extras.append((name, description))
        warnings = len(self._report.warnings)
        sheet.put(0, 0, title, self._book.format(STRONG, {"font_size": 14}))
        sheet.put(1, 0, self._report.subject, self._book.format(_MUTED))
        sheet.advance(26)
        sheet.advance(ROW_PIXELS)
        back = f"Back to {self._title}" + f", which has {counted(warnings, 'warning')}" * bool(warnings)
        sheet.link_line(back, self.main.name, "A1", {"font_color": LIGHT.warning} if warnings else {})
        return sheet

    def _table(self, table: Table) -> None:
        self._progress()
        if _fits_inline(table):
            self.main.keep_together(_pixels_needed(table))
            self.main.paragraph(table.title, STRONG)
            self.main.table(table, self._places)
            self.main.paragraph("\n".join(table.footnotes), SMALL)
            self.main.gap()
            return
        if len(table.rows) + len(table.footnotes) + 10 > MOST_ROWS or len(table.columns) > MOST_COLUMNS:
            raise InputError(f"The table '{table.title}' is too large for a worksheet. Save as .json instead.")
        rows = counted(len(table.rows), "row")
        widths = [width + 12 for width in column_pixels(table, names=self._book.speller.marked)]  # for the filter
        name = self._book.reserve_for(table.title, self._section, self._title)
        sheet = self._extra(name, table.title, widths, f"{table.title}: {rows}")
        sheet.paragraph(table.caption, SMALL)
        top = sheet.row
        sheet.table(table, self._places)
        sheet.cells.freeze_panes(top + 1, table.key_columns if sum(widths) > PAGE_PIXELS else 0)
        sheet.cells.repeat_rows(top)
        sheet.cells.repeat_columns(0, table.key_columns - 1)
        if len(table.columns) <= 15 and not table.formulas:  # sorting would break them
            sheet.cells.autofilter(top, 0, sheet.row - 1, len(table.columns) - 1)
        sheet.gap()
        sheet.paragraph("\n".join(table.footnotes[bool(table.caption) :]), SMALL)
        self.main.link_line(f"{table.title} ({rows}, on its own sheet)", sheet.name)
        self.main.gap(6)

    def _data_sheet(self, chart: Chart) -> Sheet:
        if self._data is None or self._data_column + columns_needed(chart) > MOST_COLUMNS:
            name = self._book.reserve(self._title, " (plot data)")
            self._data = self._extra(name, f"{self._title}: chart data", [], "The numbers behind each chart")
            self._data_column = 0
            self._data.cells.set_row_pixels(HEADER_ROW, 3 * ROW_PIXELS)
            self._data.cells.freeze_panes(HEADER_ROW + 1, 0)
            self._data.cells.repeat_rows(HEADER_ROW)
            self._data.cells.set_landscape()
            self._data.cells.set_print_scale(70)
            # Or printing the whole workbook would take hundreds of pages.
            self._data.cells.print_area(0, 0, TITLE_ROW - 1, 9)
            self._data.put(1, 0, f"{self._report.subject}  ·  {_UNPRINTED}", self._book.format(_MUTED))
        return self._data

    def _chart_row(self, charts: list[Chart]) -> None:
        sheet = self.main
        width = (PAGE_PIXELS - 10) // (1 if charts[0].wide else 2)
        rows = _CHART_ROWS + max(_legend_rows(chart, width) for chart in charts)
        sheet.keep_together((rows + 4) * ROW_PIXELS)
        captions: dict[str, list[str]] = {}
        links = []
        for index, chart in enumerate(charts):
            self._progress()
            data = self._data_sheet(chart)
            native = NativeChart(chart, data, self._data_column)
            self._data_column = native.column + 1
            links.append((data.name, native.cell))
            remarks = native.remarks if native.drawing is not None else ["No values to show"]
            captions.setdefault(" ".join([chart.caption, *(f"{r}." for r in remarks)]).strip(), []).append(chart.title)
            if native.drawing is not None:
                native.drawing.set_size({"width": width - 6, "height": rows * ROW_PIXELS - 6})
                place = {"x_offset": 2 + index * width, "y_offset": 2, "object_position": 2}
                sheet.cells.insert_chart(sheet.row, 0, native.drawing, place | {"description": cleaned(chart.title)})
        for _ in range(rows):
            sheet.advance(ROW_PIXELS)
        for caption, titles in captions.items():
            sheet.paragraph(f"{titles[0]}: {caption}" if caption and len(captions) > 1 else caption, SMALL)
        sheet.link_line("Chart data", *links[0], {"font_size": 8})
        sheet.gap(8)

    def _heat_map(self, chart: Chart, heat: HeatMap) -> None:
        self._progress()
        if self._maps is None:
            grids = [each.heat_map for each in self._report.charts if each.heat_map is not None]
            longest = max(len(format_value(end, each.format)) for each in grids for end in _extremes(each))
            widths = [90] + [max(6 * longest + 14, 38)] * max(each.x.size for each in grids)
            name = self._book.reserve(self._title, " maps")
            self._maps = self._extra(name, f"{self._title}: heat maps", widths, "Heat maps, as coloured grids")
            self._maps.cells.freeze_panes(0, 1)
            self._maps.cells.repeat_columns(0)
        sheet, table, small = self._maps, chart_table(chart), {"font_size": 8, "align": "center"}
        sheet.gap()
        self.main.link_line(f"{chart.title} (heat map, on its own sheet)", sheet.name, xl_rowcol_to_cell(sheet.row, 0))
        self.main.gap(6)
        for text, style in ((chart.title, STRONG), (f"{table.caption}. {chart.caption}".strip(), SMALL)):
            sheet.put(sheet.row, 0, text, self._book.format(style))
            sheet.advance(ROW_PIXELS)
        edge, inner = self._book.format(HEADER, small), self._book.format(small, {"num_format": heat.format})
        for column, cell in enumerate([chart.y.title, *(axis_cell(chart.x, x) for x in heat.x)]):
            sheet.put(sheet.row, column, cell, edge)
        sheet.advance(sheet.height_of_row([chart.y.title, *chart.x.categories], 8))
        top = sheet.row
        for row in table.rows:
            for column, cell in enumerate(row):
                sheet.put(sheet.row, column, cell, inner if column else edge)
            sheet.advance(sheet.height_of_row(row[:1], 8))
        if heat.z.size:
            low, high = heat.colour_range
            scale: dict[str, object] = {"type": "3_color_scale"}
            ends = zip(("min", "mid", "max"), (low, (low + high) / 2, high), _SHADES[heat.diverging], strict=True)
            for end, value, colour in ends:
                scale |= {f"{end}_type": "num", f"{end}_value": value, f"{end}_color": colour}
            sheet.cells.conditional_format(top, 1, sheet.row - 1, heat.x.size, scale)


def _legend_rows(chart: Chart, width: int) -> int:
    """Beyond the first. Every entry is given the width of the longest."""
    labels = {layer.label for layer in chart.layers}
    abreast = max(width // (max(map(text_pixels, labels), default=0) + 20), 1)
    return min((len(labels) - 1) // abreast, _CHART_ROWS) * 3 // 4 if labels else 0


def _extremes(heat: HeatMap) -> tuple[float, float]:
    known = heat.z[~np.isnan(heat.z)]
    return float(known.min(initial=0)), float(known.max(initial=0))


def _pixels_needed(item: Item) -> int:
    if isinstance(item, Table) and _fits_inline(item):
        return ROW_PIXELS * (len(item.rows) + len(item.footnotes) + 5)
    return ROW_PIXELS * (_CHART_ROWS + 8 if isinstance(item, Chart) else 3)


def _fits_inline(table: Table) -> bool:
    return not table.detail and len(table.rows) <= _LONGEST_INLINE and sum(column_pixels(table)) <= _WIDEST_INLINE
