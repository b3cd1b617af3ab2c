"""The Python interface. Keyword options are those of the window; `mortgui options` lists them."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

from mortgui.analyses.base import Analysis
from mortgui.engine.basis.basis import Basis as Basis
from mortgui.engine.basis.scale import Scale as Scale
from mortgui.engine.basis.table import MortalityTable as MortalityTable
from mortgui.engine.data import Dataset, MortalityData
from mortgui.engine.models.bootstrap import bootstrap_fit
from mortgui.engine.models.fitting import fit_model
from mortgui.engine.models.result import Fit
from mortgui.engine.projection.simulation import Simulation, simulate_fit
from mortgui.errors import InputError
from mortgui.example_data import example_dataset
from mortgui.importers import read_data, read_records
from mortgui.importers import read_experience as read_experience
from mortgui.importers.tables import read_scale as read_scale
from mortgui.importers.tables import read_table as read_table
from mortgui.options import Options, Records, Settings
from mortgui.output import save_document
from mortgui.project import scenarios
from mortgui.project.file import load_project
from mortgui.project.keys import apply_changes, with_own_records
from mortgui.project.presets import apply_preset, preset_named
from mortgui.project.report_options import ReportOptions
from mortgui.project.running import (
    Result,
    analysis_named,
    assumptions,
    differences,
    fingerprint,
    require_population,
    run_analysis,
)
from mortgui.report import Document, Note, Report
from mortgui.study import related, translate
from mortgui.study.catalogue import MODEL_CHOICE, MODELS, ModelsOptions
from mortgui.study.linked import fit_linked
from mortgui.study.projection import ProjectionOptions
from mortgui.study.selection import Selection
from mortgui.study.study import Study
from mortgui.wording import listed

Data = MortalityData | Dataset | Sequence[MortalityData]
FilePath = str | os.PathLike[str]

_COHORT_PROCESS = ("cohort_order", "cohort_trend")


@dataclass(frozen=True, eq=False, repr=False)
class SavableReport(Report):
    options: Options | None = None  # the analysis's own

    def __repr__(self) -> str:
        return f"<{self.title}: {self.summary}>"

    def save(self, path: FilePath, *others: Report, **options: Any) -> None:
        """To .xlsx, .pdf or .json, followed by any other reports. The options are title, author and paper."""
        heading: Any = ReportOptions().changed(**options)
        save_document(Document([self, *others], heading.title, heading.author, heading.paper), path)


def read(
    *sources: Any,
    series: str | None = None,
    population: str | None = None,
    exposure: str | None = None,
    **corrections: Any,
) -> MortalityData:
    """One population from files, folders or DataFrames. By default the males, or else the only series there is."""
    return read_all(*sources, exposure=exposure, **corrections).choose(population, series)


def read_all(*sources: Any, exposure: str | None = None, **corrections: Any) -> Dataset:
    return read_data(*sources, exposure=exposure, **corrections)


def read_members(source: Any, **corrections: Any) -> Records:
    """For the option `lives`, when the file needs corrections or its `notes` are to be seen first."""
    return read_records("members", source, **corrections)


def read_curve(source: Any, **corrections: Any) -> Records:
    """For the option `curve`. `series` picks a currency or a date."""
    return read_records("curve", source, **corrections)


def example(series: str = "male") -> MortalityData:
    """The built-in data, which are simulated."""
    return example_dataset().choose(series=series)


def example_all() -> Dataset:
    return example_dataset()


def fit(
    data: MortalityData,
    model: str,
    ages: tuple[int, int] | None = None,
    years: tuple[int, int] | None = None,
    *,
    likelihood: str = "poisson",
    min_cohort_cells: int | None = None,
    exclude_years: Iterable[int] = (),
    exclude_cohorts: Iterable[int] = (),
    group: Data | None = None,
    group_years: tuple[int, int] | None = None,
    reference: MortalityData | None = None,
    reference_years: tuple[int, int] | None = None,
    **options: Any,
) -> Fit:
    """Ranges include both ends. `options` are the model's own, such as `xc` (M8) and `stabilise` (M2).

    Cohorts with fewer than 5 cells are dropped by default, but only if the model has a cohort term.
    `group` is for LL; if it holds both sexes, LL models them jointly. `reference` is
    for M7-M5 and CAE.
    """
    model = _model(model)
    options = {name: value for name, value in options.items() if value is not None}
    if misplaced := [name for name in _COHORT_PROCESS if name in options]:
        raise InputError(f"{misplaced[0]} governs the projection; give it to simulate().")
    if options.get("xc") == "estimate":
        options |= {"xc": None, "estimate_xc": True}
    shared = ModelsOptions(likelihood=likelihood)
    study = related.among(_dataset(data), *(() if each is None else _members(each) for each in (group, reference)))
    study = study.including(
        study.selection.changed(
            ages=ages, years=years, group_years=group_years, reference_years=reference_years
        ).changed(exclude_years=exclude_years, exclude_cohorts=exclude_cohorts),
        shared.changed(min_cohort_cells=min_cohort_cells or 1) if min_cohort_cells is not None else shared,
        MODELS[model].options().changed(**options),
    )
    require_population(study, ["fit"])
    for name, given in (("group", group), ("reference", reference)):
        if given is not None and not MODELS[model].draws_on:
            raise InputError(f"{model} models one population alone, and takes no {name}.")
    if MODELS[model].draws_on:
        return replace(fit_linked(study, model, study.years), variant=model)
    specification = translate.specification(study.settings, model)
    window = translate.window(study.settings, study.ages, study.years)
    if not (specification.has_cohort or min_cohort_cells):
        window = replace(window, min_cohort_cells=0)
    return replace(fit_model(study.data, specification, window), variant=model)


def simulate(
    fit: Fit,
    horizon: int = 50,
    paths: int = 10_000,
    seed: int = 1,
    *,
    variant: str | None = None,
    half_life: float | None = None,
    **options: Any,
) -> Simulation:
    """`options` are those of the projection, with `cohort_order` and `cohort_trend`.

    `variant` ("M2A") projects the fit another way. With `half_life`, the fit must exclude its last years: the
    projection then starts from the latest rates, and their excess over the fitted trend fades.
    """
    if not isinstance(fit, Fit):
        raise InputError("simulate() takes the result of fit().")
    model = _model(variant or fit.variant or fit.name)
    if MODELS[model].family != fit.name:
        raise InputError(f"{model} is not a variant of {fit.name}; fit {MODELS[model].family} instead.")
    process = {name: options.pop(name) for name in _COHORT_PROCESS if name in options}
    if process and model.endswith("A"):
        raise InputError(f"{model} has a cohort process of its own; use {fit.name} to choose another.")
    projecting = ProjectionOptions().changed(horizon=horizon, paths=paths, seed=seed, **options)
    settings = Settings().including(projecting, MODELS[model].options().changed(**process))
    if half_life is not None:
        if fit.cells.years_used[-1]:
            raise InputError("An excess fades towards an earlier trend; fit with the last years in exclude_years.")
        first = int(fit.years[fit.cells.years_used][-1]) + 1
        settings = settings.including(Selection(pandemic="decay", pandemic_years=(first, first), half_life=half_life))
    bootstrap = bootstrap_fit(fit, projecting.bootstrap, projecting.seed)
    fit = replace(fit, own_warnings=fit.own_warnings + bootstrap.warnings)
    return simulate_fit(fit, translate.projection(settings, model), bootstrap.refits)


def analyse(
    analysis: str,
    data: Data,
    models: Sequence[str] | str | None = None,
    *,
    preset: str | None = None,
    settings: Mapping[str, Any] | None = None,
    using: Iterable[SavableReport] = (),
    **options: Any,
) -> SavableReport:
    """`options` are the analysis's own, or those of the data selection, the models or the projection; `settings`
    takes any by its full name, as in {"M8.xc": 110}. `using` are earlier reports for the scorecard to draw on.
    `preset` starts from "standard" or from a paper's study, and everything else overrides it."""
    chosen = analysis_named(analysis)
    study, caveats = _study(data, models, chosen, options, settings, preset)
    require_population(study, [chosen.id])
    earlier = {report.id: report for report in using}
    study = study.including(*(report.options for report in earlier.values() if report.options is not None))
    for name, report in earlier.items():
        if changed := differences(report.assumptions, assumptions(study, name)):
            labels = listed(label for _, label, _, _ in changed)
            raise InputError(
                f"The {report.title} report was run with other settings ({labels}); give the same to both."
            )
    results = {name: Result(report, fingerprint(report.assumptions)) for name, report in earlier.items()}
    found = run_analysis(study, chosen.id, results=results).report
    return _savable(replace(found, notes=(*(Note(text, "warning") for text in caveats), *found.notes)), study)


