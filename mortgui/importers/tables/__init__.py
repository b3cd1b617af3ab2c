"""Standard tables and improvement scales: XTbML, mort.soa.org's CSV, and rates by age in any sheet."""

from typing import Any

from mortgui.engine.basis.scale import Scale
from mortgui.engine.basis.stored import to_records
from mortgui.engine.basis.table import MortalityTable
from mortgui.importers.tables.checks import as_scale, as_table
from mortgui.importers.tables.reading import read_each, read_scale, read_table
from mortgui.options import Records

__all__ = ["read_rates", "read_scale", "read_table"]


def read_rates(
    wanted: str, only_one: bool, source: Any, part: Any = None, series: str | None = None, **corrections: Any
) -> Records:
    """A table or a scale, or all that a file holds, as the value of an option. The source may be a list."""
    convert: Any = as_table if wanted == "table" else as_scale
    files, held = [], []
    for each in source if isinstance(source, list | tuple) and not only_one else [source]:
        if isinstance(each, MortalityTable if wanted == "table" else Scale):
            file, found = each.name, [each]
        else:
            file, found = read_each(wanted, convert, each, part, series, corrections, only_one=only_one)
        files.append(file)
        held += found
    return to_records(", ".join(files), held)
