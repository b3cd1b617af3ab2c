"""Document > Report > Section > Table | Chart | Note. All text is plain text, never markup."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from mortgui.report.chart import Chart
from mortgui.report.table import Table


@dataclass(frozen=True)
class Remedy:
    """A button beside a note. `changes` are ('group.option', value as typed) pairs to apply."""

    label: str
    changes: tuple[tuple[str, str], ...]


@dataclass(frozen=True)
class Note:
    text: str
    level: Literal["info", "warning", "error"] = "info"
    remedy: Remedy | None = None


Item = Table | Chart | Note


@dataclass(frozen=True, eq=False)
class Section:
    title: str
    items: Sequence[Item]


class Assumption(NamedTuple):
    group: str
    label: str
    value: str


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

    def items(self) -> Iterator[Item]:
        yield from self.notes
        for section in self.sections:
            yield from section.items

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


@dataclass(frozen=True, eq=False)
class Document:
    """What one export holds."""

    reports: Sequence[Report]
    title: str = "Mortality study"
    author: str = ""
    paper: Literal["A4", "Letter"] = "A4"
