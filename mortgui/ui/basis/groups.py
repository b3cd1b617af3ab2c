"""Groups of members, and spouses, with terms of their own."""

import re
from dataclasses import replace
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QDialog, QDialogButtonBox, QHeaderView, QLineEdit, QTableWidget, QWidget

from mortgui.engine.basis.stored import from_records, to_records
from mortgui.engine.basis.table import MortalityTable
from mortgui.errors import InputError
from mortgui.options import Option, Records
from mortgui.options.records import is_text
from mortgui.render.parts import label
from mortgui.study.basis import BasisOptions
from mortgui.study.basis.bases import group_table
from mortgui.study.basis.kinds import RULE_KINDS, SEXES, SPOUSES, GroupRule
from mortgui.study.study import Study
from mortgui.ui.basis.rates_editor import choose_part, choose_rates_file
from mortgui.ui.forms.editors import Editor
from mortgui.ui.forms.notation import as_typed, read_typed
from mortgui.ui.parts.widgets import column, configure, row, text_link
from mortgui.ui.services import Services

_HEADINGS = ("Group or status", "Sex", "Table", "Base year", "Percentage", "Age rating", "")
_TYPED = ("base_year", "percent", "rating")
_SAME, _IMPORT = "The same", "Import…"
_MOST_LABELS = 50


class GroupsEditor(Editor):
    """It sets the groups and their tables together, as one step to undo."""

    def __init__(self, declared: Option, services: Services) -> None:
        super().__init__()
        self._declared, self._services = declared, services
        self.button = text_link("")
        self.button.clicked.connect(self._edit)
        self._hold(self.button, declared)

    def show_value(self, value: Any) -> None:
        self.button.setText(f"Edit {len(value)}…" if value else "Add…")

    def _edit(self) -> None:
        dialog = GroupsDialog(self._services, self.window())
        if dialog.exec():
            self._services.workspace.set_options(self._declared.label, dialog.options)
        dialog.deleteLater()


class GroupsDialog(QDialog):
    def __init__(self, services: Services, parent: QWidget) -> None:
        super().__init__(parent)
        configure(self, windowTitle="Groups and spouses")
        self.resize(860, 340)
        self._services, self._labels = services, _labels(services.workspace.study)
        self.options = services.workspace.study.settings.of(BasisOptions)
        self._tables: list[MortalityTable] = (
            from_records(self.options.group_tables) if self.options.group_tables else []
        )
        self.grid = QTableWidget(0, len(_HEADINGS))
        self.grid.setHorizontalHeaderLabels(_HEADINGS)
        self.grid.verticalHeader().hide()
        self.grid.setColumnWidth(0, 160)
        self.grid.horizontalHeader().setSectionResizeMode(2, QHeaderView.ResizeMode.Stretch)
        self.add_button, self.message = text_link("Add a row"), label("", "error")
        self.add_button.clicked.connect(lambda: self.add(GroupRule("")))
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        about = label("Blank terms are those of the sex. A table of its own needs a base year, and starts at 100%.")
        layout = column(about, self.grid, self.message, margin=16, spacing=8)
        layout.addLayout(row(self.add_button, buttons))
        self.setLayout(layout)
        for rule in self.options.groups or [GroupRule(SPOUSES)]:
            self.add(rule)

    def add(self, rule: GroupRule) -> None:
        group, sex, table = QComboBox(editable=True), QComboBox(), QComboBox()
        group.addItems(self._labels)
        group.setCurrentText(rule.group)
        sex.addItems(["Both", *map(str.title, SEXES)])
        sex.setCurrentText((rule.sex or "both").title())
        table.addItems(
            [_SAME, *dict.fromkeys([*(each.name for each in self._tables), *filter(None, [rule.table])]), _IMPORT]
        )
        table.setCurrentText(rule.table or _SAME)
        table.textActivated.connect(lambda text: self._import(table) if text == _IMPORT else None)
        lines = [
            QLineEdit(as_typed(RULE_KINDS[name], getattr(rule, name)), placeholderText="the same") for name in _TYPED
        ]
        remove = text_link("Remove")
        remove.clicked.connect(lambda: self.grid.removeRow(self.grid.indexAt(remove.pos()).row()))
        self.grid.insertRow(place := self.grid.rowCount())
        for number, (heading, widget) in enumerate(zip(_HEADINGS, (group, sex, table, *lines, remove), strict=True)):
            widget.setAccessibleName(heading or "Remove this row")
            self.grid.setCellWidget(place, number, widget)

    def accept(self) -> None:
        try:
            self.options = self._entered()
        except InputError as error:
            self.message.setText(re.sub(r" \(write .*\)", "", str(error)))  # here 95 does mean 95%
        else:
            super().accept()

    def _entered(self) -> BasisOptions:
        rules = []
        for place in range(self.grid.rowCount()):
            cells: list[Any] = [self.grid.cellWidget(place, number) for number in range(len(_HEADINGS) - 1)]
            rule = dict(zip(("group", "sex", "table"), (cell.currentText() for cell in cells), strict=False))
            rule |= {
                name: read_typed(RULE_KINDS[name], cell.text()) for name, cell in zip(_TYPED, cells[3:], strict=True)
            }
            rules += [rule] * (rule["table"] != _SAME or any(rule[name].strip() for name in _TYPED))
        if any(rule["table"] != _SAME and not rule["base_year"].strip() for rule in rules):
            raise InputError("Give the base year of each table: the year that its rates are for.")
        options = self.options.changed(groups=rules, group_tables=_stored(self._tables))
        used = {
            group_table(options, each.table, sex).name
            for each in options.groups
            if each.table
            for sex in SEXES
            if each.sex in (None, sex)
        }
        return options.changed(group_tables=_stored([each for each in self._tables if each.name in used]))

    def _import(self, combo: QComboBox) -> None:
        from mortgui.importers import read_records

        combo.setCurrentText(_SAME)
        if not (path := choose_rates_file(self, "Table", self._services)):
            return
        try:
            table = choose_part(self, path.name, from_records(read_records("tables", path)))
        except InputError as error:
            self.message.setText(str(error))
            return
        if table is not None:
            if any(each.name == table.name for each in self._tables):
                table = replace(table, name=f"{table.name} ({len(self._tables) + 1})")
            self._tables.append(table)
            for place in range(self.grid.rowCount()):
                other: Any = self.grid.cellWidget(place, 2)
                other.insertItem(other.count() - 1, table.name)
            combo.setCurrentIndex(combo.findText(table.name, Qt.MatchFlag.MatchExactly))


def _stored(tables: list[MortalityTable]) -> Records | None:
    return to_records("; ".join(each.name for each in tables), tables) if tables else None


def _labels(study: Study) -> list[str]:
    """The groups and statuses in whatever members and records have been imported."""
    found = {SPOUSES: None}
    for options in study.settings.groups:
        for records in (getattr(options, name, None) for name in ("lives", "records")):
            for name, values in records.columns.items() if isinstance(records, Records) else ():
                if is_text(values) and name != "id" and len(labels := set(values.tolist()) - {""}) <= _MOST_LABELS:
                    found |= dict.fromkeys(sorted(labels))
    return list(found)
