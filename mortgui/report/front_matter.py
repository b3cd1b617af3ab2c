"""What the reports of one document have in common, for its cover, its summary and its list of assumptions."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

from mortgui.report.document import Assumption, Document, Item, KeyFigure, Note, Report
from mortgui.report.table import Column, Table
from mortgui.wording import listed


@dataclass(frozen=True)
class FrontMatter:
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
    # Notes that are no warnings and that several reports give, with those reports.
    repeated_notes: list[tuple[Note, str]]
    # The key figures of all the reports, and what each code stands for. Either may have no rows.
    results: Table
    key: Table


def front_matter_of(document: Document) -> FrontMatter:
    reports = document.reports
    titles = numbered_repeats([report.title or "Results" for report in reports], "{} ({})")
    users: dict[Assumption, list[str]] = {}
    for title, report in zip(titles, reports, strict=True):
        for row in dict.fromkeys(report.stated_assumptions):
            users.setdefault(row, []).append(title)
    givers: dict[Note, list[str]] = {}
    for title, report in zip(titles, reports, strict=True):
        for note in dict.fromkeys(item for item in report.items() if isinstance(item, Note)):
            givers.setdefault(note, []).append(title)
    values = Counter(row[:2] for row in dict.fromkeys(row for report in reports for row in report.assumptions))
    differing = listed(f"{label} ({group})" for (group, label), count in values.items() if count > 1)
    warning = f"These results were not all computed under the same assumptions. They differ in: {differing}."
    today = date.today()
    return FrontMatter(
        titles=titles,
        subjects=_distinct_subjects([report.subject for report in reports if report.subject]),
        date=f"{today.day} {_MONTHS[today.month - 1]} {today.year}",
        shared_notes=[note for each in reports[:1] for note in each.notes if all(note in r.notes for r in reports)],
        assumptions=_assumptions(users, titles),
        conflicts=[Note(warning, "warning")] if differing else [],
        warnings=[(note, _scope(names, titles)) for note, names in givers.items() if note.level != "info"],
        repeated_notes=[
            (note, _scope(names, titles)) for note, names in givers.items() if note.level == "info" and len(names) > 1
        ],
        results=_results(titles, reports),
        key=_key(reports),
    )


def in_one_wording(document: Document) -> Document:
    """A finding that one report has reworded takes those words in all of them, so that it can be printed once."""
    notes = [item for report in document.reports for item in report.items() if isinstance(item, Note)]
    fuller = {note.rewords: note for note in notes if note.rewords}

    def worded(item: Item) -> Item:
        return fuller.get(item.rewords or item.text, item) if isinstance(item, Note) else item

    reports = [
        replace(
            report,
            notes=[fuller.get(note.rewords or note.text, note) for note in report.notes],
            sections=[replace(each, items=[*map(worded, each.items)]) for each in report.sections],
        )
        for report in document.reports
    ]
    return replace(document, reports=reports)


def numbered_repeats(names: list[str], pattern: str) -> list[str]:
    """The names made distinct: `pattern` joins a repeated name and a number."""
    result: list[str] = []
    for name in names:
        candidates = (pattern.format(name, number) if number > 1 else name for number in range(1, len(names) + 2))
        result.append(next(candidate for candidate in candidates if candidate not in result))
    return result


def figures_table(figures: Sequence[KeyFigure]) -> Table:
    """As text, since each row has a format of its own."""
    columns = [Column("Figure"), Column("Value"), Column("90% interval"), Column("Details")]
    rows = [(each.label, each.shown, each.shown_interval, each.detail) for each in figures]
    kept = [at for at in range(len(columns)) if at < 2 or any(row[at] for row in rows)]
    return Table("figures", "Key figures", [columns[at] for at in kept], [[row[at] for at in kept] for row in rows])


def _results(titles: list[str], reports: Sequence[Report]) -> Table:
    table = figures_table([figure for report in reports for figure in report.figures])
    owners = [
        "" if at else title for title, each in zip(titles, reports, strict=True) for at in range(len(each.figures))
    ]
    rows = [(owner, *row) for owner, row in zip(owners, table.rows, strict=True)]
    return Table("results", "Results", [Column("Analysis"), *table.columns], rows)


def _key(reports: Sequence[Report]) -> Table:
    rows = dict.fromkeys((name.full, name.meaning) for report in reports for name in report.names if name.meaning)
    return Table("key", "Key to the models", [Column("Model"), Column("What it is")], list(rows))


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
