"""Choosing what a report holds: the short report, the open views, everything, or section by section."""

from collections.abc import Collection
from functools import partial

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QCheckBox, QRadioButton, QWidget

from mortgui.analyses import ANALYSES
from mortgui.project.comparison import COMPARISON
from mortgui.render.parts import label, link, tooltip, without_mnemonic
from mortgui.ui.navigation.steps import description_of, in_order, step_of, title_of
from mortgui.ui.parts.widgets import Panel, column, configure, row
from mortgui.ui.runner import OVERVIEW, Status
from mortgui.ui.services import Services
from mortgui.wording import counted, listed

SHORT, OPEN, EVERYTHING, CHOSEN = "Short report: the overview alone", "The open views", "Everything", "My own choice"

_COLUMNS = 3


class SectionPicker(QWidget):
    """The tick boxes. Its owner finds a place for `choices` and `remark`."""

    changed = Signal()

    def __init__(self, services: Services) -> None:
        super().__init__()
        project = services.workspace.project
        names = [name for name in in_order() if name != COMPARISON or project.pinned]
        self._statuses = {
            name: Status("current") if name == COMPARISON else services.runner.status(name) for name in names
        }
        self.boxes = {name: self._box(name) for name in names}
        possible = [name for name in names if self.boxes[name].isEnabled()]
        self.members = {
            SHORT: [name for name in possible if name == OVERVIEW],
            OPEN: [name for name in possible if name in project.shown or name == COMPARISON],
            EVERYTHING: possible,
        }
        self.scopes = {scope: QRadioButton(scope) for scope in (*self.members, CHOSEN)}
        for scope, members in self.members.items():
            self.scopes[scope].setEnabled(bool(members))
            self.scopes[scope].clicked.connect(partial(self._choose_scope, scope))
        self.choices = configure(QWidget(), layout=column(label("Contents", "heading"), *self.scopes.values()))
        self.remark = label("", "muted")
        self.select_all = link("Select all", lambda: self.tick(possible))
        self.select_none = link("Select none", lambda: self.tick(()))
        head = row(label("Sections", "heading"), self.select_all, self.select_none)
        head.setStretch(0, 1)
        layout = column(self._by_step())
        layout.insertLayout(0, head)
        self.setLayout(layout)

    @property
    def sections(self) -> list[str]:
        """In the order of reports."""
        return [name for name in (*ANALYSES, COMPARISON) if name in self.boxes and self.boxes[name].isChecked()]

    def tick(self, names: Collection[str]) -> None:
        for name, box in self.boxes.items():
            with QSignalBlocker(box):
                box.setChecked(box.isEnabled() and name in names)
        self._describe()

    def _choose_scope(self, scope: str, _checked: bool = False) -> None:
        self.tick(self.members[scope])
        self.scopes[scope].setChecked(True)

    def _describe(self) -> None:
        ticked = self.sections
        matching = (scope for scope in (OPEN, SHORT, EVERYTHING) if ticked and set(self.members[scope]) == set(ticked))
        self.scopes[next(matching, CHOSEN)].setChecked(True)
        words = [f"{counted(len(ticked), 'section')}, and the assumptions." if ticked else "Tick a section."]
        if behind := [name for name in ticked if self._statuses[name].state != "current"]:
            words.append(f"{len(behind)} will be run first.")
        if slow := [title_of(name) for name in behind if ANALYSES[name].slow]:
            words.append(f"{listed(slow)} may take a while.")
        self.remark.setText(" ".join(words))
        self.changed.emit()

    def _box(self, name: str) -> QCheckBox:
        state, explanation = self._statuses[name][:2]
        possible = state not in ("cannot run", "failed")
        box = configure(QCheckBox(without_mnemonic(title_of(name) + f" ({state})" * (not possible))), enabled=possible)
        box.setToolTip(tooltip(description_of(name) if possible else explanation))
        box.toggled.connect(self._describe)
        return box

    def _by_step(self) -> Panel:
        """Whole steps, in columns of about equal length."""
        columns, across, panel = [column(spacing=3) for _ in range(_COLUMNS)], row(spacing=12), Panel()
        placed = 0
        for step in dict.fromkeys(map(step_of, self.boxes)):
            names = [name for name in self.boxes if step_of(name) == step]
            target = columns[int((placed + len(names) / 2) * _COLUMNS / len(self.boxes))]
            placed += len(names)
            if [title_of(name) for name in names] != [step]:
                target.addWidget(label(step, "strong"))
            for name in names:
                target.addWidget(self.boxes[name])
            target.addSpacing(8)
        for each in columns:
            each.addStretch()
            across.addLayout(each, 1)
        panel.body.setContentsMargins(0, 0, 0, 0)
        panel.body.addLayout(across)
        return panel
