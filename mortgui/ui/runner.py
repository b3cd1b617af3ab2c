"""Runs the analyses of the open project as jobs, and says how each result stands."""

from collections.abc import Iterable
from functools import partial
from graphlib import TopologicalSorter
from typing import Literal, NamedTuple

from PySide6.QtCore import QObject, Signal

from mortgui.analyses import ANALYSES
from mortgui.errors import InputError
from mortgui.project.memory import COMFORTABLE_BYTES, bytes_needed
from mortgui.project.running import assumptions, differences, problems, run_analysis
from mortgui.report import Report
from mortgui.study.cache import Cache
from mortgui.study.study import Study
from mortgui.ui.jobs import Job, JobQueue, Work
from mortgui.ui.workspace import Workspace
from mortgui.wording import listed

Difference = tuple[str, str, str, str]

OVERVIEW = "overview"  # the one answer: first among the views, and first to be worked out

_MOST_CHANGES_NAMED = 4
_LONGEST_VALUE = 60


class Status(NamedTuple):
    state: Literal["current", "running", "not run", "out of date", "cannot run", "failed"]
    explanation: str = ""
    early: Report | None = None  # the first part of what a running analysis will give


class Runner(QObject):
    changed = Signal()
    crashed = Signal(object)

    def __init__(self, workspace: Workspace, queue: JobQueue) -> None:
        super().__init__(workspace)
        self._workspace, self._queue = workspace, queue
        self.cache = Cache()
        self._jobs: dict[str, tuple[Job, Study]] = {}
        self._failures: dict[str, tuple[Study, str]] = {}
        self._statuses: dict[str, Status] = {}
        self._shown: tuple[str, ...] = ()
        queue.offered.connect(self._announce)
        workspace.opened.connect(self._start_afresh)
        workspace.study_changed.connect(self._follow_options)
        workspace.changed.connect(self._workspace_changed)

    def run(self, names: Iterable[str]) -> list[Job]:
        """Brings these results up to date, as far as the settings allow. Returns the jobs to wait for.

        A view that draws on any of them follows, unless it was out of date already and is not asked for.
        """
        project, asked = self._workspace.project, list(names)
        readers = [
            name
            for name in project.shown
            if ANALYSES[name].reads and (self._under_way(name) or project.is_current(name))
        ]
        jobs, fresh = [], set[str]()
        for name in _in_running_order(each for each in asked + readers if not problems(project.study, [each])):
            reads = ANALYSES[name].reads
            behind = name in asked and (not project.is_current(name) or any(map(self._under_way, reads)))
            if not fresh.isdisjoint(reads) or (behind and not self._under_way(name)):
                self._submit(name)
                fresh.add(name)
            if behind or name in fresh:
                jobs.append(self._jobs[name][0])
        self._announce()
        return jobs

    def status(self, name: str) -> Status:
        if name not in self._statuses:
            self._statuses[name] = self._status(name)
        return self._statuses[name]

    def _status(self, name: str) -> Status:
        project = self._workspace.project
        if found := problems(project.study, [name]):
            return Status("cannot run", " ".join(dict.fromkeys(found.values())))
        if self._under_way(name) and (early := self._jobs[name][0].early) is not None:
            return Status("running", early=early)
        if project.is_current(name):
            return Status("running" if self._under_way(name) else "current")
        changes = self._changes(name)
        if name in self._jobs:
            return Status("running", "" if self._follows(name) else _described(changes))
        if name in self._failures and self._failures[name][0] is project.study:
            return Status("failed", self._failures[name][1])
        return Status("out of date", _described(changes)) if name in project.results else Status("not run")

    def _under_way(self, name: str) -> bool:
        job, study = self._jobs.get(name, (None, None))
        return job is not None and not job.cancelled and study is self._workspace.study

    def _changes(self, name: str) -> list[Difference]:
        project = self._workspace.project
        if name not in project.results:
            return []
        return differences(project.results[name].report.assumptions, assumptions(project.study, name, project.results))

    def _follows(self, name: str) -> bool:
        """Whether the view is quick, and nothing but its own options stands between its result and the study."""
        analysis = ANALYSES[name]
        groups = (analysis.options, *analysis.also_uses)
        own = {(group.TITLE, declared.label) for group in groups for declared in group.declared()}
        changes = self._changes(name)
        # A view of the data alone fits nothing, so the Data panel is as good as its own options.
        only_own = analysis.needs == "data" or all(change[:2] in own for change in changes)
        return bool(changes) and not analysis.slow and only_own

    def _follow_options(self) -> None:
        project = self._workspace.project
        if not project.study.problems():
            self.run([name for name in project.shown if self._follows(name)])

    def _submit(self, name: str) -> None:
        self._drop(name)
        study = self._workspace.study
        # Two that are each within bounds may not be so together.
        room = COMFORTABLE_BYTES - bytes_needed(study, name)
        crowding = [other for other, (_, its) in self._jobs.items() if bytes_needed(its, other) > room]
        earlier = tuple(self._jobs[other][0] for other in (*ANALYSES[name].reads, *crowding) if other in self._jobs)
        job = Job(ANALYSES[name].title, partial(self._prepare, name), partial(self._finish, name), after=earlier)
        # Two jobs share one interpreter, so the overview's figures come sooner if it has that to itself.
        if OVERVIEW in self._jobs and not self._jobs[OVERVIEW][0].after:
            job.behind = self._jobs[OVERVIEW][0]
        self._jobs[name] = job, study
        self._queue.add(job)

    def _prepare(self, name: str) -> Work:
        (job, study), results, cache = self._jobs[name], self._workspace.project.results, self.cache
        return lambda progress: run_analysis(study, name, cache, progress, results, job.offer)

    def _finish(self, name: str, job: Job) -> None:
        if name not in self._jobs or self._jobs[name][0] is not job:
            return
        study = self._jobs.pop(name)[1]
        if job.succeeded:
            self._failures.pop(name, None)
            self._workspace.update(self._workspace.project.including(job.value))
            if not self._workspace.study.problems() and self._follows(name):
                self.run([name])
        elif job.error is not None:
            expected = isinstance(job.error, InputError)
            self._failures[name] = study, str(job.error) if expected else "An unexpected error stopped this analysis."
            self._announce()
            if not expected:
                self.crashed.emit(job.error)
        else:
            self._announce()

    def _drop(self, name: str) -> None:
        if name in self._jobs:
            self._jobs.pop(name)[0].cancel()

    def _start_afresh(self) -> None:
        for name in list(self._jobs):
            self._drop(name)
        self._failures.clear()
        self._statuses.clear()
        self.cache = Cache()

    def _workspace_changed(self) -> None:
        """Closing a view stops its job. An export may run an analysis that has no view."""
        shown = self._workspace.project.shown if self._workspace.is_open else ()
        for name in set(self._shown).difference(shown):
            self._drop(name)
        self._shown = shown
        self._announce()

    def _announce(self) -> None:
        self._statuses.clear()
        self.changed.emit()


