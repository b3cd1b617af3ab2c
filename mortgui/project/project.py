"""A project: a study, its results, and an earlier run to compare them with."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Literal, cast

from mortgui.analyses import ANALYSES
from mortgui.engine.data import Dataset
from mortgui.errors import InputError
from mortgui.project.comparison import COMPARISON, compare
from mortgui.project.report_options import SECTION_TITLES, ReportOptions
from mortgui.project.running import Result, Results, is_current
from mortgui.report import Document, Report
from mortgui.study.study import Study
from mortgui.wording import listed


@dataclass(frozen=True, eq=False)
class Project:
    """`views` are the analyses open in the window. A result outlives its view, so that closing one loses nothing.

    `front` is the view that it opens on.
    """

    study: Study
    results: Results = field(default_factory=dict)
    pinned: Results = field(default_factory=dict)
    views: tuple[str, ...] | None = None
    front: str = ""

    @property
    def shown(self) -> tuple[str, ...]:
        return tuple(self.results) if self.views is None else self.views

    def including(self, result: Result) -> "Project":
        return replace(self, results={**self.results, result.report.id: result})

    def is_current(self, name: str) -> bool:
        return name in self.results and is_current(self.results[name], self.study, self.results)

    def current_results(self) -> dict[str, Result]:
        """The results on show that match the study, in the order of the analyses."""
        return {name: self.results[name] for name in ANALYSES if name in self.shown and self.is_current(name)}

    def comparison(self) -> Report:
        pinned, current = ([each.report for each in run.values()] for run in (self.pinned, self.current_results()))
        return compare(pinned, current)

    def document(self, names: Iterable[str] | None = None) -> Document:
        """The named results, or else the sections that the report options choose. All must match the study."""
        options = self.study.settings.of(ReportOptions)
        if names is None:
            available = [*self.current_results(), *([COMPARISON] if self.pinned else [])]
            names = [name for name in available if options.sections is None or name in options.sections]
        names = list(names)
        if not names:
            raise InputError("There are no up-to-date results to export; run the analyses first.")
        if behind := [SECTION_TITLES[name] for name in names if name != COMPARISON and not self.is_current(name)]:
            raise InputError(f"There is no up-to-date result for {listed(behind)}; run again, or leave it out.")
        reports = [self.comparison() if name == COMPARISON else self.results[name].report for name in names]
        return Document(reports, options.title, options.author, cast(Literal["A4", "Letter"], options.paper))


def with_new_data(study: Study, dataset: Dataset) -> Study:
    """The same study of other data. Years that ran to the end of the old data run to the end of the new.

    A population or series that the new data lack stays chosen, as a problem for the user to settle, unless the
    new data hold just one population.
    """
    try:
        old = study.data
    except InputError:
        return replace(study, dataset=dataset)
    selection = study.selection.changed(population=old.population if len(dataset.populations) > 1 else None)
    moved = Study(dataset, study.settings.including(selection))
    try:
        last = int(moved.data.years[-1])
    except InputError:
        return moved
    if selection.years and selection.years[1] == old.years[-1] and selection.years[0] <= last:
        return moved.including(selection.changed(years=(selection.years[0], last)))
    return moved