def write_scenarios(
    path: FilePath,
    data: Data,
    models: Sequence[str] | str | None = None,
    *,
    preset: str | None = None,
    settings: Mapping[str, Any] | None = None,
    **options: Any,
) -> None:
    """Streams simulated rates to a CSV file, under the options of the `tables` analysis."""
    study, _ = _study(data, models, analysis_named("tables"), options, settings, preset)
    require_population(study, ["tables"])
    scenarios.write_scenarios(study, path)


def open_project(path: FilePath) -> tuple[Dataset, dict[str, SavableReport]]:
    """A saved project's data, and its reports by analysis id, each under the assumptions that it was run with."""
    project = load_project(path)
    return project.study.dataset, {
        name: _savable(result.report, project.study) for name, result in project.results.items()
    }


def _model(name: str) -> str:
    try:
        return str(MODEL_CHOICE.parse(name))
    except InputError as error:
        raise InputError(f"Model {error}.") from None


def _savable(report: Report, study: Study) -> SavableReport:
    contents = {each.name: getattr(report, each.name) for each in fields(report)}
    return SavableReport(**contents, options=study.settings.of(analysis_named(report.id).options))


def _members(data: Data) -> tuple[MortalityData, ...]:
    members = tuple(data.values() if isinstance(data, Mapping) else data) if isinstance(data, Iterable) else (data,)
    if not members or not all(isinstance(member, MortalityData) for member in members):
        raise InputError("Give the data as returned by read(), read_all() or example(); read a file or table first.")
    return members


