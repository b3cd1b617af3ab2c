"""The Analyses panel: everything on offer, by group. A ticked analysis has a view, and Run computes it."""

from typing import get_args

from PySide6.QtCore import QSignalBlocker, QSize, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent
from PySide6.QtWidgets import QHeaderView, QTreeWidget, QTreeWidgetItem

from mortgui.analyses import ANALYSES
from mortgui.analyses.base import Analysis, Group
from mortgui.render import theme
from mortgui.render.parts import tooltip
from mortgui.ui.parts.widgets import configure
from mortgui.ui.services import Services

_NAME = Qt.ItemDataRole.UserRole


def grouped_analyses() -> dict[str, list[Analysis]]:
    groups = {group: [each for each in ANALYSES.values() if each.group == group] for group in get_args(Group)}
    return {group: members for group, members in groups.items() if members}


class AnalysesPanel(QTreeWidget):
    chosen = Signal(str)

    def __init__(self, services: Services) -> None:
        super().__init__()
        configure(self, columnCount=2, headerHidden=True, rootIsDecorated=False, indentation=6, itemsExpandable=False)
        self._workspace, self._runner = services.workspace, services.runner
        self.setAccessibleName("Analyses")
        self.setStyleSheet("AnalysesPanel { border: none; padding-left: 7px; background: palette(window); }")
        self.header().setStretchLastSection(False)
        self.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.header().setSectionResizeMode(1, QHeaderView.ResizeMode.ResizeToContents)
        self.entries: dict[str, QTreeWidgetItem] = {}
        for group, members in grouped_analyses().items():
            self._add_group(group, members)
        self.expandAll()
        self._just_ticked = False
        self.itemChanged.connect(self._ticked)
        self.itemPressed.connect(self._pressed)
        self.itemClicked.connect(self._clicked)
        self._runner.changed.connect(self._refresh)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and (item := self.currentItem()) is not None:
            self._pressed()
            self._clicked(item)
        else:
            super().keyPressEvent(event)

    def _add_group(self, group: str, members: list[Analysis]) -> None:
        heading = QTreeWidgetItem(self, [group])
        heading.setFlags(Qt.ItemFlag.ItemIsEnabled)
        font = heading.font(0)
        font.setBold(True)
        heading.setFont(0, font)
        heading.setSizeHint(0, QSize(0, self.fontMetrics().height() + 10))
        for analysis in members:
            item = self.entries[analysis.id] = QTreeWidgetItem(heading, [analysis.title])
            item.setData(0, _NAME, analysis.id)
            item.setCheckState(0, Qt.CheckState.Unchecked)
            item.setToolTip(0, tooltip(analysis.description))
            item.setSizeHint(0, QSize(0, self.fontMetrics().height() + 6))

    def _refresh(self) -> None:
        shown = self._workspace.project.shown if self._workspace.is_open else ()
        with QSignalBlocker(self):
            for name, item in self.entries.items():
                status = self._runner.status(name) if name in shown else None
                item.setCheckState(0, Qt.CheckState.Checked if status else Qt.CheckState.Unchecked)
                item.setText(1, "" if status is None or status.state == "current" else status.state)
                item.setToolTip(1, tooltip(status.explanation if status else ""))
                item.setForeground(1, QColor(theme.current().muted))

    def _ticked(self, item: QTreeWidgetItem) -> None:
        self._just_ticked = True
        if item.checkState(0) == Qt.CheckState.Checked:
            self.chosen.emit(item.data(0, _NAME))
        else:
            self._workspace.close_view(item.data(0, _NAME))

    def _pressed(self) -> None:
        self._just_ticked = False

    def _clicked(self, item: QTreeWidgetItem) -> None:
        if not self._just_ticked and item.data(0, _NAME):
            self.chosen.emit(item.data(0, _NAME))
