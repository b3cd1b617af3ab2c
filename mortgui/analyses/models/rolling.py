"""Fits to rolling windows, with an account of those that gave trouble."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from mortgui.analyses.presentation.tabulating import MODEL
from mortgui.engine.models.result import Fit
from mortgui.errors import InputError
from mortgui.options import Whole, option
from mortgui.progress import Progress
from mortgui.report import Column, Note, Section, Table
from mortgui.study.context import Context
from mortgui.wording import counted, listed, runs


def window_option() -> Any:
    return option(20, Whole(5, 100), "Window", "The length of each rolling fit.", unit="years")


def window_ends(years: tuple[int, int], length: int) -> range:
    return range(years[0] + length - 1, years[1] + 1)


class Windows:
    """A window that fails is left out and listed; one with a caveat is kept and listed."""

    def __init__(self, context: Context, length: int) -> None:
        self._context, self._length = context, length
        self._trouble: dict[tuple[str, bool, str], set[int]] = defaultdict(set)

    def fits(self, model: str, ends: Sequence[int], progress: Progress) -> dict[int, Fit]:
        found = {}
        for end, share in progress.over(ends, f"{model}: fitting the window to {{}}"):
            with self.attempt(model, end):
                fit = self._context.quietly().fit(model, share, (end - self._length + 1, end))
                if not fit.converged:
                    raise InputError(f"{fit.name} did not converge.")
                self.remark(model, end, fit.warnings)
                found[end] = fit
        return found

    @contextmanager
    def attempt(self, model: str, end: int) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self._trouble[model, True, str(error)].add(end)

    def remark(self, model: str, end: int, warnings: Iterable[str]) -> None:
        for text in warnings:
            self._trouble[model, False, text].add(end)

    def all_failed(self, model: str) -> InputError:
        causes = [text for name, failed, text in self._trouble if failed and name == model]
        return InputError(f"No window of {model} could be used. {causes[0] if causes else ''}".strip())

    def account(self) -> list[Section]:
        """The table of trouble, if there was any; it also leaves a warning at the head of the report."""
        for failed, fate in ((True, "failed and are left out"), (False, "carry a caveat")):
            ends: dict[str, set[int]] = defaultdict(set)
            for (model, has_failed, _), years in self._trouble.items():
                if has_failed == failed:
                    ends[model] |= years
            if ends:
                counts = listed(f"{model} ({counted(len(years), 'window')})" for model, years in ends.items())
                self._context.notes.append(
                    Note(f"Some windows {fate}: {counts}. See “Windows with trouble”.", "warning")
                )
        rows = [[m, runs(ends), "left out" if bad else "kept", text] for (m, bad, text), ends in self._trouble.items()]
        columns = [MODEL, Column("Windows ending"), Column("Outcome"), Column("Cause")]
        return (
            [Section("Windows with trouble", [Table("trouble", "Windows with trouble", columns, rows)])] if rows else []
        )