def _in_running_order(names: Iterable[str]) -> list[str]:
    """The overview first, and each analysis after those that it reads."""
    ordered = sorted(dict.fromkeys(names), key=lambda name: name != OVERVIEW)
    sorter = TopologicalSorter[str](dict.fromkeys(ordered, ()))
    for name in ordered:
        sorter.add(name, *(read for read in ANALYSES[name].reads if read in ordered))
    return list(sorter.static_order())


def _described(changes: list[Difference]) -> str:
    """'Ages: 60-89 → 55-89; Seed: 1 → 2.'"""
    # An option that has only come into force, or gone out of it, follows from another change in the list.
    named = [change for change in changes if change[2] and change[3]] or changes
    parts = list(dict.fromkeys(map(_one_change, named)))
    if len(parts) > _MOST_CHANGES_NAMED:
        parts[_MOST_CHANGES_NAMED:] = [f"and {len(parts) - _MOST_CHANGES_NAMED} more"]
    return "; ".join(parts) + "." if parts else ""


def _one_change(change: Difference) -> str:
    group, label, before, after = change
    if label.startswith("SHA-256"):
        return "the data are different"
    if group not in ("Data", "Models", "Projection"):
        label = f"{label} ({group})"
    if label == "Models":  # their ids are enough
        old, new = ([model.partition(" ")[0] for model in models.split("; ")] for models in (before, after))
        return f"{label}: {_added_and_removed(old, new)}"
    if "; " in before + after:
        return f"{label}: {_added_and_removed(before.split('; '), after.split('; '))}"
    if max(len(before), len(after)) > _LONGEST_VALUE:
        return f"{label} changed"
    return f"{label}: {before or 'none'} → {after or 'none'}"


def _added_and_removed(old: list[str], new: list[str]) -> str:
    added, removed = (
        [item for item in these if item and item not in those] for these, those in ((new, old), (old, new))
    )
    return ", ".join(f"{listed(items)} {how}" for items, how in ((added, "added"), (removed, "removed")) if items)
