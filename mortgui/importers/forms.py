"""The kinds of table, other than deaths and exposures, that an option can hold and `inspect --as` can show."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from numpy.typing import NDArray

from mortgui.errors import InputError
from mortgui.importers import records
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
    "members": Form(records.read_members, "Columns: date of birth or age, sex, pension"),
    "curve": Form(records.read_curve, "Columns: term, rate"),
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


def read_records(form: str, source: Any, **corrections: Any) -> Records:
    return FORMS[form_name(form)].read(source, **corrections)
