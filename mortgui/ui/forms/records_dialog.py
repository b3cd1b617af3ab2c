"""An imported table as it was understood, so that a rate read a hundred times too large is plain to see."""

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QWidget

from mortgui.options import Records
from mortgui.render.parts import label
from mortgui.render.table_view import TableView
from mortgui.report import Column, Table
from mortgui.ui.parts.widgets import column, configure

_MOST_ROWS = 1000
_FORMATS = {"rate": "0.000%", "escalation": "0.00%", "amount": "#,##0.00", "sex": "@"}
_SEXES = ("Male", "Female")


class RecordsDialog(QDialog):
    def __init__(self, title: str, records: Records, parent: QWidget) -> None:
        super().__init__(parent)
        configure(self, windowTitle=f"{title}, as read", minimumSize=parent.size() * 0.45)
        self.view = TableView(_table(title, records))
        lines = [f"From {records.source}.", *records.notes]
        lines += [f"These are the first {_MOST_ROWS:,} of {len(records):,} rows."] * (len(records) > _MOST_ROWS)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        buttons.rejected.connect(self.reject)
        layout = column(label("\n".join(lines)), self.view, buttons, margin=16, spacing=10)
        layout.setStretch(1, 1)
        self.setLayout(layout)


def _table(title: str, records: Records) -> Table:
    cells = {name: values[:_MOST_ROWS].tolist() for name, values in records.columns.items()}
    if "sex" in cells:
        cells["sex"] = [_SEXES[int(code)] for code in cells["sex"]]
    columns = [Column(name.capitalize(), _FORMATS.get(name, "General")) for name in cells]
    return Table("records", title, columns, list(zip(*cells.values(), strict=True)))
