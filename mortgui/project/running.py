"""Running an analysis, and telling whether its result still matches the study."""

import hashlib
import warnings
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace

from mortgui.analyses import ANALYSES
from mortgui.analyses.base import Analysis
from mortgui.errors import InputError, InputWarning
from mortgui.findings import IMPLAUSIBLE, UNCONVERGED
from mortgui.options import Options
from mortgui.progress import SILENT, Progress
from mortgui.project.memory import large_need
from mortgui.report import Assumption, Note, Report
from mortgui.report.document import VALUES_FOUND
from mortgui.study import related as others
from mortgui.study.basis.options import BasisOptions, SecondBasisOptions
from mortgui.study.cache import Cache
from mortgui.study.catalogue import MODELS, ModelsOptions, names_of
from mortgui.study.context import Context
from mortgui.study.projection import ProjectionOptions
from mortgui.study.statements import model_statements
from mortgui.study.study import Study
from mortgui.version import VERSION
from mortgui.wording import listed

SOFTWARE = "Software"
_AS_FITTED = "Models as fitted"
_CLOSURE = "projection.closure_age"


@dataclass(frozen=True, eq=False)
class Result:
    """A report with the fingerprint of the inputs that it was computed from."""

    report: Report
    fingerprint: str


Results = Mapping[str, Result]


def analysis_named(name: str) -> Analysis:
    try:
        return ANALYSES[name.strip().lower().replace("_", "-")]
    except KeyError:
        raise InputError(f"There is no analysis '{name}'; choose from {listed(ANALYSES, 'or')}.") from None


def problems(study: Study, analyses: Iterable[str]) -> dict[str, str]:
    """Why these analyses cannot run, by 'group.option'. Empty if they can."""
    found = study.problems()
    if not found:
        for analysis in map(analysis_named, analyses):
            if analysis.needs != "data" and not study.models:
                found["models.chosen"] = "Choose at least one model."
            if _uses_others(analysis):
                found |= others.problems(study)
            closes = analysis.needs == "projection" and _CLOSURE not in analysis.ignores
            if closes and study.settings.of(ProjectionOptions).closure_age <= study.ages[1]:
                found[_CLOSURE] = f"The closure age must be above the top fitted age, {study.ages[1]}."
            else:
                found |= analysis.problems(study)
    return found


def require_population(study: Study, analyses: Iterable[str]) -> None:
    """For scripts. The window shows which population is in use; a script must not get the first by accident."""
    if set(analyses) != {"populations"}:
        study.dataset.choose(study.selection.population)


def run_analysis(
    study: Study,
    name: str,
    cache: Cache | None = None,
    progress: Progress = SILENT,
    results: Results | None = None,
    early: Callable[[Report], object] | None = None,
) -> Result:
    """Computes one analysis. `results` are the study's others, for an analysis that draws on them.

    `early` is given any partial report that the analysis offers on the way.
    """
    analysis = analysis_named(name)
    if found := problems(study, [name]):
        raise InputError(" ".join(dict.fromkeys(found.values())))
    related = _related(study, analysis, results or {})
    context = Context(study, Cache() if cache is None else cache, progress, related)
    if "projection.horizon" in analysis.ignores:
        context = context.including(study.settings.of(ProjectionOptions).for_a_lifetime())
    if need := large_need(study, [analysis.id]):
        warnings.warn(need, InputWarning, stacklevel=2)
    context.note_data()
    # Only where the study's own paths are shown, under the treatment chosen.
    projects = analysis.needs == "projection" and not {"projection.paths", "selection.pandemic"} & set(analysis.ignores)
    is_fixed = analysis.group == "Valuation" and any(not each.is_random for each in _bases(study, analysis))
    if projects and not is_fixed:
        context.note_pandemic()
    inputs = assumptions(study, name, results)
    if early is not None:
        context.show_early = lambda report: early(_completed(report, analysis, context, inputs))
    report = analysis.compute(context, study.settings.of(analysis.options))
    return Result(_completed(report, analysis, context, inputs), fingerprint(inputs))


def _completed(report: Report, analysis: Analysis, context: Context, inputs: tuple[Assumption, ...]) -> Report:
    study, notes = context.study, _by_severity([*context.notes, *report.notes])
    flagged = {note.subject for note in notes if note.kind in (IMPLAUSIBLE, UNCONVERGED)}
    found = {_AS_FITTED: context.formulas, VALUES_FOUND: context.values_found}
    return replace(
        report,
        summary=report.summary[:1].upper() + report.summary[1:],  # it may begin with "custom"
        id=analysis.id,
        title=analysis.title,
        subject=report.subject or study.subject(study.data.label),
        notes=notes,
        assumptions=(*inputs, *(Assumption(group, *row) for group, rows in found.items() for row in rows.items())),
        names=names_of(study.models if analysis.needs != "data" else _models_named(report, context), flagged),
        method=analysis.method,
        references=analysis.references,
    )


def _models_named(report: Report, context: Context) -> list[str]:
    """In a view that chooses its own models."""
    return list(dict.fromkeys([*context.formulas, *(name.code for name in report.names)]))


