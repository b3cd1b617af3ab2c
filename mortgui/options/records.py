"""An imported table held as the value of an option: a spot curve, members, experience, a standard table."""

import hashlib
import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray

TEXT = np.dtypes.StringDType()
DATE = np.dtype("datetime64[D]")


@dataclass(frozen=True, eq=False, repr=False)
class Records:
    """Each column holds numbers (NaN is blank), dates (`DATE`; NaT is blank) or text (`TEXT`).

    `about` holds facts about the whole table, which count towards its digest. `headings` and `corrections` are the
    file's headings and what the user said about them, kept so that the next such file can be read the same way.
    """

    source: str
    columns: Mapping[str, NDArray[Any]]
    notes: tuple[str, ...] = ()
    about: Mapping[str, str] = field(default_factory=dict)
    headings: tuple[str, ...] = ()
    corrections: Mapping[str, str] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Records) and repr(self) == repr(other)

    def __hash__(self) -> int:
        return hash(repr(self))

    def __repr__(self) -> str:
        return f"Records({self.source!r}, {self.digest})"

    @cached_property
    def digest(self) -> str:
        digest = hashlib.sha256()
        for name in sorted(self.columns):
            column = np.asarray(self.columns[name])
            digest.update(name.encode())
            digest.update(json.dumps(column.tolist()).encode() if is_text(column) else as_floats(column).tobytes())
        if self.about:
            digest.update(json.dumps(dict(self.about), sort_keys=True).encode())
        return digest.hexdigest()


def texts(values: Iterable[str]) -> NDArray[Any]:
    return np.array(list(values), dtype=TEXT)


def is_text(column: NDArray[Any]) -> bool:
    return column.dtype.kind in "TUO"


def is_date(column: NDArray[Any]) -> bool:
    return column.dtype.kind == "M"


def as_floats(column: NDArray[Any]) -> NDArray[np.float64]:
    """Numbers as they are, and dates as days since 1970."""
    if is_date(column):
        column = np.where(np.isnat(column), np.nan, column.astype(DATE).astype(np.int64))
    return np.ascontiguousarray(column, dtype="<f8")


def as_dates(days: NDArray[np.floating[Any]]) -> NDArray[np.datetime64]:
    dates = np.nan_to_num(days).astype(np.int64).astype(DATE)
    dates[np.isnan(days)] = np.datetime64("NaT")
    return dates


def labelled(column: NDArray[Any]) -> tuple[list[str], NDArray[np.int64]]:
    """A text column's different values in sorted order, and each row's position among them."""
    values = column.tolist()
    positions = dict(zip(sorted(set(values)), count()))
    return list(positions), np.fromiter(map(positions.__getitem__, values), np.int64, len(values))
