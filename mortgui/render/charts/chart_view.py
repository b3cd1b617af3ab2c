"""A chart on the screen, with its title, caption and commands."""

import re
from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAction, QContextMenuEvent, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QApplication, QDialog, QFileDialog, QMenu, QMessageBox, QVBoxLayout, QWidget

from mortgui.errors import InputError
from mortgui.files import exists
from mortgui.render.charts.canvas import Canvas
from mortgui.render.charts.pictures import Picture
from mortgui.render.parts import Card, link, without_mnemonic
from mortgui.render.table_view import TableCard
from mortgui.report import Chart
from mortgui.report.chart_data import chart_table

_HINT = "Drag or Ctrl+wheel to zoom, Shift+drag to pan"
_FILTERS = {"PNG picture (*.png)": ".png", "SVG drawing (*.svg)": ".svg"}
_YES = QMessageBox.StandardButton.Yes


class ChartView(Card):
    """`source` says whose data these are, at the foot of a copied or saved picture."""

    enlarge_asked = Signal()

    def __init__(self, chart: Chart, parent: QWidget | None = None, source: str = "") -> None:
        super().__init__(chart.title, parent)
        self.chart, self._source = chart, source
        self.canvas = Canvas(chart, self)
        self.canvas.setAccessibleName(f"Chart: {chart.title}")
        self.canvas.setAccessibleDescription(f"{chart.y.title} against {chart.x.title}. {chart.caption}")
        self.canvas.view_changed.connect(self._view_changed)
        self._reset = link("Reset zoom", self.canvas.reset_zoom)
        self._log = link("Log", name="Logarithmic vertical axis")
        self._log.setCheckable(True)
        self._log.setChecked(chart.y.log)
        self._log.toggled.connect(self.canvas.set_log)
        self._more = link("•••", self._open_menu, "Copy or save this chart, or show its data")
        self.enlarge = link("Enlarge" if chart.wide else "⤢", self.enlarge_asked.emit, "Fill the view with this chart")
        self.add_buttons(self._reset, self._log, self.enlarge, self._more)
        self.enlarge.hide()  # until a view offers it the room
        self._reset.hide()
        if not (chart.y.log or _suits_log(chart)):
            self._log.hide()
        self.add_body(self.canvas, chart.caption)

    def set_log(self, log: bool) -> None:
        self._log.setChecked(log)

    def copy(self) -> None:
        QApplication.clipboard().setImage(self._picture().image())

    def save(self, path: str | Path) -> None:
        """As PNG or SVG, by the name's ending."""
        self._picture().save(Path(path))

    def show_data(self) -> QDialog:
        dialog = QDialog(self)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.setWindowTitle("Chart data")
        QVBoxLayout(dialog).addWidget(TableCard(chart_table(self.chart)))
        dialog.resize(760, min(560, self.screen().availableGeometry().height() - 50))
        dialog.show()
        return dialog

    def menu(self) -> QMenu:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addAction("&Copy picture", self.copy)
        menu.addAction("&Save as PNG or SVG…", self._ask_and_save)
        menu.addAction("Show the &data", self.show_data)
        menu.addSeparator()
        if self.chart.rivals:
            rivals = menu.addMenu("Shade the &fan of")
            for label in self.chart.rivals:
                action = rivals.addAction(without_mnemonic(label), partial(self.canvas.shade, label))
                action.setCheckable(True)
                action.setChecked(label == self.canvas.chart.shaded_rival)
        log = QAction("&Logarithmic axis", menu, checkable=True, checked=self._log.isChecked())
        log.setEnabled(not self._log.isHidden())
        log.toggled.connect(self.set_log)
        menu.addAction(log)
        menu.addAction("&Reset zoom", self.canvas.reset_zoom).setEnabled(self.canvas.zoomed)
        menu.addAction(_HINT).setEnabled(False)
        return menu

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        self.menu().popup(event.globalPos())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy()
        else:
            super().keyPressEvent(event)

    def _open_menu(self) -> None:
        self.menu().popup(self._more.mapToGlobal(self._more.rect().bottomLeft()))

    def _view_changed(self) -> None:
        self._reset.setVisible(self.canvas.zoomed)

    def _picture(self) -> Picture:
        return Picture(self.canvas.chart, self.canvas.scales, self._source)

    def _ask_and_save(self) -> None:
        # A newer result may replace this view while the dialog is open, so take what is needed first.
        picture, window = self._picture(), self.window()
        suggested = re.sub(r"[^\w ,()-]+", " ", self.chart.title).strip()[:80] or "Chart"
        name, kind = QFileDialog.getSaveFileName(window, "Save chart", suggested, ";;".join(_FILTERS))
        if not name:
            return
        if Path(name).suffix.lower() not in _FILTERS.values():
            name += _FILTERS.get(kind, ".png")
            # The file dialog asked about the name without its ending.
            question = "A picture of that name already exists. Replace it?"
            if exists(name) and QMessageBox.question(window, "Save chart", question) != _YES:
                return
        try:
            picture.save(Path(name))
        except InputError as error:
            box = QMessageBox(QMessageBox.Icon.Warning, "Save chart", str(error), parent=window)
            box.setTextFormat(Qt.TextFormat.PlainText)
            box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
            box.open()


def _suits_log(chart: Chart) -> bool:
    if chart.heat_map is not None or chart.y.categories:
        return False
    return any(np.any(layer.y > 0) for layer in chart.series) and not any(np.any(layer.y < 0) for layer in chart.series)
