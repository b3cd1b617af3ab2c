"""Cells that a workbook recalculates.

A formula is built only by arithmetic on `Live` numbers, and is kept apart from a table's cells, so no text can become
one. Whatever is read from a file is held to the same small grammar: numbers, cells, arithmetic and a few functions.
"""

import math
import operator
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

REFERENCE = re.compile(r"\[([a-z0-9_-]+):(\d{1,7}):(\d{1,5})(?::(\d{1,7}))?\]")  # table, row, column, last row
_GRAMMAR = re.compile(rf"(?:{REFERENCE.pattern}|\d++(?:\.\d++)?(?:E[+-]\d++)?|(?:SUM|MIN|MAX|INT)\(|[-+*/^(),])++")
_SUM, _PRODUCT, _POWER, _ATOM = range(4)


def is_formula(text: str) -> bool:
    return _GRAMMAR.fullmatch(text) is not None


def _operation(symbol: str, apply: Callable[[float, float], float], binding: int) -> tuple[Any, Any]:
    def forward(left: "Live | float", right: "Live | float") -> "Live":
        left, right = live(left), live(right)
        text = f"{left.within(binding + (binding == _POWER))}{symbol}{right.within(binding + 1)}"
        return Live(apply(left.value, right.value), text, binding)

    return forward, lambda right, left: forward(left, right)


@dataclass(frozen=True, slots=True)
class Live:
    """A number, with the formula that gives it."""

    value: float
    formula: str
    binding: int = _ATOM

    __add__, __radd__ = _operation("+", operator.add, _SUM)
    __sub__, __rsub__ = _operation("-", operator.sub, _SUM)
    __mul__, __rmul__ = _operation("*", operator.mul, _PRODUCT)
    __truediv__, __rtruediv__ = _operation("/", operator.truediv, _PRODUCT)
    __pow__, __rpow__ = _operation("^", operator.pow, _POWER)

    def within(self, binding: int) -> str:
        return self.formula if self.binding >= binding else f"({self.formula})"


def live(number: Live | float) -> Live:
    if isinstance(number, Live):
        return number
    text = repr(float(number)).removesuffix(".0").upper()
    return Live(float(number), f"({text})" if number < 0 else text)


def cell(table: str, row: int, column: int, value: float) -> Live:
    return Live(value, f"[{table}:{row}:{column}]")


def column_sum(table: str, column: int, values: list[float]) -> Live:
    return Live(math.fsum(values), f"SUM([{table}:0:{column}:{len(values) - 1}])")


def least(*numbers: Live | float) -> Live:
    return _called("MIN", min, numbers)


def greatest(*numbers: Live | float) -> Live:
    return _called("MAX", max, numbers)


def whole_part(number: Live) -> Live:
    return Live(math.floor(number.value), f"INT({number.formula})")


def _called(name: str, apply: Callable[[list[float]], float], numbers: tuple[Live | float, ...]) -> Live:
    given = [live(each) for each in numbers]
    return Live(apply([each.value for each in given]), f"{name}({','.join(each.formula for each in given)})")
