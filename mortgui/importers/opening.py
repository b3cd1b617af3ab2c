"""Opening data, which may be deaths and exposures or a scheme's own records."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from mortgui.engine.data import Dataset
from mortgui.errors import InputError
from mortgui.importers.corrections import ImportOptions
from mortgui.importers.counts.reading import read_dataset, survey
from mortgui.importers.files.clipboard import Pasted
from mortgui.importers.files.sheet import Sheet
from mortgui.importers.files.sources import File, gather, load
from mortgui.importers.files.workbook import is_workbook
from mortgui.importers.records import reading
from mortgui.importers.records.corrections import RecordOptions
from mortgui.importers.records.grouped import as_dataset
from mortgui.importers.records.layout import SEARCHED_ROWS, find_headings
from mortgui.importers.records.roles import EXPERIENCE

_GLIMPSE = 64_000  # bytes or characters
_NOT_TOGETHER = (
    "Members' records cannot be read together with other data. Open them alone, and then add the rest to the study "
    "(on the command line, with --add)."
)


class Glimpse(NamedTuple):
    """`sheets` are those of a workbook, which has to be loaded whole, so that it need not be loaded again."""

    holds_spells: bool = False
    sheets: Sequence[Sheet] = ()


def read_data(*sources: Any, **corrections: Any) -> Dataset:
    given = {name: value for name, value in corrections.items() if value is not None}
    only_for_records = any(RecordOptions.has(name) and not ImportOptions.has(name) for name in given)
    if len(sources) == 1 and (only_for_records or "birth" in str(given.get("roles"))):
        return read_experience(sources[0], **given)
    seen = glimpse(sources)
    if seen.holds_spells:
        return read_experience(sources[0], **given)
    if not seen.sheets or {"encoding", "delimiter"}.intersection(given):
        try:
            return read_dataset(*sources, **corrections)
        except InputError:
            if len(sources) > 1 and any(glimpse([source]).holds_spells for source in sources):
                raise InputError(_NOT_TOGETHER) from None
            raise
    found = survey(sources, ImportOptions().changed(**given), sheets=seen.sheets)
    if found.dataset is None:
        raise found.error or InputError("Nothing was read.")
    return found.dataset


def read_experience(
    source: Any, start: Any = None, end: Any = None, *, by: str | None = None, **corrections: Any
) -> Dataset:
    """Deaths and exposures by age and year, from a row for each member. Both study dates are days at risk.

    `by` names a column whose groups each become a population.
    """
    return as_dataset(reading.read("experience", source, start=start, end=end, **corrections), by)


def glimpse(sources: Sequence[Any]) -> Glimpse:
    """Whether this is one table with dates of birth and dates of starting or dying, judged from its first lines."""
    try:
        gathered = gather(sources)
        if len(gathered) > 1:
            return Glimpse()
        start, is_whole = _start_of(gathered[0])
        sheets = load([start], ImportOptions())
    except (InputError, OSError):
        return Glimpse()
    found = ({use.role for use in find_headings(sheet, EXPERIENCE).uses.values()} for sheet in sheets)
    spells = any("birth" in roles and not roles.isdisjoint(("start", "death date")) for roles in found)
    return Glimpse(spells, sheets if is_whole else ())


def _start_of(source: Any) -> tuple[Any, bool]:
    if isinstance(source, Pasted):
        return (Pasted(source.text[:_GLIMPSE]) if source.text else source), False
    if not isinstance(source, File):
        return (source.head(SEARCHED_ROWS) if hasattr(source, "head") else source), False
    content = source.read()
    is_whole = is_workbook(content) or source.path.lower().endswith(".gz")
    if len(content) > _GLIMPSE and not is_whole:
        end = content.rfind(b"\n", 0, _GLIMPSE)
        content = content[: end - end % 2 * (b"\0" in content[:100])]  # whole characters, even of UTF-16
    return replace(source, read=lambda: content), is_whole
