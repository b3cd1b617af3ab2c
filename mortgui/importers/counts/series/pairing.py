"""Deaths with their exposures: from a population's pieces to its MortalityData."""

from dataclasses import replace

import numpy as np

from mortgui.engine.arrays import Floats, Ints
from mortgui.engine.data import SERIES, UNSPECIFIED, MortalityData
from mortgui.errors import InputError
from mortgui.findings import doubt
from mortgui.importers.counts.layout.sheet_tables import SEVERAL_YEARS
from mortgui.importers.counts.pieces import Piece, grouped, is_complete
from mortgui.importers.counts.series.age_definitions import (
    HALF_A_YEAR_YOUNGER,
    YOUNGEST_MOVED,
    as_counted,
    by_one_definition,
    conversion_note,
    definition_of,
    moved_half_a_year,
    relabelled,
)
from mortgui.importers.counts.series.age_year_grid import Surface, lay_out
from mortgui.importers.counts.series.doubts import doubts_about, heading_doubts, share_one_exposure
from mortgui.importers.counts.series.exposure import Exposures
from mortgui.importers.counts.series.populations import Population
from mortgui.importers.files.sheet import CellError
from mortgui.wording import counted, listed, runs

_LEAST_GROWTH_WITH_AGE = 0.03


class Incomplete(InputError):
    """Something is missing, perhaps because a table was refused."""


def pair_up(
    population: Population, exposure: str | None, shared_notes: list[str], least_years: int
) -> list[MortalityData]:
    pieces = population.pieces
    sexes = {piece.said.sex for piece in pieces}
    notes = list(population.notes)
    if len(sexes) == 2 and None in sexes and not any(map(is_complete, grouped(pieces, lambda p: p.said.sex))):
        pieces = _of_one_sex(pieces, notes)
    by_sex = {group[0].said.sex or UNSPECIFIED: group for group in grouped(pieces, lambda piece: piece.said.sex)}
    own_notes: dict[str, list[str]] = {sex: [] for sex in by_sex}
    by_sex = {sex: _identified(group, own_notes[sex]) for sex, group in by_sex.items()}
    whole = {sex: known for sex, group in by_sex.items() if is_complete(known := [p for p in group if p.said.measure])}
    if not whole:
        raise Incomplete(_what_is_missing(pieces))
    if left := [sex for sex in by_sex if sex not in whole]:
        where = _labels([piece for sex in left for piece in by_sex[sex]])
        text = f"Left out, for want of matching deaths or exposures: the {listed(left)} series."
        notes.append(doubt(f"Check {where}. {text}", where) if {"male", "female"} & set(left) else text)
    series = [
        _series(population, sex, whole[sex], exposure, [*own_notes[sex], *notes], least_years)
        for sex in (*SERIES, UNSPECIFIED)
        if sex in whole
    ]
    if share_one_exposure(series):
        shared_notes = [*shared_notes, _one_exposure(whole["male"])]
    return [replace(data, notes=tuple(dict.fromkeys([*data.notes, *shared_notes]))) for data in series]


def _of_one_sex(pieces: list[Piece], notes: list[str]) -> list[Piece]:
    """A table that is silent on sex goes with the other, unless it is called a total."""
    sex = next(filter(None, (piece.said.sex for piece in pieces)))
    silent = next(piece for piece in pieces if piece.said.sex is None)
    if silent.said.everyone and sex != "total":
        return [replace(piece, said=piece.said._replace(sex=piece.said.sex or "total")) for piece in pieces]
    label = silent.sheet.label
    text = (
        f"Check {label}: it does not state the sex, and was taken to be {sex} like the rest. "
        "If it is for both sexes together, the rates are wrong; if not, set its sex."
    )
    notes.append(doubt(text if sex != "total" else text.split(" If")[0], label))
    return [replace(piece, said=piece.said._replace(sex=sex)) for piece in pieces]


def _one_exposure(pieces: list[Piece]) -> str:
    piece = max(pieces, key=lambda piece: piece.said.measure == "exposure")
    problem = "males and females have the same exposures, as if they were for both sexes together."
    if piece.said.everyone:
        raise CellError(piece.sheet, piece.rows[0], piece.columns[0], f"{problem} Give those of each sex.")
    return doubt(f"Check {piece.sheet.label}: {problem}", piece.sheet.label)


def _labels(pieces: list[Piece]) -> str:
    labels = list(dict.fromkeys(piece.sheet.label for piece in pieces))
    return listed(labels if len(labels) < 5 else [*labels[:3], f"{len(labels) - 3} more"])


