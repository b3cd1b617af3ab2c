"""Opening data, which may be deaths and exposures or a scheme's own records."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from mortgui.engine.data import Dataset
from mortgui.errors import InputError
from mortgui.importers.corrections import ImportOptions
from mortgui.importers.counts.reading import read_dataset
from mortgui.importers.files.clipboard import Pasted
from mortgui.importers.files.sources import File, gather, load
from mortgui.importers.files.workbook import is_workbook
from mortgui.importers.records import reading
from mortgui.importers.records.corrections import RecordOptions
from mortgui.importers.records.grouped import as_dataset
from mortgui.importers.records.layout import SEARCHED_ROWS, find_headings
from mortgui.importers.records.roles import EXPERIENCE

_GLIMPSE = 64_000  # bytes or characters


def read_data(*sources: Any, **corrections: Any) -> Dataset:
    given = {name: value for name, value in corrections.items() if value is not None}
    only_for_records = any(RecordOptions.has(name) and not ImportOptions.has(name) for name in given)
    if len(sources) == 1 and (only_for_records or "birth" in str(given.get("roles")) or holds_spells(sources)):
        return read_experience(sources[0], **given)
    return read_dataset(*sources, **corrections)


def read_experience(
    source: Any, start: Any = None, end: Any = None, *, by: str | None = None, **corrections: Any
) -> Dataset:
    """Deaths and exposures by age and year, from a row for each member. Both study dates are days at risk.

    `by` names a column whose groups each become a population.
    """
    return as_dataset(reading.read("experience", source, start=start, end=end, **corrections), by)


def holds_spells(sources: Sequence[Any]) -> bool:
    """Whether this is one table with dates of birth and dates of starting or ending, judged from its first lines."""
    try:
        gathered = gather(sources)
        sheets = load([_glimpse(gathered[0])], ImportOptions()) if len(gathered) == 1 else []
    except (InputError, OSError):
        return False
    found = ({use.role for use in find_headings(sheet, EXPERIENCE).uses.values()} for sheet in sheets)
    return any("birth" in roles and not roles.isdisjoint(("start", "death date")) for roles in found)


def _glimpse(source: Any) -> Any:
    if isinstance(source, Pasted):
        return Pasted(source.text[:_GLIMPSE]) if source.text else source
    if not isinstance(source, File):
        return source.head(SEARCHED_ROWS) if hasattr(source, "head") else source
    content = source.read()
    if len(content) > _GLIMPSE and not is_workbook(content):
        end = content.rfind(b"\n", 0, _GLIMPSE)
        content = content[: end - end % 2 * (b"\0" in content[:100])]  # whole characters, even of UTF-16
    return replace(source, read=lambda: content)
