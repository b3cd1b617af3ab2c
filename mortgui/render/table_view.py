"""A table on the screen: sortable, and copied into a spreadsheet as numbers."""

import math
import re
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QLocale, QMimeData, QModelIndex, QPersistentModelIndex, QRect, QSize, Qt
from PySide6.QtGui import QColor, QContextMenuEvent, QFont, QFontMetricsF, QKeyEvent, QKeySequence, QResizeEvent
from PySide6.QtWidgets import QApplication, QMenu, QTableView, QWidget

from mortgui.export.clipboard import cells_as_html, cells_as_text
from mortgui.render import theme
from mortgui.render.columns import cell_text, column_needs, fit_columns
from mortgui.render.parts import Card, link, tooltip
from mortgui.report import Cell, Table
from mortgui.wording import counted

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole

_ROWS_SHOWN = 18
_PADDING = 19
_MOST_SLACK = 140  # pixels a column; any further apart and the eye loses the row
_ROOT = QModelIndex()


class TableModel(QAbstractTableModel):
    def __init__(self, table: Table, parent: QWidget) -> None:
        super().__init__(parent)
        self.table = table
        self.order = list(range(len(table.rows)))
        self.sides = [
            Qt.AlignmentFlag.AlignLeft if table.is_text(index) else Qt.AlignmentFlag.AlignRight
            for index in range(len(table.columns))
        ]
        self.bold = QFont(parent.font())
        self.bold.setWeight(QFont.Weight.DemiBold)

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.order)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.table.columns)

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if role not in _CELL_ROLES:
            return None
        cell = self.order[index.row()], index.column()
        if role == Role.DisplayRole:
            return cell_text(self.table, *cell)
        if role == Role.TextAlignmentRole:
            return self.sides[cell[1]] | Qt.AlignmentFlag.AlignVCenter
        if cell not in self.table.flagged:
            return None
        colours = theme.current()
        flagged = (self.bold, QColor(colours.error), QColor(colours.tint("error")), tooltip(self.table.caption))
        return flagged[_CELL_ROLES.index(role)]

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Vertical or not 0 <= section < len(self.sides):
            return None
        if role == Role.DisplayRole:
            return self.table.columns[section].title
        if role == Role.ToolTipRole:
            return tooltip(self.table.columns[section].help) or None
        if role == Role.TextAlignmentRole:
            return (self.sides[section] | Qt.AlignmentFlag.AlignBottom).value | Qt.TextFlag.TextWordWrap.value
        return self.bold if role == Role.FontRole else None

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        """By value, with blanks last either way. Column -1 restores the report's own order."""
        self.beginResetModel()
        self.order = list(range(len(self.table.rows)))
        if column >= 0:
            cells = [row[column] for row in self.table.rows]
            self.order.sort(key=lambda row: _rank(cells[row]), reverse=order == Qt.SortOrder.DescendingOrder)
            self.order.sort(key=lambda row: cells[row] is None)
        self.endResetModel()


_CELL_ROLES = (
    Role.FontRole, Role.ForegroundRole, Role.BackgroundRole, Role.ToolTipRole, Role.DisplayRole, Role.TextAlignmentRole,
)  # fmt: skip


def _rank(cell: Cell) -> tuple[int, Any]:
    if isinstance(cell, str):  # M2 before M10
        return 1, [int(part) if at % 2 else part for at, part in enumerate(re.split(r"(\d{1,18})", cell.casefold()))]
    return 0, cell or 0


