"""A pinned run beside the current one: what changed in the inputs, and what that did to the results."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from mortgui.project.running import differences
from mortgui.report import Assumption, Column, Item, KeyFigure, Note, Report, Section, Table
from mortgui.report.formats import format_value
from mortgui.wording import counted, listed

COMPARISON = "comparison"
COMPARISON_TITLE = "Pinned and current"

_MOST_ROWS_UNFOLDED = 30
_MOST_CELLS = 2000
# Whole-number columns with these words in their title say which row it is, rather than what was found.
_INDEX_WORDS = {"age", "year", "cohort", "horizon", "lag", "term", "duration", "percentile", "quantile", "level"}
_METHOD = (
    "Tables of the two runs are matched by name, their rows by the leading labels (such as model and age) and "
    "their columns by title. Only the figures that differ are listed. Both runs use simulation, so a small "
    "change can be Monte Carlo error unless the seed and the number of paths are the same."
)


class _Change(NamedTuple):
    row: str
    column: Column
    pinned: Any
    current: Any


class _Moved(NamedTuple):
    analysis: str
    pinned: KeyFigure
    current: KeyFigure

    @property
    def change(self) -> float:
        return self.current.value - self.pinned.value

    @property
    def share(self) -> float | None:
        return self.change / abs(self.pinned.value) if self.pinned.value else None


def compare(pinned: Sequence[Report], current: Sequence[Report]) -> Report:
    now = {report.id: report for report in current}
    pairs = [(before, now[before.id]) for before in pinned if before.id in now]
    inputs = list(dict.fromkeys(row for old, new in pairs for row in differences(old.assumptions, new.assumptions)))
    changed = [Section(new.title, items) for old, new in pairs if (items := _changed_results(old, new))]
    earlier, later = (_warnings(pair[run] for pair in pairs) for run in (0, 1))
    notes = [note.prefixed("Pinned run only") for note in earlier if note not in later]
    notes += [note.prefixed("Current run only") for note in later if note not in earlier]
    if left_out := [report.title for report in pinned if report.id not in now]:
        notes.append(Note(f"Not compared, for want of an up-to-date result: {listed(left_out)}.", "warning"))
    columns = [Column("Group"), Column("Setting"), Column("Pinned"), Column("Current")]
    rows = [(group, label, old or "not used", new or "not used") for group, label, old, new in inputs]
    table = Table("inputs", "Inputs that changed", columns, rows)
    shared = Section("Warnings in both runs", [note for note in later if note in earlier])
    moved = list(_moved_figures(pairs))
    lead = Section("Key figures", [_figures_table(moved)] if moved else [])
    sections = [lead, Section("Inputs", [table] if inputs else []), *changed, shared]
    return Report(
        _summary(len(pairs), [label for _, label, _, _ in inputs], len(changed), moved),
        [section for section in sections if section.items],
        notes,
        id=COMPARISON,
        title=COMPARISON_TITLE,
        subject=_subject(pairs),
        assumptions=tuple(
            dict.fromkeys(
                Assumption(f"Pinned run: {row.group}", row.label, row.value)
                for before, _ in pairs
                for row in before.stated_assumptions
            )
        ),
        method=_METHOD,
        # A flag may belong to one run alone, and the warnings say which.
        names=tuple(dict.fromkeys(replace(n, flagged=False) for pair in pairs for each in pair for n in each.names)),
    )


def _summary(compared: int, inputs: list[str], changed: int, moved: list[_Moved]) -> str:
    if not compared:
        return "There is nothing to compare yet: run the analyses that were pinned."
    if not inputs and not changed:
        return "Nothing has changed since this run was pinned. Change a setting and run again to see its effect."
    names = listed(dict.fromkeys(inputs)) if 0 < len(inputs) <= 4 else counted(len(inputs), "input")
    if moved:
        most = max(moved, key=lambda each: abs(each.share or 0))
        share = "" if most.share is None else f" ({most.share:+.1%})"
        return (
            f"{names} changed. The largest effect is in {most.analysis}: {most.current.label} went from "
            f"{most.pinned.shown} to {most.current.shown}{share}."
        )
    return f"{names} changed, which moved the results of {changed} of {counted(compared, 'analysis', 'analyses')}."


def _moved_figures(pairs: list[tuple[Report, Report]]) -> Iterator[_Moved]:
    for before, after in pairs:
        earlier = {figure.label: figure for figure in before.figures}
        for figure in after.figures:
            if figure.label in earlier and earlier[figure.label].shown != figure.shown:
                yield _Moved(after.title, earlier[figure.label], figure)


def _figures_table(moved: list[_Moved]) -> Table:
    """As text, since each row has a format of its own. The analyses' own sections hold the numbers."""
    titles = ("Analysis", "Figure", "Pinned", "Current", "Change")
    rows = [
        (
            each.analysis, each.current.label, each.pinned.shown, each.current.shown,
            "+" * bool(each.change > 0) + format_value(each.change, each.current.format), each.share,
        )
        for each in moved
    ]  # fmt: skip
    return Table(
        "figures", "Key figures that moved", [*map(Column, titles), Column("Relative change", "+0.0%;-0.0%")], rows
    )


