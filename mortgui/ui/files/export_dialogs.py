"""What is asked before an export: a report's title and sections, or how many scenarios."""

from PySide6.QtWidgets import QDialog, QDialogButtonBox

from mortgui.analyses.forecast.tables import TablesOptions, table_years
from mortgui.options import Options
from mortgui.project.report_options import ReportOptions
from mortgui.render.parts import label
from mortgui.study.projection import ProjectionOptions
from mortgui.ui.files.section_picker import OPEN, SHORT, SectionPicker
from mortgui.ui.forms.form import OptionsForm, accept_typing
from mortgui.ui.parts.widgets import column, configure, fit_screen, row
from mortgui.ui.services import Services
from mortgui.wording import counted

_BYTES_A_RATE = 11.5
_EXCEL_ROWS = 1_048_575


class _ExportDialog(QDialog):
    """A form of options with Export and Cancel. More goes under the form in `body`, or beside it in `columns`."""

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
        self.body, self.columns = column(self.form, spacing=10), row(spacing=20)
        self.columns.addLayout(self.body, 1)
        layout = column(buttons, margin=16, spacing=10)
        layout.insertLayout(0, self.columns)
        self.setLayout(layout)

    def accept(self) -> None:
        if accept_typing(self):
            super().accept()


class ReportDialog(_ExportDialog):
    def __init__(self, services: Services, kind: str, *, short: bool = False) -> None:
        super().__init__(services, kind, ReportOptions, ["sections"])
        self.picker = SectionPicker(services)
        self.boxes, self.scopes = self.picker.boxes, self.picker.scopes
        self.body.addWidget(self.picker.choices)
        self.body.addWidget(self.picker.remark)
        self.body.addStretch()
        self.columns.addWidget(self.picker, 2)
        self.picker.changed.connect(self._allow_export)
        chosen = self._workspace.study.settings.of(ReportOptions).sections
        self.picker.tick(self.picker.members[SHORT if short else OPEN] if short or chosen is None else chosen)
        line = self.fontMetrics().height()
        fit_screen(self, 54 * line, 26 * line)

    @property
    def sections(self) -> list[str]:
        return self.picker.sections

    def accept(self) -> None:
        # The short report has its own command, so choosing it once need not shorten the next workbook.
        if not self.scopes[SHORT].isChecked():
            chosen = None if self.scopes[OPEN].isChecked() else self.sections
            options = self._workspace.study.settings.of(ReportOptions)
            self._workspace.set_options("Sections", options.changed(sections=chosen))
        super().accept()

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
