"""What the import would give: a heat map with the assumptions made, or the reason why there is none."""

from PySide6.QtWidgets import QComboBox, QWidget

from mortgui.analyses.data.charts import log_rate_chart
from mortgui.analyses.data.findings import import_notes
from mortgui.engine.data import Dataset, MortalityData
from mortgui.render import ChartView
from mortgui.render.notes import NoteList
from mortgui.render.parts import label
from mortgui.report import Note
from mortgui.ui.parts.widgets import Panel, column, mind_manners
from mortgui.wording import counted, runs


class Preview(Panel):
    def __init__(self) -> None:
        super().__init__()
        self.body.setContentsMargins(0, 0, 0, 0)
        self.dataset: Dataset | None = None
        self.notes: list[Note] = []
        self.heading = label("", "strong")
        self.members = QComboBox()
        self.members.setAccessibleName("Population and series to preview")
        self.members.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.members.activated.connect(self._show_member)
        self.members.hide()
        mind_manners(self.members)
        self._content = QWidget()
        for widget in (self.heading, self.members, self._content):
            self.body.addWidget(widget)

    @property
    def member(self) -> MortalityData | None:
        return self.dataset.members[self.members.currentIndex()] if self.dataset else None

    def show_dataset(self, dataset: Dataset) -> None:
        self.dataset, previous = dataset, self.members.currentText()
        self.members.clear()
        self.members.addItems([member.label for member in dataset])
        self.members.setCurrentIndex(max(self.members.findText(previous), 0))
        self.members.show()
        self.heading.setText(f"Found {counted(len(dataset.populations), 'population')}, {len(dataset)} series")
        self._show_member()

    def show_error(self, message: str) -> None:
        self.dataset = None
        self.members.hide()
        self.heading.setText("These data cannot be imported yet")
        self._replace([Note(message, "error")])

    def _show_member(self) -> None:
        data = self.member
        assert data is not None
        notes = sorted(import_notes(data), key=lambda note: note.level == "info")
        title = f"Log death rates, ages {runs(data.ages)}{'+' * (data.open_age is not None)}, {runs(data.years)}"
        self._replace(notes, ChartView(log_rate_chart(title, data.ages, data.years, data.m), source=data.label))

    def _replace(self, notes: list[Note], *above: QWidget) -> None:
        self.notes = notes
        content = QWidget()
        content.setLayout(column(*above, *(NoteList([note]) for note in notes)))  # one each, so none is folded away
        self.body.replaceWidget(self._content, content)
        self._content.hide()
        self._content.deleteLater()
        self._content = content
