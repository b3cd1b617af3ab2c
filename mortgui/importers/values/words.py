"""What the headings, titles and names around a table of deaths or exposures say."""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from mortgui.importers.values.vocabulary import Heading, Term, Vocabulary, folded

WORDS = Vocabulary("common", "units", "counts")
_COMMON = Vocabulary("common")
AGE, YEAR, SEX = (_COMMON.words(concept) for concept in ("age", "year", "sex"))

_MEASURES = ("deaths", "exposure", "population", "lives", "rates", "probabilities")
_TYPES = ("initial", "central", "start-of-year", "end-of-year")
_DATES = ("january", "midsummer", "december", "ordinal")
_UNITS = ("scale", "per", "period", "currency")
_PLAIN = (
    *_MEASURES, *_TYPES, *_DATES, *_UNITS, "age", "year", "sex", "male", "female", "total", "value", "amounts",
    "by number", "mortality", "filler", "birthday", "reached",
)  # fmt: skip
_BIRTHDAYS = ("nearest", "next", "last")
_NEAR = 6  # words
_SYMBOLS = {
    "d": "deaths", "dx": "deaths", "dxt": "deaths", "e": "exposure", "ex": "exposure", "ext": "exposure",
    "exp": "exposure", "ec": "exposure", "exc": "exposure", "m": "rates", "q": "probabilities",
}  # fmt: skip
_NUMBERING = re.compile(r"(?i)\b(table|sheet|feuil|tabelle|hoja|blad|foglio|frame|range) ?\d+|\b\dx\d+|_\dx\d+")
_TOKEN = re.compile(r"[^\W\d_]+|\d+")


class Meaning(NamedTuple):
    """What a heading, a title or a name says.

    `basis` is a type of exposure, or 'exposure' if only that word was used, which is taken to mean central. `scale`
    multiplies a count and `per` divides a rate. `weight` is 'lives' or 'amounts', and `ages` how age is counted.
    `everyone` is whether it speaks of a total. `rest` is the words left over, which may name a population, and `odd`
    the units and numbers that could not be applied.
    """

    measure: str | None = None
    sex: str | None = None
    basis: str | None = None
    scale: float | None = None
    rest: str = ""
    per: float | None = None
    weight: str | None = None
    ages: str | None = None
    everyone: bool = False
    odd: str = ""

    def over(self, other: "Meaning") -> "Meaning":
        """This, with its gaps filled from `other`, whose basis and units do not carry to another measure."""
        if self.measure and other.measure and self.measure != other.measure:
            other = other._replace(basis=None, scale=None, per=None)
        if self.basis == "exposure" and other.basis == "initial":
            return self._replace(basis=None).over(other)
        return Meaning._make(mine or theirs for mine, theirs in zip(self, other, strict=True))


def without_code(text: str) -> str:
    """'Victoria' from '2: Victoria'."""
    return re.sub(r"^\w{1,12}: +(?=\S)", "", text)


@lru_cache(maxsize=8192)
def read(text: str) -> Heading:
    """Outside brackets, a capital MN or MO is a place sooner than a unit, and a K or a 1,000 could be anything."""
    heading = WORDS.read(_NUMBERING.sub(" ", text[:400]))
    marked = "|".join(re.findall(r"[(\[][^)\]]*|[×*] ?[\d ,.]+|, ?[\w ,.]{1,5}$", text[:400].replace("^", " ")))
    is_rate = heading.has("rates", "probabilities")

    def is_unsure(before: Term, term: Term) -> bool:
        unit = not term.concepts.isdisjoint(("scale", "period")) and "year" not in term.concepts
        led = "unit" in before.concepts or folded(before.text) in ("in", "en", "em", "i")
        bare = re.fullmatch(r"[A-Z]{1,2}" if is_rate else r"[A-Z]{1,2}|1[\d ,.]+", term.text)
        return bool(unit and bare and not led and term.text not in marked)

    return Heading(tuple(Term(term.text) if is_unsure(before, term) else term for before, term in _pairs(heading)))


@lru_cache(maxsize=4096)
def tokens(text: str) -> tuple[str, ...]:
    return tuple(folded(word) for term in read(text).terms for word in _TOKEN.findall(term.text))


