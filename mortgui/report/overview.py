"""What the reports of one document have in common, for its cover and its list of assumptions."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from mortgui.report.document import Assumption, Document, Note
from mortgui.report.table import Column, Table
from mortgui.wording import listed

ASSUMPTION_COLUMNS = (Column("Group"), Column("Assumption"), Column("Value"))


@dataclass(frozen=True)
class Overview:
    """`titles` name the reports, and differ even where theirs do not."""

    titles: list[str]
    subjects: list[str]
    date: str
    # Notes that every report carries, such as that the data are simulated.
    shared_notes: list[Note]
    # Each assumption once, under exactly the reports that were computed with it.
    assumptions: list[Table]
    # A warning if the same setting has different values in different reports.
    conflicts: list[Note]
    # Each warning once, with the reports that give it.
    warnings: list[tuple[Note, str]]


def overview_of(document: Document) -> Overview:
    reports = document.reports
    titles = numbered_repeats([report.title or "Results" for report in reports], "{} ({})")
    users: dict[Assumption, list[str]] = {}
    for title, report in zip(titles, reports, strict=True):
        for row in dict.fromkeys(report.assumptions):
            users.setdefault(Assumption(*row), []).append(title)
    blocks: dict[tuple[str, ...], list[Assumption]] = {}
    for row, names in users.items():
        blocks.setdefault(tuple(names), []).append(row)
    tables = [
        Table("assumptions", f"Used by {_scope(names, titles)}", ASSUMPTION_COLUMNS, blocks[names])
        for names in sorted(blocks, key=len, reverse=True)
    ]
    warned: dict[Note, list[str]] = {}
    for title, report in zip(titles, reports, strict=True):
        for note in report.warnings:
            warned.setdefault(note, []).append(title)
    values = Counter(row[:2] for row in users)
    differing = listed(f"{label} ({group})" for (group, label), count in values.items() if count > 1)
    warning = f"These results were not all computed under the same assumptions. They differ in: {differing}."
    today = date.today()
    return Overview(
        titles=titles,
        subjects=list(dict.fromkeys(report.subject for report in reports if report.subject)),
        date=f"{today.day} {_MONTHS[today.month - 1]} {today.year}",
        shared_notes=[note for each in reports[:1] for note in each.notes if all(note in r.notes for r in reports)],
        assumptions=tables,
        conflicts=[Note(warning, "warning")] if differing else [],
        warnings=[(note, _scope(names, titles)) for note, names in warned.items()],
    )


def numbered_repeats(names: list[str], pattern: str) -> list[str]:
    """The names made distinct: `pattern` joins a repeated name and a number."""
    result: list[str] = []
    for name in names:
        candidates = (pattern.format(name, number) if number > 1 else name for number in range(1, len(names) + 2))
        result.append(next(candidate for candidate in candidates if candidate not in result))
    return result


def _scope(names: Sequence[str], titles: list[str]) -> str:
    others = [title for title in titles if title not in names]
    if len(names) == 1 or len(others) >= len(names):
        return "; ".join(names)
    return f"all analyses except {'; '.join(others)}" if others else "all analyses"


# Not strftime, which follows the system's language while the report is in English.
_MONTHS = (
    "January", "February", "March", "April", "May", "June",
    "July", "August", "September", "October", "November", "December",
)  # fmt: skip
