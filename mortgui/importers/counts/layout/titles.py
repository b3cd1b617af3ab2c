"""What the text around a table says of it: titles, headings between blocks, and the names of its sheet and file."""

import re
from dataclasses import dataclass, replace

from mortgui.importers.counts import hmd
from mortgui.importers.values import words
from mortgui.importers.values.ages_and_years import Span, year_within
from mortgui.importers.values.words import Meaning

_BY_COHORT = re.compile(r"\(cohort|by (birth )?cohort|birth cohorts?|cohort (\dx|death|exposure|rate)|par generation")
_BY_BIRTH_YEAR = re.compile("year of birth|efter fodelsear")


@dataclass(frozen=True)
class Title:
    """Each heading replaces only what it speaks of, so 'Females' under 'Wales' is still Wales."""

    said: Meaning = Meaning()  # noqa: RUF009
    population: str = ""
    year: Span | None = None
    other_table: str | None = None
    by_cohort: bool = False
    by_birth_year: bool = False
    caption: str = ""  # the line that named the measure
    general: Meaning = Meaning()  # noqa: RUF009  # what lines that name no measure said of sex, weights and ages

    def then(self, line: str) -> "Title":
        if not line or words.is_remark(line):
            return self
        line = re.split(r"(?i)\s*last\s*mo", line)[0]
        said = words.meaning(line)
        if said.measure == "mixed":
            said = said._replace(measure=None)
        if said.rest.count(" ") > 4:
            said = said._replace(rest="")
        other = words.other_table(line)
        fresh = replace(self, other_table=None, by_cohort=False) if said.measure else self
        general = self.general if said.measure and said.weight != "lives" else _general(said).over(self.general)
        before = self.said
        if said.measure and before.measure not in (None, said.measure):
            before = before._replace(weight=general.weight, ages=general.ages, everyone=False)
            before = before._replace(sex=general.sex) if said.everyone else before  # 'Male deaths', 'Total population'
        return Title(
            said.over(before),
            hmd.stated_population(line) or self.population,
            year_within(line) or self.year,
            (other if other == "a life table" or not said.measure else None) or fresh.other_table,
            bool(_BY_COHORT.search(words.folded(line))) or fresh.by_cohort,
            bool(_BY_BIRTH_YEAR.search(words.folded(line))) or self.by_birth_year,
            line if said.measure else self.caption,
            general,
        )


def _general(said: Meaning) -> Meaning:
    return Meaning(sex=said.sex, weight=said.weight, ages=said.ages)


def name_meaning(name: str, initials: dict[str, str]) -> Meaning:
    name = re.sub(r"(?<![^\W_])\d\d[a-z]{2}(?![^\W_])", " ", name)  # Statistics Finland's codes name nobody
    said = words.with_letter(name, initials)
    if said.measure == "rates" and words.symbol(name):  # a lone M is more often males
        said = words.meaning(name)
    if not said.sex and "total" in words.tokens(name) and said.measure and not said.rest:
        said = said._replace(sex="total")
    return said._replace(measure=None) if said.measure == "mixed" else said
