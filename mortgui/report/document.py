"""Document > Report > Section > Table | Chart | Note. All text is plain text, never markup."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from mortgui.findings import Level, Remedy, as_finding
from mortgui.report.chart import Chart
from mortgui.report.formats import format_value
from mortgui.report.table import Table


@dataclass(frozen=True)
class Note:
    """A finding as a report holds it. `subject` is the model or the input that it concerns."""

    text: str
    level: Level = "info"
    remedy: Remedy | None = None
    kind: str = ""
    subject: str = ""
    rewords: str = ""  # the text in which other reports give the same finding

    @classmethod
    def of(cls, text: str, level: Level = "info") -> "Note":
        """A plain sentence takes `level`; a finding keeps its own."""
        finding = as_finding(text, level)
        return cls(str(finding), finding.level, finding.remedy, finding.kind, finding.subject)

    def reworded(self, text: str) -> "Note":
        return replace(self, text=text, rewords=self.rewords or self.text)

    def prefixed(self, case: str) -> "Note":
        """The same of a side case, to which the remedy does not apply."""
        return replace(self, text=f"{case}: {self.text}", remedy=None, subject=case, rewords="")


Item = Table | Chart | Note


@dataclass(frozen=True, eq=False)
class Section:
    title: str
    items: Sequence[Item]


class Assumption(NamedTuple):
    group: str
    label: str
    value: str


# The group of the values that a run chose for blank options. Their labels are 'group: label'.
VALUES_FOUND = "Values found"


@dataclass(frozen=True)
class KeyFigure:
    """A figure that the reader came for. `format` is as for a table's column, and `interval` holds 90% of the paths.

    Runs are compared by `label`, so whatever a setting can change, such as the model or the year, goes in `detail`.
    """

    label: str
    value: float
    format: str = "General"
    interval: tuple[float, float] | None = None
    detail: str = ""

    @property
    def shown(self) -> str:
        return format_value(self.value, self.format)

    @property
    def shown_interval(self) -> str:
        return " to ".join(format_value(end, self.format) for end in self.interval or ())


@dataclass(frozen=True)
class Name:
    """Tables hold a short `code`, which scripts rely on; readers are shown `full` in its place."""

    code: str
    full: str
    meaning: str = ""
    flagged: bool = False  # as unreliable, in this report


@dataclass(frozen=True, eq=False)
class Report:
    """One analysis's result, with the assumptions that it was computed under.

    `summary` is the one-line reading, `subject` says whose data these are, and `notes` qualify the whole.
    """

    summary: str
    sections: Sequence[Section]
    notes: Sequence[Note] = ()
    id: str = ""
    title: str = ""
    subject: str = ""
    assumptions: Sequence[Assumption] = ()
    method: str = ""
    references: Sequence[str] = ()
    figures: Sequence[KeyFigure] = ()
    names: Sequence[Name] = ()

    def items(self) -> Iterator[Item]:
        yield from self.notes
        for section in self.sections:
            yield from section.items

    @property
    def stated_assumptions(self) -> list[Assumption]:
        """As readers are shown them: a value that the run found comes before the rule that chose it."""
        rules = {(group, label): value for group, label, value in self.assumptions if group != VALUES_FOUND}
        found = {tuple(key.split(": ", 1)): value for group, key, value in self.assumptions if group == VALUES_FOUND}
        rows = [
            Assumption(group, label, f"{found[group, label]} ({value})" if (group, label) in found else value)
            for group, label, value in self.assumptions
            if group != VALUES_FOUND
        ]
        return rows + [Assumption(key[0], key[-1], value) for key, value in found.items() if key not in rules]

    @property
    def tables(self) -> dict[str, Table]:
        return {item.key: item for item in self.items() if isinstance(item, Table)}

    @property
    def charts(self) -> list[Chart]:
        return [item for item in self.items() if isinstance(item, Chart)]

    @property
    def warnings(self) -> list[Note]:
        notes = (item for item in self.items() if isinstance(item, Note) and item.level != "info")
        return list(dict.fromkeys(notes))

    def subjects_of(self, *kinds: str) -> list[str]:
        """The models or inputs that have a finding of any of these kinds."""
        return list(dict.fromkeys(note.subject for note in self.warnings if note.kind in kinds and note.subject))


@dataclass(frozen=True, eq=False)
class Document:
    """What one export holds."""

    reports: Sequence[Report]
    title: str = "Mortality study"
    author: str = ""
    paper: Literal["A4", "Letter"] = "A4"
