"""The editor of an option that holds one sex's table or scale."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QInputDialog, QWidget

from mortgui.engine.basis.stored import to_records
from mortgui.options import Option, Records
from mortgui.study.basis.kinds import ForSex
from mortgui.ui.forms.table_editor import TableEditor
from mortgui.ui.parts import dialogs
from mortgui.ui.services import Services


class RatesEditor(TableEditor):
    def __init__(self, declared: Option, kind: ForSex, services: Services) -> None:
        super().__init__(declared, kind, services)
        self._for_sex = kind

    def show_value(self, value: Any) -> None:
        super().show_value(value)
        blank = self._for_sex.blank or ""
        self._about.setText(blank[:1].upper() + blank[1:] if value is None else value.about.get("name", value.source))

    def _import(self) -> None:
        if path := choose_rates_file(self, self._declared.label, self._services):
            self._read(path)

    def _read(self, source: Any) -> None:
        def read(_: object) -> Records:
            from mortgui.importers import read_records

            return read_records(self._for_sex.form, source)

        def ended(records: Records) -> None:
            if (chosen := choose_part(self, records.source, self._for_sex.candidates(records))) is not None:
                self.entered.emit(to_records(records.source, [chosen]))

        self._abandon()
        self._reading = self._services.start(f"Reading the {self._declared.label.lower()}", read, ended)


def choose_rates_file(parent: QWidget, title: str, services: Services) -> Path | None:
    kinds = dialogs.data_kinds().replace("Data files (", "Tables (*.xml ")
    return dialogs.choose_file(parent, title, services.preferences.last_folder, kinds)


def choose_part(parent: QWidget, source: str, held: Sequence[Any]) -> Any:
    """None if the user thinks better of it."""
    if len(held) == 1:
        return held[0]
    names = [each.name for each in held]
    name, is_chosen = QInputDialog.getItem(parent, source, "The file holds several. Use:", names, editable=False)
    return held[names.index(name)] if is_chosen else None
