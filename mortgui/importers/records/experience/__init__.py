"""A scheme's experience: a row for each spell at risk."""

import datetime
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mortgui.engine.dates import Dates, year_of
from mortgui.engine.experience.exposure import STUDY_END, STUDY_START, is_grouped
from mortgui.errors import InputError
from mortgui.findings import Finding
from mortgui.importers.files.sheet import Mask, shown
from mortgui.importers.records import unused
from mortgui.importers.records.columns import labels
from mortgui.importers.records.columns.dates import holds_dates, read_dates
from mortgui.importers.records.columns.field import VALUES, Field, field
from mortgui.importers.records.columns.money import yearly_amounts
from mortgui.importers.records.experience import spells
from mortgui.importers.records.experience.spells import Faults
from mortgui.importers.records.layout import find_rows, settle_uses
from mortgui.importers.records.members import sex_names
from mortgui.importers.records.table import Columns, RecordTable, row_list
from mortgui.importers.values.numbers import is_missing
from mortgui.options import Records
from mortgui.wording import counted, listed, runs

ADVICE = (
    "Experience needs a Date of birth, a Start date, and either a Date of death, or an End date with Died or a Reason."
)
_DATES = ("birth", "start", "end", "death date")
_MOST_LISTED = 40
_DEATHS_THAT_CANNOT_BE_CHANCE = 10


def experience(table: RecordTable) -> tuple[Columns, dict[str, str]]:
    """The spells, and the study's dates with the full lists of the rows that were at fault."""
    unused.recognise_by_cells(table)
    _mind_the_cells(table)
    outcomes = ("death date", "died", "alive", "reason")
    partly_end = [("end",)] * any(use.role == "end" for use in table.uses.values())
    settle_uses(table, (("birth",), ("start",), outcomes, *partly_end), ADVICE)
    if not table.columns("end", "death date"):
        raise InputError(f"{table.sheet.label} has no end date and no date of death. {ADVICE}")
    find_rows(table, ("birth", "start"))
    unused.take_as_groups(table)
    found, faults = _dates(table)
    mentioned = _deaths(table, found)
    if sex := field(table, "sex"):
        found["sex"] = labels.sexes(sex)
    if table.columns("amount"):
        found["amount"] = yearly_amounts(table, 0)
    ids = field(table, "id")
    found |= ({"id": ids.texts()} if ids else {}) | labels.groups(table)
    codes = np.where(found["id"] == "", -1, ids.distinct[1]) if ids else None
    unused.report_unused(table)
    about: dict[str, str] = {}
    _list(table, mentioned, "kept", about)
    kept = _leave_out(table, found, faults | spells.impossible(found), about)
    if codes is None:
        text = "the same dates, sex and amount as another record, so it may be a duplicate (give IDs to settle it)"
        _list(table, {text: spells.identical(found)}, "kept", about)
    else:
        faults, mentioned = spells.reconcile(found, codes[kept])
        _list(table, mentioned, "kept", about)
        _leave_out(table, found, faults, about)
    return found, _study_dates(table, found) | about


def understood(records: Records) -> Columns:
    held = dict(records.columns)
    order = (
        ("year", "age", "sex", "deaths", "exposure") if is_grouped(records) else ("id", "sex", "birth", "start", "end")
    )
    held |= {"sex": sex_names(held["sex"])} if "sex" in held else {}
    return {name: held[name] for name in order if name in held} | held


def _mind_the_cells(table: RecordTable) -> None:
    """'Died' and 'Exit' head dates in some files, and flags or reasons in others."""
    for column in [Field(table, each) for each in table.columns("died", "end", "reason")]:
        if column.given:
            continue
        sample = Field(table, column.column)
        sample.rows = table.rows[:5000]
        if column.role == "died" and holds_dates(sample):
            column.read_as(role="death date")
        elif column.role == "reason":
            digits = {shown(cell) for cell in sample.distinct[0]} - {""} == {"0", "1"}
            if digits and not (table.options.codes or table.columns("died", "alive", "death date")):
                column.read_as(role="died")
                column.doubt("1 was read as a death, and 0 as any other outcome.")
        elif (
            column.role == "end"
            and not column.said.has("date")
            and any(labels.state_of(str(c)) for c in sample.distinct[0][:50])
        ):
            column.read_as(role="reason")


def _dates(table: RecordTable) -> tuple[Columns, Faults]:
    columns = [Field(table, column) for column in table.columns(*_DATES)]
    found, faults = {"end": np.full(len(table.rows), "NaT", "datetime64[D]")}, {}
    for column, (dates, unread) in zip(columns, read_dates(columns), strict=True):
        if unread.sum() >= (~np.isnat(dates)).sum():
            column.require(~unread, "that is not a date")
        found[column.role] = dates
        if unread.any():
            first = column.quoted(column.rows[np.argmax(unread)]) if "birth" not in column.role else ""
            faults[f"a {column.title} that is not a date{f', such as {first}' * bool(first)}"] = unread
    return found, faults


def _deaths(table: RecordTable, found: Columns) -> Faults:
    """Sets `died` and, where there is a date of death, the end. Gives the rows whose columns disagree."""
    said = [_said_dead(Field(table, column)) for column in table.columns("died", "alive", "reason")]
    flagged = np.any([each == 1 for each in said], axis=0) if said else np.zeros(len(table.rows), bool)
    denied = np.any([each == 0 for each in said], axis=0) if said else flagged
    death, end = found.pop("death date", None), found["end"]
    if death is None:
        found["died"] = flagged.astype(float)
        return {"columns that disagree on whether it died, so it was counted as a death": flagged & denied}
    dated, later = ~np.isnat(death), death > end
    found["died"] = ((dated | flagged) & ~later).astype(float)
    found["end"] = np.fmin(end, death)
    return {
        "a date of death after its end date, so it was counted as leaving alive": later & (flagged | ~denied),
        "a date of death but no other sign of one, and was counted as a death": dated & ~later & denied & ~flagged,
    }


