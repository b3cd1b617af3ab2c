"""From a file, a pasted range or a DataFrame to its tables or scales."""

import os
import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

from mortgui.engine.basis.scale import Scale
from mortgui.engine.basis.table import MortalityTable
from mortgui.errors import InputError
from mortgui.importers.corrections import ImportOptions
from mortgui.importers.files.sources import File, Pasted, chosen_sheets, gather, load
from mortgui.importers.tables.checks import Refusal, as_scale, as_table, names_q
from mortgui.importers.tables.grids import grid_parts
from mortgui.importers.tables.part import Part, narrowed, numbered
from mortgui.importers.tables.site_export import is_site_export, site_parts
from mortgui.importers.tables.xtbml import is_xml, xtbml_parts

T = TypeVar("T", MortalityTable, Scale)

_LAYOUTS = {
    "table": "Give a column of ages, headed Age, with a column of q beside it.",
    "scale": "Give a column of ages, headed Age, with a column of improvements beside it, or one for each year.",
}
_ULTIMATE = re.compile(r"ultimate|\bult\b|dur\w* ?\d+ ?\+", re.IGNORECASE)


def read_table(
    source: Any, part: int | str | None = None, series: str | None = None, **corrections: Any
) -> MortalityTable:
    """A mortality table from XTbML, mort.soa.org's CSV, or a column of q by age in any workbook or text file.

    Of several, `part` picks one by its number, from 1, or by words in its name, and `series` by its sex.
    """
    return read_each("table", as_table, source, part, series, corrections, only_one=True)[1][0]


def read_scale(source: Any, series: str | None = None, part: int | str | None = None, **corrections: Any) -> Scale:
    """Yearly improvements by age, or by age and year, from the same kinds of file as `read_table`."""
    return read_each("scale", as_scale, source, part, series, corrections, only_one=True)[1][0]


def read_each(
    wanted: str,
    convert: Callable[[Part, float | None], T],
    source: Any,
    part: int | str | None,
    series: str | None,
    corrections: dict[str, Any],
    *,
    only_one: bool = False,
) -> tuple[str, list[T]]:
    """The file's name, and each of its usable parts that matches."""
    options = ImportOptions().changed(**corrections)
    file, path, parts = _parts(wanted, source, options)
    usable: dict[Part, T] = {}
    refusals: dict[Part, str] = {}
    for found in parts:
        try:
            usable[found] = convert(found, options.value_for("rates_per", path))
        except Refusal as refusal:
            refusals[found] = f"{found.name} {refusal}."
    # A table that was meant, and is faulty, must not give way unseen to another beside it.
    meant = [each for each in parts if (wanted == "table" and names_q(each)) or not each.heading]
    offered = meant or [each for each in parts if each in usable or each.is_like(list(usable))] or parts
    chosen = narrowed(offered, parts, file, part, series)
    notes: list[str] = []
    ultimate = [each for each in chosen if _ULTIMATE.search(each.heading)]
    if part is None and 0 < len(ultimate) < len(chosen):
        chosen = ultimate
        notes.append(f"{file} holds select rates too. Only the ultimate rates are used.")
    sound = [each for each in chosen if each in usable]
    faults = list(filter(None, map(refusals.get, chosen)))
    if not sound:
        raise InputError(f"{file}: {faults[0]}")
    if len(sound) == 1 and faults:
        raise InputError(f"{file}: {faults[0]} To use {sound[0].name} alone, choose it as the part.")
    if only_one and len(sound) > 1:
        how = "series" if len({each.series for each in sound} - {""}) == len(sound) else "part"
        raise InputError(f"{file} holds several {wanted}s; choose the {how}: {numbered(sound, offered, 'or')}.")
    notes += [f"Left out of {file}: {fault}" for fault in faults[:3]]
    return file, [_with_notes(usable[each], notes) for each in sound]


def _with_notes(rates: Any, notes: list[str]) -> Any:
    return replace(rates, notes=(*rates.notes, *notes))


def _parts(wanted: str, source: Any, options: ImportOptions) -> tuple[str, str, list[Part]]:
    if isinstance(source, str) and "\n" in source:
        # Rates as text, perhaps under a name: how a graduation's button hands over its table.
        title, _, rest = source.partition("\n")
        source = Pasted(rest, title) if re.fullmatch(r"[^,;\t]{12,}", title) and rest else Pasted(source)
    gathered = gather([source])
    if isinstance(source, str | os.PathLike) and str(source).lower().endswith(".txt"):
        gathered = gathered[:1]  # without the partner that a file of deaths would bring
    if len(gathered) > 1:
        raise InputError(f"That is {len(gathered)} files; choose the one that holds the {wanted}.")
    if isinstance(file := gathered[0], File):
        try:
            content = file.read()
        except OSError as error:
            raise InputError(f"{file.name} cannot be opened ({error.strerror}).") from None
        if is_xml(content):
            return file.name, file.path, xtbml_parts(file.name, content, wanted)
        if content.startswith(b"Table Name:") and not options.encoding and not _is_utf8(content):
            options = options.changed(encoding="cp1252")
    sheets = chosen_sheets(load(gathered, options), options)
    parts = []
    for sheet in sheets:
        parts += site_parts(sheet, wanted) if is_site_export(sheet) else grid_parts(sheet, wanted, options)
    if not parts:
        raise InputError(f"No {wanted} by age was found in {sheets[0].file}. {_LAYOUTS[wanted]}")
    return sheets[0].file, sheets[0].address, parts


def _is_utf8(content: bytes) -> bool:
    return content.decode("utf-8", "ignore").encode() == content
