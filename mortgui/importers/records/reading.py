"""An import of members, a curve or experience from end to end, keeping what was seen on the way for the preview."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from mortgui.errors import InputError
from mortgui.importers.files.sheet import Sheet, letters
from mortgui.importers.files.sources import chosen_sheets, gather, load
from mortgui.importers.records import grouped
from mortgui.importers.records.corrections import RecordOptions
from mortgui.importers.records.curves import spot_curve
from mortgui.importers.records.curves.choice import choose_sheet, curve_table
from mortgui.importers.records.experience import experience
from mortgui.importers.records.headings import given_uses
from mortgui.importers.records.layout import Headings, find_headings, people_table
from mortgui.importers.records.members import members
from mortgui.importers.records.roles import CURVE, EXPERIENCE, MEMBERS, Roles
from mortgui.importers.records.table import RecordTable
from mortgui.importers.values.dates import is_date
from mortgui.options import Records
from mortgui.progress import SILENT, Progress
from mortgui.wording import listed

ROLES: dict[str, Roles] = {"members": MEMBERS, "curve": CURVE, "experience": EXPERIENCE}
# A range, a date and a study's period belong to one file, and not to every file of its layout.
_CARRIED_OVER = ("roles", "dates", "codes", "ended", "decimal", "series")


@dataclass
class Survey:
    """Either `records` or `error` is set. `table` is as far as the reading got."""

    options: RecordOptions
    sheets: Sequence[Sheet] = ()
    table: RecordTable | None = None
    records: Records | None = None
    error: InputError | None = None


def read(
    form: str, source: Any, *, like: Records | None = None, progress: Progress = SILENT, **corrections: Any
) -> Records:
    """`like` is an earlier import, whose corrections are used again if this file has the same headings."""
    found = survey(form, source, RecordOptions().changed(**corrections), progress, like=like)
    if found.records is None:
        raise found.error or InputError("Nothing was read.")
    return found.records


def survey(
    form: str,
    source: Any,
    options: RecordOptions,
    progress: Progress = SILENT,
    sheets: Sequence[Sheet] = (),
    like: Records | None = None,
) -> Survey:
    """`sheets` from an earlier survey of the same source, with the same encoding and delimiter, are not read again."""
    found = Survey(options, sheets)
    try:
        found.sheets = sheets or load(gather([source]), options.of_the_file, progress.part(0, 0.6, "Reading"))
        progress(0.6)
        _interpret(form, source, found)
    except InputError as error:
        found.error = error
    if like and found.table and (again := _carried_over(like, found.table)):
        typed = again | options.typed()
        found = survey(form, source, options.changed(**typed), progress, found.sheets)
        if found.records:
            note = f"The headings are those of {like.source}, so its corrections were used again: {_said(again)}."
            found.records = replace(found.records, notes=(note, *found.records.notes))
    return found


def _interpret(form: str, source: Any, found: Survey) -> None:
    options = found.options
    about: dict[str, str] = {}
    sheets = chosen_sheets(found.sheets, options.of_the_file)
    if not any(sheet.filled.any() for sheet in sheets):
        raise InputError(f"{sheets[0].file} is empty.")
    if form == "curve":
        place, others = choose_sheet(sheets, options)
        table = found.table = curve_table(place, options)
        columns = spot_curve(table, place)
    else:
        if form == "experience" and grouped.is_asked_for(options):
            found.records = grouped.counts(source, options, found.sheets)
            return
        sheet, headings, others = _sheet_of_people(sheets, ROLES[form], options)
        table = found.table = people_table(sheet, headings, ROLES[form], options)
        if form == "members":
            columns = members(table)
        elif not table.columns("birth", "start") or grouped.has_counts(table):
            found.table, found.records = None, grouped.counts(source, options, found.sheets)
            return
        else:
            columns, about = experience(table)
    if others:
        names = listed([f"'{name}'" for name in others[:8]])
        table.doubt(f"Check the sheet: '{table.sheet.name}' was read, and not {names}.", ("sheet", table.sheet.name))
    notes, typed = tuple(dict.fromkeys(table.notes)), options.typed()
    found.records = Records(table.sheet.label, columns, notes, about, tuple(table.headings), typed)


def _sheet_of_people(
    sheets: Sequence[Sheet], roles: Roles, options: RecordOptions
) -> tuple[Sheet, Headings, list[str]]:
    """The sheet with the table, and the others that have part of one."""
    found = [(sheet, find_headings(sheet, roles)) for sheet in sheets]

    def is_whole(headings: Headings) -> bool:
        named = {use.role for use in headings.uses.values()}
        return bool(named & {"age", "birth"}) and bool(named & {"amount", "start"})

    whole = [pair for pair in found if is_whole(pair[1])]
    if len(whole) > 1:
        names = listed([f"'{sheet.name or sheet.file}'" for sheet, _ in whole[:8]], "or")
        raise InputError(
            f"{sheets[0].file} has such a table on several sheets. Set the sheet to {names}, or join them."
        )
    sheet, headings = (whole or sorted(found, key=lambda pair: (-pair[1].score, -pair[0].cells.size)))[0]
    return sheet, headings, [other.name for other, each in found if other is not sheet and each.score >= 3]


def _carried_over(like: Records, table: RecordTable) -> dict[str, str]:
    """The corrections of an earlier file with the same headings, in whatever order they now stand."""
    named = [heading for heading in like.headings if heading]
    if not named or sorted(named) != sorted(filter(None, table.headings)):
        return {}
    typed = {name: text for name, text in like.corrections.items() if name in _CARRIED_OVER and not is_date(text)}
    if "roles" in typed and list(like.headings) != table.headings:
        uses = given_uses(RecordOptions().changed(roles=typed.pop("roles")), like.headings, table.roles, strict=False)
        moved = {
            table.headings.index(like.headings[c]): use for c, use in uses.items() if named.count(like.headings[c]) == 1
        }
        typed |= {"roles": ", ".join(f"{letters(column)}={use.text}" for column, use in moved.items())} if moved else {}
    return typed


def _said(typed: dict[str, str]) -> str:
    return "; ".join(f"{name} {text}" for name, text in typed.items())
