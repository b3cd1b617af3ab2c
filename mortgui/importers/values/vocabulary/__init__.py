"""The words for things, as data: a TOML file for each topic, a table for each concept, a line for each language.

An entry is a word, a phrase, a 'stem*' or an '*ending'. Case, accents and punctuation do not matter, but '=män'
needs its accent. A heading is understood only as a whole, so reading one accounts for every word of it.
"""

import re
import tomllib
import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from pathlib import Path
from typing import NamedTuple

_TOKEN = re.compile(r"[^\W\d_]+|10{0,2}(?:[ ,.'’\u00a0\u202f]000)+(?!\d)|\d+|[£$€¥%‰/]")
_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z])")
_PLAIN_LETTERS = str.maketrans({"ø": "o", "æ": "ae", "ð": "d", "þ": "th", "œ": "oe", "ł": "l"})
_LONGEST_TEXT = 400
_SHORTEST_PART = 4  # of a compound word
_JOINTS = ("", "s", "es", "n", "en", "e")

_SCALES = {"hundredths": 1e-2, "hundreds": 1e2, "thousands": 1e3, "hundred thousands": 1e5, "millions": 1e6}
_FRACTIONS = {"per cent": 1e2, "per mille": 1e3, "basis points": 1e4}
_PERIODS = {
    "yearly": 1.0, "half-yearly": 1 / 2, "quarterly": 1 / 4, "monthly": 1 / 12, "four-weekly": 1 / 13,
    "fortnightly": 1 / 26, "weekly": 1 / 52, "daily": 1 / 365.25,
}  # fmt: skip


def folded(text: str) -> str:
    """Lower case, without accents or invisible characters."""
    if text.isascii():
        return text.lower()
    parts = unicodedata.normalize("NFKD", text.casefold())
    return "".join(part for part in parts if unicodedata.category(part) not in ("Mn", "Cf")).translate(_PLAIN_LETTERS)


class Term(NamedTuple):
    """A word or a phrase as typed. It has no `concepts` if it is not known; a unit has a `value`."""

    text: str
    concepts: frozenset[str] = frozenset()
    value: float | None = None


@dataclass(frozen=True)
class Heading:
    terms: tuple[Term, ...]

    @cached_property
    def concepts(self) -> frozenset[str]:
        return frozenset().union(*(term.concepts for term in self.terms))

    def has(self, *concepts: str) -> bool:
        return not self.concepts.isdisjoint(concepts)

    @property
    def leftover(self) -> tuple[str, ...]:
        return tuple(term.text for term in self.terms if not term.concepts)

    def beyond(self, *allowed: str) -> tuple[str, ...]:
        """The words that say something else than these concepts. Empty if the whole heading is understood."""
        return tuple(term.text for term in self.terms if term.concepts.isdisjoint((*allowed, "connector")))

    def values(self, unit: str) -> tuple[float, ...]:
        """Every different 'scale', 'per' or 'period' that is named, in order."""
        return tuple(dict.fromkeys(term.value for term in self.terms if unit in term.concepts and term.value))

    @property
    def scale(self) -> float | None:
        """What to multiply by: 1000 for 'in thousands'."""
        return next(iter(self.values("scale")), None)

    @property
    def per(self) -> float | None:
        """What to divide by: 100 for '%'."""
        return next(iter(self.values("per")), None)

    @property
    def period(self) -> float | None:
        """In years. Of several, the first."""
        return next(iter(self.values("period")), None)

    @property
    def currencies(self) -> tuple[str, ...]:
        """As their ISO codes, so that '£' and 'GBP' are one."""
        named = (concept for term in self.terms for concept in sorted(term.concepts))
        return tuple(dict.fromkeys(name.split()[1] for name in named if name.startswith("currency ")))


