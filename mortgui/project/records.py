"""Imported tables and notes in the saved project."""

from typing import Any, get_args

from numpy.typing import NDArray

from mortgui.findings import Finding, Level, as_finding
from mortgui.options.records import Records, as_dates, as_floats, is_date, is_text, texts
from mortgui.project.archive import Archive
from mortgui.project.migrations import Index


def write_notes(notes: tuple[str, ...]) -> list[Index]:
    return [
        {"text": each, "kind": each.kind, "level": each.level, "subject": each.subject}
        for each in map(as_finding, notes)
    ]


def read_notes(entries: list[Index]) -> tuple[Finding, ...]:
    if not all(entry["level"] in get_args(Level) for entry in entries):
        raise ValueError("a note has no level")
    return tuple(Finding(str(e["text"]), str(e["kind"]), e["level"], str(e["subject"])) for e in entries)


def write_records(archive: Archive, stem: str, records: Records) -> Index:
    # Members are numbered, since a column may be named after a user's heading.
    columns = {
        name: _write_column(archive, f"{stem}/{number}", column)
        for number, (name, column) in enumerate(records.columns.items())
    }
    return {
        "source": records.source,
        "notes": write_notes(records.notes),
        "columns": columns,
        "about": dict(records.about),
        "headings": list(records.headings),
        "corrections": dict(records.corrections),
    }


def read_records(archive: Archive, entry: Index) -> Records:
    columns = {name: _read_column(archive, member) for name, member in entry["columns"].items()}
    if len({column.shape for column in columns.values()}) != 1:
        raise ValueError("the columns of a table differ in length")
    about, corrections = ({k: str(v) for k, v in entry.get(key, {}).items()} for key in ("about", "corrections"))
    headings = tuple(map(str, entry.get("headings", ())))
    return Records(str(entry["source"]), columns, read_notes(entry["notes"]), about, headings, corrections)


def _write_column(archive: Archive, stem: str, column: NDArray[Any]) -> str:
    if is_text(column):
        return archive.write_json(f"{stem}.json", column.tolist())
    return archive.write_array(f"{stem}.dates.npy" if is_date(column) else f"{stem}.npy", as_floats(column))


def _read_column(archive: Archive, member: str) -> NDArray[Any]:
    if member.endswith(".json"):
        return texts(map(str, archive.read_json(member)))
    values = archive.read_array(member)
    return as_dates(values) if member.endswith(".dates.npy") else values