def count_known(text: str) -> int:
    return sum(len(word) > 1 and WORDS.knows(word) for word in _TOKEN.findall(text) if not word.isascii())


@lru_cache(maxsize=4096)
def meaning(text: str, measure: str | None = None) -> Meaning:
    """`measure` is for a text that names it only by a symbol."""
    heading = read(text)
    measure = measure or _measure(heading)
    period = _time_unit(heading) if measure == "exposure" else None
    basis = _basis(heading, measure)
    if measure == "exposure" and not heading.has("population") and not _only_lives(heading):
        basis = basis or "exposure"
    scale = (heading.scale or 1) * period if period else heading.scale
    ages = _age_definition(heading, measure)
    return Meaning(
        measure, _sex(heading, text), basis, scale, _rest(heading, text, ages), heading.per, _weight(heading), ages,
        heading.has("total"), " ".join(_odd(heading, measure, timed=bool(period))),
    )  # fmt: skip


def _pairs(heading: Heading) -> Iterator[tuple[Term, Term]]:
    """Each term, after the one before it."""
    return zip((Term(""), *heading.terms), heading.terms, strict=False)


def _sex(heading: Heading, text: str) -> str | None:
    both = any("total" in before.concepts and "sex" in term.concepts for before, term in _pairs(heading))
    if both or re.search("all persons|deux sexes|ambos os sexos", folded(text)) or is_total(text):
        return "total"
    sexes = [sex for sex in ("male", "female") if heading.has(sex)]
    return sexes[0] if len(sexes) == 1 else None


def _only_lives(heading: Heading) -> bool:
    return heading.has("lives") and not heading.has("exposure") and not _symbol(heading)


def _measure(heading: Heading) -> str | None:
    """'mixed' if it speaks of several, and 'derived' for figures worked out from the data."""
    counts = {name for name in ("deaths", "exposure") if heading.has(name)}
    lives, for_each = False, False
    for before, term in _pairs(heading):
        if not term.concepts.isdisjoint(("population", "lives", "exposure")):
            # 'Total population, deaths' and 'Deaths (lives)' are deaths.
            lives, per = True, bool(before.concepts & {"per", "for each"}) and before.text != "/"
            whose = per or folded(before.text) in ("total", "civilian", "national")
            for_each |= per
            if not whose and ("lives" not in term.concepts or heading.has("conjunction")):
                counts.add("exposure")
    if heading.has("derived"):
        return "derived"
    if heading.has("probabilities"):
        return "probabilities"
    if heading.has("rates"):
        return "mixed" if len(counts) > 1 and not for_each else "rates"
    if heading.has("per cent") and counts:
        return "derived"  # a share of the total
    if (heading.per or for_each) and (counts == {"deaths"} or for_each or (heading.has("mortality") and not counts)):
        return "rates"
    if len(counts) > 1:
        return "mixed"
    return counts.pop() if counts else "exposure" if lives else None


def _time_unit(heading: Heading) -> float | None:
    """In years, for 'Exposure (days)' but not for 'Exposure over 12 months', 'by month' or 'Monthly exposure'."""
    for before, term in _pairs(heading) if heading.has("exposure") or _symbol(heading) else ():
        counts_them = before.text.isdigit() and "scale" not in before.concepts
        led = counts_them or folded(before.text) in ("by", "per", "par", "por", "nach", "of", "the", "each")
        adjective = re.search(r"(ly|lich|liche|uel|uelle|ual|ile|lijkse?)$", folded(term.text))
        if "period" in term.concepts and term.value != 1 and not led and not adjective:
            return term.value
    return None


def _days(heading: Heading) -> Iterator[tuple[int, str]]:
    """Where a day of the year is named, and the type of exposure that a population counted then is."""
    terms = [(at, term) for at, term in enumerate(heading.terms) if "ordinal" not in term.concepts]
    terms = [(at, term) for at, term in terms if folded(term.text) not in ("de", "of", "/")]
    numbers = [int(term.text) if re.fullmatch(r"[0-9]{1,2}", term.text) else None for _, term in terms]
    for index, (at, term) in enumerate(terms):
        before, after = numbers[index - 1] if index else None, next(iter(numbers[index + 1 :]), None)
        start = terms[index - 1][0] if before else at
        if ("january" in term.concepts and (before or after or 1) == 1) or (before, numbers[index]) == (1, 1):
            yield start, "start-of-year"
        elif ("december" in term.concepts and (before or after) == 31) or (before, numbers[index]) == (31, 12):
            yield start, "end-of-year"
        elif "midsummer" in term.concepts or (before, numbers[index]) in ((30, 6), (1, 7)):
            yield start, "central"
        else:
            yield from ((at, name) for name in _TYPES if name in term.concepts)


