"""From a file, a pasted range or a DataFrame to its tables or scales."""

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


def read_table(source: Any, part: int | str | None = None, series: str | None = None, **corrections: Any) -> MortalityTable:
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
    refusals = []
    for each in narrowed(parts, file, part, series):
        try:
            usable[each] = convert(each, options.value_for("rates_per", path))
        except Refusal as refusal:
            refusals.append((not names_q(each), f"{file}: {each.name} {refusal}."))
    # A table that was meant, and is faulty, must not give way unseen to a lesser one beside it.
    if not usable or (part is None and refusals and not min(refusals)[0] and not any(map(names_q, usable))):
        raise InputError(" ".join(text for _, text in sorted(refusals, key=lambda each: each[0])[:3]))
    chosen = [each for each in usable if names_q(each)] if wanted == "table" and part is None else []
    chosen = chosen or list(usable)
    notes = [f"Left out of {text}" for is_minor, text in refusals[:3] if not is_minor or not any(map(names_q, chosen))]
    if part is None and 0 < len(ultimate := [each for each in chosen if _ULTIMATE.search(each.heading)]) < len(chosen):
        chosen = ultimate
        notes.append(f"{file} holds select rates too. Only the ultimate rates are used.")
    if len(chosen) == 1 and part is None and any(not each.heading for each in parts) and refusals:
        raise InputError(" ".join(text for _, text in refusals[:2]) + f" To use {chosen[0].name} alone, give its part.")
    if only_one and len(chosen) > 1:
        how = "series" if len({each.series for each in chosen} - {""}) == len(chosen) else "part"
        raise InputError(f"{file} holds several {wanted}s; choose the {how}: {numbered(chosen, parts, 'or')}.")
    return file, [replace(usable[each], notes=(*usable[each].notes, *notes)) for each in chosen]


def _parts(wanted: str, source: Any, options: ImportOptions) -> tuple[str, str, list[Part]]:
    if isinstance(source, str) and "\n" in source:
        title, _, rest = source.partition("\n")
        source = Pasted(source, title) if re.fullmatch(r"[^,;\t]{12,}", title) and rest else Pasted(source)
    gathered = gather([source])
    if len(gathered) > 1:
        raise InputError(f"That is {len(gathered)} files; choose the one that holds the {wanted}.")
    if isinstance(file := gathered[0], File):
        try:
            content = file.read()
        except OSError as error:
            raise InputError(f"{file.name} cannot be opened ({error.strerror}).") from None
        if is_xml(content):
            return file.name, file.path, xtbml_parts(file.name, content, wanted)
    sheets = chosen_sheets(load(gathered, options), options)
    parts = []
    for sheet in sheets:
        parts += site_parts(sheet, wanted) if is_site_export(sheet) else grid_parts(sheet, wanted, options)
    if not parts:
        raise InputError(f"No {wanted} by age was found in {sheets[0].file}. {_LAYOUTS[wanted]}")
    return sheets[0].file, sheets[0].address, parts
