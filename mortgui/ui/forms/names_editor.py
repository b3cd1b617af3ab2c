"""A tick box for each of the populations that are open, folded away until wanted."""

from collections.abc import Sequence
from typing import Any

from mortgui.options import Option
from mortgui.render.parts import label
from mortgui.ui.forms.editors import Editor
from mortgui.ui.parts.widgets import ElidedCheckBox, Fold, column


class NamesEditor(Editor):
    wide = labelled = True

    def __init__(self, declared: Option, when_blank: str) -> None:
        super().__init__()
        self._label = declared.label
        self.boxes: dict[str, ElidedCheckBox] = {}
        self._blank = label(when_blank, "muted")
        self.fold = Fold(declared.label)
        self._layout = self.fold.body
        self._layout.setSpacing(2)
        self._layout.addWidget(self._blank)
        self.setLayout(column(self.fold))

    def offer(self, names: Sequence[str]) -> None:
        if list(names) == list(self.boxes):
            return
        for box in self.boxes.values():
            self._layout.removeWidget(box)
            box.hide()
            box.deleteLater()
        self.boxes = {name: ElidedCheckBox(name or "Unnamed population") for name in names}
        for place, (name, box) in enumerate(self.boxes.items()):
            box.setAccessibleName(f"{self._label}: {name}")
            box.clicked.connect(self._enter)
            self._layout.insertWidget(place, box)

    def show_value(self, value: Any) -> None:
        for name, box in self.boxes.items():
            box.setChecked(name in (value or ()))
        self._blank.setVisible(not value)
        self.fold.set_note(f"{len(value)} ticked" if value else "none ticked")

    def _enter(self) -> None:
        self.entered.emit([name for name, box in self.boxes.items() if box.isChecked()] or None)