def _basis(heading: Heading, measure: str | None) -> str | None:
    """Not from 'Initial results', nor from the dates of a study 'from 1 January 2000'."""
    found = sorted({name for _, name in _days(heading)}, key=_TYPES.index)
    dated = any(re.fullmatch(r"\d{4}", term.text) and "scale" not in term.concepts for term in heading.terms)
    if {"start-of-year", "end-of-year"} <= set(found):
        found = [name for name in found if not name.endswith("year")]
    if heading.has("population", "lives") and not heading.has("exposure"):
        return next(iter(found), None)
    if heading.has("exposure") or measure == "exposure":
        return next((basis for basis in found if not (dated and basis.endswith("year"))), None)
    bare = all(word.isdigit() for word in heading.beyond(*_TYPES, *_DATES, "year"))
    return found[0] if found and bare and not dated else None


def _age_definition(heading: Heading, measure: str | None) -> str | None:
    """One of `_BIRTHDAYS`, 'reached', or the age on a day: 'start-of-year' or 'end-of-year'."""
    if heading.has("reached") and (heading.has("age") or not heading.beyond("reached", "year")):
        return "reached"
    days = {at: name for at, name in _days(heading) if name.endswith("year")}
    if measure != "mixed" and len(set(days.values())) == 1:
        at = min(days)
        lead = Heading(heading.terms[:at])
        while lead.terms and not Heading(lead.terms[-1:]).beyond("year", "last", "birthday"):
            lead = Heading(lead.terms[:-1])
        dated = measure == "deaths" and any(re.fullmatch(r"\d{4}", term.text) for term in heading.terms[at : at + 4])
        if Heading(lead.terms[-1:]).has("age") and not dated and not _is_age_start(heading, at):
            return days[at]
    # Not in 'deaths at ages over 100 are based on estimates rounded to the nearest ten'.
    spoken = [at for at, term in enumerate(heading.terms) if not term.concepts.isdisjoint(("age", "birthday"))]
    near = Heading(tuple(term for at in spoken for term in heading.terms[max(at - _NEAR, 0) : at + _NEAR + 1]))
    return next((name for name in _BIRTHDAYS if near.has(name)), None)


def _is_age_start(heading: Heading, at: int) -> bool:
    """'AgeStart' and 'AgeEnd' bound a band."""
    return len(heading.terms) == 2 and at == 1 and folded(heading.terms[1].text) in ("start", "end")


def _weight(heading: Heading) -> str | None:
    """A currency is the unit, unless it comes with a sum: 'pensions over £5,000'."""
    sums = any(term.text[0].isdigit() and not term.concepts for term in heading.terms)
    lives = heading.has("lives", "by number")
    amounts = heading.has("amounts") or (heading.has("currency") and not sums)
    return None if lives == amounts else "lives" if lives else "amounts"


def _rest(heading: Heading, text: str, ages: str | None) -> str:
    def is_country(term: Term) -> bool:
        coded = len(term.text) == 2 and term.text.isupper() and (not text.isupper() or len(heading.terms) == 1)
        return coded and (term.text in ("AR", "NO") or term.concepts <= {"connector", "conjunction", "december"})

    plain = {*_PLAIN, *(_BIRTHDAYS if ages else ())}
    kept = [
        term for term in heading.terms
        if is_country(term) or (
            term.concepts.isdisjoint(plain) and folded(term.text) not in ("country", "region", "person", "/")
            and not (term.text.isdigit() and len(term.text) > 2)
        )
    ]  # fmt: skip

    def joins(term: Term) -> bool:
        return not term.concepts.isdisjoint(("connector", "conjunction")) and not is_country(term)

    while kept and (joins(kept[0]) or kept[0].text[0].isdigit()):
        kept.pop(0)
    while kept and (joins(kept[-1]) or (kept[-1].text.isdigit() and all(t.text.isdigit() for t in kept))):
        kept.pop()
    return " ".join(term.text for term in kept)


