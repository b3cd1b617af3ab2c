"""The flat CSV files of Germany's GENESIS database, whose headings number the variables instead of naming them."""

import re

from mortgui.importers.files.sheet import Sheet, shown
from mortgui.importers.values import words

_ATTRIBUTE = re.compile(r"(\d+)_(auspraegung|variable_attribute)_label")
_SKIPPED = re.compile(r"(statistik|statistics|zeit|time)_(code|label)|\d+_\w+|value_(variable_code|q)|.*__q")
_ROLES = {"zeit": "year", "time": "year", "value_variable_label": "measure"}


def flat_file_roles(sheet: Sheet) -> dict[int, str]:
    """Empty for any other file."""
    headings = [words.folded(shown(cell)) for cell in sheet.cells[0]]
    if len(sheet.cells) < 2 or not any(map(_ATTRIBUTE.fullmatch, headings)):
        return {}
    roles = {}
    for column, heading in enumerate(headings):
        if _ATTRIBUTE.fullmatch(heading):
            variable = words.role_of(shown(sheet.cells[1, column - 2]))
            roles[column] = variable if variable in ("age", "sex") else "region"
        elif heading in _ROLES or _SKIPPED.fullmatch(heading):
            roles[column] = _ROLES.get(heading, "ignore")
    return roles
