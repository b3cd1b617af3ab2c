"""What an analysis is handed: the study, with its fits and simulations on demand."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from mortgui.engine.models.bootstrap import Bootstrap, bootstrap_fit
from mortgui.engine.models.fitting import fit_model
from mortgui.engine.models.result import Fit
from mortgui.engine.projection.settings import Projection
from mortgui.engine.projection.simulation import Simulation, simulate_fit
from mortgui.errors import InputError
from mortgui.findings import FAILED, IMPLAUSIBLE, Finding, Level, as_finding, doubts
from mortgui.options import Options, Records
from mortgui.progress import SILENT, Progress
from mortgui.report import Note, Remedy, Report
from mortgui.study import translate
from mortgui.study.cache import Cache
from mortgui.study.catalogue import MODELS, RECOMMENDED, ModelsOptions
from mortgui.study.linked import cache_key, fit_linked
from mortgui.study.projection import ProjectionOptions
from mortgui.study.standing import Standing
from mortgui.study.study import Study
from mortgui.wording import runs

T = TypeVar("T")

_LINGERING_YEARS = 4
_SHORTER_HISTORIES = (30, 20, 15)  # years, tried in turn as the remedy for an implausible projection


@dataclass(eq=False)
class Context:
    """`related` holds the current reports of the analyses named in `Analysis.reads`. `notes` gathers the
    trouble met on the way, and ends up at the head of the report. `show_early(report)` hands the window a first,
    partial report to show while the rest is worked out; it is never saved or exported."""

    study: Study
    cache: Cache = field(default_factory=Cache)
    progress: Progress = SILENT
    related: Mapping[str, Report] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)
    show_early: Callable[[Report], object] = lambda report: None
    # Each model's formula with the constants that were estimated, from the study's own fits and no side case's.
    formulas: dict[str, str] = field(default_factory=dict)
    seeks_remedies: bool = True
    values_found: dict[str, str] = field(default_factory=dict)

    def note(self, texts: Iterable[str], level: Level = "warning") -> None:
        """`level` is for plain sentences; a finding keeps its own."""
        self.notes += [Note.of(text, level) for text in texts]

    def note_side_case(self, case: str, notes: Iterable[Note]) -> None:
        """Its warnings, but for those already given, and further doubts about a projection that is flagged anyway."""
        flagged = {note.subject for note in self.notes if note.kind == IMPLAUSIBLE} & MODELS.keys()
        known = {(IMPLAUSIBLE, model) for model in flagged} | {("closure", MODELS[model].family) for model in flagged}
        self.notes += [
            note.prefixed(case)
            for note in notes
            if note.level != "info" and note not in self.notes and (note.kind, note.subject) not in known
        ]

    def state_value(self, group: type[Options], name: str, value: str) -> None:
        """What the run chose for an option, if it was left blank. It joins the assumptions, but not the fingerprint."""
        if getattr(self.study.settings.of(group), name) is None:
            self.values_found[f"{group.TITLE}: {group.named(name).label}"] = value

    def note_data(self) -> None:
        data = self.study.data
        self.note(["These are simulated example data, not a real population."] * data.simulated, "info")
        self.note(doubts(data.notes))

    def note_records(self, records: Records) -> None:
        self.note(records.notes, "info")

    def note_pandemic(self) -> None:
        """Keeping the pandemic years is the default, and too weighty a choice to go unmentioned."""
        study, (first, last) = self.study, self.study.selection.pandemic_years
        fitted = set(range(study.years[0], study.years[1] + 1)) - set(study.selection.exclude_years)
        kept = sorted(year for year in fitted if first <= year <= last)
        if study.selection.pandemic == "decay" and study.years[1] > last + _LINGERING_YEARS:
            self.note(
                [f"All years from {first} count as excess, and are not fitted. Consider excluding {first}-{last}."]
            )
        if kept and study.selection.pandemic == "keep" and study.models != (RECOMMENDED,):
            latest = kept[-1] == max(fitted)
            effect = "The projection starts from that level of mortality" if latest else "They add to the volatility"
            by_whom = " by all but the recommended forecast" * (RECOMMENDED in study.models)
            text = f"Pandemic years ({runs(kept)}) are kept as ordinary years{by_whom}. {effect}."
            remedy = Remedy("Exclude them", (("selection.pandemic", "exclude"),))
            self.notes.append(Note(text, "warning" if latest else "info", remedy, "pandemic", "data"))

    def note_cohort_rule(self) -> None:
        """For a study of many fits, which cannot list the cells that each of them drops."""
        if (fewest := self.study.settings.of(ModelsOptions).min_cohort_cells) > 1:
            self.note([f"Each fit drops the cohorts that it sees fewer than {fewest} times."], "info")

    def including(self, *groups: Options) -> "Context":
        """The same job under other settings; its notes still reach the report."""
        return replace(self, study=self.study.including(*groups), formulas={})

    def selecting(self, **changes: Any) -> "Context":
        return self.including(self.study.selection.changed(**changes))

    def projecting(self, **changes: Any) -> "Context":
        return self.including(self.study.settings.of(ProjectionOptions).changed(**changes))

    def quietly(self) -> "Context":
        """A context with its own notes, for the many side fits whose trouble an analysis sums up itself."""
        return replace(self, notes=[], seeks_remedies=False)

    def fit(self, model: str, progress: Progress = SILENT, years: tuple[int, int] | None = None) -> Fit:
        study = self.study
        fit: Fit
        if MODELS[model].draws_on:
            span = years or study.years
            fit = self.cache.get(
                cache_key(study, model, span), lambda: fit_linked(study, model, span, progress), progress
            )
        else:
            specification = translate.specification(study.settings, model)
            window = translate.window(study.settings, study.ages, years or study.years, model)
            key = ("fit", study.data.digest, study.data.open_age, specification, window)
            fit = self.cache.get(key, lambda: fit_model(study.data, specification, window, progress), progress)
        if years is None:
            self.formulas.setdefault(fit.name, fit.formula)
        self.note(fit.cells.notes, "info")
        self.note(fit.warnings)
        return fit

    def bootstrap(self, fit: Fit, progress: Progress = SILENT) -> Bootstrap:
        options = self.study.settings.of(ProjectionOptions)
        if not options.bootstrap:
            return Bootstrap((), ())
        key = ("bootstrap", fit, options.bootstrap, options.seed)
        found = self.cache.get(key, lambda: bootstrap_fit(fit, options.bootstrap, options.seed, progress), progress)
        self.note(found.warnings)
        return found

    def projection(self, model: str) -> Projection:
        return translate.projection(self.study.settings, model)

    def simulation(self, model: str, progress: Progress = SILENT) -> Simulation:
        fit = self.fit(model, progress.part(0, 0.1))
        refits = self.bootstrap(fit, progress.part(0.1, 0.6)).refits
        projection, rest = self.projection(model), progress.part(0.6 if refits else 0.1, 1)
        key = ("simulation", fit, projection, len(refits))
        simulation = self.cache.get(key, lambda: simulate_fit(fit, projection, refits, rest), progress)
        self.note(simulation.notes, "info")
        self.note(simulation.estimation_warnings)
        self._is_flagged(model, progress.part(1, 1), simulation)
        return simulation

    def standing(self, models: Iterable[str] | None = None, progress: Progress | None = None) -> Standing:
        """Of these models, or else the study's: which leads and which are flagged. It notes each flag, and needs
        no simulation. A model that cannot be fitted or projected is not among them, unless none can."""
        models, verdicts = tuple(self.study.models if models is None else models), {}
        for model in models:
            with suppress(InputError):
                verdicts[model] = self._is_flagged(model, progress or self.progress.paused())
        return Standing(tuple(verdicts) or models, tuple(model for model in verdicts if verdicts[model]))

    def standing_by_default(self, models: Iterable[str] | None = None) -> Standing:
        """For a view whose result does not depend on the projection's settings."""
        return self.including(ProjectionOptions()).standing(models)

    def _is_flagged(self, model: str, progress: Progress, simulation: Simulation | None = None) -> bool:
        fit, flags = self._judged(model, progress, simulation)
        if flags:
            remedy = self._remedy(model, progress) if self.seeks_remedies else None
            self.notes += [replace(Note.of(flag), remedy=remedy) for flag in flags]
        unsettled = [each for each in fit.warnings if as_finding(each).kind == IMPLAUSIBLE]
        self.note(unsettled if fit.converged else fit.warnings)
        return bool(flags) or not fit.converged or bool(unsettled)

    def _judged(
        self, model: str, progress: Progress, simulation: Simulation | None = None
    ) -> tuple[Fit, tuple[Finding, ...]]:
        fit, own = replace(self, notes=[], formulas={}).fit(model, progress), self.projection(model)
        plain = own.central_only()

        def judge() -> tuple[Finding, ...]:
            same_centre = simulation is not None and own.innovations == plain.innovations
            return (simulation if simulation and same_centre else simulate_fit(fit, plain, (), progress)).flags(model)

        return fit, self.cache.get(("flags", model, fit, plain), judge, progress)

    def _remedy(self, model: str, progress: Progress) -> Remedy | None:
        """The longest of the shorter histories that clears the flag, and unticking the model."""
        untick = Remedy(f"Untick {model}", (("models.chosen", f"-{model}"),)) if len(self.study.models) > 1 else None
        first, last = self.study.years
        for start in (last - length + 1 for length in _SHORTER_HISTORIES if length <= last - first):
            with suppress(InputError):
                fit, flags = self.selecting(years=(start, last))._judged(model, progress)
                if fit.converged and not flags:
                    return Remedy(f"Fit {start}-{last}", (("selection.years", f"{start}-{last}"),), untick)
        return untick

    def note_closure(
        self, simulation: Simulation, oldest: int, years: int, progress: Progress = SILENT, start: int = 0
    ) -> None:
        """Says so if a result reaches above the fitted ages, given the oldest age and the years that it uses."""
        if oldest > simulation.top_age:
            self.note([simulation.closure_note], "info")
            self.note(simulation.closure_warnings(years, progress, start))

    def note_cohort_closure(self, simulation: Simulation, age: int, years: int, progress: Progress = SILENT) -> None:
        """The same for one cohort, which meets closure only once it has passed the top fitted age."""
        self.note_closure(simulation, age + years - 1, years, progress, max(simulation.top_age + 1 - age, 0))

    def each_model(
        self,
        compute: Callable[[str, Progress], T],
        models: Sequence[str] | None = None,
        progress: Progress | None = None,
    ) -> dict[str, T]:
        """`compute(model, progress)` for each model. One that fails leaves a note, unless all do."""
        results, failures = {}, []
        for model, share in (progress or self.progress).over(self.study.models if models is None else models, "{}"):
            try:
                results[model] = compute(model, share)
            except InputError as error:
                text = str(error) if MODELS[model].family in str(error) else f"{model}: {error}"
                failures.append(Finding(text, FAILED, "error", model))
        if failures and not results:
            raise InputError(" ".join(dict.fromkeys(failures)))
        self.note(failures)
        return results

    def each_family(self, compute: Callable[[str, Progress], T], progress: Progress | None = None) -> dict[str, T]:
        return self.each_model(compute, self.study.one_model_per_family, progress)
