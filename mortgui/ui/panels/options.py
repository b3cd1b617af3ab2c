"""The Options panel: those of the view in front, with the shared ones that it depends on."""

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QWidget

from mortgui.analyses import ANALYSES
from mortgui.analyses.base import Analysis
from mortgui.options import Options
from mortgui.render.parts import label
from mortgui.study.basis import BasisOptions
from mortgui.study.projection import ProjectionOptions
from mortgui.ui.forms.form import OptionsForm
from mortgui.ui.parts.widgets import Fold, Panel, column
from mortgui.ui.runner import OVERVIEW
from mortgui.ui.services import Services

_PREPARE_MS = 40


class OptionsPanel(Panel):
    grown = Signal()

    def __init__(self, services: Services) -> None:
        super().__init__()
        self._services = services
        self.forms: dict[type[Options], OptionsForm] = {}
        self.has_options = False
        self._sections: dict[type[Options], QWidget] = {}
        self._folds: dict[type[Options], Fold] = {}
        self._nothing = label("This view has no options.", "muted")
        self.body.setSpacing(14)
        self.body.addWidget(self._nothing)
        self._preparing = QTimer(self, interval=_PREPARE_MS)
        self._preparing.timeout.connect(self._prepare_next)
        services.workspace.opened.connect(self._preparing.start)
        services.workspace.changed.connect(self._unfold_problems)

    def show_options_of(self, name: str) -> None:
        ignored = _groups_of(ANALYSES[name]) if name in ANALYSES else {}
        self.has_options = bool(ignored)
        self._nothing.setVisible(not ignored)
        for group, section in self._sections.items():
            if group not in ignored:
                section.hide()
        for place, group in enumerate(ignored):
            section = self._section(group)
            self.forms[group].irrelevant = ignored[group]
            self.forms[group].refresh()
            self._folds[group].set_foldable(group is BasisOptions and name != "basis")
            self.body.removeWidget(section)
            self.body.insertWidget(place, section)
            section.show()
        self._unfold_problems()
        self.grown.emit()

    def _prepare_next(self) -> None:
        """The overview has several long forms, which made all at once would stall the window at the first Run."""
        workspace = self._services.workspace
        groups = _groups_of(ANALYSES[OVERVIEW]) if workspace.is_open and OVERVIEW in workspace.project.shown else {}
        if missing := [group for group in groups if group not in self._sections]:
            section = self._section(missing[0])
            section.hide()
            section.ensurePolished()
        else:
            self._preparing.stop()

    def _unfold_problems(self) -> None:
        for group, fold in self._folds.items():
            if any(key.startswith(f"{group.GROUP}.") for key in self._services.workspace.problems):
                fold.button.setChecked(True)

    def _section(self, group: type[Options]) -> QWidget:
        if group not in self._sections:
            self.forms[group] = OptionsForm(self._services, group)
            fold = self._folds[group] = Fold("Its settings")
            fold.body.addWidget(self.forms[group])
            layout = column(label(group.TITLE, "heading"), fold)
            if group is ProjectionOptions:
                layout.insertWidget(1, label("Shared by every view that projects.", "muted"))
            self._sections[group] = QWidget(self.widget())
            self._sections[group].setLayout(layout)
        return self._sections[group]


def _groups_of(analysis: Analysis) -> dict[type[Options], set[str]]:
    """Each group that matters to the analysis, with those of its options that do not."""
    groups: list[type[Options]] = [analysis.options, *analysis.also_uses]
    if analysis.needs == "projection":
        groups.append(ProjectionOptions)
    ignored = {
        group: {each.name for each in group.declared() if f"{group.GROUP}.{each.name}" in analysis.ignores}
        for group in groups
    }
    return {group: names for group, names in ignored.items() if len(names) < len(group.declared())}
