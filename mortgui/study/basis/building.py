"""From the study to its bases: the fits, simulations and recent rates that the options call for."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mortgui.engine.basis.convergence import RecentRates, recent_rates
from mortgui.engine.basis.model_rates import ModelRates
from mortgui.engine.data import UNSPECIFIED, Dataset
from mortgui.engine.projection.settings import MAX_HORIZON
from mortgui.engine.projection.simulation import Simulation
from mortgui.engine.projection.sources import FactorSource, SplineSource
from mortgui.errors import InputError
from mortgui.findings import doubt, doubts
from mortgui.progress import SILENT, Progress
from mortgui.study import translate
from mortgui.study.basis.bases import Bases, terms_of
from mortgui.study.basis.kinds import SEXES
from mortgui.study.basis.options import BasisOptions
from mortgui.study.catalogue import MODELS, RECOMMENDED
from mortgui.study.context import Context
from mortgui.study.projection import ProjectionOptions
from mortgui.study.study import Study
from mortgui.wording import listed, runs

# What a view of the best estimate alone does not depend on.
CENTRAL_IGNORES = tuple(
    f"projection.{name}" for name in ("horizon", "paths", "seed", "parameter_uncertainty", "bootstrap")
)

_FEWEST_PATHS = 10
_USUAL_AGE = 65


def uses_a_model(study: Study, sexes: Sequence[str] = SEXES) -> bool:
    return study.settings.of(BasisOptions).uses_a_model(tuple(sexes))


def leading_model(context: Context) -> str:
    """The model that the basis names, or else the one that leads the study's results."""
    study = context.study
    if (named := study.settings.of(BasisOptions).model) is not None:
        return named
    if RECOMMENDED in study.models:
        return RECOMMENDED
    return context.quietly().standing().leader if len(study.models) > 1 and uses_a_model(study) else study.models[0]


def state_model(context: Context, bases: Bases) -> None:
    """Of several of the papers' models, which leads is known only from their results."""
    if bases.model and RECOMMENDED not in context.study.models and len(context.study.models) > 1:
        context.state_value(BasisOptions, "model", MODELS[bases.model].title)


def basis_models(context: Context) -> list[str]:
    """The basis's model first. The others follow only if improvements are a model's and none was singled out."""
    study, first = context.study, leading_model(context)
    options = study.settings.of(BasisOptions)
    others = study.models if options.improvements == "model" and options.model is None else ()
    return list(dict.fromkeys([first, *others]))


def series_of(study: Study, sex: str) -> str:
    """The series that stands for a sex: its own, or else that of data which are not by sex; '' if there is none."""
    if sex in study.dataset.series_of(study.data.population):
        return sex
    return study.data.series if study.data.series in ("total", UNSPECIFIED) else ""


def unsexed(study: Study) -> Study:
    """Without the other series of the data, so that its own stands for each sex."""
    held, series = study.dataset, study.data.series
    own, others = (tuple(each for each in part if each.series == series) for part in (held.members, held.companions))
    named = study.including(study.selection.changed(population=study.data.population or None))
    return replace(named, dataset=Dataset(own, others))


def covered_sexes(study: Study) -> tuple[str, ...]:
    """Those for which the basis has rates."""
    options = study.settings.of(BasisOptions)
    return tuple(sex for sex in SEXES if series_of(study, sex) or not _needs_data(options, sex))