def _is_data(value: Any) -> bool:
    """As against the names of populations."""
    return any(
        isinstance(each, MortalityData) for each in (value if isinstance(value, list | tuple | Dataset) else [value])
    )


def _dataset(data: Data) -> Dataset:
    if isinstance(data, Dataset):
        return data
    members = _members(data)
    if len({(member.population, member.series) for member in members}) < len(members):
        raise InputError("Two of the data sets have the same population and series; give each its own name.")
    return Dataset(members)


def _study(
    data: Data,
    models: Sequence[str] | str | None,
    analysis: Analysis,
    options: Mapping[str, Any],
    by_full_name: Mapping[str, Any] | None,
    preset: str | None,
) -> tuple[Study, list[str]]:
    """With how the data forced a departure from the preset."""
    changes: list[tuple[str, Any]] = [] if models is None else [("models.chosen", models)]
    start = None if preset is None else preset_named(preset)
    settings = apply_changes(Settings(), [*(start.changes.items() if start else ()), *changes])
    families = {MODELS[model].options: None for model in settings.of(ModelsOptions).chosen}
    searched: list[type[Options]] = [analysis.options, *analysis.also_uses, Selection, ModelsOptions, ProjectionOptions]
    others = {name: _members(options[name]) for name in ("group", "reference") if _is_data(options.get(name))}
    for name, value in options.items():
        if name in others:
            continue
        having = [group for group in searched if group.has(name)][:1]
        having = having or [group for group in families if group.has(name)]
        if not having or (having[0] in analysis.also_uses and f"{having[0].GROUP}.{name}" in analysis.ignores):
            known = listed([each.name for each in analysis.options.declared()] or ["none"])
            raise InputError(
                f"There is no option '{name}'. Those of {analysis.id} are {known}; `mortgui options` lists them all."
            )
        changes += [(f"{group.GROUP}.{name}", value) for group in having]
    changes += (by_full_name or {}).items()
    study = related.among(_dataset(data), others.get("group", ()), others.get("reference", ()))
    dataset = study.dataset
    study = Study(dataset, with_own_records(study.settings, dataset))
    if start is not None:
        return apply_preset(start, study, changes)
    return Study(dataset, apply_changes(study.settings, changes)), []
