"""One of the tables in a file, as found, and how one is chosen from several."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from mortgui.engine.arrays import Floats
from mortgui.errors import InputError
from mortgui.importers.values import words
from mortgui.wording import listed

_MOST_LISTED = 12


@dataclass(frozen=True, eq=False)
class Part:
    """`values` are by age, or ages x `years`, with NaN for a blank. `refusal` says why the part cannot be used."""

    name: str
    ages: Floats = field(default_factory=lambda: np.zeros(0))
    values: Floats = field(default_factory=lambda: np.zeros(0))
    years: Floats | None = None
    series: str = ""
    heading: str = ""  # what stands right above the values, which may name their unit
    open_ended: bool = False  # the last age stands for that age and over
    notes: tuple[str, ...] = ()
    refusal: str = ""

    def is_like(self, others: Sequence["Part"]) -> bool:
        """Whether it is the other sex's counterpart of one of these."""
        return bool(self.series) and any(each.series not in ("", self.series) for each in others)


def sex_in(*texts: str) -> str:
    """The sex named by the first text that names just one."""
    letters = {"m": "male", "f": "female"}
    for text in texts:
        if (sex := words.meaning(text).sex) in ("male", "female"):
            return str(sex)
        if match := re.search(r"(?i)(?:^|[_ ])([mf])(?: \d{4})?$", text.strip()):
            return letters[match[1].lower()]
    return ""


def narrowed(parts: Sequence[Part], everything: Sequence[Part], file: str, part: Any, series: str | None) -> list[Part]:
    """Those of the sex asked for, then the one with this number (from 1) or these words in its name. A name can also
    pick from `everything` that was found."""
    chosen = list(parts)
    if series is not None:
        if not (sex := sex_in(series)):
            raise InputError(f"The series must be male or female, not '{series}'.")
        chosen = [each for each in parts if each.series == sex] or [each for each in parts if not each.series]
        if not chosen:
            raise InputError(f"{file} has nothing for {sex}s; it holds {numbered(parts, parts)}.")
    if part is None:
        return chosen
    text = str(part).strip()
    if text.isdecimal() and 1 <= int(text) <= len(parts):
        matches = [each for each in chosen if each is parts[int(text) - 1]]
    else:
        wanted = _words_of(text)
        matches = [each for each in chosen if each.name.casefold() == text.casefold()]
        for pool in (chosen, everything if series is None else ()):
            matches = matches or [each for each in pool if wanted and wanted <= _words_of(each.name)]
    if not matches:
        raise InputError(f"{file} has no part '{part}'; choose {numbered(chosen, parts, 'or')}.")
    return matches


def numbered(shown: Sequence[Part], parts: Sequence[Part], conjunction: str = "and") -> str:
    names = [f"{parts.index(each) + 1} ({each.name})" for each in shown[:_MOST_LISTED]]
    return listed(names + [f"{len(shown) - _MOST_LISTED} more"] * (len(shown) > _MOST_LISTED), conjunction)


def _words_of(text: str) -> set[str]:
    return set(re.findall(r"[^\W_]+", words.folded(text)))
