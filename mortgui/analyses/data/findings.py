"""What is wrong with the selected data, in words, each with the change of selection that deals with it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from mortgui.analyses.data.cells import excluded_cells, in_pandemic, selected
from mortgui.engine import quality
from mortgui.engine.data import MortalityData
from mortgui.engine.quality import Mask, Observed
from mortgui.report import Note, Remedy
from mortgui.study.study import Study
from mortgui.wording import counted, listed, runs

_LEAST_SPAN = 5
_MANY_ZEROS = 0.1
_WORTH_WITH_HOLES = 0.75
_NAMED = 8


def findings(study: Study) -> Iterator[Note]:
    data = selected(study)
    included = ~excluded_cells(study, data)
    if not (data.usable & included).any():
        widest = _remedy("Use the default ages and years", ages="", years="", exclude_years="", exclude_cohorts="")
        yield Note("No selected cell has both deaths and an exposure.", "error", widest)
        return
    if wrong := quality.misscaling(data):
        yield _implausible(study, wrong)
        return  # every other check would only repeat it
    yield from _open_age(study)
    yield from _excess_deaths(data, included)
    yield from _missing(study, data, included)
    yield from _zeros(study, data, included)
    yield from _years(study)
    yield from _cohorts(study, _without(data, ~included))


def import_notes(data: MortalityData) -> list[Note]:
    return [Note.of(note) for note in data.notes]


def _remedy(label: str, **changes: str) -> Remedy:
    return Remedy(label, tuple((f"selection.{name}", value) for name, value in changes.items()))


def _without(data: Observed, cells: Mask) -> Observed:
    return replace(data, deaths=np.where(cells, np.nan, data.deaths))


def _where(data: Observed, cells: Mask) -> str:
    def extent(noun: str, labels: np.ndarray) -> str:
        text = runs(labels)
        return f"{noun}{'s' * (len(labels) > 1)} {text if text.count(',') < 4 else f'from {labels[0]} to {labels[-1]}'}"

    return f"{extent('age', data.ages[cells.any(axis=1)])}; {extent('year', data.years[cells.any(axis=0)])}"


def _implausible(study: Study, wrong: quality.Misscaling) -> Note:
    size = f"{wrong.factor:,.0f} times" if wrong.factor >= 1 else f"1/{1 / wrong.factor:,.0f} of"
    text = f"The death rates are implausible for their ages: about {size} those of a typical population. "
    scale = f"{study.selection.exposure_scale * wrong.exposure_scale:.15g}"
    if wrong.swap:
        swap = _remedy("Swap deaths and exposures", swap="no" if study.selection.swap else "yes", exposure_scale=scale)
        also = ", and the exposures to be in thousands" * (wrong.exposure_scale != 1)
        return Note(f"{text}Deaths and exposures appear to be the wrong way round{also}.", "error", swap)
    if wrong.exposure_scale == 1:
        altered = study.selection.swap or study.selection.exposure_scale != 1
        undo = _remedy("Use the figures as imported", swap="no", exposure_scale="1") if altered else None
        return Note(f"{text}Check the units, and that the right columns were imported.", "error", undo)
    if wrong.exposure_scale < 1:
        fix = _remedy("Divide exposures by 1,000", exposure_scale=scale)
        return Note(f"{text}The exposures appear to be a thousand times too large for the deaths.", "error", fix)
    fix = _remedy(f"Multiply exposures by {wrong.exposure_scale:,.0f}", exposure_scale=scale)
    unit = "thousands" if wrong.exposure_scale == 1e3 else "millions"
    return Note(f"{text}The exposures appear to be in {unit}.", "error", fix)


def _open_age(study: Study) -> Iterator[Note]:
    first, last = study.ages
    if last == study.data.open_age:
        fix = _remedy(f"Stop at age {last - 1}", ages=f"{first}-{last - 1}" if last > first else "")
        text = f"Age {last} stands for {last} and over. Fitted as a single age, it overstates mortality at that age."
        yield Note(text, "warning", fix)


def _excess_deaths(data: Observed, included: Mask) -> Iterator[Note]:
    cells = included & (data.deaths > data.exposure)
    if cells.any():
        text = (
            f"Deaths exceed the exposure in {counted(int(cells.sum()), 'cell')} ({_where(data, cells)}). "
            "That can happen among a handful of very old lives; elsewhere it is an error in the data."
        )
        yield Note(text, "warning", _remedy("Drop these cells", drop_excess_deaths="yes"))


def _missing(study: Study, data: Observed, included: Mask) -> Iterator[Note]:
    cells = included & ~data.usable
    if not cells.any():
        return
    dropped = ", or were dropped for deaths above exposure" * study.selection.drop_excess_deaths
    text = (
        f"Cells that are missing or have no exposure{dropped}: {int(cells.sum()):,} of {int(included.sum()):,} "
        f"({_where(data, cells)}). The fits give them no weight."
    )
    yield Note(text, "warning", _avoiding(study, data, cells, included))


def _zeros(study: Study, data: Observed, included: Mask) -> Iterator[Note]:
    cells = included & data.usable & (data.deaths == 0)
    if cells.any():
        share = cells.sum() / (included & data.usable).sum()
        # A zero where dozens of deaths are expected is a blank that someone filled in.
        deaths, exposure = data.counts()
        expected = quality.ratio(deaths.sum(axis=1), exposure.sum(axis=1))[:, None] * exposure
        unlikely = cells & (expected > 50)
        text = f"There are no deaths in {counted(int(cells.sum()), 'cell')} ({_where(data, cells)}). "
        if unlikely.any():
            text += f"Over 50 would be usual in {int(unlikely.sum()):,} of them: if they are missing, leave them blank."
        else:
            text += "They stay in the fits, but are blank on a logarithmic scale."
        fix = _avoiding(study, data, unlikely if unlikely.any() else cells, included)
        yield Note(text, "warning" if unlikely.any() or share > _MANY_ZEROS else "info", fix)


def _avoiding(study: Study, data: Observed, cells: Mask, included: Mask) -> Remedy | None:
    """The narrower range, or the exclusion, that avoids these cells and keeps the most others."""
    ages, years = np.meshgrid(data.ages, data.years, indexing="ij")
    offers = []
    for name, labels, touched, of_cells in (
        ("ages", data.ages, cells.any(axis=1), ages),
        ("years", data.years, cells.any(axis=0), years),
    ):
        run = quality.longest_clear_run(labels, np.asarray(~touched))
        if run and run[1] - run[0] + 1 >= _LEAST_SPAN:
            text = f"{run[0]}-{run[1]}"
            kept = included & (of_cells >= run[0]) & (of_cells <= run[1])
            offers.append((kept.sum(), _remedy(f"Use {name} {text}", **{name: text})))
    for option, of_cells in (("exclude_years", years), ("exclude_cohorts", data.cohorts)):
        labels = np.unique(of_cells[cells])
        kept = included & ~np.isin(of_cells, labels)
        if kept.any(axis=0).sum() >= _LEAST_SPAN:
            # Holes in a time series cost more than the cells in them, so a narrower range wins unless it loses much.
            worth = kept.sum() * (1 if (cells | kept)[included].all() else _WORTH_WITH_HOLES)
            offers.append((worth, _exclude(study, option, labels.tolist())))
    return max(offers, key=lambda offer: offer[0])[1] if offers else None


def _exclude(study: Study, option: str, labels: list[int]) -> Remedy:
    noun = "cohorts" if option == "exclude_cohorts" else "years"
    text = runs(labels) if runs(labels).count(",") < 3 else f"these {noun}"
    return _remedy(f"Exclude {text}", **{option: runs([*getattr(study.selection, option), *labels])})


def _departures(found: dict[int, float]) -> str:
    largest = sorted(sorted(found, key=lambda label: -abs(found[label]))[:_NAMED])
    more = [f"{len(found) - _NAMED} more"] if len(found) > _NAMED else []
    return listed([*(f"{label} ({found[label]:+.0%})" for label in largest), *more])


def _years(study: Study) -> Iterator[Note]:
    """Years just outside the selection help to judge those at its ends."""
    chosen, (first, last) = study.selection, study.years
    data = selected(study, all_years=True)
    data = _without(data, excluded_cells(study, data) | (data.years < first - 10) | (data.years > last + 10))
    excess = quality.pandemic_excess(data, chosen.pandemic_years)
    excess = {year: size for year, size in excess.items() if first <= year <= last}
    if excess and chosen.pandemic == "keep":
        text = (
            f"Mortality in the pandemic was above the trend of the ten years before: {_departures(excess)}. "
            "Kept as ordinary years, they raise the volatility and can distort the trend and the starting rates."
        )
        yield Note(text, "warning", _remedy("Exclude the pandemic years", pandemic="exclude"))
    if excess or chosen.pandemic != "keep":
        data = _without(data, in_pandemic(study, data))
    outlying = {year: size for year, size in quality.outlying_years(data).items() if first <= year <= last}
    if outlying:
        text = (
            f"Mortality is far from the trend of the surrounding years in {_departures(outlying)}. "
            "Exclude such a year if it is an error, or an event that should not shape the projection."
        )
        yield Note(text, "warning", _exclude(study, "exclude_years", list(outlying)))


def _cohorts(study: Study, data: Observed) -> Iterator[Note]:
    if suspect := quality.suspect_cohorts(data):
        text = (
            f"Mortality is out of line with neighbouring cohorts for those born in {_departures(suspect)}. "
            "The usual cause is exposure misjudged where births changed abruptly, as after the world wars; "
            "models with a cohort effect would take it as real."
        )
        yield Note(text, "warning", _exclude(study, "exclude_cohorts", list(suspect)))
