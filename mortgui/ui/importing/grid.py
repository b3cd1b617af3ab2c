"""A sheet as it is in the file, tinted to show what was recognised."""

from collections import defaultdict
from typing import Any

import numpy as np
from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QColor, QCursor
from PySide6.QtWidgets import QLabel, QMenu, QTableView, QWidget

from mortgui.errors import InputError
from mortgui.importers.corrections import LABEL_ROLES, MEASURES, SEXES
from mortgui.importers.counts.layout.sheet_tables import Findings
from mortgui.importers.files.sheet import CellError, Sheet, letters, shown
from mortgui.importers.records.table import RecordTable, Turned
from mortgui.importers.values.numbers import looks_numeric
from mortgui.render import theme
from mortgui.render.parts import tooltip
from mortgui.report.palette import mix
from mortgui.ui.parts.widgets import line_label

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole
Found = Findings | RecordTable | None

COLOURS = {
    "Age": "#009e73",
    "Year": "#9467bd",
    "Label": "#8a94a0",
    "Deaths": "#e69f00",
    "Exposure": "#3d95d6",
    "Rates": "#c9bd1c",
    "Date": "#9467bd",
    "Money": "#e69f00",
    "Rate": "#c9bd1c",
    "Unlabelled": "#cc79a7",
    "Problem": "#e0202a",
}
_KINDS = ("", *COLOURS)
_MEASURE_KINDS = {"deaths": "Deaths", "exposure": "Exposure", None: "Unlabelled"}
_ROOT = QModelIndex()
_WIDEST_COLUMN = 16  # characters


def _tint(kind: str) -> str:
    return mix(theme.current().surface, COLOURS[kind], 0.55 if kind == "Problem" else 0.24)


def legend_chip(kind: str) -> QLabel:
    chip = line_label(kind)
    chip.setStyleSheet(f"background: {_tint(kind)}; border-radius: 3px; padding: 1px 6px;")
    return chip


class GridModel(QAbstractTableModel):
    def __init__(self, sheet: Sheet, findings: Found, error: InputError | None, parent: QWidget) -> None:
        super().__init__(parent)
        self.sheet = sheet
        self.focus: tuple[int, int] | None = None
        self._kinds = np.zeros(sheet.cells.shape, np.int8)
        self._roles: dict[int, set[str]] = defaultdict(set)
        if isinstance(findings, Findings):
            self._mark_tables(findings)
        elif findings is not None:
            self._mark_records(findings)
        if isinstance(error, CellError) and error.address == sheet.address and (error.row or error.column):
            turned = isinstance(findings, RecordTable) and isinstance(findings.sheet, Turned)
            column = error.column if turned else min(error.column, self.columnCount() - 1)
            self.focus = (column, error.row) if turned else (error.row, column)
            self._mark("Problem", *self.focus)

    def _mark(self, kind: str, rows: Any, columns: Any, role: str = "") -> None:
        self._kinds[rows, columns] = _KINDS.index(kind)
        for column in np.unique(columns).tolist() if role else ():
            self._roles[column].add(role)

    def _mark_tables(self, findings: Findings) -> None:
        for head, rows, labels in findings.heads:
            if head.sheet.address != self.sheet.address:
                continue
            self.focus = self.focus or (max(0, head.body - len(head.rows) - 8), 0)
            for row in head.rows:
                self._mark("Label", row, np.flatnonzero(self.sheet.filled[row]))
                self._mark("Age" if head.age is None else "Year", row, list(head.across))
            for role, column in labels:
                self._mark("Label", rows, column, role)
            for kind, key in (("Age", head.age), ("Year", head.year)):
                if key is not None and key < self.columnCount():  # ages that head their rows have no column
                    self._mark(kind, rows, key, kind.lower())
        for piece in findings.pieces:
            if piece.sheet.address == self.sheet.address:
                said = piece.said
                self._mark(_MEASURE_KINDS.get(said.measure, "Rates"), piece.rows, piece.columns, said.measure or "?")

    def _mark_records(self, table: RecordTable) -> None:
        turned = isinstance(table.sheet, Turned)
        for column, use in table.uses.items():
            if use.role in table.roles:
                kind = table.roles[use.role].tint
                self._mark(
                    kind, *((column, table.rows) if turned else (table.rows, column, ", ".join((use.role, *use.units))))
                )
                self._mark("Label", *((column, table.heading_rows) if turned else (table.heading_rows, column)))
        self._mark("Problem", table.left_out, slice(None))
        if turned and table.uses:
            self.focus = max(0, max(table.uses) - 5), 0

    def kinds(self) -> list[str]:
        return [_KINDS[index] for index in np.flatnonzero(np.bincount(self._kinds.ravel())) if index]

    def kind_at(self, row: int, column: int) -> str:
        return _KINDS[self._kinds[row, column]]

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else self.sheet.cells.shape[0]

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else self.sheet.cells.shape[1]

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        cell, kind = self.sheet.cells[index.row(), index.column()], self.kind_at(index.row(), index.column())
        if role == Role.DisplayRole:
            return " ".join(cell[:200].split()) if isinstance(cell, str) else f"{cell:.10g}"
        if role == Role.BackgroundRole and kind:
            return QColor(_tint(kind))
        if role == Role.ForegroundRole and not kind:
            return QColor(theme.current().muted)
        if role == Role.TextAlignmentRole and looks_numeric(cell):
            return Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        if role == Role.ToolTipRole and cell != "":
            return tooltip(f"{kind}: {shown(cell)[:300]}" if kind else shown(cell)[:300])
        return None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if role != Role.DisplayRole:
            return None
        if orientation == Qt.Orientation.Vertical:
            return str(section + 1)
        return f"{letters(section)} ▾\n{', '.join(sorted(self._roles.get(section, ())))}"