def assumptions(
    study: Study, name: str, results: Results | None = None, as_set: bool = False
) -> tuple[Assumption, ...]:
    """Everything that the analysis's result depends on, as a reviewer reads it.

    With `as_set`, a blank option is shown as such, and not as the value that it stands for.
    """
    analysis = analysis_named(name)
    rows = [Assumption("Data", label, value) for label, value in _data_rows(study, analysis)]
    for group in _groups(study, analysis):
        rows += [
            Assumption(group.TITLE, *row)
            for row in study.settings.of(group).described(
                analysis.ignores, analysis.always_uses, None if as_set else study
            )
        ]
        for model in (model for model in study.models if MODELS[model].options is group):
            statements = model_statements(study, model, analysis.needs == "projection")
            rows += [Assumption(group.TITLE, *row) for row in statements if (group.TITLE, *row) not in rows]
    if analysis.reads:
        related = _related(study, analysis, results or {}).values()
        drawn_on = listed(f"{each.title} ({fingerprint(each.assumptions)[:8]})" for each in related)
        rows.append(Assumption(analysis.options.TITLE, "Studies drawn on", drawn_on or "none"))
    return (*rows, Assumption(SOFTWARE, "MortGUI version", VERSION))


def is_current(result: Result, study: Study, results: Results | None = None) -> bool:
    if study.problems():
        return False
    return result.fingerprint == fingerprint(assumptions(study, result.report.id, results))


def differences(before: Iterable[Assumption], after: Iterable[Assumption]) -> list[tuple[str, str, str, str]]:
    """(group, label, value before, value after) for each assumption that differs; '' where it is absent."""
    old, new = ({row[:2]: row.value for row in rows if is_input(row)} for rows in (before, after))
    return [(*key, old.get(key, ""), new.get(key, "")) for key in old | new if old.get(key) != new.get(key)]


def is_input(row: Assumption) -> bool:
    """Not what the run found; nor the version, so that upgrading does not by itself put a result out of date."""
    return row.group not in (SOFTWARE, _AS_FITTED, VALUES_FOUND)


def fingerprint(inputs: Iterable[Assumption]) -> str:
    return hashlib.sha256(repr([tuple(row) for row in inputs if is_input(row)]).encode()).hexdigest()


def _related(study: Study, analysis: Analysis, results: Results) -> dict[str, Report]:
    held = (results[name] for name in analysis.reads if name in results)
    return {result.report.id: result.report for result in held if is_current(result, study, results)}


def _groups(study: Study, analysis: Analysis) -> list[type[Options]]:
    groups: list[type[Options]] = []
    if analysis.needs != "data":
        groups += [ModelsOptions, *(MODELS[model].options for model in study.models)]
    if analysis.needs == "projection":
        groups.append(ProjectionOptions)
    return list(dict.fromkeys([*groups, *analysis.also_uses, analysis.options]))


def _data_rows(study: Study, analysis: Analysis) -> list[tuple[str, str]]:
    data = study.data
    as_imported = study.dataset.choose(data.population, data.series)
    rows = [("Source", data.source or "not stated"), ("SHA-256 of the data", as_imported.digest)]
    if analysis.whole_dataset:
        digests = "".join(member.digest for member in study.dataset).encode()
        rows.append(("SHA-256 of all populations and series", hashlib.sha256(digests).hexdigest()))
    rows += [(f"Import note {number}", note) for number, note in enumerate(data.notes, 1)]
    resolved = study.selection.changed(
        population=data.population or "unnamed", series=data.series, ages=study.ages, years=study.years
    )
    always = set(analysis.always_uses) - set(others.KEYS)
    # Fixed improvements start from before the pandemic, even while the models keep its years.
    if any(each.improvements != "model" for each in _bases(study, analysis)):
        always.add("selection.pandemic_years")
    rows += resolved.described((*analysis.ignores, *others.KEYS), always)
    li_lee = "selection.group" in analysis.always_uses or any(MODELS[m].draws_on == "group" for m in study.models)
    return rows + (others.described(study, li_lee) if _uses_others(analysis) else [])


def _bases(study: Study, analysis: Analysis) -> list[BasisOptions]:
    groups, main = _groups(study, analysis), study.settings.of(BasisOptions)
    compared = (study.settings.of(group) for group in groups if issubclass(group, SecondBasisOptions))
    return [main] * (BasisOptions in groups) + [each.over(main) for each in compared if each.shown]


def _uses_others(analysis: Analysis) -> bool:
    projects = analysis.needs != "data" or ProjectionOptions in analysis.also_uses
    return projects or not set(others.KEYS).isdisjoint(analysis.always_uses)


def _by_severity(notes: list[Note]) -> tuple[Note, ...]:
    """Each once, and with its remedy if any copy has one."""
    remedied = {replace(note, remedy=None) for note in notes if note.remedy}
    kept = dict.fromkeys(note for note in notes if note not in remedied)
    return tuple(sorted(kept, key=lambda note: ("error", "warning", "info").index(note.level)))
