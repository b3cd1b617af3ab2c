"""What a column's figures are, from all that the user, the headings, the titles and the names say."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import Any

from mortgui.findings import Finding, doubt
from mortgui.importers.corrections import ImportOptions, split_roles
from mortgui.importers.counts import hmd
from mortgui.importers.counts.layout.column_roles import Columns, given_meaning
from mortgui.importers.counts.layout.row_labels import RowGroup
from mortgui.importers.counts.layout.table_start import Head
from mortgui.importers.counts.layout.titles import Title, name_meaning
from mortgui.importers.counts.pieces import Names, Piece
from mortgui.importers.files.sheet import Sheet, quoted, shown
from mortgui.importers.values import words
from mortgui.importers.values.words import Meaning
from mortgui.wording import listed

_CONVERTED = ("initial", "start-of-year", "end-of-year")
_RATES = ("rates", "probabilities")


@dataclass
class Describer:
    sheet: Sheet
    options: ImportOptions
    initials: dict[str, str]

    def __post_init__(self) -> None:
        self.roles = split_roles(self.option("roles") or "")
        self.given = given_meaning(self.roles.get("", ""))
        self.sheet_says = name_meaning(self.sheet.name, self.initials)
        self.file_says = name_meaning(self.sheet.stem, self.initials)

    def option(self, name: str) -> Any:
        return self.options.value_for(name, self.sheet.address)

    def check(self, text: str) -> Finding:
        return doubt(f"Check {self.sheet.label}: {text}", self.sheet.label)

    def meaning(self, head: Head, column: Meaning, group: RowGroup, title: Title, notes: list[str]) -> Meaning:
        inside = column.over(group.said)
        for aspect in ("measure", "sex"):
            titled, named = getattr(title.said, aspect), getattr(self.sheet_says, aspect)
            if titled and named and titled != named and not (getattr(inside, aspect) or getattr(self.given, aspect)):
                notes.append(self.check(f"its name says {named}, but it was read as its title says: {titled}."))
        said = inside.over(group.unit).over(_age_heading_says(head)).over(title.said)
        said = said.over(self.sheet_says).over(self.file_says)
        # A column's own role beats the table's, which beats the headings.
        said = said if head.given and inside.measure else Meaning(self.given.measure).over(said)
        said = said._replace(sex=inside.sex or self.given.sex or said.sex, odd=inside.odd)
        if group.unit.per == 100 and said.measure not in _RATES:
            return said._replace(measure="derived")
        return self._with_units(self._with_ages(said, title, notes), inside)

    def _with_ages(self, said: Meaning, title: Title, notes: list[str]) -> Meaning:
        given = self.option("age_definition")
        if given and not (said.measure == "exposure" and said.ages in ("start-of-year", "end-of-year")):
            return said._replace(ages=given)
        if title.by_birth_year and not said.ages:
            notes.append(self.check("its title speaks of year of birth, but ages were read as given."))
            return said._replace(ages="by birth year")
        return said

    def _with_units(self, said: Meaning, inside: Meaning) -> Meaning:
        if said.measure in _RATES:
            per = inside.per or inside.scale or said.per or (None if inside.measure else said.scale)
            return said._replace(per=self.option("rates_per") or per, scale=None)
        if given := self.option("counts_in"):
            return said._replace(scale=given)
        in_time = said.scale and said.scale % 1
        return said._replace(scale=None) if in_time and said.measure == "deaths" else said

    def caption(self, inside: Meaning, title: Title) -> str:
        """The title or the name that stands in for a heading, where no heading or role says what the figures are."""
        if inside.measure or self.given.measure:
            return ""
        return title.caption or (self.sheet.name if self.sheet_says.measure else self.sheet.stem)

    def names(self, column: Meaning, group: RowGroup, title: Title) -> Names:
        return Names(
            "" if group.region else hmd.code(self.sheet.path),
            words.meaning(PurePosixPath(self.sheet.path).parent.name).rest,
            group.region or title.population, column.rest or group.said.rest, self.file_says.rest,
            self.sheet_says.rest, title.said.rest, group.constant,
        )  # fmt: skip

    def label_doubts(self, head: Head, columns: Columns) -> Iterator[Finding]:
        """'Age at entry' and 'Policy year' are not the age and the year of death."""
        for role, column in (("age", head.age), ("year", head.year), ("sex", columns.labels.get("sex"))):
            heading = "" if column is None or column in head.given else head.own_heading(column)
            if words.role_of(heading) == role and (extra := words.qualifiers(heading, role)):
                wanted = {"age": "age at the time", "year": "calendar year", "sex": "sex of these lives"}[role]
                yield self.check(
                    f"{quoted(heading)} was taken for the {wanted}, but {listed(map(quoted, extra))} in it was not "
                    f"understood. If that is right, set the column's role to {role}."
                )
        cells = self.sheet.cells[head.rows].ravel() if head.year is None else self.sheet.cells[:, head.year]
        for cell in dict.fromkeys(cells.tolist()):
            if isinstance(cell, str) and len(cell) > 7 and words.read(cell).has("partial"):
                yield self.check(f"{quoted(cell)} is not a whole year. Leave it out of the years that you fit.")

    def remark_doubts(self, lines: Sequence[str], pieces: Sequence[Piece]) -> Iterator[Finding]:
        """A note or a footnote may be about any table, so what it says is pointed out and not applied."""
        exposures = [piece for piece in pieces if piece.said.measure == "exposure"]
        typed = any(piece.said.basis not in (None, "exposure") or piece.day for piece in exposures)
        untyped = exposures and not typed and not self.options.exposure
        unweighted = not any(piece.said.weight for piece in pieces)
        for line in lines:
            said = words.meaning(line)
            if said.scale and not any(piece.said.scale for piece in pieces):
                yield self.check(f"the note {quoted(line)} names a unit, which was not applied. Set 'counts in'.")
            if said.basis in _CONVERTED and untyped and not said.ages:
                yield self.check(
                    f"the note {quoted(line)} speaks of {said.basis} exposure, but it was read as central. "
                    "Set the exposure type."
                )
            if words.read(line).has("amounts") and said.weight and len(words.read(line).leftover) < 4 and unweighted:
                yield self.check(f"the note {quoted(line)} speaks of amounts, but the figures were read as lives.")
            of_deaths = said.measure != "exposure" and any(piece.said.measure == "deaths" for piece in pieces)
            counted = said.ages in ("nearest", "next", "reached") or (said.ages in _CONVERTED and of_deaths)
            if counted and not any(piece.said.ages for piece in pieces):
                yield self.check(
                    f"the note {quoted(line)} speaks of how age is counted, but the ages were read as age last "
                    "birthday. If they are not, set the age definition."
                )


def _age_heading_says(head: Head) -> Meaning:
    cells = head.sheet.cells[head.rows].ravel() if head.age is None else [head.own_heading(head.age)]
    headings = (shown(cell) for cell in cells if isinstance(cell, str) and words.role_of(cell) == "age")
    return Meaning(ages=next(filter(None, (words.meaning(heading).ages for heading in headings)), None))
