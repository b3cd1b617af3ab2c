"""The kinds of value an option can hold: how each is read from text, Python or JSON, and written back."""

import math
import re
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from mortgui.errors import InputError, InputWarning, Unknown
from mortgui.options.records import Records
from mortgui.wording import counted, listed, runs

_RUN = re.compile(r"(\d+)\s*(?:-|–|:|to|\.\.)\s*(\d+)")
_THOUSANDS = re.compile(r"(?<![\d.])([1-9]\d{0,2})[, ](\d{3})(?!\d)")
_DECIMAL_COMMA = re.compile(r"(?<![\d.,])([+-]?\d+),(\d+%?)(?![\d.]|,\S)")


@dataclass(frozen=True, kw_only=True)
class Kind:
    """`parse(text(value))` gives the value back. With `blank` set, None is allowed and shown as that word."""

    blank: str | None = None

    def parse(self, value: Any) -> Any:
        if self.blank is not None and _is_blank(value, self.blank):
            return None
        return self._parse(value)

    def text(self, value: Any) -> str:
        """The value as a user types it."""
        return "" if value is None else self._text(value)

    def shown(self, value: Any) -> str:
        """The value as a reviewer reads it."""
        return self.text(value) or self.blank or "none"

    def _parse(self, value: Any) -> Any:
        raise NotImplementedError

    def _text(self, value: Any) -> str:
        return str(value)


@dataclass(frozen=True)
class Whole(Kind):
    minimum: int
    maximum: int

    def _parse(self, value: Any) -> int:
        if isinstance(value, str) and re.fullmatch(r"\d{1,3}(,\d{3})+", value.strip()):
            value = value.replace(",", "")
        number = _finite(value)
        # Where the point marks thousands, 10.000 is not ten.
        unclear = isinstance(value, str) and re.fullmatch(r"[1-9]\d{0,2}\.000", value.strip())
        if unclear or number != int(number) or not self.minimum <= number <= self.maximum:
            raise InputError(f"give a whole number from {self.minimum} to {self.maximum}, not {value}")
        return int(number)


@dataclass(frozen=True)
class Number(Kind):
    """With `percent`, the value is a fraction that is shown as a percentage: 0.04 or '4%'."""

    minimum: float
    maximum: float
    percent: bool = False

    def _parse(self, value: Any) -> float:
        if isinstance(value, str) and value.strip().endswith("%"):
            number = float(f"{_finite(value.strip()[:-1]) / 100:.15g}")
        else:
            number = _finite(value)
        if not self.minimum <= number <= self.maximum:
            hint = " (write 3% or 0.03 for three per cent)" if self.percent else ""
            bounds = f"{self._text(self.minimum)} to {self._text(self.maximum)}"
            raise InputError(f"give a number from {bounds}, not {value}{hint}")
        return number

    def _text(self, value: float) -> str:
        return f"{value * 100:.13g}%" if self.percent else f"{value:.15g}"


@dataclass(frozen=True)
class Flag(Kind):
    def _parse(self, value: Any) -> bool:
        word = str(value).strip().lower()
        if word in ("true", "yes", "on", "1"):
            return True
        if word in ("false", "no", "off", "0"):
            return False
        raise InputError(f"give yes or no, not {value}")

    def _text(self, value: bool) -> str:
        return "yes" if value else "no"


@dataclass(frozen=True)
class Text(Kind):
    def _parse(self, value: Any) -> str:
        return str(value)


@dataclass(frozen=True)
class Names(Kind):
    """Several names: ['BEL', 'NLD'] or 'BEL, NLD'. Semicolons separate names that hold commas."""

    def _parse(self, value: Any) -> tuple[str, ...] | None:
        items = value.split(";" if ";" in value else ",") if isinstance(value, str) else _items(value)
        if not all(isinstance(item, str) for item in items):
            raise InputError("give the names of populations that are open, as in BEL, NLD")
        return tuple(dict.fromkeys(item.strip() for item in items if item.strip())) or None

    def _text(self, value: tuple[str, ...]) -> str:
        return "; ".join(value) + ";" * (len(value) == 1 and "," in value[0])


@dataclass(frozen=True)
class Choice(Kind):
    """One of `choices`, which maps each value to its label. `aliases` are other spellings of the values."""

    choices: Mapping[str, str]
    aliases: Mapping[str, str] | None = None

    def parse(self, value: Any) -> Any:
        # A choice may itself be called "none", which elsewhere means blank.
        is_choice = isinstance(value, str) and value.strip().lower() in self.choices
        return self._parse(value) if is_choice else super().parse(value)

    def _parse(self, value: Any) -> str:
        spellings = {choice.lower(): choice for choice in self.choices}
        spellings |= {alias.lower(): choice for alias, choice in (self.aliases or {}).items()}
        try:
            return spellings[str(value).strip().lower()]
        except KeyError:
            raise Unknown(f"'{value}' is not known; choose from {listed(self.choices, 'or')}") from None

    def shown(self, value: Any) -> str:
        return super().shown(value) if value is None else self.choices[value]


@dataclass(frozen=True)
class Several(Choice):
    """Any of `choices`, kept in the order in which they are declared."""

    def _parse(self, value: Any) -> Any:
        chosen = {Choice._parse(self, item) for item in _items(value)}
        return tuple(choice for choice in self.choices if choice in chosen)

    def _text(self, value: tuple[str, ...]) -> str:
        return ", ".join(value)

    def shown(self, value: Any) -> str:
        return "; ".join(self.choices[item] for item in value or ()) or self.blank or "none"


