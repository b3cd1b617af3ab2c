"""The usual words for things, in English, French, German, Spanish and Dutch."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


AGE = _words("age ages aged alter altersjahre altersjahr lebensalter edad edades leeftijd leeftijden")
YEAR = _words(
    "year years yr period time date annee annees an jahr jahre kalenderjahr berichtsjahr zeit ano anos anio ejercicio "
    "periodo jaar jaren kalenderjaar periode perioden"
)
_COHORT = _words("cohort cohorts cohorte kohorte generation geburtsjahr geburtsjahrgang jahrgang geboortejaar yob")
_BIRTH = _words("birth born naissance nacimiento")
SEX = _words("sex sexes gender sexe genre geschlecht sexo genero geslacht")
_REGION = _words(
    "region regions country countries geo geography area state province county location territory nation scheme "
    "portfolio popname pays departement land bundesland gebiet pais provincia comunidad regio provincie gemeente"
)
_MEASURE = _words("measure variable indicator statistic quantity item mesure indicateur merkmal medida onderwerp")
_VALUE = _words("value values count counts number n valeur nombre wert anzahl valor numero waarde aantal")
_REMARK = _words("note notes flag flags status comment comments footnote footnotes unit units freq frequency source id")

_SEXES = {
    "male": _words(
        "male males men boys homme hommes masculin mann manner maenner mannlich maennlich hombre hombres varones "
        "varon masculino mannen mannelijk"
    ),
    "female": _words(
        "female females women woman girls femme femmes feminin frau frauen weiblich mujer mujeres femenino vrouw "
        "vrouwen vrouwelijk"
    ),
}
_TOTAL = _words(
    "total totals all both persons unisex ensemble tous insgesamt gesamt zusammen summe ambos todas todos totaal "
    "alle sum subtotal"
)
_UNKNOWN = re.compile(r"unknown|\bunk\b|not stated|\bns\b|unspecified|inconnu|unbekannt|desconocid|no consta|onbekend")

_DEATHS = _words(
    "death deaths dth dths died dead claims deces decedes dc morts gestorbene sterbefalle sterbefaelle "
    "todesfalle todesfaelle "
    "tote verstorbene defunciones muertes fallecidos fallecimientos sterfte sterfgevallen overledenen overlijdens doden"
)
_EXPOSURE = _words(
    "exposure exposures exposed expo expos etr personyears exposition expositions exposicion exposiciones expuestos "
    "blootstelling expositie personenjahre risikojahre persoonsjaren"
)
_POPULATION = _words(
    "population populations pop pops popn lives inforce effectif effectifs bevolkerung bevoelkerung bestand "
    "einwohner poblacion bevolking inwoners"
)
_RATES = _words(
    "rate rates mx mxt taux sterberate sterberaten sterbeziffer sterbeziffern tasa tasas sterftecijfer sterftecijfers"
)
_PROBABILITIES = _words(
    "qx qxt probability probabilities quotient quotients sterbewahrscheinlichkeit probabilidad "
    "sterftekans sterftekansen"
)
_DERIVED = _words("expected fitted log ln logmx improvement standardised standardized ratio percent change cumulative")
_SYMBOLS = {
    "d": "deaths", "dx": "deaths", "dxt": "deaths", "e": "exposure", "ex": "exposure", "ext": "exposure",
    "exp": "exposure", "ec": "exposure", "exc": "exposure", "m": "rates", "q": "probabilities",
}  # fmt: skip

_CONNECTORS = _words("and of by in at on the for to per et de du des la le par au und nach der am y por en van naar op")
_FILLER = _words(
    "data dataset table tables sheet feuil tabelle hoja blad book dataframe frame pasted range single calendar code "
    "labels risk risque riesgo central initial mid midyear mean average estimate estimates estimated registrations "
    "registered observed actual obs crude size mortality mortalite mortalidad start end january december jan dec "
    "thousands combined annual attained last birthday resident usual hmd csv country region x t draft final copy "
    "valuation results experience txt lexis provisional prov revised person months days"
)
_KNOWN = AGE.union(YEAR, SEX, _VALUE, _TOTAL, _DEATHS, _EXPOSURE, _POPULATION, _RATES, _PROBABILITIES, *_SEXES.values())

_BASES = {
    "initial": r"\binitiale?\b|\binicial\b",
    "central": r"\b(central|mean|average|mid|midyear|moyenne|mittlere|durchschnitt\w*|media|gemiddelde)\b|"
    r"\bjul[yi]|june",
    "start-of-year": r"\b0?1 (st |er |de )?(jan|enero)|\bjan(uary)? 1\b|(start|beginning) of (the )?year|jahresanfang|"
    r"opening|population size (abridged|1 year)",
    "end-of-year": r"\b31 (st |de )?(de[cz]|dic|12\b)|\bdec(ember)? 31\b|end of (the )?year|year end\b|"
    r"closing|jahresende",
}
_OTHER_TABLES = {
    "a life table": r"life ?tables?|ltper|ltcoh|sterbetafel|tables? de mortalite|"
    r"tablas? de mortalidad|overlevingstafel",
    "life expectancies": r"life expectanc|\be 0 (per|coh)|esperance de vie|lebenserwartung|esperanza de vida",
    "births": r"\bbirths\b|naissances|geburten|nacimientos|geboorten",
}
_TOKEN = re.compile(r"[^\W\d_]+|\d+")


class Meaning(NamedTuple):
    """What a heading, a title or a name says. `rest` is what is left over, which may name a population.

    `basis` is a type of exposure, or 'exposure' if only that word was used, which is taken to mean central.
    """

    measure: str | None = None
    sex: str | None = None
    basis: str | None = None
    scale: float | None = None
    rest: str = ""

    def over(self, other: "Meaning") -> "Meaning":
        """This, with its gaps filled from `other`, whose basis and scale do not carry to another measure."""
        if self.measure and other.measure and self.measure != other.measure:
            other = other._replace(basis=None, scale=None)
        if self.basis == "exposure" and other.basis == "initial":
            return self._replace(basis=None).over(other)
        return Meaning._make(mine or theirs for mine, theirs in zip(self, other, strict=True))


def folded(text: str) -> str:
    """Lower case, without accents or invisible characters."""
    parts = unicodedata.normalize("NFKD", text.casefold())
    return "".join(part for part in parts if unicodedata.category(part) not in ("Mn", "Cf"))


def without_code(text: str) -> str:
    """'Victoria' from '2: Victoria'."""
    return re.sub(r"^\w{1,12}: +(?=\S)", "", text)


def _spelt(text: str) -> list[str]:
    text = unicodedata.normalize("NFC", text).replace("&", " and ")
    text = re.sub(r"(?i)(person|life)[-_ ]?years|years[_ ]lived|personnes[- ]ann[ée]es", "personyears", text)
    text = re.sub(r"(?i)\bin[-_ ]force", "inforce", text)
    parts = _TOKEN.findall(re.sub(r"(?i)\b(table|sheet|feuil|tabelle|hoja|blad|frame|range) ?\d+|\dx\d+", " ", text))
    return [each for part in parts for each in _humps(part)]


def _humps(word: str) -> list[str]:
    """The words run together in 'MaleDeaths', or in 'MALEDEATHS' if both are known."""
    if folded(word) in _KNOWN or folded(word) in _REGION:
        return [word]
    halves = ([word[:at], word[at:]] for at in range(4, min(len(word), 24) - 2))
    known = (pair for pair in halves if _KNOWN.issuperset(map(folded, pair)))
    return next(known, None) or re.split(r"(?<=[a-z])(?=[A-Z])", word)


@lru_cache(maxsize=4096)
def tokens(text: str) -> tuple[str, ...]:
    return tuple(map(folded, _spelt(text[:400])))


def count_known(text: str) -> int:
    return sum(folded(word) in _KNOWN for word in _TOKEN.findall(text) if not word.isascii())


@lru_cache(maxsize=4096)
def meaning(text: str) -> Meaning:
    said = tokens(text)
    sexes = [sex for sex, known in _SEXES.items() if known.intersection(said)]
    sex = sexes[0] if len(sexes) == 1 else None
    phrase = " ".join(said)
    if re.search("both sexes|all persons|ambos sexos|deux sexes", phrase) or (said and is_total(text)):
        sex = "total"
    measure = _measure(said)
    basis = _basis(said)
    if measure == "exposure" and _EXPOSURE.intersection(said):
        basis = basis or "exposure"
    unit = _time_unit(phrase) if measure == "exposure" else None
    return Meaning(measure, sex, basis, unit or _scale(phrase, text), _rest(text))


def _time_unit(phrase: str) -> float | None:
    """In years, for 'Exposure (days)' but not for 'Exposure over 12 months'."""
    unit = re.search(r"\b(?:exposure|exposed|risk|person|life|in) (months|days)\b|^(months|days) ", phrase)
    return {"months": 1 / 12, "days": 1 / 365.25}[unit[1] or unit[2]] if unit else None


def _basis(said: tuple[str, ...]) -> str | None:
    """Not from 'Initial results', nor from the dates of a study 'from 1 January 2000'."""
    phrase = " ".join(said)
    found = [basis for basis, pattern in _BASES.items() if re.search(pattern, phrase)]
    dated = re.search(r"\d{4}", phrase)
    if _POPULATION.intersection(said):
        return None if {"start-of-year", "end-of-year"} <= set(found) or not found else found[0]
    if _EXPOSURE.intersection(said):
        return next((basis for basis in found if not (dated and basis.endswith("year"))), None)
    bare = set(said) <= {"initial", "central", "mid", "start", "end", "of", "year"} or re.match(r"0?1 |31 ", phrase)
    return found[0] if found and bare and not dated else None


def _measure(said: tuple[str, ...]) -> str | None:
    """'mixed' if it speaks of several, and 'derived' for figures worked out from the data."""
    phrase = " ".join(said)
    counts = [name for name, known in (("deaths", _DEATHS), ("exposure", _EXPOSURE)) if known.intersection(said)]
    if _POPULATION.intersection(re.sub(r"(total|civilian|national|000) population", "", phrase).split()):
        counts = list(dict.fromkeys([*counts, "exposure"]))
    if _DERIVED.intersection(said) or re.search(r"\b(mean|average|median) age\b", phrase):
        return "derived"
    if _PROBABILITIES.intersection(said) or re.search(r"\bq x\b", phrase):
        return "probabilities"
    if _RATES.intersection(said) or re.search(r"\bm x\b", phrase) or (counts == ["deaths"] and " per 1" in phrase):
        return "mixed" if len(counts) > 1 else "rates"
    if len(counts) > 1:
        return "mixed"
    return counts[0] if counts else "exposure" if _POPULATION.intersection(said) else None


def _scale(phrase: str, text: str) -> float | None:
    if match := re.search(r"\b(?:per|pour|je|pro|por) (10* ?0*|thousand|mille|mil)\b", phrase):
        return float(match[1].replace(" ", "")) if match[1][0] == "1" else 1000.0
    thousands = re.search(r"\b(thousands|milliers|tausend|miles|duizenden|x 1 ?000|in 1 ?000)\b", phrase)
    if re.search(r"\b(millions|millionen|millones|miljoenen)\b", phrase):
        return 1e6
    return 1000.0 if thousands or re.search(r"['’(£$€]000s?\b|\b000s|‰", text) else None


def _rest(text: str) -> str:
    kept = [
        word for word in _spelt(text[:400])
        if not (folded(word) in _KNOWN or folded(word) in _FILLER or (word.isdigit() and len(word) > 2))
    ]  # fmt: skip
    while kept and (folded(kept[0]) in _CONNECTORS or kept[0].isdigit()):
        kept.pop(0)
    while kept and folded(kept[-1]) in _CONNECTORS:
        kept.pop()
    return " ".join(kept)


def symbol(text: str) -> str | None:
    """The measure that a heading or a name such as 'Dx' or 'E_male' stands for."""
    said = [word for word in tokens(text) if word not in _KNOWN and not word.isdigit()]
    return _SYMBOLS.get("".join(said))


def is_total(text: str) -> bool:
    said = set(tokens(without_code(text)))
    return bool(said & _TOTAL) and said <= _TOTAL | SEX | AGE | YEAR | _CONNECTORS | {"grand", "las", "les", "sexos"}


def mentions_total(text: str) -> bool:
    return bool(_TOTAL.intersection(tokens(text)))


def is_unknown(text: str) -> bool:
    return bool(_UNKNOWN.search(folded(text)))


def is_remark(line: str) -> bool:
    """A footnote or a credit, which says nothing of the table below it."""
    start = r"(sources?|notes?|quelle|fuente|bron|last|updated|published|data extracted|contents)\b|\d+[.)] |[*©•]"
    return len(line) > 200 or bool(re.match(start, folded(line)))


def other_table(text: str) -> str | None:
    phrase = " ".join(tokens(text))
    return next((kind for kind, pattern in _OTHER_TABLES.items() if re.search(pattern, phrase)), None)


@lru_cache(maxsize=4096)
def role_of(heading: str) -> str | None:
    """What a column of labels is, by its heading."""
    said = set(tokens(heading))
    if said & _COHORT or (said & _BIRTH and said & YEAR):
        return "cohort"
    if "open" in said:
        return "open"
    if (said & AGE and not said & {"mean", "average", "median"}) or said == {"x"}:
        return "age"
    named = (("sex", SEX), ("remark", _REMARK), ("year", YEAR), ("region", _REGION), ("measure", _MEASURE))
    role = next((role for role, known in (*named, ("value", _VALUE)) if said & known), None)
    return role or ("year" if said == {"t"} else None)


def sex_letters(texts: Iterable[str]) -> dict[str, str]:
    """Initials mean a sex only in pairs: M is male beside F, but female beside the Spanish H. So too Man."""
    present = {word for text in texts for word in tokens(text)}
    for male, female in map(str.split, ("m f", "m w", "m v", "h f", "h m", "man vrouw", "man woman")):
        if {male, female} <= present:
            return {male: "male", female: "female", "t": "total"}
    return {}


def with_letter(text: str, letters: dict[str, str]) -> Meaning:
    """The meaning of a short heading or name, in which initials and symbols count too."""
    initials = [word for word in tokens(text) if word in letters]
    if initials:
        text = " ".join(word for word in _spelt(text) if folded(word) not in letters)
    said = meaning(text)
    if not said.measure and (measure := symbol(text)):
        said = said._replace(measure=measure, basis="exposure", rest="")
    return said._replace(sex=said.sex or letters[initials[0]]) if initials else said


def sexes_of(labels: list[str], heading: str = "") -> list[str | None]:
    """The sex that each label of a column stands for. In Spanish, M alone may be masculino or mujer."""
    letters = sex_letters(labels) or {"m": "male", "man": "male", "f": "female", "t": "total"}
    if "sexo" in tokens(heading) and "f" not in map(folded, labels):
        men = {"h": "male", "v": "male", "t": "total"}
        letters = men | {"m": "female"} if {"h", "v"}.intersection(map(folded, labels)) else men
    plain = [without_code(label) for label in labels]
    both = [all(known.intersection(tokens(label)) for known in _SEXES.values()) for label in plain]
    return [
        "total" if mixed else letters.get(folded(label).strip("_.")) or meaning(label).sex
        for label, mixed in zip(plain, both, strict=True)
    ]