class Vocabulary:
    """The topics' files are read when first needed."""

    def __init__(self, *topics: str) -> None:
        self.topics = topics
        self.read = lru_cache(maxsize=8192)(self._read)

    def words(self, *concepts: str) -> frozenset[str]:
        """The single words for any of these concepts, folded."""
        entries = self._entries.items()
        return frozenset(key[0] for key, held in entries if len(key) == 1 and not held.isdisjoint(concepts))

    def pattern(self, concept: str) -> str:
        """A regular expression for any of its entries, as they are written, in folded text."""
        entries = {folded(entry) for topic in self.topics for named, entry in _topic(topic) if named == concept}
        return "(?:{})".format("|".join(map(re.escape, sorted(entries, key=lambda entry: (-len(entry), entry)))))

    def accented(self) -> list[str]:
        """The words that a wrong code page would damage, as they are spelt."""
        found = (word for topic in self.topics for _, entry in _topic(topic) for word in _TOKEN.findall(entry))
        return list(dict.fromkeys(word for word in found if word.isalpha() and not word.isascii()))

    def knows(self, word: str) -> bool:
        return (folded(word),) in self._entries

    @cached_property
    def _entries(self) -> dict[tuple[str, ...], frozenset[str]]:
        found: dict[tuple[str, ...], set[str]] = defaultdict(set)
        for concept, entry in (pair for topic in self.topics for pair in _topic(topic)):
            entry = entry if entry.startswith("=") else folded(entry)
            found[(entry,) if "*" in entry or "=" in entry else tuple(map(_key, _TOKEN.findall(entry)))].add(concept)
        return {key: frozenset(concepts) for key, concepts in found.items()}

    @cached_property
    def _patterns(self) -> list[tuple[str, str, frozenset[str]]]:
        parts = ((key[0].partition("*"), held) for key, held in self._entries.items() if "*" in key[0])
        return [(start, end, held) for (start, _, end), held in parts]

    @cached_property
    def _longest(self) -> int:
        return max(map(len, self._entries))

    def _read(self, text: str) -> Heading:
        whole = _TOKEN.findall(unicodedata.normalize("NFC", text[:_LONGEST_TEXT]).replace("&", " and "))
        typed = [part for word in whole for part in self._parts(word)]
        keys, terms, at = list(map(_key, typed)), [], 0
        while at < len(keys):
            sizes = range(min(self._longest, len(keys) - at), 1, -1)
            size = next((size for size in sizes if tuple(keys[at : at + size]) in self._entries), 1)
            accented = self._entries.get((f"={typed[at].lower()}",))
            concepts = self._entries.get(tuple(keys[at : at + size])) or accented or self._by_pattern(keys[at])
            terms.append(Term(" ".join(typed[at : at + size]), concepts))
            at += size
        return Heading(tuple(_with_units(terms)))

    def _by_pattern(self, key: str) -> frozenset[str]:
        matches = (held for start, end, held in self._patterns if key.startswith(start) and key.endswith(end))
        return frozenset().union(*matches)

    def _parts(self, word: str) -> list[str]:
        """The words run together in 'MaleDeaths', or in 'Monatsrente' if both are known."""
        if self.knows(word) or not word.isalpha():
            return [word]
        if len(humps := _HUMP.split(word)) > 1:
            return [part for hump in humps for part in self._parts(hump)]
        for at in range(min(len(word), 30) - _SHORTEST_PART + 1, _SHORTEST_PART - 1, -1):
            for joint in _JOINTS if self.knows(word[:at]) else ():
                ending = word[at + len(joint) :]
                if word[at:].lower().startswith(joint) and len(ending) >= _SHORTEST_PART - 1 and self.knows(ending):
                    return [word[:at], ending]
        return [word]


@cache
def _topic(name: str) -> list[tuple[str, str]]:
    tables = tomllib.loads(Path(__file__).with_name(f"{name}.toml").read_text(encoding="utf-8"))
    return [
        (concept, entry)
        for concept, languages in tables.items()
        for entries in languages.values()
        for entry in map(str.strip, entries.split(","))
        if entry
    ]


def _key(token: str) -> str:
    return re.sub(r"\D", "", folded(token)) if token[0].isdigit() else folded(token)


def _with_units(terms: list[Term]) -> Iterator[Term]:
    """Units depend on their neighbours: 'per 1000' divides, 'in 1000' multiplies, and 'm' is millions only as '£m'."""
    money = [any(concept.startswith("currency") for concept in term.concepts) for term in terms]
    for at, (text, concepts, _) in enumerate(terms):
        after_per = at > 0 and "for each" in terms[at - 1].concepts
        beside_money = any(money[max(at - 1, 0) : at + 2]) and not after_per
        power = float(_key(text)) if re.fullmatch(r"10+", _key(text)) else None
        scale = next((value for name, value in _SCALES.items() if name in concepts), None)
        scale = scale or (1e6 if "millions of money" in concepts and beside_money else None)
        fraction = next((value for name, value in _FRACTIONS.items() if name in concepts), None)
        period = next((value for name, value in _PERIODS.items() if name in concepts), None)
        if text in ("k", "K") and at and terms[at - 1].text in ("u", "U"):
            yield Term(text)  # U.K.
        elif after_per and (power or scale):
            yield Term(text, frozenset({"per"}), scale or power)
        elif fraction:
            yield Term(text, concepts | {"per"}, fraction)
        elif scale:
            yield Term(text, concepts | {"scale"}, scale)
        elif period:
            yield Term(text, concepts | {"period"}, period)
        elif money[at]:
            yield Term(text, concepts | {"currency"})
        else:
            yield Term(text, concepts - {"millions of money"} | ({"connector"} if "for each" in concepts else set()))
