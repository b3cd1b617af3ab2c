"""Fitting the models that draw on other populations: Li-Lee on the group, M7-M5 and CAE on the reference."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mortgui.engine.data import MortalityData
from mortgui.engine.models.cells import Cells, Window, select_cells
from mortgui.engine.populations import book, li_lee
from mortgui.engine.populations.overlap import name_of, seems_to_contain
from mortgui.engine.populations.pooling import pooled, years_held
from mortgui.engine.populations.result import LinkedFit, Method, far_from_settled, unsettled
from mortgui.errors import InputError
from mortgui.findings import IMPLAUSIBLE, Finding, Remedy
from mortgui.progress import SILENT, Progress
from mortgui.study import related, translate
from mortgui.study.model_options import LiLeeOptions
from mortgui.study.study import Study
from mortgui.wording import listed, runs

_OTHER_SEX = {"male": "female", "female": "male"}
_SOUND_EXTENSION = 2  # years
_OTHER_STARTS = (-5, 5, -10, 10, 2, -2, -15, 15, -20, 20)  # years from the first, in the order tried
_SHORTEST_WINDOW = 15
_MOST_UNLIKE = 4  # as a ratio of death rates


def cache_key(study: Study, model: str, years: tuple[int, int]) -> tuple:
    """Everything that `fit_linked` depends on."""
    everyone = tuple((each.population, each.series, each.source, each.digest) for each in study.dataset.everyone)
    return "linked fit", model, everyone, study.selection, study.settings.of(LiLeeOptions), years


def fit_linked(study: Study, model: str, years: tuple[int, int], progress: Progress = SILENT) -> LinkedFit:
    """Nothing after the last of `years` is used, from any population."""
    fit = _li_lee(study, years, progress) if model == li_lee.NAME else _book(study, model, years, progress)
    try:
        explosive = unsettled(fit, fit.process)
    except InputError:
        return fit  # too short to project, which a simulation will say
    if not (text := explosive or far_from_settled(fit)):
        return fit
    remedy = None
    if model == li_lee.NAME and years == study.years and (first := _settling_start(study, progress)) is not None:
        text += f" That is not so if the years start in {first}."
        remedy = Remedy(f"Start in {first}", (("selection.years", f"{first}-{years[1]}"),))
    else:
        text += " Try another first year."
    return _with(fit, [Finding(text, IMPLAUSIBLE if explosive else "fit", subject=model, remedy=remedy)])


def fit_member(study: Study, fit: LinkedFit, member: MortalityData, progress: Progress) -> LinkedFit:
    """Another member's departure from the same common trend, over the years that the group has."""
    assert fit.method is not None
    window, sexes = _window(study, study.years), []
    for sex, series in zip(fit.sexes, ("male", "female") if fit.partner else (None,), strict=True):
        data = pooled([related.member(study, member.population, series)], study.ages, study.years)
        cells = select_cells(data, window)
        cells = replace(cells, used=cells.used & sex.common.cells.years_used[-cells.years.size :])
        sexes.append(li_lee.fit_li_lee(cells, sex.common, fit.method, progress))
    return replace(sexes[fit.place], partner=sexes[1 - fit.place] if fit.partner else None, place=fit.place)


def _li_lee(study: Study, years: tuple[int, int], progress: Progress) -> LinkedFit:
    options = study.settings.of(LiLeeOptions)
    method = Method(options.intercept, options.closure)  # type: ignore[arg-type]
    members, notes = related.group(study)
    fit = _one_sex(study, study.data, members, years, method, progress.part(0, 0.5))
    fit = _with(fit, notes)
    other = _OTHER_SEX.get(study.data.series)
    if other not in study.dataset.series_of(study.data.population) or not options.joint:
        return fit
    try:
        own, *theirs = (related.member(study, each.population, other) for each in (study.data, *members))
        partner = _one_sex(study, own, theirs, years, method, progress.part(0.5, 1))
        if not partner.converged:
            raise InputError("Their fit did not converge.")
        if not np.array_equal(partner.cells.years_used, fit.cells.years_used):
            raise InputError("They have other years.")
    except InputError as error:
        text = f"{fit.name} is simulated for this sex alone, since the {other}s cannot be fitted beside it. {error}"
        return _with(fit, [Finding(text, "fit", subject=fit.name)])
    return replace(fit, partner=partner, place=int(study.data.series == "female"))


def _one_sex(
    study: Study,
    data: MortalityData,
    members: Sequence[MortalityData],
    years: tuple[int, int],
    method: Method,
    progress: Progress,
) -> LinkedFit:
    first, last = study.selection.group_years or years
    if late := [f"{name_of(each)} starts in {years_held(each)[0]}" for each in members if years_held(each)[0] > first]:
        raise InputError(
            f"LL's group needs every member from {first}, but {listed(late)}. Choose a later first year, or leave "
            f"{'them' if len(late) > 1 else 'it'} out of the group."
        )
    if first > years[0]:
        raise InputError(f"LL's group must have every year that is fitted. Start the group's years by {years[0]}.")
    ends = {name_of(each): years_held(each)[1] for each in members}
    last = min(last, years[1], *ends.values())
    if last < years[0] + 2:
        raise InputError(f"LL's group ends in {last}, too early for the years {years[0]}-{years[1]}.")
    cells = _common_cells(study, members, (first, years[1]), last, "group", False)
    group = li_lee.fit_group(cells, progress.part(0, 0.5))
    fit = li_lee.fit_li_lee(select_cells(data, _window(study, years)), group, method, progress.part(0.5, 1))
    found = [*cells.warnings, *_unlike(fit, "group")]
    reached, needed = (int(each.years[each.years_used][-1]) for each in (cells, fit.cells))
    if needed > reached:
        early = [name for name, end in ends.items() if end == last]
        text = f"The data of {listed(early)} end in {last}. " * bool(early) + (
            f"LL's group has no year to fit after {reached}, so its trend is continued along its mean slope through "
            f"{runs(range(reached + 1, needed + 1))}. Whatever else happened then counts as this population's own."
        )
        sound = needed - reached <= _SOUND_EXTENSION and needed < study.selection.pandemic_years[0]
        remedy, (outbreak, end) = None, study.selection.pandemic_years
        if outbreak <= reached <= end:
            text += " The trend therefore goes on from a pandemic year's level."
            remedy = Remedy("Exclude the pandemic years", (("selection.pandemic", "exclude"),))
        found.append(Finding(text, "fit", "info" if sound else "warning", fit.name, remedy))
    return _with(replace(fit, whose=listed(map(name_of, members))), found)