def _what_is_missing(pieces: list[Piece]) -> str:
    measures = {piece.said.measure for piece in pieces}
    if None in measures:
        return (
            f"Nothing says what the figures in {_labels([p for p in pieces if not p.said.measure])} are. Both deaths "
            "and exposures are needed: head or title them so, or set their roles, as in 'male deaths' or "
            "'C=deaths, D=exposure'."
        )
    if is_complete(pieces):
        held = dict.fromkeys(f"{p.said.sex or 'unstated sex'} {p.said.measure} in {p.sheet.label}" for p in pieces)
        return f"The deaths and exposures are not for the same sex: {listed(list(held)[:6])}. Choose tables that match."
    if "deaths" in measures:
        counts = [piece for piece in pieces if piece.said.measure == "deaths"]
        return f"There are deaths in {_labels(counts)}, but no exposures. Add the file of exposures or populations."
    if "exposure" in measures:
        return f"There are exposures in {_labels(pieces)}, but no deaths. Add the file of deaths."
    return (
        f"There are only death rates in {_labels(pieces)}. Deaths or exposures are needed too, to weigh each rate: "
        "add a file of either."
    )


def _identified(pieces: list[Piece], notes: list[str]) -> list[Piece]:
    """Names unlabelled tables, but only where one divided by the other looks like human mortality."""
    unknown = [piece for piece in pieces if not piece.said.measure]
    known = [piece for piece in pieces if piece.said.measure]
    if not unknown or is_complete(known):
        return pieces
    tables = grouped(unknown, lambda piece: piece.sheet if piece.split_by_day else piece) + ([known] if known else [])
    if len(tables) != 2 or (known and known[0].said.measure not in ("deaths", "exposure")):
        return pieces
    for deaths, exposure in (tables, tables[::-1]):
        if deaths[0].said.measure == "exposure" or exposure[0].said.measure == "deaths":
            continue
        if _looks_like_mortality(_sample(deaths), _sample(exposure)):
            apart = deaths[0].sheet.label != exposure[0].sheet.label
            small, large = (_labels(deaths), _labels(exposure)) if apart else ("the smaller set", "the larger")
            text = f"Check the unlabelled figures: by their sizes, {small} was read as deaths and {large} as exposures."
            notes.append(doubt(text, _labels(unknown)))
            return [
                replace(piece, said=piece.said._replace(measure=measure))
                for measure, table in (("deaths", deaths), ("exposure", exposure))
                for piece in table
            ]
    return pieces


def _sample(pieces: list[Piece]) -> Surface:
    """Of counts on several days of the year, the fullest."""
    return lay_out(max(grouped(pieces, lambda p: p.day), key=lambda day: sum(len(p.rows) for p in day)), [])


def _looks_like_mortality(deaths: Surface, exposure: Surface) -> bool:
    ages, years = np.intersect1d(deaths.ages, exposure.ages), np.intersect1d(deaths.years, exposure.years)
    ages = ages[(ages >= 30) & (ages <= 95)]
    top, bottom = deaths.on(ages, years), exposure.on(ages, years)
    both = (top >= 0) & (bottom > 0)
    top_sums, bottom_sums = np.where(both, top, 0).sum(axis=1), np.where(both, bottom, 0).sum(axis=1)
    usable = top_sums > 0
    if usable.sum() < 3 or top[both].max() < 1.5 or top_sums.sum() > bottom_sums.sum() / 3:
        return False
    return bool(np.polyfit(ages[usable], np.log(top_sums[usable] / bottom_sums[usable]), 1)[0] > _LEAST_GROWTH_WITH_AGE)


def _series(
    population: Population, sex: str, pieces: list[Piece], basis: str | None, notes: list[str], least_years: int
) -> MortalityData:
    found = {group[0].said.measure: group for group in grouped(map(as_counted, pieces), lambda p: p.said.measure)}
    used = [measure for measure in ("deaths", "exposure", "rates", "probabilities") if measure in found][:2]
    held: dict[str, list[Piece]] = {measure: by_one_definition(found[measure], notes) for measure in used}
    surfaces, basis, younger = _surfaces(held, basis, notes)
    chosen = [piece for measure in used for piece in held[measure]]
    where = _labels(chosen)
    ages, years, open_age = _common_ground(surfaces, where, notes)
    ages = ages[ages >= YOUNGEST_MOVED] if younger and ages[-1] >= YOUNGEST_MOVED else ages
    values = {measure: surface.on(ages, years) for measure, surface in surfaces.items()}
    if used[1] != "exposure":
        _check_rates(values[used[1]], ages, _labels(held[used[1]]))
    deaths, exposure = _counts(values, basis == "initial", where, notes)
    if younger:
        exposure = moved_half_a_year(ages, deaths, exposure, open_age)
    usable = np.flatnonzero((np.isfinite(deaths) & np.isfinite(exposure)).any(axis=0))
    if len(usable) < least_years:
        extent = f"only {years[usable[0]]}" if len(usable) else "no year"
        raise Incomplete(f"There are deaths and exposures for {extent} in {where}. {SEVERAL_YEARS}")
    kept = slice(usable[0], usable[-1] + 1)
    if len(years[kept]) < len(years):
        notes.append(f"Left out, for want of deaths or exposures at any age: {runs(np.setdiff1d(years, years[kept]))}.")
    source = ", ".join(dict.fromkeys(piece.sheet.file for piece in chosen))
    data = MortalityData(ages, years[kept], deaths[:, kept], exposure[:, kept], population.name, sex, source, open_age)
    counts = used[0] == "deaths" and not (population.by_amounts or held["deaths"][0].unit_given)
    notes += [*heading_doubts(chosen, population), *doubts_about(data, counted=counts)]
    return replace(data, notes=tuple(notes))


