"""Reports and scenario files. Whatever is out of date is run first, so an export matches its assumptions."""

import weakref
from collections.abc import Iterator
from contextlib import closing
from functools import partial
from pathlib import Path

from mortgui.analyses import ANALYSES
from mortgui.errors import InputError
from mortgui.progress import Progress
from mortgui.project.comparison import COMPARISON
from mortgui.project.memory import large_need
from mortgui.project.running import problems
from mortgui.project.scenarios import write_scenarios
from mortgui.report import Document, Note
from mortgui.ui.files.export_dialogs import ReportDialog, ScenariosDialog
from mortgui.ui.files.saving import suggested_path
from mortgui.ui.forms.form import accept_typing
from mortgui.ui.jobs import Job, Lane, Work
from mortgui.ui.parts import dialogs
from mortgui.ui.services import Services
from mortgui.wording import listed

_KINDS = {".xlsx": "Excel workbook", ".pdf": "PDF report", ".json": "JSON file"}
_SCENARIOS = "Simulated scenarios"
_WARNINGS_SHOWN = 3
_ALL_WARNINGS = "The text file beside it lists every warning, with the assumptions."


class Exporter:
    def __init__(self, services: Services) -> None:
        self._services, self._workspace = services, services.workspace
        self._started: weakref.WeakSet[Job] = weakref.WeakSet()

    def may_abandon(self) -> bool:
        """True unless a file is still being written, and the user wants it."""
        unfinished = [job.title for job in self._services.queue.jobs if job in self._started and not job.cancelled]
        if not unfinished:
            return True
        detail = f"{listed(unfinished)} will stop if you exit now."
        return dialogs.ask(self._services.window, "An export has not finished.", detail, ("Exit", "Cancel")) == "Exit"

    def export_report(self, suffix: str, *, short: bool = False) -> None:
        services = self._services
        if not accept_typing(services.window):
            return
        dialog = ReportDialog(services, _KINDS[suffix], short=short)
        names = dialog.sections if dialog.exec() else []
        dialog.deleteLater()
        if not services.agree_to_memory(name for name in names if name != COMPARISON):
            return
        if names and (path := self._destination(suffix, _KINDS[suffix])):
            self._write_when_ready(names, path)

    def export_scenarios(self) -> None:
        if not accept_typing(self._services.window):
            return
        if found := problems(self._workspace.study, ["tables"]):
            dialogs.explain(self._services.window, "The settings need correcting first.", " ".join(found.values()))
            return
        if need := large_need(self._workspace.study, ["tables"]):
            self._workspace.said.emit(need)
        dialog = ScenariosDialog(self._services, _SCENARIOS)
        wanted = dialog.exec()
        dialog.deleteLater()
        if not wanted or (path := self._destination(" scenarios.csv", _SCENARIOS)) is None:
            return
        study, cache = self._workspace.study, self._services.runner.cache

        def written(warnings: list[Note]) -> None:
            self._written(path)
            if warnings:
                detail = "\n\n".join([*(note.text for note in warnings[:_WARNINGS_SHOWN]), _ALL_WARNINGS])
                dialogs.explain(self._services.window, f"{path.name} was written, with warnings.", detail)

        work = partial(write_scenarios, study, path, cache)
        self._started.add(self._services.start(f"Writing {path.name}", work, written, lane="compute"))

    def _destination(self, ending: str, kind: str) -> Path | None:
        return dialogs.choose_destination(
            self._services.window, f"Export: {kind}", suggested_path(self._services, ending), kind
        )

    def _write_when_ready(self, names: list[str], path: Path) -> None:
        workspace, asked = self._workspace, self._workspace.project
        compared = [name for name in asked.pinned if name in asked.shown] if COMPARISON in names else []
        running = self._services.runner.run(dict.fromkeys(name for name in names + compared if name != COMPARISON))
        is_pdf = path.suffix.lower() == ".pdf"
        failed: dict[str, str] = {}

        def prepare() -> Work:
            if running and not (workspace.is_open and workspace.study is asked.study):
                raise InputError("The settings changed while the results were being brought up to date. Export again.")
            statuses = {name: self._services.runner.status(name) for name in names if running and name != COMPARISON}
            failed.update({name: each.explanation for name, each in statuses.items() if each.state == "failed"})
            # One analysis that does not suit the data must not cost the user all the others.
            document = (workspace.project if running else asked).document(
                [n for n in names if n not in failed] or names
            )
            return lambda progress: (_draw_pdf if is_pdf else _save)(document, path, progress)

        def then(job: Job) -> None:
            if job.succeeded:
                self._written(path)
                if failed:
                    reasons = "\n\n".join(f"{ANALYSES[name].title}: {reason}" for name, reason in failed.items())
                    dialogs.explain(self._services.window, f"{path.name} was written, but lacks what failed.", reasons)
            elif job.error is not None:
                self._services.explain(f"{path.name} was not written.", job.error)

        # Charts are drawn by widgets, which belong to the window's thread.
        lane: Lane = "window" if is_pdf else "files"
        job = Job(f"Writing {path.name}", prepare, then, lane, after=tuple(running))
        self._started.add(self._services.queue.add(job))

    def _written(self, path: Path) -> None:
        self._services.preferences.last_folder = path.parent
        self._workspace.exported.emit(path)


def _save(document: Document, path: Path, progress: Progress) -> None:
    from mortgui.output import save_document

    save_document(document, path, progress)


def _draw_pdf(document: Document, path: Path, progress: Progress) -> Iterator[None]:
    from mortgui.render.pdf import pdf_steps

    with closing(pdf_steps(document, path)) as steps:
        for fraction, stage in steps:
            progress.part(0, 1, stage)(fraction)
            yield