def basis_problems(study: Study, sexes: Sequence[str] | None = None) -> dict[str, str]:
    """By 'basis.option', for these sexes, or for all that the basis covers."""
    options, found = study.settings.of(BasisOptions), {}
    sexes = covered_sexes(study) if sexes is None else sexes
    if options.uses_a_model(tuple(sexes)) and options.model and options.model not in study.models:
        found["basis.model"] = f"The basis uses {options.model}; tick it among the models, or choose another."
    for sex in sexes:
        if _needs_data(options, sex) and not series_of(study, sex):
            found[f"basis.{sex}_table"] = (
                f"The data have no {sex}s. Open data for both sexes, or use a table and a scale."
            )
        if options.improvements == "scale" and options.of_sex(sex, "scale") is None:
            found[f"basis.{sex}_scale"] = f"Import the {sex}s' improvement scale."
        for rules in [(), *([rule] for rule in options.groups if rule.sex in (None, sex))]:
            try:
                terms = terms_of(options, sex, rules)
            except InputError as error:
                found["basis.groups" if rules else "basis.from_age"] = str(error)
                break
            if terms.table is None or options.improvements == "none":
                continue
            key = "basis.groups" if any(rule.table for rule in rules) else "basis.base_year"
            if terms.base_year is None:
                found[key] = f"Give the base year of {terms.table.name}: the year that its rates are for."
            elif options.improvements == "model" and terms.base_year < study.years[0]:
                found[key] = (
                    f"A model fitted from {study.years[0]} cannot improve a table from {terms.base_year}. Fit from "
                    f"{terms.base_year}, or use a scale."
                )
    return found


def study_bases(
    context: Context,
    model: str | None = None,
    progress: Progress = SILENT,
    sexes: Sequence[str] = SEXES,
    *,
    horizon: int | None = None,
    central: bool = False,
    ages: tuple[int, int] = (0, 200),
    by_sex: bool = True,
) -> Bases:
    """Path by path, or with `central` the best estimate alone, which is quicker. `horizon` is the number of projected
    years that will be used; by default those of a life aged 65. What was assumed goes into the context's notes,
    as far as it bears on these `ages`. Unless `by_sex`, the study's own series stands for each sex."""
    context = context if by_sex else replace(context, study=unsexed(context.study))
    study = context.study
    options, sexes = study.settings.of(BasisOptions), tuple(sex for sex in SEXES if sex in sexes)
    if found := basis_problems(study, sexes):
        raise InputError(" ".join(dict.fromkeys(found.values())))
    bases = Bases(options, sexes, study.settings.of(ProjectionOptions).closure_age, study.years[1])
    if borrowed := [f"{sex}s" for sex in sexes if _needs_data(options, sex) and series_of(study, sex) != sex]:
        text = f"The data are not by sex, so {listed(borrowed)} are valued on the rates of {study.data.label}."
        context.note([text] * by_sex)
    if modelled := [sex for sex in sexes if options.uses_a_model((sex,))]:
        model, is_random = model or leading_model(context), options.is_random and not central
        source = context if is_random else context.projecting(paths=_FEWEST_PATHS, bootstrap=0)
        years = (horizon or bases.closure_age - _USUAL_AGE) if options.is_random else 1
        rates = _model_rates(source, model, modelled, years, ages, is_random, progress)
        bases = replace(bases, model=model, rates=rates, fitted_year=_fitted_year(context, rates[modelled[0]]))
    if options.improvements == "converging":
        bases = replace(bases, recent={sex: _recent_rates(context, sex) for sex in sexes})
    _note_tables(context, bases)
    return bases.central if central else bases


def _needs_data(options: BasisOptions, sex: str) -> bool:
    return options.uses_a_model((sex,)) or options.improvements == "converging"


def _for_sex(context: Context, sex: str) -> Context:
    study, series = context.study, series_of(context.study, sex)
    if series == study.data.series:
        return replace(context, notes=[])
    return context.selecting(series=series, ages=study.ages, years=study.years).quietly()


def _model_rates(
    context: Context,
    model: str,
    sexes: Sequence[str],
    years: int,
    ages: tuple[int, int],
    is_random: bool,
    progress: Progress,
) -> dict[str, ModelRates]:
    """The second sex's shocks are correlated with the first's."""
    by_series: dict[str, ModelRates] = {}
    leader: Simulation | None = None
    for sex, share in progress.over(sexes):
        if (name := series_of(context.study, sex)) in by_series:
            continue
        own = _for_sex(context, sex)
        own.note(doubts(note for note in own.study.data.notes if note not in context.study.data.notes))
        simulation = own.simulation(model, share.part(0, 0.3))
        if not is_random:
            simulation = simulation.central
        elif leader is not None:
            simulation = simulation.moving_with(leader, share.part(0.3, 0.6))
            _note_link(context, model, leader, simulation)
        simulation.reach(min(years, MAX_HORIZON), share.part(0.6, 1))
        own.note_closure(simulation, ages[1], years)
        rates = ModelRates.of(simulation, own.study.data)
        rates = by_series[name] = rates if model == RECOMMENDED else replace(rates, name=model)
        own.note(filter(None, [rates.younger_note] * (ages[0] < simulation.first_age)), "info")
        for note in own.notes:
            is_new = leader is not None and note not in context.notes
            context.notes.append(note.reworded(f"{name.title()}s: {note.text}") if is_new else note)
        leader = leader or simulation
    return {sex: by_series[series_of(context.study, sex)] for sex in sexes}