@dataclass(frozen=True)
class Span(Kind):
    """A first and a last whole number, both included: (60, 89) or '60-89'."""

    minimum: int
    maximum: int

    def _parse(self, value: Any) -> tuple[int, int]:
        if isinstance(value, range) and value.step == 1:
            value = (value.start, value.stop - 1)
        match = _RUN.fullmatch(value.strip()) if isinstance(value, str) else None
        _refuse_thousands(value, self.maximum)
        ends = match.groups() if match else _items(value)
        if len(ends) != 2:
            raise InputError(f"give the first and the last, as in 60-89, not {value}")
        first, last = (Whole(self.minimum, self.maximum).parse(end) for end in ends)
        if first > last:
            raise InputError(f"{first}-{last} runs backwards; put the smaller number first")
        return first, last

    def _text(self, value: tuple[int, int]) -> str:
        return f"{value[0]}-{value[1]}"


@dataclass(frozen=True)
class Wholes(Kind):
    """A set of whole numbers: (2020, 2021) or '1914-1918, 2020'."""

    minimum: int
    maximum: int

    def _parse(self, value: Any) -> tuple[int, ...]:
        _refuse_thousands(value, self.maximum)
        numbers: set[int] = set()
        for item in _items(_RUN.sub(r"\1-\2", value) if isinstance(value, str) else value):
            if isinstance(item, str) and _RUN.fullmatch(item):
                first, last = Span(self.minimum, self.maximum).parse(item)
                numbers.update(range(first, last + 1))
            else:
                numbers.add(Whole(self.minimum, self.maximum).parse(item))
        return tuple(sorted(numbers))

    def _text(self, value: tuple[int, ...]) -> str:
        return runs(value)


@dataclass(frozen=True)
class Numbers(Number):
    """A list of numbers, in the order given."""

    def _parse(self, value: Any) -> Any:
        if isinstance(value, str):
            _question_commas(value)
        each = Number(self.minimum, self.maximum, self.percent)
        return tuple(each.parse(item) for item in _items(value))

    def _text(self, value: Any) -> str:
        return ", ".join(Number._text(self, item) for item in value)


@dataclass(frozen=True)
class Order(Kind):
    """An ARIMA order: (1, 1, 0) or '1,1,0'."""

    def _parse(self, value: Any) -> tuple[int, int, int]:
        parts = _items(re.sub(r"(?i)arima", "", value) if isinstance(value, str) else value)
        if len(parts) != 3:
            raise InputError(f"give p, d and q, as in 1,1,0, not {value}")
        return Whole(0, 6).parse(parts[0]), Whole(0, 2).parse(parts[1]), Whole(0, 6).parse(parts[2])

    def _text(self, value: tuple[int, int, int]) -> str:
        return ",".join(map(str, value))


@dataclass(frozen=True)
class Weights(Kind):
    """A weight for each of some `names`: {'M1': 1, 'M7': 2} or 'M1=1, M7=2'."""

    names: Choice

    def _parse(self, value: Any) -> tuple[tuple[str, float], ...]:
        if isinstance(value, str):
            value = [item.split("=") for item in _items(re.sub(r"\s*[=:]\s*", "=", value))]
        pairs = list(value.items()) if isinstance(value, Mapping) else _items(value)
        if not all(isinstance(pair, list | tuple) and len(pair) == 2 for pair in pairs):
            raise InputError("give each name with its weight, as in M1=1, M7=2")
        weights = {self.names.parse(name): Number(0, 1e9).parse(weight) for name, weight in pairs}
        return tuple(weights.items())

    def _text(self, value: tuple[tuple[str, float], ...]) -> str:
        return ", ".join(f"{name}={weight:.15g}" for name, weight in value)


@dataclass(frozen=True)
class Imported(Kind):
    """A table read from a file or the clipboard. `form` names the importer that reads it into `Records`."""

    form: str

    def _parse(self, value: Any) -> Records:
        if not isinstance(value, Records):
            raise InputError("give a file or a table")
        return value

    def _text(self, value: Records) -> str:
        return f"{value.source} ({counted(len(value), 'row')}, SHA-256 {value.digest[:12]})"


def _is_blank(value: Any, word: str) -> bool:
    return value is None or (isinstance(value, str) and value.strip().lower() in ("", "none", word.lower()))


def _finite(value: Any) -> float:
    try:
        number = math.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not math.isfinite(number):
        raise InputError(f"'{value}' is not a number")
    return number


def _refuse_thousands(value: Any, maximum: int) -> None:
    """In a list of years, 2,020 is not the years 2 and 20."""
    for first, second in _THOUSANDS.findall(value) if isinstance(value, str) else ():
        if int(first + second) <= maximum:
            raise InputError(f"write {first}{second} without a mark between the thousands")


def _question_commas(text: str) -> None:
    """Commas part a list, but someone may have meant a decimal comma. Nobody writes -0 or 001 in a list."""
    pairs = _DECIMAL_COMMA.findall(text)
    if re.search(r"\d,0\d|(?<![\d.])-0,\d", text) or (pairs and ";" in text):
        raise InputError(f"'{text}' seems to have a decimal comma; write decimals with a point, as in 0, -0.001")
    for first, second in pairs:
        advice = f"write {first}.{second} if you mean one, or put a space after the comma"
        warnings.warn(f"'{first},{second}' is read as two numbers; {advice}.", InputWarning, stacklevel=2)


def _items(value: Any) -> list[Any]:
    if value is None:
        return []
    if isinstance(value, str):
        return [item for item in re.split(r"[,;\s()\[\]]+", value) if item and item.lower() != "none"]
    return list(value) if isinstance(value, Iterable) else [value]
