"""What the reports of one document have in common, for its cover and its list of assumptions."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from mortgui.report.document import Assumption, Document, Note
from mortgui.report.table import Column, Table
from mortgui.wording import listed


@dataclass(frozen=True)
class Overview:
    """`titles` name the reports, and differ even where theirs do not."""

    titles: list[str]
    subjects: list[str]
    date: str
    # Notes that every report carries, such as that the data are simulated.
    shared_notes: list[Note]
    # Each assumption once. Where reports differ in one, each value names the reports that have it.
    assumptions: Table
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
        subjects=_distinct_subjects([report.subject for report in reports if report.subject]),
        date=f"{today.day} {_MONTHS[today.month - 1]} {today.year}",
        shared_notes=[note for each in reports[:1] for note in each.notes if all(note in r.notes for r in reports)],
        assumptions=_assumptions(users, titles),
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


def _assumptions(users: dict[Assumption, list[str]], titles: list[str]) -> Table:
    groups: dict[str, dict[str, list[Assumption]]] = {}
    reach: dict[str, set[str]] = {}
    for row, names in users.items():
        groups.setdefault(row.group, {}).setdefault(row.label, []).append(row)
        reach.setdefault(row.group, set()).update(names)
    rows = [
        (group, label if len(values) == 1 else f"{label}, in {_scope(users[row], titles)}", row.value)
        for group in sorted(groups, key=lambda group: -len(reach[group]))  # from the general to the particular
        for label, values in groups[group].items()
        for row in values
    ]
    return Table("assumptions", "Data and settings", [Column("Group"), Column("Assumption"), Column("Value")], rows)


def _distinct_subjects(subjects: list[str]) -> list[str]:
    """Without one that only says less than another, as the same data without their sex."""
    parts = {subject: set(subject.split(", ")) for subject in subjects}
    return [subject for subject, own in parts.items() if not any(own < other for other in parts.values())]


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