def _subject(pairs: list[tuple[Report, Report]]) -> str:
    if not pairs:
        return ""
    before, after = (report.subject for report in pairs[0])
    return after if before == after else f"Pinned: {before}. Current: {after}"


def _warnings(reports: Iterable[Report]) -> list[Note]:
    return list(dict.fromkeys(replace(note, remedy=None) for report in reports for note in report.warnings))


def _changed_results(before: Report, after: Report) -> list[Item]:
    items: list[Item] = []
    old_tables, new_tables = before.tables, after.tables
    for key, new in new_tables.items():
        if key not in old_tables or old_tables[key] == new:
            continue
        if max(len(table.rows) * len(table.columns) for table in (old_tables[key], new)) > _MOST_CELLS:
            items.append(Note(f"{new.title} differs too, but is too large to list figure by figure."))
        elif changes := list(_changes(old_tables[key], new)):
            items.append(_table(f"{after.id}-{key}", new, changes))
    only_one = [
        table.title for key, table in (old_tables | new_tables).items() if (key in old_tables) != (key in new_tables)
    ]
    if only_one:
        items.append(Note(f"In one run only: {listed(only_one)}."))
    if before.summary != after.summary:
        items[:0] = [Note(f"Pinned: {before.summary}"), Note(f"Current: {after.summary}")]
    return items


def _changes(before: Table, after: Table) -> Iterator[_Change]:
    labels = _label_count(before, after)
    old, new = (_cells(table, labels) for table in (before, after))
    columns = {column.title: column for column in (*before.columns, *after.columns)}
    titles = list(columns)
    for row, title in sorted(new | old, key=lambda cell: titles.index(cell[1])):
        if old.get((row, title)) != new.get((row, title)):
            yield _Change(row, columns[title], old.get((row, title)), new.get((row, title)))


def _label_count(before: Table, after: Table) -> int:
    """How many leading columns name a row: as few as tell the rows apart, and never a column of results."""
    count = 0
    for old, new in zip(before.columns, after.columns, strict=False):
        indexes = new.format in ("0", "0%", "0.0%") and not _INDEX_WORDS.isdisjoint(new.title.lower().split())
        if old.title != new.title or not (new.format == "@" or indexes):
            break
        count += 1
        if all(len({row[:count] for row in table.rows}) == len(table.rows) for table in (before, after)):
            break
    return count


def _cells(table: Table, labels: int) -> dict[tuple[str, str], Any]:
    cells: dict[tuple[str, str], Any] = {}
    seen: Counter[str] = Counter()
    for row in table.rows:
        name = ", ".join(
            _label(*pair) for pair in zip(table.columns[:labels], row, strict=False) if pair[1] is not None
        )
        seen[name] += 1
        if seen[name] > 1 or not name:
            name = f"{name} (row {seen[name]})".strip()
        cells |= {
            (name, column.title): value for column, value in zip(table.columns[labels:], row[labels:], strict=True)
        }
    return cells


def _label(column: Column, value: Any) -> str:
    if isinstance(value, str):
        return value
    return f"{column.title} {value * 100:g}%" if column.format.endswith("%") else f"{column.title} {value:g}"


def _table(key: str, source: Table, changes: list[_Change]) -> Table:
    # One format has to serve figures of every scale; percentages stay fractions, as in the workbook's cells.
    columns = [Column("Row"), Column("Figure")]
    sizes = [abs(value) for each in changes for value in each[2:] if value and not isinstance(value, str)]
    shared_format = "#,##0.00000" if min(sizes, default=0) >= 5e-4 else "General"
    columns += [Column(name, shared_format) for name in ("Pinned", "Current", "Change")]
    columns.append(Column("Relative change", "0.00%", "The change as a share of the size of the pinned figure."))
    rows = []
    for row, column, old, new in changes:
        change = new - old if isinstance(old, int | float) and isinstance(new, int | float) else None
        figure = f"{column.title} (as a fraction)" if column.format.endswith("%") else column.title
        rows.append((row, figure, old, new, change, change / abs(old) if change is not None and old else None))
    return Table(key, source.title, columns, rows, detail=source.detail or len(rows) > _MOST_ROWS_UNFOLDED)