def _book(study: Study, model: str, years: tuple[int, int], progress: Progress) -> LinkedFit:
    reference = related.reference(study)
    if reference is None:
        raise InputError(
            f"{model} models a book against a larger population. Open both, and name that one as the reference "
            "population."
        )
    if reference.digest == study.data.digest:
        raise InputError(f"{model} needs a reference other than the population itself.")
    first, last = related.reference_years(study, reference, years)
    if last < max(first, years[0]):
        raise InputError(f"The reference has no years in common with the book's, {years[0]}-{years[1]}.")
    cells = _common_cells(study, [reference], (min(first, years[0]), years[1]), last, "reference", True, first)
    fitted = book.fit_reference(model, cells, progress)
    fit = book.fit_book(model, select_cells(study.data, _window(study, years), binomial=True), fitted)
    text = f"{model}'s reference is {reference.label}, fitted to {first}-{last}."
    found = [Finding(text, "fit", "info", model), *cells.warnings, *_unlike(fit, "reference")]
    if lost := [year for year in fit.years.tolist() if not first <= year <= last]:
        text = f"The reference's years leave out {runs(lost)}, so {model} cannot use the book's deaths then."
        found.append(Finding(text, "fit", subject=model))
    if (wanted := study.selection.reference_years) and wanted[1] > years[1] == study.years[1]:
        text = f"The reference's years after {years[1]} are not used: the projection starts where the book's data end."
        found.append(Finding(text, "fit", subject=model))
    if np.nansum(cells.exposure[:, cells.years == last]) < np.nansum(fit.cells.exposure[:, fit.years == last]):
        text = f"The reference is smaller than the book. Check that {model} has them the right way round."
        found.append(Finding(text, "fit", subject=model))
    elif seems_to_contain(reference, study.data):
        text = f"{name_of(study.data)} is part of its reference, which understates the basis risk a little."
        found.append(Finding(text, "fit", "info", model))
    return _with(replace(fit, whose=name_of(reference)), found)


def _window(study: Study, years: tuple[int, int]) -> Window:
    """These models keep every cohort, as published: they are not ranked against the others."""
    return replace(translate.window(study.settings, study.ages, years), min_cohort_cells=0)


def _common_cells(
    study: Study,
    members: Sequence[MortalityData],
    years: tuple[int, int],
    last: int,
    whose: str,
    with_cohorts: bool,
    first: int = 0,
) -> Cells:
    """Over `years`, of which only those from `first` to `last` are fitted."""
    window = _window(study, years)
    unused = [year for year in range(years[0], years[1] + 1) if not first <= year <= last]
    window = replace(window, exclude_years=(*window.exclude_years, *unused), min_cohort_cells=int(with_cohorts))
    cells = select_cells(pooled(members, study.ages, years, older=True), window, binomial=with_cohorts)
    return replace(cells, warnings=tuple(f"In the {whose}: {text}" for text in cells.warnings))


def _unlike(fit: LinkedFit, whose: str) -> list[str]:
    """A slip in units would otherwise vanish into the departure's level."""
    used = fit.cells.used
    ratio = fit.cells.deaths[used].sum() / (fit.cells.exposure * fit.common.m[:, -fit.years.size :])[used].sum()
    if 1 / _MOST_UNLIKE < ratio < _MOST_UNLIKE:
        return []
    return [f"This population's mortality is {ratio:.3g} times its {whose}'s. Check the exposures' units in both."]


def _with(fit: LinkedFit, texts: Sequence[str]) -> LinkedFit:
    notes = tuple(text for text in texts if isinstance(text, Finding) and text.level == "info")
    warnings = tuple(text for text in texts if text not in notes)
    return replace(
        fit, cells=replace(fit.cells, notes=fit.cells.notes + notes), own_warnings=fit.own_warnings + warnings
    )


def _settling_start(study: Study, progress: Progress) -> int | None:
    """A first year nearby with which the departure settles, for both sexes if possible, and the group is the same."""
    first, last = study.years
    members = [each.population for each in related.group(study)[0]]
    for_this_sex = None
    for start in (first + shift for shift in _OTHER_STARTS if first + shift <= last - _SHORTEST_WINDOW):
        moved = study.including(study.selection.changed(years=(start, last)))
        try:
            if [each.population for each in related.group(moved)[0]] == members:
                fit = _li_lee(moved, (start, last), progress.part(1, 1))
                if fit.converged and _settles(fit):
                    if fit.partner is None or _settles(replace(fit.partner, partner=fit, place=1 - fit.place)):
                        return start
                    for_this_sex = for_this_sex or start
        except InputError:
            continue
    return for_this_sex


def _settles(fit: LinkedFit) -> bool:
    return not (unsettled(fit, fit.process) or far_from_settled(fit))