def _said_dead(column: Field) -> NDArray[Any]:
    """1 for a death, 0 for anything else that is said, and NaN for a blank."""
    blank = column.matches(is_missing)
    if column.role != "reason":
        true, false = ("dead", "alive gone left") if column.role == "died" else ("alive", "dead")
        flags = labels.flags(column, true, false)
        column.require(~np.isnan(flags) | blank, "write 1 for yes and 0 for no, or set codes, as in 2=dead")
        return flags if column.role == "died" else 1 - flags
    if column.said.has("death"):  # a cause of death
        return np.where(blank, np.nan, labels.states(column) != "alive")
    states = labels.states(column)
    coded = column.matches(lambda cell: len(column.meanings(cell)) > 1)
    whose = column.matches(lambda cell: VALUES.read(shown(cell)).has("dependant")) & (states == "dead")
    whose |= column.matches(lambda cell: VALUES.read(shown(cell)).beyond(*labels.STATES)) & (states == "dead") & ~coded
    if whose.any() and not column.given:
        column.doubt(f"{column.quoted(column.rows[np.argmax(whose)])} was read as the death of the life in that row.")
    if (unknown := (states == "") & ~blank).any():
        names = listed([column.quoted(row) for row in labels.first_of_each(column, unknown)[:8]])
        remedy = "set codes to say which are deaths, as in D=dead"
        if not (states == "dead").any() and not column.table.columns("died", "alive", "death date"):
            column.require(~unknown, f"none of {names} is known to mean a death, so {remedy}")
        if not column.given and not column.table.columns("died", "alive", "death date"):
            column.doubt(f"{names} did not count as a death. If that is wrong, {remedy}.")
    # A pensioner who has died may keep the status of pensioner.
    return np.select([states == "dead", np.isin(states, ("gone", "left", "alive"))], [1.0, 0.0], np.nan)


def _list(table: RecordTable, faults: Faults, outcome: str, about: dict[str, str]) -> None:
    for fault, rows in faults.items():
        if count := int(rows.sum()):
            text = f"{counted(count, 'record')} {outcome}, {'each ' * (count > 1)}with {fault}"
            more = " `mortgui inspect --as experience` lists them all." * (count > _MOST_LISTED)
            table.doubt(f"Check {row_list(table.rows[rows], _MOST_LISTED)}: {text}.{more}")
            about |= {f"{text}: rows": runs(table.rows[rows] + 1)} if more else {}


def _leave_out(table: RecordTable, found: Columns, faults: Faults, about: dict[str, str]) -> Mask:
    kept = np.ones(len(table.rows), bool)
    for fault, rows in faults.items():
        _list(table, {fault: rows & kept}, "left out", about)
        kept &= ~rows
    if not kept.any():
        fault = max(faults, key=lambda name: faults[name].sum())
        raise InputError(f"No record in {table.sheet.label} can be used. Most have {fault}; check the columns' roles.")
    if not kept.all():
        found |= {name: values[kept] for name, values in found.items()}
        table.keep(kept)
    return kept


def _study_dates(table: RecordTable, found: Columns) -> dict[str, str]:
    start, end, today = found["start"], found["end"], np.datetime64(datetime.date.today())
    if (future := end > today).any():
        table.doubt(f"Check {row_list(table.rows[future])}: the end date is in the future.")
    last = table.options.end
    if last is None:
        last = str(min(np.fmax(start, end).max(), today))
        if np.isnat(end).any():
            table.doubt(f"Check the study's end: those in force are at risk up to {last}, the latest date in the file. "
                        "Set the end to the date of the extract.", ("end", last), STUDY_END)  # fmt: skip
        else:
            table.notes.append(_chosen(f"The study ends on {last}, the latest date in the file.", STUDY_END))
    first = table.options.start or _first_day(table, found, np.datetime64(last))
    if last < first:
        raise InputError(f"The study ends on {last}, before it starts on {first}. Change one of the dates.")
    return {"start": first, "end": last}


def _chosen(text: str, subject: str) -> Finding:
    return Finding(text, level="info", subject=subject)


def _first_day(table: RecordTable, found: Columns, last: np.datetime64) -> str:
    """An extract may keep each pension's first day but only recent deaths. The years before those are not exposure."""
    start, end = found["start"], np.fmin(found["end"], last)
    deaths: Dates = found["end"][found["died"] == 1]
    if deaths.size:
        new_year = np.datetime64(f"{int(year_of(deaths.min())):04d}-01-01")
        before = np.maximum((np.minimum(end, new_year) - start).astype(np.int64), 0).sum()
        after = np.maximum((end - np.maximum(start, new_year)).astype(np.int64), 0).sum()
        # The chance that every death falls in the later part. One early death in a small file proves nothing.
        if len(deaths) * np.log1p(before / max(after, 1)) > _DEATHS_THAT_CANNOT_BE_CHANCE:
            table.doubt(
                f"Check the study's start: there are no deaths before {new_year}, although some records start long "
                "before, so it starts then. Set the start to the day from which every death is recorded.",
                ("start", str(new_year)),
                STUDY_START,
            )
            return str(new_year)
    table.notes.append(_chosen(f"The study starts on {start.min()}, the earliest start in the file.", STUDY_START))
    return str(start.min())