class TableView(QTableView):
    """As tall as its rows, up to a limit."""

    def __init__(self, table: Table, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.table = table
        self._model = TableModel(table, self)
        self._plain, self._bold = QFontMetricsF(self.font()), QFontMetricsF(self._model.bold)
        self._needs = column_needs(table, self._plain.horizontalAdvance, self._bold.horizontalAdvance, _PADDING)
        self._row_height = round(self._plain.height() + 9)
        self._fitted_to = 0
        self.setModel(self._model)
        self.setAccessibleName(table.title)
        self.setAccessibleDescription(table.caption)
        self.setShowGrid(False)
        self.setAlternatingRowColors(True)
        self.setTabKeyNavigation(False)
        self.setSelectionMode(self.SelectionMode.ContiguousSelection)
        self.setHorizontalScrollMode(self.ScrollMode.ScrollPerPixel)
        self.setVerticalScrollMode(self.ScrollMode.ScrollPerPixel)
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(1)
        self.verticalHeader().setDefaultSectionSize(self._row_height)
        header = self.horizontalHeader()
        header.setHighlightSections(False)
        header.setSortIndicatorClearable(True)
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self.setSortingEnabled(True)
        self._model.modelReset.connect(self._fit_rows)

    def copy(self, everything: bool = False) -> None:
        """The selected rectangle. The whole table comes with its headings."""
        rows, columns = range(len(self.table.rows)), range(len(self.table.columns))
        if (chosen := self.selectionModel().selection().toList()) and not everything:
            part_rows = range(min(each.top() for each in chosen), max(each.bottom() for each in chosen) + 1)
            part_columns = range(min(each.left() for each in chosen), max(each.right() for each in chosen) + 1)
            everything = (part_rows, part_columns) == (rows, columns)
            rows, columns = part_rows, part_columns
        else:
            everything = True
        cells = [[column.title for column in self.table.columns]] if everything else []
        cells += [[self.table.rows[self._model.order[row]][column] for column in columns] for row in rows]
        data, point = QMimeData(), QLocale().decimalPoint()
        data.setText(cells_as_text(cells, point))
        data.setHtml(cells_as_html(cells, point))
        QApplication.clipboard().setMimeData(data)

    def copy_all(self) -> None:
        self.copy(everything=True)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy()
        else:
            super().keyPressEvent(event)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addAction("&Copy", lambda: self.copy())
        menu.addAction("Copy the &whole table", self.copy_all)
        menu.popup(event.globalPos())

    def heightForWidth(self, width: int) -> int:
        widths = self._widths(width)
        rows = sum(self._height_of_row(row, widths) for row in range(min(len(self.table.rows), _ROWS_SHOWN)))
        scroll_bar = self.horizontalScrollBar().sizeHint().height() * (sum(widths) > self._room(width))
        return self._header_height(widths) + rows + scroll_bar + 2 * self.frameWidth()

    def minimumSizeHint(self) -> QSize:
        return QSize(80, self._row_height)

    def resizeEvent(self, event: QResizeEvent) -> None:
        if self.width() != self._fitted_to:
            self._fitted_to = self.width()
            widths = self._widths(self.width())
            for index, width in enumerate(widths):
                self.setColumnWidth(index, width)
            self.horizontalHeader().setFixedHeight(self._header_height(widths))
            self._fit_rows()
        super().resizeEvent(event)

    def _room(self, width: int) -> int:
        scroll_bar = self.verticalScrollBar().sizeHint().width() * (len(self.table.rows) > _ROWS_SHOWN)
        return width - scroll_bar - 2 * self.frameWidth()

    def _widths(self, width: int) -> list[int]:
        room = self._room(width)
        widths = [math.floor(each) for each in fit_columns(self._needs, room)]
        if widths and (spare := room - sum(widths)) > 0:
            share = min(spare // len(widths), _MOST_SLACK)
            widths = [each + share for each in widths]
            widths[-1] += spare % len(widths) if share < _MOST_SLACK else 0
        return widths

    def _header_height(self, widths: list[int]) -> int:
        titles = zip((column.title for column in self.table.columns), widths, strict=True)
        return max((_wrapped_height(self._bold, title, width - 15) for title, width in titles), default=0) + 12

    def _height_of_row(self, row: int, widths: list[int]) -> int:
        cells = self.table.rows[self._model.order[row]]
        heights = (
            _wrapped_height(self._plain, cell, width - 17) + 9
            for cell, width, need in zip(cells, widths, self._needs, strict=True)
            if isinstance(cell, str) and width + 1 < need.cells
        )
        return max(self._row_height, *heights, 0)

    def _fit_rows(self) -> None:
        widths = self._widths(self.width())
        for row in range(min(len(self.table.rows), 500)):
            self.setRowHeight(row, self._height_of_row(row, widths))


def _wrapped_height(metrics: QFontMetricsF, text: str, width: int) -> int:
    return math.ceil(metrics.boundingRect(QRect(0, 0, width, 10_000), Qt.TextFlag.TextWordWrap, text).height())


class TableCard(Card):
    """A table with its title and caption. A `detail` table is built only when it is unfolded."""

    def __init__(self, table: Table, parent: QWidget | None = None) -> None:
        super().__init__(table.title, parent)
        self._table = table
        self.view: TableView | None = None
        self._show = f"Show {counted(len(table.rows), 'row')}"
        self._fold = link(self._show, self.toggle, f"Show or hide {table.title}")
        self._copy = link("Copy", self._copy_all, f"Copy {table.title} for a spreadsheet")
        self.add_buttons(self._copy, self._fold)
        self._copy.hide()
        if not table.detail:
            self._fold.hide()
            self.toggle()

    def toggle(self) -> None:
        unfold = self.view is None or self.view.isHidden()
        if self.view is None:
            self.view = TableView(self._table, self)
            self.add_body(self.view, self._table.caption)
        self.view.setVisible(unfold)
        self._copy.setVisible(unfold)
        self._fold.setText("Hide" if unfold else self._show)

    def _copy_all(self) -> None:
        if self.view is not None:
            self.view.copy_all()