def _note_link(context: Context, model: str, leader: Simulation, follower: Simulation) -> None:
    first, second = leader.source, follower.source
    if isinstance(second, SplineSource):
        context.note([f"{model} has no period indices, so its sexes are independent and its risk understated."])
    elif isinstance(first, FactorSource) and isinstance(second, FactorSource):
        link = second.link_to(first)[0, 0]
        text = f"{model}: the sexes' period indices move together as in the past; the first correlate at {link:.2f}."
        context.note([text], "info")
        if follower.projection.innovations != "normal":
            context.note(["The females' shocks take their heavy tails largely from the males'."], "info")
    else:
        link = second.link_to(first)[0, 0]  # type: ignore[arg-type]  # they are of one kind
        context.note([f"{model}: the sexes' shocks correlate at {link:.2f}."], "info")


def _outside_the_pandemic(study: Study, years: np.ndarray) -> np.ndarray:
    first, last = study.selection.pandemic_years
    return years[(years < first) | (years > last)]


def _fitted_year(context: Context, rates: ModelRates) -> int:
    """A model's own improvements unwind a pandemic as that model sees fit. A fixed scale would keep it for ever."""
    options, latest = context.study.settings.of(BasisOptions), int(rates.fitted_years[-1])
    ordinary = _outside_the_pandemic(context.study, rates.fitted_years)
    if options.improvements == "model" or not ordinary.size or ordinary[-1] == latest:
        return latest
    if any(options.of_sex(sex, "table") is None for sex in SEXES):
        context.note([f"{latest} is a pandemic year, so the latest fitted rates are those of {ordinary[-1]}."], "info")
    return int(ordinary[-1])


def _recent_rates(context: Context, sex: str) -> RecentRates:
    study, order = _for_sex(context, sex).study, context.study.settings.of(BasisOptions).differences
    window = np.arange(study.years[0], study.years[1] + 1)
    excluded = translate.window(study.settings, study.ages, study.years).exclude_years
    years = _outside_the_pandemic(study, np.setdiff1d(window, excluded))
    key = ("recent rates", study.data.digest, study.data.open_age, tuple(years), order)
    recent = context.cache.get(key, lambda: recent_rates(study.data, years, order))
    text = f"Recent improvements are smoothed over {runs(years)}, and converge from those of {recent.years[-1]}."
    if recent.stiffness >= 1.5:
        text += " The SOA's smoothing is made heavier in proportion as there are fewer than a million deaths a year."
    context.note([text], "info")
    return recent


def _note_tables(context: Context, bases: Bases) -> None:
    first, last = context.study.selection.pandemic_years
    for (_, sex), basis in bases.each().items():
        context.note(basis.notes, "info")
        for each in (basis.table, basis.improvements):
            if getattr(each, "series", "") not in ("", sex):
                context.note([doubt(f"Check the basis: {each.name} is used for {sex}s.", each.name)])
        year, model = basis.base_year or 0, basis.improvements
        is_imported = bases.options.of_sex(sex, "table") is not None
        if is_imported and isinstance(model, ModelRates) and first <= year <= last and year in model.fitted_years:
            text = (
                f"The base year, {year}, is a pandemic year, and {model.name}'s improvements include the recovery from "
                "it. If the table leaves the pandemic out, exclude those years from the fit."
            )
            context.note([text])
