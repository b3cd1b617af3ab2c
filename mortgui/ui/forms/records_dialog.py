"""An imported table as it was understood, so that a rate read a hundred times too large is plain to see."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QSizePolicy, QWidget

from mortgui.options import Records
from mortgui.options.records import is_date, is_text
from mortgui.render.notes import NoteList
from mortgui.render.parts import label
from mortgui.render.table_view import TableView
from mortgui.report import Column, Note, Table
from mortgui.ui.parts.widgets import Panel, column, configure

_MOST_ROWS = 1000
_MONEY, _YEARS = "#,##0.00", "0.00"
_COLUMNS = {
    "id": Column("ID"), "birth": Column("Date of birth"), "rate": Column("Spot rate", "0.000%"),
    "term": Column("Term in years", "General"), "amount": Column("Pension a year", _MONEY),
    "escalation": Column("Increase", "0.00%"), "deferment": Column("Deferment", _YEARS),
    "guarantee": Column("Guarantee", _YEARS), "married": Column("Married", "0%"), "year": Column("Year", "0"),
    "spouse_amount": Column("Spouse's pension", _MONEY), "spouse_age": Column("Spouse's age", _YEARS),
    "spouse_sex": Column("Spouse's sex"), "spouse_birth": Column("Spouse's date of birth"),
}  # fmt: skip


class RecordsDialog(QDialog):
    def __init__(self, title: str, form: str, records: Records, parent: QWidget) -> None:
        super().__init__(parent)
        configure(self, windowTitle=f"{title}, as read", minimumSize=parent.size() * 0.45)
        self.view, about = rows_view(form, records)
        notes = Panel()
        notes.body.setContentsMargins(0, 0, 0, 0)
        notes.body.addWidget(NoteList([Note.of(note) for note in records.notes]))
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        buttons.rejected.connect(self.reject)
        layout = column(label(f"From {records.source}. {about}."), notes, self.view, buttons, margin=16, spacing=10)
        notes.setVisible(bool(records.notes))
        layout.setStretch(1, 1)
        layout.setStretch(2, 3)
        self.setLayout(layout)


def rows_view(form: str, records: Records) -> tuple[TableView, str]:
    """The first rows, and a title for them."""
    from mortgui.importers.forms import FORMS, form_name

    first = replace(records, columns={name: values[:_MOST_ROWS] for name, values in records.columns.items()})
    held = dict(FORMS[form_name(form)].understood(first))
    title = "As understood" + f": the first {_MOST_ROWS:,} of {len(records):,} rows" * (len(records) > _MOST_ROWS)
    if "as_at" in held:
        title += f", with ages at {held.pop('as_at')[0]}"
    columns = [_column(name, values) for name, values in held.items()]
    view = TableView(Table("records", title, columns, list(zip(*map(_cells, held.values()), strict=True))))
    view.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
    return view, title


def _column(name: str, values: NDArray[Any]) -> Column:
    title = name.removeprefix("group:") if name.startswith("group:") else name.replace("_", " ").capitalize()
    if is_text(values) or is_date(values):
        return _COLUMNS.get(name, Column(title))
    exact_age = name == "age" and bool(np.any(values % 1))
    return _COLUMNS.get(name, Column(title, _YEARS if exact_age else "General"))


def _cells(values: NDArray[Any]) -> list[Any]:
    return (np.where(np.isnat(values), "", values.astype(str)) if is_date(values) else values).tolist()
