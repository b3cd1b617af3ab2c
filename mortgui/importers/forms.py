"""The kinds of table, other than deaths and exposures, that an option can hold and `inspect --as` can show."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from numpy.typing import NDArray

from mortgui.errors import InputError
from mortgui.importers.records import experience, members, reading
from mortgui.importers.tables import read_rates
from mortgui.options import Records
from mortgui.wording import listed


@dataclass(frozen=True)
class Form:
    """`read` takes a source and corrections as keywords. `understood` gives the columns that a user is shown."""

    read: Callable[..., Records]
    wanted: str  # shown in the window until a table is imported
    understood: Callable[[Records], Mapping[str, NDArray[Any]]] = lambda table: table.columns


FORMS = {
    "members": Form(
        partial(reading.read, "members"), "Columns: date of birth or age, sex, pension", members.understood
    ),
    "curve": Form(partial(reading.read, "curve"), "Columns: term, rate"),
    "experience": Form(
        partial(reading.read, "experience"), "Columns: date of birth, sex, start, end, died", experience.understood
    ),
    "table": Form(partial(read_rates, "table", True), "XTbML, or columns: age, q"),
    "scale": Form(partial(read_rates, "scale", True), "XTbML, or ages by years"),
    "tables": Form(partial(read_rates, "table", False), "XTbML, or columns: age, q"),
    "scales": Form(partial(read_rates, "scale", False), "XTbML, or ages by years"),
}
_ALIASES = {"portfolio": "members", "spot-curve": "curve"}


def form_name(name: str) -> str:
    if (name := _ALIASES.get(name, name)) not in FORMS:
        raise InputError(f"'{name}' is not a kind of table; choose {listed(FORMS, 'or')}.")
    return name


def has_preview(form: str) -> bool:
    """Whether the file is a grid whose columns the user can give roles."""
    return form_name(form) in reading.ROLES


def read_records(form: str, source: Any, like: Records | None = None, **corrections: Any) -> Records:
    """`like` is the table that this one replaces. Its corrections are used again if the headings are the same."""
    earlier = {"like": like} if has_preview(form) else {}
    return FORMS[form_name(form)].read(source, **earlier, **corrections)
