"""The Data panel: whose data are open, and which part of them the study uses."""

from PySide6.QtCore import Signal

from mortgui.engine.data import UNSPECIFIED, Dataset
from mortgui.errors import InputError
from mortgui.render.parts import label, link
from mortgui.study.selection import Selection
from mortgui.study.study import default_ages, default_years
from mortgui.ui.forms.editors import ChoiceEditor
from mortgui.ui.forms.form import OptionsForm
from mortgui.ui.forms.names_editor import NamesEditor
from mortgui.ui.forms.span_editor import SpanEditor
from mortgui.ui.parts.widgets import ElidedLabel, Panel, shrinkable
from mortgui.ui.services import Services

_FIRST_PANDEMIC_YEAR = 2020
_SERIES_LABELS = {"male": "Males", "female": "Females", "total": "Both sexes", UNSPECIFIED: "Not stated"}


class DataPanel(Panel):
    view_asked = Signal(str)

    def __init__(self, services: Services) -> None:
        super().__init__()
        self._workspace = services.workspace
        self.heading, self.source = label("", "strong"), ElidedLabel()
        self.simulated = label("Simulated data, not a real population.", "warning")
        self.population = ChoiceEditor(Selection.named("population"), {})
        self.population.wide = True
        self.series = ChoiceEditor(Selection.named("series"), {})
        self.ages, self.years = SpanEditor(Selection.named("ages")), SpanEditor(Selection.named("years"))
        editors = {"population": self.population, "series": self.series, "ages": self.ages, "years": self.years}
        self.group = NamesEditor(Selection.named("group"), "If none: the reference, or all that suit.")
        self.reference = ChoiceEditor(Selection.named("reference"), {})
        self.reference.wide = True
        editors |= {"group": self.group, "reference": self.reference}
        self.form = OptionsForm(services, Selection, editors=editors)
        self.form.kept = ("population", "series", "group", "reference")
        self.compare = link(
            "Compare", lambda: self.view_asked.emit("pandemic"), "Compare the treatments of the pandemic years"
        )
        self.form.fields["pandemic"].add_beside_label(self.compare)
        for widget in (self.heading, self.source, self.simulated, self.form):
            shrinkable(widget)
            self.body.addWidget(widget)
        self._workspace.changed.connect(self._refresh)

    def _refresh(self) -> None:
        if not self._workspace.is_open:
            return
        study = self._workspace.study
        try:
            data = study.data
        except InputError:
            named = study.selection.population
            data = next((each for each in study.dataset if each.population == named), study.dataset.members[0])
        populations, series = study.dataset.everyone.populations, study.dataset.series_of(data.population)
        self.heading.setText(data.population or "Unnamed population")
        self.heading.setVisible(len(populations) == 1)
        self.source.show_text(f"From {data.source}")
        self.source.setVisible(bool(data.source) and not data.simulated)
        self.simulated.setVisible(data.simulated)
        self.population.offer({name: name or "Unnamed population" for name in populations})
        self.series.offer({name: _SERIES_LABELS.get(name, name) for name in series})
        self.ages.set_data((int(data.ages[0]), int(data.ages[-1])), default_ages(data))
        self.years.set_data((int(data.years[0]), int(data.years[-1])), default_years(data))

        irrelevant = {"population"} if len(populations) == 1 and study.selection.population is None else set()
        if data.years[-1] < _FIRST_PANDEMIC_YEAR and study.selection.pandemic in ("keep", "standard"):
            irrelevant.add("pandemic")
        chosen = study.selection
        if len(populations) == 1:
            others = ("group", "reference", "group_years", "reference_years")
            irrelevant |= {name for name in others if getattr(chosen, name) is None}
        # A name that the data have lost stays on offer, so that it can be seen and cleared.
        group = [_in_full(study.dataset, name) for name in chosen.group or ()]
        reference = [_in_full(study.dataset, name) for name in [chosen.reference] if name]
        self.group.offer(list(dict.fromkeys([*populations, *group])))
        self.reference.offer({None: "None"} | {name: name for name in [*populations, *reference]})
        self.form.irrelevant = irrelevant
        self.form.refresh()
        self.group.show_value(group)
        self.reference.show_value(reference[0] if reference else None)
        # The options may be blank or abbreviated; the lists show what they come to.
        problems = self._workspace.problems
        self.population.show_value(None if "selection.population" in problems else data.population)
        self.series.show_value(None if "selection.series" in problems else data.series)


def _in_full(dataset: Dataset, name: str) -> str:
    try:
        return dataset.choose(name).population
    except InputError:
        return name