class RawGrid(QTableView):
    """Clicking a column's letter offers its roles."""

    role_chosen = Signal(str, str)  # the column's letter, and its role or '' to detect it

    def __init__(self) -> None:
        super().__init__()
        self.cells: GridModel | None = None
        self.setAccessibleName("The cells of the chosen sheet")
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setSelectionMode(QTableView.SelectionMode.ContiguousSelection)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self.horizontalHeader().sectionClicked.connect(lambda column: self.role_menu(column).popup(QCursor.pos()))

    def show_sheet(self, sheet: Sheet | None, findings: Found, error: InputError | None) -> None:
        old, selection = self.cells, self.selectionModel()
        self.cells = GridModel(sheet, findings, error, self) if sheet else None
        self.setModel(self.cells)
        for spent in filter(None, (old, selection)):
            spent.deleteLater()
        self.clearSpans()
        if self.cells is None:
            return
        character = self.fontMetrics().horizontalAdvance("0")
        for column in range(min(self.cells.columnCount(), 250)):
            sample = self.cells.sheet.cells[:60, column]
            lengths = [len(self.cells.index(row, column).data()) for row in np.flatnonzero(sample != "")[-12:].tolist()]
            caption = self.cells.headerData(column, Qt.Orientation.Horizontal).partition("\n")[2]
            width = max(min(max([7, *lengths]), _WIDEST_COLUMN), len(caption) - 1)
            self.setColumnWidth(column, character * (width + 2))
        self._widen_titles(self.cells)
        if self.cells.focus:
            at_problem = self.cells.kind_at(*self.cells.focus) == "Problem"
            hint = QTableView.ScrollHint.PositionAtCenter if at_problem else QTableView.ScrollHint.PositionAtTop
            self.scrollTo(self.cells.index(*self.cells.focus), hint)

    def _widen_titles(self, cells: GridModel) -> None:
        """Text runs on into the blank cells beside it, as in a spreadsheet."""
        for row, filled in enumerate(cells.sheet.filled[:60]):
            last = int(np.flatnonzero(filled).max(initial=0))
            long = len(shown(cells.sheet.cells[row, last])) > _WIDEST_COLUMN
            if long and last + 1 < len(filled) and not cells.kind_at(row, last):
                self.setSpan(row, last, 1, min(len(filled) - last, 8))

    def role_menu(self, column: int) -> QMenu:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)

        def offer(where: QMenu, text: str, role: str) -> None:
            where.addAction(text.capitalize(), lambda: self.role_chosen.emit(letters(column), role))

        offer(menu, "detect", "")
        for roles in (LABEL_ROLES, MEASURES):
            menu.addSeparator()
            for role in roles:
                offer(menu, role, role)
        menu.addSeparator()
        for sex in SEXES:
            submenu = menu.addMenu(sex.capitalize())
            for role in (sex, *(f"{sex} {measure}" for measure in MEASURES)):
                offer(submenu, role, role)
        return menu

    def selected_range(self) -> str:
        """'' unless several cells are selected."""
        blocks = self.selectionModel().selection() if self.cells else None
        if blocks is None or blocks.isEmpty() or blocks.at(0).width() * blocks.at(0).height() < 2:
            return ""
        block = blocks.at(0)
        return f"{letters(block.left())}{block.top() + 1}:{letters(block.right())}{block.bottom() + 1}"
