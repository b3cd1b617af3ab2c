"""What is asked before an export: a report's title and sections, or how many scenarios."""

from PySide6.QtWidgets import QCheckBox, QDialog, QDialogButtonBox, QGridLayout

from mortgui.analyses import ANALYSES
from mortgui.analyses.forecast.tables import TablesOptions, table_years
from mortgui.options import Options
from mortgui.project.comparison import COMPARISON
from mortgui.project.report_options import SECTION_TITLES, ReportOptions
from mortgui.render.parts import label, tooltip, without_mnemonic
from mortgui.study.projection import ProjectionOptions
from mortgui.ui.forms.form import OptionsForm, accept_typing
from mortgui.ui.parts.widgets import column, configure
from mortgui.ui.services import Services
from mortgui.wording import counted

_BYTES_A_RATE = 11.5
_EXCEL_ROWS = 1_048_575


class _ExportDialog(QDialog):
    """A form of options with Export and Cancel. `body` is the place for anything between them."""

    def __init__(self, services: Services, kind: str, group: type[Options], omit: list[str]) -> None:
        super().__init__(services.window)
        configure(self, windowTitle=f"Export: {kind}", minimumWidth=520)
        self._workspace = services.workspace
        self.form = OptionsForm(services, group, omit=omit, resettable=False)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self._export = buttons.addButton("Export…", QDialogButtonBox.ButtonRole.AcceptRole)
        self._export.setProperty("role", "primary")
        self._export.setDefault(True)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.body = column(spacing=10)
        layout = column(self.form, buttons, margin=16, spacing=10)
        layout.insertLayout(1, self.body)
        self.setLayout(layout)

    def accept(self) -> None:
        if accept_typing(self):
            super().accept()


class ReportDialog(_ExportDialog):
    def __init__(self, services: Services, kind: str) -> None:
        super().__init__(services, kind, ReportOptions, ["sections"])
        project = self._workspace.project
        self.boxes: dict[str, QCheckBox] = {}
        names = [name for name in ANALYSES if name in project.shown] + ([COMPARISON] if project.pinned else [])
        grid = QGridLayout()
        for place, name in enumerate(names):
            rows = (len(names) + 1) // 2
            grid.addWidget(self._box(services, name), place % rows, place // rows)
        note = "These are the open views; tick more in the Analyses panel. The assumptions are always included."
        self.body.addWidget(label("Sections", "heading"))
        self.body.addLayout(grid)
        self.body.addWidget(label(note, "muted"))
        self._allow_export()

    @property
    def sections(self) -> list[str]:
        return [name for name, box in self.boxes.items() if box.isChecked()]

    def accept(self) -> None:
        everything = all(box.isChecked() or not box.isEnabled() for box in self.boxes.values())
        options = self._workspace.study.settings.of(ReportOptions)
        self._workspace.set_options("Sections", options.changed(sections=None if everything else self.sections))
        super().accept()

    def _box(self, services: Services, name: str) -> QCheckBox:
        state, explanation = ("current", "") if name == COMPARISON else services.runner.status(name)[:2]
        possible = state not in ("cannot run", "failed")
        remark = "" if state == "current" else " (will be run first)" if possible else f" ({state})"
        chosen = self._workspace.study.settings.of(ReportOptions).sections
        box = self.boxes[name] = configure(QCheckBox(without_mnemonic(SECTION_TITLES[name] + remark)), enabled=possible)
        box.setChecked(possible and (chosen is None or name in chosen))
        box.setToolTip(tooltip(explanation))
        box.toggled.connect(self._allow_export)
        return box

    def _allow_export(self) -> None:
        self._export.setEnabled(bool(self.sections))


class ScenariosDialog(_ExportDialog):
    def __init__(self, services: Services, kind: str) -> None:
        others = [each.name for each in TablesOptions.declared() if each.name != "scenarios"]
        super().__init__(services, kind, TablesOptions, others)
        self.extent = label("", "muted")
        self.body.addWidget(self.extent)
        self._workspace.study_changed.connect(self._describe)
        self._describe()

    def _describe(self) -> None:
        study = self._workspace.study
        projection = study.settings.of(ProjectionOptions)
        scenarios = min(study.settings.of(TablesOptions).scenarios, projection.paths)
        years, first, last = table_years(study), study.ages[0], projection.closure_age
        rows = len(study.models) * scenarios * years
        size = max(rows * (last - first + 1) * _BYTES_A_RATE / 1e6, 1)
        self.extent.setText(
            f"The file will hold q at ages {first}-{last} for {counted(len(study.models), 'model')}, "
            f"{counted(years, 'year')} and {scenarios:,} of the {counted(projection.paths, 'path')}: "
            f"{counted(rows, 'row')}, about {size:,.0f} MB."
            + " That is more rows than Excel opens."
            * (rows > _EXCEL_ROWS)
        )