def _odd(heading: Heading, measure: str | None, *, timed: bool) -> Iterator[str]:
    dated = any(True for _ in _days(heading))
    for before, term in _pairs(heading):
        unused_period = "period" in term.concepts and term.value != 1 and not timed and before.text != "12"
        unused_scale = "scale" in term.concepts and term.value != heading.scale
        unused_month = not dated and term.concepts in ({"january"}, {"december"})
        number = not term.concepts and re.fullmatch(r"1[0 ,.]+", term.text)
        if (
            unused_period
            or unused_scale
            or unused_month
            or number
            or ("per" in term.concepts and measure == "exposure")
        ):
            yield term.text


def _symbol(heading: Heading) -> str | None:
    named = (*(name for name in _PLAIN if name != "filler"), "connector")
    letters = [term.text for term in heading.terms if term.concepts.isdisjoint(named) or folded(term.text) == "d"]
    return _SYMBOLS.get(folded("".join(word for word in letters if not word.isdigit())))


def symbol(text: str) -> str | None:
    """The measure that a heading or a name such as 'Dx' or 'E_male' stands for."""
    return None if re.search(r"(?i)\bd['’]\w", text) else _symbol(read(text))


def is_total(text: str) -> bool:
    heading = read(without_code(text))
    return heading.has("total") and not heading.beyond("total", "sex", "age", "year")


def mentions_total(text: str) -> bool:
    return read(text).has("total")


def is_unknown(text: str) -> bool:
    return read(text).has("unknown")


def is_remark(line: str) -> bool:
    """A footnote or a credit, which is no title of the table below it."""
    start = r"(last|latest|updated|published|data extracted|contents|stand:)(?!\w)|\d+[.)] |[*©•]"
    first = Heading(read(line).terms[:1])
    credit = first.has("remark") and not re.match(r"status|freq", folded(line))
    return len(line) > 200 or credit or bool(re.match(start, folded(line)))


def other_table(text: str) -> str | None:
    return next((kind for kind in ("a life table", "life expectancies", "births") if read(text).has(kind)), None)


@lru_cache(maxsize=4096)
def role_of(heading: str) -> str | None:
    """What a column of labels is, by its heading."""
    said, spelt = read(heading), tokens(heading)
    if said.has("cohort") or (said.has("birth") and said.has("year")):
        return "cohort"
    if "open" in spelt:
        return "open"
    if said.has("individual", "code") and not said.beyond("individual", "code", "value", "filler"):
        return "individual"
    if said.has("age") or spelt == ("x",):
        return "age"
    if said.has("code") and not said.has("sex", "region", "year"):
        return "remark"
    role = next(
        (role for role in ("sex", "unit", "remark", "year", "region", "measure", "value") if said.has(role)), None
    )
    return role or ("year" if spelt == ("t",) else None)


def qualifiers(heading: str, role: str) -> Sequence[str]:
    """The words of a heading of ages, years or sexes that may make it another's, or another time's."""
    allowed: tuple[str, ...] = ("year", "filler", "axis", "code", "value", "deaths", "population", "exposure", role)
    said = read(heading)
    if role == "year":
        return [word for word in said.beyond(*allowed, *_DATES, *_TYPES, "period") if not word.isdigit()]
    if role == "age":
        allowed += (*_BIRTHDAYS, "birthday", "reached", "yearly", "sex", "male", "female", *_DATES, *_TYPES)
    return [word for word in said.beyond(*allowed) if not word.isdigit()]


def with_letter(text: str, letters: dict[str, str]) -> Meaning:
    """The meaning of a short heading or name, in which initials of the sexes and symbols count too."""
    terms = read(text).terms
    initials = [folded(term.text) for term in terms if folded(term.text) in letters]
    if initials:
        text = " ".join(term.text for term in terms if folded(term.text) not in letters)
    said, heading = meaning(text), read(text)
    if not heading.has(*(name for name in _MEASURES if name != "lives"), "derived") and (measure := symbol(text)):
        said = meaning(text, measure)._replace(rest="")
    return said._replace(sex=said.sex or letters[initials[0]]) if initials else said