def _surfaces(
    held: dict[str, list[Piece]], basis: str | None, notes: list[str]
) -> tuple[dict[str, Surface], str | None, bool]:
    """Both measures on the same ages; the type of exposure; and whether those ages are half a year too young."""
    partners = dict(zip(held, reversed(held), strict=True))
    definitions = {measure: definition_of(held[measure][0], held[other][0]) for measure, other in partners.items()}
    notes += filter(None, [conversion_note(held, definitions)])
    surfaces: dict[str, Surface] = {}
    for measure, other in partners.items():
        if measure == "exposure":
            exposures = Exposures(held[measure], definitions[measure], held[other][0], definitions[other], notes)
            surfaces[measure], basis = exposures.laid_out(basis)
        else:
            surfaces[measure] = relabelled(
                lay_out(held[measure], notes, flow=measure == "deaths"), definitions[measure]
            )
        if not surfaces[measure].ages.size:
            raise Incomplete(f"There are too few ages in {_labels(held[measure])} to convert them.")
    younger = {name in HALF_A_YEAR_YOUNGER for measure, name in definitions.items() if measure != "exposure"}
    if len(younger) > 1:
        where = _labels([piece for pieces in held.values() for piece in pieces])
        raise Incomplete(f"The deaths and the rates in {where} count age differently. Add a file of exposures.")
    return surfaces, basis, younger.pop()


def _common_ground(surfaces: dict[str, Surface], source: str, notes: list[str]) -> tuple[Ints, Ints, int | None]:
    """The ages and years that both cover, and the open age. An open group never meets a single age."""
    (low_name, low), (high_name, high) = sorted(surfaces.items(), key=lambda item: item[1].ages[-1])
    ages, years = np.intersect1d(low.ages, high.ages), np.intersect1d(low.years, high.years)
    open_age = low.open_age
    if low.ages[-1] == high.ages[-1]:
        open_age = open_age or high.open_age
    elif open_age and open_age in ages and high.open_age and high_name in ("deaths", "exposure"):
        surfaces[high_name] = high = high.closed_at(open_age)
        notes.append(f"The {high_name} at ages {open_age} and over were added up, to match the {low_name}.")
    elif open_age:
        ages, open_age = ages[:-1], None
    for what, common in (("ages", ages), ("years", years)):
        first, second = getattr(low, what), getattr(high, what)
        if not common.size:
            raise Incomplete(
                f"The {low_name} ({runs(first)}) and the {high_name} ({runs(second) or 'one date'}) in {source} have "
                f"no {what} in common. Choose tables that cover the same {what}."
            )
        if (left := np.setdiff1d(np.union1d(first, second), common)).size:
            notes.append(
                f"Left out, because the {low_name} and {high_name} do not both cover them: {what} {runs(left)}."
            )
    return ages, years, open_age


def _check_rates(rates: Floats, ages: Ints, source: str) -> None:
    below_90 = rates[ages < 90]
    if np.count_nonzero(below_90 > 1) > 0.02 * max(np.isfinite(below_90).sum(), 1):
        raise InputError(
            f"The death rates in {source} reach {np.nanmax(below_90):,.4g}, so they are not per person. "
            "Set 'rates per' to 100, 1000 or 100000."
        )


def _counts(values: dict[str, Floats], initial: bool, where: str, notes: list[str]) -> tuple[Floats, Floats]:
    """Deaths and central exposure, from any two of deaths, exposure and rates."""
    rates = values.get("rates")
    if "probabilities" in values:
        q = np.where(values["probabilities"] < 1, values["probabilities"], np.nan)
        rates = q / (1 - q / 2) if initial else -np.log1p(-q)
        notes.append(f"Probabilities of death became rates by m = {'q / (1 - q/2)' if initial else '-ln(1 - q)'}.")
    if rates is None:
        deaths, exposure = values["deaths"], values["exposure"]
        central = exposure - deaths / 2 if initial else exposure
        if impossible := int((central < 0).sum()):
            text = f"Check the data: {counted(impossible, 'cell')} with deaths over twice the exposure left out."
            notes.append(doubt(text, where))
        return deaths, np.where(central < 0, np.nan, central)
    if "exposure" in values:
        central = values["exposure"] / (1 + rates / 2) if initial else values["exposure"]
        notes.append("Deaths were worked out as rate × exposure, so they carry the rounding of the rates.")
        return rates * central, central
    deaths = values["deaths"]
    notes.append("Exposure was worked out as deaths ÷ rate, so it carries the rounding of the rates.")
    if unknown := int((rates == 0).sum()):
        text = f"Check the data: a rate of zero gives no exposure, so {counted(unknown, 'cell')} count as missing."
        notes.append(doubt(text, where))
    return deaths, deaths / np.where(rates > 0, rates, np.nan)
