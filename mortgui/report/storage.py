"""A report as strict JSON plus one array of its charts' numbers, and back, for saved projects.

The names in `_KINDS` and the names of their fields are the file format. A field may be added if it has a
default; none may be renamed or removed.
"""

import math
import re
from collections.abc import Callable, Collection
from dataclasses import is_dataclass
from functools import cache
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

import numpy as np

from mortgui.errors import InputError, Unknown
from mortgui.report.chart import INK, MUTED, Axis, Bars, Chart, Fan, HeatMap, Line, Points, Rule
from mortgui.report.document import Assumption, KeyFigure, Name, Note, Remedy, Report, Section
from mortgui.report.table import Column, Table

_KINDS: dict[str, type] = {
    "report": Report, "section": Section, "assumption": Assumption, "note": Note, "remedy": Remedy,
    "table": Table, "column": Column, "chart": Chart, "axis": Axis, "figure": KeyFigure, "name": Name,
    "line": Line, "points": Points, "bars": Bars, "fan": Fan, "heat-map": HeatMap, "rule": Rule,
}  # fmt: skip
KIND_NAMES = {kind: name for name, kind in _KINDS.items()}
_STORED_AS = {"kind": "finding"}  # "kind" is taken, by the name of the item's own type
_READ_AS = {key: name for name, key in _STORED_AS.items()}
_CELLS = (float, int, str, NoneType)

_hints: Callable[[type], dict[str, Any]] = cache(get_type_hints)


def pack_report(report: Report) -> tuple[dict[str, Any], np.ndarray]:
    """The JSON-able data, and a one-dimensional float array that the data point into."""
    packer = _Packer()
    data = packer.pack(report, Report)
    return data, np.concatenate([np.empty(0), *packer.arrays])


def unpack_report(data: Any, numbers: np.ndarray) -> Report:
    try:
        _require(numbers.ndim == 1 and numbers.dtype.kind == "f", "the charts' numbers")
        return _unpack(data, Report, numbers)
    except Unknown:
        raise
    except (ValueError, TypeError, KeyError, OverflowError) as error:
        raise InputError(f"A saved result is damaged ({error}). Run its analysis again.") from error


class _Packer:
    def __init__(self) -> None:
        self.arrays: list[np.ndarray] = []
        self._used = 0

    def pack(self, value: Any, hint: Any) -> Any:
        if value is None:
            return None
        if is_dataclass(value) or hint is Assumption:
            kind = Assumption if hint is Assumption else type(value)
            value = Assumption(*value) if kind is Assumption else value
            fields = _hints(kind).items()
            packed = {_STORED_AS.get(name, name): self._field(value, name, each) for name, each in fields}
            return {"kind": KIND_NAMES[kind], **packed}
        if hint is Any:
            self.arrays.append(value.ravel())
            self._used += value.size
            return {"start": self._used - value.size, "shape": list(value.shape)}
        if hint is float:
            return float(value) if math.isfinite(value) else str(float(value))
        if hint in (str, int, bool):
            return hint(value)
        if get_origin(hint) is Literal:
            _require(value in get_args(hint), f"'{value}'")
            return value
        if get_origin(hint) in (Union, UnionType):
            return self.pack(value, get_args(hint)[0])
        members = sorted(value) if get_origin(hint) is Collection else list(value)
        return [self.pack(*pair) for pair in zip(members, _member_hints(hint, len(members)), strict=True)]

    def _field(self, owner: Any, name: str, hint: Any) -> Any:
        value = getattr(owner, name)
        return [list(row) for row in value] if name == "rows" else self.pack(value, hint)


def _unpack(data: Any, hint: Any, numbers: np.ndarray) -> Any:
    allowed = get_args(hint) if get_origin(hint) in (Union, UnionType) else (hint,)
    hint = allowed[0]
    if data is None and NoneType in allowed:
        return None
    if hint in KIND_NAMES:
        _require(isinstance(data, dict), "an item")
        _require_known(data["kind"], _KINDS)
        _require(_KINDS[data["kind"]] in allowed, "an item")
        return _object(data, numbers)
    if hint is Any:
        start, shape = data["start"], data["shape"]
        _require(all(type(each) is int and each >= 0 for each in (start, *shape)), "an array")
        return numbers[start : start + math.prod(shape)].reshape(shape)
    if hint is float:
        _require(type(data) in (float, int) or data in ("nan", "inf", "-inf"), "a number")
        return float(data)
    if hint in (str, int, bool):
        _require(type(data) is hint, "a value")
        return data
    if get_origin(hint) is Literal:
        _require_known(data, get_args(hint))
        return data
    _require(isinstance(data, list), "a list")
    return tuple(_unpack(*pair, numbers) for pair in zip(data, _member_hints(hint, len(data)), strict=True))


def _object(data: dict[str, Any], numbers: np.ndarray) -> Any:
    kind = _KINDS[data["kind"]]
    values = {}
    for key in data.keys() - {"kind"}:
        name = _READ_AS.get(key, key)
        _require_known(name, _hints(kind))
        values[name] = _rows(data[key]) if name == "rows" else _unpack(data[key], _hints(kind)[name], numbers)
    made = kind(**values)
    _require(bool(re.fullmatch(f"#[0-9a-fA-F]{{6}}|{INK}|{MUTED}", values.get("colour", INK))), "a colour")
    if isinstance(made, Table):
        _require(all(0 <= r < len(made.rows) and 0 <= c < len(made.columns) for r, c in made.flagged), "a marked cell")
    return made


def _rows(rows: Any) -> Any:
    _require(all(isinstance(row, list) and all(type(cell) in _CELLS for cell in row) for row in rows), "a table")
    return rows


def _member_hints(hint: Any, count: int) -> tuple[Any, ...]:
    members = get_args(hint)
    return members if get_origin(hint) is tuple and ... not in members else members[:1] * count


def _require_known(name: Any, known: Collection[Any]) -> None:
    if name not in known:
        _require(isinstance(name, str), "a name")
        raise Unknown(f"A saved result is damaged, or is from a newer version: it holds '{name}'.")


def _require(holds: bool, what: str) -> None:
    if not holds:
        raise ValueError(f"{what} is not as expected")
