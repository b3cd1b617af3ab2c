"""The Options panel: those of the view in front, with the shared ones that it depends on."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from mortgui.analyses import ANALYSES
from mortgui.options import Options
from mortgui.render.parts import label
from mortgui.study.projection import ProjectionOptions
from mortgui.ui.forms.form import OptionsForm
from mortgui.ui.services import Services
from mortgui.ui.widgets import Panel, column


class OptionsPanel(Panel):
    grown = Signal()

    def __init__(self, services: Services) -> None:
        super().__init__()
        self._services = services
        self.forms: dict[type[Options], OptionsForm] = {}
        self._sections: dict[type[Options], QWidget] = {}
        self._nothing = label("This view has no options of its own.", "muted")
        self.body.setSpacing(14)
        self.body.addWidget(self._nothing)

    def show_options_of(self, name: str) -> None:
        analysis = ANALYSES.get(name)
        groups: list[type[Options]] = [analysis.options, *analysis.also_uses] if analysis else []
        if analysis and analysis.needs == "projection":
            groups.append(ProjectionOptions)
        groups = [group for group in dict.fromkeys(groups) if group.declared()]
        self._nothing.setVisible(not groups)
        for group, section in self._sections.items():
            if group not in groups:
                section.hide()
        for place, group in enumerate(groups):
            section = self._section(group)
            self.body.removeWidget(section)
            self.body.insertWidget(place, section)
            section.show()
        self.grown.emit()

    def _section(self, group: type[Options]) -> QWidget:
        if group not in self._sections:
            self.forms[group] = OptionsForm(self._services, group)
            layout = column(label(group.TITLE, "heading"), self.forms[group])
            if group is ProjectionOptions:
                layout.insertWidget(1, label("Shared by every view that projects.", "muted"))
            self._sections[group] = QWidget(self.widget())
            self._sections[group].setLayout(layout)
        return self._sections[group]
