"""Exact exposure and deaths by age and calendar year, from a row for each spell at risk.

The first and last days of a spell are both at risk. Each day belongs to its calendar year and its age last birthday,
and a death to its day. A death after the end of the study is a survival.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mortgui.engine.arrays import Floats, Ints
from mortgui.engine.dates import anniversary, year_of
from mortgui.errors import InputError
from mortgui.options import Records

DAYS_A_YEAR = 365.25
STUDY_START, STUDY_END = "study start", "study end"  # the subjects of an import's findings about its choice of dates
_SUMS = ("exposure", "deaths", "amount_exposure", "amount2_exposure", "amount_deaths")
_AGES, _YEARS = 1_000, 10_000  # more than any age or year, for packing a cell into one number

Columns = Mapping[str, NDArray[Any]]
Part = tuple[Ints, dict[str, Floats]]


@dataclass(frozen=True, eq=False)
class Cells:
    """A row for each code, year and age that has any exposure or deaths. Exposure is central, in years.

    The last three sum amount x years, amount² x years and the amounts of those who died; None if unknown.
    """

    code: Ints
    year: Ints
    age: Ints
    exposure: Floats
    deaths: Floats
    amount_exposure: Floats | None = None
    amount2_exposure: Floats | None = None
    amount_deaths: Floats | None = None


def is_grouped(records: Records) -> bool:
    """Whether the rows are counts by age and year already."""
    return "exposure" in records.columns


def study_dates(records: Records, start: Any = None, end: Any = None) -> tuple[np.datetime64, np.datetime64]:
    """The first and last days: those given, or else those set at the import, or else the extent of the records."""
    held = records.columns
    if is_grouped(records):
        extent = _new_year(int(held["year"].min())), _new_year(int(held["year"].max()) + 1) - 1
    else:
        extent = held["start"].min(), np.fmax(held["start"], held["end"]).max()
    first, last = (
        np.datetime64(str(records.about.get(name, default) if given is None else given), "D")
        for name, given, default in zip(("start", "end"), (start, end), extent, strict=True)
    )
    if last < first:
        raise InputError(f"The study ends on {last}, before it starts on {first}. Change one of the dates.")
    return first, last


def tabulate(records: Records, start: Any = None, end: Any = None, codes: Ints | None = None) -> Cells:
    """`codes` puts each record in a group, numbered from 0. Grouped counts are kept for the years the study touches."""
    first, last = study_dates(records, start, end)
    codes = np.zeros(len(records), np.int64) if codes is None else np.asarray(codes, np.int64)
    parts = list((_counts if is_grouped(records) else _spells)(records.columns, first, last, codes))
    keys, positions = np.unique(np.concatenate([key for key, _ in parts]), return_inverse=True)
    sums = {
        name: np.bincount(positions, np.concatenate([part[name] for _, part in parts]), len(keys))
        for name in parts[0][1]
    }
    held = (sums["exposure"] > 0) | (sums["deaths"] > 0)
    if not held.any():
        raise InputError(f"Nobody in {records.source} was at risk between {first} and {last}. Change the study dates.")
    keys = keys[held]
    totals = {name: each[held].astype(float) for name, each in sums.items()}
    return Cells(keys // (_YEARS * _AGES), keys // _AGES % _YEARS, keys % _AGES, **totals)


def _key(code: Ints, year: Any, age: Ints) -> Ints:
    return (code * _YEARS + year) * _AGES + age


def _new_year(year: int) -> np.datetime64:
    return np.datetime64(f"{year:04d}-01-01")


def _counts(held: Columns, first: np.datetime64, last: np.datetime64, codes: Ints) -> Iterator[Part]:
    year, age = held["year"].astype(np.int64), held["age"].astype(np.int64)
    inside = (year >= year_of(first)) & (year <= year_of(last))
    yield _key(codes, year, age)[inside], {name: held[name][inside] for name in _SUMS if name in held}


def _spells(held: Columns, first: np.datetime64, last: np.datetime64, codes: Ints) -> Iterator[Part]:
    """Within a year, lives of one code and year of birth have two ages: one before the birthday, and one from it."""
    birth, amount = held["birth"], held.get("amount")
    born = year_of(birth)
    cohorts, cohort = np.unique(codes * _YEARS + born, return_inverse=True)
    entry = np.maximum(held["start"], first).astype(np.int64)
    exit_ = np.fmin(held["end"], last).astype(np.int64) + 1  # the first day no longer at risk
    died = (held["died"] == 1) & (held["end"] <= last)
    # The birthday's place in the year, by the length of the year.
    place = {days: (anniversary(birth, y - born) - _new_year(y)).astype(np.int64) for days, y in ((365, 1), (366, 4))}
    for year in range(int(year_of(first)), int(year_of(last)) + 1):
        opens, closes = (_new_year(each).astype(np.int64) for each in (year, year + 1))
        rows = np.flatnonzero((entry < closes) & (exit_ > opens) & (exit_ > entry))
        birthday = opens + place[int(closes - opens)][rows]
        since, until, group, dies = entry[rows], exit_[rows], cohort[rows], died[rows]
        for younger, low, high in ((1, opens, birthday), (0, birthday, closes)):
            days = np.maximum(np.minimum(until, high) - np.maximum(since, low), 0)
            deaths = dies & (until > low) & (until <= high)
            weights = {"exposure": days, "deaths": deaths}
            if amount is not None:
                paid = amount[rows]
                weights |= {
                    "amount_exposure": paid * days, "amount2_exposure": paid**2 * days, "amount_deaths": paid * deaths,
                }  # fmt: skip
            sums = {name: np.bincount(group, each, len(cohorts)) for name, each in weights.items()}
            at_risk = sums["exposure"] > 0
            keys = _key(cohorts // _YEARS, year, year - younger - cohorts % _YEARS)
            yield keys[at_risk], {n: s[at_risk] / (DAYS_A_YEAR if "exposure" in n else 1) for n, s in sums.items()}
