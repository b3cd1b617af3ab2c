"""Imported members as they stand on a valuation date."""

import datetime
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mortgui.engine.arrays import Floats
from mortgui.engine.dates import years_between
from mortgui.options import Records

IN_PAYMENT, DEFERRED, DEPENDANT = 0.0, 1.0, 2.0  # the column `standing`


def members_at(records: Records, date: datetime.date | np.datetime64) -> dict[str, Floats]:
    """Every numeric column, whichever of them the file had. Ages, deferments and guarantees are exact years.

    A guarantee runs from the valuation date, or from the end of the deferment. NaN in `spouse_age`, `spouse_sex`,
    `married` and `standing` means that the file does not say.
    """
    held, day = records.columns, np.datetime64(str(date), "D")

    def column(name: str, default: float) -> Floats:
        return held[name] if name in held else np.full(len(records), default)

    def since(name: str, otherwise: Floats) -> Floats:
        return _either(years_between(held[name], day), otherwise) if name in held else otherwise

    age = since("birth", column("age", np.nan))
    until_paid = _either(-since("pension_date", np.nan * age), column("pension_age", np.nan) - age)
    until_paid = _either(column("deferment", np.nan), until_paid)
    standing = column("standing", np.nan)
    deferment = np.maximum(np.nan_to_num(until_paid), 0) * ~np.isin(standing, (IN_PAYMENT, DEPENDANT))
    # A guarantee counts from the start of payment, where the file gives that date.
    guarantee = column("guarantee", 0.0) - np.maximum(np.nan_to_num(since("pension_date", np.zeros(len(age)))), 0)
    # What is left, or when it ends, is blank before a pension starts, and again once its guarantee has run out.
    has_started = (deferment == 0) & (standing != DEFERRED)
    if "guarantee_left" in held:
        guarantee = np.where(has_started | (held["guarantee_left"] > 0), held["guarantee_left"], guarantee)
    elif "guarantee_end" in held:
        guarantee = guarantee * ~(has_started & np.isnan(since("pension_date", np.nan * age)))
    guarantee = -since("guarantee_end", -(guarantee + deferment)) - deferment
    return {
        "age": age,
        "sex": held["sex"],
        "amount": held["amount"],
        "deferment": deferment,
        "escalation": column("escalation", 0.0),
        "count": column("count", 1.0),
        "guarantee": np.maximum(guarantee, 0),
        "spouse_amount": column("spouse_amount", 0.0),
        "spouse_age": since("spouse_birth", column("spouse_age", np.nan)),
        "spouse_sex": column("spouse_sex", np.nan),
        "married": column("married", np.nan),
        "standing": standing,
    }


def _either(first: NDArray[Any], second: NDArray[Any]) -> Floats:
    return np.where(np.isnan(first), second, first)
