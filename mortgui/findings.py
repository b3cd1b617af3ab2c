"""What a result must say for itself: an assumption made, a doubt, a fallback, a failure."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, Self

Level = Literal["info", "warning", "error"]

# The kinds that code acts on. Any other names a finding for whoever reads the JSON.
DOUBT = "doubt"  # a guess about the user's input, which only the user can settle
UNCONVERGED = "unconverged"
IMPLAUSIBLE = "implausible"  # a projection that nobody should rely on
FAILED = "failed"  # a model or an analysis that gave no result

CHOOSE_A_FILE = "<choose a file>"  # as a remedy's value for an option that holds a table


@dataclass(frozen=True)
class Remedy:
    """A button beside a note. `changes` are ('group.option', value as typed) pairs to apply.

    `otherwise` is another way out, with a button of its own.
    """

    label: str
    changes: tuple[tuple[str, str], ...]
    otherwise: "Remedy | None" = None


class Finding(str):
    """A sentence with the facts that code needs about it, so that nothing has to look inside the text.

    It is a string because scripts read `warnings` and `notes` as strings. `subject` is the model or the input
    that it concerns. String operations give a plain string: use `worded` to change the text.
    """

    __slots__ = ("kind", "level", "remedy", "subject")
    kind: str
    level: Level
    subject: str
    remedy: Remedy | None

    def __new__(
        cls, text: str, kind: str = "", level: Level = "warning", subject: str = "", remedy: Remedy | None = None
    ) -> Self:
        finding = super().__new__(cls, text)
        finding.kind, finding.level, finding.subject, finding.remedy = kind, level, subject, remedy
        return finding

    def worded(self, text: str) -> "Finding":
        return Finding(text, self.kind, self.level, self.subject, self.remedy)


def doubt(text: str, subject: str = "") -> Finding:
    return Finding(text, DOUBT, "warning", subject)


def as_finding(text: str, level: Level = "info") -> Finding:
    """A plain sentence takes `level`; a finding keeps its own."""
    return text if isinstance(text, Finding) else Finding(text, level=level)


def doubts(notes: Iterable[str]) -> list[Finding]:
    return [note for note in map(as_finding, notes) if note.kind == DOUBT]
