"""The Models panel: a checklist in which each model unfolds to its formula and its family's options."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from mortgui.options import Options
from mortgui.render.parts import label, tooltip
from mortgui.study.catalogue import MODELS, Model, ModelsOptions
from mortgui.ui.forms.form import OptionsForm
from mortgui.ui.parts.icons import swatch
from mortgui.ui.parts.widgets import ElidedCheckBox, Panel, column, configure, row, text_link
from mortgui.ui.services import Services

_GROUPS: list[type[Options]] = [ModelsOptions, *(model.options for model in MODELS.values())]


class ModelRow(QWidget):
    grown = Signal()

    def __init__(self, services: Services, model: Model) -> None:
        super().__init__()
        self._services, self.model = services, model
        self.form: OptionsForm | None = None
        self.box = configure(ElidedCheckBox(model.title), icon=swatch(model.colour, dashed=model.dash == "dash"))
        self.box.setToolTip(tooltip(f"{model.title}: {model.formula}"))
        self.box.setAccessibleDescription(model.formula)
        self.more = text_link("")
        self.more.setCheckable(True)
        self.more.setAccessibleName(f"Formula and options of {model.id}")
        self.more.toggled.connect(self._unfold)
        self._details = QWidget(visible=False)
        self._details_layout = column(label(model.formula))
        self._details_layout.setContentsMargins(20, 2, 0, 8)
        self._details.setLayout(self._details_layout)
        head = row(self.box, self.more, spacing=0)
        head.setStretch(0, 1)
        layout = column(self._details, spacing=0)
        layout.insertLayout(0, head)
        self.setLayout(layout)

    def refresh(self) -> None:
        workspace, model = self._services.workspace, self.model
        altered = workspace.study.settings.of(model.options) != model.options()
        self.box.setChecked(model.id in workspace.study.models)
        self.more.setText(("• " if altered else "") + ("▾" if self.more.isChecked() else "▸"))
        self.more.setToolTip("Formula and options" + (", changed from the defaults" if altered else ""))
        if any(key.startswith(f"{model.family}.") for key in workspace.problems) and self.box.isChecked():
            self.more.setChecked(True)

    def _unfold(self, unfolded: bool) -> None:
        if self.form is None:
            self.form = OptionsForm(self._services, self.model.options)
            self._details_layout.addWidget(self.form)
            self.grown.emit()
        self._details.setVisible(unfolded)
        self.refresh()


class ModelsPanel(Panel):
    grown = Signal()

    def __init__(self, services: Services) -> None:
        super().__init__()
        self._workspace = services.workspace
        self.rows = {name: ModelRow(services, model) for name, model in MODELS.items()}
        self.message = label("", "error")
        self.form = OptionsForm(services, ModelsOptions, omit=["chosen"], resettable=False)
        self.reset_button = text_link("Reset to defaults")
        self.reset_button.setAccessibleName("Reset the models to defaults")
        self.reset_button.clicked.connect(self._reset)
        self.body.addWidget(self.message)
        self.body.addLayout(column(*self.rows.values(), spacing=0))
        self.body.addWidget(self.form)
        self.body.addWidget(self.reset_button)
        for each in self.rows.values():
            each.box.clicked.connect(self._choose)
            each.grown.connect(self.grown)
        self._workspace.opened.connect(self._show_the_list)
        self._workspace.changed.connect(self._refresh)

    def _show_the_list(self) -> None:
        if self._workspace.is_open:
            for each in self.rows.values():
                each.more.setChecked(False)
            self.verticalScrollBar().setValue(0)

    def _refresh(self) -> None:
        if not self._workspace.is_open:
            return
        for each in self.rows.values():
            each.refresh()
        self.message.setText(self._workspace.problems.get("models.chosen", ""))
        self.message.setVisible(bool(self.message.text()))
        settings = self._workspace.study.settings
        self.reset_button.setVisible(any(settings.of(group) != group() for group in _GROUPS))

    def _choose(self) -> None:
        ticked = [name for name, each in self.rows.items() if each.box.isChecked()]
        self._workspace.set_options("Models", self._workspace.study.settings.of(ModelsOptions).changed(chosen=ticked))

    def _reset(self) -> None:
        self._workspace.set_options("Reset Models", *(group() for group in _GROUPS))
        for form in self.findChildren(OptionsForm):
            form.discard_typing()
